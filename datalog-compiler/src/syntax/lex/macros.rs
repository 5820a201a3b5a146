//! The macros that are defined, and their expansion by the C preprocessor's rules.

use std::collections::HashMap;
use std::rc::Rc;

use proc_macro2::Span;

use super::definition::{Call, Definition, quote};
use super::{Kind, Token, text};
use crate::diagnostic::{Diagnostic, Place, Sources, plural};
use crate::program::WordSize;
use crate::settings::Define;
use crate::syntax::DEEPEST;

/// How many tokens all expansions together may handle.
const MOST_TOKENS: usize = 1_000_000;

/// The macros defined so far.
#[derive(Default)]
pub struct Macros {
    defined: HashMap<Rc<str>, Rc<Definition>>,
    /// The macros being expanded, which are not expanded again inside themselves.
    active: Vec<Rc<str>>,
    depth: usize,
    spent: usize,
    in_condition: bool,
    /// The next value of `__COUNTER__`.
    counter: usize,
}

/// What is still to be scanned, last first.
enum Pending {
    Token(Token),
    EndOfMacro,
}

type Result<T> = std::result::Result<T, Diagnostic>;

impl Macros {
    /// Only the macros that Soufflé defines.
    pub fn new(word: WordSize) -> Self {
        let mut macros = Self::default();
        for (name, value) in [("RAM_DOMAIN_SIZE", word as usize), ("__SOUFFLE__", 1)] {
            let place = Place::inline(Span::call_site());
            let body = vec![Token::new(Kind::Number, &value.to_string(), place)];
            macros.defined.insert(
                name.into(),
                Rc::new(Definition { parameters: None, is_variadic: false, body }),
            );
        }
        macros
    }

    /// Defines `NAME=VALUE`, or `NAME` as 1.
    pub fn define_setting(&mut self, Define { text, span }: &Define) -> Result<()> {
        let place = Place::inline(*span);
        let malformed = || {
            Diagnostic::new(place, format!("cannot define the macro `{text}`"))
                .help("write `NAME` or `NAME=VALUE`")
        };
        let tokens = |text| text::fragment(text, place).map_err(|_| malformed());
        let (signature, value) = text.split_once('=').unwrap_or((text, "1"));
        match &tokens(signature)?[..] {
            [name, parameters @ ..]
                if name.kind == Kind::Word
                    && parameters.first().is_none_or(|open| open.is("(") && !open.spaced) =>
            {
                self.define(name, &[parameters, &tokens(value)?].concat())
            }
            _ => Err(malformed()),
        }
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.defined.contains_key(name) || matches!(name, "__COUNTER__" | "__LINE__" | "__FILE__")
    }

    pub fn undefine(&mut self, name: &str) {
        self.defined.remove(name);
    }

    /// Defines `name` by the tokens that follow it.
    pub fn define(&mut self, name: &Token, tokens: &[Token]) -> Result<()> {
        self.defined.insert(name.text.clone(), Rc::new(Definition::parse(name, tokens)?));
        Ok(())
    }

    /// Like [`expand`](Self::expand), where `defined` is an operator.
    pub fn expand_condition(
        &mut self,
        tokens: Vec<Token>,
        sources: &Sources,
    ) -> Result<Vec<Token>> {
        self.in_condition = true;
        let expanded = self.expand(tokens, sources);
        self.in_condition = false;
        expanded
    }

    /// Replaces every use of a macro. A body's tokens take the place of the use, and an
    /// argument's keep their own.
    pub fn expand(&mut self, tokens: Vec<Token>, sources: &Sources) -> Result<Vec<Token>> {
        let active = self.active.len();
        self.depth += 1;
        let expanded = self.scan(tokens, sources);
        self.depth -= 1;
        self.active.truncate(active);
        expanded
    }

    fn scan(&mut self, tokens: Vec<Token>, sources: &Sources) -> Result<Vec<Token>> {
        let mut pending: Vec<_> = tokens.into_iter().rev().map(Pending::Token).collect();
        // A macro hands the space before it on to what it expands to, or else to what follows.
        let (mut output, mut spaced) = (Vec::new(), false);
        while let Some(mut token) = self.next(&mut pending) {
            token.spaced |= std::mem::take(&mut spaced);
            if self.in_condition && token.is("defined") {
                output.push(self.test_defined(token.place, &mut pending)?);
                continue;
            }
            let definition = self.defined.get(&token.text).filter(|definition| {
                !token.is_final && (definition.parameters.is_none() || is_call(&pending))
            });
            let Some(definition) = definition.cloned() else {
                output.push(self.built_in(token, sources));
                continue;
            };
            let mut body = self.replacement(&definition, &token, &mut pending, sources)?;
            if let Some(first) = body.first_mut() {
                first.spaced = false;
            }
            spaced = token.spaced;
            self.active.push(token.text);
            pending.push(Pending::EndOfMacro);
            pending.extend(body.into_iter().rev().map(Pending::Token));
        }
        Ok(output)
    }

    fn spend(&mut self, tokens: usize, place: Place) -> Result<()> {
        self.spent += tokens;
        if self.spent <= MOST_TOKENS && self.depth + self.active.len() <= DEEPEST {
            return Ok(());
        }
        let limits = format!("{DEEPEST} levels and {MOST_TOKENS} tokens");
        let message = format!("macro expansion is limited to {limits}");
        Err(Diagnostic::new(place, message))
    }

    fn next(&mut self, pending: &mut Vec<Pending>) -> Option<Token> {
        loop {
            match pending.pop()? {
                Pending::Token(mut token) => {
                    token.is_final |= self.active.contains(&token.text);
                    return Some(token);
                }
                Pending::EndOfMacro => drop(self.active.pop()),
            }
        }
    }

    fn arguments(
        &mut self,
        name: &Token,
        expected: usize,
        variadic: bool,
        pending: &mut Vec<Pending>,
    ) -> Result<Vec<Vec<Token>>> {
        let error = |what: &str| Diagnostic::new(name.place, format!("`{}` {what}", name.text));
        let (mut arguments, mut current, mut depth) = (Vec::new(), Vec::new(), 0);
        self.next(pending);
        loop {
            let token = (self.next(pending)).ok_or_else(|| error("has no closing `)`"))?;
            let in_rest = variadic && arguments.len() + 1 == expected;
            match &*token.text {
                ")" if depth == 0 => break,
                "," if depth == 0 && !in_rest => {
                    arguments.push(std::mem::take(&mut current));
                    continue;
                }
                "(" => depth += 1,
                ")" => depth -= 1,
                _ => {}
            }
            current.push(token);
        }
        if !(expected == 0 && current.is_empty()) {
            arguments.push(current);
        }
        if variadic && arguments.len() + 1 == expected {
            arguments.push(Vec::new());
        }
        if arguments.len() != expected {
            let expected = plural(expected, "argument");
            return Err(error(&format!("takes {expected}, not {}", arguments.len())));
        }
        Ok(arguments)
    }

    /// The body of a macro for the use that `name` begins.
    fn replacement(
        &mut self,
        definition: &Definition,
        name: &Token,
        pending: &mut Vec<Pending>,
        sources: &Sources,
    ) -> Result<Vec<Token>> {
        let arguments = match &definition.parameters {
            Some(parameters) => {
                self.arguments(name, parameters.len(), definition.is_variadic, pending)?
            }
            None => Vec::new(),
        };
        let place = name.place;
        self.spend(1 + arguments.iter().map(Vec::len).sum::<usize>(), place)?;
        let mut cache = vec![None; arguments.len()];
        let mut expanded = |position: usize| {
            let tokens = match cache[position].take() {
                Some(tokens) => tokens,
                None => self.expand(arguments[position].clone(), sources)?,
            };
            self.spend(tokens.len(), place)?;
            Ok(cache[position].insert(tokens).clone())
        };
        let body = definition.substitute(&mut Call {
            place,
            arguments: &arguments,
            expanded: &mut expanded,
        })?;
        // A long token costs more, since `##` can double its length at each level.
        self.spend(body.iter().map(|token| token.text.len() / 8 + 1).sum(), place)?;
        Ok(body)
    }

    /// The 1 or 0 for the `defined` that was just read.
    fn test_defined(&mut self, place: Place, pending: &mut Vec<Pending>) -> Result<Token> {
        let mut name = self.next(pending);
        if name.as_ref().is_some_and(|open| open.is("(")) {
            name = self
                .next(pending)
                .filter(|_| self.next(pending).is_some_and(|close| close.is(")")));
        }
        let name = name.filter(|name| name.kind == Kind::Word);
        let name = name.ok_or_else(|| Diagnostic::new(place, "`defined` takes one name"))?;
        Ok(Token::new(Kind::Number, if self.is_defined(&name.text) { "1" } else { "0" }, place))
    }

    fn built_in(&mut self, token: Token, sources: &Sources) -> Token {
        let number = |value: usize| Token::new(Kind::Number, &value.to_string(), token.place);
        let value = match (&*token.text, token.place.site) {
            ("__COUNTER__", _) => {
                self.counter += 1;
                number(self.counter - 1)
            }
            ("__LINE__", Some(site)) => number(site.line),
            ("__FILE__", Some(site)) => {
                let name = sources.files[site.file].name.file_name();
                quote(&name.unwrap_or_default().to_string_lossy(), token.place)
            }
            _ => return token,
        };
        Token { spaced: token.spaced, ..value }
    }
}

fn is_call(pending: &[Pending]) -> bool {
    let next = pending.iter().rev().find_map(|item| match item {
        Pending::Token(token) => Some(token),
        Pending::EndOfMacro => None,
    });
    next.is_some_and(|token| token.is("("))
}
