//! One property against temperature and pressure, however it was given.

use std::rc::Rc;

use crate::case::Result;
use crate::case::document::Place;
use crate::input::{Column, InputError, Table, limits};

/// The temperature [K] at which a constant `enthalpy` applies, and the elements have none.
pub(super) const REFERENCE_TEMPERATURE: f64 = 298.15;
/// The pressure [Pa] that stands for all where none is given.
pub(super) const REFERENCE_PRESSURE: f64 = 1e5;

/// A property at one pressure: linear between its temperatures, and held beyond them.
#[derive(Clone)]
pub(super) struct Curve {
    /// [Pa]
    pub pressure: f64,
    /// Ascending; at least one [K].
    pub temperatures: Vec<f64>,
    pub values: Vec<f64>,
    /// The row of each value, if they come from a table.
    pub rows: Vec<usize>,
}

impl Curve {
    pub fn at(&self, temperature: f64) -> f64 {
        let [low, high] = self.ends();
        self.extended(temperature.clamp(low, high))
    }

    /// As [`Curve::at`], but going on with the end slopes.
    pub fn extended(&self, temperature: f64) -> f64 {
        let Self { temperatures, values, .. } = self;
        let start = temperatures.partition_point(|&knot| knot <= temperature).saturating_sub(1);
        let other = if start + 1 < values.len() { start + 1 } else { start.saturating_sub(1) };
        if other == start {
            return values[start];
        }
        let slope = (values[other] - values[start]) / (temperatures[other] - temperatures[start]);
        values[start] + slope * (temperature - temperatures[start])
    }

    /// The integral over temperature [K].
    pub fn integral(&self, from: f64, to: f64) -> f64 {
        let (low, high) = (from.min(to), from.max(to));
        let first = self.temperatures.partition_point(|&knot| knot <= low);
        let within = self.temperatures[first..].iter().copied().take_while(|&knot| knot < high);
        let (_, sum) = within.chain([high]).fold((low, 0.0), |(start, sum), end| {
            (end, sum + 0.5 * (self.at(start) + self.at(end)) * (end - start))
        });
        sum * (to - from).signum()
    }

    /// [K]
    pub fn ends(&self) -> [f64; 2] {
        [self.temperatures[0], self.temperatures[self.temperatures.len() - 1]]
    }
}

/// Where a property's values were written.
pub(super) enum Origin {
    /// A number or an expression.
    Key(Place),
    Column(Rc<Table>, Column),
}

/// A property: linear in ln p between its curves, of which the end ones hold beyond them.
pub(super) struct Values {
    pub name: &'static str,
    /// In ascending pressure; at least one.
    pub curves: Vec<Curve>,
    /// A factor on all of them.
    pub scale: f64,
    pub origin: Origin,
}

impl Values {
    pub fn constant(name: &'static str, value: f64, place: &Place) -> Self {
        let curve = Curve {
            pressure: REFERENCE_PRESSURE,
            temperatures: vec![REFERENCE_TEMPERATURE],
            values: vec![value],
            rows: Vec::new(),
        };
        Self { name, curves: vec![curve], scale: 1.0, origin: Origin::Key(place.clone()) }
    }

    pub fn at(&self, temperature: f64, pressure: f64) -> f64 {
        self.mixed(pressure, |curve| curve.at(temperature))
    }

    /// What `value` makes of the curves, at a `pressure` [Pa] and scaled.
    pub fn mixed(&self, pressure: f64, value: impl Fn(&Curve) -> f64) -> f64 {
        let above = self.curves.partition_point(|curve| curve.pressure <= pressure);
        let low = &self.curves[above.saturating_sub(1)];
        let Some(high) = self.curves.get(above).filter(|_| above > 0) else {
            return self.scale * value(low);
        };
        let share = (pressure / low.pressure).ln() / (high.pressure / low.pressure).ln();
        self.scale * ((1.0 - share) * value(low) + share * value(high))
    }

    /// The curve whose pressure is nearest to `pressure` [Pa].
    pub fn nearest_curve(&self, pressure: f64) -> &Curve {
        let distance = |curve: &&Curve| (curve.pressure / pressure).ln().abs();
        let nearest = self.curves.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        nearest.unwrap_or(&self.curves[0])
    }

    pub fn is_column(&self) -> bool {
        matches!(self.origin, Origin::Column(..))
    }

    /// The curves that vary with temperature.
    fn varying(&self) -> impl Iterator<Item = &Curve> {
        self.curves.iter().filter(|curve| curve.temperatures.len() > 1)
    }

    /// The temperatures [K] that every curve covers. A constant covers all.
    pub fn covered(&self) -> [f64; 2] {
        let ends = self.varying().map(Curve::ends);
        ends.fold([0.0, f64::INFINITY], |[a, b], [low, high]| [a.max(low), b.min(high)])
    }

    /// The temperatures [K] that any curve reaches, unless the property is constant in them.
    pub fn reach(&self) -> Option<[f64; 2]> {
        self.varying().map(Curve::ends).reduce(|[a, b], [low, high]| [a.min(low), b.max(high)])
    }

    /// An error that points at one value of a `curve`, or at the key that gives them all.
    pub fn error(&self, curve: &Curve, index: usize, message: impl Into<String>) -> InputError {
        match &self.origin {
            Origin::Key(place) => place.error(message),
            Origin::Column(table, column) => table.error(curve.rows[index], *column, message),
        }
    }
}

/// The pressures and temperatures at which a table holds several properties without loss.
pub(super) struct Knots {
    /// Ascending; at least one [Pa].
    pub pressures: Vec<f64>,
    /// Ascending; at least one [K].
    pub temperatures: Vec<f64>,
}

impl Knots {
    pub fn of(properties: &[&Values]) -> Result<Self> {
        let ascending = |mut all: Vec<f64>, default| {
            all.extend(all.is_empty().then_some(default));
            all.sort_by(f64::total_cmp);
            all.dedup();
            all
        };
        let curves =
            properties.iter().filter(|one| one.curves.len() > 1).flat_map(|one| &one.curves);
        let first = &properties[0].curves[0];
        let pressures = ascending(curves.map(|curve| curve.pressure).collect(), first.pressure);
        let knots = properties.iter().flat_map(|one| one.varying()).flat_map(|c| &c.temperatures);
        let temperatures = ascending(knots.copied().collect(), REFERENCE_TEMPERATURE);
        let count = pressures.len() as f64 * temperatures.len() as f64;
        limits::check(count, limits::MAX_TABLE_ROWS, "pairs of a pressure and a temperature")
            .map_err(|error| properties[0].error(first, 0, error.message()))?;
        Ok(Self { pressures, temperatures })
    }
}
