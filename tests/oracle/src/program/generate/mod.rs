//! A random program for each seed, built a stratum at a time.
//!
//! Every program is safe and stratified, ends on every input, and can neither overflow nor divide
//! by zero, so it has exactly one right result, once its `choice-domain`s have chosen.

mod aggregate;
mod body;
mod dropping;
mod inline;
mod links;
mod points_to;
mod policy;
mod records;
mod recursion;
mod term;

use fastrand::Rng;

use super::*;
use body::Body;

/// The seeds below this one have short rules over plain values. Those from it on are *wide*: they
/// add long bodies, records, ranges, computed keys, `choice-domain`, ties and `inline`.
pub const FIRST_WIDE_SEED: u64 = 200;
/// The most columns of a public relation.
const WIDEST: usize = 8;

/// The program of a seed.
pub fn generate(seed: u64) -> Program {
    let mut generator = Generator { dice: Dice(Rng::with_seed(seed)), program: Program::default() };
    let is_wide = seed >= FIRST_WIDE_SEED;
    generator.inputs(is_wide);
    if is_wide {
        generator.wide_strata();
    } else {
        for _ in 0..generator.dice.pick(&[2, 2, 3]) {
            generator.stratum();
        }
    }
    let last = generator.program.relations.len() - 1;
    if generator.dice.chance(12) && generator.program.relations[last].policy.domains().is_empty() {
        generator.selection();
    }
    let last = generator.program.relations.len() - 1;
    generator.program.relations[last].output = true;
    if is_wide {
        generator.show_unread();
    }
    generator.hide_records();
    generator.query();
    if is_wide {
        generator.mark_inline();
    }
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
    fn inputs(&mut self, is_wide: bool) {
        use Type::*;
        let common = [Number, Number, Number, Unsigned, U32, U32, Symbol, I64];
        let all = [Number, Unsigned, U8, I32, U32, I64, U64, Float, Symbol, Label];
        let numeric = [U8, I32, U32, I64, U64, Float, F64];
        let unusual = self.dice.chance(if is_wide { 30 } else { 20 });
        let main = self.dice.pick(match (unusual, is_wide) {
            (true, true) => &numeric[..],
            (true, false) => &all,
            (false, _) => &common,
        });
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

    fn main_type(&self) -> Type {
        self.program.relations[0].columns[0]
    }

    /// One or two strata of the wide kinds, and perhaps others before and after them.
    fn wide_strata(&mut self) {
        if self.dice.chance(30) {
            self.stratum();
        }
        let is_analysis = self.dice.chance(30);
        for _ in 0..self.dice.pick(&[1, 1, 2]) - usize::from(is_analysis) {
            let rules = match self.dice.below(100) {
                0..22 => self.ranges(),
                22..40 => self.keys(),
                40..60 => self.records(),
                60..73 => self.choice(),
                73..85 => self.ties(),
                _ => self.helper(),
            };
            self.program.strata.push(rules);
        }
        if is_analysis {
            let rules = self.points_to();
            let points = rules[0].heads[0].0;
            self.program.strata.push(rules);
            if self.dice.chance(50) {
                let rules = self.client(points);
                self.program.strata.push(rules);
            }
        }
        if self.dice.chance(if is_analysis { 10 } else { 40 }) {
            self.stratum();
        }
    }

    /// Makes an output of each relation that no other stratum reads, lest its rules be dropped.
    fn show_unread(&mut self) {
        let Program { relations, strata } = &mut self.program;
        for (number, stratum) in strata.iter().enumerate() {
            let later = || strata[number + 1..].iter().flatten();
            for &Atom(id, _) in stratum.iter().flat_map(|rule| &rule.heads) {
                relations[id].output |= !later().any(|rule| rule.reads(id));
            }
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
