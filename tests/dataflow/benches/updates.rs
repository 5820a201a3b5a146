//! What an update costs on each engine, and the memory over a long series of them.
//!
//! ```sh
//! cargo bench -p dataflow-tests --bench updates
//! ```

use std::time::{Duration, Instant};

use engine::{Options, Relation};
use fastrand::Rng;

macro_rules! reachability {
    ($($name:ident $engine:literal),*) => {$(
        engine::datalog! {
            #[datalog(crate = ::engine, engine = $engine)]
            struct $name;
            .decl edge(from: u32, to: u32)
            .input edge
            .decl reach(node: u32)
            .output reach
            reach(0).
            reach(y) :- reach(x), edge(x, y).
        }
    )*};
}

reachability!(Native "native", Dataflow "dataflow");

/// A random graph, which is the same for the same size.
struct Graph {
    edges: Vec<(u32, u32)>,
    rng: Rng,
}

impl Graph {
    /// It has three edges for each node, so that most nodes are reached, and in several ways.
    fn new(edges: usize) -> Self {
        let mut graph = Self { edges: vec![(0, 1); edges], rng: Rng::with_seed(1) };
        (1..edges).for_each(|position| graph.edges[position] = graph.random_edge());
        graph
    }

    fn random_edge(&mut self) -> (u32, u32) {
        let nodes = ..self.edges.len() as u32 / 3;
        (self.rng.u32(nodes), self.rng.u32(nodes))
    }

    /// Removes this many edges, and adds as many others.
    fn change(&mut self, relation: &mut Relation<(u32, u32)>, count: usize) {
        for _ in 0..count {
            let (position, edge) = (self.rng.usize(1..self.edges.len()), self.random_edge());
            relation.remove(std::mem::replace(&mut self.edges[position], edge));
            relation.insert(edge);
        }
    }
}

fn time(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

fn resident_mib() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    Some(line.trim().strip_suffix(" kB")?.parse::<f64>().ok()? / 1024.0)
}

/// It comes first, while the process holds nothing else.
fn memory(options: &Options) {
    let (mut graph, mut program) = (Graph::new(300_000), Dataflow::default());
    program.edge.extend(&graph.edges);
    for update in 0..=10_000 {
        program.run_with(options).unwrap();
        if let (100 | 1000 | 10_000, Some(memory)) = (update, resident_mib()) {
            println!("{memory:.1} MiB after {update} updates");
        }
        graph.change(&mut program.edge, 1);
    }
}

fn times(edges: usize, options: &Options) {
    let [mut ours, mut theirs] = [(); 2].map(|()| Graph::new(edges));
    let (mut dataflow, mut native) = (Dataflow::default(), Native::default());
    dataflow.edge.extend(&ours.edges);
    native.edge.extend(&theirs.edges);
    let changes = [0, 1, 100, 1000, 10_000, 100_000].into_iter().filter(|&count| count < edges / 2);
    for count in changes {
        // Small changes vary much, so they are repeated. The native engine's time does not depend on them.
        let repeats = 1000_usize.checked_div(count).unwrap_or(1).clamp(1, 100);
        let mut total = Duration::ZERO;
        for _ in 0..repeats {
            ours.change(&mut dataflow.edge, count);
            total += time(|| _ = dataflow.run_with(options).unwrap());
        }
        theirs.change(&mut native.edge, count * repeats);
        let recomputing = time(|| _ = native.run_with(options).unwrap());
        assert_eq!(dataflow.reach.len(), native.reach.len());
        let what = if count == 0 { "first run".into() } else { format!("{count} replaced") };
        println!(
            "{edges:>9} edges, {what:>15}: dataflow {:>8.2?}, native {recomputing:>8.2?}",
            total / repeats as u32
        );
    }
}

fn main() {
    let options = Options::new().threads(2);
    memory(&options);
    [3000, 30_000, 300_000, 3_000_000].into_iter().for_each(|edges| times(edges, &options));
}
