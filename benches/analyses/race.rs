//! Running one workload on several engines, and judging what they gave.

use anyhow::Result;

use crate::binaries;
use crate::engine::Engine;
use crate::options::Options;
use crate::process::{self, Cost, Outcome};
use crate::workload::Workload;

/// A workload, and the engines to run it on.
pub struct Race {
    pub workload: &'static Workload,
    pub engines: Vec<Engine>,
}

/// Every run of a [`Race`].
pub struct Results {
    pub workload: &'static Workload,
    runs: Vec<(Engine, Outcome)>,
}

impl Race {
    /// The engines take turns, so that a drift in the machine's speed touches them alike. One that
    /// does not finish gets no further turn.
    pub fn run(&self, options: &Options) -> Result<Results> {
        let workload = self.workload;
        let mut results = Results { workload, runs: Vec::new() };
        let turns = self.engines.iter().map(|&engine| options.runs(engine)).max();
        for turn in 0..turns.unwrap_or(0) {
            for &engine in &self.engines {
                if turn < options.runs(engine) && results.unfinished(engine).is_none() {
                    let mut command = binaries::command(engine, workload);
                    let outcome = process::measure(&mut command, options.limit(workload))?;
                    eprintln!("{:<13} {:<11} {}", workload.name, engine.name(), describe(&outcome));
                    results.runs.push((engine, outcome));
                }
            }
        }
        Ok(results)
    }
}

impl Results {
    /// The median time and the median memory of `engine`, if it ran and always finished.
    pub fn cost(&self, engine: Engine) -> Option<Cost> {
        let cost = |outcome: &Outcome| match outcome {
            Outcome::Finished(cost, _) => Some(*cost),
            _ => None,
        };
        let costs: Vec<Cost> = self.outcomes(engine).map(cost).collect::<Option<_>>()?;
        Some(Cost {
            seconds: median(costs.iter().map(|cost| cost.seconds).collect())?,
            peak_mib: median(costs.iter().map(|cost| cost.peak_mib).collect())?,
        })
    }

    /// The run that `engine` did not finish, if there was one.
    pub fn unfinished(&self, engine: Engine) -> Option<&Outcome> {
        self.outcomes(engine).find(|outcome| !matches!(outcome, Outcome::Finished(..)))
    }

    pub fn ran(&self, engine: Engine) -> bool {
        self.outcomes(engine).next().is_some()
    }

    /// How many engines gave sizes to compare.
    pub fn finishers(&self) -> usize {
        Engine::ALL.into_iter().filter_map(|engine| self.cost(engine)).count()
    }

    /// What makes the figures worthless. A peer that is merely too slow does not.
    pub fn faults(&self) -> Vec<String> {
        let mut first: Option<(Engine, &Vec<String>)> = None;
        let mut faults = Vec::new();
        for &(engine, ref outcome) in &self.runs {
            let fault = match outcome {
                Outcome::TimedOut(_) if !engine.is_ours() => continue,
                Outcome::TimedOut(_) | Outcome::Failed(_) => describe(outcome),
                Outcome::Finished(_, sizes) if sizes.iter().all(|size| size.ends_with("\t0")) => {
                    "derived nothing".to_owned()
                }
                Outcome::Finished(_, sizes) => {
                    let (other, expected) = *first.get_or_insert((engine, sizes));
                    if sizes == expected {
                        continue;
                    }
                    format!("gave {}, but {} gave {}", list(sizes), other.name(), list(expected))
                }
            };
            faults.push(format!("{} on {}: {fault}", self.workload.name, engine.name()));
        }
        faults
    }

    fn outcomes(&self, engine: Engine) -> impl Iterator<Item = &Outcome> {
        self.runs.iter().filter(move |(ran, _)| *ran == engine).map(|(_, outcome)| outcome)
    }
}

fn describe(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Finished(cost, sizes) => {
            format!("{:7.3} s {:5.0} MiB  {}", cost.seconds, cost.peak_mib, list(sizes))
        }
        Outcome::TimedOut(limit) => format!("over {limit:?}"),
        Outcome::Failed(status) => format!("failed with {status}"),
    }
}

fn list(sizes: &[String]) -> String {
    sizes.join(", ").replace('\t', " ")
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    let last = values.len().checked_sub(1)?;
    Some(values[last / 2].midpoint(values[last.div_ceil(2)]))
}
