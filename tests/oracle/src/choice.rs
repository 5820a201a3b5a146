//! Judges what an engine chose under `choice-domain`, which the rules alone do not settle.

use std::cell::Cell;
use std::collections::{BTreeSet, HashMap};

use crate::history::Step;
use crate::program::*;
use crate::reference::{Database, Solver, TooMuchWork, evaluate_choosing};
use crate::table::Table;

/// The relations with a `choice-domain`.
pub fn choosers(program: &Program) -> impl Iterator<Item = RelationId> {
    let chooses = |&id: &RelationId| matches!(program.relations[id].policy, Policy::Choice(_));
    (0..program.relations.len()).filter(chooses)
}

/// The step with the model that follows from these choices, or why they are not allowed.
pub fn settle(
    program: &Program,
    step: &Step,
    chosen: &Database,
) -> Result<Result<Step, String>, TooMuchWork> {
    // Fewer rows under a negation can mean more work than the step took.
    let model = evaluate_choosing(program, &step.inputs, Some(chosen), 4 * step.budget)?;
    let tables: Vec<_> = model.iter().cloned().map(Table::new).collect();
    let verdict = choosers(program).try_for_each(|id| {
        let verdict = match chosen[id].difference(&model[id]).next() {
            Some(row) => Err(format!("{row:?} does not follow from the rows that it keeps")),
            None => judge(
                program.relations[id].policy,
                &chosen[id],
                &offers(program, id, step, &tables),
            ),
        };
        verdict.map_err(|why| format!("r{id} chose wrongly: {why}"))
    });
    Ok(verdict.map(|()| Step { model, ..step.clone() }))
}

/// The rows that a relation is offered, by precedence: those given and the facts, those of each
/// rule without recursion, and those of the recursion.
fn offers(program: &Program, id: RelationId, step: &Step, model: &[Table]) -> Vec<BTreeSet<Row>> {
    let (mut offers, mut recursive) = (vec![step.inputs[id].clone()], BTreeSet::new());
    for rule in program.rules_of(id) {
        let (mut rows, steps) = (BTreeSet::new(), Cell::new(u64::MAX));
        let solver = Solver::new(model, model, &steps);
        solver
            .consequences(rule, &mut |_, _, row| _ = rows.insert(row))
            .expect("steps are unlimited");
        match (rule.body.is_empty(), program.is_recursive(rule)) {
            (true, _) => offers[0].extend(rows),
            (_, true) => recursive.extend(rows),
            _ => offers.push(rows),
        }
    }
    offers.push(recursive);
    offers
}

/// No two rows agree on a domain, and each row that is left out agrees on one with a row that was
/// offered no later.
fn judge(policy: Policy, chosen: &BTreeSet<Row>, offers: &[BTreeSet<Row>]) -> Result<(), String> {
    let keys = |row: &Row| -> Vec<(usize, Row)> {
        let key = |columns: Vec<usize>| columns.into_iter().map(|column| row[column]).collect();
        policy.domains().into_iter().map(key).enumerate().collect()
    };
    let mut holders = HashMap::new();
    for rows in offers {
        for row in rows.intersection(chosen) {
            for key in keys(row) {
                if let Some(rival) = holders.insert(key, row).filter(|&rival| rival != row) {
                    return Err(format!("it keeps both {rival:?} and {row:?}"));
                }
            }
        }
        let is_free = |row: &&Row| !keys(row).iter().any(|key| holders.contains_key(key));
        if let Some(row) = rows.iter().find(is_free) {
            return Err(format!(
                "{row:?} is left out, though no row that came as early is in its way"
            ));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_choice_is_consistent_maximal_and_in_order() {
        let rows = |rows: &[[Value; 2]]| BTreeSet::from_iter(rows.iter().map(Vec::from));
        let offers = [rows(&[[1, 1], [1, 2]]), rows(&[[1, 3], [2, 3]])];
        let verdict = |chosen| judge(Policy::Choice([0b01, 0]), &rows(chosen), &offers);
        assert_eq!(verdict(&[[1, 2], [2, 3]]), Ok(()));
        assert!(verdict(&[[1, 1], [1, 2], [2, 3]]).unwrap_err().contains("both"));
        assert!(verdict(&[[1, 1]]).unwrap_err().contains("[2, 3] is left out"));
        assert!(verdict(&[[1, 3], [2, 3]]).unwrap_err().contains("[1, 1] is left out"));
    }
}
