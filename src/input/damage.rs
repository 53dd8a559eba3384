//! Truncated and mutated files, for the property tests of the parsers.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

/// Text that means something to one parser or another.
const TOKENS: [&str; 24] = [
    "\n",
    "\r",
    " ",
    "\t",
    ",",
    ";",
    "\"",
    "#",
    "/*",
    "*/",
    "(",
    ")",
    "[",
    "_",
    "-",
    "0",
    ".",
    "nan",
    "1e999",
    "°",
    "$",
    "\0",
    "4294967296",
    "999999",
];

/// A fixed seed, so that every run tries the same files.
pub(crate) fn config() -> ProptestConfig {
    ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// One of `files`, after a few cuts, repeats and changes.
pub(crate) fn of(files: Vec<Vec<u8>>) -> impl Strategy<Value = Vec<u8>> {
    let edit = (0..5, any::<Index>(), any::<u8>(), select(&TOKENS[..]));
    (select(files), prop::collection::vec(edit, 1..4)).prop_map(|(mut bytes, edits)| {
        for (kind, place, byte, token) in edits {
            let start = place.index(bytes.len() + 1);
            let through = |length: usize| (start + length).min(bytes.len());
            let (end, replacement) = match kind {
                0 => (bytes.len(), vec![]),
                1 => (through(usize::from(byte % 16)), vec![]),
                2 => (start, bytes[start..through(byte.into())].to_vec()),
                3 => (through(1), vec![byte]),
                _ => (start, token.into()),
            };
            bytes.splice(start..end, replacement);
        }
        bytes
    })
}
