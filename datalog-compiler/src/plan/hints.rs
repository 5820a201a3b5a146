//! What the engine can exploit if it knows it of a variant's steps.

use super::{Local, Step, Test, Values, Word};

/// Whether no two turns of the loops derive the same head key, given that none of their lists
/// repeats a row.
pub(super) fn has_distinct_keys(steps: &[Step]) -> bool {
    let [before @ .., Step::Derive { key, .. }] = steps else {
        return false;
    };
    let is_determined = |local: Local| {
        let pins = |step: &Step| matches!(step, Step::Require(Test::Same(it, _), true) if *it == Word::Local(local));
        key.contains(&Word::Local(local)) || before.iter().any(pins)
    };
    before.iter().all(|step| match step {
        Step::Scan { key: locals, .. } | Step::List { row: locals, .. } => {
            locals.iter().copied().all(is_determined)
        }
        Step::Each { value, .. } => is_determined(*value),
        _ => !step.is_loop(),
    })
}

/// Whether a scanned set may be cut into pieces for threads, which repeats whatever comes before the
/// work on its values.
pub(super) fn divides_sets(steps: &[Step]) -> bool {
    let mut parts = Vec::new();
    for step in steps {
        let reads_part = step.uses().iter().any(|it| parts.contains(it));
        match step {
            Step::Scan { table: None, set, .. } => parts.push(*set),
            Step::Leap { set, .. } if reads_part => parts.push(*set),
            Step::Compute(it) if !it.is_loop && !it.is_pinned && it.steps.is_empty() => {}
            Step::Require(Test::Exists(_), _) => return false,
            Step::Lookup { .. } | Step::Leap { .. } | Step::Require(..) => {}
            _ => return reads_part,
        }
    }
    false
}

/// The lookups whose keys the engine can tell from the scanned rows alone, and so fetch ahead.
pub(super) fn lookaheads(steps: &[Step]) -> Vec<(usize, Vec<usize>)> {
    let Some(start) = steps.iter().position(|it| matches!(it, Step::Scan { table: None, .. }))
    else {
        return Vec::new();
    };
    // The locals that stand for a scanned row: the key, and then the set and its loop variable.
    let row = steps[start].defines();
    let (last, scanned) = (row.len() - 1, row[row.len() - 1]);
    let is_value = |local| steps.contains(&Step::Each { value: local, set: scanned });
    let position = |word: &Word| {
        let local = word.local()?;
        row.iter().position(|&it| it == local).or(is_value(local).then_some(last))
    };
    let lookahead = |step: &Step| match step {
        Step::Lookup { table, key, .. } | Step::List { table, key, .. } if !key.is_empty() => {
            Some((*table, key.iter().map(position).collect::<Option<_>>()?))
        }
        &Step::Derive { values: Values::Images { table, keys }, .. } if keys == scanned => {
            Some((table, vec![last]))
        }
        _ => None,
    };
    // Past a test on the scanned row itself, most lookups may never happen.
    let is_unfiltered =
        |step: &&Step| !matches!(step, Step::Require(Test::Same(..) | Test::Member(..), _));
    steps[start..].iter().take_while(is_unfiltered).filter_map(lookahead).collect()
}
