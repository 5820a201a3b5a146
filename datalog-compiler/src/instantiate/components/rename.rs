//! The names in a component's contents.

use std::collections::HashSet;
use std::rc::Rc;

use super::scope::{Bindings, parameters};
use crate::instantiate::type_uses::{Language, substitute_all};
use crate::syntax::Visit;
use crate::syntax::ast::{Definition, Items, Name, TermKind, TypeName};

/// Replaces the component's parameters with their arguments.
pub(super) fn bind(items: &mut Items, bindings: &Bindings) {
    substitute_all(items, &parameters(bindings));
    type_names(items, &mut |name| {
        if let Some(bound) = bindings.get(&name.text) {
            name.text = bound.name().text.clone();
        }
    });
}

/// Puts `instance.` before every name that `items` declares, wherever it occurs.
pub(super) fn qualify(items: &mut Items, instance: &str, rust_names: &HashSet<String>) {
    let qualify = |name: &mut Name, declared: &HashSet<Rc<str>>| {
        if declared.contains(&name.text) {
            name.text = format!("{instance}.{}", name.text).into();
        }
    };
    let mut types = HashSet::new();
    type_names(items, &mut |name| {
        types.insert(name.text.clone());
        qualify(name, &types);
    });
    substitute_all(items, &|name: &Name, language| {
        let is_rust = language == Language::Rust && rust_names.contains(&*name.text);
        let mut name = (types.contains(&name.text) && !is_rust).then(|| name.clone())?;
        qualify(&mut name, &types);
        Some(TypeName::Named(name))
    });
    items.rules.terms(&mut |term| {
        if let TermKind::Record(Some(branch)) = &mut term.kind {
            qualify(branch, &types);
        }
    });
    let relations = items.relations.iter().map(|relation| relation.name.text.clone()).collect();
    let declarations = items.relations.iter_mut().map(|relation| &mut relation.name);
    let directives = items.directives.iter_mut().map(|directive| &mut directive.relation);
    (declarations.chain(directives)).for_each(|name| qualify(name, &relations));
    (items.rules).atoms(&mut |atom| qualify(&mut atom.relation, &relations));
}

/// Visits the name of each type and branch where it is declared.
fn type_names(items: &mut Items, visit: &mut dyn FnMut(&mut Name)) {
    for declaration in &mut items.types {
        visit(&mut declaration.name);
        if let Definition::Branches(branches) = &mut declaration.definition {
            branches.iter_mut().for_each(|branch| visit(&mut branch.0));
        }
    }
}
