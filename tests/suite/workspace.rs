//! An empty working folder in which the real binary runs, and readers for what it leaves there.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::Duration;

pub const BINARY: &str = env!("CARGO_BIN_EXE_wedge-sim");

/// A receding slab, which takes few cells and steps. Its wall passes the first probe within 10 s.
pub const SLAB: &str = r#"
[body]
material = "tacot"
shape = "slab"
thickness = 0.02

[mesh]
cells_across = 24

[boundaries.wall]
type = "ablating"
pressure = 101325
film_coefficient = { time = [0, 0.1], values = [0, 0.3] }
edge_enthalpy = 1.5e6

[probes]
shallow = 0.0002
deep = 0.004

[time]
end = 10

[output]
interval = 2
"#;

pub struct Workspace(tempfile::TempDir);

impl Workspace {
    /// One that holds [`SLAB`] as `slab.toml`.
    pub fn new() -> Self {
        let workspace = Self(tempfile::tempdir().unwrap());
        workspace.write("slab.toml", SLAB);
        workspace
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The binary with `arguments`, which are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    /// Runs the binary, which must exit with `code`, and gives its standard output and standard error.
    #[track_caller]
    pub fn run(&self, arguments: &str, code: i32) -> (String, String) {
        exited(self.command(arguments).output().unwrap(), code)
    }

    /// Starts the binary, and returns once it has made `file`.
    pub fn start(&self, arguments: &str, file: &str) -> Child {
        let mut child =
            self.command(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        loop {
            let has_exited = child.try_wait().unwrap().is_some();
            if self.path(file).exists() {
                return child;
            }
            assert!(!has_exited, "no {file}: {:?}", child.wait_with_output());
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    pub fn summary(&self, folder: &str) -> serde_json::Value {
        serde_json::from_str(&self.read(&format!("{folder}/summary.json"))).unwrap()
    }

    /// The column under `header` in a CSV file, with NaN for an empty cell.
    pub fn column(&self, file: &str, header: &str) -> Vec<f64> {
        let mut table = csv::Reader::from_path(self.path(file)).unwrap();
        let index = table.headers().unwrap().iter().position(|name| name == header).expect(header);
        let number = |cell: &str| if cell.is_empty() { f64::NAN } else { cell.parse().unwrap() };
        table.records().map(|row| number(&row.unwrap()[index])).collect()
    }

    /// The time and the path of each frame that a `.pvd` file lists.
    pub fn series(&self, file: &str) -> Vec<(f64, PathBuf)> {
        let text = self.read(file);
        assert!(text.ends_with("</Collection>\n</VTKFile>\n"), "{file} is cut short");
        let frame = |line: &str| match line.split('"').collect::<Vec<_>>()[..] {
            [_, time, _, name, _] => (time.parse().unwrap(), self.path(file).with_file_name(name)),
            _ => panic!("{file}: {line}"),
        };
        text.lines().filter(|line| line.contains("<DataSet")).map(frame).collect()
    }

    /// Every file under `folder`, by its path from there.
    pub fn files(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let mut files = BTreeMap::new();
        collect(&self.path(folder), "", &mut files);
        files
    }

    #[track_caller]
    pub fn assert_same_files(&self, first: &str, second: &str) {
        let (first, second) = (self.files(first), self.files(second));
        let differing =
            first.keys().chain(second.keys()).filter(|&name| first.get(name) != second.get(name));
        assert_eq!(differing.take(8).collect::<Vec<_>>(), [""; 0], "these files differ");
    }

    /// Every table has only whole rows, and every frame on disk or in a series is whole.
    pub fn assert_whole(&self, folder: &str) {
        for (name, bytes) in self.files(folder) {
            match name.rsplit_once('.').map(|parts| parts.1) {
                Some("csv") => assert!(bytes.ends_with(b"\n"), "{name}"),
                Some("vtu") => assert!(bytes.trim_ascii_end().ends_with(b"</VTKFile>"), "{name}"),
                Some("pvd") => assert!(
                    self.series(&format!("{folder}/{name}")).iter().all(|frame| frame.1.exists())
                ),
                _ => {}
            }
        }
    }
}

/// The standard output and standard error of a process that must have exited with `code`, as a shell shows it.
#[track_caller]
pub fn exited(output: Output, code: i32) -> (String, String) {
    let [out, error] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    let shown = output.status.code();
    #[cfg(unix)]
    let shown =
        shown.or(std::os::unix::process::ExitStatusExt::signal(&output.status).map(|n| 128 + n));
    assert_eq!(shown, Some(code), "{out}{error}");
    (out, error)
}

fn collect(folder: &Path, prefix: &str, files: &mut BTreeMap<String, Vec<u8>>) {
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = format!("{prefix}{}", entry.file_name().to_str().unwrap());
        if entry.path().is_dir() {
            collect(&entry.path(), &format!("{name}/"), files);
        } else {
            files.insert(name, fs::read(entry.path()).unwrap());
        }
    }
}
