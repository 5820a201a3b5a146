//! From a tree to instructions for a backtracking search.

use std::rc::Rc;

use crate::class::Class;
use crate::syntax::{Anchor, Node, Reference, Repetition, Tree};

/// A counted repetition is written out, so a short pattern can ask for any number of instructions.
/// This many take about 20 MB.
const LARGEST: usize = 500_000;

#[derive(Debug)]
pub(crate) struct Code {
    pub(crate) main: Block,
    /// Each holds a position: two for each captured group, then one for each loop that can be empty.
    pub(crate) registers: usize,
    /// Whether what matches from a position on depends on what was captured before it.
    pub(crate) has_references: bool,
    pub(crate) size: usize,
}

/// The whole pattern, or a look-ahead. It matches when a search passes its last instruction.
#[derive(Debug, Default)]
pub(crate) struct Block {
    pub(crate) instructions: Vec<Instruction>,
    pub(crate) forks: usize,
}

#[derive(Debug)]
pub(crate) enum Instruction {
    Letter(char),
    Class(Rc<Class>),
    Anchor(Anchor),
    Jump(usize),
    /// Goes on at `first` and, if that fails, at `second`. `number` counts the forks of its block.
    Fork {
        number: usize,
        first: usize,
        second: usize,
    },
    /// Notes the position in this register.
    Save(usize),
    /// Goes on at `exit` if the position is still the one noted: a loop ends after an empty pass.
    LeaveIfStuck {
        register: usize,
        exit: usize,
    },
    Reference(Reference),
    Ahead {
        block: Block,
        must_match: bool,
    },
}

pub(crate) fn compile(tree: &Tree) -> Result<Code, String> {
    let (captures, block) = (tree.captures, Block::default());
    let mut compiler = Compiler { block, captures, registers: 2 * captures, size: 0 };
    compiler.node(&tree.root)?;
    compiler.push(Instruction::Anchor(Anchor::TextEnd));
    let Compiler { block: main, registers, size, .. } = compiler;
    Ok(Code { main, registers, has_references: captures > 0, size })
}

struct Compiler {
    block: Block,
    captures: usize,
    registers: usize,
    /// The nodes written so far, each of which takes a few instructions at most.
    size: usize,
}

impl Compiler {
    fn here(&self) -> usize {
        self.block.instructions.len()
    }

    fn push(&mut self, instruction: Instruction) {
        self.block.instructions.push(instruction);
    }

    /// Keeps the place of an instruction whose target is not yet known.
    fn reserve(&mut self) -> usize {
        self.push(Instruction::Jump(usize::MAX));
        self.here() - 1
    }

    /// Fills a reserved place with a fork between the instruction after it and the next to be written.
    fn fork(&mut self, place: usize, prefers_entering: bool) {
        let (enter, skip, number) = (place + 1, self.here(), self.block.forks);
        let (first, second) = if prefers_entering { (enter, skip) } else { (skip, enter) };
        self.block.instructions[place] = Instruction::Fork { number, first, second };
        self.block.forks += 1;
    }

    fn node(&mut self, node: &Node) -> Result<(), String> {
        self.size += 1;
        if self.size > LARGEST {
            return Err("it is too large once its repetitions are written out".into());
        }
        match node {
            Node::Letter(letter) => self.push(Instruction::Letter(*letter)),
            Node::Class(class) => self.push(Instruction::Class(class.clone())),
            Node::Anchor(anchor) => self.push(Instruction::Anchor(*anchor)),
            Node::Reference(reference) => self.push(Instruction::Reference(*reference)),
            Node::Sequence(nodes) => nodes.iter().try_for_each(|node| self.node(node))?,
            Node::Choice(branches) => self.choice(branches)?,
            Node::Repeat(node, repetition) => self.repeat(node, *repetition)?,
            Node::Group(_, node) if self.captures == 0 => self.node(node)?,
            Node::Group(number, node) => {
                self.push(Instruction::Save(2 * number));
                self.node(node)?;
                self.push(Instruction::Save(2 * number + 1));
            }
            Node::Ahead { node, must_match } => {
                let outer = std::mem::take(&mut self.block);
                self.node(node)?;
                let block = std::mem::replace(&mut self.block, outer);
                self.push(Instruction::Ahead { block, must_match: *must_match });
            }
        }
        Ok(())
    }

    fn choice(&mut self, branches: &[Node]) -> Result<(), String> {
        let Some((last, others)) = branches.split_last() else {
            return Ok(());
        };
        let mut exits = Vec::new();
        for branch in others {
            let fork = self.reserve();
            self.node(branch)?;
            exits.push(self.reserve());
            self.fork(fork, true);
        }
        self.node(last)?;
        for exit in exits {
            self.block.instructions[exit] = Instruction::Jump(self.here());
        }
        Ok(())
    }

    fn repeat(&mut self, node: &Node, repetition: Repetition) -> Result<(), String> {
        let Repetition { least, most, is_greedy } = repetition;
        (0..least).try_for_each(|_| self.node(node))?;
        let Some(most) = most else {
            return self.repeat_freely(node, is_greedy);
        };
        let mut forks = Vec::new();
        for _ in least..most {
            forks.push(self.reserve());
            self.node(node)?;
        }
        forks.into_iter().for_each(|fork| self.fork(fork, is_greedy));
        Ok(())
    }

    fn repeat_freely(&mut self, node: &Node, is_greedy: bool) -> Result<(), String> {
        let fork = self.reserve();
        if node.can_be_empty() {
            let register = self.registers;
            self.registers += 1;
            self.push(Instruction::Save(register));
            self.node(node)?;
            self.push(Instruction::LeaveIfStuck { register, exit: self.here() + 2 });
        } else {
            self.node(node)?;
        }
        self.push(Instruction::Jump(fork));
        self.fork(fork, is_greedy);
        Ok(())
    }
}
