//! Charts of one result: curves and maps over a grid, a histogram and a ranking for samples.

use super::response::{Response, Series};
use super::statistics::Ranking;
use super::{Design, EndedRuns, Input, Value};
use crate::plot::{Axis, Chart, Colour, ColourScale, Grid, Line};

/// A curve with more points than this has no dots.
const MOST_DOTS: usize = 40;
/// The inputs that a ranking shows.
const MOST_BARS: usize = 12;

/// The inputs of a grid that have more than one value.
pub(super) fn varied_inputs(design: &Design) -> Vec<usize> {
    (0..design.inputs.len()).filter(|&input| design.inputs[input].listed().len() > 1).collect()
}

/// The inputs along x and y, if the design is a grid over two lists of numbers.
pub(super) fn map_inputs(design: &Design) -> Option<[usize; 2]> {
    let inputs: [usize; 2] = varied_inputs(design).try_into().ok()?;
    inputs.iter().all(|&input| is_numeric(&design.inputs[input])).then_some(inputs)
}

pub(super) fn is_numeric(input: &Input) -> bool {
    input.listed().iter().all(|value| value.number().is_some())
}

/// The key, less the parts that every reader can supply.
fn label(input: &Input) -> &str {
    let sections = ["parameters.", "materials.", "boundaries."];
    sections.iter().find_map(|section| input.key.strip_prefix(section)).unwrap_or(&input.key)
}

/// An input's numbers in rising order, each with its place in the list.
fn rising(input: &Input) -> Vec<(usize, f64)> {
    let numbers = input.listed().iter().filter_map(Value::number);
    let mut levels: Vec<_> = numbers.enumerate().collect();
    levels.sort_by(|a, b| a.1.total_cmp(&b.1));
    levels
}

/// Logarithmic if the values span a decade and lie more evenly that way.
fn axis(input: &Input) -> Axis {
    let values: Vec<f64> = rising(input).into_iter().map(|level| level.1).collect();
    let (first, last) = (values[0], values[values.len() - 1]);
    let widest_gap = |position: fn(f64) -> f64| {
        let gaps = values.windows(2).map(|pair| position(pair[1]) - position(pair[0]));
        gaps.fold(0.0, f64::max) / (position(last) - position(first))
    };
    if first > 0.0 && last >= 10.0 * first && widest_gap(f64::ln) < widest_gap(|value| value) {
        Axis::logarithmic(label(input))
    } else {
        Axis::linear(label(input))
    }
}

/// At each value of the input `along`, the mean over the points that `include` picks.
///
/// It is NaN if one of them is, for a mean of the rest would show a trend that is not there.
fn means(
    design: &Design,
    series: &Series,
    along: usize,
    include: impl Fn(usize) -> bool,
) -> Vec<f64> {
    let mut sums = vec![(0.0, 0.0); design.inputs[along].listed().len()];
    for (point, value) in series.values.iter().enumerate().filter(|&(point, _)| include(point)) {
        let (sum, count) = &mut sums[design.level(point, along)];
        (*sum, *count) = (*sum + value, *count + 1.0);
    }
    sums.into_iter().map(|(sum, count)| sum / count).collect()
}

fn curve(input: &Input, values: &[f64]) -> Line {
    let line = Line::new(rising(input).into_iter().map(|(level, x)| [x, values[level]]));
    if values.len() <= MOST_DOTS { line.dots() } else { line }
}

/// The response against one input, averaged over any others: curves for numbers, and bars for words.
pub(super) fn trend(design: &Design, response: &Response, along: usize) -> Chart {
    let input = &design.inputs[along];
    let all = response.series.iter().map(|s| (s.formulation, means(design, s, along, |_| true)));
    if !is_numeric(input) {
        let bars = all.flat_map(|(formulation, means)| {
            let name = move |word| format!("{word} {formulation}").trim_end().to_owned();
            input.listed().iter().map(name).zip(means)
        });
        return Chart::bars(&response.label, &Vec::from_iter(bars)).title(label(input));
    }
    let lines = all.enumerate().map(|(side, (formulation, means))| {
        let line = curve(input, &means).label(formulation).series(side);
        if side == 0 { line } else { line.dashed() }
    });
    Chart::new(axis(input), Axis::linear(&response.label)).lines(lines)
}

/// For each series, the response against a numeric input, with a curve for each value of the other.
pub(super) fn families(
    design: &Design,
    response: &Response,
    [along, by]: [usize; 2],
) -> Vec<Chart> {
    let (input, other) = (&design.inputs[along], &design.inputs[by]);
    let chart = |series: &Series| {
        let lines = other.listed().iter().enumerate().map(|(level, value)| {
            let values = means(design, series, along, |point| design.level(point, by) == level);
            let line = curve(input, &values).label(format!("{} = {value}", label(other)));
            line.colour(Colour::series(level))
        });
        Chart::new(axis(input), Axis::linear(&response.label))
            .title(series.formulation)
            .lines(lines)
    };
    response.series.iter().map(chart).collect()
}

/// For each series, the response over the two numeric `inputs`, in colours and contours.
pub(super) fn maps(
    ended: &EndedRuns,
    response: &Response,
    inputs: [usize; 2],
    (scale, contours): &(ColourScale, Vec<f64>),
) -> Vec<Chart> {
    let [x, y] = inputs.map(|input| &ended.design().inputs[input]);
    let (columns, rows) = (rising(x), rising(y));
    let chart = |series: &Series| {
        // The later input changes fastest.
        let value = |column: usize, row: usize| series.values[column * rows.len() + row];
        let grid = Grid {
            x: columns.iter().map(|column| column.1).collect(),
            y: rows.iter().map(|row| row.1).collect(),
            values: rows.iter().flat_map(|r| columns.iter().map(|c| value(c.0, r.0))).collect(),
        };
        let chart = Chart::new(axis(x), axis(y)).title(series.formulation);
        let chart = chart.map(&grid, scale, contours);
        ended.plan.marks.iter().fold(chart, |chart, mark| chart.mark(mark.position, &mark.name))
    };
    response.series.iter().map(chart).collect()
}

/// For each series, its histogram and the ranking of the inputs.
pub(super) fn spreads(ended: &EndedRuns, response: &Response) -> Vec<Chart> {
    let charts = |series: &Series| {
        let histogram = Chart::histogram(&response.label, "Runs", &series.values);
        [histogram.title(series.formulation), ranking(ended, series)]
    };
    response.series.iter().flat_map(charts).collect()
}

fn ranking(ended: &EndedRuns, series: &Series) -> Chart {
    const LABEL: &str = "Rank regression coefficient";
    let design = ended.design();
    let known = || series.values.iter().enumerate().filter(|(_, value)| value.is_finite());
    let column = |input: usize| {
        let row = |point: usize| ended.rows.range(point * design.runs_per_point()..).next();
        let rows = known().filter_map(|(point, _)| Some(row(point)?.1));
        rows.filter_map(|row| row.inputs.get(input)?.number()).collect()
    };
    let inputs: Vec<Vec<f64>> = (0..design.inputs.len()).map(column).collect();
    let results: Vec<f64> = known().map(|(_, &value)| value).collect();
    let Some(Ranking { coefficients, explained }) = Ranking::new(&inputs, &results) else {
        return Chart::bars(LABEL, &[]).note([0.5, 0.5], "Too few samples, or no spread");
    };
    let names = design.inputs.iter().map(|input| label(input).to_owned());
    let mut bars: Vec<(String, f64)> = names.zip(coefficients).collect();
    bars.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
    bars.truncate(MOST_BARS);
    Chart::bars(LABEL, &bars).title(format!("R² = {explained:.2}"))
}
