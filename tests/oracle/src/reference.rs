//! The reference evaluator: the immediate-consequence operator, applied stratum by stratum until
//! nothing changes. Bodies are solved from left to right, one binding at a time.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use crate::policy::keep;
use crate::program::*;
use crate::table::Table;

/// The rows of each relation.
pub type Database = Vec<BTreeSet<Row>>;
/// The value of each of a rule's variables, where it has one.
pub type Binding = Vec<Option<Value>>;

/// The evaluation took more steps than it was given.
#[derive(Debug, PartialEq, Eq)]
pub struct TooMuchWork;

/// What the program means on these inputs, if no `choice-domain` drops any row.
pub fn evaluate(program: &Program, inputs: &Database, steps: u64) -> Result<Database, TooMuchWork> {
    evaluate_choosing(program, inputs, None, steps)
}

/// The same, where a relation with a `choice-domain` takes only the rows that are `chosen`.
pub fn evaluate_choosing(
    program: &Program,
    inputs: &Database,
    chosen: Option<&Database>,
    steps: u64,
) -> Result<Database, TooMuchWork> {
    let steps = &Cell::new(steps);
    let table = |id: usize, mut rows: BTreeSet<Row>| {
        let policy = program.relations[id].policy;
        if let (Policy::Choice(_), Some(chosen)) = (policy, chosen) {
            rows.retain(|row| chosen[id].contains(row));
        }
        // A subsumptive rule is a join of each group with itself, and must fit the budget like any.
        let (rows, pairs) = keep(policy, rows);
        spend(steps, pairs).map(|()| Table::new(rows))
    };
    let tables = (0..inputs.len()).map(|id| table(id, inputs[id].clone()));
    let mut tables = tables.collect::<Result<Vec<_>, _>>()?;
    for stratum in &program.strata {
        let mut changed = true;
        while changed {
            let mut derived = BTreeMap::new();
            for rule in stratum {
                let solver = Solver::new(&tables, &tables, steps);
                solver.consequences(rule, &mut |_, id, row| {
                    let rows = derived.entry(id).or_insert_with(|| tables[id].rows.clone());
                    rows.insert(row);
                })?;
            }
            changed = false;
            for (id, rows) in derived {
                let next = table(id, rows)?;
                changed |= next.rows != tables[id].rows;
                tables[id] = next;
            }
        }
    }
    Ok(tables.into_iter().map(|table| table.rows).collect())
}

fn spend(steps: &Cell<u64>, count: usize) -> Result<(), TooMuchWork> {
    steps.set(steps.get().checked_sub(count as u64).ok_or(TooMuchWork)?);
    Ok(())
}

/// Finds the bindings under which a body holds.
#[derive(Clone, Copy)]
pub(crate) struct Solver<'a> {
    /// What positive atoms read.
    known: &'a [Table],
    /// What negation and aggregates read.
    complete: &'a [Table],
    steps: &'a Cell<u64>,
}

impl<'a> Solver<'a> {
    pub fn new(known: &'a [Table], complete: &'a [Table], steps: &'a Cell<u64>) -> Self {
        Self { known, complete, steps }
    }

    /// Reports every row that the rule derives in one step, with its binding.
    pub fn consequences(
        self,
        rule: &Rule,
        derive: &mut dyn FnMut(&Binding, RelationId, Row),
    ) -> Result<(), TooMuchWork> {
        let unbound = vec![None; rule.variables.len()];
        self.solve(&rule.body, unbound, &mut |binding| {
            for Atom(relation, arguments) in &rule.heads {
                let row = arguments.iter().map(|it| value(it, &binding));
                derive(&binding, *relation, row.collect());
            }
        })
    }

    fn solve(
        self,
        body: &[Literal],
        binding: Binding,
        found: &mut dyn FnMut(Binding),
    ) -> Result<(), TooMuchWork> {
        spend(self.steps, 1)?;
        match body.split_first() {
            None => found(binding),
            Some((first, rest)) => {
                for extended in self.extend(first, binding)? {
                    self.solve(rest, extended, found)?;
                }
            }
        }
        Ok(())
    }

    fn solutions(self, body: &[Literal], binding: &Binding) -> Result<Vec<Binding>, TooMuchWork> {
        let mut all = Vec::new();
        self.solve(body, binding.clone(), &mut |solution| all.push(solution))?;
        Ok(all)
    }

    /// Every way to extend the binding so that the literal holds.
    fn extend(self, literal: &Literal, binding: Binding) -> Result<Vec<Binding>, TooMuchWork> {
        let only_if = |holds: bool| Vec::from_iter(holds.then(|| binding.clone()));
        let get = |variable: &Variable| value(&Term::Variable(*variable), &binding);
        let set = |variable: &Variable, value| unify(binding.clone(), *variable, value);
        Ok(match literal {
            Literal::Atom(atom) => matches(self.known, atom, &binding),
            Literal::Negated(atom) => only_if(!exists(self.complete, atom, &binding)),
            Literal::Compare(left, comparison, right) => {
                only_if(compare(value(left, &binding), *comparison, value(right, &binding)))
            }
            Literal::If(left, comparison, right) => {
                only_if(compare(get(left), *comparison, get(right)))
            }
            Literal::Equate(variable, term) => Vec::from_iter(match binding[*variable] {
                Some(known) => unify_term(binding.clone(), term, known),
                None => set(variable, value(term, &binding)),
            }),
            Literal::InOrder(literals) => self.solutions(literals, &binding)?,
            Literal::For(variable, sources) => {
                sources.iter().filter_map(|it| set(variable, get(it))).collect()
            }
            Literal::Any(branches) => {
                let each = branches.iter().map(|it| self.solutions(it, &binding));
                each.collect::<Result<Vec<_>, _>>()?.concat()
            }
            Literal::Aggregate(result, fold, body) => {
                let inner = Self::new(self.complete, self.complete, self.steps);
                let outcome = aggregate(fold, &inner.solutions(body, &binding)?);
                match (outcome.and_then(|it| set(result, it)), fold) {
                    (Some(bound), Fold::Best(_, term, witnesses)) if !witnesses.is_empty() => {
                        let mut winners = self.solutions(body, &bound)?;
                        winners.retain(|it| Some(value(term, it)) == outcome);
                        export(&winners, witnesses, &bound)
                    }
                    (bound, _) => Vec::from_iter(bound),
                }
            }
        })
    }
}

fn pattern(arguments: &[Term], binding: &Binding) -> Vec<Option<Value>> {
    let given = |argument: &Term| match argument {
        Term::Wildcard | Term::Record(..) => None,
        Term::Variable(variable) => binding[*variable],
        _ => Some(value(argument, binding)),
    };
    arguments.iter().map(given).collect()
}

/// Whether a row matches an atom whose variables are all bound.
fn exists(tables: &[Table], Atom(relation, arguments): &Atom, binding: &Binding) -> bool {
    let rows = tables[*relation].matching(&pattern(arguments, binding));
    rows.iter().any(|row| unify_all(binding.clone(), arguments, row).is_some())
}

/// One binding for each row that matches, even if two rows differ only under a wildcard.
fn matches(tables: &[Table], Atom(relation, arguments): &Atom, binding: &Binding) -> Vec<Binding> {
    let rows = tables[*relation].matching(&pattern(arguments, binding));
    rows.iter().filter_map(|row| unify_all(binding.clone(), arguments, row)).collect()
}

fn unify_all(binding: Binding, terms: &[Term], values: &[Value]) -> Option<Binding> {
    let mut pairs = terms.iter().zip(values);
    pairs.try_fold(binding, |binding, (term, &value)| unify_term(binding, term, value))
}

fn unify_term(binding: Binding, term: &Term, known: Value) -> Option<Binding> {
    match term {
        Term::Wildcard => Some(binding),
        Term::Variable(variable) => unify(binding, *variable, known),
        Term::Record(_, constructor, fields) => {
            unify_all(binding, fields, &unpack(known, *constructor)?)
        }
        _ => (value(term, &binding) == known).then_some(binding),
    }
}

fn unify(mut binding: Binding, variable: Variable, value: Value) -> Option<Binding> {
    (*binding[variable].get_or_insert(value) == value).then_some(binding)
}

fn aggregate(fold: &Fold, group: &[Binding]) -> Option<Value> {
    let values = |term| group.iter().map(move |it| value(term, it));
    let sum = |term| values(term).map(i128::from).sum::<i128>();
    match fold {
        Fold::Count => Some(group.len() as Value),
        Fold::Sum(ty, term) => Some(fit(*ty, sum(term))),
        Fold::Mean(_) if group.is_empty() => None,
        Fold::Mean(term) => Some((sum(term) as f32 / group.len() as f32 * MEAN_SCALE) as Value),
        Fold::Median(term) => {
            let mut all: Vec<_> = values(term).collect();
            all.sort_unstable();
            all.get(all.len() / 2).copied()
        }
        Fold::Best(extreme, term, _) => best(*extreme, values(term)),
    }
}

/// The outer binding, extended by the witnesses of each winner.
fn export(winners: &[Binding], witnesses: &[Variable], outer: &Binding) -> Vec<Binding> {
    let extend = |winner: &Binding| {
        let mut binding = outer.clone();
        witnesses.iter().for_each(|&it| binding[it] = winner[it]);
        binding
    };
    Vec::from_iter(winners.iter().map(extend).collect::<BTreeSet<_>>())
}

fn best(extreme: Extreme, values: impl Iterator<Item = Value>) -> Option<Value> {
    match extreme {
        Extreme::Min => values.min(),
        Extreme::Max => values.max(),
    }
}

fn compare(left: Value, comparison: Comparison, right: Value) -> bool {
    match comparison {
        Comparison::Equal => left == right,
        Comparison::NotEqual => left != right,
        Comparison::Less => left < right,
        Comparison::LessOrEqual => left <= right,
        Comparison::Greater => left > right,
        Comparison::GreaterOrEqual => left >= right,
    }
}

fn value(term: &Term, binding: &Binding) -> Value {
    match term {
        Term::Variable(variable) => binding[*variable].expect("an earlier literal binds it"),
        Term::Constant(_, value) => *value,
        Term::Flag(variable) => 1 << (value(&Term::Variable(*variable), binding) & 7),
        Term::Record(_, constructor, fields) => {
            pack(*constructor, fields.iter().map(|field| value(field, binding)).collect())
        }
        Term::Wildcard => unreachable!("a wildcard has no value"),
        Term::Apply(ty, left, operator, right) => {
            let [left, right] = [left, right].map(|it| i128::from(value(it, binding)));
            let exact = match operator {
                Operator::Add => left + right,
                Operator::Subtract => left - right,
                Operator::Multiply => left * right,
                Operator::Divide => left / right,
                Operator::Remainder => left % right,
                Operator::And => left & right,
                Operator::Or => left | right,
                Operator::Xor => left ^ right,
                Operator::Min => left.min(right),
                Operator::Max => left.max(right),
            };
            fit(*ty, exact)
        }
    }
}

fn fit(ty: Type, exact: i128) -> Value {
    let wrapped = ty.wrap(exact);
    assert!(ty.wraps() || exact == wrapped.into(), "the generator let {ty} overflow");
    wrapped
}
