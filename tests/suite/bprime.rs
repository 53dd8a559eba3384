//! `wedge-sim bprime`, run as a user runs it.

use std::io::Read;
use std::process::Stdio;

use wedge_sim::chemistry::BprimeTable;

use crate::workspace::Workspace;

/// The table that the command prints.
fn bprime(arguments: &str) -> String {
    Workspace::new().run(&format!("bprime {arguments}"), 0).0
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
    let (table, notes) = Workspace::new().run("bprime", 0);
    assert!(table.starts_with("p_Pa,bg,T_K,bc,hw_J_kg\n101.325,-10,250,"));
    let rows = rows(&table);
    assert_eq!(rows.len(), 121_404);
    assert_eq!(rows[121_403][..4], [101_325.0, 10.0, 4000.0, 1000.0]);
    let counts =
        notes.lines().map(|note| note.split(' ').next().unwrap().parse::<usize>().unwrap());
    assert_eq!(counts.sum::<usize>(), rows.iter().filter(|row| row[3] == 1000.0).count());
    assert!(notes.contains("past sublimation: their B′c is capped at 1000"), "{notes}");
    assert!(bprime("--threads 1") == table && bprime("--threads 3") == table);
}

/// The expected values are rows of TACOT 3.0's table, computed with TARGET (Bianchi).
#[test]
fn each_format_has_its_own_units_and_row_order() {
    let axes = "--pressure 1013.25,101.325 --bg 0,0.1 --temperature 750,250";
    let table = |format| bprime(&format!("{axes} --format {format}"));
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
    let workspace = Workspace::new();
    for (file, format) in [("a.csv", ""), ("a.bpt", ""), ("bPrime", "--format pato")] {
        let (table, notes) =
            workspace.run(&format!("bprime --bg 0:0.5:2 --out {file} {format}"), 0);
        assert!(table.is_empty() && notes.contains("wrote 3020 rows"), "{notes}");
        // Padovan et al.'s generator gives 0.29766 in aspiration, of which this table has no rows.
        let wall = BprimeTable::read(workspace.path(file)).unwrap().lookup(101_325.0, -1.0, 2000.0);
        assert_close(&[wall.bprime_c], &[0.297_66]);
    }
    assert!(workspace.read("a.bpt").starts_with("// P (bar)"));
}

#[test]
fn the_plot_has_both_quantities_at_each_pressure_and_a_few_blowing_rates() {
    let workspace = Workspace::new();
    workspace.run("bprime --pressure 500,2000 --plot b.svg", 0);
    let svg = workspace.read("b.svg");
    let count = |text: &str| svg.matches(text).count();
    assert_eq!(["500 Pa", "2000 Pa", "(MJ/kg)", "= −10", "= 0.5"].map(count), [2, 2, 2, 1, 1]);
    assert!(count("<polyline") >= 4 * 7);
}

#[test]
fn a_gas_may_be_given_by_mass_or_as_molecules() {
    let point = "--pressure 1e4 --bg 0.2 --temperature 3000";
    let by_mass = "--edge N2:0.767083,O2:0.232917 --edge-basis mass \
                   --pyrolysis C:0.494987,H:0.136919,O:0.368094 --pyrolysis-basis mass";
    assert_close(&rows(&bprime(&format!("{point} {by_mass}")))[0], &rows(&bprime(point))[0]);
}

#[test]
fn in_carbon_dioxide_with_no_pyrolysis_gas_a_hot_wall_makes_carbon_monoxide() {
    let table = bprime(
        "--edge CO2 --pyrolysis none --pressure 600 --temperature 1500 --species CO,CO2,H2 --mole-fractions",
    );
    assert!(table.starts_with("p_Pa,bg,T_K,bc,hw_J_kg,x_CO,x_CO2\n"));
    let last = &rows(&table)[100];
    assert_close(&[last[1], last[3], last[5]], &[0.0, 12.0107 / 44.0095, 1.0]);
}

#[test]
fn mole_fractions_sum_to_one_under_a_header_that_stays_csv() {
    let table = bprime("--species all --mole-fractions --bg=-1,0,3 --temperature 300:500:4300");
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
        let rows = rows(&bprime(&format!("--edge {edge} {axes} --cap 500")));
        assert_eq!(rows.len(), 4 * 241 * 8);
        assert!(rows.iter().all(|row| (0.0..=500.0).contains(&row[3]) && row[4].is_finite()));
    }
}

#[test]
fn bad_input_is_refused_with_its_cause_before_anything_is_written() {
    let workspace = Workspace::new();
    workspace.write("therm.dat", "thermo\nCO\nnot CEA's\n");
    let before = workspace.files(".");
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
        let (_, notes) = workspace.run(&format!("bprime {arguments} --out table.csv"), 2);
        assert!(notes.contains(cause), "{arguments}: {notes}");
        assert_eq!(workspace.files("."), before);
    }
}

#[test]
fn a_reader_that_leaves_early_is_no_failure() {
    let workspace = Workspace::new();
    let mut child =
        workspace.command("bprime").stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    assert!(child.wait().unwrap().success());
}

#[cfg(unix)]
#[test]
fn a_link_is_written_through_and_a_missing_folder_is_reported() {
    let workspace = Workspace::new();
    std::os::unix::fs::symlink("target.csv", workspace.path("link.csv")).unwrap();
    workspace.run("bprime --bg 0 --out link.csv", 0);
    assert_eq!(workspace.column("target.csv", "bc").len(), 4 * 151);
    assert!(workspace.run("bprime --bg 0 --out absent/a.csv", 1).1.contains("absent/a.csv"));
}

#[test]
fn case_4_with_a_classical_table_of_any_format_is_within_a_percent_of_the_built_one() {
    let workspace = Workspace::new();
    workspace.run("new case4 .", 0);
    let result = |arguments: &str| {
        workspace.run(&format!("case4.toml --out run --set mesh.refine=0.5 {arguments}"), 0);
        ["recession_m", "temperature_K", "bprime_g"]
            .map(|column| workspace.column("run/history.csv", column).pop().unwrap())
    };
    let built = result("");
    assert!(built[2] < -0.5, "the nose is in aspiration");
    // The uneven B′g of TACOT's published table, thinned.
    let classical = "--bg 0,0.02,0.04,0.07,0.1,0.15,0.2,0.32,0.5,0.7,1,1.5,2.4,4,10";
    for format in ["csv", "chyps", "pato"] {
        workspace.run(&format!("bprime {classical} --format {format} --out table.txt"), 0);
        let read = result("--set boundaries.wall.bprime_table=table.txt");
        assert!(
            read != built && (0..3).all(|k| (read[k] / built[k] - 1.0).abs() < 0.01),
            "{format}: {read:?} {built:?}"
        );
    }
}
