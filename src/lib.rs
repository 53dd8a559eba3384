//! Two-dimensional ablation of porous heat shields, with the extended B′ wall formulation.
//!
//! This is the library under the `wedge-sim` command. Load a [`Case`], give it to a [`Run`], and read the
//! [`Summary`]. An observer sees each [`Step`] on the way. All quantities are in SI units.
//!
//! ```
//! use wedge_sim::{Case, Overrides, Run, Status};
//!
//! let case = Case::load("cases/case4.toml", &Overrides::new().set("time.end", 0.1))?;
//!
//! let mut leading_edge = Vec::new();
//! let summary = Run::new(&case).observe(|step| leading_edge.extend(step.wall().copied())).solve()?;
//!
//! assert_eq!(summary.status, Status::Done);
//! assert!(leading_edge.iter().any(|wall| wall.bprime_g < 0.0), "gas flows into the nose");
//! println!("it receded by {:.3} mm in {} steps", 1e3 * summary.recession, summary.steps);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Simulation`] steps on request and takes its loads face by face, for coupling to a flow solver.
//! [`chemistry`] evaluates B′ on its own, for use in another code.

mod dual;
mod functions;
mod input;
mod lanes;
mod plot;
pub use input::InputError;
mod parallel;

pub mod chemistry;

mod material;
mod surface;
pub use surface::{Formulation, LoadName};

mod mesh;

mod solver;
pub use solver::WallPoint;
#[cfg(feature = "kernels")]
#[doc(hidden)]
pub use solver::kernels::Kernels;

mod case;
pub use case::shipped::Shipped;
pub use case::{Case, Overrides};

mod import;

mod output;
pub use output::{ChannelError, Peak, Status, Summary, WriteError};
pub use output::{ResultColumn, ResultTable, RunFolder, Snapshot, StoredFrame};

mod run;
pub use run::{Run, RunError, RunOutput, SavedState, Simulation, SimulationError, Step};

mod study;
pub use study::fit::{Fit, FitError, FitProgress, FitStatus, Fitted, FittedCase, FittedKey};
pub use study::size::{Sizing, SizingError, SizingTrial, TrialOutcome, Verdict};
pub use study::sweep::{Sweep, SweepResults};

#[doc(hidden)]
pub mod cli;
