//! Ties each `.functor` to the Rust function of its name, or to an error that says what to write.
//!
//! A macro cannot ask whether a name is in scope, so rustc's own lookup decides. Rules call an
//! alias. Its import cannot fail, as it finds an empty module, but it hides the stand-in only if
//! it finds a function too:
//!
//! ```text
//! mod __missing { pub fn __functor0<A, R>(_: A) -> R where (): Defined0 { … } }
//! use __missing::*;
//! mod hash {}
//! use hash as __functor0;
//! ```

use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};

use crate::program::{Fold, Functor, Literal, Program, TermKind, Type};

/// The functors that are called through an alias, each with its position in the program.
pub struct Aliases<'p>(Vec<(usize, &'p Functor)>);

impl<'p> Aliases<'p> {
    pub fn new(program: &'p Program) -> Self {
        // The empty module would hide a real one, or a crate, from the user's own Rust.
        let mut rust: TokenStream =
            program.rust_types.iter().map(ToTokens::to_token_stream).collect();
        let header = &program.header;
        rust.extend([header.facade.to_token_stream(), header.generics.to_token_stream()]);
        for literal in program.rules.iter().flat_map(|rule| &rule.body) {
            literal.walk(&mut |literal| rust.extend(rust_in(literal)));
        }
        let rust = rust.to_string().replace(" ::", "::");
        let is_module = |name: &Ident| {
            rust.contains(&format!("{name}::")) || Type::built_in(&name.to_string()).is_some()
        };
        let functors = program.functors.iter().enumerate();
        Self(
            functors
                .filter(|(_, functor)| {
                    functor.function.as_ref().is_some_and(|name| !is_module(name))
                })
                .collect(),
        )
    }

    /// What a call's path stands for.
    pub fn resolve(&self, path: &TokenStream) -> TokenStream {
        let trees: Vec<_> = path.clone().into_iter().collect();
        match &trees[..] {
            [TokenTree::Ident(name)] => {
                let found =
                    self.0.iter().find(|(_, functor)| functor.function.as_ref() == Some(name));
                found.map_or(name.clone(), |&(number, _)| alias(number, name)).into_token_stream()
            }
            // That of a user-defined aggregate ends with its functor, in parentheses.
            [adapter @ .., TokenTree::Group(functor)] => {
                let functor = Group::new(functor.delimiter(), self.resolve(&functor.stream()));
                quote!(#(#adapter)* #functor)
            }
            _ => path.clone(),
        }
    }

    /// The items that define the aliases.
    pub fn items(&self, program: &Program) -> TokenStream {
        let (mut stand_ins, mut imports) = (TokenStream::new(), TokenStream::new());
        for &(number, functor) in &self.0 {
            let Some(name) = &functor.function else { continue };
            let (alias, defined) =
                (format_ident!("__functor{number}"), format_ident!("__Defined{number}"));
            let message = format!(
                "the functor `{}` at {} has no Rust function",
                functor.name, functor.origin.location
            );
            let note =
                format!("add beside the macro: {} {{ todo!() }}", functor.signature(program));
            let [message, note] =
                [message, note].map(|text| text.replace('{', "{{").replace('}', "}}"));
            let types: Vec<_> = (0..functor.parameters.len())
                .map(|position| format_ident!("T{position}"))
                .collect();
            // Any text will do for a symbol, so rustc could not infer that type.
            let (open, result) = match functor.result {
                Type::Symbol => (None, quote!(::std::string::String)),
                _ => (Some(quote!(R)), quote!(R)),
            };
            stand_ins.extend(quote! {
                #[diagnostic::on_unimplemented(message = #message, label = "a rule calls it", note = #note)]
                pub trait #defined {}
                pub fn #alias<#(#types,)* #open>(#(_: #types),*) -> #result where for<'a> (): #defined {
                    ::core::unreachable!()
                }
            });
            imports.extend(quote! {
                #[allow(non_snake_case)]
                mod #name {}
                #[allow(unused_imports)]
                use #name as #alias;
            });
        }
        if self.0.is_empty() {
            return TokenStream::new();
        }
        quote! {
            #[allow(unreachable_pub)]
            mod __missing { #stand_ins }
            #[allow(unused_imports)]
            use __missing::*;
            #imports
        }
    }
}

/// Errors about the call are shown where `name` is.
fn alias(number: usize, name: &Ident) -> Ident {
    format_ident!("__functor{number}", span = Span::call_site().located_at(name.span()))
}

/// The Rust that the user wrote in a literal.
fn rust_in(literal: &Literal) -> TokenStream {
    let mut rust = match literal {
        Literal::Let(pattern, _) | Literal::For(pattern, _) => pattern.tokens.clone(),
        Literal::Aggregate(aggregate) => match &aggregate.fold {
            Fold::Function(path) => path.clone(),
            _ => TokenStream::new(),
        },
        _ => TokenStream::new(),
    };
    for term in literal.terms() {
        term.walk(&mut |term| {
            if let TermKind::Call(code, _) | TermKind::Path(code) | TermKind::Rust(code, _) =
                &term.kind
            {
                rust.extend(code.clone());
            }
        });
    }
    rust
}
