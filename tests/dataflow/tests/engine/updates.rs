//! Running again after changes.

use std::hash::Hash;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use engine::{Options, Relation};

engine::datalog! {
    #[datalog(crate = ::engine, engine = "dataflow")]
    #[derive(Clone, Debug)]
    struct Closure<N: Clone + Eq + Hash + Send + Sync>;
    .decl edge, path(from: N, to: N)
    .input edge
    .output path
    .decl marked, unmarked(node: N)
    .input marked
    .output marked, unmarked
    path(x, y) :- edge(x, y).
    path(x, z) :- path(x, y), edge(y, z).
    marked(y) :- marked(x), edge(x, y).
    unmarked(x) :- edge(x, _), !marked(x).
}

fn chain() -> Closure<char> {
    let mut program = Closure::default();
    program.edge.extend([('a', 'b'), ('b', 'c')]);
    program.marked.insert(('b',));
    program.run().unwrap();
    program
}

#[test]
fn a_run_does_work_only_for_what_changed() {
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    engine::datalog! {
        #[datalog(crate = ::engine, engine = "dataflow")]
        struct Counted;
        .decl edge, path(from: u32, to: u32)
        .input edge
        .output path
        path(x, y) :- edge(x, y).
        path(x, z) :- path(x, y), edge(y, z), if { CALLS.fetch_add(1, Relaxed) < usize::MAX }.
    }
    // A thousand chains of ten edges.
    let mut program = Counted::default();
    program.edge.extend((0..11_000).filter(|node| node % 11 < 10).map(|node| (node, node + 1)));
    program.run().unwrap();
    assert_eq!((program.path.len(), CALLS.swap(0, Relaxed)), (55_000, 45_000));

    program.edge.remove((9, 10));
    program.edge.insert((10, 0));
    program.run().unwrap();
    assert!(program.path.contains((10, 9)) && !program.path.contains((0, 10)));
    assert_eq!((program.path.len(), CALLS.swap(0, Relaxed)), (55_000, 18));

    let edges: Vec<_> = program.edge.iter().collect();
    program.edge.clear();
    program.edge.extend(edges);
    program.run().unwrap();
    assert_eq!((program.path.len(), CALLS.load(Relaxed)), (55_000, 0));
}

#[test]
fn a_report_has_the_strata_that_changes_reached() {
    let mut program = chain();
    assert!(program.run().unwrap().strata().is_empty());
    program.marked.insert(('a',));
    let report = program.run().unwrap();
    let reached: Vec<_> =
        report.strata().iter().map(|stratum| (stratum.relations(), stratum.resumed())).collect();
    assert_eq!(reached, [(&["marked"][..], true), (&["unmarked"][..], true)]);
}

#[test]
fn an_input_with_rules_forgets_what_a_removed_row_derived() {
    let mut program = chain();
    assert_eq!(program.marked.to_sorted_vec(), [('b',), ('c',)]);
    program.marked.remove(('c',));
    program.run().unwrap();
    assert_eq!(program.marked.to_sorted_vec(), [('b',), ('c',)]);
    program.marked.remove(('b',));
    program.run().unwrap();
    assert!(program.marked.is_empty());
    assert_eq!(program.unmarked.to_sorted_vec(), [('a',), ('b',)]);
}

#[test]
fn fields_may_be_edited_replaced_and_cloned() {
    let (mut program, expected) = (chain(), [('a', 'b'), ('a', 'c'), ('b', 'c')]);
    program.path.insert(('x', 'y'));
    program.path.remove(('a', 'c'));
    program.run().unwrap();
    assert_eq!(program.path.to_sorted_vec(), expected);

    let (mut clone, earlier) = (program.clone(), program.edge.clone());
    program.edge = Relation::from_iter([('p', 'q')]);
    program.run_with(&Options::new().threads(3)).unwrap();
    clone.run().unwrap();
    assert_eq!(program.path.to_sorted_vec(), [('p', 'q')]);
    assert_eq!(clone.path.to_sorted_vec(), expected);

    program.edge = earlier;
    program.run_with(&Options::new().threads(3)).unwrap();
    assert_eq!(program.path.to_sorted_vec(), expected);
}

#[test]
fn a_program_that_has_run_can_move_to_another_thread() {
    fn shareable<T: Send + Sync + 'static>(value: T) -> T {
        value
    }
    let mut program = shareable(chain());
    program.edge.remove(('a', 'b'));
    let moved = std::thread::spawn(move || program.run().map(|_| program.path.to_sorted_vec()));
    assert_eq!(moved.join().unwrap(), Ok(vec![('b', 'c')]));
}
