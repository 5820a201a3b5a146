//! Small constructors and accessors of the syntax tree.

use std::rc::Rc;

use proc_macro2::TokenStream;
use quote::ToTokens;

use super::ast::{Aggregate, Column, Declaration, Items, Literal, Name, Term, TermKind, TypeName};
use crate::diagnostic::Place;
use crate::program::{Comparison, Constant, Fold};

impl Name {
    pub fn new(text: impl Into<Rc<str>>, place: Place) -> Self {
        let text = text.into();
        Self { text, place }
    }
}

impl TypeName {
    pub fn rust(ty: syn::Type, place: Place) -> Self {
        let name = Name::new(tidy(&ty.to_token_stream()), place);
        Self::Rust(Rc::new(ty), name)
    }

    /// The type as written.
    pub fn name(&self) -> &Name {
        let (Self::Named(name) | Self::Rust(_, name)) = self;
        name
    }
}

impl Declaration {
    /// A relation with no qualifiers.
    pub fn new(name: Name, columns: Vec<Column>) -> Self {
        Self {
            name,
            columns,
            docs: Vec::new(),
            qualifiers: Vec::new(),
            choices: Vec::new(),
            merge: None,
            query: None,
        }
    }

    /// The qualifier `word`, if the relation has it.
    pub fn qualifier(&self, word: &str) -> Option<&Name> {
        self.qualifiers.iter().find(|qualifier| &*qualifier.text == word)
    }
}

impl Items {
    /// The values that `.pragma` gives to `key`, each split at its commas.
    pub fn pragma(&self, key: &str) -> impl Iterator<Item = &str> {
        let found = self.pragmas.iter().filter(move |(name, _)| &*name.text == key);
        found.flat_map(|(_, value)| value.split(',').map(str::trim))
    }
}

impl Literal {
    /// `body` has no match. Its variables are local to it, unless they occur outside it too.
    pub fn none(body: Vec<Self>, place: Place) -> Self {
        let zero = Term::constant(Constant::Integer(0), place);
        Self::Compare(zero, Comparison::Equal, Term::count(body, Vec::new(), true, place))
    }

    /// The aggregate, if the literal is a hoisted one.
    pub fn as_aggregate(&self) -> Option<&Aggregate> {
        match self {
            Self::Define(_, Term { kind: TermKind::Aggregate(aggregate), .. }) => Some(aggregate),
            _ => None,
        }
    }
}

impl Term {
    pub fn new(kind: TermKind, arguments: Vec<Term>, place: Place) -> Self {
        Self { kind, arguments, place }
    }

    pub fn variable(name: Rc<str>, place: Place) -> Self {
        Self::new(TermKind::Variable(name), Vec::new(), place)
    }

    pub fn constant(value: Constant, place: Place) -> Self {
        Self::new(TermKind::Constant(value, None), Vec::new(), place)
    }

    /// `count : { body }`, as a pass introduces it.
    pub fn count(body: Vec<Literal>, group: Vec<Rc<str>>, negation: bool, place: Place) -> Self {
        let aggregate = Box::new(Aggregate { fold: Fold::Count, body, group, negation });
        Self::new(TermKind::Aggregate(aggregate), Vec::new(), place)
    }

    /// The variable's name, if the term is nothing more.
    pub fn name(&self) -> Option<&Rc<str>> {
        match &self.kind {
            TermKind::Variable(name) => Some(name),
            _ => None,
        }
    }

    pub fn is_wildcard(&self) -> bool {
        matches!(self.kind, TermKind::Wildcard)
    }
}

/// A type or a path as people write it.
pub(super) fn tidy(tokens: &TokenStream) -> String {
    let spaced = [" ::", ":: ", " <", "< ", " >", " ,", " ;", "& "];
    (spaced.iter()).fold(tokens.to_string(), |text, sign| text.replace(sign, sign.trim()))
}
