//! One mesh, with what fills each of its regions and what holds at each of its sides.

use std::sync::Arc;

use super::physics::interface::{GasTies, Joint};
use super::physics::solid::Medium;
use super::physics::{PRESSURE, TEMPERATURE};
use super::problem::{Problem, Region};
use crate::dual::plain;
use crate::material::Material;
use crate::mesh::{Beyond, Geometry, Grid, Mesh, Ordering, Orientation};
use crate::surface::Condition;

/// What holds at one of the mesh's sides.
#[derive(Clone, Copy)]
pub(super) enum Rule {
    Boundary {
        boundary: usize,
        /// Among the domain's.
        condition: usize,
    },
    Interface {
        twin: usize,
        joint: Joint,
    },
}

/// Which of a site's unknowns are given rather than solved for.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Given {
    pub temperature: bool,
    pub pressure: bool,
    pub fractions: bool,
}

impl Given {
    #[inline(always)]
    pub fn has(self, unknown: usize) -> bool {
        match unknown {
            TEMPERATURE => self.temperature,
            PRESSURE => self.pressure,
            _ => self.fractions,
        }
    }
}

pub(super) struct Domain {
    pub problem: Arc<Problem>,
    /// The problem's own, until the run makes another.
    pub mesh: Arc<Mesh>,
    pub grid: Grid,
    /// For each region.
    pub media: Vec<Medium>,
    /// The most reactions in any region: the stride of lists that hold a number for each.
    pub reactions: usize,
    /// How many fractions each site has: none for a fixed gas, and otherwise one for each stream but
    /// the first, made up to 2 or 4 with streams that are never there.
    pub fractions: usize,
    /// Each boundary's own, and then those that hold where a wall has uncovered another region.
    pub conditions: Vec<Condition>,
    /// For each side.
    pub rules: Vec<Rule>,
    /// For each site.
    pub given: Vec<Given>,
}

impl Domain {
    /// Also returns the geometry at rest.
    pub fn new(problem: &Arc<Problem>, mesh: &Arc<Mesh>, ordering: &Ordering) -> (Self, Geometry) {
        let is_closed: Vec<bool> = problem.conditions.iter().map(Condition::is_closed).collect();
        let grid = Grid::new(mesh, ordering, &is_closed);
        let orientation = |region: &Region| Orientation {
            angle: region.angle,
            anisotropy: region.material.anisotropy(),
        };
        let orientations: Vec<_> = problem.regions.iter().map(orientation).collect();
        let geometry = Geometry::new(mesh, &grid, &orientations);
        let pores = problem.pores.as_deref();
        let medium = |(index, region): (usize, &Region)| {
            Medium::new(&region.material, pores.and_then(|pores| pores.pyrolysis[index]))
        };
        let media: Vec<Medium> = problem.regions.iter().enumerate().map(medium).collect();
        let mut domain = Self {
            problem: Arc::clone(problem),
            mesh: Arc::clone(mesh),
            grid,
            reactions: media.iter().map(|medium| medium.kinetics.len()).max().unwrap_or(0),
            fractions: pores.map_or(0, |pores| (pores.streams.all.len() - 1).next_multiple_of(2)),
            media,
            conditions: problem
                .conditions
                .iter()
                .chain(problem.remeshing.uncovered.values())
                .cloned()
                .collect(),
            rules: Vec::new(),
            given: Vec::new(),
        };
        domain.rules = domain.rules(&geometry);
        domain.given = (0..domain.grid.sites.len()).map(|site| domain.given_at(site)).collect();
        (domain, geometry)
    }

    #[inline(always)]
    pub fn medium(&self, site: usize) -> &Medium {
        &self.media[self.grid.sites[site].region as usize]
    }

    #[inline(always)]
    pub fn material(&self, site: usize) -> &Material {
        &self.medium(site).material
    }

    /// One site's numbers in a list that has one for each reaction.
    #[inline(always)]
    pub fn of_site<'a, T>(&self, list: &'a [T], site: usize) -> &'a [T] {
        &list[site * self.reactions..][..self.reactions]
    }

    /// τ at a site, given what is `remaining` of each reaction at every site.
    #[inline(always)]
    pub fn progress(&self, remaining: &[f64], site: usize) -> f64 {
        let own = self.of_site(remaining, site);
        self.medium(site).charring(|reaction| own[reaction]).progress
    }

    /// The condition on a side, unless it is on an interface.
    #[inline]
    pub fn condition(&self, side: usize) -> Option<&Condition> {
        match self.rules[side] {
            Rule::Boundary { condition, .. } => Some(&self.conditions[condition]),
            Rule::Interface { .. } => None,
        }
    }

    fn rules(&self, geometry: &Geometry) -> Vec<Rule> {
        let (own, uncovered) = (self.problem.conditions.len(), &self.problem.remeshing.uncovered);
        let rule = |side: usize| match self.mesh.sides[side].beyond {
            Beyond::Boundary(boundary) => {
                let other =
                    uncovered.keys().position(|&key| key == [boundary, self.mesh.region_of(side)]);
                Rule::Boundary { boundary, condition: other.map_or(boundary, |other| own + other) }
            }
            Beyond::Interface { interface, twin } => {
                Rule::Interface { twin, joint: self.joint(geometry, interface, [side, twin]) }
            }
        };
        (0..self.mesh.sides.len()).map(rule).collect()
    }

    fn joint(&self, geometry: &Geometry, interface: usize, sides: [usize; 2]) -> Joint {
        let [a, b] = self.mesh.interfaces[interface];
        let mut contacts = self.problem.contacts.iter();
        let contact = contacts.find(|c| c.regions == [a, b] || c.regions == [b, a]);
        let resistance = contact.map_or(0.0, |contact| contact.resistance);
        let [own, other] = sides.map(|side| self.conductances(geometry, side));
        let heat = 0.5 * own.0.max(other.0);
        Joint {
            resistance,
            heat_tie: heat / (1.0 + resistance * heat),
            pores: own.1.zip(other.1).map(|(own, other)| GasTies {
                pressure: 0.5 * own.pressure.max(other.pressure),
                fraction: 0.5 * own.fraction.max(other.fraction),
            }),
        }
    }

    /// Between a side and its virgin cell at the start, for heat [W/m²K] and for any gas.
    fn conductances(&self, geometry: &Geometry, side: usize) -> (f64, Option<GasTies>) {
        let (temperature, pressure) =
            (plain(self.problem.initial_temperature), plain(self.problem.initial_pressure));
        let Material { solid, gas, .. } = self.material(self.grid.side_site(side));
        let [[first, _], [second, _]] = geometry.faces[self.grid.inner_faces + side].gradient;
        let across = |tensor: [f64; 2]| tensor[0] * first + tensor[1] * second;
        let gas = gas.as_ref().map(|gas| {
            let gas = gas.at(temperature, pressure);
            let mobility = (gas.density(temperature, pressure) / gas.viscosity).value;
            GasTies {
                pressure: mobility * across(solid.permeability(0.0)),
                fraction: across([gas.viscosity.value; 2]),
            }
        });
        (across(solid.at(temperature, pressure).conductivity(0.0).map(|k| k.value)), gas)
    }

    fn given_at(&self, site: usize) -> Given {
        let condition =
            self.grid.side_of(&self.grid.sites[site]).and_then(|side| self.condition(side));
        Given {
            fractions: self.fractions > 0 && self.material(site).gas.is_none(),
            temperature: condition.is_some_and(Condition::holds_temperature),
            pressure: self.material(site).gas.is_none()
                || condition.is_some_and(|condition| condition.permeable),
        }
    }
}
