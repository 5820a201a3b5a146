//! Noting the rows that each round adds, for a trace.

use super::Engine;

/// The rows that one relation gained in one round.
#[derive(Clone)]
pub(crate) struct Gain {
    /// Counts the fixpoints of a recording.
    pub(crate) fixpoint: usize,
    pub(crate) round: u64,
    pub(crate) relation: usize,
    pub(crate) rows: Vec<Vec<u32>>,
}

#[derive(Clone, Default)]
pub(super) struct Recording {
    fixpoints: usize,
    gains: Vec<Gain>,
}

impl Engine {
    pub(crate) fn start_recording(&mut self) {
        self.recording = Some(Recording::default());
    }

    pub(crate) fn stop_recording(&mut self) -> Vec<Gain> {
        self.recording.take().unwrap_or_default().gains
    }

    pub(super) fn record_fixpoint(&mut self) {
        self.recording.iter_mut().for_each(|recording| recording.fixpoints += 1);
    }

    /// Notes a relation's recent rows.
    #[inline]
    pub(super) fn record(&mut self, round: u64, relation: usize) {
        if self.recording.is_some() && !self.variables[relation].recent.is_empty() {
            self.record_gain(round, relation);
        }
    }

    #[cold]
    fn record_gain(&mut self, round: u64, relation: usize) {
        let layout = self.layout(relation);
        let mut cursor = layout.cursor(&self.variables[relation].recent);
        let rows = std::iter::from_fn(|| Some(cursor.next_row()?.to_vec())).collect();
        if let Some(Recording { fixpoints, gains }) = &mut self.recording {
            gains.push(Gain { fixpoint: *fixpoints, round, relation, rows });
        }
    }
}
