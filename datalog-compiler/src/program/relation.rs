//! Relations and the types of their columns.

use super::Origin;

/// A declared relation, or one that a pass introduced.
#[derive(Clone)]
pub struct Relation {
    /// As users see it in files and messages, such as `graph.edge`.
    pub name: String,
    pub columns: Vec<Column>,
    /// The public field, for an `.input`, `.output` or `.printsize` relation.
    pub field: Option<syn::Ident>,
    pub docs: Vec<syn::Attribute>,
    /// One for each `.input`. An input may have rules too.
    pub inputs: Vec<Directive>,
    /// One for each `.output`.
    pub outputs: Vec<Directive>,
    pub print_size: bool,
    /// `.limitsize`: its recursion ends after the round in which it reaches this many rows.
    pub size_limit: Option<u64>,
    pub policy: Policy,
    pub origin: Origin,
}

impl Relation {
    /// A relation that users cannot see, and that keeps all its rows.
    pub fn private(name: String, columns: Vec<Column>, origin: &Origin) -> Self {
        Self {
            name,
            columns,
            field: None,
            docs: Vec::new(),
            inputs: Vec::new(),
            outputs: Vec::new(),
            print_size: false,
            size_limit: None,
            policy: Policy::Set,
            origin: origin.clone(),
        }
    }
}

/// The options of an `.input` or `.output`, with escapes resolved.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Directive {
    pub options: Vec<(String, String)>,
}

/// A column of a relation, or a field of a record.
#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    pub ty: Type,
}

/// Which of the derived rows a relation keeps.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Policy {
    /// All of them.
    #[default]
    Set,
    /// One row for each value of the other columns, with this column combined.
    Merge { column: usize, combine: Combine },
    /// `choice-domain`: at most one row for each value of each of these sets of columns.
    Choice(Vec<Vec<usize>>),
    /// Union-find. Deriving `(a, b)` unites their classes; the rows read back are
    /// `(member, representative)`.
    Classes,
}

/// How a merged column combines two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Combine {
    Min,
    Max,
    Join,
}

/// The type of a value. Subtypes, unions and aliases are erased.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Type {
    /// An `i32` that wraps.
    Number,
    /// A `u32` that wraps.
    Unsigned,
    /// `float` or `f32`.
    F32,
    F64,
    /// A Rust integer type, by name; its overflow is an error.
    Integer(&'static str),
    Bool,
    Char,
    Symbol,
    /// A record or algebraic type; see [`Constructor::family`](super::Constructor::family).
    Record(usize),
    /// A position in [`Program::rust_types`](super::Program::rust_types).
    Rust(usize),
    /// Left to rustc: a value that comes from Rust code and never reaches a column.
    Inferred,
}

impl Type {
    /// Every type that needs no declaration, under each of its names.
    pub const BUILT_IN: [(&str, Self); 22] = [
        ("number", Self::Number),
        ("unsigned", Self::Unsigned),
        ("float", Self::F32),
        ("symbol", Self::Symbol),
        ("Symbol", Self::Symbol),
        ("datalog::Symbol", Self::Symbol),
        ("f32", Self::F32),
        ("f64", Self::F64),
        ("bool", Self::Bool),
        ("char", Self::Char),
        ("i8", Self::Integer("i8")),
        ("i16", Self::Integer("i16")),
        ("i32", Self::Integer("i32")),
        ("i64", Self::Integer("i64")),
        ("i128", Self::Integer("i128")),
        ("isize", Self::Integer("isize")),
        ("u8", Self::Integer("u8")),
        ("u16", Self::Integer("u16")),
        ("u32", Self::Integer("u32")),
        ("u64", Self::Integer("u64")),
        ("u128", Self::Integer("u128")),
        ("usize", Self::Integer("usize")),
    ];

    /// The built-in type of that name.
    pub fn built_in(name: &str) -> Option<Self> {
        let found = Self::BUILT_IN.iter().find(|it| it.0 == name);
        found.map(|it| it.1)
    }
}
