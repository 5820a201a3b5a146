//! The functions that a schema names by number, which for the macro are generated code.

use std::cmp::Ordering;
use std::sync::Arc;

use datalog_compiler::emit::{Callees, Span};
use datalog_compiler::plan::Variant;
use datalog_compiler::program::{self, Policy, Program, RelationId, Rule, Type};
use datalog_runtime::Lattice;
use datalog_runtime::private::{Frame, Outcome, Rules, Scan, Scratch, Sink};

use super::codecs::{Codecs, Scalar, for_scalar};
use super::join::Join;
use super::term::Terms;

/// Gives the word that a merged column holds after seeing two words.
pub type Combine = Arc<dyn Fn(&Codecs, u32, u32) -> u32 + Send + Sync>;

/// Orders the values of two words.
type Order = fn(&Codecs, u32, u32) -> Ordering;

/// The closures of a program, and the codecs that they work with.
pub struct Closures {
    pub codecs: Arc<Codecs>,
    joins: Vec<Join>,
    combines: Vec<Combine>,
    orders: Vec<Order>,
}

/// Makes each closure when the schema first names it.
pub struct Linker<'a> {
    program: &'a Program,
    pub closures: Closures,
}

impl<'a> Linker<'a> {
    pub fn new(program: &'a Program, codecs: Arc<Codecs>) -> Self {
        let closures =
            Closures { codecs, joins: Vec::new(), combines: Vec::new(), orders: Vec::new() };
        Self { program, closures }
    }

    fn combination(&self, relation: RelationId) -> Option<Combine> {
        let relation = &self.program.relations[relation];
        let Policy::Merge { column, combine } = relation.policy else { return None };
        let loses = match combine {
            program::Combine::Min => Ordering::Greater,
            program::Combine::Max => Ordering::Less,
            program::Combine::Functor(_) => unreachable!("Rust code was refused"),
            // Any other lattice is a Rust type.
            program::Combine::Join => {
                return Some(Arc::new(|codecs, left, right| {
                    bool::decode(left, codecs).join(&bool::decode(right, codecs)).encode(codecs)
                }));
            }
        };
        for_scalar!(relation.columns[column].ty, T => Some(Arc::new(move |codecs, left, right| {
            if order::<T>(codecs, left, right) == loses { right } else { left }
        })))
    }
}

fn order<T: Scalar>(codecs: &Codecs, left: u32, right: u32) -> Ordering {
    T::decode(left, codecs).order(&T::decode(right, codecs))
}

/// Adds an item, and returns its position.
fn numbered<T>(items: &mut Vec<T>, item: T) -> usize {
    items.push(item);
    items.len() - 1
}

impl<'a> Callees<'a> for Linker<'a> {
    fn join(&mut self, rule: &'a Rule, variant: &'a Variant) -> usize {
        let terms = Terms {
            program: self.program,
            codecs: &self.closures.codecs,
            variables: &rule.variables,
            constants: variant.constants.len(),
        };
        let join = Join::new(terms, variant, self.combination(rule.head.relation));
        numbered(&mut self.closures.joins, join)
    }

    fn combine(&mut self, relation: RelationId) -> usize {
        let combine = self.combination(relation).expect("the relation has a merged column");
        numbered(&mut self.closures.combines, combine)
    }

    fn order(&mut self, relation: RelationId, column: usize, _: Span) -> usize {
        let ty: Type = self.program.relations[relation].columns[column].ty;
        numbered(&mut self.closures.orders, for_scalar!(ty, T => order::<T>))
    }
}

impl Rules for Closures {
    fn join(
        &self,
        number: usize,
        frame: &Frame,
        scan: &mut Scan,
        out: &mut Sink,
        scratch: &mut Scratch,
    ) -> Outcome {
        self.joins[number].run(&self.codecs, frame, scan, out, scratch)
    }

    fn combine(&self, number: usize, left: u32, right: u32) -> u32 {
        self.combines[number](&self.codecs, left, right)
    }

    fn order(&self, number: usize, left: u32, right: u32) -> Ordering {
        self.orders[number](&self.codecs, left, right)
    }
}
