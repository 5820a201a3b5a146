//! From the program as written to the program that is evaluated.
//!
//! Queries and proofs need nothing new of the planner: each becomes more rules, over private
//! relations that the runtime seeds and reads back. Every pass reads the rules as written, through
//! a `Survey`, and adds a `Draft`; relations keep their numbers.

mod best;
mod by_class;
mod choices;
mod constants;
mod dead;
mod demand;
mod draft;
mod goal;
mod inputs;
mod passing;
mod print;
mod proofs;
mod queries;
mod rectify;
mod survey;
mod views;

pub use inputs::Field;
pub use print::rule as print_rule;
pub use survey::reached;

use datalog_schema::{Pairing, Provable, Route};

use crate::program::{Program, RelationId};
use draft::Draft;
use survey::Survey;

/// A program whose every rule is safe on its own.
pub struct Rewritten {
    pub program: Program,
    /// The public relations.
    pub fields: Vec<Field>,
    pub entries: Entries,
}

/// What the runtime must know to use a rewritten program.
pub struct Entries {
    /// For each declared relation, whether it has more than facts and input rows.
    pub is_derived: Vec<bool>,
    /// For each query, the ways to answer it, best first.
    pub routes: Vec<Vec<Route>>,
    /// Under `explain`, the derived relations that a proof can mention, in order.
    pub provable: Vec<Provable>,
    /// The rules for a `choice-domain` whose candidates are not listed.
    pub pairings: Vec<Pairing>,
    /// The relations from this one on serve only proofs.
    pub first_for_proofs: RelationId,
    /// The dependency graph and the rule/goal graph as DOT, and the rewritten rules.
    pub views: [String; 3],
}

/// Rewrites a checked program.
pub fn rewrite(mut source: Program) -> Rewritten {
    let dependencies = views::dependency_graph(&source);
    let is_needed = dead::remove_void(&mut source);
    let fields = inputs::split(&mut source, &is_needed);
    let survey = Survey::of(&source, &fields);

    let mut program = source.clone();
    if !program.header.naive {
        constants::push_down(&survey, &mut program);
    }
    let (routes, goals) = queries::add(&survey, &mut program);
    let mut roots = survey.public.clone();
    roots.extend(routes.iter().flatten().map(|route| route.answers));
    let rules = views::rules(&program, &roots);

    best::merge_instead(&mut program);
    let pairings = choices::pair_lazily(&mut program);

    let first_for_proofs = program.relations.len();
    let provable = proofs::add(&survey, &mut program);
    roots.extend(first_for_proofs..program.relations.len());
    dead::remove(&survey, &roots, &mut program);
    by_class::fold_by_class(&mut program);

    let entries = Entries {
        is_derived: survey.is_derived,
        views: [dependencies, views::goal_graph(&source.queries, &goals), rules],
        routes,
        provable,
        pairings,
        first_for_proofs,
    };
    Rewritten { program, fields, entries }
}
