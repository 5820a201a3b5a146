//! The generated functions: one for each variant, and a few that combine or order two words.

use std::collections::HashMap;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};

use super::Callees;
use super::join::Body;
use super::shape::Shape;
use super::term::Terms;
use super::types::Types;
use crate::plan::{Plan, Variant};
use crate::program::{Policy, RelationId, Rule, Type};

/// The functions of a program, by kind and number.
pub struct Functions<'a> {
    plan: &'a Plan,
    types: &'a Types<'a>,
    codecs: TokenStream,
    definitions: TokenStream,
    joins: Vec<Ident>,
    combines: Vec<Ident>,
    orders: Vec<Ident>,
    by_shape: HashMap<Shape, usize>,
    by_merged: HashMap<RelationId, usize>,
    by_ordered: HashMap<Type, usize>,
}

impl<'a> Functions<'a> {
    pub fn new(plan: &'a Plan, types: &'a Types<'a>) -> Self {
        Self {
            plan,
            types,
            codecs: types.codecs_name(),
            definitions: TokenStream::new(),
            joins: Vec::new(),
            combines: Vec::new(),
            orders: Vec::new(),
            by_shape: HashMap::new(),
            by_merged: HashMap::new(),
            by_ordered: HashMap::new(),
        }
    }

    /// All of them, as items of the struct's `impl`.
    pub fn definitions(&self) -> &TokenStream {
        &self.definitions
    }

    /// An expression of type `Code`.
    pub fn code(&self) -> TokenStream {
        let Self { joins, combines, orders, .. } = self;
        quote!(__rt::Code {
            codecs: __codecs,
            joins: &[#(Self::#joins),*],
            combines: &[#(Self::#combines),*],
            orders: &[#(Self::#orders),*],
        })
    }

    fn binary(
        &mut self,
        name: &Ident,
        result: TokenStream,
        body: impl FnOnce(&Types, [&Ident; 2]) -> TokenStream,
    ) {
        let [left, right] = ["__left", "__right"].map(|it| Ident::new(it, Span::call_site()));
        let (codecs, body) = (&self.codecs, body(self.types, [&left, &right]));
        self.definitions.extend(quote! {
            #[inline]
            fn #name(__codecs: &#codecs, #left: u32, #right: u32) -> #result { #body }
        });
    }
}

impl<'a> Callees<'a> for Functions<'a> {
    fn join(&mut self, rule: &'a Rule, variant: &'a Variant) -> usize {
        let (head, number) = (rule.head.relation, self.joins.len());
        let is_merged = matches!(self.plan.program.relations[head].policy, Policy::Merge { .. });
        let combine = is_merged.then(|| self.combine(head)).map(|it| self.combines[it].clone());
        let terms = Terms { types: self.types, variables: &rule.variables };
        let body = Body::of(terms, variant, combine);
        if let Some(shape) = Shape::of(variant, &body) {
            let shared = *self.by_shape.entry(shape).or_insert(number);
            if shared != number {
                return shared;
            }
        }
        let (name, codecs) = (format_ident!("__join{number}"), &self.codecs);
        self.definitions.extend(quote! {
            fn #name(
                __codecs: &#codecs,
                __frame: &__rt::Frame<'_>,
                __scan: &mut __rt::Scan<'_>,
                __out: &mut __rt::Sink<'_>,
                __scratch: &mut __rt::Scratch,
            ) -> __rt::Outcome {
                #body
            }
        });
        self.joins.push(name);
        number
    }

    fn combine(&mut self, id: RelationId) -> usize {
        let (relation, number) = (&self.plan.program.relations[id], self.combines.len());
        let known = *self.by_merged.entry(id).or_insert(number);
        if let (true, &Policy::Merge { column, combine }) = (known == number, &relation.policy) {
            let (ty, span) = (relation.columns[column].ty, relation.origin.span);
            let name = format_ident!("__combine{number}");
            self.binary(&name, quote!(u32), |types, words| types.combine(ty, combine, words, span));
            self.combines.push(name);
        }
        known
    }

    fn order(&mut self, id: RelationId, column: usize, span: Span) -> usize {
        let ty = self.plan.program.relations[id].columns[column].ty;
        let number = self.orders.len();
        let known = *self.by_ordered.entry(ty).or_insert(number);
        if known == number {
            let name = format_ident!("__order{number}");
            self.binary(&name, quote!(::core::cmp::Ordering), |types, words| {
                types.order_words(ty, words, span)
            });
            self.orders.push(name);
        }
        known
    }
}
