//! The keys that a fit varies: which cases have them, their ranges, and where they start.

use std::path::Path;

use super::smoothing::Knot;
use super::subject::Subject;
use crate::case::{Case, Entry};
use crate::input::{InputError, limits};

/// A positive range whose ends are this many times apart is searched in logarithms.
const DECADE: f64 = 10.0;
/// The search's work grows as the fourth power of the keys, and its runs as the first.
const MOST_KEYS: usize = 200;

/// What a user asks to be varied.
#[derive(Clone, Debug)]
pub(super) struct Request {
    /// A dotted key, which may follow the names of some cases and a colon.
    pub key: String,
    pub bounds: [f64; 2],
    /// Each case has a value of its own.
    pub is_own: bool,
}

/// One number that the fit finds.
#[derive(Clone, Debug)]
pub(super) struct Key {
    /// As results give it: the dotted key, after its cases' names unless all have it.
    pub name: String,
    /// The dotted key alone.
    pub path: String,
    /// Indices of the subjects that have it. The first is fitted.
    pub cases: Vec<usize>,
    pub bounds: [f64; 2],
    pub start: f64,
}

/// Neighbouring values of one table in a case, all of which are keys.
pub(super) struct FittedTable {
    /// That of its list of values.
    pub name: String,
    /// What it runs along, such as `time`.
    pub axis: String,
    pub knots: Vec<Knot>,
}

impl Key {
    pub fn is_logarithmic(&self) -> bool {
        self.bounds[0] > 0.0 && self.bounds[1] >= DECADE * self.bounds[0] * (1.0 - 1e-12)
    }

    /// The value at a `share` of the range, to twelve digits, so that a round start stays round.
    pub fn value(&self, share: f64) -> f64 {
        let [low, high] = self.bounds;
        let value = match self.is_logarithmic() {
            true => (low.ln() + share * (high.ln() - low.ln())).exp(),
            false => (1.0 - share) * low + share * high,
        };
        format!("{value:.11e}").parse().unwrap_or(value).clamp(low, high)
    }

    /// The inverse of [`Key::value`].
    pub fn share(&self, value: f64) -> f64 {
        let map = |value: f64| if self.is_logarithmic() { value.ln() } else { value };
        let [low, high] = self.bounds.map(map);
        ((map(value) - low) / (high - low)).clamp(0.0, 1.0)
    }

    /// The change of the value with its share of the range, at `value`.
    pub fn slope(&self, value: f64) -> f64 {
        let [low, high] = self.bounds;
        if self.is_logarithmic() { value * (high.ln() - low.ln()) } else { high - low }
    }

    /// The step from `value` for a difference, as a `fraction` of the value.
    ///
    /// It is not a fraction of the range, for then two factors of one product would take unlike steps,
    /// and the unlike errors of their slopes would seem to tell them apart.
    pub fn difference(&self, value: f64, fraction: f64) -> f64 {
        let [low, high] = self.bounds;
        let least = if low <= 0.0 && high >= 0.0 { 0.1 * (high - low) } else { 0.0 };
        (fraction * value.abs().max(least)).min(0.25 * (high - low))
    }
}

/// A name for each case: that of its file, with a number if an earlier one has the same.
pub(crate) fn case_names<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for path in paths {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let stem = if stem.trim_matches('.').is_empty() { "case" } else { &stem };
        let numbered = (2..).map(|number| format!("{stem}-{number}"));
        // They name folders, where letter case may not count.
        let is_free = |name: &String| names.iter().all(|other| !other.eq_ignore_ascii_case(name));
        names.extend([stem.to_owned()].into_iter().chain(numbered).find(is_free));
    }
    names
}

/// Parts `a,b:rest` into the indices of those cases among `names`, and the rest. Without such a
/// prefix there are no indices.
pub(crate) fn scope<'a>(
    text: &'a str,
    names: &[String],
) -> Result<(Option<Vec<usize>>, &'a str), InputError> {
    let prefixed = text.split_once(':').filter(|(cases, _)| !cases.contains(['=', '"', '\'']));
    let Some((cases, rest)) = prefixed else { return Ok((None, text)) };
    let index = |name: &str| {
        let unknown = || InputError::new(format!("`{name}` in `{text}` is not one of the cases"));
        names.iter().position(|known| known == name).ok_or_else(|| unknown().suggest(name, names))
    };
    let mut indices =
        cases.split(',').map(|name| index(name.trim())).collect::<Result<Vec<_>, _>>()?;
    indices.sort_unstable();
    indices.dedup();
    Ok((Some(indices), rest.trim_start()))
}

/// The keys for `requests`. What looks wrong is added to `warnings`.
pub(super) fn resolve(
    requests: &[Request],
    subjects: &[Subject],
    warnings: &mut Vec<String>,
) -> Result<Vec<Key>, InputError> {
    let names = Vec::from_iter(subjects.iter().map(|subject| subject.name.clone()));
    let mut keys: Vec<Key> = Vec::new();
    for request in requests {
        let (named, path) = scope(request.key.trim(), &names)?;
        request.check(path)?;
        let is_shared = named.is_none() && !request.is_own;
        let cases = named.unwrap_or_else(|| (0..subjects.len()).collect());
        if !subjects[cases[0]].is_fitted {
            let message = format!("`{}` is in no case that is fitted", request.key);
            return Err(InputError::new(message).with_cure("a predicted case bears on no key"));
        }
        let fitted = cases.iter().filter(|&&case| subjects[case].is_fitted).map(|&case| vec![case]);
        for cases in if request.is_own { fitted.collect() } else { vec![cases.clone()] } {
            let prefix = Vec::from_iter(cases.iter().map(|&case| &*names[case])).join(",") + ":";
            let case = &subjects[cases[0]].case;
            for path in items(case, path) {
                let name = if is_shared { path.clone() } else { format!("{prefix}{path}") };
                let (cases, bounds) = (cases.clone(), request.bounds);
                let mut key = Key { name, path, cases, bounds, start: 0.0 };
                key.start = start(&key, case, warnings);
                check_new(&key, &keys)?;
                keys.push(key);
            }
        }
    }
    Ok(keys)
}

impl Request {
    fn check(&self, path: &str) -> Result<(), InputError> {
        let [low, high] = self.bounds;
        let size = low.abs().max(high.abs());
        if !(size < 1e100 && high - low > 1e-9 * size.max(1e-100)) {
            return Err(InputError::new(format!("`{path}` cannot range from {low:?} to {high:?}"))
                .with_cure("give two rising numbers, as in `0.5:2`; --set fixes a key"));
        }
        if path.starts_with("time.") {
            return Err(InputError::new(format!(
                "`{path}` says how a case is run, and cannot be fitted"
            ))
            .with_cure("to shift the measurements, vary `measurements.time_offset`"));
        }
        Ok(())
    }
}

fn check_new(key: &Key, earlier: &[Key]) -> Result<(), InputError> {
    let overlaps = |other: &Key| other.cases.iter().any(|case| key.cases.contains(case));
    if earlier.iter().any(|other| other.path == key.path && overlaps(other)) {
        return Err(InputError::new(format!("`{}` is varied twice", key.name))
            .with_cure("give each key of a case one range"));
    }
    limits::check(earlier.len() as f64 + 1.0, MOST_KEYS, "keys to fit")
}

/// `path` itself or, if it is a list, the path of each item.
fn items(case: &Case, path: &str) -> Vec<String> {
    match case.entry(path) {
        Some(Entry::List(length @ 1..)) => (1..=length).map(|n| format!("{path}.{n}")).collect(),
        _ => vec![path.to_owned()],
    }
}

/// The case's own value, as far as the bounds allow, or else the middle of the range.
fn start(key: &Key, case: &Case, warnings: &mut Vec<String>) -> f64 {
    let own = match case.entry(&key.path) {
        Some(Entry::Number(number)) => Some(number),
        None if key.path.ends_with(".scale") => Some(1.0),
        Some(Entry::Table(parts)) if !parts.iter().any(|part| part == "value") => {
            let name = &key.name;
            warnings.push(format!(
                "`{name}` is a table, which the fit replaces by one number; to keep its shape, vary `{name}.scale`"
            ));
            None
        }
        _ => None,
    };
    own.map_or(key.value(0.5), |own| own.clamp(key.bounds[0], key.bounds[1]))
}

/// The runs of three or more keys that are neighbours among the `values` of a table.
pub(super) fn tables(keys: &[Key], subjects: &[Subject]) -> Vec<FittedTable> {
    let row = |(index, key): (usize, &'_ Key)| {
        let (list, number) = key.name.rsplit_once('.')?;
        let number: usize = number.parse().ok().filter(|_| list.ends_with(".values"))?;
        Some((list.to_owned(), number, index))
    };
    let mut rows: Vec<_> = keys.iter().enumerate().filter_map(row).collect();
    rows.sort();
    let runs =
        rows.chunk_by(|a, b| a.0 == b.0 && a.1 + 1 == b.1 && keys[a.2].bounds == keys[b.2].bounds);
    let table = |run: &[(String, usize, usize)]| {
        let first = &keys[run[0].2];
        let numbers = || run.iter().map(|row| row.1);
        let (axis, positions) = axis(&subjects[first.cases[0]].case, &first.path, numbers())
            .unwrap_or_else(|| ("row".into(), numbers().map(|number| number as f64).collect()));
        let knots = run.iter().zip(positions).map(|(row, position)| Knot { key: row.2, position });
        FittedTable { name: run[0].0.clone(), axis, knots: knots.collect() }
    };
    runs.filter(|run| run.len() >= 3).map(table).collect()
}

/// The name of the list beside the `values` that hold `item`, and its items of these `numbers`.
fn axis(
    case: &Case,
    item: &str,
    numbers: impl Iterator<Item = usize> + Clone,
) -> Option<(String, Vec<f64>)> {
    let table = item.rsplit_once(".values.")?.0;
    let Entry::Table(parts) = case.entry(table)? else { return None };
    parts.into_iter().filter(|part| part != "values").find_map(|part| {
        let positions = numbers.clone().map(|n| case.number(&format!("{table}.{part}.{n}")));
        let positions = positions.collect::<Option<_>>()?;
        Some((part, positions))
    })
}
