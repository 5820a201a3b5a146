//! The user's own Rust types. The macro sees only their spellings, so where two meet in a rule it
//! takes them for one type and has rustc confirm that.

use std::collections::HashMap;
use std::rc::Rc;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};

use crate::diagnostic::{Diagnostic, Sources};
use crate::program::{Header, Type};

/// Each spelling of a Rust type, and what it is taken to be.
#[derive(Default)]
pub struct Aliases {
    spellings: Vec<Spelling>,
    positions: HashMap<Rc<str>, usize>,
    /// Two types that were taken for one, and the error if they are not.
    claims: Vec<(Type, Type, Span, Diagnostic)>,
}

struct Spelling {
    text: Rc<str>,
    ty: syn::Type,
    is_parameter: bool,
    same_as: Option<Type>,
}

impl Aliases {
    pub fn intern(&mut self, text: &Rc<str>, ty: &syn::Type, is_parameter: bool) -> Type {
        Type::Rust(*self.positions.entry(text.clone()).or_insert_with(|| {
            self.spellings.push(Spelling {
                text: text.clone(),
                ty: ty.clone(),
                is_parameter,
                same_as: None,
            });
            self.spellings.len() - 1
        }))
    }

    /// The type of a spelling that was interned before.
    pub fn find(&self, text: &str) -> Option<Type> {
        self.positions.get(text).copied().map(Type::Rust)
    }

    pub fn text(&self, position: usize) -> &str {
        &self.spellings[position].text
    }

    /// The type that stands for all of `ty`'s spellings.
    pub fn resolve(&self, mut ty: Type) -> Type {
        while let Type::Rust(position) = ty
            && let Some(same) = self.spellings[position].same_as
        {
            ty = same;
        }
        ty
    }

    /// The type of whatever an error left without one. No type may be interned after this call.
    pub fn broken(&self) -> Type {
        Type::Rust(self.spellings.len())
    }

    /// Takes two resolved types for one, or gives the error back if they surely differ.
    pub fn equate(
        &mut self,
        a: Type,
        b: Type,
        span: Span,
        error: Diagnostic,
    ) -> Result<Type, Diagnostic> {
        let Some((position, target)) = self.as_alias(b, a).or_else(|| self.as_alias(a, b)) else {
            return Err(error);
        };
        self.spellings[position].same_as = Some(target);
        self.claims.push((Type::Rust(position), target, span, error));
        Ok(target)
    }

    fn as_alias(&self, alias: Type, target: Type) -> Option<(usize, Type)> {
        let Type::Rust(position) = alias else {
            return None;
        };
        let spelling = &self.spellings[position];
        let is_name =
            matches!(spelling.ty, syn::Type::Path(_) | syn::Type::Group(_) | syn::Type::Macro(_));
        let target = match target {
            _ if spelling.is_parameter => return None,
            Type::Rust(_) => target,
            Type::Symbol | Type::Record(_) | Type::Inferred => return None,
            _ if !is_name || &*spelling.text == "String" => return None,
            // Arithmetic on the alias must not begin to wrap because of one rule.
            _ => target.checked(),
        };
        Some((position, target))
    }

    /// Items that fail to compile, with our own message, unless every claim is true.
    pub fn assertions(&self, header: &Header, sources: &Sources) -> TokenStream {
        let (generics, _, bounds) = header.generics.split_for_impl();
        let assertions = self.claims.iter().map(|(a, b, span, error)| {
            let message = error.text(sources).replace('{', "{{").replace('}', "}}");
            let (a, b) = (self.tokens(*a), self.tokens(*b));
            let call = quote_spanned!(*span=> __same(::core::marker::PhantomData::<(#a, #b)>));
            quote! {
                #[allow(dead_code, clippy::all, clippy::pedantic)]
                const _: () = {
                    #[diagnostic::on_unimplemented(message = #message, label = "they meet here")]
                    trait __OneType {}
                    #[diagnostic::do_not_recommend]
                    impl<T> __OneType for ::core::marker::PhantomData<(T, T)> {}
                    fn __same(_: impl __OneType) {}
                    fn __check #generics () #bounds { #call; }
                };
            }
        });
        assertions.collect()
    }

    fn tokens(&self, ty: Type) -> TokenStream {
        if let Type::Rust(position) = ty {
            return self.spellings[position].ty.to_token_stream();
        }
        let name = Ident::new(ty.primitive().unwrap_or("char"), Span::call_site());
        quote!(::core::primitive::#name)
    }

    /// What [`Type::Rust`] refers to, with `broken` last.
    pub fn into_types(self, broken: syn::Type) -> Vec<syn::Type> {
        self.spellings.into_iter().map(|spelling| spelling.ty).chain([broken]).collect()
    }
}
