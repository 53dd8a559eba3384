//! Properties, reactions and initial states against exact solutions.

use crate::simulation::{Simulation, assert_within, relative, root};
use crate::workspace::Workspace;

/// At steady state the integral of k over temperature, from the back to the wall, is q L = 200 W/m.
const CONDUCTOR: &str = "
body = { shape = 'slab', thickness = 0.01, material = 'conductor' }
materials.conductor.solid = { density = 100, heat_capacity = 100, conductivity = 1 }
boundaries.wall = { type = 'heat_flux', heat_flux = 2e4 }
boundaries.back = { type = 'temperature', temperature = 300 }
time.end = 100";

/// Its solids and its gas have one heat capacity c, so a reaction that absorbs Q cools it by
/// c dT = Q dρ/ρ, whatever the rate.
const REACTOR: &str = "
body = { shape = 'slab', thickness = 0.001, material = 'reactor' }
initial.temperature = 800
boundaries.wall = { type = 'adiabatic', pressure = 1e5 }
probes.middle = 0.0005
time = { end = 20, tolerance = 1e-5 }

[materials.reactor]
virgin = { density = 1000, porosity = 0.01, permeability = 1e-9, heat_capacity = 1000, conductivity = 1, enthalpy = -1e5 }
char = { density = 600, porosity = 0.01, permeability = 1e-9, heat_capacity = 1000, conductivity = 1, enthalpy = 0 }
gas = { molar_mass = 0.028, viscosity = 3e-5, heat_capacity = 1000, enthalpy = 2e5 }
reactions = [{ virgin_density = 400, char_density = 0, pre_exponential = 1, activation_temperature = 0, order = 1 }]";

/// The heat that the tables of [`REACTOR`] imply, over its heat capacity [K].
const IMPLIED_HEAT: f64 = (2e5 + 1e5 * 1000.0 / 400.0) / 1000.0;

fn assert_wall(settings: &[&str], expected: f64) {
    let found = Simulation::of_text(CONDUCTOR, settings).end().wall.temperature;
    assert_within(settings[0], [relative(found, expected)], 5e-4);
}

fn assert_reactor(settings: &[&str], expected: f64) {
    let found = Simulation::of_text(REACTOR, settings).end().probes[0];
    assert_within(&format!("{settings:?}"), [found - expected], 0.2);
}

#[test]
fn an_expression_in_temperature_gives_kirchhoffs_solution() {
    let wall = root(|t| 0.2 * (t - 300.0) + 1e-9 * (t.powi(4) - 81e8) / 4.0 - 200.0, [300.0, 3e3]);
    assert_wall(&["materials.conductor.solid.conductivity=0.2 + 1e-9 * T^3"], wall);
    let scaled = "materials.conductor.solid.conductivity={ value = 'k + 5e-10 * T^3', scale = 2 }";
    assert_wall(&[scaled, "parameters.k=0.1"], wall);
}

#[test]
fn a_conductivity_is_linear_in_ln_p_between_its_pressures_or_follows_its_expression() {
    let file = "materials.conductor.solid.conductivity={ file = '''p (Pa), T (K), k (W/m/K)
        1e5, 250, 0.6\n1e5, 3000, 0.6\n10, 200, 0.2\n10, 900, 0.2\n10, 2500, 0.2''' }";
    for (pressure, conductivity) in [(1.0, 0.2), (1e3, 0.4), (1e6, 0.6)] {
        assert_wall(&[&format!("initial.pressure={pressure}"), file], 300.0 + 200.0 / conductivity);
    }
    let knudsen = "materials.conductor.solid.conductivity=0.2 + 0.4 / (1 + 700 / p)";
    assert_wall(&[knudsen, "initial.pressure=700"], 800.0);
}

#[test]
fn a_reaction_absorbs_its_own_heat_or_that_of_the_tables() {
    let cooled = |heat: f64| 800.0 + heat * 0.6_f64.ln();
    assert_reactor(&[], cooled(IMPLIED_HEAT));
    assert_reactor(&["materials.reactor.reactions.1.heat=3e5"], cooled(300.0));
    assert_reactor(&["materials.reactor.reactions.1.enthalpy=3e5"], cooled(-100.0));
}

#[test]
fn a_gas_may_give_its_heat_capacity_or_its_enthalpy_as_an_expression() {
    // With c_p = 1000 + 2 (T − 298.15) the heat is Q + (T − 298.15)², which integrates to an arctangent.
    let width = (1000.0 * IMPLIED_HEAT).sqrt();
    let angle = ((800.0 - 298.15) / width).atan() + width / 1000.0 * 0.6_f64.ln();
    for energy in [
        "enthalpy = 2e5, heat_capacity = '1000 + 2 * (T - 298.15)'",
        "enthalpy = '2e5 + 1000 * (T - 298.15) + (T - 298.15)^2'",
    ] {
        let gas = format!(
            "materials.reactor.gas={{ molar_mass = 0.028, viscosity = '1.458e-6 * T^1.5 / (T + 110.4)', {energy} }}"
        );
        assert_reactor(&[&gas, "time.tolerance=1e-6"], 298.15 + width * angle.tan());
    }
}

#[test]
fn each_reaction_has_its_own_heat() {
    let both = "materials.reactor.reactions=[
        { virgin_density = 100, char_density = 0, pre_exponential = 3e3, activation_temperature = 0, order = 1, heat = 2e6 },
        { virgin_density = 300, char_density = 0, pre_exponential = 1, activation_temperature = 0, order = 1, heat = -2e5 }]";
    assert_reactor(&[both], 800.0 + 2000.0 * 0.9_f64.ln() - 200.0 * (6.0_f64 / 9.0).ln());
}

#[test]
fn a_rate_goes_as_its_power_of_temperature() {
    // The time that the reactor takes down to a density, by the midpoint rule.
    let temperature = |density: f64| 800.0 + IMPLIED_HEAT * (density / 1000.0).ln();
    let rate = |density: f64| 1e-4 * temperature(density).powf(1.5) * (density - 600.0);
    let time: f64 = (0..2500).map(|step| 0.1 / rate(999.95 - 0.1 * f64::from(step))).sum();
    let settings = [
        "materials.reactor.reactions.1.temperature_exponent=1.5",
        "materials.reactor.reactions.1.pre_exponential=1e-4",
        &format!("time.end={time}"),
    ];
    assert_reactor(&settings, temperature(750.0));
}

#[test]
fn a_thermogravimetric_run_is_read_off_the_bodys_mass_or_a_probes_density() {
    let workspace = Workspace::new();
    let ramp = "type = 'temperature', temperature = { time = [0, 3000], values = [400, 900] }";
    let case = REACTOR
        .replace("type = 'adiabatic'", ramp)
        .replace("temperature = 800", "temperature = 400")
        .replace("end = 20,", "end = 3000,")
        .replace(
            "= 1, activation_temperature = 0",
            "= 1e4, activation_temperature = 1e4, heat = 0",
        );
    workspace.write("tga.toml", case);
    workspace.run("tga.toml --out run", 0);
    let exact = |time: f64| {
        let rate = |step: i32| 1e4 * (-1e4 / (400.0 + (f64::from(step) + 0.5) * time / 6e3)).exp();
        0.6 + 0.4 * (-time / 1e3 * (0..1000).map(rate).sum::<f64>()).exp()
    };
    for (file, column) in
        [("run/history.csv", "mass_kg"), ("run/probes.csv", "middle_density_kg_m3")]
    {
        let (times, values) = (workspace.column(file, "time_s"), workspace.column(file, column));
        let errors =
            times.iter().zip(&values).map(|(&time, value)| value / values[0] - exact(time));
        assert_within(column, errors, 1e-3);
    }
}

#[test]
fn only_what_is_not_charred_at_the_start_reacts() {
    assert_reactor(&["initial.progress=1"], 800.0);
    let half_charred = 800.0 + IMPLIED_HEAT * 0.75_f64.ln();
    assert_reactor(&["initial.progress=0.5"], half_charred);
    assert_reactor(&["initial.progress=1", "regions.body.initial_progress=0.5"], half_charred);
}

#[test]
fn layers_and_profiles_settle_at_their_mean_temperature() {
    let case = "
        body.shape = 'slab'
        body.layers = [
            { material = 'aluminium', thickness = 0.01, initial_temperature = 700 },
            { material = 'aluminium', thickness = 0.03 }]
        boundaries.wall.type = 'adiabatic'
        probes = { front = 0.005, back = 0.025 }
        time.end = 300";
    let profile = "initial.temperature={ x = [0.01, 0.04], values = [200, 500] }";
    for (settings, back, mean) in [(&[][..], 300.0, 400.0), (&[profile], 350.0, 437.5)] {
        let run = Simulation::of_text(case, settings);
        let (start, end) = (&run.steps[0].probes, &run.end().probes);
        let errors = [start[0] - 700.0, start[1] - back, end[0] - mean, end[1] - mean];
        assert_within("initial temperatures", errors, 0.01);
    }
}
