//! Diagnostics as tokens that make rustc print them.

use std::fmt::Write;

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};

use super::{Diagnostic, Diagnostics, Lint, Sources};

/// How many errors are shown.
pub const MOST_ERRORS: usize = 100;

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

impl Lint {
    /// The name that rustc shows, and the lint whose `#[allow]` on the struct silences it.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::SingleUse => ("single_use", "unused_variables"),
            Self::UnusedRelation => ("unused_relation", "dead_code"),
            Self::EmptyRelation => ("empty_relation", "dead_code"),
            Self::OldSyntax => ("old_syntax", "deprecated"),
            Self::Difference => ("differs_from_souffle", "deprecated"),
            Self::IgnoredPragma => ("ignored_pragma", "unused_attributes"),
        }
    }

    fn is_silenced_by(self, allowed: &str) -> bool {
        let own = self.names().1;
        [own, "deprecated", "warnings"].contains(&allowed)
            || allowed == "unused" && own != "deprecated"
    }
}

impl Diagnostics {
    /// The errors to show, in source order.
    pub fn errors(&self) -> Vec<&Diagnostic> {
        let mut errors: Vec<_> = self.errors.iter().collect();
        errors.sort_by_key(|error| error.place.order);
        errors.truncate(MOST_ERRORS);
        errors
    }

    /// A type that rustc takes as erroneous, and so never complains about again. It repeats the
    /// first error, which rustc prints only once.
    pub fn broken_type(&self) -> syn::Type {
        let first = self.errors().first().map(|it| it.to_error(&self.sources));
        syn::Type::Verbatim(quote!([(); #first]))
    }

    /// The errors; or, if there are none, the warnings that no lint in `allowed` silences.
    pub fn render(&self, allowed: &[String]) -> TokenStream {
        if self.has_errors() {
            let errors = self.errors().into_iter();
            return errors.map(|it| it.to_error(&self.sources)).collect();
        }
        let mut warnings: Vec<_> = self.warnings.iter().collect();
        warnings.retain(|(lint, _)| !allowed.iter().any(|it| lint.is_silenced_by(it)));
        warnings.sort_by_key(|(_, warning)| warning.place.order);
        // Using a deprecated item is the only way for a macro to warn on stable Rust.
        let uses = warnings.into_iter().map(|(lint, warning)| {
            let (name, silencer) = lint.names();
            let name = Ident::new(name, warning.place.span);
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
        uses.collect()
    }

    /// Tokens that make Cargo rebuild when an included file changes.
    pub fn track_files(&self) -> TokenStream {
        let paths = self.sources.files.iter().filter_map(|it| it.path.to_str());
        quote!(#(const _: &[::core::primitive::u8] = ::core::include_bytes!(#paths);)*)
    }
}
