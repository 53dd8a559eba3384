//! Shapes and text in pixels, written as SVG.

use std::fmt::{self, Write};

use super::{Colour, Point, text};

/// Coordinates are whole units, which keeps files short. Curves would be jagged if a unit were a pixel.
const UNITS_PER_PIXEL: f64 = 10.0;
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
}

impl Canvas {
    pub fn new(size: [f64; 2]) -> Self {
        let [width, height] = size.map(f64::ceil);
        let [view_width, view_height] = [width, height].map(units);
        let mut canvas = Self { svg: String::new() };
        canvas.add(format_args!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {view_width} {view_height}\" font-family=\"{FONT}\" \
             stroke-linejoin=\"round\" stroke-linecap=\"round\">"
        ));
        canvas.fill(Rectangle { left: 0.0, top: 0.0, right: width, bottom: height }, Colour::WHITE);
        canvas
    }

    pub fn finish(self) -> String {
        self.svg + "</svg>\n"
    }

    fn add(&mut self, markup: fmt::Arguments) {
        writeln!(self.svg, "{markup}").expect("a string takes any text");
    }

    /// Shows only the part of what `draw` makes that lies in `area`.
    pub fn clipped(&mut self, area: Rectangle, draw: impl FnOnce(&mut Self)) {
        let ([x, y], [width, height]) = ([area.left, area.top].map(units), area.size().map(units));
        self.add(format_args!(
            r#"<svg x="{x}" y="{y}" width="{width}" height="{height}" viewBox="{x} {y} {width} {height}">"#
        ));
        draw(self);
        self.add(format_args!("</svg>"));
    }

    pub fn line(&mut self, points: &[Point], pen: Pen) {
        let (colour, width, points) = (Hex(pen.colour), units(pen.width), simplify(points));
        let dashes = match pen.dashes {
            Some([dash, gap]) => format!(r#" stroke-dasharray="{} {}""#, units(dash), units(gap)),
            None => String::new(),
        };
        self.add(format_args!(
            r#"<polyline fill="none" stroke="{colour}" stroke-width="{width}"{dashes} points="{}"/>"#,
            Coordinates(&points)
        ));
    }

    pub fn fill(&mut self, area: Rectangle, colour: Colour) {
        // Rounding the corners, and not the size, leaves no gap between neighbours.
        let [left, top, right, bottom] = [area.left, area.top, area.right, area.bottom].map(units);
        let (x, y) = (left.min(right), top.min(bottom));
        let (width, height, colour) = (left.abs_diff(right), top.abs_diff(bottom), Hex(colour));
        self.add(format_args!(
            r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="{colour}"/>"#
        ));
    }

    pub fn border(&mut self, Rectangle { left, top, right, bottom }: Rectangle, pen: Pen) {
        self.line(&[[left, top], [right, top], [right, bottom], [left, bottom], [left, top]], pen);
    }

    pub fn dot(&mut self, centre: Point, radius: f64, colour: Colour) {
        let ([x, y], radius, colour) = (centre.map(units), units(radius), Hex(colour));
        self.add(format_args!(r#"<circle cx="{x}" cy="{y}" r="{radius}" fill="{colour}"/>"#));
    }

    /// Fills what lies inside an odd number of the `rings`.
    pub fn region(&mut self, rings: impl Iterator<Item = Vec<Point>>, colour: Colour) {
        let rings = rings.map(|ring| simplify(&ring)).filter(|ring| ring.len() > 2);
        let path: String = rings.map(|ring| format!("M{}Z", Coordinates(&ring))).collect();
        if !path.is_empty() {
            let colour = Hex(colour);
            self.add(format_args!(r#"<path fill="{colour}" fill-rule="evenodd" d="{path}"/>"#));
        }
    }

    /// One line of text, with its middle at the height of `place`.
    pub fn text(&mut self, content: &str, place: Point, size: f64, setting: Setting) {
        if content.is_empty() {
            return;
        }
        let ([x, y], size, colour) = (place.map(units), units(size), Hex(Colour::BLACK));
        let (anchor, style) = match setting {
            Setting::Left => ("start", String::new()),
            Setting::Centred => ("middle", String::new()),
            Setting::Right => ("end", String::new()),
            Setting::Upright => ("middle", format!(r#" transform="rotate(270, {x}, {y})""#)),
            Setting::Title => ("start", r#" font-weight="bold""#.to_owned()),
        };
        self.add(format_args!(
            r#"<text x="{x}" y="{y}" dy="0.5ex" text-anchor="{anchor}" font-size="{size}" fill="{colour}"{style}>"#
        ));
        self.add(format_args!("{}\n</text>", text::escape(content)));
    }

    /// Centred text with a white rim, to be read on any colour.
    pub fn rimmed_text(&mut self, content: &str, place: Point, size: f64) {
        let white = Hex(Colour::WHITE);
        self.add(format_args!(r#"<g stroke="{white}" stroke-width="30" paint-order="stroke">"#));
        self.text(content, place, size, Setting::Centred);
        self.add(format_args!("</g>"));
    }
}

/// A colour, as SVG names it.
struct Hex(Colour);

impl fmt::Display for Hex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Colour(red, green, blue) = self.0;
        write!(f, "#{red:02X}{green:02X}{blue:02X}")
    }
}

/// Points, as SVG lists them.
struct Coordinates<'a>(&'a [Point]);

impl fmt::Display for Coordinates<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut digits = itoa::Buffer::new();
        let mut numbers = self.0.iter().flat_map(|&[x, y]| [(x, ","), (y, " ")]);
        numbers.try_for_each(|(number, end)| {
            f.write_str(digits.format(units(number))).and(f.write_str(end))
        })
    }
}

fn units(pixels: f64) -> i32 {
    // Viewers draw in single precision, and drop shapes that reach much further out.
    (pixels * UNITS_PER_PIXEL).round().clamp(-1e7, 1e7) as i32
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
