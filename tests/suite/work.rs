//! Upper bounds on the work of each shipped case: a check of speed that holds on a busy machine.

use crate::simulation::Simulation;

/// Steps with the rejected ones, Newton iterations and Krylov iterations, each about 15% above
/// what the case takes.
const BOUNDS: [(&str, [u64; 3]); 12] = [
    ("case1", [72, 130, 104]),
    ("case2", [52, 71, 62]),
    ("case3", [48, 64, 63]),
    ("case4", [74, 132, 110]),
    ("wedge-gmsh", [84, 147, 141]),
    ("stack", [246, 461, 335]),
    ("capsule", [140, 209, 251]),
    ("workshop/1", [115, 130, 117]),
    ("workshop/2.1", [210, 240, 212]),
    ("workshop/2.2", [208, 227, 210]),
    ("workshop/2.3", [228, 248, 230]),
    ("workshop/3", [230, 259, 330]),
];

#[test]
fn no_shipped_case_takes_more_steps_or_iterations_than_its_bounds() {
    let mut over = Vec::new();
    for (name, bounds) in BOUNDS {
        let run = Simulation::shipped(name, &[]);
        let summary = &run.summary;
        let steps = summary.steps + summary.rejected_steps;
        let work = [steps, summary.newton_iterations, summary.linear_iterations];
        println!("{name}: {work:?} of {bounds:?}, balances {:.1e}", run.imbalance());
        if work.iter().zip(bounds).any(|(&work, bound)| work > bound) {
            over.push(name);
        }
    }
    assert_eq!(over, [""; 0], "these take more work than they did");
}
