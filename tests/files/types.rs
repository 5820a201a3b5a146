//! Every kind of column type in a file.

use std::net::Ipv4Addr;
use std::{fmt, str};

use datalog::{ReadFacts, Record, WriteFacts};

use crate::{assert_says, written};

/// It has no order, and its parsing error has no words.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Shout(String);

impl str::FromStr for Shout {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        text.strip_suffix('!').map(|it| Self(it.into())).ok_or(())
    }
}

impl fmt::Display for Shout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}!", self.0)
    }
}

datalog::datalog! {
    struct Typed;
    .type List = [head: symbol, tail: List]
    .type Shape = Dot {} | Box { side: float, labels: List }
    .decl primitive(wide: i128, small: u8, real: f64, truth: bool, letter: char)
    .decl host(address: Ipv4Addr)
    .decl shout(text: Shout)
    .decl nested, json(list: List, shape: Shape)
    .input primitive, host, shout
    .output primitive, host, shout, nested
    .input nested(delimiter=",")
    .input json(format=jsonl)
    .output json(format=jsonl)
}

fn copy(relation: &str, text: &str) -> String {
    let mut program = Typed::default();
    program.read_relation(relation, text.as_bytes()).unwrap();
    written(&mut program, relation)
}

fn refusal(relation: &str, text: &str) -> String {
    let outcome = Typed::default().read_relation(relation, text.as_bytes());
    outcome.unwrap_err().to_string()
}

#[test]
fn primitives_are_read_leniently_and_sorted_by_value() {
    let text = "99999999999\t0xff\t1e300\tTRUE\t \n7\t0b11\t0.10\tf\té\n-8\t0\tNaN\t1\t\"\n";
    let sorted = "-8\t0\tnan\ttrue\t\"\n7\t3\t0.1\tfalse\té\n99999999999\t255\t1e+300\ttrue\t \n";
    assert_eq!(copy("primitive", text), sorted);
    assert_says(refusal("primitive", "1\t256\t1\ttrue\ta\n"), &["`small`", "0 to 255"]);
}

#[test]
fn users_types_go_through_from_str_and_display() {
    assert_eq!(copy("host", "10.0.0.10\n 10.0.0.9 \n"), "10.0.0.9\n10.0.0.10\n");
    assert_says(refusal("host", "10.0.0\n"), &["`Ipv4Addr`", "invalid IPv4"]);
    assert_eq!(copy("shout", "9!\n10!\n"), "10!\n9!\n");
    assert_says(refusal("shout", "hm\n"), &["`text`", "`hm`", "not a `Shout`"]);
}

#[test]
fn a_type_needs_only_the_traits_that_are_used() {
    #[derive(Clone, PartialEq, Eq, Hash)]
    struct Opaque;
    datalog::datalog! {
        struct Echo<T: Clone + Eq + std::hash::Hash + Send + Sync>;
        .decl said, heard(what: T)
        .input said
        .output heard
        heard(x) :- said(x).
    }
    datalog::datalog! {
        struct Mute;
        .decl thing(it: Opaque)
        .input thing
        .output thing
    }
    assert!(Mute::default().thing.insert((Opaque,)));
    assert!(Echo::default().said.insert((Opaque,)));

    let mut echo = Echo::<Shout>::default();
    echo.read_relation("said", &b"ho!\n"[..]).unwrap();
    echo.run().unwrap();
    assert_eq!(written(&mut echo, "heard"), "ho!\n");
}

#[test]
fn records_quote_only_the_symbols_that_need_it() {
    let text = "[\"a\",[ \"b, \\\"c\" ,nil]],$Box( 1.5 , [d e, nil])\nnil,$Dot()\n";
    let expected = "nil\t$Dot\n[a, [\"b, \\\"c\", nil]]\t$Box(1.5, [d e, nil])\n";
    assert_eq!(copy("nested", text), expected);
}

#[test]
fn records_in_json_are_arrays_or_objects() {
    let text = r#"[{"tail": ["b", null], "head": "a"}, "$Box(2, nil)"]"#;
    let list = r#"{"head": "a", "tail": {"head": "b", "tail": null}}"#;
    assert_eq!(copy("json", text), format!("{{\"list\": {list}, \"shape\": \"$Box(2, nil)\"}}\n"));
}

#[test]
fn a_bad_record_says_what_was_expected() {
    assert_says(refusal("nested", "[a],$Dot\n"), &["`list`", "`,`", "2 fields"]);
    assert_says(refusal("nested", "nil,$Disc\n"), &["`$Dot`, `$Box`", "`$Disc`"]);
    assert_says(refusal("nested", "nil,nil\n"), &["`shape`", "`$Dot`"]);
    assert_says(refusal("json", "[null, \"$Box(x, nil)\"]"), &["`x`", "not a number"]);
}

#[test]
fn a_record_of_an_undeclared_shape_is_not_written() {
    let mut program = Typed::default();
    program.nested.insert((Record::new([1.into()]), Record::branch("Dot", [])));
    let error = program.write_relation("nested", Vec::new()).unwrap_err();
    assert_says(error, &["`list`", "fields"]);
}
