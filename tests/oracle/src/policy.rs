//! What the reference keeps of the rows that a relation with a policy is offered.

use std::collections::{BTreeMap, BTreeSet};

use crate::program::*;

/// The rows that stay, and how many pairs of rows a subsumptive rule would compare.
pub fn keep(policy: Policy, rows: BTreeSet<Row>) -> (BTreeSet<Row>, usize) {
    let replaced = policy.replaced_columns();
    if replaced.is_empty() {
        return (rows, 0);
    }
    let mut groups = BTreeMap::<Row, Vec<Row>>::new();
    for row in rows {
        let key = (0..row.len()).filter(|column| !replaced.contains(column));
        groups.entry(key.map(|column| row[column]).collect()).or_default().push(row);
    }
    let pairs = match policy {
        Policy::Merge(..) | Policy::Join(_) => 0,
        _ => groups.values().map(|group| group.len().pow(2)).sum(),
    };
    (groups.into_values().flat_map(|group| keep_of_group(policy, group)).collect(), pairs)
}

fn keep_of_group(policy: Policy, mut group: Vec<Row>) -> Vec<Row> {
    if let Policy::Join(column) = policy {
        group[0][column] = group.iter().fold(0, |bits, row| bits | row[column]);
        group.truncate(1);
        return group;
    }
    let mut kept: Vec<Row> = Vec::new();
    for row in group {
        if !kept.iter().any(|other| beats(policy, other, &row)) {
            kept.retain(|other| !beats(policy, &row, other));
            kept.push(row);
        }
    }
    kept
}

/// Whether one row displaces another, different one that has the same key.
fn beats(policy: Policy, row: &Row, other: &Row) -> bool {
    let rank = |column: usize, extreme| match extreme {
        Extreme::Min => row[column].cmp(&other[column]),
        Extreme::Max => other[column].cmp(&row[column]),
    };
    match policy {
        Policy::Merge(cost, extreme) | Policy::Subsume(cost, extreme) => {
            rank(cost, extreme).is_lt()
        }
        Policy::Ties { cost, extreme, second, tie } => match tie {
            Tie::AllStay => rank(cost, extreme).is_lt(),
            Tie::OlderStays | Tie::LeastStays => {
                rank(cost, extreme).then(rank(second, Extreme::Min)).is_lt()
            }
            Tie::Frontier(best) => rank(cost, extreme).is_le() && rank(second, best).is_le(),
        },
        _ => false,
    }
}
