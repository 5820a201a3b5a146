//! The `datalog!` macro. Depend on `datalog-rules` instead of this crate.

/// Compiles Datalog rules to a struct that evaluates them.
#[proc_macro]
pub fn datalog(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    datalog_compiler::expand(input.into()).into()
}
