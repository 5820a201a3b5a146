//! A rule with `;` or a negated formula becomes one rule for each alternative.

use std::collections::HashSet;
use std::rc::Rc;

use super::Lowering;
use crate::diagnostic::{Diagnostic, Place};
use crate::program::{Comparison, Constant, Operator};
use crate::syntax::ast::{Atom, Items, Literal, Rule, Term, TermKind};
use crate::syntax::{Node, Visit};

/// How many rules one rule may become.
pub(super) const MOST_ALTERNATIVES: usize = 1024;

/// Constraints that are written like atoms. A relation of the same name hides one.
const CONSTRAINTS: [(&str, Operator); 2] =
    [("match", Operator::Matches), ("contains", Operator::Contains)];

type Alternatives = Vec<Vec<Literal>>;

struct Splitter<'a, 'b> {
    lowering: &'a mut Lowering<'b>,
    declared: HashSet<Rc<str>>,
    /// The head of the rule being split.
    place: Place,
}

pub(super) fn lower(rules: Vec<Rule>, items: &Items, lowering: &mut Lowering) -> Vec<Rule> {
    let mut splitter = Splitter {
        lowering,
        declared: items.relations.iter().map(|relation| relation.name.text.clone()).collect(),
        place: Place::inline(proc_macro2::Span::call_site()),
    };
    let mut split = Vec::new();
    for mut rule in rules {
        splitter.place = rule.head.relation.place;
        let bodies = (splitter.aggregates(&mut rule))
            .and_then(|()| splitter.conjunction(std::mem::take(&mut rule.body), false))
            .unwrap_or_default();
        rule.split = bodies.len() > 1;
        for (rule, body) in std::iter::repeat_n(rule, bodies.len()).zip(bodies) {
            split.push(Rule { body, ..rule });
        }
    }
    split
}

/// Every way to follow one of `prefixes` with one of `suffixes`.
pub(super) fn product(
    mut prefixes: Alternatives,
    mut suffixes: Alternatives,
    place: Place,
    lowering: &mut Lowering,
) -> Option<Alternatives> {
    within_limit(prefixes.len() * suffixes.len(), place, lowering)?;
    if let ([prefix], [suffix]) = (&mut prefixes[..], &mut suffixes[..]) {
        prefix.append(suffix);
        return Some(prefixes);
    }
    let mut bodies = Vec::new();
    for mut prefix in prefixes {
        let Some((last, others)) = suffixes.split_last_mut() else {
            break;
        };
        for suffix in others {
            let mut body = lowering.copy(&mut prefix, place)?;
            body.extend(lowering.copy(suffix, place)?);
            bodies.push(body);
        }
        prefix.extend(lowering.copy(last, place)?);
        bodies.push(prefix);
    }
    Some(bodies)
}

fn within_limit(count: usize, place: Place, lowering: &mut Lowering) -> Option<()> {
    if count > MOST_ALTERNATIVES {
        let message = format!("this rule has more than {MOST_ALTERNATIVES} alternatives");
        let help = "move a disjunction into a relation of its own, which is not `inline`";
        (lowering.report).error(Diagnostic::new(place, message).help(help));
    }
    (count <= MOST_ALTERNATIVES).then_some(())
}

impl Splitter<'_, '_> {
    fn fail<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.lowering.report.error(error);
        None
    }

    /// Normalises the body of each aggregate, which must stay one conjunction.
    fn aggregates(&mut self, rule: &mut Rule) -> Option<()> {
        let mut result = Some(());
        rule.walk(&mut |node| {
            if let Node::Term(term) = node
                && let TermKind::Aggregate(aggregate) = &mut term.kind
            {
                match self.conjunction(std::mem::take(&mut aggregate.body), false) {
                    Some(mut bodies) if bodies.len() == 1 => aggregate.body = bodies.remove(0),
                    Some(_) => {
                        let message = "an aggregate's body cannot have alternatives";
                        let help = "derive them into a relation, and aggregate over that";
                        result = self.fail(Diagnostic::new(term.place, message).help(help));
                    }
                    None => result = None,
                }
            }
            true
        });
        result
    }

    fn conjunction(&mut self, body: Vec<Literal>, negated: bool) -> Option<Alternatives> {
        self.combine(body, !negated, |splitter, literal| splitter.literal(literal, negated))
    }

    /// The normal form of all of `parts`, or of any of them.
    fn combine<T>(
        &mut self,
        parts: Vec<T>,
        all: bool,
        normalize: impl Fn(&mut Self, T) -> Option<Alternatives>,
    ) -> Option<Alternatives> {
        let mut bodies = vec![Vec::new(); usize::from(all)];
        for part in parts {
            let more = normalize(self, part)?;
            if all {
                bodies = product(bodies, more, self.place, self.lowering)?;
            } else {
                bodies.extend(more);
                within_limit(bodies.len(), self.place, self.lowering)?;
            }
        }
        Some(bodies)
    }

    fn literal(&mut self, literal: Literal, negated: bool) -> Option<Alternatives> {
        let literal = match literal {
            Literal::Any(parts) => {
                return self
                    .combine(parts, negated, |splitter, part| splitter.conjunction(part, negated));
            }
            Literal::Not(inner) => return self.literal(*inner, !negated),
            Literal::Atom(atom) => self.constraint(atom)?,
            other => other,
        };
        Some(vec![vec![match literal {
            _ if !negated => literal,
            Literal::Atom(atom) => Literal::Negated(atom),
            Literal::Compare(left, sign, right) => Literal::Compare(left, opposite(sign), right),
            Literal::Test(mut test) => Literal::Test(match &mut test.kind {
                TermKind::Constant(Constant::Bool(value), _) => {
                    *value = !*value;
                    test
                }
                _ => {
                    let place = test.place;
                    Term::new(TermKind::Apply(Operator::Not, "!"), vec![test], place)
                }
            }),
            Literal::Let(_, term) | Literal::For(_, term) => {
                let error = Diagnostic::new(term.place, "`let` and `for` cannot be negated");
                return self.fail(error.help("test in Rust instead: `if { !matches!(…) }`"));
            }
            other => other,
        }]])
    }

    fn constraint(&mut self, atom: Atom) -> Option<Literal> {
        let Atom { relation, .. } = &atom;
        let found = CONSTRAINTS.iter().find(|constraint| constraint.0 == &*relation.text);
        let Some(&(word, operator)) = found.filter(|_| !self.declared.contains(&relation.text))
        else {
            return Some(Literal::Atom(atom));
        };
        let (place, count) = (relation.place, atom.arguments.len());
        if count != 2 {
            let message = format!("`{word}` takes 2 arguments, not {count}");
            return self.fail(Diagnostic::new(place, message));
        }
        let test = Term::new(TermKind::Apply(operator, word), atom.arguments, place);
        Some(Literal::Test(test))
    }
}

fn opposite(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Equal => Comparison::NotEqual,
        Comparison::NotEqual => Comparison::Equal,
        Comparison::Less => Comparison::GreaterOrEqual,
        Comparison::LessOrEqual => Comparison::Greater,
        Comparison::Greater => Comparison::LessOrEqual,
        Comparison::GreaterOrEqual => Comparison::Less,
    }
}
