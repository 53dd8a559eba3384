//! The temperature and the progress of pyrolysis that each region starts with.

use std::f64::consts::PI;

use super::body::Body;
use super::load::Loads;
use crate::case::Result;
use crate::case::document::measure::{FRACTION, Measure, TEMPERATURE};
use crate::case::document::{Node, Reader};
use crate::mesh::Mesh;
use crate::surface::{Load, Station};

/// [K]
const ROOM_TEMPERATURE: f64 = 300.0;

/// Gives each region of the `body` its initial state: its own, or else that of `[initial]`. Returns
/// the lowest value of `initial.temperature` [K].
pub(super) fn read(reader: &mut Reader<'_>, case: &mut Node, body: &mut Body) -> Result<f64> {
    let [initial, shape, regions, loads] = case.sections(["initial", "body", "regions", "loads"]);
    initial.allow(&[&["temperature", "progress", "pressure"]])?;
    initial.or("temperature", ROOM_TEMPERATURE);
    let mut fields = Fields { reader, named: loads.named_entries()?, mesh: &body.mesh };
    let mut inherits = Vec::new();
    for (index, region) in body.regions.iter_mut().enumerate() {
        let name = &body.mesh.region_names[index];
        let mut own = match shape.get("layers") {
            Some(layers) => layers.items()?.get_mut(index),
            None => regions.get(name),
        };
        if let Some(own) = own.as_ref().filter(|_| region.material.reactions.is_empty()) {
            own.forbid("initial_progress", "in a material that does not char")?;
        }
        let mut read = |key: &str, measure| {
            let entry = own.as_mut().and_then(|own| own.get(key));
            entry.map(|entry| fields.read(entry, measure, name, |other| other == index)).transpose()
        };
        let temperature = read("initial_temperature", TEMPERATURE)?;
        let progress = read("initial_progress", FRACTION)?;
        let chars = !region.material.reactions.is_empty();
        inherits.push([temperature.is_none(), chars && progress.is_none()]);
        region.initial_temperature = temperature.unwrap_or(Load::Constant(ROOM_TEMPERATURE));
        region.initial_progress = progress.unwrap_or(Load::Constant(0.0));
    }

    let entry = initial.require("temperature")?;
    let temperature = fields.read(entry, TEMPERATURE, "body", |index| inherits[index][0])?;
    let entry = initial.get("progress");
    let progress =
        entry.map(|entry| fields.read(entry, FRACTION, "body", |index| inherits[index][1]));
    let progress = progress.transpose()?.unwrap_or(Load::Constant(0.0));
    for (region, inherits) in body.regions.iter_mut().zip(inherits) {
        if inherits[0] {
            region.initial_temperature = temperature.clone();
        }
        if inherits[1] {
            region.initial_progress = progress.clone();
        }
    }
    Ok(temperature.bounds()[0])
}

/// Reads values that vary over the body, which are written as loads are.
struct Fields<'a, 'b> {
    reader: &'a mut Reader<'b>,
    /// The entries of `[loads]`.
    named: &'a mut [Node],
    mesh: &'a Mesh,
}

impl Fields<'_, '_> {
    /// The value at `entry`, which must cover the regions that it `fills`. They go by `name`.
    fn read(
        &mut self,
        entry: &mut Node,
        measure: Measure,
        name: &str,
        fills: impl Fn(usize) -> bool,
    ) -> Result<Load> {
        let is_used = (0..self.mesh.region_names.len()).any(&fills);
        let mut is_inside = vec![!is_used; self.mesh.nodes.len()];
        for cell in self.mesh.cells.iter().filter(|cell| fills(cell.region as usize)) {
            cell.nodes().iter().for_each(|&node| is_inside[node as usize] = true);
        }
        let nodes = self.mesh.nodes.iter().zip(is_inside).filter(|(_, is_inside)| *is_inside);
        let stations: Vec<_> =
            nodes.map(|(&[x, y], _)| Station { x, y, ..Station::default() }).collect();
        let load =
            Loads::new(self.reader, self.named, name, &stations, 0.0).read(entry, measure)?;
        let elsewhere = Station { arc_length: 1.0, angle: PI, ..stations[0] };
        if load.at(&stations[0], 0.0) != load.at(&elsewhere, 1.0) {
            let error = entry.error(format!("`{}` may vary with x and y alone", entry.key));
            return Err(error.with_cure("give a profile `along` one of those"));
        }
        Ok(load)
    }
}
