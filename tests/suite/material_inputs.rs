//! Properties, B′ tables and species data in the layouts that other tools write.

use std::path::{Path, PathBuf};

use wedge_sim::{Case, Overrides};

use crate::simulation::{Simulation, assert_within, relative};
use crate::workspace::Workspace;

fn sample(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/material-inputs").join(path)
}

/// The warnings of a sample with some `settings`, or its error.
fn load(path: &str, settings: &[(&str, &str)]) -> Result<String, String> {
    let overrides = settings.iter().fold(Overrides::new(), |all, (key, value)| all.set(key, value));
    let case = Case::load(sample(path), &overrides).map_err(|error| error.to_string())?;
    Ok(case.warnings().join("\n"))
}

fn wall_temperature(path: &str, settings: &[&str]) -> f64 {
    Simulation::of_file(&sample(path), settings).end().wall.temperature
}

#[test]
fn a_file_gives_the_result_of_its_clean_copy() {
    for (folder, case, expected) in [
        ("tacot-bprime-sheet", "case", 1909.0),
        ("tacot-bprime-sheet", "with-columns", 1909.0),
        ("one-file-per-property", "case", 1242.0),
        ("bprime-one-pressure", "case", 1906.0),
        ("thermo-unused-species", "case", 1562.0),
    ] {
        let found = wall_temperature(&format!("{folder}/{case}.toml"), &[]);
        let clean = wall_temperature(&format!("{folder}/clean/case.toml"), &[]);
        assert_within(folder, [relative(found, clean)], 1e-9);
        assert_within(folder, [relative(found, expected)], 1e-3);
    }
}

#[test]
fn a_bprime_table_without_pressures_is_noted() {
    assert!(load("bprime-one-pressure/case.toml", &[]).unwrap().contains("at every pressure"));
    assert_eq!(load("bprime-one-pressure/clean/case.toml", &[]).unwrap(), "");
}

#[test]
fn a_bprime_table_with_its_own_temperatures_in_each_block_runs() {
    assert_eq!(load("bprime-own-temperatures/case.toml", &[]).unwrap(), "");
    let wall = Simulation::of_file(&sample("bprime-own-temperatures/case.toml"), &[]).end().wall;
    // Every block has B′c = 0.1 below 1100 K, and 0.18 above 2500 K.
    assert!((1100.0..2500.0).contains(&wall.temperature) && (0.1..0.18).contains(&wall.bprime_c));
}

#[test]
fn the_help_for_an_unclear_bprime_column_names_the_key_that_cures_it() {
    let error = load("help-omits-key/case.toml", &[]).unwrap_err();
    assert!(error.contains("`bprime_columns.pressure.column = 2`"), "{error}");
    let clean = wall_temperature("help-omits-key/clean/case.toml", &[]);
    for cure in ["pressure.column=2", "pressure={ column = 2, unit = 'Pa' }", "pressure=1"] {
        let setting = format!("boundaries.wall.bprime_columns.{cure}");
        let found = wall_temperature("help-omits-key/case.toml", &[&setting]);
        assert_within(cure, [relative(found, clean)], 1e-9);
    }
}

#[test]
fn a_solid_table_in_blocks_of_pressure_is_the_table_between_them() {
    let probe = |setting: &str| {
        let case = sample("solid-table-pressure-blocks/case.toml");
        Simulation::of_file(&case, &["probes.inside=0.002", setting]).end().probes[0]
    };
    let halfway = "materials.m.solid.table=T (K), cp, k\n250, 900, 0.3\n3000, 2000, 1.35";
    assert_within("1 kPa", [relative(probe("initial.pressure=1e3"), probe(halfway))], 1e-6);
}

#[test]
fn a_faulty_species_is_refused_once_it_is_chosen() {
    let error =
        load("thermo-unused-species/case.toml", &[("boundaries.wall.species", "all")]).unwrap_err();
    assert!(error.contains("leave `C12H24O2` out") && error.contains("thermo.inp:28"), "{error}");
}

#[test]
fn patos_names_for_a_gass_columns_are_read_but_nu_only_as_a_dynamic_viscosity() {
    assert_eq!(load("gas-column-names/case.toml", &[]).unwrap(), "");
    let table = |header| {
        format!(
            "materials.tacot.gas.table=T (K), M, {header}\n250, 0.028, -5e4, 1.5e-5\n3500, 0.028, 4e6, 9e-5"
        )
    };
    let plain = wall_temperature("gas-column-names/case.toml", &[&table("enthalpy, viscosity")]);
    assert_eq!(wall_temperature("gas-column-names/case.toml", &[]), plain);
    for header in ["h_g, nu (m2/s)", "h_g, nu"] {
        let setting = table(header);
        let error = load("gas-column-names/case.toml", &[setting.split_once('=').unwrap()]);
        assert!(error.unwrap_err().contains("viscosity.column"), "{header}");
    }
}

#[test]
fn a_gass_datum_is_judged_at_the_pressure_of_the_run() {
    // The table repeats at 10 bar what is right at 1 bar.
    assert_eq!(load("gas-datum-warning/case.toml", &[]).unwrap(), "");
    let compressed = load("gas-datum-warning/case.toml", &[("boundaries.wall.pressure", "1e6")]);
    assert!(compressed.unwrap().contains("on the chemistry's datum"));
}

#[test]
fn a_faulty_property_is_refused_with_its_cure() {
    let workspace = Workspace::new();
    workspace.write("k.csv", "T (K), value\n300, 1\n900, 2\n");
    workspace.write("short.csv", "p (Pa), T (K), k (W/m/K)\n10, 300, 1\n10, 300, 2\n");
    for (setting, expected) in [
        ("conductivity=k.csv", "conductivity = { file = \"k.csv\" }"),
        ("conductivity={file='k.csv'}", "conductivity.column"),
        ("conductivity={file='short.csv'}", "300 K is repeated"),
        ("conductivity=1-T/200", "`temperature_range`"),
        ("conductivity=1+t/200", "`t`"),
        ("temperature_range=[900,300]", "the lower first"),
    ] {
        let command = format!("check slab.toml --set materials.tacot.char.{setting}");
        let (_, error) = workspace.run(&command, 2);
        assert!(error.contains(expected), "{setting}: {error}");
    }
}
