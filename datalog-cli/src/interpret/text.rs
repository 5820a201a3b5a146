//! The terms that give or test text. A symbol that is only looked at never enters the dictionary.

use std::borrow::Cow;

use datalog_compiler::program::{Constant, Operator, Term, TermKind, Type};
use datalog_runtime::Symbol;
use datalog_runtime::private::float_text;
use smallvec::SmallVec;

use super::codecs::{for_integer, for_number};
use super::expression::{Checked, Computation, Expression};
use super::machine::{Bindings, Register};
use super::number::widened;
use super::term::{Operators, Terms};

/// Nearly every `cat` has fewer arguments, which then stay on the stack.
const USUAL_PARTS: usize = 8;

/// A term of type `symbol`.
pub enum Text {
    Variable(Register),
    Constant(String),
    /// The text, the start and the length.
    Substring(Box<Text>, Expression<i128>, Expression<i128>),
    Concatenation(Vec<Text>),
    Computed(Computation<String>),
}

impl Text {
    pub fn evaluate<'a>(&'a self, bindings: &Bindings<'a>) -> Checked<Cow<'a, str>> {
        let codecs = bindings.codecs;
        Ok(match self {
            Self::Variable(register) => {
                Cow::Borrowed(codecs.symbols.resolve(bindings.words[*register]).as_ref())
            }
            Self::Constant(text) => Cow::Borrowed(text),
            Self::Substring(text, start, length) => {
                let text = text.evaluate(bindings)?;
                let (start, length) =
                    (start.evaluate(bindings)? as i64, length.evaluate(bindings)? as i64);
                match text {
                    Cow::Borrowed(text) => codecs.functors.substring(text, start, length).into(),
                    Cow::Owned(text) => {
                        codecs.functors.substring(&text, start, length).to_owned().into()
                    }
                }
            }
            Self::Concatenation(parts) => {
                let parts = parts.iter().map(|part| part.evaluate(bindings));
                parts.collect::<Checked<SmallVec<[_; USUAL_PARTS]>>>()?.concat().into()
            }
            Self::Computed(compute) => compute(bindings)?.into(),
        })
    }
}

impl Terms<'_> {
    /// The text of a term of type `symbol`.
    pub fn text(self, term: &Term) -> Text {
        match &term.kind {
            TermKind::Variable(variable) => Text::Variable(self.register(*variable)),
            TermKind::Constant(Constant::Symbol(text)) => Text::Constant(text.clone()),
            TermKind::Apply(Operator::Substring, arguments) => Text::Substring(
                Box::new(self.text(&arguments[0])),
                widened(self, &arguments[1]),
                widened(self, &arguments[2]),
            ),
            TermKind::Apply(Operator::Concatenate | Operator::Add, parts) => {
                Text::Concatenation(parts.iter().map(|part| self.text(part)).collect())
            }
            TermKind::Apply(Operator::Convert, arguments) => match &arguments[0] {
                from @ Term { ty: Type::Symbol, .. } => self.text(from),
                from @ Term { ty: Type::F32 | Type::F64, .. } => {
                    for_number!(from.ty, T => self.spelled::<T>(from, float_text))
                }
                from => for_integer!(from.ty, T => self.spelled(from, T::to_string)),
            },
            _ => self.spelled(term, Symbol::to_string),
        }
    }

    fn spelled<T: Operators>(self, term: &Term, spell: fn(&T) -> String) -> Text {
        let value = self.value::<T>(term);
        Text::Computed(Box::new(move |bindings| Ok(spell(&value.evaluate(bindings)?))))
    }
}

impl Operators for Symbol {
    fn apply(terms: Terms, _: Operator, _: &[Term], term: &Term) -> Expression<Self> {
        let text = terms.text(term);
        Expression::computed(move |bindings| Ok(text.evaluate(bindings)?.as_ref().into()))
    }
}

impl Operators for bool {
    fn apply(terms: Terms, operator: Operator, arguments: &[Term], _: &Term) -> Expression<Self> {
        match operator {
            Operator::Not => terms.value(&arguments[0]).map(|holds: bool| Ok(!holds)),
            Operator::Contains => {
                let (part, text) = (terms.text(&arguments[0]), terms.text(&arguments[1]));
                Expression::computed(move |bindings| {
                    let text = text.evaluate(bindings)?;
                    Ok(text.contains(&*part.evaluate(bindings)?))
                })
            }
            _ => unreachable!("{operator:?} gives no `bool`"),
        }
    }
}
