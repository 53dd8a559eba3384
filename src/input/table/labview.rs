//! LabVIEW measurement files (`.lvm`). Each segment is a zone, and by default all are joined.
//!
//! A segment is rows of tags, such as `Y_Unit_Label`, whose values stand above their channels; a row of names that
//! starts with `X_Value`; and the samples. With `X_Columns` set to `No`, the times follow from `X0` and `Delta_X`.

use std::collections::HashMap;
use std::ops::Range;

use super::heading::Heading;
use super::layout::{Layout, cell, filled_lines};
use super::number;
use super::part::{Part, unchosen};
use super::separator::Separator;
use crate::input::{InputError, Source};

const TIME: &str = "X_Value";

type Row = Vec<Range<usize>>;

struct Segment {
    headings: Vec<Heading>,
    /// The first time and the step, where every channel has the same.
    clock: Option<[f64; 2]>,
    is_in_time: bool,
    lines: Vec<Range<usize>>,
}

/// `None` if the text is in another format.
pub(super) fn read(source: &Source, part: &Part) -> Result<Option<Layout>, InputError> {
    let text = &source.text;
    let Some(rest) = text.trim_start().strip_prefix("LabVIEW Measurement") else { return Ok(None) };
    let separator = match rest.split_once("\nSeparator").and_then(|(_, tag)| tag.chars().next()) {
        Some(',') => Separator::Comma,
        Some(';') => Separator::Semicolon,
        _ => Separator::Tab,
    };
    let (segments, notes) = segments(source, separator);
    if segments.is_empty() {
        return Ok(None);
    }
    let names = vec![""; segments.len()];
    let chosen: Vec<_> = match part.zones.is_empty() {
        true => segments.iter().collect(),
        false => part.zones_among(&names)?.into_iter().map(|index| &segments[index]).collect(),
    };
    let headings = &chosen[0].headings;
    if chosen.iter().any(|segment| segment.headings != *headings) {
        return Err(unchosen("the segments differ in channels or units".into(), &names, "zone"));
    }
    let rows = || chosen.iter().flat_map(|segment| &segment.lines);
    let mut layout = Layout::with_room(rows().count(), headings.len())?;
    for line in rows() {
        let cells =
            separator.cells(text, line.clone()).chain(std::iter::repeat(line.end..line.end));
        layout.cells.extend(cells.take(layout.width).map(cell));
    }
    layout.headings = headings.clone();
    if layout.cells.iter().step_by(layout.width).all(|[start, end]| start == end) {
        layout.implied.extend(implied_times(&chosen).map(|times| (0, times)));
    }
    if chosen.iter().all(|segment| segment.is_in_time) && has_one_time(&layout, text) {
        layout.headings[0].alias = Some("time");
    }
    layout.notes = notes;
    Ok(Some(layout))
}

/// The segments, and the lines of free text.
fn segments(source: &Source, separator: Separator) -> (Vec<Segment>, Vec<Range<usize>>) {
    let text = &source.text;
    let (mut segments, mut notes) = (Vec::<Segment>::new(), Vec::new());
    let mut tags: HashMap<&str, Row> = HashMap::new();
    let mut in_header = true;
    for line in filled_lines(text) {
        let row: Row = separator.cells(text, line.clone()).collect();
        let tag = &text[row[0].clone()];
        in_header |= ["Channels", "Notes", "***Start_Special***"].contains(&tag)
            || tags.contains_key(tag)
            || tag.starts_with("Test_")
            || tag.starts_with("UUT_");
        match segments.last_mut() {
            _ if row.iter().all(Range::is_empty) => {}
            _ if tag == TIME => {
                segments.push(segment(text, &row, &tags));
                in_header = false;
            }
            Some(_) if tag == "***End_Special***" => in_header = false,
            Some(segment) if !in_header || number::parse(tag).is_some() => segment.lines.push(line),
            _ if tag.is_empty() => notes.push(line),
            _ => {
                if ["Notes", "Description"].contains(&tag) {
                    notes.push(line);
                }
                tags.insert(tag, row);
            }
        }
    }
    (segments, notes)
}

/// A segment with the row of `names`, under the `tags` so far.
fn segment(text: &str, names: &Row, tags: &HashMap<&str, Row>) -> Segment {
    let values = |tag: &str| -> Vec<&str> {
        let cells = tags.get(tag).into_iter().flatten().skip(1).map(|span| &text[span.clone()]);
        cells.filter(|value| !value.is_empty()).collect()
    };
    let common = |tag: &str| {
        let values = values(tag);
        values.first().copied().filter(|first| values.iter().all(|value| value == first))
    };
    let mut units = values("Y_Unit_Label").into_iter();
    let channels = names.iter().filter(|&name| ![TIME, "Comment"].contains(&&text[name.clone()]));
    // With a label for each channel their order is enough. Otherwise each stands above its own.
    let is_complete = units.len() == channels.count();
    let heading = |(column, name): (usize, &Range<usize>)| {
        let unit = match &text[name.clone()] {
            TIME => common("X_Unit_Label"),
            _ if is_complete => units.next(),
            _ => tags.get("Y_Unit_Label").and_then(|row| Some(&text[row.get(column)?.clone()])),
        };
        Heading::new(text, name.clone(), unit)
    };
    let [start, step] = ["X0", "Delta_X"].map(|tag| common(tag).and_then(number::parse));
    Segment {
        headings: names.iter().enumerate().map(heading).collect(),
        clock: start.zip(step).map(<[f64; 2]>::from),
        is_in_time: values("X_Dimension").iter().all(|dimension| *dimension == "Time"),
        lines: Vec::new(),
    }
}

fn implied_times(segments: &[&Segment]) -> Option<Vec<f64>> {
    let mut times = Vec::new();
    for segment in segments {
        let [start, step] = segment.clock?;
        times.extend((0..segment.lines.len()).map(|sample| start + step * sample as f64));
    }
    Some(times)
}

/// Whether the first column's times hold for every channel, though each may have a column of its own.
fn has_one_time(layout: &Layout, text: &str) -> bool {
    let written = |&[start, end]: &[u32; 2]| &text[start as usize..end as usize];
    let mut others = (1..layout.width).filter(|&column| layout.headings[column].text == TIME);
    others.all(|column| {
        layout.cells.chunks(layout.width).all(|row| written(&row[column]) == written(&row[0]))
    })
}
