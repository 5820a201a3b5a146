//! The back end for `#[datalog(engine = "dataflow")]`.
//!
//! `support` refuses what the engine cannot do, `plan` turns the rules into a graph of operators, and
//! `emit` writes that graph as data beside the functions that it calls. The struct is the native
//! engine's for the same relations without rules, and leaves its runs to the graph.

mod emit;
mod plan;
mod support;
#[cfg(test)]
mod tests;

use proc_macro2::TokenStream;
use syn::parse_quote;

use crate::program::{Policy, Program};
use crate::rewrite;

/// The expansion of a checked program.
pub fn expand(mut program: Program) -> TokenStream {
    let errors = support::check(&program);
    if !errors.is_empty() {
        // The struct still appears, so that the code around it does not fail too.
        program.rules.clear();
        let errors = errors.iter().map(syn::Error::to_compile_error);
        return errors.chain([crate::emit::emit(&crate::plan(program))]).collect();
    }
    outlive_runs(&mut program.header.generics);
    let mut shell = Program { rules: Vec::new(), ..program.clone() };
    shell.relations.iter_mut().for_each(|relation| relation.policy = Policy::Set);
    let rewritten = rewrite::rewrite(program);
    let mut shell = crate::plan(shell);
    shell.entries.views = rewritten.entries.views;
    for (field, with_rules) in shell.fields.iter_mut().zip(&rewritten.fields) {
        field.is_needed = with_rules.is_needed;
    }
    emit::emit(&plan::plan(rewritten.program, &rewritten.fields), &shell)
}

/// The workers keep values from one run to the next, so those may borrow nothing.
fn outlive_runs(generics: &mut syn::Generics) {
    let types =
        generics.type_params().map(|syn::TypeParam { ident, .. }| parse_quote!(#ident: 'static));
    let lifetimes = generics
        .lifetimes()
        .map(|syn::LifetimeParam { lifetime, .. }| parse_quote!(#lifetime: 'static));
    let bounds: Vec<syn::WherePredicate> = types.chain(lifetimes).collect();
    generics.make_where_clause().predicates.extend(bounds);
}
