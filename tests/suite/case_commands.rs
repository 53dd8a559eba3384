//! `wedge-sim new` and `wedge-sim check`, and cases in the forms that editors save.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

/// An empty working folder for the program.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With the case and the material of format 1.
    pub fn with_fixture() -> Self {
        let (folder, fixture) =
            (Self::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/v1"));
        for name in ["case.toml", "material.toml", "loads.csv"] {
            fs::copy(fixture.join(name), folder.path(name)).unwrap();
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    fn run(&self, arguments: &[&str], code: i32) -> (String, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_wedge-sim"));
        let Output { status, stdout, stderr } =
            command.args(arguments).current_dir(&self.0).output().unwrap();
        let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(status.code(), Some(code), "{arguments:?}\n{stdout}{stderr}");
        (stdout, stderr)
    }

    /// The standard output and error of a command that must succeed.
    pub fn success(&self, arguments: &[&str]) -> (String, String) {
        self.run(arguments, 0)
    }

    /// The message of a command that must be refused as bad input.
    pub fn refusal(&self, arguments: &[&str]) -> String {
        self.run(arguments, 2).1
    }
}

/// The paths of the TOML files under `folder`, from it.
fn toml_files(folder: &Path) -> Vec<String> {
    let mut names = Vec::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            names.extend(toml_files(&entry.path()).iter().map(|inner| format!("{name}/{inner}")));
        } else if name.ends_with(".toml") {
            names.push(name);
        }
    }
    names
}

#[test]
fn new_writes_every_case_of_the_repository_with_the_files_that_it_needs() {
    let names = toml_files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("cases"));
    assert!(names.iter().any(|name| name == "workshop/2.2.toml"));
    for name in names.iter().filter(|name| !name.starts_with("materials/")) {
        let folder = Folder::new();
        folder.success(&["new", name.trim_end_matches(".toml"), "R&D é/first"]);
        let path = format!("R&D é/first/{}", name.rsplit('/').next().unwrap());
        assert_eq!(folder.success(&["check", &path]).1, "", "{name}");
    }
}

#[test]
fn new_overwrites_nothing() {
    let folder = Folder::new();
    folder.success(&["new", "case4"]);
    folder.success(&["new", "case1"]);
    folder.write("wedge-loads.csv", "mine");
    assert!(folder.refusal(&["new", "case2"]).contains("`wedge-loads.csv` exists"));
    assert_eq!(fs::read_to_string(folder.path("wedge-loads.csv")).unwrap(), "mine");
    assert!(!folder.path("case2.toml").exists());
    assert!(folder.refusal(&["new", "2.2"]).contains("did you mean `workshop/2.2`?"));
}

#[test]
fn a_material_from_new_stands_in_for_the_built_in_one() {
    let folder = Folder::new();
    folder.success(&["new", "workshop/1"]);
    folder.success(&["new", "tacot"]);
    let resolved = |setting| folder.success(&["check", "1.toml", "--resolved", "--set", setting]).0;
    assert_eq!(resolved("body.material=tacot.toml"), resolved("body.material=tacot"));
    assert!(folder.refusal(&["check", "tacot.toml"]).contains("a material, not a case"));
}

#[test]
fn check_describes_the_loads_as_they_will_act_and_writes_nothing() {
    let folder = Folder::with_fixture();
    let description = folder.success(&["check", "case.toml", "--set", "parameters.heating=0.5"]).0;
    let lines = [
        "film_coefficient 0 to 0.5 kg/m²s",
        "pressure 5000 to 8000 Pa",
        "recession off 1 to 1.5 s",
    ];
    assert!(lines.iter().all(|line| description.contains(line)), "{description}");
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 3);
}

#[test]
fn a_case_and_its_material_read_the_same_in_every_encoding() {
    let folder = Folder::with_fixture();
    let resolved = || folder.success(&["check", "case.toml", "--resolved"]);
    let clean = resolved();
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
        |text| text.replace('\n', "\r").into_bytes(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| [b"# 20 \xb0C\n", text.as_bytes()].concat(),
    ];
    let originals = ["case.toml", "material.toml"]
        .map(|name| (name, fs::read_to_string(folder.path(name)).unwrap()));
    for encode in encodings {
        originals.iter().for_each(|(name, text)| folder.write(name, encode(text)));
        assert_eq!(resolved(), clean);
    }
    let untitled = originals[0].1.replace("title = ", "# ");
    folder.write("case.toml", [b"title = 'Essai \xe9'\n", untitled.as_bytes()].concat());
    let (text, warnings) = resolved();
    assert!(text.contains("Essai é") && warnings.contains("case.toml:1: the file is not UTF-8"));
}

#[test]
fn a_wall_takes_a_bprime_table_in_each_format() {
    let folder = Folder::new();
    folder.success(&["new", "case4"]);
    for format in ["csv", "chyps", "pato"] {
        let axes = ["--pressure", "1e3,1e5", "--temperature", "300,1000,2000", "--bg", "0,1"];
        folder.success(&[&["bprime", "--format", format, "--out", format], &axes[..]].concat());
        let setting = format!("boundaries.wall.bprime_table={format}");
        let (resolved, warnings) =
            folder.success(&["check", "case4.toml", "--resolved", "--set", &setting]);
        assert!(
            resolved.contains(&format!("bprime_table = \"inputs/{format}\""))
                && warnings.is_empty()
        );
        let both =
            ["check", "case4.toml", "--set", &setting, "--set", "boundaries.wall.edge_gas=CO2"];
        assert!(folder.refusal(&both).contains("no meaning with a `bprime_table`"));
    }
}
