//! Terms and comparisons as Rust expressions.
//!
//! In a rule's function, variable `i` is the [`local`] `__v{i}`: a word or, if its type is inferred,
//! the value itself. Every expression here may be an operand as it stands, and may use `?` on a
//! `Fault`.

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote, quote_spanned};

use super::hygiene::bindable;
use super::types::{Types, located};
use crate::program::{Combine, Comparison, Term, TermKind, Type, Variable, VariableId};

/// The local that holds a variable.
pub fn local(variable: VariableId) -> Ident {
    format_ident!("__v{variable}")
}

/// Emits the terms of one rule.
#[derive(Clone, Copy)]
pub struct Terms<'a> {
    pub types: &'a Types<'a>,
    pub variables: &'a [Variable],
}

impl Terms<'_> {
    /// The term's value, owned.
    pub fn value(&self, term: &Term) -> TokenStream {
        match &term.kind {
            TermKind::Variable(variable) => self.types.decode(term.ty, local(*variable)),
            // Only rustc can tell whether a constant suits a user's type.
            TermKind::Constant(constant) if matches!(term.ty, Type::Rust(_) | Type::Inferred) => {
                relocate(self.types.constant(term.ty, constant), term.span)
            }
            TermKind::Constant(constant) => self.types.constant(term.ty, constant),
            TermKind::Apply(operator, arguments) => self.apply(*operator, arguments, term),
            TermKind::Call(..) | TermKind::Path(_) | TermKind::Rust(..) => {
                let (bindings, code) = self.user_code(term);
                match bindings.is_empty() {
                    true => code,
                    false => quote!(({ #bindings let __value = #code; __value })),
                }
            }
        }
    }

    /// What a local holds for the term.
    pub fn word(&self, term: &Term) -> TokenStream {
        match &term.kind {
            _ if term.ty == Type::Inferred => self.value(term),
            TermKind::Variable(variable) => local(*variable).into_token_stream(),
            TermKind::Constant(constant) if !matches!(term.ty, Type::Rust(_)) => {
                self.types.constant_word(term.ty, constant)
            }
            _ if term.ty == Type::Symbol => {
                let text = self.text(term);
                quote!(__codecs.0.encode_str(#text))
            }
            _ => self.types.encode(term.ty, self.value(term)),
        }
    }

    /// A reference to the term's value, or to its text, that lasts to the end of the statement.
    pub fn borrow(&self, term: &Term) -> TokenStream {
        match term.kind {
            _ if term.ty == Type::Symbol => self.text(term),
            TermKind::Variable(variable) => self.types.borrow(term.ty, local(variable)),
            _ => {
                let value = self.value(term);
                quote!(&#value)
            }
        }
    }

    /// The statements that give user code its variables, and the term's value in their scope,
    /// which may borrow from them.
    pub fn user_code(&self, term: &Term) -> (TokenStream, TokenStream) {
        let ty = self.types.rust_type(term.ty);
        let span = located(term.span);
        let mut bindings = TokenStream::new();
        let code = match &term.kind {
            TermKind::Path(path) => path.clone(),
            TermKind::Call(path, arguments) => {
                let arguments = arguments.iter().map(|argument| match argument.kind {
                    TermKind::Variable(_) | TermKind::Constant(_) => {
                        relocate(self.value(argument), argument.span)
                    }
                    _ => self.value(argument),
                });
                let callee = self.types.callee(path);
                quote_spanned!(span=> #callee(#(#arguments),*))
            }
            TermKind::Rust(block, named) => {
                bindings = bindable(named.iter().map(|(name, _)| name));
                for (name, variable) in named {
                    let value = self.types.decode(self.variables[*variable].ty, local(*variable));
                    bindings.extend(quote!(#[allow(unused, non_snake_case)] let #name = #value;));
                }
                // The closure keeps a `return`, `?` or `break` from leaving the join.
                if term.ty != Type::Symbol || ends_with_into(block.clone()) {
                    return (bindings, quote_spanned!(span=> (|| -> #ty #block)()));
                }
                quote_spanned!(span=> (|| #block)())
            }
            _ => return (bindings, self.value(term)),
        };
        let typed = match term.ty {
            Type::Symbol => quote_spanned!(span=> __rt::symbol(#code)),
            _ => quote_spanned!(span=> __rt::typed::<#ty>(#code)),
        };
        (bindings, typed)
    }

    /// Whether the comparison holds, of two terms whose variables are bound.
    pub fn compare(&self, left: &Term, comparison: Comparison, right: &Term) -> TokenStream {
        let span = located(left.span);
        let operator = match comparison {
            Comparison::Equal => quote_spanned!(span=> ==),
            Comparison::NotEqual => quote_spanned!(span=> !=),
            Comparison::Less => quote_spanned!(span=> <),
            Comparison::LessOrEqual => quote_spanned!(span=> <=),
            Comparison::Greater => quote_spanned!(span=> >),
            Comparison::GreaterOrEqual => quote_spanned!(span=> >=),
        };
        let is_equation = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let (ty, is_float) = (left.ty, matches!(left.ty, Type::F32 | Type::F64));
        let sides = [left, right];
        let [left, right] = if is_equation && sides.iter().all(|side| self.has_word(side)) {
            sides.map(|side| self.word(side))
        } else if is_float || !is_equation && matches!(ty, Type::Rust(_)) {
            let [left, right] = sides.map(|side| self.borrow(side));
            let order = order(ty, span);
            [quote_spanned!(span=> #order(#left, #right)), quote!(::core::cmp::Ordering::Equal)]
        } else if ty.is_inline() {
            sides.map(|side| self.value(side))
        } else {
            sides.map(|side| self.borrow(side))
        };
        quote_spanned!(span=> (#left #operator #right))
    }

    /// Whether the term's word can be had without a dictionary.
    fn has_word(&self, term: &Term) -> bool {
        match &term.kind {
            TermKind::Variable(_) => term.ty != Type::Inferred,
            TermKind::Constant(constant) => self.types.word_of(term.ty, constant).is_some(),
            _ => term.ty.is_inline(),
        }
    }
}

impl Types<'_> {
    /// The `Ordering` of the values of two words. Errors are reported at `span`.
    pub fn order_words(
        &self,
        ty: Type,
        [left, right]: [&Ident; 2],
        span: proc_macro2::Span,
    ) -> TokenStream {
        let span = located(span);
        let (order, left, right) = (order(ty, span), self.borrow(ty, left), self.borrow(ty, right));
        quote_spanned!(span=> #order(#left, #right))
    }

    /// The word that a merged column holds after seeing two words. Errors are reported at `span`.
    pub fn combine(
        &self,
        ty: Type,
        combine: Combine,
        words @ [left, right]: [&Ident; 2],
        span: proc_macro2::Span,
    ) -> TokenStream {
        let order = || self.order_words(ty, words, span);
        let keeps_left = match combine {
            Combine::Min => [order(), quote!(.is_le())],
            Combine::Max => [order(), quote!(.is_ge())],
            Combine::Functor(position) => {
                let (lub, left, right) =
                    (self.functor(position), self.decode(ty, left), self.decode(ty, right));
                let joined = quote_spanned!(located(span)=> #lub(#left, #right));
                let rust_type = if ty == Type::Symbol { quote!(_) } else { self.rust_type(ty) };
                return self.encode(ty, quote!(__rt::typed::<#rust_type>(#joined)));
            }
            Combine::Join => {
                let (left, right) = (self.borrow(ty, left), self.borrow(ty, right));
                let rust_type = self.rust_type(ty);
                let join = quote_spanned!(located(span)=> <#rust_type as __rt::Lattice>::join);
                return self.encode(ty, quote!(#join(#left, #right)));
            }
        };
        quote!(if #(#keeps_left)* { #left } else { #right })
    }
}

/// A function from references to two values of a type to their total order.
pub fn order(ty: Type, span: proc_macro2::Span) -> TokenStream {
    match ty {
        Type::F32 | Type::F64 => quote!(__rt::float_order),
        // Only `choice-domain` orders records.
        Type::Record(_) => quote!(__rt::shallowest_first),
        Type::Inferred => quote_spanned!(span=> __rt::partial_order),
        _ => quote_spanned!(span=> ::core::cmp::Ord::cmp),
    }
}

/// The tokens, with errors reported at `span` and names resolved as before.
fn relocate(tokens: TokenStream, span: proc_macro2::Span) -> TokenStream {
    let moved = tokens.into_iter().map(|mut tree| {
        let place = tree.span().located_at(span);
        if let TokenTree::Group(group) = &tree {
            tree = Group::new(group.delimiter(), relocate(group.stream(), span)).into();
        }
        tree.set_span(place);
        tree
    });
    moved.collect()
}

/// Whether code's value is that of a call to `into`. Any text will do for a symbol, but such a call
/// needs to be told which.
fn ends_with_into(code: TokenStream) -> bool {
    let tokens: Vec<_> = code.into_iter().collect();
    let is_comma =
        |token: &TokenTree| matches!(token, TokenTree::Punct(sign) if sign.as_char() == ',');
    let end = tokens.len() - usize::from(tokens.last().is_some_and(is_comma));
    match &tokens[..end] {
        [.., TokenTree::Ident(name), TokenTree::Group(_)] if name == "into" => true,
        [.., TokenTree::Group(group)] => {
            matches!(group.delimiter(), Delimiter::Brace | Delimiter::None)
                && ends_with_into(group.stream())
        }
        _ => false,
    }
}
