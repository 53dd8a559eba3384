//! What a receding wall does on the regions that it uncovers.

use std::sync::Arc;

use super::body::Body;
use super::chemistry;
use crate::case::Result;
use crate::case::document::{Node, Reader};
use crate::case::material::Entry;
use crate::chemistry::BprimeTable;
use crate::solver::Remeshing;
use crate::surface::{Condition, Heating, Switch};

/// Decides which regions are ablators, and gives each wall its condition on every other region than
/// those that it starts on. `boundaries` is the case's section.
pub(super) fn read(
    reader: &mut Reader<'_>,
    boundaries: &mut Node,
    body: &Body,
    conditions: &[Condition],
) -> Result<Remeshing> {
    let mesh = &body.mesh;
    let walls: Vec<usize> = (0..conditions.len()).filter(|&b| can_recede(&conditions[b])).collect();
    let starts_on =
        |wall: usize, region| mesh.sides_of(wall).any(|side| mesh.region_of(side) == region);
    let is_exposed = |region: usize| walls.iter().any(|&wall| starts_on(wall, region));
    let mut remeshing = Remeshing {
        // A generated nose has thin cells only under its first boundary, the wall.
        at_start: body.is_nose() && conditions[1..].iter().any(Condition::is_heated),
        interval: body.remesh_interval,
        ..Remeshing::default()
    };
    for (region, (entry, declared)) in body.materials.iter().zip(&body.ablates).enumerate() {
        let is_like_a_wall = (body.materials.iter().enumerate())
            .any(|(other, material)| Arc::ptr_eq(material, entry) && is_exposed(other));
        let ablates = declared.unwrap_or(is_like_a_wall || !entry.material.reactions.is_empty());
        let consuming =
            walls.iter().filter(|&&wall| ablates && !starts_on(wall, region)).map(|&wall| {
                let node = boundaries.section(&mesh.boundary_names[wall]);
                Ok(([wall, region], on_ablator(reader, node, &conditions[wall], entry)?))
            });
        match consuming.collect::<Result<Vec<_>>>() {
            Ok(consuming) if ablates => remeshing.uncovered.extend(consuming),
            Err(error) if declared.is_some() => return Err(error),
            // Its own wall consumes it, and another that comes over it keeps its own chemistry.
            Err(_) if is_exposed(region) => {}
            // A material that lacks what a wall needs stops the wall, unless the case says it ablates.
            _ => {
                remeshing.holders.push(region);
                let holding = |&wall: &usize| ([wall, region], on_holder(&conditions[wall], entry));
                remeshing.uncovered.extend(walls.iter().map(holding));
            }
        }
    }
    Ok(remeshing)
}

fn can_recede(condition: &Condition) -> bool {
    condition.recedes() && condition.ablation().is_none_or(|wall| wall.recession != Switch::never())
}

/// The same loads, with the chemistry of `material`, unless the wall's `node` names its own.
fn on_ablator(
    reader: &mut Reader<'_>,
    node: &mut Node,
    wall: &Condition,
    material: &Arc<Entry>,
) -> Result<Condition> {
    if wall.surroundings_temperature.is_some() && !material.has_emissivity {
        let name = &material.material.name;
        let error = node
            .key_error(format!("`{}` may uncover `{name}`, which has no `emissivity`", node.key));
        return Err(error.with_cure(format!("give one under [materials.{name}]")));
    }
    let mut condition = wall.clone();
    if let (Heating::Ablating(ablation), Some(pressure)) = (&mut condition.heating, &wall.pressure)
        && ablation.edge_gas.is_some()
    {
        let chemistry =
            chemistry::read(reader, node, std::slice::from_ref(material), pressure.bounds())?;
        (ablation.table, ablation.pyrolysis_gas) = (chemistry.table, chemistry.pyrolysis_gas);
    }
    Ok(condition)
}

/// The same loads on a wall that does not react or recede, and radiates only if it has an emissivity.
fn on_holder(wall: &Condition, material: &Entry) -> Condition {
    let mut condition = Condition { recession_rate: None, ..wall.clone() };
    condition.surroundings_temperature.take_if(|_| !material.has_emissivity);
    if let Heating::Ablating(ablation) = &mut condition.heating {
        ablation.recession = Switch::never();
        if let Some(edge_gas) = ablation.edge_gas {
            ablation.pyrolysis_gas = material.composition;
            ablation.table = Arc::new(BprimeTable::inert(edge_gas, material.composition));
        }
    }
    condition
}
