//! Which diagnostics are shown, and in what order.

use super::{Diagnostic, Diagnostics, ErrorKind, Lint};

/// How many errors are shown. Those beyond mostly follow from the first.
pub const MOST_ERRORS: usize = 100;

/// From this many on, the warnings of one kind from included files are shown as one. Fewer are
/// worth reading each.
const LEAST_GROUPED: usize = 4;

/// How many names a group lists.
const NAMES_LISTED: usize = 5;

impl Diagnostics {
    /// The errors to show, in source order.
    pub(super) fn shown_errors(&self) -> Vec<&(ErrorKind, Diagnostic)> {
        let mut errors: Vec<_> = self.errors.iter().collect();
        errors.sort_by_key(|(_, error)| error.place.order);
        errors.truncate(MOST_ERRORS);
        errors
    }

    /// The warnings that no lint in `allowed` silences, in source order; none if there are errors.
    pub(super) fn shown_warnings(&self, allowed: &[String]) -> Vec<(Lint, Diagnostic)> {
        if self.has_errors() {
            return Vec::new();
        }
        let mut warnings: Vec<_> = self.warnings.iter().collect();
        warnings.retain(|(lint, _)| !allowed.iter().any(|allowed| lint.is_silenced_by(allowed)));
        warnings.sort_by_key(|(_, warning)| warning.place.order);
        let is_included = |warning: &Diagnostic| {
            warning.place.site.is_some_and(|site| self.sources.files[site.file].is_included)
        };
        let (mut shown, mut grouped) = (Vec::new(), Vec::new());
        for (lint, warning) in &warnings {
            if !is_included(warning) {
                shown.push((*lint, warning.clone()));
            } else if !grouped.contains(lint) {
                let alike = warnings.iter().filter(|other| other.0 == *lint);
                let alike = alike.map(|other| &other.1).filter(|other| is_included(other));
                match &alike.collect::<Vec<_>>()[..] {
                    few if few.len() < LEAST_GROUPED => shown.push((*lint, warning.clone())),
                    many => {
                        grouped.push(*lint);
                        shown.push((*lint, group(warning, &many[1..])));
                    }
                }
            }
        }
        shown
    }
}

/// The first warning of a kind, with a count of the others and the first names that they quote.
fn group(first: &Diagnostic, others: &[&Diagnostic]) -> Diagnostic {
    let mut names = Vec::new();
    for name in others.iter().filter_map(|other| other.message.split('`').nth(1)) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    let listed = names[..names.len().min(NAMES_LISTED)].join("`, `");
    let listed = match names.len() {
        0 => String::new(),
        1..=NAMES_LISTED => format!(": `{listed}`"),
        _ => format!(": `{listed}`, …"),
    };
    let message = format!("{}, and {} more like it{listed}", first.message, others.len());
    Diagnostic { message, ..first.clone() }
}
