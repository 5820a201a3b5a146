//! What the engine is told about a plan.

use datalog_schema::{
    self as schema, ConstantInfo, FieldInfo, IndexInfo, PackedColumns, Pairing, RangeInfo,
    RelationInfo, RuleInfo, Schema, StratumInfo, TableRef,
};
use proc_macro2::Span;

use super::serial::{Serial, counts};
use super::types::Types;
use crate::plan::{
    Field, IndexId, Loop, Packed, Plan, PlannedRule, Pooled, Purpose, RangeColumn, Step, Stratum,
    Values, Variant,
};
use crate::program::{Policy, RelationId, Rule};

/// Whoever provides the functions that a schema names by number: the emitter, or an interpreter.
pub trait Callees<'a> {
    /// The number of the function that evaluates a variant.
    fn join(&mut self, rule: &'a Rule, variant: &'a Variant) -> usize;

    /// The number of the function that combines two values of a relation's merged column.
    fn combine(&mut self, relation: RelationId) -> usize;

    /// The number of a function that orders two values of a column, which `span` asks for.
    fn order(&mut self, relation: RelationId, column: usize, span: Span) -> usize;
}

/// The schema of a plan. It asks `callees` for each function that it refers to.
pub fn schema<'a>(plan: &'a Plan, types: &Types, callees: &mut dyn Callees<'a>) -> Schema {
    let (relations, catalog) = (0..plan.program.relations.len(), &plan.catalog);
    let mut first_other = vec![relations.len()];
    for indexes in &catalog.indexes {
        first_other.push(first_other[first_other.len() - 1] + indexes.len() - 1);
    }
    let mut stratum_of = vec![None; relations.len()];
    for (number, stratum) in plan.strata.iter().enumerate() {
        stratum.relations.iter().for_each(|&relation| stratum_of[relation] = Some(number));
    }
    let mut builder = Builder { plan, callees, first_other, serial: Serial::of(plan) };

    let firsts = relations.clone().map(|relation| (relation, 0));
    let others = relations.clone().flat_map(|relation| {
        (1..catalog.indexes[relation].len()).map(move |number| (relation, number))
    });
    let index = |(relation, number): (RelationId, usize)| {
        let index = &catalog.indexes[relation][number];
        IndexInfo { relation, key: index.key, columns: index.columns.clone(), is_ordered: false }
    };
    let constant = |Pooled { ty, value, numbering }: &Pooled| ConstantInfo {
        word: types.word_of(*ty, value).expect("a pooled constant has a word"),
        numbering: *numbering,
    };
    let field = |&Field { ref declared, given, derived, is_needed }: &Field| FieldInfo {
        given,
        derived,
        is_result: declared.is_result(),
        is_needed,
    };
    let mut schema = Schema {
        name: plan.program.header.name.to_string(),
        indexes: firsts.chain(others).map(index).collect(),
        relations: relations.map(|id| builder.relation(id, stratum_of[id])).collect(),
        strata: plan.strata.iter().map(|stratum| builder.stratum(stratum)).collect(),
        constants: catalog.constants.iter().map(constant).collect(),
        fields: plan.fields.iter().map(field).collect(),
        numberings: catalog.numberings.iter().flatten().flatten().max().map_or(0, |last| last + 1),
    };
    order_indexes(&mut schema);
    chain_counters(plan, &mut schema);
    schema
}

/// Marks the indexes that serial rules read.
fn order_indexes(schema: &mut Schema) {
    let rules = schema.strata.iter().flat_map(|stratum| &stratum.rules);
    let variants = rules.filter(|rule| rule.is_serial).flat_map(|rule| &rule.variants);
    for table in variants.flat_map(|variant| &variant.tables) {
        schema.indexes[table.index].is_ordered = true;
    }
}

/// Makes each stratum that applies `autoinc` depend on the last declared one that does. Their numbers
/// then differ, and are those of a first run whichever strata are evaluated anew.
fn chain_counters(plan: &Plan, schema: &mut Schema) {
    let mut previous: Option<usize> = None;
    for (number, stratum) in plan.strata.iter().enumerate() {
        if stratum.rules.iter().any(|planned| counts(&plan.program.rules[planned.rule])) {
            let info = &mut schema.strata[number];
            info.counts_after = previous;
            info.nonmonotone_inputs.extend(previous.map(|other| plan.strata[other].relations[0]));
            if stratum.relations[0] < plan.entries.is_derived.len() {
                previous = Some(number);
            }
        }
    }
}

struct Builder<'a, 'c> {
    plan: &'a Plan,
    callees: &'c mut dyn Callees<'a>,
    /// The number in the schema of each relation's second index.
    first_other: Vec<usize>,
    serial: Serial,
}

impl<'a> Builder<'a, '_> {
    fn index(&self, IndexId(relation, number): IndexId) -> usize {
        number.checked_sub(1).map_or(relation, |other| self.first_other[relation] + other)
    }

    fn relation(&mut self, id: RelationId, stratum: Option<usize>) -> RelationInfo {
        let plan = self.plan;
        let (relation, storage) = (&plan.program.relations[id], &plan.storage[id]);
        let is_paired =
            |pairing: &Pairing| [pairing.keys, pairing.values, pairing.pairs].contains(&id);
        let purpose = if plan.entries.pairings.iter().any(is_paired) {
            Purpose::Part
        } else {
            storage.purpose
        };
        let packed = |packed: &Packed| PackedColumns {
            columns: packed.columns.clone(),
            packing: packed.packing,
        };
        let numberings = plan.catalog.numberings[id].iter().enumerate();
        let numberings = numberings.filter_map(|(column, &numbering)| Some((column, numbering?)));
        RelationInfo {
            name: match purpose {
                Purpose::Declared => relation.name.clone(),
                _ => format!("a part of the rule at {}", relation.origin.location),
            },
            purpose,
            packed: storage.packed.iter().map(packed).collect(),
            stratum,
            policy: self.policy(id, stratum.map(|number| &plan.strata[number])),
            admits_in_order: self.serial.admits_in_order(relation),
            size_limit: relation.size_limit,
            numberings: numberings.collect(),
            facts: plan.facts[id].clone(),
            indexes: self.first_other[id]..self.first_other[id + 1],
        }
    }

    fn policy(&mut self, id: RelationId, stratum: Option<&Stratum>) -> schema::Policy {
        let program = &self.plan.program;
        let planned = stratum.iter().flat_map(|stratum| &stratum.rules);
        let mut rules = planned.map(|planned| &program.rules[planned.rule]);
        match &program.relations[id].policy {
            Policy::Set if rules.any(|rule| rule.retracts && rule.head.relation == id) => {
                schema::Policy::Subsumed
            }
            Policy::Set if self.plan.storage[id].purpose == Purpose::Packing => {
                schema::Policy::Packing
            }
            Policy::Set => schema::Policy::Set,
            Policy::Classes => schema::Policy::Classes,
            Policy::Merge { .. } => schema::Policy::Merge { combine: self.callees.combine(id) },
            Policy::Choice(domains) if domains.is_empty() => schema::Policy::Set,
            Policy::Choice(domains) => {
                let stored = &self.plan.catalog.indexes[id][0].columns;
                let position = |column: &usize| {
                    stored.iter().position(|other| other == column).unwrap_or_default()
                };
                // Under one domain, only rows that agree on it compete.
                let decides = |column: &usize| domains.len() > 1 || !domains[0].contains(column);
                let span = self.plan.program.relations[id].origin.span;
                let order = |column| (position(&column), self.callees.order(id, column, span));
                schema::Policy::Choice {
                    domains: domains.iter().map(|it| it.iter().map(position).collect()).collect(),
                    orders: (0..stored.len()).filter(decides).map(order).collect(),
                }
            }
        }
    }

    fn stratum(&mut self, stratum: &'a Stratum) -> StratumInfo {
        let is_serial = stratum.rules.iter().any(|planned| self.serial.rules[planned.rule]);
        let (plan, mut monotone_inputs) = (self.plan, stratum.monotone_inputs.clone());
        let is_fired = |planned: &&PlannedRule| {
            let head = plan.program.rules[planned.rule].head.relation;
            plan.entries.pairings.iter().all(|pairing| pairing.pairs != head)
        };
        let rules: Vec<_> =
            stratum.rules.iter().filter(is_fired).map(|rule| self.rule(rule)).collect();
        let pairings = rules.iter().filter_map(|rule| rule.pairing.as_ref());
        let sides = pairings.flat_map(|pairing| [pairing.keys, pairing.values]);
        monotone_inputs.extend(sides.filter(|side| !stratum.relations.contains(side)));
        StratumInfo {
            relations: stratum.relations.clone(),
            monotone_inputs,
            nonmonotone_inputs: stratum.nonmonotone_inputs.clone(),
            rules,
            helpers: self.helpers(stratum),
            resumable: stratum.resumable,
            carries_key: stratum.carries_key && !is_serial,
            counts_after: None,
            schedule: stratum.schedule,
        }
    }

    /// See [`StratumInfo::helpers`]. A helper that is a stratum of its own needs no such care.
    fn helpers(&self, stratum: &Stratum) -> Vec<(RelationId, usize)> {
        let heads: Vec<_> = stratum
            .rules
            .iter()
            .map(|planned| self.plan.program.rules[planned.rule].head.relation)
            .collect();
        let is_last_of_helper = |&(position, &head): &(usize, &RelationId)| {
            self.plan.storage[head].purpose != Purpose::Declared
                && heads.get(position + 1).is_some_and(|&next| next != head)
        };
        heads
            .iter()
            .enumerate()
            .filter(is_last_of_helper)
            .map(|(position, &head)| (head, position + 1))
            .collect()
    }

    fn rule(&mut self, planned: &'a PlannedRule) -> RuleInfo {
        let (plan, is_serial) = (self.plan, self.serial.rules[planned.rule]);
        let rule = &plan.program.rules[planned.rule];
        let relations = rule.positive_atoms().map(|(_, atom)| atom.relation);
        let mut variants = Vec::new();
        for rivals in planned.variants.chunk_by(|left, right| left.scan == right.scan) {
            // How much work an order takes depends on how threads happened to fill the tables.
            let entrants = rivals.iter().take(if is_serial { 1 } else { usize::MAX }).enumerate();
            variants
                .extend(entrants.map(|(place, variant)| self.variant(rule, variant, place > 0)));
        }
        RuleInfo {
            text: rule.text.to_string(),
            location: rule.origin.location.to_string(),
            head: rule.head.relation,
            body: relations
                .filter(|&relation| !plan.storage[relation].purpose.is_implied())
                .collect(),
            retracts: rule.retracts,
            pairing: self.pairing(rule).cloned(),
            is_given: rule.is_given,
            is_serial,
            variants,
        }
    }

    /// The pairing whose pairs a rule reads.
    fn pairing(&self, rule: &Rule) -> Option<&'a Pairing> {
        let reads = |relation| rule.positive_atoms().any(|(_, atom)| atom.relation == relation);
        self.plan.entries.pairings.iter().find(|pairing| reads(pairing.pairs))
    }

    fn variant(&mut self, rule: &'a Rule, variant: &'a Variant, is_rival: bool) -> schema::Variant {
        let join = self.callees.join(rule, variant);
        let range = |&RangeColumn { relation, column, stability, span }| RangeInfo {
            segments: self.plan.program.relations[relation].columns[column].ty.segments(),
            order: self.callees.order(relation, column, span),
            stability,
        };
        let ranges = variant.ranges.iter().map(range).collect();
        let table = |&(index, is_recent)| TableRef { index: self.index(index), is_recent };
        let proposer = |&Loop { index, is_keyed, bounds }| schema::Loop {
            index: self.index(index),
            is_keyed,
            bounds,
        };
        let last_step = variant.steps.last();
        schema::Variant {
            join,
            scan: variant.scan.map(|(_, index)| self.index(index)),
            is_rival,
            ranges,
            is_cross_product: variant.is_cross_product,
            tables: variant.tables.iter().map(table).collect(),
            constants: variant.constants.clone(),
            loops: variant.loops.iter().map(proposer).collect(),
            lookaheads: variant.lookaheads.clone(),
            by_sets: !matches!(last_step, Some(Step::Derive { values: Values::One(_), .. })),
            has_distinct_keys: variant.has_distinct_keys,
            divides_sets: variant.divides_sets,
        }
    }
}
