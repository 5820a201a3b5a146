//! Declares the predicates of a program in textbook notation.

use std::collections::HashSet;

use crate::syntax::Visit;
use crate::syntax::ast::{Column, Declaration, Directive, DirectiveKind, Items, Name};

/// Declares each undeclared predicate with the arity of its first use and no column types. One
/// that has no rules or facts is an input, and any other an output.
pub fn textbook(items: &mut Items) {
    let mut declared: HashSet<_> =
        items.relations.iter().map(|relation| relation.name.text.clone()).collect();
    let heads: HashSet<_> =
        items.rules.iter().map(|rule| rule.head.relation.text.clone()).collect();
    let directed: HashSet<_> =
        items.directives.iter().map(|directive| directive.relation.text.clone()).collect();
    items.rules.atoms(&mut |atom| {
        let name = &atom.relation;
        if !declared.insert(name.text.clone()) {
            return;
        }
        let columns = (1..=atom.arguments.len()).map(|position| Column {
            name: Name::new(format!("c{position}"), name.place),
            ty: None,
            is_lattice: false,
        });
        (items.relations).push(Declaration::new(name.clone(), columns.collect()));
        if !directed.contains(&name.text) {
            let is_derived = heads.contains(&name.text);
            items.directives.push(Directive {
                kind: if is_derived { DirectiveKind::Output } else { DirectiveKind::Input },
                relation: name.clone(),
                options: Vec::new(),
            });
        }
    });
}
