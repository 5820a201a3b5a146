//! The static description of a program that the engine reads.
//!
//! It holds no token of the user's, so it is written as text, which the compiler lexes much faster
//! than a macro can build tokens.

use proc_macro2::TokenStream;

use super::functions::Functions;
use super::types::Types;
use crate::plan::{
    Field, IndexId, Plan, PlannedRule, Pooled, Step, Stratum, Values, Variant, positive_atoms,
};
use crate::program::{Policy, RelationId, Rule};

/// An expression of type `Schema`. It adds to `functions` those that it refers to.
pub fn schema<'a>(plan: &'a Plan, types: &Types, functions: &mut Functions<'a>) -> TokenStream {
    let (relations, catalog) = (0..plan.program.relations.len(), &plan.catalog);
    let mut first_other = vec![relations.len()];
    for indexes in &catalog.indexes {
        first_other.push(first_other[first_other.len() - 1] + indexes.len() - 1);
    }
    let mut stratum_of = vec![None; relations.len()];
    for (number, stratum) in plan.strata.iter().enumerate() {
        stratum.relations.iter().for_each(|&it| stratum_of[it] = Some(number));
    }
    let mut writer = Writer { plan, functions, first_other };

    let others =
        |relation: RelationId| (1..catalog.indexes[relation].len()).map(move |it| (relation, it));
    let indexes = relations.clone().map(|it| (it, 0)).chain(relations.clone().flat_map(others));
    let indexes = slice(indexes, |(relation, number)| {
        let index = &catalog.indexes[relation][number];
        format!("__rt::IndexInfo({relation}, {}, &{:?})", index.key, index.columns)
    });
    let constants = slice(&catalog.constants, |Pooled { ty, value, domain }| {
        let word = types.word_of(*ty, value).expect("a pooled constant has a word");
        format!("({word}, {domain:?})")
    });
    let fields = slice(&plan.fields, |Field { declared, given, derived }| {
        let is_result = declared.print_size || !declared.outputs.is_empty();
        format!("__rt::Field {{ given: {given:?}, derived: {derived:?}, is_result: {is_result} }}")
    });
    let text = format!(
        "{{ use ::core::option::Option::{{None, Some}}; __rt::Schema {{
            name: {:?}, relations: {}, indexes: {indexes}, strata: {}, constants: {constants},
            fields: {fields}, domains: {}, sequential: {},
        }} }}",
        plan.program.header.name.to_string(),
        slice(relations, |it| writer.relation(it, stratum_of[it])),
        slice(&plan.strata, |it| writer.stratum(it)),
        catalog.domains.iter().flatten().flatten().max().map_or(0, |last| last + 1),
        plan.sequential,
    );
    text.parse().expect("the schema is made of numbers and escaped strings")
}

/// The text of a slice expression.
pub fn slice<T>(items: impl IntoIterator<Item = T>, write: impl FnMut(T) -> String) -> String {
    format!("&[{}]", items.into_iter().map(write).collect::<Vec<_>>().join(", "))
}

struct Writer<'a, 'f> {
    plan: &'a Plan,
    functions: &'f mut Functions<'a>,
    /// The number in the schema of each relation's second index.
    first_other: Vec<usize>,
}

impl<'a> Writer<'a, '_> {
    fn index(&self, IndexId(relation, number): IndexId) -> usize {
        number.checked_sub(1).map_or(relation, |it| self.first_other[relation] + it)
    }

    fn relation(&mut self, id: RelationId, stratum: Option<usize>) -> String {
        let relation = &self.plan.program.relations[id];
        let domains = self.plan.catalog.domains[id].iter().enumerate();
        let domains: Vec<_> =
            domains.filter_map(|(column, domain)| Some((column, (*domain)?))).collect();
        format!(
            "__rt::RelationInfo {{ name: {:?}, stratum: {stratum:?}, policy: __rt::Policy::{}, size_limit: {:?},
                domains: &{domains:?}, facts: &{:?}, indexes: {:?} }}",
            relation.name,
            self.policy(id, stratum.map(|it| &self.plan.strata[it])),
            relation.size_limit,
            self.plan.facts[id],
            self.first_other[id]..self.first_other[id + 1],
        )
    }

    fn policy(&mut self, id: RelationId, stratum: Option<&Stratum>) -> String {
        let program = &self.plan.program;
        let mut rules = stratum.iter().flat_map(|it| &it.rules).map(|it| &program.rules[it.rule]);
        match &program.relations[id].policy {
            Policy::Set if rules.any(|rule| rule.retracts && rule.head.relation == id) => {
                "Subsumed".to_owned()
            }
            Policy::Set => "Set".to_owned(),
            Policy::Classes => "Classes".to_owned(),
            Policy::Merge { .. } => format!("Merge({})", self.functions.combine(id)),
            Policy::Choice(domains) => {
                let columns = &self.plan.catalog.indexes[id][0].columns;
                let position =
                    |column: &usize| columns.iter().position(|it| it == column).unwrap_or_default();
                let domains = slice(domains, |it| slice(it, |column| position(column).to_string()));
                let orders = slice(0..columns.len(), |it| {
                    format!("({}, {})", position(&it), self.functions.order(id, it))
                });
                format!("Choice {{ domains: {domains}, orders: {orders} }}")
            }
        }
    }

    fn stratum(&mut self, stratum: &'a Stratum) -> String {
        let Stratum { relations, reads, depends, rules, resumable, carries_key, schedule } =
            stratum;
        format!(
            "__rt::StratumInfo {{ relations: &{relations:?}, reads: &{reads:?}, depends: &{depends:?}, rules: {},
                resumable: {resumable}, carries_key: {carries_key}, schedule: __rt::Schedule::{schedule:?} }}",
            slice(rules, |it| self.rule(it)),
        )
    }

    fn rule(&mut self, planned: &'a PlannedRule) -> String {
        let rule = &self.plan.program.rules[planned.rule];
        format!(
            "__rt::RuleInfo {{ text: {:?}, location: {:?}, head: {}, body: {}, retracts: {}, variants: {} }}",
            rule.text,
            rule.origin.location,
            rule.head.relation,
            slice(positive_atoms(rule), |(_, atom)| atom.relation.to_string()),
            rule.retracts,
            slice(&planned.variants, |it| self.variant(rule, it)),
        )
    }

    fn variant(&mut self, rule: &'a Rule, variant: &'a Variant) -> String {
        format!(
            "__rt::Variant {{ join: {}, scan: {:?}, tables: {}, constants: &{:?}, loops: {}, by_sets: {},
                has_distinct_keys: {}, divides_sets: {}, lookaheads: {} }}",
            self.functions.join(rule, variant),
            variant.scan.map(|(_, index)| self.index(index)),
            slice(&variant.tables, |&(it, is_recent)| (2 * self.index(it)
                + usize::from(is_recent))
            .to_string()),
            variant.constants,
            slice(&variant.loops, |&(it, is_keyed)| format!(
                "({}, {is_keyed})",
                self.index(it)
            )),
            !matches!(variant.steps.last(), Some(Step::Derive { values: Values::One(_), .. })),
            variant.has_distinct_keys,
            variant.divides_sets,
            slice(&variant.lookaheads, |(table, columns)| format!("({table}, &{columns:?})")),
        )
    }
}
