//! Files as people save them, with no options declared.

use std::fs;

use datalog::{Options, ReadFacts, Warning};

use crate::{assert_says, gzip};

datalog::datalog! {
    struct Shop;
    .decl stock(item: symbol, amount: number, price: float)
    .decl alias(short: symbol, long: symbol)
    .decl tag(name: symbol)
    .decl flag()
    .input stock, alias, tag, flag
}

const CLEAN: &str = "Crème fraîche\t12\t2.5\nnails, 5; \"long\"\t-3\t1000\n";

fn read(relation: &str, bytes: impl AsRef<[u8]>) -> (Shop, Vec<Warning>) {
    let mut shop = Shop::default();
    let warnings = shop.read_relation(relation, bytes.as_ref()).unwrap();
    (shop, warnings)
}

#[track_caller]
fn assert_clean(bytes: impl AsRef<[u8]>) {
    let (shop, warnings) = read("stock", bytes);
    assert_eq!((shop.stock.len(), warnings), (2, vec![]));
    assert!(shop.stock.contains(("Crème fraîche", 12, 2.5)));
    assert!(shop.stock.contains(("nails, 5; \"long\"", -3, 1000.0)));
}

#[track_caller]
fn assert_refused(relation: &str, bytes: impl AsRef<[u8]>, line: u64, words: &[&str]) {
    let mut shop = Shop::default();
    let error = shop.read_relation(relation, bytes.as_ref()).unwrap_err();
    assert_eq!(error.line(), Some(line), "{error}");
    assert_says(error, words);
    assert!(shop.stock.is_empty() && shop.alias.is_empty() && shop.flag.is_empty());
}

#[test]
fn line_ends_and_spaces_around_numbers_do_not_matter() {
    assert_clean(CLEAN);
    assert_clean(CLEAN.replace('\n', "\r\n"));
    assert_clean(CLEAN.replace('\n', "\r"));
    assert_clean(CLEAN.replacen('\n', "\r\n", 1));
    assert_clean(CLEAN.trim_end());
    assert_clean(CLEAN.replace("12", " +12 ").replace("1000", "\u{a0}1E3 "));
}

#[test]
fn unicode_encodings_and_gzip_are_recognised() {
    for text in [CLEAN.to_owned(), format!("\u{feff}{CLEAN}")] {
        let units = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
        for bytes in [units(u16::to_le_bytes), units(u16::to_be_bytes), text.clone().into_bytes()] {
            assert_clean(gzip(&bytes));
            assert_clean(bytes);
        }
    }
    let (first, second) = CLEAN.as_bytes().split_at(9);
    assert_clean([gzip(first), gzip(second)].concat());
}

#[test]
fn utf32_is_not_taken_for_utf16() {
    let error = Shop::default().read_relation("tag", &b"\xff\xfe\0\0a\0\0\0"[..]);
    assert_says(error.unwrap_err(), &["UTF-32"]);
}

#[test]
fn damaged_gzip_is_refused() {
    let packed = gzip(CLEAN.as_bytes());
    let error = Shop::default().read_relation("stock", &packed[..packed.len() - 6]);
    assert_says(error.unwrap_err(), &["gzip", "cut short"]);
}

#[test]
fn blank_lines_are_skipped_unless_they_can_be_data() {
    assert_clean(format!("\n{}\t\t\n\n", CLEAN.replace('\n', "\n  \n")));
    assert_clean(CLEAN.replace('\n', "\t\n"));
    assert_eq!(read("alias", "a\tb\n\n").0.alias.len(), 1);
    assert!(read("alias", "\t\n").0.alias.contains(("", "")));
    assert!(read("tag", "a\n\nb\n").0.tag.contains(("",)));
    assert_eq!(read("tag", "a\nb\n").0.tag.len(), 2);
}

#[test]
fn symbols_are_kept_exactly() {
    let (shop, _) = read("alias", " A \t\"b\"\n\t\\t,;\n\"c\td\"\n");
    for row in [(" A ", "\"b\""), ("", "\\t,;"), ("\"c", "d\"")] {
        assert!(shop.alias.contains(row), "{row:?}");
    }
    assert!(read("tag", "\"a,b\"\n").0.tag.contains(("\"a,b\"",)));
}

#[test]
fn commas_and_semicolons_are_found_where_there_is_no_doubt() {
    let commas = "Crème fraîche,12,2.5\r\n\"nails, 5; \"\"long\"\"\",\"-3\",1000\r\n";
    assert_clean(commas);
    assert_clean("Crème fraîche;12;2.5\n\"nails, 5; \"\"long\"\"\";-3;1000\n");
    assert!(read("alias", "a,\"b\nc\"\n").0.alias.contains(("a", "b\nc")));
    assert_refused("alias", "a,b;c\nd;e,f\n", 1, &["commas", "semicolons", "`delimiter`"]);
    assert_refused("alias", "a,b\tc\nd,e\nf,g\n", 2, &["`long` is missing"]);
    assert_refused("alias", "a,b\n".repeat(500) + "c,d\te\n", 501, &["tab"]);
    assert_refused("alias", "a,b\nc,\"d\n", 2, &["quotation mark"]);
}

#[test]
fn spaces_after_a_guessed_delimiter_are_kept_with_a_warning() {
    let (shop, warnings) = read("alias", "a, b\n\nc, d\n");
    assert!(shop.alias.contains(("c", " d")));
    assert_says(&warnings[0], &[":1:", "delimiter=\", \""]);
    for (relation, text) in [("alias", "a, b\nc,d\n"), ("alias", "a\t b\n"), ("stock", "a, 1, 2\n")]
    {
        assert_eq!(read(relation, text).1, [], "{text:?}");
    }
}

#[test]
fn column_names_are_skipped_where_they_cannot_be_data() {
    assert_clean(format!("item\tamount\tprice\n{CLEAN}"));
    let titled = read("stock", format!("Stock, May\n\nITEM\t Amount\t\"Price\"\n{CLEAN}"));
    assert_eq!((titled.0.stock.len(), titled.1.len()), (2, 1));
    assert_refused("stock", "price\titem\tamount\n", 1, &["another order"]);
    let (shop, _) = read("stock", "Stock;;\nItem;Amount;Price\na;1;2\n");
    assert_eq!(shop.stock.len(), 1);
    assert_refused("stock", format!("a\tb\tc\n{CLEAN}"), 1, &["headers=true"]);
    assert_refused("stock", format!("{CLEAN}item\tamount\tprice\n"), 3, &["`amount`"]);
}

#[test]
fn column_names_that_could_be_data_are_kept_with_a_warning() {
    for (text, place) in [("Short\tLong\na\tb\n", ":1:"), ("Names\nShort\tLong\na\tb\n", ":2:")] {
        let (shop, warnings) = read("alias", text);
        assert!(shop.alias.len() == 2 && shop.alias.contains(("Short", "Long")));
        assert_eq!(warnings.len(), if place == ":1:" { 1 } else { 2 });
        assert_says(warnings.last().unwrap(), &[place, "headers=true"]);
    }
    assert_says(&read("tag", "Tags\nname\na\n").1[0], &[":2:", "headers=true"]);
    assert_says(&read("alias", "long\tshort\n").1[0], &["another order", "`columns`"]);
}

#[test]
fn bytes_that_are_not_utf8_name_the_option() {
    assert_refused("stock", b"a\t1\t1\nCr\xe8me\t1\t1\n", 2, &["0xE8", "`encoding`"]);
    assert_refused("stock", b"PK\x03\x04\xff", 1, &["spreadsheet"]);
    assert_refused("alias", b"\xff\xfea\0\t\0b\0\n\0c", 2, &["UTF-16LE"]);
}

#[test]
fn a_bad_row_names_the_column_the_text_and_the_cause() {
    for (row, words) in [
        ("a\t1", ["`price`", "`a\\t1`", "missing"]),
        ("a\t1\t2\t3", ["`price`", "4 cells", "3 columns"]),
        ("a 1 2", ["`amount`", "`a 1 2`", "`delimiter`"]),
        ("a\tten\t2", ["`amount`", "`ten`", "not a number"]),
        ("a\t2147483648\t2", ["`amount`", "`2147483648`", "out of range"]),
        ("a\t1\t1e39", ["`price`", "`1e39`", "out of range"]),
        ("a\t1\t2,5", ["`price`", "`2,5`", "decimal comma"]),
        ("a\t1 200\t2", ["`amount`", "`1 200`", "thousands"]),
        ("a\t1.0\t2", ["`amount`", "`1.0`", "whole numbers"]),
        ("a\t\t2", ["`amount`", "``", "empty"]),
        ("a\tNULL\t2", ["`amount`", "`NULL`", "missing value"]),
        ("a\t\"1\"\t2", ["`amount`", "`\"1\"`", "rfc4180=true"]),
    ] {
        assert_refused("stock", format!("{CLEAN}{row}\n{CLEAN}"), 3, &words);
    }
    assert_refused("alias", "a\t".repeat(70_000), 1, &["65,536 cells"]);
    assert_refused("stock", "a;1;2,5\n", 1, &["decimal comma"]);
}

#[test]
fn a_relation_without_columns_holds_if_its_file_has_a_line() {
    for (text, rows) in [("", 0), ("\n", 1), ("()\n()\n", 1)] {
        assert_eq!(read("flag", text).0.flag.len(), rows);
    }
    assert_refused("flag", "false\n", 1, &["no columns"]);
}

#[test]
fn a_folder_is_loaded_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let save = |name: &str, bytes: &[u8]| fs::write(folder.path().join(name), bytes).unwrap();
    let rows: String = (0..150_000).map(|it| format!("item {it}\t{it}\t0.5\n")).collect();
    save("stock.facts", rows.as_bytes());
    save("alias.facts.gz", &gzip(b"a\tb\n"));
    save("Tag.csv", b"");
    save("flag.facts", b"no\n");

    let (mut shop, options) = (Shop::default(), Options::new().threads(2));
    shop.tag.insert(("mine",));
    let error = shop.read_folder_with(&folder, &options).unwrap_err();
    assert_eq!(error.kind(), std::io::ErrorKind::NotFound);
    assert_says(error, &["tag.facts", "Tag.csv"]);

    save("tag.facts", b"theirs\n");
    let error = shop.read_folder_with(&folder, &options).unwrap_err();
    assert_says(error, &["flag.facts:1:"]);
    assert_eq!((shop.stock.len(), shop.alias.len(), shop.tag.len()), (0, 0, 1));

    save("flag.facts", b"");
    shop.read_folder_with(&folder, &options).unwrap();
    assert_eq!((shop.stock.len(), shop.alias.len(), shop.tag.len()), (150_000, 1, 2));
    assert!(shop.stock.iter().all(|(item, amount, _)| item == format!("item {amount}")));
}

#[test]
fn an_unknown_relation_is_an_error() {
    let error = Shop::default().read_relation("stok", &b""[..]);
    assert_says(error.unwrap_err(), &["stok", "stock, alias"]);
}
