//! A small body on a mesh of quadrilaterals and triangles, which can be turned and renumbered.

use std::fmt::Write;

use crate::simulation::Simulation;
use crate::workspace::Workspace;

/// A block of orthotropic TACOT with a bulging wall, through which gas leaks to the back. Its two
/// regions, `lower` and `upper`, both reach the wall.
const BLOCK: &str = r#"
body.material = "tacot"
materials.tacot.virgin.cross_conductivity = 0.2
materials.tacot.char.cross_permeability = 5e-12
mesh.file = "block.msh"
boundaries.wall = { type = "ablating", pressure = 2e4, film_coefficient = { time = [0, 0.1], values = [0, 0.3] }, edge_enthalpy = 5e6 }
boundaries.back = { type = "adiabatic", pressure = { time = [0, 1], values = [2e4, 1.5e4] } }
boundaries.sides.type = "adiabatic"
time = { end = 4, tolerance = 1e-5 }
"#;

/// Cells along each side of [`BLOCK`].
const CELLS: usize = 8;
const NODES: usize = (CELLS + 1) * (CELLS + 1);

/// How [`BLOCK`]'s mesh is written.
pub struct Layout {
    /// About the origin, anticlockwise.
    pub degrees: f64,
    /// Nodes and elements are listed with this stride, which must be 1 or a large prime.
    pub stride: usize,
}

impl Layout {
    fn turn(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let (sine, cosine) = self.degrees.to_radians().sin_cos();
        [x * cosine - y * sine, x * sine + y * cosine]
    }

    fn tag(&self, [i, j]: [usize; 2]) -> usize {
        1 + (i * (CELLS + 1) + j) * self.stride % NODES
    }

    fn position(&self, node: [usize; 2]) -> [f64; 2] {
        let [depth, along] = node.map(|index| index as f64 / CELLS as f64);
        let wall = -0.004 * along * (1.2 - along);
        self.turn([wall + (0.008 - wall) * depth.powf(1.5), 0.008 * along])
    }

    /// The physical group and the nodes of each element. The deeper cells are triangles.
    fn elements() -> Vec<(usize, Vec<[usize; 2]>)> {
        let mut elements = Vec::new();
        for i in 0..CELLS {
            let edge = |group, node: fn(usize) -> [usize; 2]| (group, vec![node(i), node(i + 1)]);
            elements.extend([edge(1, |k| [0, k]), edge(2, |k| [CELLS, k])]);
            elements.extend([edge(3, |k| [k, 0]), edge(3, |k| [k, CELLS])]);
            for j in 0..CELLS {
                let [a, b, c, d] = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]];
                let region = if j < 5 { 4 } else { 5 };
                if i < CELLS / 2 {
                    elements.push((region, vec![a, b, c, d]));
                } else {
                    elements.extend([(region, vec![a, b, c]), (region, vec![a, c, d])]);
                }
            }
        }
        elements
    }

    /// In MSH 2.2.
    fn mesh(&self) -> String {
        let mut text = format!(
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n5\n1 1 \"wall\"\n1 2 \"back\"\n\
             1 3 \"sides\"\n2 4 \"lower\"\n2 5 \"upper\"\n$EndPhysicalNames\n$Nodes\n{NODES}\n"
        );
        let mut nodes: Vec<_> = (0..NODES).map(|k| [k / (CELLS + 1), k % (CELLS + 1)]).collect();
        nodes.sort_by_key(|&node| self.tag(node));
        for node in nodes {
            let [x, y] = self.position(node);
            writeln!(text, "{} {x} {y} 0", self.tag(node)).unwrap();
        }
        let elements = Self::elements();
        writeln!(text, "$EndNodes\n$Elements\n{}", elements.len()).unwrap();
        for number in 1..=elements.len() {
            let (group, mut nodes) = elements[number * self.stride % elements.len()].clone();
            let (kind, first) = (nodes.len() - 1, number * (self.stride - 1) / 2 % nodes.len());
            nodes.rotate_left(first);
            let tags: Vec<_> = nodes.iter().map(|&node| self.tag(node).to_string()).collect();
            writeln!(text, "{number} {kind} 2 {group} {group} {}", tags.join(" ")).unwrap();
        }
        text + "$EndElements\n"
    }

    pub fn run(&self, changes: &[&str]) -> Simulation {
        let workspace = Workspace::new();
        workspace.write("block.toml", BLOCK);
        workspace.write("block.msh", self.mesh());
        let settings = [
            format!("body.angle={}", 25.0 + self.degrees),
            format!("probes.near={:?}", self.turn([0.0007, 0.0033])),
            format!("probes.far={:?}", self.turn([0.0031, 0.0064])),
            format!("output.history_point={:?}", self.turn([-0.0011, 0.0025])),
        ];
        let settings = [&settings.each_ref().map(String::as_str), changes].concat();
        Simulation::of_file(&workspace.path("block.toml"), &settings)
    }
}
