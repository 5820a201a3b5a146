//! The description of a program's files: `ReadFacts` and `WriteFacts` for the generated struct.
//!
//! ```text
//! impl ReadFacts for Routes where for<'a> Kind: FromStr {
//!     fn input_ports(&self) -> Vec<Port> {
//!         vec![Port::new("link", 0, &[Directive(&[("headers", "true")])], vec![
//!             ("from", "symbol", Format::symbol(&codecs.0)),
//!             ("kind", "Kind", Format::parsed(&codecs.1, …)),
//!         ])]
//!     }
//! }
//! ```

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use super::types::Types;
use crate::plan::Plan;
use crate::program::{Column, Directive, Relation, Type};

/// Both implementations, which vanish if the runtime's `io` feature is off.
///
/// `codecs` is the tuple of codecs, as a place in `self`. `__rt` must be in scope.
pub fn files(plan: &Plan, types: &Types, codecs: &TokenStream) -> TokenStream {
    let side = |reads| Side { plan, types, reads };
    let sized = stores(plan).filter(|(_, relation)| relation.print_size);
    let sizes = sized.map(|(store, Relation { name, .. })| quote!((#name, #store)));
    let sizes = quote! {
        const SIZES: &'static [(&'static ::core::primitive::str, ::core::primitive::usize)] =
            &[#(#sizes),*];
    };
    let reading = side(true).implement(codecs, &TokenStream::new());
    let writing = side(false).implement(codecs, &sizes);
    let features = sqlite_assertion(plan);
    quote!(__rt::with_io! { #reading #writing #features })
}

/// An error at the first relation with `IO=sqlite`, unless the runtime has that feature.
fn sqlite_assertion(plan: &Plan) -> Option<TokenStream> {
    let (_, relation) = stores(plan).find(|(_, relation)| {
        let directives = relation.inputs.iter().chain(&relation.outputs);
        let mut options = directives.flat_map(|directive| &directive.options);
        options.any(|(key, value)| key == "IO" && value == "sqlite")
    })?;
    let is_on = quote!(__rt::Directive::HAS_SQLITE);
    Some(quote_spanned! {relation.origin.span=>
        const _: () = ::core::assert!(#is_on, "`IO=sqlite` needs the feature `sqlite` of datalog-rules");
    })
}

/// The public relations as they were declared, each with the position of its store.
fn stores(plan: &Plan) -> impl Iterator<Item = (usize, &Relation)> {
    plan.fields.iter().map(|field| &field.declared).enumerate()
}

/// The inputs, or the outputs.
struct Side<'a> {
    plan: &'a Plan,
    types: &'a Types<'a>,
    reads: bool,
}

impl Side<'_> {
    fn directives<'r>(&self, relation: &'r Relation) -> &'r [Directive] {
        match self.reads {
            true => &relation.inputs,
            false => &relation.outputs,
        }
    }

    fn relations(&self) -> impl Iterator<Item = (usize, &Relation)> {
        stores(self.plan).filter(|(_, relation)| !self.directives(relation).is_empty())
    }

    fn implement(&self, codecs: &TokenStream, items: &TokenStream) -> TokenStream {
        let (name, method, bound) = match self.reads {
            true => (quote!(ReadFacts), quote!(input_ports), quote!(str::FromStr)),
            false => (quote!(WriteFacts), quote!(output_ports), quote!(fmt::Display)),
        };
        let header = &self.plan.program.header;
        let (parameters, arguments, clause) = header.generics.split_for_impl();
        let (owner, given) = (&header.name, clause.iter().flat_map(|it| &it.predicates));
        let columns = self.relations().flat_map(|(_, relation)| &relation.columns);
        let used: BTreeSet<_> = columns.map(|column| column.ty).collect();
        let users = used.iter().filter(|ty| matches!(ty, Type::Rust(_)));
        let users = users.map(|&ty| self.types.rust_type(ty));
        let names =
            (used.iter().any(|ty| matches!(ty, Type::Record(_)))).then(|| self.field_names());
        let ports = self.relations().map(|(store, relation)| self.port(store, relation));
        // Without `for<…>`, a bound that a concrete type fails is an error even if no file is used.
        // `ColumnType` is assumed, so that only the codec reports a type that lacks it.
        quote! {
            #[automatically_derived]
            impl #parameters __rt::#name for #owner #arguments
            where
                #(#given,)*
                #(for<'__any> #users: ::core::#bound + __rt::ColumnType,)*
            {
                #items
                fn #method<'__port>(&self) -> ::std::vec::Vec<__rt::Port<'__port>>
                where
                    Self: '__port,
                {
                    let __codecs = &#codecs;
                    #names
                    ::std::vec![#(#ports),*]
                }
            }
        }
    }

    fn field_names(&self) -> TokenStream {
        let lists = self.plan.program.constructors.iter().map(|constructor| {
            let names = constructor.fields.iter().map(|field| &field.name);
            quote!(&[#(#names),*])
        });
        quote!(let __names: &[&[&::core::primitive::str]] = &[#(#lists),*];)
    }

    fn port(&self, store: usize, relation: &Relation) -> TokenStream {
        let directives = self.directives(relation).iter().map(|directive| {
            let options = directive.options.iter().map(|(key, value)| quote!((#key, #value)));
            quote!(__rt::Directive(&[#(#options),*]))
        });
        let (name, columns) = (&relation.name, relation.columns.iter().map(|it| self.column(it)));
        quote!(__rt::Port::new(#name, #store, &[#(#directives),*], ::std::vec![#(#columns),*]))
    }

    fn column(&self, &Column { ref name, ty }: &Column) -> TokenStream {
        let (codec, rust_type) = (self.types.codec(ty), self.types.rust_type(ty));
        let word = self.plan.program.header.word;
        let label = match (ty, word.name_of(ty)) {
            (_, Some(name)) => name.into(),
            (Type::Record(_), _) => "record".into(),
            _ => rust_type.to_string().replace(" ::", "::").replace(":: ", "::"),
        };
        let probe = |ty, question| {
            quote!({
                #[allow(unused_imports)]
                use __rt::Lacking as _;
                __rt::Probe::<#ty>(::core::marker::PhantomData).#question()
            })
        };
        let format = match ty {
            Type::Number
            | Type::Unsigned
            | Type::Number64
            | Type::Unsigned64
            | Type::Integer(_) => quote!(integer(&#codec)),
            Type::F32 => quote!(single(&#codec)),
            Type::F64 if ty == word.float() => quote!(wide_float(&#codec)),
            Type::F64 => quote!(double(&#codec)),
            Type::Bool => quote!(boolean(&#codec)),
            Type::Char => quote!(character(&#codec)),
            Type::Symbol => quote!(symbol(&#codec)),
            Type::Record(family) => quote!(record(&#codec, #family, __names)),
            Type::Rust(_) | Type::Inferred if self.reads => {
                let wording =
                    probe(quote!(<#rust_type as ::core::str::FromStr>::Err), quote!(wording));
                quote!(parsed(&#codec, #label, #wording))
            }
            Type::Rust(_) | Type::Inferred => {
                let order = probe(rust_type, quote!(order));
                quote!(displayed(&#codec, #order))
            }
        };
        quote!((#name, #label, __rt::Format::#format))
    }
}
