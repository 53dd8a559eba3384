//! A fit's `report.html`, and the tables that the command prints too.

use super::fitted::{Comparison, Fitted, FittedCase, FittedKey};
use super::keys::FittedTable;
use super::search::FitStatus;
use super::subject::Subject;
use crate::output::report::{self, error_cells, overlay};
use crate::output::{ChannelError, Folder, WriteError};
use crate::plot::{Axis, Chart, Colour, Figure, Line, Page, significant};

const TABLES: &str = "tables";
/// A table of more correlations than this squared cannot be read.
const MOST_CORRELATED: usize = 16;

fn figure_name(subject: &Subject) -> String {
    format!("case-{}", subject.name)
}

pub(super) fn remove(folder: &Folder, subjects: &[Subject]) -> Result<(), WriteError> {
    let names = Vec::from_iter(subjects.iter().map(figure_name));
    report::discard(folder, &Vec::from_iter(names.iter().map(String::as_str).chain([TABLES])))
}

pub(super) fn page(fitted: &Fitted, comparisons: &[Comparison], tables: &[FittedTable]) -> Page {
    let titles = Vec::from_iter(
        comparisons.iter().take(fitted.cases.len()).map(|case| case.subject.case.title()),
    );
    let mut page = Page::new(&match titles[..] {
        [title] => format!("A fit to “{title}”"),
        _ => format!("A fit to {} cases", titles.len()),
    });
    page.paragraph(&format!("By wedge-sim {}: {}.", env!("CARGO_PKG_VERSION"), fitted.outcome()));
    page.warnings(&fitted.warnings);

    page.heading("Values");
    add_table(&mut page, &value_table(&fitted.keys));
    page.paragraph(
        "The standard errors allow for errors that are correlated in time. They take the model, and \
         every input that was not fitted, as right.",
    );
    if let Some(weight) = fitted.smoothing {
        let charts = tables.iter().map(|table| table_chart(table, &fitted.keys));
        let weight = significant(weight, 3);
        let caption = format!(
            "The fitted tables, smoothed with the weight {weight}. Grey is the 95% interval."
        );
        page.figure(TABLES, &Figure::new(2, charts), &caption);
    }
    add_correlations(&mut page, &fitted.keys);

    for (comparison, errors) in
        comparisons.iter().zip(fitted.cases.iter().chain(&fitted.predictions))
    {
        let Comparison { subject, before, after, .. } = comparison;
        let role = if subject.is_fitted { "Fitted" } else { "Predicted, with no part in the fit" };
        page.heading(&format!("{role}: {}", subject.case.title()));
        page.paragraph(&format!("The case with the fitted values is {}.", errors.file));
        if !comparison.channels().is_empty() {
            add_table(&mut page, &comparison_table(errors));
            let (figure, caption) = overlay(
                comparison.channels(),
                Some(("Before", &before.trace)),
                ("After", &after.trace),
            );
            page.figure(&figure_name(subject), &figure, &caption);
        }
    }
    page
}

impl Fitted {
    /// How the search ended, in a few words.
    pub(crate) fn outcome(&self) -> String {
        let ending = match self.status {
            FitStatus::Converged => "converged",
            FitStatus::Stalled => "stalled",
            FitStatus::IterationLimit => "stopped",
        };
        let plural = if self.iterations == 1 { "" } else { "s" };
        let misfit = significant(self.misfit, 3);
        format!("{ending} after {} iteration{plural}, with a misfit of {misfit}", self.iterations)
    }
}

fn add_table(page: &mut Page, table: &[Vec<String>]) {
    page.table(&table[0], &table[1..]);
}

/// A header, and a row for each key.
pub(crate) fn value_table(keys: &[FittedKey]) -> Vec<Vec<String>> {
    let row = |key: &FittedKey| {
        let notes = [(!key.is_determined, "undetermined"), (key.is_on_bound, "on a bound")];
        let notes = Vec::from_iter(notes.iter().filter(|note| note.0).map(|note| note.1));
        let [start, value, error] = [(key.start, 4), (key.value, 5), (key.standard_error, 2)]
            .map(|(number, digits)| significant(number, digits));
        vec![key.name.clone(), start, value, error, notes.join(", ")]
    };
    let header = ["Key", "Start", "Value", "Std. error", ""].map(String::from);
    [header.into()].into_iter().chain(keys.iter().map(row)).collect()
}

/// A header, and a row for each channel with its errors before and after.
pub(crate) fn comparison_table(case: &FittedCase) -> Vec<Vec<String>> {
    let find = |errors: &[ChannelError], name: &str| {
        errors.iter().find(|error| error.channel == name).map(error_cells)
    };
    let lost = case.before.iter().filter(|error| find(&case.after, &error.channel).is_none());
    let row = |error: &ChannelError| {
        let [before, after] = [&case.before, &case.after].map(|errors| {
            find(errors, &error.channel).unwrap_or_else(|| ["–"; 3].map(String::from))
        });
        [std::slice::from_ref(&error.channel), &before[..2], &after].concat()
    };
    let header =
        ["Channel", "Bias before", "RMS before", "Bias", "RMS", "Largest"].map(String::from);
    [header.into()].into_iter().chain(case.after.iter().chain(lost).map(row)).collect()
}

fn add_correlations(page: &mut Page, keys: &[FittedKey]) {
    if keys.len() > MOST_CORRELATED {
        page.paragraph("fit.json has the correlations between the keys.");
    } else if keys.len() > 1 {
        page.heading("Correlations");
        let header = ["Key".to_owned()].into_iter().chain((1..=keys.len()).map(|n| n.to_string()));
        let row = |(index, key): (usize, &FittedKey)| {
            let cells =
                key.correlations.iter().map(|value| format!("{value:.3}").replace('-', "−"));
            Vec::from_iter([format!("{}. {}", index + 1, key.name)].into_iter().chain(cells))
        };
        page.table(header, keys.iter().enumerate().map(row));
    }
}

fn table_chart(table: &FittedTable, keys: &[FittedKey]) -> Chart {
    let curve = |value: fn(&FittedKey) -> f64| {
        table.knots.iter().map(move |knot| [knot.position, value(&keys[knot.key])])
    };
    let band = curve(|key| key.interval[0]).chain(curve(|key| key.interval[1]).rev());
    Chart::new(Axis::linear(&table.axis), Axis::linear("Value, in SI units"))
        .title(&table.name)
        .region(vec![band.collect()], Colour::LIGHT_GREY)
        .line(Line::new(curve(|key| key.start)).label("Start").series(1).dashed())
        .line(Line::new(curve(|key| key.value)).label("Fitted").dots())
}
