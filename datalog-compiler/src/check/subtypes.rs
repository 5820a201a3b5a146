//! Subtypes and unions. They change no value, so they are checked apart from inference and then
//! forgotten.
//!
//! A variable's values lie within the type of every positive column that binds it, and a head's
//! column must hold all of those. A constant or a computed value fits any subtype.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use super::sort::Sort;
use super::types::{Declared, Position, Types};
use super::union_find::{Slot, UnionFind};
use crate::diagnostic::{Diagnostic, Diagnostics, Place};

/// What the rules say of their values.
#[derive(Default)]
pub struct Subtypes {
    same: Vec<(Slot, Slot)>,
    within: Vec<Use>,
    stored: Vec<Use>,
    /// The slots of the rules that hold inlined bodies.
    inlined: Vec<Range<Slot>>,
}

struct Use {
    slot: Slot,
    declared: Declared,
    what: Rc<str>,
    place: Place,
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

    /// These slots are those of a rule with an inlined body, which may know more of a value than
    /// its relation's columns say. It is no mistake if no value is left.
    pub fn excuse(&mut self, slots: Range<Slot>) {
        self.inlined.push(slots);
    }

    pub fn check(&self, types: &Types, report: &mut Diagnostics) {
        let hierarchy = &types.hierarchy;
        if hierarchy.is_empty() {
            return;
        }
        let mut classes = UnionFind::default();
        for &(a, b) in &self.same {
            classes.unite(a, b);
        }
        let name = |sort: &Sort, used: &Use| {
            hierarchy.describe(sort).unwrap_or_else(|| types.describe(used.declared.ty).to_owned())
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
            } else if !is_stored && self.inlined.iter().any(|slots| slots.contains(&used.slot)) {
                narrowest.insert(class, None);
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
