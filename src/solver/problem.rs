//! Everything that defines a run, checked and ready to solve.

use std::sync::Arc;

use crate::material::Material;
use crate::mesh::{Mesh, Point};
use crate::surface::Condition;

/// The relative error allowed per step, unless the case says otherwise.
pub(crate) const DEFAULT_TOLERANCE: f64 = 2e-3;

/// A body, what it is made of, and what is done to it. It starts virgin, at time 0.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub mesh: Mesh,
    /// One for each of the mesh's regions.
    pub regions: Vec<Region>,
    /// One for each of the mesh's boundaries.
    pub conditions: Vec<Condition>,
    /// Regions that touch and are not listed here are in perfect contact.
    pub contacts: Vec<Contact>,
    /// [K]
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
    /// leading point of the first ablating boundary, or else of the first heated one.
    pub history_point: Option<Point>,
}

/// What fills one region of the mesh.
#[derive(Clone, Debug)]
pub(crate) struct Region {
    pub material: Arc<Material>,
    /// From the x axis to the material's first direction, anticlockwise [rad].
    pub angle: f64,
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
