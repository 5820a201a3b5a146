//! The checked program: the core language that the front end produces and every back end reads.
//!
//! It is well typed, safe and stratified, and knows nothing of storage. Disjunction, several heads,
//! components, witnesses and computed arguments are gone: a rule has one head and a flat body.

mod binding;
mod functor;
mod graph;
mod header;
mod relation;
mod rule;
mod term;
mod types;
mod uses;
mod words;

pub use binding::*;
pub use functor::*;
pub use graph::*;
pub use header::*;
pub use relation::*;
pub use rule::*;
pub use term::*;
pub use types::*;
pub use uses::*;

use proc_macro2::{Ident, Span};

/// A position in [`Program::relations`].
pub type RelationId = usize;
/// A position in [`Rule::variables`].
pub type VariableId = usize;
/// A position in [`Program::constructors`].
pub type ConstructorId = usize;

/// A whole program.
#[derive(Clone)]
pub struct Program {
    pub header: Header,
    pub relations: Vec<Relation>,
    /// A fact is a rule with an empty body.
    pub rules: Vec<Rule>,
    pub queries: Vec<Query>,
    /// What [`Type::Rust`] refers to. Spellings that meet in a variable share one entry.
    pub rust_types: Vec<syn::Type>,
    pub constructors: Vec<Constructor>,
    pub functors: Vec<Functor>,
    /// Groups of relations that are evaluated top-down, each as one stratum whatever negations it
    /// holds. Only a rewrite adds any.
    pub top_down: Vec<Vec<RelationId>>,
}

/// A position in an included file. Lines and columns count from one.
#[derive(Clone, Copy)]
pub struct Site {
    pub file: usize,
    pub line: usize,
    pub column: usize,
    /// The bytes of the token.
    pub start: u32,
    pub end: u32,
}

/// Where something was written.
#[derive(Clone)]
pub struct Origin {
    /// The token, or the `.include` that led to the file.
    pub span: Span,
    /// `file:line:column`, for messages at run time.
    pub location: String,
    /// The token, if it is in a file.
    pub site: Option<Site>,
}

/// A `.query`, or a goal `?- body.`
#[derive(Clone)]
pub struct Query {
    /// The generated method; a goal has none, and the batch entry prints its answers.
    pub method: Option<Ident>,
    pub docs: Vec<syn::Attribute>,
    /// The query as written.
    pub text: String,
    /// How many leading columns of `relation` the caller supplies.
    pub bound: usize,
    /// A private relation of the bound and then the free columns. Only queries read it, and its
    /// rules are safe only once the bound columns are given.
    pub relation: RelationId,
}

/// A record type, or one branch of an algebraic data type.
#[derive(Clone)]
pub struct Constructor {
    /// The record or algebraic type that it builds; what [`Type::Record`] holds.
    pub family: usize,
    /// The branch's name, without `$`; a record has none.
    pub branch: Option<String>,
    /// Each is a `number`, `unsigned`, `float`, `symbol` or another record.
    pub fields: Vec<Column>,
}
