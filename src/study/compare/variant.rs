//! The ways in which a comparison runs each case: `--variant film,pores.gas=transported`.

use std::ops::Range;

use super::FORMULATIONS;
use crate::case::Overrides;
use crate::input::InputError;
use crate::surface::Formulation;

const FLAG: &str = "--variant";
/// The word for the case as it is.
const UNCHANGED: &str = "unchanged";
/// Words that stand for a value of `pores.gas`.
const PORE_GASES: [&str; 2] = ["fixed", "transported"];
/// In characters. A name is a folder, a part of column headers, and an entry in legends.
const LONGEST_NAME: usize = 48;

/// Some changes to a case, under a name.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Variant {
    /// Holds only letters, digits and `-_.+`.
    pub(super) name: String,
    pub(super) formulation: Option<Formulation>,
    /// Each `KEY=VALUE`.
    assignments: Vec<String>,
}

impl Variant {
    /// The variants that these arguments describe; without any, the extended and the classical wall.
    pub fn list(arguments: &[String]) -> Result<Vec<Self>, InputError> {
        match arguments {
            [] => Ok(Self::of_the_paper()),
            [only] => Err(InputError::new("one variant has nothing to be compared with")
                .in_argument(FLAG, only, 0..only.len())
                .with_cure(format!("add another, such as `{FLAG} {UNCHANGED}`"))),
            _ => arguments.iter().map(|text| Self::parse(text)).collect(),
        }
    }

    pub(super) fn of_the_paper() -> Vec<Self> {
        let wall = |(formulation, name): (Formulation, &str)| Self {
            name: name.into(),
            formulation: Some(formulation),
            assignments: Vec::new(),
        };
        FORMULATIONS.map(wall).into()
    }

    /// The changes that all variants share, and then this one's.
    pub(super) fn after(&self, shared: &Overrides) -> Overrides {
        let all =
            self.assignments.iter().fold(shared.clone(), |all, text| all.argument(FLAG, text));
        self.formulation.into_iter().fold(all, Overrides::formulation)
    }

    /// Reads changes between commas. Each is a `KEY=VALUE`, one of the [`words`], or `name=NAME`.
    fn parse(text: &str) -> Result<Self, InputError> {
        let (mut variant, mut labels, mut given_name) = (Self::default(), Vec::new(), None);
        for span in changes(text) {
            let refuse =
                |message: &str| InputError::new(message).in_argument(FLAG, text, span.clone());
            let change = text[span.clone()].trim();
            let (key, value) = change.split_once('=').unwrap_or(("", change));
            let (key, value) = (key.trim(), value.trim());
            let word = value.trim_matches(['"', '\'']);
            let wall =
                Formulation::NAMED.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
            match (key, wall) {
                ("name", _) if word.is_empty() || word != file_name(word) => {
                    return Err(refuse("this cannot name a variant's folder").with_cure(format!(
                        "use up to {LONGEST_NAME} letters and digits, with `-`, `_`, `.` or `+` between them"
                    )));
                }
                ("name", _) => given_name = Some(word.to_owned()),
                ("" | "formulation", Some(_)) if variant.formulation.is_some() => {
                    return Err(refuse("this variant has a formulation already")
                        .with_cure(format!("give each variant its own `{FLAG}`")));
                }
                ("" | "formulation", Some((_, wall))) => variant.formulation = Some(wall),
                ("", _) if word == UNCHANGED => {}
                ("", _) if PORE_GASES.contains(&word) => {
                    variant.assignments.push(format!("pores.gas={word}"))
                }
                ("" | "formulation", _) => {
                    let error = refuse("this is neither KEY=VALUE nor a word that stands for one");
                    return Err(error.suggest(word, words()));
                }
                _ => variant.assignments.push(change.into()),
            }
            labels.push(if is_word(word) { word.to_lowercase() } else { label(key, word) });
        }
        variant.name = given_name.unwrap_or_else(|| file_name(&labels.join("-")));
        Ok(variant)
    }
}

/// The changes that need no key.
fn words() -> impl Iterator<Item = &'static str> {
    Formulation::NAMED.map(|(name, _)| name).into_iter().chain(PORE_GASES).chain([UNCHANGED])
}

fn is_word(text: &str) -> bool {
    words().any(|word| word.eq_ignore_ascii_case(text))
}

/// Where each change lies in a variant's `text`. A comma within brackets or quotes belongs to a
/// value, and so does one in a gas such as `CO2:0.96,N2:0.04`.
fn changes(text: &str) -> Vec<Range<usize>> {
    let (mut spans, mut start, mut depth, mut quote) = (Vec::new(), 0, 0_usize, None);
    for (at, character) in text.char_indices() {
        match character {
            _ if quote == Some(character) => quote = None,
            _ if quote.is_some() => {}
            '"' | '\'' => quote = Some(character),
            '[' | '{' | '(' => depth += 1,
            ']' | '}' | ')' => depth = depth.saturating_sub(1),
            ',' if depth == 0 && text[at + 1..].matches([',', '=', ':']).next() != Some(":") => {
                spans.push(start..at);
                start = at + 1;
            }
            _ => {}
        }
    }
    spans.push(start..text.len());
    spans
}

/// The last telling part of a dotted `key`, and its `value`: `alpha-0.5`.
fn label(key: &str, value: &str) -> String {
    let is_telling =
        |part: &&str| !["scale", "value"].contains(part) && part.parse::<usize>().is_err();
    format!("{}-{value}", key.rsplit('.').find(is_telling).unwrap_or(key))
}

/// `text` with a `-` for each run of characters that a folder's name had better not hold.
fn file_name(text: &str) -> String {
    let parts = text.split(|c: char| !(c.is_alphanumeric() || "-_.+".contains(c)));
    let joined = parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join("-");
    let short: String = joined.chars().take(LONGEST_NAME).collect();
    match short.trim_matches(|c: char| !c.is_alphanumeric()) {
        "" => "variant".into(),
        name => name.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_variant_is_named_after_its_changes_and_a_value_keeps_its_commas() {
        for (text, name, assignments) in [
            ("Film", "film", &[][..]),
            ("unchanged", "unchanged", &[]),
            ("film, transported", "film-transported", &["pores.gas=transported"]),
            ("formulation=film,pores.gas='fixed'", "film-fixed", &["pores.gas='fixed'"]),
            ("a.k.scale=1.5,b.1=-2", "k-1.5-b--2", &["a.k.scale=1.5", "b.1=-2"]),
            ("w.gas=CO2:0.9,N2:0.1,name=Mars", "Mars", &["w.gas=CO2:0.9,N2:0.1"]),
            (
                "p={ t = [0, 1], v = 'a,b' },q=2",
                "p--t-0-1-v-a-b--q-2",
                &["p={ t = [0, 1], v = 'a,b' }", "q=2"],
            ),
            ("file=../../x.csv", "file-..-..-x.csv", &["file=../../x.csv"]),
        ] {
            let variant = Variant::parse(text).unwrap();
            assert_eq!(
                (variant.name.as_str(), &variant.assignments[..]),
                (name, &assignments.iter().map(|&text| text.to_owned()).collect::<Vec<_>>()[..])
            );
        }
    }

    #[test]
    fn a_faulty_variant_is_refused_with_its_cause() {
        for (text, cause) in [
            ("flim", "film"),
            ("", "KEY=VALUE"),
            ("parameters.alpha=1,2", "KEY=VALUE"),
            ("film,classical", "its own `--variant`"),
            ("film,name=../up", "cannot name"),
        ] {
            let message = Variant::parse(text).unwrap_err().to_string();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }
}
