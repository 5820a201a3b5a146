//! The struct that a program is declared as.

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
