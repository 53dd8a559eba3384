//! Which part of a file is the table: a sheet and a range of a workbook, or zones of a CFD export.

use crate::input::InputError;

/// By default it is the whole of a file that holds one table.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Part {
    pub(crate) sheet: Option<Choice>,
    /// Such as `B3:F40`.
    pub(crate) range: Option<String>,
    /// Their rows are joined.
    pub(crate) zones: Vec<Choice>,
    /// The row above the numbers gives a position or a time to each column.
    pub(crate) is_matrix: bool,
}

/// One of several sheets or zones.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Choice {
    Name(String),
    /// Counted from 1.
    Number(usize),
}

impl Choice {
    /// Its index among the `names` of what the case's `key` chooses.
    pub(super) fn among(&self, names: &[&str], key: &str) -> Result<usize, InputError> {
        let name = match self {
            Self::Number(number) if (1..=names.len()).contains(number) => return Ok(number - 1),
            Self::Number(number) => {
                return Err(unchosen(format!("the file has no {key} {number}"), names, key));
            }
            Self::Name(name) => name,
        };
        let is_exact = names.contains(&name.as_str());
        let loose = |name: &str| name.trim().to_lowercase();
        let mut found = (0..names.len()).filter(|&index| {
            if is_exact { names[index] == name } else { loose(names[index]) == loose(name) }
        });
        match (found.next(), found.next()) {
            (Some(index), None) => Ok(index),
            (None, _) => Err(unchosen(format!("the file has no {key} `{name}`"), names, key)),
            _ => Err(unchosen(format!("more than one {key} is named `{name}`"), names, key)),
        }
    }
}

impl Part {
    /// The indices of the chosen zones among those with `names`. A file with several needs a choice.
    pub(super) fn zones_among(&self, names: &[&str]) -> Result<Vec<usize>, InputError> {
        match &self.zones[..] {
            [] if names.len() > 1 => {
                let error = unchosen(format!("the file has {} zones", names.len()), names, "zone");
                let cure =
                    format!("{}; a list, or \"all\", joins them", error.cure().unwrap_or(""));
                Err(error.with_cure(cure))
            }
            [] => Ok((0..names.len()).collect()),
            [Choice::Name(all)] if all == "all" && !names.contains(&"all") => {
                Ok((0..names.len()).collect())
            }
            zones => zones.iter().map(|zone| zone.among(names, "zone")).collect(),
        }
    }
}

/// An error whose cure lists the `names` that `key` may choose from.
pub(super) fn unchosen(message: String, names: &[&str], key: &str) -> InputError {
    InputError::new(message)
        .with_cure(format!("give `{key}` by name or number: {}", numbered(names)))
}

/// `names` as a list for a message, each with its number.
pub(super) fn numbered(names: &[&str]) -> String {
    const LISTED: usize = 24;
    let item = |(number, name): (usize, &&str)| match name.is_empty() {
        true => number.to_string(),
        false => format!("{number} `{}`", crate::input::error::shortened(name)),
    };
    let items: Vec<_> = (1..).zip(names).take(LISTED).map(item).collect();
    items.join(", ") + if names.len() > LISTED { ", …" } else { "" }
}
