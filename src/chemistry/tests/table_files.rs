//! Tables written to files and read back, as they were saved and as people change them.

use proptest::prelude::*;

use super::{assert_derivatives_are_exact, seeded, tacot_in};
use crate::chemistry::{BPRIME_COLUMNS, BprimeGrid, BprimeTable, GridAxes, TableFormat};
use crate::input::{InputError, Table, damage};

const FORMATS: [(TableFormat, &str); 3] = [
    (TableFormat::Csv, "table.csv"),
    (TableFormat::Chyps, "table.bpt"),
    (TableFormat::Pato, "bPrime"),
];

fn axes() -> GridAxes {
    GridAxes {
        pressures: vec![1e3, 5e4],
        bprime_gs: vec![0.0, 0.1, 2.0],
        temperatures: vec![300.0, 1500.0, 1900.0, 3000.0],
    }
}

fn text(format: TableFormat, axes: GridAxes) -> String {
    let mut bytes = Vec::new();
    format
        .write(
            &BprimeGrid::solve(&tacot_in("air"), Default::default(), axes, 1e3, false).unwrap(),
            &mut bytes,
        )
        .unwrap();
    String::from_utf8(bytes).unwrap()
}

fn read(name: &str, bytes: impl AsRef<[u8]>) -> Result<BprimeTable, InputError> {
    BprimeTable::from_table(&Table::open(name, bytes.as_ref(), &Default::default())?, [None; 5])
}

/// The table gives the direct solve at its nodes, and in both aspiration regimes, of which it has no rows.
fn assert_is_tacot(table: &BprimeTable) {
    let chemistry = tacot_in("air");
    for pressure in axes().pressures {
        for bprime_g in axes().bprime_gs.into_iter().chain([-0.05, -3.0]) {
            for temperature in axes().temperatures {
                let exact = chemistry.solve(pressure, bprime_g, temperature).unwrap();
                let found = table.lookup(pressure, bprime_g, temperature);
                assert!(
                    (found.bprime_c - exact.bprime_c).abs() < 1e-7,
                    "{found:?} against {exact:?}"
                );
                assert!((found.wall_enthalpy - exact.wall_enthalpy).abs() < 0.1);
                assert_eq!(found.regime, exact.regime);
            }
        }
    }
}

#[test]
fn each_format_reads_back_with_its_rows_in_any_order() {
    for (format, name) in FORMATS {
        let text = text(format, axes());
        assert_is_tacot(&read(name, &text).unwrap());
        let mut lines: Vec<_> = text.lines().collect();
        lines[1..].sort_by_key(|line| crc32fast::hash(line.as_bytes()));
        lines.push(lines[1]);
        assert_is_tacot(&read("shuffled.txt", lines.join("\r\n")).unwrap());
    }
}

#[test]
fn without_a_header_the_format_must_show_or_the_columns_be_given() {
    let [csv, chyps, pato] =
        FORMATS.map(|(format, _)| text(format, axes()).split_once('\n').unwrap().1.to_owned());
    assert_is_tacot(&read("table.bpt", &chyps).unwrap());
    assert_is_tacot(&read("bPrime", pato).unwrap());
    assert!(read("table.txt", chyps).unwrap_err().to_string().contains("with their units"));
    let table = Table::open("table.csv", csv.as_bytes(), &Default::default()).unwrap();
    let columns = [1, 2, 3, 4, 5].map(|n| table.numbered(n, BPRIME_COLUMNS[n - 1].quantity).ok());
    assert_is_tacot(&BprimeTable::from_table(&table, columns).unwrap());
}

#[test]
fn a_bprime_g_that_misses_zero_by_round_off_is_zero() {
    let bprime_gs = vec![-1.0, -3.6e-14, 0.1, 2.0];
    assert_is_tacot(
        &read("table.bpt", text(TableFormat::Chyps, GridAxes { bprime_gs, ..axes() })).unwrap(),
    );
}

#[test]
fn between_rows_the_table_is_linear_and_beyond_them_it_holds() {
    let table = read("t.csv", "p_Pa,bg,T_K,bc,hw_J_kg\n100,0,1000,0,0\n100,0,2000,1,4e6\n10000,0,1000,0,2e6\n10000,0,2000,1,6e6").unwrap();
    let middle = table.wall_gas(1500.0, 1000.0, 0.0);
    assert!(
        (middle.char_fraction[0] - 0.25).abs() < 1e-12 && (middle.enthalpy[0] - 3e6).abs() < 1e-6
    );
    assert_eq!(table.wall_gas(2500.0, 1e6, 0.5).enthalpy, [6e6, 0.0, 0.0]);
    assert_eq!(table.wall_gas(500.0, 0.0, 0.0).enthalpy, [0.0; 3]);
    assert_eq!((table.range().pressure, table.range().bprime_g_max), ([100.0, 1e4], 0.0));
    assert_eq!(table.sublimation_temperature(1000.0), None);
}

/// As PATO writes them: falling, and spaced in B′c, with two rows at one printed temperature.
const OWN_TEMPERATURES: &str = "// p (Pa)  B'g (-)  B'c (-)  T (K)  h_g (J/kg)
10000 3 0 300 -3e6
10000 3 96 3300 3e6
10000 1 0 300 -2e6
10000 1 98 3400 4.2e6
10000 0 0 300 0
10000 0 1 2300 2e6
10000 0 49 3500 8e6
10000 0 99 3500 9e6
100 1 0 300 -2e6
100 1 98 2900 3.2e6
100 0 0 300 0
100 0 99 3000 5.4e6
";

#[test]
fn each_block_may_have_its_own_temperatures_and_each_pressure_its_own_bprime_g() {
    let table = read("bPrime", OWN_TEMPERATURES).unwrap();
    for (pressure, bprime_g, temperature, enthalpy) in [
        (1e4, 0.0, 1300.0, 1e6),
        (1e2, 0.0, 1300.0, 2e6),
        (1e3, 0.0, 1300.0, 1.5e6),
        (1e4, 3.0, 1300.0, -1e6),
        (1e2, 3.0, 1300.0, 0.0),
        (1e4, 0.0, 3500.0, 9e6),
    ] {
        let found = table.lookup(pressure, bprime_g, temperature).wall_enthalpy;
        assert!((found - enthalpy).abs() < 1e-6, "{found} against {enthalpy}");
    }
    assert!((table.lookup(1e4, 0.0, 2300.0).bprime_c - 1.0).abs() < 1e-12);
    assert_eq!((table.range().temperature, table.range().bprime_g_max), ([300.0, 3500.0], 1.0));
    let unsublimed = read("bPrime", OWN_TEMPERATURES.replace("98 2900", "2 2900")).unwrap();
    assert_eq!(unsublimed.range().temperature, [300.0, 2900.0]);
    assert_derivatives_are_exact(&table, [2500.0, 3e3, 0.3]);
}

#[test]
fn a_table_without_pressures_serves_at_all_unless_it_hides_several() {
    let table = read("t.csv", "B'g,Temp (K),B'c,Hw (kJ/kg)\n0,1000,1,0\n0,2000,1,4000").unwrap();
    for pressure in [1.0, 1e7] {
        assert_eq!(table.wall_gas(1500.0, pressure, 0.0).enthalpy, [2e6, 4e3, 0.0]);
    }
    let unnamed = text(TableFormat::Csv, axes()).replace("p_Pa", "Druck");
    assert!(read("t.csv", unnamed).unwrap_err().to_string().contains("`bprime_columns.pressure`"));
}

#[test]
fn a_faulty_table_is_refused_with_its_cause() {
    let csv = text(TableFormat::Csv, axes());
    let chyps = text(TableFormat::Chyps, axes());
    for (faulty, cause) in [
        (
            csv.trim_end().rsplit_once('\n').unwrap().0.into(),
            "no row for p = 50000 Pa, B′g = 2, T = 3000 K",
        ),
        (format!("{csv}1000,0,300,0.5,1e6\n"), "an earlier row has other values"),
        (format!("{csv}1000,0,400,-0.5,1e6\n"), "B′c must not be negative"),
        (csv.replace("\n1000,", "\n0,"), "pressure must be positive"),
        (csv.replace(",0,", ",0.05,"), "no rows with B′g = 0"),
        (csv.replace(",bc,", ",char,"), "`bprime_columns.bprime_c.column = 2`"),
        (chyps.replace("P (bar) Bg T (K) Bc Hw(kJ/kg)", "P Bg T Bc Hw"), "too small to be in J/kg"),
    ] {
        let message = read("table.txt", faulty).unwrap_err().to_string();
        assert!(message.contains(cause) && message.contains("table.txt"), "{message}");
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn the_derivatives_are_exact(temperature in 100.0..4000.0, pressure in 100.0..1e5, fraction in 0.0..1.0) {
        let table = read("table.csv", text(TableFormat::Csv, axes())).unwrap();
        assert_derivatives_are_exact(&table, [temperature, pressure, fraction]);
    }

    #[test]
    fn a_mutated_table_gives_an_error_or_numbers(
        files in FORMATS.map(|(format, name)| (Just(name), damage::of(vec![text(format, axes()).into()]))),
    ) {
        for table in files.into_iter().flat_map(|(name, bytes)| read(name, bytes)) {
            let gas = table.wall_gas(1700.0, 1e4, 0.2);
            prop_assert!(gas.char_fraction.iter().chain(&gas.enthalpy).all(|value| value.is_finite()));
        }
    }
}
