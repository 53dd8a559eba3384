//! A run leaves its folder in order, whatever was there and however it ends.

use crate::workspace::{SLAB, Workspace};

#[test]
fn a_new_run_removes_the_old_run_s_frames_and_no_other_file() {
    let workspace = Workspace::new();
    workspace.run("slab.toml --out old --set output.interval=0.5", 0);
    workspace.write("old/frames/fields_00021.vtu.part", "left by a killed run");
    workspace.run("slab.toml --out fresh", 0);
    for name in ["notes.txt", "mine.vtu", "frames/fields_best.vtu", "frames/fields_00020.vtu.png"] {
        workspace.write(&format!("old/{name}"), "mine");
        workspace.write(&format!("fresh/{name}"), "mine");
    }
    workspace.run("slab.toml --out old", 0);
    workspace.assert_same_files("old", "fresh");
}

#[test]
fn a_run_does_not_overwrite_a_user_s_own_case() {
    let workspace = Workspace::new();
    workspace.write("case.toml", SLAB);
    let (_, error) = workspace.run("case.toml --out .", 2);
    assert!(error.contains("would overwrite"), "{error}");
    assert_eq!(workspace.read("case.toml"), SLAB);
}

#[test]
fn two_runs_cannot_share_a_folder_but_a_killed_one_frees_it() {
    let workspace = Workspace::new();
    let endless = "slab.toml --out a --set output.interval=1e-4 --threads 1";
    let mut first = workspace.start(endless, "a/frames/fields_00001.vtu");
    let second = workspace.command("slab.toml --out a").output().unwrap();
    first.kill().unwrap();
    first.wait().unwrap();
    assert!(crate::workspace::exited(second, 1).1.contains("another run is using this folder"));
    assert_eq!(workspace.summary("a")["status"], "running");
    workspace.run("slab.toml --out a", 0);
}

#[test]
fn a_folder_that_cannot_be_made_is_named() {
    let (_, error) = Workspace::new().run("slab.toml --out slab.toml/results", 1);
    assert!(error.contains("cannot write slab.toml/results"), "{error}");
}

/// The run must have said when, where and why, and saved the state at which it stopped.
fn assert_stopped(workspace: &Workspace, error: &str, status: &str) {
    let summary = workspace.summary("a");
    let (reason, time) = (summary["reason"].as_str().unwrap(), summary["time_s"].as_f64().unwrap());
    assert_eq!(summary["status"], status);
    assert!(
        error.contains(reason) && reason.contains("t = ") && reason.contains("x = "),
        "{error}"
    );
    assert!(time > 0.0);
    assert_eq!(workspace.column("a/history.csv", "time_s").last(), Some(&time));
    assert_eq!(workspace.series("a/fields.pvd").last().unwrap().0, time);
    assert!(workspace.read("a/report.html").ends_with("</html>\n"));
    workspace.assert_whole("a");
}

#[test]
fn burn_through_exits_with_3_and_saves_the_last_state() {
    let workspace = Workspace::new();
    let thin = "slab.toml --out a --set body.thickness=0.005 --set time.end=1000 --set output.interval=100";
    assert_stopped(&workspace, &workspace.run(thin, 3).1, "burn_through");
    let frames = workspace.series("a/fields.pvd");
    workspace.run(&format!("{thin} --resume"), 3);
    assert_eq!(workspace.series("a/fields.pvd").len(), frames.len());
}

#[test]
fn a_run_that_cannot_go_on_exits_with_1_and_saves_the_last_state() {
    let workspace = Workspace::new();
    // The flux draws out more heat than the plate holds.
    let case = r#"
        body = { material = "metal", shape = "slab", thickness = 0.001 }
        materials.metal.solid = { density = 1000, heat_capacity = 1000, conductivity = 10 }
        boundaries.wall = { type = "heat_flux", heat_flux = -1e5 }
        time.end = 100
    "#;
    workspace.write("cold.toml", case);
    assert_stopped(&workspace, &workspace.run("cold.toml --out a", 1).1, "failed");
}

/// A limit on the size of a file makes a write fail part of the way through, as a full disk does.
#[cfg(unix)]
#[test]
fn a_full_disk_leaves_whole_files_and_a_run_that_can_be_resumed() {
    use crate::workspace::{BINARY, exited};

    let workspace = Workspace::new();
    let case = "slab.toml --set output.interval=0.02";
    workspace.run(&format!("{case} --out unbroken"), 0);
    // In blocks of 512 bytes: too few for a frame, and then for the history.
    for (blocks, file) in [(12, "a/"), (120, "history.csv")] {
        let script = format!("ulimit -f {blocks} && exec \"$0\" {case} --out a");
        let output = std::process::Command::new("sh")
            .args(["-c", &script, BINARY])
            .current_dir(workspace.path(""))
            .output();
        let (_, error) = exited(output.unwrap(), 1);
        assert!(error.contains("cannot write") && error.contains(file), "{error}");
        assert_eq!(workspace.summary("a")["status"], "failed");
        workspace.assert_whole("a");
        assert!(!workspace.files("a").keys().any(|name| name.ends_with(".part")));
        workspace.run(&format!("{case} --out a --resume"), 0);
        workspace.assert_same_files("a", "unbroken");
    }
}
