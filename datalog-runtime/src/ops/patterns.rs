//! The compiled patterns of `match`. Each thread has its own, so that a call takes no lock.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use datalog_pattern::Pattern;
use foldhash::fast::FixedState;

/// Patterns can come from data, so a thread's cache starts afresh at this many instructions.
const LARGEST_CACHE: usize = 1 << 20;

/// A pattern, or what is wrong with its text.
pub(super) type Compiled = Rc<Result<Pattern, String>>;

#[derive(Default)]
struct Cache {
    patterns: HashMap<Box<str>, Compiled, FixedState>,
    size: usize,
}

thread_local! {
    static CACHE: RefCell<Cache> = RefCell::default();
}

/// The pattern that `text` spells, and whether it was compiled just now.
pub(super) fn compiled(text: &str) -> (Compiled, bool) {
    CACHE.with_borrow_mut(|cache| {
        if let Some(known) = cache.patterns.get(text) {
            return (known.clone(), false);
        }
        if cache.size > LARGEST_CACHE {
            *cache = Cache::default();
        }
        let pattern = Rc::new(Pattern::new(text));
        cache.size += text.len() + pattern.as_ref().as_ref().map_or(0, Pattern::size);
        cache.patterns.insert(text.into(), pattern.clone());
        (pattern, true)
    })
}
