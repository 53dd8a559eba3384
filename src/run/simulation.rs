//! A run that steps when it is asked to, for those who supply its loads.

use super::Step;
use crate::case::Case;
use crate::input::InputError;
use crate::output::Snapshot;
use crate::solver::{Goal, Solver, State, Stop, WallPoint};
use crate::surface::LoadName;

/// Why a [`Simulation`] could not do what it was asked. It is left at its last good step.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SimulationError {
    /// The request makes no sense for this case, and has changed nothing.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The wall has receded through the ablator: when and where.
    #[error("{0}")]
    BurnThrough(String),
    /// The solver could not go on: when, where and why.
    #[error("{0}")]
    Failed(String),
}

impl From<Stop> for SimulationError {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::BurnThrough { .. } => Self::BurnThrough(stop.to_string()),
            Stop::Failed { .. } => Self::Failed(stop.to_string()),
        }
    }
}

/// A [`Simulation`] at one time, with the loads that had been set, kept in memory.
#[derive(Clone, Debug)]
pub struct SavedState {
    state: State,
    case: CaseIdentity,
}

/// Tells simulations of the same case from those of another.
type CaseIdentity = std::sync::Arc<crate::case::Fingerprint>;

/// A case in progress, which steps on request and writes no files. A [`Run`](super::Run) drives one
/// to its end.
///
/// It takes the same steps as a run, and also lands on each time that it is advanced to. It may go
/// on past the case's end, where the case's tables hold their last values.
///
/// ```
/// use wedge_sim::{Case, LoadName, Overrides, Simulation};
///
/// let case = Case::load("cases/workshop/2.2.toml", &Overrides::new())?;
/// let mut simulation = Simulation::new(&case)?;
/// while simulation.time() < 2.0 {
///     // A stand-in for a flow solver: a hotter wall gets a little less.
///     let faces = simulation.wall("wall")?;
///     let film: Vec<f64> = faces.iter().map(|face| 0.3 * (300.0 / face.temperature).powf(0.1)).collect();
///     simulation.set_load("wall", LoadName::FilmCoefficient, &film)?;
///     simulation.advance_to(simulation.time() + 0.25)?;
/// }
/// assert!(simulation.wall("wall")?[0].temperature > 1000.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Simulation {
    pub(super) solver: Solver,
    case: CaseIdentity,
}

impl Simulation {
    /// The `case` at time 0.
    ///
    /// # Errors
    /// If the solver cannot start.
    pub fn new(case: &Case) -> Result<Self, SimulationError> {
        Self::from_state(case, None)
    }

    /// Goes on from a `state` of the `case`, if there is one.
    pub(super) fn from_state(case: &Case, state: Option<State>) -> Result<Self, SimulationError> {
        let solver = match state {
            Some(state) => Solver::resume(case.problem(), state)?,
            None => Solver::new(case.problem())?,
        };
        Ok(Self { solver, case: case.fingerprint().into() })
    }

    /// The time reached, in s.
    pub fn time(&self) -> f64 {
        self.solver.time()
    }

    /// Whether it has got to `time` in s, or within rounding of it.
    pub fn has_reached(&self, time: f64) -> bool {
        self.solver.has_reached(time)
    }

    /// Whether it has got to the case's end time.
    pub fn is_finished(&self) -> bool {
        self.solver.is_finished()
    }

    /// Takes one step, as long as the case's tolerance allows.
    ///
    /// # Errors
    /// If the wall has burnt through, or the solver cannot go on.
    pub fn step(&mut self) -> Result<(), SimulationError> {
        Ok(self.solver.step(Goal::Towards(f64::INFINITY))?)
    }

    /// Takes one step that ends no later than `time`, in s, unless that has been reached.
    ///
    /// # Errors
    /// As [`Simulation::step`], or if the time is past or not finite.
    pub fn step_towards(&mut self, time: f64) -> Result<(), SimulationError> {
        if !time.is_finite() || time < self.time() * (1.0 - 1e-9) {
            let message = format!("cannot advance from t = {} s to {time} s", self.time());
            let cure = "give a finite time that is later, or restore a saved state to go back";
            return Err(InputError::new(message).with_cure(cure).into());
        }
        if self.has_reached(time) { Ok(()) } else { Ok(self.solver.step(Goal::Towards(time))?) }
    }

    /// Steps until `time`, in s.
    ///
    /// # Errors
    /// As [`Simulation::step_towards`].
    pub fn advance_to(&mut self, time: f64) -> Result<(), SimulationError> {
        loop {
            self.step_towards(time)?;
            if self.has_reached(time) {
                return Ok(());
            }
        }
    }

    /// The history's point, the probes, the mass and the warnings, as an observer of a run sees them.
    pub fn readings(&self) -> Step<'_> {
        Step::new(&self.solver)
    }

    /// The mesh, and the fields in its cells.
    pub fn fields(&self) -> Snapshot {
        Snapshot::new(self.time(), &self.solver.fields())
    }

    /// The names of the boundaries.
    pub fn boundaries(&self) -> &[String] {
        &self.solver.problem().mesh.boundary_names
    }

    /// The middle of each face of a `boundary`, in order along it from its leading end. Their number
    /// changes if the body is meshed anew.
    ///
    /// # Errors
    /// If there is no such boundary.
    pub fn wall(&self, boundary: &str) -> Result<Vec<WallPoint>, SimulationError> {
        let wanted = self.boundary(boundary)?;
        Ok(self.solver.faces(|index| index == wanted).into_iter().map(|face| face.point).collect())
    }

    /// From now on, one load of a `boundary` has these `values` in place of the case's: one for each
    /// face of [`Simulation::wall`], or one for them all. The case's switches still apply.
    ///
    /// # Errors
    /// If the boundary has no such load, or the values are impossible or do not match its faces.
    pub fn set_load(
        &mut self,
        boundary: &str,
        load: LoadName,
        values: &[f64],
    ) -> Result<(), SimulationError> {
        let index = self.boundary_with(boundary, load)?;
        let faces = self.solver.face_count(index);
        if ![1, faces].contains(&values.len()) {
            let count = values.len();
            let message =
                format!("`{boundary}` has {faces} faces, but `{load}` has {count} values");
            let cure = "give one value for each face that the wall has now, or one for them all";
            return Err(InputError::new(message).with_cure(cure).into());
        }
        for (face, &value) in values.iter().enumerate() {
            if let Some(needed) = load.fault(value) {
                let message = format!(
                    "`{load}` on face {face} of `{boundary}` is {value}, and must be {needed}"
                );
                return Err(InputError::new(message).into());
            }
        }
        self.solver.set_load(index, load, |face| Some(values[face % values.len()]));
        Ok(())
    }

    /// From now on, one load of a `boundary` is the case's again.
    ///
    /// # Errors
    /// If the boundary has no such load.
    pub fn unset_load(&mut self, boundary: &str, load: LoadName) -> Result<(), SimulationError> {
        let index = self.boundary_with(boundary, load)?;
        self.solver.set_load(index, load, |_| None);
        Ok(())
    }

    /// All that is needed to come back to this time, for example to iterate a coupling.
    pub fn save(&self) -> SavedState {
        SavedState { state: self.solver.state().clone(), case: self.case.clone() }
    }

    /// Returns to a `saved` state. What follows is the same to the bit as it was the first time.
    ///
    /// # Errors
    /// If it was saved from another case.
    pub fn restore(&mut self, saved: &SavedState) -> Result<(), SimulationError> {
        if saved.case != self.case {
            let changes = saved.case.all_changes(&self.case).join("\n  ");
            let message = format!("the state was saved from another case:\n  {changes}");
            return Err(InputError::new(message).into());
        }
        Ok(self.solver.restore(&saved.state)?)
    }

    fn boundary(&self, name: &str) -> Result<usize, InputError> {
        self.boundaries().iter().position(|known| known == name).ok_or_else(|| {
            let known = self.boundaries().join("`, `");
            InputError::new(format!("the body has no boundary `{name}`"))
                .with_cure(format!("its boundaries are `{known}`"))
        })
    }

    fn boundary_with(&self, name: &str, load: LoadName) -> Result<usize, InputError> {
        let index = self.boundary(name)?;
        let condition = &self.solver.problem().conditions[index];
        if condition.takes(load) {
            return Ok(index);
        }
        let taken = LoadName::ALL.iter().filter(|&&load| condition.takes(load));
        let taken: Vec<String> = taken.map(|load| format!("`{load}`")).collect();
        let others = if taken.is_empty() { "none".into() } else { taken.join(", ") };
        Err(InputError::new(format!("the boundary `{name}` has no `{load}`; it has {others}"))
            .with_cure("give it a `type` or a key in the case that brings that load"))
    }
}
