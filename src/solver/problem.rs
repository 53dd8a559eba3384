//! Everything that defines a run, checked and ready to solve.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::material::{Material, Streams};
use crate::mesh::{Mesh, Ordering, Place, Point, Role, Roles};
use crate::surface::{Condition, Heating, Load, Station};

/// The relative error allowed per step, unless the case says otherwise.
pub(crate) const DEFAULT_TOLERANCE: f64 = 2e-3;

/// A body, what it is made of, and what is done to it. It starts at time 0.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub mesh: Arc<Mesh>,
    /// One for each of the mesh's regions.
    pub regions: Vec<Region>,
    /// One for each of the mesh's boundaries.
    pub conditions: Vec<Condition>,
    /// Regions that touch and are not listed here are in perfect contact.
    pub contacts: Vec<Contact>,
    /// `None` if each material's gas is fixed.
    pub pores: Option<Arc<Pores>>,
    pub remeshing: Remeshing,
    /// A typical one; each region has its own [K].
    pub initial_temperature: f64,
    /// Positive, even where no material has gas [Pa].
    pub initial_pressure: f64,
    /// [s]
    pub end_time: f64,
    pub tolerance: f64,
    /// Frames fall on the multiples of this, and on the end [s].
    pub frame_interval: f64,
    pub probes: Vec<Probe>,
    /// The history follows the heated wall's point that starts nearest to this one; by default the
    /// leading point of all the ablating boundaries, or else of all the heated ones.
    pub history_point: Option<Point>,
}

impl Problem {
    /// The order in which to solve the cells of a `mesh` of this body.
    pub fn ordering(&self, mesh: &Mesh) -> Ordering {
        let is_wall: Vec<bool> = self.conditions.iter().map(Condition::is_heated).collect();
        Ordering::new(mesh, &is_wall)
    }

    /// What each boundary and region does when the mesh moves.
    pub fn roles(&self) -> Roles {
        let role = |condition: &Condition| match condition.heating {
            _ if condition.recedes() => Role::Recedes,
            Heating::Symmetry => Role::Mirrors,
            _ => Role::Stays,
        };
        Roles {
            boundaries: self.conditions.iter().map(role).collect(),
            heated: self.conditions.iter().map(Condition::is_heated).collect(),
            ablators: (0..self.regions.len())
                .map(|r| !self.remeshing.holders.contains(&r))
                .collect(),
        }
    }
}

/// When a run gets a new mesh, beyond when it needs one, and what its wall then uncovers.
#[derive(Clone, Debug, Default)]
pub(crate) struct Remeshing {
    /// The problem's mesh lacks thin cells on a heated boundary, and is replaced before the first step.
    pub at_start: bool,
    /// A new mesh is also made after every so many steps.
    pub interval: Option<u64>,
    /// The regions that no wall can consume.
    pub holders: Vec<usize>,
    /// By boundary and region, the conditions that hold there in place of the boundary's own.
    pub uncovered: BTreeMap<[usize; 2], Condition>,
}

impl From<Place> for Station {
    fn from(Place { arc_length, position: [x, y], angle }: Place) -> Self {
        Self { arc_length, x, y, angle }
    }
}

/// What fills one region of the mesh.
#[derive(Clone, Debug)]
pub(crate) struct Region {
    pub material: Arc<Material>,
    /// From the x axis to the material's first direction, anticlockwise [rad].
    pub angle: f64,
    /// At time 0, as functions of x and y: the temperature [K], and τ.
    pub initial_temperature: Load,
    pub initial_progress: Load,
}

impl Region {
    /// One that starts virgin, and at one `temperature` [K].
    pub fn virgin(material: Arc<Material>, angle: f64, temperature: f64) -> Self {
        let (initial_temperature, initial_progress) =
            (Load::Constant(temperature), Load::Constant(0.0));
        Self { material, angle, initial_temperature, initial_progress }
    }
}

/// The transported gas of a body. Numbers of streams are their places in `streams`.
#[derive(Clone, Debug)]
pub(crate) struct Pores {
    pub streams: Streams,
    /// For each region, the stream that its reactions give off.
    pub pyrolysis: Vec<Option<usize>>,
    /// For each region, the stream that fills its pores at time 0.
    pub initial: Vec<usize>,
    /// For each boundary.
    pub outsides: Vec<Outside>,
}

/// The gas beyond one boundary.
#[derive(Clone, Debug)]
pub(crate) struct Outside {
    pub stream: usize,
    /// For each stream, the fractions of pyrolysis gas and of carbon that stand for it in the B′
    /// table of the boundary's wall.
    pub equivalents: Vec<[f64; 2]>,
}

/// A thermal resistance between two regions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Contact {
    pub regions: [usize; 2],
    /// [m²K/W]
    pub resistance: f64,
}

/// A thermocouple, fixed in the material.
#[derive(Clone, Debug)]
pub(crate) struct Probe {
    pub name: String,
    /// [m]
    pub position: Point,
}
