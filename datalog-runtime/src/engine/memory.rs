//! How much memory the relations take, for `max_memory`.

use std::cmp::Reverse;

use super::Engine;
use super::variable::Variable;

/// How many relations an error names.
const LARGEST: usize = 3;

impl Variable {
    fn bytes(&self) -> usize {
        self.stable.bytes() + self.recent.bytes() + self.to_add.bytes()
    }
}

impl Engine {
    /// The memory of all indexes.
    pub(super) fn bytes(&self) -> usize {
        self.variables.iter().map(Variable::bytes).sum()
    }

    /// A sentence on the relations that take the most memory, with their indexes.
    pub(super) fn largest_relations(&self) -> String {
        let mut sizes = Vec::new();
        for (number, relation) in self.schema.relations.iter().enumerate() {
            let (first, others) =
                (&self.variables[number], &self.variables[relation.indexes.clone()]);
            let bytes = first.bytes() + others.iter().map(Variable::bytes).sum::<usize>();
            let rows = first.stable.len() + first.to_add.len();
            sizes.extend((rows > 0).then_some((bytes, rows, &relation.name)));
        }
        sizes.sort_by_key(|&(bytes, ..)| Reverse(bytes));
        let describe =
            |&(bytes, rows, name)| format!("`{name}` ({rows} rows, {})", size(bytes as u64));
        let largest: Vec<_> = sizes.iter().take(LARGEST).map(describe).collect();
        match &largest[..] {
            [] => "no relation has a row".to_owned(),
            [only] => format!("the largest relation is {only}"),
            _ => format!("the largest relations are {}", largest.join(", ")),
        }
    }
}

/// Such as `300 MiB` or `1.5 KiB`.
pub(super) fn size(bytes: u64) -> String {
    const UNITS: [&str; 5] = ["bytes", "KiB", "MiB", "GiB", "TiB"];
    let power = (bytes.max(1).ilog(1024) as usize).min(UNITS.len() - 1);
    let number = format!("{:.1}", bytes as f64 / 1024_f64.powi(power as i32));
    format!("{} {}", number.trim_end_matches(".0"), UNITS[power])
}
