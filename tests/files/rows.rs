//! No row is lost, split or invented: titles, carriage returns, brackets, padding and skipped JSON.

use datalog::{ReadFacts, Warning, WriteFacts};

use crate::{assert_says, gzip, written};

datalog::datalog! {
    struct Rows;
    .decl point, headed(x: number, y: number)
    .decl count(n: number)
    .decl word(text: symbol)
    .decl pair, commas, quoted, picked, spaced, lines(a: symbol, b: symbol)
    .input point, count, word, pair
    .input headed(headers=true)
    .input commas(delimiter=",")
    .input quoted(rfc4180=true)
    .input picked(delimiter=",", columns="2:0")
    .input spaced(delimiter=", ")
    .input lines(format=jsonl)
    .output word, pair, quoted, picked, lines
    .output commas(delimiter=",")
    .output spaced(delimiter=", ")
}

fn read(relation: &str, bytes: impl AsRef<[u8]>) -> (Rows, Vec<Warning>) {
    let mut rows = Rows::default();
    let warnings = rows.read_relation(relation, bytes.as_ref()).unwrap();
    (rows, warnings)
}

fn copied(relation: &str, bytes: impl AsRef<[u8]>) -> String {
    written(&mut read(relation, bytes).0, relation)
}

#[track_caller]
fn refusal(relation: &str, bytes: impl AsRef<[u8]>) -> String {
    Rows::default().read_relation(relation, bytes.as_ref()).unwrap_err().to_string()
}

#[test]
fn a_bad_row_above_the_column_names_is_no_title() {
    for above in ["1\t2.5", "1\tz", "a\tb", "1\t2\t3", "7", "\t2.5"] {
        assert_says(refusal("point", format!("{above}\nx\ty\n5\t6\n")), &[":1:"]);
    }
    assert_says(refusal("point", "1,2.5\nx,y\n5,6\n"), &[":1:", "`2.5`"]);
    assert_says(refusal("count", "2.5\nn\n5\n"), &[":1:", "`2.5`"]);
    assert_says(refusal("headed", "Points\n1\t2.5\nx\ty\n5\t6\n"), &[":2:", "`2.5`"]);
}

#[test]
fn each_skipped_title_gets_a_warning_with_its_line() {
    let text = "Points\n\nMay 2024\t\nx\ty\n5\t6\n";
    let (rows, warnings) = read("point", text);
    assert_eq!((rows.point.to_sorted_vec(), warnings.len()), (vec![(5, 6)], 2));
    assert_says(&warnings[0], &[":1:", "`Points`", "title"]);
    assert_says(&warnings[1], &[":3:", "May 2024"]);

    let (rows, warnings) = read("headed", text);
    assert_eq!((rows.headed.to_sorted_vec(), warnings.len()), (vec![(5, 6)], 1));
    assert_says(&warnings[0], &[":3:"]);
}

#[test]
fn a_carriage_return_inside_a_cell_is_text() {
    for text in ["a\rb\tc\n", "a\tb\rc\n", "a\r\t\rb\nc\td\n"] {
        assert_eq!(copied("pair", text), text);
        assert_eq!(copied("pair", text.replace('\n', "\r\n")), text);
    }
    assert_eq!(copied("word", "a\rb\nc\n"), "a\rb\nc\n");
    assert_eq!(copied("quoted", "a\rb,\"c\"\n"), "a\rb\tc\n");
    assert_eq!(copied("pair", "a,b\rc\n"), "a\tb\rc\n");
    let late = "a\tb\n".repeat(400_000) + "c\rd\te\n";
    assert_eq!(copied("pair", &late), "a\tb\nc\rd\te\n");
    assert_says(refusal("pair", "a\rb\tc\nd\n"), &[":2:"]);
}

#[test]
fn carriage_returns_still_end_the_rows_of_a_file_that_uses_them() {
    for text in ["a\tb\rc\td\r", "a\tb\rc\td\n", "a\tb\r\r\nc\td\r\r\n", "a,b\rc,d", "a\tb\nc\td\r"]
    {
        assert_eq!(copied("pair", text), "a\tb\nc\td\n", "{text:?}");
    }
    assert_eq!(copied("word", "a\rb\r"), "a\nb\n");
    let rows = read("quoted", "a,\"b\nc\"\rd,e\r").0.quoted;
    assert!(rows.len() == 2 && rows.contains(("a", "b\nc")));
}

#[test]
fn brackets_shield_commas() {
    assert!(read("commas", "f[p,q],x\n").0.commas.contains(("f[p,q]", "x")));
    assert!(read("spaced", "x, f[p, q]\n").0.spaced.contains(("x", "f[p, q]")));
    assert_eq!(copied("picked", "f[p,q],[[r],s],x,y\n"), "x\tf[p,q]\n");
    for text in ["f[p,q],\n", "[[a,b],c][d,e],[f,g]\n", "[a,b]\n", "[I,[J\n", "a],b\n"] {
        assert_eq!(copied("commas", text), text);
    }
    assert_says(refusal("commas", "f[p,q,x\n"), &["3 cells"]);
}

#[test]
fn brackets_that_would_not_read_back_are_not_written() {
    for rows in [&[("f[p,q]", "x"), ("[I", "y")][..], &[("f[p],q", "x")], &[("[p,q", "x")]] {
        let mut program = Rows::default();
        program.commas.extend(rows.iter().copied());
        assert_says(program.write_relation("commas", Vec::new()).unwrap_err(), &["rfc4180=true"]);
    }
}

#[test]
fn a_space_after_each_declared_comma_gets_a_warning() {
    for relation in ["quoted", "commas"] {
        let (mut rows, warnings) = read(relation, "Ann, Paris\n");
        assert!(written(&mut rows, relation).ends_with(" Paris\n"));
        assert_says(&warnings[0], &[":1:", "delimiter=\", \""]);
    }
    assert_eq!(read("quoted", "Ann,\" Paris\"\n").1, []);
}

#[test]
fn zeros_may_follow_a_gzip_member() {
    for zeros in [1, 9, 100_000] {
        let padded = |text: &str| [gzip(text.as_bytes()), vec![0; zeros]].concat();
        assert_eq!(copied("word", padded("a\n")), "a\n");
        assert_eq!(copied("word", [padded("a\n"), padded(""), padded("b\n")].concat()), "a\nb\n");
        assert_says(refusal("word", [padded("a\n"), b"b\n".into()].concat()), &["damaged"]);
    }
}

#[test]
fn what_an_ignored_key_holds_must_be_json() {
    let row = |value: &str| format!(r#"{{"a": "x", "more": {value}, "b": "y"}}"#);
    for value in [
        r#""\ud83d""#,
        r#"["\udc00\ud83d\u0041"]"#,
        r#"{"\ud83d": [[], {}, null], "b": {"a": -1.5e3}}"#,
        r#"0, "\ud83d": 1"#,
    ] {
        assert_eq!(copied("lines", row(value)), "x\ty\n", "{value}");
    }
    let structures = ["{1 2 ,,:}", "[1 2]", "[1,]", "[,1]", "[1:2]", "{1: 2}", "[}", "[[]", ""];
    let objects = [r#"{"k"}"#, r#"{"k": }"#, r#"{"k": 1,}"#, r#"{"k": 1 "l": 2}"#, r#""\ud8""#];
    for value in structures.into_iter().chain(objects) {
        assert_says(refusal("lines", row(value)), &[":1:"]);
    }
}
