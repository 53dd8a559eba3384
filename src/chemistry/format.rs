//! Writing a B′ table as CSV, for CHyPS or for PATO.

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

/// `value` to ten digits as C's `%.9E` prints it, such as `-2.680959674E+06`; 0 if below 1e-99.
///
/// Rust's own formatting has no two-digit exponent, and takes longer than solving for the value.
pub(super) fn scientific(value: f64, text: &mut [u8; 16]) -> &[u8] {
    const DECIMALS: i32 = 9;
    let size = if value.abs() < 1e-99 { 0.0 } else { value.abs().min(9.999_999_999e99) };
    let mut exponent = if size > 0.0 { (size.log10() + 100.0) as i32 - 100 } else { 0 };
    let mut digits = (size * 10.0_f64.powi(DECIMALS - exponent) + 0.5) as u64;
    if digits >= 10_u64.pow(DECIMALS as u32 + 1) {
        (digits, exponent) = (digits / 10, exponent + 1);
    }
    *text = *b"-0.000000000E+00";
    for place in (3..12).rev().chain([1]) {
        text[place] += (digits % 10) as u8;
        digits /= 10;
    }
    text[13] = if exponent < 0 { b'-' } else { b'+' };
    text[14] += (exponent.unsigned_abs() / 10) as u8;
    text[15] += (exponent.unsigned_abs() % 10) as u8;
    &text[usize::from(value > 0.0 || size == 0.0)..]
}

impl TableFormat {
    /// Writes the rows with pressure varying slowest and temperature fastest.
    pub fn write(self, grid: &BprimeGrid, out: &mut dyn Write) -> io::Result<()> {
        self.write_header(grid, out)?;
        let pressures =
            self.labels(&grid.axes.pressures, if self == Self::Chyps { 1e5 } else { 1.0 });
        let bprime_gs = self.labels(&grid.axes.bprime_gs, 1.0);
        let temperatures = self.labels(&grid.axes.temperatures, 1.0);
        let mut block = Vec::new();
        for (i, p) in &pressures {
            for (j, bg) in &bprime_gs {
                block.clear();
                for (k, t) in &temperatures {
                    self.push_row([p, bg, t], grid.row(*i, *j, *k), &mut block);
                }
                if self != Self::Csv {
                    block.push(b'\n');
                }
                out.write_all(&block)?;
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
    fn labels(self, axis: &[f64], unit: f64) -> Vec<(usize, Vec<u8>)> {
        let label = |value: &f64| match self {
            Self::Csv => value.to_string().into_bytes(),
            Self::Chyps | Self::Pato => scientific(value / unit, &mut [0; 16]).to_vec(),
        };
        let labels = axis.iter().map(label).enumerate();
        if self == Self::Pato { labels.rev().collect() } else { labels.collect() }
    }

    fn push_row(self, [p, bg, t]: [&[u8]; 3], row: &[f64], block: &mut Vec<u8>) {
        let [first, second] = &mut [[0; 16]; 2];
        let bc = scientific(row[0], first);
        let (cells, separator): (_, &[u8]) = match self {
            Self::Csv => ([bg, t, bc, scientific(row[1], second)], b","),
            Self::Chyps => ([bg, t, bc, scientific(row[1] / 1e3, second)], b"  "),
            Self::Pato => ([bg, bc, t, scientific(row[1], second)], b"  "),
        };
        block.extend_from_slice(p);
        let mut push = |cell: &[u8]| {
            block.extend_from_slice(separator);
            block.extend_from_slice(cell);
        };
        cells.into_iter().for_each(&mut push);
        row[2..].iter().for_each(|&fraction| push(scientific(fraction, first)));
        block.push(b'\n');
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::input::damage;

    fn text(value: f64) -> String {
        String::from_utf8_lossy(scientific(value, &mut [0; 16])).into()
    }

    #[test]
    fn numbers_look_as_c_prints_them() {
        assert_eq!(text(-2_680_959.673_9), "-2.680959674E+06");
        assert_eq!(text(0.099_999_999_999), "1.000000000E-01");
        assert_eq!(text(1000.0), "1.000000000E+03");
        assert_eq!([0.0, -0.0, -1e-300].map(text), ["0.000000000E+00"; 3]);
    }

    proptest! {
        #![proptest_config(damage::config())]

        #[test]
        fn a_number_keeps_ten_digits(
            mantissa in prop_oneof![-10.0..10.0, Just(1.0), Just(1.0 - 1e-15)],
            exponent in -90..90,
        ) {
            let value = mantissa * 10.0_f64.powi(exponent);
            prop_assert_eq!(text(value).parse::<f64>(), format!("{value:.9e}").parse());
        }
    }
}
