//! Tokens as one tidy line, for reports and proofs. Inline tokens have lost their spacing.

use super::Parser;
use crate::syntax::lex::{Kind, Token};

impl Parser<'_> {
    /// The tokens from `start` up to the current one.
    pub(super) fn print(&self, start: usize) -> String {
        let mut text = String::new();
        let (mut position, mut tight) = (start, true);
        let mut previous: Option<&Token> = None;
        while position < self.position {
            let token = self.token(position);
            if token.is("#") && self.token(position + 1).is("[") {
                position = self.after(position + 1);
                continue;
            }
            let after_word = previous.is_some_and(|last| {
                last.kind == Kind::Word
                    && super::term::binary(last).is_none()
                    && !last.is("let")
                    && !last.is("for")
            });
            let attaches = match &*token.text {
                "," | ")" | "]" | "." | ";" => true,
                "(" | "::" => after_word,
                "-" => !token.spaced && previous.is_some_and(|last| last.is("<")) && self.textbook,
                _ => false,
            };
            if !tight && !attaches {
                text.push(' ');
            }
            let after_operand = after_word
                || previous.is_some_and(|last| {
                    !matches!(last.kind, Kind::Sign | Kind::Word)
                        || [")", "]", "}", "{"].contains(&&*last.text)
                });
            tight = match &*token.text {
                "(" | "[" | "!" | "$" | "@" | "." | "::" => true,
                "-" => !after_operand && !attaches,
                _ => false,
            };
            if token.is("{") && !previous.is_some_and(|last| last.is(":")) {
                text.push_str(&self.print_block(position));
                position = self.after(position);
            } else {
                text.push_str(&token.text.replace('\n', "\\n"));
                position += 1;
            }
            previous = Some(token);
        }
        text
    }

    fn print_block(&self, open: usize) -> String {
        let text = match self.token(open).trees.first() {
            Some(group) => group.to_string(),
            None => crate::syntax::lex::spell(&self.tokens[open..self.after(open)]),
        };
        text.lines().map(str::trim).collect::<Vec<_>>().join(" ")
    }
}
