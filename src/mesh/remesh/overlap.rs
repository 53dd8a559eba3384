//! How the cells of a new mesh lie over those of the old.

use super::Moved;
use crate::mesh::plane::{Point, area_and_centroid, between, cross, span};
use crate::mesh::{Cell, Mesh};

/// The part that an old cell and a new one of the same region have in common.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Overlap {
    pub old: u32,
    pub new: u32,
    /// [m³]
    pub volume: f64,
    /// Of its area.
    pub centre: Point,
}

/// All of them, in the order of the old cells.
pub(crate) fn overlaps(old: Moved, new: &Mesh) -> Vec<Overlap> {
    let (mut all, mut scratch) = (Vec::new(), [Vec::new(), Vec::new()]);
    let mut olds = convex_parts(old.nodes, &old.mesh.cells);
    let news = convex_parts(&new.nodes, &new.cells);
    pair_up(&mut olds, &news.iter().collect::<Vec<_>>(), &mut |a, b| {
        if a.region == b.region
            && let Some((area, centre)) = common_area(a, b, &mut scratch)
        {
            let volume = area * new.symmetry.depth(centre);
            all.push(Overlap { old: a.cell, new: b.cell, volume, centre });
        }
    });
    all.sort_by_key(|overlap| (overlap.old, overlap.new));
    all
}

/// A convex cell, or half of a concave one. A triangle has its last corner twice.
struct Part {
    cell: u32,
    region: u32,
    corners: [Point; 4],
    bounds: [Point; 2],
}

fn bounds(points: impl Iterator<Item = Point>) -> [Point; 2] {
    points.fold([[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]], |[low, high], [x, y]| {
        [[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]]
    })
}

fn convex_parts(nodes: &[Point], cells: &[Cell]) -> Vec<Part> {
    let mut parts = Vec::with_capacity(cells.len());
    for (index, cell) in (0..).zip(cells) {
        let corners = cell.corners().map(|node| nodes[node as usize]);
        let at = |i: usize| corners[i % 4];
        let part = |corners: [Point; 4]| Part {
            cell: index,
            region: cell.region,
            corners,
            bounds: bounds(corners.into_iter()),
        };
        match (0..4).find(|&i| cross(span(at(i + 3), at(i)), span(at(i), at(i + 1))) < 0.0) {
            Some(i) => parts.extend([i, i + 2].map(|i| part([i, i + 1, i + 2, i + 2].map(at)))),
            None => parts.push(part(corners)),
        }
    }
    parts
}

/// Visits the pairs whose boxes meet, by halving `parts` again and again.
fn pair_up(parts: &mut [Part], others: &[&Part], visit: &mut impl FnMut(&Part, &Part)) {
    let [low, high] = bounds(parts.iter().flat_map(|part| part.bounds));
    let meets =
        |other: &&Part| (0..2).all(|i| other.bounds[0][i] < high[i] && other.bounds[1][i] > low[i]);
    let near: Vec<&Part> = others.iter().copied().filter(meets).collect();
    if let [part] = parts {
        return near.into_iter().for_each(|other| visit(part, other));
    }
    if !near.is_empty() {
        let axis = usize::from(high[1] - low[1] > high[0] - low[0]);
        let (half, place) =
            (parts.len() / 2, |part: &Part| part.bounds[0][axis] + part.bounds[1][axis]);
        parts.select_nth_unstable_by(half, |a, b| place(a).total_cmp(&place(b)));
        let (first, second) = parts.split_at_mut(half);
        pair_up(first, &near, visit);
        pair_up(second, &near, visit);
    }
}

/// The area [m²] and centroid of what two parts share, by cutting one with each edge of the other.
fn common_area(a: &Part, b: &Part, [polygon, kept]: &mut [Vec<Point>; 2]) -> Option<(f64, Point)> {
    polygon.clear();
    polygon.extend(a.corners);
    for (from, to) in (0..4).map(|i| (b.corners[i], b.corners[(i + 1) % 4])) {
        let height = |point: Point| cross(span(from, to), span(from, point));
        let mut last = *polygon.last()?;
        kept.clear();
        for &point in &*polygon {
            let (before, now) = (height(last), height(point));
            if before * now < 0.0 {
                kept.push(between(last, point, before / (before - now)));
            }
            kept.extend((now >= 0.0).then_some(point));
            last = point;
        }
        std::mem::swap(polygon, kept);
    }
    let corners: [u32; 16] = std::array::from_fn(|corner| corner as u32);
    let corners = corners.get(..polygon.len()).filter(|corners| corners.len() >= 3)?;
    let (area, centre) = area_and_centroid(polygon, corners);
    // Cells that only touch leave a sliver of round-off, whose centroid could be anywhere.
    let [low, high] = a.bounds;
    (area > 1e-14 * (high[0] - low[0]) * (high[1] - low[1])).then_some((area, centre))
}
