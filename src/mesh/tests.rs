//! Generated meshes against the shapes that they stand for, and meshes that must be refused.

use std::f64::consts::PI;

use super::generate::{Nose, Outline};
use super::*;

fn nose(outline: Outline, refine: f64) -> Result<MeshDescription, MeshError> {
    Nose::new(outline, refine).generate(1_000_000)
}

fn volume(outline: Outline, symmetry: Symmetry) -> f64 {
    let mesh = Mesh::new(nose(outline, 1.0).unwrap(), symmetry).unwrap();
    let grid = Grid::new(&mesh, &Ordering::new(&mesh, &[true, false, false]), &[false, true, true]);
    let isotropic = Orientation { angle: 0.0, anisotropy: [1.0; 2] };
    Geometry::new(&mesh, &grid, &[isotropic]).sites.iter().map(|site| site.volume).sum()
}

#[test]
fn noses_have_the_volumes_of_their_shapes() {
    let parabola = || Outline::Polynomial { coefficients: vec![-1.0, 0.0, 3.0], half_width: 1.0 };
    let on_parabola = (0..=12).map(|i| f64::from(i) / 12.0).map(|y| [3.0 * y * y, y]).collect();
    let (sine, tangent) = (0.5, (PI / 6.0).tan());
    let cone = |from: f64, to: f64| PI / 3.0 * tangent * tangent * (to.powi(3) - from.powi(3));
    let cap = PI * (1.0 - sine) * (1.0 - sine) * (2.0 + sine) / 3.0;
    for (outline, symmetry, exact) in [
        (parabola(), Symmetry::Planar, 2.0),
        (parabola(), Symmetry::Axisymmetric, 1.5 * PI),
        (Outline::Points(on_parabola), Symmetry::Planar, 2.0),
        (
            Outline::Points(vec![[0.0, 0.0], [0.0, 1.0], [2.0, 1.0]]),
            Symmetry::Axisymmetric,
            2.0 * PI,
        ),
        (Outline::Points(vec![[0.0, 0.0], [4.0, 1.0]]), Symmetry::Planar, 2.0),
        (
            Outline::EllipseCylinder { radius: 1.0, cap_height: 0.3, length: 2.0 },
            Symmetry::Axisymmetric,
            1.9 * PI,
        ),
        (
            Outline::SphereCone { nose_radius: 1.0, half_angle: PI / 6.0, length: 3.0 },
            Symmetry::Axisymmetric,
            cap + cone(1.5, 4.0),
        ),
    ] {
        let found = volume(outline.clone(), symmetry);
        assert!((found / exact - 1.0).abs() < 2e-3, "{outline:?}: {found} against {exact}");
    }
}

#[test]
fn refining_multiplies_the_cells_in_each_direction_up_to_the_limit() {
    let cells = |refine| {
        nose(Outline::SphereCone { nose_radius: 0.01, half_angle: 0.2, length: 0.1 }, refine)
            .map(|m| m.cells.len())
    };
    assert_eq!(cells(3.0), cells(1.0).map(|cells| 9 * cells));
    assert!(matches!(cells(1e6), Err(MeshError::TooManyCells(..))));
}

#[test]
fn unsound_meshes_are_refused() {
    let square = MeshDescription {
        nodes: vec![[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.5, 0.5]],
        cells: (0..4).map(|i| Cell::triangle([i, (i + 1) % 4, 4], 0)).collect(),
        boundary_edges: (0..4)
            .map(|i| BoundaryEdge { nodes: [i, (i + 1) % 4], boundary: 0 })
            .collect(),
        region_names: vec!["body".into()],
        boundary_names: vec!["wall".into()],
    };
    let refusal = |change: fn(&mut MeshDescription)| {
        let mut mesh = square.clone();
        change(&mut mesh);
        Mesh::new(mesh, Symmetry::Axisymmetric).err()
    };
    assert_eq!(refusal(|mesh| mesh.cells[2].nodes_mut().reverse()), None);
    assert!(matches!(refusal(|mesh| mesh.nodes[4] = [1.5, 0.5]), Some(MeshError::Overlap(_))));
    assert!(matches!(refusal(|mesh| mesh.nodes[4] = [1.0, 0.5]), Some(MeshError::InvertedCell(_))));
    assert!(matches!(refusal(|mesh| mesh.nodes[0][1] = -0.1), Some(MeshError::NegativeRadius(_))));
    assert!(matches!(
        refusal(|mesh| mesh.boundary_edges.truncate(3)),
        Some(MeshError::UnnamedEdge(_))
    ));
}
