//! The `range` generator.

use super::Numeric;

/// The values from `from` up or down to `to`, which is left out. Without a step it counts towards
/// `to`; a step of zero gives `from` alone. It ends where a step would overflow or be rounded away.
pub fn range<T: Numeric>(from: T, to: T, step: Option<T>) -> impl Iterator<Item = T> {
    let ascends = match step {
        Some(step) if step != T::ZERO => step > T::ZERO,
        _ => from <= to,
    };
    let advance = move |&value: &T| {
        let next = match step {
            Some(step) => value.add(step),
            None if ascends => value.add(T::ONE),
            None => value.subtract(T::ONE),
        };
        next.ok().filter(|&next| next != value)
    };
    std::iter::successors(Some(from), advance)
        .take_while(move |&value| if ascends { value < to } else { value > to })
}
