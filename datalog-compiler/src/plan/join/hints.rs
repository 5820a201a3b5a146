//! What the engine can exploit if it knows it of a variant's steps.

use crate::plan::step::{Local, Step, Test, Values, Word};

/// Whether no two turns of the loops derive the same head key, given that none of their lists
/// repeats a row.
pub(super) fn has_distinct_keys(steps: &[Step]) -> bool {
    let [before @ .., Step::Derive { key, .. }] = steps else {
        return false;
    };
    let is_determined = |local: Local| {
        let pins = |step: &Step| matches!(step, Step::Require(Test::Same(word, _), true) if *word == Word::Local(local));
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
        let reads_part = step.uses().iter().any(|local| parts.contains(local));
        match step {
            Step::Scan { table: None, set, .. } => parts.push(*set),
            Step::Leap { set, .. } | Step::Range { set, .. } if reads_part => parts.push(*set),
            Step::Compute(_) if !step.is_loop() && !step.is_pinned() && step.inner().is_empty() => {
            }
            Step::Require(Test::Exists(_), _) => return false,
            Step::Lookup { .. } | Step::Leap { .. } | Step::Range { .. } | Step::Require(..) => {}
            _ => return reads_part,
        }
    }
    false
}

/// The lookups whose keys the engine can tell from the scanned rows alone, and so fetch ahead.
pub(super) fn lookaheads(steps: &[Step]) -> Vec<(usize, Vec<usize>)> {
    let Some(start) = steps.iter().position(|step| matches!(step, Step::Scan { table: None, .. }))
    else {
        return Vec::new();
    };
    // The locals that stand for a scanned row: the key, and then the set and its loop variable.
    let row = steps[start].defines();
    let (last, scanned) = (row.len() - 1, row[row.len() - 1]);
    let is_value = |local| steps.contains(&Step::Each { value: local, set: scanned });
    let position = |word: &Word| {
        let local = word.local()?;
        row.iter().position(|&scanned| scanned == local).or(is_value(local).then_some(last))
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

/// Whether a loop over a relation runs inside another loop, and takes nothing from it. `varying`
/// are the locals that enclosing loops change.
pub(super) fn is_cross_product(steps: &[Step], mut varying: Vec<Local>) -> bool {
    steps.iter().any(|step| {
        let varies = step.uses().iter().any(|local| varying.contains(local));
        let repeats = match step {
            Step::Scan { .. } | Step::Each { .. } | Step::List { .. } => {
                !varies && !varying.is_empty()
            }
            _ => varies && is_cross_product(step.inner(), varying.clone()),
        };
        if varies || step.is_loop() {
            varying.extend(step.defines());
        }
        repeats
    })
}
