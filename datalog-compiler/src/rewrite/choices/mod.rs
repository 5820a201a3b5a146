//! A rule for a `choice-domain` need not list all of a key's candidates, when one will be kept.
//!
//! Where the body multiplies keys by values, each side becomes a relation of its own:
//!
//! ```text
//! pick(x, y) :- guest(x, room), seat(room, y), !dislikes(x, y).
//!
//! keys(room, x)     :- guest(x, room).
//! values(room, y)   :- seat(room, y).
//! pairs(room, x, y) :- keys(room, x), values(room, y).
//! pick(x, y)        :- pairs(room, x, y), !dislikes(x, y).
//! ```
//!
//! The engine never fires the third rule. It pairs each key with the values in ascending order until
//! one is taken, and so chooses just the rows that it would have chosen among all pairs.

mod sides;

use datalog_schema::Pairing;

use crate::program::{
    Argument, Atom, Column, Literal, Policy, Program, Relation, RelationId, Rule, VariableId,
};
use sides::Sides;

/// Splits each such rule, and tells how the engine is to pair its sides.
pub(super) fn pair_lazily(program: &mut Program) -> Vec<Pairing> {
    let mut pairings = Vec::new();
    if !program.relations.iter().any(|relation| matches!(relation.policy, Policy::Choice(_))) {
        return pairings;
    }
    let stratum_of = program.stratum_of_each();
    // The rule for a side's values may be split in turn. It is then not recursive.
    let mut number = 0;
    while let Some(rule) = program.rules.get(number) {
        let own = stratum_of.get(rule.head.relation);
        let is_recursive = |atom: &Atom| own.is_some() && stratum_of.get(atom.relation) == own;
        if let Some(sides) = Sides::of(program, rule, &is_recursive) {
            pairings.push(split(program, number, sides));
        }
        number += 1;
    }
    pairings
}

fn split(program: &mut Program, number: usize, sides: Sides) -> Pairing {
    let Sides { rule, links, keys, values, filters, .. } = &sides;
    let head = &program.relations[rule.head.relation].clone();
    let is_least_enough = sides.is_static
        && filters.is_empty()
        && matches!(&head.policy, Policy::Choice(domains) if domains.len() == 1);
    // A choice without domains keeps all rows, and keeps their words as the ordering functions know them.
    let mut add = |name: &str, variables: &[VariableId], body: Vec<Literal>, domains| {
        let columns: Vec<Column> =
            variables.iter().map(|&variable| rule.column(variable)).collect();
        let relation: RelationId = program.relations.len();
        let helper = Relation::private(format!("{}:{name}", head.name), columns, &rule.origin);
        program.relations.push(Relation { policy: Policy::Choice(domains), ..helper });
        let head = Atom {
            relation,
            arguments: variables.iter().copied().map(Argument::Variable).collect(),
        };
        program.rules.push(Rule { head: head.clone(), body, ..rule.clone() });
        head
    };

    let key_columns = [&links[..], &keys.columns].concat();
    let key_atom = add("keys", &key_columns, keys.body.clone(), Vec::new());
    let mut value_body = values.body.clone();
    // A join on the side of the values is made only for the links that some key has.
    if values.atoms().count() > 1 && !links.is_empty() {
        let mut asked = key_atom.clone();
        asked.arguments[links.len()..].fill(Argument::Wildcard);
        value_body.insert(0, Literal::Atom(asked));
    }
    let domains = Vec::from_iter(is_least_enough.then(|| (0..links.len()).collect()));
    let value_atom = add("values", &[&links[..], &values.columns].concat(), value_body, domains);
    let (key_relation, value_relation) = (key_atom.relation, value_atom.relation);
    let columns = [&key_columns[..], &values.columns].concat();
    let pairs = add(
        "pairs",
        &columns,
        vec![Literal::Atom(key_atom), Literal::Atom(value_atom)],
        Vec::new(),
    );

    let column = |variable: VariableId| pairs.column_of(variable).expect("a side stores it");
    let pairing = Pairing {
        keys: key_relation,
        values: value_relation,
        pairs: pairs.relation,
        links: links.len(),
        head: rule.head.variables().map(column).collect(),
        is_filtered: !filters.is_empty(),
        lower_bounds: sides.lower_bounds.iter().copied().map(column).collect(),
        upper_bounds: sides.upper_bounds.iter().copied().map(column).collect(),
    };
    let body = [Literal::Atom(pairs)].into_iter().chain(sides.filters).collect();
    program.rules[number] = Rule { body, ..sides.rule };
    pairing
}
