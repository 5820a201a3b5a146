//! Which Rust types a file of rules may name. The macro cannot ask rustc, whose message about an
//! unknown one could not point into the file, so it looks at the words of the Rust file around it.

use std::collections::HashSet;

/// What is known of the Rust names in scope.
#[derive(Clone, Default)]
pub enum RustScope {
    /// The program stands in no Rust file.
    #[default]
    Absent,
    /// The Rust file cannot be read.
    Unknown,
    /// The words of the Rust file, and whether it may import all of some module.
    Words { words: HashSet<String>, has_glob: bool },
}

impl RustScope {
    pub(super) fn of(rust_file: Option<String>) -> Self {
        // A doctest's tokens can claim a file that does not hold them.
        let Some(text) = rust_file.filter(|text| text.contains(".include")) else {
            return Self::Unknown;
        };
        let words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
        let globs = ["::*", "*,", "*}", "* }", "include!"];
        Self::Words {
            words: words.map(str::to_owned).collect(),
            has_glob: globs.iter().any(|glob| text.contains(glob)),
        }
    }

    /// Whether `name` may be in scope; `None` if there is no telling.
    pub fn has(&self, name: &str) -> Option<bool> {
        match self {
            Self::Absent => Some(false),
            Self::Words { words, .. } if words.contains(name) => Some(true),
            Self::Words { has_glob: false, .. } => Some(false),
            Self::Words { .. } | Self::Unknown => None,
        }
    }
}
