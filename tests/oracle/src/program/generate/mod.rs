//! A random program for each seed, built a stratum at a time.
//!
//! Every program is safe and stratified, ends on every input, and can neither overflow nor divide
//! by zero, so it has exactly one right result.

mod aggregate;
mod body;
mod policy;
mod recursion;
mod term;

use fastrand::Rng;

use super::*;
use body::Body;

/// The program of a seed.
pub fn generate(seed: u64) -> Program {
    let mut generator = Generator { dice: Dice(Rng::with_seed(seed)), program: Program::default() };
    generator.inputs();
    for _ in 0..generator.dice.pick(&[2, 2, 3]) {
        generator.stratum();
    }
    if generator.dice.chance(12) {
        generator.selection();
    }
    let last = generator.program.relations.len() - 1;
    generator.program.relations[last].output = true;
    generator.query();
    generator.program
}

struct Dice(Rng);

impl Dice {
    fn chance(&mut self, percent: u8) -> bool {
        self.below(100) < percent.into()
    }

    /// Draws 32 bits, so that a seed means the same on every platform.
    fn below(&mut self, bound: usize) -> usize {
        self.0.u32(..bound as u32) as usize
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    fn try_pick<T: Copy>(&mut self, items: &[T]) -> Option<T> {
        (!items.is_empty()).then(|| self.pick(items))
    }
}

struct Generator {
    dice: Dice,
    program: Program,
}

impl Generator {
    /// Most columns share one type, so that most atoms can join.
    fn inputs(&mut self) {
        use Type::*;
        let common = [Number, Number, Number, Unsigned, U32, U32, Symbol, I64];
        let all = [Number, Unsigned, U8, I32, U32, I64, U64, Float, Symbol, Label];
        let unusual = self.dice.chance(20);
        let main = self.dice.pick(if unusual { &all } else { &common });
        let other = self.dice.pick(&all);
        let arities =
            [2, self.dice.pick(&[1, 2, 2, 3, 3]), self.dice.pick(&[0, 1, 1, 2, 3, 4, 4, 5])];
        for arity in arities {
            let columns = (0..arity).map(|column| {
                let differs = column >= 2 && self.dice.chance(35);
                if differs { other } else { main }
            });
            self.program.relations.push(Relation {
                columns: columns.collect(),
                input: true,
                ..Relation::default()
            });
        }
    }

    fn stratum(&mut self) {
        let rules = match self.dice.below(100) {
            0..22 => self.plain(),
            22..31 => vec![self.define(|body| body.cycle(&[]))],
            31..44 => vec![self.define(|body| body.summary())],
            44..61 => self.linear(),
            61..73 => self.non_linear(),
            73..83 => self.mutual(),
            83..94 => self.merged(),
            94..97 => self.lattice(),
            _ => self.equivalence(),
        };
        self.program.strata.push(rules);
    }

    /// Rules without recursion for a new relation, and sometimes a second head.
    fn plain(&mut self) -> Vec<Rule> {
        let id = self.program.relations.len();
        let mut rules = vec![self.define(|body| body.conjunction(&[]))];
        if self.dice.chance(25) {
            let mut mirrored = self.program.relations[id].clone();
            mirrored.columns.reverse();
            self.program.relations.push(mirrored);
            let arguments = rules[0].heads[0].1.iter().rev().cloned().collect();
            rules[0].heads.push(Atom(id + 1, arguments));
        }
        if self.dice.chance(40) {
            let mut body = self.body(id);
            if body.dice.chance(70) {
                body.conjunction(&[]);
            }
            rules.push(body.derive(id));
        }
        rules
    }

    /// Makes the last relation private and reads it only with a constant, which can then be pushed
    /// into its rules.
    fn selection(&mut self) {
        let id = self.program.relations.len() - 1;
        let relation = &mut self.program.relations[id];
        (relation.input, relation.output) = (false, false);
        let rule = self.define_with(id, 2, |body| body.selection(id));
        self.program.strata.push(vec![rule]);
    }

    /// An empty body that may read the relations before `earlier`.
    fn body(&mut self, earlier: RelationId) -> Body<'_> {
        Body::new(&mut self.dice, &self.program.relations, earlier)
    }

    /// The first rule of a new relation, which takes its columns from the body's variables.
    fn define(&mut self, fill: impl FnOnce(&mut Body)) -> Rule {
        let arity = self.dice.pick(&[0, 1, 1, 2, 2, 2, 2, 2, 3, 3, 3, 4, 5]);
        self.define_with(self.program.relations.len(), arity, fill)
    }

    fn define_with(
        &mut self,
        earlier: RelationId,
        arity: usize,
        fill: impl FnOnce(&mut Body),
    ) -> Rule {
        let id = self.program.relations.len();
        let mut body = self.body(earlier);
        fill(&mut body);
        let (rule, columns) = body.define(id, arity);
        self.program.relations.push(Relation {
            columns,
            input: self.dice.chance(15),
            output: self.dice.chance(65),
            ..Relation::default()
        });
        rule
    }

    fn query(&mut self) {
        let id = self.program.relations.len();
        let mut body = self.body(id);
        let relation = body.dice.pick(&[id - 1, id - 1, id - 2]);
        body.atom(relation);
        if body.dice.chance(25) {
            body.earlier_atom();
        }
        if body.dice.chance(25) {
            body.filter();
        }
        let (rule, columns) = body.ask(id);
        self.program.relations.push(Relation {
            query: Some(self.dice.pick(&[0, 1, 1, 1, 1, 2]).min(columns.len())),
            columns,
            ..Relation::default()
        });
        self.program.strata.push(vec![rule]);
    }
}
