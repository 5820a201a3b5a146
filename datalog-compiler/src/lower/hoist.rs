//! Gives each computed argument, record, range and aggregate a variable and a literal of its own.

use super::Lowering;
use crate::diagnostic::Diagnostic;
use crate::program::Comparison;
use crate::syntax::ast::{Atom, Literal, Rule, Term, TermKind};
use crate::syntax::{Role, Visit};

/// Where a term stands, which decides whether it may hold `_`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    /// It is matched against a value.
    Pattern,
    /// Its value is needed.
    Value,
    Head,
}

struct Hoister<'a, 'b> {
    lowering: &'a mut Lowering<'b>,
    body: Vec<Literal>,
}

pub(super) fn lower(rule: &mut Rule, lowering: &mut Lowering) {
    let mut hoister = Hoister::over(std::mem::take(&mut rule.body), lowering);
    hoister.arguments(&mut rule.head.arguments, Position::Head);
    rule.body = hoister.body;
}

fn is_defined(term: &Term) -> bool {
    matches!(term.kind, TermKind::Record(_) | TermKind::Range | TermKind::Aggregate(_))
}

/// Whether both are `[…]` of one length, so that they can be equated field by field.
fn have_one_shape(a: &Term, b: &Term) -> bool {
    matches!((&a.kind, &b.kind), (TermKind::Record(None), TermKind::Record(None)))
        && a.arguments.len() == b.arguments.len()
}

fn hides_wildcard(term: &Term) -> bool {
    matches!(term.kind, TermKind::Record(_))
        && (term.arguments.iter()).any(|field| field.is_wildcard() || hides_wildcard(field))
}

impl<'a, 'b> Hoister<'a, 'b> {
    fn over(literals: Vec<Literal>, lowering: &'a mut Lowering<'b>) -> Self {
        let body = Vec::with_capacity(literals.len());
        let mut hoister = Self { lowering, body };
        for literal in literals {
            hoister.literal(literal);
        }
        hoister
    }

    fn literal(&mut self, mut literal: Literal) {
        match &mut literal {
            Literal::Negated(atom) if atom.arguments.iter().any(hides_wildcard) => {
                return self.negated_pattern(atom.clone());
            }
            Literal::Atom(atom) | Literal::Negated(atom) | Literal::Typed(atom) => {
                self.arguments(&mut atom.arguments, Position::Pattern);
            }
            Literal::Compare(left, Comparison::Equal, right) if have_one_shape(left, right) => {
                let pairs = left.arguments.drain(..).zip(right.arguments.drain(..));
                for (left, right) in pairs.filter(|(a, b)| !a.is_wildcard() && !b.is_wildcard()) {
                    self.literal(Literal::Compare(left, Comparison::Equal, right));
                }
                return;
            }
            Literal::Compare(left, Comparison::Equal, right) => {
                if is_defined(left) {
                    std::mem::swap(left, right);
                }
                for side in [&mut *left, &mut *right] {
                    if side.is_wildcard() {
                        *side = self.lowering.fresh(side.place);
                    }
                }
                if is_defined(right) {
                    self.name(left, Position::Pattern);
                    self.inside(right, Position::Pattern);
                    return self.body.push(Literal::Define(left.clone(), right.clone()));
                }
                self.operand(left, Position::Value);
                self.operand(right, Position::Value);
            }
            Literal::Compare(left, _, right) => {
                self.operand(left, Position::Value);
                self.operand(right, Position::Value);
            }
            Literal::Test(term) => self.operand(term, Position::Value),
            _ => {}
        }
        self.body.push(literal);
    }

    /// `!a([x, _])` names no one row, so it becomes "nothing matches `a([x, _])`".
    fn negated_pattern(&mut self, mut atom: Atom) {
        let place = atom.relation.place;
        // These keep the variables outside the count, where something else must bind them.
        atom.variables(false, &mut |name, place, role| {
            if role == Role::Variable {
                let variable = Term::variable(name.clone(), place);
                (self.body).push(Literal::Compare(variable.clone(), Comparison::Equal, variable));
            }
        });
        self.literal(Literal::none(vec![Literal::Atom(atom)], place));
    }

    /// Leaves only variables, constants and `_`.
    fn arguments(&mut self, arguments: &mut [Term], position: Position) {
        for argument in arguments {
            match argument.kind {
                TermKind::Constant(..) => {}
                TermKind::Wildcard if position == Position::Pattern => {}
                _ => self.name(argument, position),
            }
        }
    }

    /// Leaves a variable.
    fn name(&mut self, term: &mut Term, position: Position) {
        self.operand(term, position);
        self.body.extend(self.lowering.name(term));
    }

    /// Leaves a term that computes one value from variables.
    fn operand(&mut self, term: &mut Term, position: Position) {
        if term.is_wildcard() {
            let message = match position {
                Position::Head => "`_` cannot stand in a head or a fact",
                _ => "`_` cannot stand where a value is needed",
            };
            let error = Diagnostic::new(term.place, message);
            (self.lowering.report)
                .error(error.help("write a constant, or a variable that is bound"));
            // Rust code has any type and needs nothing bound, so no further error follows.
            term.kind = TermKind::Path(proc_macro2::TokenStream::new());
        }
        self.inside(term, position);
        if is_defined(term) {
            let variable = self.lowering.fresh(term.place);
            let value = std::mem::replace(term, variable.clone());
            self.body.push(Literal::Define(variable, value));
        }
    }

    fn inside(&mut self, term: &mut Term, position: Position) {
        match &mut term.kind {
            TermKind::Record(_) => self.arguments(&mut term.arguments, position),
            TermKind::Aggregate(aggregate) => {
                let mut inner = Hoister::over(std::mem::take(&mut aggregate.body), self.lowering);
                (term.arguments.iter_mut())
                    .for_each(|folded| inner.operand(folded, Position::Value));
                aggregate.body = inner.body;
            }
            kind => {
                let transparent = matches!(kind, TermKind::Cast(_)) || position == Position::Head;
                let position = if transparent { position } else { Position::Value };
                (term.arguments.iter_mut()).for_each(|argument| self.operand(argument, position));
            }
        }
    }
}
