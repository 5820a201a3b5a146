//! The compiler behind `datalog!`.
//!
//! Its API is internal, and may change in any release. Depend on `datalog-rules` instead.

extern crate proc_macro;

mod check;
mod diagnostic;
mod emit;
mod lower;
mod plan;
mod program;
mod rewrite;
mod syntax;
#[cfg(test)]
mod tests;

use proc_macro2::TokenStream;

use diagnostic::Diagnostics;
use program::Program;

/// Compiles Datalog rules to a struct that evaluates them.
pub fn expand(input: TokenStream) -> TokenStream {
    let (program, mut tokens) = front_end(input);
    let plan = program.map(rewrite::rewrite).map(plan::plan);
    tokens.extend(plan.as_ref().map(emit::emit));
    tokens
}

/// The checked program, and tokens to put beside its expansion: errors, warnings and assertions.
///
/// After an error the program has no rules, so that its expansion is a stub which keeps the code
/// around it from failing too. There is none if the error may have lost a declaration: rustc
/// excuses a missing struct after a macro's error, but not a missing field.
fn front_end(input: TokenStream) -> (Option<Program>, TokenStream) {
    let mut report = Diagnostics::default();
    let Some((settings, mut items)) = syntax::parse(input, &mut report) else {
        return (None, report.render(&[]));
    };
    lower::components(&mut items, &mut report);
    if settings.textbook {
        lower::textbook(&mut items);
    }
    check::lints(&mut items, settings.textbook, &mut report);
    let rules = lower::rules(&mut items, &mut report);
    let (mut program, mut extra) = check::program(settings.header, &items, rules, &mut report);
    lower::classes(&mut program);
    extra.extend([report.render(&settings.allowed), report.track_files()]);
    ((!report.has_doubts()).then_some(program), extra)
}
