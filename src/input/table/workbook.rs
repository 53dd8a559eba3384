//! A range of a workbook's sheet, as lines of cells between tabs. Each row keeps its number as its line's.

use std::io::Cursor;
use std::ops::Range;

use calamine::{Data, Reader, Sheets};

use super::number::DoubtfulMarks;
use super::part::{Choice, Part, unchosen};
use crate::input::limits::{self, MAX_TABLE_ROWS, MAX_TEXT_BYTES};
use crate::input::{InputError, Source};

/// Rows above a range that are searched for units, in case it leaves out the header.
const ROWS_ABOVE: usize = 5;
/// A cell that holds a number is written with a point. Only one that holds text can have a comma.
pub(super) const DOUBTFUL_MARKS: DoubtfulMarks = DoubtfulMarks { point: false, comma: true };

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;
type Cells = calamine::Range<Data>;

pub(super) struct Sheet {
    pub(super) source: Source,
    /// The lines above the range.
    pub(super) above: Vec<Range<usize>>,
    /// Where the range starts in the text.
    pub(super) start: usize,
    pub(super) first_column: usize,
}

/// `.xlsx` and `.ods` are zip archives, and `.xls` is a compound file.
pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

pub(super) fn read(file: &str, bytes: &[u8], part: &Part) -> Result<Sheet, InputError> {
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(|_| {
        InputError::new(
            "the file is no .xlsx, .xls or .ods workbook, or is damaged or has a password",
        )
        .with_cure("save it again as .xlsx with no password, or as CSV")
    })?;
    let (name, cells) = choose_sheet(&mut workbook, part.sheet.as_ref())?;
    let (Some((top, left)), Some((bottom, right))) = (cells.start(), cells.end()) else {
        return Err(InputError::new(format!("the sheet `{name}` is empty"))
            .with_cure("choose another with `sheet`"));
    };
    let filled = [top as usize..bottom as usize + 1, left as usize..right as usize + 1];
    limits::check(filled[0].end as f64, MAX_TABLE_ROWS, "rows")?;
    let [rows, columns] = match &part.range {
        Some(range) => area(range, filled)?,
        None => filled,
    };
    let first_row = rows.start.saturating_sub(ROWS_ABOVE);
    let (mut text, mut above) = ("\n".repeat(first_row), Vec::new());
    for row in first_row..rows.end {
        let cell = |column| cells.get_value((row as u32, column as u32)).map(written);
        let line: Vec<_> = columns.clone().map(|column| cell(column).unwrap_or_default()).collect();
        let start = text.len();
        text += &line.join("\t");
        if row < rows.start {
            above.push(start..text.len());
        }
        text.push('\n');
        limits::check(text.len() as f64, MAX_TEXT_BYTES as usize, "bytes in the sheet")?;
    }
    let start = above.last().map_or(0, |line| line.end + 1);
    let source = Source { name: format!("{file}[{name}]"), text };
    Ok(Sheet { source, above, start, first_column: columns.start })
}

/// The chosen sheet, or else the only one that holds anything.
fn choose_sheet(
    workbook: &mut Workbook<'_>,
    choice: Option<&Choice>,
) -> Result<(String, Cells), InputError> {
    let owned = workbook.sheet_names();
    let names: Vec<_> = owned.iter().map(String::as_str).collect();
    let mut open = |name: &str| match workbook.worksheet_range(name) {
        Ok(cells) => Ok((name.to_owned(), cells)),
        Err(error) => Err(InputError::new(format!("cannot read the sheet `{name}`: {error}"))),
    };
    if let Some(choice) = choice {
        return open(names[choice.among(&names, "sheet")?]);
    }
    let sheets = names.iter().map(|name| open(name));
    let mut filled =
        sheets.filter(|sheet| !sheet.as_ref().is_ok_and(|(_, cells)| cells.is_empty()));
    match (filled.next(), filled.next()) {
        (Some(sheet), None) => sheet,
        (None, _) => Err(InputError::new("the workbook is empty")),
        _ => Err(unchosen(format!("the workbook has {} sheets", names.len()), &names, "sheet")),
    }
}

/// The rows and the columns of `range`, up to the end of those that are `filled`. Either may be left open.
fn area(range: &str, filled: [Range<usize>; 2]) -> Result<[Range<usize>; 2], InputError> {
    let corners = range.split_once(':').and_then(|(from, to)| corner(from).zip(corner(to)));
    let Some((from, to)) = corners else {
        return Err(InputError::new(format!("`{range}` is not a range of cells")).with_cure(
            "write `range` as \"B3:F40\", \"B3:F\" or \"B:F\", and the sheet as `sheet`",
        ));
    };
    let area = [0, 1].map(|axis| {
        let Range { start, end } = filled[axis];
        from[axis].unwrap_or(start)..to[axis].map_or(end, |last| end.min(last + 1))
    });
    if area.iter().any(Range::is_empty) {
        let [rows, columns] = filled;
        let first = address(columns.start, rows.start + 1);
        let last = address(columns.end - 1, rows.end);
        return Err(InputError::new(format!("the range {range} holds nothing")).with_cure(
            format!("give a `range` within {first}:{last}, from top left to bottom right"),
        ));
    }
    Ok(area)
}

/// The indices of the row and the column of `B3`, `$B$3`, `B` or `3`.
fn corner(text: &str) -> Option<[Option<usize>; 2]> {
    let text = text.trim().replace('$', "").to_ascii_uppercase();
    let digits = text.trim_start_matches(|letter: char| letter.is_ascii_uppercase());
    let letters = &text[..text.len() - digits.len()];
    if text.is_empty() || letters.len() > 3 {
        return None;
    }
    let row = match digits {
        "" => None,
        _ => Some(digits.parse::<u32>().ok()?.checked_sub(1)? as usize),
    };
    let column = letters.bytes().fold(0, |sum, letter| 26 * sum + usize::from(letter - b'A') + 1);
    Some([row, column.checked_sub(1)])
}

/// Such as `C7`, for the index of a `column` and the number of a `row`.
pub(super) fn address(column: usize, row: usize) -> String {
    let places = std::iter::successors(Some(column), |rest| (rest / 26).checked_sub(1));
    let letters: Vec<_> = places.map(|place| char::from(b'A' + (place % 26) as u8)).collect();
    format!("{}{row}", letters.iter().rev().collect::<String>())
}

fn written(cell: &Data) -> String {
    match cell {
        Data::Float(number) if *number != 0.0 && !(1e-4..1e9).contains(&number.abs()) => {
            format!("{number:e}")
        }
        Data::Bool(flag) => u8::from(*flag).to_string(),
        Data::DateTime(time) => {
            let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{milli:03}")
        }
        Data::String(text) => {
            let text = text.replace(char::is_control, " ").replace('"', "'");
            // In quotes, nothing in it starts a comment.
            let has_marker = ["#", "//", "/*"].iter().any(|marker| text.find(marker) > Some(0));
            if has_marker { format!("\"{text}\"") } else { text }
        }
        other => other.to_string(),
    }
}

/// Puts `range` before the other cures of an error in a sheet, which often holds more than the table.
pub(super) fn offer_range(error: InputError) -> InputError {
    let other = error.cure().map(|cure| format!("; or {cure}")).unwrap_or_default();
    error.with_cure(format!("give a `range` that holds only the table{other}"))
}
