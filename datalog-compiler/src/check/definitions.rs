//! `.type` declarations.

use std::collections::HashMap;

use super::sort::Sort;
use super::types::{Declared, Family, PRIMITIVES, Position, Types, unfit_field};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::program::{self, Constructor, Header, Type, components};
use crate::syntax::ast::{Column, Definition, Items, Name, TypeDeclaration, TypeName};

impl Types {
    pub fn declare(items: &Items, header: &Header, report: &mut Diagnostics) -> Self {
        let mut types = Self {
            parameters: header
                .generics
                .type_params()
                .map(|parameter| parameter.ident.to_string())
                .collect(),
            word: header.word,
            rust_scope: items.rust_scope.clone(),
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
                report.error(Diagnostic::duplicate("the type", text, *place, first.name.place));
            } else {
                index.insert(text.clone(), declarations.len());
                types.named.insert(text.clone(), None);
                declarations.push(declaration);
            }
        }
        let parts = |declaration: &&TypeDeclaration| {
            let known = members(&declaration.definition)
                .iter()
                .filter_map(|member| index.get(&member.name().text));
            known.copied().collect()
        };
        let edges: Vec<Vec<usize>> = declarations.iter().map(parts).collect();
        for component in components(&edges) {
            let declaration = declarations[component[0]];
            if component.len() > 1 || edges[component[0]].contains(&component[0]) {
                let names: Vec<_> =
                    component.iter().map(|&member| &*declarations[member].name.text).collect();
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
        let resolved: Vec<_> =
            parts.iter().map(|part| self.lookup(part, is_alias, report)).collect();
        let resolved: Vec<_> = resolved.into_iter().collect::<Option<_>>()?;
        let (ty, sort) = (resolved[0].ty, &resolved[0].sort);
        let problem = if is_alias {
            return Some(resolved[0].clone());
        } else if let Some(other) = resolved.iter().find(|member| member.ty != ty) {
            let (a, b) = (self.describe(ty), self.describe(other.ty));
            format!("the union `{}` mixes `{a}` and `{b}`", name.text)
        } else if matches!(ty, Type::Record(_)) {
            format!(
                "`{}` cannot be a subtype or a union of the record type `{}`",
                name.text,
                self.describe(ty)
            )
        } else if !is_subtype {
            let sort = Sort::union(resolved.iter().map(|member| &member.sort));
            return Some(Declared { ty, sort });
        } else if let Some(sort) = self.hierarchy.add(name.text.clone(), sort) {
            return Some(Declared { ty, sort });
        } else {
            format!("`{}` cannot be a subtype of the union `{}`", name.text, parts[0].name().text)
        };
        let help = "subtypes and unions are built on one built-in type";
        report.accept(Err(Diagnostic::new(name.place, problem).help(help)))
    }

    fn define_constructors(&mut self, declaration: &TypeDeclaration, report: &mut Diagnostics) {
        let Some(Some(Declared { ty: Type::Record(family), .. })) =
            self.named.get(&declaration.name.text).cloned()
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
                let Name { text, place } = written.name();
                if !self.word.has(declared.ty) {
                    return report.accept(Err(unfit_field(text, *place)));
                }
                Some(declared)
            });
            columns.push(program::Column {
                name: field.name.text.to_string(),
                ty: declared.as_ref().map_or(Type::Number, |known| known.ty),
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
    for Name { text, place } in columns.iter().map(|column| &column.name) {
        if let Some(first) = seen.insert(text, *place) {
            report.error(Diagnostic::duplicate(what, text, *place, first));
        }
    }
}
