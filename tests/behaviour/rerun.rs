//! Running again: the rows are a fresh program's, and the report shows how little was redone.

use datalog::Report;

datalog::datalog! {
    struct Network;

    .decl edge(x: u32, y: u32)
    .decl node(x: u32)
    .decl name(x: u32, text: symbol)
    .input edge, node, name
    .decl reach(x: u32)
    .decl cut_off(x: u32)
    .decl named(x: u32)
    .output reach, cut_off, named

    reach(0).
    reach(y) :- reach(x), edge(x, y).
    cut_off(x) :- node(x), !reach(x).
    named(x) :- name(x, _).
}

fn network() -> (Network, Report) {
    let mut network = Network::default();
    network.edge.extend([(0, 1), (1, 2), (3, 4)]);
    network.node.extend((0..6).map(|x| (x,)));
    network.name.insert((1, "one"));
    let report = network.run().unwrap();
    (network, report)
}

/// Each stratum that ran, whether it resumed, and how many rows its rules found.
fn work(report: &Report) -> Vec<(&str, bool, u64)> {
    let strata = report.strata().iter().map(|stratum| {
        let rows = stratum.rules().iter().map(|rule| rule.new_rows()).sum();
        (stratum.relations()[0], stratum.resumed(), rows)
    });
    let mut work: Vec<_> = strata.collect();
    work.sort_unstable();
    work
}

#[test]
fn a_report_names_each_stratum_and_rule() {
    let (_, report) = network();
    assert_eq!(work(&report), [("cut_off", false, 3), ("named", false, 1), ("reach", false, 2)]);
    let text = "reach(y) :- reach(x), edge(x, y).";
    let rule = report.rules().find(|rule| rule.text() == text).unwrap();
    assert!(rule.location().ends_with("rerun.rs:18:5"), "{rule:?}");
}

#[test]
fn without_a_change_nothing_runs() {
    let (mut network, _) = network();
    assert_eq!(work(&network.run().unwrap()), []);

    network.edge.insert((0, 1));
    network.node.extend([(5,)]);
    network.name.remove((2, "absent"));
    assert_eq!(work(&network.run().unwrap()), []);
    assert_rows!(network.cut_off, [(3,), (4,), (5,)]);
}

#[test]
fn an_insert_resumes_monotone_strata_and_recomputes_what_negates_them() {
    let (mut network, _) = network();
    network.edge.insert((2, 3));
    let report = network.run().unwrap();
    assert_eq!(work(&report), [("cut_off", false, 1), ("reach", true, 2)]);
    assert_rows!(network.cut_off, [(5,)]);
}

#[test]
fn a_stratum_with_negation_resumes_if_only_its_positive_side_grew() {
    let (mut network, _) = network();
    network.node.extend([(9,)]);
    assert_eq!(work(&network.run().unwrap()), [("cut_off", true, 1)]);
    assert_rows!(network.cut_off, [(3,), (4,), (5,), (9,)]);
}

#[test]
fn an_insert_that_derives_nothing_goes_no_further() {
    let (mut network, _) = network();
    network.edge.insert((4, 5));
    assert_eq!(work(&network.run().unwrap()), [("reach", true, 0)]);
}

#[test]
fn a_removal_recomputes_only_what_it_reaches() {
    let (mut network, _) = network();
    network.edge.remove((1, 2));
    let report = network.run().unwrap();
    assert_eq!(work(&report), [("cut_off", false, 4), ("reach", false, 1)]);
    assert_rows!(network.reach, [(0,), (1,)]);
    assert_rows!(network.named, [(1,)]);
}

#[test]
fn derived_rows_of_an_input_do_not_become_inputs() {
    let mut program = run! {
        .decl path(x: u32, y: u32)
        .input path
        .output path
        path(x, z) :- path(x, y), path(y, z).
    };
    program.path.extend([(1, 2), (2, 3), (3, 4)]);
    program.run().unwrap();
    assert_eq!(program.path.len(), 6);

    // This row was only derived so far. From now on it is given.
    program.path.insert((2, 4));
    program.path.remove((2, 3));
    program.run().unwrap();
    assert_rows!(program.path, [(1, 2), (3, 4), (2, 4), (1, 4)]);
}
