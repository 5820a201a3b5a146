//! Numbers, characters and strings, in both Soufflé's and Rust's spellings.

use super::{Parser, Result};
use crate::diagnostic::Diagnostic;
use crate::program::{Constant, Operator, Type, WordSize};
use crate::syntax::ast::{Term, TermKind};
use crate::syntax::lex::Kind;

impl Parser<'_> {
    /// A number, perhaps after a minus sign.
    pub(super) fn number(&mut self) -> Result<Term> {
        let place = self.place();
        let sign = if self.eat("-") { "-" } else { "" };
        let mut text = format!("{sign}{}", self.next().text);
        if text.contains('.') && self.at(".") && self.peek(1).kind == Kind::Number {
            text = format!("{text}{}{}", self.next().text, self.next().text);
        }
        let invalid = || Diagnostic::new(place, format!("`{text}` is not a valid number"));
        let (value, ty) = number(&text.replace('_', ""), self.word).ok_or_else(invalid)?;
        // Only once its type is known can `-0` be told from `0`.
        let is_negated = sign == "-" && value == Constant::Integer(0);
        let term = Term::new(TermKind::Constant(value, ty), Vec::new(), place);
        Ok(match is_negated {
            true => Term::new(TermKind::Apply(Operator::Negate, "-"), vec![term], place),
            false => term,
        })
    }

    pub(super) fn character(&mut self) -> Result<Term> {
        let token = self.next();
        let kind = match syn::parse_str(&token.text) {
            Ok(syn::Lit::Char(character)) => {
                TermKind::Constant(Constant::Char(character.value()), None)
            }
            Ok(syn::Lit::Byte(byte)) => {
                let value = Constant::Integer(byte.value().into());
                TermKind::Constant(value, Some(Type::Integer("u8")))
            }
            _ => {
                return Err(Diagnostic::new(token.place, "this is not a valid character"));
            }
        };
        Ok(Term::new(kind, Vec::new(), token.place))
    }

    pub(super) fn string(&mut self) -> Result<String> {
        if self.peek(0).kind != Kind::String {
            return Err(self.expected("a string"));
        }
        let token = self.next();
        let value = match token.trees.first() {
            Some(tree) => {
                syn::parse2(tree.clone().into()).ok().map(|string: syn::LitStr| string.value())
            }
            None => unescape(&token.text[1..token.text.len() - 1]),
        };
        value.ok_or_else(|| {
            Diagnostic::new(token.place, "this string has an unknown escape or prefix")
                .help("a backslash itself is written `\\\\`")
        })
    }
}

fn number(text: &str, word: WordSize) -> Option<(Constant, Option<Type>)> {
    let (negative, text) = text.strip_prefix('-').map_or((false, text), |rest| (true, rest));
    let (radix, text) = match text.split_at_checked(2) {
        Some(("0x", rest)) => (16, rest),
        Some(("0o", rest)) => (8, rest),
        Some(("0b", rest)) => (2, rest),
        _ => (10, text),
    };
    let suffix = text.find(|letter| letter == 'u' || letter == 'i' || letter == 'f' && radix == 10);
    let (digits, suffix) = text.split_at(suffix.unwrap_or(text.len()));
    let mut ty = match suffix {
        "" => None,
        "u" => Some(word.unsigned()),
        _ => Some(Type::built_in(suffix).filter(|_| suffix.len() <= 5 && suffix != "float")?),
    };
    let magnitude = if let Ok(address) = digits.parse::<std::net::Ipv4Addr>() {
        let value = match word {
            WordSize::Bits32 => address.to_bits().cast_signed().into(),
            WordSize::Bits64 => address.to_bits().into(),
        };
        return (!negative).then_some((Constant::Integer(value), ty));
    } else if radix == 10 && digits.contains(['.', 'e', 'E']) {
        let value = digits.parse::<f64>().ok()?;
        return Some((Constant::Float(if negative { -value } else { value }), ty));
    } else {
        u128::from_str_radix(digits, radix).ok()?
    };
    let value = if negative {
        0_i128.checked_sub_unsigned(magnitude)?
    } else {
        if magnitude.cast_signed() < 0
            && *ty.get_or_insert(Type::Integer("u128")) != Type::Integer("u128")
        {
            return None;
        }
        magnitude.cast_signed()
    };
    (!(negative && ty == Some(Type::Integer("u128")))).then_some((Constant::Integer(value), ty))
}

/// Resolves C's escapes, which Soufflé has, and Rust's.
fn unescape(mut rest: &str) -> Option<String> {
    let mut text = String::new();
    while let Some((plain, escape)) = rest.split_once('\\') {
        text.push_str(plain);
        let code = |digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?);
        let (character, length) = match escape.chars().next()? {
            same @ ('"' | '\'' | '\\') => (Some(same), 1),
            '\n' => (None, 1),
            'x' => (Some(code(escape.get(1..3)?).filter(char::is_ascii)?), 3),
            'u' => {
                let (digits, _) = escape.strip_prefix("u{")?.split_once('}')?;
                (Some(code(digits)?), digits.len() + 3)
            }
            letter => {
                let control = b"\x07\x08\x0c\n\r\t\x0b\0"["abfnrtv0".find(letter)?];
                (Some(control.into()), 1)
            }
        };
        text.extend(character);
        rest = &escape[length..];
    }
    Some(text + rest)
}
