//! `[pores]`: whether the gas in the pores is transported, and which streams it is then made of.

use super::body::Body;
use crate::case::Result;
use crate::case::document::measure::POSITIVE;
use crate::case::document::{Node, Reader};
use crate::case::material::composition;
use crate::chemistry::Composition;
use crate::chemistry::gas::MassFractions;
use crate::material::{MOST_STREAMS, Stream, Streams, equivalent_mix};
use crate::solver::{Outside, Pores};
use crate::surface::Condition;

/// That of air, and near enough that of most gases.
const SCHMIDT_NUMBER: f64 = 0.7;

/// `None` for a fixed gas.
pub(super) fn read(
    reader: &mut Reader<'_>,
    section: &mut Node,
    body: &Body,
    conditions: &[Condition],
) -> Result<Option<Pores>> {
    section.allow(&[&["gas", "schmidt_number", "ambient", "initial", "fractions"]])?;
    let is_transported =
        section.or("gas", "fixed").choice(&[("fixed", false), ("transported", true)])?;
    if !is_transported {
        body.compare_gases(reader);
    }
    if !is_transported && section.entries().len() == 1 {
        return Ok(None);
    }
    let schmidt_number = reader
        .number(section.or("schmidt_number", SCHMIDT_NUMBER), POSITIVE.from(1e-3).to(1e12))?;
    let edge_gas = |condition: &Condition| condition.ablation()?.edge_gas;
    let ambient = composition(reader, section, "ambient")?
        .or(conditions.iter().find_map(edge_gas))
        .unwrap_or_else(Composition::air);
    let is_pyrolysis = section
        .find("initial")
        .is_some_and(|node| node.text().is_ok_and(|text| text == "pyrolysis"));
    let initial = if is_pyrolysis { None } else { composition(reader, section, "initial")? };
    if !is_transported || body.materials.iter().all(|entry| entry.material.gas.is_none()) {
        return Ok(None);
    }

    let choice = section.require("gas")?;
    let mut streams = Streams::new(ambient.mass_fractions(), schmidt_number);
    let mut pyrolysis = Vec::new();
    for entry in &body.materials {
        let table = entry.material.gas.as_ref();
        let Some(table) = table.filter(|_| is_pyrolysis || !entry.material.reactions.is_empty())
        else {
            pyrolysis.push(None);
            continue;
        };
        let elements = entry
            .composition
            .ok_or_else(|| {
                let name = &entry.material.name;
                choice
                    .error(format!(
                        "the gas of `{name}` has no `composition`, so it cannot be transported"
                    ))
                    .with_cure(format!("give `materials.{name}.gas.composition`"))
            })?
            .mass_fractions();
        let stream = place(&mut streams, elements, || Stream::pyrolysis(elements, table));
        if !streams.all[stream].follows(table) {
            let name = &entry.material.name;
            let doubt = format!(
                "the gas of `{name}` has the composition of another in the case, so its own molar mass and enthalpy are not used"
            );
            reader.warn(
                &choice
                    .error(doubt)
                    .with_cure("give it the other's table, or its own `composition`"),
            );
        }
        pyrolysis.push(Some(stream));
    }
    let mut edge = |gas: Composition| {
        place(&mut streams, gas.mass_fractions(), || Stream::edge(gas.mass_fractions()))
    };
    let first = edge(initial.unwrap_or(ambient));
    let outside: Vec<usize> =
        conditions.iter().map(|c| edge(edge_gas(c).unwrap_or(ambient))).collect();
    if streams.all.len() > MOST_STREAMS {
        let (count, most) = (streams.all.len() - 1, MOST_STREAMS - 1);
        let message =
            format!("the case has {count} different gases, and at most {most} can be transported");
        return Err(choice.error(message).with_cure("give similar gases the same `composition`"));
    }
    let outsides =
        outside.into_iter().zip(conditions).enumerate().map(|(boundary, (stream, condition))| {
            let own = body.materials_on(boundary).iter().find_map(|entry| entry.composition);
            let edge = streams.all[stream].elements;
            let blown = condition.ablation().and_then(|wall| wall.pyrolysis_gas).or(own);
            let blown = blown.map_or(edge, |gas| gas.mass_fractions());
            let equivalents =
                streams.all.iter().map(|other| equivalent_mix(other.elements, edge, blown));
            Outside { stream, equivalents: equivalents.collect() }
        });
    let outsides = outsides.collect();
    let initial =
        pyrolysis.iter().map(|own| own.filter(|_| is_pyrolysis).unwrap_or(first)).collect();
    Ok(Some(Pores { streams, pyrolysis, initial, outsides }))
}

/// The place of the stream that has these `elements`. If there is none yet, it is the `new` one.
fn place(streams: &mut Streams, elements: MassFractions, new: impl FnOnce() -> Stream) -> usize {
    let is_same = |stream: &Stream| (0..5).all(|e| (stream.elements[e] - elements[e]).abs() < 1e-9);
    streams.all.iter().position(is_same).unwrap_or_else(|| {
        streams.all.push(new());
        streams.all.len() - 1
    })
}
