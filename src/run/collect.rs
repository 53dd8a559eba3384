//! A run whose results are kept in memory.

use super::{Run, RunError, Step};
use crate::case::Case;
use crate::output::{Folder, ResultTable, Results, RunFolder, Snapshot, Summary, Tables, report};

/// All that a run's files would hold, but for the frames before the last.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunOutput {
    /// `summary.json`
    pub summary: Summary,
    /// `history.csv`
    pub history: ResultTable,
    /// `probes.csv`
    pub probes: ResultTable,
    /// `surface.csv`
    pub surface: ResultTable,
    /// Says so if the run's folder could not be locked against other runs.
    pub lock_warning: Option<String>,
    case: Case,
    results: Results,
}

impl RunOutput {
    /// The body at the time reached.
    pub fn fields(&self) -> Snapshot {
        Snapshot::new(self.summary.time, &self.results.fields)
    }

    /// Draws the report, and gives the text of `report.html`.
    pub fn report(&self) -> String {
        report::page(&self.case, &self.results).html()
    }
}

impl Run<'_> {
    /// As [`Run::solve`], and keeps the tables and the last fields.
    ///
    /// ```
    /// use wedge_sim::{Case, Overrides, Run};
    ///
    /// let case = Case::load("cases/case4.toml", &Overrides::new().set("time.end", 0.1))?;
    /// let output = Run::new(&case).collect()?;
    /// assert_eq!(output.history.numbers("time_s").unwrap().last(), Some(&0.1));
    /// assert_eq!(output.fields().cells.len(), output.summary.cells);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`Run::solve`].
    pub fn collect(self) -> Result<RunOutput, RunError> {
        let (case, folder) = (self.case.clone(), self.folder.clone());
        let lock_warning = folder.as_deref().and_then(Folder::lock_warning);
        let (results, [history, probes, surface]) = match folder {
            // Only the folder has the rows from before a resumed run began.
            Some(path) => {
                let (results, folder) = (self.solve_recorded()?, RunFolder::open(path)?);
                (results, [folder.history()?, folder.probes()?, folder.surface()?])
            }
            None => self.tabulate()?,
        };
        let summary = results.summary.clone();
        Ok(RunOutput { summary, history, probes, surface, lock_warning, case, results })
    }

    /// Runs, and makes the same rows in memory as it would in a folder.
    fn tabulate(self) -> Result<(Results, [ResultTable; 3]), RunError> {
        const IN_MEMORY: &str = "memory takes any row";
        let (mut tables, mut is_at_frame) = (Tables::in_memory(self.case.problem()), false);
        let add_rows = |step: &Step| {
            tables.add_step(step.time(), step.readings()).expect(IN_MEMORY);
            is_at_frame = step.is_frame();
            if is_at_frame {
                tables.add_wall(step.time(), &step.fields().wall).expect(IN_MEMORY);
            }
        };
        let results = self.observe(add_rows).solve_recorded()?;
        if results.summary.reason.is_some() && !is_at_frame {
            tables.add_wall(results.summary.time, &results.fields.wall).expect(IN_MEMORY);
        }
        Ok((results, tables.into_columns()))
    }
}
