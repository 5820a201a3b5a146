//! The results as one Markdown table.

use crate::engine::Engine;
use crate::process::{Cost, Outcome};
use crate::race::Results;

const LEGEND: &str = "\
Lead is the fastest peer's time over ours on two threads, and Memory is our peak over the leanest
peer's. In a row of means, an engine's cell is its time over ours on two threads. A mean that lacks
some of the rows above it says how many it has.
";

/// A row for each workload, and after each suite a row of geometric means.
pub fn markdown(results: &[Results]) -> String {
    let engines: Vec<_> = (Engine::ALL.into_iter())
        .filter(|&engine| results.iter().any(|result| result.ran(engine)))
        .collect();
    let row = |title: &str, cell: &dyn Fn(Engine) -> String, lead: &str, memory: &str| {
        let cells: Vec<_> = engines.iter().map(|&engine| cell(engine)).collect();
        format!("| {title} | {} | {lead} | {memory} |\n", cells.join(" | "))
    };

    let mut table = row("Seconds (peak MiB)", &|engine| engine.title().into(), "Lead", "Memory");
    table += &format!("|---|{}\n", "--:|".repeat(engines.len() + 2));
    for suite in results.chunk_by(|one, next| one.workload.suite == next.workload.suite) {
        for result in suite {
            let [lead, memory] =
                [lead(result), memory(result)].map(|ratio| ratio.map(times).unwrap_or_default());
            table += &row(result.workload.name, &|engine| cell(result, engine), &lead, &memory);
        }
        table += &row(
            &format!("**{}, geometric mean**", suite[0].workload.suite.name()),
            &|engine| mean(suite, |result| time_over_ours(result, engine)),
            &mean(suite, lead),
            &mean(suite, memory),
        );
    }
    format!("{table}\n{LEGEND}")
}

fn cell(result: &Results, engine: Engine) -> String {
    match (result.cost(engine), result.unfinished(engine)) {
        (Some(cost), _) => format!("{} ({:.0})", rounded(cost.seconds), cost.peak_mib),
        (None, Some(Outcome::TimedOut(limit))) => format!("over {}", limit.as_secs()),
        (None, Some(_)) => "failed".to_owned(),
        (None, None) => String::new(),
    }
}

fn time_over_ours(result: &Results, engine: Engine) -> Option<f64> {
    Some(result.cost(engine)?.seconds / result.cost(Engine::Ours)?.seconds)
}

fn lead(result: &Results) -> Option<f64> {
    Some(least_of_peers(result, |cost| cost.seconds)? / result.cost(Engine::Ours)?.seconds)
}

fn memory(result: &Results) -> Option<f64> {
    Some(result.cost(Engine::Ours)?.peak_mib / least_of_peers(result, |cost| cost.peak_mib)?)
}

fn least_of_peers(result: &Results, figure: fn(Cost) -> f64) -> Option<f64> {
    let peers = Engine::ALL.into_iter().filter(|engine| !engine.is_ours());
    peers.filter_map(|peer| result.cost(peer)).map(figure).reduce(f64::min)
}

/// The geometric mean of a ratio, over the workloads that have it.
fn mean(suite: &[Results], ratio: impl Fn(&Results) -> Option<f64>) -> String {
    let logarithms: Vec<_> = suite.iter().filter_map(ratio).map(f64::ln).collect();
    let mean = times((logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp());
    match logarithms.len() {
        0 => String::new(),
        count if count == suite.len() => format!("**{mean}**"),
        count => format!("**{mean}** ({count} of {})", suite.len()),
    }
}

fn times(ratio: f64) -> String {
    rounded(ratio) + "x"
}

/// Two or three significant digits, which is all that repeats from run to run.
fn rounded(value: f64) -> String {
    let decimals = match value {
        ..0.1 => 3,
        ..10.0 => 2,
        ..100.0 => 1,
        _ => 0,
    };
    format!("{value:.decimals$}")
}
