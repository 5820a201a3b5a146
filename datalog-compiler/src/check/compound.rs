//! Records, ranges and aggregates: the literals that define one variable.

use super::infer::Knowledge;
use super::needs::Need;
use super::rule::{Builder, Flow};
use crate::diagnostic::{Diagnostic, plural};
use crate::program::{Aggregate, Fold, Literal, Polarity, Type};
use crate::syntax::ast::{self, TermKind};

impl Builder<'_> {
    pub(super) fn definition(&mut self, target: &ast::Term, term: &ast::Term) -> Option<Literal> {
        let (variable, slot) = self.variable(target.name()?);
        match &term.kind {
            TermKind::Record(branch) => self.record(target, branch.as_ref(), term),
            TermKind::Aggregate(aggregate) => {
                Some(Literal::Aggregate(self.aggregate(target, aggregate, term)?))
            }
            _ => {
                self.inference.need(slot, Need::Numeric("range"), term.place);
                let bounds = term.arguments.iter().map(|bound| self.term_like(bound, slot));
                Some(Literal::Range(variable, bounds.collect()))
            }
        }
    }

    fn record(
        &mut self,
        target: &ast::Term,
        branch: Option<&ast::Name>,
        term: &ast::Term,
    ) -> Option<Literal> {
        let (value, slot) = self.variable(target.name()?);
        let constructor = branch.map(|name| self.branch(name, term.arguments.len()));
        if constructor == Some(None) {
            self.abandon(&term.arguments);
            self.inference.learn(slot, Knowledge::Broken);
            return None;
        }
        let (fields, slots): (Vec<_>, Vec<_>) =
            term.arguments.iter().map(|field| self.argument(field)).unzip();
        let written = term.arguments.iter().zip(slots);
        if let Some((name, constructor)) = branch.zip(constructor.flatten()) {
            let ty = Type::Record(self.types.constructors[constructor].family);
            let built = (self.inference).slot(Knowledge::Type(
                ty,
                format!("`${}`", name.text).into(),
                term.place,
            ));
            self.unify(target, slot, built);
            for ((field, slot), position) in written.zip(self.types.fields[constructor].clone()) {
                slot.inspect(|&slot| self.put(field, slot, &position, Flow::From));
            }
        } else {
            let mut open = || self.inference.slot(Knowledge::Nothing);
            let slots = written.map(|(field, slot)| (slot.unwrap_or_else(&mut open), field.place));
            let need = Need::Record(slots.collect());
            self.inference.need(slot, need, term.place);
        }
        // The constructor of `[…]` follows from its type, once that is settled.
        let constructor = constructor.flatten().unwrap_or_default();
        Some(Literal::Record { value, constructor, fields })
    }

    fn branch(&mut self, name: &ast::Name, given: usize) -> Option<usize> {
        let Some(&(constructor, declared)) = self.types.branches.get(&name.text) else {
            self.report.unknown(&name.text, || {
                Diagnostic::new(name.place, format!("unknown branch `${}`", name.text))
                    .help("declare it in a `.type`")
                    .suggest(&name.text, self.types.branches.keys().map(|known| &**known))
            });
            return None;
        };
        let expected = self.types.fields[constructor].len();
        if expected != given {
            let message =
                format!("`${}` has {}, not {given}", name.text, plural(expected, "field"));
            (self.report)
                .error(Diagnostic::new(name.place, message).note("it is declared", declared));
        }
        (expected == given).then_some(constructor)
    }

    fn aggregate(
        &mut self,
        target: &ast::Term,
        aggregate: &ast::Aggregate,
        term: &ast::Term,
    ) -> Option<Aggregate> {
        let (result, slot) = self.variable(target.name()?);
        let first = self.reads.len();
        let body = self.body(&aggregate.body);
        for read in &mut self.reads[first..] {
            read.polarity =
                if aggregate.negation { Polarity::Negated } else { Polarity::Aggregated };
            read.is_extremum = matches!(aggregate.fold, Fold::Min | Fold::Max);
        }
        Some(Aggregate {
            result,
            fold: aggregate.fold.clone(),
            term: self.folded(&aggregate.fold, term, target, slot),
            group: aggregate.group.iter().map(|name| self.variable(name).0).collect(),
            body,
        })
    }
}
