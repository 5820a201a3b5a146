//! Plans as text, for people.

use std::fmt::{self, Write};
use std::ops::Bound;

use super::catalog::IndexId;
use super::planned::{Plan, Stratum};
use super::step::{Computation, Keep, Local, Step, Test, Values, Variant, Word};
use super::storage::Purpose;
use crate::program::{Comparison, Fold, Literal, Rule};

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let helpers = self.storage.partition_point(|storage| storage.purpose == Purpose::Declared);
        let for_proofs = self.entries.first_for_proofs..helpers;
        let serves_rules = |stratum: &&Stratum| !for_proofs.contains(&stratum.relations[0]);
        for stratum in self.strata.iter().filter(serves_rules) {
            let name = |&relation: &usize| &*self.program.relations[relation].name;
            let names: Vec<_> = stratum.relations.iter().map(name).collect();
            let manner = if stratum.carries_key { " (a fixpoint for each key)" } else { "" };
            writeln!(f, "stratum {}{manner}", names.join(", "))?;
            for planned in &stratum.rules {
                let rule = &self.program.rules[planned.rule];
                if rule.head.relation >= helpers {
                    write!(f, "  {}, for", name(&rule.head.relation))?;
                }
                writeln!(
                    f,
                    "{}{}",
                    if rule.head.relation >= helpers { " " } else { "  " },
                    rule.text
                )?;
                let rivals = planned.variants.chunk_by(|left, right| left.scan == right.scan);
                for (number, rivals) in (1..).zip(rivals) {
                    for (place, variant) in rivals.iter().enumerate() {
                        let rival = if place > 0 { ", or" } else { "" };
                        let warning =
                            if variant.is_cross_product { " (a cross product)" } else { "" };
                        writeln!(f, "    variant {number}{rival}{warning}")?;
                        Printer { plan: self, rule, variant }.steps(&variant.steps, 3, f)?;
                    }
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
            self.steps(step.inner(), depth + 2, out)?;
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
                        .map_or_else(String::new, |(_, index)| format!("new {}", self.index(index)))
                };
                format!(
                    "for [{}] S{set} in {}",
                    self.locals(key),
                    table.map_or_else(scanned, |table| self.table(table))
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
                let within: Vec<_> = within.iter().map(|set| format!("S{set}")).collect();
                let without: Vec<_> = without.iter().map(|set| format!(" - S{set}")).collect();
                format!("S{set} = {}{}", within.join(" & "), without.concat())
            }
            Step::Range { set, source, bounds, keep, .. } => {
                let bound = |(bound, sign): (&Bound<Word>, char)| match *bound {
                    Bound::Included(word) => Some(format!("{sign}= {}", self.word(word))),
                    Bound::Excluded(word) => Some(format!("{sign} {}", self.word(word))),
                    Bound::Unbounded => None,
                };
                let bounds: Vec<_> = bounds.iter().zip(['>', '<']).filter_map(bound).collect();
                let kept = match keep {
                    Keep::All => "",
                    Keep::Least => "least of ",
                    Keep::Greatest => "greatest of ",
                };
                format!("S{set} = {kept}S{source} where {}", bounds.join(" and "))
            }
            Step::Gather { set, .. } => format!("S{set} = union of"),
            Step::Require(test, wanted) => {
                format!("{} {}", if *wanted { "if" } else { "unless" }, self.test(test))
            }
            Step::Compute(computation) => self.computation(computation),
            Step::Yield(values) => format!("yield {}", self.values(*values)),
            Step::Found => "found".to_owned(),
            Step::Accumulate { set, .. } => {
                set.map_or("accumulate".to_owned(), |set| format!("accumulate S{set}"))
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

    fn computation(&self, computation: &Computation) -> String {
        let what = match &self.variant.literals[computation.literal] {
            Literal::Aggregate(aggregate) => match aggregate.fold {
                Fold::Count => "count",
                Fold::Sum => "sum",
                Fold::Min => "min",
                Fold::Max => "max",
                Fold::Mean => "mean",
                Fold::Function(_) => "fold",
            },
            Literal::Compare(_, Comparison::Equal, _) if !computation.binds.is_empty() => "term",
            Literal::Compare(..) => "comparison",
            Literal::Record { .. } => "record",
            Literal::Range(..) => "range",
            _ => "code",
        };
        let value = format!(
            "{}{what}({})",
            if computation.remembers { "remembered " } else { "" },
            self.locals(&computation.uses)
        );
        match (&computation.binds[..], computation.is_loop) {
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
        let names: Vec<_> =
            index.columns.iter().map(|&column| &*relation.columns[column].name).collect();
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
        let name = self.rule.variables.get(local).and_then(|variable| variable.name.clone());
        name.unwrap_or_else(|| format!("_{local}"))
    }

    fn locals(&self, locals: &[Local]) -> String {
        locals.iter().map(|&local| self.local(local)).collect::<Vec<_>>().join(", ")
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
        words.iter().map(|&word| self.word(word)).collect::<Vec<_>>().join(", ")
    }

    fn values(&self, values: Values) -> String {
        match values {
            Values::One(word) => self.word(word),
            Values::All(set) => format!("S{set}"),
            Values::Images { table, keys } => format!("{}[each of S{keys}]", self.table(table)),
        }
    }
}
