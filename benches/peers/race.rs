//! Timing several engines on one input, and checking that they derive the same rows.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode};

/// Finished work. Reading its rows and freeing it happen off the clock.
pub type Answer = Box<dyn FnOnce() -> Digest>;

/// A name, and a function that loads an input and evaluates the rules.
pub type Engine<'a, I> = (&'static str, &'a dyn Fn(&I) -> Answer);

/// How many rows there are, and a hash of them that ignores their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Digest(usize, u64);

/// The digest of some rows. A tuple and a struct of the same fields hash alike.
pub fn digest(rows: impl IntoIterator<Item: Hash>) -> Digest {
    rows.into_iter().fold(Digest(0, 0), |Digest(count, sum), row| {
        let mut hasher = DefaultHasher::new();
        row.hash(&mut hasher);
        Digest(count + 1, sum.wrapping_add(hasher.finish()))
    })
}

/// Collects each comparison's median times, to print them as ratios.
pub struct Race {
    criterion: Criterion,
    lines: Vec<String>,
}

impl Race {
    pub fn new() -> Self {
        let criterion = Criterion::default()
            .sample_size(10)
            .warm_up_time(Duration::from_millis(100))
            .measurement_time(Duration::from_millis(500));
        Self { criterion: criterion.configure_from_args(), lines: Vec::new() }
    }

    /// Times each engine, and panics if one disagrees with another. Ratios are to the first.
    pub fn compare<I>(&mut self, name: &str, input: &I, engines: &[Engine<'_, I>]) {
        let mut group = self.criterion.benchmark_group(name);
        group.sampling_mode(SamplingMode::Flat);
        let (mut agreed, mut medians) = (None, Vec::new());
        for &(engine, evaluate) in engines {
            let mut times = Vec::new();
            group.bench_function(engine, |bencher| {
                bencher.iter_custom(|turns| {
                    let turn = |_| {
                        let start = Instant::now();
                        let answer = evaluate(input);
                        let time = start.elapsed();
                        if times.is_empty() {
                            let rows = answer();
                            assert!(rows.0 > 0, "{name} derives nothing on {engine}");
                            assert_eq!(&rows, agreed.get_or_insert(rows), "{name} on {engine}");
                        }
                        times.push(time);
                        time
                    };
                    (0..turns).map(turn).sum()
                });
            });
            times.sort_unstable();
            medians.extend(times.get(times.len() / 2).map(|&median| (engine, median)));
        }
        for &(engine, median) in &medians {
            let ratio = median.div_duration_f64(medians[0].1);
            self.lines.push(format!("{name:<16}{engine:<22}{median:>10.1?}{ratio:>9.2}x"));
        }
    }

    pub fn finish(self) {
        self.criterion.final_summary();
        println!("{}", self.lines.join("\n"));
    }
}

/// An engine that fills a `datalog!` program's inputs from the fields of the same names.
macro_rules! ours {
    ($program:ty, $threads:literal, [$($input:ident),*] => $output:ident) => {
        (concat!("ours, -j ", $threads), &|input: &Input| -> $crate::race::Answer {
            let mut program = <$program>::default();
            $(program.$input.extend(input.$input.iter().copied());)*
            program.run_with(&datalog::Options::new().threads($threads)).expect("nothing can fail");
            Box::new(move || $crate::race::digest(&program.$output))
        })
    };
}

/// Defines the same rules as `Serial` and as `Parallel`.
macro_rules! both_ascents {
    ($($rules:tt)*) => {
        #[allow(clippy::all, reason = "Ascent's expansion")]
        mod on_ascent {
            ascent::ascent! { pub struct Serial; $($rules)* }
            ascent::ascent_par! { pub struct Parallel; $($rules)* }
        }
    };
}

/// Like `ours`, for one of [`both_ascents`].
macro_rules! on_ascent {
    ($program:ident, [$($input:ident),*] => $output:ident) => {
        (concat!("Ascent, ", stringify!($program)), &|input: &Input| -> $crate::race::Answer {
            let mut program = on_ascent::$program::default();
            $(program.$input = input.$input.iter().copied().collect();)*
            program.run();
            Box::new(move || $crate::race::digest(program.$output))
        })
    };
}

/// Compares `Ours` and [`both_ascents`] with any further engines.
macro_rules! compare {
    ($race:ident, $name:literal, $input:expr, $inputs:tt => $output:ident $(, $other:expr)*) => {
        $race.compare($name, &$input, &[
            ours!(Ours, 2, $inputs => $output),
            ours!(Ours, 1, $inputs => $output),
            on_ascent!(Serial, $inputs => $output),
            on_ascent!(Parallel, $inputs => $output),
            $($other),*
        ])
    };
}

/// Crepe's only output, with the hasher that suits it best.
macro_rules! run_crepe {
    ($($row:ident($($column:ident),*) in $rows:expr),*) => {{
        let mut program = Crepe::new();
        $(program.extend($rows.iter().map(|&($($column,)*)| $row($($column),*)));)*
        let (rows,) = program.run_with_hasher::<rustc_hash::FxBuildHasher>();
        Box::new(move || $crate::race::digest(rows))
    }};
}
