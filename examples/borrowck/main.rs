//! A borrow checker over the facts that rustc emits for one function, in the manner of Polonius.
//!
//! With no argument it checks `function.rs`, whose facts lie beside this file. To check a function
//! of your own, pass its folder:
//!
//! ```text
//! RUSTC_BOOTSTRAP=1 rustc --crate-type lib -Znll-facts yours.rs
//! cargo run --release --example borrowck -- nll-facts/your_function
//! ```
//!
//! It finds conflicts with a borrow that is used later or outlives the function. It does not look
//! at moves, at uses by destructors, or at the bounds between a signature's lifetimes.

use std::env;
use std::path::Path;
use std::process::ExitCode;

use datalog::ReadFacts;

datalog::datalog! {
    /// Points are places in the function's MIR, loans are `&` expressions, and origins are
    /// lifetimes, each seen as the set of loans that a reference may come from.
    struct BorrowCheck;

    .decl cfg_edge(from: symbol, to: symbol)
    .decl loan_issued_at(origin: symbol, loan: symbol, point: symbol)
    .decl loan_killed_at(loan: symbol, point: symbol)
    .decl loan_invalidated_at(point: symbol, loan: symbol)
    .decl subset_base(smaller: symbol, larger: symbol, point: symbol)
    .decl universal_region(origin: symbol)
    .decl var_used_at(variable: symbol, point: symbol)
    .decl var_defined_at(variable: symbol, point: symbol)
    .decl use_of_var_derefs_origin(variable: symbol, origin: symbol)
    .input cfg_edge, loan_issued_at, loan_killed_at, loan_invalidated_at, subset_base
    .input universal_region, var_used_at, var_defined_at, use_of_var_derefs_origin

    // A variable is live where its present value may yet be used.
    .decl var_live(variable: symbol, point: symbol)
    var_live(v, p) :- var_used_at(v, p).
    var_live(v, p) :- var_live(v, q), cfg_edge(p, q), !var_defined_at(v, p).

    // So are the origins in its type. Those of the signature are live everywhere.
    .decl origin_live(origin: symbol, point: symbol)
    origin_live(o, p) :- var_live(v, p), use_of_var_derefs_origin(v, o).
    origin_live(o, p) :- universal_region(o), (cfg_edge(p, _) ; cfg_edge(_, p)).

    // Loans flow from one origin into another, for as long as both are live.
    .decl subset(smaller: symbol, larger: symbol, point: symbol)
    subset(a, b, p) :- subset_base(a, b, p).
    subset(a, c, p) :- subset(a, b, p), subset(b, c, p).
    subset(a, b, q) :- subset(a, b, p), cfg_edge(p, q), origin_live(a, q), origin_live(b, q).

    .decl holds(origin: symbol, loan: symbol, point: symbol)
    holds(o, l, p) :- loan_issued_at(o, l, p).
    holds(b, l, p) :- holds(a, l, p), subset(a, b, p).
    holds(o, l, q) :- holds(o, l, p), cfg_edge(p, q), !loan_killed_at(l, p), origin_live(o, q).

    /// Something at `point` breaks the terms of a loan that a live origin still holds.
    .decl conflict(loan: symbol, issued: symbol, point: symbol)
    .output conflict
    conflict(l, issued, p) :-
        loan_invalidated_at(p, l), holds(o, l, p), origin_live(o, p), loan_issued_at(_, l, issued).

    // Follows each variable that holds such a loan forwards, to its uses.
    .decl carries(loan: symbol, variable: symbol, point: symbol)
    carries(l, v, p) :-
        conflict(l, _, p), holds(o, l, p), use_of_var_derefs_origin(v, o), var_live(v, p).
    carries(l, v, q) :- carries(l, v, p), !var_defined_at(v, p), cfg_edge(p, q).

    /// Why the loan of a conflict is still needed.
    .decl later_use(loan: symbol, variable: symbol, point: symbol)
    .output later_use
    later_use(l, v, p) :- carries(l, v, p), var_used_at(v, p).
}

const FACTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/borrowck/facts");

/// One message for each borrow that is in conflict.
fn check(folder: &Path) -> Result<Vec<String>, Box<dyn std::error::Error>> {
    let mut checker = BorrowCheck::default();
    checker.read_folder(folder)?;
    checker.run()?;

    let uses = checker.later_use.to_sorted_vec();
    let mut messages = Vec::new();
    for conflicts in checker.conflict.to_sorted_vec().chunk_by(|a, b| a.0 == b.0) {
        let (loan, issued, _) = &conflicts[0];
        let points: Vec<_> = conflicts.iter().map(|it| plain(&it.2)).collect();
        let reason = match uses.iter().find(|it| it.0 == *loan) {
            Some((_, variable, at)) => format!("{} uses it at {}", plain(variable), plain(at)),
            None => "it must outlive the function".to_owned(),
        };
        let (loan, issued, points) = (plain(loan), plain(issued), points.join(" and "));
        messages.push(format!(
            "borrow error: borrow {loan} is taken at {issued},\n  \
             then invalidated by a conflicting access at {points},\n  \
             but {reason}"
        ));
    }
    Ok(messages)
}

/// `"Mid(bb1[5])"`, with rustc's quotes, as `bb1[5]`.
fn plain(name: &str) -> &str {
    let name = name.trim_matches('"');
    let statement = name.strip_suffix(')').and_then(|it| it.split_once('('));
    statement.map_or(name, |(_, statement)| statement)
}

fn main() -> ExitCode {
    let folder = env::args_os().nth(1).unwrap_or_else(|| {
        let source = include_str!("function.rs");
        let function = source.lines().filter(|line| !line.starts_with("//"));
        println!("Checking the facts of:{}\n", function.collect::<Vec<_>>().join("\n    "));
        println!("Names are those of its MIR: bb1[5] is a statement, and _2 a variable.\n");
        FACTS.into()
    });
    match check(folder.as_ref()) {
        Ok(messages) if messages.is_empty() => println!("no borrow errors"),
        Ok(messages) => println!("{}", messages.join("\n")),
        Err(error) => {
            eprintln!("error: {error}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}

#[test]
fn finds_the_one_error_that_rustc_reports() {
    let expected = "borrow error: borrow bw0 is taken at bb0[3],\n  \
                    then invalidated by a conflicting access at bb1[5] and bb1[6],\n  \
                    but _2 uses it at bb2[2]";
    assert_eq!(check(FACTS.as_ref()).unwrap(), [expected]);
}
