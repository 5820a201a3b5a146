//! The names in a component's contents.

use std::collections::HashSet;
use std::rc::Rc;

use super::Bindings;
use crate::syntax::Visit;
use crate::syntax::ast::{Column, Definition, Items, Name, TermKind, TypeName};

/// Replaces the component's parameters with their arguments.
pub(super) fn bind(items: &mut Items, bindings: &Bindings) {
    let argument = |name: &Name| bindings.get(&name.text);
    type_uses(items, &mut |ty| {
        if let Some(bound) = argument(ty.name()) {
            *ty = bound.clone();
        }
    });
    type_names(items, &mut |name| {
        if let Some(bound) = argument(name) {
            name.text = bound.name().text.clone();
        }
    });
}

/// Puts `instance.` before every name that `items` declares, wherever it occurs.
pub(super) fn qualify(items: &mut Items, instance: &str) {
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
    type_uses(items, &mut |ty| {
        if let TypeName::Named(name) = ty {
            qualify(name, &types);
        }
    });
    items.rules.terms(&mut |term| {
        if let TermKind::Record(Some(branch)) = &mut term.kind {
            qualify(branch, &types);
        }
    });
    let relations = items.relations.iter().map(|it| it.name.text.clone()).collect();
    let declarations = items.relations.iter_mut().map(|it| &mut it.name);
    let directives = items.directives.iter_mut().map(|it| &mut it.relation);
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

fn type_uses(items: &mut Items, visit: &mut dyn FnMut(&mut TypeName)) {
    let mut columns: Vec<&mut Column> = Vec::new();
    for declaration in &mut items.types {
        match &mut declaration.definition {
            Definition::Subtype(base) => visit(base),
            Definition::Union(members) => members.iter_mut().for_each(&mut *visit),
            Definition::Record(fields) => columns.extend(fields),
            Definition::Branches(branches) => {
                columns.extend(branches.iter_mut().flat_map(|it| &mut it.1))
            }
        }
    }
    columns.extend(items.relations.iter_mut().flat_map(|it| &mut it.columns));
    columns.into_iter().flat_map(|it| &mut it.ty).for_each(&mut *visit);
    items.rules.terms(&mut |term| {
        if let TermKind::Cast(ty) = &mut term.kind {
            visit(ty);
        }
    });
}
