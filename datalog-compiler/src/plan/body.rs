//! Turning a body into steps: run whatever is ready, bind one more variable, and repeat.

use super::compute::Effort;
use super::goals::{AtomGoal, Goals, OtherGoal};
use super::hints::{divides_sets, has_distinct_keys, lookaheads};
use super::layout::{Recursion, is_only_joined};
use super::order::ranks;
use super::refine::refine;
use super::{Catalog, IndexId, Local, Step, Values, Variant, Word, applies};
use crate::program::{Argument, Atom, Literal, Operator, Policy, Program, Rule};

/// Plans the variant of `rule` that scans the atom at position `scanned`.
pub(super) fn variant(
    program: &Program,
    recursion: &Recursion,
    catalog: &mut Catalog,
    rule: &Rule,
    scanned: Option<usize>,
) -> Variant {
    let mut planner = Planner {
        program,
        recursion,
        catalog,
        rule,
        bound_at: vec![None; rule.variables.len()],
        clock: 0,
        looped: Vec::new(),
        variant: Variant {
            scan: None,
            steps: Vec::new(),
            tables: Vec::new(),
            constants: Vec::new(),
            literals: Vec::new(),
            loops: Vec::new(),
            has_distinct_keys: true,
            divides_sets: false,
            lookaheads: Vec::new(),
        },
    };
    let steps = planner.rule(scanned);
    planner.variant.has_distinct_keys &= has_distinct_keys(&steps);
    planner.variant.divides_sets = divides_sets(&steps);
    planner.variant.lookaheads = lookaheads(&steps);
    Variant { steps, ..planner.variant }
}

/// The state of planning one variant.
pub(super) struct Planner<'a> {
    pub(super) program: &'a Program,
    pub(super) recursion: &'a Recursion,
    pub(super) catalog: &'a mut Catalog,
    pub(super) rule: &'a Rule,
    /// For each local, when it was bound. Only rule variables ever are.
    pub(super) bound_at: Vec<Option<usize>>,
    clock: usize,
    /// What the enclosing loops bind.
    pub(super) looped: Vec<Local>,
    pub(super) variant: Variant,
}

impl<'a> Planner<'a> {
    fn rule(&mut self, scanned: Option<usize>) -> Vec<Step> {
        let (rule, head) = (self.rule, &self.rule.head);
        let mut goals = self.goals(&rule.body, scanned);
        let columns = self.catalog.primary(head.relation).columns;
        let takes_sets =
            !matches!(self.program.relations[head.relation].policy, Policy::Merge { .. });
        goals.outputs = head.variables().collect();
        goals.last_output = head.arguments[columns[columns.len() - 1]].variable();
        goals.set_variable = goals.last_output.filter(|&it| takes_sets && is_only_joined(rule, it));

        if let Some(position) = scanned {
            while self.run_other(&mut goals, Effort::Binder) {}
            let index = self.scan(&mut goals);
            self.variant.scan = Some((position, index));
        }
        self.solve(&mut goals);

        let arguments = self.words(head);
        let mut key: Vec<_> = columns.iter().filter_map(|&column| arguments[column]).collect();
        let values = Values::One(key.pop().expect("a relation has a column"));
        goals.steps.push(Step::Derive { key, values, is_clustered: false });
        let keeps_duplicates = applies(rule, Operator::AutoIncrement);
        refine(goals.steps, keeps_duplicates, takes_sets, &mut || self.fresh())
    }

    pub(super) fn goals(&mut self, body: &'a [Literal], scanned: Option<usize>) -> Goals<'a> {
        let is_recursive = |literal: &Literal| matches!(literal, Literal::Atom(it) if self.recursion.is_recursive(self.rule, it));
        let recursive: Vec<_> = body.iter().map(is_recursive).collect();
        let delta = scanned.filter(|&position| recursive[position]);
        let ranks = ranks(body, self.bound_at.iter().map(Option::is_some).collect());
        let mut goals = Goals::default();
        for (position, (literal, rank)) in body.iter().zip(ranks).enumerate() {
            let (Literal::Atom(atom) | Literal::Negated(atom)) = literal else {
                goals.others.push(OtherGoal {
                    literal,
                    rank,
                    variables: literal.variables(),
                    can_fail: literal.can_fail(),
                });
                continue;
            };
            let may_be_stale = recursive[position] && self.recursion.is_replacing[atom.relation];
            goals.atoms.push(AtomGoal {
                relation: atom.relation,
                arguments: self.words(atom),
                rank,
                is_negated: matches!(literal, Literal::Negated(_)),
                is_scanned: scanned == Some(position),
                is_old: recursive[position]
                    && !may_be_stale
                    && delta.is_some_and(|it| it < position),
                may_be_stale,
                is_walked: false,
                is_recheck: false,
                open: None,
            });
        }
        goals.others.sort_by_key(|it| it.rank);
        goals
    }

    fn words(&mut self, atom: &Atom) -> Vec<Option<Word>> {
        let word = |(column, argument): (usize, &Argument)| match argument {
            Argument::Variable(variable) => Some(Word::Local(*variable)),
            Argument::Wildcard => None,
            Argument::Constant(value) => {
                let ty = self.program.relations[atom.relation].columns[column].ty;
                let constant = self.catalog.constant(ty, value, (atom.relation, column));
                Some(Word::Constant(position_of(constant, &mut self.variant.constants)))
            }
        };
        atom.arguments.iter().enumerate().map(word).collect()
    }

    pub(super) fn solve(&mut self, goals: &mut Goals<'a>) {
        loop {
            let has_progressed = self.run_other(goals, Effort::Filter)
                || self.check_atom(goals)
                || self.run_other(goals, Effort::Costly)
                || self.open_atom(goals)
                || self.run_other(goals, Effort::Loop);
            if has_progressed {
                continue;
            }
            if goals.atoms.is_empty() && goals.others.is_empty() {
                return;
            }
            let (variable, proposer) = self.next_variable(goals);
            self.propose(goals, variable, proposer);
        }
    }

    pub(super) fn is_bound(&self, variable: Local) -> bool {
        self.bound_at[variable].is_some()
    }

    pub(super) fn bind(&mut self, variables: &[Local]) {
        self.clock += 1;
        variables.iter().for_each(|&it| self.bound_at[it] = Some(self.clock));
    }

    /// When the latest of an atom's variables was bound; `None` if none is and its groups are not being walked.
    pub(super) fn anchor(&self, atom: &AtomGoal) -> Option<usize> {
        let times = atom.variables().filter_map(|it| self.bound_at[it]);
        times.max().or(atom.is_walked.then_some(0))
    }

    /// An atom's unbound variables, with repeats.
    pub(super) fn unbound(&self, atom: &AtomGoal) -> impl Iterator<Item = Local> {
        atom.variables().filter(|&it| !self.is_bound(it))
    }

    pub(super) fn fresh(&mut self) -> Local {
        self.bound_at.push(None);
        self.bound_at.len() - 1
    }

    /// The position among the variant's tables of an index, or of its recent rows.
    pub(super) fn table(&mut self, index: IndexId, is_recent: bool) -> usize {
        position_of((index, is_recent), &mut self.variant.tables)
    }
}

fn position_of<T: PartialEq>(item: T, items: &mut Vec<T>) -> usize {
    items.iter().position(|it| *it == item).unwrap_or_else(|| {
        items.push(item);
        items.len() - 1
    })
}
