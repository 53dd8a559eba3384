//! The XY plot files of Ansys Fluent. Each curve is a zone.
//!
//! ```text
//! (title "Static Pressure")
//! (labels "Position" "Static Pressure")
//!
//! ((xy/key/label "wall")
//! 0     30000
//! 0.01  3000
//! )
//! ```

use std::ops::Range;

use super::heading::Heading;
use super::layout::{Cell, Layout, cell, filled_lines};
use super::part::Part;
use super::separator::Separator;
use crate::input::{InputError, Source};

const CURVE: &str = "((xy/key/label";

struct Curve<'a> {
    name: &'a str,
    opening: Range<usize>,
    cells: Vec<Cell>,
}

/// `None` if the text is in another format.
pub(super) fn read(source: &Source, part: &Part) -> Result<Option<Layout>, InputError> {
    let text = &source.text;
    if !text.lines().any(|line| line.trim_start().starts_with(CURVE)) {
        return Ok(None);
    }
    let (mut curves, mut headings, mut notes) = (Vec::<Curve<'_>>::new(), Vec::new(), Vec::new());
    let mut is_open = false;
    for span in filled_lines(text) {
        let line = text[span.clone()].trim_start();
        match curves.last_mut().filter(|_| is_open) {
            Some(_) if line == ")" => is_open = false,
            Some(curve) if !line.starts_with(['(', '#']) => {
                curve.cells.extend(point(source, span)?)
            }
            _ if line.starts_with(CURVE) => {
                let name = line.split('"').nth(1).unwrap_or("");
                curves.push(Curve { name, opening: span, cells: Vec::new() });
                is_open = true;
            }
            _ if line.starts_with("(labels") && headings.is_empty() => {
                let inside = span.start..span.end - usize::from(line.ends_with(')'));
                let labels = Separator::Spaces.cells(text, inside).skip(1);
                headings = labels.map(|label| Heading::new(text, label, None)).collect();
            }
            None if line.starts_with(|first: char| first.is_ascii_digit() || first == '-') => {
                let error = source.error(span, "this row is in no curve");
                return Err(error.with_cure("move it above the `)` that ends its curve"));
            }
            _ => notes.push(span),
        }
    }
    let chosen = part.zones_among(&curves.iter().map(|curve| curve.name).collect::<Vec<_>>())?;
    let chosen = || chosen.iter().map(|&index| &curves[index]);
    let mut layout = Layout::with_room(chosen().map(|curve| curve.cells.len() / 2).sum(), 2)?;
    layout.cells.extend(chosen().flat_map(|curve| &curve.cells));
    notes.extend(chosen().map(|curve| curve.opening.clone()));
    if headings.len() == 2 {
        layout.headings = headings;
    } else {
        notes.extend(headings.into_iter().map(|heading| heading.span));
    }
    layout.notes = notes;
    layout.settle_marks(text, false);
    Ok(Some(layout))
}

fn point(source: &Source, line: Range<usize>) -> Result<[Cell; 2], InputError> {
    let cells: Vec<_> = Separator::Spaces.cells(&source.text, line.clone()).map(cell).collect();
    cells.try_into().map_err(|_| {
        source.error(line, "this row is not two numbers").with_cure("complete or remove the row")
    })
}
