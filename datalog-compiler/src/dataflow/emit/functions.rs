//! The bodies of the generated functions. Each reads `__words` and pushes rows to `__out`.
//!
//! For `n < 10, m = n * 2`, where the rest of the rule wants `m`:
//!
//! ```text
//! let v0 = words[0];
//! if i32::from_word(v0) < 10 {
//!     let v1 = i32::wrapping_mul(i32::from_word(v0), 2).to_word();
//!     out.push(&[v1]);
//! }
//! ```

use datalog_schema::dataflow::Signature;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::codec;
use crate::dataflow::plan::{Extent, Function, Plan};
use crate::emit::{Terms, Types, local};
use crate::program::{Aggregate, Fold, Literal, Policy, Relation, Term, VariableId};

/// About the square root of the terms in a large aggregate, and a prime, so that words which differ by
/// a round number still spread.
const BUCKETS: u32 = 1021;

pub(super) fn function(
    plan: &Plan,
    types: &Types,
    function: &Function,
) -> (Signature, TokenStream) {
    let terms = |rule: usize| Terms { types, variables: &plan.program.rules[rule].variables };
    match function {
        Function::Constants => {
            let words =
                plan.constants.iter().map(|(ty, constant)| types.constant_word(*ty, constant));
            let results = plan.constants.iter().map(|&(ty, _)| codec(types, ty)).collect();
            (Signature { arguments: Vec::new(), results }, quote!(__out.push(&[#(#words),*]);))
        }
        Function::Literals { rule, arguments, literals, results } => {
            solve(terms(*rule), arguments, literals, results)
        }
        Function::Fold { rule, aggregate } => fold(terms(*rule), aggregate),
        Function::Bucket => {
            let signature = Signature { arguments: vec![None], results: vec![None] };
            (signature, quote!(__out.push(&[__words[0] % #BUCKETS]);))
        }
        Function::Cells { rule, extent } => cells(terms(*rule), extent),
        Function::Combine { relation } => combine(types, &plan.program.relations[*relation]),
    }
}

fn codecs(terms: Terms, variables: &[VariableId]) -> Vec<Option<usize>> {
    variables.iter().map(|&variable| codec(terms.types, terms.variables[variable].ty)).collect()
}

fn solve(
    terms: Terms,
    arguments: &[VariableId],
    literals: &[Literal],
    results: &[VariableId],
) -> (Signature, TokenStream) {
    let given = results.iter().copied().map(local);
    let nested =
        (0..literals.len()).rfold(quote!(__out.push(&[#(#given),*]);), |rest, position| {
            let earlier = literals[..position].iter().flat_map(Literal::variables);
            let bound: Vec<_> = earlier.chain(arguments.iter().copied()).collect();
            terms.literal(&literals[position], &|variable| bound.contains(&variable), rest)
        });
    let signature =
        Signature { arguments: codecs(terms, arguments), results: codecs(terms, results) };
    (signature, taking(arguments, nested))
}

/// `body`, after the words are given their variables' names.
fn taking(arguments: &[VariableId], body: TokenStream) -> TokenStream {
    let (taken, positions) = (arguments.iter().copied().map(local), 0..arguments.len());
    quote!(#(let #taken = __words[#positions];)* #body)
}

fn cells(terms: Terms, extent: &Extent) -> (Signature, TokenStream) {
    let widened = |term: &Term| {
        let (ty, value) = (terms.types.rust_type(term.ty), terms.value(term));
        quote!({ let __value: #ty = #value; __value as ::core::primitive::i128 })
    };
    let body = match extent {
        Extent::Point(point) => {
            let (ty, point) = (terms.types.rust_type(point.ty), widened(point));
            quote!(__out.push_cells_of_point(#point, <#ty>::BITS);)
        }
        Extent::Range(low, high) => {
            let (low, high) = (widened(low), widened(high));
            quote!(__out.push_cells_of_range(#low, #high);)
        }
    };
    let arguments = extent.variables();
    let signature = Signature { arguments: codecs(terms, &arguments), results: vec![None; 2] };
    (signature, taking(&arguments, body))
}

/// The words are pairs of a term and how often it occurs.
fn fold(terms: Terms, aggregate: &Aggregate) -> (Signature, TokenStream) {
    let term = aggregate.term.as_ref().and_then(Term::variable);
    let term = term.filter(|_| !matches!(aggregate.fold, Fold::Count));
    let step = match (&aggregate.fold, term.map(local), terms.step(aggregate)) {
        (_, None, _) => terms.count(aggregate, quote!(__pair[1])),
        (Fold::Min | Fold::Max, Some(term), step) => quote!(let #term = __pair[0]; #step),
        (_, Some(term), step) => {
            quote!(let #term = __pair[0]; for _ in 0..__pair[1] { __out.tick(1)?; #step })
        }
    };
    let (start, finish) = (terms.start(aggregate), terms.finish(aggregate));
    let signature = Signature {
        arguments: vec![term.and_then(|term| codecs(terms, &[term])[0]), None],
        results: codecs(terms, &[aggregate.result]),
    };
    let body = quote! {
        #start
        for __pair in __words.chunks_exact(2) { #step }
        if let ::core::option::Option::Some(__word) = #finish { __out.push(&[__word]); }
    };
    (signature, body)
}

fn combine(types: &Types, relation: &Relation) -> (Signature, TokenStream) {
    let Policy::Merge { column, combine } = relation.policy else {
        unreachable!("it has a merged column")
    };
    let (ty, [left, right]) =
        (relation.columns[column].ty, ["__left", "__right"].map(|name| format_ident!("{name}")));
    let combined = types.combine(ty, combine, [&left, &right], relation.origin.span);
    let signature =
        Signature { arguments: vec![codec(types, ty)], results: vec![codec(types, ty)] };
    (
        signature,
        quote!(__out.push(&[__words[1..].iter().fold(__words[0], |#left, &#right| #combined)]);),
    )
}
