//! Proofs as text and as pictures, both in proportion to the number of nodes.

use std::collections::VecDeque;
use std::fmt;

use super::value::equations;
use super::{Node, Proof, Reason};

/// A deeper node starts a tree of its own, since indentation would grow with the square of the height.
const DEEPEST: usize = 16;
/// The most characters in a line of a picture. Graphviz refuses a string of 16 KiB, and a label has
/// three lines, in which a character may take five bytes.
const LONGEST_IN_PICTURE: usize = 500;

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // For each node that is proved somewhere, whether that is above the current line.
        let mut places = vec![None; self.steps.len()];
        let mut roots = VecDeque::from([self.root()]);
        while let Some(root) = roots.pop_front() {
            places[root.id()] = None;
            let mut pending = vec![(root, String::new(), String::new(), 0)];
            while let Some((node, branch, margin, depth)) = pending.pop() {
                let place = &mut places[node.id()];
                if node.reason() == Reason::Rule && place.is_none() && depth == DEEPEST {
                    *place = Some("below");
                    roots.push_back(node);
                }
                let (Some(rule), Some(location), None) = (node.rule(), node.location(), *place)
                else {
                    match place {
                        Some(place) => writeln!(f, "{branch}{node}  [proved {place}]")?,
                        None => writeln!(f, "{branch}{node}  [{}]", label(node.reason()))?,
                    }
                    continue;
                };
                *place = Some("above");
                writeln!(f, "{branch}{node}\n{margin}│ by {rule}  ({location})")?;
                if !node.substitution().is_empty() {
                    writeln!(f, "{margin}│ with {}", substitution(node))?;
                }
                for (from_last, premise) in node.premises().rev().enumerate() {
                    let (branch, line) =
                        if from_last == 0 { ("└─", "  ") } else { ("├─", "│ ") };
                    pending.push((
                        premise,
                        format!("{margin}{branch} "),
                        format!("{margin}{line} "),
                        depth + 1,
                    ));
                }
            }
            f.write_str(if roots.is_empty() { "" } else { "\n" })?;
        }
        Ok(())
    }
}

impl Proof {
    /// The proof as Graphviz DOT, with an arrow from each premise to its conclusion.
    pub fn to_dot(&self) -> String {
        let mut dot = String::from("digraph proof {\n  rankdir=BT;\n  node [shape=box];\n");
        for node in self.nodes() {
            let (id, claim) = (node.id(), escaped(&node.to_string()));
            dot += &match node.rule().zip(node.location()) {
                Some((rule, location)) => {
                    let [rule, location, values] =
                        [rule, location, &substitution(node)].map(escaped);
                    format!(
                        "  n{id} [label=\"{claim}\\n{rule}\\n{values}\", tooltip=\"{location}\"];\n"
                    )
                }
                None => {
                    let look = if node.fact().is_some() { "filled" } else { "dashed" };
                    let label = label(node.reason());
                    format!("  n{id} [label=\"{claim}\\n{label}\", style=\"rounded,{look}\"];\n")
                }
            };
            dot.extend(node.premises().map(|premise| format!("  n{} -> n{id};\n", premise.id())));
        }
        dot + "}\n"
    }
}

fn label(reason: Reason) -> &'static str {
    match reason {
        Reason::Rule => "derived",
        Reason::Given => "given",
        Reason::Absent => "absent",
        Reason::Constraint => "constraint",
        Reason::Aggregate => "aggregate",
        Reason::Accumulated => "accumulated",
    }
}

fn substitution(node: Node) -> String {
    equations(node.substitution().iter().map(|(name, value)| (*name, value)))
}

/// Text for inside a DOT string, which reads backslashes and entities. A long text loses its middle.
fn escaped(text: &str) -> String {
    let letters: Vec<_> = text.chars().collect();
    let text = match letters.len().checked_sub(LONGEST_IN_PICTURE) {
        Some(cut @ 1..) => {
            let half = LONGEST_IN_PICTURE / 2;
            let [start, end] = [&letters[..half], &letters[half + cut..]].map(String::from_iter);
            format!("{start} … {cut} more characters … {end}")
        }
        _ => text.into(),
    };
    let text = text.replace('\\', "\\\\").replace('"', "\\\"");
    // Graphviz would copy these into SVG, which cannot hold them.
    let is_unfit = |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}');
    text.replace('&', "&amp;").replace(is_unfit, " ")
}
