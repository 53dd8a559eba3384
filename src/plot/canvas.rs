//! Shapes and text in pixels, drawn by plotters' SVG backend.

use std::fmt::Write;

use plotters::prelude::{Color, DrawingBackend, IntoFont, RGBColor, SVGBackend};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{FontStyle, FontTransform};

use super::{Colour, Point, text};

/// Plotters rounds to whole units, which would make curves jagged if a unit were a pixel.
const UNITS_PER_PIXEL: f64 = 10.0;
/// Plotters divides a font's size by this.
const FONT_FACTOR: f64 = 1.24;
/// Curves may stray this far from their points, which bounds a file's size for any mesh [px].
const CURVE_TOLERANCE: f64 = 0.08;
const FONT: &str = "Helvetica, Arial, Liberation Sans, sans-serif";

/// A rectangle in pixels, with y downwards.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rectangle {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rectangle {
    pub fn around([x, y]: Point, [width, height]: [f64; 2]) -> Self {
        let (dx, dy) = (width / 2.0, height / 2.0);
        Self { left: x - dx, top: y - dy, right: x + dx, bottom: y + dy }
    }

    pub fn size(&self) -> [f64; 2] {
        [self.right - self.left, self.bottom - self.top]
    }

    pub fn centre(&self) -> Point {
        [(self.left + self.right) / 2.0, (self.top + self.bottom) / 2.0]
    }

    pub fn contains(&self, other: &Self) -> bool {
        (self.left <= other.left && other.right <= self.right)
            && (self.top <= other.top && other.bottom <= self.bottom)
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        (self.left < other.right && other.left < self.right)
            && (self.top < other.bottom && other.top < self.bottom)
    }
}

/// How a line is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Pen {
    pub colour: Colour,
    /// [px]
    pub width: f64,
    /// The lengths of a dash and a gap, if the line is broken [px].
    pub dashes: Option<[f64; 2]>,
}

impl Pen {
    pub const fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashes: None }
    }
}

/// How text is set about its place.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Setting {
    Left,
    Centred,
    Right,
    /// Centred, and read from below.
    Upright,
    /// Bold, from the left.
    Title,
}

/// An SVG document in the making.
pub(super) struct Canvas {
    svg: String,
    scratch: String,
}

impl Canvas {
    pub fn new(size: [f64; 2]) -> Self {
        let [width, height] = size.map(f64::ceil);
        let (right, bottom) = units([width, height]);
        let svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {right} {bottom}\" stroke-linejoin=\"round\" stroke-linecap=\"round\">\n"
        );
        let mut canvas = Self { svg, scratch: String::new() };
        canvas.fill(Rectangle { left: 0.0, top: 0.0, right: width, bottom: height }, Colour::WHITE);
        canvas
    }

    pub fn finish(self) -> String {
        self.svg + "</svg>\n"
    }

    /// Takes what `draw` makes out of the document that plotters puts around it, so that it can
    /// stand in a group: plotters has no clipping and no dash patterns of SVG's own.
    fn element<E>(&mut self, draw: impl FnOnce(&mut SVGBackend) -> Result<(), E>) {
        self.scratch.clear();
        let drawn = draw(&mut SVGBackend::with_string(&mut self.scratch, (0, 0)));
        debug_assert!(drawn.is_ok(), "drawing into a string cannot fail");
        let inside = self.scratch.split_once('\n').and_then(|(_, s)| s.strip_suffix("</svg>\n"));
        self.svg += inside.unwrap_or_default();
    }

    fn group(&mut self, attributes: &str, draw: impl FnOnce(&mut Self)) {
        self.svg.extend(["<g ", attributes, ">\n"]);
        draw(self);
        self.svg += "</g>\n";
    }

    /// Shows only the part of what `draw` makes that lies in `area`.
    pub fn clipped(&mut self, area: Rectangle, draw: impl FnOnce(&mut Self)) {
        let ((x, y), (width, height)) = (units([area.left, area.top]), units(area.size()));
        self.svg += &format!(
            "<svg x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"{x} {y} {width} {height}\">\n"
        );
        draw(self);
        self.svg += "</svg>\n";
    }

    pub fn line(&mut self, points: &[Point], pen: Pen) {
        let style = rgb(pen.colour).stroke_width((pen.width * UNITS_PER_PIXEL) as u32);
        let draw = |canvas: &mut Self| {
            canvas.element(|svg| svg.draw_path(simplify(points).into_iter().map(units), &style));
        };
        match pen.dashes.map(units) {
            Some((dash, gap)) => self.group(&format!("stroke-dasharray=\"{dash} {gap}\""), draw),
            None => draw(self),
        }
    }

    pub fn fill(&mut self, area: Rectangle, colour: Colour) {
        let (from, to) = (units([area.left, area.top]), units([area.right, area.bottom]));
        self.element(|svg| svg.draw_rect(from, to, &rgb(colour), true));
    }

    pub fn border(&mut self, Rectangle { left, top, right, bottom }: Rectangle, pen: Pen) {
        self.line(&[[left, top], [right, top], [right, bottom], [left, bottom], [left, top]], pen);
    }

    pub fn dot(&mut self, centre: Point, radius: f64, colour: Colour) {
        let radius = (radius * UNITS_PER_PIXEL) as u32;
        self.element(|svg| svg.draw_circle(units(centre), radius, &rgb(colour), true));
    }

    /// Fills what lies inside an odd number of the `rings`. Plotters' polygons cannot have holes.
    pub fn region(&mut self, rings: impl Iterator<Item = Vec<Point>>, colour: Colour) {
        let mut path = String::new();
        for ring in rings.map(|ring| simplify(&ring)).filter(|ring| ring.len() > 2) {
            path.push('M');
            for (x, y) in ring.into_iter().map(units) {
                let _ = write!(path, "{x},{y} ");
            }
            path.push('Z');
        }
        if !path.is_empty() {
            let Colour(red, green, blue) = colour;
            let fill = format!("fill=\"#{red:02X}{green:02X}{blue:02X}\" fill-rule=\"evenodd\"");
            self.svg.extend(["<path ", &fill, " d=\"", &path, "\"/>\n"]);
        }
    }

    /// One line of text, with its middle at the height of `place`.
    pub fn text(&mut self, content: &str, place: Point, size: f64, setting: Setting) {
        if content.is_empty() {
            return;
        }
        let font = (FONT, size * UNITS_PER_PIXEL * FONT_FACTOR).into_font();
        let (font, anchor) = match setting {
            Setting::Left => (font, HPos::Left),
            Setting::Centred => (font, HPos::Center),
            Setting::Right => (font, HPos::Right),
            Setting::Upright => (font.transform(FontTransform::Rotate270), HPos::Center),
            Setting::Title => (font.style(FontStyle::Bold), HPos::Left),
        };
        let style = font.color(&rgb(Colour::BLACK)).pos(Pos::new(anchor, VPos::Center));
        self.element(|svg| svg.draw_text(&text::printable(content), &style, units(place)));
    }

    /// Centred text with a white rim, to be read on any colour.
    pub fn rimmed_text(&mut self, content: &str, place: Point, size: f64) {
        self.group("stroke=\"#FFFFFF\" stroke-width=\"30\" paint-order=\"stroke\"", |canvas| {
            canvas.text(content, place, size, Setting::Centred);
        });
    }
}

fn rgb(Colour(red, green, blue): Colour) -> RGBColor {
    RGBColor(red, green, blue)
}

fn units(point: Point) -> (i32, i32) {
    // Viewers draw in single precision, and drop shapes that reach much further out.
    let whole = |pixels: f64| (pixels * UNITS_PER_PIXEL).round().clamp(-1e7, 1e7) as i32;
    (whole(point[0]), whole(point[1]))
}

/// The points that a curve needs to stay within tolerance, by Douglas and Peucker's method.
fn simplify(points: &[Point]) -> Vec<Point> {
    let mut kept: Vec<Point> = points.first().copied().into_iter().collect();
    let mut spans = Vec::from_iter((points.len() > 1).then(|| (0, points.len() - 1)));
    while let Some((first, last)) = spans.pop() {
        match straying(&points[first..=last]) {
            Some(i) => spans.extend([(first + i, last), (first, first + i)]),
            None => kept.push(points[last]),
        }
    }
    kept
}

/// The point of `curve` that is farthest from its chord, if that is beyond tolerance.
fn straying(curve: &[Point]) -> Option<usize> {
    let [[left, top], inner @ .., [right, bottom]] = curve else { return None };
    let (dx, dy) = (right - left, bottom - top);
    let per_square = (dx * dx + dy * dy).max(f64::MIN_POSITIVE).recip();
    let (mut farthest, mut greatest) = (None, CURVE_TOLERANCE * CURVE_TOLERANCE);
    for (i, point) in inner.iter().enumerate() {
        let (x, y) = (point[0] - left, point[1] - top);
        let along = ((x * dx + y * dy) * per_square).clamp(0.0, 1.0);
        let square = (x - along * dx).powi(2) + (y - along * dy).powi(2);
        if square > greatest {
            (farthest, greatest) = (Some(i + 1), square);
        }
    }
    farthest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn simplifying_keeps_a_spike_one_point_wide_and_drops_the_straight_parts() {
        let point = |i: i32| [f64::from(i), if i == 500 { 3.0 } else { 0.0 }];
        let kept = simplify(&(0..1000).map(point).collect::<Vec<_>>());
        assert_eq!(kept, [0, 499, 500, 501, 999].map(point));
    }
}
