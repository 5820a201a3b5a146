//! The declared subtypes, and unions of them.

use std::rc::Rc;

/// A union of subtypes of one built-in type. With none, it is that whole type.
#[derive(Clone, Default, PartialEq)]
pub struct Sort(Vec<usize>);

/// Each subtype, with the one that it is declared within.
#[derive(Default)]
pub struct Hierarchy(Vec<(Rc<str>, Option<usize>)>);

impl Sort {
    pub fn union<'a>(members: impl Iterator<Item = &'a Self> + Clone) -> Self {
        if members.clone().any(|member| member.0.is_empty()) {
            return Self::default();
        }
        Self::of(members.flat_map(|member| member.0.iter().copied()).collect())
    }

    fn of(mut subtypes: Vec<usize>) -> Self {
        subtypes.sort_unstable();
        subtypes.dedup();
        Self(subtypes)
    }
}

impl Hierarchy {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// `A | B`, unless `sort` is a whole built-in type.
    pub fn describe(&self, sort: &Sort) -> Option<String> {
        let names: Vec<_> = sort.0.iter().map(|&subtype| &*self.0[subtype].0).collect();
        (!names.is_empty()).then(|| names.join(" | "))
    }

    /// Declares a subtype of `base`, unless that is a union.
    pub fn add(&mut self, name: Rc<str>, base: &Sort) -> Option<Sort> {
        (base.0.len() < 2).then(|| {
            self.0.push((name, base.0.first().copied()));
            Sort(vec![self.0.len() - 1])
        })
    }

    fn holds(&self, sort: &Sort, subtype: usize) -> bool {
        let mut ancestors = std::iter::successors(Some(subtype), |&child| self.0[child].1);
        sort.0.is_empty() || ancestors.any(|ancestor| sort.0.binary_search(&ancestor).is_ok())
    }

    /// Whether every value of `inner` is one of `outer`.
    pub fn includes(&self, outer: &Sort, inner: &Sort) -> bool {
        outer.0.is_empty()
            || !inner.0.is_empty() && inner.0.iter().all(|&subtype| self.holds(outer, subtype))
    }

    /// The values that both have, if there are any.
    pub fn meet(&self, a: &Sort, b: &Sort) -> Option<Sort> {
        let from_a = a.0.iter().filter(|&&subtype| self.holds(b, subtype));
        let from_b = b.0.iter().filter(|&&subtype| self.holds(a, subtype));
        let common = Sort::of(from_a.chain(from_b).copied().collect());
        (!common.0.is_empty() || a.0.is_empty() && b.0.is_empty()).then_some(common)
    }
}
