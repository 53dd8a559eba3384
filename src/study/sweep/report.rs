//! A sweep's `report.html`.

use super::response::{MOST_PROBES, Response};
use super::statistics::percentile;
use super::{Design, Distribution, EndedRuns, Input, Range, Value, figures};
use crate::output::report;
use crate::output::{Folder, WriteError};
use crate::plot::{Chart, ColourScale, Figure, Page, contour_levels, significant};

const RATIO: &str = "recession-ratio";
const RESULTS: &str = "results";
const CURVES: &str = "curves";

/// A family has no more curves than there are colours.
const MOST_CURVES: usize = 7;
/// More charts than this would make the page too heavy.
const MOST_CHARTS: usize = 60;
/// A longer list is shown by its ends.
const LISTED_VALUES: usize = 12;

pub(super) fn remove(folder: &Folder) -> Result<(), WriteError> {
    report::discard(folder, &[RATIO, RESULTS, CURVES])
}

pub(super) fn write(folder: &Folder, ended: &EndedRuns) -> Result<(), WriteError> {
    report::save(folder, &page(ended))
}

pub(super) fn page(ended: &EndedRuns) -> Page {
    let design = ended.design();
    let mut page = Page::new(&format!("A sweep of “{}”", ended.title()));
    let kind = design.sampling.map_or("A grid".into(), |sampling| {
        format!("A Latin hypercube with seed {}", sampling.seed)
    });
    let formulations = if design.compare { ", in both formulations" } else { "" };
    page.paragraph(&format!(
        "{kind}{formulations}, by wedge-sim {}: {}. Tables and figures count only the runs that \
         are done. Recession is that of the history point. sweep.csv has every run.",
        ended.plan.version,
        ended.tally()
    ));
    page.warnings(&ended.remarks());
    page.table(["Input", "Values"], design.inputs.iter().map(|i| [i.key.clone(), describe(i)]));
    if let [header, rows @ ..] = &overview(ended)[..] {
        page.table(header, rows);
    }
    if design.points() > 1 {
        add_figures(&mut page, ended);
    }
    page
}

fn add_figures(page: &mut Page, ended: &EndedRuns) {
    let design = ended.design();
    if let Some(ratio) = Response::ratio(ended) {
        page.heading("Extended against classical");
        add_figure(page, RATIO, ended, &[ratio], ratio_scale);
    }
    let responses = Response::all(ended);
    if !responses.is_empty() {
        page.heading("Results");
        if ended.plan.probes.len() > MOST_PROBES {
            page.paragraph(&format!("Only the first {MOST_PROBES} probes are shown."));
        }
        add_figure(page, RESULTS, ended, &responses, plain_scale);
        if let Some(inputs) = figures::map_inputs(design).and_then(|_| family_inputs(design)) {
            let charts = responses.iter().flat_map(|r| figures::families(design, r, inputs));
            page.figure(CURVES, &Figure::new(2, charts), "The same results as curves.");
        }
    }
}

/// A header and a row for each result, with its range or its percentiles; nothing if no run is done.
pub(crate) fn overview(ended: &EndedRuns) -> Vec<Vec<String>> {
    let shares: &[(&str, f64)] = match ended.design().sampling {
        Some(_) => &[("Least", 0.0), ("5%", 0.05), ("50%", 0.5), ("95%", 0.95), ("Greatest", 1.0)],
        None => &[("Least", 0.0), ("Greatest", 1.0)],
    };
    let mut table = Vec::new();
    for response in Response::ratio(ended).into_iter().chain(Response::all(ended)) {
        for series in &response.series {
            let mut known = Vec::from_iter(series.values.iter().copied().filter(|v| v.is_finite()));
            known.sort_by(f64::total_cmp);
            let cells = shares.iter().map(|share| significant(percentile(&known, share.1), 4));
            table.push([response.name(series)].into_iter().chain(cells).collect());
        }
    }
    if !table.is_empty() {
        let header = ["Result"].into_iter().chain(shares.iter().map(|share| share.0));
        table.insert(0, header.map(String::from).collect());
    }
    table
}

fn describe(input: &Input) -> String {
    let number = Value::Number;
    match input.range {
        Range::Listed(ref values) if values.len() > LISTED_VALUES => {
            let count = values.len();
            format!("{}, {}, …, {} ({count} values)", values[0], values[1], values[count - 1])
        }
        Range::Listed(ref values) => Vec::from_iter(values.iter().map(Value::to_string)).join(", "),
        Range::Sampled(Distribution::Uniform { low, high }) => {
            format!("uniform from {} to {}", number(low), number(high))
        }
        Range::Sampled(Distribution::LogUniform { low, high }) => {
            format!("log-uniform from {} to {}", number(low), number(high))
        }
        Range::Sampled(Distribution::Normal { mean, deviation }) => {
            format!("normal, with mean {} and deviation {}", number(mean), number(deviation))
        }
    }
}

/// For a grid over two inputs: a numeric one to go along x, and one with few values for the curves.
fn family_inputs(design: &Design) -> Option<[usize; 2]> {
    let [first, second] = figures::varied_inputs(design).try_into().ok()?;
    let curves = |&[_, by]: &[usize; 2]| design.inputs[by].listed().len();
    let fits = |inputs: &[usize; 2]| {
        figures::is_numeric(&design.inputs[inputs[0]]) && curves(inputs) <= MOST_CURVES
    };
    [[first, second], [second, first]].into_iter().filter(fits).min_by_key(curves)
}

fn plain_scale(response: &Response) -> (ColourScale, Vec<f64>) {
    (ColourScale::sequential(&response.label, response.range()), contour_levels(response.range()))
}

/// Even contours of a ratio that goes far from 1 would not show where it begins to.
fn ratio_scale(ratio: &Response) -> (ColourScale, Vec<f64>) {
    let widening = [0.5, 0.9, 1.01, 1.1, 1.5, 2.0, 3.0, 5.0, 10.0, 20.0, 50.0];
    let range = ratio.range();
    let contours = if range[1] > 1.5 { widening.into() } else { contour_levels(range) };
    (ColourScale::diverging(&ratio.label, range, 1.0), contours)
}

/// Adds the kind of figure that suits the design. `scale` gives a map its colours and contours.
fn add_figure(
    page: &mut Page,
    name: &str,
    ended: &EndedRuns,
    responses: &[Response],
    scale: fn(&Response) -> (ColourScale, Vec<f64>),
) {
    let design = ended.design();
    let draw = |charts: &dyn Fn(&Response) -> Vec<Chart>| {
        Figure::new(2, responses.iter().flat_map(charts).take(MOST_CHARTS))
    };
    let (figure, caption) = if design.sampling.is_some() {
        let caption = "The spread of the samples, and the inputs in order of their influence. The \
                       square of a coefficient is about the share of the variance that its input \
                       causes. An R² well below 1 means that the ranking misses something.";
        (draw(&|response| figures::spreads(ended, response)).chart_size([330.0, 170.0]), caption)
    } else if let Some(inputs) = figures::map_inputs(design) {
        let figure = draw(&|response| figures::maps(ended, response, inputs, &scale(response)));
        let is_alone = matches!(responses, [only] if only.series.len() == 1);
        let size = if is_alone { [520.0, 380.0] } else { [330.0, 250.0] };
        (figure.chart_size(size), "Interpolated between the grid's points that are done.")
    } else if let Some(inputs) = family_inputs(design) {
        (draw(&|response| figures::families(design, response, inputs)), "Against both inputs.")
    } else {
        let inputs = figures::varied_inputs(design);
        let caption = match inputs.len() {
            1 => "Against the input.",
            _ => "Against each input: the mean over the others, where all their runs are done.",
        };
        (draw(&|r| inputs.iter().map(|&i| figures::trend(design, r, i)).collect()), caption)
    };
    page.figure(name, &figure, caption);
}
