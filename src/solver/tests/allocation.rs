//! A step takes no memory from the heap.

use super::specimens::ONWARDS;
use crate::solver::Solver;
use crate::{Case, Overrides};

#[test]
fn a_step_allocates_nothing() {
    for name in ["case2", "case4", "workshop/2.2", "stack"] {
        let case = Case::load(format!("cases/{name}.toml"), &Overrides::new()).unwrap();
        // The B′ table's tiles and faer's scratch space are made when they are first needed.
        crate::Run::new(&case).solve().unwrap();
        let mut solver = Solver::new(case.problem()).unwrap();
        solver.step(ONWARDS).unwrap();
        let counted = allocation_counter::measure(|| {
            while !solver.is_finished() {
                solver.step(ONWARDS).unwrap();
            }
        });
        assert_eq!(counted.count_total, 0, "in {} steps of {name}", solver.statistics().steps);
    }
}
