//! The discrete balances of one step, at a trial solution.

use super::body::Body;
use super::body::Rule;
use super::flux::{Passage, Stencil, Term};
use super::ledger::Traffic;
use super::linear::{Packed, Pair, add_scaled};
use super::relaxation::settle;
use super::sides::SideState;
use super::state::Level;
use super::storage::Storage;
use super::transport::{Scene, Transport};
use crate::parallel;
use crate::surface::Condition;

/// A face's [`Term`] during a step, stored compactly.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct FaceState {
    value: Pair,
    pub by_both: Packed,
    pub by_second: Packed,
    pub by_along: Packed,
    /// Of the face's temperature. They are settled at the predicted solution, and then kept.
    weights: [f32; 2],
}

impl FaceState {
    #[inline(always)]
    fn weights(&self) -> [f64; 2] {
        [self.weights[0].into(), self.weights[1].into()]
    }

    #[inline(always)]
    fn set_weights(&mut self, [across, along]: [f64; 2]) {
        self.weights = [across as f32, along as f32];
    }

    #[inline(always)]
    fn evaluate(&mut self, (passage, stencil): (Passage, Stencil), mut unsettled: bool) {
        if unsettled {
            self.set_weights(passage.shape.value);
        }
        loop {
            let flux = passage.flux(stencil, self.weights());
            match std::mem::take(&mut unsettled)
                .then(|| flux.upwind_weights(self.weights()))
                .flatten()
            {
                Some(weights) => self.set_weights(weights),
                None => return self.keep(flux.term),
            }
        }
    }

    #[inline(always)]
    fn keep(&mut self, term: Term) {
        self.value = term.value;
        (self.by_both, self.by_second, self.by_along) =
            (term.by_both.into(), term.by_second.into(), term.by_along.into());
    }
}

/// How much an evaluation finds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Depth {
    Residual,
    /// The terms' derivatives too.
    Derivatives,
    /// And, as the first of a step must, the upwinding.
    Upwinding,
}

pub(super) struct Equations {
    pub transport: Transport,
    pub faces: Vec<FaceState>,
    pub sides: Vec<SideState>,
    pub storage: Vec<Storage>,
    /// For each site, of energy [W] and gas [kg/s].
    pub residual: Vec<Pair>,
    /// Taken from each site's residual, in the same units; empty but for manufactured solutions.
    pub sources: Vec<Pair>,
    vertex_values: Vec<Pair>,
}

impl Equations {
    pub fn new(body: &Body) -> Self {
        let grid = &body.grid;
        Self {
            transport: Transport::new(body),
            faces: vec![FaceState::default(); grid.faces.len()],
            sides: vec![SideState::default(); body.rules.len()],
            storage: vec![Storage::default(); grid.sites.len()],
            residual: vec![[0.0; 2]; grid.sites.len()],
            sources: Vec::new(),
            vertex_values: vec![[0.0; 2]; grid.vertices.len()],
        }
    }

    /// Finds every term and residual at `trial`'s temperatures and pressures, and fills in what
    /// remains of its reactions.
    pub fn evaluate(&mut self, scene: Scene, trial: &mut Level, depth: Depth) {
        let Scene { body, geometry, state, step } = scene;
        let (grid, values) = (&body.grid, &trial.values[..]);
        self.interpolate(scene, values);
        self.evaluate_faces(scene, values, depth);

        let unreacted = &self.transport.unreacted;
        let row = |site: usize| site * body.reactions;
        parallel::for_each_row(
            &mut self.storage,
            &mut trial.remaining,
            row,
            |site, storage, remaining| {
                if grid.sites[site].is_cell() {
                    let past = (
                        geometry.sites[site].volume,
                        [&state.contents[0][site], &state.contents[1][site]],
                    );
                    let reactions = (body.of_site(unreacted, site), remaining);
                    *storage = Storage::new(body.medium(site), step, past, values[site], reactions);
                }
            },
        );
        parallel::for_each(&mut self.residual, |index, residual| {
            let site = &grid.sites[index];
            *residual = match grid.side_of(site) {
                None => site.faces().iter().fold(self.storage[index].rate, |sum, &face| {
                    add_scaled(
                        sum,
                        grid.faces[face as usize].across(index).1,
                        self.faces[face as usize].value,
                    )
                }),
                Some(side) => side_terms(body, &self.sides, side)
                    .fold([0.0; 2], |sum, (_, term)| add_scaled(sum, 1.0, term.value)),
            };
            if let Some(&source) = self.sources.get(index) {
                *residual = add_scaled(*residual, -1.0, source);
            }
        });
    }

    /// Brings each heated side whose temperature is free into balance, with all else held.
    pub fn settle_walls(&mut self, scene: Scene, values: &mut [Pair]) {
        self.interpolate(scene, values);
        let body = scene.body;
        for (side, state) in self.sides.iter_mut().enumerate() {
            let site = body.grid.side_site(side);
            if body.pinned[site][0] || !body.condition(side).is_some_and(Condition::is_heated) {
                continue;
            }
            let face = body.grid.inner_faces + side;
            let (passage, mut stencil) =
                surroundings(scene, &self.transport, &self.vertex_values, values, face);
            let settled =
                settle(values[site][0], state.exposure.sublimation_temperature, |temperature| {
                    stencil.sites[1][0] = temperature;
                    state.evaluate(&body.rules[side], body.pinned[site], passage, stencil);
                    state.own.value[0]
                });
            values[site][0] = settled.unwrap_or(values[site][0]);
        }
    }

    fn interpolate(&mut self, scene: Scene, values: &[Pair]) {
        parallel::for_each(&mut self.vertex_values, |vertex, value| {
            *value = scene.geometry.at_vertex(&scene.body.grid, vertex, |site| values[site]);
        });
    }

    fn evaluate_faces(&mut self, scene: Scene, values: &[Pair], depth: Depth) {
        let (Scene { body, geometry, .. }, grid) = (scene, &scene.body.grid);
        let (transport, vertex_values) = (&self.transport, &self.vertex_values[..]);
        let (inner, outer) = self.faces.split_at_mut(grid.inner_faces);
        if depth == Depth::Residual {
            // In a loop of its own, the compiler leaves the derivatives out.
            parallel::for_each(inner, |index, face| {
                let (passage, stencil) =
                    surroundings(scene, transport, vertex_values, values, index);
                face.value = passage.flux(stencil, face.weights()).term.value;
            });
        } else {
            parallel::for_each(inner, |index, face| {
                face.evaluate(
                    surroundings(scene, transport, vertex_values, values, index),
                    depth == Depth::Upwinding,
                )
            });
        }
        parallel::for_each_row(
            &mut self.sides,
            outer,
            |side| side,
            |side, state, face| {
                let (mut passage, stencil) =
                    surroundings(scene, transport, vertex_values, values, grid.inner_faces + side);
                let [cell, site] = grid.side_face(side).sites.map(|site| site as usize);
                if passage.area == 0.0 {
                    let cell = &geometry.sites[cell];
                    passage.area = cell.volume / cell.centre[1];
                }
                face[0].keep(state.evaluate(
                    &body.rules[side],
                    body.pinned[site],
                    passage,
                    stencil,
                ));
            },
        );
    }

    /// What crosses the boundary, and the rates by which the whole body's balances are out.
    pub fn audit(&self, scene: Scene) -> (Traffic, Pair) {
        let Scene { body, geometry, .. } = scene;
        let traffic = self.sides.iter().fold(Traffic::default(), |sum, side| sum.add(side.traffic));
        let add = |a: Pair, b: Pair| add_scaled(a, 1.0, b);
        let total = parallel::reduce(
            0..self.residual.len(),
            &|sites| self.residual[sites].iter().copied().fold([0.0; 2], add),
            &add,
        );
        let on_axis = (0..self.sides.len())
            .filter(|side| geometry.faces[body.grid.inner_faces + side].area == 0.0);
        (
            traffic,
            on_axis.fold(total, |total, side| {
                add_scaled(total, -1.0, self.residual[body.grid.side_site(side)])
            }),
        )
    }
}

/// What the fluxes through one face depend on.
#[inline(always)]
fn surroundings<'a>(
    scene: Scene<'a>,
    transport: &'a Transport,
    vertex_values: &[Pair],
    values: &[Pair],
    index: usize,
) -> (Passage<'a>, Stencil) {
    let (face, shape) = (&scene.body.grid.faces[index], &scene.geometry.faces[index]);
    let ([first, second], [from, to]) = (face.sites, face.vertices);
    let stencil = Stencil {
        sites: [values[first as usize], values[second as usize]],
        along: add_scaled(vertex_values[to as usize], -1.0, vertex_values[from as usize]),
    };
    let material = scene.body.media[face.region as usize].material;
    (Passage { material, shape, solid: &transport.faces[index], area: shape.area }, stencil)
}

/// The sides whose faces a side's equations draw on: itself, and its twin if it has one.
pub(super) fn side_stencils(body: &Body, side: usize) -> impl Iterator<Item = usize> + use<> {
    let twin = match body.rules[side] {
        Rule::Interface { twin, .. } => Some(twin),
        Rule::Boundary { .. } => None,
    };
    std::iter::once(side).chain(twin)
}

/// The terms of a side's equations, each with the side that it comes from.
pub(super) fn side_terms<'a>(
    body: &Body,
    sides: &'a [SideState],
    side: usize,
) -> impl Iterator<Item = (usize, &'a Term)> + use<'a> {
    side_stencils(body, side).map(move |from| {
        (from, if from == side { &sides[from].own } else { &sides[from].for_twin })
    })
}
