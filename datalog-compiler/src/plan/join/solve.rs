//! The loop that plans a body, and the steps around it that make a variant.

use super::compute::Effort;
use super::hints::{divides_sets, has_distinct_keys, is_cross_product, lookaheads};
use super::pending::{Pending, PendingAtom};
use super::planner::{Context, Planner, Strategy};
use super::refine::refine;
use crate::plan::catalog::Catalog;
use crate::plan::step::{Step, Values, Variant, Word};
use crate::program::{Literal, Operator, Policy, Rule, VariableId};

/// Plans the variant of `rule` that scans the atom at position `scanned`.
pub(in crate::plan) fn variant(
    context: Context<'_>,
    catalog: &mut Catalog,
    rule: &Rule,
    scanned: Option<usize>,
    strategy: &Strategy,
) -> Variant {
    let mut planner = Planner::new(context, catalog, rule, strategy);
    let steps = planner.rule(scanned);
    Variant {
        has_distinct_keys: planner.variant.has_distinct_keys && has_distinct_keys(&steps),
        divides_sets: divides_sets(&steps),
        is_cross_product: is_cross_product(&steps, Vec::new()),
        lookaheads: lookaheads(&steps),
        steps,
        ..planner.variant
    }
}

impl<'a> Planner<'a> {
    fn rule(&mut self, scanned: Option<usize>) -> Vec<Step> {
        let (rule, head) = (self.rule, &self.rule.head);
        let mut pending = self.pending(&rule.body, scanned);
        let columns = self.catalog.primary(head.relation).columns;
        let policy = &self.context.program.relations[head.relation].policy;
        let takes_sets = !matches!(policy, Policy::Merge { .. });
        pending.outputs = head.variables().collect();
        pending.last_output = head.arguments[columns[columns.len() - 1]].variable();
        pending.set_variable =
            pending.last_output.filter(|&last| takes_sets && needs_no_loop(rule, last));

        // Handing on a few recent values again costs less than subtracting them from every set.
        if let Some(set) = pending.set_variable {
            let ends_in_set = |atom: &&mut PendingAtom| {
                atom.arguments[self.catalog.likely_set_column(atom.relation)]
                    == Some(Word::Local(set))
            };
            pending.atoms.iter_mut().filter(ends_in_set).for_each(|atom| atom.is_old = false);
        }

        if let Some(position) = scanned {
            while self.run_other(&mut pending, Effort::Binder) {}
            self.variant.scan = Some((position, self.scan(&mut pending)));
        }
        self.solve(&mut pending);

        let arguments = self.words(head);
        let mut key: Vec<_> = columns.iter().filter_map(|&column| arguments[column]).collect();
        let values = Values::One(key.pop().expect("a relation has a column"));
        pending.steps.push(Step::Derive { key, values, is_clustered: false });
        let keeps_duplicates =
            rule.body.iter().any(|literal| literal.applies(Operator::AutoIncrement));
        refine(pending.steps, keeps_duplicates, takes_sets, &mut || self.fresh())
    }

    /// Adds steps until nothing is pending.
    pub(super) fn solve(&mut self, pending: &mut Pending<'a>) {
        while !pending.atoms.is_empty() || !pending.others.is_empty() {
            let has_progressed = self.run_other(pending, Effort::Filter)
                || self.check_atom(pending)
                || self.run_other(pending, Effort::Costly)
                || self.open_atom(pending)
                || self.run_other(pending, Effort::Loop);
            if !has_progressed {
                let (variable, proposer) = self.next_variable(pending);
                if !self.compute_key(pending, proposer) {
                    self.propose(pending, variable, proposer);
                }
            }
        }
    }
}

/// Whether a variable stands once in the head, and otherwise only where a whole set of it can be
/// tested: in atoms, and between bounds.
fn needs_no_loop(rule: &Rule, variable: VariableId) -> bool {
    let computes = |literal: &Literal| {
        !matches!(literal, Literal::Atom(_) | Literal::Negated(_))
            && literal.variables().contains(&variable)
            && literal
                .bound_on(variable)
                .is_none_or(|(_, limit)| limit.variables().contains(&variable))
    };
    rule.head.variables().filter(|&other| other == variable).count() == 1
        && !rule.body.iter().any(computes)
}
