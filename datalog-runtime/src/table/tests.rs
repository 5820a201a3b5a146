//! Tables against `BTreeSet`, through every representation and directory.

use std::collections::{BTreeMap, BTreeSet};

use proptest::collection::vec;
use proptest::prelude::*;

use super::{Shape, SharedTable, Table, Tasks};
use crate::set::tests::{assert_holds, stored, value};
use crate::set::{Set, View, sort_distinct};
use crate::threads::{ALONE, Threads};

type Model = BTreeSet<Vec<u32>>;

fn assert_rows(table: &Table, model: &Model) {
    let mut groups = BTreeMap::<_, BTreeSet<_>>::new();
    for (value, key) in model.iter().filter_map(|row| row.split_last()) {
        groups.entry(key).or_default().insert(*value);
    }
    groups.iter().for_each(|(key, values)| assert_holds(table.get(key), values));
    let mut rows = Vec::new();
    for mut scan in Tasks::new(table, false) {
        while let Some((key, set)) = scan.next_group() {
            rows.extend(set.values(&mut Vec::new()).iter().map(|&value| [key, &[value]].concat()));
        }
    }
    rows.sort();
    assert!(rows.iter().eq(model));
    assert_eq!(table.len(), model.len());
}

/// Pseudo-random flat rows, each column below its bound.
fn rows(count: usize, bounds: &[u32]) -> Vec<u32> {
    let mut state = 1u64;
    let mut below = |bound: &u32| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 32) as u32 % bound
    };
    bounds.iter().cycle().take(count * bounds.len()).map(&mut below).collect()
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(48))]

    #[test]
    fn edits_match_a_model(
        width in 0..3usize,
        edits in vec((vec(prop_oneof![30 => 0..12u32, 1 => value()], 2), stored(), 0..6), 1..60),
    ) {
        let (mut table, mut model) = (Table::new(Shape::set(width + 1)), Model::new());
        for (key, stored, action) in &edits {
            let key = &key[..width];
            let rows = stored.model.iter().map(|&value| [key, &[value]].concat());
            match (action, stored.model.first()) {
                (0 | 1, _) => rows.for_each(|row| assert_eq!(table.remove(&row), model.remove(&row))),
                (2, _) => rows.for_each(|row| assert_eq!(table.insert(&row), model.insert(row))),
                (_, None) => table.reshard(3),
                _ => assert_eq!(table.add(key, stored.set()), rows.filter(|row| model.insert(row.clone())).count()),
            }
        }
        assert_rows(&table, &model);
    }
}

#[test]
fn a_trickle_passes_through_array_tree_and_bitmap() {
    let (mut table, mut model) = (Table::new(Shape::set(1)), Model::new());
    let mut kinds = Vec::new();
    for value in rows(12_000, &[500_000]) {
        assert_eq!(table.insert(&[value]), model.insert(vec![value]));
        kinds.push(match table.get(&[]).view() {
            View::Array(_) => "array",
            View::Tree(_) => "tree",
            View::Bitmap(_) => "bitmap",
        });
    }
    kinds.dedup();
    assert_eq!(kinds, ["array", "tree", "bitmap"]);
    assert_rows(&table, &model);
}

#[test]
fn a_few_values_at_a_time_fill_a_sparse_group() {
    let (mut table, mut model) = (Table::new(Shape::set(1)), Model::new());
    for values in rows(12_000, &[4_000_000]).chunks_mut(3) {
        let values = sort_distinct(values);
        let new = values.iter().filter(|&&value| model.insert(vec![value])).count();
        assert_eq!(table.add(&[], Set::array(values)), new);
    }
    assert_rows(&table, &model);
}

#[test]
fn removed_keys_do_not_pile_up() {
    let mut table = Table::new(Shape::set(2));
    for key in 0..10_000 {
        table.insert(&[key, key]);
        assert!(key < 10 || table.remove(&[key - 10; 2]));
    }
    assert!(table.shards[0].directory.len() < 1_000);
    assert_rows(&table, &(9_990..10_000).map(|key| vec![key; 2]).collect());
}

#[test]
fn a_long_array_gives_up_every_value() {
    let values = rows(6000, &[u32::MAX]);
    let mut table = Table::from_rows(Shape::set(1), vec![values.clone()], &ALONE);
    assert!(values.iter().all(|&value| table.remove(&[value])));
    assert!(table.is_empty() && table.get(&[]).is_empty());
}

#[test]
fn bulk_and_shared_building_match_a_model() {
    let threads = Threads::new(2);
    let shapes: [&[u32]; 5] =
        [&[90_000], &[300, 300], &[u32::MAX, 9], &[40, 40, u32::MAX], &[9000, 3, 9, 2]];
    for (count, bounds) in
        [5, 900, 20_000].into_iter().flat_map(|count| shapes.map(|it| (count, it)))
    {
        let (width, flat) = (bounds.len(), rows(count, bounds));
        let model: Model = flat.chunks(width).map(<[u32]>::to_vec).collect();
        let mut columns: Vec<_> = (0..width).collect();
        let chunks = flat.chunks(700 * width).map(<[u32]>::to_vec).collect();
        let mut table = Table::from_rows(Shape::set(width), chunks, &threads);
        assert_rows(&table, &model);

        let shared = SharedTable::new(Table::new(table.shape()), 2);
        threads.each(Tasks::new(&table, false), |mut scan| {
            let mut batches = Vec::new();
            let mut writer = shared.writer(false, &mut batches);
            while let Some((key, set)) = scan.next_group() {
                writer.add(key, set);
            }
            writer.flush();
        });
        assert_rows(&shared.into_table(), &model);

        columns.reverse();
        let mut reversed = table.project(Shape::set(width), &columns, &threads);
        let backwards: Model =
            model.iter().map(|row| row.iter().rev().copied().collect()).collect();
        assert_rows(&reversed, &backwards);
        table.absorb(&mut reversed, &threads);
        assert_rows(&table, &(&model | &backwards));
        table.subtract(&reversed);
        assert_rows(&table, &(&model - &backwards));
    }
}

#[test]
fn a_list_knows_what_it_held_before() {
    let shape = Shape { key: 1, rest: 2 };
    let (mut stable, mut model) = (Table::new(shape), vec![Vec::new(); 50]);
    for chunk in rows(3000, &[50, 1000, 1000]).chunks(3 * 120) {
        let mut recent = Table::from_rows(shape, vec![chunk.to_vec()], &ALONE);
        stable.absorb(&mut recent, &ALONE);
        for (key, before) in (0..).zip(&mut model) {
            assert_eq!(stable.list_before(&recent, &[key]), *before);
            before.extend(chunk.chunks(3).filter(|row| row[0] == key).flat_map(|row| &row[1..]));
            assert_eq!(stable.list(&[key]), *before);
        }
    }
    assert_eq!(stable.len(), 3000);
}
