//! What each type's name means.

use std::collections::HashMap;
use std::rc::Rc;

use super::aliases::Aliases;
use super::fields::identifier;
use super::subtypes::{Hierarchy, Sort};
use crate::diagnostic::{Diagnostic, Diagnostics, Place, nearest};
use crate::program::{self, Constructor, ConstructorId, Header, Type, components};
use crate::syntax::ast::{Column, Definition, Items, Name, TypeDeclaration, TypeName};

/// Soufflé's own types, which a program may not declare again.
const PRIMITIVES: [&str; 4] = ["number", "unsigned", "float", "symbol"];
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
    named: HashMap<Rc<str>, Option<Declared>>,
    parameters: Vec<String>,
    pub aliases: Aliases,
    pub hierarchy: Hierarchy,
    pub families: Vec<Family>,
    pub constructors: Vec<Constructor>,
    /// The fields of each constructor.
    pub fields: Vec<Vec<Position>>,
    pub branches: HashMap<Rc<str>, (ConstructorId, Place)>,
}

impl Declared {
    fn whole(ty: Type) -> Self {
        let sort = Sort::default();
        Self { ty, sort }
    }
}

impl Types {
    pub fn declare(items: &Items, header: &Header, report: &mut Diagnostics) -> Self {
        let mut types = Self {
            parameters: header
                .generics
                .type_params()
                .map(|it| it.ident.to_string())
                .collect(),
            ..Self::default()
        };
        let (mut declarations, mut index) = (Vec::<&TypeDeclaration>::new(), HashMap::new());
        for declaration in &items.types {
            let Name { text, place } = &declaration.name;
            if PRIMITIVES.contains(&&**text) {
                let message = format!("`{text}` is a built-in type, and cannot be declared");
                report.error(Diagnostic::new(*place, message).help("choose another name"));
            } else if let Some(&first) = index.get(text) {
                let first: &TypeDeclaration = declarations[first];
                report.error(Diagnostic::duplicate(
                    "the type",
                    text,
                    *place,
                    first.name.place,
                ));
            } else {
                index.insert(text.clone(), declarations.len());
                types.named.insert(text.clone(), None);
                declarations.push(declaration);
            }
        }
        let parts = |it: &&TypeDeclaration| {
            let known = members(&it.definition)
                .iter()
                .filter_map(|it| index.get(&it.name().text));
            known.copied().collect()
        };
        let edges: Vec<Vec<usize>> = declarations.iter().map(parts).collect();
        for component in components(&edges) {
            let declaration = declarations[component[0]];
            if component.len() > 1 || edges[component[0]].contains(&component[0]) {
                let names: Vec<_> = component
                    .iter()
                    .map(|&it| &*declarations[it].name.text)
                    .collect();
                let message = format!("a type is defined by itself: `{}`", names.join("`, `"));
                let help = "only a record or an algebraic type can be recursive";
                report.error(Diagnostic::new(declaration.name.place, message).help(help));
            } else {
                let declared = types.define(declaration, report);
                types.named.insert(declaration.name.text.clone(), declared);
            }
        }
        for declaration in declarations {
            types.define_constructors(declaration, report);
        }
        types
    }

    fn define(
        &mut self,
        declaration: &TypeDeclaration,
        report: &mut Diagnostics,
    ) -> Option<Declared> {
        let (name, parts) = (&declaration.name, members(&declaration.definition));
        if parts.is_empty() {
            let name = name.text.clone();
            self.families.push(Family { name, record: None });
            return Some(Declared::whole(Type::Record(self.families.len() - 1)));
        }
        let is_subtype = matches!(declaration.definition, Definition::Subtype(_));
        let is_alias = !is_subtype && parts.len() == 1;
        let resolved: Vec<_> = parts
            .iter()
            .map(|it| self.lookup(it, is_alias, report))
            .collect();
        let resolved: Vec<_> = resolved.into_iter().collect::<Option<_>>()?;
        let (ty, sort) = (resolved[0].ty, &resolved[0].sort);
        let problem = if is_alias {
            return Some(resolved[0].clone());
        } else if let Some(other) = resolved.iter().find(|it| it.ty != ty) {
            let (a, b) = (self.describe(ty), self.describe(other.ty));
            format!("the union `{}` mixes `{a}` and `{b}`", name.text)
        } else if matches!(ty, Type::Record(_)) {
            format!(
                "`{}` cannot be a subtype or a union of the record type `{}`",
                name.text,
                self.describe(ty)
            )
        } else if !is_subtype {
            let sort = Sort::union(resolved.iter().map(|it| &it.sort));
            return Some(Declared { ty, sort });
        } else if let Some(sort) = self.hierarchy.add(name.text.clone(), sort) {
            return Some(Declared { ty, sort });
        } else {
            format!(
                "`{}` cannot be a subtype of the union `{}`",
                name.text,
                parts[0].name().text
            )
        };
        let help = "subtypes and unions are built on one built-in type";
        report.accept(Err(Diagnostic::new(name.place, problem).help(help)))
    }

    fn define_constructors(&mut self, declaration: &TypeDeclaration, report: &mut Diagnostics) {
        let Some(Some(Declared {
            ty: Type::Record(family),
            ..
        })) = self.named.get(&declaration.name.text).cloned()
        else {
            return;
        };
        match &declaration.definition {
            Definition::Record(fields) => {
                self.families[family].record = Some(self.constructors.len());
                self.add_constructor(family, &declaration.name, false, fields, report);
            }
            Definition::Branches(branches) => {
                for (name, fields) in branches {
                    let entry = (self.constructors.len(), name.place);
                    if let Some((_, first)) = self.branches.insert(name.text.clone(), entry) {
                        report.error(Diagnostic::duplicate(
                            "the branch",
                            &name.text,
                            name.place,
                            first,
                        ));
                    }
                    self.add_constructor(family, name, true, fields, report);
                }
            }
            _ => {}
        }
    }

    fn add_constructor(
        &mut self,
        family: usize,
        name: &Name,
        is_branch: bool,
        fields: &[Column],
        report: &mut Diagnostics,
    ) {
        distinct(fields, "the field", report);
        let (mut columns, mut positions) = (Vec::new(), Vec::new());
        for field in fields {
            let declared = field.ty.as_ref().and_then(|written| {
                let declared = self.lookup(written, false, report)?;
                if matches!(declared.ty, Type::Number | Type::Unsigned | Type::F32 | Type::Symbol | Type::Record(_)) {
                    return Some(declared);
                }
                let Name { text, place } = written.name();
                let help = "use `number`, `unsigned`, `float`, `symbol` or a record; or a Rust struct as the column";
                let error = Diagnostic::new(*place, format!("a record cannot hold `{text}`"));
                report.accept(Err(error.help(help)))
            });
            columns.push(program::Column {
                name: field.name.text.to_string(),
                ty: declared.as_ref().map_or(Type::Number, |it| it.ty),
            });
            let what = format!("field `{}` of `{}`", field.name.text, name.text).into();
            positions.push(Position { declared, what });
        }
        self.fields.push(positions);
        self.constructors.push(Constructor {
            family,
            branch: is_branch.then(|| name.text.to_string()),
            fields: columns,
        });
    }

    /// The type of a column, a parameter or a cast; `None` after an error.
    pub fn resolve(&mut self, written: &TypeName, report: &mut Diagnostics) -> Option<Declared> {
        self.lookup(written, true, report)
    }

    fn lookup(
        &mut self,
        written: &TypeName,
        allows_rust: bool,
        report: &mut Diagnostics,
    ) -> Option<Declared> {
        let Name { text, place } = written.name();
        if let Some(declared) = self.named.get(text) {
            return declared.clone();
        }
        let is_parameter = self.parameters.iter().any(|it| **it == **text);
        if let Some(ty) = Type::built_in(text.trim_start_matches("::")).filter(|_| !is_parameter) {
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
        Some(Declared::whole(self.aliases.intern(
            text,
            &*ty?,
            is_parameter,
        )))
    }

    fn known(&self) -> impl Iterator<Item = &str> {
        self.named.keys().map(|it| &**it).chain(PRIMITIVES)
    }

    /// Whether an undeclared name is left to rustc. Its message cannot point into a file, so
    /// there a name near a declared one counts as a mistake.
    fn may_be_rust(&self, name: &Name, report: &Diagnostics) -> bool {
        let is_near = || self.named.len() < 1000 && nearest(&name.text, self.known()).is_some();
        if report.doubts(&name.text) || FOREIGN.iter().any(|it| it.0 == &*name.text) {
            false
        } else if name.text.starts_with(char::is_lowercase) {
            name.place.site.is_none() && !is_near()
        } else {
            name.place.site.is_none()
                || self.named.is_empty() && !is_near()
                || &*name.text == "String"
        }
    }

    fn unknown(&self, Name { text, place }: &Name, allows_rust: bool) -> Diagnostic {
        let help = match FOREIGN.iter().find(|it| it.0 == &**text) {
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
            _ => Type::BUILT_IN
                .iter()
                .find(|it| it.1 == ty)
                .map_or("_", |it| it.0),
        }
    }
}

/// The types that a subtype, a union or an alias is made of.
fn members(definition: &Definition) -> &[TypeName] {
    match definition {
        Definition::Subtype(base) => std::slice::from_ref(base),
        Definition::Union(members) => members,
        Definition::Record(_) | Definition::Branches(_) => &[],
    }
}

/// Reports the columns that repeat a name.
pub fn distinct(columns: &[Column], what: &str, report: &mut Diagnostics) {
    let mut seen = HashMap::new();
    for Name { text, place } in columns.iter().map(|it| &it.name) {
        if let Some(first) = seen.insert(text, *place) {
            report.error(Diagnostic::duplicate(what, text, *place, first));
        }
    }
}
