//! How a relation's rows, as declared, map to the rows of its table.

use std::sync::Arc;

use super::Renumbering;
use crate::table::{Scan, Shape, Table};
use crate::threads::Threads;

/// The rows whose columns are renumbered together. A word often recurs in another column a few rows
/// on, while it is still in cache.
const ROWS_PER_RUN: usize = 1024;

#[derive(Clone)]
pub(crate) struct Layout {
    /// A relation without columns has one, which is always 0.
    pub(crate) width: usize,
    /// The declared column that the table keeps last.
    pub(crate) set_column: usize,
    /// Some declared columns, each with its renumbering.
    pub(crate) renumbered: Vec<(usize, Arc<Renumbering>)>,
}

impl PartialEq for Layout {
    fn eq(&self, other: &Self) -> bool {
        let identify =
            |(column, numbers): &(usize, Arc<Renumbering>)| (*column, Arc::as_ptr(numbers));
        self.set_column == other.set_column
            && self.renumbered.iter().map(identify).eq(other.renumbered.iter().map(identify))
    }
}

impl Layout {
    pub(crate) fn empty_table(&self) -> Table {
        Table::new(Shape::set(self.width))
    }

    /// The table's row for a declared one, assigning numbers as needed.
    pub(crate) fn assign(&self, row: &mut [u32]) {
        self.renumber(row);
        row[self.set_column..].rotate_left(1);
    }

    /// The table's row for a declared one; false if no table can have it.
    pub(crate) fn find(&self, row: &mut [u32]) -> bool {
        for (column, renumbering) in &self.renumbered {
            let Some(number) = renumbering.find(row[*column]) else {
                return false;
            };
            row[*column] = number;
        }
        row[self.set_column..].rotate_left(1);
        true
    }

    fn renumber(&self, rows: &mut [u32]) {
        for (column, renumbering) in &self.renumbered {
            renumbering.assign(rows.get_mut(*column..).unwrap_or_default(), self.width);
        }
    }

    /// The table of these declared rows.
    pub(crate) fn build(&self, mut chunks: Vec<Vec<u32>>, threads: &Threads) -> Table {
        let runs = chunks.iter_mut().flat_map(|chunk| chunk.chunks_mut(ROWS_PER_RUN * self.width));
        runs.for_each(|rows| self.renumber(rows));
        if self.set_column + 1 < self.width {
            threads.if_worth(chunks.len() > 1).each(chunks.iter_mut(), |chunk| {
                for row in chunk.chunks_exact_mut(self.width) {
                    (self.set_column + 1..self.width).for_each(|at| row.swap(at - 1, at));
                }
            });
        }
        Table::from_rows(Shape::set(self.width), chunks, threads)
    }

    /// The declared rows of a table.
    pub(crate) fn cursor<'a>(&'a self, table: &'a Table) -> Cursor<'a> {
        Cursor {
            layout: self,
            scan: table.scan(),
            row: vec![0; self.width],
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
        Some(&self.row)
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
