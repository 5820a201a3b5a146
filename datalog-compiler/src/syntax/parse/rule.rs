//! Facts, rules, queries and goals.

use std::collections::HashSet;

use super::{PARENTHESES, Parser, Result};
use crate::diagnostic::Diagnostic;
use crate::program::{Comparison, Constant};
use crate::syntax::ast::{
    Atom, Column, Declaration, Items, Literal, Name, Plan, Query, Rule, Term,
};
use crate::syntax::lex::Kind;
use crate::syntax::{Role, Visit};

const COMPARISONS: [(&str, Comparison); 6] = [
    ("=", Comparison::Equal),
    ("!=", Comparison::NotEqual),
    ("<", Comparison::Less),
    ("<=", Comparison::LessOrEqual),
    (">", Comparison::Greater),
    (">=", Comparison::GreaterOrEqual),
];

impl Parser<'_> {
    pub(super) fn rule(&mut self, items: &mut Items) -> Result<()> {
        let start = self.position;
        if self.peek(0).kind != Kind::Word {
            return Err(self.expected("a rule or a directive"));
        }
        let heads =
            self.separated(",", |parser| parser.annotations().and_then(|_| parser.atom()))?;
        let subsumes = heads.len() == 1 && self.eat("<=");
        let dominant = subsumes.then(|| self.atom()).transpose()?;
        let body = if self.eat_arrow()? {
            self.body()?
        } else if heads.len() > 1 {
            return Err(self.expected("`:-`").help("end each fact with a full stop"));
        } else {
            Vec::new()
        };
        self.full_stop(if body.is_empty() { "`:-`" } else { "`,`" })?;
        let mut rule = self.plain_rule(heads[0].clone(), body, start);
        rule.dominant = dominant;
        if self.at(".") && self.peek(1).is("plan") {
            self.position += 2;
            rule.plans = self.separated(",", Self::plan)?;
        }
        let copies = std::iter::repeat_n(rule, heads.len()).zip(heads);
        (items.rules).extend(copies.map(|(rule, head)| Rule { head, ..rule }));
        Ok(())
    }

    fn plain_rule(&self, head: Atom, body: Vec<Literal>, source: usize) -> Rule {
        Rule {
            head,
            dominant: None,
            retracts: false,
            is_fact: body.is_empty(),
            split: false,
            has_inlined: false,
            body,
            given: 0,
            plans: Vec::new(),
            text: self.print(source).into(),
            source,
        }
    }

    fn eat_arrow(&mut self) -> Result<bool> {
        if !(self.at("<") && self.peek(1).is("-")) {
            return Ok(self.eat(":-"));
        } else if !self.textbook {
            return Err(self.expected("`:-`").help("`<-` needs `#[datalog(textbook)]`"));
        }
        self.position += 2;
        Ok(true)
    }

    /// Where the next item clearly begins, a missing full stop is reported and the rule is kept.
    fn full_stop(&mut self, alternative: &str) -> Result<()> {
        let at_directive = self.is_directive(self.position);
        if !at_directive && self.eat(".") {
            return Ok(());
        }
        let at_end = self.peek(0).kind == Kind::End || self.at("}");
        if !(at_directive || at_end || self.starts_line(self.position) && self.starts_item()) {
            let error = self.expected(&format!("{alternative} or a full stop"));
            return Err(match &*self.peek(0).text {
                ":-" => error.help("end the rule before this head with `.`; a `;` means \"or\""),
                "&" | "|" => {
                    error.help("\"and\" is `,` and \"or\" is `;`; on bits, `band` and `bor`")
                }
                _ => error,
            });
        }
        let last = self.token(self.position - 1).place;
        let error = Diagnostic::new(last, "missing full stop after this rule");
        self.report.error(error.help("end the rule with `.`"));
        Ok(())
    }

    /// Whether a rule or a fact comes next, rather than the rest of a body that lacks a comma.
    fn starts_item(&self) -> bool {
        let arguments = self.name_end(self.position);
        let end = self.after(arguments);
        let inside = &self.tokens[arguments.min(self.tokens.len())..end.min(self.tokens.len())];
        let is_fact =
            self.token(end).is(".") && inside.iter().all(|inner| inner.kind != Kind::Word);
        let is_head = self.token(arguments).is("(") && (is_fact || self.token(end).is(":-"));
        is_head || self.at("#") || self.at("?-")
    }

    fn plan(&mut self) -> Result<Plan> {
        let (place, version) = (self.place(), self.index()?);
        self.expect(":")?;
        let order = self.list(PARENTHESES, Self::index)?;
        Ok(Plan { version, order, place })
    }

    fn index(&mut self) -> Result<usize> {
        let index = self.peek(0).text.parse();
        let index = index.map_err(|_| self.expected("a number"))?;
        self.next();
        Ok(index)
    }

    pub(super) fn query(&mut self, docs: Vec<syn::Attribute>, items: &mut Items) -> Result<()> {
        let start = self.position - 2;
        let method = self.word("a name for the query")?;
        let mut columns = self.list(PARENTHESES, Self::parameter)?;
        let bound = columns.len();
        if self.eat("->") {
            columns.extend(self.list(PARENTHESES, Self::parameter)?);
        }
        if !self.eat_arrow()? {
            return Err(self.expected("`:-`"));
        }
        let body = self.body()?;
        self.full_stop("`,`")?;
        let name = Name::new(format!("query:{}", method.text), method.place);
        let mut answers = Declaration::new(name, columns);
        answers.docs = docs;
        self.add_query(answers, (Some(method), bound), body, start, items);
        Ok(())
    }

    pub(super) fn goal(&mut self, items: &mut Items) -> Result<()> {
        let start = self.position - 1;
        let mut body = self.body()?;
        self.full_stop("`,`")?;
        let (mut columns, mut seen) = (Vec::new(), HashSet::new());
        body.variables(false, &mut |name, place, role| {
            if role == Role::Variable && !name.starts_with('_') && seen.insert(name.clone()) {
                let name = Name::new(name.clone(), place);
                columns.push(Column { name, ty: None, is_lattice: false });
            }
        });
        self.goals += 1;
        let name = Name::new(format!("goal:{}", self.goals), self.token(start).place);
        let answers = Declaration::new(name, columns);
        self.add_query(answers, (None, 0), body, start, items);
        Ok(())
    }

    fn add_query(
        &self,
        mut answers: Declaration,
        (method, bound): (Option<Name>, usize),
        body: Vec<Literal>,
        start: usize,
        items: &mut Items,
    ) {
        let variable =
            |column: &Column| Term::variable(column.name.text.clone(), column.name.place);
        let head = Atom {
            relation: answers.name.clone(),
            arguments: answers.columns.iter().map(variable).collect(),
        };
        let mut rule = self.plain_rule(head, body, start);
        rule.given = bound;
        answers.query = Some(Query { method, bound, text: rule.text.clone() });
        items.relations.push(answers);
        items.rules.push(rule);
    }

    pub(super) fn atom(&mut self) -> Result<Atom> {
        let relation = self.qualified_name("a relation's name")?;
        let arguments = match self.textbook && !self.at("(") {
            true => Vec::new(),
            false => self.list(PARENTHESES, Self::term)?,
        };
        Ok(Atom { relation, arguments })
    }

    pub(super) fn body(&mut self) -> Result<Vec<Literal>> {
        let conjunction =
            |parser: &mut Self| parser.separated(",", |parser| parser.nested(Self::literal));
        let mut alternatives = self.separated(";", conjunction)?;
        Ok(match alternatives.len() {
            1 => alternatives.remove(0),
            _ => vec![Literal::Any(alternatives)],
        })
    }

    /// Whether the token at `position` continues a term or compares it.
    pub(super) fn is_operator(&self, position: usize) -> bool {
        let token = self.token(position);
        let compares = token.is("==") || COMPARISONS.iter().any(|known| token.is(known.0));
        compares || super::term::binary(token).is_some()
    }

    fn ends_literal(&self, position: usize) -> bool {
        !self.is_operator(position) && !self.token(position).is(":")
    }

    fn literal(&mut self) -> Result<Literal> {
        self.annotations()?;
        let (token, next) = (self.peek(0), self.peek(1));
        let is_not = token.is("not") && (next.kind == Kind::Word || self.textbook && next.is("("));
        if is_not && !self.textbook {
            return Err(Diagnostic::new(token.place, "`not` needs `#[datalog(textbook)]`")
                .help("negation is written `!`"));
        } else if is_not || token.is("!") {
            self.next();
            let inner = self.nested(Self::literal)?;
            return Ok(Literal::Not(Box::new(inner)));
        } else if token.is("(") && self.ends_literal(self.after(self.position)) {
            self.next();
            let body = self.body()?;
            self.expect(")")?;
            return Ok(Literal::Any(vec![body]));
        } else if token.kind != Kind::Word {
            return self.comparison();
        }
        if (token.is("true") || token.is("false"))
            && !next.is("(")
            && self.ends_literal(self.position + 1)
        {
            let value = Constant::Bool(self.next().is("true"));
            return Ok(Literal::Test(Term::constant(value, token.place)));
        } else if let Some(literal) = self.rust_literal()? {
            return Ok(literal);
        }
        let end = self.name_end(self.position);
        let is_atom = match self.token(end).is("(") {
            true => self.ends_literal(self.after(end)),
            false => self.textbook && [",", ";", ".", ")", "}"].contains(&&*next.text),
        };
        match is_atom {
            true => self.atom().map(Literal::Atom),
            false => self.comparison(),
        }
    }

    fn comparison(&mut self) -> Result<Literal> {
        let left = self.term()?;
        let Some(&(_, comparison)) = COMPARISONS.iter().find(|known| self.at(known.0)) else {
            return Err(match left.name() {
                _ if self.at("==") => self.expected("a comparison").help("equality is `=`"),
                Some(_) => self.expected("`(` or a comparison"),
                None => self.expected("a comparison"),
            });
        };
        self.next();
        Ok(Literal::Compare(left, comparison, self.term()?))
    }
}
