//! Network file systems, shell loops and terminals.

use std::fs::File;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::workspace::{BINARY, SLAB, Workspace, exited};

/// A workspace on a disk with the faults of `tests/data/network-disk.c`.
struct NetworkDisk(Workspace);

impl NetworkDisk {
    fn new() -> Self {
        let workspace = Workspace::new();
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/network-disk.c");
        let mut compiler = Command::new("cc");
        compiler.args(["-shared", "-fPIC", source, "-o"]).arg(workspace.path("disk.so"));
        exited(compiler.output().unwrap(), 0);
        Self(workspace)
    }

    fn command(&self, arguments: &str, fault: &str, value: &str) -> Command {
        let mut command = self.0.command(arguments);
        command.env("LD_PRELOAD", self.0.path("disk.so")).env(fault, value);
        command
    }

    /// The command must fail because the file whose name has this `ending` cannot be closed.
    #[track_caller]
    fn assert_fails(&self, arguments: &str, ending: &str) {
        let (_, error) = exited(self.command(arguments, "OVER_QUOTA", ending).output().unwrap(), 1);
        let name = ending.trim_end_matches(".part");
        assert!(error.contains(name) && error.contains("quota"), "{error}");
    }
}

#[test]
fn a_run_whose_file_cannot_be_closed_fails_and_can_be_resumed() {
    let disk = NetworkDisk::new();
    disk.0.run("slab.toml --out unbroken", 0);
    for ending in
        ["history.csv", "fields_00002.vtu.part", "checkpoint.bin.part", "report.html.part"]
    {
        disk.assert_fails("slab.toml --out a", ending);
        assert_eq!(disk.0.summary("a")["status"], "failed");
        disk.0.run("slab.toml --out a --resume", 0);
        disk.0.assert_same_files("a", "unbroken");
    }
}

#[test]
fn a_file_that_cannot_be_closed_replaces_no_good_one() {
    let disk = NetworkDisk::new();
    let sweep = "sweep slab.toml --vary time.end=1,2 --out a";
    disk.0.run(sweep, 0);
    disk.0.write("a/sweep.csv", "good");
    disk.assert_fails(sweep, "sweep.csv.part");
    assert_eq!(disk.0.read("a/sweep.csv"), "good");

    disk.assert_fails("new case4", "case4.toml");
    assert!(!disk.0.path("case4.toml").exists());

    let mut check = disk.command("check slab.toml", "OVER_QUOTA", "check.txt");
    check.stdout(File::create(disk.0.path("check.txt")).unwrap());
    assert!(exited(check.output().unwrap(), 1).1.contains("cannot write to standard output"));
}

#[test]
fn a_folder_that_cannot_be_locked_is_used_with_one_warning() {
    let disk = NetworkDisk::new();
    for arguments in [
        "slab.toml --out a",
        "compare slab.toml --out b",
        "sweep slab.toml --vary time.end=1,2 --frames --shard 1/1 --out c",
        "merge c --out d",
    ] {
        let (_, error) = exited(disk.command(arguments, "NO_LOCKS", "1").output().unwrap(), 0);
        assert_eq!(error.matches("warning: cannot lock").count(), 1, "{arguments}: {error}");
    }
    assert!(!disk.0.run("slab.toml --out a", 0).1.contains("lock"));
}

#[test]
fn ctrl_c_saves_the_run_and_ends_a_shell_s_loop() {
    // Tests that run in the background ignore SIGINT, and the shell would inherit that. A handler is not inherited.
    let always = std::sync::Arc::new(true.into());
    signal_hook::flag::register_conditional_default(signal_hook::consts::SIGINT, always).unwrap();
    let workspace = Workspace::new();
    let script = "for out in a b; do \"$0\" slab.toml --set output.interval=0.005 --out $out; done";
    let mut shell = Command::new("bash");
    shell.args(["-c", script, BINARY]).current_dir(workspace.path("")).process_group(0);
    let mut shell = shell.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    while !workspace.path("a/frames/fields_00002.vtu").exists() {
        assert!(shell.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(1));
    }
    // A terminal sends the signal to the whole group.
    let kill = format!("kill -INT -- -{}", shell.id());
    exited(Command::new("bash").args(["-c", &kill]).output().unwrap(), 0);
    exited(shell.wait_with_output().unwrap(), 130);
    assert_eq!(workspace.summary("a")["status"], "interrupted");
    assert!(!workspace.path("b").exists());
}

#[test]
fn no_name_drives_the_terminal() {
    let workspace = Workspace::new();
    let name = "a\u{1b}]0;b\u{7}\u{9b}c";
    workspace.write(&format!("{name}.toml"), SLAB);
    workspace.write(&format!("{name}-wrong.toml"), "body = 1");
    for (arguments, code) in [
        (format!("{name}.toml"), 0),
        (format!("{name}-wrong.toml"), 2),
        (format!("slab.toml --out slab.toml/{name}"), 1),
        (format!("slab.toml {name}.toml"), 2),
        (format!("compare {name}.toml"), 0),
        (format!("sweep {name}.toml --vary time.end=1"), 0),
        (format!("new case4 {name}"), 0),
    ] {
        let (out, error) = workspace.run(&arguments, code);
        let text = (out + &error).replace('\n', "");
        assert!(!text.is_empty() && !text.contains(char::is_control), "{text:?}");
    }
}
