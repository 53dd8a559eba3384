//! Upper bounds on the work of each shipped case: a check of speed that holds on a busy machine.

use crate::simulation::Simulation;

/// Steps with the rejected ones, Newton iterations and Krylov iterations, each about 15% above
/// what the case takes.
const BOUNDS: [(&str, [u64; 3]); 12] = [
    ("case1", [87, 220, 495]),
    ("case2", [56, 125, 330]),
    ("case3", [51, 115, 290]),
    ("case4", [89, 220, 505]),
    ("wedge-gmsh", [99, 260, 700]),
    ("stack", [250, 600, 600]),
    ("capsule", [140, 325, 735]),
    ("workshop/1", [115, 195, 195]),
    ("workshop/2.1", [210, 295, 295]),
    ("workshop/2.2", [210, 285, 285]),
    ("workshop/2.3", [230, 295, 295]),
    ("workshop/3", [230, 370, 1145]),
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
