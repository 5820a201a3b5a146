//! Declarations and directives: the relations of the checked program.

use std::collections::HashMap;
use std::rc::Rc;

use super::directive::{Direction, problems};
use super::fields;
use super::infer::{Inference, Knowledge, Slot};
use super::needs::Need;
use super::settle::pending;
use super::types::{Position, Types, distinct};
use crate::diagnostic::{Diagnostic, Diagnostics, Place, plural};
use crate::program::{Column, Combine, Directive, Policy, Query, Relation, RelationId};
use crate::syntax::ast::{self, Declaration, DirectiveKind, Items, Name};

const MOST_COLUMNS: usize = 32;

/// What a column takes.
pub enum Expected {
    Declared(Position),
    /// Whatever type the rules give it.
    Inferred(Slot),
}

/// What rules are checked against.
#[derive(Default)]
pub struct Schema {
    pub relations: Vec<Relation>,
    pub queries: Vec<Query>,
    /// The place and the columns of each relation.
    pub signatures: Vec<(Place, Vec<Expected>)>,
    /// The parameters and the result of each `.functor`.
    pub functors: HashMap<Rc<str>, (Vec<Position>, Position)>,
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
        for declaration in &items.relations {
            let Name { text, place } = &declaration.name;
            if let Some(&first) = schema.positions.get(text) {
                let (what, name) = text.split_once(':').unwrap_or(("relation", text));
                let first = schema.signatures[first].0;
                report.error(Diagnostic::duplicate(
                    &format!("the {what}"),
                    name,
                    *place,
                    first,
                ));
                // Each use of the name may mean either declaration.
                report.doubt(text);
            } else {
                schema.add(declaration, types, inference, report);
            }
        }
        for directive in &items.directives {
            if let Some(relation) = schema.find(&directive.relation, report) {
                apply(directive, &mut schema.relations[relation], report);
            }
        }
        fields::name_fields(&mut schema.relations);
        schema.add_functors(&items.functors, types, report);
        schema
    }

    /// The relation of that name, or an error.
    pub fn find(&self, name: &Name, report: &mut Diagnostics) -> Option<RelationId> {
        let found = self.positions.get(&name.text).copied();
        if found.is_none() {
            report.unknown(&name.text, || {
                Diagnostic::new(name.place, format!("unknown relation `{}`", name.text))
                    .help(format!("declare it: `.decl {}(…)`", name.text))
                    .suggest(&name.text, self.positions.keys().map(|it| &**it))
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
        distinct(&declaration.columns, "the column", report);
        let (mut columns, mut expected, mut slots) = (Vec::new(), Vec::new(), Vec::new());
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
            slots.push(slot);
            columns.push(Column {
                name: column.name.text.to_string(),
                ty: pending(slot),
            });
        }
        if columns.len() > MOST_COLUMNS {
            let message = format!(
                "`{}` has {} columns, and the limit is {MOST_COLUMNS}",
                name.text,
                columns.len()
            );
            report.error(
                Diagnostic::new(name.place, message)
                    .help("gather some in a record or a Rust struct"),
            );
            columns.truncate(MOST_COLUMNS);
        }
        let policy = report
            .accept(policy(declaration, &expected))
            .unwrap_or_default();
        if let Policy::Merge {
            column,
            combine: Combine::Min | Combine::Max,
        } = policy
        {
            inference.need(
                slots[column],
                Need::Ordered("merge"),
                declaration.columns[column].name.place,
            );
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
            policy,
            origin: report.sources.origin(name.place),
        });
    }

    fn add_functors(
        &mut self,
        functors: &[ast::Functor],
        types: &mut Types,
        report: &mut Diagnostics,
    ) {
        let mut places = HashMap::new();
        for functor in functors {
            let Name { text, place } = &functor.name;
            if let Some(first) = places.insert(text, *place) {
                report.error(Diagnostic::duplicate("the functor", text, *place, first));
            }
            let mut position = |ty, what: &str| Position {
                declared: types.resolve(ty, report),
                what: format!("{what} of `@{text}`").into(),
            };
            let numbered = functor.parameters.iter().zip(1..);
            let parameters = numbered
                .map(|(ty, index)| position(ty, &format!("argument {index}")))
                .collect();
            let result = position(&functor.result, "the result");
            self.functors.insert(text.clone(), (parameters, result));
        }
    }
}

fn policy(declaration: &Declaration, expected: &[Expected]) -> Result<Policy, Diagnostic> {
    let Name { text: name, place } = &declaration.name;
    let position = |column: &Name| {
        let names = declaration.columns.iter().map(|it| &*it.name.text);
        names
            .clone()
            .position(|it| it == &*column.text)
            .ok_or_else(|| {
                Diagnostic::new(
                    column.place,
                    format!("`{name}` has no column `{}`", column.text),
                )
                .suggest(&column.text, names)
            })
    };
    let is_equivalence = declaration.qualifier("eqrel").is_some();
    match (&declaration.merge, &declaration.choices[..], is_equivalence) {
        (None, [], false) => Ok(Policy::Set),
        (Some((combine, column)), [], false) => Ok(Policy::Merge {
            column: position(column)?,
            combine: *combine,
        }),
        (None, domains, false) => {
            let domains = domains.iter().map(|domain| {
                let mut columns = domain.iter().map(position).collect::<Result<Vec<_>, _>>()?;
                columns.sort_unstable();
                columns.dedup();
                Ok(columns)
            });
            domains.collect::<Result<_, _>>().map(Policy::Choice)
        }
        (None, [], true) => {
            let problem = match expected {
                [Expected::Declared(a), Expected::Declared(b)] => {
                    match (&a.declared, &b.declared) {
                        (Some(a), Some(b)) if a != b => {
                            "its columns have different types".to_owned()
                        }
                        _ => return Ok(Policy::Classes),
                    }
                }
                _ => format!("it has {}", plural(expected.len(), "column")),
            };
            Err(
                Diagnostic::new(*place, format!("`{name}` cannot be an `eqrel`: {problem}"))
                    .help("an equivalence has two columns of one type"),
            )
        }
        _ => {
            let message =
                format!("`{name}` can have only one of `merge`, `choice-domain` and `eqrel`");
            Err(Diagnostic::new(*place, message).help("derive a second relation from the first"))
        }
    }
}

fn apply(directive: &ast::Directive, relation: &mut Relation, report: &mut Diagnostics) {
    let (place, written) = (directive.relation.place, &directive.options);
    let options = written
        .iter()
        .map(|(key, value)| (key.text.to_string(), value.clone()));
    let options = Directive {
        options: options.collect(),
    };
    let twice = |keyword: &str| {
        Diagnostic::new(
            place,
            format!("`{}` has two `.{keyword}` directives", relation.name),
        )
        .help("remove one")
    };
    let (direction, list) = match directive.kind {
        DirectiveKind::Input => (Direction::Input, &mut relation.inputs),
        DirectiveKind::Output => (Direction::Output, &mut relation.outputs),
        DirectiveKind::PrintSize => {
            if std::mem::replace(&mut relation.print_size, true) {
                report.error(twice("printsize"));
            } else if let Some((key, _)) = written
                .iter()
                .find(|it| (&*it.0.text, &*it.1) != ("IO", "stdout"))
            {
                report.error(Diagnostic::new(key.place, "`.printsize` takes no options"));
            }
            return;
        }
        DirectiveKind::LimitSize => {
            let limit = match &written[..] {
                [(key, value)] if &*key.text == "n" => value.parse().ok(),
                _ => None,
            };
            if limit.is_none() {
                let help = format!("write `.limitsize {}(n=100)`", relation.name);
                report
                    .error(Diagnostic::new(place, "`.limitsize` takes one number, `n`").help(help));
            } else if std::mem::replace(&mut relation.size_limit, limit).is_some() {
                report.error(twice("limitsize"));
            }
            return;
        }
    };
    let problems = problems(&options, direction, relation.columns.len());
    for problem in &problems {
        report.error(Diagnostic::new(
            written[problem.option].0.place,
            &problem.message,
        ));
    }
    let options = if problems.is_empty() {
        options
    } else {
        Directive::default()
    };
    if !list.contains(&options) {
        list.push(options);
    }
}
