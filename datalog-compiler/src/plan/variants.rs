//! Which variants a rule gets: for each atom that it may start from, the best order and its rivals.

use std::collections::BTreeSet;

use super::catalog::{Catalog, Index};
use super::cost;
use super::join::{self, Context, Strategy};
use super::step::{Local, Step, Variant};
use super::storage::Purpose;
use crate::program::{Atom, Program, RelationId, Rule};

/// A body gets variants for only so many atoms that are not recursive. After an insert into
/// another, the rule is evaluated whole.
const MOST_STARTS: usize = 8;

/// From this many rules on, a program's build takes longer than most of its runs. Such variants are
/// then five sixths of its code, so it gets only a few.
const LARGE_PROGRAM: usize = 500;

/// Each rival is one more function to compile. A `.plan` has a place of its own.
const MOST_RIVALS: usize = 2;

/// An order that the model finds this many times worse than the best is not worth measuring: it
/// has a cross product, or inverts a carrier, where the best does not.
const HOPELESS: f64 = 16.0;

/// When a variant is planned. A relation takes the layout that is first asked of it, so the joins
/// that run most ask first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Turn {
    /// It scans the delta of a carrier.
    Carrier,
    /// It scans another delta.
    Delta,
    /// It starts a stratum, or resumes it after inserts.
    Start,
}

/// The variants of a rule whose turn it is. Those that scan the same atom stand together, best first.
pub(super) fn variants(
    context: Context<'_>,
    catalog: &mut Catalog,
    rule: &Rule,
    turn: Turn,
) -> Vec<Variant> {
    let is_scannable =
        |(_, atom): &(usize, &Atom)| !context.storage[atom.relation].purpose.is_implied();
    let atoms = || rule.positive_atoms().filter(is_scannable);
    if turn == Turn::Start && !rule.body.is_empty() && atoms().next().is_none() {
        return vec![join::variant(context, catalog, rule, None, &Strategy::Direct)];
    }
    let turn_of = |atom: &Atom| match context.has_delta(rule, atom) {
        true if context.storage[atom.relation].is_carrier => Turn::Carrier,
        true => Turn::Delta,
        false => Turn::Start,
    };
    let is_recursive = atoms().any(|(_, atom)| turn_of(atom) != Turn::Start);
    let mut due: Vec<_> = atoms().filter(|(_, atom)| turn_of(atom) == turn).collect();
    if turn == Turn::Start {
        match (context.is_large, is_recursive) {
            (false, _) => due.truncate(MOST_STARTS),
            // Any variant evaluates the whole rule, and one for each delta is there anyway.
            (true, true) => due.clear(),
            (true, false) => due = likely_starts(&due),
        }
    }
    let mut variants = Vec::new();
    for (number, (scanned, _)) in due.into_iter().enumerate() {
        // The starts of a rule that is not recursive are already each other's rivals.
        let has_rivals = turn != Turn::Start || number == 0 && !is_recursive;
        let strategies = match has_rivals && has_choice(context, rule) {
            true => best_strategies(context, catalog, rule, scanned),
            false => vec![Strategy::Direct],
        };
        let plan = |strategy| join::variant(context, catalog, rule, Some(scanned), strategy);
        variants.extend(strategies.iter().map(plan));
    }
    variants
}

/// Whether a program has so many rules that it must be sparing with variants.
pub(super) fn is_large(program: &Program) -> bool {
    program.rules.iter().filter(|rule| !rule.body.is_empty()).count() >= LARGE_PROGRAM
}

/// The atom that was written first, where Soufflé would start, and the one that looks smallest
/// among the others: it has a constant, or else the fewest columns.
fn likely_starts<'a>(atoms: &[(usize, &'a Atom)]) -> Vec<(usize, &'a Atom)> {
    let size = |(_, atom): &&(usize, &Atom)| (!atom.has_constant(), atom.arguments.len());
    let others = atoms.iter().skip(1).filter(|(_, atom)| atom.variables().next().is_some());
    atoms.first().into_iter().chain(others.min_by_key(size)).copied().collect()
}

/// With two atoms, the one that is scanned decides the order. A rule that counts as it goes cannot
/// be tried out.
fn has_choice(context: Context<'_>, rule: &Rule) -> bool {
    let is_joined =
        |(_, atom): &(usize, &Atom)| context.storage[atom.relation].purpose != Purpose::Packing;
    rule.positive_atoms().filter(is_joined).count() > 2 && (rule.is_orderly() || rule.retracts)
}

/// A strategy, and what came of it.
struct Candidate {
    strategy: Strategy,
    cost: f64,
    /// The variables of its loops, and its indexes. Orders that agree in either follow the same links
    /// in the same direction, so the data is unlikely to overturn the model's verdict on them.
    loops: Vec<Local>,
    indexes: BTreeSet<(RelationId, Index)>,
}

/// The cheapest strategy by the cost model, and then those that the engine should measure against it.
fn best_strategies(
    context: Context<'_>,
    catalog: &mut Catalog,
    rule: &Rule,
    scanned: usize,
) -> Vec<Strategy> {
    let planned = rule.orders.iter().find(|order| order.delta == scanned);
    let written =
        planned.map_or_else(|| (0..rule.body.len()).collect(), |order| order.atoms.clone());
    let price = |strategy: Strategy| {
        catalog.tentatively(|catalog| {
            let variant = join::variant(context, catalog, rule, Some(scanned), &strategy);
            let mut loops = looped(&variant.steps);
            loops.retain(|&local| local < rule.variables.len());
            let indexes = variant.tables.iter().map(|&(id, _)| (id.0, catalog.get(id))).collect();
            Candidate {
                strategy,
                cost: cost::estimate(&variant, catalog, context.storage),
                loops,
                indexes,
            }
        })
    };
    let mut candidates =
        [Strategy::Direct, Strategy::Atoms(written), Strategy::SetLast, Strategy::RowByRow]
            .map(price);
    candidates.sort_by(|left, right| left.cost.total_cmp(&right.cost));
    let limit = HOPELESS * candidates[0].cost;
    let mut kept: Vec<Candidate> = Vec::new();
    for candidate in candidates {
        let is_planned = planned.is_some() && matches!(candidate.strategy, Strategy::Atoms(_));
        if (is_planned || candidate.cost <= limit)
            && kept
                .iter()
                .all(|other| other.loops != candidate.loops && other.indexes != candidate.indexes)
        {
            kept.push(candidate);
        }
    }
    let places = 1 + MOST_RIVALS + usize::from(planned.is_some());
    kept.into_iter().take(places).map(|candidate| candidate.strategy).collect()
}

/// What the loops among some steps bind, in order.
fn looped(steps: &[Step]) -> Vec<Local> {
    let bound = |step: &Step| if step.is_loop() { step.defines() } else { looped(step.inner()) };
    steps.iter().flat_map(bound).collect()
}
