//! The methods that answer queries and explain rows, and the description behind `Inspect`.
//!
//! ```text
//! pub fn reachable(&mut self, from: impl AsRef<str>) -> Result<Relation<(Symbol,)>, Error> {
//!     let bound = [codecs.0.encode_str(from.as_ref())];
//!     ask(self, &DESCRIPTION.get().queries[0], &bound, (codecs.0.clone(),))
//! }
//! ```

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;

use super::description;
use super::hygiene::bindable;
use super::types::Types;
use crate::plan::Plan;
use crate::program::{Column, Query, Type};
use crate::rewrite::Field;

/// The methods, and the implementation of `Inspect`. Another engine's `plans` are shown for ours.
pub fn implementations(plan: &Plan, types: &Types, plans: Option<String>) -> TokenStream {
    let header = &plan.program.header;
    let (name, (parameters, arguments, clause)) = (&header.name, header.generics.split_for_impl());
    let queries = plan.program.queries.iter().enumerate();
    let queries = queries.filter_map(|(number, it)| query(plan, types, number, it));
    let fields = plan.fields.iter().filter(|_| header.explain);
    let explanations = fields.map(|field| explanation(plan, types, field));
    let bound = plan.program.queries.iter().flat_map(|query| {
        plan.declared_columns(query.relation)[..query.bound].iter().enumerate().map(parameter)
    });
    let bindable = bindable(&bound.chain([format_ident!("row")]).collect::<BTreeSet<_>>());
    let readers = types.slots().iter().map(|&ty| reader(types, ty));
    let mut description = description(plan, types);
    description.views.last_mut().into_iter().zip(plans).for_each(|(view, plans)| *view = plans);
    let description = datalog_schema::encode(&description);
    quote! {
        static __DESCRIPTION: __rt::Embedded<__rt::Description> = __rt::Embedded::new(#description);

        #[allow(unreachable_pub, non_snake_case)]
        const _: () = {
            #bindable
            impl #parameters #name #arguments #clause {
                #(#queries)*
                #(#explanations)*
            }
        };

        #[automatically_derived]
        impl #parameters __rt::Inspect for #name #arguments #clause {
            fn description() -> &'static __rt::Description {
                __DESCRIPTION.get()
            }

            fn readers<'__reader>(&self) -> ::std::vec::Vec<__rt::Reader<'__reader>>
            where
                Self: '__reader,
            {
                let __codecs = &self.__datalog.codecs;
                ::std::vec![#(#readers),*]
            }
        }
    }
}

fn query(plan: &Plan, types: &Types, number: usize, query: &Query) -> Option<TokenStream> {
    let (method, docs, facade) = (query.method.as_ref()?, &query.docs, &plan.program.header.facade);
    let (bound, free) = plan.declared_columns(query.relation).split_at(query.bound);
    let names: Vec<_> = bound.iter().enumerate().map(parameter).collect();
    let parameters = bound.iter().map(|column| match column.ty {
        Type::Symbol => quote!(impl ::core::convert::AsRef<str>),
        ty => types.rust_type(ty),
    });
    let words = bound.iter().zip(&names).map(|(column, name)| types.encode(column.ty, name));
    let (row, codecs) = row(types, free);
    let summary = docs.is_empty().then(|| format!("Answers `` {} ``", query.text)).into_iter();
    Some(quote! {
        #(#docs)*
        #(#[doc = #summary])*
        ///
        /// # Errors
        /// If a rule overflows, divides by zero or fails to convert a value.
        pub fn #method(&mut self, #(#names: #parameters),*)
            -> ::core::result::Result<#facade::Relation<#row>, #facade::Error>
        {
            let __codecs = &self.__datalog.codecs;
            let (__bound, __free) = ([#(#words),*], #codecs);
            __rt::ask(self, &__DESCRIPTION.get().queries[#number], &__bound, __free)
        }
    })
}

/// The variable's own name, if Rust would take that for a new local.
fn parameter((position, column): (usize, &Column)) -> Ident {
    let is_local =
        |name: &Ident| !name.to_string().starts_with(|letter: char| !letter.is_lowercase());
    let name = syn::parse_str(&column.name).ok().filter(is_local);
    name.unwrap_or_else(|| format_ident!("_{position}"))
}

fn explanation(plan: &Plan, types: &Types, field: &Field) -> TokenStream {
    let (declared, facade) = (&field.declared, &plan.program.header.facade);
    let name = declared.field.as_ref().map(Ident::unraw).expect("a public relation has a field");
    let mut method = format_ident!("explain_{name}");
    let queries = plan.program.queries.iter().filter_map(|query| query.method.clone());
    let others = plan.fields.iter().filter_map(|public| public.declared.field.as_ref());
    let others =
        others.filter(|other| other.unraw() != name).map(|other| format_ident!("explain_{other}"));
    if queries.clone().any(|query| query == method) {
        let taken: Vec<_> = queries.chain(others).collect();
        while taken.contains(&method) {
            method = format_ident!("{method}_");
        }
    }
    let ((row, codecs), relation) = (row(types, &declared.columns), field.visible());
    let summary = format!("Says why a row of `{}` holds, or why it does not.", declared.name);
    quote! {
        #[doc = #summary]
        ///
        /// # Errors
        /// As for [`run`](Self::run), since it first derives what is out of date.
        pub fn #method(&mut self, row: impl #facade::IntoRow<#row>)
            -> ::core::result::Result<#facade::inspect::Explanation, #facade::Error>
        {
            let __codecs = &self.__datalog.codecs;
            let __words = __rt::words::<#row>(row, &#codecs);
            __rt::explain(self, #relation, &__words)
        }
    }
}

/// The type of a row, and its codecs.
fn row(types: &Types, columns: &[Column]) -> (TokenStream, TokenStream) {
    let names = columns.iter().map(|column| types.rust_type(column.ty));
    let codecs = columns.iter().map(|column| types.codec(column.ty));
    let clones = quote!((#(::core::clone::Clone::clone(&#codecs),)*));
    (quote!((#(#names,)*)), clones)
}

fn reader(types: &Types, ty: Type) -> TokenStream {
    let (codec, rust_type) = (types.codec(ty), types.rust_type(ty));
    match ty {
        Type::Record(_) => quote!(__rt::Reader::record(&#codec)),
        Type::Rust(_) => {
            quote!(__rt::Reader::other(&#codec, __rt::Debugged::<#rust_type>::NEW.printer()))
        }
        _ => quote!(__rt::Reader::built_in(&#codec)),
    }
}
