//! A program like a given one, but with none of the Rust that an interpreter cannot take.

use super::*;

impl Program {
    /// Labels become `i64`s, and each piece of Rust code a literal that binds the same variables.
    /// A program that has no Rust stays as it is.
    pub fn without_rust(mut self) -> Self {
        for relation in &mut self.relations {
            relation.columns.iter_mut().for_each(replace_type);
            if let Policy::Join(column) = relation.policy {
                relation.policy = Policy::Merge(column, Extreme::Max);
            }
        }
        for rule in self.strata.iter_mut().flatten() {
            rule.variables.iter_mut().for_each(replace_type);
            rule.heads.iter_mut().flat_map(|head| &mut head.1).for_each(replace_term);
            rule.body.iter_mut().for_each(replace_literal);
        }
        self
    }
}

fn replace_type(ty: &mut Type) {
    if *ty == Type::Label {
        *ty = Type::I64;
    }
}

fn replace_term(term: &mut Term) {
    match term {
        Term::Constant(ty, _) => replace_type(ty),
        Term::Flag(variable) => *term = Term::Constant(Type::I64, *variable as Value),
        _ => {}
    }
}

fn replace_literal(literal: &mut Literal) {
    match literal {
        Literal::If(left, comparison, right) => {
            *literal = Literal::Compare(Term::Variable(*left), *comparison, Term::Variable(*right));
        }
        Literal::For(variable, [_, last]) => {
            *literal = Literal::Equate(*variable, Term::Variable(*last));
        }
        Literal::Aggregate(_, fold, _) => {
            if let Fold::Median(term) = fold {
                *fold = Fold::Best(Extreme::Max, term.clone(), Vec::new());
            }
        }
        _ => {}
    }
    literal.terms_mut().into_iter().for_each(replace_term);
    literal.bodies_mut().iter_mut().flatten().for_each(replace_literal);
}
