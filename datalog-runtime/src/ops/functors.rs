//! The built-in functors that remember something from call to call.

use std::collections::HashSet;
use std::io::Write;
use std::sync::{Mutex, Once, PoisonError};

use super::Fault;
use super::patterns::compiled;

/// Patterns can come from data, so only this many bad ones get a warning.
const MOST_WARNINGS: usize = 100;

/// One program's state for `match`, `substr` and `autoinc`.
pub struct Functors {
    /// Those that got a warning.
    bad_patterns: Mutex<HashSet<Box<str>>>,
    substring_warning: Once,
}

impl Default for Functors {
    #[inline]
    fn default() -> Self {
        Self { bad_patterns: Mutex::default(), substring_warning: Once::new() }
    }
}

/// A clone of a program gives its own warnings.
impl Clone for Functors {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Functors {
    /// Whether all of `text` matches. An invalid pattern gives a warning and no answer, so that
    /// neither `match` nor `!match` holds.
    ///
    /// # Errors
    /// That of `account`, which is told of the steps taken and can so stop a slow match.
    pub fn matches(
        &self,
        pattern: &str,
        text: &str,
        account: &mut dyn FnMut(usize) -> Result<(), Fault>,
    ) -> Result<Option<bool>, Fault> {
        let (compiled, is_new) = compiled(pattern);
        match &*compiled {
            Ok(compiled) => {
                account(if is_new { compiled.size() } else { 0 })?;
                compiled.matches(text, account).map(Some)
            }
            Err(_) if !is_new => Ok(None),
            Err(why) => {
                let mut known = self.bad_patterns.lock().unwrap_or_else(PoisonError::into_inner);
                if known.len() < MOST_WARNINGS && known.insert(pattern.into()) {
                    warn(&format!("{pattern:?} is not a valid pattern: {why}"));
                }
                Ok(None)
            }
        }
    }

    /// The characters that start within `length` bytes of `start`, so that adjacent pieces share
    /// and split none. A negative length means all the rest. A start outside the text gives an
    /// empty symbol and, the first time, a warning.
    pub fn substring<'t>(
        &self,
        text: &'t str,
        start: impl Into<i64>,
        length: impl Into<i64>,
    ) -> &'t str {
        let (start, length) = (start.into(), length.into());
        let Some(start) = usize::try_from(start).ok().filter(|&it| it <= text.len()) else {
            self.substring_warning.call_once(|| {
                warn(&format!("`substr({text:?}, {start}, {length})` starts outside the text"));
            });
            return "";
        };
        let end = usize::try_from(length).map_or(text.len(), |length| start.saturating_add(length));
        let boundary = |from| (from..text.len()).find(|&at| text.is_char_boundary(at));
        &text[boundary(start).unwrap_or(text.len())..boundary(end).unwrap_or(text.len())]
    }

    /// `autoinc()`
    #[inline]
    pub fn next_number(&self) -> i32 {
        super::counter::next_number()
    }
}

fn warn(message: &str) {
    // A closed standard error is no reason to end the run.
    _ = writeln!(std::io::stderr(), "warning: {message}");
}
