//! Relations and directives of many shapes, and what must hold for any bytes given to them.

use std::collections::BTreeSet;
use std::path::Path;

use crate::io::read::{Share, read_blocks};
use crate::io::write::write_stream;
use crate::io::{Directive, FileError, Format, Port};
use crate::store::Store;
use crate::threads::Threads;
use crate::value::{Codec, Constructor, FieldType};

/// One letter for each column; see [`port`].
pub const SHAPES: [&str; 12] =
    ["", "n", "s", "nn", "ss", "sn", "ubw", "fd", "cts", "r", "sra", "an"];

pub const DIRECTIVES: [Directive; 12] = [
    Directive(&[]),
    Directive(&[("headers", "true")]),
    Directive(&[("delimiter", ",")]),
    Directive(&[("delimiter", "aa")]),
    Directive(&[("delimiter", "1")]),
    Directive(&[("rfc4180", "true")]),
    Directive(&[("rfc4180", "true"), ("delimiter", "-"), ("headers", "true")]),
    Directive(&[("format", "jsonl")]),
    Directive(&[("IO", "jsonfile")]),
    Directive(&[("IO", "jsonfile"), ("format", "object")]),
    Directive(&[("compress", "true")]),
    Directive(&[("encoding", "shift_jis")]),
];

const CONSTRUCTORS: [Constructor; 3] = [
    Constructor { family: 0, branch: None, fields: &[FieldType::Symbol, FieldType::Record(0)] },
    Constructor { family: 1, branch: Some("E"), fields: &[] },
    Constructor {
        family: 1,
        branch: Some("P"),
        fields: &[FieldType::Float, FieldType::Record(0), FieldType::Symbol],
    },
];
const FIELD_NAMES: &[&[&str]] = &[&["x", "y"], &[], &["x", "y", "z"]];

pub fn port(shape: &str) -> Port<'static> {
    let symbols = Codec::interned();
    let records = Codec::records(&CONSTRUCTORS, &symbols);
    let format = |letter| match letter {
        'n' => Format::integer::<i32>(&Codec::inline()),
        'u' => Format::integer::<u32>(&Codec::inline()),
        'b' => Format::integer::<i8>(&Codec::inline()),
        'w' => Format::integer::<i64>(&Codec::wide()),
        'f' => Format::single(&Codec::single()),
        'd' => Format::double(&Codec::double()),
        'c' => Format::character(&Codec::inline()),
        't' => Format::boolean(&Codec::inline()),
        's' => Format::symbol(&symbols),
        'r' => Format::record(&records, 0, FIELD_NAMES),
        _ => Format::record(&records, 1, FIELD_NAMES),
    };
    let columns = shape.chars().zip(["x", "y", "z"]);
    let columns = columns.map(|(letter, name)| (name, "", format(letter)));
    Port::new("r", 0, &[], columns.collect())
}

/// Flat rows, in the order of the file.
pub fn read(
    mut bytes: &[u8],
    port: &Port,
    directive: Directive,
    threads: &Threads,
) -> Result<Vec<u32>, FileError> {
    let loaded = read_blocks(&mut bytes, Path::new("r"), port, directive, threads, Share::WHOLE)?;
    Ok(loaded.chunks.concat())
}

/// The file that holds these flat rows.
pub fn write(words: &[u32], port: &Port, directive: Directive) -> Result<Vec<u8>, FileError> {
    let arity = port.columns.len();
    let (mut store, mut bytes) = (Store::new(arity, arity.saturating_sub(1)), Vec::new());
    store.append(words.to_vec());
    write_stream(&mut bytes, port, directive, &store).map(|()| bytes)
}

/// Whatever is written reads back equal, and a refusal names the option that lifts it.
pub fn check_round_trip(words: &[u32], port: &Port, directive: Directive) {
    let width = port.columns.len().max(1);
    let bytes = match write(words, port, directive) {
        Ok(bytes) => bytes,
        Err(error) => {
            assert!(error.to_string().contains("rfc4180=true"), "{error}");
            let is_total = directive.is_set("rfc4180") || directive.get("IO").is_some();
            return assert!(!is_total, "{error}");
        }
    };
    let text = String::from_utf8_lossy(&bytes);
    let back = read(&bytes, port, directive, &Threads::new(1));
    let back = back.unwrap_or_else(|error| panic!("{error} in {text:?}"));
    let rows = |words| <[u32]>::chunks(words, width).collect::<BTreeSet<_>>();
    assert_eq!(rows(&back), rows(words), "{text:?}");
}

/// What must hold for any bytes at all, besides that reading them ends and does not panic.
pub fn check_bytes(bytes: &[u8], shape: &str, directive: Directive, threads: &Threads) {
    let outcome = |bytes: &[u8], threads| {
        let port = port(shape);
        let words = read(bytes, &port, directive, threads);
        (words.map_err(|error| error.line()), port)
    };
    let alone = Threads::new(1);
    let (words, port) = outcome(bytes, &alone);
    assert_eq!(outcome(bytes, threads).0, words, "on several threads");

    // The fast path takes no row that ends in a lone CR, so this compares it with the careful one.
    let is_simple = |line: &[u8]| {
        let is_closed = line.iter().filter(|&&byte| byte == b'"').count() % 2 == 0;
        is_closed && line.is_ascii() && !line.contains(&b'\r') && !line.contains(&0)
    };
    if bytes.split(|&byte| byte == b'\n').all(is_simple) && bytes.len() < 256 {
        let swap = |&byte: &u8| if byte == b'\n' { b'\r' } else { byte };
        let swapped: Vec<_> = bytes.iter().map(swap).collect();
        assert_eq!(outcome(&swapped, &alone).0, words, "with CR line ends");
    }
    if let Ok(words) = words {
        for directive in DIRECTIVES.into_iter().filter(|it| it.get("encoding").is_none()) {
            check_round_trip(&words, &port, directive);
        }
    }
}
