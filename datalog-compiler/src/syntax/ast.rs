//! The syntax tree. Lowering rewrites it in place, into ever fewer of its forms.

use std::rc::Rc;

use proc_macro2::{Ident, TokenStream};

use super::rust_scope::RustScope;
use crate::diagnostic::Place;
use crate::program::{Combine, Comparison, Constant, Fold, Operator, Type};

/// An identifier, or several joined by dots.
#[derive(Clone)]
pub struct Name {
    pub text: Rc<str>,
    pub place: Place,
}

/// The contents of a program or of a component, by kind.
#[derive(Clone, Default)]
pub struct Items {
    pub types: Vec<TypeDeclaration>,
    pub functors: Vec<Functor>,
    pub lattices: Vec<Lattice>,
    pub relations: Vec<Declaration>,
    pub directives: Vec<Directive>,
    pub rules: Vec<Rule>,
    pub components: Vec<Component>,
    pub instances: Vec<Instance>,
    pub overrides: Vec<Name>,
    pub pragmas: Vec<(Name, String)>,
    pub rust_scope: RustScope,
}

/// A type where it is used.
#[derive(Clone)]
pub enum TypeName {
    /// A built-in or declared type, or else a Rust type in scope.
    Named(Name),
    /// What can only be Rust, such as `Vec<u8>`.
    Rust(Rc<syn::Type>, Name),
}

/// `name: type`, in a relation, a record or a functor.
#[derive(Clone)]
pub struct Column {
    pub name: Name,
    /// Inferred from the rules when absent.
    pub ty: Option<TypeName>,
    /// Whether `<>` follows the type.
    pub is_lattice: bool,
}

/// `.type name …`
#[derive(Clone)]
pub struct TypeDeclaration {
    pub name: Name,
    pub definition: Definition,
}

/// What a `.type` is defined as.
#[derive(Clone)]
pub enum Definition {
    Subtype(TypeName),
    /// An alias is a union of one.
    Union(Vec<TypeName>),
    Record(Vec<Column>),
    Branches(Vec<(Name, Vec<Column>)>),
}

/// `.functor name(parameters): result`
#[derive(Clone)]
pub struct Functor {
    pub name: Name,
    /// Each with its name, which may be empty.
    pub parameters: Vec<(Rc<str>, TypeName)>,
    pub result: TypeName,
}

/// `.lattice name<> { Bottom -> term, Lub -> @f(_, _), Glb -> @g(_, _) }`
#[derive(Clone)]
pub struct Lattice {
    pub name: Name,
    pub bottom: Term,
    /// The name and the path of each functor.
    pub lub: (Name, TokenStream),
    pub glb: (Name, TokenStream),
}

/// A `.decl`, or the relation that holds a query's answers.
#[derive(Clone)]
pub struct Declaration {
    pub name: Name,
    pub columns: Vec<Column>,
    pub docs: Vec<syn::Attribute>,
    pub qualifiers: Vec<Name>,
    pub choices: Vec<Vec<Name>>,
    pub merge: Option<(Combine, Name)>,
    pub query: Option<Query>,
}

/// What makes a relation a query.
#[derive(Clone)]
pub struct Query {
    /// A goal has none.
    pub method: Option<Name>,
    pub bound: usize,
    pub text: Rc<str>,
}

/// `.input relation(options)` and its like.
#[derive(Clone)]
pub struct Directive {
    pub kind: DirectiveKind,
    pub relation: Name,
    pub options: Vec<(Name, String)>,
}

/// The keyword of a [`Directive`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DirectiveKind {
    Input,
    Output,
    PrintSize,
    LimitSize,
}

/// `.comp name<parameters> : bases { items }`
#[derive(Clone)]
pub struct Component {
    pub signature: ComponentType,
    pub bases: Vec<ComponentType>,
    pub items: Items,
}

/// `name<arguments>`
#[derive(Clone)]
pub struct ComponentType {
    pub name: Name,
    pub arguments: Vec<TypeName>,
}

/// `.init name = component`
#[derive(Clone)]
pub struct Instance {
    pub name: Name,
    pub component: ComponentType,
}

/// A fact or a rule. One with several heads is parsed as several rules.
#[derive(Clone)]
pub struct Rule {
    pub head: Atom,
    /// The right side of `head <= dominant :- body.`
    pub dominant: Option<Atom>,
    pub retracts: bool,
    /// Whether it was written without a body.
    pub is_fact: bool,
    /// Whether it is one of several alternatives of the rule as written.
    pub split: bool,
    /// Whether its body holds that of an `inline` relation.
    pub has_inlined: bool,
    pub body: Vec<Literal>,
    /// How many leading arguments of the head a query's caller supplies.
    pub given: usize,
    pub plans: Vec<Plan>,
    pub text: Rc<str>,
    /// The position of its first token, which tells the rules that were written as one.
    pub source: usize,
}

/// `version: (order)` in a `.plan`.
#[derive(Clone)]
pub struct Plan {
    pub version: usize,
    pub order: Vec<usize>,
    pub place: Place,
}

/// `relation(arguments)`
#[derive(Clone)]
pub struct Atom {
    pub relation: Name,
    pub arguments: Vec<Term>,
}

/// A part of a body.
#[derive(Clone)]
pub enum Literal {
    Atom(Atom),
    Negated(Atom),
    Compare(Term, Comparison, Term),
    Test(Term),
    Let(Code, Term),
    For(Code, Term),
    /// Alternatives, each a conjunction. Gone after `lower::disjunction`, like `Not`.
    Any(Vec<Vec<Literal>>),
    Not(Box<Literal>),
    /// `variable = term` for a record, range or aggregate: their only position after
    /// `lower::hoist`.
    Define(Term, Term),
    /// What is left of an inlined atom: it gives its arguments their types, and always holds.
    Typed(Atom),
}

/// An expression.
#[derive(Clone)]
pub struct Term {
    pub kind: TermKind,
    pub arguments: Vec<Term>,
    pub place: Place,
}

/// The forms of a [`Term`].
#[derive(Clone)]
pub enum TermKind {
    /// Passes make a name unique by appending `#` and a number.
    Variable(Rc<str>),
    Wildcard,
    /// With the type that its suffix gives it. An integer beyond `i128` has the type `u128`.
    Constant(Constant, Option<Type>),
    /// With the name or sign that it was written as.
    Apply(Operator, &'static str),
    /// `to_number` and its like.
    Convert(Type),
    Cast(TypeName),
    Range,
    /// `[…]`, or `$Branch(…)`.
    Record(Option<Name>),
    Call(Rc<str>, TokenStream),
    Path(TokenStream),
    Rust(Code),
    /// Its one argument, if any, is the folded term.
    Aggregate(Box<Aggregate>),
}

/// A Rust block or pattern.
#[derive(Clone)]
pub struct Code {
    pub tokens: TokenStream,
    /// The identifiers in it that may be variables of the rule, and which.
    pub names: Vec<(Ident, Name)>,
    /// Whether it has a closure, a `let`, a `for` or a `match`, and so perhaps names of its own.
    pub has_binders: bool,
}

/// `fold term : { body }`
#[derive(Clone)]
pub struct Aggregate {
    pub fold: Fold,
    pub body: Vec<Literal>,
    /// The variables bound outside, as `lower::scopes` finds them.
    pub group: Vec<Rc<str>>,
    /// Whether a pass introduced it, to test that nothing matches a negated atom.
    pub negation: bool,
}

/// A variable's name as the user wrote it; empty for one that a pass introduced.
pub fn written(variable: &str) -> &str {
    variable.split('#').next().unwrap_or_default()
}
