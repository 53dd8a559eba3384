//! Recession, Darcy flow and pyrolysis against exact solutions.

use crate::simulation::{Simulation, assert_within, relative};
use crate::workspace::Workspace;

/// A solid without gas, whose diffusivity is 1e-6 m²/s.
const SOLID: &str = r#"
body = { material = "solid", shape = "slab", thickness = 0.06 }
materials.solid.solid = { density = 500, heat_capacity = 2000, conductivity = 1, emissivity = 0.8 }
boundaries.wall = { type = "temperature", temperature = 1300, recession_rate = 1e-3 }
time.end = 40
"#;

/// Air that keeps [`SOLID`]'s wall near 2000 K, where all of its oxygen leaves as CO.
const BURNING: &str = "boundaries.wall={ type = 'ablating', pressure = 1e5, \
    film_coefficient = 3, edge_enthalpy = 1.5e6 }";

/// Nitrogen at 300 K, driven through a porous plate from its back.
const FILTER: &str = r#"
body = { material = "coarse", shape = "slab", thickness = 0.01 }
boundaries.wall = { type = "temperature", temperature = 300, pressure = 1e4 }
boundaries.back = { type = "temperature", temperature = 300, pressure = 1e5 }
time.end = 2000

[materials.coarse]
solid = { density = 200, heat_capacity = 1000, conductivity = 1, porosity = 0.8, permeability = 1e-12 }
gas = { molar_mass = 0.028, viscosity = 2e-5, heat_capacity = 1040 }

[materials.fine]
solid = { density = 200, heat_capacity = 1000, conductivity = 1, porosity = 0.3, permeability = 2e-13 }
gas = { molar_mass = 0.028, viscosity = 2e-5, heat_capacity = 1040 }
"#;

/// A film that conducts so well that it stays at its wall's 800 K while it decomposes.
const FILM: &str = r#"
body = { material = "resin", shape = "slab", thickness = 0.001 }
initial.temperature = 800
boundaries.wall = { type = "temperature", temperature = 800, pressure = 1e5 }
time = { end = 10, tolerance = 1e-5 }

[materials.resin]
virgin = { density = 400, porosity = 0.5, permeability = 1e-10, heat_capacity = 1000, conductivity = 400, enthalpy = 0 }
char = { density = 300, porosity = 0.5, permeability = 1e-10, heat_capacity = 1000, conductivity = 400, enthalpy = 0 }
reactions = [{ virgin_density = 150, char_density = 50, pre_exponential = 1e4, activation_temperature = 8000, order = 1 }]
gas = { molar_mass = 0.028, viscosity = 2e-5, heat_capacity = 1000 }
"#;

/// M / (R T) of [`FILTER`]'s gas: its density for each pascal.
const DENSITY_PER_PASCAL: f64 = 0.028 / (8.314_462_618 * 300.0);

#[test]
fn a_wall_that_recedes_steadily_pushes_an_exponential_profile_ahead_of_it() {
    let probes = "probes={ a = 0.0402, b = 0.0405, c = 0.041, d = 0.042, e = 0.044 }";
    let run = Simulation::of_text(SOLID, &[probes]);
    let end = run.end();
    // The profile falls by e in diffusivity / speed = 1 mm.
    let pairs = end.probes.iter().zip([0.2, 0.5, 1.0, 2.0, 4.0_f64]);
    let errors = pairs.map(|(probe, ahead)| (probe - 300.0) / 1000.0 - (-ahead).exp());
    assert_within("profile", errors, 2e-3);
    assert_within("flux", [relative(end.wall.conduction, 1e6 * 1e-3 * 1000.0)], 2e-3);
    assert_within("recession", [relative(end.wall.recession, 0.04)], 1e-9);
}

#[test]
fn carbon_burns_as_fast_as_oxygen_reaches_it_for_any_mass_transfer_ratio() {
    // One atom of carbon leaves with each atom of the air's oxygen.
    let bprime_c = 0.21 * 12.011 / (0.21 * 15.999 + 0.79 * 14.007);
    for ratio in [1.0, 0.6] {
        let setting = format!("boundaries.wall.mass_transfer_ratio={ratio}");
        let wall = Simulation::of_text(SOLID, &[BURNING, &setting]).end().wall;
        // ṁ = ratio · B′c · C, and with λ = 1/2 blowing leaves C = C₀ ln(1 + ṁ/C) / (ṁ/C).
        let flux = 3.0 * f64::ln_1p(ratio * bprime_c);
        let errors = [
            relative(wall.bprime_c, bprime_c),
            relative(wall.char_flux, flux),
            relative(wall.recession_rate, flux / 500.0),
            relative(wall.conduction, flux * 2000.0 * (wall.temperature - 300.0)),
        ];
        assert_within(&format!("ratio {ratio}"), errors, 2e-3);
    }
}

#[test]
fn the_solid_that_the_wall_sweeps_is_the_time_integral_of_its_char_flux() {
    let gust = "boundaries.wall.film_coefficient={ time = [0, 2, 5, 8], values = [0, 3, 0.5, 2] }";
    let ball =
        "body={ material = 'solid', shape = 'hemisphere-cylinder', radius = 0.02, length = 0.02 }";
    // The mesh lags behind the trapezoidal rule by the error of its last steps alone.
    for (tolerance, limit) in [("time.tolerance=1e-3", 5e-5), ("time.tolerance=1e-6", 1e-7)] {
        let errors = ["body.thickness=0.02", ball].map(|body| {
            let run = Simulation::of_text(SOLID, &[BURNING, gust, body, tolerance, "time.end=10"]);
            let trapezoids = run.steps.windows(2).map(|pair| {
                0.5 * (pair[0].wall.char_flux + pair[1].wall.char_flux)
                    * (pair[1].time - pair[0].time)
            });
            relative(500.0 * run.summary.recession, trapezoids.sum())
        });
        assert_within(tolerance, errors, limit);
    }
}

#[test]
fn a_slab_burns_through_when_the_wall_reaches_its_back() {
    let workspace = Workspace::new();
    workspace.write("solid.toml", SOLID);
    workspace.run("solid.toml --out a --set time.end=100", 3);
    let time = workspace.summary("a")["time_s"].as_f64().unwrap();
    assert_within("time of burn-through", [relative(time, 0.06 / 1e-3)], 0.02);
}

/// In steady, isothermal flow p² falls in proportion to the `resistance` Σ thickness / permeability.
fn assert_darcy_flow(settings: &[&str], resistance: f64) {
    let wall = Simulation::of_text(FILTER, settings).end().wall;
    let flux = DENSITY_PER_PASCAL * (1e10 - 1e8) / (2.0 * 2e-5 * resistance);
    let velocity = flux / (0.8 * DENSITY_PER_PASCAL * 1e4);
    let errors = [relative(wall.gas_flux, flux), relative(wall.gas_velocity, velocity)];
    assert_within("flux and velocity", errors, 1e-4);
}

#[test]
fn gas_crosses_a_porous_plate_by_the_difference_of_its_squared_pressures() {
    assert_darcy_flow(&[], 0.01 / 1e-12);
}

#[test]
fn two_porous_layers_are_resistances_in_series() {
    let body = "body={ shape = 'slab', layers = [{ material = 'coarse', thickness = 0.007 }, \
        { material = 'fine', thickness = 0.003 }] }";
    assert_darcy_flow(&[body], 0.007 / 1e-12 + 0.003 / 2e-13);
}

#[test]
fn gas_crosses_an_orthotropic_plate_by_its_tensor_s_normal_component() {
    let settings = ["materials.coarse.solid.cross_permeability=2e-13", "body.angle=30"];
    assert_darcy_flow(&settings, 0.01 / (0.75 * 1e-12 + 0.25 * 2e-13));
}

#[test]
fn isothermal_pyrolysis_gives_off_gas_as_its_rate_law_says() {
    let (rate, start) = (1e4 * f64::exp(-8000.0 / 800.0), 100.0 / 150.0_f64);
    for order in [0.5, 1.0, 1.7, 3.0] {
        // w = (ρ − ρ_c)/ρ_v follows dw/dt = −rate · wⁿ. Below order 1 it runs out.
        let left = |time: f64| match order {
            1.0 => start * (-rate * time).exp(),
            n => (start.powf(1.0 - n) + (n - 1.0) * rate * time).max(0.0).powf(1.0 / (1.0 - n)),
        };
        let flux = |time: f64| 0.001 * 150.0 * rate * left(time).powf(order);
        let setting = format!("materials.resin.reactions.1.order={order}");
        let run = Simulation::of_text(FILM, &[&setting]);
        let errors = run.frames().map(|frame| (frame.wall.gas_flux - flux(frame.time)) / flux(0.0));
        assert_within(&format!("order {order}"), errors, 2e-3);
    }
}
