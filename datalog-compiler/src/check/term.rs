//! The types of terms.

use super::infer::Knowledge;
use super::needs::Need;
use super::rule::{Builder, Flow};
use super::settle::{pending, slot_of};
use super::types::Position;
use super::union_find::Slot;
use crate::diagnostic::{Diagnostic, Place, plural};
use crate::program::{Constant, Fold, Operator, Term, TermKind, Type};
use crate::syntax::ast;

impl Builder<'_> {
    pub(super) fn term(&mut self, term: &ast::Term) -> Term {
        let (arguments, place) = (&term.arguments[..], term.place);
        let (kind, slot) = match &term.kind {
            ast::TermKind::Variable(name) => {
                let (variable, slot) = self.variable(name);
                (TermKind::Variable(variable), slot)
            }
            ast::TermKind::Constant(value, ty) => {
                (TermKind::Constant(value.clone()), self.constant(value, *ty, place))
            }
            ast::TermKind::Apply(operator, sign) => {
                let (arguments, slot) = self.apply(*operator, sign, arguments, place);
                (TermKind::Apply(*operator, arguments), slot)
            }
            ast::TermKind::Convert(ty) => {
                let value = self.term(&arguments[0]);
                self.inference.need(slot_of(value.ty), Need::Convertible, place);
                let slot = self.known(*ty, "a conversion", place);
                (TermKind::Apply(Operator::Convert, vec![value]), slot)
            }
            ast::TermKind::Cast(ty) => self.cast(&arguments[0], ty, place),
            ast::TermKind::Call(name, path) => {
                let (arguments, slot) = self.call(name, arguments, place);
                (TermKind::Call(path.clone(), arguments), slot)
            }
            ast::TermKind::Path(path) => {
                (TermKind::Path(path.clone()), self.inference.slot(Knowledge::Rust))
            }
            ast::TermKind::Rust(code) => {
                let names = code
                    .names
                    .iter()
                    .map(|(identifier, name)| (identifier.clone(), self.variable(&name.text).0));
                let kind = TermKind::Rust(code.tokens.clone(), names.collect());
                (kind, self.inference.slot(Knowledge::Rust))
            }
            // `lower::hoist` leaves none of the others inside a term.
            _ => (TermKind::Constant(Constant::Nil), self.inference.slot(Knowledge::Broken)),
        };
        Term { kind, ty: pending(slot), span: place.span }
    }

    /// A term of the same type as `slot`.
    pub(super) fn term_like(&mut self, term: &ast::Term, slot: Slot) -> Term {
        let checked = self.term(term);
        self.unify(term, slot_of(checked.ty), slot);
        checked
    }

    /// A term of the type `ty`, which `what` asks for.
    pub(super) fn term_of(&mut self, term: &ast::Term, ty: Type, what: &str) -> Term {
        let slot = self.known(ty, what, term.place);
        self.term_like(term, slot)
    }

    fn known(&mut self, ty: Type, what: &str, place: Place) -> Slot {
        self.inference.slot(Knowledge::Type(ty, what.into(), place))
    }

    pub(super) fn constant(
        &mut self,
        value: &Constant,
        suffix: Option<Type>,
        place: Place,
    ) -> Slot {
        let slot = match (value, suffix) {
            (Constant::Bool(_), _) => return self.known(Type::Bool, "a constant", place),
            (Constant::Char(_), _) => return self.known(Type::Char, "a constant", place),
            (_, Some(ty)) => self.known(ty, "a constant", place),
            (_, None) => self.inference.slot(Knowledge::Nothing),
        };
        // The parser has checked the range of a `u128`, whose value may not fit a constant.
        if !matches!((value, suffix), (Constant::Integer(_), Some(Type::Integer("u128")))) {
            self.inference.need(slot, Need::Constant(value.clone()), place);
        }
        slot
    }

    fn apply(
        &mut self,
        operator: Operator,
        sign: &'static str,
        arguments: &[ast::Term],
        place: Place,
    ) -> (Vec<Term>, Slot) {
        use Operator::*;
        use Type::{Bool, Symbol};
        let (number, unsigned) = (self.types.word.number(), self.types.word.unsigned());
        let need = match operator {
            Add | Subtract | Multiply | Divide | Power => Some(Need::Numeric(sign)),
            Negate
                if matches!(
                    arguments[0].kind,
                    ast::TermKind::Constant(Constant::Integer(0), _)
                ) =>
            {
                Some(Need::Numeric(sign))
            }
            Negate => Some(Need::Signed),
            Min | Max => Some(Need::Ordered(sign)),
            Remainder | BitAnd | BitOr | BitXor | BitNot | ShiftLeft | ShiftRight
            | ShiftRightUnsigned | LogicalAnd | LogicalOr | LogicalXor | LogicalNot => {
                Some(Need::Integer(sign))
            }
            _ => None,
        };
        if let Some(need) = need {
            let slot = self.inference.slot(Knowledge::Nothing);
            self.inference.need(slot, need, place);
            return (
                arguments.iter().map(|argument| self.term_like(argument, slot)).collect(),
                slot,
            );
        }
        // The last parameter repeats; `ord` takes any type.
        let (parameters, result): (&[Type], _) = match operator {
            Concatenate => (&[Symbol], Symbol),
            Length => (&[Symbol], number),
            Substring => (&[Symbol, number], Symbol),
            Matches | Contains => (&[Symbol], Bool),
            Not => (&[Bool], Bool),
            Round => (&[], unsigned),
            _ => (&[], number),
        };
        if operator == AutoIncrement {
            self.counter = Some(place);
        }
        if let (Matches, [pattern, ..]) = (operator, arguments) {
            self.check_pattern(pattern);
        }
        let what = format!("an argument of `{sign}`");
        let arguments = arguments.iter().enumerate().map(|(index, argument)| {
            match parameters.get(index).or(parameters.last()) {
                Some(&ty) => self.term_of(argument, ty, &what),
                None => self.term(argument),
            }
        });
        (arguments.collect(), self.known(result, &format!("the result of `{sign}`"), place))
    }

    fn check_pattern(&mut self, pattern: &ast::Term) {
        if let ast::TermKind::Constant(Constant::Symbol(text), _) = &pattern.kind
            && let Err(why) = datalog_pattern::Pattern::new(text)
        {
            let message = format!("this pattern is not valid: {why}");
            self.report.error(Diagnostic::new(pattern.place, message));
        }
    }

    fn cast(&mut self, value: &ast::Term, ty: &ast::TypeName, place: Place) -> (TermKind, Slot) {
        let position =
            Position { declared: self.types.resolve(ty, self.report), what: "a cast".into() };
        let slot = self.inference.slot_at(&position, place);
        self.inference.subtypes.add(slot, &position, false, place);
        let is_constant = matches!(value.kind, ast::TermKind::Constant(..));
        let checked = match position.declared.map(|target| target.ty) {
            Some(ty) if (ty.wraps() || ty == self.types.word.float()) && !is_constant => {
                let checked = self.term(value);
                self.inference.need(slot_of(checked.ty), Need::Cast(ty), place);
                checked
            }
            // No other type has bits to reinterpret, so the cast only names the value's type.
            _ => self.term_like(value, slot),
        };
        (TermKind::Apply(Operator::Reinterpret, vec![checked]), slot)
    }

    fn call(&mut self, name: &str, arguments: &[ast::Term], place: Place) -> (Vec<Term>, Slot) {
        let checked: Vec<_> = arguments.iter().map(|argument| self.term(argument)).collect();
        let signatures = &self.schema.functors.signatures;
        // `@@name` has become a call on all the values and the first total.
        if let Some((_, total)) = name.strip_prefix('@').and_then(|name| signatures.get(name)) {
            self.put(&arguments[1], slot_of(checked[1].ty), total, Flow::From);
            return (checked, self.inference.slot_at(total, place));
        }
        let Some((parameters, result)) = signatures.get(name) else {
            // A bare number takes the type of the function's parameter, as it would in Rust.
            for (argument, checked) in arguments.iter().zip(&checked) {
                if let ast::TermKind::Constant(Constant::Integer(_) | Constant::Float(_), None) =
                    argument.kind
                {
                    self.inference.learn(slot_of(checked.ty), Knowledge::Rust);
                }
            }
            return (checked, self.inference.slot(Knowledge::Rust));
        };
        if parameters.len() == arguments.len() {
            for ((argument, checked), parameter) in arguments.iter().zip(&checked).zip(parameters) {
                self.put(argument, slot_of(checked.ty), parameter, Flow::From);
            }
        } else {
            let message = format!(
                "`@{name}` takes {}, not {}",
                plural(parameters.len(), "argument"),
                arguments.len()
            );
            self.report.error(Diagnostic::new(place, message));
        }
        let slot = self.inference.slot_at(result, place);
        self.inference.subtypes.add(slot, result, false, place);
        (checked, slot)
    }

    /// The term that `aggregate` folds into `target`, whose slot is `result`.
    pub(super) fn folded(
        &mut self,
        fold: &Fold,
        aggregate: &ast::Term,
        target: &ast::Term,
        result: Slot,
    ) -> Option<Term> {
        let place = aggregate.place;
        let Some(folded) = aggregate.arguments.first() else {
            self.inference.need(result, Need::Integer("count"), place);
            return None;
        };
        let term = self.term(folded);
        let slot = slot_of(term.ty);
        let (need, gives) = match fold {
            Fold::Min => (Need::Ordered("min"), slot),
            Fold::Max => (Need::Ordered("max"), slot),
            Fold::Mean => {
                self.inference.need(result, Need::Float("mean"), place);
                (Need::Numeric("mean"), result)
            }
            Fold::Function(_) => {
                let from_rust = self.inference.slot(Knowledge::Rust);
                self.unify(target, result, from_rust);
                return Some(term);
            }
            Fold::Sum | Fold::Count => (Need::Numeric("sum"), slot),
        };
        if matches!(need, Need::Ordered(_)) {
            self.inference.subtypes.same(result, slot);
        }
        self.inference.need(slot, need, place);
        self.unify(target, result, gives);
        Some(term)
    }
}
