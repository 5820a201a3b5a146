//! Which names are Rust's where a program stands. The macro cannot ask rustc, whose message about
//! an unknown one could not point into a file of rules, so it looks at the Rust file's words.

use std::collections::HashSet;

/// What is known of the Rust names in scope.
#[derive(Clone, Default)]
pub enum RustScope {
    /// The program stands in no Rust file.
    #[default]
    Absent,
    /// The Rust file cannot be read.
    Unknown,
    File(String),
}

/// The keywords that stand before the name of an item.
const ITEMS: [&str; 7] = ["struct", "enum", "union", "trait", "mod", "const", "static"];

impl RustScope {
    /// Whether a file that the Rust file includes may use `name`; `None` if there is no telling.
    pub fn has(&self, name: &str) -> Option<bool> {
        let text = match self {
            Self::Absent => return Some(false),
            // A doctest's tokens can claim a file that does not hold them.
            Self::File(text) if text.contains(".include") => text,
            Self::File(_) | Self::Unknown => return None,
        };
        let is_named = words(text).any(|word| word == name);
        let has_glob =
            ["::*", "*,", "*}", "* }", "include!"].iter().any(|glob| text.contains(glob));
        (is_named || !has_glob).then_some(is_named)
    }

    /// The names that the Rust file itself defines or imports.
    pub fn own_names(&self) -> HashSet<String> {
        let mut names = HashSet::new();
        let Self::File(text) = self else {
            return names;
        };
        let code: Vec<_> = text.lines().filter_map(|line| line.split("//").next()).collect();
        for statement in code.join("\n").replace(".type", "").split(';') {
            let (mut is_import, mut previous) = (false, "");
            for word in words(statement) {
                if is_import || previous == "type" || ITEMS.contains(&previous) {
                    names.insert(word.to_owned());
                }
                (is_import, previous) = (is_import || word == "use", word);
            }
        }
        names
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
        .filter(|word| !word.is_empty())
}
