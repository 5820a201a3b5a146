//! The core language as text, for people.

use std::fmt::{Display, Write};

use datalog_schema::Template;

use crate::program::{
    Aggregate, Argument, Atom, Comparison, Fold, Literal, Operator, Program, Rule, Term, TermKind,
    Type, VariableId,
};

/// A literal of `rule`, with a hole wherever one of `variables` stands.
pub(super) fn template(
    literal: &Literal,
    program: &Program,
    rule: &Rule,
    variables: &[VariableId],
) -> Template {
    let mut printer = Printer::new(program, rule, variables);
    printer.literal(literal);
    printer.out
}

/// A rule on one line.
pub fn rule(program: &Program, rule: &Rule) -> String {
    let mut printer = Printer::new(program, rule, &[]);
    printer.put(if rule.retracts { "retract " } else { "" });
    printer.atom(&rule.head);
    printer.put(if rule.body.is_empty() { "" } else { " :- " });
    printer.list(&rule.body, Printer::literal);
    printer.put(".");
    printer.out.texts.concat()
}

struct Printer<'a> {
    program: &'a Program,
    rule: &'a Rule,
    variables: &'a [VariableId],
    out: Template,
}

impl<'a> Printer<'a> {
    fn new(program: &'a Program, rule: &'a Rule, variables: &'a [VariableId]) -> Self {
        let out = Template { texts: vec![String::new()], holes: Vec::new() };
        Self { program, rule, variables, out }
    }

    fn put(&mut self, text: impl Display) {
        _ = write!(self.out.texts[self.out.holes.len()], "{text}");
    }

    fn list<T>(&mut self, items: &[T], print: fn(&mut Self, &T)) {
        for (at, item) in items.iter().enumerate() {
            self.put(if at == 0 { "" } else { ", " });
            print(self, item);
        }
    }

    fn call<T>(&mut self, name: impl Display, items: &[T], print: fn(&mut Self, &T)) {
        self.put(format_args!("{name}("));
        self.list(items, print);
        self.put(")");
    }

    fn variable(&mut self, variable: VariableId) {
        match self.variables.iter().position(|&known| known == variable) {
            Some(hole) => {
                self.out.holes.push(hole);
                self.out.texts.push(String::new());
            }
            None => self.put(self.rule.column(variable).name),
        }
    }

    fn argument(&mut self, argument: &Argument) {
        match argument {
            Argument::Variable(variable) => self.variable(*variable),
            Argument::Constant(constant) => self.put(constant),
            Argument::Wildcard => self.put("_"),
        }
    }

    fn atom(&mut self, atom: &Atom) {
        let name = &self.program.relations[atom.relation].name;
        self.call(name, &atom.arguments, Self::argument);
    }

    fn literal(&mut self, literal: &Literal) {
        match literal {
            Literal::Atom(atom) => self.atom(atom),
            Literal::Negated(atom) => {
                self.put("!");
                self.atom(atom);
            }
            Literal::Compare(left, comparison, right) => {
                self.term(left);
                self.put(sign(*comparison));
                self.term(right);
            }
            Literal::Test(term) => {
                self.put(if matches!(term.kind, TermKind::Rust(..)) { "if " } else { "" });
                self.term(term);
            }
            Literal::Record { value, constructor, fields } => {
                self.variable(*value);
                self.record(self.program.constructors[*constructor].branch.as_deref(), fields);
            }
            Literal::Let(pattern, term) => {
                self.put(format_args!("let {} = ", pattern.tokens));
                self.term(term);
            }
            Literal::For(pattern, term) => {
                self.put(format_args!("for {} in ", pattern.tokens));
                self.term(term);
            }
            Literal::Range(variable, bounds) => {
                self.variable(*variable);
                self.call(" = range", bounds, Self::term);
            }
            Literal::Aggregate(aggregate) => self.aggregate(aggregate),
        }
    }

    fn record(&mut self, branch: Option<&str>, fields: &[Argument]) {
        if let Some(branch) = branch {
            return self.call(format_args!(" = ${branch}"), fields, Self::argument);
        }
        self.put(" = [");
        self.list(fields, Self::argument);
        self.put("]");
    }

    fn aggregate(&mut self, aggregate: &Aggregate) {
        self.variable(aggregate.result);
        match &aggregate.fold {
            Fold::Count => self.put(" = count"),
            Fold::Sum => self.put(" = sum"),
            Fold::Min => self.put(" = min"),
            Fold::Max => self.put(" = max"),
            Fold::Mean => self.put(" = mean"),
            Fold::Function(path) => self.put(format_args!(" = @{path}")),
        }
        if let Some(term) = &aggregate.term {
            self.put(" ");
            self.term(term);
        }
        self.put(" : { ");
        self.list(&aggregate.body, Self::literal);
        self.put(" }");
    }

    fn term(&mut self, term: &Term) {
        match &term.kind {
            TermKind::Variable(variable) => self.variable(*variable),
            TermKind::Constant(constant) => self.put(constant),
            TermKind::Call(path, arguments) => {
                self.call(format_args!("@{path}"), arguments, Self::term)
            }
            TermKind::Path(path) => self.put(path.to_string().replace(" :: ", "::")),
            TermKind::Rust(code, _) => self.put(code.to_string().replace('\n', " ")),
            TermKind::Apply(operator, arguments) => {
                match (spelling(*operator, term.ty), &arguments[..]) {
                    (Spelling::Prefix(sign), [operand]) => {
                        self.put(sign);
                        self.operand(operand);
                    }
                    (Spelling::Infix(sign), [left, right]) => {
                        self.operand(left);
                        self.put(format_args!(" {sign} "));
                        self.operand(right);
                    }
                    (Spelling::Prefix(name) | Spelling::Infix(name) | Spelling::Call(name), _) => {
                        self.call(name, arguments, Self::term);
                    }
                }
            }
        }
    }

    fn operand(&mut self, term: &Term) {
        match term.kind {
            TermKind::Apply(inner, _) if matches!(spelling(inner, term.ty), Spelling::Infix(_)) => {
                self.call("", std::slice::from_ref(term), Self::term);
            }
            _ => self.term(term),
        }
    }
}

fn sign(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => " = ",
        Comparison::NotEqual => " != ",
        Comparison::Less => " < ",
        Comparison::LessOrEqual => " <= ",
        Comparison::Greater => " > ",
        Comparison::GreaterOrEqual => " >= ",
    }
}

enum Spelling {
    Prefix(&'static str),
    Infix(&'static str),
    Call(&'static str),
}

fn spelling(operator: Operator, result: Type) -> Spelling {
    use Operator::*;
    use Spelling::{Call, Infix, Prefix};
    match operator {
        Add => Infix("+"),
        Subtract => Infix("-"),
        Multiply => Infix("*"),
        Divide => Infix("/"),
        Remainder => Infix("%"),
        Power => Infix("^"),
        BitAnd => Infix("band"),
        BitOr => Infix("bor"),
        BitXor => Infix("bxor"),
        ShiftLeft => Infix("bshl"),
        ShiftRight => Infix("bshr"),
        ShiftRightUnsigned => Infix("bshru"),
        LogicalAnd => Infix("land"),
        LogicalOr => Infix("lor"),
        LogicalXor => Infix("lxor"),
        Negate => Prefix("-"),
        BitNot => Prefix("bnot "),
        LogicalNot => Prefix("lnot "),
        Not => Prefix("!"),
        Min => Call("min"),
        Max => Call("max"),
        Concatenate => Call("cat"),
        Length => Call("strlen"),
        Substring => Call("substr"),
        Convert => Call(match result {
            Type::Symbol => "to_string",
            Type::Unsigned | Type::Unsigned64 => "to_unsigned",
            Type::F32 | Type::F64 => "to_float",
            _ => "to_number",
        }),
        Reinterpret => Call("as"),
        Ordinal => Call("ord"),
        AutoIncrement => Call("autoinc"),
        Round => Call("recursive_iteration_cnt"),
        Matches => Call("match"),
        Contains => Call("contains"),
    }
}
