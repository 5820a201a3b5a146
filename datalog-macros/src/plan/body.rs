//! Turning a body into steps: run whatever is ready, bind one more variable, and repeat.

use super::hints::{divides_sets, has_distinct_keys, lookaheads};
use super::layout::{Recursion, is_only_joined};
use super::order::ranks;
use super::refine::refine;
use super::{Catalog, Computation, IndexId, Local, Step, Values, Variant, Word, applies};
use crate::program::{
    Aggregate, Argument, Atom, Fold, Literal, Operator, Policy, Program, RelationId, Rule, Term,
    Type,
};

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
    Variant {
        steps,
        ..planner.variant
    }
}

/// The state of planning one variant.
pub(super) struct Planner<'a> {
    pub(super) program: &'a Program,
    pub(super) recursion: &'a Recursion,
    pub(super) catalog: &'a mut Catalog,
    pub(super) rule: &'a Rule,
    /// For each local, when it was bound. Only rule variables ever are.
    bound_at: Vec<Option<usize>>,
    clock: usize,
    /// What the enclosing loops bind.
    pub(super) looped: Vec<Local>,
    pub(super) variant: Variant,
}

/// What is left to do of one body, and the steps so far.
#[derive(Default)]
pub(super) struct Goals<'a> {
    pub(super) atoms: Vec<AtomGoal>,
    pub(super) others: Vec<OtherGoal<'a>>,
    /// The variables of the head, and that of its set column.
    pub(super) outputs: Vec<Local>,
    pub(super) last_output: Option<Local>,
    /// The last output, if it can go to the head as a whole set.
    pub(super) set_variable: Option<Local>,
    pub(super) steps: Vec<Step>,
}

/// An atom that is not yet known to hold.
#[derive(Clone)]
pub(super) struct AtomGoal {
    pub(super) relation: RelationId,
    /// `None` for a wildcard.
    pub(super) arguments: Vec<Option<Word>>,
    pub(super) rank: usize,
    pub(super) is_negated: bool,
    /// Whether its rows are those that the engine hands in.
    pub(super) is_scanned: bool,
    /// Whether a loop over its groups has begun.
    pub(super) is_walked: bool,
    /// Whether to leave out its recent rows, whose joins with the scanned rows another variant makes.
    pub(super) is_old: bool,
    /// Whether its indexes but the first may hold superseded rows.
    pub(super) may_be_stale: bool,
    /// Whether it is only here to confirm a row from such an index.
    pub(super) is_recheck: bool,
    /// Its one unchecked argument, once the values that it may have are looked up.
    pub(super) open: Option<(Word, Open)>,
}

/// A set that was looked up, and the part of it to leave out.
#[derive(Clone, Copy)]
pub(super) struct Open {
    pub(super) set: Local,
    pub(super) recent: Option<Local>,
    pub(super) index: IndexId,
}

/// A literal that is no atom.
pub(super) struct OtherGoal<'a> {
    literal: &'a Literal,
    rank: usize,
    pub(super) variables: Vec<Local>,
    pub(super) can_fail: bool,
}

/// The kinds of literals that are no atoms, in the order in which ready ones run.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Effort {
    Filter,
    Binder,
    Costly,
    Loop,
}

impl<'a> Planner<'a> {
    fn rule(&mut self, scanned: Option<usize>) -> Vec<Step> {
        let (rule, head) = (self.rule, &self.rule.head);
        let mut goals = self.goals(&rule.body, scanned);
        let columns = self.catalog.primary(head.relation).columns;
        let takes_sets = !matches!(
            self.program.relations[head.relation].policy,
            Policy::Merge { .. }
        );
        goals.outputs = head.variables().collect();
        goals.last_output = head.arguments[columns[columns.len() - 1]].variable();
        goals.set_variable = goals
            .last_output
            .filter(|&it| takes_sets && is_only_joined(rule, it));

        if let Some(position) = scanned {
            while self.run_other(&mut goals, Effort::Binder) {}
            let index = self.scan(&mut goals);
            self.variant.scan = Some((position, index));
        }
        self.solve(&mut goals);

        let arguments = self.words(head);
        let mut key: Vec<_> = columns
            .iter()
            .filter_map(|&column| arguments[column])
            .collect();
        let values = Values::One(key.pop().expect("a relation has a column"));
        goals.steps.push(Step::Derive {
            key,
            values,
            is_clustered: false,
        });
        let keeps_duplicates = applies(rule, Operator::AutoIncrement);
        refine(goals.steps, keeps_duplicates, takes_sets, &mut || {
            self.fresh()
        })
    }

    fn goals(&mut self, body: &'a [Literal], scanned: Option<usize>) -> Goals<'a> {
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
                Some(Word::Constant(position_of(
                    constant,
                    &mut self.variant.constants,
                )))
            }
        };
        atom.arguments.iter().enumerate().map(word).collect()
    }

    fn solve(&mut self, goals: &mut Goals<'a>) {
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

    /// Runs the cheapest ready literal that is no atom, if it takes at most this effort.
    fn run_other(&mut self, goals: &mut Goals<'a>, most: Effort) -> bool {
        let ranks = goals
            .atoms
            .iter()
            .map(|it| it.rank)
            .chain(goals.others.iter().map(|it| it.rank));
        let first = ranks.min();
        let is_ready = |goal: &OtherGoal<'_>| {
            (!goal.can_fail || Some(goal.rank) == first)
                && goal.literal.is_ready(&|it| self.is_bound(it))
        };
        let effort = |goal: &OtherGoal<'_>| match goal.literal {
            Literal::For(..) | Literal::Range(..)
                if !goal.variables.iter().all(|&it| self.is_bound(it)) =>
            {
                Effort::Loop
            }
            Literal::For(..) | Literal::Range(..) | Literal::Aggregate(_) => Effort::Costly,
            _ if goal.can_fail => Effort::Costly,
            _ if goal.variables.iter().all(|&it| self.is_bound(it)) => Effort::Filter,
            _ => Effort::Binder,
        };
        let ready = goals
            .others
            .iter()
            .enumerate()
            .filter(|(_, goal)| is_ready(goal));
        let choice = ready
            .map(|(at, goal)| (effort(goal), goal.can_fail, at))
            .min();
        let Some((_, _, at)) = choice.filter(|choice| choice.0 <= most) else {
            return false;
        };
        let goal = goals.others.remove(at);
        let computation = self.compute(&goal);
        goals.steps.push(Step::Compute(computation));
        true
    }

    fn compute(&mut self, goal: &OtherGoal<'a>) -> Computation {
        let (mut uses, mut binds): (Vec<_>, Vec<_>) =
            goal.variables.iter().partition(|&&it| self.is_bound(it));
        for variables in [&mut uses, &mut binds] {
            variables.sort_unstable();
            variables.dedup();
        }
        let has_no_word = |&variable: &Local| self.rule.variables[variable].ty == Type::Inferred;
        let (is_pinned, can_remember) = (
            goal.can_fail || binds.iter().any(has_no_word),
            !goal.variables.iter().any(has_no_word),
        );
        let (mut steps, mut remembers) = (Vec::new(), false);
        if let Literal::Aggregate(aggregate) = goal.literal {
            let recurs = aggregate.group.is_empty()
                || self.recursion.is_cyclic[self.rule.head.relation]
                || self.looped.iter().any(|it| !aggregate.group.contains(it));
            steps = self.aggregate(aggregate);
            remembers = can_remember && recurs && steps.iter().any(Step::is_loop);
        }
        let is_loop = matches!(goal.literal, Literal::For(..) | Literal::Range(..));
        self.bind(&binds);
        if is_loop {
            self.looped.extend(&binds);
        }
        self.variant.literals.push(goal.literal.clone());
        Computation {
            literal: self.variant.literals.len() - 1,
            uses,
            binds,
            is_loop,
            is_pinned,
            steps,
            remembers,
        }
    }

    fn aggregate(&mut self, aggregate: &'a Aggregate) -> Vec<Step> {
        let (bound, looped, loops) = (
            self.bound_at.clone(),
            self.looped.len(),
            self.variant.loops.len(),
        );
        let mut goals = self.goals(&aggregate.body, None);
        self.solve(&mut goals);
        let uses = aggregate.term.iter().flat_map(Term::variables).collect();
        goals.steps.push(Step::Accumulate { uses, set: None });
        self.bound_at[..bound.len()].copy_from_slice(&bound);
        self.looped.truncate(looped);
        self.variant.loops.truncate(loops);
        let counts = matches!(aggregate.fold, Fold::Count);
        refine(goals.steps, true, counts, &mut || self.fresh())
    }

    pub(super) fn is_bound(&self, variable: Local) -> bool {
        self.bound_at[variable].is_some()
    }

    pub(super) fn bind(&mut self, variables: &[Local]) {
        self.clock += 1;
        variables
            .iter()
            .for_each(|&it| self.bound_at[it] = Some(self.clock));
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

impl Goals<'_> {
    pub(super) fn has_aggregate(&self) -> bool {
        self.others
            .iter()
            .any(|it| matches!(it.literal, Literal::Aggregate(_)))
    }
}

impl AtomGoal {
    pub(super) fn variables(&self) -> impl Iterator<Item = Local> {
        self.arguments.iter().flatten().filter_map(Word::local)
    }

    pub(super) fn mentions(&self, variable: Local) -> bool {
        self.arguments.contains(&Some(Word::Local(variable)))
    }

    pub(super) fn has_constant(&self) -> bool {
        self.arguments
            .iter()
            .any(|it| matches!(it, Some(Word::Constant(_))))
    }
}

fn position_of<T: PartialEq>(item: T, items: &mut Vec<T>) -> usize {
    items.iter().position(|it| *it == item).unwrap_or_else(|| {
        items.push(item);
        items.len() - 1
    })
}
