//! The solid's properties, between its virgin and its charred state.

use super::axis::Axis;

/// The solid in one state, virgin or char.
///
/// Pairs of conductivities and permeabilities are along the material's first and second direction.
#[derive(Clone, Debug)]
pub(crate) struct Solid {
    /// Mass of solid per volume of material [kg/m³].
    pub density: f64,
    pub porosity: f64,
    /// [m²]
    pub permeability: [f64; 2],
    /// At least one row, in ascending temperature. The end rows hold outside the table.
    pub rows: Vec<SolidRow>,
    /// One temperature [K] and the enthalpy there [J/kg], formation included.
    pub reference_enthalpy: [f64; 2],
}

/// The solid's properties at one temperature.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SolidRow {
    /// [K]
    pub temperature: f64,
    /// [J/kg K]
    pub heat_capacity: f64,
    /// [W/m K]
    pub conductivity: [f64; 2],
    pub emissivity: f64,
}

impl Solid {
    /// The properties at `temperature`, linear between rows.
    fn row_at(&self, temperature: f64) -> SolidRow {
        let above = self.rows.partition_point(|row| row.temperature <= temperature);
        let low = self.rows[above.saturating_sub(1)];
        let high = self.rows[above.min(self.rows.len() - 1)];
        let span = high.temperature - low.temperature;
        let share = if span > 0.0 { (temperature - low.temperature) / span } else { 0.0 };
        let between = |low: f64, high: f64| low + share * (high - low);
        SolidRow {
            temperature,
            heat_capacity: between(low.heat_capacity, high.heat_capacity),
            conductivity: [0, 1].map(|i| between(low.conductivity[i], high.conductivity[i])),
            emissivity: between(low.emissivity, high.emissivity),
        }
    }

    /// ∫ c_p dT [J/kg] from `from` to `to`, with no row between them.
    fn heat_between(&self, from: f64, to: f64) -> f64 {
        0.5 * (self.row_at(from).heat_capacity + self.row_at(to).heat_capacity) * (to - from)
    }

    /// The enthalpy [J/kg]: the exact integral of the heat capacity from the reference point.
    pub fn enthalpy(&self, temperature: f64) -> f64 {
        let [reference, enthalpy] = self.reference_enthalpy;
        let (low, high) = (reference.min(temperature), reference.max(temperature));
        let knots = self.rows.iter().map(|row| row.temperature).filter(|&t| low < t && t < high);
        let (_, heat) = knots
            .chain([high])
            .fold((low, 0.0), |(from, heat), to| (to, heat + self.heat_between(from, to)));
        enthalpy + (temperature - reference).signum() * heat
    }
}

/// One state's properties over an interval of temperature, as polynomials in T − start.
#[derive(Clone, Copy, Debug)]
struct Piece {
    /// ρ h [J/m³]
    energy: [f64; 3],
    conductivity: [[f64; 2]; 2],
    emissivity: [f64; 2],
}

impl Piece {
    fn new(solid: &Solid, start: f64, end: f64, start_enthalpy: f64) -> Self {
        let (low, high) = (solid.row_at(start), solid.row_at(end));
        let line = |low: f64, high: f64| [low, (high - low) / (end - start)];
        let [heat_capacity, slope] = line(low.heat_capacity, high.heat_capacity);
        Self {
            energy: [start_enthalpy, heat_capacity, 0.5 * slope].map(|c| solid.density * c),
            conductivity: [0, 1].map(|i| line(low.conductivity[i], high.conductivity[i])),
            emissivity: line(low.emissivity, high.emissivity),
        }
    }

    #[inline]
    fn energy(&self, rise: f64) -> [f64; 2] {
        let [a, b, c] = self.energy;
        [a + rise * (b + rise * c), b + 2.0 * rise * c]
    }
}

#[derive(Clone, Copy, Debug)]
struct Segment {
    start: f64,
    virgin: Piece,
    char: Piece,
}

/// The virgin and the charred solid, mixed by the progress τ.
///
/// Enthalpy, conductivity and emissivity mix by the virgin mass fraction y_v = (1 − τ) ρ_v/ρ_s;
/// density, porosity and permeability by τ. An inert solid is a mixture of one state with itself.
#[derive(Clone, Debug)]
pub(crate) struct Mixture {
    pub virgin: Solid,
    pub char: Solid,
    axis: Axis,
    segments: Vec<Segment>,
}

/// A [`Mixture`] at one temperature. Its pairs are a value and its derivative by temperature.
#[derive(Clone, Copy)]
pub(crate) struct HeatedMixture<'a> {
    segment: &'a Segment,
    rise: f64,
}

impl Mixture {
    pub fn new(virgin: Solid, char: Solid) -> Self {
        let mut knots: Vec<f64> =
            virgin.rows.iter().chain(&char.rows).map(|row| row.temperature).collect();
        knots.sort_by(f64::total_cmp);
        knots.dedup();
        // The two outer segments are constant in all but enthalpy, so any length describes them.
        let bounds = [&[knots[0] - 1.0][..], &knots, &[knots[knots.len() - 1] + 1.0]].concat();
        let mut enthalpy = [virgin.enthalpy(bounds[0]), char.enthalpy(bounds[0])];
        let segments = bounds
            .windows(2)
            .map(|pair| {
                let [virgin, char] = [(&virgin, 0), (&char, 1)].map(|(solid, state)| {
                    let piece = Piece::new(solid, pair[0], pair[1], enthalpy[state]);
                    enthalpy[state] += solid.heat_between(pair[0], pair[1]);
                    piece
                });
                Segment { start: pair[0], virgin, char }
            })
            .collect();
        Self { virgin, char, axis: Axis::new(&knots), segments }
    }

    /// The temperatures [K] that both states' tables cover. A single row covers them all.
    pub fn temperature_range(&self) -> [f64; 2] {
        let [virgin, char] = [&self.virgin, &self.char].map(|solid| match &solid.rows[..] {
            [first, .., last] => [first.temperature, last.temperature],
            _ => [0.0, f64::INFINITY],
        });
        [virgin[0].max(char[0]), virgin[1].min(char[1])]
    }

    /// ρ_s [kg/m³]
    #[inline]
    pub fn density(&self, progress: f64) -> f64 {
        mix(self.virgin.density, self.char.density, progress)
    }

    #[inline]
    pub fn porosity(&self, progress: f64) -> f64 {
        mix(self.virgin.porosity, self.char.porosity, progress)
    }

    /// Along the material's two directions [m²].
    #[inline]
    pub fn permeability(&self, progress: f64) -> [f64; 2] {
        let (virgin, char) = (self.virgin.permeability, self.char.permeability);
        [mix(virgin[0], char[0], progress), mix(virgin[1], char[1], progress)]
    }

    /// 1 − y_v
    #[inline]
    pub fn char_mass_fraction(&self, progress: f64) -> f64 {
        progress * self.char.density / self.density(progress)
    }

    #[inline]
    pub fn at(&self, temperature: f64) -> HeatedMixture<'_> {
        let segment = &self.segments[self.axis.interval(temperature)];
        HeatedMixture { segment, rise: temperature - segment.start }
    }
}

impl HeatedMixture<'_> {
    /// ρ_s h_s [J/m³], its derivative by temperature, and its derivative by progress.
    #[inline]
    pub fn energy(&self, progress: f64) -> [f64; 3] {
        let virgin = self.segment.virgin.energy(self.rise);
        let char = self.segment.char.energy(self.rise);
        [mix(virgin[0], char[0], progress), mix(virgin[1], char[1], progress), char[0] - virgin[0]]
    }

    /// k [W/m K] along the material's first (0) or second (1) direction.
    #[inline]
    pub fn conductivity(&self, direction: usize, char_mass_fraction: f64) -> [f64; 2] {
        let Segment { virgin, char, .. } = self.segment;
        self.line(virgin.conductivity[direction], char.conductivity[direction], char_mass_fraction)
    }

    pub fn emissivity(&self, char_mass_fraction: f64) -> [f64; 2] {
        self.line(self.segment.virgin.emissivity, self.segment.char.emissivity, char_mass_fraction)
    }

    #[inline]
    fn line(&self, virgin: [f64; 2], char: [f64; 2], share: f64) -> [f64; 2] {
        let slope = mix(virgin[1], char[1], share);
        [mix(virgin[0], char[0], share) + self.rise * slope, slope]
    }
}

#[inline]
fn mix(virgin: f64, char: f64, share: f64) -> f64 {
    virgin + share * (char - virgin)
}
