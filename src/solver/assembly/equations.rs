//! The discrete balances of one step, at trial values of the unknowns.

use std::ops::Range;

use super::bounds::bound;
use super::cells::{CellInputs, Storage};
use super::faces::{Field, InnerFaces};
use super::mixing::{SiteGas, streams_at};
use super::sides::{SideTerms, side_terms};
use super::skew::SkewLimit;
use super::stencil::{Term, VALUE_ONLY, WITH_SLOPES};
use super::transport::Transport;
use super::trial::{Outflow, StepContext, Trial};
use crate::chemistry::gas::WarmStart;
use crate::lanes::{Batch, fastest};
use crate::parallel;
use crate::solver::domain::Domain;
use crate::solver::linear::{Block, Vector, add_scaled};
use crate::solver::physics::{ENERGY, FIRST_FRACTION, GAS, PRESSURE, TEMPERATURE};
use crate::solver::problem::DEFAULT_TOLERANCE;

/// How much an evaluation finds.
#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    /// What the cells hold and what crosses the open sides: all that the whole body's balances need.
    Totals,
    Residual,
    /// The terms' derivatives too, at the values of the last evaluation.
    Derivatives,
    /// The residual, the derivatives and, as the first of a step must, the upwinding.
    Upwinding,
}

/// See [`Equations::settle_sides`].
type Settle<'a> = dyn Fn(usize, f64, &mut dyn FnMut(f64) -> f64) -> Option<f64> + Sync + 'a;

pub struct Equations<const N: usize> {
    /// The unknowns of each site.
    pub values: Vec<Vector<N>>,
    /// For each site, of energy [W], and of gas and each stream [kg/s].
    pub residual: Vec<Vector<N>>,
    /// What crosses each face, from its first site to its second.
    pub(super) faces: Vec<Term<N>>,
    pub(super) sides: Vec<SideTerms<N>>,
    /// For each side, the temperature that it was last settled to [K].
    settled: Vec<f64>,
    pub(super) storage: Vec<Storage<N>>,
    inner_faces: Vec<InnerFaces<N>>,
    /// Where each batch of them starts, and where the last ends. The batches themselves are lent to threads.
    face_starts: Vec<u32>,
    /// For each site, if the gas is transported.
    gases: Vec<SiteGas<N>>,
    vertex_values: Vec<Vector<N>>,
    skew: SkewLimit,
}

impl<const N: usize> Equations<N> {
    pub fn new(domain: &Domain) -> Self {
        let grid = &domain.grid;
        let faces =
            Batch::all(grid.faces[..grid.inner_faces].iter().map(|face| face.region).enumerate());
        let starts = faces.iter().map(|batch| batch.member(0)).chain([grid.inner_faces]);
        Self {
            values: vec![[0.0; N]; grid.sites.len()],
            residual: vec![[0.0; N]; grid.sites.len()],
            faces: vec![Term::ZERO; grid.faces.len()],
            sides: vec![SideTerms::new(); domain.rules.len()],
            settled: vec![0.0; domain.rules.len()],
            storage: vec![Storage::ZERO; grid.sites.len()],
            face_starts: starts.map(|start| start as u32).collect(),
            inner_faces: faces.into_iter().map(InnerFaces::new).collect(),
            gases: vec![SiteGas::NONE; if N > FIRST_FRACTION { grid.sites.len() } else { 0 }],
            vertex_values: vec![[0.0; N]; grid.vertices.len()],
            skew: SkewLimit::new(domain),
        }
    }

    /// Starts a step from the prediction and the loads in `trial`.
    pub fn start(&mut self, context: &StepContext, trial: &mut Trial) {
        parallel::for_each(&mut self.values, |site, values| {
            values[TEMPERATURE] = trial.level.temperature[site];
            values[PRESSURE] = trial.level.pressure[site];
            let count = N - FIRST_FRACTION;
            values[FIRST_FRACTION..]
                .copy_from_slice(&trial.level.fractions[site * count..][..count]);
        });
        self.skew.start(context, &self.values);
        trial.equilibria.clone_from(&context.past.equilibria);
        trial.equilibria.resize(self.gases.len(), WarmStart::default());
        parallel::for_each(&mut self.gases, |site, gas| {
            *gas = SiteGas::at_start(context.domain, &self.values, site);
        });
        for (terms, &side) in self.sides.iter_mut().zip(&trial.sides) {
            terms.trial = side;
        }
    }

    /// Puts the last evaluation into `trial`, as the step's result.
    pub fn finish(&mut self, context: &StepContext, trial: &mut Trial) {
        let Trial { level, contents, .. } = trial;
        if N > FIRST_FRACTION {
            bound(&mut self.values, &mut self.storage, &self.gases);
            level.fractions.clear();
            level.fractions.extend(self.values.iter().flat_map(|values| &values[FIRST_FRACTION..]));
            contents.streams.clear();
            contents
                .streams
                .extend(self.storage.iter().flat_map(|cell| &cell.content[FIRST_FRACTION..]));
        }
        parallel::for_each_pair(
            &mut level.temperature,
            &mut level.pressure,
            |site, temperature, pressure| {
                (*temperature, *pressure) =
                    (self.values[site][TEMPERATURE], self.values[site][PRESSURE]);
            },
        );
        parallel::for_each_pair(&mut contents.energy, &mut contents.gas, |site, energy, gas| {
            (*energy, *gas) = (self.storage[site].content[ENERGY], self.storage[site].content[GAS]);
        });
        parallel::for_each(&mut contents.volume, |site, volume| {
            *volume = context.geometry.sites[site].volume
        });
        trial.sides.iter_mut().zip(&self.sides).for_each(|(side, terms)| *side = terms.trial);
        trial.outflows.copy_from_slice(&self.outflows());
    }

    /// Finds every term and residual at the present values, and what remains of `trial`'s reactions.
    pub fn evaluate(
        &mut self,
        context: &StepContext,
        transport: &Transport,
        trial: &mut Trial,
        depth: Depth,
    ) {
        if depth != Depth::Derivatives {
            if depth == Depth::Totals {
                self.interpolate_at_sides(context)
            } else {
                self.interpolate(context)
            }
            self.find_gases(context.domain, &mut trial.equilibria);
        }
        let remaining = &mut trial.level.remaining;
        if matches!(depth, Depth::Totals | Depth::Residual) {
            self.evaluate_faces::<VALUE_ONLY>(context, transport, depth);
            self.evaluate_cells::<VALUE_ONLY>(context, transport, remaining);
        } else {
            self.evaluate_faces::<WITH_SLOPES>(context, transport, depth);
            self.evaluate_cells::<WITH_SLOPES>(context, transport, remaining);
        }
        if depth != Depth::Totals {
            self.sum_residuals(context.domain, trial.sources.as_chunks().0);
        }
    }

    /// Gives each side the temperature, if any, that `settle` finds from its present one and from the heat
    /// that it loses less what it gains [W], as a function of its temperature alone.
    ///
    /// It takes the other sites from the last [`Self::interpolate`] and [`Self::find_gases`].
    pub fn settle_sides(&mut self, context: &StepContext, transport: &Transport, settle: &Settle) {
        let Self { values, vertex_values, skew, gases, sides, settled, .. } = self;
        let field = Field { context, transport, values, vertex_values, skew, gases };
        parallel::for_each_pair(sides, settled, |side, terms, settled| {
            let (inputs, mut from_cell) = (field.at_side(side), Term::ZERO);
            let (mut gas, mut start) = (SiteGas::NONE, WarmStart::default());
            let present = field.values[context.domain.grid.side_site(side)][TEMPERATURE];
            let mut heat_loss = |temperature| {
                let mut inputs = inputs;
                inputs.stencil.second[TEMPERATURE] = temperature;
                if let Some(sites) = &mut inputs.neighbours {
                    gas.evaluate(sites.streams, inputs.stencil.second, 0.0, &mut start);
                    sites.second = [&gas; _];
                }
                terms.evaluate::<VALUE_ONLY>(context, side, &inputs, &mut from_cell);
                terms.own.value[ENERGY]
            };
            *settled = settle(side, present, &mut heat_loss).unwrap_or(present);
        });
        for (side, &temperature) in settled.iter().enumerate() {
            values[context.domain.grid.side_site(side)][TEMPERATURE] = temperature;
        }
    }

    /// Brings a transported gas up to date with the sites, from their last `equilibria`.
    pub fn find_gases(&mut self, domain: &Domain, equilibria: &mut [WarmStart]) {
        // The error of following the derivatives is about the square of this.
        let reach = 1.5 * domain.problem.tolerance.min(DEFAULT_TOLERANCE);
        parallel::for_each_pair(&mut self.gases, equilibria, |site, gas, start| {
            if let Some(streams) = streams_at::<N>(domain, site) {
                gas.evaluate(streams, self.values[site], reach, start);
            }
        });
    }

    /// Brings the vertices up to date with the sites.
    pub fn interpolate(&mut self, &StepContext { domain, geometry, .. }: &StepContext) {
        parallel::for_each(&mut self.vertex_values, |vertex, value| {
            *value = geometry.at_vertex(&domain.grid, vertex, |site| self.values[site]);
        });
    }

    fn interpolate_at_sides(&mut self, &StepContext { domain, geometry, .. }: &StepContext) {
        let grid = &domain.grid;
        for side in (0..self.sides.len()).filter(|&side| !grid.closed[side]) {
            for vertex in grid.side_face(side).vertices.map(|vertex| vertex as usize) {
                self.vertex_values[vertex] =
                    geometry.at_vertex(grid, vertex, |site| self.values[site]);
            }
        }
    }

    fn evaluate_faces<const D: usize>(
        &mut self,
        context: &StepContext,
        transport: &Transport,
        depth: Depth,
    ) {
        let settles_upwinding = depth == Depth::Upwinding;
        let Self { values, vertex_values, skew, faces, inner_faces, sides, gases, .. } = self;
        let field = Field { context, transport, values, vertex_values, skew, gases };
        let grid = &context.domain.grid;
        let (inner, outer) = faces.split_at_mut(grid.inner_faces);
        if depth != Depth::Totals {
            let start = |batch: usize| self.face_starts[batch] as usize;
            parallel::for_each_row(inner_faces, inner, start, |_, faces, terms| {
                fastest!(|lanes| faces.evaluate::<D, _>(lanes, &field, settles_upwinding, terms));
            });
        }
        parallel::for_each_pair(sides, outer, |side, terms, from_cell| {
            if grid.closed[side] && depth == Depth::Totals {
                return;
            }
            // A mesh one cell wide stands for an endless plate, so nothing changes towards its flanks.
            let (face, [cell, own]) =
                (grid.inner_faces + side, grid.side_face(side).sites.map(|site| site as usize));
            let StepContext { geometry, .. } = context;
            if grid.is_line
                && grid.closed[side]
                && geometry.faces[face].swept.abs() <= 1e-12 * geometry.sites[cell].volume
            {
                return terms.repeat_cell(add_scaled(values[own], -1.0, values[cell]), from_cell);
            }
            let inputs = field.at_side(side);
            if settles_upwinding {
                terms.settle(&field, side, &inputs);
            }
            terms.evaluate::<D>(context, side, &inputs, from_cell);
        });
    }

    fn evaluate_cells<const D: usize>(
        &mut self,
        context: &StepContext,
        transport: &Transport,
        remaining: &mut [f64],
    ) {
        let (Self { values, gases, storage, .. }, cells) =
            (self, &context.domain.grid.cell_batches);
        let inputs = CellInputs { context, values, gases, transport };
        let lists = (&mut storage[..], remaining);
        parallel::for_each_batch(
            cells,
            lists,
            context.domain.reactions,
            |batch, storage, remaining| {
                fastest!(|lanes| inputs.evaluate::<D, _>(lanes, batch, storage, remaining));
            },
        );
    }

    /// A cell's residual is what accumulates in it, plus what leaves through its faces.
    fn sum_residuals(&mut self, domain: &Domain, sources: &[Vector<N>]) {
        let grid = &domain.grid;
        parallel::for_each(&mut self.residual, |index, residual| {
            let site = &grid.sites[index];
            *residual = match grid.side_of(site) {
                None => {
                    let mut sum = self.storage[index].rate;
                    for k in 0..4 {
                        let (face, outwards) = site.outward_face(k);
                        sum = add_scaled(sum, outwards, self.faces[face].value);
                    }
                    sum
                }
                Some(side) => side_terms(domain, &self.sides, side)
                    .fold([0.0; N], |sum, (_, term)| add_scaled(sum, 1.0, term.value)),
            };
            if let Some(&source) = sources.get(index) {
                *residual = add_scaled(*residual, -1.0, source);
            }
        });
    }

    /// How the growth of a cell's energy changes with its temperature [W/K].
    #[inline]
    pub fn heat_capacity_rate(&self, site: usize) -> f32 {
        self.storage[site].slopes.0[TEMPERATURE][ENERGY]
    }

    /// What leaves the body, for each balance.
    pub fn outflows(&self) -> [Outflow; N] {
        self.sides.iter().fold([Outflow::default(); N], |sum, side| {
            std::array::from_fn(|i| Outflow {
                net: sum[i].net + side.outflows[i].net,
                gross: sum[i].gross + side.outflows[i].gross,
            })
        })
    }

    /// Those of some `sides` that count towards the whole body's balances, with their terms.
    fn side_totals<'a>(
        &'a self,
        &StepContext { domain, geometry, .. }: &'a StepContext,
        sides: Range<usize>,
    ) -> impl Iterator<Item = (usize, [&'a Term<N>; 3])> {
        let faces = (domain.grid.inner_faces + sides.start..).zip(&self.sides[sides]);
        faces
            .filter(|&(face, side)| !side.repeats_cell && geometry.faces[face].area > 0.0)
            .map(|(face, side)| (face, [&self.faces[face], &side.own, &side.for_twin]))
    }

    /// The rates by which the whole body's balances are out. What crosses an inner face cancels.
    pub fn imbalance(&self, context: &StepContext, trial: &Trial) -> Vector<N> {
        let add = |a: Vector<N>, b: Vector<N>| add_scaled(a, 1.0, b);
        let of_cells = |sites: Range<usize>| {
            self.storage[sites].iter().map(|cell: &Storage<N>| cell.rate).fold([0.0; N], add)
        };
        let in_cells = parallel::reduce(0..self.storage.len(), &of_cells, &add);
        let terms = self.side_totals(context, 0..self.sides.len()).flat_map(|(_, terms)| terms);
        let total = terms.map(|term| term.value).fold(in_cells, add);
        trial.sources.as_chunks().0.iter().fold(total, |sum, &source| add_scaled(sum, -1.0, source))
    }

    /// The derivatives of [`Self::imbalance`] by a change of each unknown in proportion to `shape`.
    pub fn imbalance_slopes(&self, context: &StepContext, shape: &[Vector<N>]) -> Block<N> {
        let scaled = |block: Block<N>, by: Vector<N>| {
            Block(std::array::from_fn(|i| block.0[i].map(|slope| slope * by[i])))
        };
        let of_cells = |sites: Range<usize>| {
            sites.fold(Block::ZERO, |sum, site| {
                sum + scaled(self.storage[site].slopes.block(), shape[site])
            })
        };
        let (grid, geometry) = (&context.domain.grid, context.geometry);
        let add_side = |mut sum: Block<N>, (face, terms): (usize, [&Term<N>; 3])| {
            let face = &grid.faces[face];
            let [first, second] = face.sites.map(|site| shape[site as usize]);
            let [from, to] = face
                .vertices
                .map(|vertex| geometry.at_vertex(grid, vertex as usize, |site| shape[site]));
            let changes = [first, add_scaled(second, -1.0, first), add_scaled(to, -1.0, from)];
            for (way, change) in changes.into_iter().enumerate() {
                sum += scaled(
                    terms.iter().fold(Block::ZERO, |sum, term| sum + term.slopes[way].block()),
                    change,
                );
            }
            sum
        };
        let of_sides = |sides| self.side_totals(context, sides).fold(Block::ZERO, add_side);
        let add = |a: Block<N>, b: Block<N>| a + b;
        parallel::reduce(0..shape.len(), &of_cells, &add)
            + parallel::reduce_by(parallel::HEAVY_GRAIN, 0..self.sides.len(), &of_sides, &add)
    }
}
