//! A table of results in memory, under the names that its CSV file has.

use std::path::Path;

use super::columns::WALL;
use super::text::from_inert;
use crate::input::InputError;
use crate::solver::WallPoint;

/// The columns that hold text even where it looks like a number, or is empty.
const TEXT_COLUMNS: [&str; 5] = ["boundary", "formulation", "status", "reason", "warnings"];

/// Columns of equal length, named and ordered as in `history.csv`, `sweep.csv` and the other tables.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ResultTable(Vec<(String, ResultColumn)>);

/// The cells of one column.
#[derive(Clone, Debug, PartialEq)]
pub enum ResultColumn {
    /// An empty cell is NaN.
    Numbers(Vec<f64>),
    /// Names and remarks.
    Text(Vec<String>),
}

impl ResultTable {
    /// A row for each of `points`, with the wall quantities of `surface.csv`.
    pub fn of_wall(points: &[WallPoint]) -> Self {
        let columns = WALL.iter().map(|column| {
            (column.header(), ResultColumn::Numbers(points.iter().map(column.value).collect()))
        });
        Self(columns.collect())
    }

    /// Each column, with its name.
    pub fn columns(&self) -> impl Iterator<Item = (&str, &ResultColumn)> {
        self.0.iter().map(|(name, column)| (name.as_str(), column))
    }

    /// The column of this name, if there is one and it holds numbers.
    pub fn numbers(&self, name: &str) -> Option<&[f64]> {
        match self.columns().find(|column| column.0 == name)?.1 {
            ResultColumn::Numbers(numbers) => Some(numbers),
            ResultColumn::Text(_) => None,
        }
    }

    /// Reads `bytes`, which a run wrote at `path`. A last row that was cut short, as by `kill -9`, is left out.
    pub(crate) fn of_run(bytes: &[u8], path: &Path) -> Result<Self, InputError> {
        let whole = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
        let table = Self::parse(&bytes[..whole]).and_then(|table| match table.0.first() {
            Some((name, ResultColumn::Numbers(_))) if name == "time_s" => Ok(table),
            _ => Err("it does not begin with a column `time_s` of numbers".into()),
        });
        table.map_err(|fault| {
            InputError::new(format!("this is not the table that the run wrote: {fault}"))
                .in_file(path.display())
                .with_cure(
                    "if a spreadsheet has saved it, put it back as it was or run the case again",
                )
        })
    }

    /// Takes in a table that this process has written.
    pub(crate) fn from_own_csv(csv: &[u8]) -> Self {
        Self::parse(csv).expect("every row that is written fits its header")
    }

    fn parse(csv: &[u8]) -> Result<Self, String> {
        let mut reader = csv::Reader::from_reader(csv);
        let headers = reader.headers().map_err(|error| error.to_string())?.clone();
        let rows: Vec<_> =
            reader.records().collect::<Result<_, _>>().map_err(|error| error.to_string())?;
        let column = |(index, header): (usize, &str)| {
            let cells = || rows.iter().map(|row| &row[index]);
            let number =
                |cell: &str| if cell.is_empty() { Some(f64::NAN) } else { cell.parse().ok() };
            let column = match cells().map(number).collect() {
                Some(numbers) if !TEXT_COLUMNS.contains(&header) => ResultColumn::Numbers(numbers),
                _ => ResultColumn::Text(cells().map(|cell| from_inert(cell).to_owned()).collect()),
            };
            (from_inert(header).to_owned(), column)
        };
        Ok(Self(headers.iter().enumerate().map(column).collect()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_come_back_as_they_were_and_a_torn_row_is_left_out() {
        let read = |text: &str| ResultTable::of_run(text.as_bytes(), Path::new("probes.csv"));
        let table = read("time_s,\"'-1,5 mm_K\",boundary\n0,300,1\n1,,'=2\n2,3").unwrap();
        assert_eq!(table.numbers("time_s").unwrap(), [0.0, 1.0]);
        assert!(matches!(table.numbers("-1,5 mm_K"), Some([300.0, gone]) if gone.is_nan()));
        assert_eq!(table.0[2].1, ResultColumn::Text(vec!["1".into(), "=2".into()]));

        assert!(read("time_s;a_K\n0,5;300,5\n").unwrap_err().to_string().contains("spreadsheet"));
    }
}
