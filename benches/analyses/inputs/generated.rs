//! Random inputs, the same on every machine. Rows go straight to their files.

use std::fs::File;
use std::io::{BufWriter, Result, Write};
use std::path::Path;

/// Writes a workload's fact files into a folder.
pub type Generator = fn(&Path) -> Result<()>;

/// Pointers stay within modules of this many variables, which keeps their sets from merging.
const MODULE: u64 = 200;
/// One pointer in this many leaves its module: next to none.
const MODULE_LEAK: u64 = 1_000_000_000;

pub fn transitive_closure(folder: &Path) -> Result<()> {
    random_graph(folder, 4_000, 20_000)
}

pub fn same_generation(folder: &Path) -> Result<()> {
    random_graph(folder, 3_000, 9_000)
}

pub fn reach(folder: &Path) -> Result<()> {
    random_graph(folder, 2_000_000, 8_000_000)?;
    write(folder, "source", (0..8).map(|node| [node]))
}

pub fn andersen(folder: &Path) -> Result<()> {
    let sizes = [("address_of", 30_000), ("assign", 40_000), ("load", 12_000), ("store", 9_000)];
    pointer_statements(folder, 60_000, &sizes)
}

pub fn alias(folder: &Path) -> Result<()> {
    pointer_statements(folder, 20_000, &[("assign", 12_000), ("deref", 7_000)])
}

/// Long functions with short jumps, in which each value is born at one point and killed at one.
pub fn flow(folder: &Path) -> Result<()> {
    const FUNCTIONS: u64 = 200;
    const POINTS: u64 = 4_000;
    const VALUES: u64 = 20;
    const POINTS_PER_JUMP: u64 = 10;
    const LONGEST_JUMP: u64 = 6;

    let mut random = Random::new();
    let mut next = FactFile::create(folder, "next")?;
    let mut born = FactFile::create(folder, "born")?;
    let mut killed = FactFile::create(folder, "killed")?;
    for function in 0..FUNCTIONS {
        let point = |offset| scatter(function * POINTS + offset);
        for from in 0..POINTS - 1 {
            next.row([point(from), point(from + 1)])?;
            if random.below(POINTS_PER_JUMP) == 0 {
                let to = (from + random.below(2 * LONGEST_JUMP)).saturating_sub(LONGEST_JUMP);
                next.row([point(from), point(to.min(POINTS - 1))])?;
            }
        }
        for value in (function * VALUES..(function + 1) * VALUES).map(scatter) {
            born.row([value, point(random.below(POINTS))])?;
            killed.row([value, point(random.below(POINTS))])?;
        }
    }
    [next, born, killed].into_iter().try_for_each(FactFile::finish)
}

/// A graph of small communities, and a few hubs that link both ways to thousands of nodes.
pub fn triangles(folder: &Path) -> Result<()> {
    const NODES: u64 = 200_000;
    const HUBS: u64 = 4;
    const SPOKES: u64 = 8_000;
    const EDGES: u64 = 1_500_000;
    const COMMUNITY: u64 = 100;
    const COMMUNITY_LEAK: u64 = 20;

    let mut random = Random::new();
    let mut edge = FactFile::create(folder, "edge")?;
    for hub in 0..HUBS {
        for _ in 0..SPOKES {
            let spoke = random.below(NODES);
            edge.row([hub, spoke])?;
            edge.row([spoke, hub])?;
        }
    }
    for _ in 0..EDGES {
        edge.row(random.local_pair(NODES, COMMUNITY, COMMUNITY_LEAK))?;
    }
    edge.finish()
}

/// The inputs of all the programs in `programs/shapes`.
pub fn shapes(folder: &Path) -> Result<()> {
    const ROWS: u64 = 200_000;
    /// Points and spans lie on a line this long, so that a span holds two or three points.
    const LINE: u64 = 20 * ROWS;
    /// No span or road is this long.
    const LENGTH: u64 = 100;

    write(folder, "item", (0..ROWS).map(|item| [item]))?;
    write(folder, "seat", (0..ROWS / 20).map(|seat| [seat]))?;
    write(folder, "call", (1..ROWS).map(|callee| [(callee - 1) / 2, callee]))?;
    write(folder, "step", (0..ROWS).map(|from| [from, from + 1, from]))?;
    write(folder, "needs", (0..ROWS).map(|label| [label, label * 7 % ROWS]))?;
    write(folder, "fits", (0..ROWS).map(|wider| [0, wider]))?;

    let mut random = Random::new();
    write(folder, "point", (0..ROWS).map(|_| [random.below(LINE)]))?;
    let spans = (0..ROWS).map(|id| {
        let low = random.below(LINE);
        [id, low, low + random.below(LENGTH)]
    });
    write(folder, "span", spans)?;
    let roads = (0..5 * ROWS)
        .map(|_| [random.below(ROWS), random.below(ROWS), 1 + random.below(LENGTH - 1)]);
    let out_of_the_start = [[0, 1, 1], [0, 2, 1]];
    write(folder, "road", roads.chain(out_of_the_start))
}

fn random_graph(folder: &Path, nodes: u64, edges: u64) -> Result<()> {
    let mut random = Random::new();
    write(folder, "edge", (0..edges).map(|_| [random.below(nodes), random.below(nodes)]))
}

fn pointer_statements(folder: &Path, variables: u64, sizes: &[(&str, u64)]) -> Result<()> {
    let mut random = Random::new();
    sizes.iter().try_for_each(|&(relation, size)| {
        let pairs = (0..size).map(|_| random.local_pair(variables, MODULE, MODULE_LEAK));
        write(folder, relation, pairs)
    })
}

/// A one-to-one map onto 31 bits (Knuth's multiplicative hash), so that neighbours lie far apart.
fn scatter(id: u64) -> u64 {
    (id * 2_654_435_761 + 12_345) % (1 << 31)
}

/// The SplitMix64 generator. It is spelt out so that no update of a crate can change the inputs.
struct Random(u64);

impl Random {
    fn new() -> Self {
        Self(1)
    }

    fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let bits = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        (bits ^ (bits >> 31)) % bound
    }

    /// Two nodes of one run of `group` ids, except that one pair in `leak` ends anywhere.
    fn local_pair(&mut self, nodes: u64, group: u64, leak: u64) -> [u64; 2] {
        let from = self.below(nodes);
        let leaks = self.below(leak) == 0;
        [from, if leaks { self.below(nodes) } else { from - from % group + self.below(group) }]
    }
}

fn write<const N: usize>(
    folder: &Path,
    relation: &str,
    mut rows: impl Iterator<Item = [u64; N]>,
) -> Result<()> {
    let mut file = FactFile::create(folder, relation)?;
    rows.try_for_each(|row| file.row(row))?;
    file.finish()
}

struct FactFile(BufWriter<File>);

impl FactFile {
    fn create(folder: &Path, relation: &str) -> Result<Self> {
        Ok(Self(BufWriter::new(File::create(folder.join(format!("{relation}.facts")))?)))
    }

    fn row<const N: usize>(&mut self, cells: [u64; N]) -> Result<()> {
        for (column, cell) in cells.into_iter().enumerate() {
            write!(self.0, "{cell}{}", if column + 1 < N { '\t' } else { '\n' })?;
        }
        Ok(())
    }

    fn finish(mut self) -> Result<()> {
        self.0.flush()
    }
}
