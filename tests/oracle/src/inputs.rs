//! Random inputs, shaped to reach each way in which an engine may store a set.

use fastrand::Rng;

use crate::program::{Relation, Row};

/// How large an input is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    /// A handful of rows: empty relations, empty groups, and failures that can be read.
    Tiny,
    /// Hundreds of rows: sorted arrays, and bitmaps of a few blocks.
    Medium,
    /// Tens of thousands of rows or join steps: threads, shards and trees.
    Large,
}

/// A distribution of rows.
///
/// Each row takes its nodes from one cluster. That makes joins on several columns match, and
/// bounds the depth and the size of closures however many rows there are.
#[derive(Clone, Debug)]
pub struct Shape {
    clusters: u32,
    width: u32,
    rows: u32,
    /// The chance, in percent, that a column holds only a few nodes, whose groups are then huge.
    hubs: u8,
    spread: Spread,
}

/// Which value each node has.
#[derive(Clone, Copy, Debug)]
enum Spread {
    Regular {
        first: i64,
        stride: i64,
    },
    Scattered,
    /// Dense but for a few.
    Outliers,
}

/// Nodes below this are their own values under every spread. The programs' constants are among them.
const FIXED_NODES: u32 = 4;

impl Shape {
    pub fn random(size: Size, rng: &mut Rng) -> Self {
        let (clusters, width, rows, hubs) = match (size, rng.u8(..5)) {
            (Size::Tiny, _) => (1, rng.u32(2..9), rng.u32(2..24), 0),
            (Size::Medium, 0) => (1, rng.u32(10..30), 120, 10),
            (Size::Medium, 1 | 2) => (1, rng.u32(65..200), 500, 25),
            (Size::Medium, 3) => (1, 300, 300, 10),
            (Size::Medium, _) => (60, 5, 400, 15),
            (Size::Large, 0) => (1, rng.u32(130..400), 12_000, 10),
            (Size::Large, 1) => (30, 70, 10_000, 0),
            (Size::Large, 2) => (8_000, 4, 40_000, 0),
            (Size::Large, _) => (20_000, 3, 12_000, 45),
        };
        let spread = Spread::random(clusters * width, rng);
        Self { clusters, width, rows, hubs, spread }
    }

    /// The same, with a third of the rows.
    pub fn smaller(&self) -> Self {
        Self { clusters: self.clusters.div_ceil(3), rows: self.rows / 3, ..*self }
    }

    /// The same, with other values.
    pub fn moved(&self, rng: &mut Rng) -> Self {
        let spread = Spread::random(self.clusters * self.width, rng);
        Self { spread, ..*self }
    }

    /// Rows for a relation. Their number varies widely, so that either side of a join may be the
    /// small one.
    pub fn fill(&self, relation: &Relation, rng: &mut Rng) -> Vec<Row> {
        let room = self.width.saturating_pow(relation.columns.len() as u32);
        let most = self.rows.min(room.saturating_mul(self.clusters));
        let count = match rng.u8(..8) {
            0 => rng.u32(..=most.isqrt()),
            1 => most / 4,
            _ => most,
        };
        self.rows(relation, count, rng)
    }

    /// This many rows for a relation, not all different.
    pub fn rows(&self, relation: &Relation, count: u32, rng: &mut Rng) -> Vec<Row> {
        let hub = |_| (rng.u8(..100) < self.hubs).then(|| rng.u32(1..=FIXED_NODES));
        let hubs: Vec<_> = relation.columns.iter().map(hub).collect();
        let row = |_| {
            let cluster = rng.u32(..self.clusters);
            let columns = relation.columns.iter().zip(&hubs);
            let values = columns.map(|(ty, hub)| {
                let node = match hub {
                    Some(nodes) => rng.u32(..nodes),
                    None => cluster * self.width + rng.u32(..self.width),
                };
                ty.wrap(self.spread.value(node).into())
            });
            values.collect()
        };
        (0..count).map(row).collect()
    }
}

impl Spread {
    fn random(nodes: u32, rng: &mut Rng) -> Self {
        let around =
            |middle: i64| Self::Regular { first: middle - i64::from(nodes / 2), stride: 1 };
        let every = |stride| Self::Regular { first: 0, stride };
        match rng.u8(..12) {
            0..4 => every(1),
            4 => every(21),
            5 => every(1_000),
            6 => around(0),
            7 => around(1 << 26),
            8 => around(1 << 31),
            9 => Self::Outliers,
            _ => Self::Scattered,
        }
    }

    fn value(self, node: u32) -> i64 {
        let scattered = || Rng::with_seed(node.into()).i64(..);
        match self {
            _ if node < FIXED_NODES => node.into(),
            Self::Regular { first, stride } => first + i64::from(node) * stride,
            Self::Scattered => scattered(),
            Self::Outliers if node % 37 == 5 => scattered(),
            Self::Outliers => node.into(),
        }
    }
}
