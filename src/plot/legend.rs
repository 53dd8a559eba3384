//! The names of lines, set below the axes, where they cannot hide data.

use super::canvas::{Canvas, Pen, Setting};
use super::chart::Layer;
use super::frame::SMALL;
use super::panel::DOT_RADIUS;
use super::{Chart, Point, text};

/// [px]
const ROW: f64 = 18.0;
const SAMPLE: f64 = 27.0;
const GAP: f64 = 16.0;

#[derive(Clone, Debug, PartialEq)]
struct Entry<'a> {
    label: &'a str,
    pen: Pen,
    has_dots: bool,
}

/// The named lines of a chart, each once.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Legend<'a>(Vec<Entry<'a>>);

impl<'a> Legend<'a> {
    pub fn of(chart: &'a Chart) -> Self {
        let mut entries = Vec::new();
        for layer in &chart.layers {
            let Layer::Line(line) = layer else { continue };
            let entry = Entry { label: &line.label, pen: line.pen, has_dots: line.has_dots };
            if !entry.label.is_empty() && !entries.contains(&entry) {
                entries.push(entry);
            }
        }
        Self(entries)
    }

    /// When set in rows of `width` [px].
    pub fn height(&self, width: f64) -> f64 {
        let rows = self.0.len().div_ceil(self.columns(width).len().max(1));
        if rows == 0 { 0.0 } else { rows as f64 * ROW + 6.0 }
    }

    /// The widths of the columns, with the entries set row by row in as few even rows as fit.
    fn columns(&self, width: f64) -> Vec<f64> {
        let widths = |count: usize| -> Vec<f64> {
            let column = |first: usize| {
                let labels = self.0[first..].iter().step_by(count);
                labels.map(|entry| text::width(entry.label, SMALL)).fold(0.0, f64::max)
            };
            (0..count).map(|first| (SAMPLE + 6.0 + column(first)).min(width) + GAP).collect()
        };
        let fits = |widths: &Vec<f64>| widths.iter().sum::<f64>() <= width + GAP;
        let counts = (1..=self.0.len()).map(|rows| self.0.len().div_ceil(rows));
        counts.map(widths).find(fits).unwrap_or_default()
    }

    /// Draws it centred below `top`.
    pub fn draw(&self, canvas: &mut Canvas, top: Point, width: f64) {
        let columns = self.columns(width);
        let left = top[0] - (columns.iter().sum::<f64>() - GAP) / 2.0;
        for (row, entries) in self.0.chunks(columns.len().max(1)).enumerate() {
            let (mut x, y) = (left, top[1] + (row as f64 + 0.5) * ROW);
            for (entry, column) in entries.iter().zip(&columns) {
                canvas.line(&[[x, y], [x + SAMPLE, y]], entry.pen);
                if entry.has_dots {
                    canvas.dot([x + SAMPLE / 2.0, y], DOT_RADIUS, entry.pen.colour);
                }
                let label = text::shorten(entry.label, SMALL, width - SAMPLE - 6.0);
                canvas.text(&label, [x + SAMPLE + 6.0, y + 0.8], SMALL, Setting::Left);
                x += column;
            }
        }
    }
}
