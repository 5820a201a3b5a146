//! Relations and their columns.

use super::{Origin, Type};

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
    /// Whether its rules are safe only where they were inlined, so that it has no rows of its own.
    pub is_inlined: bool,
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
            is_inlined: false,
            origin: origin.clone(),
        }
    }

    /// Whether the batch entry writes or counts it.
    pub fn is_result(&self) -> bool {
        self.print_size || !self.outputs.is_empty()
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
    /// The `Lub` of a `.lattice`: a position in [`Program::functors`](super::Program::functors).
    Functor(usize),
}
