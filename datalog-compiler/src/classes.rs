//! Stores each `eqrel` relation as its classes, in linear space.
//!
//! This comes after the checks, so that no message ever names its helpers.

use proc_macro2::Span;

use crate::program::{
    Aggregate, Argument, Atom, Comparison, Constant, Fold, Literal, Policy, Program, Relation,
    RelationId, Rule, Term, TermKind, Type, Variable, VariableId,
};

/// The relation of `(member, representative)` that stands for an `eqrel`, and its members' type.
type Classes = Option<(RelationId, Type)>;

/// Moves every rule and use of an `eqrel` to a private relation of classes. The pairs themselves
/// are listed only for an output.
pub fn classes(program: &mut Program) {
    let mut table: Vec<Classes> = vec![None; program.relations.len()];
    let mut bridges = Vec::new();
    for (pairs, entry) in table.iter_mut().enumerate() {
        let classes = program.relations.len();
        let relation = &mut program.relations[pairs];
        if relation.policy != Policy::Classes {
            continue;
        }
        let ty = relation.columns[0].ty;
        *entry = Some((classes, ty));
        let name = name_of_classes(relation);
        let helper = Relation {
            size_limit: relation.size_limit.take(),
            policy: std::mem::take(&mut relation.policy),
            ..Relation::private(name, relation.columns.clone(), &relation.origin)
        };
        let text = bridge_text(relation);
        if !relation.inputs.is_empty() {
            bridges.push((Rule::copy(relation, pairs, classes, text.clone()), false));
        }
        if !relation.outputs.is_empty() || relation.print_size {
            bridges.push((Rule::copy(relation, pairs, pairs, text), true));
        }
        program.relations.push(helper);
    }
    if table.iter().all(Option::is_none) {
        return;
    }
    for rule in &mut program.rules {
        if let Some((classes, _)) = table[rule.head.relation] {
            rule.head.relation = classes;
        }
        let length = rule.body.len();
        read_classes(&mut rule.body, &mut rule.variables, &table, false);
        if rule.body.len() != length {
            rule.orders.clear();
        }
    }
    for (mut rule, lists_pairs) in bridges {
        if lists_pairs {
            read_classes(&mut rule.body, &mut rule.variables, &table, false);
        }
        program.rules.push(rule);
    }
}

/// If `pairs` is an `eqrel`: the rule that would list all its pairs from its classes.
pub fn listing_rule(program: &Program, pairs: RelationId) -> Option<Rule> {
    let declared = &program.relations[pairs];
    let name = name_of_classes(declared);
    let classes = program.relations.iter().position(|relation| relation.name == name)?;
    let mut table = vec![None; pairs + 1];
    table[pairs] = Some((classes, declared.columns[0].ty));
    let mut rule = Rule::copy(declared, pairs, pairs, bridge_text(declared));
    read_classes(&mut rule.body, &mut rule.variables, &table, false);
    Some(rule)
}

fn name_of_classes(pairs: &Relation) -> String {
    format!("{}:classes", pairs.name)
}

/// What stands for the rules between pairs and classes, in proofs and profiles.
fn bridge_text(pairs: &Relation) -> String {
    format!("{} is an equivalence", pairs.name)
}

fn read_classes(
    body: &mut Vec<Literal>,
    variables: &mut Vec<Variable>,
    table: &[Classes],
    folded: bool,
) {
    for mut literal in std::mem::take(body) {
        let (atom, negated) = match &mut literal {
            Literal::Atom(atom) => (Some(&*atom), false),
            Literal::Negated(atom) => (Some(&*atom), true),
            Literal::Aggregate(aggregate) => {
                read_classes(&mut aggregate.body, variables, table, true);
                (None, false)
            }
            _ => (None, false),
        };
        let Some((atom, (relation, ty))) =
            atom.and_then(|read| Some((read, table[read.relation]?)))
        else {
            body.push(literal);
            continue;
        };
        let member = |member: &Argument, class: Argument| Atom {
            relation,
            arguments: vec![member.clone(), class],
        };
        // Every member is related to something, but a fold counts each partner.
        let [a, b] = [&atom.arguments[0], &atom.arguments[1]];
        let alone = if *a == Argument::Wildcard {
            Some(b)
        } else {
            (*b == Argument::Wildcard).then_some(a)
        };
        if let Some(only) = alone.filter(|_| negated || !folded) {
            let wrap = if negated { Literal::Negated } else { Literal::Atom };
            body.push(wrap(member(only, Argument::Wildcard)));
            continue;
        }
        let class = fresh(variables, ty);
        let both = [a, b].map(|side| Literal::Atom(member(side, Argument::Variable(class))));
        match negated {
            true => body.extend(none(both.into(), atom, fresh(variables, Type::Number))),
            false => body.extend(both),
        }
    }
}

fn fresh(variables: &mut Vec<Variable>, ty: Type) -> VariableId {
    variables.push(Variable { name: None, ty });
    variables.len() - 1
}

/// `count = count : { body }, count = 0`, grouped by the variables of `atom`.
fn none(body: Vec<Literal>, atom: &Atom, count: VariableId) -> [Literal; 2] {
    let mut group: Vec<_> = atom.variables().collect();
    group.dedup();
    let number = |kind| Term { kind, ty: Type::Number, span: Span::call_site() };
    let aggregate = Aggregate { result: count, fold: Fold::Count, term: None, group, body };
    let (count, zero) = (TermKind::Variable(count), TermKind::Constant(Constant::Integer(0)));
    let is_zero = Literal::Compare(number(count), Comparison::Equal, number(zero));
    [Literal::Aggregate(aggregate), is_zero]
}
