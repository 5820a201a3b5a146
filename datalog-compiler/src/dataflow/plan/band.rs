//! A join whose only link is that a number of one side lies between two of the other.
//!
//! In `span(low, high), point(p), low <= p, p < high` no variables are equal, so all pairs would meet.
//! Instead the numbers are cut into cells, at several scales. A point lies in one cell of each scale, a
//! range covers a few cells of the scale that suits its length, and the two join on the cell. Each pair
//! meets at most once, and the comparisons then drop those that are only near.

use super::Function;
use super::bindings::{Bindings, Source};
use super::body::Body;
use crate::program::{Comparison, Literal, Term, Type, VariableId};

/// What one side of a band gives for each of its bindings.
pub enum Extent {
    Point(Term),
    /// From the first to the second, both included.
    Range(Term, Term),
}

impl Extent {
    /// The variables that it reads, in ascending order.
    pub fn variables(&self) -> Vec<VariableId> {
        let mut variables = match self {
            Self::Point(point) => point.variables(),
            Self::Range(low, high) => [low.variables(), high.variables()].concat(),
        };
        variables.sort_unstable();
        variables.dedup();
        variables
    }
}

impl Body<'_, '_> {
    /// Gives two sides a key, if they have none and the pending comparisons make a band of them.
    pub(super) fn with_cells(&mut self, ours: Bindings, theirs: Bindings) -> [Bindings; 2] {
        if ours.source == Source::Unit || !ours.common(&theirs).is_empty() {
            return [ours, theirs];
        }
        let mirrored = || self.band(&theirs, &ours).map(|[point, range]| [range, point]);
        match self.band(&ours, &theirs).or_else(mirrored) {
            Some([our_extent, their_extent]) => {
                [self.in_cells(&ours, our_extent), self.in_cells(&theirs, their_extent)]
            }
            None => [ours, theirs],
        }
    }

    /// A variable of `points`, and the terms over `ranges` that it must lie between.
    fn band(&self, points: &Bindings, ranges: &Bindings) -> Option<[Extent; 2]> {
        let is_over = |side: &Bindings, term: &Term| {
            let variables = term.variables();
            !variables.is_empty() && variables.iter().all(|&it| side.word(it).is_some())
        };
        let pairs = || self.pending.iter().filter_map(|literal| ascending_pair(literal));
        pairs().find_map(|[low, point]| {
            let variable = point.variable().filter(|_| has_cells(point.ty))?;
            let is_high = |[lesser, high]: &[&Term; 2]| {
                lesser.variable() == Some(variable) && is_over(ranges, high)
            };
            let [_, high] = pairs().find(is_high)?;
            (is_over(points, point) && is_over(ranges, low))
                .then(|| [Extent::Point(point.clone()), Extent::Range(low.clone(), high.clone())])
        })
    }

    /// A binding for each cell of an extent. Its scale and number are held in variables beyond the
    /// rule's own.
    fn in_cells(&mut self, side: &Bindings, extent: Extent) -> Bindings {
        let (nodes, arguments) = (&mut self.planner.nodes, extent.variables());
        let function = nodes.function(Function::Cells { rule: self.rule, extent });
        let cell = [self.is_bound.len(), self.is_bound.len() + 1];
        side.computing(function, &arguments, &cell, nodes)
    }
}

/// The lesser and the greater side of an inequality that cannot fail.
fn ascending_pair(literal: &Literal) -> Option<[&Term; 2]> {
    let Literal::Compare(left, comparison, right) = literal else { return None };
    match comparison {
        _ if literal.can_fail() => None,
        Comparison::Less | Comparison::LessOrEqual => Some([left, right]),
        Comparison::Greater | Comparison::GreaterOrEqual => Some([right, left]),
        Comparison::Equal | Comparison::NotEqual => None,
    }
}

/// Cells are worked out in `i128`, which must hold any difference of two values.
fn has_cells(ty: Type) -> bool {
    ty.is_integer() && !matches!(ty, Type::Integer("i128" | "u128"))
}
