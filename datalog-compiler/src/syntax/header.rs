//! The struct that opens the macro's input, and its options.

use proc_macro2::TokenStream;
use syn::meta::ParseNestedMeta;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Attribute, Token};

use super::from_syn;
use crate::diagnostic::{Diagnostics, nearest};
use crate::program::{Demand, Engine, Header, WordSize};
use crate::settings::{Define, Settings};

const OPTIONS: [&str; 9] =
    ["explain", "naive", "demand", "textbook", "define", "include", "word", "engine", "crate"];

/// Splits the input into the struct and the rest.
pub fn header(input: TokenStream, report: &mut Diagnostics) -> Option<(Settings, TokenStream)> {
    let parsed = declaration.parse2(input).map_err(|error| {
        from_syn(&error).help("a program begins with its struct, as in `pub struct Analysis;`")
    });
    let (mut header, rest) = report.accept(parsed)?;
    let attributes = std::mem::take(&mut header.attributes);
    let mut settings = Settings {
        header,
        root: std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default().into(),
        allowed: attributes.iter().flat_map(allowed_lints).collect(),
        ..Settings::default()
    };
    for attribute in attributes {
        if !attribute.path().is_ident("datalog") {
            settings.header.attributes.push(attribute);
        } else if let Err(error) = attribute.parse_nested_meta(|option| settings.option(&option)) {
            report.error(from_syn(&error));
            // The lost option may have been `textbook`, which declares everything.
            report.doubt_all();
        }
    }
    Some((settings, rest))
}

fn declaration(input: ParseStream) -> syn::Result<(Header, TokenStream)> {
    let attributes = input.call(Attribute::parse_outer)?;
    let visibility = input.parse()?;
    input.parse::<Token![struct]>()?;
    let name = input.parse()?;
    let mut generics: syn::Generics = input.parse()?;
    generics.where_clause = input.parse()?;
    input.parse::<Token![;]>()?;
    let header = Header { attributes, visibility, name, generics, ..Header::default() };
    Ok((header, input.parse()?))
}

fn allowed_lints(attribute: &Attribute) -> Vec<String> {
    if !attribute.path().is_ident("allow") {
        return Vec::new();
    }
    let lints = attribute.parse_args_with(Punctuated::<syn::Meta, Token![,]>::parse_terminated);
    let name = |lint: syn::Meta| lint.path().get_ident().map(ToString::to_string);
    lints.into_iter().flatten().filter_map(name).collect()
}

impl Settings {
    fn option(&mut self, option: &ParseNestedMeta) -> syn::Result<()> {
        let name = option.path.get_ident().map(ToString::to_string);
        match name.as_deref().unwrap_or_default() {
            "explain" => self.header.explain = true,
            "naive" => self.header.naive = true,
            "textbook" => self.textbook = true,
            "word" => {
                let value: syn::Lit = option.value()?.parse()?;
                self.header.word = match &value {
                    syn::Lit::Int(bits) if bits.base10_digits() == "32" => WordSize::Bits32,
                    syn::Lit::Int(bits) if bits.base10_digits() == "64" => WordSize::Bits64,
                    _ => return Err(syn::Error::new(value.span(), "`word` is 32 or 64")),
                };
            }
            "define" => {
                let value: syn::LitStr = option.value()?.parse()?;
                self.defines.push(Define { text: value.value(), span: value.span() });
            }
            "include" => {
                let value: syn::LitStr = option.value()?.parse()?;
                self.include_folders.push(value.value().into());
            }
            "crate" => {
                let value = option.value()?;
                self.header.facade = match value.parse::<Option<syn::LitStr>>()? {
                    Some(quoted) => quoted.parse_with(syn::Path::parse_mod_style)?,
                    None => value.call(syn::Path::parse_mod_style)?,
                };
            }
            "engine" => {
                let value: syn::LitStr = option.value()?.parse()?;
                let refuse = |why| Err(syn::Error::new(value.span(), why));
                self.header.engine = match value.value().as_str() {
                    "native" => Engine::Native,
                    #[cfg(feature = "dataflow")]
                    "dataflow" => Engine::Dataflow,
                    #[cfg(not(feature = "dataflow"))]
                    "dataflow" => {
                        return refuse(
                            "this engine needs the Cargo feature `dataflow` of `datalog-rules`",
                        );
                    }
                    _ => return refuse(r#"`engine` is "native" or "dataflow""#),
                };
            }
            "demand" => {
                let value: syn::LitStr = option.value()?.parse()?;
                let expected = r#"`demand` is "magic" or "qsq""#;
                self.header.demand = match value.value().as_str() {
                    "magic" => Demand::Magic,
                    "qsq" => Demand::Qsq,
                    _ => return Err(syn::Error::new(value.span(), expected)),
                };
            }
            unknown => {
                let help = match nearest(unknown, OPTIONS) {
                    Some(meant) => format!("did you mean `{meant}`?"),
                    None => format!("the options are `{}`", OPTIONS.join("`, `")),
                };
                return Err(option.error(format!("unknown option `{unknown}`\nhelp: {help}")));
            }
        }
        Ok(())
    }
}
