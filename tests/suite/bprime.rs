//! `wedge-sim bprime`, run as a user runs it.

use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};

use wedge_sim::chemistry::BprimeTable;

struct Outcome {
    code: Option<i32>,
    table: String,
    notes: String,
}

fn command(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_wedge-sim"));
    command.current_dir(folder).arg("bprime").args(arguments.split_whitespace());
    command
}

fn bprime_in(folder: &Path, arguments: &str) -> Outcome {
    let output = command(folder, arguments).output().unwrap();
    let [table, notes] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Outcome { code: output.status.code(), table, notes }
}

fn bprime(arguments: &str) -> Outcome {
    let outcome = bprime_in(Path::new("."), arguments);
    assert_eq!(outcome.code, Some(0), "{arguments}: {}", outcome.notes);
    outcome
}

fn rows(table: &str) -> Vec<Vec<f64>> {
    let numbers = |line: &str| {
        line.replace(',', " ").split_whitespace().map(|cell| cell.parse().unwrap()).collect()
    };
    table.lines().skip(1).filter(|line| !line.is_empty()).map(numbers).collect()
}

fn assert_close(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len());
    let close = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= 1e-4 * b.abs());
    assert!(close, "{found:?} against {expected:?}");
}

#[test]
fn with_no_options_it_makes_the_authors_table_and_counts_the_capped_rows() {
    let Outcome { table, notes, .. } = bprime("");
    assert!(table.starts_with("p_Pa,bg,T_K,bc,hw_J_kg\n101.325,-10,250,"));
    let rows = rows(&table);
    assert_eq!(rows.len(), 121_404);
    assert_eq!(rows[121_403][..4], [101_325.0, 10.0, 4000.0, 1000.0]);
    let counts =
        notes.lines().map(|note| note.split(' ').next().unwrap().parse::<usize>().unwrap());
    assert_eq!(counts.sum::<usize>(), rows.iter().filter(|row| row[3] == 1000.0).count());
    assert!(notes.contains("past sublimation: their B′c is capped at 1000"), "{notes}");
    assert!(bprime("--threads 1").table == table && bprime("--threads 3").table == table);
}

/// The expected values are rows of TACOT 3.0's table, computed with TARGET (Bianchi).
#[test]
fn each_format_has_its_own_units_and_row_order() {
    let axes = "--pressure 1013.25,101.325 --bg 0,0.1 --temperature 750,250";
    let table = |format| bprime(&format!("{axes} --format {format}")).table;
    assert_close(&rows(&table("csv"))[1], &[101.325, 0.0, 750.0, 0.154_098, -1.171_54e6]);

    let chyps = table("chyps");
    assert!(
        chyps
            .starts_with("// P (bar) Bg T (K) Bc Hw(kJ/kg)\n1.013250000E-03  0.000000000E+00  2.5")
    );
    assert_close(&rows(&chyps)[1], &[1.013_25e-3, 0.0, 750.0, 0.154_098, -1171.54]);

    let pato = table("pato");
    assert_eq!(rows(&pato)[0][..2], [1013.25, 0.1]);
    assert_close(&rows(&pato)[7], &[101.325, 0.0, 0.087_426_2, 250.0, -2.680_99e6]);
    assert_eq!([chyps, pato].map(|table| table.matches("\n\n").count()), [4, 4]);
}

#[test]
fn a_saved_table_of_each_format_serves_the_library() {
    let folder = tempfile::tempdir().unwrap();
    for (file, format) in [("a.csv", ""), ("a.bpt", ""), ("bPrime", "--format pato")] {
        let outcome = bprime_in(folder.path(), &format!("--bg 0:0.5:2 --out {file} {format}"));
        assert!(
            outcome.table.is_empty() && outcome.notes.contains("wrote 3020 rows"),
            "{}",
            outcome.notes
        );
        // Padovan et al.'s generator gives 0.29766 in aspiration, of which this table has no rows.
        let wall =
            BprimeTable::read(folder.path().join(file)).unwrap().lookup(101_325.0, -1.0, 2000.0);
        assert_close(&[wall.bprime_c], &[0.297_66]);
    }
    assert!(
        std::fs::read_to_string(folder.path().join("a.bpt")).unwrap().starts_with("// P (bar)")
    );
}

#[test]
fn the_plot_has_both_quantities_at_each_pressure_and_a_few_blowing_rates() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(bprime_in(folder.path(), "--pressure 500,2000 --plot b.svg").code, Some(0));
    let svg = std::fs::read_to_string(folder.path().join("b.svg")).unwrap();
    let count = |text: &str| svg.matches(text).count();
    assert_eq!(["500 Pa", "2000 Pa", "(MJ/kg)", "= −10", "= 0.5"].map(count), [2, 2, 2, 1, 1]);
    assert!(count("<polyline") >= 4 * 7);
}

#[test]
fn a_gas_may_be_given_by_mass_or_as_molecules() {
    let point = "--pressure 1e4 --bg 0.2 --temperature 3000";
    let by_mass = "--edge N2:0.767083,O2:0.232917 --edge-basis mass \
                   --pyrolysis C:0.494987,H:0.136919,O:0.368094 --pyrolysis-basis mass";
    assert_close(
        &rows(&bprime(&format!("{point} {by_mass}")).table)[0],
        &rows(&bprime(point).table)[0],
    );
}

#[test]
fn in_carbon_dioxide_with_no_pyrolysis_gas_a_hot_wall_makes_carbon_monoxide() {
    let table = bprime("--edge CO2 --pyrolysis none --pressure 600 --temperature 1500 --species CO,CO2,H2 --mole-fractions").table;
    assert!(table.starts_with("p_Pa,bg,T_K,bc,hw_J_kg,x_CO,x_CO2\n"));
    let last = &rows(&table)[100];
    assert_close(&[last[1], last[3], last[5]], &[0.0, 12.0107 / 44.0095, 1.0]);
}

#[test]
fn mole_fractions_sum_to_one_under_a_header_that_stays_csv() {
    let table =
        bprime("--species all --mole-fractions --bg=-1,0,3 --temperature 300:500:4300").table;
    let header = csv::Reader::from_reader(table.as_bytes()).headers().unwrap().clone();
    assert!(header.iter().any(|name| name == "x_C2H2,acetylene"));
    for row in rows(&table) {
        assert_eq!(row.len(), header.len());
        assert!((row[5..].iter().sum::<f64>() - 1.0).abs() < 1e-7, "{row:?}");
    }
}

#[test]
fn every_point_converges_from_one_pascal_to_a_hundred_atmospheres() {
    for edge in ["air", "CO2:0.9574,N2:0.027,Ar:0.0156", "N2"] {
        let axes = "--pressure 1,100,1e4,10132500 --temperature 200:20:5000 --bg=-100,0,1e-9,0.01,0.3,1,10,100";
        let rows = rows(&bprime(&format!("--edge {edge} {axes} --cap 500")).table);
        assert_eq!(rows.len(), 4 * 241 * 8);
        assert!(rows.iter().all(|row| (0.0..=500.0).contains(&row[3]) && row[4].is_finite()));
    }
}

#[test]
fn bad_input_is_refused_with_its_cause_before_anything_is_written() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("therm.dat"), "thermo\nCO\nnot CEA's\n").unwrap();
    for (arguments, cause) in [
        ("--edge N:0.7,O:0.21", "sum to 0.9100"),
        ("--pyrolysis SiO2", "holds Si"),
        ("--species CO,CO2,H2", "the element N"),
        ("--species CO,N2,H2,C02", "the nearest is `CO2`"),
        ("--thermo therm.dat", "therm.dat:3:1"),
        ("--thermo missing.inp", "no file `missing.inp`"),
        ("--pyrolysis none --bg 0,1", "`--pyrolysis` is `none`"),
        ("--pressure -1", "pressure -1 Pa is outside"),
        ("--temperature 25", "200 to 6000 K"),
        ("--bg nan", "not a finite number"),
        ("--cap 0", "must be positive"),
        ("--edge-basis mass", "--edge <GAS>"),
        ("--format pato --mole-fractions", "only the CSV format"),
        ("--plot table.png", "*.svg"),
        ("--pressure 1:1:99999 --bg 0:1:99999", "more than the limit of 2000000"),
    ] {
        let outcome = bprime_in(folder.path(), &format!("{arguments} --out table.csv"));
        assert!(
            outcome.code == Some(2) && outcome.notes.contains(cause),
            "{arguments}: {}",
            outcome.notes
        );
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}

#[test]
fn a_reader_that_leaves_early_is_no_failure() {
    let mut child =
        command(Path::new("."), "").stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    assert!(child.wait().unwrap().success());
}
