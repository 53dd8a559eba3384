//! The transported gas: against exact solutions, and against two other codes.

use wedge_sim::{Case, Overrides, Snapshot};

use crate::simulation::{Simulation, assert_within, relative};
use crate::workspace::Workspace;

const TRANSPORTED: &str = "pores.gas=transported";

#[test]
fn the_wedge_agrees_with_a_separate_implementation_for_every_wall_and_gas() {
    for row in include_str!("../data/wedge-inflow.csv")
        .lines()
        .filter(|row| row.starts_with(['1', '2', '4']))
    {
        let cells: Vec<&str> = row.split(',').collect();
        let [time, temperature, _, gas_flux, recession] =
            std::array::from_fn(|i| cells[3 + i].parse::<f64>().unwrap());
        let settings = [
            format!("boundaries.wall.formulation={}", cells[1]),
            format!("pores.gas={}", cells[2]),
        ];
        let run = Simulation::shipped(&format!("case{}", cells[0]), &[&settings[0], &settings[1]]);
        let wall = run.at(time).wall;
        assert_within(&format!("{row}: T"), [relative(wall.temperature, temperature)], 0.01);
        assert_within("recession", [relative(wall.recession, recession)], 0.03);
        assert_within("gas flux", [(wall.gas_flux - gas_flux) / gas_flux.abs().max(0.06)], 0.05);
        assert_eq!(wall.inflow_conversion == 0.0, cells[2] == "transported");
    }
}

#[test]
fn the_corners_of_heating_and_pressure_finish_with_each_wall() {
    for formulation in ["classical", "extended", "film"] {
        for (alpha, pressure) in [(0.05, 300), (0.05, 18_000), (2.0, 300), (2.0, 18_000)] {
            for gas in ["fixed", "transported"] {
                let settings = [
                    format!("boundaries.wall.formulation={formulation}"),
                    format!("parameters.alpha={alpha}"),
                    format!("parameters.p_inf={pressure}"),
                    format!("pores.gas={gas}"),
                    "mesh.refine=0.5".into(),
                ];
                let run = Simulation::shipped("case4", &settings.each_ref().map(String::as_str));
                assert!(run.summary.peak_wall_temperature > 500.0);
            }
        }
    }
}

/// Gas is driven through 20 mm of felt at 300 K, with a speed in its pores of 10 mm/s.
const FELT: &str = r#"
[body]
shape = "slab"
layers = [{ material = "felt", thickness = 0.02, cells = 200 }]
[mesh]
first_cell = 1e-4
[materials.felt]
solid = { density = 200, porosity = 0.8, permeability = 3.2e-10, heat_capacity = 700, conductivity = 0.1 }
gas = { molar_mass = 0.028, viscosity = 2e-5, heat_capacity = 1040 }
[pores]
gas = "transported"
initial = "N2"
[initial]
pressure = 1e5
[boundaries]
wall = { type = "adiabatic", pressure = 100010 }
back = { type = "adiabatic", pressure = 1e5 }
[time]
end = 1
"#;
const SPEED: f64 = 0.01;
const TWO_LAYERS: &str = "body.layers=[{material='felt', thickness=0.006, cells=60, name='a'}, {material='felt', thickness=0.014, cells=140, name='b'}]";

/// The felt's fields after each step.
fn felt(settings: &[&str]) -> Vec<Snapshot> {
    let workspace = Workspace::new();
    workspace.write("felt.toml", FELT);
    let pairs = settings.iter().map(|setting| setting.split_once('=').unwrap());
    let overrides = pairs.fold(Overrides::new(), |all, (key, value)| all.set(key, value));
    let case =
        Case::load(workspace.path("felt.toml"), &overrides).unwrap_or_else(|e| panic!("{e}"));
    let mut simulation = wedge_sim::Simulation::new(&case).unwrap();
    let next = || {
        (!simulation.is_finished())
            .then(|| simulation.step().map(|()| simulation.fields()).unwrap())
    };
    std::iter::from_fn(next).collect()
}

fn field<'a>(snapshot: &'a Snapshot, name: &str) -> &'a [f64] {
    &snapshot.scalars.iter().find(|array| array.0 == name).unwrap().1
}

/// Each cell's x, and the share of its gas that has flowed in.
fn profile(snapshot: &Snapshot) -> impl Iterator<Item = (f64, f64)> {
    let x =
        |cell: &[u32; 4]| cell.iter().map(|&node| 0.25 * snapshot.points[node as usize][0]).sum();
    snapshot.cells.iter().map(x).zip(field(snapshot, "nitrogen_fraction").iter().map(|n| 1.0 - n))
}

#[test]
fn a_sharp_front_of_composition_stays_bounded_and_moves_no_temperature() {
    // CO₂ has 8.9 MJ/kg less enthalpy than the nitrogen that it drives out.
    for layers in [&[][..], &[TWO_LAYERS]] {
        let steps = felt(&[&["pores.ambient=CO2", "pores.schmidt_number=1e6"], layers].concat());
        let temperatures = steps.iter().flat_map(|step| field(step, "temperature"));
        assert_within("false temperature", temperatures.map(|t| t - 300.0), 0.01);
        // Frames clip their fractions, but the density comes from the solver's own.
        let densities = steps.iter().flat_map(|step| field(step, "gas_density"));
        assert!(densities.into_iter().all(|density| (1.1229..1.7648).contains(density)));
        for (x, share) in profile(steps.last().unwrap()).filter(|(x, _)| (x - SPEED).abs() > 0.005)
        {
            assert!((share - f64::from(x < SPEED)).abs() < 0.02, "{share} at {x} m");
        }
    }
}

/// Round-off decides whether a prediction has gas meet at the interface, so the case is run many times.
#[test]
fn a_sharp_front_crosses_an_interface_whatever_the_last_digits_of_the_pressure() {
    for digits in 0..24 {
        let pressure = format!("boundaries.wall.pressure=100010.00{digits}");
        let steps = felt(&["pores.ambient=CO2", "pores.schmidt_number=1e6", TWO_LAYERS, &pressure]);
        let behind = profile(steps.last().unwrap()).filter(|&(x, _)| x < 0.005);
        assert_within("gas left behind", behind.map(|(_, share)| 1.0 - share), 0.02);
    }
}

#[test]
fn advection_with_diffusion_has_its_exact_profile() {
    // CO is as heavy as N₂, so the flow stays steady. D = μ/(ρ Sc).
    let (diffusivity, time) = (2e-5 / (1.1231 * 10.0), 0.8);
    // For a given total flux at the inlet (van Genuchten and Alves, 1982, solution A2).
    let exact = |x: f64| {
        let (spread, peclet) = (2.0 * f64::sqrt(diffusivity * time), SPEED / diffusivity);
        let (ahead, behind) = ((x - SPEED * time) / spread, (x + SPEED * time) / spread);
        0.5 * libm::erfc(ahead)
            + (peclet * SPEED * time / std::f64::consts::PI).sqrt() * (-ahead * ahead).exp()
            - 0.5 * (1.0 + peclet * (x + SPEED * time)) * (peclet * x).exp() * libm::erfc(behind)
    };
    for layers in [&[][..], &[TWO_LAYERS]] {
        let settings =
            ["pores.ambient=CO", "pores.schmidt_number=10", "time={end=0.8, tolerance=1e-6}"];
        let steps = felt(&[&settings, layers].concat());
        let errors = profile(steps.last().unwrap()).map(|(x, share)| share - exact(x));
        assert_within("composition", errors, 2e-3);
    }
}

#[test]
fn air_in_the_pores_warms_workshop_1_as_it_does_in_pato() {
    let fixed = Simulation::shipped("workshop/1", &[]);
    let transported = Simulation::shipped("workshop/1", &[TRANSPORTED, "pores.schmidt_number=1e6"]);
    // PATO 3.1 with its element model, at 1, 2, 4, 8 and 16 mm. It starts 2 K warmer.
    for (time, expected) in [
        (20.0, [1454.18, 1287.49, 1006.58, 637.84, 336.25]),
        (40.0, [1504.22, 1377.67, 1157.54, 822.85, 452.57]),
        (60.0, [1527.27, 1420.02, 1229.85, 920.09, 561.34]),
    ] {
        let probes = &transported.at(time).probes;
        assert_within("against PATO", probes.iter().zip(expected).map(|(a, b)| a - b), 2.0);
        let gains = probes.iter().zip(&fixed.at(time).probes).map(|(a, b)| a - b);
        let most = gains.fold(0.0, f64::max);
        assert!((4.0..10.0).contains(&most), "the air warms a probe by {most} K");
    }
}

#[test]
fn where_gas_only_flows_out_a_pure_pyrolysis_gas_gives_the_fixed_gas_s_result() {
    let fixed = Simulation::shipped("workshop/2.2", &["time.end=30"]);
    let transported = Simulation::shipped(
        "workshop/2.2",
        &["time.end=30", TRANSPORTED, "pores.initial=pyrolysis"],
    );
    let pairs = transported.end().probes.iter().zip(&fixed.end().probes);
    assert_within(
        "probes",
        pairs.filter(|pair| !pair.0.is_nan()).map(|(a, b)| relative(*a, *b)),
        1e-3,
    );
    assert_within(
        "recession",
        [relative(transported.summary.recession, fixed.summary.recession)],
        1e-3,
    );
}

#[test]
fn two_charring_layers_with_their_own_gases_balance_every_element_and_resume_exactly() {
    let workspace = Workspace::new();
    let case = r#"
        [body]
        shape = "slab"
        layers = [{ material = "tacot", thickness = 0.004 }, { material = "cork", thickness = 0.01 }]
        [materials.cork]
        base = "tacot"
        gas.composition = "C:0.25,H:0.5,O:0.25"
        [pores]
        gas = "transported"
        initial = "Ar"
        [boundaries.wall]
        type = "ablating"
        formulation = "film"
        edge_gas = "CO2:0.97,N2:0.03"
        pressure = { time = [0, 5, 5.1], values = [1e3, 1e3, 1e5] }
        film_coefficient = 0.05
        edge_enthalpy = 10e6
        [probes]
        char = 0.002
        [time]
        end = 20
        [output]
        interval = 2
    "#;
    workspace.write("layers.toml", case);
    workspace.run("layers.toml --out unbroken", 0);
    assert!(workspace.summary("unbroken")["element_balance_error"].as_f64().unwrap() < 1e-5);
    let probes = workspace.read("unbroken/probes.csv");
    let column = |row: &str, name: &str| -> f64 {
        let place = probes.lines().next().unwrap().split(',').position(|header| header == name);
        row.split(',').nth(place.unwrap()).unwrap().parse().unwrap()
    };
    assert_eq!(column(probes.lines().nth(1).unwrap(), "char_argon_fraction"), 1.0);
    // The inner layer's gas has come through: TACOT's own is 37% oxygen, and the other 53%.
    let last = probes.lines().last().unwrap();
    assert!(column(last, "char_pyrolysis_gas_fraction") > 0.99);
    assert!((0.4..0.533).contains(&column(last, "char_oxygen_fraction")));

    let alike = "--set materials.cork.gas.composition=C:0.206,H:0.679,O:0.115 --set materials.cork.gas.enthalpy.scale=1.1";
    assert!(workspace.run(&format!("check layers.toml {alike}"), 0).1.contains("are not used"));

    workspace.run("layers.toml --out a --set time.end=6", 0);
    workspace.run("layers.toml --out a --resume", 0);
    assert!(workspace.read("a/probes.csv") == probes);
}

#[test]
fn a_model_that_is_out_of_its_range_says_so_unless_it_was_chosen() {
    let warnings = |text: &str, settings: &[&str]| {
        Simulation::of_text(text, settings).summary.warnings.join("\n")
    };
    let felt = r#"
        [body]
        material = "felt"
        shape = "hemisphere-cylinder"
        radius = 0.025
        length = 0.04
        [mesh]
        refine = 0.4
        [materials.felt]
        solid = { density = 200, porosity = 0.9, permeability = 4e-8, heat_capacity = 1500, conductivity = 0.5, emissivity = 0.9 }
        gas = { composition = "N2", molar_mass = 0.028, viscosity = 6e-5, heat_capacity = 1250 }
        [boundaries.wall]
        type = "ablating"
        edge_gas = "N2"
        pressure = { angle = [0, 45, 90], values = [10060, 10030, 10000] }
        film_coefficient = 0.07
        edge_enthalpy = 50e6
        [time]
        end = 0.2
    "#;
    let named = "boundaries.wall.formulation=extended";
    assert!(warnings(felt, &[]).contains("counted inflow twice"));
    assert_eq!(warnings(felt, &[named]), "");
    let air = [
        "boundaries.wall.edge_gas=air",
        "boundaries.wall.edge_enthalpy=3e6",
        "initial.temperature=1500",
    ];
    assert!(warnings(felt, &air).contains("turned into pyrolysis gas"));
    let jet_off = "boundaries.wall.film_coefficient={time=[0.1, 0.11], values=[0.07, 0]}";
    assert!(warnings(felt, &[named, jet_off]).contains("no boundary layer"));
    let steep = "boundaries.wall.pressure={angle=[0, 90], values=[10000, 5000]}";
    assert!(warnings(felt, &[named, steep]).contains("Reynolds number"));
    for case in ["case1", "case2", "case3", "case4"] {
        assert_eq!(Simulation::shipped(case, &[]).summary.warnings, [""; 0]);
    }
}
