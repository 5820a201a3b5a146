//! A graph as `--show plans` prints it: a line for each node, under the rule that first needed it.
//!
//! ```text
//! path(x, z) :- path(x, y), edge(y, z).
//!   #2 = select #1: L1 L0
//!   #3 = arrange #2 by 1
//!   #4 = arrange #0 by 1
//!   #5 = join #3 #4: L1 R1
//! ```

use std::fmt::Write;

use datalog_schema::dataflow::{Comparison, Operand, Operator, Reducer, Selection, Test};

use crate::dataflow::plan::Plan;

pub(super) fn text(plan: &Plan) -> String {
    let (mut text, mut rule) = (String::new(), None);
    for (number, node) in plan.nodes.iter().enumerate() {
        if let Some(next) = node.rule.filter(|_| node.rule != rule) {
            let _ = writeln!(text, "{}", plan.program.rules[next].text);
        }
        rule = node.rule;
        let _ = writeln!(text, "  #{number} = {}", operator(plan, number, &node.operator));
    }
    text
}

fn operator(plan: &Plan, number: usize, operator: &Operator) -> String {
    let name = || {
        let source = plan.sources.iter().find(|&&(node, _)| node == number);
        source.map_or("", |&(_, relation)| &plan.program.relations[relation].name)
    };
    match operator {
        Operator::Input => format!("input {}", name()),
        Operator::Feedback { source } => format!("{}, which is #{source} a round later", name()),
        Operator::Facts { rows } => format!("facts, {}", rows.len()),
        Operator::Select { input, selection } => {
            format!("select #{input}{}", selected(plan, selection))
        }
        Operator::Union { inputs } => {
            inputs.iter().fold("union".into(), |text, input| format!("{text} #{input}"))
        }
        Operator::Arrange { input, key, .. } => format!("arrange #{input} by {key}"),
        Operator::Flatten { input } => format!("flatten #{input}"),
        Operator::Join { left, right, selection, negates } => {
            let sign = if *negates { "negated " } else { "" };
            format!("{sign}join #{left} #{right}{}", selected(plan, selection))
        }
        Operator::Compute { input, arguments, selection, .. } => {
            format!("compute from {arguments:?} of #{input}{}", selected(plan, selection))
        }
        Operator::Reduce { input, reducer, .. } => {
            let name = match reducer {
                Reducer::Distinct => "distinct",
                Reducer::Magnitude => "magnitude",
                Reducer::Merge { .. } => "merge",
                Reducer::Representative => "representative",
                Reducer::Aggregate { .. } => "aggregate",
            };
            format!("{name} #{input}")
        }
        Operator::Leave { input } => format!("#{input} once its recursion has ended"),
    }
}

fn selected(plan: &Plan, selection: &Selection) -> String {
    let word = |operand: &Operand| match *operand {
        Operand::Left { column } => format!(" L{column}"),
        Operand::Right { column } => format!(" R{column}"),
        Operand::Constant { number } => format!(" {}", plan.constants[number].1),
        Operand::Word { word } => format!(" {word}"),
    };
    let test = |Test { left, comparison, right }: &Test| {
        let comparison = match comparison {
            Comparison::Equal => "=",
            Comparison::NotEqual => "!=",
            Comparison::Less => "<",
            Comparison::LessOrEqual => "<=",
        };
        format!(" if{} {comparison}{}", word(left), word(right))
    };
    let parts = selection.columns.iter().map(word).chain(selection.tests.iter().map(test));
    format!(":{}", parts.collect::<String>())
}
