//! Running inside the user's own rayon pool.

use std::sync::Mutex;

datalog::datalog! {
    struct Closure;
    .decl edge, path(from: u32, to: u32)
    .input edge
    .output path
    path(x, y) :- edge(x, y).
    path(x, z) :- path(x, y), edge(y, z).
}

#[test]
fn a_run_that_waits_for_its_threads_takes_no_other_task() {
    const NODES: u32 = 300;
    const TASKS: u32 = 12;
    // The pool has one thread, so the lock can be taken only if a task began inside another.
    let pool = rayon_core::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let shared = &Mutex::new(Closure::default());
    pool.scope(|scope| {
        for base in (0..TASKS).map(|task| task * NODES) {
            scope.spawn(move |_| {
                let mut closure = shared.try_lock().expect("no task runs inside another");
                let edges =
                    |from| (1..20).map(move |hop| (base + from, base + (from + hop) % NODES));
                closure.edge.extend((0..NODES).flat_map(edges));
                closure.run_with(&crate::threads(4)).unwrap();
            });
        }
    });
    assert_eq!(shared.lock().unwrap().path.len(), (TASKS * NODES * NODES) as usize);
}
