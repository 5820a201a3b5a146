//! The integer expressions of `#if` and `#elif`.

use super::macros::Macros;
use super::{Kind, Token};
use crate::diagnostic::{Diagnostic, Place, Sources};
use crate::syntax::DEEPEST;

type Operation = fn(i64, i64) -> Option<i64>;

/// C's binary operators with their precedence; each stands before any that it begins with.
/// An operation gives `None` where C leaves the value undefined.
const OPERATORS: [(&str, u8, Operation); 18] = [
    ("||", 1, |a, b| Some((a != 0 || b != 0).into())),
    ("&&", 2, |a, b| Some((a != 0 && b != 0).into())),
    ("==", 6, |a, b| Some((a == b).into())),
    ("!=", 6, |a, b| Some((a != b).into())),
    ("<=", 7, |a, b| Some((a <= b).into())),
    (">=", 7, |a, b| Some((a >= b).into())),
    ("<<", 8, |a, b| a.checked_shl(b.try_into().ok()?)),
    (">>", 8, |a, b| a.checked_shr(b.try_into().ok()?)),
    ("|", 3, |a, b| Some(a | b)),
    ("^", 4, |a, b| Some(a ^ b)),
    ("&", 5, |a, b| Some(a & b)),
    ("<", 7, |a, b| Some((a < b).into())),
    (">", 7, |a, b| Some((a > b).into())),
    ("+", 9, i64::checked_add),
    ("-", 9, i64::checked_sub),
    ("*", 10, i64::checked_mul),
    ("/", 10, i64::checked_div),
    ("%", 10, i64::checked_rem),
];

/// Whether the condition of the directive at `place` holds.
pub fn holds(
    mut tokens: &[Token],
    place: Place,
    macros: &mut Macros,
    sources: &Sources,
) -> Result<bool, Diagnostic> {
    let mut resolved = Vec::new();
    while let [first, rest @ ..] = tokens {
        let (name, rest) = match rest {
            _ if !first.is("defined") => (None, rest),
            [open, name, close, rest @ ..] if open.is("(") && close.is(")") => (Some(name), rest),
            [name, rest @ ..] => (Some(name), rest),
            [] => (None, rest),
        };
        resolved.push(match name {
            Some(name) if macros.is_defined(&name.text) => Token::new(Kind::Number, "1", place),
            Some(_) => Token::new(Kind::Number, "0", place),
            None => first.clone(),
        });
        tokens = rest;
    }
    let expanded = macros.expand(resolved, sources)?;
    let mut reader = Reader { rest: &expanded };
    match reader.conditional(0) {
        Ok(Some(value)) if reader.rest.is_empty() => Ok(value != 0),
        Ok(None) => Err(Diagnostic::new(place, "this condition overflows or divides by zero")),
        _ => Err(Diagnostic::new(place, "this condition is not an integer expression")),
    }
}

struct Reader<'a> {
    rest: &'a [Token],
}

struct Malformed;

/// An undefined value is no error in an operand that C does not evaluate.
type Value = Result<Option<i64>, Malformed>;

impl Reader<'_> {
    /// How many tokens spell `sign`, if it comes next.
    fn width(&self, sign: &str) -> Option<usize> {
        match self.rest {
            [one, ..] if one.is(sign) => Some(1),
            [one, two, ..] if sign.strip_prefix(&*one.text) == Some(&two.text) => Some(2),
            _ => None,
        }
    }

    fn eat(&mut self, sign: &str) -> bool {
        let width = self.width(sign);
        self.rest = &self.rest[width.unwrap_or(0)..];
        width.is_some()
    }

    fn conditional(&mut self, depth: usize) -> Value {
        let test = self.binary(0, depth)?;
        if !self.eat("?") {
            return Ok(test);
        }
        let then = self.conditional(depth + 1)?;
        self.eat(":").then_some(()).ok_or(Malformed)?;
        let otherwise = self.conditional(depth + 1)?;
        Ok(test.and_then(|test| if test != 0 { then } else { otherwise }))
    }

    fn binary(&mut self, above: u8, depth: usize) -> Value {
        let mut left = self.unary(depth + 1)?;
        while let Some(&(sign, level, apply)) =
            OPERATORS.iter().find(|it| self.width(it.0).is_some())
            && level > above
        {
            self.eat(sign);
            let right = self.binary(level, depth + 1)?;
            left = match (sign, left) {
                ("&&", Some(0)) => Some(0),
                ("||", Some(value)) if value != 0 => Some(1),
                _ => left.zip(right).and_then(|(a, b)| apply(a, b)),
            };
        }
        Ok(left)
    }

    fn unary(&mut self, depth: usize) -> Value {
        let next = self.rest.split_first().filter(|_| depth < DEEPEST);
        let (token, rest) = next.ok_or(Malformed)?;
        self.rest = rest;
        Ok(match &*token.text {
            "!" => self.unary(depth + 1)?.map(|it| (it == 0).into()),
            "~" => self.unary(depth + 1)?.map(|it| !it),
            "-" => self.unary(depth + 1)?.and_then(i64::checked_neg),
            "+" => self.unary(depth + 1)?,
            "(" => {
                let value = self.conditional(depth)?;
                self.eat(")").then_some(value).ok_or(Malformed)?
            }
            _ if token.kind == Kind::Word => Some(0),
            number => {
                let digits = number.trim_end_matches(['u', 'U', 'l', 'L']);
                let (digits, radix) = match digits.as_bytes() {
                    [b'0', b'x' | b'X', ..] => (&digits[2..], 16),
                    [b'0', b'b' | b'B', ..] => (&digits[2..], 2),
                    [b'0', ..] => (digits, 8),
                    _ => (digits, 10),
                };
                Some(i64::from_str_radix(digits, radix).map_err(|_| Malformed)?)
            }
        })
    }
}
