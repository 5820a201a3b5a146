//! The compiler's front end, and on top of it the one thing that only the macro can take: Rust.

use std::collections::BTreeSet;

use datalog_compiler::program::{
    Combine, Fold, Literal, Origin, Policy, Program, Relation, Rule, TermKind, Type,
};
use datalog_compiler::{Checked, Disk, Message, Settings, Severity, Source};
use quote::ToTokens;

/// The code of a message about Rust in a program.
const NEEDS_RUST: &str = "needs_rust";

/// One use of Rust already decides how the program is run, so the rest are only counted.
const MOST_SHOWN: usize = 3;

/// A program that has been checked.
pub struct Loaded {
    /// Its errors or, if it has none, its warnings.
    pub messages: Vec<Message>,
    /// `None` if it has an error.
    pub program: Option<Program>,
    /// If it needs Rust, the signature of each `.functor`.
    pub signatures: Vec<String>,
}

/// Checks a program that is to be interpreted, so that Rust in it is an error.
pub fn load(sources: &[Source], settings: &Settings) -> Loaded {
    let checked = datalog_compiler::check(sources, settings, &Disk);
    let rust = rust_in(&checked, Severity::Error);
    match checked.program().filter(|_| !rust.is_empty()) {
        Some(program) => {
            let signatures = program.functors.iter().map(|functor| functor.signature(program));
            Loaded { messages: rust, program: None, signatures: signatures.collect() }
        }
        None => Loaded {
            messages: checked.messages(),
            program: checked.into_program(),
            signatures: Vec::new(),
        },
    }
}

/// The errors and warnings of a program that may be meant for the macro, so that Rust in it is only
/// a warning.
pub fn check(sources: &[Source], settings: &Settings) -> Vec<Message> {
    let checked = datalog_compiler::check(sources, settings, &Disk);
    [rust_in(&checked, Severity::Warning), checked.messages()].concat()
}

/// Whether an error is about Rust, or about a type name that could be Rust's in a crate.
pub fn may_need_rust(error: &Message) -> bool {
    error.code == NEEDS_RUST
        || error.help.as_ref().is_some_and(|help| help.contains("name a Rust type"))
}

/// A message for the first use of each Rust type, function and piece of code.
fn rust_in(checked: &Checked, severity: Severity) -> Vec<Message> {
    let Some(program) = checked.program() else { return Vec::new() };
    let mut uses: Vec<(Need, Option<&Origin>)> = Vec::new();
    for relation in &program.relations {
        uses.extend(needs_of_relation(relation).map(|need| (need, Some(&relation.origin))));
    }
    for rule in &program.rules {
        uses.extend(needs_of_rule(rule).into_iter().map(|need| (need, Some(&rule.origin))));
    }
    // A type may stand in nothing but a `.type` or a `.functor`.
    uses.extend((0..program.rust_types.len()).map(|position| (Need::Type(position), None)));

    let mut reported = BTreeSet::new();
    uses.retain(|(need, _)| reported.insert(need.describe(program)));
    let message = |(need, origin): (Need, Option<&Origin>)| Message {
        severity,
        code: NEEDS_RUST,
        message: need.describe(program),
        help: None,
        location: origin.and_then(|origin| checked.location(origin)),
        note: None,
    };
    let others = uses.len().saturating_sub(MOST_SHOWN);
    let mut messages: Vec<_> = uses.into_iter().take(MOST_SHOWN).map(message).collect();
    if let Some(last) = messages.last_mut().filter(|_| others > 0) {
        last.message += &format!(", and {others} more like it");
    }
    messages
}

/// Something that takes rustc.
enum Need {
    /// A position in the program's Rust types.
    Type(usize),
    Function(String),
    Code(String),
    /// `merge join`, on a column of this name that is no `bool`.
    Lattice(String),
    /// A `.lattice`, in the relation of this name.
    LeastUpperBound(String),
}

impl Need {
    fn describe(&self, program: &Program) -> String {
        match self {
            Self::Type(position) => {
                let name = compact(&program.rust_types[*position]);
                format!("the type `{name}` needs Rust")
            }
            Self::Function(path) => format!("`@{path}` needs a Rust function"),
            Self::Code(code) => format!("`{code}` is Rust code"),
            Self::LeastUpperBound(relation) => {
                format!("the lattice of `{relation}` needs Rust functions")
            }
            Self::Lattice(column) => format!("`merge join({column})` needs a Rust `Lattice`"),
        }
    }
}

/// A path or a type, without the spaces that tokens are printed with.
fn compact(tokens: &impl ToTokens) -> String {
    tokens.to_token_stream().to_string().replace(' ', "").replace(',', ", ")
}

fn rust_type(ty: Type) -> Option<Need> {
    match ty {
        Type::Rust(position) => Some(Need::Type(position)),
        _ => None,
    }
}

fn needs_of_relation(relation: &Relation) -> impl Iterator<Item = Need> {
    let joined = match relation.policy {
        Policy::Merge { column, combine: Combine::Join } => Some(&relation.columns[column]),
        _ => None,
    };
    let joined = joined.filter(|column| !matches!(column.ty, Type::Bool | Type::Rust(_)));
    let types = relation.columns.iter().filter_map(|column| rust_type(column.ty));
    let has_lub = matches!(relation.policy, Policy::Merge { combine: Combine::Functor(_), .. });
    let lub = has_lub.then(|| Need::LeastUpperBound(relation.name.clone()));
    types.chain(joined.map(|column| Need::Lattice(column.name.clone()))).chain(lub)
}

fn needs_of_rule(rule: &Rule) -> Vec<Need> {
    let mut needs: Vec<_> =
        rule.variables.iter().filter_map(|variable| rust_type(variable.ty)).collect();
    let mut visit = |literal: &Literal| {
        match literal {
            Literal::Let(pattern, _) => needs.push(Need::Code(format!("let {}", pattern.tokens))),
            Literal::For(pattern, _) => needs.push(Need::Code(format!("for {}", pattern.tokens))),
            Literal::Aggregate(aggregate) => {
                if let Fold::Function(path) = &aggregate.fold {
                    needs.push(Need::Function(compact(path)));
                }
            }
            _ => {}
        }
        if matches!(literal, Literal::Let(..) | Literal::For(..)) {
            return;
        }
        for term in literal.terms() {
            term.walk(&mut |term| {
                needs.extend(match &term.kind {
                    TermKind::Call(path, _) => Some(Need::Function(compact(path))),
                    TermKind::Path(path) => Some(Need::Code(compact(path))),
                    TermKind::Rust(code, _) => Some(Need::Code(code.to_string())),
                    _ => None,
                });
            });
        }
    };
    rule.body.iter().for_each(|literal| literal.walk(&mut visit));
    needs
}
