//! An input that also has rules or a policy becomes two relations: what was given, and what follows.

use crate::program::{Policy, Program, Relation, RelationId, Rule};

/// A public field of the generated struct.
pub struct Field {
    /// The relation as it was declared.
    pub declared: Relation,
    /// The relation that users fill, if it is an input.
    pub given: Option<RelationId>,
    /// The relation that rules fill.
    pub derived: Option<RelationId>,
    /// Whether it bears on an output, a printed size or a query.
    pub is_needed: bool,
}

impl Field {
    /// The relation whose rows users read.
    pub fn visible(&self) -> RelationId {
        self.derived.or(self.given).expect("a field is given or derived")
    }
}

pub(super) fn split(program: &mut Program, is_needed: &[bool]) -> Vec<Field> {
    let mut has_rules = vec![false; program.relations.len()];
    for rule in &program.rules {
        has_rules[rule.head.relation] = true;
    }
    let mut fields = Vec::new();
    for (id, has_rules) in has_rules.into_iter().enumerate() {
        if program.relations[id].field.is_none() {
            continue;
        }
        let declared = program.relations[id].clone();
        let (given, derived) = if declared.inputs.is_empty() {
            (None, Some(id))
        } else if has_rules || declared.policy != Policy::Set {
            let (given, name) = (program.relations.len(), &declared.name);
            let relation = Relation::private(
                format!("given_{name}"),
                declared.columns.clone(),
                &declared.origin,
            );
            program.relations.push(relation);
            let copy = Rule::copy(&declared, given, id, format!(".input {name}"));
            program.rules.push(Rule { is_given: true, ..copy });
            (Some(given), Some(id))
        } else {
            (Some(id), None)
        };
        fields.push(Field { declared, given, derived, is_needed: is_needed[id] });
    }
    fields
}
