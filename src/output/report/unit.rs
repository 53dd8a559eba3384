//! Multiples of SI units that keep the numbers on an axis short.

use crate::plot::{extent, significant};

/// A unit with its prefix.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Unit {
    prefix: &'static str,
    symbol: &'static str,
    /// In the SI unit.
    size: f64,
}

impl Unit {
    /// The multiple of the SI unit `symbol` in which the largest of `values` reads 2 to 2000.
    pub fn fitting(symbol: &'static str, values: impl IntoIterator<Item = f64>) -> Self {
        let [low, high] = extent(values);
        let prefixes = [("G", 1e9), ("M", 1e6), ("k", 1e3)];
        let fits = |&(_, size): &(&str, f64)| high.max(-low) >= 2.0 * size;
        let (prefix, size) = prefixes.into_iter().find(fits).unwrap_or(("", 1.0));
        Self { prefix, symbol, size }
    }

    /// For lengths up to `largest` [m]. Millimetres, the field's own unit, serve as far as they can.
    pub fn length(largest: f64) -> Self {
        let (prefix, size) = match largest {
            2.0.. => ("", 1.0),
            1e-12..1e-5 => ("µ", 1e-6),
            _ => ("m", 1e-3),
        };
        Self { prefix, symbol: "m", size }
    }

    /// For speeds of recession up to `largest` [m/s].
    pub fn speed(largest: f64) -> Self {
        Self { symbol: "m/s", ..Self::length(largest) }
    }

    /// An SI value in this unit.
    pub fn of(self, value: f64) -> f64 {
        value / self.size
    }

    pub fn label(self, quantity: &str) -> String {
        format!("{quantity} ({}{})", self.prefix, self.symbol)
    }

    /// An SI value in words.
    pub fn text(self, value: f64) -> String {
        format!("{} {}{}", significant(self.of(value), 4), self.prefix, self.symbol)
    }
}
