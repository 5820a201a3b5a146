//! The reference evaluator: the immediate-consequence operator, applied stratum by stratum until
//! nothing changes. Bodies are solved from left to right, one binding at a time.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use crate::program::*;
use crate::table::Table;

/// The rows of each relation.
pub type Database = Vec<BTreeSet<Row>>;
/// The value of each of a rule's variables, where it has one.
pub type Binding = Vec<Option<Value>>;

/// The evaluation took more steps than it was given.
#[derive(Debug, PartialEq, Eq)]
pub struct TooMuchWork;

/// What the program means on these inputs.
pub fn evaluate(program: &Program, inputs: &Database, steps: u64) -> Result<Database, TooMuchWork> {
    let steps = &Cell::new(steps);
    let table = |id: usize, rows| keep(program.relations[id].policy, rows, steps).map(Table::new);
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

/// Keeps one row for each key, if the policy has a merged column.
fn keep(
    policy: Policy,
    rows: BTreeSet<Row>,
    steps: &Cell<u64>,
) -> Result<BTreeSet<Row>, TooMuchWork> {
    let Some(column) = policy.merged_column() else {
        return Ok(rows);
    };
    let mut groups = BTreeMap::<Row, Vec<Value>>::new();
    for mut key in rows {
        let value = key.remove(column);
        groups.entry(key).or_default().push(value);
    }
    if let Policy::Subsume(..) = policy {
        // A subsumptive rule is a join of each group with itself, and must fit the budget like any.
        spend(steps, groups.values().map(|it| it.len().pow(2)).sum())?;
    }
    let kept_row = |(mut key, values): (Row, Vec<Value>)| {
        let values = values.into_iter();
        let kept = match policy {
            Policy::Merge(_, extreme) | Policy::Subsume(_, extreme) => best(extreme, values),
            _ => values.reduce(|left, right| left | right),
        };
        key.insert(column, kept?);
        Some(key)
    };
    Ok(groups.into_iter().filter_map(kept_row).collect())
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
            Literal::Equate(variable, term) => Vec::from_iter(set(variable, value(term, &binding))),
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
        Term::Wildcard => None,
        Term::Variable(variable) => binding[*variable],
        _ => Some(value(argument, binding)),
    };
    arguments.iter().map(given).collect()
}

/// Whether a row matches an atom whose variables are all bound.
fn exists(tables: &[Table], Atom(relation, arguments): &Atom, binding: &Binding) -> bool {
    !tables[*relation].matching(&pattern(arguments, binding)).is_empty()
}

/// One binding for each row that matches, even if two rows differ only under a wildcard.
fn matches(tables: &[Table], Atom(relation, arguments): &Atom, binding: &Binding) -> Vec<Binding> {
    let bind_row = |row: &Row| {
        let mut pairs = arguments.iter().zip(row);
        pairs.try_fold(binding.clone(), |binding, (argument, &value)| match argument {
            Term::Variable(variable) => unify(binding, *variable, value),
            _ => Some(binding),
        })
    };
    let rows = tables[*relation].matching(&pattern(arguments, binding));
    rows.iter().filter_map(bind_row).collect()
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
