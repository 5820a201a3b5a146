//! Rules that derive only what is asked of them.
//!
//! A *goal* is a relation with an adornment, which says of each column whether it is bound. Each
//! goal gets an input (or magic) relation of the bindings asked for, and a relation of answers.
//! Each of its rules is cut before every derived subgoal: a supplementary relation holds the
//! bindings so far, feeds the subgoal's input, and is joined with the subgoal's answers.
//!
//! ```text
//! path(x, z) :- edge(x, y), path(y, z).
//!
//! sup_path^bf_2_1(x, y) :- magic_path^bf(x), edge(x, y).
//! magic_path^bf(y)      :- sup_path^bf_2_1(_, y).
//! path^bf(x, z)         :- sup_path^bf_2_1(x, y), path^bf(y, z).
//! ```

use std::borrow::Cow;

use super::draft::is_storable;
use super::goal::{Binding, Goal};
use super::passing::{mark, narrows, order};
use super::{Draft, Survey};
use crate::program::{Atom, Literal, Polarity, RelationId, Rule};

/// Decides the goal that answers a subgoal, given the one that fits it exactly and those that its
/// relation already has. Without one, the subgoal reads the whole relation.
pub(super) type Chooser<'a> = dyn FnMut(Goal, &[Goal], Option<&Goal>) -> Option<Goal> + 'a;

/// A goal with its relations, and its part of the rule/goal graph.
pub(super) struct Adorned {
    pub(super) goal: Goal,
    pub(super) name: String,
    pub(super) input: RelationId,
    pub(super) answers: RelationId,
    /// Each rule's text, and its subgoals in the order in which bindings pass.
    pub(super) rules: Vec<(String, Vec<(String, Polarity)>)>,
    /// The positions in the draft of the rules that it became.
    pub(super) steps: std::ops::Range<usize>,
}

/// The rewriting of one query, or of one group of relations.
pub(super) struct Demand<'a> {
    survey: &'a Survey<'a>,
    choose: &'a mut Chooser<'a>,
    /// What the names of input relations start with.
    prefix: &'static str,
    pub(super) draft: Draft,
    pub(super) goals: Vec<Adorned>,
}

/// The part of a rule that has been passed.
#[derive(Clone)]
struct Prefix {
    literals: Vec<Literal>,
    bound: Vec<bool>,
}

/// The rule that is being rewritten, and for which goal.
#[derive(Clone, Copy)]
struct Site<'r> {
    rule: &'r Rule,
    goal: usize,
}

impl<'a> Demand<'a> {
    pub(super) fn new(
        survey: &'a Survey<'a>,
        draft: Draft,
        prefix: &'static str,
        choose: &'a mut Chooser<'a>,
    ) -> Self {
        Self { survey, choose, prefix, draft, goals: Vec::new() }
    }

    /// The position of a goal, which is added if it is new.
    pub(super) fn goal(&mut self, goal: Goal) -> usize {
        if let Some(known) = self.goals.iter().position(|adorned| adorned.goal == goal) {
            return known;
        }
        let declared = &self.survey.program.relations[goal.relation];
        let (name, origin) = (goal.name(&declared.name), &declared.origin);
        let input = format!("{}_{name}", self.prefix);
        let input = self.draft.relation(input, goal.inputs(&declared.columns), origin);
        let answers = self.draft.relation(name.clone(), goal.outputs(&declared.columns), origin);
        let added = self.draft.relations.last_mut().expect("it was just added");
        added.policy = declared.policy.clone();
        self.goals.push(Adorned { input, answers, goal, name, rules: Vec::new(), steps: 0..0 });
        self.goals.len() - 1
    }

    /// Rewrites the rules of every goal, and of those that they lead to.
    pub(super) fn expand(&mut self) {
        let mut next = 0;
        while next < self.goals.len() {
            let rules = self.draft.rules_of(self.survey, self.goals[next].goal.relation);
            let first = self.draft.rules.len();
            rules.into_iter().for_each(|rule| self.rewrite(rule, next));
            self.goals[next].steps = first..self.draft.rules.len();
            next += 1;
        }
    }

    fn rewrite(&mut self, rule: Cow<Rule>, position: usize) {
        let adorned = &mut self.goals[position];
        let (goal, number) = (&adorned.goal, adorned.rules.len() + 1);
        let rule = &*goal.rectify(rule, &self.survey.program.relations[goal.relation].columns);
        let (input, head) = adorned.atoms(&rule.head);
        let has_parameters = goal.columns.contains(&Binding::Parameter);
        // Parameters are a single row, and a merged relation's recursion must stay one relation.
        let is_intact = has_parameters || self.survey.merged_column(goal.relation).is_some();
        let passed = if is_intact || input.variables().all(|variable| narrows(&rule.body, variable))
        {
            input.clone()
        } else {
            // Carried through the body, each value of a computed column would repeat all of its
            // work. So those are joined with its results instead.
            let mut kept: Vec<_> = input.variables().collect();
            kept.retain(|&variable| narrows(&rule.body, variable));
            kept.sort_unstable();
            kept.dedup();
            let name = format!("sup_{}_{number}", adorned.name);
            self.draft.store(name, rule, &kept, vec![Literal::Atom(input.clone())])
        };
        let mut trusted = vec![false; rule.variables.len()];
        let mut prefix =
            Prefix { bound: trusted.clone(), literals: vec![Literal::Atom(passed.clone())] };
        mark(&mut prefix.bound, passed.variables());
        if has_parameters {
            trusted.clone_from(&prefix.bound);
        }
        adorned.rules.push((rule.text.clone(), Vec::new()));

        let body = order(&rule.body, &trusted, &prefix.bound);
        let site = Site { rule, goal: position };
        for (at, literal) in body.iter().enumerate() {
            let cut = |this: &mut Self, prefix: &mut Prefix| {
                let name = format!("sup_{}_{number}_{at}", this.goals[position].name);
                let later = body[at..].iter().flat_map(|literal| literal.variables());
                this.cut(name, rule, later.chain(head.variables()).collect(), prefix);
            };
            self.pass(literal, Polarity::Positive, site, &mut prefix, &cut);
        }
        if passed != input {
            let name = format!("sup_{}_{number}_{}", self.goals[position].name, body.len());
            self.cut(name, rule, head.variables().collect(), &mut prefix);
            prefix.literals.push(Literal::Atom(input));
        }
        self.draft.rule(rule, head, prefix.literals);
    }

    /// Stores the prefix in a supplementary relation, so that it is joined only once.
    fn cut(&mut self, name: String, rule: &Rule, mut live: Vec<usize>, prefix: &mut Prefix) {
        live.retain(|&variable| prefix.bound[variable]);
        live.sort_unstable();
        live.dedup();
        if prefix.literals.len() > 1 && live.iter().all(|&variable| is_storable(rule, variable)) {
            let stored = self.draft.store(name, rule, &live, std::mem::take(&mut prefix.literals));
            prefix.literals.push(Literal::Atom(stored));
        }
    }

    /// Adds a literal to the prefix, and asks for what it reads. `cut` is called before asking.
    fn pass(
        &mut self,
        literal: &Literal,
        context: Polarity,
        site: Site,
        prefix: &mut Prefix,
        cut: &dyn Fn(&mut Self, &mut Prefix),
    ) {
        let passed = match literal {
            Literal::Atom(atom) => Literal::Atom(self.ask(atom, context, site, prefix, cut)),
            Literal::Negated(atom) => {
                Literal::Negated(self.ask(atom, Polarity::Negated, site, prefix, cut))
            }
            Literal::Aggregate(aggregate) => {
                let mut reads_derived = false;
                literal.visit_atoms(&mut |atom, _| reads_derived |= self.may_ask(atom));
                if reads_derived {
                    cut(self, prefix);
                }
                let mut inner = prefix.clone();
                for literal in order(&aggregate.body, &prefix.bound, &prefix.bound) {
                    self.pass(literal, Polarity::Aggregated, site, &mut inner, &|_, _| {});
                }
                let mut aggregate = aggregate.clone();
                aggregate.body = inner.literals.split_off(prefix.literals.len());
                Literal::Aggregate(aggregate)
            }
            _ => literal.clone(),
        };
        mark(&mut prefix.bound, literal.variables());
        prefix.literals.push(passed);
    }

    fn may_ask(&self, atom: &Atom) -> bool {
        self.survey.is_derived.get(atom.relation) == Some(&true)
    }

    /// Passes the prefix's bindings to a subgoal, and returns the atom that reads its answers.
    fn ask(
        &mut self,
        atom: &Atom,
        polarity: Polarity,
        site: Site,
        prefix: &mut Prefix,
        cut: &dyn Fn(&mut Self, &mut Prefix),
    ) -> Atom {
        let caller = self.goals[site.goal].goal.clone();
        let depth = caller.depth + usize::from(polarity != Polarity::Positive);
        let exact = Goal::of(atom, &|variable| prefix.bound[variable], depth);
        let chosen =
            self.may_ask(atom).then(|| self.choose(exact.clone(), Some(&caller))).flatten();
        let name = match (chosen, self.survey.program.relations.get(atom.relation)) {
            (Some(chosen), _) => self.goals[chosen].name.clone(),
            (None, relation) => relation.map_or("facts", |declared| &declared.name).to_owned(),
        };
        if let Some((_, subgoals)) = self.goals[site.goal].rules.last_mut() {
            subgoals.push((name, polarity));
        }
        let Some(chosen) = chosen else {
            return atom.clone();
        };
        let (input, answers) = self.goals[chosen].atoms(atom);
        match &prefix.literals[..] {
            // The rule's own input is asked for again, so the answers imply it.
            [Literal::Atom(own)] if *own == input && polarity == Polarity::Positive => {
                prefix.literals.clear()
            }
            [Literal::Atom(own), ..] if *own == input => {}
            _ => {
                cut(self, prefix);
                self.draft.rule(site.rule, input, prefix.literals.clone());
            }
        }
        answers
    }

    /// The position of the goal that answers a subgoal, if one does.
    pub(super) fn choose(&mut self, exact: Goal, caller: Option<&Goal>) -> Option<usize> {
        let goals = self.goals.iter().map(|adorned| &adorned.goal);
        let known: Vec<_> =
            goals.filter(|other| other.relation == exact.relation).cloned().collect();
        let chosen = (self.choose)(exact, &known, caller)?;
        Some(self.goal(chosen))
    }
}

impl Adorned {
    /// The atoms of its input and of its answers, for an atom of its relation.
    pub(super) fn atoms(&self, atom: &Atom) -> (Atom, Atom) {
        (
            Atom { relation: self.input, arguments: self.goal.inputs(&atom.arguments) },
            Atom { relation: self.answers, arguments: self.goal.outputs(&atom.arguments) },
        )
    }
}
