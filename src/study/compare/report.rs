//! The comparison's `report.html`, with the figures of Padovan et al.'s results section.

use super::{Compared, Table, nose, wall};
use crate::output::report::{
    self, BPRIME_G, GAS_VELOCITY, Quantity, TEMPERATURE, seconds, time_axis,
};
use crate::output::{Folder, WriteError};
use crate::plot::{Axis, Chart, Colour, Figure, Line, Page};

const LOADS: &str = "loads";
const NOSES: [&str; 2] = ["nose-early", "nose"];
const HISTORIES: [(&str, Quantity, &str); 3] = [
    ("bprime-g", BPRIME_G, "B′g, which the classical wall takes as 0 where gas flows in,"),
    ("gas-velocity", GAS_VELOCITY, "The velocity of the gas, negative where it flows in,"),
    ("temperature", TEMPERATURE, "The temperature"),
];
const MAPS: &str = "gas-velocity-map";

/// The figures of more cases than this would take the page past 3 MB.
const MOST_CASES: usize = 12;

pub(super) fn remove(folder: &Folder) -> Result<(), WriteError> {
    let histories = HISTORIES.map(|history| history.0);
    report::discard(folder, &[&[LOADS, MAPS][..], &NOSES, &histories].concat())
}

pub(super) fn write(folder: &Folder, cases: &[Compared]) -> Result<(), WriteError> {
    let mut page = Page::new("The extended against the classical B′ formulation");
    page.paragraph(&format!(
        "Run by wedge-sim {}. Values are those of each case's history point: the leading edge, \
         unless the case names another. Ratios are extended over classical.",
        env!("CARGO_PKG_VERSION")
    ));
    page.warnings(&cases.iter().flat_map(Compared::remarks).collect::<Vec<_>>());
    page.table(Table::header(), Table(cases).rows());
    if cases.len() > MOST_CASES {
        page.paragraph(&format!(
            "The figures show the first {MOST_CASES} cases. Each run has a report in its own folder."
        ));
    }
    let cases = &cases[..cases.len().min(MOST_CASES)];

    page.heading("Loads");
    let caption = "Pressure, and the film coefficient before the blowing correction. \
                   Curves along the wall are at the height of the heating.";
    page.figure(LOADS, &Figure::new(2, wall::loads(cases)), caption);
    page.heading("Recession");
    add_noses(&mut page, cases);
    page.heading("The history point");
    add_histories(&mut page, cases);
    add_maps(&mut page, cases);
    report::save(folder, &page)
}

fn title<'a>(case: &'a Compared) -> &'a str {
    &case.summaries[0].title
}

fn add_noses(page: &mut Page, cases: &[Compared]) {
    let has_early = cases.iter().any(|case| case.moments[0].time < case.moments[1].time);
    for (moment, name) in NOSES.into_iter().enumerate().skip(usize::from(!has_early)) {
        let charts = cases.iter().map(|case| {
            let moment = &case.moments[moment];
            let title = format!("{}, {}", title(case), seconds(moment.time));
            nose::chart(case, moment, nose::window(case, cases)).title(title)
        });
        let caption = format!(
            "The nose {}: extended above the axis and classical below, coloured by the rate of \
             recession, over the initial outline in grey. All but slabs are to scale. \
             The lengths are the recession of the history point.",
            ["early in the run", "at the end"][moment]
        );
        page.figure(name, &Figure::new(2, charts).chart_size(nose::SIZE), &caption);
    }
}

fn add_histories(page: &mut Page, cases: &[Compared]) {
    for (name, quantity, subject) in HISTORIES {
        let charts = cases.iter().map(|case| {
            let [extended, classical] =
                case.records.each_ref().map(|r| Line::new(quantity.history(r)));
            let chart = Chart::new(time_axis(), Axis::linear(quantity.label))
                .title(title(case))
                .line(extended.label("Extended"))
                .line(classical.label("Classical").colour(Colour::series(1)).dashed());
            chart.without_spikes()
        });
        let caption = format!("{subject} against time. Brief, high peaks, if any, are cut off.");
        page.figure(name, &Figure::new(2, charts), &caption);
    }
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
