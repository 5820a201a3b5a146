//! Filtering pairs of rows and building results from them, a column at a time.

use datalog_runtime::private::Fault;
use datalog_schema::dataflow::{Comparison, Operand, Selection, Test};

use super::{Diff, Rows};

/// A product of multiplicities stays below this, so that many of them can be added up.
const GREATEST_DIFF: u64 = 1 << 52;

/// Pairs of a left and a right row, by their numbers.
#[derive(Default)]
pub(crate) struct Pairs {
    pub(crate) left: Vec<usize>,
    pub(crate) right: Vec<usize>,
}

impl Pairs {
    pub(crate) fn len(&self) -> usize {
        self.left.len()
    }

    fn truncate(&mut self, length: usize) {
        self.left.truncate(length);
        self.right.truncate(length);
    }
}

/// A [`Selection`], ready to apply.
pub(crate) struct Selector {
    /// Its constants are words.
    selection: Selection,
    /// What every result is multiplied by.
    sign: Diff,
}

/// The word of an operand for each pair.
struct Source<'a> {
    words: &'a [u32],
    /// Zero for a constant.
    stride: usize,
    is_right: bool,
}

impl Source<'_> {
    fn rows<'p>(&self, pairs: &'p Pairs) -> &'p [usize] {
        if self.is_right { &pairs.right } else { &pairs.left }
    }

    #[inline]
    fn word(&self, row: usize) -> u32 {
        self.words[row * self.stride]
    }
}

impl Selector {
    pub(crate) fn new(selection: &Selection, constants: &[u32], negates: bool) -> Self {
        let mut selection = selection.clone();
        let tested = selection.tests.iter_mut().flat_map(|test| [&mut test.left, &mut test.right]);
        for operand in tested.chain(&mut selection.columns) {
            if let Operand::Constant { number } = *operand {
                *operand = Operand::Word { word: constants[number] };
            }
        }
        Self { selection, sign: if negates { -1 } else { 1 } }
    }

    pub(crate) fn width(&self) -> usize {
        self.selection.columns.len()
    }

    /// Adds to `results` what each pair gives, and empties `pairs`. A result changes in the later of
    /// the two rounds, by the product of the two changes.
    pub(crate) fn apply(
        &self,
        [left, right]: [&Rows; 2],
        pairs: &mut Pairs,
        results: &mut Rows,
    ) -> Result<(), Fault> {
        if pairs.len() == 0 {
            return Ok(());
        }
        for test in &self.selection.tests {
            filter(test, [left, right], pairs);
        }
        let (start, width) = (results.words.len(), self.width());
        results.words.resize(start + width * pairs.len(), 0);
        for (column, operand) in self.selection.columns.iter().enumerate() {
            let source = source(operand, [left, right]);
            let rows = results.words[start..].chunks_exact_mut(width);
            rows.zip(source.rows(pairs)).for_each(|(row, &from)| row[column] = source.word(from));
        }

        let numbered = || (results.len..).zip(pairs.left.iter().zip(&pairs.right));
        match left.rounds.common().zip(right.rounds.common()) {
            Some((ours, theirs)) => {
                results.rounds.repeat(results.len, ours.max(theirs), pairs.len())
            }
            None => numbered().for_each(|(end, (&ours, &theirs))| {
                results.rounds.push(end, left.rounds.get(ours).max(right.rounds.get(theirs)));
            }),
        }
        match left.diffs.common().zip(right.diffs.common()) {
            Some((ours, theirs)) => {
                results.diffs.repeat(results.len, self.multiply(ours, theirs)?, pairs.len());
            }
            None => {
                for (end, (&ours, &theirs)) in numbered() {
                    let diff = self.multiply(left.diffs.get(ours), right.diffs.get(theirs))?;
                    results.diffs.push(end, diff);
                }
            }
        }
        results.len += pairs.len();
        pairs.truncate(0);
        Ok(())
    }

    #[inline]
    fn multiply(&self, left: Diff, right: Diff) -> Result<Diff, Fault> {
        let product = left.checked_mul(right).filter(|diff| diff.unsigned_abs() < GREATEST_DIFF);
        product.map(|diff| diff * self.sign).ok_or(Fault::Overflow)
    }
}

fn source<'a>(operand: &'a Operand, [left, right]: [&'a Rows; 2]) -> Source<'a> {
    let (words, stride) = match operand {
        Operand::Left { column } => (&left.words[*column..], left.width),
        Operand::Right { column } => (&right.words[*column..], right.width),
        Operand::Word { word } => (std::slice::from_ref(word), 0),
        Operand::Constant { .. } => unreachable!("a selector has looked its constants up"),
    };
    Source { words, stride, is_right: matches!(operand, Operand::Right { .. }) }
}

/// Keeps the pairs that pass a test.
fn filter(test: &Test, sides: [&Rows; 2], pairs: &mut Pairs) {
    let operands = [&test.left, &test.right].map(|operand| source(operand, sides));
    let mut kept = 0;
    for pair in 0..pairs.len() {
        let [first, second] =
            operands.each_ref().map(|source| source.word(source.rows(pairs)[pair]));
        pairs.left[kept] = pairs.left[pair];
        pairs.right[kept] = pairs.right[pair];
        kept += usize::from(match test.comparison {
            Comparison::Equal => first == second,
            Comparison::NotEqual => first != second,
            Comparison::Less => first < second,
            Comparison::LessOrEqual => first <= second,
        });
    }
    pairs.truncate(kept);
}
