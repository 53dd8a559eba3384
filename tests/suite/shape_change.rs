//! Long burns: loads that follow the shape, new meshes, layers and holders.

use std::path::Path;

use wedge_sim::{Case, Overrides, WallPoint};

use crate::simulation::{Simulation, assert_within, relative};
use crate::workspace::{SLAB, Workspace};

/// A small sample on a coarse mesh, whose heating falls so steeply around the shoulder that it
/// carves a lip.
const PUCK: &str = r#"
body = { material = "tacot", shape = "flat-cylinder", radius = 0.01, corner_radius = 0.001, length = 0.015 }
mesh.refine = 0.4
loads.fall = { angle = [0, 60, 75, 90], values = [1, 1, 0.02, 0.02] }
boundaries.wall = { type = "ablating", pressure = 1e4, film_coefficient = { time = [0, 0.1], values = [0, "0.5 * fall"] }, edge_enthalpy = 1e7 }
probes = { shallow = 0.001, deep = 0.008 }
time.end = 10
output.interval = 2.5
"#;

/// A hemisphere that does not react, and shrinks by 1 mm a second under an even heat flux.
const SPHERE: &str = r#"
body = { material = "silicone", shape = "hemisphere-cylinder", radius = 0.01, length = 0.01 }
mesh.cells_across = 8
boundaries.wall = { type = "heat_flux", heat_flux = 1e5, recession_rate = 1e-3, follow_shape = true }
boundaries.base.type = "symmetry"
time.end = 7
"#;

/// The faces of `wall` at each of some times.
fn walls(path: &Path, settings: &[(&str, &str)], times: &[f64]) -> Vec<Vec<WallPoint>> {
    let overrides =
        settings.iter().fold(Overrides::new(), |all, &(key, value)| all.set(key, value));
    let mut simulation =
        wedge_sim::Simulation::new(&Case::load(path, &overrides).unwrap()).unwrap();
    let at = |&time: &f64| {
        simulation.advance_to(time).unwrap();
        simulation.wall("wall").unwrap()
    };
    times.iter().map(at).collect()
}

/// The wall's x at a height `y`, on its way up from the axis.
fn x_at(wall: &[WallPoint], y: f64) -> f64 {
    let above = wall.iter().position(|face| face.position[1] > y).unwrap().max(1);
    let ([x0, y0], [x1, y1]) = (wall[above - 1].position, wall[above].position);
    x0 + (x1 - x0) * (y.max(y0) - y0) / (y1 - y0)
}

fn assert_same_results(what: &str, run: &Simulation, reference: &Simulation, limit: f64) {
    let (end, expected) = (run.end(), reference.end());
    let probes = end.probes.iter().zip(&expected.probes).filter(|(_, b)| !b.is_nan());
    let wall = [
        relative(end.wall.recession, expected.wall.recession),
        relative(end.wall.temperature, expected.wall.temperature),
    ];
    assert_within(what, probes.map(|(&a, &b)| relative(a, b)).chain(wall), limit);
}

#[test]
fn the_wedge_stays_convex_and_recedes_as_under_a_flow_that_is_computed_again() {
    // Case 2 with Navier–Stokes loads found anew every 0.125 s: y and the axial recession at 2 s [mm].
    const COUPLED: [[f64; 2]; 6] =
        [[0.0, 1.739], [1.0, 1.617], [1.5, 1.493], [2.0, 1.362], [3.0, 1.146], [4.0, 1.003]];
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("cases/case2.toml");
    let settings = [("boundaries.wall.follow_shape", "true"), ("time.end", "2")];
    let walls = walls(&path, &settings, &[0.0, 1.0, 2.0]);
    let recession = |y: f64| 1e3 * (x_at(&walls[2], 1e-3 * y) - x_at(&walls[0], 1e-3 * y));
    assert_within("axial recession", COUPLED.map(|[y, depth]| relative(recession(y), depth)), 0.04);
    for three in
        walls.iter().flat_map(|wall| wall.windows(3)).filter(|three| three[2].position[1] < 0.01)
    {
        let [a, b, c] = [0, 1, 2].map(|i| three[i].position);
        assert!((b[0] - a[0]) / (b[1] - a[1]) < (c[0] - b[0]) / (c[1] - b[1]), "hollow at {b:?}");
    }
}

#[test]
fn a_shrinking_sphere_is_heated_as_the_inverse_root_of_its_radius() {
    let run = Simulation::of_text(SPHERE, &[]);
    let errors = run
        .frames()
        .map(|frame| relative(frame.wall.convection, 1e5 / (1.0 - 0.1 * frame.time).sqrt()));
    assert_within("stagnation heating", errors, 0.01);
}

#[test]
fn following_the_shape_keeps_the_second_order_in_time() {
    let workspace = Workspace::new();
    workspace.write("case.toml", PUCK);
    let settings = Overrides::new()
        .set(
            "body",
            "{ material = 'tacot', shape = 'hemisphere-cylinder', radius = 0.004, length = 0.008 }",
        )
        .set("loads.fall", "{ angle = [0, 90], values = [1, 0.2] }")
        .set("boundaries.wall.follow_shape", true)
        .set("probes.deep", 0.004)
        .set("time.tolerance", 0.1);
    let case = Case::load(workspace.path("case.toml"), &settings).unwrap();
    let mut simulation = wedge_sim::Simulation::new(&case).unwrap();
    (1..=100).for_each(|step| simulation.advance_to(0.01 * f64::from(step)).unwrap());
    let start = simulation.save();
    let [coarse, fine, finest] = [10, 25, 400].map(|steps| {
        simulation.restore(&start).unwrap();
        (1..=steps)
            .for_each(|i| simulation.advance_to(1.0 + f64::from(i) / f64::from(steps)).unwrap());
        simulation.wall("wall").unwrap()[0].recession
    });
    // With more steps the error soon falls to the 1e-7 that Newton's method leaves.
    let order = ((coarse - finest) / (fine - finest)).log(2.5);
    println!("{order:.2}: {coarse}, {fine} and {finest} m");
    assert!(order > 1.7, "{order}");
}

#[test]
fn a_flat_face_becomes_domed_with_its_shoulder_cut_back_and_converges() {
    let workspace = Workspace::new();
    workspace.write("case.toml", PUCK);
    let shapes = ["0.25", "0.5", "1"].map(|refine| {
        let settings = [
            ("mesh.refine", refine),
            ("mesh.cells_across", "24"),
            ("boundaries.wall.follow_shape", "true"),
            ("loads.fall", "{ angle = [0, 30, 90], values = [1, 1.3, 0.15] }"),
        ];
        let wall = walls(&workspace.path("case.toml"), &settings, &[8.0]).remove(0);
        [0.0, 0.004, 0.007, 0.0085].map(|y| x_at(&wall, y))
    });
    let [coarse, middle, fine] = shapes;
    assert!(fine.is_sorted() && fine[3] > 1.1 * fine[0], "{fine:?}");
    let change =
        |a: [f64; 4], b: [f64; 4]| (0..4).map(|i| relative(a[i], b[i]).abs()).fold(0.0, f64::max);
    assert!(change(middle, fine) < (0.6 * change(coarse, middle)).min(0.01), "{shapes:?}");
}

#[test]
fn a_new_mesh_every_ten_steps_changes_little() {
    for name in ["case4", "workshop/3"] {
        let (usual, forced) =
            (Simulation::shipped(name, &[]), Simulation::shipped(name, &["mesh.remesh_every=10"]));
        assert_eq!(usual.summary.remeshes, 0);
        assert_eq!(forced.summary.remeshes, (forced.summary.steps - 1) / 10);
        assert_same_results(name, forced, usual, 0.005);
    }
}

#[test]
fn two_layers_of_one_material_give_the_result_of_one() {
    let nose = "shape = 'hemisphere-cylinder', radius = 0.01, length = 0.012";
    for (text, shape, depth) in [(SLAB, "shape = 'slab'", 0.0005), (PUCK, nose, 0.0015)] {
        let layer = |thickness: f64| format!("{{ material = 'tacot', thickness = {thickness} }}");
        let [one, two] =
            [layer(0.02), format!("{}, {}", layer(depth), layer(0.02 - depth))].map(|layers| {
                let mut settings =
                    vec![format!("body={{ {shape}, layers = [{layers}] }}"), "mesh={}".into()];
                if text == PUCK {
                    settings.extend([
                        "loads.fall={ angle = [0, 15, 30, 60, 90], values = [1, 1, 0.8, 0.4, 0.2] }".to_owned(),
                        "mesh.refine=1".to_owned(),
                    ]);
                }
                Simulation::of_text(text, &settings.iter().map(String::as_str).collect::<Vec<_>>())
            });
        assert!(two.end().wall.recession > 1.5 * depth);
        assert_same_results(shape, &two, &one, 0.005);
    }
}

#[test]
fn the_next_layer_ablates_with_its_own_chemistry_unless_it_is_no_ablator() {
    // Oxygen in its gas takes more char from the wall than TACOT's gas does.
    let other = format!("{SLAB}\n[materials.other]\nbase = 'tacot'\ngas.composition = 'CO2'\n");
    let stack = |second: &str| {
        format!(
            "body={{ shape = 'slab', layers = [{{ material = 'tacot', thickness = 1e-4 }}, {{ thickness = 0.02, {second} }}] }}"
        )
    };
    let layered = Simulation::of_text(&other, &[&stack("material = 'other'"), "mesh={}"]);
    let [alone, tacot] = ["other", "tacot"].map(|material| {
        let run = Simulation::of_text(&other, &[&format!("body.material='{material}'"), "mesh={}"]);
        run.end().wall.bprime_c
    });
    assert!(relative(tacot, alone).abs() > 0.1);
    assert_within("B′c", [relative(layered.end().wall.bprime_c, alone)], 0.01);

    let workspace = Workspace::new();
    for second in ["material = 'silicone'", "material = 'tacot', ablates = false"] {
        let mut command = workspace.command("slab.toml --set mesh={} --out a --set");
        let (_, error) = crate::workspace::exited(command.arg(stack(second)).output().unwrap(), 3);
        assert!(error.contains("the interface between"), "{error}");
    }
}

#[test]
fn a_run_goes_on_past_a_lip_and_so_do_its_resumption_and_a_comparison() {
    let workspace = Workspace::new();
    workspace.write("puck.toml", PUCK);
    workspace.run("puck.toml --out whole", 0);
    let summary = workspace.summary("whole");
    for balance in ["mass_balance_error", "energy_balance_error"] {
        assert_within(balance, summary[balance].as_f64(), 1e-5);
    }
    workspace.run("puck.toml --out parts --set time.end=7.5", 0);
    assert!(workspace.summary("parts")["remeshes"].as_u64() > Some(1));
    workspace.run("puck.toml --out parts --resume", 0);
    for file in ["history.csv", "probes.csv", "surface.csv"] {
        assert!(
            workspace.read(&format!("whole/{file}")) == workspace.read(&format!("parts/{file}")),
            "{file}"
        );
    }
    workspace.run("compare puck.toml --out both --set time.end=5", 0);
    workspace.assert_whole("both");
}

#[test]
fn a_holder_that_is_uncovered_is_heated() {
    // Nothing else heats it: its face is adiabatic, and the sample's side is insulated from it.
    let mesh = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n4\n1 1 \"wall\"\n1 2 \"rest\"\n\
        2 3 \"sample\"\n2 4 \"holder\"\n$EndPhysicalNames\n$Nodes\n6\n1 0 0 0\n2 0 0.004 0\n3 0 0.005 0\n\
        4 0.01 0 0\n5 0.01 0.004 0\n6 0.01 0.005 0\n$EndNodes\n$Elements\n8\n1 1 2 1 1 1 2\n2 1 2 2 2 2 3\n\
        3 1 2 2 2 3 6\n4 1 2 2 2 6 5\n5 1 2 2 2 5 4\n6 1 2 2 2 4 1\n7 3 2 3 3 1 4 5 2\n8 3 2 4 4 2 5 6 3\n$EndElements\n";
    let case = r#"
mesh.file = "held.msh"
regions = { sample.material = "silicone", holder.material = "aluminium" }
contacts = [{ between = ["sample", "holder"], resistance = 9 }]
boundaries.wall = { type = "heat_flux", heat_flux = 1e5, recession_rate = 1e-3 }
boundaries.rest.type = "adiabatic"
probes.holder = [0.005, 0.0045]
time.end = 6
"#;
    let workspace = Workspace::new();
    workspace.write("held.msh", mesh);
    workspace.write("held.toml", case);
    let run = Simulation::of_file(&workspace.path("held.toml"), &[]);
    // It takes q v t²/2 for each metre of its length, and spreads it almost evenly.
    let rise = 1e5 * 1e-3 * 18.0 / (2770.0 * 875.0 * 1e-5);
    assert_within("the holder's rise", [relative(run.end().probes[0] - 300.0, rise)], 0.03);
}

/// The lowest value of a field in any cell at any step, in a run of the case that `text` holds.
fn lowest(text: &str, field: &str) -> f64 {
    let workspace = Workspace::new();
    workspace.write("case.toml", text);
    let case = Case::load(workspace.path("case.toml"), &Overrides::new()).unwrap();
    let (mut simulation, mut lowest) = (wedge_sim::Simulation::new(&case).unwrap(), f64::INFINITY);
    while !simulation.is_finished() {
        simulation.step().unwrap();
        let (_, values) =
            simulation.fields().scalars.into_iter().find(|(name, _)| name == field).unwrap();
        lowest = values.into_iter().fold(lowest, f64::min);
    }
    lowest
}

#[test]
fn neither_a_heated_base_nor_a_steep_pressure_front_undershoots() {
    let heated_base = r#"
body = { material = "silicone", shape = "sphere-cone", nose_radius = 0.01, half_angle = 45, length = 0.03 }
mesh.refine = 0.5
boundaries.wall.type = "adiabatic"
boundaries.base = { type = "temperature", temperature = 1500 }
time.end = 5
"#;
    let compressed = r#"
body = { material = "tacot", shape = "ellipse-cylinder", radius = 0.05, cap_height = 0.005, length = 0.07 }
mesh.refine = 0.4
materials.tacot.virgin.permeability.scale = 0.001
initial.pressure = 30
boundaries.wall = { type = "adiabatic", pressure = { time = [0, 0.1], values = [30, { angle = [0, 90], values = [1e5, 30] }] } }
time.end = 2
"#;
    assert_within("temperature", [lowest(heated_base, "temperature") - 300.0], 0.5);
    assert_within("pressure", [relative(lowest(compressed, "pressure"), 30.0)], 0.02);
}
