//! What stands around a chart: its title, axes and colour bar.

use super::axis::{Tick, even_ticks};
use super::canvas::{Canvas, Pen, Rectangle, Setting};
use super::chart::Layer;
use super::{Chart, Colour, ColourScale, Point, text};

/// Sizes of text [px].
pub(super) const SMALL: f64 = 12.0;
const LARGE: f64 = 13.0;
const RULE: Pen = Pen::solid(Colour::BLACK, 0.8);
/// From the chart to the near and the far side of its colour bar [px].
const BAR: [f64; 2] = [12.0, 25.0];

/// A chart with its ranges and ticks chosen, for a given size.
pub(super) struct Frame<'a> {
    pub chart: &'a Chart,
    size: [f64; 2],
    limits: [[f64; 2]; 2],
    ticks: [Vec<Tick>; 2],
    bar_ticks: Vec<Tick>,
}

impl<'a> Frame<'a> {
    /// `size` is that of the area inside the axes [px].
    pub fn new(chart: &'a Chart, size: [f64; 2]) -> Self {
        let limits = limits(chart, size);
        let rows = (size[1] / 32.0) as usize;
        let along = spaced_ticks(chart, limits[0], size[0]);
        let across = match &along[..] {
            [a, b, ..] if chart.is_to_scale => even_ticks(limits[1], b.position - a.position),
            _ => chart.axes[1].ticks(limits[1], rows.max(4)),
        };
        let ticks = [along, across];
        let bar_ticks = chart.colour_bar.as_ref().map_or(Vec::new(), |bar| bar.ticks(rows.max(4)));
        Self { chart, size, limits, ticks, bar_ticks }
    }

    /// The room needed to the left, above, to the right and below [px].
    pub fn margins(&self) -> [f64; 4] {
        let right = match self.chart.colour_bar {
            Some(_) => BAR[1] + widest(&self.bar_ticks) + 42.0,
            None => (widest(&self.ticks[0]) / 2.0 + 6.0).max(20.0),
        };
        let top = if self.chart.title.is_empty() { 14.0 } else { 32.0 };
        [widest(&self.ticks[1]) + 38.0, top, right, 50.0]
    }

    /// Where a point of the data is drawn.
    pub fn pixel(&self, area: Rectangle, point: Point) -> Point {
        let along = |i: usize| self.along(i, self.chart.axes[i].position(point[i]));
        [area.left + along(0), area.bottom - along(1)]
    }

    fn along(&self, axis: usize, position: f64) -> f64 {
        let [low, high] = self.limits[axis];
        (position - low) / (high - low) * self.size[axis]
    }

    /// Faint lines at the labelled ticks, behind curves and bars.
    pub fn draw_grid(&self, canvas: &mut Canvas, area: Rectangle) {
        if self.chart.colour_bar.is_some() {
            return;
        }
        for (axis, ticks) in self.ticks.iter().enumerate() {
            for tick in ticks.iter().filter(|tick| !tick.label.is_empty()) {
                let along = self.along(axis, tick.position);
                let ends = match axis {
                    0 => [area.top, area.bottom].map(|y| [area.left + along, y]),
                    _ => [area.left, area.right].map(|x| [x, area.bottom - along]),
                };
                let colour = if tick.label == "0" { Colour::GREY } else { Colour::LIGHT_GREY };
                canvas.line(&ends, Pen::solid(colour, 0.8));
            }
        }
    }

    pub fn draw(&self, canvas: &mut Canvas, area: Rectangle) {
        let length = |tick: &Tick| if tick.label.is_empty() { 2.5 } else { 4.5 };
        canvas.border(area, RULE);
        for tick in &self.ticks[0] {
            let x = area.left + self.along(0, tick.position);
            canvas.line(&[[x, area.bottom], [x, area.bottom + length(tick)]], RULE);
            canvas.text(&tick.label, [x, area.bottom + 15.0], SMALL, Setting::Centred);
        }
        for tick in &self.ticks[1] {
            let y = area.bottom - self.along(1, tick.position);
            canvas.line(&[[area.left, y], [area.left - length(tick), y]], RULE);
            canvas.text(&tick.label, [area.left - 7.5, y + 0.8], SMALL, Setting::Right);
        }
        let [x, y] = area.centre();
        let label = |i: usize| text::shorten(&self.chart.axes[i].label, LARGE, self.size[i] + 30.0);
        canvas.text(&label(0), [x, area.bottom + 34.0], LARGE, Setting::Centred);
        let left = area.left - widest(&self.ticks[1]) - 22.0;
        canvas.text(&label(1), [left, y], LARGE, Setting::Upright);
        // Bold letters are wider.
        let title = text::shorten(&self.chart.title, 1.07 * LARGE, self.size[0] + 15.0);
        canvas.text(&title, [area.left, area.top - 13.0], LARGE, Setting::Title);
        if let Some(scale) = &self.chart.colour_bar {
            self.draw_colour_bar(canvas, area, scale);
        }
    }

    fn draw_colour_bar(&self, canvas: &mut Canvas, area: Rectangle, scale: &ColourScale) {
        let bar = Rectangle { left: area.right + BAR[0], right: area.right + BAR[1], ..area };
        let [low, high] = scale.range();
        let height = |value: f64| bar.bottom - (value - low) / (high - low) * self.size[1];
        for (band, &colour) in scale.colours.iter().enumerate() {
            // Each band reaches under the next, so that no seam shows.
            let top = (height(scale.level(band + 1)) - 1.0).max(bar.top);
            canvas.fill(Rectangle { top, bottom: height(scale.level(band)), ..bar }, colour);
        }
        canvas.border(bar, RULE);
        for tick in &self.bar_ticks {
            let y = height(tick.position);
            canvas.line(&[[bar.right, y], [bar.right + 3.5, y]], RULE);
            canvas.text(&tick.label, [bar.right + 6.5, y + 0.8], SMALL, Setting::Left);
        }
        let label = text::shorten(&scale.label, LARGE, self.size[1] + 30.0);
        let place = [bar.right + widest(&self.bar_ticks) + 19.0, bar.centre()[1]];
        canvas.text(&label, place, LARGE, Setting::Upright);
    }
}

fn limits(chart: &Chart, size: [f64; 2]) -> [[f64; 2]; 2] {
    let needs_room = |layer: &Layer| match layer {
        Layer::Line(line) => line.has_dots,
        _ => true,
    };
    let margins = match chart.colour_bar {
        _ if chart.is_to_scale => [0.04; 2],
        Some(_) => [0.0; 2],
        None if chart.layers.iter().any(needs_room) => [0.04, 0.05],
        None => [0.0, 0.05],
    };
    let limits = [0, 1].map(|i| chart.axes[i].limits(chart.points().map(|p| p[i]), margins[i]));
    if !chart.is_to_scale {
        return limits;
    }
    let per_pixel = |i: usize| (limits[i][1] - limits[i][0]) / size[i];
    [0, 1].map(|i| {
        let extra = (per_pixel(0).max(per_pixel(1)) - per_pixel(i)) * size[i] / 2.0;
        [limits[i][0] - extra, limits[i][1] + extra]
    })
}

/// As many ticks along x as leave a gap between their labels.
fn spaced_ticks(chart: &Chart, limits: [f64; 2], width: f64) -> Vec<Tick> {
    let per_pixel = (limits[1] - limits[0]) / width;
    let is_spaced = |ticks: &Vec<Tick>| {
        let labelled = || ticks.iter().filter(|tick| !tick.label.is_empty());
        labelled().zip(labelled().skip(1)).all(|(a, b)| {
            let needed = (text::width(&a.label, SMALL) + text::width(&b.label, SMALL)) / 2.0;
            (b.position - a.position) / per_pixel >= needed + 12.0
        })
    };
    let ticks = |most| chart.axes[0].ticks(limits, most);
    let most = ((width / 42.0) as usize).min(12);
    (3..=most).rev().map(ticks).find(is_spaced).unwrap_or_else(|| ticks(2))
}

fn widest(ticks: &[Tick]) -> f64 {
    ticks.iter().map(|tick| text::width(&tick.label, SMALL)).fold(0.0, f64::max)
}
