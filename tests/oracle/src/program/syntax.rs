//! The syntax of the programs that the oracle knows.

use super::{Constructor, Family};

/// A value of any type. Symbols, floats and labels stand for theirs in an order-preserving way.
pub type Value = i64;
/// A row of a relation.
pub type Row = Vec<Value>;
/// A position in [`Program::relations`].
pub type RelationId = usize;
/// A position in [`Rule::variables`].
pub type Variable = usize;

/// A stratified program.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// Relation `n` is written `rn`, or `qn` if it is a query.
    pub relations: Vec<Relation>,
    /// The rules, in an order in which negation and aggregates read earlier strata only.
    pub strata: Vec<Vec<Rule>>,
}

/// A relation, or the answers to a query for all of its arguments.
#[derive(Clone, Debug, Default)]
pub struct Relation {
    /// The type of each column.
    pub columns: Vec<Type>,
    /// Whether it is an `.input`.
    pub input: bool,
    /// Whether it is an `.output`.
    pub output: bool,
    /// Which rows it keeps.
    pub policy: Policy,
    /// Whether some forms declare it `inline`.
    pub inline: bool,
    /// For a query, how many leading columns the caller gives.
    pub query: Option<usize>,
}

/// Which of the rows that are derived a relation keeps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Policy {
    /// All of them.
    #[default]
    Set,
    /// All of them, and its [implied](Rule::is_implied) rules make it an equivalence.
    Equivalence,
    /// `merge min` or `merge max` of a column.
    Merge(usize, Extreme),
    /// The same rows, by a subsumptive rule.
    Subsume(usize, Extreme),
    /// `merge join` of a column of labels, which is their bitwise or.
    Join(usize),
    /// Subsumption by a cost, among rows that may differ in a second column too.
    #[allow(missing_docs)]
    Ties { cost: usize, extreme: Extreme, second: usize, tie: Tie },
    /// `choice-domain`, with one bit for each column of a domain. The second may have none.
    Choice([u8; 2]),
}

/// What a subsumptive rule does with rows of equal cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tie {
    /// Only a better cost displaces a row.
    AllStay,
    /// An equal cost does too. The second column is 0 in the first rule and 1 in the recursion, so
    /// rows that tie never arrive together, and the older is the lesser.
    OlderStays,
    /// The rule says that the least second column wins.
    LeastStays,
    /// The second column is a cost too, and a row displaces those that are better in neither.
    Frontier(Extreme),
}

/// A column type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Type {
    Number,
    Unsigned,
    U8,
    I32,
    U32,
    I64,
    U64,
    /// `n` stands for `n / 4`.
    Float,
    /// Likewise.
    F64,
    /// `n` stands for [`symbol(n)`](symbol).
    Symbol,
    /// A user's own Rust type, `Label(n)`.
    Label,
    /// A declared type, and that of its plain fields. `n` stands for what [`pack`](super::pack) gave it to.
    Record(Family, &'static Type),
}

/// `heads :- body.`
#[derive(Clone, Debug)]
pub struct Rule {
    /// One or more.
    pub heads: Vec<Atom>,
    /// Each literal needs only variables that those before it bind.
    pub body: Vec<Literal>,
    /// Variable `n` is written `vn`. No two scopes share a name.
    pub variables: Vec<Type>,
    /// Whether declaring its head `eqrel` says the same.
    pub is_implied: bool,
}

/// A relation and its arguments.
#[derive(Clone, Debug)]
pub struct Atom(pub RelationId, pub Vec<Term>);

/// An argument or an operand.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub enum Term {
    Variable(Variable),
    Constant(Type, Value),
    Wildcard,
    Apply(Type, Box<Term>, Operator, Box<Term>),
    /// `@flag(v)`, a label with one of eight bits set.
    Flag(Variable),
    /// In a body, its fields may be wildcards and variables that it binds.
    Record(Type, Constructor, Vec<Term>),
}

/// One conjunct of a body.
#[derive(Clone, Debug)]
pub enum Literal {
    /// `r(…)`
    Atom(Atom),
    /// `!r(…)`
    Negated(Atom),
    /// `a < b`
    Compare(Term, Comparison, Term),
    /// `if { a < b }`
    If(Variable, Comparison, Variable),
    /// `v = term`, which compares, or takes a record apart, if `v` is bound.
    Equate(Variable, Term),
    /// `for v in { [a, b] }`, which compares if `v` is bound.
    For(Variable, [Variable; 2]),
    /// `(a ; b)`, where every branch binds the same variables.
    Any(Vec<Vec<Literal>>),
    /// `v = fold : { body }`
    Aggregate(Variable, Fold, Vec<Literal>),
    /// Literals that keep their order in every form, since the last could fail before the others.
    InOrder(Vec<Literal>),
}

/// What an aggregate computes.
#[derive(Clone, Debug)]
pub enum Fold {
    /// `count`
    Count,
    /// `sum term`
    Sum(Type, Term),
    /// `min term` or `max term`, and the witnesses that it exports.
    Best(Extreme, Term, Vec<Variable>),
    /// `mean` of a small `number`, times [`MEAN_SCALE`] and truncated to a `number` again.
    Mean(Term),
    /// `@median term`, a fold of the user's own that takes the upper of two middle values.
    Median(Term),
}

/// A power of two, so that scaling a float is exact.
pub const MEAN_SCALE: f32 = 64.0;

/// An end of an order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Extreme {
    Min,
    Max,
}

/// An operator on two integers of one type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    Min,
    Max,
}

/// A comparison of two values of one type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Relation {
    /// Whether it is a field of the struct.
    pub fn is_public(&self) -> bool {
        self.input || self.output
    }

    /// Whether any column is a record.
    pub fn has_records(&self) -> bool {
        self.columns.iter().any(|ty| ty.is_record())
    }
}

impl Policy {
    /// The columns in which a row differs from one that it replaces.
    pub fn replaced_columns(self) -> Vec<usize> {
        match self {
            Self::Set | Self::Equivalence | Self::Choice(_) => Vec::new(),
            Self::Merge(column, _) | Self::Subsume(column, _) | Self::Join(column) => vec![column],
            Self::Ties { cost, second, .. } => vec![cost, second],
        }
    }

    /// The columns of each domain of a `choice-domain`.
    pub fn domains(self) -> Vec<Vec<usize>> {
        let columns = |bits: u8| (0..u8::BITS as usize).filter(|at| bits >> at & 1 == 1).collect();
        match self {
            Self::Choice(domains) => {
                domains.into_iter().filter(|&bits| bits != 0).map(columns).collect()
            }
            _ => Vec::new(),
        }
    }
}

impl Term {
    /// The constant of a type that is congruent to `value`, or the record that has no fields.
    pub fn constant(ty: Type, value: i128) -> Self {
        match ty {
            Type::Record(family, field) => {
                Self::Record(ty, family.constructors(field)[0].0, Vec::new())
            }
            _ => Self::Constant(ty, ty.wrap(value)),
        }
    }
}

impl Type {
    /// Whether it has arithmetic.
    pub fn is_integer(self) -> bool {
        !matches!(self, Self::Float | Self::F64 | Self::Symbol | Self::Label | Self::Record(..))
    }

    /// Whether it is a record, whose values have no order that the oracle knows.
    pub fn is_record(self) -> bool {
        matches!(self, Self::Record(..))
    }

    /// Itself, if a record's field may have this type.
    pub fn as_field(self) -> Option<&'static Self> {
        [Self::Number, Self::Unsigned, Self::Float, Self::Symbol].iter().find(|&&ty| ty == self)
    }

    /// Whether its arithmetic wraps. That of the other integers must not overflow.
    pub fn wraps(self) -> bool {
        matches!(self, Self::Number | Self::Unsigned)
    }

    /// A value of it, as a fact file has it.
    pub fn text(self, value: Value) -> String {
        match self {
            Self::Symbol => symbol(value),
            Self::Float | Self::F64 => (value as f64 / 4.0).to_string(),
            _ => value.to_string(),
        }
    }

    /// The value of this type that is congruent to `value`.
    pub fn wrap(self, value: i128) -> Value {
        match self {
            Self::Number | Self::I32 => (value as i32).into(),
            Self::Unsigned | Self::U32 | Self::Symbol => (value as u32).into(),
            Self::U8 => (value as u8).into(),
            Self::I64 | Self::Label | Self::Record(..) => value as i64,
            Self::U64 => value as i64 & i64::MAX,
            Self::Float | Self::F64 => (value as i16).into(),
        }
    }
}

/// The text that a value of [`Type::Symbol`] stands for.
pub fn symbol(value: Value) -> String {
    format!("{value:010}")
}
