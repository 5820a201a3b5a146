//! Why a row does not hold.

use std::fmt;

use super::value::{equations, order};
use super::{Fact, Inspector, Value};
use crate::Error;
use crate::engine::Session;
use crate::schema::Derivation;

/// Why a row does not hold.
#[derive(Clone, Debug)]
pub struct WhyNot {
    fact: Fact,
    failures: Vec<Failure>,
}

/// How far one rule gets towards deriving a row.
#[derive(Clone, Debug)]
pub struct Failure {
    rule: &'static Derivation,
    literal: Option<String>,
    substitution: Vec<(&'static str, Value)>,
}

impl WhyNot {
    /// The row.
    pub fn fact(&self) -> &Fact {
        &self.fact
    }

    /// One for each rule whose head matches the row. A disjunction counts once for each branch.
    pub fn failures(&self) -> &[Failure] {
        &self.failures
    }
}

impl Failure {
    /// The rule as written.
    pub fn rule(&self) -> &str {
        &self.rule.text
    }

    /// Where it was written, as `file:line:column`.
    pub fn location(&self) -> &str {
        &self.rule.location
    }

    /// The first literal that no bindings get past, with the values of the substitution filled in.
    /// There is none if the rule derives the row, and its relation keeps another instead.
    pub fn literal(&self) -> Option<&str> {
        self.literal.as_deref()
    }

    /// The least of the bindings that get that far.
    pub fn substitution(&self) -> &[(&str, Value)] {
        &self.substitution
    }
}

impl fmt::Display for WhyNot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{} does not hold", self.fact)?;
        if self.failures.is_empty() {
            return writeln!(f, "  it is not given, and no rule's head matches it");
        }
        for failure in &self.failures {
            writeln!(f, "  {}  ({})", failure.rule(), failure.location())?;
            match &failure.literal {
                Some(literal) => writeln!(f, "    fails at {literal}")?,
                None => writeln!(f, "    derives it, but another row is kept instead")?,
            }
            if !failure.substitution.is_empty() {
                let pairs = failure.substitution.iter().map(|(name, value)| (*name, value));
                writeln!(f, "    with {}", equations(pairs))?;
            }
        }
        Ok(())
    }
}

impl Inspector<'_> {
    pub(super) fn why_not(
        &self,
        session: &mut Session,
        relation: usize,
        row: &[u32],
    ) -> Result<WhyNot, Error> {
        let mut failures = Vec::new();
        if let Some(provable) = self.description.provable(relation) {
            session.seed_rows(provable.goals, [row].into_iter());
            for rule in &provable.derivations {
                failures.extend(self.failure(session, rule)?);
            }
        }
        Ok(WhyNot { fact: self.fact(relation, row), failures })
    }

    fn failure(
        &self,
        session: &mut Session,
        rule: &'static Derivation,
    ) -> Result<Option<Failure>, Error> {
        let checks = rule.checks.iter().map(|(bindings, literal)| (bindings, Some(literal)));
        let links: Vec<_> = checks.chain([(&rule.instances, None)]).collect();
        session.evaluate(&links.iter().map(|link| link.0.relation).collect::<Vec<_>>())?;
        let mut furthest = None;
        for (bindings, literal) in links {
            let rows = session.take(bindings.relation);
            if !rows.is_empty() {
                furthest = Some((rows, bindings, literal));
            }
        }
        Ok(furthest.and_then(|(rows, bindings, literal)| {
            let mut cursor = rows.cursor();
            let all =
                std::iter::from_fn(|| Some(self.values(bindings.relation, cursor.next_row()?)));
            let values = all.min_by(|left, right| order(left, right))?;
            let literal = literal.map(|template| template.fill(&values));
            Some(Failure { rule, literal, substitution: bindings.substitution(values) })
        }))
    }
}
