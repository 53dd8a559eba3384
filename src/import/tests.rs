//! The two syntaxes, whole and damaged. Conversions are tested through the program.

use proptest::prelude::*;

use super::blocks;
use super::dictionary::Dictionary;
use crate::input::{Source, damage};

const DICTIONARY: &str = r#"/* a title */ FoamFile { version 2.0; object "a;b"; }
A[2][1]  A[2][1]  [0 0 -1 0 0 0 0]  12000; // per second
// A[2][1] 1;
E[2][1] [1 2 -2 0 -1] 7e4;
tP tP [0 0 0 0 0 0 0] (1 0 0 // x
    0 1 0
    0 0 1);
m 1; m 3;/* m 5; */
Pyrolysis { PyrolysisType virgin; }
"#;
const TABLE: &str = "// p T k\n1e5 300 1 1e5\n500 2 /* next */ 10 200 3\n10 400 4\n10 600 5";

fn parse(bytes: &[u8]) -> Option<Dictionary> {
    let mut dictionary = Dictionary::default();
    dictionary.add(Source::from_bytes("constantProperties", bytes).ok()?).ok()?;
    Some(dictionary)
}

#[test]
fn an_entry_is_its_last_item_and_the_last_of_two_counts() {
    let dictionary = parse(DICTIONARY.as_bytes()).unwrap();
    assert_eq!(dictionary.unasked(), ["A[2][1]", "E[2][1]", "tP", "m", "PyrolysisType"]);
    assert_eq!(
        ["A[2][1]", "E[2][1]", "m"].map(|key| dictionary.number(key).unwrap()),
        [12e3, 7e4, 3.0]
    );
    assert_eq!(dictionary.numbers("tP").unwrap(), Some([1, 0, 0, 0, 1, 0, 0, 0, 1].map(f64::from)));
    assert_eq!(dictionary.word("PyrolysisType").unwrap(), Some("virgin"));
    assert_eq!(dictionary.unasked(), [""; 0]);
}

#[test]
fn line_ends_mean_nothing_in_a_table_and_its_blocks_are_linear_in_pressure() {
    let blocks = blocks::read(&Source::from_bytes("t", TABLE.as_bytes()).unwrap(), &[3]).unwrap();
    assert_eq!(blocks::at_pressure(&blocks, 50_005.0).at(400.0), [50_005.0, 400.0, 2.75]);
    assert_eq!(blocks::at_pressure(&blocks, 1.0).at(900.0), [10.0, 900.0, 5.0]);
}

proptest! {
    #![proptest_config(damage::config())]

    #[test]
    fn a_mutated_file_gives_an_error_or_numbers(bytes in damage::of(vec![DICTIONARY.into(), TABLE.into()])) {
        let number = parse(&bytes).and_then(|dictionary| dictionary.number("A[2][1]").ok());
        prop_assert!(number.is_none_or(f64::is_finite));
        let source = Source::from_bytes("t", &bytes);
        if let Ok(blocks) = source.and_then(|source| blocks::read(&source, &[3, 4])) {
            prop_assert!(blocks::at_pressure(&blocks, 1e3).at(350.0).iter().all(|v| v.is_finite()));
        }
    }
}
