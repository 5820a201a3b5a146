//! Terms, with Soufflé's operators and their precedence.

use quote::quote;

use super::{PARENTHESES, Parser, Result};
use crate::diagnostic::{Diagnostic, Place, plural};
use crate::program::{Constant, Fold, Operator, Type};
use crate::syntax::ast::{Aggregate, Literal, Name, Term, TermKind};
use crate::syntax::lex::{Kind, Token};

/// The precedence of the prefix operators: only `^` binds more tightly.
const PREFIX: u8 = 10;
const MANY: usize = usize::MAX;

/// Each built-in function, with the least and the most arguments that it takes.
const FUNCTIONS: [(&str, Operator, usize, usize); 8] = [
    ("cat", Operator::Concatenate, 1, MANY),
    ("strlen", Operator::Length, 1, 1),
    ("substr", Operator::Substring, 3, 3),
    ("ord", Operator::Ordinal, 1, 1),
    ("min", Operator::Min, 2, MANY),
    ("max", Operator::Max, 2, MANY),
    ("autoinc", Operator::AutoIncrement, 0, 0),
    ("recursive_iteration_cnt", Operator::Round, 0, 0),
];
const CONVERSIONS: [&str; 4] = ["to_number", "to_unsigned", "to_float", "to_string"];
const BINARY: [(&str, Operator, u8); 15] = [
    ("lor", Operator::LogicalOr, 1),
    ("lxor", Operator::LogicalXor, 2),
    ("land", Operator::LogicalAnd, 3),
    ("bor", Operator::BitOr, 4),
    ("bxor", Operator::BitXor, 5),
    ("band", Operator::BitAnd, 6),
    ("bshl", Operator::ShiftLeft, 7),
    ("bshr", Operator::ShiftRight, 7),
    ("bshru", Operator::ShiftRightUnsigned, 7),
    ("+", Operator::Add, 8),
    ("-", Operator::Subtract, 8),
    ("*", Operator::Multiply, 9),
    ("/", Operator::Divide, 9),
    ("%", Operator::Remainder, 9),
    ("^", Operator::Power, PREFIX + 1),
];

pub(super) fn binary(token: &Token) -> Option<(&'static str, Operator, u8)> {
    if matches!(&*token.text, "," | ")" | ".") {
        return None;
    }
    BINARY.into_iter().find(|operator| token.is(operator.0))
}

fn starts_term(token: &Token) -> bool {
    match token.kind {
        Kind::Sign => ["(", "[", "{", "-", "$", "@", "::"].contains(&&*token.text),
        Kind::Word => binary(token).is_none(),
        kind => kind != Kind::End,
    }
}

impl Parser<'_> {
    pub(super) fn term(&mut self) -> Result<Term> {
        self.term_above(0)
    }

    fn term_above(&mut self, weakest: u8) -> Result<Term> {
        self.nested(|parser| {
            let mut left = parser.prefixed()?;
            while let Some((sign, operator, level)) = binary(parser.peek(0))
                && level > weakest
            {
                parser.descend()?;
                let place = parser.next().place;
                let right = parser.term_above(level.min(PREFIX))?;
                left = Term::new(TermKind::Apply(operator, sign), vec![left, right], place);
            }
            Ok(left)
        })
    }

    fn prefixed(&mut self) -> Result<Term> {
        let (operator, sign) = match &*self.peek(0).text {
            "-" if self.peek(1).kind == Kind::Number && !self.peek(2).is("^") => {
                return self.number();
            }
            "-" => (Operator::Negate, "-"),
            "bnot" if starts_term(self.peek(1)) => (Operator::BitNot, "bnot"),
            "lnot" if starts_term(self.peek(1)) => (Operator::LogicalNot, "lnot"),
            _ => return self.primary(),
        };
        let place = self.next().place;
        let operand = self.term_above(PREFIX)?;
        Ok(Term::new(TermKind::Apply(operator, sign), vec![operand], place))
    }

    fn primary(&mut self) -> Result<Term> {
        let token = self.peek(0);
        let leaf = |kind| Ok(Term::new(kind, Vec::new(), token.place));
        match (token.kind, &*token.text) {
            (Kind::Number, _) => self.number(),
            (Kind::Char, _) => self.character(),
            (Kind::String, _) => leaf(TermKind::Constant(Constant::Symbol(self.string()?), None)),
            _ if self.at_path() => self.path_term(),
            (Kind::Word, _) => self.word_term(),
            (_, "{") => self.block(),
            (_, "$") => self.branch(),
            (_, "@") => self.call(),
            (_, "[") => {
                let fields = self.list(["[", "]"], Self::term)?;
                Ok(Term::new(TermKind::Record(None), fields, token.place))
            }
            (_, "(") => {
                self.next();
                let inner = self.term()?;
                if self.at(",") {
                    return Err(self.expected("`)`").help("a Rust tuple is written `{ (a, b) }`"));
                }
                self.expect(")").map(|()| inner)
            }
            _ => Err(self.expected("a term")),
        }
    }

    fn word_term(&mut self) -> Result<Term> {
        let token = self.next();
        let fold = match &*token.text {
            "count" => Some(Fold::Count),
            "sum" => Some(Fold::Sum),
            "min" => Some(Fold::Min),
            "max" => Some(Fold::Max),
            "mean" => Some(Fold::Mean),
            _ => None,
        };
        let is_function = FUNCTIONS.iter().any(|function| token.is(function.0));
        let is_malformed = fold.is_some() && (self.at("{") || self.at("(") && !is_function);
        if let Some(fold) = fold
            && let Some(colon) = self.fold_colon()
        {
            return self.aggregate(fold, colon, token.place);
        } else if is_malformed {
            let (word, term) = (&token.text, if token.is("count") { "" } else { " term" });
            let message = format!("the aggregate `{word}` needs a colon and a body");
            let help = format!("write `{word}{term} : {{ body }}`");
            return Err(Diagnostic::new(token.place, message).help(help));
        } else if self.at("(") {
            return self.function(token);
        }
        let kind = match &*token.text {
            "_" => TermKind::Wildcard,
            "nil" if !self.textbook => TermKind::Constant(Constant::Nil, None),
            "true" | "false" => TermKind::Constant(Constant::Bool(token.is("true")), None),
            word if self.textbook && word.starts_with(char::is_lowercase) => {
                TermKind::Constant(Constant::Symbol(word.to_owned()), None)
            }
            _ => TermKind::Variable(token.text.clone()),
        };
        Ok(Term::new(kind, Vec::new(), token.place))
    }

    fn function(&mut self, name: &Token) -> Result<Term> {
        let (word, place) = (&*name.text, name.place);
        let (kind, least, most) = if word == "as" {
            self.expect("(")?;
            let value = self.term()?;
            self.expect(",")?;
            let cast = TermKind::Cast(self.type_name()?);
            return self.expect(")").map(|()| Term::new(cast, vec![value], place));
        } else if word == "range" {
            (TermKind::Range, 2, 3)
        } else if CONVERSIONS.contains(&word) {
            let ty = self.word.built_in(word.trim_start_matches("to_")).unwrap_or(Type::Symbol);
            (TermKind::Convert(ty), 1, 1)
        } else if let Some(&(word, operator, least, most)) =
            FUNCTIONS.iter().find(|function| function.0 == word)
        {
            (TermKind::Apply(operator, word), least, most)
        } else {
            let known = FUNCTIONS.map(|function| function.0).into_iter().chain(CONVERSIONS);
            return Err(Diagnostic::new(place, format!("unknown function `{word}`"))
                .help(format!("a Rust function is called as `@{word}(…)`"))
                .suggest(word, known.chain(["range"])));
        };
        let arguments = self.list(PARENTHESES, Self::term)?;
        if !(least..=most).contains(&arguments.len()) {
            let expected = match most {
                MANY => format!("at least {}", plural(least, "argument")),
                _ if most == least => plural(least, "argument"),
                _ => format!("{least} or {most} arguments"),
            };
            let message = format!("`{word}` takes {expected}, not {}", arguments.len());
            return Err(Diagnostic::new(place, message));
        }
        Ok(Term::new(kind, arguments, place))
    }

    fn branch(&mut self) -> Result<Term> {
        let place = self.next().place;
        if self.peek(0).kind != Kind::Word || binary(self.peek(0)).is_some() {
            self.old_syntax(&Name::new("$", place), "the counter `$`", "autoinc()");
            let counter = TermKind::Apply(Operator::AutoIncrement, "$");
            return Ok(Term::new(counter, Vec::new(), place));
        }
        let name = self.qualified_name("a branch's name")?;
        let fields = self.list(PARENTHESES, Self::term)?;
        Ok(Term::new(TermKind::Record(Some(name)), fields, place))
    }

    fn call(&mut self) -> Result<Term> {
        self.next();
        if self.eat("@") {
            return self.reduction();
        }
        let (name, path) = self.path()?;
        let arguments_first = self.at("(") && !self.token(self.after(self.position)).is(":");
        if let Some(colon) = self.fold_colon().filter(|_| !arguments_first) {
            return self.aggregate(Fold::Function(path), colon, name.place);
        }
        let arguments = self.list(PARENTHESES, Self::term)?;
        Ok(Term::new(TermKind::Call(name.text, path), arguments, name.place))
    }

    /// The position of the colon, if a term and a colon come next and so make the word before
    /// them a fold. In `sum count : { … }` the colon is taken, and `count` is a variable.
    fn fold_colon(&self) -> Option<usize> {
        let mut position = self.position;
        if self.at("(") {
            let (mut inside, end) = (position + 1, self.after(position));
            while inside < end && !self.token(inside).is(",") {
                inside = self.after(inside);
            }
            if inside < end {
                return None;
            }
        }
        let in_term = |token| starts_term(token) || binary(token).is_some();
        let mut continues = starts_term(self.peek(0));
        while continues {
            position = self.after(position);
            continues = in_term(self.token(position));
        }
        let is_inner = self.token(self.after(position + 1)).is(":");
        (self.token(position).is(":") && (position != self.taken_colon || is_inner))
            .then_some(position)
    }

    fn aggregate(&mut self, fold: Fold, colon: usize, place: Place) -> Result<Term> {
        self.taken_colon = colon;
        let term = match fold {
            Fold::Count => Vec::new(),
            _ => vec![self.term()?],
        };
        self.expect(":")?;
        self.aggregate_over(fold, term, place)
    }

    /// Soufflé's `@@name term : first, { body }`, as a call on all the values and `first`.
    fn reduction(&mut self) -> Result<Term> {
        let (name, path) = self.path()?;
        self.taken_colon = self.fold_colon().unwrap_or(self.taken_colon);
        let term = self.term()?;
        self.expect(":")?;
        let first = self.term()?;
        self.expect(",")?;
        let values =
            self.aggregate_over(Fold::Function(quote!(__rt::collected)), vec![term], name.place)?;
        let call = TermKind::Call(format!("@{}", name.text).into(), quote!(__rt::reducing(#path)));
        Ok(Term::new(call, vec![values, first], name.place))
    }

    /// The body of an aggregate, and so the whole of it.
    fn aggregate_over(&mut self, fold: Fold, term: Vec<Term>, place: Place) -> Result<Term> {
        let body = if self.eat("{") {
            let body = self.body()?;
            self.expect("}")?;
            body
        } else {
            vec![Literal::Atom(self.atom()?)]
        };
        let group = Vec::new();
        let aggregate = Box::new(Aggregate { fold, body, group, negation: false });
        Ok(Term::new(TermKind::Aggregate(aggregate), term, place))
    }
}
