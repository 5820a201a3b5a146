//! A set of rows that can be searched by any of its columns.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use crate::program::{Row, Value};

/// For each column, the value that it must have, if any.
pub type Pattern = Vec<Option<Value>>;

type Index = HashMap<Pattern, Rc<Vec<Row>>>;

/// Rows that never change, so that no index can be stale.
#[derive(Default)]
pub struct Table {
    pub rows: BTreeSet<Row>,
    /// By which columns a pattern gives. Each is built when first needed.
    indexes: RefCell<HashMap<Vec<bool>, Index>>,
}

impl Table {
    pub fn new(rows: BTreeSet<Row>) -> Self {
        Self { rows, indexes: RefCell::default() }
    }

    pub fn matching(&self, pattern: &Pattern) -> Rc<Vec<Row>> {
        let given = pattern.iter().map(Option::is_some).collect();
        let mut indexes = self.indexes.borrow_mut();
        let index = indexes.entry(given).or_insert_with_key(|it| self.index(it));
        index.get(pattern).cloned().unwrap_or_default()
    }

    fn index(&self, given: &[bool]) -> Index {
        let mut index = Index::new();
        for row in &self.rows {
            let key = row.iter().zip(given).map(|(&it, given)| given.then_some(it));
            Rc::make_mut(index.entry(key.collect()).or_default()).push(row.clone());
        }
        index
    }
}
