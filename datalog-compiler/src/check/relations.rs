//! Declarations and directives: the relations of the checked program.

use std::collections::HashMap;
use std::rc::Rc;

use super::definitions::distinct;
use super::fields;
use super::functors::Functors;
use super::infer::{Expected, Inference, Knowledge};
use super::needs::Need;
use super::qualifiers::{apply, policy};
use super::settle::{pending, slot_of};
use super::types::{Position, Types};
use crate::diagnostic::{Diagnostic, Diagnostics, Place};
use crate::program::{Column, Combine, Policy, Query, Relation, RelationId};
use crate::syntax::ast::{Declaration, Items, Name};

const MOST_COLUMNS: usize = 32;

/// What rules are checked against.
#[derive(Default)]
pub struct Schema {
    pub relations: Vec<Relation>,
    pub queries: Vec<Query>,
    /// The place and the columns of each relation.
    pub signatures: Vec<(Place, Vec<Expected>)>,
    pub functors: Functors,
    positions: HashMap<Rc<str>, RelationId>,
}

impl Schema {
    pub fn declare(
        items: &Items,
        types: &mut Types,
        inference: &mut Inference,
        report: &mut Diagnostics,
    ) -> Self {
        let mut schema = Self::default();
        let type_places: HashMap<_, _> =
            items.types.iter().map(|ty| (&ty.name.text, ty.name.place)).collect();
        for declaration in &items.relations {
            let Name { text, place } = &declaration.name;
            if let Some(&first) = schema.positions.get(text) {
                let (what, name) = text.split_once(':').unwrap_or(("relation", text));
                let first = schema.signatures[first].0;
                report.error(Diagnostic::duplicate(&format!("the {what}"), name, *place, first));
                // Each use of the name may mean either declaration.
                report.doubt(text);
            } else {
                if let Some(&first) = type_places.get(text) {
                    report.error(Diagnostic::duplicate("the name", text, *place, first));
                }
                schema.add(declaration, types, inference, report);
            }
        }
        for directive in &items.directives {
            if let Some(relation) = schema.find(&directive.relation, report) {
                apply(directive, &mut schema.relations[relation], report);
            }
        }
        fields::name_fields(&mut schema.relations);
        schema.functors = Functors::declare(&items.functors, types, report);
        schema
    }

    /// The relation of that name, or an error.
    pub fn find(&self, name: &Name, report: &mut Diagnostics) -> Option<RelationId> {
        let found = self.positions.get(&name.text).copied();
        if found.is_none() {
            report.unknown(&name.text, || {
                let help = match name.text.contains('.') {
                    true => "no instance declares it; a Rust method is called in braces".into(),
                    false => format!("declare it: `.decl {}(…)`", name.text),
                };
                Diagnostic::new(name.place, format!("unknown relation `{}`", name.text))
                    .help(help)
                    .suggest(&name.text, self.positions.keys().map(|known| &**known))
            });
        }
        found
    }

    fn add(
        &mut self,
        declaration: &Declaration,
        types: &mut Types,
        inference: &mut Inference,
        report: &mut Diagnostics,
    ) {
        let (name, relation) = (&declaration.name, self.relations.len());
        let (columns, expected) = columns(declaration, types, inference, report);
        let policy = report.accept(policy(declaration, &expected)).unwrap_or_default();
        if let Policy::Merge { column, combine } = policy
            && matches!(combine, Combine::Min | Combine::Max)
            && let Some(merged) = columns.get(column)
        {
            let place = declaration.columns[column].name.place;
            inference.need(slot_of(merged.ty), Need::Ordered("merge"), place);
        }
        if let Some(query) = &declaration.query
            && let Some(method) =
                report.accept(query.method.as_ref().map(fields::method).transpose())
        {
            self.queries.push(Query {
                method,
                docs: declaration.docs.clone(),
                text: query.text.to_string(),
                bound: query.bound.min(MOST_COLUMNS),
                relation,
            });
        }
        self.positions.insert(name.text.clone(), relation);
        self.signatures.push((name.place, expected));
        self.relations.push(Relation {
            name: name.text.to_string(),
            columns,
            field: None,
            docs: declaration.docs.clone(),
            inputs: Vec::new(),
            outputs: Vec::new(),
            print_size: false,
            size_limit: None,
            is_inlined: false,
            policy,
            origin: report.sources.origin(name.place),
        });
    }
}

fn columns(
    declaration: &Declaration,
    types: &mut Types,
    inference: &mut Inference,
    report: &mut Diagnostics,
) -> (Vec<Column>, Vec<Expected>) {
    let name = &declaration.name;
    distinct(&declaration.columns, "the column", report);
    let (mut columns, mut expected) = (Vec::new(), Vec::new());
    for column in &declaration.columns {
        let slot;
        if let Some(written) = &column.ty {
            let position = Position {
                declared: types.resolve(written, report),
                what: format!("column `{}` of `{}`", column.name.text, name.text).into(),
            };
            slot = inference.slot_at(&position, column.name.place);
            expected.push(Expected::Declared(position));
        } else {
            slot = inference.slot(Knowledge::Nothing);
            inference.need(slot, Need::Column, column.name.place);
            expected.push(Expected::Inferred(slot));
        }
        columns.push(Column { name: column.name.text.to_string(), ty: pending(slot) });
    }
    if columns.len() > MOST_COLUMNS {
        let message = format!(
            "`{}` has {} columns, and the limit is {MOST_COLUMNS}",
            name.text,
            columns.len()
        );
        report.error(
            Diagnostic::new(name.place, message).help("gather some in a record or a Rust struct"),
        );
        columns.truncate(MOST_COLUMNS);
    }
    (columns, expected)
}
