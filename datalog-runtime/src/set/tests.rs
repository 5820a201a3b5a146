//! Every kernel against `BTreeSet`, in every representation, with and without wide instructions.

use std::collections::BTreeSet;

use proptest::collection::{btree_set, vec};
use proptest::prelude::*;

use super::{Bitmap, Buffer, Set, Union, View, bit, block_of, cpu, leap, merge, sort_distinct};

type Model = BTreeSet<u32>;

/// Values that cluster at block edges, at the ends of the range, and where unions start hashing.
pub(crate) fn value() -> impl Strategy<Value = u32> + Clone {
    let base = prop_oneof![8 => Just(0), 2 => Just(4000), 2 => Just(150_000), 1 => Just((1 << 27) - 100), 1 => Just(u32::MAX - 299)];
    (base, 0..300u32).prop_map(|(base, offset)| base + offset)
}

pub(crate) fn model() -> impl Strategy<Value = Model> + Clone {
    prop_oneof![
        btree_set(0..200u32, 0..4),
        btree_set(0..200u32, 0..150),
        btree_set(100..5000u32, 0..300),
        btree_set(150_000..150_700u32, 0..40),
        btree_set(u32::MAX - 299..=u32::MAX, 0..100),
        btree_set(value(), 0..60),
    ]
}

/// A set, stored in one of the representations.
#[derive(Clone, Debug)]
pub(crate) struct Stored {
    pub(crate) model: Model,
    values: Vec<u32>,
    bitmap: Option<(usize, Vec<u64>)>,
    is_tree: bool,
}

impl Stored {
    pub(crate) fn set(&self) -> Set<'_> {
        match &self.bitmap {
            Some((first, blocks)) => Set::bitmap(Bitmap { first: *first, blocks }),
            None if self.is_tree => Set::tree(&self.model),
            None => Set::array(&self.values),
        }
    }
}

pub(crate) fn stored() -> impl Strategy<Value = Stored> + Clone {
    (model(), 0..4, 0..2usize).prop_map(|(model, kind, margin)| {
        let values: Vec<_> = model.iter().copied().collect();
        let span = Set::array(&values).span();
        let bitmap = (kind < 2 && (1..100).contains(&span.len())).then(|| {
            let first = span.start.saturating_sub(margin);
            let mut blocks = vec![0; span.end - first];
            values.iter().for_each(|&value| blocks[block_of(value) - first] |= bit(value));
            (first, blocks)
        });
        Stored { is_tree: kind == 2 && !model.is_empty(), model, values, bitmap }
    })
}

/// Asserts that `set` holds just the values of `model`, by every way of reading it.
pub(crate) fn assert_holds(set: Set<'_>, model: &Model) {
    assert!(set.values(&mut vec![7]).iter().eq(model), "{set:?} is not {model:?}");
    assert!(set.search().eq(model.iter().copied()));
    assert_eq!(
        (set.len(), set.is_empty(), set.first()),
        (model.len(), model.is_empty(), model.first().copied())
    );
    for value in
        model.iter().take(300).flat_map(|it| [it.wrapping_sub(1), *it, it.wrapping_add(64)])
    {
        assert_eq!(set.contains(value), model.contains(&value));
    }
}

proptest! {
    #[test]
    fn packing_keeps_a_view(stored in stored()) {
        let expected = match &stored.bitmap {
            Some((first, blocks)) => View::Bitmap(Bitmap { first: *first, blocks }),
            None if stored.is_tree => View::Tree(&stored.model),
            None => View::Array(&stored.values),
        };
        assert_eq!(stored.set().view(), expected);
    }

    #[test]
    fn pieces_make_up_a_set(stored in stored(), count in 1..9usize, portable: bool) {
        cpu::PORTABLE.set(portable);
        assert_holds(stored.set(), &stored.model);
        let mut values = Vec::new();
        for piece in (0..count).map(|index| stored.set().piece(index, count)) {
            assert_eq!(piece.is_empty(), piece.first().is_none());
            piece.append_to(&mut values);
        }
        assert_eq!(values, stored.values);
    }

    #[test]
    fn seeking_keeps_an_interval(stored in stored(), one in value(), other in value()) {
        let (set, interval @ [low, high]) = (stored.set(), [one.min(other), one.max(other)]);
        let expected: Model = stored.model.range(low..=high).copied().collect();
        assert_holds(set.within(interval, &mut Buffer::default()), &expected);
        assert_eq!(set.first_in(interval), expected.first().copied());
        assert_eq!(set.last_in(interval), expected.last().copied());
    }

    #[test]
    fn leaping_intersects_and_subtracts(within in vec(stored(), 1..4), without in vec(stored(), 0..3), portable: bool) {
        cpu::PORTABLE.set(portable);
        let mut expected = within[0].model.clone();
        expected.retain(|value| within.iter().all(|it| it.model.contains(value)));
        expected.retain(|value| !without.iter().any(|it| it.model.contains(value)));
        let [within, without] = [&within, &without].map(|all| all.iter().map(Stored::set).collect::<Vec<_>>());
        assert_holds(leap(&within, &without, &mut Buffer::default()), &expected);
    }

    #[test]
    fn a_union_is_empty_again_once_taken(batches in vec(vec(stored(), 0..5), 1..4), portable: bool) {
        cpu::PORTABLE.set(portable);
        let (mut union, mut buffer) = (Union::default(), Buffer::default());
        for batch in &batches {
            batch.iter().for_each(|it| union.add(it.set()));
            let expected = batch.iter().flat_map(|it| &it.model).copied().collect();
            assert_holds(union.take(&mut buffer), &expected);
            assert!(union.is_empty());
        }
    }

    #[test]
    fn only_unseen_values_are_fresh(batches in vec(vec(stored(), 0..4), 1..5)) {
        let (mut union, mut seen, mut model) = (Union::default(), Union::default(), Model::new());
        for batch in &batches {
            batch.iter().for_each(|it| union.add(it.set()));
            let mut fresh = Vec::new();
            union.take_unseen(&mut seen, &mut fresh);
            let all: Model = batch.iter().flat_map(|it| &it.model).copied().collect();
            assert!(fresh.iter().eq(all.difference(&model)));
            model.extend(all);
        }
        assert_holds(seen.take(&mut Buffer::default()), &model);
    }

    #[test]
    fn arrays_merge(left in stored(), right in stored()) {
        let mut merged = vec![7];
        merge(&left.values, &right.values, &mut merged);
        assert!(merged.iter().eq(left.model.union(&right.model)));
    }

    #[test]
    fn sorting_drops_duplicates(mut values in prop_oneof![vec(0..12u32, 0..20), vec(value(), 0..20), vec(value(), 0..200)]) {
        let model: Model = values.iter().copied().collect();
        assert!(sort_distinct(&mut values).iter().eq(&model));
    }
}
