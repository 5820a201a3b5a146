//! What each type's name means.

use std::collections::HashMap;
use std::rc::Rc;

use super::aliases::Aliases;
use super::fields::identifier;
use super::sort::{Hierarchy, Sort};
use crate::diagnostic::{Diagnostic, Diagnostics, Place, nearest};
use crate::program::{Constructor, ConstructorId, Type, WordSize};
use crate::syntax::RustScope;
use crate::syntax::ast::{Name, TypeName};

/// Soufflé's own types, which a program may not declare again.
pub const PRIMITIVES: [&str; 4] = ["number", "unsigned", "float", "symbol"];
/// What other languages call a built-in type.
const FOREIGN: [(&str, &str); 8] = [
    ("int", "number"),
    ("integer", "number"),
    ("uint", "unsigned"),
    ("double", "f64"),
    ("boolean", "bool"),
    ("string", "symbol"),
    ("str", "symbol"),
    ("text", "symbol"),
];

/// A type as a program declares it.
#[derive(Clone, PartialEq)]
pub struct Declared {
    pub ty: Type,
    pub sort: Sort,
}

/// A position that takes values of one type: a column, a field or a parameter.
#[derive(Clone)]
pub struct Position {
    /// `None` after an error.
    pub declared: Option<Declared>,
    /// Such as "column `a` of `edge`".
    pub what: Rc<str>,
}

/// A record or algebraic type.
pub struct Family {
    pub name: Rc<str>,
    /// What `[…]` builds; an algebraic type has none.
    pub record: Option<ConstructorId>,
}

/// All the types of a program.
#[derive(Default)]
pub struct Types {
    /// `None` for a type whose declaration is wrong.
    pub(super) named: HashMap<Rc<str>, Option<Declared>>,
    pub(super) parameters: Vec<String>,
    pub(super) rust_scope: RustScope,
    pub word: WordSize,
    pub aliases: Aliases,
    pub hierarchy: Hierarchy,
    pub families: Vec<Family>,
    pub constructors: Vec<Constructor>,
    /// The fields of each constructor.
    pub fields: Vec<Vec<Position>>,
    pub branches: HashMap<Rc<str>, (ConstructorId, Place)>,
}

impl Declared {
    pub fn whole(ty: Type) -> Self {
        let sort = Sort::default();
        Self { ty, sort }
    }
}

impl Position {
    /// Whether its type is one of the user's own.
    pub fn is_rust(&self) -> bool {
        matches!(self.declared, Some(Declared { ty: Type::Rust(_), .. }))
    }
}

impl Types {
    /// The type of a column, a parameter or a cast; `None` after an error.
    pub fn resolve(&mut self, written: &TypeName, report: &mut Diagnostics) -> Option<Declared> {
        self.lookup(written, true, report)
    }

    pub(super) fn lookup(
        &mut self,
        written: &TypeName,
        allows_rust: bool,
        report: &mut Diagnostics,
    ) -> Option<Declared> {
        let Name { text, place } = written.name();
        if let Some(declared) = self.named.get(text) {
            return declared.clone();
        }
        let is_parameter = self.parameters.iter().any(|parameter| **parameter == **text);
        if let Some(ty) =
            self.word.built_in(text.trim_start_matches("::")).filter(|_| !is_parameter)
        {
            return Some(Declared::whole(ty));
        }
        if let Some(ty) = self.aliases.find(text).filter(|_| allows_rust) {
            return Some(Declared::whole(ty));
        }
        let ty = match written {
            TypeName::Rust(ty, _) => Some(ty.clone()),
            TypeName::Named(name)
                if allows_rust && (is_parameter || self.may_be_rust(name, report)) =>
            {
                identifier(text, place.span).map(|name| Rc::new(syn::parse_quote!(#name)))
            }
            TypeName::Named(_) => None,
        };
        if ty.is_none() {
            report.unknown(text, || self.unknown(written.name(), allows_rust));
        }
        Some(Declared::whole(self.aliases.intern(text, &*ty?, is_parameter)))
    }

    fn known(&self) -> impl Iterator<Item = &str> {
        self.named.keys().map(|name| &**name).chain(PRIMITIVES)
    }

    /// Whether an undeclared name is left to rustc, whose message could not point into a file.
    fn may_be_rust(&self, Name { text, place }: &Name, report: &Diagnostics) -> bool {
        let is_lower = text.starts_with(char::is_lowercase);
        if report.doubts(text) || FOREIGN.iter().any(|foreign| foreign.0 == &**text) {
            return false;
        } else if &**text == "String" || place.site.is_none() && !is_lower {
            return true;
        }
        let is_in_scope = place.site.and_then(|_| self.rust_scope.has(text));
        is_in_scope.unwrap_or_else(|| {
            (!is_lower || place.site.is_none()) && nearest(text, self.known()).is_none()
        })
    }

    fn unknown(&self, Name { text, place }: &Name, allows_rust: bool) -> Diagnostic {
        let help = match FOREIGN.iter().find(|foreign| foreign.0 == &**text) {
            Some((_, ours)) => format!("did you mean `{ours}`?"),
            None if allows_rust && !text.contains('.') => {
                format!("declare it with `.type`, or name a Rust type by its path: `self::{text}`")
            }
            None => "declare it with `.type`".to_owned(),
        };
        let error = Diagnostic::new(*place, format!("unknown type `{text}`"));
        error.help(help).suggest(text, self.known())
    }

    /// A type as messages name it.
    pub fn describe(&self, ty: Type) -> &str {
        match ty {
            Type::Record(family) => &self.families[family].name,
            Type::Rust(position) => self.aliases.text(position),
            _ => self.word.name_of(ty).unwrap_or("_"),
        }
    }
}

/// The error for a field of a type that is not Soufflé's.
pub fn unfit_field(ty: &str, place: Place) -> Diagnostic {
    Diagnostic::new(place, format!("a record cannot hold `{ty}`"))
        .help("its fields have Soufflé's types; for others, make the column a Rust struct")
}
