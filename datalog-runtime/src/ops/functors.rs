//! The built-in functors that remember something from call to call.

use std::collections::HashMap;
use std::io::Write;
use std::sync::atomic::{AtomicI32, Ordering};
use std::sync::{Once, PoisonError, RwLock};

use regex_lite::Regex;

/// Patterns can come from data, so the cache starts afresh when it holds this many.
const MOST_PATTERNS: usize = 4096;

/// One program's state for `match`, `substr` and `autoinc`.
pub struct Functors {
    /// `None` for a pattern that is not valid.
    patterns: RwLock<HashMap<Box<str>, Option<Regex>>>,
    substring_warning: Once,
    counter: AtomicI32,
}

impl Default for Functors {
    #[inline]
    fn default() -> Self {
        Self {
            patterns: RwLock::default(),
            substring_warning: Once::new(),
            counter: AtomicI32::new(0),
        }
    }
}

impl Functors {
    /// Whether all of `text` matches. An invalid pattern gives a warning and no answer, so that
    /// neither `match` nor `!match` holds.
    pub fn matches(&self, pattern: &str, text: &str) -> Option<bool> {
        let test = |regex: &Option<Regex>| Some(regex.as_ref()?.is_match(text));
        let patterns = self.patterns.read();
        if let Some(regex) = patterns.unwrap_or_else(PoisonError::into_inner).get(pattern) {
            return test(regex);
        }
        let patterns = self.patterns.write();
        let mut patterns = patterns.unwrap_or_else(PoisonError::into_inner);
        if patterns.len() >= MOST_PATTERNS {
            patterns.clear();
        }
        let entry = patterns.entry(pattern.into());
        test(entry.or_insert_with(|| compile(pattern)))
    }

    /// The characters that start within `length` bytes of `start`, so that adjacent pieces share
    /// and split none. A negative length means all the rest. A start outside the text gives an
    /// empty symbol and, the first time, a warning.
    pub fn substring<'t>(&self, text: &'t str, start: i32, length: i32) -> &'t str {
        let Some(start) = usize::try_from(start).ok().filter(|&it| it <= text.len()) else {
            self.substring_warning.call_once(|| {
                warn(&format!("`substr({text:?}, {start}, {length})` starts outside the text"));
            });
            return "";
        };
        let end = usize::try_from(length).map_or(text.len(), |length| start + length);
        let boundary = |from| (from..text.len()).find(|&at| text.is_char_boundary(at));
        &text[boundary(start).unwrap_or(text.len())..boundary(end).unwrap_or(text.len())]
    }

    /// `autoinc()`
    #[inline]
    pub fn next_number(&self) -> i32 {
        self.counter.fetch_add(1, Ordering::Relaxed)
    }
}

fn compile(pattern: &str) -> Option<Regex> {
    // On its own first, since the anchoring parentheses would balance those of `a)(b`.
    let anchored = Regex::new(pattern).and_then(|_| Regex::new(&format!("^(?:{pattern})$")));
    anchored.inspect_err(|error| warn(&format!("{pattern:?} is not a valid pattern: {error}"))).ok()
}

fn warn(message: &str) {
    // A closed standard error is no reason to end the run.
    _ = writeln!(std::io::stderr(), "warning: {message}");
}
