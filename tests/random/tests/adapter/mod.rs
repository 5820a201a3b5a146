//! Presents compiled programs to the oracle, which knows only rows of integers.

use std::fmt;
use std::num::ParseIntError;
use std::str::FromStr;

use engine::{IntoRow, Lattice, Relation, Symbol};
pub use oracle::{Node, Row, Rows, Subject, Value};
pub use random::{has_ended, nodes, options};

/// A column type of the user's own.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub Value);

impl Lattice for Label {
    fn join(&self, other: &Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl FromStr for Label {
    type Err = ParseIntError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse().map(Self)
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The programs' `@flag`.
pub fn flag(column: impl Column) -> Label {
    Label(1 << (column.value() & 7))
}

/// The programs' `@median`.
pub fn median<T: Column + Clone>(values: impl Iterator<Item = T>) -> Option<T> {
    let mut values: Vec<_> = values.collect();
    values.sort_by_cached_key(|it| it.clone().value());
    let middle = values.len() / 2;
    values.into_iter().nth(middle)
}

/// A column type, and which value of it each of the oracle's stands for.
pub trait Column {
    fn from_value(value: Value) -> Self;
    fn value(self) -> Value;
}

macro_rules! columns {
    ($($ty:ty),*: $from:expr, $to:expr) => {$(
        impl Column for $ty {
            fn from_value(value: Value) -> Self {
                ($from as fn(Value) -> Self)(value)
            }

            fn value(self) -> Value {
                ($to as fn(Self) -> Value)(self)
            }
        }
    )*};
}

columns!(u8, i32, u32, i64, u64: |it| it as _, |it| it as _);
columns!(f32: |it| it as f32 / 4.0, |it| (it * 4.0) as _);
columns!(f64: |it| it as f64 / 4.0, |it| (it * 4.0) as _);
columns!(Symbol: |it| oracle::symbol(it).into(), |it| it.parse().unwrap());
columns!(Label: Label, |it| it.0);

/// A row of [`Column`]s.
pub trait Tuple: engine::Row + IntoRow<Self> {
    fn from_row(row: &[Value]) -> Self;
    fn row(self) -> Row;
}

macro_rules! tuples {
    ($(($($at:tt $T:ident)*))*) => {$(
        #[allow(unused_variables, clippy::unused_unit)]
        impl<$($T: Column),*> Tuple for ($($T,)*) {
            fn from_row(row: &[Value]) -> Self {
                ($($T::from_value(row[$at]),)*)
            }

            fn row(self) -> Row {
                vec![$(self.$at.value()),*]
            }
        }
    )*};
}

tuples!(() (0 A) (0 A 1 B) (0 A 1 B 2 C) (0 A 1 B 2 C 3 D) (0 A 1 B 2 C 3 D 4 E));
tuples!((0 A 1 B 2 C 3 D 4 E 5 F) (0 A 1 B 2 C 3 D 4 E 5 F 6 G) (0 A 1 B 2 C 3 D 4 E 5 F 6 G 7 H));

pub fn rows<T: Tuple>(relation: &Relation<T>) -> Vec<Row> {
    relation.iter().map(T::row).collect()
}

/// A relation as the oracle's [`Rows`], given how to take the same field from a new program.
pub fn field<T: Tuple>(relation: &mut Relation<T>, new: fn() -> Relation<T>) -> Box<dyn Rows + '_> {
    Box::new(Field(relation, new))
}

struct Field<'a, T: Tuple>(&'a mut Relation<T>, fn() -> Relation<T>);

impl<T: Tuple> Rows for Field<'_, T> {
    fn insert(&mut self, row: &[Value]) {
        self.0.insert(T::from_row(row));
    }

    fn extend(&mut self, rows: &[Row]) {
        self.0.extend(rows.iter().map(|row| T::from_row(row)));
    }

    fn remove(&mut self, row: &[Value]) {
        self.0.remove(T::from_row(row));
    }

    fn clear(&mut self) {
        self.0.clear();
    }

    fn replace(&mut self) {
        *self.0 = self.0.clone();
    }

    fn transplant(&mut self) {
        let mut other = self.1();
        other.extend(self.0.iter());
        *self.0 = other;
    }

    fn contains(&self, row: &[Value]) -> bool {
        self.0.contains(T::from_row(row))
    }

    fn count(&self) -> usize {
        self.0.len()
    }

    fn all(&self) -> Vec<Row> {
        rows(self.0)
    }
}

pub fn row_of<T: Tuple>(_: &Relation<T>, row: &[Value]) -> T {
    T::from_row(row)
}

/// Implements [`Subject`] for a program, given its fields, their explaining methods and its query.
macro_rules! subject {
    (
        $program:ident,
        [$($id:literal $field:ident)*],
        [$($explained_id:literal $explained:ident $explain:ident)*],
        $($query:ident($($at:literal $ty:ty),*))?
    ) => {
        impl Subject for $program {
            fn relation(&mut self, id: usize) -> Box<dyn Rows + '_> {
                match id {
                    $($id => field(&mut self.$field, || Self::default().$field),)*
                    _ => unreachable!("the relation is private"),
                }
            }

            fn run(&mut self, threads: usize, max_facts: Option<u64>, plans: oracle::Plans) -> Result<bool, String> {
                has_ended(self.run_with(&options(threads, max_facts, plans)))
            }

            fn duplicate(&self) -> Box<dyn Subject> {
                Box::new(self.clone())
            }

            fn ask(&mut self, _bound: &[Value]) -> Result<Vec<Row>, String> {
                let answers = [$(self.$query($(<$ty>::from_value(_bound[$at])),*).map(|found| rows(&found)))?];
                let answers: Result<_, engine::Error> = answers.into_iter().next().expect("it has a query");
                answers.map_err(|error| error.to_string())
            }

            fn explain(&mut self, id: usize, _row: &[Value]) -> Result<Option<Vec<Node>>, String> {
                match id {
                    $($explained_id => nodes(self.$explain(row_of(&self.$explained, _row))),)*
                    _ => unreachable!("the relation has no proofs"),
                }
            }
        }
    };
}
pub(crate) use subject;
