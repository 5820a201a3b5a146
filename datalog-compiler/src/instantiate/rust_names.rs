//! The identifiers in Rust tokens that may name a type. It goes by their neighbours, since a
//! parser would not see into `vec![…]` or `format!(…)`.

use std::collections::HashSet;
use std::rc::Rc;

use proc_macro2::{Group, Spacing, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};

use crate::syntax::ast::TypeName;

/// Stands for the dot of `graph.Node` until the name is resolved. Rust allows it in an identifier.
const DOT: &str = "\u{b7}";

/// How many tokens a type may grow to. An argument such as `(T, T)` doubles at each level.
const LONGEST: usize = 200;

/// What the tokens are.
#[derive(Clone, Copy)]
pub(super) enum Context<'a> {
    Type,
    /// An expression or a pattern, in a rule that has these variables.
    Code(&'a HashSet<Rc<str>>),
}

/// A type as Rust tokens; `None` if it has no such spelling.
pub(super) fn spelled(ty: &TypeName) -> Option<syn::Type> {
    match ty {
        TypeName::Rust(rust, _) => {
            (length(rust.to_token_stream()) <= LONGEST).then(|| (**rust).clone())
        }
        TypeName::Named(name) => {
            let mut identifier: syn::Ident = syn::parse_str(&name.text.replace('.', DOT)).ok()?;
            identifier.set_span(name.place.span);
            Some(syn::parse_quote!(#identifier))
        }
    }
}

fn length(tokens: TokenStream) -> usize {
    let inside = |tree| if let TokenTree::Group(group) = tree { length(group.stream()) } else { 0 };
    tokens.into_iter().map(|tree| 1 + inside(tree)).sum()
}

/// The tokens with each name of a type replaced as `replacement` says; `None` if none is.
pub(super) fn replace(
    tokens: &TokenStream,
    context: Context,
    replacement: &dyn Fn(&str, Span) -> Option<syn::Type>,
) -> Option<TokenStream> {
    let trees: Vec<_> = tokens.clone().into_iter().collect();
    let (mut output, mut is_changed) = (TokenStream::new(), false);
    let (outside, mut angles) = (context, 0);
    for (position, tree) in trees.iter().enumerate() {
        let around = Neighbours { before: &trees[..position], after: &trees[position + 1..] };
        let context = if angles > 0 { Context::Type } else { outside };
        match &*spell([tree]) {
            "<" if around.suit_arguments(context) => angles += 1,
            ">" if angles > 0 && !around.follow("-") => angles -= 1,
            _ => {}
        }
        let replaced = match tree {
            TokenTree::Group(group) => {
                replace(&group.stream(), context, replacement).map(|inside| {
                    let mut replaced = Group::new(group.delimiter(), inside);
                    replaced.set_span(group.span());
                    replaced.into_token_stream()
                })
            }
            TokenTree::Ident(word) => Some(word.to_string().replace(DOT, "."))
                .filter(|name| around.suit_type(name, context))
                .and_then(|name| replacement(&name, word.span()))
                .map(|ty| around.fit(ty, outside)),
            _ => None,
        };
        is_changed |= replaced.is_some();
        output.extend(replaced.unwrap_or_else(|| tree.clone().into()));
    }
    is_changed.then_some(output)
}

/// The tokens on either side of an identifier.
struct Neighbours<'a> {
    before: &'a [TokenTree],
    after: &'a [TokenTree],
}

fn spell<'a>(trees: impl IntoIterator<Item = &'a TokenTree>) -> String {
    let sign = |tree: &TokenTree| match tree {
        TokenTree::Punct(sign) => sign.as_char(),
        _ => ' ',
    };
    trees.into_iter().map(sign).collect()
}

impl Neighbours<'_> {
    fn follow(&self, signs: &str) -> bool {
        self.before
            .len()
            .checked_sub(signs.len())
            .is_some_and(|start| spell(&self.before[start..]) == signs)
    }

    fn precede(&self, signs: &str) -> bool {
        spell(self.after.iter().take(signs.len())) == signs
    }

    fn suit_type(&self, name: &str, context: Context) -> bool {
        let is_member =
            self.follow("::") || self.follow("'") || self.follow(".") && !self.follow("..");
        let is_label = self.precede(":") && !self.precede("::");
        let is_macro = matches!(self.after.first(), Some(TokenTree::Punct(sign)) if sign.as_char() == '!' && sign.spacing() == Spacing::Alone);
        if is_member || is_label || is_macro {
            return false;
        }
        let Context::Code(variables) = context else {
            return true;
        };
        if self.precede("::")
            || matches!(self.before.last(), Some(TokenTree::Ident(word)) if word == "as")
        {
            return true;
        }
        // A name such as `number` may well be a local variable, but not between these.
        let is_annotation =
            self.follow("->") || self.follow(":") && (self.precede("=") || self.precede("|"));
        let looks_like_type = name.starts_with(char::is_uppercase) || name.contains('.');
        !variables.contains(name) && (looks_like_type || is_annotation)
    }

    /// Whether a `<` here opens the arguments of a type, and is no comparison.
    fn suit_arguments(&self, context: Context) -> bool {
        match (self.before.last(), context) {
            (None, _) | (_, Context::Type) => true,
            (Some(TokenTree::Punct(sign)), _) => !"<?".contains(sign.as_char()),
            (Some(TokenTree::Ident(word)), Context::Code(variables)) => {
                let word = word.to_string();
                let is_camel_case =
                    word.starts_with(char::is_uppercase) && word.contains(char::is_lowercase);
                is_camel_case && !variables.contains(&*word) && spell(self.after).contains('>')
            }
            _ => false,
        }
    }

    /// `ty` as it must be written here: `Vec::<u8>::new()`, or `<(u8, u8)>::default()`.
    fn fit(&self, mut ty: syn::Type, context: Context) -> TokenStream {
        match &mut ty {
            syn::Type::Path(path) if matches!(context, Context::Code(_)) => {
                for segment in &mut path.path.segments {
                    if let syn::PathArguments::AngleBracketed(arguments) = &mut segment.arguments {
                        arguments.colon2_token.get_or_insert_default();
                    }
                }
            }
            syn::Type::Path(_) => {}
            other if self.precede("::") => return quote!(<#other>),
            _ => {}
        }
        ty.into_token_stream()
    }
}
