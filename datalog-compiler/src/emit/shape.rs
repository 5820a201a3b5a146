//! Tells when two variants can share a function. Large programs have many such, since each instance
//! of a component repeats its rules, and a function names its tables and constants by position.

use std::collections::HashMap;

use proc_macro2::TokenStream;

use crate::plan::Variant;
use crate::program::{Aggregate, Constant, Fold, Literal, TermKind};

/// The prefixes of the names that end with the number of a local.
const NUMBERED: [&str; 2] = ["__v", "__total"];

/// The text of a function's body, with its locals numbered in order of appearance.
#[derive(PartialEq, Eq, Hash)]
pub struct Shape(String);

impl Shape {
    /// `None` if the function must stay that of `variant` alone.
    pub fn of(variant: &Variant, body: &TokenStream) -> Option<Self> {
        if variant.literals.iter().any(is_personal) {
            return None;
        }
        let (text, mut numbers) = (body.to_string(), HashMap::new());
        let mut parts = text.split("__");
        let mut shape = parts.next()?.to_owned();
        for part in parts {
            let numbered = NUMBERED.iter().find_map(|prefix| {
                let rest = part.strip_prefix(&prefix[2..])?;
                let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
                (digits > 0).then(|| (*prefix, rest.split_at(digits)))
            });
            match numbered {
                Some((prefix, (number, rest))) => {
                    let next = numbers.len();
                    let number = numbers.entry(number).or_insert(next).to_string();
                    shape.extend([prefix, &number, rest]);
                }
                None => shape.extend(["__", part]),
            }
        }
        Some(Self(shape))
    }
}

/// Whether it holds Rust code, whose panics must point at its own rule, or text that might pass
/// for a local.
fn is_personal(literal: &Literal) -> bool {
    let is_like_local = |text: &str| NUMBERED.iter().any(|prefix| text.contains(prefix));
    let mut found = false;
    literal.walk(&mut |literal| {
        if let Literal::Aggregate(Aggregate { fold: Fold::Function(path), .. }) = literal {
            found |= is_like_local(&path.to_string());
        }
        for term in literal.terms() {
            term.walk(&mut |term| {
                found |= match &term.kind {
                    TermKind::Rust(..) => true,
                    TermKind::Call(path, _) | TermKind::Path(path) => {
                        is_like_local(&path.to_string())
                    }
                    TermKind::Constant(Constant::Symbol(text)) => is_like_local(text),
                    _ => false,
                }
            });
        }
    });
    found
}
