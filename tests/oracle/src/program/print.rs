//! Programs as the text that `datalog!` reads.

use std::fmt::{self, Display, Formatter};

use super::scramble::scramble;
use super::*;

/// One way to write and evaluate a program. All of them must give the same rows.
#[derive(Clone, Copy, Debug)]
pub struct Form {
    /// The name of the struct.
    pub name: &'static str,
    /// What stands in `#[datalog(…)]`, for even and for odd seeds.
    options: [&'static str; 2],
    /// Whether rules and bodies are shuffled, and redundant atoms added.
    scrambled: bool,
}

/// Every form. Those without an option run semi-naively, and answer queries by magic sets.
pub const FORMS: [Form; 5] = [
    Form::new("Plain", ["", ""], false),
    Form::new("Scrambled", ["", ""], true),
    Form::new("TopDown", ["demand = \"qsq\""; 2], true),
    Form::new("Naive", ["naive", "naive, demand = \"qsq\""], true),
    Form::new("Explained", ["explain", "explain, demand = \"qsq\""], false),
];

impl Form {
    const fn new(name: &'static str, options: [&'static str; 2], scrambled: bool) -> Self {
        Self { name, options, scrambled }
    }

    /// Whether it can give proofs.
    pub fn explains(self) -> bool {
        self.options[0].contains("explain")
    }

    /// The macro's input for the program of this seed.
    pub fn text(self, seed: u64) -> String {
        let program = generate(seed);
        let mut rules = program.strata.concat();
        // A proof does not look into an `eqrel`, so there its rules are written out.
        let implies = !self.explains();
        rules.retain(|rule| !(implies && rule.is_implied));
        if self.scrambled {
            scramble(&program, &mut rules, seed);
        }
        let mut lines = Vec::new();
        let options = self.options[seed as usize % 2];
        if !options.is_empty() {
            lines.push(format!("#[datalog({options})]"));
        }
        lines.push(format!("#[derive(Clone)] pub struct {};", self.name));
        let relations = program.relations.iter().enumerate();
        let declared = relations.filter(|(_, relation)| relation.query.is_none());
        lines.extend(declared.map(|(id, relation)| declaration(id, relation, implies)));
        lines.extend(rules.iter().map(|rule| clause(&program, rule)));
        lines.join("\n")
    }
}

fn declaration(id: RelationId, relation: &Relation, implies: bool) -> String {
    let columns = relation.columns.iter().enumerate();
    let columns = list(columns.map(|(n, ty)| format!("c{n}: {ty}")));
    let mut text = format!(".decl r{id}({columns})");
    text += &match relation.policy {
        Policy::Equivalence if implies => " eqrel".into(),
        Policy::Set | Policy::Equivalence => String::new(),
        Policy::Merge(column, extreme) => format!(" merge {extreme}(c{column})"),
        Policy::Join(column) => format!(" merge join(c{column})"),
        Policy::Subsume(column, extreme) => {
            let row = |name: &str| {
                let argument = |n| {
                    if n == column { name.into() } else { format!("k{n}") }
                };
                list((0..relation.columns.len()).map(argument))
            };
            let (worse, better) = (row("worse"), row("better"));
            let beats = if extreme == Extreme::Min { "<=" } else { ">=" };
            format!("\nr{id}({worse}) <= r{id}({better}) :- better {beats} worse.")
        }
    };
    for (directive, present) in [("input", relation.input), ("output", relation.output)] {
        if present {
            text += &format!(" .{directive} r{id}");
        }
    }
    text
}

/// A rule or a query.
pub fn clause(program: &Program, rule: &Rule) -> String {
    let Atom(id, arguments) = &rule.heads[0];
    let head = match program.relations[*id].query {
        Some(bound) => {
            let (bound, free) = arguments.split_at(bound);
            format!(".query q{id}({}) -> ({})", list(bound), list(free))
        }
        None => list(&rule.heads),
    };
    if rule.body.is_empty() {
        format!("{head}.")
    } else {
        format!("{head} :- {}.", list(&rule.body))
    }
}

fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    items.join(", ")
}

impl Display for Atom {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "r{}({})", self.0, list(&self.1))
    }
}

impl Display for Literal {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Atom(atom) => write!(f, "{atom}"),
            Self::Negated(atom) => write!(f, "!{atom}"),
            Self::Compare(left, comparison, right) => write!(f, "{left} {comparison} {right}"),
            Self::If(left, Comparison::Equal, right) => write!(f, "if {{ v{left} == v{right} }}"),
            Self::If(left, comparison, right) => {
                write!(f, "if {{ v{left} {comparison} v{right} }}")
            }
            Self::Equate(v, term) => write!(f, "v{v} = {term}"),
            Self::For(v, [a, b]) => write!(f, "for v{v} in {{ [v{a}.clone(), v{b}] }}"),
            Self::Any(branches) => {
                let branches: Vec<_> = branches.iter().map(list).collect();
                write!(f, "({})", branches.join(" ; "))
            }
            Self::Aggregate(v, fold, body) => {
                let body = format!(": {{ {} }}", list(body));
                match fold {
                    Fold::Count => write!(f, "v{v} = count {body}"),
                    Fold::Sum(_, term) => write!(f, "v{v} = sum {term} {body}"),
                    Fold::Best(extreme, term, _) => write!(f, "v{v} = {extreme} {term} {body}"),
                    Fold::Median(term) => write!(f, "v{v} = @median {term} {body}"),
                    Fold::Mean(term) => {
                        write!(f, "m{v} = mean to_float({term}) {body}, ")?;
                        write!(f, "v{v} = to_number(m{v} * {MEAN_SCALE:?})")
                    }
                }
            }
        }
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Variable(v) => write!(f, "v{v}"),
            Self::Wildcard => write!(f, "_"),
            Self::Flag(v) => write!(f, "@flag(v{v})"),
            Self::Constant(Type::Symbol, value) => write!(f, "{:?}", symbol(*value)),
            Self::Constant(Type::Float, value) => write!(f, "{:?}", *value as f32 / 4.0),
            Self::Constant(Type::Label, value) => write!(f, "{{ Label({value}) }}"),
            Self::Constant(_, value) => write!(f, "{value}"),
            Self::Apply(_, left, operator, right) => {
                let infix = match operator {
                    Operator::Min => return write!(f, "min({left}, {right})"),
                    Operator::Max => return write!(f, "max({left}, {right})"),
                    Operator::Add => "+",
                    Operator::Subtract => "-",
                    Operator::Multiply => "*",
                    Operator::Divide => "/",
                    Operator::Remainder => "%",
                    Operator::And => "band",
                    Operator::Or => "bor",
                    Operator::Xor => "bxor",
                };
                write!(f, "({left} {infix} {right})")
            }
        }
    }
}

impl Display for Comparison {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Equal => "=",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
        })
    }
}

impl Display for Extreme {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Label => f.write_str("Label"),
            _ => f.write_str(&format!("{self:?}").to_lowercase()),
        }
    }
}
