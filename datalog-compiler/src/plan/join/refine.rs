//! Making a list of steps do less: folding loops whose variables die, moving work out of loops,
//! and ending on a set instead of a loop over it.

use crate::plan::step::{Keep, Local, Step, Test, Values, Word};

/// Improves `steps`. With `keeps_duplicates`, the last step must still be reached once for each
/// binding of all variables. With `takes_sets`, it can take a set at once.
pub(super) fn refine(
    steps: Vec<Step>,
    keeps_duplicates: bool,
    takes_sets: bool,
    fresh: &mut dyn FnMut() -> Local,
) -> Vec<Step> {
    let steps = if keeps_duplicates { steps } else { fold(steps, 0, fresh) };
    let mut steps = hoist(steps, fresh);
    if takes_sets {
        end_on_set(&mut steps);
    }
    mark_clustered(&mut steps);
    steps
}

/// Improves the steps of an existence test.
pub(super) fn refine_test(steps: Vec<Step>, fresh: &mut dyn FnMut() -> Local) -> Vec<Step> {
    hoist(fold(steps, 0, fresh), fresh)
}

/// Lets a range keep only its least or greatest value, if the steps end by folding just that
/// `variable` to the same.
pub(super) fn keep_extreme(steps: &mut [Step], variable: Local, extreme: Keep) {
    if let [before @ .., Step::Each { value, set: folded }, _] = steps
        && *value == variable
    {
        for step in before {
            if let Step::Range { set, keep, .. } = step
                && set == folded
            {
                *keep = extreme;
            }
        }
    }
}

/// Lets each range stop at its first value, if all that is asked of it is whether it has one.
fn shorten_ranges(steps: &mut [Step]) {
    for at in 0..steps.len() {
        if let [Step::Range { set, keep, .. }, later @ ..] = &mut steps[at..] {
            let reads = |step: &Step| {
                !matches!(step, Step::Require(Test::Occupied(_), _)) && step.uses().contains(set)
            };
            if !later.iter().any(reads) {
                *keep = Keep::Least;
            }
        }
    }
}

/// Folds each run of loops, from position `from` on, that passes on no variable or only one.
fn fold(mut steps: Vec<Step>, from: usize, fresh: &mut dyn FnMut() -> Local) -> Vec<Step> {
    let mut start = from;
    while start < steps.len() {
        let Some((end, survivor)) = foldable(&steps, start) else {
            start += 1;
            continue;
        };
        let mut inner: Vec<_> = steps.drain(start..end).collect();
        inner.push(
            survivor.map_or(Step::Found, |value| Step::Yield(Values::One(Word::Local(value)))),
        );
        let inner = hoist(fold(inner, 1, fresh), fresh);
        let folded = match survivor {
            Some(value) => gather(inner, value, fresh()),
            // The set of a loop is never empty.
            None if matches!(inner[..], [Step::Each { .. }, Step::Found]) => Vec::new(),
            None => vec![Step::Require(Test::Exists(inner), true)],
        };
        steps.splice(start..start, folded);
    }
    steps
}

fn gather(mut steps: Vec<Step>, value: Local, set: Local) -> Vec<Step> {
    end_on_set(&mut steps);
    vec![
        Step::Gather { set, steps },
        Step::Require(Test::Occupied(set), true),
        Step::Each { value, set },
    ]
}

/// The end of the shortest run of steps from the loop at `start` that is worth folding, and the
/// variable that survives it, if any.
fn foldable(steps: &[Step], start: usize) -> Option<(usize, Option<Local>)> {
    if !steps[start].is_loop() || matches!(steps[start], Step::Scan { table: None, .. }) {
        return None;
    }
    let uses: Vec<_> = steps.iter().map(Step::uses).collect();
    let (mut defined, mut sets) = (Vec::new(), Vec::new());
    for end in start + 1..steps.len() {
        match &steps[end - 1] {
            step if step.is_pinned() => return None,
            Step::Compute(computation) if computation.is_loop => return None,
            Step::Scan { set, .. }
            | Step::Lookup { set, .. }
            | Step::Leap { set, .. }
            | Step::Range { set, .. }
            | Step::Gather { set, .. } => sets.push(*set),
            _ => {}
        }
        defined.extend(steps[end - 1].defines());
        let alive: Vec<_> = defined
            .iter()
            .filter(|local| uses[end..].iter().any(|uses| uses.contains(local)))
            .collect();
        match alive[..] {
            [] => return Some((end, None)),
            [&value]
                if !sets.contains(&value)
                    && !steps[start].defines().contains(&value)
                    && repays(steps, start, end) =>
            {
                return Some((end, Some(value)));
            }
            _ => {}
        }
    }
    None
}

/// Whether gathering the survivor of `start..end` saves work. The head gathers by itself, so it does
/// only if more loops follow or the gathering can leave a loop.
fn repays(steps: &[Step], start: usize, end: usize) -> bool {
    let is_costly = |step: &Step| {
        step.is_loop()
            || matches!(step, Step::Compute(_) if step.is_pinned() || !step.inner().is_empty())
    };
    let needs: Vec<_> = steps[start..end].iter().flat_map(Step::uses).collect();
    steps[end..].iter().any(is_costly) || earliest(&steps[..start], &needs, Step::is_loop) < start
}

/// Where a step that reads `needs` can go: before the first `barrier` that it does not depend on.
fn earliest(steps: &[Step], needs: &[Local], is_barrier: fn(&Step) -> bool) -> usize {
    let after = steps.iter().rposition(|step| {
        matches!(step, Step::Scan { table: None, .. })
            || step.defines().iter().any(|local| needs.contains(local))
    });
    let from = after.map_or(0, |position| position + 1);
    (from..steps.len()).find(|&at| is_barrier(&steps[at])).unwrap_or(steps.len())
}

/// Whether a step takes more than a constant time, so that any test that can should come first.
fn is_long(step: &Step) -> bool {
    step.is_loop() || matches!(step, Step::Gather { .. })
}

/// Moves each step that cannot fail out of the loops that it does not depend on.
fn hoist(steps: Vec<Step>, fresh: &mut dyn FnMut() -> Local) -> Vec<Step> {
    let mut placed = Vec::with_capacity(steps.len());
    for step in steps {
        let before = |is_barrier| earliest(&placed, &step.uses(), is_barrier);
        let position = match &step {
            _ if step.is_pinned() => placed.len(),
            Step::Gather { .. } | Step::Leap { .. } | Step::Require(Test::Exists(_), _) => {
                before(Step::is_loop)
            }
            Step::Lookup { .. } | Step::Range { .. } | Step::Require(..) => before(is_long),
            // A list must stay, but that it is not empty can be seen earlier.
            Step::List { table, key, .. } if before(is_long) < placed.len() => {
                let (set, position) = (fresh(), before(is_long));
                let lookup = Step::Lookup { set, table: *table, key: key.clone() };
                placed
                    .splice(position..position, [lookup, Step::Require(Test::Occupied(set), true)]);
                placed.len()
            }
            _ => placed.len(),
        };
        placed.insert(position, step);
    }
    shorten_ranges(&mut placed);
    placed
}

/// Replaces a last loop that only hands on its values by handing on its set.
fn end_on_set(steps: &mut Vec<Step>) {
    let [.., Step::Each { value, set }, last] = &mut steps[..] else {
        return;
    };
    let (one, all) = (Values::One(Word::Local(*value)), Values::All(*set));
    match last {
        Step::Derive { key, values, .. }
            if *values == one && !key.contains(&Word::Local(*value)) =>
        {
            *values = all
        }
        Step::Yield(values) if *values == one => *values = all,
        Step::Accumulate { set: counted, .. } => *counted = Some(*set),
        _ => return,
    }
    steps.remove(steps.len() - 2);
    end_on_images(steps);
}

/// Replaces a last loop that only looks up sets and hands them on by one call for all of them.
fn end_on_images(steps: &mut Vec<Step>) {
    let [
        ..,
        Step::Each { value, set: keys },
        Step::Lookup { set, table, key },
        Step::Require(Test::Occupied(tested), true),
        last,
    ] = &mut steps[..]
    else {
        return;
    };
    let values = match last {
        Step::Derive { key, values, .. } if !key.contains(&Word::Local(*value)) => values,
        Step::Yield(values) => values,
        _ => return,
    };
    if *key == [Word::Local(*value)] && tested == set && *values == Values::All(*set) {
        *values = Values::Images { table: *table, keys: *keys };
        steps.drain(steps.len() - 4..steps.len() - 1);
    }
}

/// Notes whether a loop runs inside the last step that changes the head's key.
fn mark_clustered(steps: &mut [Step]) {
    if let [before @ .., Step::Derive { key, is_clustered, .. }] = steps {
        let changes_key =
            |step: &Step| step.defines().into_iter().any(|local| key.contains(&Word::Local(local)));
        let inside = before.iter().rposition(changes_key).map_or(0, |position| position + 1);
        *is_clustered = before[inside..].iter().any(Step::is_loop);
    }
}
