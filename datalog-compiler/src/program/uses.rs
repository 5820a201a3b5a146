//! What the parts of a rule read, bind and risk.

use super::{
    Argument, Atom, Column, Comparison, Constant, Fold, Literal, Mode, Operator, Rule, Side, Term,
    TermKind, Type, VariableId,
};

/// How a body depends on a relation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Polarity {
    Positive,
    Negated,
    Aggregated,
}

impl Argument {
    /// The variable, if it is one.
    pub fn variable(&self) -> Option<VariableId> {
        match *self {
            Self::Variable(variable) => Some(variable),
            _ => None,
        }
    }
}

impl Atom {
    /// Its variables in column order, repeats included.
    pub fn variables(&self) -> impl Iterator<Item = VariableId> {
        self.arguments.iter().filter_map(Argument::variable)
    }

    /// The first column that holds `variable`.
    pub fn column_of(&self, variable: VariableId) -> Option<usize> {
        self.arguments.iter().position(|argument| *argument == Argument::Variable(variable))
    }

    /// Whether it selects rows by a constant.
    pub fn has_constant(&self) -> bool {
        self.arguments.iter().any(|argument| matches!(argument, Argument::Constant(_)))
    }
}

impl Term {
    /// The variable, if the term is nothing more.
    pub fn variable(&self) -> Option<VariableId> {
        match self.kind {
            TermKind::Variable(variable) => Some(variable),
            _ => None,
        }
    }

    /// Visits this term and every term inside it.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Term)) {
        visit(self);
        if let TermKind::Apply(_, arguments) | TermKind::Call(_, arguments) = &self.kind {
            arguments.iter().for_each(|argument| argument.walk(visit));
        }
    }

    /// The variables that it reads, repeats included.
    pub fn variables(&self) -> Vec<VariableId> {
        let mut found = Vec::new();
        self.walk(&mut |term| match &term.kind {
            TermKind::Variable(variable) => found.push(*variable),
            TermKind::Rust(_, named) => found.extend(named.iter().map(|(_, variable)| variable)),
            _ => {}
        });
        found
    }

    /// Whether evaluating it can fail or be observed, so that it must wait for its guards.
    pub fn can_fail(&self) -> bool {
        let mut risky = false;
        self.walk(&mut |term| {
            risky |= match term.kind {
                TermKind::Apply(Operator::Divide | Operator::Remainder, ref arguments)
                    if matches!(arguments[1].kind, TermKind::Constant(Constant::Integer(1..)))
                        && !matches!(term.ty, Type::Rust(_) | Type::Inferred) =>
                {
                    false
                }
                TermKind::Apply(operator, _) => operator.can_fail(term.ty),
                TermKind::Call(..) | TermKind::Rust(..) => true,
                TermKind::Variable(_) | TermKind::Constant(_) | TermKind::Path(_) => false,
            }
        });
        risky
    }
}

impl Operator {
    fn can_fail(self, result: Type) -> bool {
        use Operator::*;
        match self {
            Divide | Remainder | Power => !matches!(result, Type::F32 | Type::F64),
            Add | Subtract | Multiply | Negate | ShiftLeft | ShiftRight | ShiftRightUnsigned => {
                result.can_overflow()
            }
            Reinterpret => matches!(result, Type::Symbol | Type::Record(_)),
            Convert | Substring | Matches | AutoIncrement => true,
            _ => false,
        }
    }
}

impl Type {
    fn can_overflow(self) -> bool {
        matches!(self, Self::Integer(_) | Self::Rust(_) | Self::Inferred)
    }
}

impl Literal {
    /// Its own terms; not those of an aggregate's body.
    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Self::Atom(_) | Self::Negated(_) | Self::Record { .. } => Vec::new(),
            Self::Compare(left, _, right) => vec![left, right],
            Self::Test(term) | Self::Let(_, term) | Self::For(_, term) => vec![term],
            Self::Range(_, bounds) => bounds.iter().collect(),
            Self::Aggregate(aggregate) => aggregate.term.iter().collect(),
        }
    }

    /// Visits this literal and every literal inside it.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Literal)) {
        visit(self);
        if let Self::Aggregate(aggregate) = self {
            aggregate.body.iter().for_each(|inner| inner.walk(visit));
        }
    }

    /// Visits every atom in it, with how the rule depends on that atom.
    pub fn visit_atoms<'a>(&'a self, visit: &mut dyn FnMut(&'a Atom, Polarity)) {
        let aggregated = matches!(self, Self::Aggregate(_));
        self.walk(&mut |literal| match literal {
            Self::Atom(atom) | Self::Negated(atom) if aggregated => {
                visit(atom, Polarity::Aggregated);
            }
            Self::Atom(atom) => visit(atom, Polarity::Positive),
            Self::Negated(atom) => visit(atom, Polarity::Negated),
            _ => {}
        });
    }

    /// The variables that it shares with its neighbours, so not an aggregate's own.
    pub fn variables(&self) -> Vec<VariableId> {
        let mut found = match self {
            Self::Atom(atom) | Self::Negated(atom) => return atom.variables().collect(),
            Self::Aggregate(it) => return it.group.iter().copied().chain([it.result]).collect(),
            Self::Compare(..) | Self::Test(_) => Vec::new(),
            Self::Record { value, fields, .. } => {
                let fields = fields.iter().filter_map(Argument::variable);
                fields.chain([*value]).collect()
            }
            Self::Let(pattern, _) | Self::For(pattern, _) => {
                pattern.binds.iter().map(|bind| bind.1).collect()
            }
            Self::Range(variable, _) => vec![*variable],
        };
        found.extend(self.terms().into_iter().flat_map(Term::variables));
        found
    }

    /// The ways in which it can be evaluated.
    pub fn modes(&self) -> Vec<Mode<VariableId>> {
        let inputs = || self.terms().into_iter().flat_map(Term::variables).collect();
        match self {
            Self::Atom(atom) => Mode::of_function(Vec::new(), atom.variables().collect()),
            Self::Compare(left, Comparison::Equal, right) => {
                let side = |term: &Term| Side {
                    variables: term.variables(),
                    is_target: term.variable().is_some(),
                };
                Mode::of_equation(side(left), side(right))
            }
            Self::Record { value, fields, .. } => {
                let variables = fields.iter().filter_map(Argument::variable).collect();
                Mode::of_record(vec![*value], variables, fields.contains(&Argument::Wildcard))
            }
            Self::Let(pattern, _) | Self::For(pattern, _) => {
                Mode::of_function(inputs(), pattern.binds.iter().map(|bind| bind.1).collect())
            }
            Self::Range(variable, _) => Mode::of_function(inputs(), vec![*variable]),
            Self::Aggregate(aggregate) => {
                Mode::of_function(aggregate.group.clone(), vec![aggregate.result])
            }
            Self::Negated(_) | Self::Compare(..) | Self::Test(_) => {
                Mode::of_function(self.variables(), Vec::new())
            }
        }
    }

    /// Whether it can be evaluated now. Afterwards all its [`variables`](Self::variables) are bound.
    pub fn is_ready(&self, is_bound: &dyn Fn(VariableId) -> bool) -> bool {
        self.modes().iter().any(|mode| mode.needs.iter().copied().all(is_bound))
    }

    /// Whether evaluating it can fail or be observed; see [`Term::can_fail`].
    pub fn can_fail(&self) -> bool {
        let mut risky = false;
        self.walk(&mut |literal| {
            risky |= literal.terms().into_iter().any(Term::can_fail);
            if let Self::Aggregate(aggregate) = literal {
                risky |= match (&aggregate.fold, &aggregate.term) {
                    (Fold::Function(_), _) => true,
                    (Fold::Sum, Some(term)) => term.ty.can_overflow(),
                    _ => false,
                };
            }
        });
        risky
    }

    /// If it is an inequality with `variable` alone on one side: how that must compare with the other.
    pub fn bound_on(&self, variable: VariableId) -> Option<(Comparison, &Term)> {
        use Comparison::*;
        let Self::Compare(left, comparison, right) = self else { return None };
        let mirrored = match comparison {
            Equal | NotEqual => return None,
            Less => Greater,
            LessOrEqual => GreaterOrEqual,
            Greater => Less,
            GreaterOrEqual => LessOrEqual,
        };
        let sides = [(left, *comparison, right), (right, mirrored, left)];
        let side = sides.into_iter().find(|(own, ..)| own.variable() == Some(variable));
        side.map(|(_, comparison, limit)| (comparison, limit))
    }

    /// Whether it applies `operator` anywhere.
    pub fn applies(&self, operator: Operator) -> bool {
        let mut found = false;
        self.walk(&mut |literal| {
            for term in literal.terms() {
                term.walk(&mut |term| {
                    found |= matches!(term.kind, TermKind::Apply(it, _) if it == operator);
                });
            }
        });
        found
    }
}

impl Rule {
    /// The positive atoms of its body, with their positions.
    pub fn positive_atoms(&self) -> impl Iterator<Item = (usize, &Atom)> {
        self.body.iter().enumerate().filter_map(|(position, literal)| match literal {
            Literal::Atom(atom) => Some((position, atom)),
            _ => None,
        })
    }

    /// Whether it only adds rows, and the same ones whenever it runs.
    pub fn is_orderly(&self) -> bool {
        let counts =
            |it: &Literal| it.applies(Operator::Round) || it.applies(Operator::AutoIncrement);
        !self.retracts && !self.body.iter().any(counts)
    }

    /// A column that holds one of its variables.
    pub fn column(&self, variable: VariableId) -> Column {
        let name = self.variables[variable].name.clone();
        Column {
            name: name.unwrap_or_else(|| format!("_{variable}")),
            ty: self.variables[variable].ty,
        }
    }
}

/// The positions of a safe body's literals in the order that says what a fallible one must wait
/// for: as written, but each literal after those that bind its inputs.
pub fn evaluation_order(body: &[Literal], is_bound: Vec<bool>) -> Vec<usize> {
    let bound = (0..is_bound.len()).filter(|&variable| is_bound[variable]).collect();
    let order = Mode::order(&body.iter().map(Literal::modes).collect::<Vec<_>>(), bound);
    assert_eq!(order.len(), body.len(), "the rule is safe");
    order
}
