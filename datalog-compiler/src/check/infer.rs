//! Type inference by unification, over the whole program at once: the columns of queries and of
//! textbook predicates take their types from the rules.

use std::rc::Rc;

use super::needs::Need;
use super::subtypes::Subtypes;
use super::types::{Position, Types};
use crate::diagnostic::{Diagnostic, Diagnostics, Place};
use crate::program::Type;

/// The type of one variable, term or column, while it is being inferred.
pub type Slot = usize;

/// Disjoint sets of slots. A slot that was never united is alone in its set.
#[derive(Default)]
pub struct UnionFind {
    /// Each slot's parent, and for a root the size of its set.
    nodes: Vec<(Slot, usize)>,
}

/// What is known of a set of slots.
#[derive(Clone, Default)]
pub enum Knowledge {
    #[default]
    Nothing,
    /// The value comes from Rust code, so rustc can tell its type if nothing else does.
    Rust,
    /// The type, what gave it, and where.
    Type(Type, Rc<str>, Place),
    /// An error was reported, and nothing more is said about it.
    Broken,
}

/// The state of inference.
#[derive(Default)]
pub struct Inference {
    sets: UnionFind,
    knowledge: Vec<Knowledge>,
    pub(super) needs: Vec<(Slot, Need, Place)>,
    pub subtypes: Subtypes,
}

/// A place where two types must agree.
pub struct Meeting<'a> {
    pub place: Place,
    /// The variable, if it is one that the user named.
    pub variable: &'a str,
    pub types: &'a mut Types,
    pub report: &'a mut Diagnostics,
}

impl UnionFind {
    pub fn find(&self, mut slot: Slot) -> Slot {
        while let Some(&(parent, _)) = self.nodes.get(slot)
            && parent != slot
        {
            slot = parent;
        }
        slot
    }

    /// Returns the root of the joint set.
    pub fn unite(&mut self, a: Slot, b: Slot) -> Slot {
        let (a, b) = (self.find(a), self.find(b));
        self.nodes.extend((self.nodes.len()..=a.max(b)).map(|slot| (slot, 1)));
        let (root, child) = if self.nodes[a].1 < self.nodes[b].1 { (b, a) } else { (a, b) };
        if root != child {
            self.nodes[child].0 = root;
            self.nodes[root].1 += self.nodes[child].1;
        }
        root
    }
}

impl Inference {
    pub fn slot(&mut self, knowledge: Knowledge) -> Slot {
        self.knowledge.push(knowledge);
        self.knowledge.len() - 1
    }

    /// A slot for one use of a column, a field or a parameter.
    pub fn slot_at(&mut self, position: &Position, place: Place) -> Slot {
        self.slot(match &position.declared {
            Some(declared) => Knowledge::Type(declared.ty, position.what.clone(), place),
            None => Knowledge::Broken,
        })
    }

    /// The slot that stands for all those of the same type as `slot`.
    pub fn root(&self, slot: Slot) -> Slot {
        self.sets.find(slot)
    }

    pub fn knowledge(&self, slot: Slot) -> &Knowledge {
        &self.knowledge[self.sets.find(slot)]
    }

    pub fn learn(&mut self, slot: Slot, knowledge: Knowledge) {
        self.knowledge[self.sets.find(slot)] = knowledge;
    }

    /// Records what the type must allow, to be checked once it is known.
    pub fn need(&mut self, slot: Slot, need: Need, place: Place) {
        self.needs.push((slot, need, place));
    }

    pub fn unify(&mut self, a: Slot, b: Slot, meeting: Meeting) {
        let (a, b) = (self.sets.find(a), self.sets.find(b));
        if a == b {
            return;
        }
        let joint = match [a, b].map(|slot| std::mem::take(&mut self.knowledge[slot])) {
            [Knowledge::Type(first, what, place), Knowledge::Type(second, other, at)] => {
                match meeting.agree([(first, &what, place), (second, &other, at)]) {
                    Some(ty) => Knowledge::Type(ty, what, place),
                    None => Knowledge::Broken,
                }
            }
            [Knowledge::Broken, _] | [_, Knowledge::Broken] => Knowledge::Broken,
            [known @ Knowledge::Type(..), _] | [_, known @ Knowledge::Type(..)] => known,
            [Knowledge::Nothing, other] | [other, _] => other,
        };
        let root = self.sets.unite(a, b);
        self.knowledge[root] = joint;
    }

    /// The final type of a slot.
    pub fn type_of(&self, slot: Slot, types: &Types) -> Type {
        match self.knowledge(slot) {
            Knowledge::Type(ty, ..) => types.aliases.resolve(*ty),
            Knowledge::Rust => Type::Inferred,
            Knowledge::Nothing => Type::Symbol,
            Knowledge::Broken => types.aliases.broken(),
        }
    }
}

impl<'a> Meeting<'a> {
    pub fn at(place: Place, types: &'a mut Types, report: &'a mut Diagnostics) -> Self {
        Self { place, variable: "", types, report }
    }

    fn agree(self, sides: [(Type, &str, Place); 2]) -> Option<Type> {
        let [a, b] = sides.map(|side| self.types.aliases.resolve(side.0));
        match (a, b) {
            _ if a == b => return Some(a),
            // These hold the same values. Where they meet, overflow is an error.
            (Type::Number, checked @ Type::Integer("i32"))
            | (Type::Unsigned, checked @ Type::Integer("u32"))
            | (checked @ Type::Integer("i32"), Type::Number)
            | (checked @ Type::Integer("u32"), Type::Unsigned) => return Some(checked),
            _ => {}
        }
        let [first, second] =
            sides.map(|(ty, what, _)| format!("`{}` ({what})", self.types.describe(ty)));
        let message = match self.variable {
            "" => format!("type clash: {first} meets {second}"),
            name => format!("type clash: `{name}` is both {first} and {second}"),
        };
        let mut error = Diagnostic::new(self.place, message)
            .help("convert one side, with a function such as `to_number` or with Rust in braces");
        if let Some((ty, _, place)) = sides.iter().find(|it| it.2.order != self.place.order) {
            error = error.note(format!("it is `{}`", self.types.describe(*ty)), *place);
        }
        let agreed = self.types.aliases.equate(a, b, self.place.span, error);
        self.report.accept(agreed)
    }
}
