//! Made-up measurements: noise, and the exact temperatures in a heated half-space.

use std::f64::consts::{PI, TAU};

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use crate::workspace::Workspace;

/// Steel, too deep for the heat to reach its back.
pub const STEEL: &str = r#"
parameters = { flux = 4e5, factor = 1 }
body = { material = "steel", shape = "slab", thickness = 0.05 }
materials.steel.solid = { density = 8000, heat_capacity = 500, conductivity = 20, emissivity = 0.5 }
boundaries.wall = { type = "heat_flux", heat_flux = "flux * factor" }
probes = { near = 0.002, far = 0.005 }
time.end = 20
"#;
/// Those of [`STEEL`], in SI.
const CONDUCTIVITY: f64 = 20.0;
const DIFFUSIVITY: f64 = 5e-6;
const DEPTHS: [f64; 2] = [0.002, 0.005];

/// Seeded errors from a normal distribution.
pub struct Noise {
    random: ChaCha8Rng,
    deviation: f64,
}

impl Noise {
    pub fn new(seed: u64, deviation: f64) -> Self {
        Self { random: ChaCha8Rng::seed_from_u64(seed), deviation }
    }

    pub fn draw(&mut self) -> f64 {
        let mut uniform = || 1.0 - (self.random.next_u64() >> 11) as f64 / 2f64.powi(53);
        self.deviation * (TAU * uniform()).sin() * (-2.0 * uniform().ln()).sqrt()
    }
}

/// The rise at `depth` and `time` under a unit step of flux (`order` 1) or a unit ramp (`order` 3):
/// √α/k (4t)^(n/2) iⁿerfc(x/√(4αt)), after Carslaw and Jaeger.
pub fn rise(order: i32, depth: f64, time: f64) -> f64 {
    if time <= 0.0 {
        return 0.0;
    }
    let x = depth / (4.0 * DIFFUSIVITY * time).sqrt();
    let first = [2.0 / PI.sqrt() * (-x * x).exp(), libm::erfc(x)];
    let next = |[older, old]: [f64; 2], n| [old, (older - 2.0 * x * old) / f64::from(2 * n)];
    DIFFUSIVITY.sqrt() / CONDUCTIVITY
        * (4.0 * time).sqrt().powi(order)
        * (1..=order).fold(first, next)[1]
}

/// A table of the probes of [`STEEL`] at 5 Hz, which `rise` with depth and time.
pub fn steel_log(noise: &mut Noise, rise: impl Fn(f64, f64) -> f64) -> String {
    let rows = (1..=100).map(|n| {
        let time = f64::from(n) / 5.0;
        let [near, far] = DEPTHS.map(|depth| 300.0 + rise(depth, time) + noise.draw());
        format!("{time},{near},{far}\n")
    });
    format!("time,near,far\n{}", String::from_iter(rows))
}

/// Writes [`STEEL`] as `NAME.toml`, with measurements under a steady `flux` and 1 K of noise.
pub fn write_steel(workspace: &Workspace, name: &str, flux: f64) {
    let log =
        steel_log(&mut Noise::new(flux as u64, 1.0), |depth, time| flux * rise(1, depth, time));
    workspace.write(&format!("{name}.csv"), log);
    workspace.write(&format!("{name}.toml"), format!("{STEEL}measurements.file = '{name}.csv'"));
}

/// The `probes.csv` of the run in `folder` at whole seconds, with `noise`.
pub fn noisy_probes(workspace: &Workspace, folder: &str, noise: &mut Noise) -> String {
    let text = workspace.read(&format!("{folder}/probes.csv"));
    let (header, rows) = text.split_once('\n').unwrap();
    let rows = rows.lines().filter_map(|row| {
        let (time, cells) =
            row.split_once(',').filter(|(time, _)| time.parse::<f64>().unwrap().fract() == 0.0)?;
        let noisy = |cell: &str| {
            cell.parse().map_or(String::new(), |value: f64| (value + noise.draw()).to_string())
        };
        Some(format!("{time},{}\n", Vec::from_iter(cells.split(',').map(noisy)).join(",")))
    });
    format!("{header}\n{}", String::from_iter(rows))
}

/// The `fit.json` in `folder`.
pub fn result(workspace: &Workspace, folder: &str) -> serde_json::Value {
    serde_json::from_str(&workspace.read(&format!("{folder}/fit.json"))).unwrap()
}

/// How far the fitted value of `key` is from the `truth`, as a share of that.
#[track_caller]
pub fn miss(result: &serde_json::Value, key: &str, truth: f64) -> f64 {
    (result["values"][key].as_f64().expect(key) / truth - 1.0).abs()
}
