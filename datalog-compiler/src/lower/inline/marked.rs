//! Which relations are inline, and what such a relation may not do.

use std::collections::{HashMap, HashSet};

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::program::Operator;
use crate::syntax::ast::{DirectiveKind, Items, Literal, Name, Rule};
use crate::syntax::{Role, Visit};

/// Finds the relations that are marked `inline` and are nothing more than their rules, and reports
/// their misuses. `rules` are not yet hoisted.
pub fn marked(items: &Items, rules: &mut [Rule], report: &mut Diagnostics) -> Vec<Name> {
    let mut excluded: HashSet<&str> = items.pragma("inline-exclude").collect();
    excluded
        .extend(rules.iter().filter(|rule| rule.retracts).map(|rule| &*rule.head.relation.text));
    let directives: HashMap<_, _> = items
        .directives
        .iter()
        .map(|directive| (&*directive.relation.text, directive.kind))
        .collect();
    let mut marked = Vec::new();
    for relation in &items.relations {
        let name = &*relation.name.text;
        let is_plain = relation.choices.is_empty() && relation.merge.is_none();
        let forbids = ["no_inline", "eqrel"].map(|word| relation.qualifier(word).is_some());
        let Some(word) = relation.qualifier("inline") else {
            continue;
        };
        if !is_plain || forbids.contains(&true) || !excluded.insert(name) {
            continue;
        }
        match directives.get(name) {
            None => marked.push(relation.name.clone()),
            Some(DirectiveKind::LimitSize) => {}
            Some(_) => {
                let message =
                    format!("`{name}` is an input or an output, so it cannot be `inline`");
                report.error(Diagnostic::new(word.place, message).help("remove `inline`"));
            }
        }
    }
    check_uses(&marked, rules, report);
    marked
}

fn check_uses(marked: &[Name], rules: &mut [Rule], report: &mut Diagnostics) {
    let names: HashSet<_> = marked.iter().map(|name| &name.text).collect();
    // For each inline relation, a variable that some rule of it has only in its body.
    let mut own_variables = HashMap::new();
    for rule in rules.iter_mut().filter(|rule| names.contains(&rule.head.relation.text)) {
        let (relation, in_head) = (rule.head.relation.clone(), rule.head.names(true));
        rule.body.variables(false, &mut |name, place, role| {
            if role == Role::Variable && !in_head.contains(name) {
                own_variables
                    .entry(relation.text.clone())
                    .or_insert(Name::new(name.clone(), place));
            }
        });
        if rule.applies(Operator::AutoIncrement) {
            let message = format!(
                "cannot inline `{}`: `autoinc` would number its rows anew at each use",
                relation.text
            );
            report.error(Diagnostic::new(relation.place, message).help("remove `inline`"));
        }
    }
    for literal in rules.iter().flat_map(|rule| &rule.body) {
        if let Literal::Negated(atom) = literal
            && let Some(variable) = own_variables.get(&atom.relation.text)
        {
            let message = format!("cannot inline `{}` under `!`", atom.relation.text);
            let note = format!("`{}` is only in the body of its rule", variable.text);
            let error = Diagnostic::new(atom.relation.place, message).note(note, variable.place);
            report.error(error.help("remove `inline`"));
        }
    }
}
