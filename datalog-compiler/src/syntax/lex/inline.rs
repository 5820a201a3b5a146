//! Rust's token trees as Datalog tokens.

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

use super::{Kind, PAIRS, Token};
use crate::diagnostic::Place;

/// Flattens the trees, and undoes the places where Rust's lexer and Datalog's disagree.
pub fn flatten(input: TokenStream) -> Vec<Token> {
    let mut tokens: Vec<Token> = Vec::new();
    let mut groups = vec![(input.into_iter().peekable(), None::<Token>)];
    let mut joint = false;
    while let Some((trees, close)) = groups.last_mut() {
        let Some(tree) = trees.next() else {
            tokens.extend(groups.pop().and_then(|(_, close)| close));
            joint = false;
            continue;
        };
        let place = Place::inline(tree.span());
        let (kind, text) = match &tree {
            TokenTree::Group(group) => {
                let inside = group.stream().into_iter().peekable();
                let (open, close) = match group.delimiter() {
                    Delimiter::Brace => ("{", "}"),
                    Delimiter::Bracket => ("[", "]"),
                    Delimiter::None if inside.clone().count() < 2 => {
                        groups.push((inside, None));
                        continue;
                    }
                    // A fragment of `macro_rules!` binds as tightly as parentheses do.
                    Delimiter::Parenthesis | Delimiter::None => ("(", ")"),
                };
                let close = Token::new(Kind::Sign, close, Place::inline(group.span_close()));
                groups.push((inside, Some(close)));
                (Kind::Sign, open.to_owned())
            }
            TokenTree::Ident(word) => (Kind::Word, word.to_string().replace("r#", "")),
            TokenTree::Punct(sign) => (Kind::Sign, sign.as_char().to_string()),
            TokenTree::Literal(literal) => {
                let mut text = literal.to_string();
                let in_arguments = close.as_ref().is_some_and(|bracket| !bracket.is("}"));
                if text.ends_with('.') && !in_arguments && ends_rule(trees.peek()) {
                    text.pop();
                    tokens.push(Token::new(Kind::Number, &text, place));
                    tokens.push(Token::new(Kind::Sign, ".", place));
                    joint = false;
                    continue;
                }
                (classify(&text), text)
            }
        };
        let spaced = !joint;
        joint = matches!(&tree, TokenTree::Punct(sign) if sign.spacing() == Spacing::Joint);
        let token = Token { spaced, trees: vec![tree], ..Token::new(kind, &text, place) };
        push(&mut tokens, token, joint);
    }
    tokens
}

/// Adds a token, or joins it to the last if they are one operator, or one word such as `?x`.
fn push(tokens: &mut Vec<Token>, mut token: Token, touches_next: bool) {
    if let Some(last) = tokens.last_mut().filter(|last| last.kind == Kind::Sign) {
        let both = || format!("{}{}", last.text, token.text);
        let joins = match token.kind {
            Kind::Sign => {
                let pair = both();
                PAIRS.contains(&&*pair) && (!token.spaced || is_ours_alone(&pair, touches_next))
            }
            kind => kind == Kind::Word && last.is("?"),
        };
        if joins {
            (last.kind, last.text) = (token.kind, both().into());
            return last.trees.append(&mut token.trees);
        }
    }
    tokens.push(token);
}

/// Whether Rust has no such operator, in which case `macro_rules!` forgets that its signs touch.
/// A `:` that touches what follows may begin a path instead.
fn is_ours_alone(pair: &str, touches_next: bool) -> bool {
    matches!(pair, ":-" | "?-") || pair == "<:" && !touches_next
}

/// Whether the dot of a float such as `1940.` is a full stop, given what follows it.
fn ends_rule(next: Option<&TokenTree>) -> bool {
    !matches!(next, Some(TokenTree::Punct(sign)) if ",;+-*/%^<>=!".contains(sign.as_char()))
}

fn classify(literal: &str) -> Kind {
    match literal.as_bytes() {
        [b'0'..=b'9' | b'-', ..] => Kind::Number,
        [b'\'', ..] | [b'b', b'\'', ..] => Kind::Char,
        _ => Kind::String,
    }
}
