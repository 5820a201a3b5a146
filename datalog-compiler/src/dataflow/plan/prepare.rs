//! Bringing a program to the narrower form that the planner assumes.
//!
//! - An aggregate's term is a variable.
//! - Rules, and not union-find, give each member of an `eqrel` its representative.

use crate::program::{
    Argument, Atom, Comparison, Literal, Policy, Program, Relation, RelationId, Rule, Term,
    TermKind, Variable,
};

pub(super) fn prepare(program: &mut Program) {
    for rule in &mut program.rules {
        name_terms(&mut rule.body, &mut rule.variables);
    }
    for relation in 0..program.relations.len() {
        if program.relations[relation].policy == Policy::Classes {
            spread_representatives(program, relation);
        }
    }
}

fn name_terms(body: &mut [Literal], variables: &mut Vec<Variable>) {
    for literal in body {
        let Literal::Aggregate(aggregate) = literal else { continue };
        name_terms(&mut aggregate.body, variables);
        if let Some(term) = aggregate.term.as_mut().filter(|term| term.variable().is_none()) {
            let name = Term { kind: TermKind::Variable(variables.len()), ..*term };
            variables.push(Variable { name: None, ty: term.ty });
            let value = std::mem::replace(term, name.clone());
            aggregate.body.push(Literal::Compare(name, Comparison::Equal, value));
        }
    }
}

/// Turns the pairs that rules derive into links, along which representatives spread. The relation of
/// classes keeps the best one for each member. A member also follows its representative's, so a long
/// chain takes few rounds.
fn spread_representatives(program: &mut Program, classes: RelationId) {
    let (links, declared) = (program.relations.len(), program.relations[classes].clone());
    let name = declared.name.trim_end_matches(":classes");
    program.relations.push(Relation::private(
        format!("{name}:links"),
        declared.columns.clone(),
        &declared.origin,
    ));
    for rule in program.rules.iter_mut().filter(|rule| rule.head.relation == classes) {
        rule.head.relation = links;
    }
    let atom = |(relation, columns): (RelationId, [usize; 2])| Atom {
        relation,
        arguments: columns.map(Argument::Variable).into(),
    };
    let rule = |head, body: &[_]| Rule {
        head: atom(head),
        body: body.iter().copied().map(atom).map(Literal::Atom).collect(),
        variables: vec![Variable { name: None, ty: declared.columns[0].ty }; 3],
        ..Rule::copy(&declared, links, classes, format!("{name} is an equivalence"))
    };
    let [x, y, z] = [0, 1, 2];
    program.rules.extend([
        rule((links, [y, x]), &[(links, [x, y])]),
        rule((classes, [x, x]), &[(links, [x, y])]),
        rule((classes, [y, z]), &[(classes, [x, z]), (links, [x, y])]),
        rule((classes, [x, z]), &[(classes, [x, y]), (classes, [y, z])]),
    ]);
}
