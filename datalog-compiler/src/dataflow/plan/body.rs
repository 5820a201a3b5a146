//! A body, literal by literal.

use datalog_schema::dataflow::Comparison as WordTest;

use super::bindings::{Bindings, Source};
use super::strata::Planner;
use crate::program::{
    Atom, Comparison, Literal, Term, TermKind, Type, VariableId, evaluation_order,
};

/// After this many projections bindings are made distinct, so that multiplicities stay small.
const MOST_PROJECTIONS: usize = 3;

/// A body of which some literals are planned.
pub(super) struct Body<'a, 'p> {
    pub(super) planner: &'a mut Planner<'p>,
    pub(super) rule: usize,
    /// The literals that are not, in the order that says what a fallible one must wait for.
    pub(super) pending: Vec<&'p Literal>,
    pub(super) is_bound: Vec<bool>,
    /// The result of all that is planned but `computed`.
    pub(super) bindings: Bindings,
    /// The latest literals, which will be one generated function.
    pub(super) computed: Vec<&'p Literal>,
    /// The earlier literals that gave values which no row can hold.
    pub(super) untyped: Vec<&'p Literal>,
    /// The variables that the caller wants.
    wanted: Vec<VariableId>,
    /// Whether it matters how often a binding occurs.
    counts: bool,
}

impl<'a, 'p> Body<'a, 'p> {
    /// Literals of a rule that extend some bindings.
    pub(super) fn new(
        planner: &'a mut Planner<'p>,
        rule: usize,
        literals: impl IntoIterator<Item = &'p Literal>,
        bindings: Bindings,
        wanted: Vec<VariableId>,
        counts: bool,
    ) -> Self {
        let variables = 0..planner.program.rules[rule].variables.len();
        let is_bound: Vec<_> =
            variables.map(|variable| bindings.word(variable).is_some()).collect();
        let literals: Vec<_> = literals.into_iter().collect();
        let order =
            evaluation_order(&Vec::from_iter(literals.iter().copied().cloned()), is_bound.clone());
        let pending = order.into_iter().map(|position| literals[position]).collect();
        let (computed, untyped) = (Vec::new(), Vec::new());
        Self { planner, rule, pending, is_bound, bindings, computed, untyped, wanted, counts }
    }

    /// The bindings of the wanted variables in which all the literals hold.
    pub(super) fn solve(mut self) -> Bindings {
        while let Some(literal) = self.take_next() {
            match literal {
                Literal::Atom(atom) => self.atom(literal, atom),
                Literal::Negated(atom) => {
                    let (bindings, matches) =
                        (self.take_bindings(&[literal]), self.planner.atom(atom));
                    self.bindings = bindings.without(matches, &mut self.planner.nodes);
                }
                Literal::Aggregate(aggregate) => self.aggregate(literal, aggregate),
                _ if self.compare_words(literal).is_some() => {}
                _ => self.computed.push(literal),
            }
            literal.variables().into_iter().for_each(|variable| self.is_bound[variable] = true);
        }
        self.take_bindings(&[])
    }

    /// Whether there are rows to work on.
    pub(super) fn has_begun(&self) -> bool {
        self.bindings.source != Source::Unit || !self.computed.is_empty()
    }

    /// The variables that are still of use, to the rest of the body or to the `current` literals.
    pub(super) fn live(&self, current: &[&Literal]) -> Vec<VariableId> {
        let literals = current.iter().chain(&self.pending).chain(&self.untyped);
        literals
            .flat_map(|literal| literal.variables())
            .chain(self.wanted.iter().copied())
            .collect()
    }

    /// All that is planned, with the variables that are still of use.
    pub(super) fn take_bindings(&mut self, current: &[&Literal]) -> Bindings {
        self.compute(current);
        self.bindings.clone().keeping(&self.live(current))
    }

    /// Joins two sides, and keeps the variables that are `live` afterwards.
    pub(super) fn join(
        &mut self,
        mut ours: Bindings,
        theirs: Bindings,
        live: &[VariableId],
    ) -> Bindings {
        let nodes = &mut self.planner.nodes;
        if !self.counts && ours.projections >= MOST_PROJECTIONS {
            ours = ours.distinct(nodes);
        }
        ours.join(theirs, nodes).keeping(live)
    }

    /// The rows of an atom, cut down to the variables that are bound or `live`.
    pub(super) fn matches(&mut self, atom: &Atom, live: &[VariableId]) -> Bindings {
        let is_kept = |variable: &VariableId| self.is_bound[*variable] || live.contains(variable);
        let kept: Vec<_> = atom.variables().filter(is_kept).collect();
        let matches = self.planner.atom(atom).keeping(&kept);
        // Otherwise each round that adds a row with the same projection would repeat the join.
        let repeats = matches.projections > 0 && self.planner.recursive.contains(&atom.relation);
        match repeats && (self.has_begun() || !self.pending.is_empty()) {
            true => matches.distinct(&mut self.planner.nodes),
            false => matches,
        }
    }

    fn atom(&mut self, literal: &'p Literal, atom: &'p Atom) {
        let rivals = self.take_rivals(literal);
        if !rivals.is_empty() {
            return self.intersect(&[&[literal], &rivals[..]].concat());
        }
        let positions = self.key_computations(atom);
        let computations: Vec<_> =
            positions.iter().map(|&position| self.pending[position]).collect();
        let bindings = self.take_bindings(&[literal]);
        let mut matches = self.matches(atom, &self.live(&[]));
        if !computations.is_empty() {
            let taken = |literal| computations.iter().any(|&taken| std::ptr::eq(taken, literal));
            self.pending.retain(|&literal| !taken(literal));
            let wanted = [self.live(&[]), bindings.variables()].concat();
            matches =
                Body::new(self.planner, self.rule, computations, matches, wanted, self.counts)
                    .solve();
            matches.variables().into_iter().for_each(|variable| self.is_bound[variable] = true);
        }
        let [bindings, matches] = self.with_cells(bindings, matches);
        self.bindings = self.join(bindings, matches, &self.live(&[]));
    }

    /// Plans an equation or inequation of variables and constants, which needs no generated code.
    fn compare_words(&mut self, literal: &Literal) -> Option<()> {
        let Literal::Compare(left, comparison, right) = literal else { return None };
        let test = match comparison {
            Comparison::Equal => WordTest::Equal,
            Comparison::NotEqual => WordTest::NotEqual,
            _ => return None,
        };
        // Only generated code lets rustc say where a constant does not suit a user's type.
        let is_word = |term: &Term| match term.kind {
            TermKind::Variable(_) => term.ty != Type::Inferred,
            TermKind::Constant(_) => !matches!(term.ty, Type::Inferred | Type::Rust(_)),
            _ => false,
        };
        (self.computed.is_empty() && is_word(left) && is_word(right)).then_some(())?;
        let words = [left, right].map(|term| match &term.kind {
            TermKind::Constant(constant) => Some(self.planner.nodes.constant(term.ty, constant)),
            _ => self.bindings.word(term.variable()?),
        });
        match words {
            [Some(left), Some(right)] => self.bindings.test(left, test, right),
            [None, word] => self.bindings.unify(left.variable()?, word?),
            [word, None] => self.bindings.unify(right.variable()?, word?),
        }
        Some(())
    }
}
