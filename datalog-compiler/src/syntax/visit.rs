//! The one traversal of rules that all passes share.

use std::rc::Rc;

use super::ast::{Atom, Code, Literal, Rule, Term, TermKind};
use crate::diagnostic::Place;
use crate::program::Operator;

/// What a traversal meets.
pub enum Node<'a> {
    Atom(&'a mut Atom),
    Term(&'a mut Term),
    Pattern(&'a mut Code),
}

/// How a name occurs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// In a term or a pattern, where it is surely a variable.
    Variable,
    /// In a Rust block, where it is a variable only if the rule has one of that name.
    Mention,
}

/// A part of a rule.
pub trait Visit {
    /// Visits each node before those inside it, which are skipped if `visit` returns false.
    fn walk(&mut self, visit: &mut dyn FnMut(Node) -> bool);

    /// Visits every atom, those in aggregates too.
    fn atoms(&mut self, visit: &mut dyn FnMut(&mut Atom)) {
        self.walk(&mut |node| {
            if let Node::Atom(atom) = node {
                visit(atom);
            }
            true
        });
    }

    /// Visits every term, those in aggregates too.
    fn terms(&mut self, visit: &mut dyn FnMut(&mut Term)) {
        self.walk(&mut |node| {
            if let Node::Term(term) = node {
                visit(term);
            }
            true
        });
    }

    /// Whether it applies `operator` anywhere.
    fn applies(&mut self, operator: Operator) -> bool {
        let mut found = false;
        self.terms(&mut |term| {
            found |= matches!(term.kind, TermKind::Apply(applied, _) if applied == operator)
        });
        found
    }

    /// Visits each occurrence of a variable; those inside aggregates only if `deep`.
    fn variables(&mut self, deep: bool, visit: &mut dyn FnMut(&mut Rc<str>, Place, Role)) {
        self.walk(&mut |node| {
            let (code, role) = match node {
                Node::Atom(_) => return true,
                Node::Pattern(code) => (code, Role::Variable),
                Node::Term(term) => match &mut term.kind {
                    TermKind::Rust(code) => (code, Role::Mention),
                    TermKind::Variable(name) => {
                        visit(name, term.place, Role::Variable);
                        return false;
                    }
                    kind => return deep || !matches!(kind, TermKind::Aggregate(_)),
                },
            };
            for (_, name) in &mut code.names {
                visit(&mut name.text, name.place, role);
            }
            false
        });
    }

    /// The names that [`variables`](Self::variables) visits, repeats included.
    fn names(&mut self, deep: bool) -> Vec<Rc<str>> {
        let mut names = Vec::new();
        self.variables(deep, &mut |name, _, _| names.push(name.clone()));
        names
    }
}

impl<T: Visit> Visit for [T] {
    fn walk(&mut self, visit: &mut dyn FnMut(Node) -> bool) {
        for part in self {
            part.walk(visit);
        }
    }
}

impl Visit for Term {
    fn walk(&mut self, visit: &mut dyn FnMut(Node) -> bool) {
        if visit(Node::Term(self)) {
            self.arguments.walk(visit);
            if let TermKind::Aggregate(aggregate) = &mut self.kind {
                aggregate.body.walk(visit);
            }
        }
    }
}

impl Visit for Atom {
    fn walk(&mut self, visit: &mut dyn FnMut(Node) -> bool) {
        if visit(Node::Atom(self)) {
            self.arguments.walk(visit);
        }
    }
}

impl Visit for Literal {
    fn walk(&mut self, visit: &mut dyn FnMut(Node) -> bool) {
        match self {
            Self::Atom(atom) | Self::Negated(atom) | Self::Typed(atom) => atom.walk(visit),
            Self::Compare(left, _, right) | Self::Define(left, right) => {
                left.walk(visit);
                right.walk(visit);
            }
            Self::Test(term) => term.walk(visit),
            Self::Let(pattern, term) | Self::For(pattern, term) => {
                visit(Node::Pattern(pattern));
                term.walk(visit);
            }
            Self::Any(alternatives) => alternatives.iter_mut().for_each(|body| body.walk(visit)),
            Self::Not(inner) => inner.walk(visit),
        }
    }
}

impl Visit for Rule {
    fn walk(&mut self, visit: &mut dyn FnMut(Node) -> bool) {
        self.head.walk(visit);
        self.dominant.as_mut_slice().walk(visit);
        self.body.walk(visit);
    }
}

impl<T: Visit> Visit for &mut [T] {
    fn walk(&mut self, visit: &mut dyn FnMut(Node) -> bool) {
        (**self).walk(visit);
    }
}

impl<T: Visit> Visit for Vec<T> {
    fn walk(&mut self, visit: &mut dyn FnMut(Node) -> bool) {
        self.as_mut_slice().walk(visit);
    }
}
