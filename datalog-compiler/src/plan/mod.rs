//! Planning: from rules to the loops that evaluate them.
//!
//! # What a plan is
//!
//! A relation is stored as a map from a key to the set of one column, its *set column*. The runtime
//! moves a set of a thousand values for about the price of ten single rows, so a good plan is one
//! whose innermost loop is no loop at all: it hands a whole set to the head.
//!
//! A rule gets *variants*. Each scans some rows of one atom (the last round's, or those that a user
//! added, or all) and joins the rest of the body to them, one variable at a time. The atoms that have
//! a key by then each offer a set for that variable, and the loop runs over their intersection.
//!
//! # Three kinds of decision
//!
//! | Decided by | What | Where |
//! |---|---|---|
//! | the shape of a stratum | set columns, packing, helper relations | `optimize` |
//! | a cost model without data | the best few orders for each scanned atom | `join`, `cost`, `variants` |
//! | the data | which of those orders runs, round by round | the runtime's `engine::race` |
//!
//! Shape decides only what is safe on any data: a helper stores no more than some join had to
//! enumerate anyway. The cost model counts *steps*, with assumed sizes. It is good at telling a cross
//! product from a lookup and a loop from a kernel, and cannot know which of two keys is selective. So
//! the orders that it cannot rule out are all compiled, the written one or that of a `.plan` among
//! them, and the engine counts their real steps.
//!
//! # An example
//!
//! ```text
//! points(o, to) :- live(m), cast(from, to, wanted, m), points(o, from), type_of(o, t), fits(t, wanted).
//! ```
//!
//! Most rules of this stratum copy `o`, so that is the set column of `points`. `live` and `cast` do not
//! depend on `o`, and are joined first. The type test looks at each object, which it need do only once
//! for each wanted type:
//!
//! ```text
//! part#1(from, to, wanted) :- live(m), cast(from, to, wanted, m).
//! part#2(wanted, o)        :- part#1(from, _, wanted), points(o, from).
//! filter#1(wanted, o)      :- part#2(wanted, o), type_of(o, t), fits(t, wanted).
//! points(o, to)            :- part#1(from, to, wanted), points(o, from), filter#1(wanted, o).
//! ```
//!
//! For the new rows of `points` in the last rule, the model takes one key `from` with a set `S` of 4
//! objects, and 4 casts under that key. A step costs as often as it is reached, a kernel one more for
//! every 8 values, and finding the head's key 4 more. Here are two orders:
//!
//! ```text
//! for to, wanted in part#1[from]   1         for o in S                         1
//!   T = filter#1[wanted]           4           for to, wanted in part#1[from]   4
//!   U = S & T                      6             T = filter#1[wanted]          16
//!   derive points[to] U           21             if o in T                     16
//!                                                derive points[to] o           41
//! ```
//!
//! That is 32 steps against 78, so the left one leads. The larger the real sets, the wider its lead.
//! `tests/plans/cast.txt` has the whole plan, beside those of other typical rules.

mod catalog;
mod cost;
mod join;
mod numberings;
mod optimize;
mod planned;
mod prepare;
mod recursion;
mod step;
mod storage;
mod strata;
mod text;
mod variants;

pub use catalog::{Catalog, Index, IndexId, Pooled};
pub use planned::{Plan, PlannedRule, Schedule, Stratum};
pub use step::*;
pub use storage::{Packed, Purpose, Storage};

use crate::program::{Argument, Program};
pub use crate::rewrite::Field;
use crate::rewrite::Rewritten;
use join::Context;
use recursion::Recursion;
use variants::Turn;

/// Plans a rewritten program.
pub fn plan(Rewritten { mut program, fields, entries }: Rewritten) -> Plan {
    prepare::prepare(&mut program);
    let mut storage = optimize::optimize(&mut program, &entries);
    let recursion = Recursion::of(&program);
    prepare::name_stale_columns(&mut program, &recursion);
    for (storage, moving_column) in storage.iter_mut().zip(&recursion.moving_column) {
        storage.set_column = moving_column.or(storage.set_column);
    }
    let numberings = numberings::numberings(&program, &recursion, &storage);
    let mut catalog = Catalog::new(&program, &storage, numberings);

    let is_large = variants::is_large(&program);
    let context = Context { program: &program, recursion: &recursion, storage: &storage, is_large };
    let mut variants: Vec<Vec<Variant>> = program.rules.iter().map(|_| Vec::new()).collect();
    for turn in [Turn::Carrier, Turn::Delta, Turn::Start] {
        for (rule, variants) in program.rules.iter().zip(&mut variants) {
            variants.extend(variants::variants(context, &mut catalog, rule, turn));
        }
    }
    catalog.finish();

    let facts = facts(&program, &mut catalog);
    let strata = strata::strata(context, &entries, variants);
    Plan { program, fields, entries, storage, catalog, facts, strata }
}

/// See [`Plan::facts`].
fn facts(program: &Program, catalog: &mut Catalog) -> Vec<Vec<usize>> {
    let mut facts = vec![Vec::new(); program.relations.len()];
    for head in program.rules.iter().filter(|rule| rule.body.is_empty()).map(|rule| &rule.head) {
        for column in catalog.indexes[head.relation][0].columns.clone() {
            if let Argument::Constant(constant) = &head.arguments[column] {
                let ty = program.relations[head.relation].columns[column].ty;
                facts[head.relation].push(catalog.constant(ty, constant, (head.relation, column)));
            }
        }
    }
    facts
}
