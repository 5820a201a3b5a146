//! The regular expressions of `match`. Depend on `datalog-rules` instead of this crate.
//!
//! The compiler checks constant patterns with it, and the runtime matches with it. The syntax is
//! that of C++'s `std::regex`, which Soufflé uses: ECMAScript, with POSIX classes. The flags and
//! anchors of Rust's `regex` are read too.
//!
//! `parse` makes a tree of `syntax`, `compile` turns that into instructions, and `search` runs them
//! by backtracking. It is no wrapper over another engine, since a run's timeout must be able to
//! stop a match, and since every user of the macro builds it.

mod class;
mod compile;
mod parse;
mod search;
mod syntax;
#[cfg(test)]
mod tests;

/// A pattern that is ready to match.
#[derive(Debug)]
pub struct Pattern {
    code: compile::Code,
}

impl Pattern {
    /// Reads a pattern.
    ///
    /// # Errors
    /// What is wrong with it, as a clause of a message.
    pub fn new(text: &str) -> Result<Self, String> {
        Ok(Self { code: compile::compile(&parse::parse(text)?)? })
    }

    /// Whether all of `text` matches. Without look-ahead or back-references, that takes time in
    /// proportion to the size of the pattern times that of the text.
    ///
    /// # Errors
    /// The first error of `account`, which is told now and then how many steps were taken.
    pub fn matches<E>(
        &self,
        text: &str,
        account: &mut dyn FnMut(usize) -> Result<(), E>,
    ) -> Result<bool, E> {
        search::matches(&self.code, text, account)
    }

    /// How many instructions it has, as a measure of its memory.
    pub fn size(&self) -> usize {
        self.code.size
    }
}
