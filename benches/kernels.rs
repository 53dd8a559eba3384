//! The kernels on their own: `cargo bench --features kernels`.
//!
//! The solver's are timed on case 4, forty steps in, for two values of `mesh.refine`, and their
//! throughput is in cells.

use divan::{Bencher, black_box};
use wedge_sim::chemistry::{BprimeTable, Composition, WallChemistry};
use wedge_sim::{Case, Kernels, Overrides};

fn main() {
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread();
    one_thread.build_global().expect("no other pool exists yet");
    divan::main();
}

fn tacot_in_air() -> WallChemistry {
    WallChemistry::new(Composition::air(), Some(Composition::tacot_pyrolysis_gas()))
}

#[divan::bench]
fn equilibrium_from_cold(bencher: Bencher) {
    let chemistry = tacot_in_air();
    bencher.bench(|| chemistry.solve(black_box(1e4), black_box(0.3), black_box(2500.0)));
}

/// A new table, as far as a wall needs it that draws in air at 10 to 60 kPa, up to 2000 K.
#[divan::bench(sample_count = 20)]
fn table_for_an_aspirating_wall(bencher: Bencher) {
    let chemistry = tacot_in_air();
    bencher.bench(|| {
        let table = BprimeTable::build(&chemistry, [1e4, 6e4]).expect("the range is sound");
        for temperature in (300..=2000).step_by(50) {
            black_box([1e4, 3e4, 6e4].map(|p| table.lookup(p, -1.0, f64::from(temperature))));
        }
    });
}

#[divan::bench]
fn table_lookup(bencher: Bencher) {
    let table = BprimeTable::build(&tacot_in_air(), [1e3, 6e4]).expect("the range is sound");
    bencher.bench(|| table.lookup(black_box(1e4), black_box(0.3), black_box(2500.0)));
}

fn on_case_4<T>(bencher: Bencher, refine: u32, kernel: impl Fn(&mut Kernels) -> T) {
    let case = Case::load("cases/case4.toml", &Overrides::new().set("mesh.refine", refine))
        .expect("the case loads");
    let mut kernels = Kernels::after(&case, 40).expect("the case runs");
    bencher.counter(kernels.cells()).bench_local(|| kernel(&mut kernels));
}

#[divan::bench(args = [1, 4])]
fn assembly(bencher: Bencher, refine: u32) {
    on_case_4(bencher, refine, |kernels| kernels.assemble());
}

#[divan::bench(args = [1, 4])]
fn preconditioner_set_up(bencher: Bencher, refine: u32) {
    on_case_4(bencher, refine, |kernels| kernels.factorise());
}

#[divan::bench(args = [1, 4])]
fn preconditioner_cycle(bencher: Bencher, refine: u32) {
    on_case_4(bencher, refine, |kernels| kernels.precondition());
}

#[divan::bench(args = [1, 4])]
fn motion(bencher: Bencher, refine: u32) {
    on_case_4(bencher, refine, |kernels| kernels.move_mesh());
}
