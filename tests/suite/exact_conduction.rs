//! Heat conduction against exact solutions. The series are those of Carslaw and Jaeger.

use std::f64::consts::PI;

use crate::simulation::{Simulation, assert_within, relative, root};

/// 10 mm with a diffusivity of 1e-5 m²/s, whose wall jumps by 1000 K. The Fourier number is t / 10 s.
const PLATE: &str = r#"
body = { material = "metal", shape = "slab", thickness = 0.01 }
materials.metal.solid = { density = 1000, heat_capacity = 1000, conductivity = 10, emissivity = 0.7 }
boundaries.wall = { type = "temperature", temperature = 1300 }
time.end = 5
output.interval = 0.5
"#;

const TWO_LAYERS: &str = r#"
materials.outer.solid = { density = 1000, heat_capacity = 1000, conductivity = 2 }
materials.inner.solid = { density = 3000, heat_capacity = 1000, conductivity = 10 }
contacts = [{ between = ["outer", "inner"], resistance = 1e-3 }]
boundaries.wall = { type = "temperature", temperature = 1300 }
probes = { outer = 0.0039, inner = 0.0041 }

[body]
shape = "slab"
layers = [{ material = "outer", thickness = 0.004 }, { material = "inner", thickness = 0.006 }]
"#;

/// A solution by place and Fourier number.
type Series = fn(f64, f64) -> f64;

/// The setting that puts a probe at each of `points`.
fn probes(points: &[[f64; 2]]) -> String {
    let entries: Vec<_> = (0..).zip(points).map(|(k, point)| format!("p{k} = {point:?}")).collect();
    format!("probes={{ {} }}", entries.join(", "))
}

/// The share of the jump that is still to come, at a share `depth` of the plate's thickness.
fn in_a_plate(depth: f64, fourier: f64) -> f64 {
    let roots = (0..50).map(|n| (f64::from(n) + 0.5) * PI);
    roots.map(|root| 2.0 / root * (root * depth).sin() * (-root * root * fourier).exp()).sum()
}

/// The same at a share `radius` of a sphere's.
fn in_a_sphere(radius: f64, fourier: f64) -> f64 {
    let roots = (1..50).map(|n| f64::from(n) * PI);
    let shape = |root: f64| -2.0 * root.cos() * (root * radius).sin() / (root * radius);
    roots.map(|root| shape(root) * (-root * root * fourier).exp()).sum()
}

/// The same in a cylinder.
fn in_a_cylinder(radius: f64, fourier: f64) -> f64 {
    let roots = (0..50).map(|n| root(libm::j0, [n, n + 1].map(|n| f64::from(n) * PI)));
    let shape = |root: f64| 2.0 * libm::j0(root * radius) / (root * libm::j1(root));
    roots.map(|root| shape(root) * (-root * root * fourier).exp()).sum()
}

/// Each probe's error at each frame, as a share of the jump.
fn errors(run: &Simulation, places: &[f64], exact: Series) -> Vec<f64> {
    let of_frame = run.frames().flat_map(|frame| {
        let pairs = frame.probes.iter().zip(places);
        pairs.map(|(probe, &place)| (1300.0 - probe) / 1000.0 - exact(place, frame.time / 10.0))
    });
    of_frame.collect()
}

#[test]
fn a_plate_warms_as_its_fourier_series_says() {
    let depths = [0.02, 0.1, 0.3, 0.6, 1.0];
    let run = Simulation::of_text(PLATE, &[&probes(&depths.map(|depth| [0.01 * depth, 0.0]))]);
    assert_within("plate", errors(&run, &depths, in_a_plate), 5e-3);
}

#[test]
fn a_sphere_and_a_cylinder_converge_on_their_series() {
    let radii = [0.1, 0.2, 0.4, 0.7, 0.9, 0.98];
    let angles = [0.8, 0.0, 0.0, 1.4, 0.5, 1.0_f64];
    let point = |k: usize| {
        let radius = 0.01 * radii[k];
        [0.01 - radius * angles[k].cos(), radius * angles[k].sin()]
    };
    let probes = probes(&[0, 1, 2, 3, 4, 5].map(point));
    // The adiabatic base is a plane of symmetry.
    let body = r#"body={ material = "metal", shape = "hemisphere-cylinder", radius = 0.01, length = 0.01 }"#;
    let shapes: [(_, _, Series); 2] =
        [("sphere", true, in_a_sphere), ("cylinder", false, in_a_cylinder)];
    for (name, axisymmetric, exact) in shapes {
        let worst = [1, 2, 4].map(|refine| {
            let mesh = format!("mesh.refine={refine}");
            let tolerance = format!("time.tolerance={}", 1e-3 / f64::from(refine).powi(3));
            let axis = format!("body.axisymmetric={axisymmetric}");
            let run = Simulation::of_text(PLATE, &[body, &probes, &axis, &mesh, &tolerance]);
            errors(&run, &radii, exact).into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap()
        });
        println!("{name}: {worst:.4?}");
        assert!(worst[2] < 3e-3 && worst[0] > 10.0 * worst[2]);
    }
}

/// Dozens of slivers meet at the hub, and an error that the linear solves leave there can grow.
#[test]
fn the_hub_of_a_fine_sphere_s_fan_follows_the_series_at_every_step() {
    let body = r#"body={ material = "metal", shape = "hemisphere-cylinder", radius = 0.01, length = 0.01 }"#;
    // The steps alone err by 0.5%. The first mesh is the one that suits the preconditioner least.
    for (mesh, limit) in
        [("mesh.refine=2.5", 1.5e-2), ("mesh.refine=2.8", 6e-3), ("mesh.refine=4", 6e-3)]
    {
        let run = Simulation::of_text(PLATE, &[body, &probes(&[[0.006, 0.0]]), mesh]);
        let errors = (run.steps.iter().filter(|step| step.time > 0.2))
            .map(|step| (1300.0 - step.probes[0]) / 1000.0 - in_a_sphere(0.4, step.time / 10.0));
        assert_within(mesh, errors, limit);
    }
}

#[test]
fn probes_are_second_order_wherever_they_lie_in_their_cells() {
    let depths: Vec<f64> = (1..60).map(|k| (f64::from(k) * 0.618_034).fract()).collect();
    let probes = probes(&depths.iter().map(|depth| [0.01 * depth, 0.0]).collect::<Vec<_>>());
    let norms = [1, 2, 4].map(|refine| {
        let mesh = format!("mesh={{ first_cell = 5e-4, cells_across = 10, refine = {refine} }}");
        let run = Simulation::of_text(PLATE, &[&probes, &mesh, "time.tolerance=1e-8"]);
        errors(&run, &depths, in_a_plate).iter().map(|error| error * error).sum::<f64>().sqrt()
    });
    let orders = [0, 1].map(|k| (norms[k] / norms[k + 1]).log2());
    println!("orders {orders:.2?}");
    assert!(orders.iter().all(|&order| order >= 1.9));
}

#[test]
fn two_layers_and_their_contact_are_resistances_in_series() {
    let back = r#"boundaries.back={ type = "temperature", temperature = 300 }"#;
    let run = Simulation::of_text(TWO_LAYERS, &[back, "time.end=1000"]);
    let (end, flux) = (run.end(), 1000.0 / (0.004 / 2.0 + 1e-3 + 0.006 / 10.0));
    let errors = [
        relative(end.wall.conduction, flux),
        relative(end.probes[0], 1300.0 - flux * 0.0039 / 2.0),
        relative(end.probes[1], 300.0 + flux * 0.0059 / 10.0),
    ];
    assert_within("flux and temperatures", errors, 1e-5);
}

#[test]
fn two_layers_with_a_contact_settle_at_the_rate_of_their_slowest_mode() {
    // The mode is sin(β₁ x) in the outer layer and cos(β₂ (L − x)) in the inner, with β² = rate / diffusivity.
    let mismatch = |rate: f64| {
        let [outer, inner] = [2e-6, 1e-5 / 3.0].map(|diffusivity| (rate / diffusivity).sqrt());
        1.0 / ((0.006 * inner).tan() * 10.0 * inner) - (0.004 * outer).tan() / (2.0 * outer) - 1e-3
    };
    let settings = ["time.end=120", "output.interval=60", "time.tolerance=1e-6"];
    let run = Simulation::of_text(TWO_LAYERS, &settings);
    let rate = (run.at(60.0).wall.conduction / run.end().wall.conduction).ln() / 60.0;
    assert_within("decay rate", [relative(rate, root(mismatch, [1e-4, 0.1]))], 1e-3);
}

#[test]
fn an_orthotropic_slab_conducts_by_its_tensor_s_normal_component() {
    let errors = [0.0, 30.0, -60.0, 90.0_f64].map(|degrees| {
        let settings = [
            "materials.metal.solid.cross_conductivity=2",
            &format!("body.angle={degrees}"),
            r#"boundaries.back={ type = "temperature", temperature = 300 }"#,
            "time.end=500",
            "output.interval=50",
        ];
        let (sine, cosine) = degrees.to_radians().sin_cos();
        let flux = (10.0 * cosine * cosine + 2.0 * sine * sine) * 1000.0 / 0.01;
        relative(Simulation::of_text(PLATE, &settings).end().wall.conduction, flux)
    });
    assert_within("flux", errors, 1e-5);
}

/// With k_xy = k_yy / 2, a temperature that is linear in x − y/2 sends no heat through the closed axis.
#[test]
fn a_plane_field_in_a_tilted_material_passes_along_a_closed_boundary() {
    let plane = r#"{ type = "temperature", temperature = "500 + 5e4 * (x - y / 2)" }"#;
    let points = [[0.0005, 0.0], [0.002, 0.0], [0.005, 0.0], [0.012, 0.0], [0.01, 0.003]];
    let settings = [
        "body={ material = 'metal', shape = 'hemisphere-cylinder', radius = 0.01, length = 0.02, \
         axisymmetric = false, angle = 45 }",
        "materials.metal.solid.conductivity=30",
        "materials.metal.solid.cross_conductivity=10",
        &format!("boundaries={{ wall = {plane}, base = {plane} }}"),
        &probes(&points),
        "time.end=500",
        "output.interval=500",
    ];
    for (mesh, limit) in [("mesh.refine=1", 2.0), ("mesh.refine=2", 1.0)] {
        let run = Simulation::of_text(PLATE, &[&settings[..], &[mesh]].concat());
        let mut errors = (run.end().probes.iter().zip(points))
            .map(|(probe, [x, y])| probe - (500.0 + 5e4 * (x - y / 2.0)));
        // The first probe is among the thin cells of the tip, where the scheme is of first order.
        assert_within("at the tip", errors.next(), 5.0 * limit);
        assert_within(mesh, errors, limit);
    }
}

#[test]
fn convection_emission_and_absorption_settle_where_they_balance_conduction() {
    let wall = "boundaries.wall={ type = 'convection', heat_transfer_coefficient = 800, \
        fluid_temperature = 2500, surroundings_temperature = 900, absorbed_radiation = 1e6 }";
    let back = r#"boundaries.back={ type = "temperature", temperature = 300 }"#;
    let run = Simulation::of_text(PLATE, &[wall, back, "time.end=200", "output.interval=20"]);
    let surplus = |wall: f64| {
        let emitted = 0.7 * 5.670_374_419e-8 * (wall.powi(4) - 900f64.powi(4));
        800.0 * (2500.0 - wall) + 1e6 - emitted - 10.0 * (wall - 300.0) / 0.01
    };
    let error = relative(run.end().wall.temperature, root(surplus, [300.0, 3000.0]));
    assert_within("wall temperature", [error], 1e-5);
}

#[test]
fn a_short_pulse_after_a_long_wait_delivers_all_its_heat() {
    let wall = "boundaries.wall={ type = 'heat_flux', \
        heat_flux = { time = [0, 100, 100.1, 100.2], values = [0, 0, 1e7, 0] } }";
    let run = Simulation::of_text(PLATE, &[wall, "time.end=300", "output.interval=300"]);
    // 1 MJ/m² into 10 kJ/m²K.
    assert_within("final rise", [relative(run.end().wall.temperature - 300.0, 100.0)], 1e-2);
    // A half space under a flux that grows as a t has risen by 4 a t^(3/2) / (3 √(π k ρ c)).
    let rise = 4.0 * 1e8 * 0.1f64.powf(1.5) / (3.0 * (PI * 1e7).sqrt());
    assert_within("at the peak", [relative(run.at(100.1).wall.temperature - 300.0, rise)], 1e-2);
}
