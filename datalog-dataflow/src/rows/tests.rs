//! Each kernel against a map from rows to their multiplicities.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::*;

type Model = BTreeMap<(Vec<u32>, u32), Diff>;

fn entries(rows: &Rows) -> Vec<((Vec<u32>, u32), Diff)> {
    let entry = |row| ((rows.row(row).to_vec(), rows.rounds.get(row)), rows.diffs.get(row));
    (0..rows.len).map(entry).collect()
}

fn sum(parts: &[&Rows]) -> Vec<((Vec<u32>, u32), Diff)> {
    let mut model = Model::new();
    for (row, diff) in parts.iter().flat_map(|rows| entries(rows)) {
        *model.entry(row).or_default() += diff;
    }
    model.into_iter().filter(|&(_, diff)| diff != 0).collect()
}

/// Rows of one round, over a few values so that some repeat.
fn random(rng: &mut Rng, width: usize) -> Rows {
    let (len, round, greatest) = (rng.usize(..5000) >> rng.u32(..8), rng.u32(..2), rng.i64(0..=2));
    let shift = rng.u32(..32);
    let values: Vec<u32> = (0..rng.usize(1..40)).map(|_| rng.u32(..) >> shift).collect();
    let mut rows = Rows::new(width);
    for _ in 0..len {
        let row: Vec<u32> = (0..width).map(|_| values[rng.usize(..values.len())]).collect();
        rows.push(&row, round, rng.i64(-1..=2 * greatest - 1));
    }
    rows
}

#[test]
fn sorting_and_merging_add_up_the_changes_to_each_row() {
    let rng = &mut Rng::with_seed(1);
    for trial in 0..300 {
        let [left, right] = [(); 2].map(|()| random(rng, trial % 7));
        let expected = sum(&[&left, &right]);
        assert_eq!(entries(&left.clone().consolidated()), sum(&[&left]));

        let (left, right) = (left.consolidated(), right.consolidated());
        let mut merge = Merge::new(&left, &right, 0);
        while merge.advance(&left, &right, rng.usize(1..100)) == 0 {}
        assert_eq!(entries(&merge.finish()), expected);
    }
}

#[test]
fn searches_find_the_ends_of_a_key() {
    let rng = &mut Rng::with_seed(2);
    for trial in 0..200 {
        let width = 1 + trial % 5;
        let (rows, length) = (random(rng, width).consolidated(), rng.usize(..=width));
        let mut probes = rows.gather(&Vec::from_iter((0..rows.len).filter(|_| rng.u8(..20) == 0)));
        probes.words.iter_mut().for_each(|word| *word ^= u32::from(rng.u8(..9) == 0));
        probes.diffs = Column::all(1);
        let probes = probes.consolidated();
        let (firsts, end) = probes.first_rows(length, 0, usize::MAX);
        assert_eq!(end, probes.len);
        let mut keys = Vec::from_iter((0..probes.len).map(|row| probes.key(row, length)));
        keys.dedup();
        assert_eq!(keys, Vec::from_iter(firsts.iter().map(|&row| probes.key(row, length))));
        for (key, start) in keys.into_iter().zip(rows.locate(length, &probes, &firsts)) {
            let count = |passes: &dyn Fn(&[u32]) -> bool| {
                (0..rows.len).take_while(|&row| passes(rows.key(row, length))).count()
            };
            assert_eq!(start, count(&|other| other < key));
            assert_eq!(rows.skip(start, key), count(&|other| other <= key));
        }
    }
}
