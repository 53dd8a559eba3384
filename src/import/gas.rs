//! The gas of a porous material: its table, and its elements.

use super::blocks::{self, Block, PRESSURE, TEMPERATURE};
use super::dictionary::Dictionary;
use super::draft::{Draft, REFERENCE_TEMPERATURE, tidy};
use super::reactions::{self, Reaction};
use super::state::ATMOSPHERE;
use crate::input::{InputError, Source};

const MOLAR_MASS: usize = 2;
/// The usual table has p, T, M, h and μ. One for two temperatures adds c_p before h, k after μ, or both.
const WIDTHS: [usize; 3] = [5, 7, 6];
/// No gas is more viscous [Pa s], and no enthalpy stays below it.
const MAX_VISCOSITY: f64 = 1e-2;
/// Those that the wall's chemistry knows.
const ELEMENTS: [&str; 5] = ["C", "H", "O", "N", "Ar"];

pub(super) struct Gas {
    /// Each row has p, T, M, h and μ. There are none for a gas that PATO keeps in equilibrium.
    blocks: Vec<Block>,
}

/// Elements with their shares, none of them 0.
type Elements = Vec<(String, f64)>;

impl Gas {
    pub fn read(table: Option<&Source>, draft: &mut Draft) -> Result<Self, InputError> {
        let Some(table) = table else { return Ok(Self { blocks: Vec::new() }) };
        let mut blocks = blocks::read(table, &WIDTHS)?;
        let width = blocks[0].0[0].len();
        let has_heat_capacity = width > 5 && blocks[0].column(4).any(|v| v.abs() > MAX_VISCOSITY);
        for row in blocks.iter_mut().flat_map(|block| &mut block.0) {
            if has_heat_capacity {
                row.remove(MOLAR_MASS + 1);
            }
            row.truncate(5);
        }
        if width > 5 {
            draft.leave_out("the gas's c_p and k, which a second temperature needs");
        }
        if blocks.len() > 1 {
            draft.leave_out(
                "the gas's interpolation in p: between its pressures it is in ln p here",
            );
        }
        Ok(Self { blocks })
    }

    /// At 298.15 K and 1 atm [J/kg], if there is a table.
    pub fn enthalpy(&self) -> Option<f64> {
        let block =
            (!self.blocks.is_empty()).then(|| blocks::at_pressure(&self.blocks, ATMOSPHERE));
        block.map(|block| block.at(REFERENCE_TEMPERATURE)[MOLAR_MASS + 1])
    }

    pub fn write(
        &self,
        dictionary: &Dictionary,
        reactions: &[Reaction],
        draft: &mut Draft,
    ) -> Result<(), InputError> {
        draft.section("[gas]");
        let has_composition = self.write_composition(dictionary, reactions, draft)?;
        if self.blocks.is_empty() {
            if !has_composition {
                let error = dictionary.error("Zx[C]", "the gas has no table, and no usable `Zx`");
                return Err(error.with_cure("give its table with --gas"));
            }
            draft.warnings.push(
                "there is no gas table, so the gas is that of its elements in equilibrium; if the \
                 PATO case names a `GasPropertiesFile`, give it with --gas"
                    .into(),
            );
            return Ok(());
        }
        let headings = ["p (Pa)", "T (K)", "M (kg/mol)", "h (J/kg)", "mu (Pa s)"];
        let values = |column| self.blocks.iter().flat_map(|block| block.column(column)).collect();
        let first = if self.blocks.len() > 1 { PRESSURE } else { TEMPERATURE };
        draft.table(&(first..5).map(|index| (headings[index], values(index))).collect::<Vec<_>>());
        Ok(())
    }

    /// `Zx` is the pyrolysis gas, unless PATO conserves elements. Then there is no table, `Zx` only
    /// fills the pores at the start, and the reactions' `zeta` give the pyrolysis gas.
    fn write_composition(
        &self,
        dictionary: &Dictionary,
        reactions: &[Reaction],
        draft: &mut Draft,
    ) -> Result<bool, InputError> {
        let has_products = |one: &Reaction| {
            dictionary.keys_from(&format!("zeta{}[", one.indices)).next().is_some()
        };
        let has_products = !reactions.is_empty() && reactions.iter().all(has_products);
        let is_by_mass = has_products && self.blocks.is_empty();
        let elements = if is_by_mass {
            products(dictionary, reactions)?
        } else {
            elements(dictionary, "Zx[")?
        };
        if let Some((foreign, _)) = elements.iter().find(|(name, _)| !ELEMENTS.contains(&&**name)) {
            draft.leave_out(format!(
                "the gas's composition, since the wall's chemistry has no {foreign}: an ablating \
                 wall needs a `bprime_table`"
            ));
            return Ok(false);
        }
        if elements.is_empty() {
            return Ok(false);
        }
        if has_products && elements.iter().all(|(name, _)| name != "C" && name != "H") {
            draft.warnings.push(
                "`Zx` has neither carbon nor hydrogen, and is taken as the pyrolysis gas that an \
                 ablating wall gets; if it only fills the pores at the start, change `composition`"
                    .into(),
            );
        }
        let parts: Vec<_> =
            elements.iter().map(|(name, share)| format!("{name} = {}", tidy(*share))).collect();
        draft.line(format_args!("composition = {{ {} }}", parts.join(", ")));
        if is_by_mass {
            draft.line("fractions = \"mass\" # the mean of the reactions' zeta");
        }
        Ok(true)
    }
}

/// The entries whose keys are `prefix`, an element and `]`.
fn elements(dictionary: &Dictionary, prefix: &str) -> Result<Elements, InputError> {
    let mut elements = Vec::new();
    for key in dictionary.keys_from(prefix) {
        let (name, share) = (key[prefix.len()..].trim_end_matches(']'), dictionary.number(key)?);
        elements.extend((share != 0.0).then(|| (name.to_owned(), share)));
    }
    Ok(elements)
}

/// The mass fractions of the elements in all that the `reactions` give off.
fn products(dictionary: &Dictionary, reactions: &[Reaction]) -> Result<Elements, InputError> {
    let of = |reaction: &Reaction| elements(dictionary, &format!("zeta{}[", reaction.indices));
    let each: Vec<_> = reactions.iter().map(of).collect::<Result<_, _>>()?;
    let mut names: Vec<_> = each.iter().flatten().map(|(name, _)| name).collect();
    names.sort();
    names.dedup();
    let mean = |name: &String| {
        let share = |all: &Elements| all.iter().find(|one| one.0 == *name).map_or(0.0, |one| one.1);
        (name.clone(), reactions::mean(reactions, &each.iter().map(share).collect::<Vec<_>>()))
    };
    Ok(names.into_iter().map(mean).collect())
}
