//! Replaces the names of types wherever they are used, in Datalog and inside Rust.

use std::collections::HashSet;
use std::rc::Rc;

use proc_macro2::TokenStream;

use super::rust_names::{self, Context};
use crate::diagnostic::Place;
use crate::program::Fold;
use crate::syntax::ast::{Column, Definition, Items, Name, Rule, TermKind, TypeName};
use crate::syntax::{Node, Role, Visit};

/// The language in which a name stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Language {
    Datalog,
    Rust,
}

/// The type to put in the place of a name, if any.
pub(super) trait Substitution: Fn(&Name, Language) -> Option<TypeName> {}

impl<F: Fn(&Name, Language) -> Option<TypeName>> Substitution for F {}

/// Applies `substitution` to every use of a type in `items`.
pub(super) fn substitute_all(items: &mut Items, substitution: &impl Substitution) {
    let mut columns: Vec<&mut Column> = Vec::new();
    let mut types: Vec<&mut TypeName> = Vec::new();
    for declaration in &mut items.types {
        match &mut declaration.definition {
            Definition::Subtype(base) => types.push(base),
            Definition::Union(members) => types.extend(members),
            Definition::Record(fields) => columns.extend(fields),
            Definition::Branches(branches) => {
                columns.extend(branches.iter_mut().flat_map(|(_, fields)| fields))
            }
        }
    }
    for functor in &mut items.functors {
        types.extend(functor.parameters.iter_mut().map(|(_, ty)| ty).chain([&mut functor.result]));
    }
    columns.extend(items.relations.iter_mut().flat_map(|relation| &mut relation.columns));
    types.extend(columns.into_iter().flat_map(|column| &mut column.ty));
    types.into_iter().for_each(|ty| substitute(ty, substitution));
    items.rules.iter_mut().for_each(|rule| substitute_in_rule(rule, substitution));
}

/// Applies `substitution` to a type, or to the names inside it.
pub(super) fn substitute(ty: &mut TypeName, substitution: &impl Substitution) {
    let replaced = match &*ty {
        TypeName::Named(name) => substitution(name, Language::Datalog),
        TypeName::Rust(rust, name) => {
            let tokens = quote::quote!(#rust);
            in_rust(&tokens, Context::Type, name.place, substitution)
                .and_then(|tokens| syn::parse2(tokens).ok())
                .map(|rust| TypeName::rust(rust, name.place))
        }
    };
    if let Some(replaced) = replaced {
        *ty = replaced;
    }
}

fn substitute_in_rule(rule: &mut Rule, substitution: &impl Substitution) {
    let mut variables: HashSet<Rc<str>> = HashSet::new();
    rule.variables(true, &mut |name, _, role| {
        variables.extend((role == Role::Variable).then(|| name.clone()));
    });
    let place = rule.head.relation.place;
    let code = |tokens: &mut TokenStream| {
        if let Some(replaced) = in_rust(tokens, Context::Code(&variables), place, substitution) {
            *tokens = replaced;
        }
    };
    rule.walk(&mut |node| {
        match node {
            Node::Atom(_) => {}
            Node::Pattern(pattern) => code(&mut pattern.tokens),
            Node::Term(term) => match &mut term.kind {
                TermKind::Cast(ty) => substitute(ty, substitution),
                TermKind::Rust(block) => code(&mut block.tokens),
                TermKind::Path(path) | TermKind::Call(_, path) => code(path),
                TermKind::Aggregate(aggregate) => {
                    if let Fold::Function(path) = &mut aggregate.fold {
                        code(path);
                    }
                }
                _ => {}
            },
        }
        true
    });
}

fn in_rust(
    tokens: &TokenStream,
    context: Context,
    place: Place,
    substitution: &impl Substitution,
) -> Option<TokenStream> {
    rust_names::replace(tokens, context, &|name, span| {
        let ty = substitution(&Name::new(name, Place { span, ..place }), Language::Rust)?;
        rust_names::spelled(&ty)
    })
}
