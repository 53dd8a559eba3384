//! A fit finds what was planted, and knows how well.

use wedge_sim::{Fit, Overrides};

use crate::fit_data::{Noise, STEEL, miss, noisy_probes, result, rise, steel_log, write_steel};
use crate::workspace::Workspace;

#[test]
fn three_factors_of_workshop_2_2_are_found_within_one_per_cent() {
    let planted = [
        ("materials.tacot.virgin.conductivity.scale", 1.2),
        ("materials.tacot.char.conductivity.scale", 0.85),
        ("boundaries.wall.film_coefficient.scale", 1.1),
    ];
    let workspace = Workspace::new();
    workspace.run("new workshop/2.2", 0);
    let settings = planted.map(|(key, value)| format!("--set {key}={value}")).join(" ");
    workspace.run(&format!("2.2.toml --out truth {settings}"), 0);
    workspace.write("log.csv", noisy_probes(&workspace, "truth", &mut Noise::new(1, 2.0)));

    let ranges = planted.map(|(key, _)| format!("{key}=0.5:2")).join(" ");
    let command = format!("fit 2.2.toml --set measurements.file=log.csv --out a --vary {ranges}");
    let (printed, _) = workspace.run(&command, 0);
    println!("{printed}");
    let result = result(&workspace, "a");
    assert_eq!((&result["status"], &result["undetermined"][0]), (&"converged".into(), &().into()));
    assert!(planted.iter().all(|&(key, truth)| miss(&result, key, truth) < 0.01), "{printed}");
    assert!(workspace.read("a/fit.journal").lines().count() <= 45, "too many runs");
}

#[test]
fn over_many_seeds_the_intervals_hold_the_truth_as_often_as_they_claim() {
    const SEEDS: u64 = 100;
    let keys = [("parameters.factor", 1.2), ("materials.steel.solid.conductivity", 24.0)];
    let workspace = Workspace::new();
    workspace.write("steel.toml", format!("{STEEL}mesh.cells_across = 12\noutput.interval = 1"));
    let settings = keys.map(|(key, value)| format!("--set {key}={value}")).join(" ");
    workspace.run(&format!("steel.toml --out truth {settings}"), 0);
    let held = (0..SEEDS).map(|seed| {
        workspace.write("log.csv", noisy_probes(&workspace, "truth", &mut Noise::new(seed, 2.0)));
        let measured = Overrides::new().set("measurements.file", "log.csv");
        let fit = Fit::new().case(workspace.path("steel.toml"), &measured);
        let fit =
            keys.iter().fold(fit, |fit, (key, truth)| fit.vary(key, [truth / 2.0, truth * 2.0]));
        let found = fit.solve().unwrap().keys.into_iter().zip(keys);
        found.filter(|(key, (_, truth))| (key.interval[0]..key.interval[1]).contains(truth)).count()
    });
    let share = held.sum::<usize>() as f64 / (2 * SEEDS) as f64;
    println!("{share}");
    assert!((0.9..=0.99).contains(&share), "{share}");
}

#[test]
fn two_keys_that_act_only_as_their_product_are_reported_as_such() {
    let workspace = Workspace::new();
    write_steel(&workspace, "steel", 6e5);
    let ranges =
        "parameters.flux=1e4:1e7 parameters.factor=0.5:2 materials.steel.solid.conductivity=10:40";
    let (_, warnings) = workspace.run(&format!("fit steel.toml --out a --vary {ranges}"), 0);
    assert!(
        warnings.contains(
            "`parameters.flux` and `parameters.factor` apart: they act only as their product"
        ),
        "{warnings}"
    );
    let result = result(&workspace, "a");
    assert_eq!(result["undetermined"], serde_json::json!(["parameters.flux", "parameters.factor"]));
    assert!(
        result["correlations"]["parameters.flux"]["parameters.factor"].as_f64().unwrap() < -0.999
    );
    let factor = result["values"]["parameters.factor"].as_f64().unwrap();
    assert!(miss(&result, "parameters.flux", 6e5 / factor) < 0.01);
    assert!(miss(&result, "materials.steel.solid.conductivity", 20.0) < 0.02);
}

#[test]
fn a_triangular_pulse_of_flux_is_recovered_within_five_per_cent_of_its_peak() {
    // From 2 s to 14 s, with 1.2 MW/m² at 8 s: three ramps.
    let ramps = [(2.0, 2e5), (8.0, -4e5), (14.0, 2e5)];
    let pulse =
        |depth, time| ramps.iter().map(|(start, slope)| slope * rise(3, depth, time - start)).sum();
    let workspace = Workspace::new();
    workspace.write("log.csv", steel_log(&mut Noise::new(1, 2.0), pulse));
    let times = Vec::from_iter(0..=20);
    let load = format!("{{ time = {times:?}, values = {:?} }}", [0; 21]);
    let case = STEEL.replace("\"flux * factor\"", &load) + "measurements.file = 'log.csv'";
    workspace.write("pulse.toml", case);
    let worst_error = |flags: &str| {
        workspace.run(
            &format!(
                "fit pulse.toml --out a --vary boundaries.wall.heat_flux.values=-1e6:3e6 {flags}"
            ),
            0,
        );
        let values = &result(&workspace, "a")["values"];
        let errors = times.iter().map(|&time| {
            let exact: f64 =
                ramps.iter().map(|(start, slope)| slope * (f64::from(time) - start).max(0.0)).sum();
            (values[format!("boundaries.wall.heat_flux.values.{}", time + 1)].as_f64().unwrap()
                - exact)
                .abs()
        });
        errors.fold(0.0, f64::max) / 1.2e6
    };
    let (smoothed, rough) = (worst_error(""), worst_error("--smooth 0"));
    println!("{smoothed}, {rough}");
    assert!(smoothed < 0.05 && smoothed < rough, "{smoothed}, {rough}");
}

#[test]
fn the_shipped_example_recovers_tacots_reaction_rates() {
    let workspace = Workspace::new();
    workspace.run("new tga/20", 0);
    let comments = workspace.read("20.toml").replace("\\\n#", "");
    let command = comments.lines().find_map(|line| line.split_once("wedge-sim ")).unwrap().1;
    let (printed, _) = workspace.run(&format!("{command} --out a"), 0);
    println!("{printed}");
    let result = result(&workspace, "a");
    // TACOT 3.0. A factor is known less well, for a change in Θ nearly makes up for one in it.
    let rates = [
        ("rate_a", 1.2e4, 0.1),
        ("theta_a", 8555.56, 0.01),
        ("rate_b", 4.48e9, 0.15),
        ("theta_b", 20444.44, 0.01),
    ];
    for (name, truth, tolerance) in rates {
        assert!(miss(&result, &format!("parameters.{name}"), truth) < tolerance, "{printed}");
    }
    assert_eq!((&result["status"], &result["undetermined"][0]), (&"converged".into(), &().into()));
}
