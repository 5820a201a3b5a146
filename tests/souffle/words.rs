//! `word = 64`.

use datalog::{Field, Record};

use crate::values;

/// Like `run!`, with 64-bit words.
macro_rules! run_wide {
    ($($program:tt)*) => {{
        datalog::datalog! { #[datalog(word = 64)] struct Program; $($program)* }
        let mut program = Program::default();
        program.run().unwrap();
        program
    }};
}

#[test]
fn arithmetic_wraps_at_64_bits() {
    let program = run_wide! {
        .decl is(computed: number, expected: number) .output is
        is(2147483647 + 1, 2147483648).
        is(9223372036854775807 + 1, -9223372036854775808).
        is(2 ^ 40, 1099511627776).
        is(1 bshl 32, 4294967296).
        is(1 bshl 65, 2).
        is(-1 bshru 60, 15).
        is(-8 / 3, -2).
        is(strlen(substr("abcdef", 1, 4294967298)), 5).
        is(to_number("0x1000000000"), 68719476736).
        is(sum x : { x = range(4294967296, 4294967298) }, 8589934593).
    };
    assert!(program.is.iter().all(|(computed, expected)| computed == expected));
    assert_eq!(program.is.len(), 10);
}

#[test]
fn a_cast_keeps_all_64_bits() {
    let program = run_wide! {
        .decl given(x: number) given(-8). given(-4294967296). given(1).
        .decl address(x: unsigned) .decl back(x: number) .decl real(x: float) .output address, back, real
        address(as(x, unsigned)) :- given(x).
        back(as(x + 1u, number)) :- address(x).
        real(as(x bshl 62, float) + to_float(x) / 10) :- given(x), x = 1.
    };
    assert_eq!(values(&program.address), [1, u64::MAX << 32, u64::MAX - 7]);
    assert_eq!(values(&program.back), [-4_294_967_295, -7, 2]);
    assert_eq!(program.real.to_sorted_vec(), [(2.1_f64,)]);
}

#[test]
fn a_number_meets_an_i64() {
    let program = run_wide! {
        .decl checked(x: i64) .decl wrapping, both(x: number) .output both
        checked(1 bshl 50). checked(1 bshl 40). wrapping(1 bshl 40).
        both(x) :- checked(x), wrapping(x).
    };
    assert_eq!(values(&program.both), [1_i64 << 40]);
}

datalog::datalog! {
    #[datalog(word = 64)]
    struct Spans;
    .type Span = [offset: number, address: unsigned, weight: float]
    .decl span(x: Span) .decl address(x: unsigned) .decl moved(x: Span, weight: float)
    .input span, address
    .output moved
    moved([offset * 2, address + 1, weight], weight) :- span([offset, address, weight]), address(address).
}

#[test]
fn a_record_takes_fields_of_either_width() {
    let mut program = Spans::default();
    program.span.insert((Record::new([(-1).into(), 7_u32.into(), 0.5.into()]),));
    program.span.insert((Record::new([
        (1_i64 << 40).into(),
        (1_u64 << 63).into(),
        Field::Float64(0.1),
    ]),));
    program.address.extend([(7,), (1 << 63,)]);
    program.run().unwrap();
    let rows = program.moved.to_sorted_vec();
    assert_eq!(rows[0].0, Record::new([(-2).into(), 8_u32.into(), 0.5.into()]));
    let [offset, address, weight] = rows[1].0.fields() else { panic!("not three fields") };
    assert_eq!(offset.as_number(), Some(1 << 41));
    assert_eq!((address.as_unsigned(), weight.as_float()), (Some((1 << 63) + 1), Some(0.1)));
}

#[test]
#[cfg(feature = "io")]
fn files_hold_wide_numbers() {
    use datalog::{ReadFacts, WriteFacts};

    let folder = tempfile::tempdir().unwrap();
    let spans = "[-5000000000, 18446744073709551615, 0.1]\n[-3, 2, 1e300]\n";
    std::fs::write(folder.path().join("span.facts"), spans).unwrap();
    std::fs::write(folder.path().join("address.facts"), "18446744073709551615\n2\n").unwrap();
    let mut program = Spans::default();
    program.read_folder(folder.path()).unwrap();
    program.run().unwrap();
    program.write_folder(folder.path()).unwrap();
    let expected = "[-10000000000, 0, 0.10000000000000001]\t0.10000000000000001\n\
        [-6, 3, 1.0000000000000001e+300]\t1.0000000000000001e+300\n";
    assert_eq!(std::fs::read_to_string(folder.path().join("moved.csv")).unwrap(), expected);
}

#[test]
fn to_float_reads_as_c_does() {
    datalog::datalog! {
        struct Reader;
        .decl text(x: symbol) .decl real(x: float) .input text .output real
        real(to_float(x)) :- text(x).
    }
    let read = |text: &str| {
        let mut program = Reader::default();
        program.text.insert((text,));
        program.run().ok().map(|_| program.real.to_sorted_vec()[0].0)
    };
    for (text, expected) in
        [("0x10", 16.0), ("-0x1.8p-1z", -0.75), ("0xg", 0.0), ("0e99", 0.0), ("inf", f32::INFINITY)]
    {
        assert_eq!(read(text), Some(expected), "{text}");
    }
    for text in ["1e50", "1e-50", "0x1p200", "0x1p-200", "x"] {
        assert_eq!(read(text), None, "{text}");
    }
}

#[test]
fn a_range_spans_small_and_large_numbers() {
    let program = run_wide! {
        .decl value, limit(x: number) .decl below(limit: number, n: number) .output below
        value(-4294967296). value(-1073741825). value(-1073741824). value(0 - 1). value(-1).
        value(0). value(2147483647). value(2147483648).
        limit(x) :- value(x).
        below(limit, n) :- limit(limit), n = count : { value(x), x < limit }.
    };
    let counts: Vec<_> = program.below.to_sorted_vec().into_iter().map(|(_, n)| n).collect();
    assert_eq!(counts, [0, 1, 2, 3, 4, 5, 6]);
}
