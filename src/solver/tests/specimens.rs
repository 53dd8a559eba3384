//! Small meshes, materials and problems to test with.

use std::sync::Arc;

use crate::chemistry::{Basis, Composition};
use crate::material::{
    Gas, GasRow, Material, Mixture, Reaction, Solid, SolidRow, SolidTable, Stream, Streams,
};
use crate::mesh::{BoundaryEdge, Cell, Mesh, MeshDescription, Point, Symmetry};
use crate::solver::{Goal, Outside, Pores, Problem, Region, Solver};
use crate::surface::{Condition, Heating, Load};

/// The side of the square [m].
pub const SIDE: f64 = 0.01;

pub const ONWARDS: Goal = Goal::Towards(f64::INFINITY);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cells {
    Skewed,
    Triangles,
}

/// A square of `count` × `count` cells on wavy lines, with boundaries left, bottom, right and top.
/// With two `regions`, the second is the right half.
pub fn square(count: u32, cells: Cells, regions: u32, symmetry: Symmetry) -> Mesh {
    let node = |i: u32, j: u32| i * (count + 1) + j;
    let position = |index: u32| -> Point {
        let [u, v] =
            [index / (count + 1), index % (count + 1)].map(|i| f64::from(i) / f64::from(count));
        let wave = |own: f64, other: f64| {
            own + 0.12 * (std::f64::consts::PI * own).sin() * (4.0 * other).cos()
        };
        [SIDE * wave(u, v), SIDE * wave(v, 1.0 - u)]
    };
    let mut mesh = MeshDescription {
        nodes: (0..=node(count, count)).map(position).collect(),
        region_names: (0..regions).map(|region| region.to_string()).collect(),
        boundary_names: ["left", "bottom", "right", "top"].map(String::from).into(),
        ..MeshDescription::default()
    };
    for i in 0..count {
        let ends = |k: u32| [node(0, k), node(k, 0), node(count, k), node(k, count)];
        let edges = (0..).zip(ends(i).into_iter().zip(ends(i + 1)));
        mesh.boundary_edges
            .extend(edges.map(|(boundary, (a, b))| BoundaryEdge { nodes: [a, b], boundary }));
        for j in 0..count {
            let region = i * regions / count;
            let mut corners = [node(i, j), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)];
            // The diagonals follow no pattern, so that no errors cancel by symmetry.
            corners.rotate_left((node(i, j).wrapping_mul(2_654_435_761) >> 17) as usize % 2);
            let [a, b, c, d] = corners;
            match cells {
                Cells::Skewed => mesh.cells.push(Cell::quadrilateral(corners, region)),
                Cells::Triangles => mesh
                    .cells
                    .extend([[a, b, c], [a, c, d]].map(|nodes| Cell::triangle(nodes, region))),
            }
        }
    }
    Mesh::new(mesh, symmetry).unwrap()
}

/// A charring material in which every property varies, and smoothly: its tables have two rows.
/// Its first direction conducts and lets through `anisotropy` times as much as its second.
pub fn resin(anisotropy: f64) -> Material {
    let solid = |density: f64, porosity, permeability: f64, factor: f64, formation| Solid {
        density,
        porosity,
        permeability: [anisotropy * permeability, permeability],
        tortuosity: 1.5 / factor,
        temperature_range: [100.0, 5000.0],
        tables: vec![SolidTable {
            pressure: 0.0,
            rows: [(100.0, 800.0, 0.4), (5000.0, 3000.0, 3.0)]
                .map(|(temperature, heat_capacity, conductivity)| SolidRow {
                    temperature,
                    heat_capacity: factor * heat_capacity,
                    conductivity: [anisotropy * factor * conductivity, factor * conductivity],
                    emissivity: 0.7 + 2e-5 * factor * temperature,
                })
                .into(),
        }],
        reference_enthalpy: [300.0, formation],
    };
    let gas_rows =
        [(0.022, -2e6, 1e-5), (0.012, 9e6, 9e-5), (0.024, -2.1e6, 1.1e-5), (0.015, 8e6, 9.5e-5)]
            .map(|(molar_mass, enthalpy, viscosity)| GasRow { molar_mass, enthalpy, viscosity });
    Material {
        name: "resin".into(),
        solid: Mixture::new(
            solid(280.0, 0.7, 1e-13, 1.0, -8e5),
            solid(240.0, 0.8, 2e-13, 1.2, 0.0),
        ),
        reactions: vec![Reaction {
            virgin_density: 80.0,
            char_density: 40.0,
            pre_exponential: 20.0,
            activation_temperature: 2000.0,
            order: 3.0,
            onset_temperature: 0.0,
            temperature_exponent: 0.0,
            enthalpy: None,
        }],
        gas: Some(Gas::new(&[100.0, 5000.0], &[1e2, 1e7], &gas_rows, false)),
    }
}

/// The virgin state of [`resin`], which never reacts; without its gas unless `porous`.
pub fn inert(porous: bool) -> Material {
    let Material { name, solid, gas, .. } = resin(1.0);
    Material {
        name,
        solid: Mixture::new(solid.virgin.clone(), solid.virgin),
        reactions: Vec::new(),
        gas: gas.filter(|_| porous),
    }
}

/// A boundary held at a temperature [K] and a pressure [Pa].
pub fn held([temperature, pressure]: [f64; 2]) -> Condition {
    Condition {
        pressure: Some(Load::Constant(pressure)),
        permeable: true,
        ..Condition::new(Heating::Temperature(Load::Constant(temperature)))
    }
}

/// `condition`, on a wall that recedes at `speed` [m/s].
pub fn receding(condition: Condition, speed: f64) -> Condition {
    Condition { recession_rate: Some(Load::Constant(speed)), ..condition }
}

/// A run of one second from 600 K and 50 kPa.
pub fn problem(
    mesh: Mesh,
    materials: Vec<Material>,
    angle: f64,
    conditions: Vec<Condition>,
) -> Problem {
    Problem {
        mesh: mesh.into(),
        regions: materials
            .into_iter()
            .map(|material| Region::virgin(Arc::new(material), angle, 600.0))
            .collect(),
        conditions,
        contacts: Vec::new(),
        pores: None,
        remeshing: Default::default(),
        initial_temperature: 600.0,
        initial_pressure: 5e4,
        end_time: 1.0,
        tolerance: 1e-3,
        frame_interval: 1.0,
        probes: Vec::new(),
        history_point: None,
    }
}

/// The `problem` in air, with its gas transported. Its first region gives off TACOT's gas. With two
/// `gases`, its pores start full of CO₂, and that gas keeps the properties of its material's table.
pub fn transported(problem: Problem, gases: usize) -> Problem {
    let mut streams = Streams::new(Composition::air().mass_fractions(), 0.7);
    let tacot = Composition::tacot_pyrolysis_gas().mass_fractions();
    if gases == 1 {
        streams.all.push(Stream::edge(tacot));
    } else {
        streams
            .all
            .push(Stream::pyrolysis(tacot, problem.regions[0].material.gas.as_ref().unwrap()));
        streams
            .all
            .push(Stream::edge(Composition::parse("CO2", Basis::Mole).unwrap().mass_fractions()));
    }
    let outside = Outside { stream: 0, equivalents: vec![[0.0, 0.0], [0.0, 1.0], [1.0, 0.0]] };
    let regions = 0..problem.regions.len();
    let pores = Pores {
        streams,
        pyrolysis: regions.clone().map(|region| (region == 0).then_some(2)).collect(),
        initial: regions.map(|_| if gases == 1 { 0 } else { 3 }).collect(),
        outsides: vec![outside; problem.conditions.len()],
    };
    Problem { pores: Some(pores.into()), ..problem }
}

pub fn finish(problem: &Problem) -> Solver {
    let mut solver = Solver::new(problem).unwrap();
    while !solver.is_finished() {
        solver.step(ONWARDS).unwrap();
    }
    solver
}
