//! What the front end accepts and rejects. `tests/errors` has how rustc shows it.

mod files;
mod fuzz;
mod library;
mod limits;
mod mutations;
#[cfg(unix)]
mod preprocessor;
mod rejections;

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use crate::check_macro_input;

/// The text of each error.
fn errors_of(input: TokenStream) -> Vec<String> {
    let trees: Vec<_> = check_macro_input(input).1.into_iter().collect();
    let messages = trees.windows(3).filter_map(|window| match window {
        [TokenTree::Ident(name), _, TokenTree::Group(text)] if name == "compile_error" => {
            Some(syn::parse2::<syn::LitStr>(text.stream()).unwrap().value())
        }
        _ => None,
    });
    messages.collect()
}

fn inline_errors(program: &str) -> Vec<String> {
    let program: TokenStream = program.parse().unwrap();
    errors_of(quote!(struct Test; #program))
}

/// The errors of a program that includes the first of `files`.
fn file_errors(files: &[(&str, &str)]) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    let first = folder.path().join(files[0].0);
    let first = first.to_str().unwrap();
    errors_of(quote!(struct Test; .include #first))
}

#[track_caller]
fn assert_only(errors: &[String], expected: &str, program: &str) {
    let is_expected = matches!(errors, [only] if only.contains(expected));
    assert!(is_expected, "{program:.300}\nexpected only: {expected}\nfound: {errors:#?}");
}
