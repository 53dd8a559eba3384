//! The history's point in both formulations, at the last frame that both runs reached.

use std::fmt;

use super::{Compared, FORMULATIONS};
use crate::output::csv_cell;
use crate::solver::WallPoint;

/// One quantity of the table.
struct Column {
    /// In the file, and what follows the formulation there.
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
    /// Extended, classical, and the first over the second where that exists.
    fn values(&self, case: &Compared) -> [Option<f64>; 3] {
        let [extended, classical] = case.moments[1].points.each_ref().map(self.value);
        [extended, classical, extended / classical].map(|value| value.is_finite().then_some(value))
    }
}

/// A row for each case. It displays as aligned text.
pub(crate) struct Table<'a>(pub &'a [Compared<'a>]);

impl Table<'_> {
    pub(super) fn csv(&self) -> String {
        let names = FORMULATIONS.map(|(_, name)| name);
        let mut header = vec!["case".to_owned(), "time_s".to_owned()];
        for Column { key: (key, unit), .. } in COLUMNS {
            header.extend(names.map(|name| format!("{key}_{name}{unit}")));
            header.push(format!("{key}_ratio"));
        }
        header.extend(names.map(|name| format!("status_{name}")));
        let rows = self.0.iter().map(|case| {
            let number = |value: Option<f64>| value.map_or(String::new(), |v| format!("{v:.6e}"));
            let mut row = vec![csv_cell(case.name), case.moments[1].time.to_string()];
            row.extend(COLUMNS.iter().flat_map(|column| column.values(case).map(number)));
            row.extend(case.statuses().map(|status| status.to_string()));
            row
        });
        [header].into_iter().chain(rows).map(|row| row.join(",") + "\n").collect()
    }

    pub(super) fn header() -> [&'static str; 6] {
        ["case", "time (s)", "quantity", "extended", "classical", "ratio"]
    }

    /// For people: a row for each case and quantity.
    pub(super) fn rows(&self) -> impl Iterator<Item = [String; 6]> {
        self.0.iter().flat_map(|case| {
            COLUMNS.iter().enumerate().map(|(i, column)| {
                let (heading, factor, decimals) = column.heading;
                let show = |value: Option<f64>, factor: f64, decimals: usize| {
                    value.map_or("-".into(), |value| format!("{:.decimals$}", factor * value))
                };
                let [extended, classical, ratio] = column.values(case);
                let once = |text: String| if i == 0 { text } else { String::new() };
                [
                    once(case.name.to_owned()),
                    once(case.moments[1].time.to_string()),
                    heading.to_owned(),
                    show(extended, factor, decimals),
                    show(classical, factor, decimals),
                    show(ratio, 1.0, 3),
                ]
            })
        })
    }
}

impl fmt::Display for Table<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows: Vec<_> =
            [Self::header().map(String::from)].into_iter().chain(self.rows()).collect();
        let width = |i: usize| rows.iter().map(|row| row[i].chars().count()).max().unwrap_or(0);
        let widths: [usize; 6] = std::array::from_fn(width);
        for row in &rows {
            let cells = row.iter().zip(widths).enumerate().map(|(i, (cell, width))| match i {
                0..3 => format!("{cell:<width$}"),
                _ => format!("{cell:>width$}"),
            });
            writeln!(f, "{}", cells.collect::<Vec<_>>().join("  "))?;
        }
        Ok(())
    }
}
