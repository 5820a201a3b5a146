//! The engines that are compared.

/// The threads given to each engine that can use several.
pub const THREADS: &str = "2";

/// An engine, with its number of threads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Engine {
    Ours,
    OursSerial,
    Datafrog,
    Ascent,
    AscentParallel,
    Crepe,
    Souffle,
}

impl Engine {
    /// In the order of the table's columns.
    pub const ALL: [Self; 7] = [
        Self::Ours,
        Self::OursSerial,
        Self::Datafrog,
        Self::Ascent,
        Self::AscentParallel,
        Self::Crepe,
        Self::Souffle,
    ];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ours => "ours",
            Self::OursSerial => "ours-1",
            Self::Datafrog => "datafrog",
            Self::Ascent => "ascent",
            Self::AscentParallel => "ascent-par",
            Self::Crepe => "crepe",
            Self::Souffle => "souffle",
        }
    }

    /// The heading of its column.
    pub fn title(self) -> &'static str {
        match self {
            Self::Ours => "2 threads",
            Self::OursSerial => "1 thread",
            Self::Datafrog => "datafrog",
            Self::Ascent => "Ascent",
            Self::AscentParallel => "Ascent, parallel",
            Self::Crepe => "Crepe",
            Self::Souffle => "Soufflé",
        }
    }

    pub fn is_ours(self) -> bool {
        matches!(self, Self::Ours | Self::OursSerial)
    }

    /// Whether it takes a `.dl` file as it is. The others run a translation in `peers/`.
    pub fn reads_dl(self) -> bool {
        self.is_ours() || self == Self::Souffle
    }
}
