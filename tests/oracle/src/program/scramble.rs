//! Changes to a program's text that must not change its meaning.
//!
//! Each rule has dice of its own, so that it comes out the same when a shrinker removes others.

use fastrand::Rng;

use super::{Atom, Literal, Policy, Program, Rule, Term};

fn dice(rule: &Rule, seed: u64) -> Rng {
    Rng::with_seed(!seed ^ (rule.heads[0].0 as u64) << 40 ^ (rule.variables.len() as u64) << 48)
}

/// Shuffles the rules and their bodies, and gives some an atom that the others imply.
pub fn scramble(program: &Program, rules: &mut [Rule], seed: u64) {
    // The order of its rules decides what a `choice-domain` keeps.
    let chooses =
        |rule: &Rule| matches!(program.relations[rule.heads[0].0].policy, Policy::Choice(_));
    rules.sort_by_cached_key(|rule| (!chooses(rule)).then(|| dice(rule, !seed).u32(..)));
    for rule in rules {
        let rng = &mut dice(rule, seed);
        if !rule.body.is_empty()
            && let Literal::Atom(atom) = &rule.body[rng.u32(..rule.body.len() as u32) as usize]
            && rng.bool()
        {
            rule.body.push(Literal::Atom(weaken(program, atom, rng)));
        }
        shuffle(&mut rule.body, rng);
    }
}

/// For some recursive rules, a `.plan` that gives random orders for some of its versions.
pub fn plan(program: &Program, rule: &Rule, seed: u64) -> Option<String> {
    let rng = &mut dice(rule, seed.rotate_left(20));
    let literals = rule.literals();
    let is_simple =
        !literals.iter().any(|literal| matches!(literal, Literal::Any(_) | Literal::Aggregate(..)));
    let atoms = literals.iter().filter(|literal| matches!(literal, Literal::Atom(_))).count();
    let versions = (0..program.recursive_atoms(rule)).filter_map(|version| {
        let mut order: Vec<_> = (1..=atoms).map(|position| position.to_string()).collect();
        rng.shuffle(&mut order);
        rng.bool().then(|| format!("{version}: ({})", order.join(", ")))
    });
    let versions: Vec<_> = versions.collect();
    (is_simple && !versions.is_empty()).then(|| format!(".plan {}", versions.join(", ")))
}

/// A copy with some arguments left open. Of a relation that replaces rows, those are just the
/// columns that it replaces, since joining on them inside its own recursion is not monotone.
fn weaken(program: &Program, atom: &Atom, rng: &mut Rng) -> Atom {
    let mut atom = atom.clone();
    let replaced = program.relations[atom.0].policy.replaced_columns();
    for (column, argument) in atom.1.iter_mut().enumerate() {
        if replaced.contains(&column) || replaced.is_empty() && rng.u8(..3) == 0 {
            *argument = Term::Wildcard;
        }
    }
    atom
}

fn shuffle(body: &mut [Literal], rng: &mut Rng) {
    rng.shuffle(body);
    for literal in body.iter_mut().filter(|literal| !matches!(literal, Literal::InOrder(_))) {
        literal.bodies_mut().iter_mut().for_each(|inner| shuffle(inner, rng));
    }
}
