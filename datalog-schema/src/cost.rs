//! What the planner's cost model shares with the engine's, which knows the sizes of relations.

/// The cost of putting a row in another index, in steps of a join.
pub const INDEXING: f64 = 3.0;

encodable! {
    /// A loop of a join, over what an index proposes.
    #[derive(Copy)]
    pub struct Loop {
        /// That index.
        pub index: usize,
        /// Whether it takes the rows under one key, or all.
        pub is_keyed: bool,
        /// At how many ends a range limits it.
        pub bounds: usize,
    }
}

/// What is likely left of so many values in a range with this many bounds. One bound keeps a good
/// share of them, whereas two are usually close together.
pub fn in_range(values: f64, bounds: usize) -> f64 {
    match bounds {
        0 => values,
        1 => values / 4.0,
        _ => values.sqrt().sqrt().min(values / 8.0),
    }
}
