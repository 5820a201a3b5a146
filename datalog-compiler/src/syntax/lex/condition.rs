//! The integer expressions of `#if` and `#elif`, which C evaluates in 64 bits.

use super::macros::Macros;
use super::{Kind, Token};
use crate::diagnostic::{Diagnostic, Place, Sources};
use crate::syntax::DEEPEST;

/// C's binary operators with their precedence; each stands before any that it begins with.
const OPERATORS: [(&str, u8); 18] = [
    ("||", 1),
    ("&&", 2),
    ("==", 6),
    ("!=", 6),
    ("<=", 7),
    (">=", 7),
    ("<<", 8),
    (">>", 8),
    ("|", 3),
    ("^", 4),
    ("&", 5),
    ("<", 7),
    (">", 7),
    ("+", 9),
    ("-", 9),
    ("*", 10),
    ("/", 10),
    ("%", 10),
];

/// Whether the condition of the directive at `place` holds.
pub fn holds(
    tokens: &[Token],
    place: Place,
    macros: &mut Macros,
    sources: &Sources,
) -> Result<bool, Diagnostic> {
    // C pairs other signs than Datalog does: it has `<<`, and in `a ?-1 :-2` it has none.
    let mut split = Vec::new();
    for token in macros.expand_condition(tokens.to_vec(), sources)? {
        match token
            .text
            .split_at_checked(1)
            .filter(|_| token.kind == Kind::Sign && token.text.len() == 2)
        {
            Some((first, second)) => {
                split.extend([first, second].map(|sign| Token::new(Kind::Sign, sign, place)));
            }
            None => split.push(token),
        }
    }
    let mut reader = Reader { rest: &split };
    match reader.conditional(0).filter(|_| reader.rest.is_empty()).map(Value::truth) {
        Some(Some(truth)) => Ok(truth),
        Some(None) => Err(Diagnostic::new(place, "this condition divides by zero")),
        None => Err(Diagnostic::new(place, "this condition is not an integer expression")),
    }
}

#[derive(Clone, Copy)]
struct Value {
    /// `None` after a division by zero, which is no error in an operand that C does not evaluate.
    bits: Option<u64>,
    is_unsigned: bool,
}

impl Value {
    fn of_truth(truth: Option<bool>) -> Self {
        Self { bits: truth.map(u64::from), is_unsigned: false }
    }

    fn truth(self) -> Option<bool> {
        self.bits.map(|bits| bits != 0)
    }

    fn number(self, is_unsigned: bool) -> Option<i128> {
        self.bits.map(|bits| if is_unsigned { bits.into() } else { bits.cast_signed().into() })
    }

    fn apply(self, sign: &str, right: Self) -> Self {
        let is_shift = matches!(sign, "<<" | ">>");
        let is_unsigned = self.is_unsigned || right.is_unsigned && !is_shift;
        let right_number = right.number(if is_shift { right.is_unsigned } else { is_unsigned });
        let operands = self.number(is_unsigned).zip(right_number);
        let compare =
            |holds: fn(&i128, &i128) -> bool| Self::of_truth(operands.map(|(a, b)| holds(&a, &b)));
        let compute = |operation: fn(i128, i128) -> Option<i128>| Self {
            bits: operands.and_then(|(a, b)| operation(a, b)).map(|wide| wide as u64),
            is_unsigned,
        };
        match sign {
            "||" => Self::of_truth(
                self.truth().and_then(|left| if left { Some(true) } else { right.truth() }),
            ),
            "&&" => Self::of_truth(
                self.truth().and_then(|left| if left { right.truth() } else { Some(false) }),
            ),
            "==" => compare(i128::eq),
            "!=" => compare(i128::ne),
            "<=" => compare(i128::le),
            ">=" => compare(i128::ge),
            "<" => compare(i128::lt),
            ">" => compare(i128::gt),
            "<<" => compute(|a, b| Some(shift_left(a, b))),
            ">>" => compute(|a, b| Some(shift_left(a, -b))),
            "|" => compute(|a, b| Some(a | b)),
            "^" => compute(|a, b| Some(a ^ b)),
            "&" => compute(|a, b| Some(a & b)),
            "+" => compute(|a, b| Some(a + b)),
            "-" => compute(|a, b| Some(a - b)),
            "*" => compute(|a, b| Some(a.wrapping_mul(b))),
            "/" => compute(i128::checked_div),
            _ => compute(i128::checked_rem),
        }
    }
}

/// As in GCC, a negative count shifts the other way.
fn shift_left(value: i128, count: i128) -> i128 {
    if count < 0 { value >> (-count).min(64) } else { value << count.min(64) }
}

/// Each of its methods gives `None` if the expression is malformed.
struct Reader<'a> {
    rest: &'a [Token],
}

impl Reader<'_> {
    fn at(&self, sign: &str) -> bool {
        let spelled = self.rest.iter().take(sign.len()).map(|token| &*token.text);
        spelled.collect::<String>() == sign
    }

    fn eat(&mut self, sign: &str) -> Option<()> {
        self.at(sign).then(|| self.rest = &self.rest[sign.len()..])
    }

    fn conditional(&mut self, depth: usize) -> Option<Value> {
        let test = self.binary(0, depth)?;
        if self.eat("?").is_none() {
            return Some(test);
        }
        let then = self.conditional(depth + 1)?;
        self.eat(":")?;
        let otherwise = self.conditional(depth + 1)?;
        Some(Value {
            bits: test.truth().and_then(|test| if test { then.bits } else { otherwise.bits }),
            is_unsigned: then.is_unsigned || otherwise.is_unsigned,
        })
    }

    fn binary(&mut self, above: u8, depth: usize) -> Option<Value> {
        let mut left = self.unary(depth + 1)?;
        while let Some(&(sign, level)) = OPERATORS.iter().find(|(sign, _)| self.at(sign))
            && level > above
        {
            self.eat(sign)?;
            left = left.apply(sign, self.binary(level, depth + 1)?);
        }
        Some(left)
    }

    fn unary(&mut self, depth: usize) -> Option<Value> {
        let (token, rest) = self.rest.split_first().filter(|_| depth < DEEPEST)?;
        self.rest = rest;
        let signed = |bits| Value { bits: Some(bits), is_unsigned: false };
        Some(match &*token.text {
            "!" => self.unary(depth + 1)?.apply("==", signed(0)),
            "~" => self.unary(depth + 1)?.apply("^", signed(u64::MAX)),
            "-" => signed(0).apply("-", self.unary(depth + 1)?),
            "+" => self.unary(depth + 1)?,
            "(" => {
                let value = self.conditional(depth)?;
                self.eat(")").map(|()| value)?
            }
            _ if token.kind == Kind::Word => signed(0),
            text if token.kind == Kind::Char => {
                signed(syn::parse_str::<syn::LitChar>(text).ok()?.value().into())
            }
            text => number(text)?,
        })
    }
}

fn number(text: &str) -> Option<Value> {
    let digits = text.trim_end_matches(['u', 'U', 'l', 'L']);
    let (digits, radix) = match digits.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&digits[2..], 16),
        [b'0', b'b' | b'B', ..] => (&digits[2..], 2),
        [b'0', ..] => (digits, 8),
        _ => (digits, 10),
    };
    let bits = u64::from_str_radix(digits, radix).ok()?;
    Some(Value {
        bits: Some(bits),
        is_unsigned: text.contains(['u', 'U']) || bits.cast_signed() < 0,
    })
}
