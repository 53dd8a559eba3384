//! The body: its mesh, and what fills each region of it.

use std::sync::Arc;

use super::shape::{self, BodyShape, NoseShape, SHAPES};
use crate::case::Result;
use crate::case::document::measure::{ANGLE, NUMBER, POSITIVE, RESISTANCE, SIZE};
use crate::case::document::{Node, Place, Reader, rounded, writer};
use crate::case::material::{Entry, Materials};
use crate::input::limits::{self, MAX_CELLS, MAX_MESH_BYTES};
use crate::mesh::generate::{Layer, Nose, Shell, Slab};
use crate::mesh::plane::distance;
use crate::mesh::{Beyond, Mesh, MeshDescription, MeshError, Symmetry, gmsh};
use crate::solver::{Contact, Region};

const BODY_KEYS: &[&str] = &["shape", "material", "layers", "angle", "axisymmetric"];
/// Those of a region or a layer.
const REGION_KEYS: &[&str] =
    &["material", "angle", "ablates", "initial_temperature", "initial_progress"];
/// Layers in a body.
const MAX_LAYERS: usize = 1000;
/// Few heat shields are larger, and no slab is thicker [m].
const LARGEST_BODY: f64 = 8.0;
const THICKEST_SLAB: f64 = 1.0;

pub(super) struct Body {
    pub mesh: Mesh,
    /// `None` for a mesh from a file.
    pub shape: Option<BodyShape>,
    pub regions: Vec<Region>,
    /// One for each region.
    pub materials: Vec<Arc<Entry>>,
    /// For each region, whether a wall can consume it, if the case says.
    pub ablates: Vec<Option<bool>>,
    /// The steps after which the case asks for a new mesh.
    pub remesh_interval: Option<u64>,
    /// Where the case gives the mesh.
    pub place: Place,
}

/// Reads `[body]`, `[mesh]` and `[regions]`.
pub(super) fn read(
    reader: &mut Reader<'_>,
    case: &mut Node,
    materials: &mut Materials,
) -> Result<Body> {
    let [body, mesh, regions] = case.sections(["body", "mesh", "regions"]);
    mesh.named_entries()?;
    let shape = read_shape(body, mesh)?;
    let place = match shape {
        Some(_) => body.require("shape")?.place.clone(),
        None => mesh.require("file")?.place.clone(),
    };
    let is_axisymmetric = body.or("axisymmetric", shape.is_some_and(BodyShape::is_round)).flag()?;
    let description = match shape {
        None => Ok(from_file(reader, mesh)?),
        Some(BodyShape::Slab) => slab(reader, body, mesh, materials)?.generate(MAX_CELLS),
        Some(BodyShape::Nose(shape)) => {
            let nose = nose(reader, body, mesh, shape)?;
            match shells(reader, body, materials)? {
                Some(shells) => nose.generate_layers(&shells, MAX_CELLS),
                None => nose.generate(MAX_CELLS),
            }
        }
    };
    let remesh_interval = optional_count(reader, mesh, "remesh_every")?.map(|steps| steps as u64);
    let symmetry = if is_axisymmetric { Symmetry::Axisymmetric } else { Symmetry::Planar };
    let counts = ["refine", "cells_along", "cells_across", "first_cell"].map(|key| mesh.find(key));
    let count = counts.into_iter().flatten().find(|entry| !entry.is_default);
    let mesh =
        description.and_then(|description| Mesh::new(description, symmetry)).map_err(|error| {
            match count {
                Some(count) if matches!(error, MeshError::TooManyCells(..)) => {
                    count.error(error.to_string())
                }
                _ => place.error(error.to_string()),
            }
        })?;
    check_size(reader, &mesh, shape, &place)?;
    let ablates = (mesh.region_names.iter().enumerate())
        .map(|(index, name)| {
            let own = own_section(body, regions, index, name)?;
            own.and_then(|own| own.find("ablates")).map(Node::flag).transpose()
        })
        .collect::<Result<_>>()?;
    let (regions, materials) = fill(reader, &mesh, body, regions, materials)?.into_iter().unzip();
    let body = Body { mesh, shape, regions, materials, ablates, remesh_interval, place };
    Ok(body)
}

/// Checks the keys of `[body]`, and gives its shape unless the mesh is a file.
fn read_shape(body: &mut Node, mesh: &Node) -> Result<Option<BodyShape>> {
    let dimensions = SHAPES.map(|(_, shape)| shape.keys());
    body.allow(&[BODY_KEYS, &dimensions.concat()])?;
    mesh.allow(&[&[
        "file",
        "scale",
        "refine",
        "first_cell",
        "cells_along",
        "cells_across",
        "flank_spacing",
        "remesh_every",
    ]])?;
    let cure = "give a `shape`, such as \"slab\" or \"sphere-cone\", or a Gmsh `file` under [mesh]";
    let (shape, when) = if mesh.find("file").is_some() {
        body.forbid("shape", "with a mesh from a file")?;
        body.forbid("layers", "with a mesh from a file")?;
        (None, "with a mesh from a file".into())
    } else {
        let entry = body.require("shape").map_err(|error| error.with_cure(cure))?;
        (Some(entry.choice(&SHAPES)?), format!("for the shape \"{}\"", entry.text()?))
    };
    let own = shape.map_or(&[][..], BodyShape::keys);
    let foreign = dimensions
        .concat()
        .into_iter()
        .filter(|key| !own.contains(key))
        .try_for_each(|key| body.forbid(key, &when));
    foreign.map_err(|error| {
        if own.is_empty() {
            error
        } else {
            error.with_cure(format!("that takes `{}`", own.join("`, `")))
        }
    })?;
    let idle: &[&str] = match shape {
        None => &["first_cell", "cells_along", "cells_across", "flank_spacing"],
        Some(BodyShape::Slab) => &["scale", "cells_along", "flank_spacing"],
        Some(BodyShape::Nose(_)) => &["scale"],
    };
    idle.iter().try_for_each(|key| mesh.forbid(key, &when))?;
    Ok(shape)
}

fn from_file(reader: &mut Reader<'_>, mesh: &mut Node) -> Result<MeshDescription> {
    if reader.optional(mesh, "refine", POSITIVE)?.is_some_and(|refine| refine != 1.0) {
        mesh.forbid("refine", "with a mesh from a file")
            .map_err(|error| error.with_cure("refine it in Gmsh"))?;
    }
    let scale = reader.number(mesh.or("scale", 1.0), POSITIVE)?;
    let file = reader.file(mesh.require("file")?, MAX_MESH_BYTES)?;
    let mut description = gmsh::parse(&file.path.display().to_string(), &file.bytes)?;
    description.nodes.iter_mut().flatten().for_each(|coordinate| *coordinate *= scale);
    Ok(description)
}

fn optional_count(reader: &mut Reader<'_>, table: &Node, key: &str) -> Result<Option<usize>> {
    table.find(key).map(|entry| reader.count(entry)).transpose()
}

fn nose(
    reader: &mut Reader<'_>,
    body: &mut Node,
    mesh: &mut Node,
    shape: NoseShape,
) -> Result<Nose> {
    let outline = shape::outline(reader, body, shape)?;
    // Longer faces on the flank are known to cost little only where the cells stand in lines. A case that
    // counts its own faces keeps them where the first release put them.
    let in_lines = outline.is_meshed_in_lines() && body.find("layers").is_none();
    let usual = if in_lines && mesh.find("cells_along").is_none() { 2.0 } else { 1.0 };
    Ok(Nose {
        outline,
        cells_along: optional_count(reader, mesh, "cells_along")?,
        cells_across: optional_count(reader, mesh, "cells_across")?,
        first_cell: reader.optional(mesh, "first_cell", SIZE)?,
        refine: reader.number(mesh.or("refine", 1.0), POSITIVE)?,
        flank_spacing: reader.number(mesh.or("flank_spacing", usual), NUMBER.from(1.0))?,
    })
}

fn slab(
    reader: &mut Reader<'_>,
    body: &mut Node,
    mesh: &mut Node,
    materials: &mut Materials,
) -> Result<Slab> {
    let layers = if body.find("layers").is_some() {
        for key in ["thickness", "material", "angle"] {
            body.forbid(key, "beside `layers`")
                .map_err(|error| error.with_cure("give it in each layer"))?;
        }
        let cure = "give `cells` in each layer";
        mesh.forbid("cells_across", "with `layers`").map_err(|error| error.with_cure(cure))?;
        let list = body.require("layers")?;
        let names = layer_names(reader, list, materials, &["cells"])?;
        let layer = |(item, name): (&mut Node, String)| {
            let thickness = reader.required(item, "thickness", SIZE)?;
            Ok(Layer { name, thickness, cells: optional_count(reader, item, "cells")? })
        };
        list.items()?.iter_mut().zip(names).map(layer).collect::<Result<_>>()?
    } else {
        let thickness = reader.required(body, "thickness", SIZE)?;
        vec![Layer {
            name: "body".into(),
            thickness,
            cells: optional_count(reader, mesh, "cells_across")?,
        }]
    };
    let first_cell = reader.optional(mesh, "first_cell", SIZE)?;
    Ok(Slab { layers, first_cell, refine: reader.number(mesh.or("refine", 1.0), POSITIVE)? })
}

/// The layers of a nose, if it has any. The body's own `material` fills what they leave, and so
/// does a last layer without a thickness.
fn shells(
    reader: &mut Reader<'_>,
    body: &mut Node,
    materials: &mut Materials,
) -> Result<Option<Vec<Shell>>> {
    let has_core = body.find("material").is_some();
    let Some(list) = body.get("layers") else { return Ok(None) };
    let mut names = layer_names(reader, list, materials, &[])?;
    if has_core {
        let free = (1..).map(|n| if n == 1 { "core".into() } else { format!("core_{n}") });
        names.extend(free.into_iter().find(|name| !names.contains(name)));
    }
    let (count, mut items) = (names.len(), list.items()?.iter_mut());
    let shell = |(index, name): (usize, String)| {
        let thickness = match items.next() {
            Some(item) if index + 1 < count || item.find("thickness").is_some() => {
                reader.required(item, "thickness", SIZE)?
            }
            _ => f64::INFINITY,
        };
        Ok(Shell { name, thickness })
    };
    names.into_iter().enumerate().map(shell).collect::<Result<_>>().map(Some)
}

/// Checks the keys of each layer in `list`, which may also have the `own` ones of its kind of body.
fn layer_names(
    reader: &mut Reader<'_>,
    list: &mut Node,
    materials: &mut Materials,
    own: &[&str],
) -> Result<Vec<String>> {
    let count = list.items()?.len();
    limits::check(count as f64, MAX_LAYERS, "layers")
        .map_err(|error| list.key_place.locate(error))?;
    if count == 0 {
        return Err(list.error("a body needs at least one layer"));
    }
    let mut names: Vec<String> = Vec::new();
    for item in list.items()? {
        item.allow(&[&["name", "thickness"], own, REGION_KEYS])?;
        let material = materials.get(reader, item.require("material")?)?;
        let taken = |name: &str| names.iter().any(|other| other == name);
        let own = &material.material.name;
        let default = if taken(own) { format!("{own}_{}", names.len() + 1) } else { own.clone() };
        let entry = item.or("name", default.as_str());
        let name = entry.text()?.to_owned();
        if taken(&name) {
            return Err(entry
                .error(format!("two layers are named `{name}`"))
                .with_cure("give each its own `name`"));
        }
        names.push(name);
    }
    Ok(names)
}

/// Refuses a size that no body has, and warns of one that suggests millimetres.
fn check_size(
    reader: &mut Reader<'_>,
    mesh: &Mesh,
    shape: Option<BodyShape>,
    place: &Place,
) -> Result<()> {
    let [low, high] = mesh.bounds();
    let cure = match shape {
        None => "if the mesh is in millimetres, set `scale = 1e-3` under [mesh]",
        Some(_) => "lengths are in metres, not millimetres",
    };
    if let Some(fault) = SIZE.fault("the body's size", distance(low, high)) {
        return Err(place.error(fault.replace('`', "")).with_cure("lengths are in metres"));
    }
    let size = (high[0] - low[0]).max(high[1] - low[1]);
    if size > if shape == Some(BodyShape::Slab) { THICKEST_SLAB } else { LARGEST_BODY } {
        reader.warn(&place.error(format!("the body measures {} m", rounded(size))).with_cure(cure));
    }
    Ok(())
}

/// The material and angle of each region: from its layer, from `[regions.NAME]`, or else from `[body]`.
fn fill(
    reader: &mut Reader<'_>,
    mesh: &Mesh,
    body: &mut Node,
    regions: &mut Node,
    materials: &mut Materials,
) -> Result<Vec<(Region, Arc<Entry>)>> {
    for entry in regions.named_entries()? {
        if body.find("layers").is_some() {
            return Err(entry
                .key_error("this body's regions are its `layers`")
                .with_cure("give these keys in the layer"));
        }
        check_name(entry, "region", &mesh.region_names)?;
        entry.allow(&[REGION_KEYS])?;
    }
    let body_angle = reader.optional(body, "angle", ANGLE)?;
    let body_material =
        body.get("material").map(|entry| materials.get(reader, entry)).transpose()?;
    let mut filled = Vec::new();
    for (index, name) in mesh.region_names.iter().enumerate() {
        let lacking = body.key_error(format!("the region `{name}` has no material"));
        let mut own = own_section(body, regions, index, name)?;
        let angle =
            own.as_ref().map(|own| reader.optional(own, "angle", ANGLE)).transpose()?.flatten();
        let entry = match own.as_mut().and_then(|own| own.get("material")) {
            Some(entry) => materials.get(reader, entry)?,
            None => body_material.clone().ok_or_else(|| {
                lacking.with_cure(format!(
                    "give `material` under [body], or under [regions.{}]",
                    writer::key(name)
                ))
            })?,
        };
        let angle = angle.or(body_angle).unwrap_or(0.0).to_radians();
        filled.push((Region::virgin(entry.material.clone(), angle, 0.0), entry));
    }
    Ok(filled)
}

/// A region's layer, or its `[regions.NAME]`.
fn own_section<'a>(
    body: &'a mut Node,
    regions: &'a mut Node,
    index: usize,
    name: &str,
) -> Result<Option<&'a mut Node>> {
    Ok(match body.get("layers") {
        Some(layers) => layers.items()?.get_mut(index),
        None => regions.get(name),
    })
}

/// Checks that the key of `entry` is among the mesh's `names` for that `kind` of thing.
pub(super) fn check_name(entry: &Node, kind: &str, names: &[String]) -> Result<()> {
    if names.contains(&entry.key) {
        return Ok(());
    }
    Err(entry
        .key_error(format!("the mesh has no {kind} `{}`", entry.key))
        .suggest(&entry.key, names))
}

impl Body {
    pub fn is_nose(&self) -> bool {
        matches!(self.shape, Some(BodyShape::Nose(_)))
    }

    /// Warns of porous regions that touch and hold different gases.
    pub fn compare_gases(&self, reader: &mut Reader<'_>) {
        for pair in &self.mesh.interfaces {
            let [a, b] = pair.map(|region| &self.regions[region].material);
            let states =
                [a, b].map(|material| material.gas.as_ref().map(|gas| gas.row_at(1000.0, 1e4)));
            let [Some(first), Some(second)] = states else { continue };
            if (first.molar_mass, first.enthalpy) != (second.molar_mass, second.enthalpy) {
                let doubt = format!(
                    "gas flows between `{}` and `{}`, but each has another gas",
                    a.name, b.name
                );
                reader.warn(
                    &self.place.error(doubt).with_cure("share one, as with `gas = \"tacot\"`"),
                );
            }
        }
    }

    /// The materials along a boundary.
    pub fn materials_on(&self, boundary: usize) -> Vec<Arc<Entry>> {
        let mut touches = vec![false; self.materials.len()];
        for side in self.mesh.sides.iter().filter(|side| side.beyond == Beyond::Boundary(boundary))
        {
            touches[self.mesh.cells[side.cell as usize].region as usize] = true;
        }
        self.materials
            .iter()
            .zip(touches)
            .filter(|(_, touches)| *touches)
            .map(|(entry, _)| entry.clone())
            .collect()
    }

    /// Reads `[[contacts]]`.
    pub fn contacts(&self, reader: &mut Reader<'_>, list: &mut Node) -> Result<Vec<Contact>> {
        let mut contacts: Vec<Contact> = Vec::new();
        for item in list.items()? {
            item.allow(&[&["between", "resistance"]])?;
            let resistance = reader.required(item, "resistance", RESISTANCE)?;
            let pair = item.require("between")?;
            let names = self.mesh.region_names.iter().map(String::as_str);
            let [a, b] = match &pair.items()?[..] {
                [a, b] => {
                    [a.position_in(names.clone(), "region")?, b.position_in(names, "region")?]
                }
                _ => return Err(pair.error("`between` needs the names of two regions")),
            };
            let regions = [a.min(b), a.max(b)];
            if !self.mesh.interfaces.contains(&regions) {
                return Err(pair.error("these two regions do not touch"));
            }
            if contacts.iter().any(|contact| contact.regions == regions) {
                return Err(pair
                    .error("this contact is given twice")
                    .with_cure("keep one of the two"));
            }
            contacts.push(Contact { regions, resistance });
        }
        Ok(contacts)
    }
}
