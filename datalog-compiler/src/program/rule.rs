//! Rules and the literals of their bodies.

use proc_macro2::{Ident, TokenStream};

use super::{
    Column, Constant, ConstructorId, Origin, Relation, RelationId, Term, Type, VariableId,
};

/// `head :- body.`
#[derive(Clone)]
pub struct Rule {
    /// Holds no wildcard.
    pub head: Atom,
    /// In written order, which decides when a literal that can fail may run. The equation for a
    /// computed argument stands just before its atom, and those of the head stand last.
    pub body: Vec<Literal>,
    /// Those of aggregates too: two variables of one name in different scopes are two entries.
    pub variables: Vec<Variable>,
    /// A subsumptive rule: the head row, which the body also reads, is removed instead of added.
    pub retracts: bool,
    /// Whether it was written as a fact, or brings in an input's rows. Such rows have the first pick
    /// under `choice-domain`.
    pub is_given: bool,
    /// The join orders that `.plan` suggests. Each lists the positions in `body` of all positive
    /// atoms, so a pass that moves, adds or removes literals must mend these or clear them.
    pub orders: Vec<WrittenOrder>,
    /// The rule as written, on one line.
    pub text: String,
    pub origin: Origin,
}

impl Rule {
    /// `to(columns) :- from(columns).`, with the columns of `declared`.
    pub fn copy(declared: &Relation, from: RelationId, to: RelationId, text: String) -> Self {
        let arguments: Vec<_> = (0..declared.columns.len()).map(Argument::Variable).collect();
        let variable =
            |column: &Column| Variable { name: Some(column.name.clone()), ty: column.ty };
        Self {
            head: Atom { relation: to, arguments: arguments.clone() },
            body: vec![Literal::Atom(Atom { relation: from, arguments })],
            variables: declared.columns.iter().map(variable).collect(),
            retracts: false,
            is_given: false,
            orders: Vec::new(),
            text,
            origin: declared.origin.clone(),
        }
    }
}

/// One `version: (order)` of a `.plan`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WrittenOrder {
    /// The position in the body of the recursive atom whose delta this version reads.
    pub delta: usize,
    /// The positions in the body of the positive atoms, in the order of their joining.
    pub atoms: Vec<usize>,
}

/// A variable of one rule.
#[derive(Clone)]
pub struct Variable {
    /// `None` for one that a pass introduced.
    pub name: Option<String>,
    pub ty: Type,
}

/// `relation(arguments)`
#[derive(Clone, Debug, PartialEq)]
pub struct Atom {
    pub relation: RelationId,
    pub arguments: Vec<Argument>,
}

/// An argument, which has its column's type.
#[derive(Clone, Debug, PartialEq)]
pub enum Argument {
    Variable(VariableId),
    Constant(Constant),
    Wildcard,
}

/// One conjunct of a body. A literal that would bind a variable which is already bound compares
/// with it instead.
#[derive(Clone)]
pub enum Literal {
    Atom(Atom),
    Negated(Atom),
    /// Both sides have the same type. An equation binds a side that is a lone unbound variable.
    Compare(Term, Comparison, Term),
    /// A term of type `bool`: `if { … }`, `match`, `contains`, `false`.
    Test(Term),
    /// `value = [fields]` or `value = $Branch(fields)`: takes a bound value apart, or builds it
    /// from bound fields.
    Record {
        value: VariableId,
        constructor: ConstructorId,
        fields: Vec<Argument>,
    },
    /// `let pattern = { value }`
    Let(Pattern, Term),
    /// `for pattern in { iterator }`
    For(Pattern, Term),
    /// `variable = range(from, to)` or `range(from, to, step)`, all of one type.
    Range(VariableId, Vec<Term>),
    Aggregate(Aggregate),
}

/// The operator of a [`Literal::Compare`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// A Rust pattern.
#[derive(Clone)]
pub struct Pattern {
    pub tokens: TokenStream,
    /// The names that it binds, as they stand in `tokens`.
    pub binds: Vec<(Ident, VariableId)>,
}

/// `result = fold term : { body }`, over every distinct binding of the body's own variables,
/// each wildcard of a positive atom being one of them.
#[derive(Clone)]
pub struct Aggregate {
    pub result: VariableId,
    pub fold: Fold,
    /// `None` for `count` alone.
    pub term: Option<Term>,
    /// The variables bound outside that `term` or `body` use. All others in there are local.
    pub group: Vec<VariableId>,
    pub body: Vec<Literal>,
}

/// What an aggregate computes. The result variable's type is that of the computation.
#[derive(Clone)]
pub enum Fold {
    Count,
    Sum,
    Min,
    Max,
    Mean,
    /// The path of a Rust function from an iterator to an `Option`.
    Function(TokenStream),
}
