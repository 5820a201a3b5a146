//! The items of a program, and recovery from an error in one.

use super::{PARENTHESES, Parser, Result};
use crate::diagnostic::{Diagnostic, Lint};
use crate::syntax::ast::{
    Component, ComponentType, Directive, DirectiveKind, Instance, Items, Name,
};
use crate::syntax::lex::Kind;

const DIRECTIVES: [&str; 17] = [
    "decl",
    "input",
    "output",
    "printsize",
    "limitsize",
    "type",
    "number_type",
    "symbol_type",
    "functor",
    "comp",
    "init",
    "override",
    "pragma",
    "plan",
    "query",
    "include",
    "lattice",
];

impl Parser<'_> {
    /// The items up to position `end`.
    pub(super) fn items(&mut self, end: usize, in_component: bool) -> Items {
        let mut items = Items::default();
        while self.position < end {
            let mut start = self.position;
            let parsed = self.annotations().and_then(|docs| {
                start = self.position;
                match self.position < end {
                    true => self.item(docs, &mut items, in_component),
                    false => Ok(()),
                }
            });
            if let Err(error) = parsed {
                self.report.error(error);
                self.recover(start, end);
            }
        }
        items
    }

    /// Whether the token at `position` is the dot of a directive, rather than a full stop or a
    /// part of a name.
    pub(super) fn is_directive(&self, position: usize) -> bool {
        let [dot, word, next] = [0, 1, 2].map(|ahead| self.token(position + ahead));
        dot.is(".")
            && word.kind == Kind::Word
            && !matches!(next.kind, Kind::Sign | Kind::End)
            && !self.starts_line(position + 1)
            && (DIRECTIVES.contains(&&*word.text) || self.starts_line(position))
    }

    /// Skips the rest of the broken item that begins at `start`.
    fn recover(&mut self, start: usize, end: usize) {
        let declares = self.token(start).is(".") || self.token(start).is("decl");
        let mut position = start;
        loop {
            let is_stop = position > start && self.is_surely_stop(position);
            position = self.after(position);
            // A directive has no full stop, so a rule on a new line ends it too.
            let starts_rule = || {
                declares
                    && self.token(position).kind == Kind::Word
                    && self.token(self.name_end(position)).is("(")
                    && self.starts_line(position)
            };
            let is_boundary = is_stop || self.is_directive(position) || starts_rule();
            if position >= end || position >= self.position && is_boundary {
                break;
            }
        }
        self.position = position.min(end);
        if declares {
            for token in &self.tokens[start..self.position] {
                self.report.doubt(&token.text);
            }
        }
    }

    /// A broken rule may have other dots, as in `0..n` or `x.pow(2)`.
    fn is_surely_stop(&self, position: usize) -> bool {
        let (dot, next) = (self.token(position), self.token(position + 1));
        let follows_name = self.token(position - 1).kind == Kind::Word;
        let is_call = next.kind == Kind::Word && self.token(self.name_end(position + 1)).is("(");
        dot.is(".") && (self.starts_line(position + 1) || is_call && !follows_name)
    }

    fn item(&mut self, docs: Vec<syn::Attribute>, items: &mut Items, inner: bool) -> Result<()> {
        let place = self.place();
        let keyword = if self.at("?-") {
            "?-"
        } else if self.at(".") && self.peek(1).kind == Kind::Word {
            self.next();
            &*self.peek(0).text
        } else if DIRECTIVES.contains(&&*self.peek(0).text) && self.peek(1).kind == Kind::Word {
            let help = format!("write `.{}`", self.peek(0).text);
            return Err(Diagnostic::new(place, "a directive begins with a dot").help(help));
        } else if self.peek(1).is("(") && self.peek(3).is(":") && !self.peek(2).is("count") {
            self.report.doubt(&self.peek(0).text);
            return Err(Diagnostic::new(place, "a declaration begins with `.decl`"));
        } else {
            return self.rule(items);
        };
        let place = self.next().place;
        let dot = if keyword == "?-" { "" } else { "." };
        let misplaced =
            |what: &str| Err(Diagnostic::new(place, format!("`{dot}{keyword}` {what}")));
        match keyword {
            "?-" | "query" | "functor" | "lattice" | "pragma" if inner => {
                return misplaced("cannot stand inside a component");
            }
            "override" if !inner => return misplaced("can only stand inside a component"),
            "plan" => return misplaced("must follow a rule"),
            "once" => return misplaced("can only begin a line of an included file"),
            "include" => return Err(self.expected("a path in quotes")),
            "lattice" => items.lattices.push(self.lattice()?),
            "?-" => self.goal(items)?,
            "query" => self.query(docs, items)?,
            "decl" => self.relations(&docs, items)?,
            "input" => self.directive(DirectiveKind::Input, items)?,
            "output" => self.directive(DirectiveKind::Output, items)?,
            "printsize" => self.directive(DirectiveKind::PrintSize, items)?,
            "limitsize" => self.directive(DirectiveKind::LimitSize, items)?,
            "type" | "number_type" | "symbol_type" => items.types.push(self.type_item(keyword)?),
            "functor" => items.functors.push(self.functor()?),
            "comp" => items.components.push(self.nested(Self::component)?),
            "init" => items.instances.push(self.instance()?),
            "override" => items.overrides.push(self.word("a relation's name")?),
            "pragma" => items.pragmas.push(self.pragma()?),
            _ => {
                let error = Diagnostic::new(place, format!("unknown directive `.{keyword}`"));
                return Err(error.suggest(keyword, DIRECTIVES));
            }
        }
        Ok(())
    }

    /// Skips Soufflé's annotations, which mean nothing to evaluation, and returns doc comments.
    pub(super) fn annotations(&mut self) -> Result<Vec<syn::Attribute>> {
        let mut docs = Vec::new();
        while self.at("@") || self.at("#") {
            let start = self.position;
            let inner = self.peek(1).is("!");
            let open = start + 1 + usize::from(inner);
            if !self.token(open).is("[") || self.token(open).partner.is_none() {
                break;
            }
            self.position = self.after(open);
            if self.token(start).is("#") && !inner {
                docs.extend(self.doc_comment(start)?);
            }
        }
        Ok(docs)
    }

    pub(super) fn old_syntax(&mut self, old: &Name, what: &str, instead: &str) {
        let warning = Diagnostic::new(old.place, format!("{what} is an old form"));
        let warning = warning.help(format!("write `{instead}`"));
        self.report.warn(Lint::OldSyntax, warning);
    }

    fn directive(&mut self, kind: DirectiveKind, items: &mut Items) -> Result<()> {
        let relations = self.separated(",", |parser| parser.qualified_name("a relation's name"))?;
        let options = match self.at("(") {
            true => self.list(PARENTHESES, Self::option)?,
            false => Vec::new(),
        };
        items.directives.extend(relations.into_iter().map(|relation| Directive {
            kind,
            relation,
            options: options.clone(),
        }));
        Ok(())
    }

    fn option(&mut self) -> Result<(Name, String)> {
        let key = self.word("an option's name")?;
        self.expect("=")?;
        match self.peek(0).kind {
            Kind::Word | Kind::Number => Ok((key, self.next().text.to_string())),
            _ => Ok((key, self.string()?)),
        }
    }

    fn pragma(&mut self) -> Result<(Name, String)> {
        let place = self.place();
        let key = Name::new(self.string()?, place);
        match self.peek(0).kind {
            Kind::String => Ok((key, self.string()?)),
            _ => Ok((key, String::new())),
        }
    }

    fn component(&mut self) -> Result<Component> {
        let signature = self.component_type()?;
        let mut bases = Vec::new();
        while self.eat(":") || self.eat(",") {
            bases.push(self.component_type()?);
        }
        let open = self.peek(0);
        self.expect("{")?;
        let unclosed = || Diagnostic::new(open.place, "this `{` has no closing `}`");
        let items = self.items(open.partner.ok_or_else(unclosed)?, true);
        self.expect("}")?;
        Ok(Component { signature, bases, items })
    }

    fn component_type(&mut self) -> Result<ComponentType> {
        let name = self.word("a component's name")?;
        let arguments = match self.at("<") {
            true => self.list(["<", ">"], Self::type_name)?,
            false => Vec::new(),
        };
        Ok(ComponentType { name, arguments })
    }

    fn instance(&mut self) -> Result<Instance> {
        let name = self.word("a name for the instance")?;
        self.expect("=")?;
        let component = self.component_type()?;
        Ok(Instance { name, component })
    }
}
