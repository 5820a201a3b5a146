//! Diagnostics as tokens that make rustc print them.

use std::fmt::Write;

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};

use super::{Diagnostic, Diagnostics, Sources};

impl Diagnostic {
    /// The whole message. A span cannot point into an included file, so there the text does.
    pub fn text(&self, sources: &Sources) -> String {
        let mut text = self.message.clone();
        if let Some(site) = self.place.site {
            let (location, excerpt) = (sources.locate(self.place), sources.excerpt(site));
            let _ = write!(text, "\nat {location}\n{excerpt}");
        }
        if let Some((what, place)) = self.note.as_deref() {
            let _ = write!(text, "\nnote: {what} at {}", sources.locate(*place));
        }
        if let Some(help) = &self.help {
            let _ = write!(text, "\nhelp: {help}");
        }
        text
    }

    fn to_error(&self, sources: &Sources) -> TokenStream {
        let text = self.text(sources);
        quote_spanned!(self.place.span=> ::core::compile_error! { #text })
    }
}

impl Diagnostics {
    /// A type that rustc takes as erroneous, and so never complains about again. It repeats the
    /// first error, which rustc prints only once.
    pub fn broken_type(&self) -> syn::Type {
        let first = self.shown_errors().first().map(|(_, error)| error.to_error(&self.sources));
        syn::Type::Verbatim(quote!([(); #first]))
    }

    /// The errors; or, if there are none, the warnings that no lint in `allowed` silences.
    pub fn render(&self, allowed: &[String]) -> TokenStream {
        let errors =
            self.shown_errors().into_iter().map(|(_, error)| error.to_error(&self.sources));
        // Using a deprecated item is the only way for a macro to warn on stable Rust.
        let warnings = self.shown_warnings(allowed).into_iter().map(|(lint, warning)| {
            let silencer = lint.silencer();
            let name = Ident::new(lint.code(), warning.place.span);
            let text = warning.text(&self.sources);
            let text = format!("{text}\nnote: `#[allow({silencer})]` on the struct silences this");
            quote! {
                const _: () = {
                    #[deprecated(note = #text)]
                    const fn #name() {}
                    #name();
                };
            }
        });
        errors.chain(warnings).collect()
    }

    /// Tokens that make Cargo rebuild when an included file changes.
    pub fn track_files(&self) -> TokenStream {
        let paths = self.sources.files.iter().filter_map(|file| file.path.as_ref()?.to_str());
        quote!(#(const _: &[::core::primitive::u8] = ::core::include_bytes!(#paths);)*)
    }
}
