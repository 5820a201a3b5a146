//! `#define`, with the C preprocessor's rules for arguments, `#` and `##`.

use std::collections::HashMap;
use std::rc::Rc;

use proc_macro2::Span;

use super::{Kind, Token, text};
use crate::diagnostic::{Diagnostic, Place, Sources, plural};
use crate::program::WordSize;
use crate::settings::Define;
use crate::syntax::DEEPEST;

/// How many tokens all expansions together may handle.
const MOST_TOKENS: usize = 1_000_000;
const REST: &str = "__VA_ARGS__";

/// The macros defined so far.
#[derive(Default)]
pub struct Macros {
    defined: HashMap<Rc<str>, Rc<Macro>>,
    /// The macros being expanded, which are not expanded again inside themselves.
    active: Vec<Rc<str>>,
    depth: usize,
    spent: usize,
}

struct Macro {
    parameters: Option<Vec<Rc<str>>>,
    body: Vec<Token>,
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
            macros.defined.insert(name.into(), Rc::new(Macro { parameters: None, body }));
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
        let tokens = |text| -> Result<Vec<Token>> {
            let lines = text::lines(text, 0, *span, false).map_err(|_| malformed())?;
            Ok(lines.into_iter().flatten().map(|token| Token { place, ..token }).collect())
        };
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
        self.defined.contains_key(name)
    }

    pub fn undefine(&mut self, name: &str) {
        self.defined.remove(name);
    }

    pub fn define(&mut self, name: &Token, mut body: &[Token]) -> Result<()> {
        let mut parameters = None;
        if body.first().is_some_and(|it| it.is("(") && !it.spaced) {
            let unclosed = || Diagnostic::new(name.place, "these parameters have no closing `)`");
            let end = body.iter().position(|it| it.is(")")).ok_or_else(unclosed)?;
            let listed = body[1..end].split(|it| it.is(",")).filter(|_| end > 1);
            let names = listed.map(|parameter| match parameter {
                [word] if word.kind == Kind::Word => Ok(word.text.clone()),
                dots if spell(dots) == "..." => Ok(REST.into()),
                _ => Err(Diagnostic::new(name.place, "a macro's parameters are names")),
            });
            parameters = Some(names.collect::<Result<_>>()?);
            body = &body[end + 1..];
        }
        let body = body.to_vec();
        let definition = Rc::new(Macro { parameters, body });
        self.defined.insert(name.text.clone(), definition);
        Ok(())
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
        let mut output = Vec::new();
        while let Some(token) = self.next(&mut pending) {
            let definition = self.defined.get(&token.text).cloned();
            let Some(definition) = definition.filter(|it| {
                !self.active.contains(&token.text) && (it.parameters.is_none() || is_call(&pending))
            }) else {
                output.push(predefined(token, sources));
                continue;
            };
            let arguments = match &definition.parameters {
                Some(parameters) => self.arguments(&token, parameters, &mut pending)?,
                None => Vec::new(),
            };
            self.spend(1 + arguments.iter().map(Vec::len).sum::<usize>(), token.place)?;
            let body = self.substitute(&definition, &arguments, &token, sources)?;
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
                Pending::Token(token) => return Some(token),
                Pending::EndOfMacro => drop(self.active.pop()),
            }
        }
    }

    fn arguments(
        &mut self,
        name: &Token,
        parameters: &[Rc<str>],
        pending: &mut Vec<Pending>,
    ) -> Result<Vec<Vec<Token>>> {
        let error = |what: &str| Diagnostic::new(name.place, format!("`{}` {what}", name.text));
        let variadic = parameters.last().is_some_and(|last| &**last == REST);
        let (mut arguments, mut current, mut depth) = (Vec::new(), Vec::new(), 0);
        self.next(pending);
        loop {
            let token = (self.next(pending)).ok_or_else(|| error("has no closing `)`"))?;
            let in_rest = variadic && arguments.len() + 1 == parameters.len();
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
        if !(parameters.is_empty() && current.is_empty()) {
            arguments.push(current);
        }
        if variadic && arguments.len() + 1 == parameters.len() {
            arguments.push(Vec::new());
        }
        if arguments.len() != parameters.len() {
            let expected = plural(parameters.len(), "argument");
            return Err(error(&format!("takes {expected}, not {}", arguments.len())));
        }
        Ok(arguments)
    }

    fn substitute(
        &mut self,
        definition: &Macro,
        arguments: &[Vec<Token>],
        name: &Token,
        sources: &Sources,
    ) -> Result<Vec<Token>> {
        let place = name.place;
        let argument = |token: &Token| {
            let mut parameters = definition.parameters.iter().flatten();
            (parameters.position(|it| *it == token.text)).map(|position| &arguments[position])
        };
        let mut output: Vec<Token> = Vec::new();
        let mut body = definition.body.iter().peekable();
        // Whether `##` came last, and whether there was anything on its left.
        let (mut pasting, mut has_left) = (false, false);
        while let Some(token) = body.next() {
            if token.is("##") {
                pasting = true;
                continue;
            }
            let quoted = body.next_if(|next| token.is("#") && argument(next).is_some());
            let verbatim = pasting || body.peek().is_some_and(|next| next.is("##"));
            let mut part = match (quoted.and_then(argument), argument(token)) {
                (Some(tokens), _) => vec![quote(&spell(tokens), place)],
                (None, Some(tokens)) if verbatim => tokens.clone(),
                (None, Some(tokens)) => self.expand(tokens.clone(), sources)?,
                (None, None) => vec![Token { place, ..token.clone() }],
            };
            self.spend(part.iter().map(|it| it.text.len() / 8 + 1).sum(), place)?;
            if let Some(first) = part.first_mut() {
                first.spaced = if output.is_empty() { name.spaced } else { token.spaced };
            }
            let joins = pasting && has_left && !part.is_empty() && !token.is(REST);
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

fn is_call(pending: &[Pending]) -> bool {
    let next = pending.iter().rev().find_map(|it| match it {
        Pending::Token(token) => Some(token),
        Pending::EndOfMacro => None,
    });
    next.is_some_and(|token| token.is("("))
}

fn predefined(token: Token, sources: &Sources) -> Token {
    let number = |value: usize| Token::new(Kind::Number, &value.to_string(), token.place);
    match (&*token.text, token.place.site) {
        ("__LINE__", Some(site)) => number(site.line),
        ("__FILE__", Some(site)) => {
            let name = sources.files[site.file].name.file_name();
            quote(&name.unwrap_or_default().to_string_lossy(), token.place)
        }
        _ => token,
    }
}

fn quote(text: &str, place: Place) -> Token {
    let escaped = text.replace('\\', "\\\\").replace('"', "\\\"");
    Token::new(Kind::String, &format!("\"{escaped}\""), place)
}

fn paste(left: &Token, right: &Token) -> Result<Vec<Token>> {
    let (place, joined) = (left.place, format!("{}{}", left.text, right.text));
    let invalid = |_| Diagnostic::new(place, format!("`##` makes `{joined}`, which is no token"));
    let lines = text::lines(&joined, 0, place.span, false).map_err(invalid)?;
    let mut tokens: Vec<_> = lines.into_iter().flatten().collect();
    tokens.iter_mut().for_each(|token| token.place = place);
    if let Some(first) = tokens.first_mut() {
        first.spaced = left.spaced;
    }
    Ok(tokens)
}

/// The tokens as they were written, with single spaces.
pub fn spell(tokens: &[Token]) -> String {
    let mut text = String::new();
    for token in tokens {
        if token.spaced && !text.is_empty() {
            text.push(' ');
        }
        text.push_str(&token.text);
    }
    text
}
