//! Keeps the user's items from capturing the names that generated code binds.
//!
//! Our own locals begin with `__`. A rule's variables and a method's parameters cannot, and Rust
//! would read `let x` as a match against any `static`, constant or enum variant `x` in scope.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// Items that let `names` be bound in the block where they stand: a function hides whatever has
/// its name, and may itself be hidden by a variable.
pub fn bindable<'a>(names: impl IntoIterator<Item = &'a Ident>) -> TokenStream {
    let names = names.into_iter();
    quote!(#(#[allow(non_snake_case)] fn #names() {})*)
}
