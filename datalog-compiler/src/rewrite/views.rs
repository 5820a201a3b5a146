//! Pictures and listings of a program, which the generated struct can show.

use super::demand::Adorned;
use super::print;
use super::survey::reached;
use crate::program::{Polarity, Program, Query, RelationId};

/// Which relation is derived from which, with a box around each stratum that has rules.
pub(super) fn dependency_graph(program: &Program) -> String {
    let dependencies = program.dependencies();
    let mut dot = String::from("digraph dependencies {\n  rankdir=BT;\n");
    let mut number = 0;
    for stratum in program.strata() {
        let is_derived = !dependencies[stratum[0]].is_empty();
        let node = |&relation: &RelationId| {
            format!("r{relation} [label={}];", quoted(&program.relations[relation].name))
        };
        let nodes = stratum.iter().map(node).collect::<Vec<_>>().join(" ");
        number += usize::from(is_derived);
        dot += &match is_derived {
            true => {
                format!("  subgraph cluster_{number} {{ label=\"stratum {number}\"; {nodes} }}\n")
            }
            false => format!("  {nodes}\n"),
        };
    }
    for (head, reads) in dependencies.iter().enumerate() {
        for &(read, polarity) in reads {
            dot += &format!("  r{read} -> r{head}{};\n", marking(polarity));
        }
    }
    dot + "}\n"
}

/// For each query, its goals, the rules of each goal, and the subgoals of each rule.
pub(super) fn goal_graph(queries: &[Query], goals: &[Vec<Adorned>]) -> String {
    let mut dot = String::from("digraph goals {\n  ordering=out;\n");
    for (number, (query, goals)) in queries.iter().zip(goals).enumerate() {
        dot += &format!("  subgraph cluster_{number} {{\n    label={};\n", quoted(&query.text));
        let mut names = Vec::new();
        let mut node = |name: &str, dot: &mut String| {
            let known = names.iter().position(|other| other == name).unwrap_or_else(|| {
                *dot += &format!("    g{number}_{} [label={}];\n", names.len(), quoted(name));
                names.push(name.to_owned());
                names.len() - 1
            });
            format!("g{number}_{known}")
        };
        for it in goals {
            let goal = node(&it.name, &mut dot);
            for (position, (text, subgoals)) in it.rules.iter().enumerate() {
                let rule = format!("{goal}_{position}");
                dot += &format!("    {rule} [shape=box, label={}];\n", quoted(text));
                dot += &format!("    {goal} -> {rule};\n");
                for (name, polarity) in subgoals {
                    let subgoal = node(name, &mut dot);
                    dot += &format!("    {rule} -> {subgoal}{};\n", marking(*polarity));
                }
            }
        }
        dot += "  }\n";
    }
    dot + "}\n"
}

/// The rules that `roots` are derived from. The facts that were declared are data, and left out.
pub(super) fn rules(program: &Program, roots: &[RelationId]) -> String {
    let is_needed = reached(&program.dependencies(), roots.iter().copied());
    let mut text = String::new();
    for rule in program.rules.iter().filter(|rule| is_needed[rule.head.relation]) {
        if !rule.body.is_empty() || program.relations[rule.head.relation].name.contains('^') {
            text += &print::rule(program, rule);
            text.push('\n');
        }
    }
    text
}

fn marking(polarity: Polarity) -> &'static str {
    match polarity {
        Polarity::Positive => "",
        Polarity::Negated => " [label=\"not\", style=dashed, color=red]",
        Polarity::Aggregated => " [label=\"aggregate\", style=dashed, color=red]",
    }
}

/// Rust's escapes are also DOT's, which reads entities too.
fn quoted(text: &str) -> String {
    /// In characters, each of which may take ten bytes. Graphviz refuses a string of 16 KiB.
    const LONGEST: usize = 1000;
    let text = match text.char_indices().nth(LONGEST) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.into(),
    };
    format!("{:?}", text.replace('&', "&amp;"))
}
