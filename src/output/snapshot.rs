//! The body at one time, in plain arrays: from the solver, or from a frame's file.

use std::path::Path;

use vtkio::model::{Attribute, DataSet, Piece, UnstructuredGridPiece, Vtk};

use crate::solver::Fields;

/// The mesh and the fields at one time, without the mirror image that a frame may show.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Snapshot {
    /// In s.
    pub time: f64,
    /// Where the mesh's nodes are at that time, in m.
    pub points: Vec<[f64; 2]>,
    /// The corners of each cell, anticlockwise, as indices into `points`. A triangle repeats its last.
    pub cells: Vec<[u32; 4]>,
    /// For each cell, the number of its region, from 0.
    pub regions: Vec<u32>,
    /// `temperature`, `pressure` and a frame's other arrays of one number for each cell, in SI units.
    pub scalars: Vec<(String, Vec<f64>)>,
    /// For each cell, in the pores, in m/s.
    pub gas_velocity: Vec<[f64; 2]>,
}

/// The arrays of one number for each cell, under the names that frames give them.
pub(super) fn scalars(fields: &Fields) -> impl Iterator<Item = (&'static str, &[f64])> {
    let always = [
        ("temperature", &fields.temperature),
        ("pressure", &fields.pressure),
        ("solid_density", &fields.solid_density),
        ("pyrolysis_progress", &fields.pyrolysis_progress),
        ("gas_density", &fields.gas_density),
    ];
    let composition = fields.composition.iter().map(|(name, values)| (*name, values));
    always.into_iter().chain(composition).map(|(name, values)| (name, values.as_slice()))
}

impl Snapshot {
    pub(crate) fn new(time: f64, fields: &Fields) -> Self {
        let cells = &fields.mesh.cells;
        Self {
            time,
            points: fields.nodes.clone(),
            cells: cells.iter().map(|cell| four_corners(cell.nodes())).collect(),
            regions: cells.iter().map(|cell| cell.region).collect(),
            scalars: scalars(fields).map(|(name, values)| (name.into(), values.into())).collect(),
            gas_velocity: fields.gas_velocity.clone(),
        }
    }

    /// From the file of a body's frame, whose second half is an image if it `is_mirrored`.
    /// `None` if it is no such frame.
    pub(super) fn from_frame(time: f64, file: &Path, is_mirrored: bool) -> Option<Self> {
        let DataSet::UnstructuredGrid { mut pieces, .. } = Vtk::import(file).ok()?.data else {
            return None;
        };
        let Piece::Inline(piece) = pieces.pop()? else { return None };
        let UnstructuredGridPiece { points, cells, data } = *piece;
        let (corners, ends) = cells.cell_verts.into_xml();
        let count = ends.len() / (1 + usize::from(is_mirrored));

        let corners: Vec<u32> = corners.into_iter().map(|node| node as u32).collect();
        let cell = |(&start, &end): (&u64, &u64)| {
            let corners = corners.get(start as usize..end as usize)?;
            matches!(corners.len(), 3 | 4).then(|| four_corners(corners))
        };
        let cells = [0].iter().chain(&ends).zip(&ends[..count]).map(cell);
        let cells: Vec<_> = cells.collect::<Option<_>>()?;
        let nodes = *cells.as_flattened().iter().max()? as usize + 1;
        let points = in_plane(&points.cast_into::<f64>()?, nodes)?;

        let mut snapshot = Self { time, points, cells, ..Self::default() };
        for attribute in data.cell {
            let Attribute::DataArray(array) = attribute else { return None };
            let values: Vec<f64> = array.data.cast_into()?;
            match array.name.as_str() {
                "gas_velocity" => snapshot.gas_velocity = in_plane(&values, count)?,
                "region" => {
                    snapshot.regions = values.get(..count)?.iter().map(|&n| n as u32).collect()
                }
                _ => snapshot.scalars.push((array.name, values.get(..count)?.into())),
            }
        }
        Some(snapshot)
    }
}

fn four_corners(corners: &[u32]) -> [u32; 4] {
    std::array::from_fn(|corner| corners[corner.min(corners.len() - 1)])
}

/// x and y of the first `count` of VTK's vectors, which have three components.
fn in_plane(components: &[f64], count: usize) -> Option<Vec<[f64; 2]>> {
    Some(components.get(..3 * count)?.chunks(3).map(|vector| [vector[0], vector[1]]).collect())
}
