//! How a relation's rows, as declared, map to the rows of its table.

use std::sync::Arc;

use super::packing::Packing;
use super::renumbering::Renumbering;
use crate::table::{Scan, Shape, Table};
use crate::threads::Threads;

/// The rows whose columns are renumbered together. A word often recurs in another column a few rows
/// on, while it is still in cache.
const ROWS_PER_RUN: usize = 1024;

/// A declared row is stored by packing some of its columns, renumbering some of those that are
/// left, and moving the set column to the end.
#[derive(Clone)]
pub(crate) struct Layout {
    /// The declared columns. A relation without any has one, which is always 0.
    pub(crate) width: usize,
    pub(crate) packed: Vec<Packed>,
    /// These two count the columns after packing. The one that the table keeps last.
    pub(crate) set_column: usize,
    /// Some columns, each with its renumbering.
    pub(crate) renumbered: Vec<(usize, Arc<Renumbering>)>,
}

/// Declared columns that are stored as one number, in the place of the first of them.
#[derive(Clone)]
pub(crate) struct Packed {
    pub(crate) columns: &'static [usize],
    pub(crate) packing: Arc<Packing>,
}

impl PartialEq for Layout {
    fn eq(&self, other: &Self) -> bool {
        let identify =
            |(column, numbers): &(usize, Arc<Renumbering>)| (*column, Arc::as_ptr(numbers));
        let identify_packed = |packed: &Packed| (packed.columns, Arc::as_ptr(&packed.packing));
        self.set_column == other.set_column
            && self.renumbered.iter().map(identify).eq(other.renumbered.iter().map(identify))
            && self.packed.iter().map(identify_packed).eq(other.packed.iter().map(identify_packed))
    }
}

impl Layout {
    pub(crate) fn empty_table(&self) -> Table {
        Table::new(Shape::set(self.stored_width()))
    }

    fn stored_width(&self) -> usize {
        self.width - self.packed.iter().map(|packed| packed.columns.len() - 1).sum::<usize>()
    }

    /// For each column after packing: the first declared column that it holds, and how.
    fn columns(&self) -> impl Iterator<Item = (usize, Option<&Packed>)> {
        (0..self.width).filter_map(|column| {
            let packed = self.packed.iter().find(|packed| packed.columns.contains(&column));
            let is_first = packed.is_none_or(|packed| packed.columns.iter().min() == Some(&column));
            is_first.then_some((column, packed))
        })
    }

    /// Packs a declared row in place, unless `number` has none for one of its tuples.
    fn pack<'r>(
        &self,
        row: &'r mut [u32],
        number: fn(&Packing, &[u32]) -> Option<u32>,
    ) -> Option<&'r mut [u32]> {
        if self.packed.is_empty() {
            return Some(row);
        }
        // A word is only ever moved to the left, past those that were read.
        for (place, (column, packed)) in self.columns().enumerate() {
            row[place] = match packed {
                Some(Packed { columns, packing }) => {
                    number(packing, &columns.iter().map(|&column| row[column]).collect::<Vec<_>>())?
                }
                None => row[column],
            };
        }
        Some(&mut row[..self.stored_width()])
    }

    fn pack_anew<'r>(&self, row: &'r mut [u32]) -> &'r mut [u32] {
        self.pack(row, |packing, tuple| Some(packing.assign(tuple))).expect("a number is assigned")
    }

    /// Makes a declared row the table's, assigning numbers as needed.
    pub(crate) fn assign<'r>(&self, row: &'r mut [u32]) -> &'r [u32] {
        let row = self.pack_anew(row);
        self.renumber(row);
        row[self.set_column..].rotate_left(1);
        row
    }

    /// Makes a declared row the table's; `None` if no table can have it.
    pub(crate) fn find<'r>(&self, row: &'r mut [u32]) -> Option<&'r [u32]> {
        let row = self.pack(row, Packing::find)?;
        for (column, renumbering) in &self.renumbered {
            row[*column] = renumbering.find(row[*column])?;
        }
        row[self.set_column..].rotate_left(1);
        Some(row)
    }

    fn renumber(&self, rows: &mut [u32]) {
        for (column, renumbering) in &self.renumbered {
            renumbering.assign(rows.get_mut(*column..).unwrap_or_default(), self.stored_width());
        }
    }

    /// The table of these declared rows.
    pub(crate) fn build(&self, mut chunks: Vec<Vec<u32>>, threads: &Threads) -> Table {
        let width = self.stored_width();
        for chunk in chunks.iter_mut().filter(|_| !self.packed.is_empty()) {
            let rows = chunk.chunks_exact_mut(self.width);
            *chunk = rows.flat_map(|row| &*self.pack_anew(row)).copied().collect();
        }
        let runs = chunks.iter_mut().flat_map(|chunk| chunk.chunks_mut(ROWS_PER_RUN * width));
        runs.for_each(|rows| self.renumber(rows));
        if self.set_column + 1 < width {
            threads.if_worth(chunks.len() > 1).each(chunks.iter_mut(), |chunk| {
                for row in chunk.chunks_exact_mut(width) {
                    (self.set_column + 1..width).for_each(|at| row.swap(at - 1, at));
                }
            });
        }
        Table::from_rows(Shape::set(width), chunks, threads)
    }

    /// The declared rows of a table.
    pub(crate) fn cursor<'a>(&'a self, table: &'a Table) -> Cursor<'a> {
        Cursor {
            layout: self,
            scan: table.scan(),
            row: vec![0; self.stored_width()],
            unpacked: if self.packed.is_empty() { Vec::new() } else { vec![0; self.width] },
            columns: if self.packed.is_empty() { Vec::new() } else { self.columns().collect() },
            values: Vec::new(),
            at: 0,
            remaining: table.len(),
        }
    }
}

/// Walks the rows of a [`Store`](super::Store), in no particular order.
pub struct Cursor<'a> {
    layout: &'a Layout,
    scan: Scan<'a>,
    row: Vec<u32>,
    /// If any columns are packed: the row as declared, and where each word of `row` goes.
    unpacked: Vec<u32>,
    columns: Vec<(usize, Option<&'a Packed>)>,
    /// The set of the current group, and the next position in it.
    values: Vec<u32>,
    at: usize,
    remaining: usize,
}

impl Cursor<'_> {
    /// The words of the next row, in declared order.
    #[inline]
    pub fn next_row(&mut self) -> Option<&[u32]> {
        if self.at == self.values.len() {
            self.next_group()?;
        }
        self.row[self.layout.set_column] = self.values[self.at];
        self.at += 1;
        self.remaining -= 1;
        Some(if self.columns.is_empty() { &self.row } else { self.unpack() })
    }

    fn unpack(&mut self) -> &[u32] {
        for (&word, &(column, packed)) in self.row.iter().zip(&self.columns) {
            match packed {
                Some(Packed { columns, packing }) => {
                    let places = columns.iter().enumerate();
                    places.for_each(|(position, &column)| {
                        self.unpacked[column] = packing.word(word, position)
                    });
                }
                None => self.unpacked[column] = word,
            }
        }
        &self.unpacked
    }

    /// How many rows are still to come.
    pub fn remaining(&self) -> usize {
        self.remaining
    }

    /// Appends the remaining rows as flat chunks.
    pub(super) fn flatten_into(mut self, chunks: &mut Vec<Vec<u32>>) {
        while self.remaining > 0 {
            let mut chunk = Vec::new();
            while let Some(row) = self.next_row() {
                chunk.extend_from_slice(row);
                if chunk.len() >= super::CHUNK {
                    break;
                }
            }
            chunks.push(chunk);
        }
    }

    fn next_group(&mut self) -> Option<()> {
        let (key, set) = self.scan.next_group()?;
        self.row[..key.len()].copy_from_slice(key);
        self.row[self.layout.set_column..].rotate_right(1);
        self.values.clear();
        set.append_to(&mut self.values);
        self.at = 0;
        for &(column, ref renumbering) in &self.layout.renumbered {
            renumbering.restore(match column == self.layout.set_column {
                true => &mut self.values,
                false => &mut self.row[column..=column],
            });
        }
        Some(())
    }
}
