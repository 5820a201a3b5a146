//! The literals that need generated code.

use super::Function;
use super::body::Body;
use crate::program::{Literal, Type, VariableId};

impl<'p> Body<'_, 'p> {
    fn is_untyped(&self, variable: VariableId) -> bool {
        self.planner.program.rules[self.rule].variables[variable].ty == Type::Inferred
    }

    /// Whether a literal has a variable whose type only rustc knows, and which therefore has no word.
    pub(super) fn has_untyped(&self, literal: &Literal) -> bool {
        literal.variables().into_iter().any(|variable| self.is_untyped(variable))
    }

    /// Turns the computed literals into a function. The `current` literals will follow.
    pub(super) fn compute(&mut self, current: &[&Literal]) {
        if self.computed.is_empty() {
            return;
        }
        let literals = self.take_computed();
        let live = self.live(current);
        let mut mentioned: Vec<_> =
            literals.iter().flat_map(|literal| literal.variables()).collect();
        mentioned.sort_unstable();
        mentioned.dedup();
        mentioned.retain(|&variable| !self.is_untyped(variable));
        let mut before = self.bindings.clone().keeping(&[&live[..], &mentioned].concat());
        let (arguments, made): (Vec<_>, Vec<_>) =
            mentioned.into_iter().partition(|&variable| before.word(variable).is_some());
        let results: Vec<_> =
            made.iter().copied().filter(|variable| live.contains(variable)).collect();

        let nodes = &mut self.planner.nodes;
        // A guard that is a join or a negation has not held until its additions and removals have met.
        let loops =
            literals.iter().any(|literal| matches!(literal, Literal::Range(..) | Literal::For(..)));
        let is_guarded = loops || literals.iter().any(|literal| literal.can_fail());
        if is_guarded && before.has_transients {
            before = before.consolidated(nodes);
        }
        let function = nodes.function(Function::Literals {
            rule: self.rule,
            arguments: arguments.clone(),
            literals: literals.into_iter().cloned().collect(),
            results: results.clone(),
        });
        self.bindings = before.computing(function, &arguments, &results, nodes);
        self.bindings.projections += usize::from(loops);
    }

    /// A value without a word cannot cross a join. So if these literals use one, those that gave it run
    /// again before them, and find their other variables bound.
    fn take_computed(&mut self) -> Vec<&'p Literal> {
        let mut literals = std::mem::take(&mut self.computed);
        if literals.iter().any(|literal| self.has_untyped(literal)) {
            literals.splice(..0, std::mem::take(&mut self.untyped));
            let untyped = literals.iter().copied().filter(|literal| self.has_untyped(literal));
            let (untyped, later): (Vec<_>, _) = (untyped.collect(), self.live(&[]));
            let mut variables = untyped.iter().flat_map(|literal| literal.variables());
            if variables.any(|variable| self.is_untyped(variable) && later.contains(&variable)) {
                self.untyped = untyped;
            }
        }
        literals
    }
}
