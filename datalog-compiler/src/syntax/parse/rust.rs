//! The Rust inside a program: types, paths, blocks and patterns.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::parse::{Parse, Parser as _};

use super::identifiers::{bindings, mentions};
use super::{Parser, Result};
use crate::diagnostic::{Diagnostic, Place};
use crate::syntax::DEEPEST;
use crate::syntax::ast::{Code, Literal, Name, Term, TermKind, TypeName};
use crate::syntax::lex::{Kind, Token, spell};
use crate::syntax::methods::tidy;

/// `syn` recurses on a type or a pattern, perhaps once for each token.
const LONGEST: usize = DEEPEST;

impl Parser<'_> {
    /// The tokens from `start` up to the current one, for rustc.
    fn rust(&self, start: usize) -> Result<TokenStream> {
        let (first, tokens) = (self.token(start), &self.tokens[start..self.position]);
        let mut depth = 0_usize;
        for token in tokens {
            depth += usize::from(token.partner.is_some());
            depth = depth.saturating_sub(usize::from([")", "]", "}"].contains(&&*token.text)));
            if depth > DEEPEST {
                let message = format!("nesting is limited to {DEEPEST} levels");
                return Err(Diagnostic::new(token.place, message));
            }
        }
        if first.place.site.is_some() {
            let invalid = |_| Diagnostic::new(first.place, "this is not valid Rust");
            return Ok(respan(spell(tokens).parse().map_err(invalid)?, first.place.span));
        }
        let (mut trees, mut position) = (Vec::new(), start);
        while position < self.position {
            trees.extend_from_slice(&self.token(position).trees);
            position = self.after(position);
        }
        Ok(trees.into_iter().collect())
    }

    /// Like [`rust`](Self::rust), and parsed.
    fn parsed<T>(
        &self,
        start: usize,
        what: &str,
        parser: fn(syn::parse::ParseStream) -> syn::Result<T>,
    ) -> Result<(T, TokenStream)> {
        let place = self.token(start).place;
        if self.position - start > LONGEST {
            let message = format!("a Rust {what} is limited to {LONGEST} tokens");
            return Err(Diagnostic::new(place, message));
        }
        let tokens = self.rust(start)?;
        let invalid =
            |error| Diagnostic::new(place, format!("this is not a valid {what}: {error}"));
        Ok((parser.parse2(tokens.clone()).map_err(invalid)?, tokens))
    }

    pub(super) fn doc_comment(&self, start: usize) -> Result<Vec<syn::Attribute>> {
        if !self.token(start + 2).is("doc") {
            let error = Diagnostic::new(self.token(start).place, "an attribute has no effect here");
            return Err(
                error.help("only doc comments stand on declarations; move it to the struct")
            );
        }
        Ok(self.parsed(start, "attribute", syn::Attribute::parse_outer)?.0)
    }

    pub(super) fn type_name(&mut self) -> Result<TypeName> {
        let (start, place) = (self.position, self.place());
        let is_named = self.peek(0).kind == Kind::Word
            && !["::", "<", "!"].contains(&&*self.peek(1).text)
            && !["fn", "dyn"].contains(&&*self.peek(0).text);
        if is_named {
            return self.qualified_name("a type").map(TypeName::Named);
        }
        // The type ends at a separator, or where one word follows a complete type.
        let (mut angles, mut complete) = (0_usize, false);
        loop {
            let token = self.peek(0);
            let closes = token.kind == Kind::End || [")", "]", "}", "."].contains(&&*token.text);
            let separates = [",", ">", "|", "?-", "#", "@"].contains(&&*token.text);
            if closes || angles == 0 && (separates || complete && token.kind == Kind::Word) {
                break;
            }
            angles = angles + usize::from(token.is("<")) - usize::from(token.is(">"));
            let is_prefix = ["mut", "const", "dyn", "fn"].contains(&&*token.text)
                || self.token(self.position - 1).is("'");
            complete =
                token.kind == Kind::Word && !is_prefix || token.is(">") || token.partner.is_some();
            self.position = self.after(self.position);
        }
        if self.position == start {
            return Err(self.expected("a type"));
        }
        Ok(TypeName::rust(self.parsed(start, "type", syn::Type::parse)?.0, place))
    }

    /// Whether the current token is a `macro_rules!` fragment that holds a path.
    fn at_path_fragment(&self) -> bool {
        let is_fragment = matches!(
            self.peek(0).trees.first(),
            Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::None
        );
        let inside = &self.tokens[self.position..self.after(self.position)];
        let in_path = |token: &Token| token.kind == Kind::Word || token.is("::");
        is_fragment && inside[1..inside.len() - 1].iter().all(in_path)
    }

    pub(super) fn at_path(&self) -> bool {
        let qualified = self.peek(0).kind == Kind::Word && self.peek(1).is("::");
        qualified || self.at("::") || self.at_path_fragment()
    }

    /// A Rust path, and its text.
    pub(super) fn path(&mut self) -> Result<(Name, TokenStream)> {
        let (start, place) = (self.position, self.place());
        if self.at_path_fragment() {
            self.position = self.after(start);
        } else {
            self.eat("::");
            self.separated("::", |parser| match parser.at("<") {
                true => parser.list(["<", ">"], Self::type_name).map(drop),
                false => parser.word("a name").map(drop),
            })?;
        }
        let (_, tokens) = self.parsed(start, "path", syn::ExprPath::parse)?;
        Ok((Name::new(tidy(&tokens), place), tokens))
    }

    pub(super) fn path_term(&mut self) -> Result<Term> {
        let (name, path) = self.path()?;
        if self.at("(") {
            return Err(Diagnostic::new(name.place, "a call to Rust begins with `@`")
                .help(format!("write `@{}(…)`, or put the call in braces", name.text)));
        }
        Ok(Term::new(TermKind::Path(path), Vec::new(), name.place))
    }

    pub(super) fn block(&mut self) -> Result<Term> {
        let (start, place) = (self.position, self.place());
        if !self.at("{") {
            let help = "write `if { … }`, `let PATTERN = { … }` or `for PATTERN in { … }`";
            return Err(self.expected("Rust code in braces").help(help));
        } else if self.peek(0).partner.is_none() {
            return Err(Diagnostic::new(place, "this `{` has no closing `}`"));
        }
        self.position = self.after(start);
        let (tokens, mut names) = (self.rust(start)?, Vec::new());
        mentions(tokens.clone(), &mut names);
        let mut code = code(tokens, names, place);
        let binds = |token: &Token| ["|", "let", "for", "match"].contains(&&*token.text);
        code.has_binders = self.tokens[start..self.position].iter().any(binds);
        Ok(Term::new(TermKind::Rust(code), Vec::new(), place))
    }

    /// An `if`, `let` or `for`, unless the word is used as a name.
    pub(super) fn rust_literal(&mut self) -> Result<Option<Literal>> {
        let (keyword, next) = (&*self.peek(0).text, self.position + 1);
        let separator = match keyword {
            "if" => "{",
            "let" => "=",
            "for" => "in",
            _ => return Ok(None),
        };
        let is_atom = self.token(next).is("(") && {
            let after = self.token(self.after(next));
            !after.is(separator) && !after.is("|")
        };
        if is_atom
            || self.token(next).is(".")
            || self.is_operator(next) && !self.token(next).is("-")
        {
            return Ok(None);
        }
        self.next();
        if keyword == "if" {
            return Ok(Some(Literal::Test(self.block()?)));
        }
        // The `=` of a range such as `1..=9` is a part of the pattern.
        while !self.at(separator) || self.token(self.position - 1).is(".") {
            if self.peek(0).kind == Kind::End || self.at(",") || self.at(":-") {
                return Err(self.expected(&format!("`{separator}` after the pattern")));
            }
            self.position = self.after(self.position);
        }
        let (pattern, tokens) = self.parsed(next, "pattern", syn::Pat::parse_multi)?;
        let mut names = Vec::new();
        bindings(&pattern, &mut names);
        let pattern = code(tokens, names, self.token(next).place);
        self.next();
        let literal = if keyword == "let" { Literal::Let } else { Literal::For };
        Ok(Some(literal(pattern, self.block()?)))
    }
}

fn code(tokens: TokenStream, identifiers: Vec<Ident>, place: Place) -> Code {
    let mut names: Vec<(Ident, Name)> = Vec::new();
    let mut seen = std::collections::HashSet::new();
    for identifier in identifiers {
        let (text, span) = (identifier.unraw().to_string(), identifier.span());
        if seen.insert(text.clone()) {
            names.push((identifier, Name::new(text, Place { span, ..place })));
        }
    }
    Code { tokens, names, has_binders: false }
}

fn respan(tokens: TokenStream, span: Span) -> TokenStream {
    let moved = tokens.into_iter().map(|mut tree| {
        if let TokenTree::Group(group) = &tree {
            tree = Group::new(group.delimiter(), respan(group.stream(), span)).into();
        }
        tree.set_span(span);
        tree
    });
    moved.collect()
}
