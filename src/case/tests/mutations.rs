//! Damaged cases give an error with a place, or a problem that can be trusted.

use std::fs;
use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::{overrides, repository};
use crate::case::{Cache, Case, Result};
use crate::dual::plain;

const FIXTURE: [&str; 3] = ["case.toml", "material.toml", "loads.csv"];

/// Values of every type, and at every edge.
#[rustfmt::skip]
const VALUES: &[&str] = &[
    "0", "-1", "1", "0.5", "1e-300", "1e300", "1e-9", "1e6", "nan", "inf", "-inf", "99999999999999999999", "true",
    "''", "'é'", "'depth'", "'pulse'", "'1/0'", "'tacot'", "'loads.csv'", "'material.toml'", "'case.toml'", "[]",
    "[1]", "[0, 0]", "[[0, 0], [1, 1]]", "[{}]", "{}", "{ scale = 2 }", "{ scale = -1 }", "{ value = {} }",
    "{ column = 1 }", "{ time = [0], values = [1] }", "{ file = 'loads.csv' }", "1979-05-27", "\"a\\nb\"",
];

/// Every key of the fixture and of a nose, with the tables and lists that hold them.
static KEYS: LazyLock<Vec<(&str, String)>> = LazyLock::new(|| {
    let mut keys = Vec::new();
    for path in ["tests/fixtures/v1/case.toml", "cases/workshop/3.toml", "cases/case4.toml"] {
        let case = Case::load(repository(path), &overrides(&[])).unwrap();
        let fingerprint = serde_json::to_value(case.fingerprint()).unwrap();
        for key in fingerprint.as_object().unwrap().keys() {
            let holders = key.match_indices('.').map(|(dot, _)| &key[..dot]);
            keys.extend(holders.chain([key.as_str()]).map(|key| (path, key.to_owned())));
        }
    }
    keys.sort();
    keys.dedup();
    keys
});

fn assert_sound(outcome: Result<Case>) {
    let case = match outcome {
        Ok(case) => case,
        Err(error) => return assert!(error.file().is_some() || error.line().is_some(), "{error}"),
    };
    let problem = &case.problem;
    let loads = problem.conditions.iter().flat_map(|condition| condition.loads());
    assert!(loads.flat_map(|load| load.bounds()).all(f64::is_finite));
    assert!(
        problem.initial_temperature > 0.0
            && problem.initial_pressure > 0.0
            && problem.frame_interval > 0.0
    );
    for material in problem.regions.iter().map(|region| &region.material) {
        let loss = material.solid.density(0.0) - material.solid.density(1.0);
        assert!((material.volatile_density() - loss).abs() <= 1e-9 * loss);
        assert!(material.solid.at(plain(1000.0), plain(1e5)).energy(0.5).value.is_finite());
    }
    assert!(case.resolved().text.parse::<toml::Table>().is_ok());
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 500,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_cut_or_mutated_file_never_panics(file in 0..2_usize, at: Index, length in 0..40_usize, cut: bool, patch in "[ -~é\n]{0,3}") {
        let folder = tempfile::tempdir().unwrap();
        for (index, name) in FIXTURE.iter().enumerate() {
            let mut bytes = fs::read(repository("tests/fixtures/v1").join(name)).unwrap();
            if index == file {
                let start = at.index(bytes.len());
                let end = if cut && length < 10 { bytes.len() } else { bytes.len().min(start + length % 8) };
                bytes.splice(start..end, patch.bytes());
            }
            fs::write(folder.path().join(name), bytes).unwrap();
        }
        assert_sound(Case::load(folder.path().join(FIXTURE[0]), &overrides(&[])));
    }

    #[test]
    fn no_value_of_any_key_panics(key: Index, values in proptest::collection::vec(select(VALUES), 4)) {
        static CACHE: LazyLock<Cache> = LazyLock::new(Cache::default);
        let (path, key) = key.get(&KEYS);
        for value in values {
            assert_sound(Case::load_cached(&repository(path), &overrides(&[&format!("{key}={value}")]), &CACHE));
        }
    }

    #[test]
    fn no_setting_panics(setting in r#"(time|body|probes|materials\.tacot)?[.="'\[\]{} é1a*]{0,8}"#) {
        assert_sound(Case::load(repository("cases/workshop/1.toml"), &overrides(&[&setting])));
    }
}
