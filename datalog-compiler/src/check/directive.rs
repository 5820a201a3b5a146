//! The options of `.input` and `.output`. The runtime trusts whatever passes here.

use crate::program::Directive;

/// Which directive the options belong to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
}

/// An option that is wrong, or that would have no effect.
#[derive(Debug, PartialEq, Eq)]
pub struct Problem {
    /// A position in [`Directive::options`].
    pub option: usize,
    pub message: String,
}

const OPTIONS: &str = "IO, filename, dbname, name, delimiter, headers, attributeNames, rfc4180, \
    columns, encoding, compress, format";

/// Every one is a label of the WHATWG Encoding Standard, by which the runtime finds it.
const ENCODINGS: &str = "utf-8 utf-16 utf-16le utf-16be latin1 latin2 macintosh ibm866 cp866 \
    koi8-r koi8-u windows-874 gbk gb2312 gb18030 big5 shift_jis euc-jp euc-kr";

/// What is wrong with the options of one directive on a relation of `arity` columns.
pub fn problems(directive: &Directive, direction: Direction, arity: usize) -> Vec<Problem> {
    let options = Options { all: &directive.options, direction, arity };
    let check = |(option, (key, value)): (usize, &(String, String))| {
        let verdict = if options.all[..option].iter().any(|it| it.0 == *key) {
            Err(format!("the option `{key}` is given twice"))
        } else {
            (options.check_value(key, value)).and_then(|()| options.check_effect(key))
        };
        verdict.err().map(|message| Problem { option, message })
    };
    options.all.iter().enumerate().filter_map(check).collect()
}

struct Options<'a> {
    all: &'a [(String, String)],
    direction: Direction,
    arity: usize,
}

impl Options<'_> {
    fn get(&self, key: &str) -> Option<&str> {
        let found = self.all.iter().find(|option| option.0 == key);
        found.map(|option| option.1.as_str())
    }

    fn check_value(&self, key: &str, value: &str) -> Result<(), String> {
        let one_of = |allowed: &[&str]| {
            let list = allowed.join("`, `");
            require(allowed.contains(&value), || {
                format!("`{key}` cannot be `{value}` here: it takes one of `{list}`")
            })
        };
        match key {
            "IO" if self.direction == Direction::Input => {
                one_of(&["file", "stdin", "jsonfile", "json", "sqlite"])
            }
            "IO" => one_of(&["file", "stdout", "jsonfile", "json", "sqlite"]),
            "headers" | "rfc4180" | "compress" => one_of(&["true", "false"]),
            "format" if self.is_json_array() => one_of(&["list", "object"]),
            "format" => one_of(&["jsonl"]),
            "filename" | "dbname" | "name" | "delimiter" if value.is_empty() => {
                Err(format!("`{key}` cannot be empty"))
            }
            "delimiter" | "attributeNames" if value.contains(['\n', '\r']) => {
                Err(format!("`{key}` cannot hold a line break"))
            }
            "filename" | "dbname" | "name" | "attributeNames" => Ok(()),
            "delimiter" if value.contains('"') && self.get("rfc4180") == Some("true") => {
                Err("with `rfc4180=true`, `delimiter` cannot hold a quotation mark".into())
            }
            "delimiter" => Ok(()),
            "columns" => self.check_columns(value),
            "encoding" => require(is_encoding(&value.to_ascii_lowercase()), || {
                let others = ENCODINGS.replace(' ', ", ");
                format!(
                    "unknown encoding `{value}`: use one of windows-1250 to windows-1258, \
                     iso-8859-1 to iso-8859-16, {others}"
                )
            }),
            _ => Err(format!("unknown option `{key}`: the options are {OPTIONS}")),
        }
    }

    fn check_columns(&self, value: &str) -> Result<(), String> {
        let is_position = |text: &str| text.trim().parse::<u16>().is_ok();
        require(value.split(':').all(is_position), || {
            "`columns` takes positions in the file, counted from 0, such as \"2:0\"".into()
        })?;
        let (listed, arity) = (value.split(':').count(), self.arity);
        require(listed == arity, || {
            format!("`columns` needs a position for each column: {arity}, not {listed}")
        })
    }

    fn check_effect(&self, key: &str) -> Result<(), String> {
        let is_stream = matches!(self.get("IO"), Some("stdin" | "stdout" | "json"));
        let is_output = self.direction == Direction::Output;
        let is_sqlite = self.get("IO") == Some("sqlite");
        let setting = match key {
            "dbname" if !is_sqlite => "anything but `IO=sqlite`",
            "encoding" | "compress" | "format" | "rfc4180" if is_sqlite => "SQLite",
            "columns" | "encoding" if is_output => "an `.output`",
            "filename" if is_stream => "standard input or output",
            "compress" if is_stream && is_output => "standard output",
            "delimiter" | "headers" | "rfc4180" | "columns" if self.is_json() => "JSON",
            _ => return Ok(()),
        };
        Err(format!("the option `{key}` does not apply to {setting}"))
    }

    fn is_json_array(&self) -> bool {
        matches!(self.get("IO"), Some("json" | "jsonfile"))
    }

    fn is_json(&self) -> bool {
        let name = self.get("filename").unwrap_or_default();
        let name = name.trim_end_matches(".gz");
        self.is_json_array()
            || self.get("format") == Some("jsonl")
            || name.ends_with(".jsonl")
            || name.ends_with(".ndjson")
    }
}

fn is_encoding(label: &str) -> bool {
    let numbered = |prefix: &str, mut numbers: std::ops::RangeInclusive<u32>| {
        numbers.any(|number| label == format!("{prefix}{number}"))
    };
    ENCODINGS.split(' ').any(|known| known == label)
        || numbered("windows-", 1250..=1258)
        || numbered("cp", 1250..=1258)
        || numbered("iso-8859-", 1..=11)
        || numbered("iso-8859-", 13..=16)
}

fn require(holds: bool, message: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(message()) }
}

#[cfg(test)]
mod tests {
    use super::Direction::{Input, Output};
    use super::*;

    fn check(direction: Direction, options: &str) -> Vec<Problem> {
        let pairs = options.split(' ').filter_map(|it| it.split_once('='));
        let options = pairs.map(|it| (it.0.into(), it.1.into())).collect();
        problems(&Directive { options }, direction, 2)
    }

    #[test]
    fn sound_options_pass() {
        for (direction, options) in [
            (Input, "IO=stdin delimiter=; headers=true columns=3:0"),
            (Input, "filename=a.jsonl.gz encoding=CP1252"),
            (Output, "IO=jsonfile format=object compress=true name=b"),
            (Output, "IO=stdout format=jsonl"),
            (Output, "IO=sqlite dbname=a.db name=b"),
            (Output, "headers=true attributeNames=a;b"),
        ] {
            assert_eq!(check(direction, options), [], "{options}");
        }
    }

    #[test]
    fn each_mistake_is_named_at_its_option() {
        for (direction, options, option, words) in [
            (Input, "IO=sqlite encoding=gbk", 1, "SQLite"),
            (Input, "dbname=a", 0, "`IO=sqlite`"),
            (Input, "IO=stdout", 0, "`stdin`"),
            (Input, "header=true", 0, "unknown option `header`"),
            (Input, "headers=yes", 0, "`true`"),
            (Input, "headers=true headers=false", 1, "twice"),
            (Input, "delimiter=", 0, "empty"),
            (Input, "delimiter=\n", 0, "line break"),
            (Input, "delimiter=\" rfc4180=true", 0, "quotation mark"),
            (Input, "columns=0", 0, "2, not 1"),
            (Input, "columns=a:b", 0, "counted from 0"),
            (Input, "encoding=iso-8859-12", 0, "unknown encoding"),
            (Input, "IO=stdin filename=a", 1, "standard input"),
            (Input, "filename=a.jsonl headers=true", 1, "JSON"),
            (Output, "format=object", 0, "`jsonl`"),
            (Output, "encoding=gbk", 0, "`.output`"),
            (Output, "IO=stdout compress=true", 1, "standard output"),
        ] {
            let [problem] = &check(direction, options)[..] else {
                panic!("not exactly one problem in {options}");
            };
            assert_eq!(problem.option, option, "{options}");
            assert!(problem.message.contains(words), "{}", problem.message);
        }
    }
}
