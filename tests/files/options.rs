//! The options of `.input`.

use datalog::ReadFacts;

use crate::assert_says;

datalog::datalog! {
    struct Declared;
    .decl headed, barred, quoted, picked, legacy, lines, array(name: symbol, size: number)
    .decl spreadsheet(name: symbol, size: number)
    .input spreadsheet(rfc4180=true)
    .decl first(size: number)
    .input headed(headers=true)
    .input barred(delimiter=" | ")
    .input quoted(rfc4180=true, delimiter="\t")
    .input picked(columns="3:1", delimiter=",")
    .input legacy(encoding="windows-1252")
    .input lines(filename="rows.jsonl")
    .input array(IO=jsonfile)
    .input first(delimiter=",")
}

fn read(relation: &str, bytes: impl AsRef<[u8]>) -> Declared {
    let mut program = Declared::default();
    assert_eq!(program.read_relation(relation, bytes.as_ref()).unwrap(), []);
    program
}

fn refusal(relation: &str, text: &str) -> String {
    let outcome = Declared::default().read_relation(relation, text.as_bytes());
    outcome.unwrap_err().to_string()
}

#[test]
fn headers_skips_the_first_row_or_down_to_the_column_names() {
    for above in ["b\t2\n", "\nwhatever\n", "Sizes\n\nName\tSize\n"] {
        let rows = read("headed", format!("{above}a\t1\n")).headed;
        assert_eq!(rows.to_sorted_vec(), [("a".into(), 1)], "{above:?}");
    }
}

#[test]
fn a_row_that_fails_below_shuffled_names_is_told_of_them() {
    let message = refusal("headed", "size\tname\n1\ta\n");
    assert_says(message, &[":2:", "holds `a`", "another order"]);
}

#[test]
fn a_declared_delimiter_is_the_only_one() {
    assert!(read("barred", "\"a\tb|\" | 1\n").barred.contains(("\"a\tb|\"", 1)));
    assert_says(refusal("barred", "a,1\n"), &["`size` is missing", "`,`"]);
    assert_says(refusal("barred", "a | 1 | 2\n"), &["3 cells"]);
}

#[test]
fn a_lone_column_takes_the_first_cell_with_a_warning() {
    let mut program = Declared::default();
    let warnings = program.read_relation("first", &b"1\n2,a\n3,b\n"[..]).unwrap();
    assert_eq!(program.first.to_sorted_vec(), [(1,), (2,), (3,)]);
    assert_eq!(warnings.len(), 1);
    assert_says(&warnings[0], &[":2:", "dropped", "columns="]);
}

#[test]
fn quoted_cells_hold_anything() {
    let rows = read("quoted", "\"a\t\r\n\"\"\"\t\"1\"\nb\"c\t2\n").quoted;
    assert_eq!(rows.to_sorted_vec(), [("a\t\r\n\"".into(), 1), ("b\"c".into(), 2)]);
    assert_says(refusal("quoted", "\"a\"b\"\t1\n"), &[":1:", "written twice"]);
}

#[test]
fn quoting_leaves_the_delimiter_open() {
    for text in ["\"a;b\",1\n", "\"a;b\";1\n"] {
        assert!(read("spreadsheet", text).spreadsheet.contains(("a;b", 1)));
    }
    let long = "x;2\n".repeat(500);
    let rows = read("spreadsheet", format!("\"{long}\",1\n")).spreadsheet;
    assert_eq!(rows.to_sorted_vec(), [(long.into(), 1)]);
}

#[test]
fn columns_picks_cells_by_position() {
    assert!(read("picked", "x,1,y,a,z\n").picked.contains(("a", 1)));
    assert_says(refusal("picked", "x,1,y\n"), &["`name` is missing", "from 0"]);
}

#[test]
fn encoding_reads_a_code_page_unless_a_mark_says_otherwise() {
    assert!(read("legacy", b"\x80 caf\xe9\t1\n").legacy.contains(("€ café", 1)));
    assert!(read("legacy", "\u{feff}café\t1\n").legacy.contains(("café", 1)));
}

#[test]
fn json_rows_are_arrays_or_objects() {
    let rows = [
        r#"["\u00e9\ud83d\ude00\n\/", 1]"#,
        r#"{"more": [{"name": null}], "size": "2", "name": 3.0}"#,
    ];
    let expected = [("3.0".into(), 2), ("é😀\n/".into(), 1)];
    assert_eq!(read("lines", rows.join("\r\n\n")).lines.to_sorted_vec(), expected);
    let array = format!("[\n{}\n]\n", rows.join(",\n"));
    assert_eq!(read("array", array).array.to_sorted_vec(), expected);
    assert!(read("array", " [ ] ").array.is_empty());
}

#[test]
fn bad_json_is_refused_with_its_line() {
    for (row, words) in [
        (r#"{"name": "a"}"#, "no value for `size`"),
        (r#"{"name": "a", "name": "b"}"#, "twice"),
        (r#"["a", 1, 2]"#, "no more than 2"),
        (r#"[null, 1]"#, "column `name`: it is `null`"),
        (r#"["a", 1.5]"#, "whole numbers"),
        (r#"["\ud83d", 1]"#, "bad escape"),
        (r#"["a", 1] ["b", 2]"#, "end of the line"),
        (r#"["a", 1"#, "cut short"),
    ] {
        assert_says(refusal("lines", &format!("[\"b\", 0]\n{row}\n")), &[":2:", words]);
    }
    assert_says(refusal("array", "[[\"a\", 1],\n[\"b\", 2]"), &[":2:", "cut short"]);
    assert_says(refusal("lines", "[\n[\"a\", 1]]"), &["IO=jsonfile"]);
    assert_says(refusal("array", "{\"name\": \"a\"}"), &["format=jsonl"]);
    assert_says(refusal("headed", "\n{}\n{\"name\": \"a\"}"), &["format=jsonl"]);
}
