//! Names, types, safety and stratification: from lowered syntax to the checked program.

mod aliases;
mod compound;
mod definitions;
mod directive;
mod fields;
mod functors;
mod infer;
mod needs;
mod notes;
mod orders;
mod qualifiers;
mod records;
mod relations;
mod rule;
mod safety;
mod settle;
mod solve;
mod sort;
mod strata;
mod subtypes;
mod term;
mod types;
mod union_find;

use proc_macro2::TokenStream;

use crate::diagnostic::{Diagnostics, ErrorKind};
use crate::lower::Rules;
use crate::program::{Policy, Program};
use crate::settings::Settings;
use crate::syntax::ast::Items;

/// Checks a program. The tokens ask rustc for what only it can tell: that two spellings of a
/// Rust type which meet in a rule are one type.
///
/// After an error the program has its relations and queries but no rules, so the code around the
/// macro still compiles.
pub fn check(
    items: &Items,
    mut rules: Rules,
    settings: &Settings,
    report: &mut Diagnostics,
) -> (Program, TokenStream) {
    let header = settings.header.clone();
    let mut types = types::Types::declare(items, &header, report.of(ErrorKind::Declaration));
    let mut inference = infer::Inference::default();
    let schema = relations::Schema::declare(items, &mut types, &mut inference, report);
    for rule in &mut rules.kept {
        safety::check(rule, report.of(ErrorKind::Safety));
    }
    let report = report.of(ErrorKind::Type);
    let mut builder = rule::Builder::new(&schema, &mut types, &mut inference, report);
    let built: Vec<_> = rules.kept.iter().filter_map(|written| builder.rule(written)).collect();
    let templates: Vec<_> = rules.templates.iter().filter_map(|rule| builder.rule(rule)).collect();
    inference.solve(&mut types, report);
    if items.pragma("legacy").next().is_none() {
        inference.subtypes.check(&types, report);
    }
    let (rules, notes): (Vec<_>, Vec<_>) = built.into_iter().unzip();
    let mut program = Program {
        header,
        relations: schema.relations,
        rules,
        queries: schema.queries,
        rust_types: Vec::new(),
        constructors: Vec::new(),
        functors: schema.functors.declared,
        top_down: Vec::new(),
    };
    for (template, _) in templates {
        program.relations[template.head.relation].is_inlined = true;
    }
    strata::check(&program, &notes, report.of(ErrorKind::Stratification));
    orders::attach(&mut program, &notes, report);
    settle::settle(&mut program, &notes, &inference, &types, report.of(ErrorKind::Safety));
    let assertions = types.aliases.assertions(&program.header, &report.sources);
    program.rust_types = types.aliases.into_types(report.broken_type());
    program.constructors = types.constructors;
    if report.has_errors() {
        program.rules.clear();
        (program.relations.iter_mut()).for_each(|relation| relation.policy = Policy::Set);
    } else {
        program.rust_types.pop();
    }
    (program, assertions)
}
