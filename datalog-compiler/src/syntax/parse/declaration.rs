//! `.decl`, `.type`, `.functor` and `.lattice`.

use super::{PARENTHESES, Parser, Result};
use crate::diagnostic::Diagnostic;
use crate::program::Combine;
use crate::syntax::ast::{
    Column, Declaration, Definition, Directive, DirectiveKind, Functor, Items, Lattice, Name, Term,
    TermKind, TypeDeclaration, TypeName,
};
use crate::syntax::lex::Kind;

/// A relation has at most one of these.
const REPRESENTATIONS: [&str; 4] = ["eqrel", "btree", "btree_delete", "brie"];
const FLAGS: [&str; 5] = ["inline", "no_inline", "magic", "no_magic", "overridable"];
const OLD_FLAGS: [(&str, DirectiveKind); 3] = [
    ("input", DirectiveKind::Input),
    ("output", DirectiveKind::Output),
    ("printsize", DirectiveKind::PrintSize),
];

impl Parser<'_> {
    pub(super) fn relations(&mut self, docs: &[syn::Attribute], items: &mut Items) -> Result<()> {
        let names = self.separated(",", |parser| parser.word("a relation's name"))?;
        if self.at("=") && self.peek(1).is("debug_delta") {
            let error = Diagnostic::new(self.peek(1).place, "`debug_delta` is not supported");
            return Err(error.help("a trace shows each round's new facts"));
        }
        let columns = self.list(PARENTHESES, Self::column)?;
        let mut shared = Declaration::new(names[0].clone(), columns);
        shared.docs = docs.to_vec();
        self.qualifiers(&mut shared)?;
        for name in names {
            for (word, kind) in OLD_FLAGS {
                if let Some(old) = shared.qualifier(word) {
                    let instead = format!(".{word} {}", name.text);
                    self.old_syntax(old, &format!("the qualifier `{word}`"), &instead);
                    items.directives.push(Directive {
                        kind,
                        relation: name.clone(),
                        options: Vec::new(),
                    });
                }
            }
            let declaration = shared.clone();
            items.relations.push(Declaration { name, ..declaration });
        }
        Ok(())
    }

    fn column(&mut self) -> Result<Column> {
        let column = self.parameter()?;
        match column.ty {
            Some(_) => Ok(column),
            None => Err(self.expected("`:` and the column's type")),
        }
    }

    /// A name, with or without a type.
    pub(super) fn parameter(&mut self) -> Result<Column> {
        let name = self.word("a name")?;
        if !self.eat(":") {
            return Ok(Column { name, ty: None, is_lattice: false });
        }
        let end = self.name_end(self.position);
        let is_lattice = self.token(end).is("<") && self.token(end + 1).is(">");
        let ty = if is_lattice { TypeName::Named(self.lattice_name()?) } else { self.type_name()? };
        Ok(Column { name, ty: Some(ty), is_lattice })
    }

    fn qualifiers(&mut self, declaration: &mut Declaration) -> Result<()> {
        let old_flags = OLD_FLAGS.map(|flag| flag.0);
        let known = || REPRESENTATIONS.into_iter().chain(FLAGS).chain(old_flags);
        while self.peek(0).kind == Kind::Word {
            let (word, next) = (&*self.peek(0).text, self.peek(1));
            if word == "choice" && next.is("-") && self.peek(2).is("domain") {
                self.position += 3;
                declaration.choices = self.separated(",", Self::choice_domain)?;
                // As in Soufflé, the domains come last.
                if self.peek(1).is("(") || !known().any(|qualifier| self.at(qualifier)) {
                    break;
                }
                let error = Diagnostic::new(self.place(), "a qualifier follows `choice-domain`");
                return Err(error.help("move it before `choice-domain`"));
            } else if word == "merge" && next.kind == Kind::Word {
                self.merge(declaration)?;
            } else if self.token(self.name_end(self.position)).is("(") {
                break;
            } else if known().any(|qualifier| qualifier == word) {
                let name = self.word("a qualifier")?;
                let exclusive = |qualifier: &str| REPRESENTATIONS.contains(&qualifier);
                let clashes = |earlier: &&Name| {
                    &*earlier.text == word || exclusive(word) && exclusive(&earlier.text)
                };
                if let Some(first) = declaration.qualifiers.iter().find(clashes) {
                    let message = format!("`{word}` cannot follow the qualifier `{}`", first.text);
                    let error = Diagnostic::new(name.place, message).help("keep one of them");
                    self.report.error(error);
                } else {
                    declaration.qualifiers.push(name);
                }
            } else if self.textbook || self.starts_line(self.position) {
                break;
            } else {
                let error = Diagnostic::new(self.place(), format!("unknown qualifier `{word}`"));
                return Err(error.suggest(word, known().chain(["merge"])));
            }
        }
        Ok(())
    }

    fn choice_domain(&mut self) -> Result<Vec<Name>> {
        let column = |parser: &mut Self| parser.word("a column's name");
        match self.at("(") {
            true => self.list(PARENTHESES, column),
            false => Ok(vec![column(self)?]),
        }
    }

    fn merge(&mut self, declaration: &mut Declaration) -> Result<()> {
        let place = self.next().place;
        if declaration.merge.is_some() {
            let error = Diagnostic::new(place, "a relation merges only one column");
            return Err(error.help("put the values in one type that implements `Lattice`"));
        }
        let combine = match &*self.peek(0).text {
            "min" => Combine::Min,
            "max" => Combine::Max,
            "join" => Combine::Join,
            _ => return Err(self.expected("`min`, `max` or `join`")),
        };
        self.next();
        self.expect("(")?;
        declaration.merge = Some((combine, self.word("a column's name")?));
        self.expect(")")
    }

    pub(super) fn type_item(&mut self, keyword: &str) -> Result<TypeDeclaration> {
        let name = self.word("a type's name")?;
        let definition = if keyword == "type" && self.eat("<:") {
            Definition::Subtype(self.type_name()?)
        } else if keyword == "type" && self.eat("=") {
            self.definition()?
        } else {
            let base = keyword.strip_suffix("_type").unwrap_or("symbol");
            let instead = format!(".type {} <: {base}", name.text);
            self.old_syntax(&name, &format!("`.{keyword} {}`", name.text), &instead);
            Definition::Subtype(TypeName::Named(Name::new(base, name.place)))
        };
        Ok(TypeDeclaration { name, definition })
    }

    fn definition(&mut self) -> Result<Definition> {
        self.annotations()?;
        if self.at("[") {
            return Ok(Definition::Record(self.list(["[", "]"], Self::column)?));
        } else if !self.peek(1).is("{") {
            return Ok(Definition::Union(self.separated("|", Self::type_name)?));
        }
        let branches = self.separated("|", |parser| {
            parser.annotations()?;
            let name = parser.word("a branch's name")?;
            Ok((name, parser.list(["{", "}"], Self::column)?))
        });
        Ok(Definition::Branches(branches?))
    }

    pub(super) fn functor(&mut self) -> Result<Functor> {
        let name = self.word("a functor's name")?;
        let parameters = self.list(PARENTHESES, |parser| {
            let mut name = "".into();
            if parser.peek(1).is(":") {
                name = parser.next().text.clone();
                parser.next();
            }
            Ok((name, parser.type_name()?))
        })?;
        self.expect(":")?;
        let result = self.type_name()?;
        // Rust functions get symbols and records as values, so they need no access to any state.
        if !self.peek(1).is("(") {
            self.eat("stateful");
        }
        Ok(Functor { name, parameters, result })
    }

    fn lattice_name(&mut self) -> Result<Name> {
        let name = self.qualified_name("a type's name")?;
        self.expect("<").and_then(|()| self.expect(">")).map(|()| name)
    }

    pub(super) fn lattice(&mut self) -> Result<Lattice> {
        let name = self.lattice_name()?;
        let entries = self.list(["{", "}"], |parser| {
            if !["Bottom", "Top", "Lub", "Glb"].iter().any(|key| parser.at(key)) {
                return Err(parser.expected("`Bottom`, `Top`, `Lub` or `Glb`"));
            }
            let key = parser.next();
            parser.expect("->")?;
            Ok((key, parser.term()?))
        })?;
        let entry = |key: &str| {
            let found = entries.iter().find(|(given, _)| given.is(key)).map(|(_, term)| term);
            found.ok_or_else(|| {
                Diagnostic::new(name.place, format!("the lattice `{}` has no `{key}`", name.text))
            })
        };
        let functor = |key| match entry(key)? {
            Term { kind: TermKind::Call(name, path), place, .. } => {
                Ok((Name::new(name.clone(), *place), path.clone()))
            }
            other => Err(Diagnostic::new(
                other.place,
                format!("`{key}` is a functor, as in `@name(_, _)`"),
            )),
        };
        let (bottom, lub, glb) = (entry("Bottom")?.clone(), functor("Lub")?, functor("Glb")?);
        Ok(Lattice { name, bottom, lub, glb })
    }
}
