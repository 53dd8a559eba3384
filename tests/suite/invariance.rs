//! Changes to a case that must leave its results alone.

use std::fmt::Write;

use crate::block::Layout;
use crate::simulation::{Instant, Simulation, assert_within, relative};
use crate::workspace::Workspace;

/// A charring slab with `datum` added to each enthalpy. The pressure at its back first draws gas
/// in through the wall and then drives it out, so the wall passes through all three regimes.
const SHIFTED: &str = r#"
parameters.datum = 0
body = { material = "ablator", shape = "slab", thickness = 0.01 }
initial.pressure = 5e4
probes = { near = 0.003, far = 0.006 }
time = { end = 5, tolerance = 1e-5 }

[boundaries.wall]
type = "ablating"
pressure = 5e4
film_coefficient = { time = [0, 0.1], values = [0, 0.3] }
edge_enthalpy = "3e6 + datum"
bprime_table = "bprime.csv"

[boundaries.back]
type = "adiabatic"
pressure = { time = [0, 1, 2, 4], values = [5e4, 1e4, 1e4, 5.2e4] }

[materials.ablator]
virgin = { density = 400, porosity = 0.6, permeability = 5e-11, heat_capacity = 1200, conductivity = 0.4, emissivity = 0.8, enthalpy = "datum - 8e5" }
char = { density = 300, porosity = 0.7, permeability = 1e-10, heat_capacity = 1500, conductivity = 0.8, emissivity = 0.9, enthalpy = "datum" }
reactions = [{ virgin_density = 150, char_density = 50, pre_exponential = 1e4, activation_temperature = 9000, order = 2 }]
gas = { molar_mass = 0.02, viscosity = 3e-5, heat_capacity = 3000, enthalpy = "datum - 2e6" }
"#;

/// The wall and both probes agree at every frame to 1e-5.
#[track_caller]
fn assert_same(what: &str, first: &Simulation, second: &Simulation) {
    let readings = |frame: &Instant| {
        [frame.wall.temperature, frame.wall.recession, frame.probes[0], frame.probes[1]]
    };
    let pairs = first.frames().flat_map(readings).zip(second.frames().flat_map(readings));
    assert_within(what, pairs.map(|(first, second)| relative(first, second)), 1e-5);
}

#[test]
fn one_constant_added_to_every_enthalpy_changes_no_temperature() {
    let workspace = Workspace::new();
    workspace.write("shifted.toml", SHIFTED);
    let (table, _) = workspace.run("bprime --pressure 1e4,1e5 --bg 0:0.1:2", 0);
    let (header, rows) = table.split_once("hw_J_kg\n").unwrap();
    let [usual, shifted] = [0.0, 7e6].map(|datum| {
        let mut table = format!("{header}hw_J_kg\n");
        for (state, enthalpy) in rows.lines().map(|row| row.rsplit_once(',').unwrap()) {
            writeln!(table, "{state},{}", enthalpy.parse::<f64>().unwrap() + datum).unwrap();
        }
        workspace.write("bprime.csv", table);
        let setting = format!("parameters.datum={datum}");
        Simulation::of_file(&workspace.path("shifted.toml"), &[&setting])
    });
    assert!(usual.at(2.0).wall.bprime_fl < 0.0 && usual.end().wall.bprime_g > 0.0);
    assert_same("7 MJ/kg added", &usual, &shifted);
}

#[test]
fn rotating_or_renumbering_a_mesh_changes_nothing() {
    // At this tolerance every layout takes the same steps, so only the discretisations are compared.
    let run = |degrees, stride| Layout { degrees, stride }.run(&["time.tolerance=1e-4"]);
    let plain = run(0.0, 1);
    assert!(plain.summary.recession > 5e-4, "the mesh moves by more than its first cell");
    assert_same("renumbered", &plain, &run(0.0, 211));
    for degrees in [37.0, 200.0] {
        assert_same(&format!("turned by {degrees}°"), &plain, &run(degrees, 1));
    }
}

#[test]
fn two_threads_give_the_bytes_of_one_on_a_mesh_that_they_share_out() {
    let workspace = Workspace::new();
    workspace.run("new case4", 0);
    let case = "case4.toml --set mesh.refine=3 --set time.end=0.1 --set output.interval=0.05";
    workspace.run(&format!("{case} --out one --threads 1"), 0);
    workspace.run(&format!("{case} --out two --threads 2"), 0);
    assert!(workspace.summary("one")["cells"].as_u64().unwrap() > 6000);
    workspace.assert_same_files("one", "two");
}
