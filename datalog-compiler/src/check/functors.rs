//! `.functor` declarations.

use std::collections::HashMap;
use std::rc::Rc;

use super::fields::identifier;
use super::types::{Position, Types};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::program::{Column, Functor, Type};
use crate::syntax::ast::{self, Name};

/// The declared functors.
#[derive(Default)]
pub struct Functors {
    /// In the order of their declarations.
    pub declared: Vec<Functor>,
    /// The parameters and the result of each.
    pub signatures: HashMap<Rc<str>, (Vec<Position>, Position)>,
}

impl Functors {
    pub fn declare(written: &[ast::Functor], types: &mut Types, report: &mut Diagnostics) -> Self {
        let (mut functors, mut places) = (Self::default(), HashMap::new());
        for functor in written {
            let Name { text, place } = &functor.name;
            let first = places.insert(text, *place);
            if let Some(first) = first {
                report.error(Diagnostic::duplicate("the functor", text, *place, first));
            }
            let mut position = |ty, what: &str| Position {
                declared: types.resolve(ty, report),
                what: format!("{what} of `@{text}`").into(),
            };
            let numbered = functor.parameters.iter().zip(1..);
            let parameters: Vec<_> = numbered
                .map(|((_, ty), index)| position(ty, &format!("argument {index}")))
                .collect();
            let result = position(&functor.result, "the result");
            let type_of = |position: &Position| {
                position.declared.as_ref().map_or(Type::Inferred, |declared| declared.ty)
            };
            let columns =
                functor.parameters.iter().zip(&parameters).map(|((name, _), position)| Column {
                    name: name.to_string(),
                    ty: type_of(position),
                });
            functors.declared.push(Functor {
                name: text.to_string(),
                function: identifier(text, place.span).filter(|_| first.is_none()),
                parameters: columns.collect(),
                result: type_of(&result),
                origin: report.sources.origin(*place),
            });
            functors.signatures.insert(text.clone(), (parameters, result));
        }
        functors
    }
}
