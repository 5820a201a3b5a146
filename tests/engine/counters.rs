//! `ord` and `autoinc` give the same values on every run, and leave other rules their threads.

use std::collections::HashSet;
use std::sync::Mutex;
use std::thread::{self, ThreadId};

use crate::threads;

datalog::datalog! {
    struct Numbered;
    .decl left, right(n: u32)
    .input left, right
    .decl left_id, right_id(n: u32, id: number)
    .output left_id, right_id
    left_id(n, autoinc()) :- left(n).
    right_id(n, autoinc()) :- right(n).
    .query id_of(n) -> (id) :- right_id(n, id).
}

#[test]
fn a_second_run_counts_as_a_first_one_would() {
    let mut program = Numbered::default();
    program.left.extend([(20,), (10,)]);
    program.right.insert((7,));
    assert_eq!(program.id_of(7).unwrap().to_sorted_vec(), [(2,)]);
    program.run().unwrap();
    program.left.insert((15,));
    program.run().unwrap();
    assert_eq!(program.left_id.to_sorted_vec(), [(10, 0), (15, 1), (20, 2)]);
    assert_eq!(program.right_id.to_sorted_vec(), [(7, 3)]);
    let mut clone = program.clone_by_inputs();
    for program in [&mut program, &mut clone] {
        program.right.insert((5,));
        program.run().unwrap();
        assert_eq!(program.right_id.to_sorted_vec(), [(5, 3), (7, 4)]);
    }
}

impl Numbered {
    fn clone_by_inputs(&self) -> Self {
        Self { left: self.left.clone(), right: self.right.clone(), ..Self::default() }
    }
}

static HELPERS: Mutex<Vec<ThreadId>> = Mutex::new(Vec::new());

fn noting_thread(n: u32) -> u32 {
    if n.is_multiple_of(16) {
        HELPERS.lock().unwrap().push(thread::current().id());
        thread::yield_now();
    }
    n
}

datalog::datalog! {
    struct Ordinals;
    .decl edge(from: u32, to: u32, mark: u32)
    .input edge
    .decl hop(from: u32, to: u32, mark: u32)
    .decl same(a: u32, b: u32) eqrel
    .decl name(node: u32, text: symbol)
    .type Pair = [text: symbol, count: number]
    .decl pair(pair: Pair)
    .decl ordinal(text: symbol, n: number)
    .decl id(a: u32, b: u32, n: number)
    .decl pair_id(pair: Pair, n: number)
    .output ordinal, id, pair_id

    hop(x, z, m) :- edge(x, y, _), edge(y, z, m).
    hop(x, @noting_thread(z), m) :- hop(x, y, m), edge(y, z, m), name(x, text), ord(text) >= 0.
    name(x, cat(to_string(x), "-", to_string(z), "-", to_string(m))) :- edge(x, y, 0), hop(y, z, m).
    ordinal(text, ord(text)) :- name(_, text).
    same(x, z) :- hop(x, z, m), x % 7 = m, z % 7 = m.
    id(a, b, autoinc()) :- same(a, b).
    pair([text, strlen(text)]) :- name(_, text).
    pair_id(p, autoinc()) :- pair(p).
}

#[test]
fn the_values_do_not_depend_on_the_threads_which_other_rules_still_use() {
    let run = |count| {
        let (mut program, mut random) = (Ordinals::default(), fastrand::Rng::with_seed(1));
        let edge = |_| (random.u32(..20_000) * 3, random.u32(..20_000) * 3, random.u32(..6));
        program.edge.extend((0..50_000).map(edge));
        program.run_with(&threads(count)).unwrap();
        (
            program.ordinal.to_sorted_vec(),
            program.id.to_sorted_vec(),
            program.pair_id.to_sorted_vec(),
        )
    };
    let alone = run(1);
    assert!(alone.0.len() > 20_000 && alone.1.len() > 1000);
    for count in [2, 4] {
        assert!(run(count) == alone, "other values on {count} threads");
    }
    let helpers: HashSet<_> = HELPERS.lock().unwrap().drain(..).collect();
    assert_eq!(helpers.len() > 1, cfg!(feature = "parallel"));
}
