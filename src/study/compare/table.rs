//! The history's point in every variant, at the last frame that all runs of a case have.

use std::fmt;

use super::Compared;
use crate::output::csv_cell;
use crate::solver::WallPoint;

/// One quantity of the table.
struct Column {
    /// In the file, and what follows the variant there.
    key: (&'static str, &'static str),
    /// For people, with the factor from SI to its unit and the decimals shown.
    heading: (&'static str, f64, usize),
    value: fn(&WallPoint) -> f64,
}

const COLUMNS: [Column; 3] = [
    Column {
        key: ("recession", "_m"),
        heading: ("recession (mm)", 1e3, 4),
        value: |p| p.recession,
    },
    Column {
        key: ("temperature", "_K"),
        heading: ("temperature (K)", 1.0, 1),
        value: |p| p.temperature,
    },
    Column { key: ("bprime_g", ""), heading: ("B′g", 1.0, 4), value: |p| p.bprime_g },
];

impl Column {
    /// The value in each variant.
    fn values(&self, case: &Compared) -> Vec<f64> {
        case.outcomes.iter().map(|outcome| (self.value)(&outcome.moments[1].point)).collect()
    }

    /// The value in each variant over that in the last.
    fn ratios(&self, case: &Compared) -> Vec<f64> {
        let values = self.values(case);
        values.iter().map(|value| value / values[values.len() - 1]).collect()
    }

    fn shown(&self, value: f64) -> String {
        let (_, factor, decimals) = self.heading;
        shown(factor * value, decimals)
    }
}

fn shown(value: f64, decimals: usize) -> String {
    if value.is_finite() { format!("{value:.decimals$}") } else { "-".into() }
}

/// The results of one case or more. It displays as aligned text.
pub(crate) struct Table<'a>(pub &'a [Compared<'a>]);

impl Table<'_> {
    /// How many columns hold words, before those that hold results.
    const WORDS: usize = 3;

    fn variants(&self) -> Vec<&str> {
        self.0[0].outcomes.iter().map(|outcome| outcome.variant).collect()
    }

    /// A row for each case.
    pub(super) fn csv(&self) -> String {
        let variants = self.variants();
        let others = &variants[..variants.len() - 1];
        let mut header = vec!["case".to_owned(), "time_s".to_owned()];
        for Column { key: (key, unit), .. } in COLUMNS {
            header.extend(variants.iter().map(|name| format!("{key}_{name}{unit}")));
            header.extend(others.iter().map(|name| match others.len() {
                1 => format!("{key}_ratio"),
                _ => format!("{key}_ratio_{name}"),
            }));
        }
        header.extend(variants.iter().map(|name| format!("status_{name}")));
        let rows = self.0.iter().map(|case| {
            let number =
                |value: f64| if value.is_finite() { format!("{value:.6e}") } else { String::new() };
            let mut row = vec![csv_cell(case.name), case.times[1].to_string()];
            for column in &COLUMNS {
                row.extend(column.values(case).into_iter().map(number));
                row.extend(column.ratios(case).into_iter().take(others.len()).map(number));
            }
            row.extend(case.statuses().map(|status| status.to_string()));
            row
        });
        [header].into_iter().chain(rows).map(|row| row.join(",") + "\n").collect()
    }

    /// For people: the header, and the rows. Two variants stand side by side, and more have a row each.
    pub(super) fn text(&self) -> (Vec<String>, Vec<Vec<String>>) {
        let [recession, temperature, bprime_g] = COLUMNS.map(|column| column.heading.0);
        let variants = self.variants();
        let lines = if variants.len() == 2 { by_quantity } else { by_variant };
        let headings = match variants[..] {
            [first, second] => vec!["quantity", first, second, "ratio"],
            _ => vec!["variant", recession, "ratio", temperature, bprime_g],
        };
        let rows = self.0.iter().flat_map(|case| {
            let mut start = [case.name.to_owned(), case.times[1].to_string()];
            lines(case)
                .into_iter()
                .map(move |line| std::mem::take(&mut start).into_iter().chain(line).collect())
        });
        (
            ["case", "time (s)"].into_iter().chain(headings).map(String::from).collect(),
            rows.collect(),
        )
    }
}

fn by_quantity(case: &Compared) -> Vec<Vec<String>> {
    let line = |column: &Column| {
        let values = column.values(case).into_iter().map(|value| column.shown(value));
        let ratio = shown(column.ratios(case)[0], 3);
        [column.heading.0.to_owned()].into_iter().chain(values).chain([ratio]).collect()
    };
    COLUMNS.iter().map(line).collect()
}

fn by_variant(case: &Compared) -> Vec<Vec<String>> {
    let lines = case.outcomes.iter().zip(COLUMNS[0].ratios(case)).map(|(outcome, ratio)| {
        let [recession, temperature, bprime_g] =
            COLUMNS.map(|column| column.shown((column.value)(&outcome.moments[1].point)));
        vec![outcome.variant.to_owned(), recession, shown(ratio, 3), temperature, bprime_g]
    });
    lines.collect()
}

impl fmt::Display for Table<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (header, mut rows) = self.text();
        rows.insert(0, header);
        let width = |i: usize| rows.iter().map(|row| row[i].chars().count()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
        for row in &rows {
            let cells = row.iter().zip(&widths).enumerate().map(|(i, (cell, &width))| match i {
                0..Self::WORDS => format!("{cell:<width$}"),
                _ => format!("{cell:>width$}"),
            });
            writeln!(f, "{}", cells.collect::<Vec<_>>().join("  "))?;
        }
        Ok(())
    }
}
