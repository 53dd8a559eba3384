//! A new mesh for a body whose wall has receded.
//!
//! [`wear`] says when one is due. The [`wall`] is then taken through whatever has grown very [`thin`],
//! and its nodes are spaced afresh. It is laid over the lines of the first mesh, and what it has
//! passed is [`cut`] away: that removes lips, and uncovers what lay behind. The rest is filled with
//! cells. A mesh one cell wide is only divided again, as a [`strip`]. Last, [`overlap`] tells how the
//! new cells lie over the old.

mod cut;
mod origins;
mod overlap;
mod strip;
#[cfg(test)]
mod tests;
mod thin;
mod wall;
mod wear;

pub(crate) use overlap::overlaps;
pub(crate) use wear::Wear;

use super::fill::{Neighbour, Sizing, fill};
use super::plane::{Point, between, direction, distance_to_segment, dot, least_by, nearest_share};
use super::{Mesh, MeshDescription, Origin, Role, Roles};

/// A mesh with its nodes where they are now.
#[derive(Clone, Copy)]
pub(crate) struct Moved<'a> {
    pub mesh: &'a Mesh,
    pub nodes: &'a [Point],
    /// That of a side, now.
    pub origin: &'a (dyn Fn(usize) -> Origin + Sync),
}

impl Moved<'_> {
    pub fn ends(&self, side: usize) -> [Point; 2] {
        self.mesh.sides[side].nodes.map(|node| self.nodes[node as usize])
    }

    /// Which of `sides` is nearest to `point`, and the share of it at which it is. With a `heading`,
    /// sides that run the other way count as far off, as those on the far face of a lip do.
    pub fn nearest(
        &self,
        sides: impl IntoIterator<Item = usize>,
        point: Point,
        heading: Option<Point>,
    ) -> Option<(usize, f64)> {
        let remoteness = |&side: &usize| {
            let [from, to] = self.ends(side);
            let is_opposed = heading.is_some_and(|along| dot(along, direction(from, to)) < -0.5);
            distance_to_segment(point, from, to) * if is_opposed { 10.0 } else { 1.0 }
        };
        let side = least_by(sides, remoteness)?;
        let [from, to] = self.ends(side);
        Some((side, nearest_share(point, from, to)))
    }
}

/// Why there is no new mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NoMesh {
    /// Nothing is left that the wall could consume.
    Consumed,
    /// The outline has detail too fine for the cells. A greater coarseness will remove it.
    Intricate,
}

/// What all the meshes of a run have in common.
#[derive(Clone, Copy)]
pub(crate) struct Remesher<'a> {
    pub first: &'a Mesh,
    pub roles: &'a Roles,
    pub sizing: Sizing,
}

impl<'a> Remesher<'a> {
    pub fn new(first: &'a Mesh, roles: &'a Roles) -> Self {
        Self { first, roles, sizing: Sizing::of(first, &roles.heated) }
    }

    /// A mesh of what is left of the body, with the first mesh's regions and boundaries.
    /// `coarseness`, normally 1, multiplies the size of the detail that is removed from the wall.
    pub fn remesh(&self, old: Moved, coarseness: f64) -> Result<Mesh, NoMesh> {
        let description = match strip::Strip::of(old, self.roles) {
            Some(strip) => strip.divide(self, coarseness),
            None => self.cut_and_fill(old, coarseness)?,
        };
        let mut mesh = self.first.successor(description).map_err(|_| NoMesh::Intricate)?;
        mesh.origins = origins::inherit(self, old, &mesh);
        let has_wall = |mesh: &Mesh| self.roles.receding(mesh).next().is_some();
        if has_wall(old.mesh) && !has_wall(&mesh) { Err(NoMesh::Consumed) } else { Ok(mesh) }
    }

    fn cut_and_fill(&self, old: Moved, coarseness: f64) -> Result<MeshDescription, NoMesh> {
        let wall = wall::Wall::new(self, old, coarseness);
        let mut lines = cut::remainder(self, old, &wall)?;
        for line in lines.iter_mut().filter(|line| line.is_heated) {
            if let Neighbour::Boundary(boundary) = line.beyond {
                let role = self.roles.on(boundary as usize, line.region as usize);
                wall.respace(&mut line.points, boundary as usize, role == Role::Recedes);
            }
        }
        wall::even_out(&mut lines, self.sizing.first);
        fill(&lines, self.sizing).ok_or(NoMesh::Intricate)
    }
}

fn middle([from, to]: [Point; 2]) -> Point {
    between(from, to, 0.5)
}
