//! Writing a B′ table as CSV, for CHyPS or for PATO.

use std::fmt;
use std::io::{self, Write};

use super::grid::BprimeGrid;

/// The layout of a B′ table's file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TableFormat {
    /// p [Pa], B′g, T [K], B′c, h_w [J/kg] and any mole fractions; every axis rising.
    Csv,
    /// p [bar], B′g, T [K], B′c, h_w [kJ/kg]; every axis rising, with an empty line after each B′g.
    Chyps,
    /// p [Pa], B′g, B′c, T [K], h_w [J/kg]; every axis falling, with an empty line after each B′g.
    Pato,
}

/// A number with so many decimals and a signed exponent of two digits, as C and Fortran print it.
pub(super) struct Scientific(pub f64, pub usize);

impl fmt::Display for Scientific {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = format!("{:.*e}", self.1, self.0);
        let Some((mantissa, exponent)) = text.split_once('e') else { return f.write_str(&text) };
        let (sign, digits) =
            exponent.strip_prefix('-').map_or(("E+", exponent), |digits| ("E-", digits));
        let padding = if digits.len() < 2 { "0" } else { "" };
        [mantissa, sign, padding, digits].into_iter().try_for_each(|part| f.write_str(part))
    }
}

impl TableFormat {
    /// Writes the rows with pressure varying slowest and temperature fastest.
    pub fn write(self, grid: &BprimeGrid, out: &mut dyn Write) -> io::Result<()> {
        self.write_header(grid, out)?;
        let pressures =
            self.labels(&grid.axes.pressures, if self == Self::Chyps { 1e5 } else { 1.0 });
        let bprime_gs = self.labels(&grid.axes.bprime_gs, 1.0);
        let temperatures = self.labels(&grid.axes.temperatures, 1.0);
        for (i, p) in &pressures {
            for (j, bg) in &bprime_gs {
                for (k, t) in &temperatures {
                    self.write_row([p, bg, t], grid.row(*i, *j, *k), out)?;
                }
                if self != Self::Csv {
                    writeln!(out)?;
                }
            }
        }
        Ok(())
    }

    fn write_header(self, grid: &BprimeGrid, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Csv => {
                let fixed = ["p_Pa", "bg", "T_K", "bc", "hw_J_kg"].map(String::from);
                let fractions = grid.species.iter().map(|name| format!("x_{name}"));
                // A name such as `C2H2,acetylene` needs quotes.
                let mut header = csv::Writer::from_writer(out);
                header.write_record(fixed.into_iter().chain(fractions))?;
                header.flush()
            }
            Self::Chyps => writeln!(out, "// P (bar) Bg T (K) Bc Hw(kJ/kg)"),
            Self::Pato => writeln!(out, "// p (Pa)  B'g (-)  B'c (-)  T (K)  h_w (J/kg)"),
        }
    }

    /// The places on an axis in the order of the file, each with its value as text.
    fn labels(self, axis: &[f64], unit: f64) -> Vec<(usize, String)> {
        let label = |value: &f64| match self {
            Self::Csv => value.to_string(),
            Self::Chyps | Self::Pato => Scientific(value / unit, 10).to_string(),
        };
        let labels = axis.iter().map(label).enumerate();
        if self == Self::Pato { labels.rev().collect() } else { labels.collect() }
    }

    fn write_row(self, [p, bg, t]: [&str; 3], row: &[f64], out: &mut dyn Write) -> io::Result<()> {
        let (bc, hw) = (Scientific(row[0], 10), row[1]);
        match self {
            Self::Csv => {
                write!(out, "{p},{bg},{t}")?;
                row.iter().try_for_each(|value| write!(out, ",{value:.8e}"))?;
                writeln!(out)
            }
            Self::Chyps => writeln!(out, "{p}  {bg}  {t}  {bc}  {}", Scientific(hw / 1e3, 10)),
            Self::Pato => writeln!(out, "{p}  {bg}  {bc}  {t}  {}", Scientific(hw, 10)),
        }
    }
}
