//! Kernels over sorted arrays of distinct values.

/// Up to this many values, comparing with all of them at once beats searching.
const SHORT: usize = 16;

#[inline]
pub(super) fn contains(values: &[u32], value: u32) -> bool {
    if let [only] = values {
        *only == value
    } else if values.len() <= SHORT {
        values.iter().fold(false, |found, &other| found | (other == value))
    } else {
        values.binary_search(&value).is_ok()
    }
}

/// Keeps the values that pass `test`, with no branch on the outcome.
#[inline(always)]
pub(super) fn retain(values: &mut Vec<u32>, mut test: impl FnMut(u32) -> bool) {
    let mut kept = 0;
    for at in 0..values.len() {
        let value = values[at];
        values[kept] = value;
        kept += usize::from(test(value));
    }
    values.truncate(kept);
}

/// Keeps the values that are in `other`, or with `wanted` false those that are not.
pub(super) fn retain_by(values: &mut Vec<u32>, other: &[u32], wanted: bool) {
    if other.len() <= SHORT {
        let Some(&last) = other.last() else {
            return retain(values, |_| !wanted);
        };
        let padded: [u32; SHORT] = std::array::from_fn(|at| *other.get(at).unwrap_or(&last));
        retain(values, |value| contains(&padded, value) == wanted);
    } else {
        let mut rest = other;
        retain(values, |value| {
            rest = gallop(rest, value);
            let near = rest.first_chunk::<SHORT>();
            near.map_or_else(|| contains(rest, value), |near| contains(near, value)) == wanted
        });
    }
}

/// Skips ahead until `value`, if present, is among the first [`SHORT`] values.
#[inline(always)]
fn gallop(mut values: &[u32], value: u32) -> &[u32] {
    let is_past =
        |values: &[u32], step: usize| values.get(step).is_some_and(|&other| other <= value);
    let mut step = SHORT;
    while is_past(values, step) {
        values = &values[step..];
        step *= 2;
    }
    while step > SHORT {
        step /= 2;
        values = &values[if is_past(values, step) { step } else { 0 }..];
    }
    values
}

/// Replaces `out` with the union of two arrays.
pub(crate) fn merge(left: &[u32], right: &[u32], out: &mut Vec<u32>) {
    out.clear();
    out.resize(left.len() + right.len(), 0);
    let (mut i, mut j, mut end) = (0, 0, 0);
    while let (Some(&a), Some(&b)) = (left.get(i), right.get(j)) {
        out[end] = a.min(b);
        end += 1;
        i += usize::from(a <= b);
        j += usize::from(b <= a);
    }
    out.truncate(end);
    out.extend_from_slice(&left[i..]);
    out.extend_from_slice(&right[j..]);
}

/// Sorts by Batcher's network, which takes no branch.
#[inline(always)]
pub(crate) fn sort_short(values: &mut [u32; 8]) {
    let mut order = |low: usize, high: usize| {
        (values[low], values[high]) =
            (values[low].min(values[high]), values[low].max(values[high]));
    };
    macro_rules! order {
        ($($low:literal $high:literal),*) => { $(order($low, $high);)* };
    }
    order!(0 1, 2 3, 4 5, 6 7, 0 2, 1 3, 4 6, 5 7, 1 2, 5 6);
    order!(0 4, 1 5, 2 6, 3 7, 2 4, 3 5, 1 2, 3 4, 5 6);
}

/// Sorts `values`, and returns the front of it that holds each once.
#[inline]
pub(crate) fn sort_distinct(values: &mut [u32]) -> &[u32] {
    values.sort_unstable();
    let mut kept = values.len().min(1);
    for at in 1..values.len() {
        let value = values[at];
        let is_new = value != values[kept - 1];
        values[kept] = value;
        kept += usize::from(is_new);
    }
    &values[..kept]
}
