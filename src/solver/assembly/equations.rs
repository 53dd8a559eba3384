//! The discrete balances of one step, at trial values of the unknowns.

use super::bounds::bound;
use super::cells::Storage;
use super::faces::{FaceInputs, InnerFace};
use super::mixing::{Neighbours, SiteGas};
use super::sides::{SideTerms, side_terms};
use super::skew::SkewLimit;
use super::stencil::{Stencil, Term, VALUE_ONLY, WITH_SLOPES};
use super::transport::Transport;
use super::trial::{Outflow, StepContext, Trial};
use crate::chemistry::gas::WarmStart;
use crate::material::Streams;
use crate::parallel;
use crate::solver::domain::Domain;
use crate::solver::linear::{Block, Vector, add_scaled};
use crate::solver::physics::{ENERGY, FIRST_FRACTION, GAS, PRESSURE, TEMPERATURE};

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

pub struct Equations<const N: usize> {
    /// The unknowns of each site.
    pub values: Vec<Vector<N>>,
    /// For each site, of energy [W], and of gas and each stream [kg/s].
    pub residual: Vec<Vector<N>>,
    /// What crosses each face, from its first site to its second.
    pub(super) faces: Vec<Term<N>>,
    pub(super) sides: Vec<SideTerms<N>>,
    pub(super) storage: Vec<Storage<N>>,
    inner_faces: Vec<InnerFace<N>>,
    /// For each site, if the gas is transported.
    gases: Vec<SiteGas<N>>,
    vertex_values: Vec<Vector<N>>,
    skew: SkewLimit,
}

/// The unknowns everywhere, from which any face takes its inputs.
#[derive(Clone, Copy)]
struct Field<'a, const N: usize> {
    context: &'a StepContext<'a>,
    transport: &'a Transport,
    values: &'a [Vector<N>],
    vertex_values: &'a [Vector<N>],
    skew: &'a SkewLimit,
    gases: &'a [SiteGas<N>],
}

/// The streams of the gas at a site, if it has a transported one.
#[inline(always)]
fn streams_at<const N: usize>(domain: &Domain, site: usize) -> Option<&Streams> {
    let is_transported = N > FIRST_FRACTION && !domain.given[site].fractions;
    if is_transported { Some(&domain.problem.pores.as_ref()?.streams) } else { None }
}

impl<'a, const N: usize> Field<'a, N> {
    #[inline(always)]
    fn at_face(&self, index: usize) -> FaceInputs<'a, N> {
        let &StepContext { domain, geometry, .. } = self.context;
        let (face, shape) = (&domain.grid.faces[index], &geometry.faces[index]);
        let ([first, second], [from, to]) = (face.sites, face.vertices);
        let mut stencil = Stencil::new(
            [self.values[first as usize], self.values[second as usize]],
            [self.vertex_values[from as usize], self.vertex_values[to as usize]],
        );
        self.skew.apply(face.region, shape, &mut stencil);
        let material = &domain.media[face.region as usize].material;
        let neighbours = streams_at::<N>(domain, first as usize).map(|streams| Neighbours {
            streams,
            first: &self.gases[first as usize],
            second: &self.gases[second as usize],
        });
        FaceInputs {
            neighbours,
            material,
            shape,
            area: shape.area,
            solid: &self.transport.faces[index],
            stencil,
        }
    }

    #[inline(always)]
    fn at_side(&self, side: usize) -> FaceInputs<'a, N> {
        let grid = &self.context.domain.grid;
        let mut inputs = self.at_face(grid.inner_faces + side);
        if inputs.area == 0.0 {
            let cell = &self.context.geometry.sites[grid.side_face(side).sites[0] as usize];
            inputs.area = cell.volume / cell.centre[1];
        }
        inputs
    }
}

impl<const N: usize> Equations<N> {
    pub fn new(domain: &Domain) -> Self {
        let grid = &domain.grid;
        Self {
            values: vec![[0.0; N]; grid.sites.len()],
            residual: vec![[0.0; N]; grid.sites.len()],
            faces: vec![Term::ZERO; grid.faces.len()],
            sides: vec![SideTerms::new(); domain.rules.len()],
            storage: vec![Storage::ZERO; grid.sites.len()],
            inner_faces: vec![InnerFace::NEW; grid.inner_faces],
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
            gas.judge_evenness(context.domain, &self.values, site);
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
            self.interpolate(context);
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

    /// The heat that a side loses less what it gains [W], as a function of its temperature alone.
    /// It takes the other sites from the last [`Self::interpolate`] and [`Self::find_gases`].
    pub fn heat_loss<'a>(
        &'a mut self,
        context: &'a StepContext,
        transport: &'a Transport,
        side: usize,
    ) -> impl FnMut(f64) -> f64 {
        let Self { values, vertex_values, skew, gases, sides, .. } = self;
        let inputs = Field { context, transport, values, vertex_values, skew, gases }.at_side(side);
        let (terms, mut from_cell) = (&mut sides[side], Term::ZERO);
        let (mut gas, mut start) = (SiteGas::NONE, WarmStart::default());
        move |temperature| {
            let mut inputs = inputs;
            inputs.stencil.second[TEMPERATURE] = temperature;
            if let Some(sites) = &mut inputs.neighbours {
                gas.evaluate(sites.streams, inputs.stencil.second, &mut start);
                sites.second = &gas;
            }
            terms.evaluate::<VALUE_ONLY>(context.domain, side, &inputs, &mut from_cell);
            terms.own.value[ENERGY]
        }
    }

    /// Brings a transported gas up to date with the sites, from their last `equilibria`.
    pub fn find_gases(&mut self, domain: &Domain, equilibria: &mut [WarmStart]) {
        parallel::for_each_pair(&mut self.gases, equilibria, |site, gas, start| {
            if let Some(streams) = streams_at::<N>(domain, site) {
                gas.evaluate(streams, self.values[site], start);
            }
        });
    }

    /// Brings the vertices up to date with the sites.
    pub fn interpolate(&mut self, &StepContext { domain, geometry, .. }: &StepContext) {
        parallel::for_each(&mut self.vertex_values, |vertex, value| {
            *value = geometry.at_vertex(&domain.grid, vertex, |site| self.values[site]);
        });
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
        let (inner, outer) = faces.split_at_mut(inner_faces.len());
        if D == WITH_SLOPES && settles_upwinding {
            parallel::for_each_pair(inner_faces, inner, |index, face, term| {
                face.settle(&field.at_face(index), term);
            });
        } else if depth != Depth::Totals {
            parallel::for_each_pair(inner_faces, inner, |index, face, term| {
                face.evaluate::<D>(&field.at_face(index), term);
            });
        }
        parallel::for_each_pair(sides, outer, |side, terms, from_cell| {
            if depth == Depth::Totals && context.domain.grid.closed[side] {
                return;
            }
            let inputs = field.at_side(side);
            if settles_upwinding {
                terms.settle(context.domain, side, &inputs);
            }
            terms.evaluate::<D>(context.domain, side, &inputs, from_cell);
        });
    }

    fn evaluate_cells<const D: usize>(
        &mut self,
        context: &StepContext,
        transport: &Transport,
        remaining: &mut [f64],
    ) {
        let (domain, values) = (context.domain, &self.values);
        let row = |site: usize| site * domain.reactions;
        parallel::for_each_row(&mut self.storage, remaining, row, |site, storage, remaining| {
            if domain.grid.sites[site].is_cell() {
                let unreacted = domain.of_site(&transport.unreacted, site);
                let gas = streams_at::<N>(domain, site).map(|_| &self.gases[site]);
                storage.evaluate::<D>(context, site, values[site], gas, unreacted, remaining);
            }
        });
    }

    /// A cell's residual is what accumulates in it, plus what leaves through its faces.
    fn sum_residuals(&mut self, domain: &Domain, sources: &[Vector<N>]) {
        let grid = &domain.grid;
        parallel::for_each(&mut self.residual, |index, residual| {
            let site = &grid.sites[index];
            *residual = match grid.side_of(site) {
                None => site.faces().iter().fold(self.storage[index].rate, |sum, &face| {
                    let outwards = grid.faces[face as usize].across(index).1;
                    add_scaled(sum, outwards, self.faces[face as usize].value)
                }),
                Some(side) => side_terms(domain, &self.sides, side)
                    .fold([0.0; N], |sum, (_, term)| add_scaled(sum, 1.0, term.value)),
            };
            if let Some(&source) = sources.get(index) {
                *residual = add_scaled(*residual, -1.0, source);
            }
        });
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

    /// The sides that have an area, with the terms that count towards the whole body's balances.
    fn side_totals<'a>(
        &'a self,
        &StepContext { domain, geometry, .. }: &'a StepContext,
    ) -> impl Iterator<Item = (usize, [&'a Term<N>; 3])> {
        let faces = (domain.grid.inner_faces..).zip(&self.sides);
        faces
            .filter(|&(face, _)| geometry.faces[face].area > 0.0)
            .map(|(face, side)| (face, [&self.faces[face], &side.own, &side.for_twin]))
    }

    /// The rates by which the whole body's balances are out. What crosses an inner face cancels.
    pub fn imbalance(&self, context: &StepContext, trial: &Trial) -> Vector<N> {
        let add = |a: Vector<N>, b: Vector<N>| add_scaled(a, 1.0, b);
        let of_cells = |sites: std::ops::Range<usize>| {
            self.storage[sites].iter().map(|cell: &Storage<N>| cell.rate).fold([0.0; N], add)
        };
        let in_cells = parallel::reduce(0..self.storage.len(), &of_cells, &add);
        let terms = self.side_totals(context).flat_map(|(_, terms)| terms);
        let total = terms.map(|term| term.value).fold(in_cells, add);
        trial.sources.as_chunks().0.iter().fold(total, |sum, &source| add_scaled(sum, -1.0, source))
    }

    /// The derivatives of [`Self::imbalance`] by a change of each unknown in proportion to `shape`.
    pub fn imbalance_slopes(&self, context: &StepContext, shape: &[Vector<N>]) -> Block<N> {
        let scaled = |block: Block<N>, by: Vector<N>| {
            Block(std::array::from_fn(|i| block.0[i].map(|slope| slope * by[i])))
        };
        let of_cells = |sites: std::ops::Range<usize>| {
            sites.fold(Block::ZERO, |sum, site| {
                sum + scaled(self.storage[site].slopes.block(), shape[site])
            })
        };
        let mut sum = parallel::reduce(0..shape.len(), &of_cells, &|a, b| a + b);
        let (grid, geometry) = (&context.domain.grid, context.geometry);
        for (face, terms) in self.side_totals(context) {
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
        }
        sum
    }
}
