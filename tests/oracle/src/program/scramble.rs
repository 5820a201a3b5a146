//! Changes to a program's text that must not change its meaning.

use fastrand::Rng;

use super::{Atom, Literal, Program, Rule, Term};

/// Shuffles the rules and their bodies, and gives some an atom that the others imply.
pub fn scramble(program: &Program, rules: &mut [Rule], seed: u64) {
    let rng = &mut Rng::with_seed(!seed);
    rng.shuffle(rules);
    for rule in rules {
        if !rule.body.is_empty()
            && let Literal::Atom(atom) = &rule.body[rng.usize(..rule.body.len())]
            && rng.bool()
        {
            rule.body.push(Literal::Atom(weaken(program, atom, rng)));
        }
        shuffle(&mut rule.body, rng);
    }
}

/// A copy with some arguments left open. Of a merged relation, that is just the merged column,
/// since joining on it inside its own recursion is not monotone.
fn weaken(program: &Program, atom: &Atom, rng: &mut Rng) -> Atom {
    let mut atom = atom.clone();
    let merged = program.relations[atom.0].policy.merged_column();
    for (column, argument) in atom.1.iter_mut().enumerate() {
        if merged.map_or_else(|| rng.u8(..3) == 0, |it| it == column) {
            *argument = Term::Wildcard;
        }
    }
    atom
}

fn shuffle(body: &mut [Literal], rng: &mut Rng) {
    rng.shuffle(body);
    for literal in body {
        match literal {
            Literal::Any(branches) => branches.iter_mut().for_each(|it| shuffle(it, rng)),
            Literal::Aggregate(_, _, inner) => shuffle(inner, rng),
            _ => {}
        }
    }
}
