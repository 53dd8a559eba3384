//! Species thermodynamics as NASA-9 fits, and the choice of species.

use super::ChemistryError;
use super::composition::{Atoms, CARBON, parse_formula};
use crate::input::{InputError, nearest_name};

/// The gas constant [J/(mol K)] with which the NASA-9 fits were made.
pub(super) const GAS_CONSTANT: f64 = 8.314_510;
/// The fits' standard pressure [Pa]: 1 bar, not 1 atm.
pub(super) const STANDARD_PRESSURE: f64 = 1e5;
/// The name of the one condensed species.
pub(super) const GRAPHITE: &str = "C(gr)";

/// The species of TACOT 3.0's B′ table, and argon.
const STANDARD_SPECIES: &str = "C H O N CH4 CN CO CO2 C2 C2H C2H2,acetylene C3 C4 C4H2,butadiyne \
                                C5 HCN H2 H2O N2 CH2OH CNN CNC CNCOCN C6H6 HNC Ar";

/// One temperature range of a NASA-9 fit:
///
/// ```text
/// c_p/R = a1/T² + a2/T + a3 + a4 T + a5 T² + a6 T³ + a7 T⁴
/// ```
///
/// with b1 and b2 the constants of integration of h/R and s/R.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Fit {
    /// [K]
    pub upper_temperature: f64,
    /// a1 to a7, b1, b2.
    pub coefficients: [f64; 9],
}

impl Fit {
    fn enthalpy_and_gibbs(&self, powers: &Powers) -> (f64, f64) {
        let sum = |terms: &[f64; 9]| self.coefficients.iter().zip(terms).map(|(a, t)| a * t).sum();
        let (enthalpy, entropy): (f64, f64) = (sum(&powers.enthalpy), sum(&powers.entropy));
        (enthalpy, enthalpy - entropy)
    }

    /// Whether `next` starts where this fit ends, to 1% in an equilibrium constant. CEA's own fits
    /// meet a thousand times closer.
    pub fn meets(&self, next: &Self) -> bool {
        let joint = Powers::at(self.upper_temperature);
        let (below, above) = (self.enthalpy_and_gibbs(&joint), next.enthalpy_and_gibbs(&joint));
        (below.0 - above.0).abs() < 0.01 && (below.1 - above.1).abs() < 0.01
    }
}

/// What multiplies each coefficient of a [`Fit`] at one temperature, shared by all species.
pub(super) struct Powers {
    temperature: f64,
    enthalpy: [f64; 9],
    entropy: [f64; 9],
}

impl Powers {
    pub fn at(temperature: f64) -> Self {
        let (t, log, inverse) = (temperature, temperature.ln(), temperature.recip());
        let (t2, t3, t4, inverse2) = (t * t, t * t * t, t * t * t * t, inverse * inverse);
        Self {
            temperature,
            enthalpy: [
                -inverse2,
                log * inverse,
                1.0,
                t / 2.0,
                t2 / 3.0,
                t3 / 4.0,
                t4 / 5.0,
                inverse,
                0.0,
            ],
            entropy: [-inverse2 / 2.0, -inverse, log, t, t2 / 2.0, t3 / 3.0, t4 / 4.0, 0.0, 1.0],
        }
    }
}

/// A gas species, or graphite.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Species {
    pub name: String,
    pub atoms: Atoms,
    /// By rising temperature; at least one, but for a fault. The first and last are extended beyond
    /// their ends.
    pub fits: Vec<Fit>,
    /// What is wrong with its record in a file. It matters only if the species is chosen.
    pub fault: Option<InputError>,
}

impl Species {
    /// h/RT and g/RT at the standard pressure.
    pub fn enthalpy_and_gibbs(&self, powers: &Powers) -> (f64, f64) {
        let below = self.fits.iter().filter(|fit| fit.upper_temperature < powers.temperature);
        self.fits[below.count().min(self.fits.len() - 1)].enthalpy_and_gibbs(powers)
    }

    pub fn is_carbon_vapour(&self) -> bool {
        self.atoms[..CARBON].iter().all(|&count| count == 0.0)
    }

    fn is_made_of(&self, elements: &[bool; 5]) -> bool {
        self.atoms.iter().zip(elements).all(|(&count, &present)| present || count == 0.0)
    }
}

/// A name without the isomer that CEA appends, as in `C2H2,acetylene`.
fn stem(name: &str) -> &str {
    name.split_once(',').map_or(name, |(stem, _)| stem)
}

/// Which gas species the wall's equilibrium holds. Those with an element that neither gas brings
/// are left out, and graphite is always there.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SpeciesChoice {
    /// The 25 species of TACOT 3.0's B′ table, and argon.
    #[default]
    Standard,
    /// Every neutral gas species of the data.
    All,
    /// These. `C2H2` stands for `C2H2,acetylene` if the data hold no other isomer.
    Named(Vec<String>),
}

/// Thermodynamic data for graphite and for gas species of C, H, O, N and Ar.
#[derive(Clone, Debug, PartialEq)]
pub struct ThermoData {
    pub(super) gases: Vec<Species>,
    pub(super) graphite: Species,
}

impl ThermoData {
    /// Graphite and 37 gas species from the NASA CEA database (McBride, Zehe and Gordon, 2002).
    pub fn built_in() -> Self {
        let mut gases: Vec<Species> = Vec::new();
        for line in include_str!("species.txt").lines().filter(|line| !line.starts_with('#')) {
            if line.starts_with(' ') {
                let mut numbers = line.split_ascii_whitespace().flat_map(str::parse);
                let mut next = || numbers.next().expect("a range has ten numbers");
                let fit = Fit { upper_temperature: next(), coefficients: [(); 9].map(|()| next()) };
                gases.last_mut().expect("a range follows its species").fits.push(fit);
            } else {
                let (name, formula) = line.split_once(' ').expect("a species has a formula");
                let atoms = parse_formula(formula).expect("the formula is valid");
                gases.push(Species { name: name.into(), atoms, fits: Vec::new(), fault: None });
            }
        }
        let graphite = gases.pop().expect("graphite ends the file");
        Self { gases, graphite }
    }

    /// Reads `all`, or names between commas or spaces. A comma within one of these data's own names,
    /// as in `C2H2,acetylene`, parts nothing.
    pub(crate) fn parse_choice(&self, text: &str) -> SpeciesChoice {
        if text.trim().eq_ignore_ascii_case("all") {
            return SpeciesChoice::All;
        }
        let mut names = Vec::new();
        for mut rest in text.split_whitespace() {
            while !rest.is_empty() {
                let ends = rest.match_indices(',').map(|(end, _)| end).chain([rest.len()]);
                let is_known = |&end: &usize| {
                    self.gases.iter().any(|gas| gas.name.eq_ignore_ascii_case(&rest[..end]))
                };
                let (name, tail) =
                    rest.split_at(ends.rev().find(is_known).unwrap_or(stem(rest).len()));
                names.extend((!name.is_empty()).then(|| name.to_owned()));
                rest = tail.trim_start_matches(',');
            }
        }
        SpeciesChoice::Named(names)
    }

    /// The chosen gas species that can be made of `elements`, each once.
    pub(super) fn choose(
        &self,
        choice: &SpeciesChoice,
        elements: &[bool; 5],
    ) -> Result<Vec<Species>, ChemistryError> {
        let named: Result<Vec<&Species>, _> = match choice {
            SpeciesChoice::All => Ok(self.gases.iter().collect()),
            SpeciesChoice::Named(names) => names
                .iter()
                .filter(|name| !name.eq_ignore_ascii_case(GRAPHITE))
                .map(|name| self.find(name))
                .collect(),
            SpeciesChoice::Standard => STANDARD_SPECIES
                .split(' ')
                .filter(|name| {
                    let atoms = parse_formula(stem(name)).expect("these names are formulas");
                    atoms.iter().zip(elements).all(|(&count, &present)| present || count == 0.0)
                })
                .map(|name| self.find(name).or_else(|_| self.find(stem(name))))
                .collect::<Result<_, _>>()
                .map_err(|cause| {
                    format!("{cause}. It is a standard species: name the species, or choose `all`")
                }),
        };
        let mut chosen: Vec<Species> = Vec::new();
        for species in named.map_err(ChemistryError::Species)? {
            if species.is_made_of(elements) && chosen.iter().all(|other| other.name != species.name)
            {
                chosen.push(species.clone());
            }
        }
        match chosen.iter().find_map(|species| Some((&species.name, species.fault.as_ref()?))) {
            Some((name, fault)) => Err(ChemistryError::Species(format!(
                "leave `{name}` out of the `species`, or mend its record: {fault}"
            ))),
            None => Ok(chosen),
        }
    }

    fn find(&self, name: &str) -> Result<&Species, String> {
        if let Some(species) = self.gases.iter().find(|s| s.name.eq_ignore_ascii_case(name)) {
            return Ok(species);
        }
        let isomers: Vec<_> =
            self.gases.iter().filter(|s| stem(&s.name).eq_ignore_ascii_case(name)).collect();
        match isomers[..] {
            [species] => Ok(species),
            [] => {
                // A zero for the letter O is the commonest slip.
                let near =
                    nearest_name(&name.replace('0', "O"), self.gases.iter().map(|s| &s.name));
                let hint =
                    near.map(|near| format!(" (the nearest is `{near}`)")).unwrap_or_default();
                Err(format!(
                    "the thermodynamic data have no neutral gas `{name}` of C, H, O, N and Ar{hint}"
                ))
            }
            _ => {
                let names: Vec<_> = isomers.iter().map(|species| species.name.as_str()).collect();
                Err(format!("`{name}` could be {}: give the full name", names.join(" or ")))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn every_species() -> Vec<Species> {
        let data = ThermoData::built_in();
        assert_eq!((data.gases.len(), data.graphite.name.as_str()), (37, GRAPHITE));
        data.gases.into_iter().chain([data.graphite]).collect()
    }

    /// CODATA key values (Cox, Wagman and Medvedev, 1989): kJ/mol and J/(mol K) at 298.15 K, 1 bar.
    #[test]
    fn enthalpies_of_formation_and_entropies_are_codata_s() {
        let species = every_species();
        for (name, formation, entropy) in [
            ("CO2", -393.51, 213.785),
            ("CO", -110.53, 197.660),
            ("H2O", -241.826, 188.835),
            ("N2", 0.0, 191.609),
            ("C", 716.68, 158.100),
            ("Ar", 0.0, 154.846),
            (GRAPHITE, 0.0, 5.74),
        ] {
            let species = species.iter().find(|species| species.name == name).unwrap();
            let (h, g) = species.enthalpy_and_gibbs(&Powers::at(298.15));
            assert!((h * GAS_CONSTANT * 0.29815 - formation).abs() < 0.01, "{name}");
            assert!(((h - g) * GAS_CONSTANT - entropy).abs() < 0.01, "{name}");
        }
    }

    #[test]
    fn every_fit_obeys_gibbs_helmholtz_and_joins_the_next() {
        for species in every_species() {
            let at = |temperature| species.enthalpy_and_gibbs(&Powers::at(temperature));
            for t in [250.0, 800.0, 1500.0, 5000.0] {
                let slope = (at(t + 0.01).1 - at(t - 0.01).1) / 0.02;
                assert!((t * slope + at(t).0).abs() < 1e-5, "{} at {t} K", species.name);
            }
            for joint in species.fits.iter().map(|fit| fit.upper_temperature) {
                let (below, above) = (at(joint), at(joint + 1e-9));
                assert!((below.0 - above.0).abs() + (below.1 - above.1).abs() < 1e-5);
            }
        }
    }

    #[test]
    fn a_list_of_species_keeps_the_commas_within_names() {
        let names = ["CO", "C2H2,acetylene", "C4H2", "N2", "Xe"].map(String::from).to_vec();
        let choice = ThermoData::built_in().parse_choice("CO,C2H2,acetylene,C4H2, N2 ,Xe,");
        assert_eq!(choice, SpeciesChoice::Named(names));
    }

    #[test]
    fn a_name_without_its_isomer_must_be_unambiguous() {
        let mut data = ThermoData::built_in();
        let acetylene = data.find("c2h2").unwrap().clone();
        assert_eq!(acetylene.name, "C2H2,acetylene");
        data.gases.push(Species { name: "C2H2,vinylidene".into(), ..acetylene });
        assert!(data.find("C2H2").unwrap_err().contains("C2H2,acetylene or C2H2,vinylidene"));
        assert!(data.choose(&SpeciesChoice::Standard, &[true; 5]).is_ok());
    }
}
