//! What a seek between two bounds needs to know.

encodable! {
    /// The column in which a join seeks.
    pub struct RangeInfo {
        /// All words of its type, in ascending order.
        pub segments: Vec<Segment>,
        /// The function that orders the values of two words.
        pub order: usize,
        /// For how long its sets stay as they are.
        pub stability: Stability,
    }

    /// Consecutive words. Unless they are unordered, no value of another word lies between theirs.
    pub struct Segment {
        /// The least word.
        pub first: u32,
        /// The greatest word.
        pub last: u32,
        /// How their values go.
        pub direction: Direction,
    }

    /// How values go as their words rise.
    #[derive(Copy)]
    pub enum Direction {
        /// They rise.
        Ascending,
        /// They fall, as those of negative floats do.
        Descending,
        /// A dictionary numbered them as they came.
        Unordered,
    }

    /// For how long a set stays as it is.
    #[derive(Copy)]
    pub enum Stability {
        /// Only while the join is at it.
        None,
        /// To the end of the firing.
        Firing,
        /// To the end of the stratum.
        Stratum,
    }

    /// Which of the values in a range a seek yields.
    #[derive(Copy, Hash)]
    pub enum Keep {
        /// All of them.
        All,
        /// The least.
        Least,
        /// The greatest.
        Greatest,
    }
}
