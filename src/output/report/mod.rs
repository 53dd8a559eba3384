//! `report.html`: a run in pictures.

mod body;
mod fields;
mod history;
mod measurements;
mod unit;
mod wall;

pub(crate) use body::{Window, is_slab, outline};
pub(crate) use history::{BPRIME_G, GAS_VELOCITY, Quantity, TEMPERATURE, time_axis};
pub(crate) use measurements::{error_cells, error_table, overlay};
pub(crate) use unit::Unit;
pub(crate) use wall::Stations;

use super::{Folder, Peak, Results, Status, Summary, WriteError, errors};
use crate::case::Case;
use crate::plot::{Page, significant};
use crate::solver::Problem;
use crate::surface::Heating;

const PAGE: &str = "report.html";
/// Every figure that a run's report can have.
const FIGURES: [&str; 7] = [
    fields::FIGURE,
    fields::PEAK_FIGURE,
    measurements::FIGURE,
    history::WALL,
    history::PROBES,
    history::ENERGY,
    wall::FIGURE,
];

/// Writes the `page` of a run's report, and its figures and its table of errors as files of their own.
pub(super) fn write(
    folder: &Folder,
    case: &Case,
    summary: &Summary,
    page: &Page,
) -> Result<(), WriteError> {
    if !case.measurements().is_empty() {
        errors::write(folder, &summary.errors)?;
    }
    save(folder, page)
}

/// Removes what an earlier run's report left in the folder.
pub(super) fn remove(folder: &Folder) -> Result<(), WriteError> {
    errors::remove(folder)?;
    discard(folder, &FIGURES)
}

/// Writes `page` as the folder's report, and its figures into `figures/`.
pub(crate) fn save(folder: &Folder, page: &Page) -> Result<(), WriteError> {
    page.figures().try_for_each(|(name, svg)| folder.write(&figure_file(name), svg))?;
    folder.write(PAGE, page.html())
}

/// Removes the folder's report and the figures of these names, if they are there.
pub(crate) fn discard(folder: &Folder, figures: &[&str]) -> Result<(), WriteError> {
    folder.remove(PAGE)?;
    figures.iter().try_for_each(|name| folder.remove(&figure_file(name)))
}

fn figure_file(name: &str) -> String {
    format!("figures/{name}.svg")
}

/// A time, to four digits and without trailing zeros.
pub(crate) fn seconds(time: f64) -> String {
    let text = significant(time, 4);
    let is_decimal = text.contains('.') && !text.contains('×');
    format!(
        "{} s",
        if is_decimal { text.trim_end_matches('0').trim_end_matches('.') } else { &text }
    )
}

/// Why a run ended before its case's end, if it did.
pub(crate) fn early_end(summary: &Summary) -> Option<String> {
    let interrupted = || format!("the run was interrupted at t = {}", seconds(summary.time));
    summary.reason.clone().or_else(|| (summary.status == Status::Interrupted).then(interrupted))
}

pub(crate) fn page(case: &Case, results: &Results) -> Page {
    let (problem, summary) = (case.problem(), &results.summary);
    let mut page = Page::new(&summary.title);
    let formulation =
        summary.formulation.map(|wall| format!(", with the {} B′ formulation", wall.name()));
    let formulation = formulation.unwrap_or_default();
    let (version, time) = (&summary.version, seconds(summary.time));
    page.paragraph(&format!("Run by wedge-sim {version} to t = {time}{formulation}."));
    let early_end = early_end(summary).map(|reason| format!("Stopped early: {reason}"));
    page.warnings(&early_end.iter().chain(&summary.warnings).collect::<Vec<_>>());
    if summary.wall.is_some() {
        page.table(["Result", "Value"], headlines(summary));
    }

    if !summary.errors.is_empty() {
        page.heading("Against the measurements");
        measurements::add(&mut page, case.measurements(), &results.trace, &summary.errors);
    }
    page.heading("The body");
    fields::add(&mut page, case, results);
    if summary.wall.is_some() && summary.steps > 0 {
        page.heading("The wall");
        history::add_wall(&mut page, problem, &results.record);
        history::add_energy(&mut page, &results.record);
        wall::add(&mut page, &results.record);
    }
    if !problem.probes.is_empty() && summary.steps > 0 {
        page.heading("Probes");
        history::add_probes(&mut page, problem, &results.record);
    }
    page.heading("Peak temperatures");
    page.table(["Place", "Peak (K)", "At"], peaks(problem, summary));
    page.heading("Balances and effort");
    page.paragraph(
        "A balance error is the change in the body's content less what came in, \
         over all that crossed the boundary.",
    );
    page.table(["Quantity", "Value"], effort(summary));
    page
}

fn headlines(summary: &Summary) -> Vec<[String; 2]> {
    let mut rows = vec![["Peak wall temperature".into(), kelvin(summary.peak_wall_temperature)]];
    let lengths = [
        ("Recession at the history point", summary.recession),
        ("Greatest recession", summary.max_recession),
        ("Depth of the char front", summary.char_depth),
        ("Depth of the virgin front", summary.virgin_depth),
    ];
    let unit = Unit::length(lengths.iter().map(|length| length.1).fold(0.0, f64::max));
    let reached = lengths.into_iter().filter(|(_, length)| *length > 0.0);
    rows.extend(reached.map(|(name, length)| [name.into(), unit.text(length)]));
    if summary.formulation.is_some() {
        let [least, greatest] = summary.bprime_g_range.map(|value| significant(value, 3));
        rows.push(["B′g, anywhere and at any time".into(), format!("{least} to {greatest}")]);
    }
    rows
}

fn kelvin(temperature: f64) -> String {
    format!("{temperature:.1} K")
}

fn peaks(problem: &Problem, summary: &Summary) -> Vec<[String; 3]> {
    let row = |peak: &Peak, kind: &str, remark: &str| {
        let place = format!("{kind} {}{remark}", peak.name);
        [place, format!("{:.1}", peak.temperature), seconds(peak.time)]
    };
    let probes = summary.probe_peaks.iter().map(|peak| {
        let is_consumed = summary.consumed_probes.contains(&peak.name);
        row(peak, "Probe", if is_consumed { ", until the wall passed it" } else { "" })
    });
    let boundaries = summary.boundary_peaks.iter().zip(&problem.conditions);
    let surfaces =
        boundaries.filter(|(_, condition)| !matches!(condition.heating, Heating::Symmetry));
    let surfaces = surfaces.map(|(peak, _)| row(peak, "Boundary", ""));
    let interfaces = summary.interface_peaks.iter().map(|peak| row(peak, "Interface", ""));
    probes.chain(surfaces).chain(interfaces).collect()
}

fn effort(summary: &Summary) -> impl Iterator<Item = [String; 2]> {
    let rows = [
        ("Mass balance error", significant(summary.mass_balance_error, 2)),
        ("Energy balance error", significant(summary.energy_balance_error, 2)),
        ("Cells", summary.cells.to_string()),
        ("Steps", summary.steps.to_string()),
        ("Rejected steps", summary.rejected_steps.to_string()),
        ("Newton iterations", summary.newton_iterations.to_string()),
        ("Linear iterations", summary.linear_iterations.to_string()),
    ];
    rows.into_iter().map(|(name, value)| [name.into(), value])
}
