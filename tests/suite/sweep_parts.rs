//! Studies that are made in parts: interrupted, or sharded and merged.

use crate::sweep::{PLATE, plate};
use crate::workspace::Workspace;

const GRID: &str = "sweep plate.toml --vary parameters.flux=1e4:1e4:5e4";

/// Leaves the plan and `rows` whole rows in a journal, and half of the next.
fn tear(workspace: &Workspace, folder: &str, rows: usize) {
    let name = format!("{folder}/sweep.journal");
    let text = workspace.read(&name);
    let whole: usize = text.split_inclusive('\n').take(1 + rows).map(str::len).sum();
    workspace.write(&name, &text[..whole + 50]);
}

#[test]
fn merged_shards_have_the_bytes_of_the_whole_sweep() {
    let workspace = Workspace::new();
    let sweep = "sweep slab.toml --set time.end=0.5 --compare --samples 5 \
                 --vary boundaries.wall.pressure=loguniform:1e2:1e6";
    workspace.run(&format!("{sweep} --out whole"), 0);
    for number in [3, 1, 2] {
        workspace.run(&format!("{sweep} --shard {number}/3"), 0);
    }
    assert_eq!(
        workspace.column("out/slab-sweep/shard-2-of-3/sweep.csv", "run"),
        [3.0, 4.0, 9.0, 10.0]
    );
    let shards = [2, 3, 1].map(|number| format!("out/slab-sweep/shard-{number}-of-3")).join(" ");
    workspace.run(&format!("merge {shards} --out merged"), 0);
    workspace.assert_same_files("whole", "merged");
    for _ in 0..2 {
        workspace.run("merge out/slab-sweep", 0);
        assert_eq!(workspace.read("out/slab-sweep/sweep.csv"), workspace.read("whole/sweep.csv"));
    }
}

#[test]
fn a_merge_names_the_shards_that_are_missing_or_unfinished() {
    let workspace = plate();
    for number in [1, 3] {
        workspace.run(&format!("{GRID} --shard {number}/4 --out a/{number}"), 0);
    }
    tear(&workspace, "a/1", 1);
    let (_, error) = workspace.run("merge a", 2);
    let gaps =
        "shard 1/4 has only 1 of its 2 runs\n  shard 2/4 is missing\n  shard 4/4 is missing\n";
    assert!(error.contains(gaps) && !workspace.path("a/sweep.csv").exists(), "{error}");
}

#[test]
fn a_merge_refuses_shards_of_different_sweeps() {
    let workspace = plate();
    workspace.run(&format!("{GRID} --shard 1/2 --out a"), 0);
    for (flags, cause) in [
        ("--shard 2/2 --set time.end=70", "`time.end` was 60, and is now 70"),
        ("--shard 2/3", "one is shard 1/2, and the other 2/3"),
    ] {
        workspace.run(&format!("{GRID} {flags} --out b --restart"), 0);
        let (_, error) = workspace.run("merge a b --out c", 2);
        assert!(error.contains(cause), "{error}");
    }
    assert!(workspace.run("merge a b", 2).1.contains("--out"));
    assert!(workspace.run("merge a/.. nowhere --out c", 2).1.contains("nowhere"));
}

#[test]
fn more_shards_than_points_still_merge() {
    let workspace = plate();
    for number in 1..=7 {
        workspace.run(&format!("{GRID} --shard {number}/7 --out a/{number}"), 0);
    }
    workspace.run("merge a", 0);
    assert_eq!(workspace.column("a/sweep.csv", "run"), [1.0, 2.0, 3.0, 4.0, 5.0]);
}

#[test]
fn only_the_torn_and_the_damaged_rows_are_run_again() {
    let workspace = plate();
    workspace.run(&format!("{GRID} --out whole"), 0);
    workspace.run(&format!("{GRID} --out a"), 0);
    tear(&workspace, "a", 3);
    let journal = workspace.read("a/sweep.journal");
    workspace
        .write("a/sweep.journal", journal.replace("\"inputs\":[20000.0]", "\"inputs\":[20001.0]"));
    let (_, error) = workspace.run(&format!("{GRID} --out a"), 0);
    assert!(error.contains("resuming with 2 of 5 runs ended"), "{error}");
    workspace.assert_same_files("whole", "a");
}

#[test]
fn other_results_are_not_overwritten_unless_asked() {
    let workspace = plate();
    workspace.run("plate.toml --out run", 0);
    assert!(workspace.run(&format!("{GRID} --out run"), 2).1.contains("report.html"));

    workspace.run(&format!("{GRID} parameters.thickness=0.01,0.02 --out a"), 0);
    workspace.write("a/notes.txt", "mine");
    let before = workspace.files("a");
    let same = format!("{GRID} parameters.thickness=0.01,0.02 --out a");
    assert!(workspace.run(&format!("{GRID} --out a"), 2).1.contains("--vary differs"));
    assert!(workspace.run(&format!("{same} --shard 1/2"), 2).1.contains("its own folder"));
    workspace.write("plate.toml", PLATE.replace("density = 2000", "density = 2100"));
    assert!(workspace.run(&same, 2).1.contains("density` was 2000, and is now 2100"));
    assert!(workspace.files("a") == before);

    workspace.run(&format!("{GRID} --out a --restart"), 0);
    assert_eq!(workspace.column("a/sweep.csv", "run").len(), 5);
    assert!(
        workspace.path("a/notes.txt").exists() && !workspace.path("a/figures/curves.svg").exists()
    );
}

#[cfg(unix)]
mod unix {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};
    use std::time::Duration;

    use super::*;
    use crate::workspace::{BINARY, exited};

    fn send(signal: &str, process: u32) {
        let command = format!("kill -{signal} {process}");
        assert!(Command::new("sh").args(["-c", &command]).status().unwrap().success());
    }

    #[test]
    fn a_sweep_holds_its_folder_and_goes_on_after_any_signal() {
        let workspace = Workspace::new();
        let sweep = "sweep slab.toml --threads 1 --vary boundaries.wall.edge_enthalpy=1e6:2e4:2e6";
        workspace.run(&format!("{sweep} --out whole"), 0);
        let sweep = format!("{sweep} --out a");
        let ended = || workspace.read("a/sweep.journal").matches('\n').count() - 1;
        let mut before = 0;
        for signal in ["INT", "KILL", "TERM"] {
            let child = workspace.start(&sweep, "a/sweep.journal");
            while ended() == before {
                std::thread::sleep(Duration::from_millis(1));
            }
            send("STOP", child.id());
            let rival = workspace.command(&sweep).output().unwrap();
            send(signal, child.id());
            send("CONT", child.id());
            let output = child.wait_with_output().unwrap();
            assert!(exited(rival, 1).1.contains("another run is using this folder"));
            before = ended();
            if signal != "KILL" {
                assert!(exited(output, 130).0.contains("still to run"));
                assert_eq!(workspace.column("a/sweep.csv", "run").len(), before);
            }
        }
        let (_, error) = workspace.run(&sweep, 0);
        assert!(error.contains(&format!("resuming with {before} of 51")), "{error}");
        workspace.assert_same_files("whole", "a");
    }

    #[test]
    fn a_sizing_stops_in_the_middle_of_a_run() {
        let workspace = Workspace::new();
        // The second run would take minutes.
        let mut size = workspace
            .command("size slab.toml --vary mesh.cells_across=10:1e5 --at deep --limit 900");
        let mut child = size.stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        assert!(lines.next().unwrap().starts_with("run 1"));
        send("INT", child.id());
        assert!(lines.next().unwrap().starts_with("interrupted"));
        exited(child.wait_with_output().unwrap(), 130);
    }

    #[test]
    fn a_full_disk_loses_no_run_that_was_recorded() {
        let workspace = plate();
        let sweep = "sweep plate.toml --vary parameters.flux=1e3:1e3:4e4";
        workspace.run(&format!("{sweep} --out whole"), 0);
        // In blocks of 512 bytes.
        let script = format!("ulimit -f 10 && exec \"$0\" {sweep} --out a");
        let mut shell = Command::new("sh");
        let output = shell.args(["-c", &script, BINARY]).current_dir(workspace.path("")).output();
        assert!(exited(output.unwrap(), 1).1.contains("cannot write a/sweep.journal"));
        assert!(workspace.run(&format!("{sweep} --out a"), 0).1.contains("resuming"));
        workspace.assert_same_files("whole", "a");
    }

    #[test]
    fn the_job_script_runs_the_shard_of_its_task_and_later_only_the_missing_ones() {
        let workspace = plate();
        let task = |[number, least, greatest, count]: [u32; 4], code: i32| {
            let mut shell = Command::new("sh");
            shell.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/sweep.sbatch")).arg("a b");
            shell
                .args(GRID.split(' ').skip(1))
                .current_dir(workspace.path(""))
                .env("WEDGE_SIM", BINARY);
            for (name, value) in
                [("ID", number), ("MIN", least), ("MAX", greatest), ("COUNT", count)]
            {
                shell.env(format!("SLURM_ARRAY_TASK_{name}"), value.to_string());
            }
            exited(shell.output().unwrap(), code).1
        };
        assert!(task([1, 0, 2, 3], 2).contains("count from 1"));
        assert!(task([3, 3, 3, 1], 2).contains("has no shards yet"));
        task([2, 1, 3, 3], 0);
        assert_eq!(workspace.column("a b/shard-2-of-3/sweep.csv", "run"), [2.0, 5.0]);

        let merge = || workspace.command("merge").arg("a b").output().unwrap();
        assert!(exited(merge(), 2).1.contains("--array=1,3:"));
        assert!(task([1, 1, 4, 4], 2).contains("has only 3 shards"));
        // As --array=1-2, and then as --array=3.
        for array in [[1, 1, 2, 2], [2, 1, 2, 2], [3, 3, 3, 1]] {
            task(array, 0);
        }
        exited(merge(), 0);
        workspace.run(&format!("{GRID} --out whole"), 0);
        assert_eq!(workspace.read("a b/sweep.csv"), workspace.read("whole/sweep.csv"));
    }
}
