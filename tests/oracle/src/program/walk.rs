//! Visiting the parts of a program.

use super::*;

impl Program {
    /// Every rule, stratum by stratum.
    pub fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.strata.iter().flatten()
    }

    /// The rules with a head in this relation.
    pub fn rules_of(&self, id: RelationId) -> impl Iterator<Item = &Rule> {
        self.rules().filter(move |rule| rule.derives(id))
    }

    /// Whether a rule reads a relation of its own stratum.
    pub fn is_recursive(&self, rule: &Rule) -> bool {
        self.recursive_atoms(rule) > 0
    }

    /// How many of a rule's atoms are of its own stratum.
    pub fn recursive_atoms(&self, rule: &Rule) -> usize {
        let head = rule.heads[0].0;
        let stratum =
            self.strata.iter().filter(|rules| rules.iter().any(|rule| rule.derives(head)));
        let is_own = |id| stratum.clone().flatten().any(|rule| rule.derives(id));
        let atoms = rule.literals().into_iter().filter_map(Literal::atom);
        atoms.filter(|atom| is_own(atom.0)).count()
    }

    /// Whether any rule derives or reads this relation.
    pub fn mentions(&self, id: RelationId) -> bool {
        self.rules().any(|rule| rule.derives(id) || rule.reads(id))
    }
}

impl Rule {
    /// Whether it has a head in this relation.
    pub fn derives(&self, id: RelationId) -> bool {
        self.heads.iter().any(|head| head.0 == id)
    }

    /// Whether its body has an atom of this relation, at any depth.
    pub fn reads(&self, id: RelationId) -> bool {
        self.literals().into_iter().filter_map(Literal::atom).any(|atom| atom.0 == id)
    }

    /// Its literals at every depth, each before those inside it.
    pub fn literals(&self) -> Vec<&Literal> {
        self.body.iter().flat_map(Literal::with_inner).collect()
    }
}

impl Literal {
    /// Its atom, negated or not.
    pub fn atom(&self) -> Option<&Atom> {
        match self {
            Self::Atom(atom) | Self::Negated(atom) => Some(atom),
            _ => None,
        }
    }

    /// Itself, and the literals inside it at every depth.
    pub fn with_inner(&self) -> Vec<&Self> {
        let bodies = match self {
            Self::Any(branches) => &branches[..],
            Self::Aggregate(_, _, body) | Self::InOrder(body) => std::slice::from_ref(body),
            _ => &[],
        };
        [self].into_iter().chain(bodies.iter().flatten().flat_map(Self::with_inner)).collect()
    }

    /// The bodies just inside it.
    pub fn bodies_mut(&mut self) -> &mut [Vec<Self>] {
        match self {
            Self::Any(branches) => branches,
            Self::Aggregate(_, _, body) | Self::InOrder(body) => std::slice::from_mut(body),
            _ => &mut [],
        }
    }

    /// Its own terms, without those of the literals inside it.
    pub fn terms_mut(&mut self) -> Vec<&mut Term> {
        match self {
            Self::Atom(atom) | Self::Negated(atom) => atom.1.iter_mut().collect(),
            Self::Compare(left, _, right) => vec![left, right],
            Self::Equate(_, term)
            | Self::Aggregate(
                _,
                Fold::Sum(_, term) | Fold::Best(_, term, _) | Fold::Mean(term) | Fold::Median(term),
                _,
            ) => vec![term],
            _ => Vec::new(),
        }
    }

    /// The variables in it, at every depth and with repeats.
    pub fn variables(&self) -> Vec<Variable> {
        let own = |literal: &Self| {
            let named = match *literal {
                Self::If(left, _, right) => vec![left, right],
                Self::For(variable, [first, second]) => vec![variable, first, second],
                Self::Equate(variable, _) | Self::Aggregate(variable, ..) => vec![variable],
                _ => Vec::new(),
            };
            let mut literal = literal.clone();
            let in_terms = literal.terms_mut().into_iter().flat_map(|term| term.variables());
            in_terms.chain(named).collect::<Vec<_>>()
        };
        self.with_inner().into_iter().flat_map(own).collect()
    }
}

impl Term {
    /// The variables in it, with repeats.
    pub fn variables(&self) -> Vec<Variable> {
        match self {
            Self::Variable(variable) | Self::Flag(variable) => vec![*variable],
            Self::Apply(_, left, _, right) => [left.variables(), right.variables()].concat(),
            Self::Record(_, _, fields) => fields.iter().flat_map(Self::variables).collect(),
            Self::Constant(..) | Self::Wildcard => Vec::new(),
        }
    }
}
