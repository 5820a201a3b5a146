//! Properties of reading and writing. Blocks are tiny under test, so short texts cross many.
//! `PROPTEST_CASES` makes a longer run.

mod rig;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::{Directive, Port};
use crate::threads::Threads;
use rig::{DIRECTIVES, SHAPES, check_bytes, check_round_trip, port, read, write};

/// Text made of what means something to some reader.
fn awkward(pieces: usize) -> impl Strategy<Value = String> {
    let marks = "\t \t \n \n \r , ; \" \\ [ ] ( ) { } : - . a 0 1 x y é \0 \u{feff} nil $E $P null";
    let piece = select(marks.split(' ').chain([" "]).collect::<Vec<_>>());
    vec(piece, 0..pieces).prop_map(|pieces| pieces.concat())
}

/// The text of any value of a column.
fn value(letter: char) -> BoxedStrategy<String> {
    fn shown(values: impl Strategy<Value: ToString> + 'static) -> BoxedStrategy<String> {
        values.prop_map(|value| value.to_string()).boxed()
    }
    let quoted = || awkward(3).prop_map(|it| it.replace('\\', "\\\\").replace('"', "\\\""));
    let list = || {
        let cons = |tail, head: &String| format!("[\"{head}\", {tail}]");
        vec(quoted(), 0..3).prop_map(move |items| items.iter().fold("nil".into(), cons))
    };
    match letter {
        'n' => shown((any::<i32>(), 0..32).prop_map(|(value, shift)| value >> shift)),
        'u' => shown(any::<u32>()),
        'b' => shown(any::<i8>()),
        'w' => shown((any::<i64>(), 0..64).prop_map(|(value, shift)| value >> shift)),
        'f' => shown(prop::num::f32::ANY),
        'd' => shown(prop::num::f64::ANY),
        'c' => shown(any::<char>()),
        't' => shown(any::<bool>()),
        's' => prop_oneof!["[b-z ]{0,20}", awkward(5)].boxed(),
        'r' => list().boxed(),
        _ => {
            let branch = |(x, y, z)| format!("$P({x}, {y}, \"{z}\")");
            let pair = (value('f'), list(), quoted()).prop_map(branch);
            prop_oneof![Just("$E".into()), pair].boxed()
        }
    }
}

fn relation() -> impl Strategy<Value = (&'static str, Vec<Vec<String>>)> {
    select(&SHAPES[..]).prop_flat_map(|shape| {
        let row = shape.chars().map(value).collect::<Vec<_>>();
        (Just(shape), prop_oneof![vec(row.clone(), 0..3), vec(row, 0..40)])
    })
}

fn encode(rows: &[Vec<String>], port: &Port) -> Vec<u32> {
    let words = |row: &Vec<String>| match &row[..] {
        [] => vec![0],
        _ => (port.columns.iter().zip(row))
            .map(|(column, text)| column.format.encode(text).unwrap())
            .collect(),
    };
    rows.iter().flat_map(words).collect()
}

proptest! {
    #[test]
    fn what_is_written_reads_back_equal((shape, rows) in relation()) {
        let port = port(shape);
        let words = encode(&rows, &port);
        for directive in DIRECTIVES.into_iter().filter(|it| it.get("encoding").is_none()) {
            check_round_trip(&words, &port, directive);
        }
    }

    #[test]
    fn damaged_files_are_read_consistently(
        (shape, rows) in relation(),
        damage in awkward(3),
        place in any::<Index>(),
    ) {
        let mut bytes: Vec<_> = rows.iter().flat_map(|it| (it.join("\t") + "\n").into_bytes()).collect();
        let at = place.index(bytes.len() + 1);
        bytes.splice(at..at, damage.bytes());
        check_bytes(&bytes, shape, Directive(&[]), &Threads::new(3));
    }

    #[test]
    fn damaged_bytes_of_every_format_are_read_consistently(
        (shape, rows) in relation(),
        directive in select(&DIRECTIVES[..]),
        as_utf16 in prop::bool::weighted(0.1),
        edits in vec((any::<Index>(), 0..3_usize, prop_oneof![
            vec(any::<u8>(), 0..3),
            awkward(3).prop_map(String::into_bytes),
        ]), 1..4),
    ) {
        let port = port(shape);
        let mut bytes = write(&encode(&rows, &port), &port, directive).unwrap_or_default();
        if as_utf16 {
            let text = format!("\u{feff}{}", String::from_utf8_lossy(&bytes));
            bytes = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        }
        for (place, length, replacement) in edits {
            let at = place.index(bytes.len() + 1);
            bytes.splice(at..bytes.len().min(at + length), replacement);
        }
        check_bytes(&bytes, shape, directive, &Threads::new(2));
    }

    #[test]
    fn noise_is_read_consistently(
        text in awkward(30),
        shape in select(&SHAPES[..]),
        directive in select(&DIRECTIVES[..]),
    ) {
        check_bytes(text.as_bytes(), shape, directive, &Threads::new(2));
    }

    #[test]
    fn integers_of_every_length_keep_their_values(rows in vec((value('n'), value('n')), 0..60)) {
        let text: String = rows.iter().map(|(x, y)| format!("{x}\t{y}\n")).collect();
        let words = read(text.as_bytes(), &port("nn"), Directive(&[]), &Threads::new(2)).unwrap();
        let values = rows.iter().flat_map(|(x, y)| [x, y]);
        let expected: Vec<_> = values.map(|it| it.parse::<i32>().unwrap() as u32).collect();
        prop_assert_eq!(words, expected);
    }
}

#[test]
fn symbols_are_numbered_in_order_of_appearance_on_any_threads() {
    let text: String = (0..5000).map(|it| format!("s{it}\ts{}\n", it / 2)).collect();
    let expected: Vec<_> = (0..5000).flat_map(|it| [it, it / 2]).collect();
    for threads in [1, 4] {
        let words = read(text.as_bytes(), &port("ss"), Directive(&[]), &Threads::new(threads));
        assert_eq!(words.unwrap(), expected);
    }
}

#[test]
fn the_first_bad_line_is_named_wherever_blocks_end() {
    let quoted = Directive(&[("rfc4180", "true")]);
    let array = Directive(&[("IO", "jsonfile")]);
    for (directive, opening, good, lines, bad) in [
        (Directive(&[]), "", "ab\t1\r\n", 1, "ab\tx\r\n"),
        (Directive(&[]), "", "ab\t12\r\r", 2, "ab\r"),
        (quoted, "", "\"a\r\n\"\"\n\",1\n", 3, "\"a\"b,1\n"),
        (array, "[", "[\"],\\\"\",\n1],\n", 2, "[\"a\", null],\n"),
    ] {
        for rows in 1..150 {
            let text = [opening, &good.repeat(rows), &bad.repeat(100)].concat();
            let error = read(text.as_bytes(), &port("sn"), directive, &Threads::new(3));
            assert_eq!(error.unwrap_err().line(), Some(rows as u64 * lines + 1));
        }
    }
}

#[test]
fn a_long_list_needs_no_deep_stack() {
    let (port, depth) = (port("r"), 50_000);
    let text = ["[a, ".repeat(depth), "nil".into(), "]".repeat(depth)].concat();
    let words = read(text.as_bytes(), &port, Directive(&[]), &Threads::new(1)).unwrap();
    assert_eq!(words.len(), 1);
    check_round_trip(&words, &port, Directive(&[]));
    check_round_trip(&words, &port, Directive(&[("format", "jsonl")]));
}
