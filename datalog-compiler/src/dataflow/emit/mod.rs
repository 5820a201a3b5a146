//! From a graph to Rust. This stage decides nothing and cannot fail.

mod functions;
mod text;

use datalog_schema::dataflow::{Field, Graph};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::plan::Plan;
use crate::emit::{Delegation, Types, emit_around};
use crate::program::{Column, Type};

/// The expansion of a plan, around the native plan of the same relations without rules.
pub fn emit(plan: &Plan, shell: &crate::plan::Plan) -> TokenStream {
    let (program, types) = (&plan.program, Types::new(&plan.program));
    let (signatures, bodies): (Vec<_>, Vec<_>) =
        plan.functions.iter().map(|function| functions::function(plan, &types, function)).unzip();
    let codecs_of =
        |columns: &[Column]| columns.iter().map(|column| codec(&types, column.ty)).collect();
    let fields = plan.fields.iter().zip(&shell.fields).map(|(&[given, derived], field)| Field {
        given,
        derived,
        codecs: codecs_of(&field.declared.columns),
        is_output: !field.declared.outputs.is_empty(),
        prints_size: field.declared.print_size,
    });
    let names = |stratum: &Vec<usize>| {
        stratum.iter().map(|&relation| program.relations[relation].name.clone()).collect()
    };
    let records = types.slots().iter().position(|ty| matches!(ty, Type::Record(_)));
    let constructors = program.constructors.iter().filter(|_| records.is_some());
    let graph = Graph {
        name: program.header.name.to_string(),
        nodes: plan.nodes.clone(),
        fields: fields.collect(),
        strata: plan.strata.iter().map(names).collect(),
        rules: program
            .rules
            .iter()
            .map(|rule| (rule.text.to_string(), rule.origin.location.clone()))
            .collect(),
        functions: signatures,
        records,
        constructors: constructors.map(|constructor| codecs_of(&constructor.fields)).collect(),
    };

    let (facade, codecs, new_codecs) =
        (&program.header.facade, types.codecs_type(), types.new_codecs());
    let names: Vec<_> =
        (0..bodies.len()).map(|number| format_ident!("__function{number}")).collect();
    let (encoded, values) =
        (datalog_schema::encode(&graph), types.slots().iter().map(|&ty| values(&types, ty)));
    let slots = (0..types.slots().len()).map(syn::Index::from);
    // The dictionaries are the struct's, and whatever else the tuple holds is the workers' own.
    let shared = quote!({
        let mut __shared = #new_codecs;
        #(__shared.#slots = ::core::clone::Clone::clone(&__codecs.#slots);)*
        __shared
    });
    let definitions = quote! {#(
        #[allow(unused_variables)]
        fn #names(__codecs: &#codecs, __words: &[u32], __out: &mut #facade::__dataflow::Results<'_>) -> __rt::Outcome {
            #bodies
            __rt::DONE
        }
    )*};
    let delegate = quote!({
        use #facade::__dataflow as __df;
        #[allow(unused_imports)]
        use __df::Unspelt as _;
        static __GRAPH: __rt::Embedded<__df::Graph> = __rt::Embedded::new(#encoded);
        __df::engine(__GRAPH.get(), __df::Compiled::<#codecs> {
            codecs: #shared,
            new_codecs: || #new_codecs,
            values: |__codecs| ::std::vec![#(#values),*],
            functions: ::std::vec![#(Self::#names),*],
        })
    });
    emit_around(shell, &types, Some(Delegation { delegate, definitions, plans: text::text(plan) }))
}

/// The position of a type's codec, unless its values are their own words.
fn codec(types: &Types, ty: Type) -> Option<usize> {
    (!ty.is_inline()).then(|| types.slot(ty))
}

/// How the values of a type pass between processes.
fn values(types: &Types, ty: Type) -> TokenStream {
    let (codec, name) = (types.codec(ty), types.rust_type(ty).to_string().replace(' ', ""));
    match ty {
        Type::Record(_) => quote!(__df::Values::records(&#codec)),
        _ if ty.is_inline() => quote!(__df::Values::INLINE),
        _ => quote!(__df::Probe(::core::clone::Clone::clone(&#codec), #name).values()),
    }
}
