//! The choices at an ablating wall: the film formulation, an inert wall, and convection without chemistry.

use crate::simulation::{Simulation, assert_within, root};
use crate::workspace::Workspace;

/// [W/m²K⁴]
const STEFAN_BOLTZMANN: f64 = 5.670_374_419e-8;

/// A thin ceramic in a plasma jet, which is steady by the end.
const CERAMIC: &str = r#"
[body]
material = "ceramic"
shape = "slab"
thickness = 0.001

[materials.ceramic]
solid = { density = 400, heat_capacity = 1200, conductivity = 50, emissivity = 0.8 }

[boundaries.wall]
type = "ablating"
pressure = 5000
film_coefficient = 0.02
edge_enthalpy = 8e6

[time]
end = 60
"#;

#[test]
fn every_command_that_chooses_a_formulation_takes_the_film_wall() {
    let workspace = Workspace::new();
    workspace.run("slab.toml --formulation film --set time.end=1 --out run", 0);
    assert_eq!(workspace.summary("run")["formulation"], "film");
    let (description, _) =
        workspace.run("check slab.toml --set boundaries.wall.formulation=film", 0);
    assert!(description.contains("ablating, film"), "{description}");
    workspace.run(
        "sweep slab.toml --vary boundaries.wall.formulation=extended,film --set time.end=1",
        0,
    );
    workspace
        .run("compare slab.toml --variant film,transported --variant fixed --set time.end=1", 0);
    let [film, fixed] =
        ["film-transported", "fixed"].map(|name| format!("out/compare/slab/{name}"));
    assert_eq!(workspace.summary(&film)["formulation"], "film");
    let is_transported =
        |run: &str| workspace.read(&format!("{run}/probes.csv")).contains("_fraction");
    assert!(is_transported(&film) && !is_transported(&fixed));

    // The oxygen of air, all burnt to CO, however much air is drawn in.
    let table =
        "bprime --formulation film --bg -5,0 --pressure 1e5 --temperature 2000 --out film.csv";
    workspace.run(table, 0);
    assert_within("B′c", workspace.column("film.csv", "bc").iter().map(|bc| bc - 0.1749), 1e-3);
}

#[test]
fn an_inert_wall_radiates_what_air_brings_it() {
    // Air's enthalpy from the JANAF tables, between 1300 and 1400 K.
    let air = |temperature: f64| 1.0971e6 + 1215.0 * (temperature - 1300.0);
    let radiated =
        |temperature: f64| 0.8 * STEFAN_BOLTZMANN * (temperature.powi(4) - 300.0_f64.powi(4));
    let steady =
        root(|temperature| 0.02 * (8e6 - air(temperature)) - radiated(temperature), [1e3, 2e3]);
    let run = Simulation::of_text(CERAMIC, &["boundaries.wall.inert=true"]);
    assert_within("temperature", [run.end().wall.temperature - steady], 0.5);
    assert_eq!((run.summary.recession, run.summary.warnings.len()), (0.0, 0));
}

#[test]
fn a_solid_wall_that_never_recedes_is_asked_whether_it_is_inert() {
    let workspace = Workspace::new();
    workspace.write("ceramic.toml", CERAMIC);
    let check = |more: &str, code| {
        let (out, error) = workspace
            .run(&format!("check ceramic.toml --set boundaries.wall.recession=false {more}"), code);
        out + &error
    };
    assert!(check("", 0).contains("`inert = true`"));
    assert!(!check("--set boundaries.wall.inert=false", 0).contains("warning"));
    let both = "--set boundaries.wall.inert=true --set boundaries.wall.species=all";
    assert!(check(both, 2).contains("on an inert wall"));
}

#[test]
fn while_chemistry_is_off_a_wall_cools_by_newton_s_law() {
    let settings = [
        "boundaries.wall.inert=true",
        "boundaries.wall.radiates=false",
        "boundaries.wall.chemistry={ until = 2 }",
        "boundaries.wall.heat_transfer_coefficient=48",
        "boundaries.wall.fluid_temperature=250",
        "time.end=12",
        "time.tolerance.scale=0.01",
    ];
    let run = Simulation::of_text(CERAMIC, &settings);
    // Until then it is heated as it would be without the two keys.
    let plain = Simulation::of_text(CERAMIC, &[&settings[..3], &settings[5..]].concat());
    let hot = plain.end().wall.temperature;
    assert_within("heating", [run.at(2.0).wall.temperature - hot], 1.5);
    // The slab holds 480 J/m²K, so its time constant is 10 s.
    let expected = 250.0 + (hot - 250.0) * (-1.0_f64).exp();
    assert_within("cooling", [run.end().wall.temperature - expected], 0.5);
}
