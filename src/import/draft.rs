//! The material file as it is written, with what its user should know of it.

use std::fmt::Display;

use crate::case::number;

/// [K]
pub(super) const REFERENCE_TEMPERATURE: f64 = 298.15;

#[derive(Default)]
pub(super) struct Draft {
    /// The sections.
    pub text: String,
    /// What the folder holds and the file does not.
    pub left_out: Vec<String>,
    /// What the folder left open, and what the case must add.
    pub warnings: Vec<String>,
}

/// `value` without the round-off of a product.
pub(super) fn tidy(value: f64) -> String {
    number(format!("{value:.11e}").parse().unwrap_or(value))
}

impl Draft {
    pub fn line(&mut self, line: impl Display) {
        self.text += &format!("{line}\n");
    }

    pub fn section(&mut self, header: impl Display) {
        self.line(format_args!("\n{header}"));
    }

    pub fn number(&mut self, key: &str, value: f64) {
        self.line(format_args!("{key} = {}", tidy(value)));
    }

    /// At 298.15 K [J/kg]. A small one states its unit, or it would be doubted as kJ/kg.
    pub fn enthalpy(&mut self, value: f64) {
        if value.abs() < 1e4 {
            self.line(format_args!("enthalpy = {{ value = {value:.0}, unit = \"J/kg\" }}"));
        } else {
            self.number("enthalpy", value.round());
        }
    }

    /// The section's `table`, from a heading and the values of each column.
    pub fn table(&mut self, columns: &[(&str, Vec<f64>)]) {
        let aligned = |(heading, values): &(&str, Vec<f64>)| {
            let cells: Vec<_> =
                [heading.to_string()].into_iter().chain(values.iter().copied().map(tidy)).collect();
            let width = cells.iter().map(String::len).max().unwrap_or(0);
            cells.iter().map(|cell| format!("{cell:>width$}")).collect()
        };
        let columns: Vec<Vec<String>> = columns.iter().map(aligned).collect();
        self.line("table = '''");
        for row in 0..columns[0].len() {
            self.line(columns.iter().map(|cells| &*cells[row]).collect::<Vec<_>>().join(", "));
        }
        self.line("'''");
    }

    pub fn leave_out(&mut self, what: impl Into<String>) {
        let what = what.into();
        if !self.left_out.contains(&what) {
            self.left_out.push(what);
        }
    }

    /// Lists the `keys` that were not used, under the models that they belong to.
    pub fn leave_out_keys(&mut self, keys: &[&str]) {
        let stem = |key: &str| key.split('[').next().unwrap_or(key).to_owned();
        let model = |key: &str| {
            UNUSED.iter().position(|(_, stems)| stems.split(' ').any(|known| known == stem(key)))
        };
        for index in (0..UNUSED.len()).map(Some).chain([None]) {
            let of_model = keys.iter().filter(|key| model(key) == index);
            let mut names: Vec<String> = Vec::new();
            for name in
                of_model.map(|key| if index.is_some() { stem(key) } else { key.to_string() })
            {
                if !names.contains(&name) {
                    names.push(name);
                }
            }
            if !names.is_empty() {
                let model =
                    index.map_or("not known, or beyond the count of its kind", |i| UNUSED[i].0);
                self.leave_out(format!("{}: {model}", names.join(", ")));
            }
        }
    }
}

/// PATO's models that have no counterpart here, each with its keys.
const UNUSED: [(&str, &str); 10] = [
    ("physical constants", "R sigmaPlanck"),
    ("the ablation of fibres in depth", "rf0 rff rfFail fiberPhase matrixPhase"),
    ("Forchheimer's term; the flow here is Darcy's", "Beta_v Beta_c"),
    ("a second temperature for the gas", "Hv0"),
    ("the diffusivity in the pores, which here follows the viscosity", "D0"),
    ("each reaction's own products; all give one gas here", "zeta gamma"),
    ("the reactions' own enthalpies; those of the tables serve", "h"),
    ("the gas that the pores start with", "Zx"),
    ("the edge gas, which a case gives as `edge_gas`", "Yke Yie"),
    (
        "solid mechanics",
        "nu_v nu_c E_v E_c alpha_v alpha_c xi nu_sub_n E_sub_n alpha_sub_n xi_sub_n",
    ),
];
