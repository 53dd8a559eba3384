//! Cutting a Tecplot file into its variables and its zones.

use std::ops::Range;

use crate::input::table::header;
use crate::input::table::layout::filled_lines;
use crate::input::table::number;
use crate::input::table::separator::Separator;

/// Records whose numbers are no data.
const DRAWINGS: [&str; 3] = ["TEXT", "GEOMETRY", "CUSTOMLABELS"];
const FILE_RECORDS: [&str; 4] = ["TITLE", "FILETYPE", "DATASETAUXDATA", "VARAUXDATA"];

#[derive(Default)]
pub(super) struct Records {
    pub(super) variables: Vec<Range<usize>>,
    pub(super) zones: Vec<Zone>,
    /// The lines that are neither variables nor data.
    pub(super) notes: Vec<Range<usize>>,
    pub(super) has_zone_record: bool,
}

#[derive(Default)]
pub(super) struct Zone {
    /// Its first line.
    pub(super) opening: Range<usize>,
    /// The text of its header.
    header: String,
    pub(super) lines: Vec<Range<usize>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Record {
    Variables,
    Zone,
    Other,
    Drawing,
}

impl Records {
    /// `None` if numbers come before any `VARIABLES` or `ZONE`, as they do in a plain table.
    pub(super) fn of(text: &str) -> Option<Self> {
        let (mut records, mut record) = (Self::default(), Record::Other);
        for span in filled_lines(text) {
            let line = text[span.clone()].trim_start();
            let is_data = is_data(line);
            let word = line.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or("");
            let is = |keyword: &&str| word.eq_ignore_ascii_case(keyword);
            let assigned = line[word.len()..].trim_start().strip_prefix('=');
            let mut rest = span.clone();
            if line.starts_with('#') {
                records.notes.push(span);
                continue;
            } else if let Some(names) = assigned.filter(|_| is(&"VARIABLES")) {
                rest.start = span.end - names.len();
                record = Record::Variables;
            } else if is(&"ZONE") && (line.len() == word.len() || line.contains(['=', '"'])) {
                records.zones.push(Zone { opening: span.clone(), ..Zone::default() });
                (record, records.has_zone_record) = (Record::Zone, true);
            } else if DRAWINGS.iter().any(is) && line.contains(['=', '"']) {
                record = Record::Drawing;
            } else if FILE_RECORDS.iter().any(is) && line.contains('=') {
                record = Record::Other;
            } else if is_data && record != Record::Drawing {
                if records.zones.is_empty() {
                    records.variables.first()?;
                    records.zones.push(Zone { opening: span.clone(), ..Zone::default() });
                }
                record = Record::Zone;
            }
            match (record, records.zones.last_mut()) {
                (Record::Variables, _) => records.variables.extend(names(text, rest)),
                (Record::Zone, Some(zone)) if is_data || !zone.lines.is_empty() => {
                    zone.lines.push(
                        span.start..span.end - line.find('#').map_or(0, |at| line.len() - at),
                    );
                }
                (Record::Zone, Some(zone)) => {
                    zone.header += &format!("{line} ");
                    records.notes.push(span);
                }
                _ => records.notes.push(span),
            }
        }
        Some(records)
    }
}

fn is_data(line: &str) -> bool {
    let first = line.split([' ', '\t', ',', '*']).next().unwrap_or(line);
    number::parse(first).is_some() || first.starts_with(|c: char| c.is_ascii_digit())
}

/// The names on one line of `VARIABLES`: in quotes, or else between commas or spaces.
fn names(text: &str, line: Range<usize>) -> Vec<Range<usize>> {
    let written = &text[line.clone()];
    let quote = if written.trim_start().starts_with('\'') { '\'' } else { '"' };
    let mut names = Vec::new();
    let mut start = line.start;
    for (index, piece) in written.split(quote).enumerate() {
        let span = start..start + piece.len();
        start = span.end + 1;
        if index % 2 == 1 {
            names.push(span);
        } else if piece.contains(',') {
            names.extend(Separator::Comma.cells(text, span).filter(|name| !name.is_empty()));
        } else {
            names.extend(header::join_units(
                text,
                &Separator::Spaces.cells(text, span).collect::<Vec<_>>(),
            ));
        }
    }
    names
}

impl Zone {
    /// The value that the header gives to one of `keys`, without its quotes or round brackets.
    pub(super) fn value(&self, keys: &[&str]) -> Option<&str> {
        let mut rest = self.header.as_str();
        while let Some((before, after)) = rest.split_once('=') {
            let after = after.trim_start();
            let (value, following) = match after.chars().next()? {
                quote @ ('"' | '\'') => after[1..].split_once(quote)?,
                '(' => after[1..].split_once(')')?,
                _ => after.split_once([' ', '\t', ','])?,
            };
            let mut words = before.split([' ', '\t', ',']).filter(|word| !word.is_empty()).rev();
            let key = words.next().unwrap_or("");
            let is_auxiliary =
                words.next().is_some_and(|word| word.eq_ignore_ascii_case("AUXDATA"));
            if !is_auxiliary && keys.iter().any(|wanted| wanted.eq_ignore_ascii_case(key)) {
                return Some(value.trim());
            }
            rest = following;
        }
        None
    }

    /// What a list such as `[1-2, 4]=1, [3]=2` under `key` gives to a `variable`, counted from 1. It may be empty.
    pub(super) fn listed(&self, key: &str, variable: usize) -> Option<&str> {
        let holds = |item: &str| {
            let (first, last) = item.split_once('-').unwrap_or((item, item));
            let [first, last] = [first, last].map(|end| end.trim().parse().unwrap_or(0));
            (first..=last).contains(&variable)
        };
        let list = self.value(&[key])?;
        if !list.contains('[') {
            // The older form has a word for each variable.
            return list.split([' ', ',']).filter(|word| !word.is_empty()).nth(variable - 1);
        }
        let mut groups = list.split('[').filter_map(|group| group.split_once(']'));
        let (_, value) = groups.find(|(set, _)| set.split(',').any(holds))?;
        Some(value.trim_matches([' ', '\t', '=', ',']))
    }
}
