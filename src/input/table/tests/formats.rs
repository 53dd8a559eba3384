//! Each format's reader, on files laid out as its tool writes them.

use proptest::prelude::*;

use crate::input::{Choice, InputError, Part, Quantity, Table, damage};

const WORKBOOKS: [&[u8]; 3] = [
    include_bytes!("../../../../tests/data/book.xlsx"),
    include_bytes!("../../../../tests/data/book.xls"),
    include_bytes!("../../../../tests/data/book.ods"),
];

const TWO_ZONES: &str = r#"# written by a flow solver
TITLE = "ZONE 1, I=9"
VARIABLES = "t (s)"
"p [kPa]"
DATASETAUXDATA Common.Mach="22"
ZONE T="early, low", I=3, J=1, DATAPACKING=BLOCK
 DT=(DOUBLE DOUBLE ), AUXDATA I="7"
0 0.5
2 3*9
TEXT X=1, Y=2, T="a label"
ZONE T="late" I=3 DATAPACKING=BLOCK VARSHARELIST=([1]=1)
1.0E+00, 1.5E+00, 2.5E-01
"#;

const TWO_CURVES: &str = "(title \"Static Pressure\")\n(labels \"t (s)\" \"p (kPa)\")\n\n\
    ((xy/key/label \"early\")\n0\t1\n0.5\t1.5\n)\n\n((xy/key/label \"late\")\n2\t0.25\n)\n";

/// A LabVIEW file with one header for each of the `segments`, which are a start time and rows.
fn labview(x_columns: &str, segments: &[(&str, &str)]) -> String {
    let mut text = format!(
        "LabVIEW Measurement\t\nWriter_Version\t2\nReader_Version\t2\nSeparator\tTab\nDecimal_Separator\t,\n\
         Multi_Headings\tYes\nX_Columns\t{x_columns}\nTime_Pref\tRelative\nDate\t2024/05/17\nTime\t09:30:00,25\n\
         ***End_of_Header***\t\n"
    );
    for (start, rows) in segments {
        text += &format!(
            "\t\nChannels\t2\t\t\nSamples\t2\t2\t\nDate\t2024/05/17\t2024/05/17\t\nY_Unit_Label\tVolts\tkPa\t\n\
             X_Dimension\tTime\tTime\t\nX0\t{start}\t{start}\t\nDelta_X\t0,5\t0,5\t\n***End_of_Header***\t\t\t\n\
             X_Value\tgauge\tp\tComment\n{rows}"
        );
    }
    text
}

fn zone(name: &str) -> Part {
    Part { zones: vec![Choice::Name(name.into())], ..Part::default() }
}

fn sheet(name: &str, range: Option<&str>) -> Part {
    Part { sheet: Some(Choice::Name(name.into())), range: range.map(Into::into), ..Part::default() }
}

fn history(bytes: impl AsRef<[u8]>, part: &Part) -> Result<[Vec<f64>; 2], InputError> {
    let mut table = Table::open("loads", bytes.as_ref(), part)?;
    let time = table.column(&["time", "t"], Quantity::Time)?;
    let pressure = table.column(&["pressure", "p"], Quantity::Pressure)?;
    Ok([table.axis(time)?, table.values(pressure)?])
}

#[test]
fn every_format_gives_the_same_history() {
    let whole = Part::default;
    let files = [
        ("VARIABLES = \"t (s)\", \"p (kPa)\"\nZONE T=\"a\", I=3, F=POINT\n0 1\n0.5 1.5\n2 0.25\n".into(), whole()),
        ("variables=t (s), p (kPa)\nzone\n0, 1\n0.5, 1.5\n2, 0.25 # end\n".into(), whole()),
        ("VARIABLES = 't' 'p_kPa'\n0 1\n0.5 1.5\n2 0.25\n".into(), whole()),
        ("VARIABLES = t p_kPa\nZONE I=3 F=POINT\n0\n1 0.5 1.5\n2 2.5D-1\n".into(), whole()),
        ("VARIABLES = t p_kPa\nZONE I=3 F=BLOCK\n0 0.5\n2 1\n1.5 0.25\n".into(), whole()),
        ("VARIABLES = t p_kPa\nZONE NODES= 3, ELEMENTS= 2, DATAPACKING=POINT, ZONETYPE=FELINESEG\n0 1\n0.5 1.5\n2 0.25\n1 2\n2 3\n".into(), whole()),
        ("Variables = time and pressure\nt,p (kPa)\n0,1\n0.5,1.5\n2,0.25\n".into(), whole()),
        (TWO_ZONES.into(), zone("Late")),
        (TWO_CURVES.into(), zone("all")),
        ("\"p-rfile\"\n\"Time Step\" \"p etc..\"\n(\"Time Step\" \"p (kPa)\" \"time\")\n0 1 0\n1 1.5 0.5\n2 0.25 2\n".into(), whole()),
        (labview("One", &[("0", "0,000\t7\t1,000\n0,500\t7\t1,500\tpeak\n2,000\t7\t0,250\n")]), whole()),
        (labview("No", &[("0", "\t7\t1\n\t7\t1,5\n"), ("2", "\t7\t0,25\n")]), whole()),
    ];
    for (text, part) in files {
        let found = history(&text, &part).unwrap_or_else(|error| panic!("{text}\n{error}"));
        assert_eq!(found, [[0.0, 0.5, 2.0], [1000.0, 1500.0, 250.0]], "{text}");
    }
}

#[test]
fn values_at_the_centres_of_a_line_go_to_its_nodes() {
    let ordered = "ZONE I=3, DATAPACKING=BLOCK, VARLOCATION=([2]=CELLCENTERED)\n0 1 2\n10 30\n";
    let segments = "ZONE N=3, E=2, ZONETYPE=FELINESEG, VARLOCATION=(NODAL,CELLCENTERED)\n0 1 2\n30 10\n3 2\n1 2\n";
    for zone in [ordered, segments] {
        let found = history(format!("VARIABLES = t p\n{zone}"), &Part::default());
        assert_eq!(found.unwrap()[1], [10.0, 20.0, 30.0]);
    }
}

#[test]
fn a_file_with_two_readings_is_refused_with_the_key_that_chooses() {
    let whole = Part::default;
    let faults: [(&[u8], Part, &str); 10] = [
        (TWO_ZONES.as_bytes(), whole(), "give `zone` by name or number: 1 `early, low`, 2 `late`"),
        (TWO_CURVES.as_bytes(), zone("wall"), "no zone `wall`"),
        (b"t,p\n0,1\n", zone("wall"), "remove `zone`"),
        (b"t,p\n0,1\n", sheet("Loads", None), "remove `sheet`"),
        (
            b"VARIABLES = t p\nZONE I=3 F=BLOCK\n0 1 2\n5 6\n",
            whole(),
            "has 5 numbers, but its 3 points need 6",
        ),
        (b"VARIABLES = t p\nZONE I=3\n0 1 2\n5 6 7\n", whole(), "DATAPACKING"),
        (b"ZONE I=2 F=BLOCK\n0 1\n5 6\n", whole(), "VARIABLES"),
        (WORKBOOKS[0], whole(), "give `sheet` by name or number: 1 `About`, 2 `Loads`"),
        (WORKBOOKS[0], sheet("Loads", Some("K1:M9")), "give a `range` within B1:F7"),
        (&WORKBOOKS[0][..900], whole(), "damaged"),
    ];
    for (bytes, part, words) in faults {
        let error = history(bytes, &part).expect_err(words).to_string();
        assert!(error.contains(words) && error.contains("loads"), "{error}");
    }
}

#[test]
fn a_range_of_a_sheet_is_a_table_in_every_kind_of_workbook() {
    for bytes in WORKBOOKS {
        for range in ["B3:C7", "b:c", "$B$3:C", "A1:D999"] {
            let found = history(bytes, &sheet("loads", Some(range)));
            assert_eq!(found.unwrap(), [[0.0, 0.5, 2.0], [1125.0, 1500.0, 250.0]], "{range}");
        }
        let table = Table::open("book", bytes, &sheet("Loads", None)).unwrap();
        let error =
            table.values(table.column(&["heat_flux"], Quantity::HeatFlux).unwrap()).unwrap_err();
        assert!(
            error.message().ends_with("(cell F7)")
                && error.cure().unwrap().starts_with("give a `range`"),
            "{error}"
        );
    }
}

#[test]
fn a_range_that_leaves_out_the_units_casts_doubt() {
    let table = Table::open("book", WORKBOOKS[0], &sheet("Loads", Some("B5:C7"))).unwrap();
    table.values(table.numbered(2, Quantity::Pressure).unwrap()).unwrap();
    assert!(table.uses()[0].doubt.as_ref().unwrap().message().contains("`kPa`"));
}

#[test]
fn a_first_row_with_a_gap_is_not_taken_for_a_matrixs_positions() {
    for text in [",0,5,9\n0,1,,3\n1,4,5,6\n", "t 0 5 9\n0 1 3\n1 4 5 6\n"] {
        let readings = [Quantity::Time, Quantity::Length, Quantity::Temperature].map(Into::into);
        let table = Table::open("a", text.as_bytes(), &Part { is_matrix: true, ..Part::default() });
        let error = table.and_then(|table| table.matrix(readings, None)).err();
        assert_eq!(error.and_then(|error| error.line()), Some(2), "{text}");
    }
}

fn samples() -> Vec<Vec<u8>> {
    let centred = "VARIABLES = t p\nZONE T=late N=3, E=2, VARLOCATION=([2]=CELLCENTERED)\n0 1 2\n30 10\n3 2\n1 2\n";
    let matrix = "T [°C]\nt (s); x=0; 5 mm; 1e-2\n0;1;2;3\n1;4;5;6\n";
    [
        TWO_ZONES,
        TWO_CURVES,
        centred,
        matrix,
        &labview("No", &[("0", "\t7\t1\n"), ("2", "\t7\t3\n")]),
    ]
    .map(Vec::from)
    .into()
}

proptest! {
    #![proptest_config(damage::config())]

    #[test]
    fn a_damaged_export_is_refused_or_finite(bytes in damage::of(samples())) {
        for part in [Part::default(), zone("late"), zone("all")] {
            match history(&bytes, &part) {
                Ok(columns) => prop_assert!(columns.concat().iter().all(|value| value.is_finite())),
                Err(error) => prop_assert!(error.to_string().contains("loads")),
            }
        }
        let readings = [Quantity::Time, Quantity::Length, Quantity::Temperature].map(Into::into);
        let table = Table::open("loads", &bytes, &Part { is_matrix: true, ..Part::default() });
        if let Ok(matrix) = table.and_then(|table| table.matrix(readings, None)) {
            prop_assert!(matrix.values.iter().all(|row| row.len() == matrix.positions.len()));
        }
    }

    #[test]
    fn a_damaged_workbook_is_refused_or_read(bytes in damage::of(WORKBOOKS.map(Vec::from).into())) {
        if let Err(error) = history(&bytes, &sheet("Loads", Some("B:C"))) {
            prop_assert!(error.to_string().contains("loads"));
        }
    }
}
