//! The compiler behind `datalog!`. Depend on `datalog-rules` instead of this crate.

mod emit;
mod program;

/// Compiles Datalog rules to a struct that evaluates them.
#[proc_macro]
pub fn datalog(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    input
}
