//! Running again after ten more edges, beside running from nothing.

use std::cell::RefCell;
use std::rc::Rc;

use fastrand::Rng;

use crate::inputs::pairs;
use crate::race::{Answer, Race, digest};

const NODES: u32 = 500_000;

struct Input {
    edge: Vec<(u32, u32)>,
}

datalog::datalog! {
    struct Ours;
    .decl edge(x: u32, y: u32)
    .input edge
    .decl reach(x: u32)
    .output reach
    reach(0).
    reach(y) :- reach(x), edge(x, y).
}

pub fn compare(race: &mut Race) {
    let input = Input { edge: pairs(1, 2_000_000, NODES) };
    // The first re-run must agree with the full run, so it adds the edges that are held back here.
    let (held, first) = input.edge.split_at(10);
    let (mut program, rng) = (Ours::default(), RefCell::new(Rng::with_seed(2)));
    program.edge.extend(first.iter().copied());
    program.run().expect("nothing can fail");
    let (program, held) = (Rc::new(RefCell::new(program)), RefCell::new(held.to_vec()));
    let again = |_: &Input| -> Answer {
        let rng = &mut *rng.borrow_mut();
        let next = (0..10).map(|_| (rng.u32(..NODES), rng.u32(..NODES))).collect();
        program.borrow_mut().edge.extend(held.replace(next));
        program.borrow_mut().run().expect("nothing can fail");
        let program = Rc::clone(&program);
        Box::new(move || digest(&program.borrow().reach))
    };
    race.compare("re-run", &input, &[("after 10 edges", &again), ours!(Ours, 2, [edge] => reach)]);
}
