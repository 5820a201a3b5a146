//! `.plan`. It is only a hint, so one that fits no rule is a warning.

use std::collections::HashSet;

use super::notes::Notes;
use crate::diagnostic::{Diagnostic, Diagnostics, Lint, plural};
use crate::program::{Literal, Program, WrittenOrder};
use crate::syntax::ast::Plan;

/// Gives each rule the orders that fit it.
pub fn attach(program: &mut Program, notes: &[Notes], report: &mut Diagnostics) {
    let stratum_of = program.stratum_of_each();
    // One plan may stand after several heads or alternatives, and suit only some.
    let (mut fitting, mut doubts) = (HashSet::new(), Vec::new());
    for (rule, notes) in program.rules.iter_mut().zip(notes).filter(|(rule, _)| !rule.retracts) {
        let (mut atoms, mut recursive) = (Vec::new(), Vec::new());
        for (position, literal) in rule.body.iter().enumerate() {
            if let Literal::Atom(atom) = literal {
                atoms.push(position);
                if stratum_of[atom.relation] == stratum_of[rule.head.relation] {
                    recursive.push(position);
                }
            }
        }
        for plan in &notes.plans {
            match order(plan, &atoms, &recursive) {
                Ok(order) => {
                    fitting.insert(plan.place.order);
                    rule.orders.push(order);
                }
                Err(doubt) => doubts.push((plan.place.order, doubt)),
            }
        }
    }
    for (plan, doubt) in doubts {
        if fitting.insert(plan) {
            report.warn(Lint::IgnoredPlan, doubt);
        }
    }
}

fn order(plan: &Plan, atoms: &[usize], recursive: &[usize]) -> Result<WrittenOrder, Diagnostic> {
    let mut numbers = plan.order.clone();
    numbers.sort_unstable();
    if !numbers.into_iter().eq(1..=atoms.len()) {
        let count = plural(atoms.len(), "atom");
        let message = format!("this plan is not an order of the rule's {count}");
        let help = format!("list each number from 1 to {} once", atoms.len());
        return Err(Diagnostic::new(plan.place, message).help(help));
    }
    let Some(&delta) = recursive.get(plan.version) else {
        let message = match recursive.len() {
            0 => "a `.plan` has no effect on a rule that is not recursive".to_owned(),
            versions => format!(
                "there is no version {} of a rule with {}",
                plan.version,
                plural(versions, "recursive atom")
            ),
        };
        let help = "a rule has one version for each recursive atom, counted from 0";
        return Err(Diagnostic::new(plan.place, message).help(help));
    };
    Ok(WrittenOrder { delta, atoms: plan.order.iter().map(|number| atoms[number - 1]).collect() })
}
