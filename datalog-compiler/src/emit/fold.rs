//! The accumulator of an aggregate: how it starts, takes a binding of the body, and ends.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};

use super::term::{Terms, order};
use super::types::located;
use crate::program::{Aggregate, Fold, Type};

impl Terms<'_> {
    /// The statement before the loops over the aggregate's body.
    pub fn start(&self, aggregate: &Aggregate) -> TokenStream {
        let (total, ty) = (accumulator(aggregate), self.term_type(aggregate));
        let rust_type = self.types.rust_type(ty);
        let state = match aggregate.fold {
            Fold::Count => return quote!(let mut #total = 0_u64;),
            Fold::Sum if ty.wraps() => return quote!(let mut #total: #rust_type = 0;),
            Fold::Sum => quote!(__rt::Sum<#rust_type>),
            Fold::Min | Fold::Max => quote!(::core::option::Option<#rust_type>),
            Fold::Mean => quote!(__rt::Mean),
            Fold::Function(_) => quote!(__rt::Unsorted<#rust_type>),
        };
        quote_spanned!(span(aggregate)=> let mut #total: #state = ::core::default::Default::default();)
    }

    /// The statement for one binding of the body.
    pub fn step(&self, aggregate: &Aggregate) -> TokenStream {
        let (total, span) = (accumulator(aggregate), span(aggregate));
        let term = match (&aggregate.fold, &aggregate.term) {
            (Fold::Count, _) | (_, None) => return self.count(aggregate, quote!(1)),
            (_, Some(term)) => term,
        };
        let (value, order) = (self.value(term), order(term.ty, span));
        let keep = |wins: TokenStream| quote_spanned!(span=> __rt::keep(&mut #total, #value, #order, ::core::cmp::Ordering::#wins););
        match aggregate.fold {
            Fold::Sum if term.ty.wraps() => quote!(#total = #total.wrapping_add(#value);),
            Fold::Min => keep(quote!(Less)),
            Fold::Max => keep(quote!(Greater)),
            _ => quote_spanned!(span=> #total.push(#value);),
        }
    }

    /// The statement for any integer number of bindings of the body of a `count`.
    pub fn count(&self, aggregate: &Aggregate, bindings: impl ToTokens) -> TokenStream {
        let total = accumulator(aggregate);
        quote!(#total += (#bindings) as u64;)
    }

    /// After the loops: an `Option` of what the result's local holds.
    pub fn finish(&self, aggregate: &Aggregate) -> TokenStream {
        let (total, span) = (accumulator(aggregate), span(aggregate));
        let ty = self.variables[aggregate.result].ty;
        let rust_type = self.types.rust_type(ty);
        let some = |value: TokenStream| {
            let word = self.types.encode(ty, value);
            quote!(::core::option::Option::Some(#word))
        };
        let optional = match &aggregate.fold {
            Fold::Count if ty.wraps() => return some(quote!(#total as #rust_type)),
            Fold::Count => return some(quote!(<#rust_type as __rt::Numeric>::from_count(#total)?)),
            Fold::Sum if ty.wraps() => return some(total.into_token_stream()),
            Fold::Sum => return some(quote_spanned!(span=> #total.finish()?)),
            Fold::Min | Fold::Max => total.into_token_stream(),
            Fold::Mean => quote_spanned!(span=> #total.finish::<#rust_type>()?),
            Fold::Function(path) => {
                // Any text will do for a symbol.
                let result = if ty == Type::Symbol { quote!(_) } else { rust_type };
                let call = quote_spanned!(span=> #path(#total.sorted()));
                quote_spanned!(span=> __rt::typed::<::core::option::Option<#result>>(#call))
            }
        };
        let word = self.types.encode(ty, quote!(__result));
        quote!(#optional.map(|__result| #word))
    }

    fn term_type(&self, aggregate: &Aggregate) -> Type {
        let result = self.variables[aggregate.result].ty;
        aggregate.term.as_ref().map_or(result, |term| term.ty)
    }
}

fn accumulator(aggregate: &Aggregate) -> Ident {
    format_ident!("__total{}", aggregate.result)
}

fn span(aggregate: &Aggregate) -> Span {
    aggregate.term.as_ref().map_or_else(Span::call_site, |term| located(term.span))
}
