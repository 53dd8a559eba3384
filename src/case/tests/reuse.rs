//! A case loaded again: from its copy, through a cache, or to resume its run.

use std::fs;
use std::sync::Arc;

use super::{overrides, repository, shipped, wall};
use crate::case::{Cache, Case, Overrides};

#[test]
fn the_resolved_copy_of_a_case_is_the_same_problem_anywhere() {
    let shipped = shipped::CASES.iter().map(|((name, _), _)| format!("cases/{name}.toml"));
    for path in shipped.chain(["tests/fixtures/v1/case.toml".into()]) {
        let settings =
            ["title='\"é\" \\ & <b>'", "initial.temperature=310.1", "time.tolerance.scale=0.5"];
        let cache = Cache::default();
        let case = Case::load_cached(&repository(&path), &overrides(&settings), &cache).unwrap();
        let (resolved, folder) = (case.resolved(), tempfile::tempdir().unwrap());
        fs::create_dir(folder.path().join("inputs")).unwrap();
        resolved
            .files
            .iter()
            .for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
        fs::write(folder.path().join("case.toml"), &resolved.text).unwrap();
        let copy =
            Case::load_cached(&folder.path().join("case.toml"), &Overrides::new(), &cache).unwrap();
        // The copy names the formulation that the case left to its default.
        let text =
            |case: &Case| format!("{:?}", case.problem).replace("named: false", "named: true");
        assert!(text(&copy) == text(&case), "{path}");
        assert_eq!(copy.title(), "\"é\" \\ & <b>");
        assert_eq!(copy.fingerprint(), case.fingerprint(), "{path}");
    }
}

#[test]
fn walls_of_equal_chemistry_share_a_table_at_any_pressure() {
    let (cache, path) = (Cache::default(), repository("cases/case4.toml"));
    let table = |setting| {
        wall(&Case::load_cached(&path, &overrides(&[setting]), &cache).unwrap()).table.clone()
    };
    let first = table("parameters.alpha=1");
    assert!(Arc::ptr_eq(&first, &table("parameters.alpha=2")));
    assert!(!Arc::ptr_eq(&first, &table("boundaries.wall.edge_gas=CO2")));
    assert!(Arc::ptr_eq(&first, &table("parameters.p_inf=100")));
}

#[test]
fn a_run_goes_on_to_a_later_end_at_its_own_frame_interval() {
    let earlier = shipped("workshop/1", &["output={}", "time.end=2 * 0.5"]).fingerprint();
    let mut later = shipped("workshop/1", &["output={}", "time.end=50", "title=Longer"]);
    assert_eq!(later.problem.frame_interval, 5.0);
    later.continue_from(&earlier).unwrap();
    assert_eq!((later.problem.frame_interval, later.number("output.interval")), (0.1, Some(0.1)));
}

#[test]
fn any_other_change_is_named() {
    let earlier = shipped("case4", &[]).fingerprint();
    let changes = [
        ("time.end=0.25", "`time.end` was 0.5, and is now 0.25"),
        ("parameters.alpha=1", "`parameters.alpha` was 0.25, and is now 1"),
        ("output.interval=0.1", "`output.interval` was 0.05"),
        ("materials.tacot.reactions.2.order=2", "`materials.tacot.reactions.2.order` was 3"),
        ("probes.title=0.001", "`probes.title` is new"),
    ];
    for (setting, expected) in changes {
        let error = shipped("case4", &[setting]).continue_from(&earlier).unwrap_err();
        assert!(
            error.message().contains(expected) && error.message().lines().count() == 2,
            "{error}"
        );
    }
}

#[test]
fn a_file_counts_by_its_content_and_not_by_its_name() {
    let folder = tempfile::tempdir().unwrap();
    let text = fs::read_to_string(repository("cases/entry.csv")).unwrap();
    let changes = |text: &str| {
        let path = folder.path().join("other.csv");
        fs::write(&path, text).unwrap();
        let setting = format!("boundaries.wall.pressure.file='{}'", path.display());
        shipped("stack", &[]).fingerprint().changes(&shipped("stack", &[&setting]).fingerprint())
    };
    assert_eq!(changes(&text), [""; 0]);
    assert!(
        changes(&text.replace(",243,", ",244,"))[0]
            .starts_with("`boundaries.wall.pressure.file` was")
    );
}
