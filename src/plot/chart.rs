//! What a chart shows.

use super::axis::{round_step, widen_if_flat};
use super::canvas::Pen;
use super::{Axis, Colour, ColourScale, Field, Point, Shading, bulk, extent};

/// A peak is brief if it lasts less than this share of the x axis.
const SPIKE_SHARE: f64 = 0.03;
/// Peaks are cut off only if, up to four times the chart's height, they add less than this share to
/// the area under the lines.
const SPIKE_AREA: f64 = 0.25;

/// A curve through points.
#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub(super) points: Vec<Point>,
    /// Its name in the legend; empty for none.
    pub(super) label: String,
    /// Of no width for dots alone.
    pub(super) pen: Pen,
    pub(super) has_dots: bool,
}

impl Line {
    pub fn new(points: impl IntoIterator<Item = Point>) -> Self {
        let pen = Pen::solid(Colour::series(0), 1.7);
        Self { points: points.into_iter().collect(), label: String::new(), pen, has_dots: false }
    }

    /// Names the line in the legend.
    pub fn label(self, label: impl Into<String>) -> Self {
        Self { label: label.into(), ..self }
    }

    pub fn colour(self, colour: Colour) -> Self {
        Self { pen: Pen { colour, ..self.pen }, ..self }
    }

    /// Styles the `index`th of many lines: by colour, and by dashes once the colours run out.
    pub fn series(self, index: usize) -> Self {
        let patterns = [None, Some([6.0, 4.5]), Some([0.5, 3.5])];
        let dashes = patterns[index / Colour::SERIES.len() % patterns.len()];
        Self { pen: Pen { dashes, ..self.pen }, ..self }.colour(Colour::series(index))
    }

    pub fn dashed(self) -> Self {
        Self { pen: Pen { dashes: Some([6.0, 4.5]), ..self.pen }, ..self }
    }

    /// In pixels. With 0, and [`Line::dots`], the points stand alone.
    pub fn width(self, width: f64) -> Self {
        Self { pen: Pen { width, ..self.pen }, ..self }
    }

    /// Puts a dot on each point.
    pub fn dots(self) -> Self {
        Self { has_dots: true, ..self }
    }
}

/// Values where the lines of a grid cross.
#[derive(Clone, Debug)]
pub(crate) struct Grid {
    /// Rising or falling, at any spacing.
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    /// Row by row: `values[j * x.len() + i]` is at `x[i]`, `y[j]`. NaN leaves a hole.
    pub values: Vec<f64>,
}

/// Something drawn on a chart. Later ones cover earlier ones.
#[derive(Clone, Debug)]
pub(super) enum Layer {
    Line(Line),
    Shading(Shading),
    /// The inside of closed rings.
    Region(Vec<Vec<Point>>, Colour),
    /// Curves, and what to write on them.
    Contour(Vec<Vec<Point>>, String),
    /// A named point.
    Mark(Point, String),
    /// Words at a fraction of the chart's width and height.
    Note(Point, String),
}

/// One pair of axes, and what is drawn on them.
#[derive(Clone, Debug)]
pub(crate) struct Chart {
    pub(super) axes: [Axis; 2],
    pub(super) title: String,
    pub(super) layers: Vec<Layer>,
    pub(super) colour_bar: Option<ColourScale>,
    pub(super) is_to_scale: bool,
}

impl Chart {
    pub fn new(x: Axis, y: Axis) -> Self {
        let (title, layers) = (String::new(), Vec::new());
        Self { axes: [x, y], title, layers, colour_bar: None, is_to_scale: false }
    }

    /// Horizontal bars from zero, the first on top. Those to the left have their own colour.
    pub fn bars(label: impl Into<String>, bars: &[(String, f64)]) -> Self {
        let names = bars.iter().rev().map(|(name, _)| name.clone()).collect();
        let mut chart = Self::new(Axis::linear(label), Axis::named(names));
        for (row, &(_, length)) in bars.iter().rev().enumerate().filter(|(_, b)| b.1.is_finite()) {
            let ring = rectangle([0.0, length], [row as f64 - 0.32, row as f64 + 0.32]);
            chart = chart.region(vec![ring], Colour::series(usize::from(length < 0.0)));
        }
        chart
    }

    /// How many of the finite `samples` fall between round values.
    pub fn histogram(label: impl Into<String>, count: impl Into<String>, samples: &[f64]) -> Self {
        let [low, high] = widen_if_flat(extent(samples.iter().copied()));
        let width =
            round_step((high - low) / (2.0 * (samples.len() as f64).sqrt()).clamp(6.0, 40.0));
        let first = (low / width).floor();
        let mut counts = vec![0.0; ((high / width).floor() - first) as usize + 1];
        for sample in samples.iter().filter(|sample| sample.is_finite()) {
            let bin = ((sample / width - first) as usize).min(counts.len() - 1);
            counts[bin] += 1.0;
        }
        let bar = |(bin, &count): (usize, &f64)| {
            rectangle([0.03, 0.97].map(|side| (first + bin as f64 + side) * width), [0.0, count])
        };
        // Up to 6 at least, so that the ticks are whole numbers.
        let most = (1.05 * extent(counts.iter().copied())[1]).max(6.0);
        Self::new(Axis::linear(label), Axis::linear(count).range([0.0, most]))
            .region(counts.iter().enumerate().map(bar).collect(), Colour::series(0))
    }

    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Gives both linear axes the same scale and ticks, by showing more along one of them.
    pub fn equal_scales(self) -> Self {
        Self { is_to_scale: true, ..self }
    }

    /// Lets brief peaks of the lines so far run off the chart, if they would flatten all the rest.
    /// A pulse that is most of what happens is kept whole.
    pub fn without_spikes(mut self) -> Self {
        let lines = self.layers.iter().filter_map(|layer| match layer {
            Layer::Line(line) => Some(line.points.windows(2).map(|s| (s[1][1], s[1][0] - s[0][0]))),
            _ => None,
        });
        let [low, high] = extent(lines.clone().flat_map(|held| bulk(held, SPIKE_SHARE)));
        let all = extent(self.points().map(|point| point[1]));
        let room = 0.5 * (high - low).max(low.abs()).max(high.abs());
        let area_up_to = |height: f64| -> f64 {
            lines.clone().flatten().map(|(value, span)| value.abs().min(height) * span).sum()
        };
        let is_slight = area_up_to(12.0 * room) < (1.0 + SPIKE_AREA) * area_up_to(3.0 * room);
        if is_slight && all[1] - all[0] > high - low + 2.0 * room {
            let range = [all[0].max(low - room), all[1].min(high + room)];
            let margin = 0.05 * (range[1] - range[0]);
            self.axes[1] = self.axes[1].clone().range([range[0] - margin, range[1] + margin]);
        }
        self
    }

    pub fn line(self, line: Line) -> Self {
        self.layer(Layer::Line(line))
    }

    pub fn lines(self, lines: impl IntoIterator<Item = Line>) -> Self {
        lines.into_iter().fold(self, Self::line)
    }

    /// A dot with its name beside it.
    pub fn mark(self, point: Point, name: impl Into<String>) -> Self {
        self.layer(Layer::Mark(point, name.into()))
    }

    /// Words centred at a `fraction` of the chart's width from the left, and of its height from below.
    pub fn note(self, fraction: Point, words: impl Into<String>) -> Self {
        self.layer(Layer::Note(fraction, words.into()))
    }

    /// Fills the inside of closed `rings`.
    pub fn region(self, rings: Vec<Vec<Point>>, colour: Colour) -> Self {
        self.layer(Layer::Region(rings, colour))
    }

    /// A field that was shaded by `scale`, with its colour bar.
    pub fn shading(self, shading: Shading, scale: &ColourScale) -> Self {
        Self { colour_bar: Some(scale.clone()), ..self }.layer(Layer::Shading(shading))
    }

    /// Straight pieces, each in the colour of its value, with a colour bar.
    pub fn coloured_outline(
        self,
        pieces: impl IntoIterator<Item = ([Point; 2], f64)>,
        scale: &ColourScale,
    ) -> Self {
        let mut lines: Vec<Line> = Vec::new();
        for ([from, to], value) in pieces {
            let colour = scale.colour(value);
            match lines.last_mut() {
                Some(line) if line.pen.colour == colour && line.points.last() == Some(&from) => {
                    line.points.push(to);
                }
                _ => lines.push(Line::new([from, to]).colour(colour).width(3.5)),
            }
        }
        Self { colour_bar: Some(scale.clone()), ..self }.lines(lines)
    }

    /// The `grid` in bands of colour, with a colour bar, and a labelled line at each of `contours`.
    pub fn map(self, grid: &Grid, scale: &ColourScale, contours: &[f64]) -> Self {
        let axes = self.axes.clone();
        let node = |x: f64, y: f64| [axes[0].position(x), axes[1].position(y)];
        let nodes: Vec<Point> =
            grid.y.iter().flat_map(|&y| grid.x.iter().map(move |&x| node(x, y))).collect();
        let is_known = |&node: &u32| {
            let [x, y] = nodes[node as usize];
            (x + y + grid.values[node as usize]).is_finite()
        };
        let row = grid.x.len() as u32;
        let cells: Vec<[u32; 4]> = (row..nodes.len() as u32)
            .filter(|i| i % row != 0)
            .map(|i| [i - row - 1, i - row, i, i - 1])
            .filter(|cell| cell.iter().all(is_known))
            .collect();
        let cells = cells.iter().map(|cell| &cell[..]);
        let field = Field { nodes: &nodes, cells, values: &grid.values };

        let value = |[x, y]: Point| [axes[0].value(x), axes[1].value(y)];
        let chart = self.shading(field.shade(scale).moved(value), scale);
        contours.iter().fold(chart, |chart, &level| {
            let mut curves = field.contour(level, scale);
            curves.iter_mut().flatten().for_each(|point| *point = value(*point));
            // Single precision hides the round-off in a level such as 0.1 + 0.2.
            chart.layer(Layer::Contour(curves, (level as f32).to_string().replace('-', "−")))
        })
    }

    fn layer(mut self, layer: Layer) -> Self {
        self.layers.push(layer);
        self
    }

    /// Every point that the axes should reach.
    pub(super) fn points(&self) -> impl Iterator<Item = &Point> {
        self.layers.iter().flat_map(|layer| {
            let (points, rings): (&[Point], &[Vec<Point>]) = match layer {
                Layer::Line(line) => (&line.points, &[]),
                Layer::Shading(shading) => (&[], &shading.outline),
                Layer::Region(rings, _) => (&[], rings),
                Layer::Mark(point, _) => (std::slice::from_ref(point), &[]),
                Layer::Contour(..) | Layer::Note(..) => (&[], &[]),
            };
            points.iter().chain(rings.iter().flatten())
        })
    }
}

fn rectangle([left, right]: [f64; 2], [bottom, top]: [f64; 2]) -> Vec<Point> {
    vec![[left, bottom], [right, bottom], [right, top], [left, top], [left, bottom]]
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The top of a chart of a line that is at 100 for a hundredth of its length, and else at `rest`.
    fn top(rest: f64) -> f64 {
        let point = |i: i32| [f64::from(i), if i < 10 { 100.0 } else { rest }];
        let chart = Chart::new(Axis::linear(""), Axis::linear(""));
        let chart = chart.line(Line::new((0..1000).map(point))).without_spikes();
        chart.axes[1].limits(chart.points().map(|point| point[1]), 0.0)[1]
    }

    #[test]
    fn a_spike_is_cut_off_but_not_a_pulse_that_is_all_that_happens() {
        assert!((1.0..2.0).contains(&top(1.0)));
        assert_eq!(top(0.0), 100.0);
    }
}
