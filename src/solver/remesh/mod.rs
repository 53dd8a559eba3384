//! Giving a run a new mesh, between two steps.

mod transfer;

use std::sync::Arc;

use super::discretisation::Discretisation;
use super::solution::Solution;
use super::{Problem, Solver, observe};
use crate::mesh::plane::{between, direction};
use crate::mesh::remesh::{Moved, NoMesh, Remesher};
use crate::mesh::{Mesh, Motion};
use transfer::Transfer;

/// A mesh is short-lived if no part of its wall has added this share to its recession.
const SHORT_LIFE: f64 = 1e-3;
/// After this many of those in a row, each next one removes detail twice as large from the wall.
const PATIENCE: u32 = 3;
/// But no more than this many doublings.
pub(super) const MOST_COARSENING: u32 = 5;

/// With more steps than this failing outright of late, the wall is taken to have too fine a detail.
const MOST_RECENT_FAILURES: f64 = 12.0;

/// The mesh that a run starts on.
pub(super) fn first_mesh(problem: &Problem) -> Arc<Mesh> {
    let (mesh, roles) = (&problem.mesh, problem.roles());
    let at_rest = Moved { mesh, nodes: &mesh.nodes, origin: &|side| mesh.origins[side] };
    let remeshed = || Remesher::new(mesh, &roles).remesh(at_rest, 1.0).ok();
    problem.remeshing.at_start.then(remeshed).flatten().map_or_else(|| Arc::clone(mesh), Arc::new)
}

impl Solver {
    /// Calls `look` with the remesher, and the mesh as the solution has it.
    fn with_moved_mesh<T>(&self, look: impl FnOnce(&Remesher, Moved) -> T) -> T {
        let (Solution { mesh, placement, .. }, built) =
            (&self.state.solution, &self.discretisation);
        let origin = |side| Motion::origin(built.motion.as_ref(), mesh, placement, side);
        let remesher =
            Remesher { first: &self.problem.mesh, roles: &built.roles, sizing: built.sizing };
        look(&remesher, Moved { mesh, nodes: &placement.nodes, origin: &origin })
    }

    /// Makes a new mesh if the last step has left this one too distorted, or the case asks for one
    /// now, and says whether it has.
    pub(super) fn remesh_if_due(&mut self) -> Result<bool, NoMesh> {
        let Some(wear) = &self.discretisation.wear else { return Ok(false) };
        let steps = self.statistics().steps;
        if self.state.solution.recent_failures > MOST_RECENT_FAILURES
            && self.statistics().max_recession > 0.0
        {
            self.remesh(self.state.solution.short_lived_meshes.max(PATIENCE) + 1)
        } else if self.with_moved_mesh(|remesher, now| wear.calls_for_new_mesh(remesher, now)) {
            self.remesh_for_cause()
        } else if self
            .problem
            .remeshing
            .interval
            .is_some_and(|n| steps > 0 && steps.is_multiple_of(n))
        {
            self.remesh(0)
        } else {
            Ok(false)
        }
    }

    /// Replaces a mesh that cannot go on. Where that keeps happening, the wall has some detail that
    /// cells cannot follow, and ever more of it is removed.
    pub(super) fn remesh_for_cause(&mut self) -> Result<bool, NoMesh> {
        let is_short_lived = self.with_moved_mesh(|_, now| {
            let past = now.mesh.origins.iter().enumerate();
            let mut recessions =
                past.map(|(side, at_rest)| ((now.origin)(side).recession(), at_rest.recession()));
            recessions.all(|(now, at_rest)| now - at_rest <= SHORT_LIFE * now)
        });
        self.remesh(if is_short_lived { self.state.solution.short_lived_meshes + 1 } else { 0 })
    }

    fn remesh(&mut self, short_lived_meshes: u32) -> Result<bool, NoMesh> {
        self.discretisation.return_to(&self.state.solution);
        let least = short_lived_meshes.saturating_sub(PATIENCE).min(MOST_COARSENING);
        for doublings in least..=MOST_COARSENING {
            let coarseness = f64::from(1 << doublings);
            let mesh = match self.with_moved_mesh(|remesher, now| remesher.remesh(now, coarseness))
            {
                Err(NoMesh::Intricate) => continue,
                mesh => mesh?,
            };
            if self.adopt(Arc::new(mesh)).is_some() {
                self.state.solution.short_lived_meshes = short_lived_meshes;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Carries the solution over to `mesh`, and books what lay outside it as having left the body.
    fn adopt(&mut self, mesh: Arc<Mesh>) -> Option<()> {
        let ordering = Arc::new(self.problem.ordering(&mesh));
        let built = Discretisation::new(&self.problem, &mesh, &ordering).ok()?;
        let Discretisation { domain, geometry, placement, .. } = &built;
        let (old, view) = (&self.state.solution, self.view());
        let transfer = self.with_moved_mesh(|_, now| Transfer::new(view, now, domain, geometry))?;
        let mut new = Solution::initial(domain, geometry, ordering, placement.clone());
        transfer.carry(old, &mut new);
        let removed = observe::content(view, &transfer.left_behind(&old.contents[0]));
        self.with_moved_mesh(|_, now| self.carry_sides(now, &built, &mut new));
        new.levels = [(); 3].map(|()| new.levels[0].clone());
        new.contents[1] = new.contents[0].clone();
        new.next_step = old.next_step;
        // A probe that the wall has passed stays outside, whatever the new outline.
        new.probe_cells.clone_from(&old.probe_cells);

        self.state.totals.ledger.remove(&removed);
        self.state.totals.statistics.remeshes += 1;
        (self.state.solution, self.discretisation) = (new, built);
        Some(())
    }

    /// Each open side takes its state and the caller's loads from the nearest old one of its boundary.
    fn carry_sides(&self, now: Moved, built: &Discretisation, new: &mut Solution) {
        let (old, domain, mesh) = (&self.state.solution, &built.domain, &*built.domain.mesh);
        new.set_loads =
            old.set_loads.keys().map(|&name| (name, vec![None; mesh.sides.len()])).collect();
        for side in 0..mesh.sides.len() {
            let Some(boundary) = mesh.boundary_of(side) else { continue };
            let Some(condition) = domain.condition(side).filter(|c| !c.is_closed()) else {
                continue;
            };
            let [from, to] = mesh.sides[side].nodes.map(|node| mesh.nodes[node as usize]);
            let (position, heading) = (between(from, to, 0.5), Some(direction(from, to)));
            let Some((source, _)) = now.nearest(now.mesh.sides_of(boundary), position, heading)
            else {
                continue;
            };
            for (values, old) in new.set_loads.values_mut().zip(old.set_loads.values()) {
                values[side] = old[source];
            }
            let point = &mut new.wall[side];
            *point = old.wall[source];
            (point.position, point.recession) = (position, mesh.origins[side].recession());
            let role = built.roles.of(mesh, side);
            if role != built.roles.of(now.mesh, source) {
                // One of the two is on a holder, and the other tells nothing of it.
                (point.recession_rate, point.char_flux) = (0.0, 0.0);
                continue;
            }
            let (site, old_site) =
                (domain.grid.side_site(side), self.discretisation.domain.grid.side_site(source));
            new.levels[0].temperature[site] = old.levels[0].temperature[old_site];
            if condition.permeable {
                new.levels[0].pressure[site] = old.levels[0].pressure[old_site];
                let fractions =
                    &old.levels[0].fractions[old_site * domain.fractions..][..domain.fractions];
                new.levels[0].fractions[site * domain.fractions..][..domain.fractions]
                    .copy_from_slice(fractions);
            }
        }
    }
}
