//! Carrying a solution from one mesh to another: exactly conservative, bounded, and of second order.
//!
//! Each unknown is taken to be linear over an old cell, with a slope that makes no new extremum, and
//! with the cell's own mean. What the cell holds varies with it, to first order, and so keeps its sum.
//! A new cell then takes its part of each old cell that it lies over.

use crate::mesh::plane::{distance, dot, least_by, shift, span};
use crate::mesh::remesh::{Moved, overlaps};
use crate::mesh::{Geometry, Moments, Point};
use crate::solver::domain::Domain;
use crate::solver::observe::SolutionView;
use crate::solver::solution::{Contents, Level, Solution};

/// One of a level's lists, which has a number or several for each site.
struct Unknown {
    list: fn(&mut Level) -> &mut Vec<f64>,
    /// Whether open sides have values of their own.
    on_sides: bool,
    /// The most that it may vary within a cell, as a share of the cell's value. The gas that a cell
    /// holds is a product of several unknowns, and must stay positive in every part of it.
    most_variation: f64,
}

const UNKNOWNS: [Unknown; 4] = [
    Unknown { list: |level| &mut level.temperature, on_sides: true, most_variation: 0.3 },
    Unknown { list: |level| &mut level.pressure, on_sides: true, most_variation: 0.3 },
    Unknown { list: |level| &mut level.remaining, on_sides: false, most_variation: f64::MAX },
    Unknown { list: |level| &mut level.fractions, on_sides: false, most_variation: 0.3 },
];

fn amounts(contents: &mut Contents) -> [&mut Vec<f64>; 4] {
    [&mut contents.volume, &mut contents.energy, &mut contents.gas, &mut contents.streams]
}

/// A part of an old cell that goes to a new one. Both are given by their sites.
#[derive(Clone, Copy)]
struct Piece {
    old: usize,
    new: usize,
    /// [m³]
    volume: f64,
    /// From the mean centre of the old cell's pieces to its own [m].
    offset: Point,
}

pub struct Transfer<'a> {
    old: SolutionView<'a>,
    new: (&'a Domain, &'a Geometry),
    /// In the order of the old cells. They fill each new cell exactly.
    pieces: Vec<Piece>,
}

impl<'a> Transfer<'a> {
    /// `None` if the new mesh has a region that the old has not.
    pub fn new(
        old: SolutionView<'a>,
        moved: Moved,
        domain: &'a Domain,
        geometry: &'a Geometry,
    ) -> Option<Self> {
        let mut pieces = Vec::new();
        for of_cell in overlaps(moved, &domain.mesh).chunk_by(|a, b| a.old == b.old) {
            let volume: f64 = of_cell.iter().map(|overlap| overlap.volume).sum();
            let start = of_cell[0].centre;
            let mean = (of_cell.iter()).fold([0.0; 2], |mean, overlap| {
                shift(mean, overlap.volume / volume, span(start, overlap.centre))
            });
            pieces.extend(of_cell.iter().map(|overlap| Piece {
                old: old.domain.grid.site_of_cell[overlap.old as usize] as usize,
                new: domain.grid.site_of_cell[overlap.new as usize] as usize,
                volume: overlap.volume,
                offset: span(mean, span(start, overlap.centre)),
            }));
        }
        let mut transfer = Self { old, new: (domain, geometry), pieces };
        transfer.fill_gaps()?;
        Some(transfer)
    }

    /// A new cell may reach outside the old ones, where a face has been put on the curve between two
    /// nodes or a holder's corner has been restored. That part is like the nearest old cell.
    fn fill_gaps(&mut self) -> Option<()> {
        let (old, (domain, geometry)) = (self.old, self.new);
        let mut gaps: Vec<f64> = geometry.sites.iter().map(|site| site.volume).collect();
        let mut largest: Vec<Option<Piece>> = vec![None; gaps.len()];
        for &piece in &self.pieces {
            gaps[piece.new] -= piece.volume;
            if largest[piece.new].is_none_or(|other| piece.volume > other.volume) {
                largest[piece.new] = Some(piece);
            }
        }
        for new in domain.grid.site_of_cell.iter().map(|&site| site as usize) {
            let nearest = || {
                let sites = old.domain.grid.site_of_cell.iter().map(|&site| site as usize);
                let region = domain.grid.sites[new].region;
                let alike = sites.filter(|&site| old.domain.grid.sites[site].region == region);
                least_by(alike, |&site| {
                    distance(old.geometry.sites[site].centre, geometry.sites[new].centre)
                })
            };
            let old = largest[new].map(|piece| piece.old).or_else(nearest)?;
            self.pieces.push(Piece { old, new, volume: gaps[new], offset: [0.0; 2] });
        }
        self.pieces.sort_by_key(|piece| piece.old);
        Some(())
    }

    /// The part of the old `contents` that no new cell takes, less what fills the gaps.
    pub fn left_behind(&self, contents: &Contents) -> Contents {
        let mut shares = vec![1.0; contents.volume.len()];
        self.pieces.iter().for_each(|piece| shares[piece.old] -= self.share(piece));
        let mut rest = contents.clone();
        for list in amounts(&mut rest) {
            let stride = list.len() / shares.len();
            list.iter_mut().enumerate().for_each(|(i, amount)| *amount *= shares[i / stride]);
        }
        rest
    }

    /// Fills in the latest level of `new`, and its contents. A side takes its cell's values.
    pub fn carry(&self, old: &Solution, new: &mut Solution) {
        let (level, contents) = (&mut new.levels[0], &mut new.contents[0]);
        level.time = old.time();
        amounts(contents).into_iter().for_each(|list| list.fill(0.0));
        self.add(&mut old.contents[0].clone(), |_| 1.0, contents);

        let (old_sites, (domain, geometry)) = (self.old.geometry.sites.len(), self.new);
        let mut held = Contents::of(self.old.domain, self.old.geometry, self.old.level);
        let mut old_level = self.old.level.clone();
        for unknown in &UNKNOWNS {
            let (values, new_values) =
                ((unknown.list)(&mut old_level).clone(), (unknown.list)(level));
            let stride = values.len() / old_sites;
            new_values.fill(0.0);
            for component in 0..stride {
                let value = |site: usize| values[site * stride + component];
                let variations = self.variations(unknown, value);
                for (piece, variation) in self.pieces.iter().zip(&variations) {
                    let share = piece.volume / geometry.sites[piece.new].volume;
                    new_values[piece.new * stride + component] +=
                        share * (value(piece.old) + variation);
                }
                // How the contents change with the unknown, by a difference.
                let nudge = |site: usize| 1e-6 * (1.0 + value(site).abs());
                let mut nudged = self.old.level.clone();
                let list = (unknown.list)(&mut nudged);
                (0..old_sites).for_each(|site| list[site * stride + component] += nudge(site));
                let mut change = Contents::of(self.old.domain, self.old.geometry, &nudged);
                for (change, held) in amounts(&mut change).into_iter().zip(amounts(&mut held)) {
                    change.iter_mut().zip(&*held).for_each(|(change, held)| *change -= held);
                }
                self.add(&mut change, |i| variations[i] / nudge(self.pieces[i].old), contents);
            }
            for (site, own) in domain.grid.sites.iter().enumerate() {
                let cell = domain.grid.site_of_cell[own.cell as usize] as usize;
                new_values.copy_within(cell * stride..(cell + 1) * stride, site * stride);
            }
        }
    }

    /// Of its old cell's volume.
    fn share(&self, piece: &Piece) -> f64 {
        piece.volume / self.old.geometry.sites[piece.old].volume
    }

    /// Adds each piece's share of the `old` amounts, times its `factor`, to the `new`.
    fn add(&self, old: &mut Contents, factor: impl Fn(usize) -> f64, new: &mut Contents) {
        for (old, new) in amounts(old).into_iter().zip(amounts(new)) {
            let stride = old.len() / self.old.geometry.sites.len();
            for (index, piece) in self.pieces.iter().enumerate() {
                let weight = self.share(piece) * factor(index);
                for component in 0..stride {
                    new[piece.new * stride + component] +=
                        weight * old[piece.old * stride + component];
                }
            }
        }
    }

    /// How far a field is from its cell's value in each piece. The slope is that of least squares,
    /// cut back until no piece is outside the range of the sites around (Barth and Jespersen).
    fn variations(&self, unknown: &Unknown, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let (grid, shapes) = (&self.old.domain.grid, &self.old.geometry.sites);
        let has_value = |&site: &usize| {
            grid.side_of(&grid.sites[site])
                .is_none_or(|side| unknown.on_sides && !grid.closed[side])
        };
        let mut variations = Vec::with_capacity(self.pieces.len());
        for pieces in self.pieces.chunk_by(|a, b| a.old == b.old) {
            let (site, mut moments, mut sum) = (pieces[0].old, Moments::NONE, [0.0; 2]);
            let rise = |other: usize| value(other) - value(site);
            let across =
                grid.sites[site].faces().iter().map(|&f| grid.faces[f as usize].across(site).0);
            for other in across.filter(has_value) {
                let offset = span(shapes[site].centre, shapes[other].centre);
                moments.add(1.0 / dot(offset, offset), offset);
                sum = shift(sum, rise(other) / dot(offset, offset), offset);
            }
            let slope = moments.solve(sum);
            let vertices = grid.sites[site].vertices().iter();
            let around = vertices.flat_map(|&vertex| grid.vertices[vertex as usize].sites());
            let rises = around.map(|&other| other as usize).filter(has_value).map(rise);
            let most = unknown.most_variation * value(site).abs();
            let (low, high) = rises.fold((0.0, 0.0), |(low, high), r| (r.min(low), r.max(high)));
            let limit =
                pieces.iter().map(|piece| dot(slope, piece.offset)).fold(1.0, |limit: f64, v| {
                    if v == 0.0 {
                        limit
                    } else {
                        limit.min(v.clamp(low, high).clamp(-most, most) / v)
                    }
                });
            variations.extend(pieces.iter().map(|piece| limit * dot(slope, piece.offset)));
        }
        variations
    }
}
