//! Interruption, and `--resume`.

use std::fs;
use std::path::Path;

use crate::workspace::Workspace;

#[cfg(unix)]
mod signals {
    use std::process::{Command, Output};

    use crate::workspace::{Workspace, exited};

    /// Two thousand frames, so that the run is still going when a signal sent after an early one arrives.
    const LONG: &str = "slab.toml --set output.interval=0.005 --threads 1";

    fn signal_after(workspace: &Workspace, file: &str, signal: &str, flags: &str) -> Output {
        let mut child = workspace.start(&format!("{LONG} --out a {flags}"), &format!("a/{file}"));
        // A run that is resumed from its last checkpoint may be over already.
        if child.try_wait().unwrap().is_none() {
            let kill = format!("kill -{signal} {}", child.id());
            assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        }
        child.wait_with_output().unwrap()
    }

    #[test]
    fn ctrl_c_and_sigterm_exit_with_130_and_resuming_gives_the_unbroken_run_s_bytes() {
        let workspace = Workspace::new();
        workspace.run(&format!("{LONG} --out unbroken"), 0);
        let mut reached = 0.0;
        for (signal, flags) in [("INT", ""), ("TERM", "--resume")] {
            let frame = format!("frames/fields_{:05}.vtu", (200.0 * reached) as u32 + 10);
            let (_, error) = exited(signal_after(&workspace, &frame, signal, flags), 130);
            assert!(error.contains("--resume"), "{error}");
            assert_eq!(workspace.summary("a")["status"], "interrupted");
            workspace.assert_whole("a");
            reached = workspace.summary("a")["time_s"].as_f64().unwrap();
        }
        let (_, error) = workspace.run(&format!("{LONG} --out a --resume"), 0);
        let start: f64 = error
            .strip_prefix("resuming from t = ")
            .unwrap()
            .split(' ')
            .next()
            .unwrap()
            .parse()
            .unwrap();
        assert!(reached > 0.0 && (start / reached - 1.0).abs() < 1e-3, "{error}");
        workspace.assert_same_files("a", "unbroken");
    }

    #[test]
    fn after_kill_9_at_any_stage_resuming_gives_the_unbroken_run_s_bytes() {
        let workspace = Workspace::new();
        workspace.run(&format!("{LONG} --out unbroken"), 0);
        for file in [".lock", "history.csv", "checkpoint.bin", "frames/surface_00020.vtu"] {
            signal_after(&workspace, file, "KILL", "--resume");
            workspace.assert_whole("a");
        }
        workspace.run(&format!("{LONG} --out a --resume"), 0);
        workspace.assert_same_files("a", "unbroken");

        // A checkpoint from the middle of the run, and then rows and frames beyond it.
        std::fs::remove_dir_all(workspace.path("a")).unwrap();
        exited(signal_after(&workspace, "frames/fields_00020.vtu", "TERM", ""), 130);
        signal_after(&workspace, "frames/fields_01000.vtu", "KILL", "--resume");
        workspace.run(&format!("{LONG} --out a --resume"), 0);
        workspace.assert_same_files("a", "unbroken");
    }
}

#[test]
fn a_finished_run_goes_on_to_a_later_end_as_if_unbroken() {
    let workspace = Workspace::new();
    workspace.run("slab.toml --out unbroken", 0);
    workspace.run("slab.toml --out a --set time.end=4", 0);
    assert!(workspace.run("slab.toml --out a --resume", 0).1.contains("resuming from t = 4 s"));
    let (resumed, unbroken) = (workspace.files("a"), workspace.files("unbroken"));
    for (name, bytes) in unbroken
        .iter()
        .filter(|(name, _)| !["checkpoint.bin", "report.html"].contains(&name.as_str()))
    {
        assert!(resumed[name] == *bytes, "{name} differs");
    }
}

#[test]
fn a_later_end_keeps_the_frame_at_the_old_end_and_the_old_default_interval() {
    let workspace = Workspace::new();
    workspace.write("slab.toml", crate::workspace::SLAB.replace("interval = 2", ""));
    workspace.run("slab.toml --out a --set time.end=1.05", 0);
    workspace.run("slab.toml --out a --set time.end=2 --resume", 0);
    let times: Vec<_> = workspace.series("a/fields.pvd").iter().map(|frame| frame.0).collect();
    assert_eq!((times.len(), &times[10..13]), (22, &[1.0, 1.05, 1.1][..]));
}

#[test]
fn resuming_a_finished_run_or_an_empty_folder_gives_the_plain_run() {
    let workspace = Workspace::new();
    workspace.run("slab.toml --out plain", 0);
    for start in [0, 10] {
        let (_, error) = workspace.run("slab.toml --out a --resume", 0);
        assert!(error.contains(&format!("resuming from t = {start} s")), "{error}");
        workspace.assert_same_files("a", "plain");
    }
}

#[test]
fn frames_that_were_deleted_to_make_room_are_no_longer_listed() {
    let workspace = Workspace::new();
    workspace.run("slab.toml --out a --set time.end=4", 0);
    fs::remove_file(workspace.path("a/frames/fields_00001.vtu")).unwrap();
    workspace.run("slab.toml --out a --resume", 0);
    let times: Vec<_> = workspace.series("a/fields.pvd").iter().map(|frame| frame.0).collect();
    assert_eq!(times, [0.0, 4.0, 6.0, 8.0, 10.0]);
}

/// `--resume` with `flags` must exit with 2, say `message`, and leave the folder as it was.
#[track_caller]
fn assert_refused(workspace: &Workspace, flags: &str, message: &str) {
    let before = workspace.files("a");
    let (_, error) = workspace.run(&format!("slab.toml --out a --resume {flags}"), 2);
    assert!(error.contains(message), "{error}");
    assert!(workspace.files("a") == before);
}

#[test]
fn a_changed_case_is_refused_with_what_changed() {
    let workspace = Workspace::new();
    workspace.run("slab.toml --out a", 0);
    assert_refused(
        &workspace,
        "--set body.thickness=0.03",
        "`body.thickness` was 0.02, and is now 0.03",
    );
    assert_refused(&workspace, "--formulation classical", "formulation");
    assert_refused(&workspace, "--set time.end=5", "time.end");
}

#[test]
fn a_damaged_newer_or_lost_checkpoint_is_refused() {
    let workspace = Workspace::new();
    workspace.run("slab.toml --out a", 0);
    let sound = fs::read(workspace.path("a/checkpoint.bin")).unwrap();
    let changed = |at: usize, bits: u8| {
        let mut bytes = sound.clone();
        bytes[at] ^= bits;
        bytes
    };
    for (bytes, message) in [
        (changed(sound.len() / 2, 1), "damaged"),
        (sound[..sound.len() - 1].to_vec(), "damaged"),
        (Vec::new(), "damaged"),
        (changed("wedge-sim checkpoint\n".len(), 8), "has format 10"),
    ] {
        workspace.write("a/checkpoint.bin", bytes);
        assert_refused(&workspace, "", message);
    }
    fs::remove_file(workspace.path("a/checkpoint.bin")).unwrap();
    assert_refused(&workspace, "", "is gone");
}

#[test]
fn a_table_that_a_spreadsheet_has_saved_over_is_refused() {
    let workspace = Workspace::new();
    workspace.run("slab.toml --out a", 0);
    workspace.write("a/history.csv", workspace.read("a/history.csv").replace('\n', "\r\n"));
    assert_refused(&workspace, "", "history.csv has changed");
}

/// Copies a folder of `tests/fixtures`, which the first release wrote, to `a`.
fn copy_fixture(workspace: &Workspace, fixture: &str, names: &[&str]) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(fixture);
    for name in names {
        workspace.write(&format!("a/{name}"), fs::read(folder.join(name)).unwrap());
    }
}

const RUN_FILES: [&str; 5] =
    ["case.toml", "checkpoint.bin", "history.csv", "probes.csv", "surface.csv"];

#[test]
fn a_checkpoint_of_format_1_goes_on_to_the_unbroken_run_s_result() {
    let workspace = Workspace::new();
    copy_fixture(&workspace, "checkpoint-1", &RUN_FILES);
    let stored = workspace.read("a/history.csv");
    workspace.run("a/case.toml --set time.end=4 --out unbroken", 0);
    let (_, error) = workspace.run("a/case.toml --set time.end=4 --out a --resume", 0);
    assert!(error.contains("resuming from t = 0.2 s"), "{error}");
    assert!(workspace.read("a/history.csv").starts_with(&stored));
    for key in ["recession_m", "peak_wall_temperature_K"] {
        let [resumed, unbroken] =
            ["a", "unbroken"].map(|folder| workspace.summary(folder)[key].as_f64().unwrap());
        assert!((resumed / unbroken - 1.0).abs() < 5e-3, "{key}: {resumed} against {unbroken}");
    }
}

#[test]
fn a_receding_wedge_of_format_1_goes_on_as_it_did_in_the_first_release() {
    let workspace = Workspace::new();
    fs::create_dir_all(workspace.path("a/inputs")).unwrap();
    copy_fixture(&workspace, "checkpoint-1-wedge", &RUN_FILES);
    copy_fixture(&workspace, "checkpoint-1-wedge", &["inputs/wedge-loads.csv"]);
    // The second resume starts from the checkpoint that the first one wrote.
    for (from, to) in [(0.2, 0.4), (0.4, 0.4)] {
        let command = format!("a/case.toml --set time.end={to} --out a --resume");
        let (_, error) = workspace.run(&command, 0);
        assert!(error.contains(&format!("resuming from t = {from} s")), "{error}");
    }
    // What the first release reached from this checkpoint.
    let summary = workspace.summary("a");
    for (key, expected) in [("recession_m", 1.854_356e-4), ("peak_wall_temperature_K", 1878.932)] {
        let found = summary[key].as_f64().unwrap();
        assert!((found / expected - 1.0).abs() < 5e-4, "{key}: {found} against {expected}");
    }
    assert!(summary["mass_balance_error"].as_f64().unwrap() < 1e-5);
    for table in &RUN_FILES[2..] {
        let text = workspace.read(&format!("a/{table}"));
        let mut widths = text.lines().map(|line| line.split(',').count());
        let header = widths.next().unwrap();
        assert!(widths.all(|width| width == header), "a row of {table} does not fit its header");
        assert!(text.lines().last().unwrap().starts_with("0.4,"));
    }
}

#[test]
fn a_sweep_journal_of_format_1_gives_its_rows_without_running_them_again() {
    let workspace = Workspace::new();
    copy_fixture(&workspace, "checkpoint-1", &["case.toml"]);
    copy_fixture(&workspace, "sweep-1", &["sweep.journal"]);
    // Without its last row, as an interrupted sweep leaves it.
    let journal = workspace.read("a/sweep.journal");
    let lines: Vec<&str> = journal.split_inclusive('\n').collect();
    workspace.write("a/sweep.journal", lines[..3].concat());
    workspace.run("sweep a/case.toml --vary boundaries.wall.edge_enthalpy=1e6,2e6,3e6 --out a", 0);
    let table = workspace.read("a/sweep.csv");
    assert!(table.contains("1086.5111510614927"), "the stored row is kept to the last digit");
    assert_eq!(table.matches(",done,").count(), 3);
}

#[test]
fn a_sweep_that_was_begun_on_the_first_release_s_mesh_goes_on_with_it() {
    let workspace = Workspace::new();
    fs::create_dir_all(workspace.path("a/inputs")).unwrap();
    copy_fixture(&workspace, "checkpoint-1-wedge", &["case.toml", "inputs/wedge-loads.csv"]);
    let sweep = "sweep a/case.toml --vary parameters.alpha=0.25,0.5 --out b";
    workspace.run(&format!("{sweep} --set mesh.flank_spacing=1"), 0);
    let (table, journal) = (workspace.read("b/sweep.csv"), workspace.read("b/sweep.journal"));
    assert!(!journal.contains("flank"), "the first release's journals do not have the key");
    workspace.write("b/sweep.journal", journal.split_inclusive('\n').take(2).collect::<String>());
    let (_, error) = workspace.run(&format!("{sweep} --set mesh.flank_spacing=2"), 2);
    assert!(error.contains("`mesh.flank_spacing` is new: 2"), "{error}");
    workspace.run(sweep, 0);
    assert_eq!(workspace.read("b/sweep.csv"), table);
}

#[test]
fn a_new_shard_joins_those_that_the_first_release_made_of_a_wedge() {
    let workspace = Workspace::new();
    fs::create_dir_all(workspace.path("a/inputs")).unwrap();
    copy_fixture(&workspace, "checkpoint-1-wedge", &["case.toml", "inputs/wedge-loads.csv"]);
    let sweep = "sweep a/case.toml --vary parameters.alpha=0.25,0.5";
    for (old, new) in [(1, 2), (2, 1)] {
        let folder = format!("parts{old}");
        let journal = format!("shard-{old}.journal");
        copy_fixture(&workspace, "sweep-1-wedge", &[&journal]);
        fs::create_dir_all(workspace.path(&format!("{folder}/{old}"))).unwrap();
        workspace.write(
            &format!("{folder}/{old}/sweep.journal"),
            workspace.read(&format!("a/{journal}")),
        );
        workspace.run(&format!("{sweep} --shard {new}/2 --out {folder}/{new}"), 0);
        workspace.run(&format!("merge {folder}"), 0);
    }
    // Each row comes once from each release.
    let [one, other] =
        [1, 2].map(|old| workspace.column(&format!("parts{old}/sweep.csv"), "recession_m"));
    assert_eq!(one.len(), 2);
    for (one, other) in one.into_iter().zip(other) {
        assert!(one != other && (one / other - 1.0).abs() < 3e-3, "{one} against {other}");
    }
}
