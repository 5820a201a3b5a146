//! Choosing among the pairs of a rule's keys and values without listing them; see [`Pairing`].
//!
//! Each key has a cursor into the values of its link, which are sorted. A heap holds the row at each
//! cursor, so rows come up least first, as if all had been listed and sorted. A cursor ends with its
//! key's first taken row, and a value that is taken is passed over by all cursors from then on.

mod sides;

use std::cmp::Ordering;
use std::collections::{BTreeMap, BinaryHeap};
use std::mem::replace;
use std::ops::Range;
use std::time::Instant;

use super::fixpoint::Fixpoint;
use super::policy::{Choice, InsertPolicy, Order};
use crate::Error;
#[cfg(doc)]
use crate::schema::Pairing;
pub(super) use sides::Side;
use sides::{Pairs, Rows};

/// The most pairs that one firing tests. More would save no time, and might all be wasted.
const MOST_TESTED: usize = 1 << 10;

/// A row that may be taken next.
struct Candidate<'a> {
    row: &'a mut [u32],
    /// None for a row that a rule derived in the ordinary way.
    cursor: Option<Cursor>,
    order: &'a Order<'a>,
}

struct Cursor {
    /// A position among the rules at work.
    source: usize,
    key: usize,
    /// The values that are left. The first is that of the candidate's row.
    values: Range<usize>,
}

impl Ord for Candidate<'_> {
    /// Reversed, since a heap yields its greatest.
    fn cmp(&self, other: &Self) -> Ordering {
        self.order.compare(other.row, self.row)
    }
}

impl PartialOrd for Candidate<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Candidate<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Candidate<'_> {}

impl Fixpoint<'_> {
    /// For each head that has any, the recursive rules with a pairing.
    pub(super) fn recursive_pairings(&self) -> Vec<Vec<usize>> {
        let mut by_head = BTreeMap::<_, Vec<_>>::new();
        for (number, rule) in self.stratum.rules.iter().enumerate() {
            if rule.pairing.as_ref().is_some_and(|pairing| self.is_own(pairing.pairs)) {
                by_head.entry(rule.head).or_default().push(number);
            }
        }
        by_head.into_values().collect()
    }

    /// Chooses among the pairs of these rules, which have one head, and the rows in its `to_add`.
    pub(super) fn choose_pairs(&mut self, rules: &[usize]) -> Result<(), Error> {
        let (start, first) = (Instant::now(), &self.stratum.rules[rules[0]]);
        let (position, time) = (self.position(first.head), self.report.rules[rules[0]].time);
        let InsertPolicy::Choice(mut choice) =
            replace(&mut self.policies[position], InsertPolicy::All)
        else {
            unreachable!("the head of a pairing has a choice-domain");
        };
        let order = choice.order(self.context.rules);
        let mut sources: Vec<_> = rules.iter().map(|&number| self.pairs(number, &order)).collect();
        let outcome = self.take_least_first(first.head, &mut sources, &mut choice, &order);
        for pairs in sources {
            let rule = pairs.rule;
            self.static_sides.extend(pairs.into_static_side().map(|side| (rule, side)));
        }
        self.policies[position] = InsertPolicy::Choice(choice);
        self.report.rules[rules[0]].time = time + start.elapsed();
        outcome
    }

    /// A rule's sides: all of one that is not recursive, and of one that is, this round's rows.
    fn pairs(&mut self, number: usize, order: &Order) -> Pairs {
        let rule = &self.stratum.rules[number];
        let pairing = rule.pairing.as_ref().expect("the rule has a pairing");
        let is_recursive = [pairing.keys, pairing.values].map(|relation| self.is_own(relation));
        let mut kept = self.static_sides.remove(&number);
        let mut side = |relation: usize, is_recursive: bool| {
            let variable = &self.engine.variables[relation];
            let table = if is_recursive { &variable.to_add } else { &variable.stable };
            let flat = || Rows::of(self.engine.layout(relation).cursor(table));
            kept.take_if(|_| !is_recursive).map_or_else(flat, Rows::Sorted)
        };
        let sides = [side(pairing.keys, is_recursive[0]), side(pairing.values, is_recursive[1])];
        Pairs::new(number, rule, self.engine.schema, sides, is_recursive, order)
    }

    fn take_least_first(
        &mut self,
        head: usize,
        sources: &mut [Pairs],
        choice: &mut Choice,
        order: &Order,
    ) -> Result<(), Error> {
        let derived = self.engine.variables[head].to_add.take();
        let (width, mut words, mut cursors) = (derived.shape().width(), Vec::new(), Vec::new());
        derived.for_each_row(|row| {
            words.extend_from_slice(row);
            cursors.push(None);
        });
        for (source, pairs) in sources.iter_mut().enumerate() {
            for (key, values) in pairs.ranges(order) {
                words.extend(pairs.head_row(key, values.start));
                cursors.push(Some(Cursor { source, key, values }));
            }
        }
        let rows = words.chunks_exact_mut(width).zip(cursors);
        let mut heap: BinaryHeap<_> =
            rows.map(|(row, cursor)| Candidate { row, cursor, order }).collect();
        while let Some(mut candidate) = heap.pop() {
            let Some(cursor) = &mut candidate.cursor else {
                choice.take_if_free(candidate.row);
                continue;
            };
            let (pairs, tried) = (&mut sources[cursor.source], cursor.values.start);
            let (rule, key) = (pairs.rule, cursor.key);
            if !self.advance(pairs, cursor, choice, candidate.row)? {
                continue;
            }
            let has_moved = cursor.values.start != tried;
            if has_moved && heap.peek().is_some_and(|next| *next > candidate) {
                heap.push(candidate);
                continue;
            }
            let is_new = u64::from(choice.take_if_free(candidate.row));
            pairs.keys.strike(key);
            self.report.rules[rule].new_rows += is_new;
            self.check_limits(rule, if pairs.pairing.is_filtered { 0 } else { is_new })?;
        }
        Ok(())
    }

    /// Moves a cursor to its next row that is free and passes the filters, which it puts in `row`.
    /// False if there is none.
    fn advance(
        &mut self,
        pairs: &mut Pairs,
        cursor: &mut Cursor,
        choice: &mut Choice,
        row: &mut [u32],
    ) -> Result<bool, Error> {
        let (mut free, mut wanted) = (Vec::new(), 1);
        loop {
            free.clear();
            while free.len() < wanted
                && let Some(value) = pairs.next_free(cursor.key, &mut cursor.values, choice, row)
            {
                free.push(value);
            }
            self.report.rules[pairs.rule].steps += 1;
            let passing = match free.first() {
                None => return Ok(false),
                Some(_) if pairs.pairing.is_filtered => {
                    self.first_passing(pairs, cursor.key, &free, row)?
                }
                Some(&first) => Some(first),
            };
            if let Some(value) = passing {
                cursor.values.start = value;
                pairs.write_head_row(cursor.key, value, row);
                return Ok(true);
            }
            wanted = MOST_TESTED.min(2 * wanted);
        }
    }

    /// The first of these values whose pair with the key passes the filters, by a firing of the rule.
    fn first_passing(
        &mut self,
        pairs: &Pairs,
        key: usize,
        values: &[usize],
        row: &mut [u32],
    ) -> Result<Option<usize>, Error> {
        let (rule, relation) = (&self.stratum.rules[pairs.rule], pairs.pairing.pairs);
        let (layout, mut pair) = (self.engine.layout(relation), Vec::new());
        for &value in values {
            pair.clear();
            pair.extend(pairs.pair(key, value));
            layout.assign(&mut pair);
            self.engine.variables[relation].stable.insert(&pair);
        }
        self.engine.discard_other_indexes(relation);
        let new_rows = self.report.rules[pairs.rule].new_rows;
        let outcome = self.fire_whole(pairs.rule);
        self.report.rules[pairs.rule].new_rows = new_rows;
        self.engine.variables[relation].stable.clear();
        self.engine.discard_other_indexes(relation);
        self.context.forget();
        outcome?;
        let passed = &mut self.engine.variables[rule.head].to_add;
        let first = values.iter().copied().find(|&value| {
            pairs.write_head_row(key, value, row);
            passed.contains(row)
        });
        passed.clear();
        Ok(first)
    }

    fn check_limits(&self, rule: usize, new_facts: u64) -> Result<(), Error> {
        let limits = &self.context.limits;
        let failure = limits.check(new_facts).err().and(limits.failure());
        failure.map_or(Ok(()), |error| Err(error.clone().in_rule(&self.stratum.rules[rule])))
    }
}
