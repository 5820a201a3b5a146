//! The literals that read no relation, each as statements around the rest of its rule.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote, quote_spanned};

use super::term::{Terms, local};
use super::types::located;
use crate::program::{
    Argument, Comparison, ConstructorId, Literal, Pattern, Term, Type, VariableId,
};

/// Tells which variables have a local at some point of a rule's function.
pub type IsBound<'a> = &'a dyn Fn(VariableId) -> bool;

impl Terms<'_> {
    /// Statements that run `rest` once for each way in which a literal holds, with all its
    /// variables bound. The literal is ready, and neither an atom nor an aggregate.
    pub fn literal(&self, literal: &Literal, is_bound: IsBound, rest: TokenStream) -> TokenStream {
        match literal {
            Literal::Compare(left, comparison, right) => {
                let free = |term: &Term| term.variable().filter(|&variable| !is_bound(variable));
                match (free(left), comparison, free(right)) {
                    (Some(variable), Comparison::Equal, _) => {
                        self.bind(variable, self.word(right), false, rest)
                    }
                    (_, Comparison::Equal, Some(variable)) => {
                        self.bind(variable, self.word(left), false, rest)
                    }
                    _ => provided(self.compare(left, *comparison, right), rest),
                }
            }
            Literal::Test(term) => provided(self.value(term), rest),
            Literal::Record { value, constructor, fields } if is_bound(*value) => {
                self.unpack(*value, *constructor, fields, is_bound, rest)
            }
            Literal::Record { value, constructor, fields } => {
                self.bind(*value, self.pack(*value, *constructor, fields), false, rest)
            }
            Literal::Let(pattern, term) => {
                let (bindings, value) = self.user_code(term);
                let matched = self.matching(value, pattern, is_bound, rest);
                quote!({ #bindings #matched })
            }
            Literal::For(pattern, term) => {
                let (bindings, items) = self.user_code(term);
                let matched = self.matching(quote!(__item), pattern, is_bound, rest);
                quote_spanned!(located(term.span)=> { #bindings for __item in #items { __out.tick(8)?; #matched } })
            }
            Literal::Range(variable, bounds) => {
                let values: Vec<_> = bounds.iter().map(|bound| self.value(bound)).collect();
                let (ends, step) = values.split_at(2);
                let step = step.first().map_or(quote!(None), |step| quote!(Some(#step)));
                let word = self.types.encode(self.variables[*variable].ty, quote!(__item));
                let bound = self.bind(*variable, word, is_bound(*variable), rest);
                quote_spanned! {located(bounds[0].span)=>
                    for __item in __rt::range(#(#ends,)* ::core::option::Option::#step) { __out.tick(1)?; #bound }
                }
            }
            Literal::Atom(_) | Literal::Negated(_) | Literal::Aggregate(_) => {
                unreachable!("a literal that reads a relation is a join")
            }
        }
    }

    /// Gives a variable this word or, if it is bound, goes on only if it has it.
    pub fn bind(
        &self,
        variable: VariableId,
        word: TokenStream,
        is_bound: bool,
        rest: TokenStream,
    ) -> TokenStream {
        let local = local(variable);
        match is_bound {
            true => provided(quote!(#local == #word), rest),
            false => quote!(let #local = #word; #rest),
        }
    }

    fn pack(
        &self,
        value: VariableId,
        constructor: ConstructorId,
        fields: &[Argument],
    ) -> TokenStream {
        let codec = self.types.codec(self.variables[value].ty);
        let words = fields.iter().enumerate().map(|(at, field)| match field {
            Argument::Variable(variable) => local(*variable).into_token_stream(),
            Argument::Constant(constant) => {
                self.types.constant_word(self.types.field_type(constructor, at), constant)
            }
            Argument::Wildcard => unreachable!("a record with a wildcard is never built"),
        });
        quote!(#codec.table().pack(#constructor, &[#(#words),*]))
    }

    fn unpack(
        &self,
        value: VariableId,
        constructor: ConstructorId,
        fields: &[Argument],
        is_bound: IsBound,
        mut rest: TokenStream,
    ) -> TokenStream {
        let name = |at| format_ident!("__field{at}");
        for (at, field) in fields.iter().enumerate().rev() {
            let word = name(at);
            rest = match field {
                Argument::Variable(variable) => {
                    let is_bound = is_bound(*variable) || fields[..at].contains(field);
                    self.bind(*variable, word.into_token_stream(), is_bound, rest)
                }
                Argument::Constant(constant) => {
                    let ty = self.types.field_type(constructor, at);
                    let expected = self.types.constant_word(ty, constant);
                    provided(quote!(#word == #expected), rest)
                }
                Argument::Wildcard => rest,
            };
        }
        let (codec, value) = (self.types.codec(self.variables[value].ty), local(value));
        let names = (0..fields.len()).map(name);
        quote! {
            if let ::core::option::Option::Some(&[#(#names),*]) =
                #codec.table().unpack(#value, #constructor)
            { #rest }
        }
    }

    fn matching(
        &self,
        value: TokenStream,
        pattern: &Pattern,
        is_bound: IsBound,
        mut rest: TokenStream,
    ) -> TokenStream {
        for (name, variable) in pattern.binds.iter().rev() {
            let ty = self.variables[*variable].ty;
            let value = match ty {
                Type::Symbol | Type::Inferred => name.to_token_stream(),
                _ => {
                    let ty = self.types.rust_type(ty);
                    quote_spanned!(located(name.span())=> __rt::typed::<#ty>(#name))
                }
            };
            rest = self.bind(*variable, self.types.encode(ty, value), is_bound(*variable), rest);
        }
        let tokens = &pattern.tokens;
        quote! {
            match #value {
                #[allow(non_snake_case)]
                #tokens => { #rest }
                #[allow(unreachable_patterns)]
                _ => {}
            }
        }
    }
}

fn provided(condition: TokenStream, rest: TokenStream) -> TokenStream {
    quote!(if #condition { #rest })
}
