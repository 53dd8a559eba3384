//! The runs of a sweep that have ended, and the files that are made from them.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

use super::journal::{self, Plan};
use super::row::{Results, Wall};
use super::{Design, Row, Shard, Value, report};
use crate::input::InputError;
use crate::output::{Folder, Status, WriteError, csv_cell, write_whole};
use crate::study::compare::FORMULATIONS;

const TABLE: &str = "sweep.csv";
/// Holds a folder for each run, if frames are asked for.
pub(super) const RUNS: &str = "runs";
/// Remarks of one kind that are made one by one.
const LISTED_REMARKS: usize = 5;

/// A sweep's plan, and a row for each of its runs that has ended.
pub(crate) struct EndedRuns {
    pub(super) plan: Plan,
    /// By their runs.
    pub(super) rows: BTreeMap<usize, Row>,
}

impl EndedRuns {
    pub fn title(&self) -> &str {
        &self.plan.title
    }

    pub fn design(&self) -> &Design {
        &self.plan.design
    }

    pub fn shard(&self) -> Shard {
        self.plan.shard
    }

    /// The runs that it will have in the end.
    pub fn expected(&self) -> usize {
        self.plan.shard.points(self.design()).len() * self.design().runs_per_point()
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn count(&self, status: Status) -> usize {
        self.rows.values().filter(|row| row.status == status).count()
    }

    /// How the runs ended, as in "7 of 8 runs done, 1 failed".
    pub fn tally(&self) -> String {
        let others = [
            (self.count(Status::BurnThrough), "burnt through"),
            (self.count(Status::Failed), "failed"),
            (self.expected() - self.len(), "still to run"),
        ];
        let done = format!("{} of {} runs done", self.count(Status::Done), self.expected());
        let others = others.into_iter().filter(|&(count, _)| count > 0);
        others.fold(done, |text, (count, fate)| format!("{text}, {count} {fate}"))
    }

    /// The first few reasons for an early end, and the first few warnings.
    pub fn remarks(&self) -> Vec<String> {
        let reasons = self.rows.values().filter_map(|row| Some((row.run, row.reason.as_ref()?)));
        let warnings = self.rows.values().flat_map(|row| row.warnings.iter().map(|w| (row.run, w)));
        [digest(reasons, "reason"), digest(warnings, "warnings")].concat()
    }

    /// Extended over classical recession, if both runs of `point` are done and the second recedes.
    pub(super) fn recession_ratio(&self, point: usize) -> Option<f64> {
        let recession = |run: usize| Some(self.rows.get(&run)?.finished()?.wall?.recession);
        Some(recession(2 * point)? / recession(2 * point + 1).filter(|&depth| depth > 0.0)?)
    }

    /// Writes the journal in order, the table and, unless this is one shard of several, the report.
    pub(super) fn save(&self, folder: &Folder) -> Result<(), WriteError> {
        journal::write(folder, self)?;
        write_whole(&folder.join(TABLE), |out| self.write_table(out))?;
        if self.plan.shard == Shard::WHOLE { report::write(folder, self) } else { Ok(()) }
    }

    pub(super) fn write_table(&self, out: &mut impl Write) -> io::Result<()> {
        let columns = self.columns();
        let headers: Vec<String> = columns.iter().map(|column| csv_cell(&column.0)).collect();
        writeln!(out, "{}", headers.join(","))?;
        self.rows.values().try_for_each(|row| {
            let cell = |(_, value): &Column| match value(row) {
                Some(Value::Word(word)) => csv_cell(&word.replace(char::is_control, " ")),
                Some(number) => number.to_string(),
                None => String::new(),
            };
            writeln!(out, "{}", columns.iter().map(cell).collect::<Vec<_>>().join(","))
        })
    }

    fn columns(&self) -> Vec<Column<'_>> {
        let design = self.design();
        let mut columns = vec![column("run", |row| Some(Value::Number(row.run as f64 + 1.0)))];
        let inputs = design.inputs.iter().enumerate();
        columns.extend(
            inputs.map(|(i, input)| column(&input.key, move |row| row.inputs.get(i).cloned())),
        );
        if design.compare {
            columns.push(text("formulation", |row| Some(FORMULATIONS[row.run % 2].1.into())));
        }
        columns.push(text("status", |row| Some(row.status.to_string())));
        columns.push(wall("recession_m", |wall| wall.recession));
        if design.compare {
            let ratio = |row: &Row| self.recession_ratio(row.run / 2).map(Value::Number);
            columns.push(column("recession_ratio", ratio));
        }
        columns.extend([
            wall("max_recession_m", |wall| wall.max_recession),
            wall("char_depth_m", |wall| wall.char_depth),
            wall("peak_wall_temperature_K", |wall| wall.peak_temperature),
        ]);
        columns.extend(self.plan.probes.iter().enumerate().map(|(i, probe)| {
            result(&format!("{probe}_peak_K"), move |results| results.probe_peaks.get(i).copied())
        }));
        columns.extend([
            result("time_s", |results| Some(results.time)),
            result("mass_balance_error", |results| results.balance_errors[0]),
            result("energy_balance_error", |results| results.balance_errors[1]),
            text("reason", |row| row.reason.clone()),
            text("warnings", |row| Some(row.warnings.join(" | "))),
        ]);
        columns
    }
}

/// A header of the table, and what each row has under it.
type Column<'a> = (String, Box<dyn Fn(&Row) -> Option<Value> + 'a>);

fn column<'a>(header: &str, value: impl Fn(&Row) -> Option<Value> + 'a) -> Column<'a> {
    (header.to_owned(), Box::new(value))
}

fn text<'a>(header: &str, text: fn(&Row) -> Option<String>) -> Column<'a> {
    column(header, move |row| text(row).map(Value::Word))
}

fn result<'a>(header: &str, number: impl Fn(&Results) -> Option<f64> + 'a) -> Column<'a> {
    column(header, move |row| number(row.results.as_ref()?).map(Value::Number))
}

fn wall<'a>(header: &str, number: fn(Wall) -> f64) -> Column<'a> {
    result(header, move |results| results.wall.map(number))
}

/// Says each of the first few different remarks once, with the runs that it belongs to.
fn digest<'a>(remarks: impl Iterator<Item = (usize, &'a String)>, column: &str) -> Vec<String> {
    let mut runs: BTreeMap<&String, Vec<usize>> = BTreeMap::new();
    remarks.for_each(|(run, remark)| runs.entry(remark).or_default().push(run + 1));
    let mut kinds = Vec::from_iter(runs);
    kinds.sort_by_key(|(_, runs)| runs[0]);
    let line = |(remark, runs): &(&String, Vec<usize>)| match runs.len() - 1 {
        0 => format!("run {}: {remark}", runs[0]),
        others => format!("run {} and {others} more: {remark}", runs[0]),
    };
    let unlisted = kinds.len().saturating_sub(LISTED_REMARKS);
    let rest = (unlisted > 0).then(|| format!("{TABLE} has {unlisted} more under `{column}`"));
    kinds.iter().take(LISTED_REMARKS).map(line).chain(rest).collect()
}

/// The rows that `folder` already holds for `plan`. Results of anything else are never overwritten.
pub(super) fn earlier_rows(folder: &Path, plan: &Plan) -> Result<BTreeMap<usize, Row>, InputError> {
    let refusal = |content: String| {
        InputError::new(format!("{} holds {content}", folder.display()))
            .with_cure("choose another folder with --out, or discard those results with --restart")
    };
    let Some(earlier) = journal::read(folder)? else {
        let found = [TABLE, "report.html"].into_iter().find(|name| folder.join(name).exists());
        let stranger = |name| Err(refusal(format!("a {name} that is not this sweep's")));
        return found.map_or(Ok(BTreeMap::new()), stranger);
    };
    let differences = earlier.plan.differences(plan);
    if !differences.is_empty() {
        return Err(refusal(format!("another sweep:\n  {}", differences.join("\n  "))));
    }
    match earlier.plan.shard {
        shard if shard == plan.shard => Ok(earlier.rows),
        Shard::WHOLE => {
            Err(refusal("the whole of this sweep, and a shard needs its own folder".into()))
        }
        shard => Err(refusal(format!("shard {shard} of this sweep, which needs its own folder"))),
    }
}

/// Removes what an earlier sweep wrote.
pub(super) fn discard(folder: &Folder) -> Result<(), WriteError> {
    report::remove(folder)?;
    [TABLE, journal::NAME].into_iter().try_for_each(|name| folder.remove(name))
}
