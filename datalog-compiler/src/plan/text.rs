//! Plans as text, for people.

use std::fmt::{self, Write};

use super::{Computation, IndexId, Local, Plan, Step, Stratum, Test, Values, Variant, Word};
use crate::program::{Comparison, Fold, Literal, Rule};

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let serves_rules = |it: &&Stratum| it.relations[0] < self.entries.first_for_proofs;
        for stratum in self.strata.iter().filter(serves_rules) {
            let names: Vec<_> =
                stratum.relations.iter().map(|&it| &*self.program.relations[it].name).collect();
            let manner = if stratum.carries_key { " (a fixpoint for each key)" } else { "" };
            writeln!(f, "stratum {}{manner}", names.join(", "))?;
            for planned in &stratum.rules {
                let rule = &self.program.rules[planned.rule];
                writeln!(f, "  {}", rule.text)?;
                for (number, variant) in (1..).zip(&planned.variants) {
                    writeln!(f, "    variant {number}")?;
                    Printer { plan: self, rule, variant }.steps(&variant.steps, 3, f)?;
                }
            }
        }
        Ok(())
    }
}

struct Printer<'a> {
    plan: &'a Plan,
    rule: &'a Rule,
    variant: &'a Variant,
}

impl Printer<'_> {
    fn steps(&self, steps: &[Step], mut depth: usize, out: &mut dyn Write) -> fmt::Result {
        for step in steps {
            writeln!(out, "{:1$}{2}", "", 2 * depth, self.step(step))?;
            if let Step::Gather { steps, .. }
            | Step::Require(Test::Exists(steps), _)
            | Step::Compute(Computation { steps, .. }) = step
            {
                self.steps(steps, depth + 2, out)?;
            }
            depth += usize::from(step.is_loop());
        }
        Ok(())
    }

    fn step(&self, step: &Step) -> String {
        match step {
            Step::Scan { table, key, set } => {
                let scanned = || {
                    self.variant
                        .scan
                        .map_or_else(String::new, |it| format!("new {}", self.index(it.1)))
                };
                format!(
                    "for [{}] S{set} in {}",
                    self.locals(key),
                    table.map_or_else(scanned, |it| self.table(it))
                )
            }
            Step::Each { value, set } => format!("for {} in S{set}", self.local(*value)),
            Step::List { table, recent, key, row } => {
                let old = if recent.is_some() { "old " } else { "" };
                format!(
                    "for {} in {old}{}[{}]",
                    self.locals(row),
                    self.table(*table),
                    self.words(key)
                )
            }
            Step::Lookup { set, table, key } => {
                format!("S{set} = {}[{}]", self.table(*table), self.words(key))
            }
            Step::Leap { set, within, without } => {
                let within: Vec<_> = within.iter().map(|it| format!("S{it}")).collect();
                let without: Vec<_> = without.iter().map(|it| format!(" - S{it}")).collect();
                format!("S{set} = {}{}", within.join(" & "), without.concat())
            }
            Step::Gather { set, .. } => format!("S{set} = union of"),
            Step::Require(test, wanted) => {
                format!("{} {}", if *wanted { "if" } else { "unless" }, self.test(test))
            }
            Step::Compute(computation) => self.computation(computation),
            Step::Yield(values) => format!("yield {}", self.values(*values)),
            Step::Found => "found".to_owned(),
            Step::Accumulate { set, .. } => {
                set.map_or("accumulate".to_owned(), |it| format!("accumulate S{it}"))
            }
            Step::Derive { key, values, .. } => {
                let verb = if self.rule.retracts { "retract" } else { "derive" };
                format!(
                    "{verb} {}[{}] {}",
                    self.index(IndexId(self.rule.head.relation, 0)),
                    self.words(key),
                    self.values(*values)
                )
            }
        }
    }

    fn test(&self, test: &Test) -> String {
        match test {
            Test::Occupied(set) => format!("S{set}"),
            Test::TableOccupied(table) => self.table(*table),
            Test::Member(word, set) => format!("{} in S{set}", self.word(*word)),
            Test::Same(left, right) => format!("{} = {}", self.word(*left), self.word(*right)),
            Test::Exists(_) => "there is".to_owned(),
        }
    }

    fn computation(&self, it: &Computation) -> String {
        let what = match &self.variant.literals[it.literal] {
            Literal::Aggregate(aggregate) => match aggregate.fold {
                Fold::Count => "count",
                Fold::Sum => "sum",
                Fold::Min => "min",
                Fold::Max => "max",
                Fold::Mean => "mean",
                Fold::Function(_) => "fold",
            },
            Literal::Compare(_, Comparison::Equal, _) if !it.binds.is_empty() => "term",
            Literal::Compare(..) => "comparison",
            Literal::Record { .. } => "record",
            Literal::Range(..) => "range",
            _ => "code",
        };
        let value = format!(
            "{}{what}({})",
            if it.remembers { "remembered " } else { "" },
            self.locals(&it.uses)
        );
        match (&it.binds[..], it.is_loop) {
            ([], _) => format!("if {value}"),
            (binds, true) => format!("for {} in {value}", self.locals(binds)),
            (binds, false) => format!("{} = {value}", self.locals(binds)),
        }
    }

    fn table(&self, table: usize) -> String {
        let (index, is_recent) = self.variant.tables[table];
        format!("{}{}", if is_recent { "new " } else { "" }, self.index(index))
    }

    fn index(&self, IndexId(relation, number): IndexId) -> String {
        let (index, relation) =
            (&self.plan.catalog.indexes[relation][number], &self.plan.program.relations[relation]);
        let names: Vec<_> = index.columns.iter().map(|&it| &*relation.columns[it].name).collect();
        let (key, rest) = names.split_at(index.key);
        format!(
            "{}({}{}{})",
            relation.name,
            key.join(", "),
            if key.is_empty() { "" } else { " -> " },
            rest.join(", ")
        )
    }

    fn local(&self, local: Local) -> String {
        let name = self.rule.variables.get(local).and_then(|it| it.name.clone());
        name.unwrap_or_else(|| format!("_{local}"))
    }

    fn locals(&self, locals: &[Local]) -> String {
        locals.iter().map(|&it| self.local(it)).collect::<Vec<_>>().join(", ")
    }

    fn word(&self, word: Word) -> String {
        match word {
            Word::Local(local) => self.local(local),
            Word::Constant(position) => {
                self.plan.catalog.constants[self.variant.constants[position]].value.to_string()
            }
        }
    }

    fn words(&self, words: &[Word]) -> String {
        words.iter().map(|&it| self.word(it)).collect::<Vec<_>>().join(", ")
    }

    fn values(&self, values: Values) -> String {
        match values {
            Values::One(word) => self.word(word),
            Values::All(set) => format!("S{set}"),
            Values::Images { table, keys } => format!("{}[each of S{keys}]", self.table(table)),
        }
    }
}
