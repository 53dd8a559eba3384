//! Upper bounds on the work of each shipped case: a check of speed that holds on a busy machine.

use crate::simulation::Simulation;

/// Steps with the rejected ones, Newton iterations and Krylov iterations, each about 15% above
/// what the case takes.
const BOUNDS: [(&str, [u64; 3]); 12] = [
    ("case1", [109, 250, 545]),
    ("case2", [61, 130, 310]),
    ("case3", [58, 130, 305]),
    ("case4", [109, 245, 540]),
    ("wedge-gmsh", [125, 295, 755]),
    ("stack", [265, 580, 730]),
    ("capsule", [165, 370, 865]),
    ("workshop/1", [125, 195, 200]),
    ("workshop/2.1", [215, 295, 305]),
    ("workshop/2.2", [260, 330, 335]),
    ("workshop/2.3", [245, 305, 325]),
    ("workshop/3", [255, 440, 1165]),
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
