//! The messages between operators, and how they reach other workers.

use std::io::Write;

use differential_dataflow::collection::containers::ResultsIn;
use timely::Accountable;
use timely::bytes::arc::Bytes;
use timely::communication::Push;
use timely::dataflow::channels::pushers::exchange::Distributor;
use timely::dataflow::channels::{ContainerBytes, Message, Stamp};

use super::time::Step;
use crate::rows::{Column, Rows, by_width};

/// Changes of one epoch.
#[derive(Clone, Default)]
pub(crate) struct Updates {
    pub(crate) epoch: u64,
    pub(crate) rows: Rows,
}

impl Accountable for Updates {
    fn record_count(&self) -> i64 {
        self.rows.len as i64
    }
}

impl ResultsIn<Step> for Updates {
    fn results_in(mut self, step: &Step) -> Self {
        let after =
            |round| step.round_after(round).expect("a recursion has fewer than 2^32 rounds");
        self.rows.rounds.update(after);
        self
    }
}

/// The numbers at the start of a message: its epoch, width and rows, and its stored rounds and diffs.
const HEADER: usize = 5;

/// The header, the rounds and the diffs as eight bytes each, and then the words, all little-endian.
impl ContainerBytes for Updates {
    fn from_bytes(bytes: Bytes) -> Self {
        let mut numbers = bytes.as_chunks().0.iter().map(|&number| u64::from_le_bytes(number));
        let [epoch, sizes @ ..] = [(); HEADER].map(|()| numbers.next().expect("a whole header"));
        let [width, len, rounds, diffs] = sizes.map(|size| size as usize);
        let words = bytes[8 * (HEADER + rounds + diffs)..].as_chunks().0[..width * len].iter();
        let rows = Rows {
            width,
            len,
            words: words.map(|&word| u32::from_le_bytes(word)).collect(),
            rounds: Column::of(numbers.by_ref().take(rounds).map(|round| round as u32)),
            diffs: Column::of(numbers.take(diffs).map(u64::cast_signed)),
        };
        Self { epoch, rows }
    }

    fn length_in_bytes(&self) -> usize {
        let Rows { words, rounds, diffs, .. } = &self.rows;
        8 * (HEADER + rounds.stored().len() + diffs.stored().len() + words.len().div_ceil(2))
    }

    fn into_bytes<W: Write>(&self, writer: &mut W) {
        let Rows { width, len, words, rounds, diffs } = &self.rows;
        let (rounds, diffs) = (rounds.stored(), diffs.stored());
        let sizes = [*width, *len, rounds.len(), diffs.len()].map(|size| size as u64);
        let numbers = std::iter::once(self.epoch).chain(sizes);
        let numbers = numbers.chain(rounds.iter().map(|&round| round.into()));
        let numbers = numbers.chain(diffs.iter().map(|diff| diff.cast_unsigned()));
        let mut bytes = Vec::with_capacity(self.length_in_bytes());
        bytes.extend(numbers.flat_map(u64::to_le_bytes));
        bytes.extend(words.iter().flat_map(|word| word.to_le_bytes()));
        bytes.resize(self.length_in_bytes(), 0);
        writer.write_all(&bytes).expect("Timely has made room for the message");
    }
}

/// Sends each row to the worker that owns its first `key` words.
pub(super) struct ByKey {
    key: usize,
    /// The numbers of the rows for each worker.
    shares: Vec<Vec<usize>>,
}

impl ByKey {
    pub(super) fn new(key: usize, workers: usize) -> Self {
        Self { key, shares: vec![Vec::new(); workers] }
    }
}

/// Spreads keys evenly, even if they are consecutive numbers.
#[inline(always)]
pub(super) fn owner(key: &[u32], workers: usize) -> usize {
    /// 2^64 divided by the golden ratio.
    const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
    let mix =
        |hash: u64, &word: &u32| (hash.rotate_left(26) ^ u64::from(word)).wrapping_mul(SPREAD);
    (((key.iter().fold(0, mix) >> 32) * workers as u64) >> 32) as usize
}

impl Distributor<Updates> for ByKey {
    fn partition<T: Clone, P: Push<Message<T, Updates>>>(
        &mut self,
        updates: &mut Updates,
        stamp: &Stamp<T>,
        pushers: &mut [P],
    ) {
        let (key, Updates { epoch, rows }) = (self.key, std::mem::take(updates));
        by_width!(key, {
            for row in 0..rows.len {
                self.shares[owner(rows.key(row, key), pushers.len())].push(row);
            }
        });
        for (share, pusher) in self.shares.iter_mut().zip(pushers) {
            if !share.is_empty() {
                let rows = rows.gather(&std::mem::take(share));
                Message::push_at(&mut Updates { epoch, rows }, stamp.clone(), pusher);
            }
        }
    }

    fn flush<T: Clone, P: Push<Message<T, Updates>>>(&mut self, _: &Stamp<T>, _: &mut [P]) {}
}
