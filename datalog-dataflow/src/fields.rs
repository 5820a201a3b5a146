//! Moving changes between the struct's relations and the workers.

use datalog_runtime::private::{Journal, Mark, Store};
use datalog_schema::dataflow::{Field, Graph};

use crate::rows::{CHUNK, Diff, Rows};
use crate::workers::Changes;

/// The journals that the last run started on one field.
#[derive(Clone, Copy, Default)]
pub(crate) struct Marks {
    given: Option<Mark>,
    derived: Option<Mark>,
}

/// A field during a run.
pub(crate) struct Opened<'a> {
    field: &'static Field,
    store: &'a mut Store,
    /// What the rules derived for an input. Should the run fail, the field shows just the input.
    overlay: Option<Box<Store>>,
    given_edits: Option<Journal>,
    derived_edits: Option<Journal>,
}

impl<'a> Opened<'a> {
    pub(crate) fn new(
        field: &'static Field,
        store: &'a mut Store,
        owner: Mark,
        marks: Marks,
    ) -> Self {
        store.claim(owner);
        let mut overlay = store.overlay().take();
        let (given_edits, derived_edits) = match field.given {
            Some(_) => (
                store.end_journal(marks.given),
                overlay.as_mut().and_then(|overlay| overlay.end_journal(marks.derived)),
            ),
            None => (None, store.end_journal(marks.derived)),
        };
        Self { field, store, overlay, given_edits, derived_edits }
    }

    /// Whether all that happened to it since the last run is known.
    pub(crate) fn is_followed(&self) -> bool {
        self.field.given.is_some() == self.given_edits.is_some()
            && self.field.derived.is_some() == self.derived_edits.is_some()
    }

    /// What the user changed in an input.
    pub(crate) fn edits(&mut self, graph: &Graph) -> Changes {
        let Some((node, edits)) = self.field.given.zip(self.given_edits.take()) else {
            return Changes::new();
        };
        let rows = net(edits, graph.nodes[node].width, 1);
        rows.chunks().map(|chunk| (node, chunk)).collect()
    }

    /// All rows of an input, for workers that have none. If the program `is_done` with the field
    /// after this run, the rows are moved.
    pub(crate) fn all_rows(&mut self, graph: &Graph, threads: usize, is_done: bool) -> Changes {
        self.derived_edits = None;
        let Some(node) = self.field.given else { return Changes::new() };
        let chunks = self.store.given_rows(threads);
        if is_done && !self.field.is_output && !self.field.prints_size {
            self.store.clear();
        }
        chunks.into_iter().map(|words| (node, stored(words, graph.nodes[node].width, 1))).collect()
    }

    /// Applies what the rules changed, and undoes what the user did to their rows.
    pub(crate) fn update(&mut self, graph: &Graph, mut changes: Vec<Rows>) {
        let Some(node) = self.field.derived else { return };
        let empty = self.store.emptied();
        let store = match self.field.given {
            Some(_) => &mut **self.overlay.get_or_insert_with(|| Box::new(empty.emptied())),
            None => &mut *self.store,
        };
        match self.derived_edits.take() {
            Some(edits) => changes.push(net(edits, graph.nodes[node].width, -1)),
            None => *store = empty,
        }
        apply(changes, store);
    }

    /// Ends a successful run. Unless it `is_once`, edits are recorded from here on.
    pub(crate) fn close(mut self, threads: usize, is_once: bool) -> Marks {
        let start = |store: &mut Store| (!is_once).then(|| store.start_journal(threads));
        let marks = match self.field.given {
            Some(_) => Marks {
                given: start(self.store),
                derived: self.overlay.as_deref_mut().and_then(start),
            },
            None => Marks { given: None, derived: start(self.store) },
        };
        *self.store.overlay() = self.overlay;
        marks
    }
}

/// Flat rows of a store, where a relation without columns has one word.
pub(crate) fn stored(words: Vec<u32>, width: usize, diff: Diff) -> Rows {
    let rows = Rows::flat(width.max(1), words, diff);
    if width == 0 { Rows { width, words: Vec::new(), ..rows } } else { rows }
}

/// What some edits come to, multiplied by `sign`.
fn net(edits: Journal, width: usize, sign: Diff) -> Rows {
    let mut rows = stored(edits.added, width, sign);
    rows.append(&stored(edits.removed, width, -sign));
    rows.consolidated()
}

/// Makes changes to a store. Together they add or remove each row at most once.
pub(crate) fn apply(mut changes: Vec<Rows>, store: &mut Store) {
    changes.retain(|rows| !rows.is_empty());
    let is_bulk = changes.iter().map(|rows| rows.len).sum::<usize>() >= CHUNK;
    if is_bulk && changes.iter().all(|rows| rows.diffs.common() == Some(1)) {
        return changes.into_iter().for_each(|rows| store.append(rows.words));
    }
    let Some(mut all) = changes.pop() else { return };
    changes.into_iter().for_each(|rows| all.append(&rows));
    let (all, mut row) = (all.consolidated(), vec![0; store.width()]);
    for number in 0..all.len {
        row[..all.width].copy_from_slice(all.row(number));
        if all.diffs.get(number) > 0 {
            store.insert(&mut row)
        } else {
            store.remove(&mut row)
        };
    }
}
