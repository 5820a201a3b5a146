//! Records as values. A value is a number, so each record gets one from a table of its thread.

use std::cell::RefCell;
use std::collections::HashMap;

use super::{Row, Type, Value};

/// One of the declared types that a program may have for each type `F` of field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// `[a: F, b: F]`
    Pair,
    /// `[a: F, b: List]`
    List,
    /// `Leaf {} | Twig {a: F} | Fork {a: F, b: Pair}`
    Tree,
}

/// A way to make a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Constructor {
    Nil,
    Brackets,
    Leaf,
    Twig,
    Fork,
}

impl Family {
    /// Its constructors, each with the types of its fields. The first has none.
    pub fn constructors(self, field: &'static Type) -> Vec<(Constructor, Vec<Type>)> {
        use Constructor::*;
        let record = |family| Type::Record(family, field);
        match self {
            Self::Pair => vec![(Nil, vec![]), (Brackets, vec![*field; 2])],
            Self::List => vec![(Nil, vec![]), (Brackets, vec![*field, record(Self::List)])],
            Self::Tree => {
                vec![(Leaf, vec![]), (Twig, vec![*field]), (Fork, vec![*field, record(Self::Pair)])]
            }
        }
    }
}

#[derive(Default)]
struct Records {
    values: HashMap<(Constructor, Row), Value>,
    parts: Vec<(Constructor, Row)>,
}

thread_local! {
    static RECORDS: RefCell<Records> = RefCell::default();
}

/// The value that stands for a record on this thread.
pub fn pack(constructor: Constructor, fields: Row) -> Value {
    RECORDS.with_borrow_mut(|Records { values, parts }| {
        *values.entry((constructor, fields)).or_insert_with_key(|record| {
            parts.push(record.clone());
            parts.len() as Value - 1
        })
    })
}

/// The fields of a record, if this constructor made it.
pub fn unpack(value: Value, constructor: Constructor) -> Option<Row> {
    RECORDS.with_borrow(|records| {
        let (maker, fields) = &records.parts[value as usize];
        (*maker == constructor).then(|| fields.clone())
    })
}
