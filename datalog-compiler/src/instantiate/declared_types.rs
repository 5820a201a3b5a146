//! Lets Rust types and code name Datalog's types, as in `Option<Id>` or `Vec<symbol>`.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::type_uses::{self, Language};
use crate::diagnostic::Place;
use crate::program::{Header, components};
use crate::syntax::ast::{Definition, Items, Name, TypeName};

/// Replaces each such name with the Rust type of its values, unless the Rust file has its own.
pub(super) fn spell_in_rust(items: &mut Items, header: &Header, rust_names: &HashSet<String>) {
    let facade = &header.facade;
    let place = Place::inline(header.name.span());
    let mut spellings: HashMap<Rc<str>, TypeName> = HashMap::new();
    for (name, ty) in header.word.types() {
        let rust = ty.primitive().unwrap_or(name);
        spellings.insert(name.into(), TypeName::Named(Name::new(rust, place)));
    }
    spellings.insert("symbol".into(), TypeName::rust(syn::parse_quote!(#facade::Symbol), place));

    let is_rust = |name: &Name| {
        rust_names.contains(&*name.text)
            || header.generics.type_params().any(|own| own.ident == *name.text)
    };
    let in_rust = |spellings: &HashMap<_, TypeName>, name: &Name, language| {
        spellings.get(&name.text).filter(|_| language == Language::Rust && !is_rust(name)).cloned()
    };
    for position in in_order_of_use(items) {
        let declaration = &items.types[position];
        let spelling = match base(&declaration.definition).cloned() {
            None => TypeName::rust(syn::parse_quote!(#facade::Record), place),
            Some(TypeName::Named(name)) => {
                spellings.get(&name.text).cloned().unwrap_or(TypeName::Named(name))
            }
            Some(mut rust) => {
                type_uses::substitute(&mut rust, &|name: &Name, language| {
                    in_rust(&spellings, name, language)
                });
                rust
            }
        };
        spellings.insert(declaration.name.text.clone(), spelling);
    }
    type_uses::substitute_all(items, &|name: &Name, language| in_rust(&spellings, name, language));
}

/// The type whose values a definition shares, unless it makes records.
fn base(definition: &Definition) -> Option<&TypeName> {
    match definition {
        Definition::Subtype(base) => Some(base),
        Definition::Union(members) => members.first(),
        Definition::Record(_) | Definition::Branches(_) => None,
    }
}

/// The positions of the declared types, each after those that its base mentions.
fn in_order_of_use(items: &Items) -> Vec<usize> {
    let positions: HashMap<_, _> =
        items.types.iter().map(|declared| &declared.name.text).zip(0..).collect();
    let mentions = items.types.iter().map(|declared| {
        let found = RefCell::new(Vec::new());
        if let Some(mut base) = base(&declared.definition).cloned() {
            type_uses::substitute(&mut base, &|name: &Name, _| {
                found.borrow_mut().extend(positions.get(&name.text));
                None
            });
        }
        found.into_inner()
    });
    components(&mentions.collect::<Vec<_>>()).concat()
}
