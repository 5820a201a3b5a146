//! `#if` and its kin: which lines of a file are live.

use super::Token;
use super::condition;
use super::macros::Macros;
use crate::diagnostic::{Diagnostic, Place, Sources};

/// The conditionals of one file whose `#endif` is still to come, outermost first.
#[derive(Default)]
pub struct Branches(Vec<Branch>);

struct Branch {
    place: Place,
    is_live: bool,
    /// Whether no later alternative may be taken.
    is_settled: bool,
    has_else: bool,
}

impl Branches {
    pub fn is_live(&self) -> bool {
        self.0.last().is_none_or(|branch| branch.is_live)
    }

    /// Follows a conditional directive; false if `keyword` begins none.
    pub fn follow(
        &mut self,
        keyword: &Token,
        rest: &[Token],
        macros: &mut Macros,
        sources: &Sources,
    ) -> Result<bool, Diagnostic> {
        let (word, place) = (&*keyword.text, keyword.place);
        if matches!(word, "if" | "ifdef" | "ifndef") {
            self.0.push(Branch {
                place,
                is_live: false,
                is_settled: !self.is_live(),
                has_else: false,
            });
        } else if !matches!(word, "elif" | "elifdef" | "elifndef" | "else" | "endif") {
            return Ok(false);
        }
        let error = |what: &str| Diagnostic::new(place, format!("this `#{word}` {what}"));
        let mut branch = self.0.pop().ok_or_else(|| error("has no `#if`"))?;
        branch.is_live = match (word, rest) {
            ("endif", _) => return Ok(true),
            _ if branch.has_else => return Err(error("follows an `#else`")),
            _ if branch.is_settled => false,
            ("else", _) => true,
            ("if" | "elif", _) => condition::holds(rest, place, macros, sources)?,
            (_, [name, ..]) => macros.is_defined(&name.text) != word.ends_with("ndef"),
            (_, []) => return Err(error("needs a name")),
        };
        branch.is_settled |= branch.is_live;
        branch.has_else = word == "else";
        self.0.push(branch);
        Ok(true)
    }

    /// It is an error if any is open at the end of the file.
    pub fn finish(mut self) -> Result<(), Diagnostic> {
        self.0
            .pop()
            .map_or(Ok(()), |open| Err(Diagnostic::new(open.place, "this `#if` has no `#endif`")))
    }
}
