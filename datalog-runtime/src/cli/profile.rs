//! Where the time went, as a table or as JSON. Every moment belongs to exactly one entry.

use std::cmp::Reverse;
use std::fmt::Write;
use std::time::Duration;

use crate::io::write_json_string;
use crate::{Report, StratumReport};

/// The entries of a whole batch run, the costliest first.
pub(super) struct Profile(Vec<Entry>);

struct Entry {
    kind: &'static str,
    /// A rule as written, or what else was done.
    text: String,
    location: &'static str,
    /// Whole microseconds, so that the printed times add up exactly.
    micros: u128,
    new_rows: u64,
    steps: u64,
    is_cross_product: bool,
}

impl Entry {
    fn step(kind: &'static str, text: &str, time: Duration) -> Self {
        Self {
            kind,
            text: text.into(),
            location: "",
            micros: time.as_micros(),
            new_rows: 0,
            steps: 0,
            is_cross_product: false,
        }
    }
}

impl Profile {
    pub(super) fn new(reading: Duration, report: &Report, writing: Duration) -> Self {
        let in_strata = report.strata().iter().map(StratumReport::time).sum();
        let mut entries = vec![
            Entry::step("read", "reading the inputs", reading),
            Entry::step("index", "indexing the inputs", report.time().saturating_sub(in_strata)),
            Entry::step("write", "writing the outputs", writing),
        ];
        for stratum in report.strata() {
            let (first, mut rest) = (entries.len(), stratum.time());
            for rule in stratum.rules() {
                rest = rest.saturating_sub(rule.time);
                // A rule with disjunctions was evaluated in several parts.
                let is_same =
                    |entry: &&mut Entry| entry.location == rule.location && entry.text == rule.text;
                if let Some(entry) = entries[first..].iter_mut().find(is_same) {
                    entry.micros += rule.time.as_micros();
                    entry.new_rows += rule.new_rows;
                    entry.steps += rule.steps;
                    entry.is_cross_product |= rule.is_cross_product;
                } else {
                    entries.push(Entry {
                        location: rule.location,
                        new_rows: rule.new_rows,
                        steps: rule.steps,
                        is_cross_product: rule.is_cross_product,
                        ..Entry::step("rule", rule.text, rule.time)
                    });
                }
            }
            let (names, rounds) = (stratum.relations().join(", "), stratum.rounds());
            let text = format!("storing and indexing {names}; rounds: {rounds}");
            entries.push(Entry::step("store", &text, rest));
        }
        entries.sort_by_key(|entry| Reverse(entry.micros));
        Self(entries)
    }

    fn total(&self) -> Entry {
        Entry {
            micros: self.0.iter().map(|entry| entry.micros).sum(),
            new_rows: self.0.iter().map(|entry| entry.new_rows).sum(),
            steps: self.0.iter().map(|entry| entry.steps).sum(),
            ..Entry::step("total", "total", Duration::ZERO)
        }
    }

    pub(super) fn table(&self) -> String {
        let total = self.total();
        let widths = self.0.iter().map(|entry| entry.location.chars().count());
        let width = widths.fold("location".len(), usize::max);
        let line = |[time, share, steps, rows, location, text]: [&str; 6]| {
            format!("{time:>10} {share:>6} {steps:>13} {rows:>11}  {location:width$}  {text}\n")
        };
        let mut table = line(["seconds", "share", "steps", "new rows", "location", "rule"]);
        for entry in self.0.iter().chain([&total]) {
            let share = 100.0 * entry.micros as f64 / total.micros.max(1) as f64;
            let (steps, rows, text) = match entry.kind {
                "rule" | "total" => {
                    let mark = if entry.is_cross_product { "(a cross product) " } else { "" };
                    (
                        entry.steps.to_string(),
                        entry.new_rows.to_string(),
                        format!("{mark}{}", entry.text),
                    )
                }
                _ => (String::new(), String::new(), format!("({})", entry.text)),
            };
            let (time, share) = (seconds(entry), format!("{share:.1}%"));
            table += &line([&time, &share, &steps, &rows, entry.location, &text]);
        }
        table
    }

    pub(super) fn json(&self) -> String {
        let cost = |entry @ Entry { new_rows, steps, .. }: &Entry| {
            format!(r#""seconds": {}, "new_rows": {new_rows}, "steps": {steps}"#, seconds(entry))
        };
        let mut json = format!(r#"{{{}, "entries": ["#, cost(&self.total()));
        for (position, entry) in self.0.iter().enumerate() {
            let comma = if position == 0 { "" } else { "," };
            let _ = write!(json, "{comma}\n  {{\"kind\": \"{}\", {}", entry.kind, cost(entry));
            for (key, value) in [("location", entry.location), ("text", &entry.text)] {
                let _ = write!(json, r#", "{key}": "#);
                write_json_string(value, &mut json);
            }
            json += if entry.is_cross_product { r#", "cross_product": true}"# } else { "}" };
        }
        json + "\n]}\n"
    }
}

fn seconds(entry: &Entry) -> String {
    format!("{}.{:06}", entry.micros / 1_000_000, entry.micros % 1_000_000)
}
