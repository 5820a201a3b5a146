//! The flags that look into a program: `--show`, `--trace` and `--explain`.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches};

use crate::Options;
use crate::engine::Parts;
use crate::inspect::{Explanation, Inspector, View};

const VIEWS: [(&str, View); 4] = [
    ("dependencies", View::Dependencies),
    ("goals", View::Goals),
    ("rules", View::Rules),
    ("plans", View::Plans),
];

/// What the user wants to see.
pub(super) struct Inspection {
    pub(super) view: Option<View>,
    pub(super) traces: bool,
    questions: Vec<Question>,
    draws: bool,
}

/// A row to explain.
struct Question {
    relation: usize,
    values: Vec<String>,
}

pub(super) fn flags() -> [Arg; 4] {
    let flag = |name, help| Arg::new(name).long(name).help(help);
    let view = |name: String| VIEWS.iter().find(|it| it.0 == name).map(|it| it.1);
    let views = PossibleValuesParser::new(VIEWS.map(|it| it.0));
    [
        flag("show", "Print a view of the program instead of running it")
            .value_name("VIEW")
            .value_parser(views.try_map(move |name| view(name).ok_or("no such view"))),
        flag("trace", "Print the new facts of each round").action(ArgAction::SetTrue),
        flag("explain", "Print why a row such as 'path(1, 3)' holds, or why not")
            .value_name("ROW")
            .action(ArgAction::Append),
        flag("dot", "Print proofs as Graphviz DOT").action(ArgAction::SetTrue).requires("explain"),
    ]
}

impl Inspection {
    /// An error says what is wrong with a row to explain.
    pub(super) fn new(matches: &ArgMatches, inspector: &Inspector) -> Result<Self, String> {
        let rows = matches.get_many::<String>("explain").unwrap_or_default();
        let parse = |row: &String| {
            Question::parse(row, inspector).map_err(|why| format!("cannot explain `{row}`: {why}"))
        };
        Ok(Self {
            view: matches.get_one("show").copied(),
            traces: matches.get_flag("trace"),
            questions: rows.map(parse).collect::<Result<_, _>>()?,
            draws: matches.get_flag("dot"),
        })
    }

    /// Whether anything is asked after the run, which must then keep what it derived.
    pub(super) fn follows_run(&self, inspector: &Inspector) -> bool {
        !self.questions.is_empty() || inspector.description.queries.iter().any(|it| it.is_goal)
    }

    pub(super) fn explanations(
        &self,
        inspector: &Inspector,
        parts: &mut Parts,
        options: &Options,
    ) -> Result<String, Box<dyn std::error::Error>> {
        let mut text = String::new();
        for question in &self.questions {
            text += &match question.explain(inspector, parts.reborrow(), options)? {
                Explanation::Proof(proof) if self.draws => proof.to_dot(),
                explanation => explanation.to_string(),
            };
        }
        Ok(text)
    }
}

impl Question {
    /// Reads a row such as `path(1, 3)`. An error says what is wrong with it.
    fn parse(text: &str, inspector: &Inspector) -> Result<Self, String> {
        if !inspector.description.explains {
            return Err("the program was built without `#[datalog(explain)]`".into());
        }
        let text = text.trim().trim_end_matches('.');
        let (name, values) = match text.split_once('(') {
            Some((name, rest)) => (name.trim(), rest.strip_suffix(')').and_then(split)),
            None => (text, Some(Vec::new())),
        };
        let values = values.ok_or("a quotation mark or a bracket is not closed")?;
        let schema = inspector.schema;
        let public = schema.fields.iter().filter_map(|it| it.derived.or(it.given));
        let Some(relation) = public.clone().find(|&it| schema.relations[it].name == name) else {
            let names: Vec<_> = public.map(|it| schema.relations[it].name.as_str()).collect();
            return Err(format!("the inputs and outputs are {}", names.join(", ")));
        };
        match inspector.columns(relation).len() {
            arity if arity == values.len() => Ok(Self { relation, values }),
            1 => Err(format!("`{name}` has 1 column")),
            arity => Err(format!("`{name}` has {arity} columns")),
        }
    }

    /// Why the row holds, or why not.
    fn explain(
        &self,
        inspector: &Inspector,
        parts: Parts,
        options: &Options,
    ) -> Result<Explanation, Box<dyn std::error::Error>> {
        let (relation, row) = self.row(inspector)?;
        Ok(inspector.explain(parts, options, relation, &row)?)
    }

    /// The relation, and the words of the row.
    fn row(&self, inspector: &Inspector) -> Result<(usize, Vec<u32>), String> {
        let name = &inspector.schema.relations[self.relation].name;
        let columns = (1..).zip(inspector.columns(self.relation).zip(&self.values));
        let words = columns.map(|(column, (reader, text))| {
            reader.word(text).ok_or_else(|| {
                format!("cannot explain `{name}`: `{text}` is no known value for column {column}")
            })
        });
        Ok((self.relation, words.collect::<Result<_, _>>()?))
    }
}

/// The values between the commas that no quotation marks or brackets enclose.
fn split(text: &str) -> Option<Vec<String>> {
    let (mut values, mut start, mut depth) = (Vec::new(), 0, 0_usize);
    let (mut quote, mut characters) = (None, text.char_indices());
    while let Some((at, character)) = characters.next() {
        match (quote, character) {
            (Some(_), '\\') => _ = characters.next(),
            (Some(open), _) => quote = (character != open).then_some(open),
            (None, '"' | '\'') => quote = Some(character),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth = depth.checked_sub(1)?,
            (None, ',') if depth == 0 => {
                values.push(unquoted(&text[start..at]));
                start = at + 1;
            }
            _ => {}
        }
    }
    if !text.trim().is_empty() {
        values.push(unquoted(&text[start..]));
    }
    (quote.is_none() && depth == 0).then_some(values)
}

fn unquoted(text: &str) -> String {
    let text = text.trim();
    let inside = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
    let Some(mut characters) = inside('"').or(inside('\'')).map(str::chars) else {
        return text.to_owned();
    };
    let next = || match characters.next()? {
        '\\' => characters.next().map(|escaped| match escaped {
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            _ => escaped,
        }),
        character => Some(character),
    };
    std::iter::from_fn(next).collect()
}

#[cfg(test)]
mod tests {
    use super::split;

    #[test]
    fn values_end_at_bare_commas() {
        let values = split(r#" a, "b, \"c\"", [1, $D("e")], ','"#).unwrap();
        assert_eq!(values, ["a", r#"b, "c""#, r#"[1, $D("e")]"#, ","]);
        assert_eq!(split(" "), Some(Vec::new()));
        assert_eq!([split("\"a"), split("[1"), split("1)")], [None, None, None]);
    }
}
