//! The phases of a porous material, their reactions, and the heat that those absorb.

use super::dictionary::Dictionary;
use super::draft::Draft;
use super::gas::Gas;
use super::state::State;
use crate::input::InputError;

/// The molar gas constant [J/mol K] (CODATA 2018). PATO takes OpenFOAM's, and not the folder's `R`.
const GAS_CONSTANT: f64 = 8.314_462_618;
/// Phases, and reactions in one phase.
const MAX_COUNT: usize = 100;
/// Stands for PATO's A = 0, whose reaction counts in the char's density and never runs [1/s].
const NO_RATE: f64 = 1e-30;
/// Enthalpies that differ by less are the same for pyrolysis: a few kelvin's worth of heat [J/kg].
const SAME_ENTHALPY: f64 = 1e4;
/// A gas with less enthalpy of formation stands in for a real one, as nitrogen or air do [J/kg].
const NO_FORMATION: f64 = 1e5;

/// Where the enthalpy of the solid that turns to gas comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum HeatSource {
    /// The h columns of `virgin` and `char`, as by default in PATO
    Tables,
    /// Each reaction's own h, as with PATO's `detailedSolidEnthalpies yes`
    Reactions,
}

pub(super) struct Reaction {
    /// Such as `[2][1]`.
    pub indices: String,
    /// The mass that it turns to gas [kg/m³].
    pub density: f64,
}

/// The density of the virgin solid [kg/m³], and the reactions that turn any of it to gas.
pub(super) fn read(dictionary: &Dictionary) -> Result<(f64, Vec<Reaction>), InputError> {
    dictionary.number("nSolidPhases")?;
    let (mut virgin_density, mut reactions) = (0.0, Vec::new());
    for phase in 1..=dictionary.count("nSolidPhases", 0, MAX_COUNT)? {
        let density = dictionary.number(&format!("rhoI[{phase}]"))?
            * dictionary.number(&format!("epsI[{phase}]"))?;
        virgin_density += density;
        for number in 1..=dictionary.count(&format!("nPyroReac[{phase}]"), 0, MAX_COUNT)? {
            let indices = format!("[{phase}][{number}]");
            let density = density * dictionary.number(&format!("F{indices}"))?;
            reactions.extend((density != 0.0).then_some(Reaction { indices, density }));
        }
    }
    Ok((virgin_density, reactions))
}

/// The mean of `values`, one for each reaction, by the mass of gas.
pub(super) fn mean(reactions: &[Reaction], values: &[f64]) -> f64 {
    let sum: f64 = reactions.iter().zip(values).map(|(one, value)| one.density * value).sum();
    sum / reactions.iter().map(|reaction| reaction.density).sum::<f64>()
}

impl Reaction {
    pub fn write(
        &self,
        dictionary: &Dictionary,
        source: HeatSource,
        draft: &mut Draft,
    ) -> Result<(), InputError> {
        let key = |letter: &str| format!("{letter}{}", self.indices);
        let value = |letter| dictionary.number_or(&key(letter), 0.0);
        draft.section(format_args!("[[reactions]] # PATO's {}", self.indices));
        draft.number("virgin_density", self.density);
        draft.number("char_density", 0.0);
        if value("A")? == 0.0 {
            draft
                .warnings
                .push(format!("`{}` is 0 or missing, so that reaction never runs", key("A")));
            draft.number("pre_exponential", NO_RATE);
        } else {
            draft.number("pre_exponential", value("A")?);
        }
        if value("n")? != 0.0 {
            draft.number("temperature_exponent", value("n")?);
        }
        draft.number("activation_temperature", value("E")? / GAS_CONSTANT);
        draft.number("order", value("m")?);
        draft.number("onset_temperature", value("T")?);
        if source == HeatSource::Reactions {
            draft.enthalpy(dictionary.number(&key("h"))?);
        }
        Ok(())
    }
}

/// Chooses where neither the user nor the PATO case has, and warns if the choice matters.
///
/// PATO's default is the tables. But their enthalpies hold that of formation, and make no sense
/// beside a gas that has none: there the reactions' own, which are then heats, must be meant.
pub(super) fn choose_heat_source(
    dictionary: &Dictionary,
    reactions: &[Reaction],
    [virgin, char]: [&State; 2],
    gas: &Gas,
    draft: &mut Draft,
) -> Result<HeatSource, InputError> {
    let keys = || reactions.iter().map(|reaction| format!("h{}", reaction.indices));
    if !keys().all(|key| dictionary.has(&key)) {
        return Ok(HeatSource::Tables);
    }
    let own: Vec<_> = keys().map(|key| dictionary.number(&key)).collect::<Result<_, _>>()?;
    let implied = (virgin.density * virgin.enthalpy() - char.density * char.enthalpy())
        / (virgin.density - char.density);
    if own.iter().all(|own| (own - implied).abs() < SAME_ENTHALPY) {
        return Ok(HeatSource::Tables);
    }
    let is_stand_in = gas.enthalpy().is_some_and(|enthalpy| enthalpy.abs() < NO_FORMATION);
    let (source, taken, other) = if is_stand_in {
        let taken = "h[i][j] is taken, since the gas has no enthalpy of formation";
        (HeatSource::Reactions, taken, "tables")
    } else {
        (HeatSource::Tables, "The tables' is taken, as by default in PATO", "reactions")
    };
    draft.warnings.push(format!(
        "the folder holds two heats of pyrolysis, and a PATO case chooses with \
         `detailedSolidEnthalpies`: the solid that turns to gas has {:.2} MJ/kg by the tables, and \
         {:.2} MJ/kg on average by h[i][j]. {taken}; for the other give --heat-of-pyrolysis {other}",
        implied / 1e6,
        mean(reactions, &own) / 1e6,
    ));
    Ok(source)
}
