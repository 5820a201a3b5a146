//! Aggregates over an `eqrel` fold each class once, and not once for each of its members.
//!
//! The engine remembers an aggregate's result for each group. So the part that needs only the class
//! becomes an aggregate of its own, grouped by that:
//!
//! ```text
//! n = count : { classes(x, c), classes(y, c), big(y) }
//! n = sum m : { classes(x, c), m = count : { classes(y, c), big(y) } }
//! ```

use std::collections::BTreeSet;

use crate::program::{
    Aggregate, Fold, Literal, Policy, Program, Relation, Term, TermKind, Type, Variable, VariableId,
};

/// Splits every aggregate that pairs the members of a class.
pub(super) fn fold_by_class(program: &mut Program) {
    if program.relations.iter().all(|relation| relation.policy != Policy::Classes) {
        return;
    }
    for rule in &mut program.rules {
        let (variables, span) = (&mut rule.variables, rule.origin.span);
        Splitter { relations: &program.relations, variables, span }.visit(&mut rule.body);
    }
}

struct Splitter<'a> {
    relations: &'a [Relation],
    variables: &'a mut Vec<Variable>,
    span: proc_macro2::Span,
}

impl Splitter<'_> {
    fn visit(&mut self, body: &mut [Literal]) {
        for literal in body {
            if let Literal::Aggregate(aggregate) = literal {
                let members: Vec<_> = self.members(&aggregate.body).collect();
                let pairs = members
                    .iter()
                    .flat_map(|&first| members.iter().map(move |&second| [first, second]));
                let mut pairs =
                    pairs.filter(|[first, second]| first.0 != second.0 && first.1 == second.1);
                if let Some(split) = pairs
                    .find_map(|[(near, class), (far, _)]| self.split(aggregate, near, far, class))
                {
                    *aggregate = split;
                }
                self.visit(&mut aggregate.body);
            }
        }
    }

    /// The position of each atom of classes, and the variable of its class.
    fn members(&self, body: &[Literal]) -> impl Iterator<Item = (usize, VariableId)> {
        body.iter().enumerate().filter_map(|(position, literal)| match literal {
            Literal::Atom(atom) if self.relations[atom.relation].policy == Policy::Classes => {
                Some((position, atom.arguments[1].variable()?))
            }
            _ => None,
        })
    }

    /// The aggregate with the atom at `far`, and all that hangs on its member, in an inner one.
    fn split(
        &mut self,
        whole: &Aggregate,
        near: usize,
        far: usize,
        class: VariableId,
    ) -> Option<Aggregate> {
        let member = |position: usize| {
            whole.body[position].variables().into_iter().find(|&other| other != class)
        };
        let is_local =
            |variable: &VariableId| *variable != class && !whole.group.contains(variable);
        let Literal::Atom(far_atom) = &whole.body[far] else { return None };
        if far_atom.has_constant() || member(far).is_some_and(|member| !is_local(&member)) {
            return None;
        }
        let mut used: BTreeSet<_> = whole.body[far].variables().into_iter().collect();
        used.extend(whole.term.iter().flat_map(Term::variables));
        let mut is_inner: Vec<_> = (0..whole.body.len()).map(|position| position == far).collect();
        while let Some(next) = (0..is_inner.len()).find(|&position| {
            let variables = whole.body[position].variables();
            !is_inner[position]
                && variables.iter().any(|variable| is_local(variable) && used.contains(variable))
        }) {
            is_inner[next] = true;
            used.extend(whole.body[next].variables());
        }
        if is_inner[near] || member(near).is_some_and(|member| used.contains(&member)) {
            return None;
        }
        let part = |wanted| {
            let literals =
                whole.body.iter().zip(&is_inner).filter(move |&(_, &is_inner)| is_inner == wanted);
            literals.map(|(literal, _)| literal.clone()).collect::<Vec<_>>()
        };
        let (inner, mut outer) = (part(true), part(false));
        // What can fail must wait for the literals before it, which no longer holds across the parts.
        if outer.iter().any(Literal::can_fail) {
            return None;
        }
        let has_one_class =
            outer.len() == 1 && member(near).is_some_and(|member| !is_local(&member));
        let ty = self.variables[whole.result].ty;
        let can_fail = Literal::Aggregate(whole.clone()).can_fail();
        if can_fail && !has_one_class && outer.len() > 1 {
            return None;
        }
        let is_exact = !matches!(ty, Type::F32 | Type::F64) && !can_fail;
        let fold = match whole.fold {
            _ if ty == Type::Inferred => return None,
            Fold::Min | Fold::Max => whole.fold.clone(),
            Fold::Mean if has_one_class => Fold::Min,
            Fold::Count | Fold::Sum if has_one_class || is_exact => Fold::Sum,
            _ => return None,
        };
        let result = self.variables.len();
        self.variables.push(Variable { name: None, ty });
        let group = used.into_iter().filter(|variable| !is_local(variable)).collect();
        outer.push(Literal::Aggregate(Aggregate { result, group, body: inner, ..whole.clone() }));
        let term = Term { kind: TermKind::Variable(result), ty, span: self.span };
        Some(Aggregate { fold, term: Some(term), body: outer, ..whole.clone() })
    }
}
