//! Which relations are recursive with which, before any is inlined.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use crate::program::{Operator, components};
use crate::syntax::Visit;
use crate::syntax::ast::{DirectiveKind, Items, Rule};

/// The strata of the rules as written.
pub(super) struct Recursion {
    stratum_of: HashMap<Rc<str>, usize>,
    /// The strata with a `.limitsize` or a `recursive_iteration_cnt()`.
    showing_rounds: HashSet<usize>,
}

impl Recursion {
    pub(super) fn of(rules: &mut [Rule], items: &Items) -> Self {
        let names: Vec<_> = items.relations.iter().map(|relation| &relation.name.text).collect();
        let index: HashMap<_, _> = names.iter().copied().zip(0..).collect();
        let mut edges = vec![Vec::new(); names.len()];
        let limits = items.directives.iter().filter(|limit| limit.kind == DirectiveKind::LimitSize);
        let mut showing: Vec<_> = limits.map(|limit| limit.relation.text.clone()).collect();
        for rule in rules {
            if let Some(&head) = index.get(&rule.head.relation.text) {
                (rule.body).atoms(&mut |atom| edges[head].extend(index.get(&atom.relation.text)));
            }
            if rule.applies(Operator::Round) {
                showing.push(rule.head.relation.text.clone());
            }
        }
        let mut stratum_of = HashMap::new();
        for (stratum, members) in components(&edges).into_iter().enumerate() {
            stratum_of.extend(members.into_iter().map(|member| (names[member].clone(), stratum)));
        }
        let showing_rounds =
            showing.iter().filter_map(|name| stratum_of.get(name)).copied().collect();
        Self { stratum_of, showing_rounds }
    }

    /// Whether two relations are one, or each depends on the other.
    pub(super) fn joins(&self, a: &str, b: &str) -> bool {
        self.stratum_of.get(a).is_some_and(|stratum| self.stratum_of.get(b) == Some(stratum))
    }

    /// Whether its rows depend on the round in which each is derived, which inlining changes.
    pub(super) fn shows_rounds(&self, relation: &str) -> bool {
        self.stratum_of.get(relation).is_some_and(|stratum| self.showing_rounds.contains(stratum))
    }
}
