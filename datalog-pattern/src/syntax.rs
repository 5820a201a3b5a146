//! A pattern as a tree.

use std::rc::Rc;

use crate::class::Class;

pub(crate) struct Tree {
    pub(crate) root: Node,
    /// How many groups back-references need to know: all, or if there is no such reference none.
    pub(crate) captures: usize,
}

pub(crate) enum Node {
    Letter(char),
    Class(Rc<Class>),
    Anchor(Anchor),
    Sequence(Vec<Node>),
    Choice(Vec<Node>),
    Repeat(Box<Node>, Repetition),
    /// A group that captures, with its number from 0.
    Group(usize, Box<Node>),
    /// `\1`: the text that this group captured.
    Reference(Reference),
    /// `(?=…)` or `(?!…)`.
    Ahead {
        node: Box<Node>,
        must_match: bool,
    },
}

#[derive(Clone, Copy)]
pub(crate) struct Repetition {
    pub(crate) least: usize,
    pub(crate) most: Option<usize>,
    pub(crate) is_greedy: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Reference {
    pub(crate) group: usize,
    pub(crate) ignores_case: bool,
}

/// A condition on a position.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Anchor {
    TextStart,
    TextEnd,
    /// With `crlf`, a CR ends a line too.
    LineStart {
        crlf: bool,
    },
    LineEnd {
        crlf: bool,
    },
    /// The function is told whether the characters before and after are parts of words.
    Word(fn(bool, bool) -> bool),
}

impl Node {
    pub(crate) fn can_be_empty(&self) -> bool {
        match self {
            Self::Letter(_) | Self::Class(_) => false,
            Self::Anchor(_) | Self::Reference(_) | Self::Ahead { .. } => true,
            Self::Sequence(nodes) => nodes.iter().all(Self::can_be_empty),
            Self::Choice(nodes) => nodes.iter().any(Self::can_be_empty),
            Self::Repeat(node, repetition) => repetition.least == 0 || node.can_be_empty(),
            Self::Group(_, node) => node.can_be_empty(),
        }
    }
}

impl Anchor {
    pub(crate) fn holds(self, text: &[u8], at: usize) -> bool {
        let (before, after) = (text[..at].last().copied(), text.get(at).copied());
        let is_break = |byte: Option<u8>, crlf: bool| match byte {
            None | Some(b'\n') => true,
            Some(byte) => crlf && byte == b'\r',
        };
        let splits_crlf = (before, after) == (Some(b'\r'), Some(b'\n'));
        let is_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
        match self {
            Self::TextStart => before.is_none(),
            Self::TextEnd => after.is_none(),
            Self::LineStart { crlf } => is_break(before, crlf) && !(crlf && splits_crlf),
            Self::LineEnd { crlf } => is_break(after, crlf) && !(crlf && splits_crlf),
            Self::Word(test) => test(before.is_some_and(is_word), after.is_some_and(is_word)),
        }
    }
}
