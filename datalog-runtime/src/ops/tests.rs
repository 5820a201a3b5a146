use std::cmp::Ordering;

use super::*;

#[test]
fn rust_integers_fault_and_numbers_wrap() {
    assert_eq!(Numeric::add(200_u8, 56), Err(Fault::Overflow));
    assert_eq!(Numeric::divide(i32::MIN, -1), Err(Fault::Overflow));
    assert_eq!(Numeric::remainder(i32::MIN, -1), Ok(0));
    assert_eq!(Numeric::remainder(1_u64, 0), Err(Fault::DivisionByZero));
    assert_eq!(Numeric::negate(1_u32), Err(Fault::Overflow));
    assert_eq!(Integer::shift_left(1_i64, 64), Err(Fault::Overflow));
    assert_eq!(Integer::shift_right_unsigned(-1_i8, 1), Ok(127));
    assert_eq!(Wrapping::divide(i32::MIN, -1), Ok(i32::MIN));
    assert_eq!(Wrapping::divide(1_u32, 0), Err(Fault::DivisionByZero));
    assert_eq!(Wrapping::power(2_u32, 32), Ok(0));
}

#[test]
fn powers_take_any_exponent() {
    let powers = [2, 1, -1, 0].map(|base| Wrapping::power(base, -3));
    assert_eq!(powers, [Ok(0), Ok(1), Ok(-1), Err(Fault::DivisionByZero)]);
    let powers = [2_i64, 1, -1, 0].map(|base| Numeric::power(base, 1 << 40));
    assert_eq!(powers, [Err(Fault::Overflow), Ok(1), Ok(1), Ok(0)]);
}

#[test]
fn floats_convert_only_in_range() {
    assert_eq!(u8::from_f64(255.9), Ok(255));
    assert_eq!(u8::from_f64(-0.9), Ok(0));
    assert_eq!(i32::from_f64(-2_147_483_648.5), Ok(i32::MIN));
    for value in [256.0, -1.0, f64::NAN] {
        assert_eq!(u8::from_f64(value), Err(Fault::OutOfRange));
    }
    assert_eq!(i64::from_f64(2_f64.powi(63)), Err(Fault::OutOfRange));
}

#[test]
fn all_nans_are_one_greatest_value() {
    assert_eq!(float_order(&-f32::NAN, &f32::NAN), Ordering::Equal);
    assert_eq!(float_order(&-f32::NAN, &f32::INFINITY), Ordering::Greater);
    assert_eq!(float_order(&-0.0, &0.0), Ordering::Less);
    assert_eq!(partial_order(&1.0, &f64::NAN), Ordering::Less);
}

fn sum<T: Numeric>(terms: impl IntoIterator<Item = T>) -> Result<T, Fault> {
    let mut sum = Sum::default();
    terms.into_iter().for_each(|term| sum.push(term));
    sum.finish()
}

#[test]
fn sums_ignore_order() {
    assert_eq!(sum([100_i8, 100, -100]), Ok(100));
    assert_eq!(sum([-100_i8, -100, 100]), Ok(-100));
    assert_eq!(sum([100_i8, -1, 100]), Err(Fault::Overflow));
    assert_eq!(sum([1e30, 1.0, -1e30]), sum([1e30, -1e30, 1.0_f64]));
    assert_eq!(sum::<f32>([]).map(f32::to_bits), Ok(0));
}

#[test]
fn folds_see_one_order() {
    #[derive(Clone, Copy, Debug, Hash, PartialEq)]
    struct Plain(u8);
    macro_rules! sorted {
        ($values:expr) => {{
            let mut values = Unsorted::default();
            $values.into_iter().for_each(|value| values.push(value));
            values.sorted().collect::<Vec<_>>()
        }};
    }
    assert_eq!(sorted!(["b", "c", "a"]), ["a", "b", "c"]);
    assert_eq!(sorted!([2.0_f32, -1.0]), [-1.0, 2.0]);
    assert_eq!(sorted!([1, 2, 3].map(Plain)), sorted!([3, 1, 2].map(Plain)));
}

#[test]
fn ranges_run_both_ways_and_end() {
    fn all<T: Numeric>(from: T, to: T, step: Option<T>) -> Vec<T> {
        range(from, to, step).collect()
    }
    assert_eq!(all(3_u32, 0, None), [3, 2, 1]);
    assert_eq!(all(5, 0, Some(-2)), [5, 3, 1]);
    assert_eq!(all(5, 0, Some(2)), [0; 0]);
    assert_eq!(all(5, 0, Some(0)), [5]);
    assert_eq!(all(5, 5, Some(0)), [0; 0]);
    assert_eq!(all(250_u8, 255, Some(4)), [250, 254]);
    assert_eq!(all(1e9_f32, 2e9, None), [1e9]);
}

#[test]
fn numbers_are_read_from_the_start() {
    let read = ["12ab", " -0x1F", "0b101", "1.9", "x", "2147483648"].map(parse_integer::<i32>);
    let faults = [Err(Fault::NotANumber), Err(Fault::OutOfRange)];
    assert_eq!(read[..4], [Ok(12), Ok(-31), Ok(5), Ok(1)]);
    assert_eq!(read[4..], faults);
    let read = ["-1.5e-1x", "2.5e", "3 m", "-infinity", "é"].map(parse_float::<f32>);
    let expected = [-0.15, 2.5, 3.0, f32::NEG_INFINITY].map(Ok);
    assert_eq!(read[..4], expected);
    assert_eq!(read[4], Err(Fault::NotANumber));
    assert_eq!(float_text(&1.5_f32), "1.500000");
}

#[test]
fn patterns_match_whole_symbols() {
    let functors = Functors::default();
    let matches = |pattern, text| functors.matches(pattern, text, &mut |_| Ok(())).unwrap();
    assert_eq!(matches("a|ab", "ab"), Some(true));
    assert_eq!(matches("a|ab", "abc"), Some(false));
    assert_eq!(matches("a)(b", "ab"), None);
}

#[test]
fn substrings_split_no_character() {
    let functors = Functors::default();
    let pieces = [0, 1, 2, 3, 4].map(|start| functors.substring("aéb", start, 1));
    assert_eq!(pieces, ["a", "é", "", "b", ""]);
    assert_eq!(functors.substring("abc", 1, -1), "bc");
    assert_eq!(functors.substring("abc", 4, 1), "");
}
