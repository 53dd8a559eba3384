//! Moving a mesh with its receding wall.
//!
//! The outline is cut at its corners into tracks. A [`front`] is a track that recedes; a [`rail`]
//! is one that stays where it is, while its nodes slide along it. With all of them placed, the
//! [`interior`] follows by a harmonic map.

mod breach;
mod filter;
mod front;
mod interior;
mod junction;
mod rail;
mod substitution;

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::curve::{chains, nodes_along};
use super::plane::{Point, direction, dot};
use super::topology::{Beyond, Mesh};
use super::{CORNER_COSINE, Origin, Role, Roles};
use crate::parallel;
pub(crate) use breach::Breach;
use front::{Front, Mark};
use interior::Interior;
use junction::Junction;
use rail::Rail;

/// Where a mesh has got to.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Placement {
    pub nodes: Vec<Point>,
    /// For each node of each front.
    marks: Vec<Mark>,
    /// For each rail, the distances along it of its first and last node [m].
    spans: Vec<[f64; 2]>,
    /// The nodes that the interior's displacement is counted from, and how often they have changed.
    anchor: Vec<Point>,
    anchors: u32,
}

impl Placement {
    /// Becomes `other`, without allocating.
    pub fn copy_from(&mut self, other: &Self) {
        parallel::copy(&other.nodes, &mut self.nodes);
        self.marks.copy_from_slice(&other.marks);
        self.spans.copy_from_slice(&other.spans);
        parallel::copy(&other.anchor, &mut self.anchor);
        self.anchors = other.anchors;
    }

    pub fn fits(&self, other: &Self) -> bool {
        let sizes = |shape: &Self| {
            [shape.nodes.len(), shape.marks.len(), shape.spans.len(), shape.anchor.len()]
        };
        sizes(self) == sizes(other)
    }
}

/// How a side recedes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pace {
    /// [m/s]
    pub speed: f64,
    /// Ripples in the speed that are not much longer than this are not followed [m].
    pub smoothing: f64,
}

pub(crate) struct Motion {
    fronts: Vec<Front>,
    rails: Vec<Rail>,
    junctions: Vec<Junction>,
    interior: Interior,
    /// For each of the mesh's sides that recedes, the mark of its first node.
    first_mark: Vec<Option<usize>>,
    /// The rails that a wall would burn through on reaching them.
    barriers: Vec<usize>,
    /// The fronts' nodes half way through a step, and then at its end.
    trial: [Vec<Point>; 2],
}

impl Motion {
    /// `None` if no side recedes.
    pub fn new(mesh: &Mesh, roles: &Roles) -> Result<Option<Self>, String> {
        if roles.receding(mesh).next().is_none() {
            return Ok(None);
        }
        let (receding, staying): (Vec<_>, Vec<_>) =
            tracks(mesh).into_iter().partition(|sides| roles.of(mesh, sides[0]) == Role::Recedes);
        let mut first_mark = vec![None; mesh.sides.len()];
        let mut marks = 0;
        let mut fronts = Vec::new();
        for sides in receding {
            (marks..).zip(&sides).for_each(|(mark, &side)| first_mark[side] = Some(mark));
            let count = sides.len() + 1;
            fronts.push(Front::new(mesh, sides, marks));
            marks += count;
        }

        let rails: Vec<Rail> = staying.iter().map(|sides| Rail::new(mesh, sides)).collect();
        let is_barrier = |&rail: &usize| match rails[rail].beyond {
            Beyond::Boundary(_) => roles.of(mesh, staying[rail][0]) == Role::Stays,
            Beyond::Interface { interface, .. } => {
                mesh.interfaces[interface].iter().any(|&region| !roles.ablators[region])
            }
        };
        Ok(Some(Self {
            barriers: (0..rails.len()).filter(is_barrier).collect(),
            junctions: Junction::all(&fronts, &rails),
            interior: Interior::new(mesh)?,
            trial: [vec![[0.0; 2]; marks], vec![[0.0; 2]; marks]],
            fronts,
            rails,
            first_mark,
        }))
    }

    /// The shape of a mesh that has not moved.
    pub fn rest(motion: Option<&Self>, mesh: &Mesh) -> Placement {
        let (fronts, rails) = motion.map_or((&[][..], &[][..]), |m| (&m.fronts[..], &m.rails[..]));
        Placement {
            nodes: mesh.nodes.clone(),
            anchor: mesh.nodes.clone(),
            anchors: 0,
            marks: fronts.iter().flat_map(|front| front.marks_at_rest(mesh)).collect(),
            spans: rails.iter().map(|rail| [0.0, rail.length()]).collect(),
        }
    }

    /// That of a side now, whether or not it recedes.
    pub fn origin(motion: Option<&Self>, mesh: &Mesh, shape: &Placement, side: usize) -> Origin {
        let Some(mark) = motion.and_then(|motion| motion.first_mark[side]) else {
            return mesh.origins[side];
        };
        let (first, second) = (shape.marks[mark], shape.marks[mark + 1]);
        Origin {
            curve: mesh.origins[side].curve,
            distances: [first.distance, second.distance],
            recessions: [first.recession, second.recession],
        }
    }

    /// Moves from `old` to `new` in `step` [s], given each side's pace at the start.
    /// The speeds go on as they changed over the `last_step`, if there is one to go by.
    ///
    /// Returns the greatest relative change of a piece of the outline, which should stay well below
    /// 1, or `None` if nothing moved.
    pub fn advance(
        &mut self,
        mesh: &Mesh,
        old: &Placement,
        pace: impl Fn(usize) -> Pace,
        (step, last_step): (f64, Option<f64>),
        new: &mut Placement,
    ) -> Option<f64> {
        new.copy_from(old);
        let mut moves = false;
        for front in &mut self.fronts {
            moves |= front.plan(&mut new.marks, &old.nodes, &pace, step, last_step);
        }
        if !moves {
            return None;
        }
        // The midpoint rule: the whole step follows the normals found half way through it.
        let [half, end] = &mut self.trial;
        self.fronts.iter().for_each(|front| front.gather(&old.nodes, end));
        for share in [0.5, 1.0] {
            std::mem::swap(half, end);
            self.fronts.iter().for_each(|front| front.recede(&old.nodes, half, share, end));
            for junction in &self.junctions {
                junction.recede((&self.fronts, &self.rails), old, half, share, end, &mut new.spans);
            }
        }
        for junction in &self.junctions {
            junction.carry_marks(&self.fronts, old, end, &mut new.marks);
        }
        let mut strain: f64 = 0.0;
        for ((rail, old_span), &span) in self.rails.iter().zip(&old.spans).zip(&new.spans) {
            strain = strain.max(1.0 - (span[1] - span[0]) / (old_span[1] - old_span[0]));
            if span != *old_span && span[1] > span[0] {
                rail.spread(span, &mut new.nodes);
            }
        }
        for front in &mut self.fronts {
            strain = strain.max(front.strain(&old.nodes, end));
            front.spread(end, &mut new.marks, &mut new.nodes);
        }
        self.interior.follow(mesh, old, new);
        Some(strain)
    }
}

/// The outline and the interfaces, cut wherever they turn a corner, branch, or change their name.
fn tracks(mesh: &Mesh) -> Vec<Vec<usize>> {
    let once = |&side: &usize| match mesh.sides[side].beyond {
        Beyond::Interface { twin, .. } => mesh.region_of(side) < mesh.region_of(twin),
        Beyond::Boundary(_) => true,
    };
    let mut sides: Vec<usize> = mesh.curves.iter().flat_map(|curve| curve.sides.clone()).collect();
    // A closed curve is cut where its distances start again.
    let curve_starts: Vec<usize> = mesh.curves.iter().map(|curve| curve.sides[0]).collect();
    let interfaces =
        (0..mesh.sides.len()).filter(|&s| matches!(mesh.sides[s].beyond, Beyond::Interface { .. }));
    sides.extend(interfaces.filter(once));
    let mut degree: HashMap<u32, usize> = HashMap::new();
    for node in sides.iter().flat_map(|&side| mesh.sides[side].nodes) {
        *degree.entry(node).or_default() += 1;
    }
    let tangent = |side: usize| {
        let [from, to] = mesh.ends(mesh.sides[side].nodes);
        direction(from, to)
    };
    chains(mesh, &sides, |a, b| {
        degree[&mesh.sides[b].nodes[0]] == 2
            && !curve_starts.contains(&b)
            && (mesh.boundary_of(a).is_none() || mesh.continues(a, b))
            && dot(tangent(a), tangent(b)) >= CORNER_COSINE
    })
}

/// A track's nodes, and where they started.
fn track_nodes(mesh: &Mesh, sides: &[usize]) -> (Vec<u32>, Vec<Point>) {
    nodes_along(mesh, sides).map(|node| (node, mesh.nodes[node as usize])).unzip()
}
