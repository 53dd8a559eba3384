//! Upper bounds on the work of each shipped case: a check of speed that holds on a busy machine.

use crate::simulation::Simulation;

/// Steps with the rejected ones, Newton iterations and Krylov iterations, each about 15% above
/// what the case takes.
const BOUNDS: [(&str, [u64; 3]); 12] = [
    ("case1", [113, 260, 560]),
    ("case2", [65, 140, 320]),
    ("case3", [60, 130, 300]),
    ("case4", [114, 260, 565]),
    ("wedge-gmsh", [130, 305, 770]),
    ("stack", [345, 780, 785]),
    ("capsule", [200, 425, 915]),
    ("workshop/1", [130, 210, 210]),
    ("workshop/2.1", [225, 315, 315]),
    ("workshop/2.2", [225, 300, 300]),
    ("workshop/2.3", [255, 320, 320]),
    ("workshop/3", [260, 445, 1265]),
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
