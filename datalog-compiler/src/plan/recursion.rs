//! The shape of a program's recursion.

use crate::program::{Atom, Policy, Program, RelationId, Rule};

/// What the planner knows about strata.
pub(super) struct Recursion {
    /// Those that have rules, in order.
    pub(super) strata: Vec<Vec<RelationId>>,
    /// The rest is by relation. The rules of which it is the head.
    pub(super) rules: Vec<Vec<usize>>,
    /// The same for relations that are derived together, and only for those.
    pub(super) component: Vec<usize>,
    /// Whether it is derived from itself.
    pub(super) is_cyclic: Vec<bool>,
    /// See [`Program::plain_relations`].
    pub(super) is_plain: Vec<bool>,
    /// Whether a row of it can be superseded.
    pub(super) is_replacing: Vec<bool>,
    /// If its recursion carries all columns but one through unchanged, that one.
    pub(super) moving_column: Vec<Option<usize>>,
}

impl Recursion {
    pub(super) fn of(program: &Program) -> Self {
        let count = program.relations.len();
        let replaces = |policy: &Policy| matches!(policy, Policy::Merge { .. } | Policy::Classes);
        let policies = program.relations.iter().map(|relation| &relation.policy);
        let mut recursion = Self {
            strata: program.strata(),
            rules: vec![Vec::new(); count],
            component: vec![0; count],
            is_cyclic: vec![false; count],
            is_plain: program.plain_relations(),
            is_replacing: policies.map(replaces).collect(),
            moving_column: vec![None; count],
        };
        for (number, stratum) in recursion.strata.iter().enumerate() {
            stratum.iter().for_each(|&relation| recursion.component[relation] = number);
        }
        for (number, rule) in program.rules.iter().enumerate() {
            let head = rule.head.relation;
            recursion.rules[head].push(number);
            recursion.is_replacing[head] |= rule.retracts;
            let is_recursive = recursion.atoms(rule).next().is_some();
            recursion.is_cyclic[head] |= is_recursive;
        }
        recursion.strata.retain(|stratum| !recursion.rules[stratum[0]].is_empty());
        for stratum in &recursion.strata {
            if let [relation] = stratum[..] {
                recursion.moving_column[relation] = recursion.find_moving_column(program, relation);
            }
        }
        recursion
    }

    /// Whether an atom of `rule` is of the stratum of its head.
    pub(super) fn is_recursive(&self, rule: &Rule, atom: &Atom) -> bool {
        self.component[atom.relation] == self.component[rule.head.relation]
    }

    /// The recursive atoms of a rule, with their positions.
    pub(super) fn atoms<'r>(&self, rule: &'r Rule) -> impl Iterator<Item = (usize, &'r Atom)> {
        rule.positive_atoms().filter(|(_, atom)| self.is_recursive(rule, atom))
    }

    /// Whether an atom of `rule` may match a row that is superseded later.
    pub(super) fn may_be_stale(&self, rule: &Rule, atom: &Atom) -> bool {
        self.is_replacing[atom.relation] && self.is_recursive(rule, atom)
    }

    /// The numbers of the rules of some relations, in order.
    pub(super) fn rules_of(&self, relations: &[RelationId]) -> Vec<usize> {
        let rules = relations.iter().flat_map(|&relation| &self.rules[relation]);
        let mut numbers: Vec<_> = rules.copied().collect();
        numbers.sort_unstable();
        numbers
    }

    /// For each relation, whether it is recursive on its own, or rearranges the columns of one that is.
    pub(super) fn closures(&self, program: &Program) -> Vec<bool> {
        let mut is_closure = vec![false; program.relations.len()];
        for stratum in &self.strata {
            let &[relation] = &stratum[..] else { continue };
            let rearranges = |rule: &Rule| {
                let has_all = |atom: &Atom| {
                    rule.head.variables().all(|variable| atom.column_of(variable).is_some())
                };
                rule.positive_atoms().any(|(_, atom)| is_closure[atom.relation] && has_all(atom))
            };
            let mut rules = self.rules[relation].iter().map(|&number| &program.rules[number]);
            is_closure[relation] = self.is_cyclic[relation] || rules.any(rearranges);
        }
        is_closure
    }

    fn find_moving_column(&self, program: &Program, relation: RelationId) -> Option<usize> {
        if !self.is_cyclic[relation] || !self.is_plain[relation] {
            return None;
        }
        let mut moving = None;
        for rule in self.rules[relation].iter().map(|&rule| &program.rules[rule]) {
            if self.atoms(rule).count() > 1 {
                return None;
            }
            for (_, atom) in self.atoms(rule) {
                let pairs = atom.arguments.iter().zip(&rule.head.arguments).enumerate();
                for (column, _) in pairs.filter(|(_, (read, written))| read != written) {
                    if *moving.get_or_insert(column) != column {
                        return None;
                    }
                }
            }
        }
        moving.or(Some(program.relations[relation].columns.len() - 1))
    }
}
