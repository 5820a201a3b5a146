//! The Rust names of public relations and of queries.

use std::collections::HashSet;

use proc_macro2::{Ident, Span};

use crate::diagnostic::Diagnostic;
use crate::program::Relation;
use crate::syntax::ast::Name;

/// The methods of the generated struct that a query would clash with or hide.
const METHODS: [&str; 5] = ["default", "run", "run_with", "trace", "show"];
/// What not even a raw identifier can be, and the struct's own field.
const UNUSABLE: [&str; 6] = ["self", "Self", "super", "crate", "_", "__datalog"];

/// `name` as an identifier, raw if it is a keyword; `None` if Rust has no way to write it.
pub fn identifier(name: &str, span: Span) -> Option<Ident> {
    let is_word = name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
    if !is_word || UNUSABLE.contains(&name) {
        return None;
    }
    let plain = syn::parse_str::<Ident>(name).ok().filter(|_| name != "gen");
    let mut identifier = plain.or_else(|| syn::parse_str(&format!("r#{name}")).ok())?;
    identifier.set_span(span);
    Some(identifier)
}

/// Gives each public relation a field. Those whose own names will do are served first.
pub fn name_fields(relations: &mut [Relation]) {
    let is_public = |relation: &&mut Relation| {
        !relation.inputs.is_empty() || !relation.outputs.is_empty() || relation.print_size
    };
    let mut public: Vec<_> = relations.iter_mut().filter(is_public).collect();
    let mut taken: HashSet<_> = public.iter().map(|relation| relation.name.clone()).collect();
    for relation in &mut public {
        let span = relation.origin.span;
        relation.field = identifier(&relation.name, span);
        let mut name = relation.name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        while relation.field.is_none() {
            relation.field = identifier(&name, span).filter(|_| taken.insert(name.clone()));
            name.push('_');
        }
    }
}

/// The method of a query.
pub fn method(name: &Name) -> Result<Ident, Diagnostic> {
    let error = |why: &str| {
        Diagnostic::new(name.place, format!("a query cannot be called `{}`: {why}", name.text))
            .help("choose another name")
    };
    if METHODS.contains(&&*name.text) {
        return Err(error("the struct has a method of that name"));
    }
    identifier(&name.text, name.place.span).ok_or_else(|| error("no Rust method can be"))
}
