//! The type of each `[…]`: a declared record type if the rule leads to one, and otherwise a type
//! of its own.

use std::collections::BTreeMap;

use super::infer::{Inference, Knowledge, Meeting};
use super::needs::Need;
use super::types::{Family, Types, unfit_field};
use super::union_find::Slot;
use crate::diagnostic::{Diagnostic, Diagnostics, Place, plural};
use crate::program::{Column, Constructor, Type};

/// One `[…]`.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    slot: Slot,
    fields: &'a [(Slot, Place)],
    place: Place,
}

/// A pass over the records may reveal the types of more. This many follow any real nesting.
const MOST_PASSES: usize = 500;

impl Inference {
    /// Gives every field its type, and returns one record for each type that nothing declares.
    pub(super) fn solve_records<'a>(
        &mut self,
        needs: &'a [(Slot, Need, Place)],
        types: &mut Types,
        report: &mut Diagnostics,
    ) -> Vec<Record<'a>> {
        let records = needs.iter().filter_map(|&(slot, ref need, place)| match need {
            Need::Record(fields) => Some(Record { slot, fields, place }),
            _ => None,
        });
        let mut open: Vec<_> = records.collect();
        for _ in 0..MOST_PASSES {
            let (before, mut first_of_type) = (open.len(), BTreeMap::new());
            // An outer record follows those inside it, and a chain may run in either direction.
            open.reverse();
            open.retain(|&record| {
                if !matches!(self.knowledge(record.slot), Knowledge::Nothing | Knowledge::Rust) {
                    self.match_declared(record, types, report);
                } else if let Some(&first) = first_of_type.get(&self.root(record.slot)) {
                    self.match_other(record, first, types, report);
                } else {
                    return first_of_type.insert(self.root(record.slot), record).is_none();
                }
                false
            });
            if open.len() == before {
                return open;
            }
        }
        if let Some(record) = open.first() {
            let error = Diagnostic::new(record.place, "this chain of records is too long to type");
            report.error(error.help("name some of their types with `as(…, Type)`"));
        }
        open
    }

    fn match_declared(&mut self, record: Record, types: &mut Types, report: &mut Diagnostics) {
        let family = match *self.knowledge(record.slot) {
            Knowledge::Type(Type::Record(family), ..) => Some(&types.families[family]),
            _ => None,
        };
        let Some(Family { name, record: Some(constructor) }) = family else {
            // A field may have the record's own type, so abandoning it could hide the clash.
            if let Some(error) =
                self.unmet(record.slot, &Need::Record(Vec::new()), record.place, types)
            {
                report.error(error);
            }
            return self.abandon(record);
        };
        let positions = types.fields[*constructor].clone();
        if positions.len() != record.fields.len() {
            let (expected, given) = (plural(positions.len(), "field"), record.fields.len());
            let message = format!("the record `{name}` has {expected}, not {given}");
            report.error(Diagnostic::new(record.place, message));
            return self.abandon(record);
        }
        for (&(field, place), position) in record.fields.iter().zip(&positions) {
            let expected = self.slot_at(position, place);
            self.subtypes.add(field, position, false, place);
            self.unify(field, expected, Meeting::at(place, types, report));
        }
    }

    fn match_other(
        &mut self,
        record: Record,
        other: Record,
        types: &mut Types,
        report: &mut Diagnostics,
    ) {
        if record.fields.len() != other.fields.len() {
            let [ours, theirs] = [record, other].map(|side| plural(side.fields.len(), "field"));
            let message = format!("type clash: a record of {ours} meets one of {theirs}");
            report.error(Diagnostic::new(record.place, message).note("the other is", other.place));
            return self.abandon(record);
        }
        for (&(field, place), &(expected, _)) in record.fields.iter().zip(other.fields) {
            self.unify(field, expected, Meeting::at(place, types, report));
        }
    }

    fn abandon(&mut self, record: Record) {
        for &(field, _) in record.fields {
            self.learn(field, Knowledge::Broken);
        }
    }

    /// Makes a type for each record that has none, once the types of their fields are known.
    pub(super) fn declare_records(
        &mut self,
        mut records: Vec<Record>,
        types: &mut Types,
        report: &mut Diagnostics,
    ) {
        records.retain(|record| {
            matches!(self.knowledge(record.slot), Knowledge::Nothing | Knowledge::Rust)
        });
        let first = types.families.len();
        for (record, constructor) in records.iter().zip(types.constructors.len()..) {
            let ty = Type::Record(types.families.len());
            self.learn(
                record.slot,
                Knowledge::Type(ty, "an undeclared record".into(), record.place),
            );
            types.families.push(Family { name: "[…]".into(), record: Some(constructor) });
        }
        for (record, family) in records.iter().zip(first..) {
            let fields = record.fields.iter().zip(1..).map(|(&(slot, place), position)| {
                let ty = self.type_of(slot, types);
                if !types.word.has(ty) && !matches!(self.knowledge(slot), Knowledge::Broken) {
                    report.error(unfit_field(types.describe(ty), place));
                }
                Column { name: format!("f{position}"), ty }
            });
            let fields = fields.collect();
            types.constructors.push(Constructor { family, branch: None, fields });
        }
    }
}
