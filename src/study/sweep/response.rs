//! The results that a sweep's report shows, point by point.

use super::EndedRuns;
use super::row::Results;
use crate::output::report::Unit;
use crate::plot::extent;
use crate::study::compare::FORMULATIONS;

/// The figures of more probes than this would make the page too heavy.
pub(super) const MOST_PROBES: usize = 12;

/// One result over all the points.
pub(super) struct Response {
    /// With its unit.
    pub label: String,
    /// One, or one for each formulation.
    pub series: Vec<Series>,
}

pub(super) struct Series {
    /// Empty unless the formulations are compared.
    pub formulation: &'static str,
    /// For each point; NaN unless its run is done.
    pub values: Vec<f64>,
}

impl Response {
    /// Those that some run has, less the recession of a wall that never moves.
    pub fn all(ended: &EndedRuns) -> Vec<Self> {
        let mut recession = Self::new(ended, "", |results| Some(results.wall?.recession));
        let deepest = recession.range()[1];
        let unit = Unit::length(deepest);
        recession.label = unit.label("Recession");
        let depths = recession.series.iter_mut().flat_map(|series| &mut series.values);
        depths.for_each(|depth| *depth = unit.of(*depth));

        let wall = Self::new(ended, "Peak wall temperature (K)", |results| {
            Some(results.wall?.peak_temperature)
        });
        let probes = ended.plan.probes.iter().take(MOST_PROBES).enumerate().map(|(i, name)| {
            let label = format!("Peak at {name} (K)");
            Self::new(ended, &label, |results| results.probe_peaks.get(i).copied())
        });
        let all = (deepest > 0.0).then_some(recession).into_iter().chain([wall]).chain(probes);
        all.filter(Self::is_known).collect()
    }

    /// Extended over classical recession, if the formulations are compared.
    pub fn ratio(ended: &EndedRuns) -> Option<Self> {
        let design = ended.design();
        let points = 0..design.compare.then(|| design.points())?;
        let values = points.map(|p| ended.recession_ratio(p).unwrap_or(f64::NAN)).collect();
        let series = vec![Series { formulation: "", values }];
        Some(Self { label: "Recession, extended / classical".into(), series })
            .filter(Self::is_known)
    }

    fn new(ended: &EndedRuns, label: &str, read: impl Fn(&Results) -> Option<f64>) -> Self {
        let design = ended.design();
        let each = design.runs_per_point();
        let series = |side: usize| {
            let value = |point: usize| read(ended.rows.get(&(point * each + side))?.finished()?);
            Series {
                formulation: if design.compare { FORMULATIONS[side].1 } else { "" },
                values: (0..design.points()).map(|p| value(p).unwrap_or(f64::NAN)).collect(),
            }
        };
        Self { label: label.into(), series: (0..each).map(series).collect() }
    }

    fn values(&self) -> impl Iterator<Item = f64> {
        self.series.iter().flat_map(|series| series.values.iter().copied())
    }

    fn is_known(&self) -> bool {
        self.values().any(f64::is_finite)
    }

    pub fn range(&self) -> [f64; 2] {
        extent(self.values())
    }

    /// What one of its series is called.
    pub fn name(&self, series: &Series) -> String {
        match series.formulation {
            "" => self.label.clone(),
            formulation => format!("{}, {formulation}", self.label),
        }
    }
}
