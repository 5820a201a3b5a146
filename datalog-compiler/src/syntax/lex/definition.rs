//! One `#define`, and what it makes of its arguments: C's rules for `#`, `##` and `...`.

use std::rc::Rc;

use super::{Kind, Token, spell, text};
use crate::diagnostic::{Diagnostic, Place};

type Result<T> = std::result::Result<T, Diagnostic>;

/// A macro.
pub struct Definition {
    /// `None` for a macro that is used without parentheses.
    pub parameters: Option<Vec<Rc<str>>>,
    /// Whether the last parameter takes all remaining arguments.
    pub is_variadic: bool,
    pub body: Vec<Token>,
}

/// One use of a macro.
pub struct Call<'a> {
    pub place: Place,
    pub arguments: &'a [Vec<Token>],
    /// Gives the argument at a position, with the macros in it expanded.
    pub expanded: &'a mut dyn FnMut(usize) -> Result<Vec<Token>>,
}

impl Definition {
    /// Parses what follows the name in a `#define`.
    pub fn parse(name: &Token, tokens: &[Token]) -> Result<Self> {
        if !tokens.first().is_some_and(|open| open.is("(") && !open.spaced) {
            return Ok(Self { parameters: None, is_variadic: false, body: tokens.to_vec() });
        }
        let unclosed = || Diagnostic::new(name.place, "these parameters have no closing `)`");
        let end = tokens.iter().position(|token| token.is(")")).ok_or_else(unclosed)?;
        let (mut parameters, mut is_variadic) = (Vec::new(), false);
        for parameter in tokens[1..end].split(|token| token.is(",")).filter(|_| end > 1) {
            let (parameter, dots) = match parameter {
                [word, dots @ ..] if word.kind == Kind::Word => (word.text.clone(), spell(dots)),
                [] => ("".into(), "?".to_owned()),
                dots => ("__VA_ARGS__".into(), spell(dots)),
            };
            if is_variadic || !["", "..."].contains(&&*dots) {
                return Err(Diagnostic::new(name.place, "a macro's parameters are names"));
            }
            is_variadic = !dots.is_empty();
            parameters.push(parameter);
        }
        Ok(Self { parameters: Some(parameters), is_variadic, body: tokens[end + 1..].to_vec() })
    }

    /// The body, with the arguments in the places of the parameters.
    pub fn substitute(&self, call: &mut Call) -> Result<Vec<Token>> {
        self.substitute_in(&self.body, call)
    }

    fn position(&self, token: &Token) -> Option<usize> {
        self.parameters.iter().flatten().position(|parameter| *parameter == token.text)
    }

    fn substitute_in(&self, mut body: &[Token], call: &mut Call) -> Result<Vec<Token>> {
        let rest = call.arguments.len().checked_sub(1).filter(|_| self.is_variadic);
        let mut output: Vec<Token> = Vec::new();
        // Whether `##` came last, whether it has a token on its left, and whether a space is owed.
        let (mut pasting, mut has_left, mut spaced) = (false, false, false);
        while let Some((token, after)) = body.split_first() {
            body = after;
            if token.is("##") {
                pasting = true;
                continue;
            }
            let verbatim = pasting || body.first().is_some_and(|next| next.is("##"));
            let quoted =
                body.first().filter(|_| token.is("#")).and_then(|next| self.position(next));
            let optional = rest
                .filter(|_| token.is("__VA_OPT__"))
                .and_then(|rest| Some((rest, enclosed(body)?)));
            let mut part = if let Some(position) = quoted {
                body = &body[1..];
                vec![quote(&spell(&call.arguments[position]), call.place)]
            } else if let Some((rest, inside)) = optional {
                body = &body[inside.len() + 2..];
                let is_wanted = !(call.expanded)(rest)?.is_empty();
                self.substitute_in(if is_wanted { inside } else { &[] }, call)?
            } else {
                match self.position(token) {
                    Some(position) if verbatim => call.arguments[position].clone(),
                    Some(position) => (call.expanded)(position)?,
                    None => vec![Token { place: call.place, ..token.clone() }],
                }
            };
            // GCC's `, ## __VA_ARGS__` pastes nothing, and drops the comma before no arguments.
            let is_rest = rest.is_some() && self.position(token) == rest;
            if pasting && has_left && is_rest && output.last().is_some_and(|last| last.is(",")) {
                output.pop_if(|_| part.is_empty());
                has_left = false;
            } else {
                spaced |= token.spaced && !pasting;
                if let Some(first) = part.first_mut() {
                    first.spaced = std::mem::take(&mut spaced);
                }
            }
            let joins = pasting && has_left && !part.is_empty();
            has_left = !part.is_empty() || pasting && has_left;
            if let Some(left) = output.pop_if(|_| joins) {
                output.extend(paste(&left, &part.remove(0))?);
            }
            output.append(&mut part);
            pasting = false;
        }
        Ok(output)
    }
}

/// What stands in the parentheses that `tokens` begin with, if that has no `__VA_OPT__` again.
fn enclosed(tokens: &[Token]) -> Option<&[Token]> {
    let mut depth = 0;
    let end = tokens.iter().position(|token| {
        depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        depth <= 0
    })?;
    tokens.get(1..end).filter(|inside| !inside.iter().any(|token| token.is("__VA_OPT__")))
}

/// A string that holds `text`.
pub fn quote(text: &str, place: Place) -> Token {
    let escaped = text.replace('\\', "\\\\").replace('"', "\\\"");
    Token::new(Kind::String, &format!("\"{escaped}\""), place)
}

fn paste(left: &Token, right: &Token) -> Result<Vec<Token>> {
    let (place, joined) = (left.place, format!("{}{}", left.text, right.text));
    let invalid = |_| Diagnostic::new(place, format!("`##` makes `{joined}`, which is no token"));
    let mut tokens = text::fragment(&joined, place).map_err(invalid)?;
    if let Some(first) = tokens.first_mut() {
        first.spaced = left.spaced;
    }
    Ok(tokens)
}
