//! Soufflé's `.lattice`. A column declared `T<>` is merged with the lattice's `Lub`, and a body
//! reads it through its `Glb`:
//!
//! | Written | Holds if |
//! |---|---|
//! | `a(k, v)`, where other literals bind `v` | `a(k, l), glb(l, v) = v` |
//! | `a(k, v), b(k, v)` | `a(k, l), b(k, m), v = glb(m, l), v != bottom` |
//! | `!a(k, v)` | nothing matches `a(k, l), glb(l, v) != bottom` |

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use super::{Lowering, flow, hoist};
use crate::diagnostic::{Diagnostic, Diagnostics, Place};
use crate::program::{Combine, Comparison};
use crate::syntax::ast::{Atom, Declaration, Items, Lattice, Literal, Rule, Term, TermKind};

/// For each relation with a lattice column: that column, and the lattice.
pub(super) struct Lattices(HashMap<Rc<str>, (usize, Lattice)>);

impl Lattices {
    /// Gives each such relation its `merge`.
    pub(super) fn declare(items: &mut Items, report: &mut Diagnostics) -> Self {
        let mut columns = HashMap::new();
        for position in 0..items.relations.len() {
            let found = merged(&items.relations[position], items, report.has_doubts());
            if let Some((column, lattice, lub)) = report.accept(found).flatten() {
                let relation = &mut items.relations[position];
                relation.merge =
                    Some((Combine::Functor(lub), relation.columns[column].name.clone()));
                columns.insert(relation.name.text.clone(), (column, lattice));
            }
        }
        Self(columns)
    }

    /// The argument of `atom` in its lattice column, unless that is `_`.
    fn argument<'a>(&self, atom: &'a mut Atom) -> Option<(&'a mut Term, &Lattice)> {
        let (column, lattice) = self.0.get(&atom.relation.text)?;
        Some((atom.arguments.get_mut(*column).filter(|term| !term.is_wildcard())?, lattice))
    }

    /// Rewrites a hoisted rule, which stays hoisted.
    pub(super) fn lower(&self, rule: &mut Rule, lowering: &mut Lowering) {
        if self.0.is_empty() {
            return;
        }
        // Each argument that gave way to a new variable, with that variable.
        let mut reads = Vec::new();
        for literal in &mut rule.body {
            let is_negated = matches!(literal, Literal::Negated(_));
            let (Literal::Atom(atom) | Literal::Negated(atom)) = literal else { continue };
            let Some((argument, lattice)) = self.argument(atom) else { continue };
            let stored = lowering.fresh(argument.place);
            let written = std::mem::replace(argument, stored.clone());
            if is_negated {
                let (place, meet) = (written.place, glb(lattice, stored, written));
                let overlaps = Literal::Compare(meet, Comparison::NotEqual, lattice.bottom.clone());
                *literal = Literal::none(vec![Literal::Atom(atom.clone()), overlaps], place);
            } else {
                reads.push((written, stored, lattice));
            }
        }
        let given = flow::given(rule);
        let bound = flow::bound_by(&mut rule.body, given);
        let (mut meets, mut literals): (BTreeMap<_, Vec<_>>, _) = (BTreeMap::new(), Vec::new());
        for (written, stored, lattice) in reads {
            match written.name().filter(|name| !bound.contains(*name)).cloned() {
                Some(name) => meets.entry(name).or_default().push((written, stored, lattice)),
                None => literals.push(Literal::Compare(
                    glb(lattice, stored, written.clone()),
                    Comparison::Equal,
                    written,
                )),
            }
        }
        for mut reads in meets.into_values() {
            let (variable, first, lattice) = reads.remove(0);
            let not_bottom =
                Literal::Compare(variable.clone(), Comparison::NotEqual, lattice.bottom.clone());
            let not_bottom = (!reads.is_empty()).then_some(not_bottom);
            let meet =
                reads.into_iter().fold(first, |meet, (_, stored, _)| glb(lattice, stored, meet));
            literals.push(Literal::Compare(variable, Comparison::Equal, meet));
            literals.extend(not_bottom);
        }
        // What can fail waits for the literals before it, so these follow the last atom at once.
        let after_atoms = rule.body.iter().rposition(|literal| matches!(literal, Literal::Atom(_)));
        let position = after_atoms.map_or(0, |last| last + 1);
        rule.body.splice(position..position, literals);
        hoist::lower(rule, lowering);
    }
}

/// A relation's lattice column, its lattice, and the position of the functor that is its `Lub`.
fn merged(
    relation: &Declaration,
    items: &Items,
    has_doubts: bool,
) -> Result<Option<(usize, Lattice, usize)>, Diagnostic> {
    let mut columns = relation.columns.iter().enumerate().filter(|(_, column)| column.is_lattice);
    let Some((position, column)) = columns.next().filter(|_| !has_doubts) else {
        return Ok(None);
    };
    let error =
        |place: Place, message: String, help: &str| Diagnostic::new(place, message).help(help);
    if columns.next().is_some() || relation.merge.is_some() {
        let message = format!("`{}` can merge only one column", relation.name.text);
        return Err(error(
            relation.name.place,
            message,
            "put the values in one record, with a lattice of its own",
        ));
    }
    let ty = column.ty.as_ref().map_or(&column.name, |ty| ty.name());
    let lattice =
        items.lattices.iter().find(|lattice| lattice.name.text == ty.text).ok_or_else(|| {
            error(
                ty.place,
                format!("`{}` is no lattice", ty.text),
                "declare one with `.lattice`, or remove `<>`",
            )
        })?;
    let lub = items
        .functors
        .iter()
        .position(|functor| functor.name.text == lattice.lub.0.text)
        .ok_or_else(|| {
            error(
                lattice.lub.0.place,
                format!("unknown functor `{}`", lattice.lub.0.text),
                "declare it with `.functor`",
            )
        })?;
    Ok(Some((position, lattice.clone(), lub)))
}

fn glb(lattice: &Lattice, left: Term, right: Term) -> Term {
    let ((name, path), place) = (&lattice.glb, right.place);
    Term::new(TermKind::Call(name.text.clone(), path.clone()), vec![left, right], place)
}
