//! A material's `[[reactions]]`.

use std::sync::Arc;

use super::values::{REFERENCE_PRESSURE, REFERENCE_TEMPERATURE};
use crate::case::Result;
use crate::case::document::measure::{
    ACTIVATION_TEMPERATURE, DENSITY, FORMATION_ENTHALPY, NOT_NEGATIVE, NUMBER, POSITIVE,
    SINK_TEMPERATURE,
};
use crate::case::document::{Node, Reader, rounded};
use crate::material::{Gas, Reaction};

/// The reactions' loss may differ from the solid's by this share of it, as rounding makes it.
const LOSS_TOLERANCE: f64 = 1e-3;

/// The reactions that take a material from its `virgin` to its `char` density.
pub(super) fn read(
    reader: &mut Reader<'_>,
    material: &mut Node,
    [virgin, char]: [f64; 2],
    gas: &Gas,
) -> Result<Vec<Reaction>> {
    // An override is the likelier cause of a clash than the file.
    let densities = ["virgin", "char"]
        .map(|state| material.find(state).and_then(|state| state.find("density")));
    let origin = |node: &Node| Arc::ptr_eq(&node.place.origin, &material.key_place.origin);
    let culprit = densities[0]
        .filter(|virgin| !origin(virgin))
        .or(densities[1])
        .unwrap_or(material)
        .place
        .clone();
    if char >= virgin {
        let message = format!(
            "the char must be lighter than the virgin solid, but they are {char} and {virgin} kg/m³"
        );
        return Err(culprit
            .error(message)
            .with_cure("a material that loses no mass has a [solid] in place of the two"));
    }
    let list = material.require("reactions")?;
    let mut reactions: Vec<_> =
        list.items()?.iter_mut().map(|item| reaction(reader, item, gas)).collect::<Result<_>>()?;
    if reactions.is_empty() {
        return Err(list.error("a material that chars needs at least one reaction"));
    }
    let reacting: f64 = reactions.iter().map(|reaction| reaction.virgin_density).sum();
    if reacting > virgin * (1.0 + LOSS_TOLERANCE) {
        let message = format!(
            "the reactions start from {} kg/m³, more than the virgin solid's {virgin}",
            rounded(reacting)
        );
        return Err(list
            .key_error(message)
            .with_cure("give each density per volume of the whole material"));
    }
    let loss: f64 = reactions.iter().map(Reaction::volatile_density).sum();
    let factor = (virgin - char) / loss;
    if (factor - 1.0).abs() > LOSS_TOLERANCE {
        let [loss, solid, factor] = [loss, virgin - char, factor].map(rounded);
        let doubt = culprit.error(format!(
            "the solid loses {solid} kg/m³ in charring, but its reactions lose {loss}"
        ));
        reader.warn(&doubt.with_cure(format!("the run multiplies their densities by {factor}")));
    }
    for reaction in &mut reactions {
        reaction.virgin_density *= factor;
        reaction.char_density *= factor;
    }
    Ok(reactions)
}

fn reaction(reader: &mut Reader<'_>, node: &mut Node, gas: &Gas) -> Result<Reaction> {
    node.allow(&[
        &["virgin_density", "char_density", "pre_exponential", "activation_temperature"],
        &["order", "onset_temperature", "temperature_exponent", "heat", "enthalpy"],
    ])?;
    let reaction = Reaction {
        virgin_density: reader.required(
            node,
            "virgin_density",
            DENSITY.doubting([0.0; 2], [""; 2]),
        )?,
        char_density: reader.required(node, "char_density", NOT_NEGATIVE)?,
        pre_exponential: reader.required(node, "pre_exponential", POSITIVE)?,
        activation_temperature: reader.required(
            node,
            "activation_temperature",
            ACTIVATION_TEMPERATURE,
        )?,
        order: reader.required(node, "order", NOT_NEGATIVE.to(20.0))?,
        onset_temperature: reader.number(node.or("onset_temperature", 0.0), SINK_TEMPERATURE)?,
        temperature_exponent: reader
            .optional(node, "temperature_exponent", NUMBER.from(-20.0).to(20.0))?
            .unwrap_or(0.0),
        enthalpy: own_enthalpy(reader, node, gas)?,
    };
    if reaction.char_density >= reaction.virgin_density {
        return Err(node
            .require("char_density")?
            .error("a reaction's `char_density` must be below its `virgin_density`"));
    }
    Ok(reaction)
}

/// The enthalpy at 298.15 K [J/kg] of the solid that a reaction turns to gas, if it has its own:
/// as such, or as the `heat` by which it lies below the gas's.
fn own_enthalpy(reader: &mut Reader<'_>, node: &Node, gas: &Gas) -> Result<Option<f64>> {
    let Some(heat) = reader.optional(node, "heat", FORMATION_ENTHALPY)? else {
        return reader.optional(node, "enthalpy", FORMATION_ENTHALPY);
    };
    node.forbid("enthalpy", "beside `heat`, which gives it")?;
    Ok(Some(gas.row_at(REFERENCE_TEMPERATURE, REFERENCE_PRESSURE).enthalpy - heat))
}
