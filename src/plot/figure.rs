//! Charts in rows and columns, with their axes in line.

use super::Chart;
use super::canvas::{Canvas, Rectangle};
use super::frame::Frame;
use super::legend::Legend;
use super::panel::Panel;

/// How far a chart's own legend may reach beyond its axes, on both sides together [px].
const LEGEND_OVERHANG: f64 = 30.0;

/// One picture. If all its charts have the same legend, it is drawn once.
#[derive(Clone, Debug)]
pub(crate) struct Figure {
    charts: Vec<Chart>,
    columns: usize,
    size: [f64; 2],
}

impl Figure {
    /// The `charts` row by row, at a size that suits a page.
    pub fn new(columns: usize, charts: impl IntoIterator<Item = Chart>) -> Self {
        let charts: Vec<Chart> = charts.into_iter().collect();
        let columns = columns.min(charts.len()).max(1);
        let size = match columns {
            1 => [560.0, 320.0],
            2 => [380.0, 230.0],
            _ => [250.0, 190.0],
        };
        Self { charts, columns, size }
    }

    /// The width and height of each chart inside its axes, in pixels. Text is 12 pixels high.
    pub fn chart_size(self, size: [f64; 2]) -> Self {
        Self { size, ..self }
    }

    /// A whole SVG document, which can also stand inside HTML.
    pub fn svg(&self) -> String {
        let [width, height] = self.size;
        let frames: Vec<Frame> = self.charts.iter().map(|c| Frame::new(c, self.size)).collect();
        let margins: Vec<[f64; 4]> = frames.iter().map(Frame::margins).collect();
        let (shared, legends) = self.legends();
        let legend_width = width + LEGEND_OVERHANG;

        let columns = (0..self.columns).map(|column| {
            let charts = margins.iter().skip(column).step_by(self.columns);
            charts.map(|&[left, _, right, _]| [left, right]).fold([0.0; 2], wider)
        });
        let rows = margins.chunks(self.columns).zip(legends.chunks(self.columns)).map(|(m, l)| {
            let room =
                |(m, legend): (&[f64; 4], &Legend)| [m[1], m[3] + legend.height(legend_width)];
            m.iter().zip(l).map(room).fold([0.0; 2], wider)
        });
        let ((lefts, right), (tops, bottom)) = (stack(columns, width), stack(rows, height));

        let shared_width = right - 2.0 * LEGEND_OVERHANG;
        let mut canvas = Canvas::new([right, bottom + shared.height(shared_width)]);
        for (i, frame) in frames.iter().enumerate() {
            let (left, top) = (lefts[i % self.columns], tops[i / self.columns]);
            let area = Rectangle { left, top, right: left + width, bottom: top + height };
            Panel { frame, area }.draw(&mut canvas);
            let below = [area.centre()[0], area.bottom + margins[i][3]];
            legends[i].draw(&mut canvas, below, legend_width);
        }
        let middle = (lefts[0] + lefts[self.columns - 1] + width) / 2.0;
        shared.draw(&mut canvas, [middle, bottom], shared_width);
        canvas.finish()
    }

    /// The legend of the whole figure, and those of its charts.
    fn legends(&self) -> (Legend<'_>, Vec<Legend<'_>>) {
        let legends: Vec<Legend> = self.charts.iter().map(Legend::of).collect();
        match &legends[..] {
            [first, others @ ..] if !others.is_empty() && others.iter().all(|l| l == first) => {
                (first.clone(), vec![Legend::default(); legends.len()])
            }
            _ => (Legend::default(), legends),
        }
    }
}

fn wider(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0].max(b[0]), a[1].max(b[1])]
}

/// Where each of a line of charts starts, given the margins before and after it, and their end.
fn stack(margins: impl Iterator<Item = [f64; 2]>, length: f64) -> (Vec<f64>, f64) {
    let mut end = 0.0;
    let start = |[before, after]: [f64; 2]| {
        let start = end + before.ceil();
        end = start + length + after.ceil();
        start
    };
    (margins.map(start).collect(), end)
}

#[cfg(test)]
mod tests {
    use super::super::{Axis, ColourScale, Grid, Line};
    use super::*;

    fn chart() -> Chart {
        Chart::new(Axis::linear("x"), Axis::linear("y"))
    }

    /// The points of the lines in the first series' colour.
    fn curves(svg: &str) -> Vec<Vec<[f64; 2]>> {
        let point =
            |text: &str| text.split_once(',').map(|(x, y)| [x, y].map(|v| v.parse().unwrap()));
        let lines = svg.lines().filter(|l| l.starts_with("<polyline") && l.contains("#0072B2"));
        let points = lines.map(|line| line.split('"').nth_back(1).unwrap());
        points.map(|points| points.split(' ').filter_map(point).collect()).collect()
    }

    #[test]
    fn equal_scales_keep_a_square_square() {
        let square = Line::new([[0.0, 0.0], [2.0, 0.0], [2.0, 2.0]]);
        let corners = &curves(&Figure::new(1, [chart().line(square).equal_scales()]).svg())[0];
        assert!(((corners[1][0] - corners[0][0]) - (corners[1][1] - corners[2][1])).abs() <= 1.0);
    }

    #[test]
    fn a_missing_value_breaks_a_line() {
        let line = Line::new([[0.0, 0.0], [1.0, 1.0], [2.0, f64::NAN], [3.0, 1.0], [4.0, 0.0]]);
        assert_eq!(curves(&Figure::new(1, [chart().line(line)]).svg()).len(), 2);
    }

    #[test]
    fn names_stay_text() {
        let name = "<script>&\u{7}";
        let named = chart().title(name).line(Line::new([[0.0; 2], [1.0; 2]]).label(name));
        let svg = Figure::new(1, [named.mark([0.5; 2], name)]).svg();
        assert_eq!(svg.matches("&lt;script&gt;&amp;\u{fffd}").count(), 3);
    }

    #[test]
    fn no_data_however_odd_puts_anything_but_numbers_into_a_figure() {
        let odd = [0.0, -1.0, 1e-320, 1e308, -1e308, f64::NAN, f64::INFINITY];
        for (a, b) in odd.into_iter().flat_map(|a| odd.map(|b| (a, b))) {
            let grid = Grid { x: vec![a, b], y: vec![1.0, 2.0], values: vec![a, b, b, a] };
            let charts = [
                chart(),
                chart().line(Line::new([[a, b], [b, a]])).equal_scales(),
                Chart::new(Axis::logarithmic(""), Axis::logarithmic("")).line(Line::new([[a, b]])),
                chart().map(&grid, &ColourScale::diverging("", [a, b], 0.0), &[0.0]),
                Chart::histogram("", "", &[a, b]),
                Chart::bars("", &[("a".into(), a), ("b".into(), b)]),
            ];
            let svg = Figure::new(2, charts).svg();
            assert!(!svg.contains("NaN") && !svg.contains("inf"), "{a}, {b}");
        }
    }
}
