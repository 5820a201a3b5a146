//! Reading a pattern: choices, sequences, repetitions and groups.

mod letters;

use crate::class::Class;
use crate::syntax::{Anchor, Node, Repetition, Tree};

/// Groups and repetitions may nest this deep, which bounds the recursion of every stage.
const DEEPEST: usize = 100;

type Parsed<T> = Result<T, String>;

pub(crate) fn parse(text: &str) -> Parsed<Tree> {
    let mut parser = Parser { rest: text, ..Parser::default() };
    let root = parser.choice()?;
    match parser.rest {
        "" => Ok(Tree { root, captures: if parser.has_references { parser.groups } else { 0 } }),
        _ => Err("a `)` closes no group; for the character, write `[)]`".into()),
    }
}

#[derive(Default)]
struct Parser<'t> {
    rest: &'t str,
    flags: Flags,
    depth: usize,
    /// How many capturing groups have begun, and those of them that have not ended.
    groups: usize,
    open_groups: Vec<usize>,
    has_references: bool,
}

/// What `(?imsxUR)` sets, to the end of the group around it.
#[derive(Clone, Copy, Default)]
struct Flags {
    ignores_case: bool,
    is_multiline: bool,
    dot_takes_all: bool,
    ignores_space: bool,
    swaps_greed: bool,
    crlf: bool,
}

impl<'t> Parser<'t> {
    fn next(&mut self) -> Option<char> {
        let mut letters = self.rest.chars();
        letters.next().inspect(|_| self.rest = letters.as_str())
    }

    fn take(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).inspect(|rest| self.rest = rest).is_some()
    }

    /// The text before `closer`, which is taken too.
    fn take_until(&mut self, closer: &str) -> Option<&'t str> {
        let (inside, rest) = self.rest.split_once(closer)?;
        self.rest = rest;
        Some(inside)
    }

    fn skip_space(&mut self) {
        while self.flags.ignores_space {
            self.rest = self.rest.trim_start();
            if !self.take("#") {
                return;
            }
            self.rest = self.rest.split_once('\n').map_or("", |(_, rest)| rest);
        }
    }

    fn choice(&mut self) -> Parsed<Node> {
        let mut branches = vec![self.sequence()?];
        while self.take("|") {
            branches.push(self.sequence()?);
        }
        Ok(Node::Choice(branches))
    }

    fn sequence(&mut self) -> Parsed<Node> {
        let mut nodes = Vec::new();
        self.skip_space();
        while !self.rest.starts_with(['|', ')'])
            && let Some(first) = self.next()
        {
            if let Some(atom) = self.atom(first)? {
                nodes.push(self.repeated(atom)?);
            }
            self.skip_space();
        }
        Ok(Node::Sequence(nodes))
    }

    /// `None` for a group that only sets flags.
    fn atom(&mut self, first: char) -> Parsed<Option<Node>> {
        let Flags { is_multiline, crlf, .. } = self.flags;
        Ok(Some(match first {
            '(' => return self.group(),
            '[' => Node::Class(self.bracket()?.into()),
            '\\' => self.escape()?,
            '^' if is_multiline => Node::Anchor(Anchor::LineStart { crlf }),
            '$' if is_multiline => Node::Anchor(Anchor::LineEnd { crlf }),
            '^' => Node::Anchor(Anchor::TextStart),
            '$' => Node::Anchor(Anchor::TextEnd),
            '.' => {
                let mut excluded = Class::default();
                if !self.flags.dot_takes_all {
                    excluded.add(Class::range('\n', '\n'));
                    excluded.add(Class::range('\r', '\r'));
                }
                Node::Class(excluded.complement().into())
            }
            '*' | '+' | '?' | '{' => {
                return Err(format!(
                    "`{first}` has nothing to repeat; for the character, write `[{first}]`"
                ));
            }
            _ => self.letter(first),
        }))
    }

    /// The atom with all the repetitions that follow it.
    fn repeated(&mut self, mut node: Node) -> Parsed<Node> {
        while let Some((least, most)) = self.bounds()? {
            if height(&node) >= DEEPEST {
                return Err(too_deep());
            }
            let is_greedy = self.take("?") == self.flags.swaps_greed;
            node = Node::Repeat(node.into(), Repetition { least, most, is_greedy });
        }
        Ok(node)
    }

    fn bounds(&mut self) -> Parsed<Option<(usize, Option<usize>)>> {
        self.skip_space();
        let signs = [("*", (0, None)), ("+", (1, None)), ("?", (0, Some(1)))];
        if let Some((_, bounds)) = signs.into_iter().find(|(sign, _)| self.take(sign)) {
            return Ok(Some(bounds));
        }
        if !self.take("{") {
            return Ok(None);
        }
        let count = |text: &str| text.trim().parse().ok().filter(|_| !text.contains('+'));
        let bounds = self.take_until("}").and_then(|inside| match inside.split_once(',') {
            None => Some((count(inside)?, count(inside))),
            Some((least, most)) if most.trim().is_empty() => Some((count(least)?, None)),
            Some((least, most)) => Some((count(least)?, Some(count(most)?))),
        });
        match bounds {
            Some((least, Some(most))) if least > most => {
                Err(format!("the counts in `{{{least},{most}}}` are out of order"))
            }
            Some(bounds) => Ok(Some(bounds)),
            None => {
                Err("a `{` starts no count such as `{2,5}`; for the character, write `[{]`".into())
            }
        }
    }

    /// What follows a `(`.
    fn group(&mut self) -> Parsed<Option<Node>> {
        let outer = self.flags;
        self.skip_space();
        let node = if self.take("?<=") || self.take("?<!") {
            return Err("there is no look-behind, as there is none in Soufflé".into());
        } else if let Some(sign) = ["?=", "?!"].into_iter().find(|sign| self.take(sign)) {
            Node::Ahead { node: self.inside()?.into(), must_match: sign == "?=" }
        } else if self.take("?<") || self.take("?P<") {
            self.take_until(">").ok_or("a group's name has no `>`")?;
            self.capture()?
        } else if !self.take("?") {
            self.capture()?
        } else if self.set_flags()? == ':' {
            self.inside()?
        } else {
            return Ok(None);
        };
        self.flags = outer;
        Ok(Some(node))
    }

    fn capture(&mut self) -> Parsed<Node> {
        let number = self.groups;
        self.groups += 1;
        self.open_groups.push(number);
        let node = self.inside()?;
        self.open_groups.pop();
        Ok(Node::Group(number, node.into()))
    }

    fn inside(&mut self) -> Parsed<Node> {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(too_deep());
        }
        let node = self.choice()?;
        self.depth -= 1;
        if self.take(")") { Ok(node) } else { Err(UNCLOSED.into()) }
    }

    /// Returns the `:` or `)` that ends the flags.
    fn set_flags(&mut self) -> Parsed<char> {
        let mut is_on = true;
        loop {
            match self.next().ok_or(UNCLOSED)? {
                end @ (':' | ')') => return Ok(end),
                '-' => is_on = false,
                'i' => self.flags.ignores_case = is_on,
                'm' => self.flags.is_multiline = is_on,
                's' => self.flags.dot_takes_all = is_on,
                'x' => self.flags.ignores_space = is_on,
                'U' => self.flags.swaps_greed = is_on,
                'R' => self.flags.crlf = is_on,
                // A pattern always matches characters, and never bytes.
                'u' => {}
                other => return Err(format!("`{other}` after `(?` is no flag")),
            }
        }
    }
}

const UNCLOSED: &str = "a `(` is not closed; for the character, write `[(]`";

fn too_deep() -> String {
    format!("it nests more than {DEEPEST} deep")
}

/// How deep repetitions nest in a node.
fn height(node: &Node) -> usize {
    match node {
        Node::Sequence(nodes) | Node::Choice(nodes) => nodes.iter().map(height).max().unwrap_or(0),
        Node::Repeat(node, _) => 1 + height(node),
        Node::Group(_, node) | Node::Ahead { node, .. } => height(node),
        _ => 0,
    }
}
