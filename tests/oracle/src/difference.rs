//! Comparing rows, and saying briefly how they differ.

use std::collections::BTreeSet;

use crate::program::Row;

/// Accepts the expected rows, each once and in any order.
pub fn compare(expected: &BTreeSet<Row>, mut actual: Vec<Row>) -> Result<(), String> {
    actual.sort_unstable();
    if actual.iter().eq(expected) {
        return Ok(());
    }
    let distinct: BTreeSet<_> = actual.iter().cloned().collect();
    let repeated = actual.windows(2).filter(|pair| pair[0] == pair[1]);
    Err(format!(
        "should have {} rows\n  missing: {}\n  extra: {}\n  repeated: {}",
        expected.len(),
        sample(expected.difference(&distinct), 5),
        sample(distinct.difference(expected), 5),
        sample(repeated.map(|pair| &pair[0]), 5),
    ))
}

/// The first few rows, and how many more there are.
pub fn sample<'a>(mut rows: impl Iterator<Item = &'a Row>, limit: usize) -> String {
    let shown: Vec<_> = rows.by_ref().take(limit).collect();
    match rows.count() {
        0 => format!("{shown:?}"),
        more => format!("{shown:?} and {more} more"),
    }
}
