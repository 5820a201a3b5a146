//! Which strata a change reaches, which ones a run needs, and when it is done with an index.

use super::{Change, Engine};
use crate::schema::{StratumInfo, Variant};

/// What changes below mean for a stratum.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Invalidation {
    None,
    /// Its rows still hold, and more may follow.
    Resume,
    Recompute,
}

impl Engine {
    pub(super) fn is_valid(&self, relation: usize) -> bool {
        self.schema.relations[relation].stratum.is_none_or(|stratum| self.valid[stratum])
    }

    pub(super) fn invalidate(&mut self, relation: usize) {
        if let Some(stratum) = self.schema.relations[relation].stratum {
            self.valid[stratum] = false;
        }
    }

    /// The worst that the changes to any of its inputs mean for a stratum.
    pub(super) fn invalidation(&self, stratum: &StratumInfo) -> Invalidation {
        let by = |relation: usize, is_monotone: bool| match self.changes[relation] {
            Change::None => Invalidation::None,
            Change::Grown(_) if is_monotone => Invalidation::Resume,
            _ => Invalidation::Recompute,
        };
        let monotone = stratum.monotone_inputs.iter().map(|&input| by(input, stratum.resumable));
        let others = stratum.nonmonotone_inputs.iter().map(|&input| by(input, false));
        monotone.chain(others).max().unwrap_or(Invalidation::None)
    }

    /// For each stratum, whether `targets` are derived from it.
    pub(super) fn needed(&self, targets: &[usize]) -> Vec<bool> {
        let mut needed = vec![false; self.schema.strata.len()];
        let strata_of = |relations: &[usize], needed: &mut [bool]| {
            let strata =
                relations.iter().filter_map(|&relation| self.schema.relations[relation].stratum);
            strata.for_each(|stratum| needed[stratum] = true);
        };
        strata_of(targets, &mut needed);
        for (number, stratum) in self.schema.strata.iter().enumerate().rev() {
            if needed[number] {
                strata_of(&stratum.monotone_inputs, &mut needed);
                strata_of(&stratum.nonmonotone_inputs, &mut needed);
            }
        }
        needed
    }

    /// For each stratum, the indexes that neither a later one nor the batch entry can read.
    pub(super) fn last_uses(&self, needed: &[bool]) -> Vec<Vec<usize>> {
        let mut last = vec![None; self.variables.len()];
        for (number, stratum) in
            self.schema.strata.iter().enumerate().filter(|&(number, _)| needed[number])
        {
            let variants = stratum.rules.iter().flat_map(|rule| &rule.variants);
            let joined = variants.flat_map(Variant::indexes);
            let read = stratum.inputs();
            joined.chain(read).for_each(|index| last[index] = Some(number));
        }
        for field in self.schema.fields.iter().filter(|field| field.is_result) {
            field.derived.or(field.given).into_iter().for_each(|relation| last[relation] = None);
        }
        let mut by_stratum = vec![Vec::new(); needed.len()];
        for (index, stratum) in last.into_iter().enumerate() {
            stratum.into_iter().for_each(|stratum| by_stratum[stratum].push(index));
        }
        by_stratum
    }
}
