//! `wedge-sim size`, against exact solutions of conduction.

use std::f64::consts::{E, PI};

use crate::sweep::{PLATE, plate};
use crate::workspace::Workspace;

/// A diffusivity of 1e-6 m²/s, on a mesh that is fine enough to judge the search by.
const FINE: &str = "--set materials.metal.solid.conductivity=1 --set mesh.cells_across=200";

/// The value found, and the runs that it took.
#[track_caller]
fn size(workspace: &Workspace, arguments: &str) -> (f64, usize) {
    let (out, error) = workspace.run(&format!("size {arguments}"), 0);
    let value = out.lines().next().unwrap().split_once('=').unwrap().1.parse().unwrap();
    (value, error.lines().filter(|line| line.starts_with("run ")).count())
}

#[track_caller]
fn assert_sized((value, runs): (f64, usize), exact: f64) {
    assert!(
        (value / exact - 1.0).abs() < 0.002 && runs <= 10,
        "{value} for {exact} in {runs} runs"
    );
}

#[test]
fn a_slab_with_a_hot_face_has_the_thickness_of_the_fourier_series() {
    let workspace = plate();
    // The back's share of the face's rise, at the Fourier number α t/L² (Carslaw and Jaeger).
    let fourier = 1e-6 * 60.0 / 0.015_f64.powi(2);
    let term = |n: i32| {
        let root = (f64::from(n) + 0.5) * PI;
        2.0 * (-1_f64).powi(n) / root * (-root * root * fourier).exp()
    };
    let limit = 300.0 + 700.0 * (1.0 - (0..20).map(term).sum::<f64>());
    let wall = "--set boundaries.wall={type='temperature',temperature=1000} --set probes={}";
    let arguments = format!("plate.toml {FINE} {wall} --at back --limit {limit} --vary");
    assert_sized(size(&workspace, &format!("{arguments} body.thickness=0.002:0.1")), 0.015);
    assert_sized(size(&workspace, &format!("{arguments} parameters.thickness")), 0.015);
}

#[test]
fn the_peak_that_soaks_back_long_after_a_pulse_sets_the_depth() {
    let workspace = plate();
    // A brief pulse Q into a half-space peaks at √(2/πe) Q/(ρ c x), when t = x²/2α: here 50 s.
    let limit = 300.0 + (2.0 / (PI * E)).sqrt() * 2e6 / (1e6 * 0.01);
    let pulse = "--set boundaries.wall.heat_flux={time=[0,0.5,1],values=[0,4e6,0]}";
    let body = "--set body.thickness=0.05 --set time.end=200";
    let search = format!("--vary parameters.thickness=0.003:0.015 --at back --limit {limit}");
    assert_sized(size(&workspace, &format!("plate.toml {FINE} {pulse} {body} {search}")), 0.01);
}

#[test]
fn a_value_that_heats_has_a_greatest() {
    let workspace = plate();
    let arguments = "size plate.toml --vary parameters.flux --at back --limit 335";
    assert!(workspace.run(arguments, 0).0.contains("the greatest value"));
    let flux: f64 = workspace.run(&format!("{arguments} --quiet"), 0).0.trim().parse().unwrap();
    assert!((flux / 3.5e4 - 1.0).abs() < 0.002, "{flux}");
}

#[test]
fn the_shipped_stack_is_safe_at_its_size_and_too_hot_just_below() {
    let workspace = Workspace::new();
    workspace.run("new stack", 0);
    let search = "stack.toml --vary parameters.thickness=0.001:0.1 --at tacot/silicone --limit 523";
    let (thickness, runs) = size(&workspace, search);
    assert!(runs <= 12, "{runs} runs");
    let [safe, hot] = [thickness, 0.998 * thickness].map(|thickness| {
        workspace.run(&format!("stack.toml --set parameters.thickness={thickness} --out a"), 0);
        let peaks = workspace.summary("a")["interface_peaks"].as_array().unwrap().clone();
        let peak = peaks.iter().find(|peak| peak["name"] == "tacot/silicone").unwrap();
        assert!(peak["time_s"].as_f64().unwrap() > 140.0, "the peak comes after the heating");
        peak["temperature_K"].as_f64().unwrap()
    });
    assert!(safe <= 523.0 && hot > 523.0, "{safe} K and {hot} K");
}

#[test]
fn burn_through_is_too_thin_whatever_the_limit() {
    let workspace = Workspace::new();
    let search =
        "size slab.toml --set probes={} --vary body.thickness=1e-4:3e-4 --at back --limit 9000";
    let (out, error) = workspace.run(search, 3);
    assert!(out.is_empty() && error.matches("burnt through").count() == 3, "{error}");
    assert!(error.contains("no value of body.thickness from 0.0001 to 0.0003"), "{error}");
}

#[test]
fn a_probe_must_lie_deeper_than_the_wall_recedes() {
    let workspace = Workspace::new();
    workspace.run("slab.toml --out a", 0);
    let recession = workspace.summary("a")["recession_m"].as_f64().unwrap();
    let (depth, _) = size(&workspace, "slab.toml --vary probes.shallow --at shallow --limit 9000");
    assert!((depth / recession - 1.0).abs() < 0.002, "{depth} for {recession}");
}

#[test]
fn an_answer_that_may_mislead_comes_with_a_warning() {
    let workspace = plate();
    workspace.write("plate.toml", PLATE.replace("end = 60", "end = 5"));
    let (out, error) = workspace
        .run("size plate.toml --vary body.thickness=0.01:0.02 --at back --limit 400 -q", 0);
    assert_eq!(out, "0.01\n");
    for warning in ["not reached from 0.01 to 0.02", "still warming", "stays where it is"] {
        assert!(error.contains(warning), "{error}");
    }
}

#[test]
fn mistakes_are_refused_before_any_run() {
    let workspace = plate();
    for (flags, cause) in [
        ("parameters.thickness=0.01:0.1 --at bakc --limit 400", "did you mean `back`"),
        ("parameters.thicknes --at back --limit 400", "did you mean `thickness`"),
        ("parameters.thickness=0.1:0.01 --at back --limit 400", "rising"),
        ("parameters.thickness=0:0.1 --at back --limit 400", "thickness"),
        ("parameters.thickness --at back --limit 250", "kelvin"),
        ("parameters.thickness --at back --limit nan", "kelvin"),
        ("boundaries.wall.heat_flux.scale --at back --limit 400", "give a range"),
    ] {
        let (_, error) = workspace.run(&format!("size plate.toml --vary {flags}"), 2);
        assert!(error.contains(cause) && !error.contains("run 1"), "{flags}: {error}");
    }
}
