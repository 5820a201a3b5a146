//! `autoinc()`

use std::cell::Cell;

thread_local! {
    /// A rule that counts runs on one thread, to which the engine lends its program's counter.
    static NEXT: Cell<i32> = const { Cell::new(0) };
}

/// The counter's next value.
#[inline]
pub(super) fn next_number() -> i32 {
    NEXT.replace(NEXT.get().wrapping_add(1))
}

/// Runs `work` with `counter` as this thread's. A user's function may run another program meanwhile.
pub(crate) fn counting<T>(counter: &mut i32, work: impl FnOnce() -> T) -> T {
    let outer = NEXT.replace(*counter);
    let result = work();
    *counter = NEXT.replace(outer);
    result
}
