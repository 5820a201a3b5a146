//! The generated struct, and what ties it to the engine.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::Delegation;
use super::functions::Functions;
use super::hygiene::bindable;
use super::types::Types;
use crate::plan::{Field, Plan};

/// `pub struct Name { … }`
pub fn declaration(plan: &Plan, types: &Types) -> TokenStream {
    let header = &plan.program.header;
    let (attributes, visibility, name) = (&header.attributes, &header.visibility, &header.name);
    let (facade, generics, clause) =
        (&header.facade, &header.generics, &header.generics.where_clause);
    let fields = plan.fields.iter().map(|Field { declared, given, .. }| {
        let (field, docs) = (&declared.field, &declared.docs);
        let columns = declared.columns.iter().map(|column| types.rust_type(column.ty));
        let names: Vec<_> = declared.columns.iter().map(|column| &*column.name).collect();
        let role = if given.is_some() { "input" } else { "output" };
        let summary = format!("The {role} relation `{}({})`.", declared.name, names.join(", "));
        let summary = docs.is_empty().then(|| quote!(#[doc = #summary]));
        quote!(#(#docs)* #summary pub #field: #facade::Relation<(#(#columns,)*)>,)
    });
    let codecs = types.codecs_type();
    quote! {
        #(#attributes)*
        #[allow(dead_code, non_snake_case, unreachable_pub, clippy::type_complexity)]
        #[allow(clippy::struct_field_names, clippy::pub_underscore_fields)]
        #visibility struct #name #generics #clause {
            #(#fields)*
            __datalog: #facade::__private::State<#codecs>,
        }
    }
}

/// `Default`, `run` and the engine's view of the struct.
pub fn implementations(
    plan: &Plan,
    types: &Types,
    functions: &Functions,
    delegation: Option<&Delegation>,
) -> TokenStream {
    let header = &plan.program.header;
    let (name, facade) = (&header.name, &header.facade);
    let (parameters, arguments, clause) = header.generics.split_for_impl();
    let (mut empty, mut adopted) = (Vec::new(), Vec::new());
    for Field { declared, given, derived, .. } in &plan.fields {
        let field = &declared.field;
        let codecs = declared.columns.iter().map(|column| types.codec(column.ty));
        let codecs = quote!((#(::core::clone::Clone::clone(&#codecs),)*));
        let index = &plan.catalog.indexes[given.or(*derived).unwrap_or_default()][0];
        let set_column = index.columns[index.key];
        empty.push(quote!(#field: __rt::relation(#set_column, #codecs)));
        adopted.push(quote!(__rt::adopt(&mut self.#field, #codecs)));
    }
    let (new_codecs, definitions, code) =
        (types.new_codecs(), functions.definitions(), functions.code());
    let bindable = bindable([&format_ident!("options")]);
    let delegating = delegation.map(|Delegation { delegate, .. }| quote!(.delegating(#delegate)));
    let delegated = delegation.map(|other| &other.definitions);
    let outcome = quote!(::core::result::Result<#facade::Report, #facade::Error>);
    quote! {
        #[automatically_derived]
        impl #parameters ::core::default::Default for #name #arguments #clause {
            fn default() -> Self {
                let __codecs = #new_codecs;
                Self {
                    #(#empty,)*
                    __datalog: __rt::State { engine: __rt::Engine::new(__SCHEMA.get()) #delegating, codecs: __codecs },
                }
            }
        }

        #[allow(unreachable_pub)]
        const _: () = {
            #bindable
            impl #parameters #name #arguments #clause {
                /// Brings the outputs up to date with the inputs, on all cores.
                ///
                /// # Errors
                /// If a rule overflows, divides by zero or fails to convert a value.
                pub fn run(&mut self) -> #outcome {
                    self.run_with(&#facade::Options::new())
                }

                /// Like [`run`](Self::run), with a choice of threads and limits.
                ///
                /// # Errors
                /// As for `run`, and if the run passes a limit.
                pub fn run_with(&mut self, options: &#facade::Options) -> #outcome {
                    __rt::Program::with_parts(self, |__parts| __parts.run(options))
                }
            }
        };

        impl #parameters #name #arguments #clause {
            #definitions
            #delegated
        }

        #[automatically_derived]
        impl #parameters __rt::Program for #name #arguments #clause {
            fn lend_parts(&mut self, __task: &mut dyn ::core::ops::FnMut(__rt::Parts<'_, '_>)) {
                let __codecs = &self.__datalog.codecs;
                __task(__rt::Parts {
                    engine: &mut self.__datalog.engine,
                    stores: &mut [#(#adopted),*],
                    rules: &#code,
                });
            }
        }
    }
}
