//! Programs as the text that `datalog!` reads.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

use super::*;

/// The `.type` lines for every type of field that the program's records have.
pub(super) fn type_declarations(program: &Program) -> Vec<String> {
    let columns = program.relations.iter().flat_map(|relation| &relation.columns);
    let fields = columns.filter_map(|ty| match ty {
        Type::Record(_, field) => Some(field.to_string()),
        _ => None,
    });
    let declare = |f| {
        format!(
            ".type Pair_{f} = [a: {f}, b: {f}]\n.type List_{f} = [a: {f}, b: List_{f}]\n\
             .type Tree_{f} = Leaf_{f} {{}} | Twig_{f} {{a: {f}}} | Fork_{f} {{a: {f}, b: Pair_{f}}}"
        )
    };
    BTreeSet::from_iter(fields).into_iter().map(declare).collect()
}

/// A `.decl` with these names for its types. With `implies`, an equivalence is an `eqrel`.
pub(super) fn declaration(
    id: RelationId,
    relation: &Relation,
    types: &[String],
    implies: bool,
) -> String {
    let columns = list(types.iter().enumerate().map(|(n, ty)| format!("c{n}: {ty}")));
    let mut text = format!(".decl r{id}({columns})");
    text += &match relation.policy {
        Policy::Equivalence if implies => " eqrel".into(),
        Policy::Merge(column, extreme) => format!(" merge {extreme}(c{column})"),
        Policy::Join(column) => format!(" merge join(c{column})"),
        Policy::Choice(_) => {
            let key =
                |columns: Vec<_>| format!("({})", list(columns.iter().map(|n| format!("c{n}"))));
            format!(" choice-domain {}", list(relation.policy.domains().into_iter().map(key)))
        }
        _ => String::new(),
    };
    for (directive, present) in [("input", relation.input), ("output", relation.output)] {
        if present {
            text += &format!(" .{directive} r{id}");
        }
    }
    text
}

/// The relation's subsumptive rule, if it has one.
pub(super) fn subsumption(id: RelationId, relation: &Relation) -> Option<String> {
    let beats = |extreme| if extreme == Extreme::Min { "<" } else { ">" };
    let (body, second_names) = match relation.policy {
        Policy::Subsume(_, extreme) => (format!("better {}= worse", beats(extreme)), ["_"; 2]),
        Policy::Ties { extreme, tie, .. } => {
            let (sign, named) = (beats(extreme), ["worse2", "better2"]);
            match tie {
                Tie::AllStay => (format!("better {sign} worse"), ["_"; 2]),
                Tie::OlderStays => (format!("better {sign}= worse"), ["_"; 2]),
                Tie::LeastStays => {
                    (format!("better {sign} worse ; better = worse, better2 < worse2"), named)
                }
                Tie::Frontier(second) => {
                    (format!("better {sign}= worse, better2 {}= worse2", beats(second)), named)
                }
            }
        }
        _ => return None,
    };
    let row = |names: [&str; 2]| {
        let mut row: Vec<_> = (0..relation.columns.len()).map(|n| format!("k{n}")).collect();
        for (column, name) in relation.policy.replaced_columns().into_iter().zip(names) {
            row[column] = name.into();
        }
        list(row)
    };
    let (worse, better) = (row(["worse", second_names[0]]), row(["better", second_names[1]]));
    Some(format!("r{id}({worse}) <= r{id}({better}) :- {body}."))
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

pub(super) fn list(items: impl IntoIterator<Item = impl Display>) -> String {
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
            Self::InOrder(literals) => f.write_str(&list(literals)),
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
            Self::Constant(Type::Float | Type::F64, value) => {
                write!(f, "{:?}", *value as f32 / 4.0)
            }
            Self::Record(_, Constructor::Nil, _) => write!(f, "nil"),
            Self::Record(_, Constructor::Brackets, fields) => write!(f, "[{}]", list(fields)),
            Self::Record(Type::Record(_, field), branch, fields) => {
                write!(f, "${branch:?}_{field}({})", list(fields))
            }
            Self::Record(ty, ..) => unreachable!("{ty} is no record"),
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
            Self::Record(family, field) => write!(f, "{family:?}_{field}"),
            _ => f.write_str(&format!("{self:?}").to_lowercase()),
        }
    }
}
