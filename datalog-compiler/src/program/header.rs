//! The struct that a program is declared as.

use proc_macro2::Span;

/// `#[datalog(…)] pub struct Name<T>;`
#[derive(Clone)]
pub struct Header {
    /// Every attribute but `#[datalog(…)]`.
    pub attributes: Vec<syn::Attribute>,
    pub visibility: syn::Visibility,
    pub name: syn::Ident,
    /// With the `where` clause.
    pub generics: syn::Generics,
    /// The path of the facade crate.
    pub facade: syn::Path,
    pub explain: bool,
    pub naive: bool,
    pub demand: Demand,
    pub word: WordSize,
    pub engine: Engine,
}

/// `struct Program;`
impl Default for Header {
    fn default() -> Self {
        Self {
            attributes: Vec::new(),
            visibility: syn::Visibility::Inherited,
            name: syn::Ident::new("Program", Span::call_site()),
            generics: syn::Generics::default(),
            facade: syn::parse_quote_spanned!(Span::call_site()=> ::datalog),
            explain: false,
            naive: false,
            demand: Demand::default(),
            word: WordSize::default(),
            engine: Engine::default(),
        }
    }
}

/// The width of `number`, `unsigned` and `float`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum WordSize {
    #[default]
    Bits32 = 32,
    Bits64 = 64,
}

/// What evaluates the rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    #[default]
    Native,
    #[cfg(feature = "dataflow")]
    Dataflow,
}

/// How queries are answered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Demand {
    /// Bottom-up, on rules rewritten with magic sets.
    #[default]
    Magic,
    /// Top-down, by query-subquery.
    Qsq,
}
