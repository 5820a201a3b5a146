//! The compiler behind `datalog!` and the `datalog` command.
//!
//! Its API is internal, and may change in any release. Depend on `datalog-rules` instead.
//!
//! ```
//! use datalog_compiler::{Disk, Settings, Source};
//!
//! let text = ".decl edge(a: number, b: number) .output edge  edge(1, 2).";
//! let source = Source::Text { name: "graph.dl".as_ref(), text };
//! let checked = datalog_compiler::check(&[source], &Settings::default(), &Disk);
//! assert!(checked.messages().is_empty());
//! let plan = datalog_compiler::plan(checked.into_program().unwrap());
//! assert_eq!(plan.fields[0].declared.name, "edge");
//! ```

extern crate proc_macro;

mod check;
mod checked;
mod classes;
#[cfg(feature = "dataflow")]
mod dataflow;
mod diagnostic;
#[allow(missing_docs, reason = "internal, and most fields say what they are")]
pub mod emit;
mod instantiate;
mod lint;
mod lower;
#[allow(missing_docs, reason = "internal, and most fields say what they are")]
pub mod plan;
#[allow(missing_docs, reason = "internal, and most fields say what they are")]
pub mod program;
#[allow(missing_docs, reason = "internal, and most fields say what they are")]
pub mod rewrite;
mod settings;
mod source;
mod syntax;
#[cfg(test)]
mod tests;

use proc_macro2::TokenStream;

pub use checked::Checked;
pub use classes::listing_rule;
use diagnostic::{Diagnostics, ErrorKind};
pub use diagnostic::{Location, Message, Severity};
use plan::Plan;
use program::{Engine, Program};
pub use settings::{Define, Settings};
pub use source::{Disk, Files, Source};

/// The front end: from text or tokens to a checked program, and all that is wrong with it.
pub fn check(sources: &[Source], settings: &Settings, files: &dyn Files) -> Checked {
    check_after(Diagnostics::default(), sources, settings, files)
}

/// [`check()`], where `report` may already hold mistakes in the settings.
fn check_after(
    mut report: Diagnostics,
    sources: &[Source],
    settings: &Settings,
    files: &dyn Files,
) -> Checked {
    let items = syntax::parse(sources, settings, files, report.of(ErrorKind::Syntax));
    let mut items = instantiate::instantiate(items, settings, report.of(ErrorKind::Component));
    lint::lint(&mut items, settings, report.of(ErrorKind::Unsupported));
    let rules = lower::lower(&mut items, report.of(ErrorKind::Rule));
    let (mut program, assertions) = check::check(&items, rules, settings, &mut report);
    classes::classes(&mut program);
    Checked::new(program, assertions, report, settings)
}

/// The middle: from a checked program to the loops that evaluate it. It cannot fail.
pub fn plan(program: Program) -> Plan {
    plan::plan(rewrite::rewrite(program))
}

/// The whole macro: from a struct and its rules to the Rust that evaluates them.
pub fn expand(input: TokenStream) -> TokenStream {
    let (program, mut tokens) = check_macro_input(input);
    tokens.extend(program.map(|program| match program.header.engine {
        Engine::Native => emit::emit(&plan(program)),
        #[cfg(feature = "dataflow")]
        Engine::Dataflow => dataflow::expand(program),
    }));
    tokens
}

/// The front end on the macro's input; see [`Checked::into_expansion`] for what it gives.
fn check_macro_input(input: TokenStream) -> (Option<Program>, TokenStream) {
    let mut report = Diagnostics::default();
    match syntax::header(input, &mut report) {
        Some((settings, rules)) => {
            check_after(report, &[Source::Tokens(rules)], &settings, &Disk).into_expansion()
        }
        None => (None, report.render(&[])),
    }
}
