//! A B′ table in pictures: B′c and h_w against temperature.

use super::grid::BprimeGrid;
use crate::plot::{Axis, Chart, Figure, Line};

/// As many rows of charts as fit a page.
const MAX_PRESSURES: usize = 4;
/// A table with more values of B′g than these is drawn at the nearest to each.
const TYPICAL_BPRIME_GS: [f64; 7] = [-10.0, -1.0, 0.0, 0.1, 0.5, 2.0, 10.0];
/// From well below the oxidation plateau to well into sublimation.
const SHOWN_BPRIME_C: [f64; 2] = [1e-3, 1e2];

impl BprimeGrid {
    /// An SVG figure with a row for each of a few pressures, and a curve for each of a few B′g.
    pub fn svg(&self) -> String {
        let count = self.axes.pressures.len();
        let rows = count.min(MAX_PRESSURES);
        let pressures = (0..rows).map(|row| row * (count - 1) / (rows - 1).max(1));
        Figure::new(2, pressures.flat_map(|pressure| self.charts(pressure))).svg()
    }

    fn charts(&self, pressure: usize) -> [Chart; 2] {
        let temperatures = &self.axes.temperatures;
        let chart = |axis: Axis, value: &dyn Fn(&[f64]) -> f64| {
            let curves = self.shown_bprime_gs().into_iter().enumerate().map(|(series, j)| {
                let points = temperatures
                    .iter()
                    .enumerate()
                    .map(|(k, &t)| [t, value(self.row(pressure, j, k))]);
                let label = format!("B′g = {}", self.axes.bprime_gs[j]).replace('-', "−");
                Line::new(points).series(series).label(label)
            });
            let span = [temperatures[0], temperatures[temperatures.len() - 1]];
            Chart::new(Axis::linear("Wall temperature (K)").range(span), axis)
                .title(format!("{} Pa", self.axes.pressures[pressure]))
                .lines(curves)
        };
        let unless_capped =
            |row: &[f64], value: f64| if row[0] < self.cap { value } else { f64::NAN };
        [
            chart(Axis::logarithmic("B′c").range(SHOWN_BPRIME_C), &|row| {
                unless_capped(row, row[0])
            }),
            chart(Axis::linear("Wall enthalpy (MJ/kg)"), &|row| unless_capped(row, row[1] / 1e6)),
        ]
    }

    fn shown_bprime_gs(&self) -> Vec<usize> {
        let axis = &self.axes.bprime_gs;
        if axis.len() <= TYPICAL_BPRIME_GS.len() {
            return (0..axis.len()).collect();
        }
        let nearest = |wanted: f64| {
            (0..axis.len())
                .min_by(|&a, &b| (axis[a] - wanted).abs().total_cmp(&(axis[b] - wanted).abs()))
        };
        let mut shown: Vec<usize> = TYPICAL_BPRIME_GS.into_iter().filter_map(nearest).collect();
        shown.dedup();
        shown
    }
}
