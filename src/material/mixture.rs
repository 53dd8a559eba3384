//! The solid's properties, between its virgin and its charred state.

use std::ops::{Add, Mul, Sub};

use super::axis::Axis;
use super::solid::{Solid, SolidTable};
use crate::dual::{Dual, Slopes};
use crate::lanes::{LANES, Real};

/// One state's properties over an interval of temperature, as polynomials in T − start.
#[derive(Clone, Copy, Debug)]
struct Piece {
    /// ρ h [J/m³]
    energy: [f64; 3],
    conductivity: [[f64; 2]; 2],
    emissivity: [f64; 2],
}

impl Piece {
    /// One for each interval between `bounds` [K], none of which holds a row of the `table`.
    fn all(solid: &Solid, table: &SolidTable, bounds: &[f64]) -> Vec<Self> {
        let mut enthalpy = table.enthalpy(solid.reference_enthalpy, bounds[0]);
        let piece = |ends: &[f64]| {
            let (low, high) = (table.row_at(ends[0]), table.row_at(ends[1]));
            let line = |low: f64, high: f64| [low, (high - low) / (ends[1] - ends[0])];
            let [heat_capacity, slope] = line(low.heat_capacity, high.heat_capacity);
            let energy = [enthalpy, heat_capacity, 0.5 * slope].times(solid.density);
            enthalpy += table.heat_between(ends[0], ends[1]);
            Self {
                energy,
                conductivity: [0, 1].map(|i| line(low.conductivity[i], high.conductivity[i])),
                emissivity: line(low.emissivity, high.emissivity),
            }
        };
        bounds.windows(2).map(piece).collect()
    }

    /// The same at a `pressure` [Pa], between the solid's tables.
    fn all_at(solid: &Solid, pressure: f64, bounds: &[f64]) -> Vec<Self> {
        let above = solid.tables.partition_point(|table| table.pressure <= pressure);
        let [low, high] = [above.max(1) - 1, above.min(solid.tables.len() - 1)];
        let mut pieces = Self::all(solid, &solid.tables[low], bounds);
        if high > low {
            let [from, to] = [low, high].map(|table| solid.tables[table].pressure);
            let share = (pressure / from).ln() / (to / from).ln();
            let others = Self::all(solid, &solid.tables[high], bounds);
            pieces.iter_mut().zip(others).for_each(|(piece, other)| piece.approach(&other, share));
        }
        pieces
    }

    fn approach(&mut self, other: &Self, share: f64) {
        fn between<S: Slopes>(from: S, to: S, share: f64) -> S {
            from.times(1.0 - share).plus(to.times(share))
        }
        self.energy = between(self.energy, other.energy, share);
        self.conductivity = between(self.conductivity, other.conductivity, share);
        self.emissivity = between(self.emissivity, other.emissivity, share);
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
/// density, porosity, permeability and tortuosity by τ. An inert solid is a mixture of one state
/// with itself.
#[derive(Clone, Debug)]
pub(crate) struct Mixture {
    pub virgin: Solid,
    pub char: Solid,
    temperatures: Axis,
    /// ln p of the tables; empty if no property depends on pressure.
    log_pressures: Vec<f64>,
    /// For each pressure, one for each interval of temperature.
    segments: Vec<Segment>,
}

/// A [`Mixture`] at one temperature and pressure.
#[derive(Clone, Copy)]
pub(crate) struct MixtureState<'a, S, R = f64> {
    mixture: &'a Mixture,
    segments: Segments<'a>,
    /// T less the segment's start [K].
    rise: Dual<S, R>,
    /// The segment at the next pressure, and the share of the way to it.
    next: Option<(Segments<'a>, Dual<S, R>)>,
}

/// One for each lane.
type Segments<'a> = [&'a Segment; LANES];

impl Mixture {
    pub fn new(virgin: Solid, char: Solid) -> Self {
        let ascending = |mut values: Vec<f64>| {
            values.sort_by(f64::total_cmp);
            values.dedup();
            values
        };
        let rows = virgin.tables.iter().chain(&char.tables).flat_map(|table| &table.rows);
        let knots = ascending(rows.map(|row| row.temperature).collect());
        let varying = [&virgin.tables, &char.tables].into_iter().filter(|tables| tables.len() > 1);
        let pressures = ascending(varying.flatten().map(|table| table.pressure).collect());
        // The two outer segments are constant in all but enthalpy, so any length describes them.
        let bounds = [&[knots[0] - 1.0][..], &knots, &[knots[knots.len() - 1] + 1.0]].concat();
        let mut segments = Vec::new();
        for &pressure in if pressures.is_empty() { &[0.0][..] } else { &pressures } {
            let [virgin, char] =
                [&virgin, &char].map(|solid| Piece::all_at(solid, pressure, &bounds));
            let pieces = bounds.iter().zip(virgin).zip(char);
            segments.extend(pieces.map(|((&start, virgin), char)| Segment { start, virgin, char }));
        }
        let log_pressures = pressures.into_iter().map(f64::ln).collect();
        Self { virgin, char, temperatures: Axis::new(&knots), log_pressures, segments }
    }

    /// The temperatures [K] that the data of both states cover.
    pub fn temperature_range(&self) -> [f64; 2] {
        let (virgin, char) = (self.virgin.temperature_range, self.char.temperature_range);
        [virgin[0].max(char[0]), virgin[1].min(char[1])]
    }

    /// ρ_s [kg/m³]
    #[inline(always)]
    pub fn density<R: Real>(&self, progress: R) -> R {
        by_progress(self.virgin.density, self.char.density, progress)
    }

    /// ε
    #[inline(always)]
    pub fn porosity<R: Real>(&self, progress: R) -> R {
        by_progress(self.virgin.porosity, self.char.porosity, progress)
    }

    /// The same, at a progress that has derivatives.
    #[inline(always)]
    pub fn changing_porosity<R: Real, S: Slopes<R>>(&self, progress: Dual<S, R>) -> Dual<S, R> {
        let slope = self.char.porosity - self.virgin.porosity;
        progress.chain([self.porosity(progress.value), slope.into()])
    }

    /// K along the material's two directions [m²].
    #[inline(always)]
    pub fn permeability<R: Real>(&self, progress: R) -> [R; 2] {
        let (virgin, char) = (self.virgin.permeability, self.char.permeability);
        [by_progress(virgin[0], char[0], progress), by_progress(virgin[1], char[1], progress)]
    }

    /// η
    #[inline(always)]
    pub fn tortuosity<R: Real>(&self, progress: R) -> R {
        by_progress(self.virgin.tortuosity, self.char.tortuosity, progress)
    }

    /// 1 − y_v
    #[inline(always)]
    fn char_mass_fraction<R: Real>(&self, progress: R) -> R {
        progress * self.char.density / self.density(progress)
    }

    /// At a temperature [K] and a pressure [Pa].
    #[inline(always)]
    pub fn at<R: Real, S: Slopes<R>>(
        &self,
        temperature: Dual<S, R>,
        pressure: Dual<S, R>,
    ) -> MixtureState<'_, S, R> {
        let intervals = self.temperatures.intervals(temperature.value);
        let (mut segments, mut next) = (R::each(|lane| &self.segments[intervals[lane]]), None);
        if !self.log_pressures.is_empty() {
            let found =
                R::each(|lane| self.between_pressures(intervals[lane], pressure.value.lane(lane)));
            segments = R::each(|lane| found[lane].0);
            next = Some((
                R::each(|lane| found[lane].1),
                pressure.chain(R::gather(|lane| found[lane].2)),
            ));
        }
        let rise = temperature - R::of(|lane| segments[lane].start);
        MixtureState { mixture: self, segments, rise, next }
    }

    /// The segments on either side of `pressure`, and the share of the way between them with its slope.
    #[inline(never)]
    fn between_pressures(&self, interval: usize, pressure: f64) -> (&Segment, &Segment, [f64; 2]) {
        let (knots, log) = (&self.log_pressures, pressure.ln());
        let high = knots.partition_point(|&knot| knot <= log).clamp(1, knots.len() - 1);
        let width = knots[high] - knots[high - 1];
        let share = (log - knots[high - 1]) / width;
        let slope = if (0.0..=1.0).contains(&share) { 1.0 / (width * pressure) } else { 0.0 };
        let at =
            |level: usize| &self.segments[level * (self.segments.len() / knots.len()) + interval];
        (at(high - 1), at(high), [share.clamp(0.0, 1.0), slope])
    }
}

impl<R: Real, S: Slopes<R>> MixtureState<'_, S, R> {
    /// ρ_s h_s [J/m³]
    #[inline(always)]
    pub fn energy(&self, progress: R) -> Dual<S, R> {
        self.property(
            #[inline(always)]
            |segments| {
                let [virgin, char] = self.energies(segments);
                self.rise
                    .chain([mix(virgin[0], char[0], progress), mix(virgin[1], char[1], progress)])
            },
        )
    }

    /// The same, at a progress that has derivatives.
    #[inline(always)]
    pub fn changing_energy(&self, progress: Dual<S, R>) -> Dual<S, R> {
        let by_progress = self.property(
            #[inline(always)]
            |segments| {
                let [virgin, char] = self.energies(segments);
                Dual::constant(char[0] - virgin[0])
            },
        );
        self.energy(progress.value).varying_with(progress, by_progress.value)
    }

    /// k along the material's two directions [W/m K].
    #[inline(always)]
    pub fn conductivity(&self, progress: R) -> [Dual<S, R>; 2] {
        [
            self.by_mass(progress, |piece| piece.conductivity[0]),
            self.by_mass(progress, |piece| piece.conductivity[1]),
        ]
    }

    #[inline(always)]
    pub fn emissivity(&self, progress: R) -> Dual<S, R> {
        self.by_mass(progress, |piece| piece.emissivity)
    }

    /// ρ h and its slope by temperature, of the virgin solid and of the char.
    #[inline(always)]
    fn energies(&self, segments: Segments) -> [[R; 2]; 2] {
        let rise = self.rise.value;
        [
            parabola(rise, R::gather(|lane| segments[lane].virgin.energy)),
            parabola(rise, R::gather(|lane| segments[lane].char.energy)),
        ]
    }

    /// A property that is a `line` in temperature in each state, and mixes by mass.
    #[inline(always)]
    fn by_mass(&self, progress: R, line: impl Fn(&Piece) -> [f64; 2]) -> Dual<S, R> {
        let share = self.mixture.char_mass_fraction(progress);
        self.property(
            #[inline(always)]
            |segments| {
                let virgin = R::gather(|lane| line(&segments[lane].virgin));
                let char = R::gather(|lane| line(&segments[lane].char));
                self.rise * mix(virgin[1], char[1], share) + mix(virgin[0], char[0], share)
            },
        )
    }

    #[inline(always)]
    fn property(&self, of: impl Fn(Segments) -> Dual<S, R>) -> Dual<S, R> {
        let low = of(self.segments);
        match self.next {
            None => low,
            Some((next, share)) => mix(low, of(next), share),
        }
    }
}

/// a + b x + c x², and its slope.
#[inline(always)]
fn parabola<R: Real>(x: R, [a, b, c]: [R; 3]) -> [R; 2] {
    [a + x * (b + x * c), b + x * c * 2.0]
}

#[inline(always)]
fn by_progress<R: Real>(virgin: f64, char: f64, progress: R) -> R {
    progress * (char - virgin) + virgin
}

/// The value that is `share` of the way from `from` to `to`.
#[inline(always)]
fn mix<T>(from: T, to: T, share: T) -> T
where
    T: Copy + Add<Output = T> + Sub<Output = T> + Mul<Output = T>,
{
    from + (to - from) * share
}
