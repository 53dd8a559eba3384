//! The edge gas, the pyrolysis gas and the species at a wall, solved point by point.

use super::ChemistryError;
use super::composition::{CARBON, Composition, ELEMENTS};
use super::equilibrium::{
    Accuracy, Equilibrium, Isotherm, Potentials, Proportions, constants, dot,
};
use super::regime::{Bprime, Formulation, pyrolysis_fraction};
use super::thermo::{Species, SpeciesChoice, ThermoData};

/// The temperatures [K] that the fits cover.
pub(super) const TEMPERATURE_LIMITS: [f64; 2] = [200.0, 6000.0];
/// Pressures [Pa]. At the upper one graphite still sublimes well within the fits' range.
pub(super) const PRESSURE_LIMITS: [f64; 2] = [1e-3, 2e7];

/// A graphite wall between an edge gas and a pyrolysis gas.
#[derive(Clone, Debug, PartialEq)]
pub struct WallChemistry {
    edge: Composition,
    pyrolysis: Composition,
    gases: Vec<Species>,
    graphite: Species,
    is_built_in: bool,
}

/// The gas that edge and pyrolysis gas bring to the wall, before it meets the char.
#[derive(Clone, Copy)]
pub(super) struct Supply {
    pub proportions: Proportions,
    other_fraction: f64,
}

impl Supply {
    /// z = (y_w − y)/(1 − y), with y carbon's mass fraction here and y_w that in the wall gas.
    pub fn char_fraction(&self, wall_gas: &Equilibrium) -> f64 {
        1.0 - wall_gas.other_fraction / self.other_fraction
    }
}

impl WallChemistry {
    /// The wall with the standard species and the built-in data. Without a pyrolysis gas, whatever
    /// blows out of the wall is edge gas.
    pub fn new(edge: Composition, pyrolysis: Option<Composition>) -> Self {
        Self::with_species(edge, pyrolysis, &ThermoData::built_in(), &SpeciesChoice::Standard)
            .expect("the standard species are built in, and cover every element")
    }

    /// The wall with chosen species and data.
    ///
    /// # Errors
    /// If the data lack a species, or no species holds one of the gases' elements.
    pub fn with_species(
        edge: Composition,
        pyrolysis: Option<Composition>,
        data: &ThermoData,
        species: &SpeciesChoice,
    ) -> Result<Self, ChemistryError> {
        let pyrolysis = pyrolysis.unwrap_or(edge);
        let elements =
            std::array::from_fn(|e| e == CARBON || edge.moles[e] + pyrolysis.moles[e] > 0.0);
        let gases = data.choose(species, &elements)?;
        let homeless = |&e: &usize| elements[e] && gases.iter().all(|gas| gas.atoms[e] == 0.0);
        if let Some(e) = (0..ELEMENTS.len()).find(homeless) {
            let (element, example) = (ELEMENTS[e], ["H2", "CO", "N2", "Ar", "C3"][e]);
            return Err(ChemistryError::Species(format!(
                "the wall's gas holds the element {element}, but none of the species does: add one, \
                 such as {example}"
            )));
        }
        let is_built_in =
            !matches!(species, SpeciesChoice::Named(_)) && *data == ThermoData::built_in();
        Ok(Self { edge, pyrolysis, gases, graphite: data.graphite.clone(), is_built_in })
    }

    /// Whether the species and their data are built in. These have an equilibrium everywhere, and a
    /// sublimation point at every pressure.
    pub(super) fn is_built_in(&self) -> bool {
        self.is_built_in
    }

    /// The names of the gas species.
    pub fn species(&self) -> impl Iterator<Item = &str> {
        self.gases.iter().map(|species| species.name.as_str())
    }

    /// B′c and h_w at a pressure \[Pa\], B′g and temperature \[K\], in the extended formulation, from
    /// an equilibrium whose element balances are checked to 1e-10.
    ///
    /// # Errors
    /// Outside 1 mPa to 20 MPa and 200 to 6000 K, or if the species allow no equilibrium.
    pub fn solve(
        &self,
        pressure: f64,
        bprime_g: f64,
        temperature: f64,
    ) -> Result<Bprime, ChemistryError> {
        self.solve_as(Formulation::Extended, pressure, bprime_g, temperature)
    }

    /// As [`WallChemistry::solve`], in any formulation.
    ///
    /// # Errors
    /// As [`WallChemistry::solve`].
    pub fn solve_as(
        &self,
        formulation: Formulation,
        pressure: f64,
        bprime_g: f64,
        temperature: f64,
    ) -> Result<Bprime, ChemistryError> {
        self.at(pressure, temperature)?.solve(formulation, bprime_g)
    }

    /// The temperature \[K\] at which graphite's vapour pressure reaches `pressure` \[Pa\] and B′c
    /// becomes infinite. `None` if the species hold no carbon vapour, or too little for that.
    pub fn sublimation_temperature(&self, pressure: f64) -> Option<f64> {
        let log_vapour = |temperature| {
            let vapours = self.gases.iter().filter(|species| species.is_carbon_vapour());
            let fractions = constants(vapours, &self.graphite, [pressure, temperature, 0.0]);
            fractions.map(|(_, log_fraction, _)| log_fraction.exp()).sum::<f64>().ln()
        };
        let [low, high] = TEMPERATURE_LIMITS;
        (log_vapour(low) < 0.0 && log_vapour(high) >= 0.0)
            .then(|| bisect([low, high], |temperature| log_vapour(temperature) >= 0.0))
            // Faulty data may jump past the pressure without ever meeting it.
            .filter(|&temperature| log_vapour(temperature) < 0.1)
    }

    /// The enthalpy [J/kg] of the pyrolysis gas in equilibrium by itself, with no graphite, as gas
    /// tables give it. `None` if the species cannot make up that gas.
    pub(crate) fn pyrolysis_enthalpy(&self, pressure: f64, temperature: f64) -> Option<f64> {
        let supply = self.supply(1.0);
        let gas = |log_activity| {
            let mut isotherm =
                Isotherm::new(&self.gases, &self.graphite, [pressure, temperature, log_activity]);
            if isotherm.is_sublimed() {
                return Some(isotherm.vapour());
            }
            isotherm.solve(&supply.proportions, None, Accuracy::Checked)
        };
        // Carbon's activity is the one at which the gas neither gains nor loses carbon.
        let gains =
            |log_activity| gas(log_activity).is_none_or(|gas| supply.char_fraction(&gas) > 0.0);
        let gas = gas(bisect([-60.0, 60.0], gains))?;
        (supply.char_fraction(&gas).abs() < 1e-6).then_some(gas.enthalpy)
    }

    /// The wall at one pressure [Pa] and temperature [K], to be solved for any number of B′g.
    pub(crate) fn at(
        &self,
        pressure: f64,
        temperature: f64,
    ) -> Result<WallIsotherm<'_>, ChemistryError> {
        for (value, [low, high], name, unit) in [
            (pressure, PRESSURE_LIMITS, "pressure", "Pa"),
            (temperature, TEMPERATURE_LIMITS, "temperature", "K"),
        ] {
            if !(low..=high).contains(&value) {
                return Err(ChemistryError::OutOfRange(format!(
                    "the {name} {value} {unit} is outside the chemistry's range, {low} to {high} {unit}"
                )));
            }
        }
        let mut isotherm = self.isotherm(pressure, temperature);
        let mut sublimation = None;
        if isotherm.is_sublimed() {
            let limit = self.require_sublimation(pressure)?;
            (sublimation, isotherm) = (Some(limit), self.isotherm(pressure, limit));
        }
        self.check_fits(sublimation.unwrap_or(temperature))?;
        Ok(WallIsotherm {
            chemistry: self,
            pressure,
            temperature,
            sublimation,
            isotherm,
            last: None,
            trail: Trail::default(),
        })
    }

    pub(super) fn require_sublimation(&self, pressure: f64) -> Result<f64, ChemistryError> {
        self.sublimation_temperature(pressure).ok_or_else(|| {
            ChemistryError::Species(format!(
                "these species give graphite no sublimation point from 200 to 6000 K at \
                 {pressure:.3e} Pa, and a run's table ends there: include the carbon vapours C, C2 and C3"
            ))
        })
    }

    /// Refuses a temperature past the end of a species' fit, where its polynomial means nothing.
    pub(super) fn check_fits(&self, temperature: f64) -> Result<(), ChemistryError> {
        let mut species = self.gases.iter().chain([&self.graphite]);
        match species
            .find(|species| species.fits.iter().all(|fit| fit.upper_temperature < temperature))
        {
            Some(Species { name, .. }) => Err(ChemistryError::Species(format!(
                "the data for `{name}` end below {temperature:.0} K: extend them, or leave the species out"
            ))),
            None => Ok(()),
        }
    }

    pub(super) fn isotherm(&self, pressure: f64, temperature: f64) -> Isotherm {
        Isotherm::new(&self.gases, &self.graphite, [pressure, temperature, 0.0])
    }

    pub(super) fn supply(&self, pyrolysis_fraction: f64) -> Supply {
        let gas = self.edge.mixed(&self.pyrolysis, pyrolysis_fraction);
        Supply { proportions: Proportions::of(&gas), other_fraction: 1.0 - gas.carbon_fraction() }
    }
}

/// The lowest value in the interval, to round-off, at which `is_past` holds.
pub(super) fn bisect([mut low, mut high]: [f64; 2], is_past: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = f64::midpoint(low, high);
        if is_past(middle) { high = middle } else { low = middle }
    }
    high
}

/// The wall at one pressure and temperature. Each solve starts from those before.
pub(crate) struct WallIsotherm<'a> {
    chemistry: &'a WallChemistry,
    pressure: f64,
    temperature: f64,
    /// The sublimation temperature, if the point is past it. The isotherm is then taken there.
    sublimation: Option<f64>,
    isotherm: Isotherm,
    /// The last pyrolysis fraction, and the char fraction and wall gas found for it.
    last: Option<(f64, f64, Equilibrium)>,
    trail: Trail,
}

/// The potentials at the last three B′g above 0, latest first, with ln B′g, in which they are
/// nearly linear.
#[derive(Default)]
struct Trail([Option<(f64, Potentials)>; 3]);

impl Trail {
    fn push(&mut self, log_bprime_g: f64, potentials: Potentials) {
        self.0 = [Some((log_bprime_g, potentials)), self.0[0], self.0[1]];
    }

    /// The parabola through the trail, if `x` is about one more step along it.
    fn extrapolate(&self, x: f64) -> Option<Potentials> {
        let [(x0, at0), (x1, at1), (x2, at2)] = [self.0[0]?, self.0[1]?, self.0[2]?];
        let weight = |own: f64, a: f64, b: f64| (x - a) * (x - b) / ((own - a) * (own - b));
        let weights = [weight(x0, x1, x2), weight(x1, x0, x2), weight(x2, x0, x1)];
        (weights[1].abs() < 10.0).then(|| {
            std::array::from_fn(|e| weights[0] * at0[e] + weights[1] * at1[e] + weights[2] * at2[e])
        })
    }
}

impl WallIsotherm<'_> {
    pub fn solve(
        &mut self,
        formulation: Formulation,
        bprime_g: f64,
    ) -> Result<Bprime, ChemistryError> {
        if !bprime_g.is_finite() {
            return Err(ChemistryError::OutOfRange(format!(
                "B′g is {bprime_g}, and must be finite"
            )));
        }
        let fraction = pyrolysis_fraction(bprime_g);
        let (char_fraction, gas) = match self.last {
            Some((last, char_fraction, gas)) if last == fraction => (char_fraction, gas),
            _ if self.sublimation.is_some() => (1.0, self.isotherm.vapour()),
            _ => {
                let supply = self.chemistry.supply(fraction);
                let log = (bprime_g > 0.0).then(|| bprime_g.ln());
                let guess = log
                    .and_then(|log| self.trail.extrapolate(log))
                    .or(self.last.map(|(.., gas)| gas.potentials));
                let Self { pressure, temperature, .. } = *self;
                let gas = self.isotherm.solve(&supply.proportions, guess, Accuracy::Checked);
                let gas =
                    gas.ok_or(ChemistryError::NoEquilibrium { pressure, temperature, bprime_g })?;
                if let Some(log) = log {
                    self.trail.push(log, gas.potentials);
                }
                (supply.char_fraction(&gas), gas)
            }
        };
        self.last = Some((fraction, char_fraction, gas));
        Ok(Bprime::new(formulation, bprime_g, char_fraction, gas.enthalpy))
    }

    /// The mole fraction of each species in the gas last solved for.
    pub fn mole_fractions(&self) -> impl Iterator<Item = f64> {
        let WallChemistry { gases, graphite, .. } = self.chemistry;
        let potentials: Potentials = self.last.expect("a solve comes first").2.potentials;
        let state = [self.pressure, self.sublimation.unwrap_or(self.temperature), 0.0];
        constants(gases.iter(), graphite, state).map(move |(species, log_constant, _)| {
            let [atoms @ .., _] = species.atoms;
            (log_constant + dot(&atoms, &potentials)).exp()
        })
    }
}
