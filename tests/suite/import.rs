//! `wedge-sim import`, on folders written here in PATO's layout.

use std::path::Path;

use crate::simulation::{Simulation, assert_within, relative};
use crate::workspace::Workspace;

fn repository(path: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The entries of one reaction, from F, A, E, m, T and h.
fn reaction(indices: &str, values: [f64; 6]) -> String {
    let entry =
        |(key, value)| format!("{key}{indices} {key}{indices} [0 0 0 0 0 0 0] {value:e};\n");
    ["F", "A", "E", "m", "T", "h"].into_iter().zip(values).map(entry).collect()
}

/// Rows of T, c_p, k, h and emissivity as PATO's two blocks.
fn solid_table(rows: &[Vec<f64>]) -> String {
    let row = |p, r: &Vec<f64>| {
        format!("{p} {} {} {} {k} {k} {k} {e} {e}\n", r[0], r[1], r[3], k = r[2], e = r[4])
    };
    [1e6, 1.0].iter().flat_map(|p| rows.iter().map(move |r| row(p, r))).collect()
}

/// The virgin, char and gas tables of the built-in TACOT.
fn tacot_tables() -> [Vec<Vec<f64>>; 3] {
    let text = std::fs::read_to_string(repository("cases/materials/tacot.toml")).unwrap();
    let row = |line: &str| line.split(',').map(|cell| cell.trim().parse().unwrap()).collect();
    [1, 3, 5].map(|n| text.split("'''").nth(n).unwrap().trim().lines().skip(1).map(row).collect())
}

/// TACOT 3.0, with the three reactions that PATO 3.1 gives it.
fn tacot() -> Workspace {
    let (workspace, [virgin, char, gas]) = (Workspace::new(), tacot_tables());
    let constants = "FoamFile { version 2.0; object constantProperties; }
        nSolidPhases 2; rhoI[1] 1600; epsI[1] 0.1; rhoI[2] 1200; epsI[2] 0.1; nPyroReac[2] 3;
        K_v K_v [0 2 0 0 0 0 0] (1.6e-11 0 0 0 1.6e-11 0 0 0 1.6e-11); eps_g_v 0.8;
        K_c K_c [0 2 0 0 0 0 0] (2e-11 0 0 0 2e-11 0 0 0 2e-11); eps_g_c 0.85;
        Zx[C] 0.206; Zx[H] 0.679; Zx[O] 0.115; /* Zx[N] 0.79; */ Hv0 3e5; colour 2;\n";
    let reactions = [
        reaction("[2][1]", [0.25, 12000.0, 71130.89, 3.0, 333.3, -4e6]),
        reaction("[2][2]", [0.19, 4.97777e8, 1.69975e5, 3.0, 555.6, -4e6]),
        reaction("[2][3]", [0.06, 4.97777e8, 1.69975e5, 3.0, 555.6, -4e6]),
    ];
    workspace.write("m/constantProperties", constants.to_owned() + &reactions.concat());
    workspace.write("m/virgin", solid_table(&virgin));
    workspace.write("m/char", solid_table(&char));
    let row = |r: &Vec<f64>| format!("{} {} {}e-3 {}e3 {}e-6\n", r[0], r[1], r[2], r[3], r[4]);
    let blocks = gas.chunk_by(|a, b| a[0] == b[0]).rev();
    workspace.write("m/gasProperties", blocks.flatten().map(row).collect::<String>());
    workspace
}

/// The values of PATO 3.1's generic wood, up to 1111 K. Its char is TACOT's, and its gas nitrogen.
fn wood() -> Workspace {
    let workspace = Workspace::new();
    let constants = "nSolidPhases 4; Zx[N] 1; eps_g_v 0.51; eps_g_c 0.85;
        K_v (1e-12 0 0 0 1e-12 0 0 0 1e-12); K_c (1e-11 0 0 0 1e-11 0 0 0 1e-11);
        rhoI[1] 1500; epsI[1] 0.090; nPyroReac[1] 2; rhoI[2] 1500; epsI[2] 0.167; nPyroReac[2] 2;
        rhoI[3] 1500; epsI[3] 0.0767; nPyroReac[3] 1; rhoI[4] 1000; epsI[4] 0.05; nPyroReac[4] 1;\n";
    let reactions = [
        reaction("[1][1]", [0.40, 7.94e16, 195_000.0, 1.0, 200.0, -1e5]),
        reaction("[1][2]", [0.30, 1.26e7, 96_000.0, 1.0, 200.0, -1e5]),
        reaction("[2][1]", [0.75, 7.94e16, 202_650.0, 1.0, 200.0, -2.8e5]),
        reaction("[2][2]", [0.16, 1.26e7, 255_000.0, 1.0, 200.0, -2.8e5]),
        reaction("[3][1]", [0.66, 5.09e5, 95_000.0, 1.0, 200.0, -1.5e5]),
        reaction("[4][1]", [1.0, 5.13e6, 86_000.0, 1.0, 300.0, -2.44e6]),
    ];
    let virgin = [
        [298.0, 1263.2, 0.184, -5.47e6, 0.85],
        [444.4, 1804.6, 0.230, -5.242e6, 0.85],
        [555.6, 2268.6, 0.264, -5.015e6, 0.85],
        [644.4, 2577.9, 0.287, -4.8e6, 0.85],
        [833.3, 3274.04, 0.344, -4.241e6, 0.85],
        [1111.0, 4434.14, 0.419, -3.168e6, 0.85],
    ];
    let gas = "1e5 250 0.0280134 -50028 1.52e-5  1e5 450 0.0280134 158252 2.36e-5
        1e5 650 0.0280134 370865 3.08e-5  1e5 850 0.0280134 591941 3.72e-5
        1e5 1050 0.0280134 821991 4.32e-5";
    workspace.write("m/constantProperties", constants.to_owned() + &reactions.concat());
    workspace.write("m/virgin", solid_table(&virgin.map(Vec::from)));
    workspace.write("m/char", solid_table(&tacot_tables()[1]));
    workspace.write("m/gasProperties", gas);
    workspace
}

/// Runs a `case` of the repository with the imported material.
fn simulate(workspace: &Workspace, case: &str, settings: &[&str]) -> Simulation {
    let material = format!("body.material={}", workspace.path("m.toml").display());
    Simulation::of_file(&repository(case), &[&[material.as_str()], settings].concat())
}

fn append(workspace: &Workspace, entries: &str) {
    workspace.write("m/constantProperties", workspace.read("m/constantProperties") + entries);
}

#[test]
fn imported_tacot_runs_workshop_2_2_as_the_built_in_one_and_lists_what_it_left_out() {
    let workspace = tacot();
    let (out, warnings) = workspace.run("import m --out m.toml", 0);
    assert!(
        out.contains("left out: Hv0: a second temperature") && out.contains("left out: colour")
    );
    assert_eq!(warnings, "");
    let imported = simulate(&workspace, "cases/workshop/2.2.toml", &[]);
    let built_in = Simulation::shipped("workshop/2.2", &[]);
    let errors = imported.frames().zip(built_in.frames()).flat_map(|(a, b)| {
        [relative(a.wall.temperature, b.wall.temperature), relative(a.probes[5], b.probes[5])]
    });
    let recession = relative(imported.summary.recession, built_in.summary.recession);
    assert_within("imported TACOT", errors.chain([recession]), 5e-3);
}

/// The time [s] and the six probes [K] of the wood tutorial, as published with PATO 3.1.
const WOOD_SLAB: [(f64, [f64; 6]); 6] = [
    (2.0, [506.0, 405.6, 339.7, 303.4, 300.1, 300.0]),
    (5.0, [855.7, 686.5, 517.7, 357.3, 311.5, 301.8]),
    (12.0, [883.5, 817.9, 731.7, 555.5, 427.2, 357.4]),
    (20.0, [887.9, 840.0, 780.7, 655.0, 536.1, 460.6]),
    (30.0, [890.4, 852.5, 806.7, 716.2, 626.4, 558.0]),
    (40.0, [891.8, 859.6, 821.6, 751.7, 686.3, 631.8]),
];

#[test]
fn imported_wood_takes_its_reactions_heats_with_a_warning_and_matches_pato() {
    let workspace = wood();
    let (_, warnings) = workspace.run("import m --out m.toml", 0);
    assert!(
        warnings.contains("-6.72 MJ/kg by the tables, and -0.46 MJ/kg on average"),
        "{warnings}"
    );
    let run = simulate(&workspace, "tests/data/wood-slab.toml", &["time.end=40"]);
    let errors = WOOD_SLAB.iter().flat_map(|(time, theirs)| {
        run.at(*time).probes.iter().zip(theirs).map(|(ours, theirs)| relative(*ours, *theirs))
    });
    assert_within("wood slab", errors, 0.01);
}

#[test]
fn a_flag_or_the_pato_case_chooses_the_heat_of_pyrolysis() {
    let workspace = wood();
    workspace
        .write("detailed", "MaterialProperties { detailedSolidEnthalpies yes; x \"$DIR/a\"; }");
    workspace.write("plain", "Pyrolysis { PyrolysisType LinearArrhenius; }");
    for (flags, is_detailed) in [
        ("--heat-of-pyrolysis tables", false),
        ("--heat-of-pyrolysis reactions", true),
        ("--region-properties plain", false),
        ("--region-properties detailed", true),
        ("--region-properties detailed --heat-of-pyrolysis tables", false),
    ] {
        let (_, warnings) = workspace.run(&format!("import m --out m.toml {flags}"), 0);
        assert_eq!(
            workspace.read("m.toml").contains("enthalpy = -2440000"),
            is_detailed,
            "{flags}"
        );
        assert!(!warnings.contains("two heats"), "{warnings}");
    }
    // Beside a real pyrolysis gas, PATO's default stands.
    let workspace = tacot();
    append(&workspace, "h[2][1] -1e6;");
    assert!(workspace.run("import m --out m.toml", 0).1.contains("The tables' is taken"));
    assert!(!workspace.read("m.toml").contains("enthalpy = -1000000"));
}

/// The conductivity [W/m K] that a steady 100 W/m of q L shows in the imported material.
fn steady_conductivity(workspace: &Workspace, pressure: f64) -> f64 {
    let case = format!(
        "body = {{ shape = 'slab', thickness = 0.01, material = 'm.toml' }}
         boundaries.wall = {{ type = 'heat_flux', heat_flux = 1e4 }}
         boundaries.back = {{ type = 'temperature', temperature = 300, pressure = {pressure} }}
         time.end = 5000"
    );
    workspace.write("steady.toml", case);
    100.0
        / (Simulation::of_file(&workspace.path("steady.toml"), &[]).end().wall.temperature - 300.0)
}

#[test]
fn an_inert_preform_keeps_its_directions_and_is_linear_in_pressure() {
    let workspace = wood();
    append(&workspace, "nPyroReac[1] 0; nPyroReac[2] 0; nPyroReac[3] 0; nPyroReac[4] 0; kjCoef 2;");
    let table = "1e5 200 900 0  5 0.5 7  0.9 0.8\n1e5 2000 900 1.62e6  5 0.5 7  0.9 0.8
                 100 200 900 0  5 0.2 7  0.9 0.8\n100 1500 900 1.17e6  5 0.2 7  0.9 0.8";
    workspace.write("m/virgin", table);
    let (out, warnings) = workspace.run("import m --out m.toml", 0);
    assert!(out.contains("absorptivity") && out.contains("along the third direction"), "{out}");
    assert!(warnings.contains("`conductivity` is kj"), "{warnings}");
    let errors = [100.0, 3e3, 2e4, 7e4].map(|pressure| {
        relative(
            steady_conductivity(&workspace, pressure),
            0.4 + 0.6 * (pressure - 100.0) / 99_900.0,
        )
    });
    assert_within("k(p)", errors, 1.5e-3);

    workspace.run("import m --out m.toml --through z", 0);
    assert_within("kk", [relative(steady_conductivity(&workspace, 1e5), 7.0)], 1e-3);
    append(&workspace, "tP (0.5 -0.866 0  0.866 0.5 0  0 0 1);");
    assert!(workspace.run("import m --out m.toml", 0).1.contains("tP turns ki by 30.0° from y"));
    assert_within("ki", [relative(steady_conductivity(&workspace, 1e5), 5.0)], 1e-3);
}

#[test]
fn a_fourier_material_keeps_its_polynomials_and_its_heat_capacity_per_volume() {
    let workspace = Workspace::new();
    let properties = "cp_sub_n[0] 400; cp_sub_n[2] 1e-4; k_sub_n[0] 11.45; k_sub_n[1] 0.013;
        rho_sub_n[0] 8000; rho_sub_n[1] -0.5; e_sub_n[0] 0.8; E_sub_n[0] 2e11; k_sub_n[5] 1;";
    workspace.write("m/FourierProperties", properties);
    let (out, _) = workspace.run("import m --out m.toml", 0);
    assert!(out.contains("E_sub_n: solid mechanics") && out.contains("k_sub_n[5]"), "{out}");
    assert!(workspace.read("m.toml").contains("conductivity = \"11.45 + 0.013 * T\""));

    // ∫ ρ c_p dT from 300 to 1100 K, put into a millimetre within a second.
    let energy = |t: f64| t * (3.2e6 - t * (100.0 - t * (0.8 / 3.0 - t * 1.25e-5)));
    let flux = 1e-3 * (energy(1100.0) - energy(300.0));
    let case = format!(
        "body = {{ shape = 'slab', thickness = 0.001, material = 'm.toml' }}
         boundaries.wall.type = 'heat_flux'
         boundaries.wall.heat_flux = {{ time = [0, 1, 2], values = [0, {flux}, 0] }}
         materials.m.solid.emissivity = 0
         time = {{ end = 10, tolerance = 1e-5 }}"
    );
    workspace.write("pulse.toml", case);
    let run = Simulation::of_file(&workspace.path("pulse.toml"), &[]);
    assert_within("heated steel", [relative(run.end().wall.temperature, 1100.0)], 5e-4);
}

#[test]
fn a_gas_comes_from_any_of_its_tables_or_from_the_reactions_products() {
    let workspace = wood();
    let gas = |flags: &str| {
        workspace.run(&format!("import m --out m.toml {flags}"), 0);
        workspace.read("m.toml").split_once("[gas]").unwrap().1.to_owned()
    };
    workspace.write("m/gasProperties", "1e5 250 0.028 -5e4 2e-5\n1e5 1600 0.028 1.5e6 5e-5");
    let usual = gas("");
    for (heat_capacity, conductivity) in [("1040", "0.03"), ("1040", ""), ("", "0.03")] {
        let block = format!(
            "1e5 250 0.028 {heat_capacity} -5e4 2e-5 {conductivity}
             1e5 1600 0.028 {heat_capacity} 1.5e6 5e-5 {conductivity}\n"
        );
        workspace.write("other", block.repeat(2));
        assert_eq!(gas("--gas other"), usual);
    }
    workspace
        .write("region", "GasProperties { GasPropertiesFile \"$PATO_DIR/data/m/gasProperties\"; }");
    assert_eq!(gas("--region-properties region"), usual);

    let workspace = tacot();
    std::fs::remove_file(workspace.path("m/gasProperties")).unwrap();
    append(&workspace, "zeta[2][1][H] 0.2; zeta[2][1][O] 0.8; zeta[2][2][C] 1; zeta[2][3][H] 1;");
    assert!(workspace.run("import m --out m.toml", 0).1.contains("there is no gas table"));
    assert!(
        workspace.read("m.toml").contains("{ C = 0.38, H = 0.22, O = 0.4 }\nfractions = \"mass\"")
    );
}

#[test]
fn a_folder_that_cannot_be_converted_is_refused_at_its_fault_and_nothing_is_written() {
    for (file, old, new, expected) in [
        ("constantProperties", "eps_g_v 0.51", "eps_g_v $porosity", "`$porosity` is not evaluated"),
        ("constantProperties", "eps_g_v 0.51", "eps_g_v #calc \"1 - 0.49\"", "`#calc` is not"),
        ("constantProperties", "eps_g_v", "#include \"more\"\neps_g_v", "`#include` is not"),
        ("constantProperties", "eps_g_v 0.51;", "", "there is no entry `eps_g_v`"),
        ("constantProperties", "eps_g_c 0.85;", "eps_g_c 0.85", "this entry has no end"),
        ("constantProperties", "0.51", "0,51", "this is not a number"),
        ("constantProperties", "0.51", "1.51", "`porosity` must be at most 1"),
        ("constantProperties", "(1e-12 0 0", "(1e-12 0", "a list of 9 numbers"),
        ("constantProperties", "Zx[N] 1;", "PyrolysisType FIAT;", "type `FIAT` cannot be imported"),
        ("constantProperties", "Zx[N] 1;", "/* Zx[N] 1;", "never closed"),
        ("virgin", " 1804.6", "", "virgin:2:1"),
        ("virgin", " 555.6 ", " 355.6 ", "the temperature falls here"),
    ] {
        let (workspace, file) = (wood(), format!("m/{file}"));
        workspace.write(&file, workspace.read(&file).replacen(old, new, 1));
        let (_, error) = workspace.run("import m --out m.toml", 2);
        assert!(error.contains(expected) && !workspace.path("m.toml").exists(), "{new}: {error}");
    }
    assert!(wood().run("import . --out m.toml", 2).1.contains("is not a material folder"));
}
