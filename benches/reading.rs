//! How fast fact files are read, in bytes of text a second. Indexing the rows is not included.

use std::fs;
use std::time::Duration;

use criterion::{BatchSize, Criterion, Throughput};
use datalog::{Options, ReadFacts};

const ROWS: u64 = 2_000_000;

datalog::datalog! {
    struct Numbers;
    .decl edge(from: number, to: number)
    .input edge
}

datalog::datalog! {
    struct Symbols;
    .decl edge(from: symbol, to: symbol)
    .input edge
}

datalog::datalog! {
    struct Json;
    .decl edge(from: number, to: number)
    .input edge(format=jsonl, filename="edge.facts")
}

/// Distinct pairs: each of `nodes` starts a run of them, and their ends are scattered.
fn edges(nodes: u64, row: impl Fn(u64, u64) -> String) -> String {
    let pair = |it: u64| row(it / (ROWS / nodes), it * 7919 % nodes);
    (0..ROWS).map(pair).collect()
}

fn measure<P: ReadFacts>(criterion: &mut Criterion, name: &str, text: &str, len: fn(&P) -> usize) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    fs::write(folder.path().join("edge.facts"), text).expect("room for the facts");
    let mut group = criterion.benchmark_group(format!("reading/{name}"));
    group.throughput(Throughput::BytesDecimal(text.len() as u64));
    for threads in [1, 2] {
        let options = Options::new().threads(threads);
        let read = |mut program: P| {
            program.read_folder_with(&folder, &options).expect("the facts are sound");
            program
        };
        group.bench_function(format!("{threads} threads"), |bencher| {
            bencher.iter_batched(P::default, read, BatchSize::PerIteration);
        });
        assert_eq!(len(&read(P::default())), ROWS as usize);
    }
}

fn main() {
    let criterion = Criterion::default().sample_size(10);
    let criterion = criterion.warm_up_time(Duration::from_millis(300));
    let criterion = &mut criterion.measurement_time(Duration::from_secs(1)).configure_from_args();

    let text = edges(1_000_000, |from, to| format!("{from}\t{to}\n"));
    measure(criterion, "numbers", &text, |it: &Numbers| it.edge.len());
    let text = edges(10_000, |from, to| format!("module::item{from}\tmodule::item{to}\n"));
    measure(criterion, "symbols", &text, |it: &Symbols| it.edge.len());
    let text = edges(10_000, |from, to| format!("\"item, {from}\",\"item, {to}\"\r\n"));
    measure(criterion, "quoted", &text, |it: &Symbols| it.edge.len());
    let text = edges(1_000_000, |from, to| format!("{{\"from\": {from}, \"to\": {to}}}\n"));
    measure(criterion, "json lines", &text, |it: &Json| it.edge.len());
    criterion.final_summary();
}
