mod formats;
mod units;

use proptest::prelude::*;

use super::*;
use crate::input::{Quantity, damage};

fn table(text: &str) -> Result<Table, InputError> {
    Table::open("loads.csv", text.as_bytes(), &Default::default())
}

/// Time and pressure, by name or else by number.
fn history(text: &str, by_name: bool) -> Result<[Vec<f64>; 2], InputError> {
    let mut table = table(text)?;
    let column = |names, number, quantity| match by_name {
        true => table.column(names, quantity),
        false => table.numbered(number, quantity),
    };
    let time = column(&["time", "t"], 1, Quantity::Time)?;
    let pressure = column(&["pressure", "p"], 2, Quantity::Pressure)?;
    Ok([table.axis(time)?, table.values(pressure)?])
}

fn assert_all_clean(forms: &[&str], by_name: bool) {
    let clean = [vec![0.0, 0.5, 2.0], vec![1000.0, 1500.0, 250.0]];
    for form in forms {
        match history(form, by_name) {
            Ok(found) => assert_eq!(found, clean, "{form}"),
            Err(error) => panic!("{form}\n{error}"),
        }
    }
}

#[test]
fn every_separator_and_notation_gives_the_clean_values() {
    let forms = [
        "time_s,p_Pa\n0,1000\n0.5,1500\n2,250",
        "time, p\n0, 1000,\n0.5, 1500,\n2, 250,\n",
        "sep=;\ntime;p (kPa)\n0;1,000\n0,5;1,500\n2;0,250\n",
        "time\tp\n0\t1000\n0,5\t1500\n2\t250\n",
        "time\tp\n0\t\t1000\n0.5\t\t1500\n2\t\t250\n",
        "  time (s)   p (Pa)\n  ----   ----\n  0.0D+00  1.0D+03\n  5.0d-01  1.5E3\n  +2.  .25e3\n",
        "time (s) p (kPa)\n0,0 1,0\n0,5 1,5\n2,0 0,25\n",
        "\"time\",\"p\n(kPa)\"\n\"0\",\"1\"\n\"0,5\",\"1,5\"\n\"2\",\"0,25\"\n",
    ];
    assert_all_clean(&forms, true);
    assert_all_clean(&forms, false);
}

#[test]
fn titles_comments_and_empty_rows_change_nothing() {
    let forms = [
        "Entry 3, rev. 2 (2024)\n\ntime,p\n\n0,1000\n,\n0.5,1500\n2,250\n,\n\n",
        "Entry,3\ntime,p\n0,1000\n0.5,1500\n2,250\n",
        "Run 3\ntime p\n0 1000\n0.5 1500\n2 250\n",
        "\"# saved, by a spreadsheet\",\ntime,p\n# ramp, first\n0,1000 # start\n0.5,1500// peak\n2,250\n",
        "/* 1,2\n3,4 */\ntime,p\n0,/* was 900 */1000\n0.5,1500\n2,250\n",
        "// Loads\n\n// time (s) p (kPa)\n0 1\n\n0.5 1.5\n2 0.25\n",
        "Entry loads\n# time_s p_kPa\n0 1\n0.5 1.5\n2 0.25\n",
        "/* t(s)\tp(kPa) */\n0\t1\n0.5\t1.5\n2\t0.25\n",
    ];
    assert_all_clean(&forms, true);
    assert_all_clean(&forms, false);
}

#[test]
fn columns_are_found_in_any_case_order_and_company() {
    assert_all_clean(
        &[
            "P [KPA],TIME [MS]\n1,0\n1.5,500\n0.25,2000\n",
            ",T (K),pressure_ratio,t (s),Pressure,note\n0,300,1,0,1000,\"ramp, \"\"slow\"\"\"\n1,nan,1,0.5,1500\n2,,1,2,250,end\n",
            "phase,t,p\nramp,0,1000\npeak heating,0.5,1500\nend,2,250\n",
            "t\tp\tnote\n0\t1000\t\n0.5\t1500\tpeak heating\n2\t250\t\n",
            "t p\n0 1000\n0.5 1500 peak\n2 250\n",
            "phase\tt\tp\nstep 1\t0\t1000\nstep 2\t0.5\t1500\nstep 3\t2\t250\n",
            "time,p\n2,250\n0.5,1500\n0,1000\n",
            "time / s,pressure in kPa\n0,1\n0.5,1.5\n2,0.25\n",
        ],
        true,
    );
}

#[test]
fn a_row_of_units_is_converted() {
    let forms = [
        "time,p\ns,kPa\n0,1\n0.5,1.5\n2,0.25\n",
        "time,p（kPa）\ns,-\n0,1\n0.5,1.5\n2,0.25\n",
        "time_s,p_kPa\ns,kPa\n0,1\n0.5,1.5\n2,0.25\n",
        "time,p,ratio\ns,kPa,1\n0,1,1\n0.5,1.5,1\n2,0.25,1\n",
        "# time  p\n# (s)  (kPa)\n0 1\n0.5 1.5\n2 0.25\n",
    ];
    assert_all_clean(&forms, true);
    assert_all_clean(&forms, false);
}

#[test]
fn a_table_with_no_header_is_read_by_number() {
    assert_all_clean(
        &["0,1000\n0.5,1500\n2,250\n", "Loads of run 3\n0 1000\n0.5 1500\n2 250\n"],
        false,
    );
}

#[test]
fn a_unit_counts_when_the_whole_heading_is_the_name() {
    let table =
        table("h_r_MJ_kg,T [°C],film_coefficient_kg_m2s,C_H,q_rad\n2,100,0.3,0.4,7\n").unwrap();
    let first = |name, quantity| table.values(table.column(&[name], quantity).unwrap()).unwrap()[0];
    assert_eq!(first("h_r_MJ_kg", Quantity::Enthalpy), 2e6);
    assert_eq!(first("h_r", Quantity::Enthalpy), 2e6);
    assert_eq!(first("T", Quantity::Temperature), 373.15);
    assert_eq!(first("film_coefficient", Quantity::MassFlux), 0.3);
    assert_eq!(first("q_rad", Quantity::HeatFlux), 7.0);
    assert_eq!(first("C_H", Quantity::MassFlux), 0.4);
    assert_eq!(table.find(&["h"], Quantity::Enthalpy), Ok(None));
}

#[test]
fn a_subscript_is_not_taken_for_a_temperature_scale() {
    let error =
        table("t,T_r\n0,300\n").unwrap().column(&["T_r"], Quantity::Temperature).unwrap_err();
    assert!(error.message().contains("subscript"), "{error}");
}

#[test]
fn fortran_exponents_of_three_digits_are_read() {
    assert_eq!(number::parse("1.5-100"), Some(1.5e-100));
    assert_eq!(number::parse("2024-100"), None);
}

#[test]
fn each_fault_is_named_at_its_line() {
    let faults = [
        ("t,p\n0,1\n1,1.O\n2,3\n", 3, "`1.O` in column `p` is not a number"),
        ("t,p\nO,1\n1,2\n2,3\n", 2, "`O` in column `t` is not a number"),
        ("t,p\n0,NaN\n1,2\n", 2, "not a finite number"),
        ("t,p (MPa)\n0,1e308\n", 2, "not a finite number"),
        ("t,p\n0,1\n#N/A,2\n2,3\n", 3, "`#N/A`"),
        ("t,p\n0,\n1,2\n2,3\n", 2, "no value"),
        ("t\tx\tp\n0\t1\t\n1\t2\t3\n2\t3\t4\n", 2, "no value"),
        ("t p\n0 1\n1\n2 3\n", 3, "1 of the table's 2 columns"),
        ("t,p\n0,1\n1,2,5\n2,3\n", 3, "more than the table's 2 columns"),
        ("t,p\n0,0,1,5\n1,0,2,5\n", 1, "does not fit the 4 columns"),
        ("t,p\n0,1\n1,2\n1,3\n", 4, "repeats the value 1"),
        ("t,p\n0,1\n2,2\n1,3\n3,3\n", 4, "out of order after 2"),
        ("t,p\n0,\"101,325\"\n0.5,900\n", 2, "ambiguous"),
        ("t;p\n0;101.325\n0,5;900\n", 2, "ambiguous"),
        ("t;p\n0;1.013,25\n0,5;900\n1;800\n", 2, "thousands separator"),
        ("t,p (psig)\n0,1\n", 1, "`psig` is not a known unit for pressure"),
        ("t,p_J_kg\n0,1\n", 1, "`J_kg` is not a known unit for pressure"),
        ("t,p\ns,inHg\n0,1\n", 1, "`inHg` is not a known unit"),
        ("t,p_psig\n0,1\n", 1, "`psig` is not a known unit"),
        ("t,p (kPa)\ns,bar\n0,1\n", 1, "`kPa or bar`"),
        ("t,presure\n0,1\n", 1, "did you mean `presure`?"),
        ("t,p,p\n0,1,2\n", 1, "columns 2 and 3"),
        ("0,1\n1,2\n", 1, "no header"),
        ("t,p\n/* 0,1\n", 2, "never closed"),
    ];
    for (text, line, words) in faults {
        let error = history(text, true).expect_err(text);
        assert!(error.line() == Some(line) && error.to_string().contains(words), "{text}\n{error}");
    }
}

#[test]
fn a_faulty_first_row_or_header_is_not_dropped_as_a_title() {
    for text in [
        "O,1\n1,2\n2,3\n",
        "0\n1 2\n2 3\n",
        "0,\n1,2\n2,3\n",
        "t,p\n0,0,1,5\n",
        "t p_kPa\n0 1 500\n",
    ] {
        assert_eq!(history(text, false).expect_err(text).line(), Some(1));
    }
}

#[test]
fn a_path_in_a_cell_starts_no_comment_and_a_footer_is_no_row() {
    assert_all_clean(
        &[
            "t,p,source\n0,1000,cfd/a/*.dat\n0.5,1500,peak\n2,250,cfd/*/wall.dat\n",
            "t,p,source\n0,1000,2024/*/a\n0.5,1500,/*.dat\n2,250,2025/*/a\n",
            "t,p\n0,1000\n0.5,1500\n2,250\nEND\n",
            "t p\n0 1000\n0.5 1500\n2 250\nSource: a flow solver\n",
        ],
        true,
    );
}

#[test]
fn a_loggers_gaps_are_readings_but_no_values() {
    let text = "time,1.5mm,15mm\n2024-02-28 23:59:59.5,,7\n2024-02-29 00:00:01,3,OPEN\n2024-03-01 00:00:01,4\n2024-03-01 00:00:02,5,8\n";
    let table = table(text).unwrap();
    let readings =
        |name, quantity| table.readings(table.column(&[name], quantity).unwrap()).unwrap();
    assert_eq!(readings("time", Quantity::Time), [0.0, 1.5, 86_401.5, 86_402.5].map(Some));
    assert_eq!(readings("1.5mm", Quantity::Temperature), [None, Some(3.0), Some(4.0), Some(5.0)]);
    assert_eq!(readings("15mm", Quantity::Temperature), [Some(7.0), None, None, Some(8.0)]);
    assert!(table.values(table.numbered(1, Quantity::Time).unwrap()).is_err());
}

#[test]
fn errors_follow_the_rows_of_a_reversed_table() {
    let mut table = table("t\n3\n2\n1\n").unwrap();
    let time = table.numbered(1, Quantity::Time).unwrap();
    assert_eq!(table.axis(time).unwrap(), [1.0, 2.0, 3.0]);
    assert_eq!(table.error(0, time, "too early").line(), Some(4));
}

#[test]
fn too_many_rows_or_columns_are_refused() {
    use crate::input::limits::{MAX_TABLE_COLUMNS, MAX_TABLE_ROWS};
    for text in ["1\n".repeat(MAX_TABLE_ROWS + 1), "1,".repeat(MAX_TABLE_COLUMNS + 1)] {
        assert!(table(&text).unwrap_err().message().contains("limit"));
    }
}

fn samples() -> Vec<Vec<u8>> {
    let samples = [
        "Entry 3\ntime (s),\"p\n[kPa]\",note\n0,1.5,\"a, b\"\n1,2.5D+00, # c\n2,3,\n",
        "/* loads */\nt;T_°C\ns;\n2;1,5\n1;2,5\n0;−3\n",
        "// t (s)\tp (bar) h_r(MJ/kg)\n\n 0.1E+01\t2 3\n 0.2E+01  4 5\n",
    ];
    let utf16 = samples[1].encode_utf16().flat_map(u16::to_le_bytes).collect();
    samples.into_iter().map(Vec::from).chain([utf16]).collect()
}

proptest! {
    #![proptest_config(damage::config())]

    #[test]
    fn a_damaged_table_is_refused_or_has_a_finite_rising_axis(bytes in damage::of(samples())) {
        let axis = Table::open("loads.csv", &bytes, &Part::default()).and_then(|mut table| {
            let named = table.find(&["time", "t"], Quantity::Time)?;
            table.axis(named.map_or_else(|| table.numbered(1, Quantity::Time), Ok)?)
        });
        match axis {
            Ok(axis) => prop_assert!(axis.is_sorted_by(|a, b| a < b) && axis.iter().all(|time| time.is_finite())),
            Err(error) => prop_assert!(error.to_string().contains("loads.csv")),
        }
    }
}
