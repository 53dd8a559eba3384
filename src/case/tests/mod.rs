//! What a case's text comes to. The messages for mistakes are tested through the program.

mod equilibrium_gas;
mod loads;
mod materials;
mod mutations;
mod reuse;

use std::path::PathBuf;

use super::{Case, Overrides, shipped, stations};
use crate::mesh::Symmetry;
use crate::surface::{Ablation, AspirationEnthalpy, Formulation, Heating, Station};

fn repository(path: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn overrides(settings: &[&str]) -> Overrides {
    settings.iter().fold(Overrides::new(), |all, setting| all.argument("--set", *setting))
}

fn shipped(name: &str, settings: &[&str]) -> Case {
    Case::load(repository(&format!("cases/{name}.toml")), &overrides(settings))
        .unwrap_or_else(|error| panic!("{error}"))
}

/// The case in the first of `files`, which are names and texts.
fn written(files: &[(&str, &str)], settings: &[&str]) -> Case {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    Case::load(folder.path().join(files[0].0), &overrides(settings))
        .unwrap_or_else(|error| panic!("{error}"))
}

fn wall(case: &Case) -> &Ablation {
    case.problem.conditions[0].ablation().unwrap()
}

#[track_caller]
fn assert_near(value: f64, expected: f64) {
    assert!((value - expected).abs() <= 1e-9 * expected.abs(), "{value} is not {expected}");
}

#[test]
fn every_shipped_case_loads_without_a_warning() {
    for ((name, _), _) in shipped::CASES {
        assert_eq!(shipped(name, &[]).warnings(), [""; 0], "{name}");
    }
}

#[test]
fn the_wedges_loads_ramp_from_rest_to_the_papers_conditions() {
    let cases =
        [("case1", 1.0, 1e4), ("case2", 1.0, 1e3), ("case3", 0.25, 1e3), ("case4", 0.25, 1e4)];
    for (name, alpha, p_inf) in cases {
        let (case, tip) = (shipped(name, &[]), Station::default());
        let pressure = case.problem.conditions[0].pressure.as_ref().unwrap();
        for (time, share) in [(0.0, 0.0), (0.005, 0.5), (0.01, 1.0), (0.5, 1.0)] {
            assert_near(pressure.at(&tip, time), p_inf * (1.0 + share * 4.65236));
            assert_near(wall(&case).film_coefficient.at(&tip, time), share * alpha * 1.39488);
        }
        assert_eq!(
            (case.problem.initial_pressure, wall(&case).formulation),
            (p_inf, Formulation::Extended)
        );
        assert!(case.output.mirror && case.problem.mesh.symmetry == Symmetry::Planar);
    }
}

#[test]
fn the_workshops_article_is_axisymmetric_and_starts_at_its_walls_pressure() {
    let case = shipped("workshop/3", &[]);
    assert_eq!(
        (case.problem.mesh.symmetry, case.problem.initial_pressure),
        (Symmetry::Axisymmetric, 405.3)
    );
    assert_eq!(case.problem.probes[6].position, [0.02286, 0.02504]);
    let shoulder = Station { x: 0.01348, ..Station::default() };
    assert_near(wall(&case).film_coefficient.at(&shoulder, 20.0), 0.0118);
    assert_near(
        case.problem.conditions[0].pressure.as_ref().unwrap().at(&shoulder, 20.0),
        10132.5 * 0.039,
    );
}

#[test]
fn a_wall_knows_its_gases_and_whether_its_formulation_was_named() {
    use crate::chemistry::Composition;
    let (named, unnamed) = (shipped("case4", &[]), shipped("stack", &[]));
    assert!(wall(&named).formulation_is_named && !wall(&unnamed).formulation_is_named);
    assert_eq!(wall(&named).edge_gas, Some(Composition::air()));
    assert_eq!(wall(&named).pyrolysis_gas, Some(Composition::tacot_pyrolysis_gas()));
}

#[test]
fn the_formulation_given_from_outside_beats_the_cases() {
    let overrides = Overrides::new().formulation(Formulation::Extended);
    let case = Case::load(repository("cases/workshop/2.2.toml"), &overrides).unwrap();
    assert_eq!(wall(&case).formulation, Formulation::Extended);
    assert!(case.resolved().text.contains("formulation = \"extended\""));
}

#[test]
fn a_setting_reaches_defaults_list_items_and_named_layers() {
    let settings = [
        "time.tolerance.scale=0.5",
        "body.layers.2.thickness=0.001",
        "body.layers.aluminium.thickness = thickness / 10",
        "probes.\"0.5mm\"=.5e-3",
        "boundaries.back.heat_flux=1 - 2 * 50",
        "boundaries.back.type=heat_flux",
    ];
    let case = shipped("stack", &settings);
    assert_near(case.problem.tolerance, 0.5 * crate::solver::DEFAULT_TOLERANCE);
    assert_near(
        case.problem.mesh.bounds()[1][0],
        1.1 * case.number("parameters.thickness").unwrap() + 0.001,
    );
    assert_eq!(
        (case.problem.probes[2].name.as_str(), case.problem.probes[2].position[0]),
        ("0.5mm", 0.0005)
    );
    assert!(
        matches!(&case.problem.conditions[1].heating, Heating::Flux(flux) if flux.bounds() == [-99.0; 2])
    );
}

#[test]
fn an_outline_is_the_same_as_a_list_and_as_a_table_in_millimetres() {
    let text = "body = { material = 'tacot', shape = 'points', points = [[0, 0], [0.01, 0.005], [0.03, 0.008]] }
                boundaries.wall = { type = 'heat_flux', heat_flux = 1e5 }\ntime.end = 1";
    let files = [
        ("a.toml", text),
        ("nose.txt", "R [mm];X [mm]\n8;30\n5;10\n0;0\n"),
        ("bare.txt", "0 0\n.005 .01\n.008 .03"),
    ];
    let listed = written(&files, &[]).problem.mesh.nodes.clone();
    for settings in
        [&["body.points=nose.txt"][..], &["body.points=bare.txt", "body.columns={x=2,y=1}"]]
    {
        assert_eq!(written(&files, settings).problem.mesh.nodes, listed);
    }
}

#[test]
fn format_1_keeps_its_meaning() {
    let case = Case::load(repository("tests/fixtures/v1/case.toml"), &Overrides::new()).unwrap();
    assert_eq!(case.warnings(), [""; 0]);
    let (problem, wall) = (&case.problem, wall(&case));
    assert_eq!(problem.mesh.region_names, ["shield", "felt", "aluminium"]);
    assert_eq!((problem.contacts[0].regions, problem.contacts[0].resistance), ([1, 2], 2e-4));
    assert_eq!(problem.probes[1].position, [0.012, 0.001]);
    assert_near(problem.regions[0].angle, std::f64::consts::FRAC_PI_6);
    let station = stations(&problem.mesh, 0)[0];
    assert_near(wall.film_coefficient.at(&station, 0.25), 0.1);
    assert_near(wall.edge_enthalpy.at(&station, 0.0), 8e6);
    assert_near(problem.conditions[0].pressure.as_ref().unwrap().at(&station, 1.0), 6000.0);
    assert_eq!([0.5, 1.2, 1.7].map(|time| wall.recession.is_on(time)), [true, false, true]);
    assert_eq!([2.0, 2.1].map(|time| wall.chemistry.is_on(time)), [true, false]);
    assert_eq!(wall.aspiration_enthalpy, AspirationEnthalpy::Wall { heat_capacity: 1005.0 });

    let shield = &problem.regions[0].material;
    assert_eq!(shield.solid.virgin.permeability, [1e-12, 3e-12]);
    assert_eq!(shield.solid.virgin.tables[0].rows[1].conductivity, [1.3, 2.6]);
    assert_near(shield.solid.virgin.enthalpy(2200.0), -900e3 + 1250.0 * 2000.0);
    assert_near(shield.solid.char.tables[0].rows[0].conductivity[1], 1.2);
    assert_eq!((shield.reactions[0].order, shield.volatile_density()), (2.0, 100.0));
    let gas = problem.regions[1].material.gas.as_ref().unwrap().row_at(1298.15, 1e5);
    assert_near(gas.enthalpy, 1.14e6);
}

#[test]
fn the_manuals_examples_load_without_a_warning() {
    let blocks = |page: &str| -> Vec<String> {
        let text = std::fs::read_to_string(repository(page)).unwrap();
        let starts = text.split("```toml").skip(1);
        starts.map(|rest| rest.split("```").next().unwrap().to_owned()).collect()
    };
    let (case, materials) = (&blocks("docs/case-file.md")[0], blocks("docs/materials.md"));
    let files = [("a.toml", case.as_str()), ("mine.toml", &materials[0])];
    assert_eq!(written(&files, &["body.material=mine.toml"]).warnings(), [""; 0]);

    let layers = ["tacot", "shiny", "steel"]
        .map(|name| format!("{{ material = '{name}', thickness = 0.01 }}"));
    let settings =
        [&format!("body={{ shape = 'slab', layers = [{}] }}", layers.join(",")), "loads.spread=1"];
    assert_eq!(
        written(&[("a.toml", &format!("{case}{}", materials[1]))], &settings).warnings(),
        [""; 0]
    );
}
