//! Warnings. They concern the rules as written, so they come before those are lowered.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Diagnostics, Lint};
use crate::settings::Settings;
use crate::syntax::ast::{DirectiveKind, Items, Rule};
use crate::syntax::{Role, Visit};

/// Soufflé's options that would change what a run reads or writes, and what does so here.
const FLAGS: [(&str, &str); 5] = [
    ("fact-dir", "pass `-F` to the program"),
    ("output-dir", "pass `-D` to the program"),
    ("provenance", "use `#[datalog(explain)]`"),
    ("profile", "pass `--profile` to the program"),
    ("macro", "use `#[datalog(define = \"…\")]`, or `-M` with the command"),
];
const LIBRARIES: [&str; 2] = ["libraries", "library-dir"];

/// Warns of what is legal but probably a mistake.
pub fn lint(items: &mut Items, settings: &Settings, report: &mut Diagnostics) {
    let is_quiet = items.pragma("no-warn").next().is_some();
    for (key, _) in &items.pragmas {
        if LIBRARIES.contains(&&*key.text) {
            let error = Diagnostic::new(key.place, "C++ functor libraries are not supported");
            report.error(error.help("a `.functor` calls the Rust function of its name"));
        } else if let Some((name, help)) = FLAGS.iter().find(|flag| flag.0 == &*key.text) {
            let warning = Diagnostic::new(key.place, format!("the pragma `{name}` has no effect"));
            report.warn(Lint::IgnoredPragma, warning.help(*help));
        }
    }
    if is_quiet {
        return;
    }
    relations(items, report);
    // Lectures name every variable.
    if !settings.textbook {
        for heads in items.rules.chunk_by_mut(|a, b| a.source == b.source) {
            single_uses(heads, report);
        }
    }
}

/// `rules` were written as one, so they differ only in their heads.
fn single_uses(rules: &mut [Rule], report: &mut Diagnostics) {
    let mut counts: HashMap<Rc<str>, usize> = HashMap::new();
    let mut count = |name: &mut Rc<str>, _, _| *counts.entry(name.clone()).or_default() += 1;
    rules[0].variables(true, &mut count);
    (rules[1..].iter_mut()).for_each(|rule| rule.head.variables(true, &mut count));
    // A name inside an aggregate says what is counted, so it is in use.
    rules[0].variables(false, &mut |name, place, role| {
        if role == Role::Variable && counts[name] == 1 && !name.starts_with('_') {
            let warning =
                Diagnostic::new(place, format!("the variable `{name}` is used only once"));
            let help = format!("if that is meant, write `_` or `_{name}`");
            report.warn(Lint::SingleUse, warning.help(help));
        }
    });
}

fn relations(items: &mut Items, report: &mut Diagnostics) {
    let (mut filled, mut used) = (HashSet::new(), HashSet::new());
    for rule in &mut items.rules {
        let head = &rule.head.relation.text.clone();
        if rule.dominant.is_none() {
            filled.insert(head.clone());
        }
        rule.atoms(&mut |atom| {
            if atom.relation.text != *head {
                used.insert(atom.relation.text.clone());
            }
        });
    }
    for directive in &items.directives {
        if directive.kind == DirectiveKind::Input {
            filled.insert(directive.relation.text.clone());
        }
        if directive.kind != DirectiveKind::LimitSize {
            used.insert(directive.relation.text.clone());
        }
    }
    let suppressed: HashSet<_> = items.pragma("suppress-warnings").collect();
    for relation in items.relations.iter().filter(|declared| declared.query.is_none()) {
        let (name, place) = (&relation.name.text, relation.name.place);
        if name.starts_with('_') || suppressed.contains(&**name) || suppressed.contains("*") {
            continue;
        }
        // A component is a library, and no instance has to use all of it.
        if !used.contains(name) && !name.contains('.') {
            let warning = Diagnostic::new(place, format!("the relation `{name}` is never used"));
            let help = format!("read it in a rule, or add `.output {name}`");
            report.warn(Lint::UnusedRelation, warning.help(help));
        } else if used.contains(name) && !filled.contains(name) {
            let warning = Diagnostic::new(place, format!("nothing fills the relation `{name}`"));
            let help = format!("give it facts or rules, or add `.input {name}`");
            report.warn(Lint::EmptyRelation, warning.help(help));
        }
    }
}
