//! A material folder of NASA's PATO in, a material file out.
//!
//! A porous material is the dictionary `constantProperties` and the tables `virgin`, `char` and
//! `gasProperties`; a plain one is `FourierProperties`. A PATO case settles a few things more, in
//! its `constant/REGION/REGIONProperties`.

mod blocks;
mod dictionary;
mod directions;
mod draft;
mod fourier;
mod gas;
mod reactions;
mod state;
#[cfg(test)]
mod tests;
mod tokens;

use std::path::{Path, PathBuf};

use dictionary::Dictionary;
pub(crate) use directions::Axis;
use directions::Directions;
use draft::Draft;
use gas::Gas;
pub(crate) use reactions::HeatSource;
use state::State;

use crate::case;
use crate::input::{InputError, Source, read_text};

type Result<T> = std::result::Result<T, InputError>;

const POROUS: &str = "constantProperties";
const FOURIER: &str = "FourierProperties";
const GAS: &str = "gasProperties";

/// A folder, and what it does not say of its material.
pub(crate) struct Import {
    pub folder: PathBuf,
    /// The PATO case's `REGIONProperties`. The fields below override it.
    pub region_properties: Option<PathBuf>,
    pub gas: Option<PathBuf>,
    pub heat_source: Option<HeatSource>,
    /// The axis of PATO's mesh that runs through the thickness.
    pub through: Axis,
}

pub(crate) struct Imported {
    /// The material file. Its opening comment repeats the two lists.
    pub text: String,
    pub left_out: Vec<String>,
    pub warnings: Vec<String>,
}

impl Import {
    /// Converts the folder, and checks the result as a case would.
    pub fn run(&self) -> Result<Imported> {
        let region = self.region_properties.as_deref().map(read_text).transpose()?;
        let is_porous = self.is_porous(region.clone())?;
        let mut dictionary = Dictionary::default();
        dictionary.add(self.read(if is_porous { POROUS } else { FOURIER })?)?;
        region.map_or(Ok(()), |region| dictionary.add(region))?;

        let mut draft = Draft::default();
        if is_porous {
            self.write_porous(&dictionary, &mut draft)?;
        } else {
            fourier::write(&dictionary, &mut draft)?;
        }
        draft.leave_out_keys(&dictionary.unasked());
        self.finish(draft)
    }

    fn read(&self, name: &str) -> Result<Source> {
        read_text(&self.folder.join(name))
    }

    fn name(&self) -> String {
        let folder = self.folder.canonicalize().unwrap_or_default();
        folder.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    fn is_porous(&self, region: Option<Source>) -> Result<bool> {
        let mut dictionary = Dictionary::default();
        region.map_or(Ok(()), |region| dictionary.add(region))?;
        let key = "MaterialPropertiesType";
        let holds = |name: &str| self.folder.join(name).exists();
        match dictionary.word(key)? {
            Some("Porous") => Ok(true),
            Some("Fourier" | "Fourier_Radiation") => Ok(false),
            Some(other) => Err(dictionary
                .error(key, format!("a material of the type `{other}` cannot be imported"))
                .with_cure("the types are Porous, Fourier and Fourier_Radiation")),
            None if holds(FOURIER) => Ok(holds(POROUS) && holds("virgin")),
            None if holds(POROUS) => Ok(true),
            None => {
                let folder = self.folder.display();
                Err(InputError::new(format!("`{folder}` is not a material folder of PATO's"))
                    .with_cure(format!("give the folder that holds `{POROUS}` or `{FOURIER}`")))
            }
        }
    }

    fn write_porous(&self, dictionary: &Dictionary, draft: &mut Draft) -> Result<()> {
        let (virgin_density, reactions) = reactions::read(dictionary)?;
        let loss: f64 = reactions.iter().map(|reaction| reaction.density).sum();
        let (virgin, char) = (("virgin", virgin_density), ("char", virgin_density - loss));
        let directions = Directions::read(dictionary, self.through)?;
        let kinds = match dictionary.word("PyrolysisType")? {
            Some("char") => vec![char],
            Some("virgin") => vec![virgin],
            None | Some("LinearArrhenius") if reactions.is_empty() => vec![virgin],
            None | Some("LinearArrhenius") => vec![virgin, char],
            Some(other) => {
                let message = format!("pyrolysis of the type `{other}` cannot be imported");
                let error = dictionary.error("PyrolysisType", message);
                return Err(error.with_cure("the types are LinearArrhenius, virgin and char"));
            }
        };
        let read = |&kind: &(&'static str, f64)| {
            State::read(kind, &self.read(kind.0)?, dictionary, &directions, draft)
        };
        let states: Vec<_> = kinds.iter().map(read).collect::<Result<_>>()?;
        if states.iter().any(State::is_anisotropic) {
            directions.explain(draft);
        }
        let gas = Gas::read(self.gas_table(dictionary)?.as_ref(), draft)?;
        let [virgin, char] = &states[..] else {
            states[0].write("solid", draft);
            draft.leave_out(format!("all but the state `{}`, since nothing reacts", kinds[0].0));
            return gas.write(dictionary, &[], draft);
        };
        virgin.write("virgin", draft);
        char.write("char", draft);
        let source = match self.given_heat_source(dictionary)? {
            Some(source) => source,
            None => {
                reactions::choose_heat_source(dictionary, &reactions, [virgin, char], &gas, draft)?
            }
        };
        reactions.iter().try_for_each(|reaction| reaction.write(dictionary, source, draft))?;
        gas.write(dictionary, &reactions, draft)
    }

    fn given_heat_source(&self, dictionary: &Dictionary) -> Result<Option<HeatSource>> {
        let key = "detailedSolidEnthalpies";
        let of_case = match dictionary.word(key)? {
            None => self.region_properties.as_ref().map(|_| HeatSource::Tables),
            Some("yes" | "y" | "on" | "true" | "t" | "1") => Some(HeatSource::Reactions),
            Some("no" | "n" | "off" | "false" | "f" | "none" | "0") => Some(HeatSource::Tables),
            Some(_) => return Err(dictionary.error(key, format!("`{key}` must be yes or no"))),
        };
        Ok(self.heat_source.or(of_case))
    }

    /// `None` where the gas is in equilibrium.
    fn gas_table(&self, dictionary: &Dictionary) -> Result<Option<Source>> {
        if let Some(path) = &self.gas {
            return read_text(path).map(Some);
        }
        if dictionary.word("GasPropertiesType")? == Some("Equilibrium") {
            return Ok(None);
        }
        let Some(named) = dictionary.word("GasPropertiesFile")?.map(Path::new) else {
            return self.folder.join(GAS).exists().then(|| self.read(GAS)).transpose();
        };
        // Such a path mostly starts with a variable of PATO's shell, and ends in the folder.
        match named.file_name().filter(|_| named.parent().is_some_and(|p| p.ends_with(self.name())))
        {
            Some(file) if !named.is_file() => read_text(&self.folder.join(file)).map(Some),
            _ => read_text(named).map(Some).map_err(|error| {
                let error = dictionary.error("GasPropertiesFile", error.message());
                error.with_cure("give the gas's table with --gas")
            }),
        }
    }

    fn finish(&self, Draft { text: sections, left_out, mut warnings }: Draft) -> Result<Imported> {
        let mut text = String::from("# Imported from a material folder of PATO's. SI units.\n");
        for (heading, lines) in [("Take note", &warnings), ("Left out", &left_out)] {
            for line in lines {
                text += &format!("# {heading}: {}\n", line.replace(char::is_control, " "));
            }
        }
        text += &format!("format = 1\ntitle = {}\n{sections}", case::quoted(&self.name()));
        let name = format!("{} (as imported)", self.folder.display());
        warnings.extend(case::check_material(Source { name, text: text.clone() })?);
        Ok(Imported { text, left_out, warnings })
    }
}
