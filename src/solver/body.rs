//! What stays the same throughout a run: the grid, and what each region and side of it is.

use super::problem::Problem;
use crate::material::{Kinetics, Material};
use crate::mesh::{Beyond, Geometry, Grid, Mesh, Role};
use crate::surface::{Condition, Heating, Station};

/// The material of one region.
pub(super) struct Medium<'a> {
    pub material: &'a Material,
    pub kinetics: Vec<Kinetics>,
    /// ρ_v − ρ_c [kg/m³]
    pub volatile_density: f64,
}

impl Medium<'_> {
    /// τ, from what remains of each reaction.
    #[inline]
    pub fn progress(&self, remaining: &[f64]) -> f64 {
        self.kinetics
            .iter()
            .zip(remaining)
            .map(|(kinetics, left)| kinetics.share * (1.0 - left))
            .sum()
    }
}

/// What holds at one of the mesh's sides.
#[derive(Clone, Copy)]
pub(super) enum Rule<'a> {
    Boundary {
        condition: &'a Condition,
        /// The side's curve, and where its middle started along it [m].
        curve: usize,
        distance: f64,
    },
    Interface {
        twin: usize,
        /// [m²K/W]
        resistance: f64,
        /// How strongly the two sides' temperatures [W/m²K] and pressures [s/m] are tied. Any
        /// positive value gives the same solution; one like the cells' own suits the factorisation.
        /// The second is 0 unless both sides have gas.
        ties: [f64; 2],
    },
}

pub(super) struct Body<'a> {
    pub problem: &'a Problem,
    pub mesh: &'a Mesh,
    pub grid: Grid,
    pub media: Vec<Medium<'a>>,
    /// The most reactions in any region: the stride of lists that hold a number for each.
    pub reactions: usize,
    pub rules: Vec<Rule<'a>>,
    /// For each site, whether its temperature and its pressure are given rather than solved for.
    pub pinned: Vec<[bool; 2]>,
}

impl<'a> Body<'a> {
    /// Also returns the geometry at rest.
    pub fn new(problem: &'a Problem) -> (Self, Geometry) {
        let mesh = &problem.mesh;
        let is_wall: Vec<bool> = problem.conditions.iter().map(Condition::is_heated).collect();
        let is_closed: Vec<bool> = problem.conditions.iter().map(Condition::is_closed).collect();
        let grid = Grid::new(mesh, &is_wall, &is_closed);
        let geometry =
            Geometry::new(mesh, &grid, problem.regions.iter().map(|region| region.angle));
        let media: Vec<Medium> = (problem.regions.iter().map(|region| &*region.material))
            .map(|material| Medium {
                material,
                kinetics: Kinetics::of(&material.reactions),
                volatile_density: material.volatile_density(),
            })
            .collect();
        let reactions = media.iter().map(|medium| medium.kinetics.len()).max().unwrap_or(0);
        let mut body =
            Self { problem, mesh, grid, media, reactions, rules: Vec::new(), pinned: Vec::new() };
        body.rules = body.rules(&geometry);
        body.pinned = (0..body.grid.sites.len()).map(|site| body.pins(site)).collect();
        (body, geometry)
    }

    #[inline]
    pub fn medium(&self, site: usize) -> &Medium<'a> {
        &self.media[self.grid.sites[site].region as usize]
    }

    /// One site's numbers in a list that has one for each reaction.
    #[inline]
    pub fn of_site<'b, T>(&self, list: &'b [T], site: usize) -> &'b [T] {
        &list[site * self.reactions..][..self.reactions]
    }

    /// The condition on a side, unless it is on an interface.
    pub fn condition(&self, side: usize) -> Option<&'a Condition> {
        match self.rules[side] {
            Rule::Boundary { condition, .. } => Some(condition),
            Rule::Interface { .. } => None,
        }
    }

    /// The point that started at `distance` [m] along a curve.
    pub fn station(&self, curve: usize, distance: f64) -> Station {
        let place = self.mesh.curves[curve].place(distance);
        Station {
            arc_length: place.arc_length,
            x: place.position[0],
            y: place.position[1],
            angle: place.angle,
        }
    }

    pub fn roles(&self) -> Vec<Role> {
        let role = |condition: &Condition| match condition.heating {
            _ if condition.recedes() => Role::Recedes,
            Heating::Symmetry => Role::Mirrors,
            _ => Role::Stays,
        };
        self.problem.conditions.iter().map(role).collect()
    }

    fn rules(&self, geometry: &Geometry) -> Vec<Rule<'a>> {
        let mut places = vec![(0, 0.0); self.mesh.sides.len()];
        for (index, curve) in self.mesh.curves.iter().enumerate() {
            curve
                .sides
                .iter()
                .enumerate()
                .for_each(|(edge, &side)| places[side] = (index, curve.middle(edge)));
        }
        let rule = |(side, (curve, distance))| match self.mesh.sides[side as usize].beyond {
            Beyond::Boundary(boundary) => {
                Rule::Boundary { condition: &self.problem.conditions[boundary], curve, distance }
            }
            Beyond::Interface { interface, twin } => {
                let [a, b] = self.mesh.interfaces[interface];
                let contact = self
                    .problem
                    .contacts
                    .iter()
                    .find(|c| c.regions == [a, b] || c.regions == [b, a]);
                let resistance = contact.map_or(0.0, |contact| contact.resistance);
                let [own, other] =
                    [side as usize, twin].map(|side| self.conductances(geometry, side));
                let heat = 0.5 * own[0].max(other[0]);
                let gas = if own[1] * other[1] > 0.0 { 0.5 * own[1].max(other[1]) } else { 0.0 };
                Rule::Interface { twin, resistance, ties: [heat / (1.0 + resistance * heat), gas] }
            }
        };
        (0u32..).zip(places).map(rule).collect()
    }

    /// Between a side and its cell at the start, for heat [W/m²K] and for gas [s/m].
    fn conductances(&self, geometry: &Geometry, side: usize) -> [f64; 2] {
        let Problem { initial_temperature, initial_pressure, .. } = *self.problem;
        let Material { solid, gas, .. } = self.medium(self.grid.side_site(side)).material;
        let [first, second] =
            geometry.faces[self.grid.inner_faces + side].gradient.map(|stencil| stencil[0]);
        let conductivity =
            [0, 1].map(|direction| solid.at(initial_temperature).conductivity(direction, 0.0)[0]);
        let mobility = gas
            .as_ref()
            .map_or(0.0, |gas| gas.at(initial_temperature, initial_pressure).mobility[0]);
        [conductivity, solid.permeability(0.0).map(|permeability| permeability * mobility)]
            .map(|along| along[0] * first + along[1] * second)
    }

    fn pins(&self, site: usize) -> [bool; 2] {
        let condition =
            self.grid.side_of(&self.grid.sites[site]).and_then(|side| self.condition(side));
        [
            condition.is_some_and(|condition| matches!(condition.heating, Heating::Temperature(_))),
            self.medium(site).material.gas.is_none()
                || condition.is_some_and(|condition| condition.permeable),
        ]
    }
}
