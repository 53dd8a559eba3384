//! The comparison's `report.html`, with the figures of Padovan et al.'s results section.

use super::{Compared, Table, nose, wall};
use crate::output::report::{
    self, BPRIME_G, GAS_VELOCITY, Quantity, TEMPERATURE, seconds, time_axis,
};
use crate::output::{Folder, WriteError};
use crate::plot::{Axis, Chart, Figure, Line, Page};

const LOADS: &str = "loads";
const NOSES: [&str; 2] = ["nose-early", "nose"];
const HISTORIES: [(&str, Quantity, &str); 3] = [
    ("bprime-g", BPRIME_G, "B′g, which the classical wall takes as 0 where gas flows in,"),
    ("gas-velocity", GAS_VELOCITY, "The velocity of the gas, negative where it flows in,"),
    ("temperature", TEMPERATURE, "The temperature"),
];
/// Not among the paper's figures.
const RECESSION: (&str, Quantity, &str) = (
    "recession",
    Quantity { label: "Recession (mm)", value: |point| 1e3 * point.recession },
    "The recession",
);
const MAPS: &str = "gas-velocity-map";

/// The figures of more runs than this would take the page past 3 MB.
const MOST_RUNS: usize = 24;

pub(super) fn remove(folder: &Folder) -> Result<(), WriteError> {
    let histories = HISTORIES.map(|history| history.0);
    report::discard(folder, &[&[LOADS, MAPS, RECESSION.0][..], &NOSES, &histories].concat())
}

/// `is_the_paper_s` if the variants are the extended and the classical wall.
pub(super) fn write(
    folder: &Folder,
    cases: &[Compared],
    is_the_paper_s: bool,
) -> Result<(), WriteError> {
    let variants: Vec<_> = cases[0].outcomes.iter().map(|outcome| outcome.variant).collect();
    let (others, last) = (variants[..variants.len() - 1].join(", "), variants[variants.len() - 1]);
    let mut page = Page::new(&match is_the_paper_s {
        true => "The extended against the classical B′ formulation".into(),
        false => format!("A comparison of {} variants", variants.len()),
    });
    page.paragraph(&format!(
        "Run by wedge-sim {}. Values are those of each case's history point: the leading edge, \
         unless the case names another. Ratios are {others} over {last}.",
        env!("CARGO_PKG_VERSION")
    ));
    page.warnings(&cases.iter().flat_map(Compared::remarks).collect::<Vec<_>>());
    let (header, rows) = Table(cases).text();
    page.table(header, rows);
    let shown = (MOST_RUNS / variants.len()).clamp(1, cases.len());
    if shown < cases.len() {
        page.paragraph(&format!(
            "The figures show {shown} of the cases, from the first on. Each run has a report in its own folder."
        ));
    }
    let cases = &cases[..shown];

    page.heading("Loads");
    let caption = "Pressure, and the film coefficient before the blowing correction. \
                   Curves along the wall are at the height of the heating.";
    page.figure(LOADS, &Figure::new(2, wall::loads(cases)), caption);
    page.heading("Recession");
    add_noses(&mut page, cases);
    page.heading("The history point");
    for history in (!is_the_paper_s).then_some(RECESSION).into_iter().chain(HISTORIES) {
        add_history(&mut page, cases, history);
    }
    add_maps(&mut page, cases);
    report::save(folder, &page)
}

fn add_noses(page: &mut Page, cases: &[Compared]) {
    let has_early = cases.iter().any(|case| case.times[0] < case.times[1]);
    let shown = match &cases[0].outcomes[..] {
        [upper, lower] => format!(
            "{} above the axis and {} below, coloured by the rate of recession",
            upper.variant, lower.variant
        ),
        _ => "the outline of each variant".into(),
    };
    for (moment, name) in NOSES.into_iter().enumerate().skip(usize::from(!has_early)) {
        let charts = cases.iter().map(|case| {
            let title = format!("{}, {}", case.title(), seconds(case.times[moment]));
            nose::chart(case, moment, nose::window(case, cases)).title(title)
        });
        let caption = format!(
            "The nose {}: {shown}, over the initial outline in grey. All but slabs are to scale. \
             The lengths are the recession of the history point.",
            ["early in the run", "at the end"][moment]
        );
        page.figure(name, &Figure::new(2, charts).chart_size(nose::SIZE), &caption);
    }
}

fn add_history(
    page: &mut Page,
    cases: &[Compared],
    (name, quantity, subject): (&str, Quantity, &str),
) {
    let charts = cases.iter().map(|case| {
        let lines = case.outcomes.iter().enumerate().map(|(i, outcome)| {
            let line =
                Line::new(quantity.history(&outcome.record)).label(outcome.variant).series(i);
            // Neighbours in the list often coincide, and dashes let the earlier one show.
            if i % 2 == 1 { line.dashed() } else { line }
        });
        let chart = Chart::new(time_axis(), Axis::linear(quantity.label)).title(case.title());
        chart.lines(lines).without_spikes()
    });
    let caption = format!("{subject} against time. Brief, high peaks, if any, are cut off.");
    page.figure(name, &Figure::new(2, charts), &caption);
}

fn add_maps(page: &mut Page, cases: &[Compared]) {
    let charts: Vec<Chart> = cases.iter().filter_map(wall::gas_velocity_maps).flatten().collect();
    if !charts.is_empty() {
        page.heading("Inflow and outflow");
        let caption = "The velocity of the gas through the wall, on the stretch where it is fast: \
                       blue in, red out, and zero on the black line. \
                       The rarest extremes take the colours at the ends of the scale.";
        page.figure(MAPS, &Figure::new(2, charts).chart_size([350.0, 220.0]), caption);
    }
}
