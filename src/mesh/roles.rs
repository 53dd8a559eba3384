//! What the boundaries and regions of a body do as its wall recedes.

use super::{Beyond, Mesh};

/// What a side does when the mesh moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Recedes,
    Stays,
    /// It stays, and the body goes on beyond it, so a wall that nears it is not burning through.
    Mirrors,
}

#[derive(Clone, Debug)]
pub(crate) struct Roles {
    /// For each boundary, its role where it lies on an ablator, and whether it needs thin cells.
    pub boundaries: Vec<Role>,
    pub heated: Vec<bool>,
    /// For each region, whether a wall can consume it.
    pub ablators: Vec<bool>,
}

impl Roles {
    /// That of a boundary where it lies on a region.
    pub fn on(&self, boundary: usize, region: usize) -> Role {
        match self.boundaries[boundary] {
            Role::Recedes if !self.ablators[region] => Role::Stays,
            role => role,
        }
    }

    pub fn of(&self, mesh: &Mesh, side: usize) -> Role {
        match mesh.sides[side].beyond {
            Beyond::Boundary(boundary) => self.on(boundary, mesh.region_of(side)),
            Beyond::Interface { .. } => Role::Stays,
        }
    }

    /// The sides of the wall.
    pub fn receding<'a>(&'a self, mesh: &'a Mesh) -> impl Iterator<Item = usize> + Clone + 'a {
        (0..mesh.sides.len()).filter(|&side| self.of(mesh, side) == Role::Recedes)
    }
}
