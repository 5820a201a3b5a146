//! Proofs as data.

use std::fmt;

use super::{Fact, Value};
use crate::schema::Derivation;

/// A derivation of least height.
///
/// Each fact has one node however often it is used, so a proof is no larger than the model. It is
/// displayed as an indented tree.
#[derive(Clone, Debug)]
pub struct Proof {
    /// The first is the root.
    pub(super) steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub(super) struct Step {
    pub(super) claim: Claim,
    pub(super) reason: Reason,
    pub(super) rule: Option<&'static Derivation>,
    pub(super) substitution: Vec<(&'static str, Value)>,
    pub(super) premises: Vec<usize>,
    pub(super) height: usize,
}

#[derive(Clone, Debug)]
pub(super) enum Claim {
    Fact(Fact),
    Literal(String),
}

/// Why a [`Node`] holds. All but the first are leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reason {
    /// A rule derives the fact from the node's premises.
    Rule,
    /// It is an input row, or a fact of the program.
    Given,
    /// A negated atom matches no row.
    Absent,
    /// A comparison, a pattern or Rust code holds.
    Constraint,
    /// An aggregate has this value.
    Aggregate,
    /// No one rule derives the fact from rows that still hold: it was joined from several values,
    /// follows from a row that was since replaced, is part of an `eqrel`, or has a counter's value.
    Accumulated,
}

/// One fact or literal of a [`Proof`]. It is displayed with its variables' values filled in.
#[derive(Clone, Copy)]
pub struct Node<'p> {
    proof: &'p Proof,
    id: usize,
}

impl Step {
    pub(super) fn leaf(claim: Claim, reason: Reason) -> Self {
        Self {
            claim,
            reason,
            rule: None,
            substitution: Vec::new(),
            premises: Vec::new(),
            height: 0,
        }
    }
}

impl Proof {
    /// The fact that it proves.
    pub fn root(&self) -> Node<'_> {
        Node { proof: self, id: 0 }
    }

    /// Every node once, in order of [`id`](Node::id).
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = Node<'_>> {
        (0..self.steps.len()).map(|id| Node { proof: self, id })
    }
}

impl<'p> Node<'p> {
    fn step(self) -> &'p Step {
        &self.proof.steps[self.id]
    }

    /// Its position in [`Proof::nodes`], by which a shared node can be recognised.
    pub fn id(self) -> usize {
        self.id
    }

    /// Why it holds.
    pub fn reason(self) -> Reason {
        self.step().reason
    }

    /// Its fact, unless it is a negation, a constraint or an aggregate.
    pub fn fact(self) -> Option<&'p Fact> {
        match &self.step().claim {
            Claim::Fact(fact) => Some(fact),
            Claim::Literal(_) => None,
        }
    }

    /// The rule that derives it, as written.
    pub fn rule(self) -> Option<&'p str> {
        Some(&self.step().rule?.text)
    }

    /// Where that rule was written, as `file:line:column`.
    pub fn location(self) -> Option<&'p str> {
        Some(&self.step().rule?.location)
    }

    /// The values of that rule's variables, but for those whose type only rustc knows.
    pub fn substitution(self) -> &'p [(&'p str, Value)] {
        &self.step().substitution
    }

    /// One for each literal of that rule's body, in written order. A computed argument adds its
    /// equation.
    pub fn premises(self) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator {
        self.step().premises.iter().map(move |&id| Self { id, ..self })
    }

    /// 0 for a leaf, and else one more than its highest premise.
    pub fn height(self) -> usize {
        self.step().height
    }
}

impl fmt::Display for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.step().claim {
            Claim::Fact(fact) => fact.fmt(f),
            Claim::Literal(text) => f.write_str(text),
        }
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.step().fmt(f)
    }
}
