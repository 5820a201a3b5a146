//! Subtypes and unions. They change no value, so they are checked apart from inference and then
//! forgotten.
//!
//! A variable's values lie within the type of every positive column that binds it, and a head's
//! column must hold all of those. A constant or a computed value fits any subtype.

use std::collections::HashMap;
use std::rc::Rc;

use super::infer::{Slot, UnionFind};
use super::types::{Declared, Position, Types};
use crate::diagnostic::{Diagnostic, Diagnostics, Place};

/// A union of subtypes of one built-in type. With none, it is that whole type.
#[derive(Clone, Default, PartialEq)]
pub struct Sort(Vec<usize>);

/// Each subtype, with the one that it is declared within.
#[derive(Default)]
pub struct Hierarchy(Vec<(Rc<str>, Option<usize>)>);

/// What the rules say of their values.
#[derive(Default)]
pub struct Subtypes {
    same: Vec<(Slot, Slot)>,
    within: Vec<Use>,
    stored: Vec<Use>,
}

struct Use {
    slot: Slot,
    declared: Declared,
    what: Rc<str>,
    place: Place,
}

impl Sort {
    pub fn union<'a>(members: impl Iterator<Item = &'a Self> + Clone) -> Self {
        if members.clone().any(|it| it.0.is_empty()) {
            return Self::default();
        }
        Self::of(members.flat_map(|it| it.0.iter().copied()).collect())
    }

    fn of(mut subtypes: Vec<usize>) -> Self {
        subtypes.sort_unstable();
        subtypes.dedup();
        Self(subtypes)
    }
}

impl Hierarchy {
    /// Declares a subtype of `base`, unless that is a union.
    pub fn add(&mut self, name: Rc<str>, base: &Sort) -> Option<Sort> {
        (base.0.len() < 2).then(|| {
            self.0.push((name, base.0.first().copied()));
            Sort(vec![self.0.len() - 1])
        })
    }

    fn holds(&self, sort: &Sort, subtype: usize) -> bool {
        let mut ancestors = std::iter::successors(Some(subtype), |&it| self.0[it].1);
        sort.0.is_empty() || ancestors.any(|it| sort.0.binary_search(&it).is_ok())
    }

    fn includes(&self, outer: &Sort, inner: &Sort) -> bool {
        outer.0.is_empty() || !inner.0.is_empty() && inner.0.iter().all(|&it| self.holds(outer, it))
    }

    fn meet(&self, a: &Sort, b: &Sort) -> Option<Sort> {
        let from_a = a.0.iter().filter(|&&it| self.holds(b, it));
        let from_b = b.0.iter().filter(|&&it| self.holds(a, it));
        let common = Sort::of(from_a.chain(from_b).copied().collect());
        (!common.0.is_empty() || a.0.is_empty() && b.0.is_empty()).then_some(common)
    }
}

impl Subtypes {
    /// Two terms are compared or equated.
    pub fn same(&mut self, a: Slot, b: Slot) {
        self.same.push((a, b));
    }

    /// A value comes from `position`, or is stored there.
    pub fn add(&mut self, slot: Slot, position: &Position, is_stored: bool, place: Place) {
        let uses = if is_stored { &mut self.stored } else { &mut self.within };
        uses.extend(position.declared.clone().map(|declared| Use {
            slot,
            declared,
            what: position.what.clone(),
            place,
        }));
    }

    pub fn check(&self, types: &Types, report: &mut Diagnostics) {
        let hierarchy = &types.hierarchy;
        if hierarchy.0.is_empty() {
            return;
        }
        let mut classes = UnionFind::default();
        for &(a, b) in &self.same {
            classes.unite(a, b);
        }
        let name = |sort: &Sort, used: &Use| match &sort.0[..] {
            [] => types.describe(used.declared.ty).to_owned(),
            all => (all.iter().map(|&it| &*hierarchy.0[it].0).collect::<Vec<_>>()).join(" | "),
        };
        // What each class of values lies within, and the use that last narrowed it. Inference
        // reports any clash of built-in types, and `None` follows a clash reported here.
        let mut narrowest: HashMap<Slot, Option<(Sort, &Use)>> = HashMap::new();
        for (position, used) in self.within.iter().chain(&self.stored).enumerate() {
            let (wanted, is_stored) = (&used.declared.sort, position >= self.within.len());
            let class = classes.find(used.slot);
            if !is_stored {
                narrowest.entry(class).or_insert_with(|| Some((wanted.clone(), used)));
            }
            let Some(Some((sort, source))) = narrowest.get_mut(&class) else {
                continue;
            };
            if source.declared.ty != used.declared.ty || hierarchy.includes(wanted, sort) {
                continue;
            } else if let Some(common) = hierarchy.meet(sort, wanted).filter(|_| !is_stored) {
                (*sort, *source) = (common, used);
                continue;
            }
            let (found, expected) = (name(sort, source), name(wanted, used));
            let relation =
                if is_stored { "is not a subtype of" } else { "has no value in common with" };
            let message = format!(
                "type clash: `{found}` ({}) {relation} `{expected}` ({})",
                source.what, used.what
            );
            let error = Diagnostic::new(used.place, message)
                .note(format!("the value is `{found}`"), source.place);
            report.error(error.help("if that is meant, cast the value with `as(value, Type)`"));
            narrowest.insert(class, None);
        }
    }
}
