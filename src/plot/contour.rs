//! Contours of a field on a mesh of polygons.
//!
//! A field is painted as the regions above each level, one over another. Their outlines grow only
//! as the square root of the number of cells, and leave no seams between cells.

use std::collections::{BTreeMap, BTreeSet};

use super::{Colour, ColourScale, Point};

/// Levels are raised by this part of their scale's range, so that round-off about a level that a
/// field rests at draws nothing.
const LEVEL_SHIFT: f64 = 1e-6;

/// Values at the nodes of a mesh.
pub(crate) struct Field<'a, Cells> {
    pub nodes: &'a [Point],
    /// Each cell's nodes, anticlockwise. All cells may go clockwise instead.
    pub cells: Cells,
    /// For each node; finite at those of the cells.
    pub values: &'a [f64],
}

/// A field in bands of colour, ready to be drawn at any zoom.
#[derive(Clone, Debug)]
pub(crate) struct Shading {
    /// Closed rings around the mesh.
    pub(super) outline: Vec<Vec<Point>>,
    /// From the bottom up; each is bounded by closed rings.
    pub(super) layers: Vec<(Colour, Vec<Vec<Point>>)>,
}

/// A node, twice, or the place where a level crosses the edge from a node above it to one below.
type Vertex = [u32; 2];

impl<'a, Cells: Iterator<Item = &'a [u32]> + Clone> Field<'a, Cells> {
    pub fn shade(&self, scale: &ColourScale) -> Shading {
        let levels: Vec<f64> =
            (1..scale.colours.len()).map(|band| shifted(scale.level(band), scale)).collect();
        let boundary = self.boundary();
        let rings = |level: f64, mut links: Vec<[Vertex; 2]>| {
            let is_above = |node: u32| self.values[node as usize] > level;
            links.extend(boundary.iter().filter_map(|&[a, b]| match (is_above(a), is_above(b)) {
                (true, true) => Some([[a, a], [b, b]]),
                (true, false) => Some([[a, a], [a, b]]),
                (false, true) => Some([[b, a], [b, b]]),
                (false, false) => None,
            }));
            self.join(&links, level)
        };
        let outline = rings(f64::NEG_INFINITY, Vec::new());
        let upper = levels.iter().zip(self.crossings(&levels)).map(|(&l, links)| rings(l, links));
        let layers = scale.colours.iter().copied().zip([outline.clone()].into_iter().chain(upper));
        Shading { layers: layers.collect(), outline }
    }

    /// Closed rings around the mesh, whatever the values.
    pub fn outline(&self) -> Vec<Vec<Point>> {
        let links: Vec<_> = self.boundary().into_iter().map(|[a, b]| [[a, a], [b, b]]).collect();
        self.join(&links, 0.0)
    }

    /// The curves on which the field is at `level`.
    pub(super) fn contour(&self, level: f64, scale: &ColourScale) -> Vec<Vec<Point>> {
        let level = shifted(level, scale);
        self.join(&self.crossings(&[level]).concat(), level)
    }

    /// The edges that belong to one cell only.
    fn boundary(&self) -> BTreeSet<[u32; 2]> {
        // Around an inner node each neighbour is met once coming and once going, and cancels.
        // That leaves few edges to be matched in a set.
        let mut unmatched = vec![0u64; self.nodes.len()];
        let scatter = |node: u32| (u64::from(node) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        for [a, b] in self.cells.clone().flat_map(edges) {
            unmatched[a as usize] ^= scatter(b);
            unmatched[b as usize] ^= scatter(a);
        }
        let mut boundary = BTreeSet::new();
        for [a, b] in self.cells.clone().flat_map(edges) {
            let is_candidate = unmatched[a as usize] != 0 && unmatched[b as usize] != 0;
            if is_candidate && !boundary.remove(&[b, a]) {
                boundary.insert([a, b]);
            }
        }
        boundary
    }

    /// For each of the rising `levels`, the pieces of its contour inside the cells.
    fn crossings(&self, levels: &[f64]) -> Vec<Vec<[Vertex; 2]>> {
        let band = |&value: &f64| levels.partition_point(|&level| level < value) as u8;
        let bands: Vec<u8> = self.values.iter().map(band).collect();
        let mut links = vec![Vec::new(); levels.len()];
        for cell in self.cells.clone() {
            let corners = cell.iter().map(|&node| bands[node as usize]);
            for level in corners.clone().min().unwrap_or(0)..corners.max().unwrap_or(0) {
                let is_above = |node: u32| bands[node as usize] > level;
                let exits =
                    edges(cell).enumerate().filter(|&(_, [a, b])| is_above(a) && !is_above(b));
                for (i, exit) in exits {
                    let mut onward = edges(cell).chain(edges(cell)).skip(i + 1);
                    if let Some([below, above]) = onward.find(|&[_, b]| is_above(b)) {
                        links[usize::from(level)].push([exit, [above, below]]);
                    }
                }
            }
        }
        links
    }

    /// Strings directed links into curves. A closed one ends where it starts.
    fn join(&self, links: &[[Vertex; 2]], level: f64) -> Vec<Vec<Point>> {
        let mut unused: BTreeMap<(Vertex, usize), Vertex> =
            links.iter().enumerate().map(|(i, &[from, to])| ((from, i), to)).collect();
        let mut ends: Vec<Vertex> = links.iter().map(|link| link[1]).collect();
        ends.sort_unstable();
        let starts = links.iter().map(|link| link[0]);
        let open = starts.clone().filter(|start| ends.binary_search(start).is_err());
        let mut curves = Vec::new();
        for mut vertex in open.chain(starts) {
            let mut curve = Vec::new();
            while let Some((&key, &to)) = unused.range((vertex, 0)..(vertex, usize::MAX)).next() {
                unused.remove(&key);
                curve.push(self.place(vertex, level));
                vertex = to;
            }
            if !curve.is_empty() {
                curve.push(self.place(vertex, level));
                curves.push(curve);
            }
        }
        curves
    }

    fn place(&self, vertex: Vertex, level: f64) -> Point {
        let [a, b] = vertex.map(|node| node as usize);
        if a == b {
            return self.nodes[a];
        }
        let along = (self.values[a] - level) / (self.values[a] - self.values[b]);
        [0, 1].map(|i| self.nodes[a][i] + along * (self.nodes[b][i] - self.nodes[a][i]))
    }
}

impl Shading {
    /// The same picture with every point moved, as by a change of unit.
    pub fn moved(&self, motion: impl Fn(Point) -> Point) -> Self {
        let rings = |rings: &Vec<Vec<Point>>| -> Vec<Vec<Point>> {
            rings.iter().map(|ring| ring.iter().map(|&point| motion(point)).collect()).collect()
        };
        let layers = self.layers.iter().map(|(colour, layer)| (*colour, rings(layer))).collect();
        Self { outline: rings(&self.outline), layers }
    }

    /// Adds the picture's image in y = 0, with no seam between the two.
    pub fn with_mirror_image(mut self) -> Self {
        let image = self.moved(|[x, y]| [x, -y]);
        self.outline.extend(image.outline);
        self.layers.iter_mut().zip(image.layers).for_each(|(own, other)| own.1.extend(other.1));
        self
    }
}

fn shifted(level: f64, scale: &ColourScale) -> f64 {
    let [low, high] = scale.range();
    level + LEVEL_SHIFT * (high - low)
}

fn edges(cell: &[u32]) -> impl Iterator<Item = [u32; 2]> {
    (0..cell.len()).map(|i| [cell[i], *cell.get(i + 1).unwrap_or(&cell[0])])
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    /// Shades `value` from 0 to 1 on the square from −1 to 1.
    fn shade(value: impl Fn(Point) -> f64) -> (Shading, ColourScale) {
        const SIDE: u32 = 101;
        let node = |i: u32| [i % SIDE, i / SIDE].map(|k| f64::from(k) / 50.0 - 1.0);
        let nodes: Vec<Point> = (0..SIDE * SIDE).map(node).collect();
        let corners = (0..SIDE * (SIDE - 1)).filter(|i| i % SIDE != SIDE - 1);
        let cells: Vec<[u32; 4]> = corners.map(|i| [i, i + 1, i + SIDE + 1, i + SIDE]).collect();
        let values: Vec<f64> = nodes.iter().map(|&node| value(node)).collect();
        let scale = ColourScale::sequential("", [0.0, 1.0]);
        let cells = cells.iter().map(|cell| &cell[..]);
        (Field { nodes: &nodes, cells, values: &values }.shade(&scale), scale)
    }

    fn area(rings: &[Vec<Point>]) -> f64 {
        let sides = rings.iter().flat_map(|ring| ring.windows(2));
        sides.map(|side| (side[0][0] * side[1][1] - side[1][0] * side[0][1]) / 2.0).sum()
    }

    #[test]
    fn the_region_above_a_level_of_a_bowl_is_the_square_less_a_circle() {
        let (shading, scale) = shade(|[x, y]| x.hypot(y));
        for (band, (_, rings)) in shading.layers.iter().enumerate() {
            assert!((area(rings) - (4.0 - PI * scale.level(band).powi(2))).abs() < 1e-3);
        }
    }

    #[test]
    fn regions_that_meet_the_boundary_are_closed_along_it() {
        let (shading, scale) = shade(|[x, _]| (x + 1.0) / 2.0);
        for (band, (_, rings)) in shading.layers.iter().enumerate() {
            assert!(rings.len() == 1 && rings[0].first() == rings[0].last());
            assert!((area(rings) - 4.0 * (1.0 - scale.level(band))).abs() < 1e-5);
        }
    }

    #[test]
    fn round_off_about_a_level_draws_no_islands() {
        let (shading, _) = shade(|[x, y]| 0.5 + 1e-13 * (1e4 * x * y).sin());
        assert!(shading.layers.iter().all(|(_, rings)| rings.len() <= 1));
    }
}
