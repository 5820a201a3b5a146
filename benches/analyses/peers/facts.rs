//! Reading fact files for the peers, which have no readers of their own. It checks nothing and
//! numbers the symbols, so that a peer pays as little for its input as it can.

use std::path::PathBuf;

use rustc_hash::FxHashMap;

/// A folder of tab-separated files, and the numbers of the symbols met in them so far.
pub struct Facts {
    folder: PathBuf,
    symbols: FxHashMap<Box<[u8]>, u32>,
}

impl Facts {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, symbols: FxHashMap::default() }
    }

    /// The rows of a relation whose columns are all unsigned numbers.
    pub fn numbers<Row: From<[u32; N]>, const N: usize>(&self, relation: &str) -> Vec<Row> {
        rows(&self.file(relation), |digits| {
            digits.iter().fold(0, |number, digit| 10 * number + u32::from(digit - b'0'))
        })
    }

    /// The rows of a relation whose columns are all symbols.
    pub fn symbols<Row: From<[u32; N]>, const N: usize>(&mut self, relation: &str) -> Vec<Row> {
        rows(&self.file(relation), |symbol| {
            self.symbols.get(symbol).copied().unwrap_or_else(|| {
                let number = self.symbols.len() as u32;
                self.symbols.insert(symbol.into(), number);
                number
            })
        })
    }

    fn file(&self, relation: &str) -> Vec<u8> {
        let path = self.folder.join(format!("{relation}.facts"));
        std::fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
    }
}

fn rows<Row: From<[u32; N]>, const N: usize>(
    file: &[u8],
    mut value: impl FnMut(&[u8]) -> u32,
) -> Vec<Row> {
    let row = |line: &[u8]| {
        let mut cells = line.split(|&byte| byte == b'\t');
        Row::from(std::array::from_fn(|_| value(cells.next().expect("a cell for each column"))))
    };
    file.split(|&byte| byte == b'\n').filter(|line| !line.is_empty()).map(row).collect()
}
