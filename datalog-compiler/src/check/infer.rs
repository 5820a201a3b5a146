//! Type inference by unification, over the whole program at once: the columns of queries and of
//! textbook predicates take their types from the rules.

use std::rc::Rc;

use super::needs::Need;
use super::subtypes::Subtypes;
use super::types::{Position, Types};
use super::union_find::{Slot, UnionFind};
use crate::diagnostic::{Diagnostic, Diagnostics, Place};
use crate::program::{Constant, Type};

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

/// What a column takes.
pub enum Expected {
    Declared(Position),
    /// Whatever type the rules give it.
    Inferred(Slot),
}

/// A place where two types must agree.
pub struct Meeting<'a> {
    pub place: Place,
    /// The variable, if it is one that the user named.
    pub variable: &'a str,
    pub types: &'a mut Types,
    pub report: &'a mut Diagnostics,
}

impl Inference {
    pub fn slot(&mut self, knowledge: Knowledge) -> Slot {
        self.knowledge.push(knowledge);
        self.knowledge.len() - 1
    }

    /// How many slots there are, and so which comes next.
    pub fn slots(&self) -> Slot {
        self.knowledge.len()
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

    /// The error, if the type of `slot` does not meet `need`.
    pub(super) fn unmet(
        &self,
        slot: Slot,
        need: &Need,
        place: Place,
        types: &Types,
    ) -> Option<Diagnostic> {
        match (self.knowledge(slot), need) {
            (Knowledge::Type(ty, what, source), _) => {
                let ty = types.aliases.resolve(*ty);
                need.problem(ty, "", types)?;
                let name = format!("`{}` ({what})", types.describe(ty));
                let error = Diagnostic::new(place, need.problem(ty, &name, types)?);
                Some(match source.order == place.order {
                    true => error,
                    false => error.note(format!("it is `{}`", types.describe(ty)), *source),
                })
            }
            (Knowledge::Nothing | Knowledge::Rust, Need::Constant(Constant::Nil)) => {
                let error = Diagnostic::new(place, "nothing says which type this record has");
                Some(error.help("name its type with `as(…, Type)`"))
            }
            (Knowledge::Rust, Need::Column) => {
                let error = Diagnostic::new(place, "only Rust code gives this column a type");
                Some(error.help("write the type: `name: Type` in a `.query`, or a `.decl`"))
            }
            _ => None,
        }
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
        if a == b {
            return Some(a);
        } else if a.checked() == b.checked() {
            // `number` and `i32` hold the same values. Where they meet, overflow is an error.
            return Some(a.checked());
        }
        let [first, second] =
            sides.map(|(ty, what, _)| format!("`{}` ({what})", self.types.describe(ty)));
        let message = match self.variable {
            "" => format!("type clash: {first} meets {second}"),
            name => format!("type clash: `{name}` is both {first} and {second}"),
        };
        let mut error = Diagnostic::new(self.place, message)
            .help("convert one side, with a function such as `to_number` or with Rust in braces");
        if let Some((ty, _, place)) =
            sides.iter().find(|(.., place)| place.order != self.place.order)
        {
            error = error.note(format!("it is `{}`", self.types.describe(*ty)), *place);
        }
        let agreed = self.types.aliases.equate(a, b, self.place.span, error);
        self.report.accept(agreed)
    }
}
