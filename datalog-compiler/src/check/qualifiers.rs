//! What a relation's qualifiers and directives say of it.

use super::directive::{Direction, problems};
use super::infer::Expected;
use crate::diagnostic::{Diagnostic, Diagnostics, plural};
use crate::program::{Directive, Policy, Relation};
use crate::syntax::ast::{self, Declaration, DirectiveKind, Name};

/// Which rows the relation keeps.
pub fn policy(declaration: &Declaration, expected: &[Expected]) -> Result<Policy, Diagnostic> {
    let Name { text: name, place } = &declaration.name;
    let position = |column: &Name| {
        let names = declaration.columns.iter().map(|declared| &*declared.name.text);
        names.clone().position(|known| known == &*column.text).ok_or_else(|| {
            Diagnostic::new(column.place, format!("`{name}` has no column `{}`", column.text))
                .suggest(&column.text, names)
        })
    };
    let is_equivalence = declaration.qualifier("eqrel").is_some();
    match (&declaration.merge, &declaration.choices[..], is_equivalence) {
        (None, [], false) => Ok(Policy::Set),
        (Some((combine, column)), [], false) => {
            Ok(Policy::Merge { column: position(column)?, combine: *combine })
        }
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
            Err(Diagnostic::new(*place, format!("`{name}` cannot be an `eqrel`: {problem}"))
                .help("an equivalence has two columns of one type"))
        }
        _ => {
            let message =
                format!("`{name}` can have only one of `merge`, `choice-domain` and `eqrel`");
            Err(Diagnostic::new(*place, message).help("derive a second relation from the first"))
        }
    }
}

/// Records a directive on its relation.
pub fn apply(directive: &ast::Directive, relation: &mut Relation, report: &mut Diagnostics) {
    let (place, written) = (directive.relation.place, &directive.options);
    let options = written.iter().map(|(key, value)| (key.text.to_string(), value.clone()));
    let options = Directive { options: options.collect() };
    let twice = |keyword: &str| {
        Diagnostic::new(place, format!("`{}` has two `.{keyword}` directives", relation.name))
            .help("remove one")
    };
    let (direction, list) = match directive.kind {
        DirectiveKind::Input => (Direction::Input, &mut relation.inputs),
        DirectiveKind::Output => (Direction::Output, &mut relation.outputs),
        DirectiveKind::PrintSize => {
            if std::mem::replace(&mut relation.print_size, true) {
                report.error(twice("printsize"));
            } else if let Some((key, _)) =
                written.iter().find(|option| (&*option.0.text, &*option.1) != ("IO", "stdout"))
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
        report.error(Diagnostic::new(written[problem.option].0.place, &problem.message));
    }
    let options = if problems.is_empty() { options } else { Directive::default() };
    if !list.contains(&options) {
        list.push(options);
    }
}
