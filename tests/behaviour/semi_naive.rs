//! No derivation is made twice, whether by two rounds or by two variants of a rule.

use std::collections::HashSet;
use std::sync::Mutex;

/// The bindings with which a rule called Rust code.
struct Calls(Mutex<Vec<[u32; 4]>>);

impl Calls {
    fn record(&self, binding: [u32; 4]) -> bool {
        self.0.lock().unwrap().push(binding);
        true
    }

    /// How many there were, once it is known that all differ.
    #[track_caller]
    fn distinct(&self) -> usize {
        let calls = self.0.lock().unwrap();
        assert_eq!(calls.len(), calls.iter().collect::<HashSet<_>>().len());
        calls.len()
    }
}

fn chain(nodes: std::ops::Range<u32>) -> impl Iterator<Item = (u32, u32)> {
    nodes.clone().zip(nodes.skip(1))
}

#[test]
fn two_recursive_atoms_meet_each_pair_of_rows_once_even_across_runs() {
    static CALLS: Calls = Calls(Mutex::new(Vec::new()));
    datalog::datalog! {
        struct Closure;
        .decl edge(x: u32, y: u32)
        .input edge
        .decl path(x: u32, y: u32)
        .output path
        path(x, y) :- edge(x, y).
        path(x, z) :- path(x, y), path(y, z), if { CALLS.record([x, y, z, 0]) }.
    }
    let mut program = Closure::default();
    program.edge.extend(chain(0..20));
    program.run().unwrap();
    assert_eq!(CALLS.distinct(), 20 * 19 * 18 / 6, "one for each x < y < z");

    program.edge.extend(chain(19..30));
    program.run().unwrap();
    assert_eq!(CALLS.distinct(), 30 * 29 * 28 / 6);
}

#[test]
fn three_recursive_atoms_of_two_relations_do_too() {
    static CALLS: Calls = Calls(Mutex::new(Vec::new()));
    datalog::datalog! {
        struct Closure;
        .decl edge(x: u32, y: u32)
        .input edge
        .decl path(x: u32, y: u32)
        .output path
        .decl back(y: u32, x: u32)
        path(x, y) :- edge(x, y).
        back(y, x) :- path(x, y).
        path(x, z) :- path(x, y), edge(y, z).
        path(w, z) :- path(w, x), back(y, x), path(y, z), if { CALLS.record([w, x, y, z]) }.
    }
    let mut program = Closure::default();
    program.edge.extend(chain(0..12));
    program.run().unwrap();
    assert_eq!(CALLS.distinct(), 12 * 11 * 10 * 9 / 24, "one for each w < x < y < z");
}

#[test]
fn a_rule_with_twelve_recursive_atoms_is_ordinary() {
    let mut program = run! {
        .decl hop(x: u32, y: u32)
        .input hop
        .output hop
        hop(a, m) :-
            hop(a, b), hop(b, c), hop(c, d), hop(d, e), hop(e, f), hop(f, g),
            hop(g, h), hop(h, i), hop(i, j), hop(j, k), hop(k, l), hop(l, m).
    };
    program.hop.extend(chain(0..36));
    program.run().unwrap();
    let hops = (0..36).flat_map(|x| (x + 1..36).step_by(11).map(move |y| (x, y)));
    assert_eq!(program.hop.to_sorted_vec(), hops.collect::<Vec<_>>());
}

#[test]
fn an_atom_of_wildcards_does_not_repeat_the_join_for_each_of_its_new_rows() {
    static CALLS: Calls = Calls(Mutex::new(Vec::new()));
    datalog::datalog! {
        struct Gated;
        .decl gate(x: u32, y: u32)
        .decl n(x: u32)
        .input gate, n
        .decl out(x: u32)
        .output out
        out(x) :- gate(_, _), n(x), if { CALLS.record([x, 0, 0, 0]) }.
    }
    let mut program = Gated::default();
    program.n.extend((0..1_000).map(|x| (x,)));
    program.run().unwrap();
    program.gate.extend(chain(0..10));
    program.run().unwrap();
    assert_eq!((CALLS.distinct(), program.out.len()), (1_000, 1_000));
}

#[test]
fn a_large_scanned_set_does_not_repeat_the_work_before_its_loop() {
    static CALLS: Calls = Calls(Mutex::new(Vec::new()));
    datalog::datalog! {
        struct Checked;
        .decl member(group: u32, x: u32)
        .input member
        .decl out(group: u32, n: u32)
        .output out
        out(g, n) :- member(g, _), for n in { (0..3).filter(|&it| CALLS.record([g, it, 0, 0])) }.
    }
    let mut program = Checked::default();
    program.member.extend((0..10_000).map(|x| (x % 2, x)));
    program.run().unwrap();
    assert_eq!((CALLS.distinct(), program.out.len()), (6, 6));
}
