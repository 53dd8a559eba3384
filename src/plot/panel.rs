//! What is drawn inside a chart's axes.

use super::canvas::{Canvas, Pen, Rectangle};
use super::chart::Layer;
use super::frame::{Frame, SMALL};
use super::{Colour, Line, Point, text};

/// [px]
pub(super) const DOT_RADIUS: f64 = 2.6;
const MARK_RADIUS: f64 = 4.2;

/// A chart at its place in a figure.
pub(super) struct Panel<'a> {
    pub frame: &'a Frame<'a>,
    /// Inside the axes.
    pub area: Rectangle,
}

impl Panel<'_> {
    pub fn draw(&self, canvas: &mut Canvas) {
        self.frame.draw_grid(canvas, self.area);
        canvas.clipped(self.area, |canvas| {
            self.frame.chart.layers.iter().for_each(|layer| self.draw_layer(canvas, layer));
        });
        self.frame.draw(canvas, self.area);
        self.draw_labels(canvas);
    }

    fn pixels(&self, points: &[Point]) -> Vec<Point> {
        points.iter().map(|&point| self.frame.pixel(self.area, point)).collect()
    }

    fn draw_layer(&self, canvas: &mut Canvas, layer: &Layer) {
        let mut fill = |rings: &[Vec<Point>], colour| {
            canvas.region(rings.iter().map(|ring| self.pixels(ring)), colour);
        };
        match layer {
            Layer::Line(line) => self.draw_line(canvas, line),
            Layer::Region(rings, colour) => fill(rings, *colour),
            Layer::Shading(shading) => {
                shading.layers.iter().for_each(|(colour, rings)| fill(rings, *colour));
            }
            Layer::Contour(curves, _) => {
                for curve in curves {
                    canvas.line(&self.pixels(curve), Pen::solid(Colour::BLACK, 1.2));
                }
            }
            Layer::Mark(..) | Layer::Note(..) => {}
        }
    }

    fn draw_line(&self, canvas: &mut Canvas, line: &Line) {
        let pixels = self.pixels(&line.points);
        for stretch in pixels.split(|[x, y]| !(x + y).is_finite()) {
            if stretch.len() > 1 && line.pen.width > 0.0 {
                canvas.line(stretch, line.pen);
            }
            if stretch.len() == 1 || line.has_dots {
                stretch.iter().for_each(|&point| canvas.dot(point, DOT_RADIUS, line.pen.colour));
            }
        }
    }

    /// Marks, and the words that go on the picture. Words that find no free place are left out.
    fn draw_labels(&self, canvas: &mut Canvas) {
        let layers = &self.frame.chart.layers;
        let reach = Rectangle::around(self.area.centre(), self.area.size().map(|side| side + 1.0));
        let marks = layers.iter().filter_map(|layer| match layer {
            Layer::Mark(point, name) => Some((self.frame.pixel(self.area, *point), name)),
            _ => None,
        });
        let marks = marks.filter(|(point, _)| reach.contains(&Rectangle::around(*point, [0.0; 2])));
        let mut taken = Vec::new();
        for (point, _) in marks.clone() {
            canvas.dot(point, MARK_RADIUS, Colour::WHITE);
            canvas.dot(point, MARK_RADIUS - 1.3, Colour::BLACK);
            taken.push(Rectangle::around(point, [2.0 * MARK_RADIUS; 2]));
        }
        let mut write = |words: &str, places: &dyn Fn([f64; 2]) -> Vec<Point>| {
            let words = text::shorten(words, SMALL, self.area.size()[0] / 2.0);
            let size = [text::width(&words, SMALL) + 4.0, SMALL + 2.0];
            let is_free = |room: &Rectangle| {
                self.area.contains(room) && !taken.iter().any(|other| room.overlaps(other))
            };
            let mut rooms = places(size).into_iter().map(|place| Rectangle::around(place, size));
            if let Some(room) = rooms.find(is_free) {
                canvas.rimmed_text(&words, room.centre(), SMALL);
                taken.push(room);
            }
        };
        for (point, name) in marks {
            write(name, &|size| beside(point, size));
        }
        for layer in layers {
            match layer {
                Layer::Note(fraction, words) => write(words, &|_| vec![self.at(*fraction)]),
                Layer::Contour(curves, level) => {
                    for curve in curves {
                        write(level, &|_| along(&self.pixels(curve)));
                    }
                }
                _ => {}
            }
        }
    }

    fn at(&self, fraction: Point) -> Point {
        let [width, height] = self.area.size();
        [self.area.left + fraction[0] * width, self.area.bottom - fraction[1] * height]
    }
}

/// Places for words of `size` around a mark, the best first.
fn beside([x, y]: Point, size: [f64; 2]) -> Vec<Point> {
    let [dx, dy] = size.map(|side| side / 2.0 + MARK_RADIUS + 0.5);
    let sides = [[1, 0], [0, -1], [0, 1], [-1, 0], [1, -1], [1, 1], [-1, -1], [-1, 1]];
    sides.iter().map(|&[i, j]| [x + f64::from(i) * dx, y + f64::from(j) * dy]).collect()
}

/// Places for a label on a curve, from its middle outwards; none on a curve that it would hide.
fn along(curve: &[Point]) -> Vec<Point> {
    let length = |side: &[Point]| (side[1][0] - side[0][0]).hypot(side[1][1] - side[0][1]);
    let total: f64 = curve.windows(2).map(length).sum();
    let place = |fraction: f64| {
        let mut left = fraction * total;
        let side = curve.windows(2).find(|side| {
            left -= length(side);
            left < 0.0
        })?;
        Some([0, 1].map(|i| side[1][i] + left / length(side) * (side[1][i] - side[0][i])))
    };
    let fractions = [0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8, 0.1, 0.9];
    fractions.into_iter().filter(|_| total > 80.0).filter_map(place).collect()
}
