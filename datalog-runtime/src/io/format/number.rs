//! Numbers as text, and the likely reason why some text is not one.

use std::fmt::{Display, Write};
use std::num::IntErrorKind;
use std::str::FromStr;

/// A Rust integer type.
pub trait Integer: Copy + Ord + Display + TryFrom<u128> + TryFrom<i128> + Send + Sync {
    /// The least value.
    const LEAST: i128;
    /// The greatest value.
    const GREATEST: u128;
}

macro_rules! integers {
    ($($ty:ty)*) => {$(
        impl Integer for $ty {
            const LEAST: i128 = <$ty>::MIN as i128;
            const GREATEST: u128 = <$ty>::MAX as u128;
        }
    )*};
}

integers!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

/// Reads a decimal, `0x` or `0b` integer, with any space around it.
pub(super) fn parse_integer<T: Integer>(text: &str) -> Result<T, String> {
    let value = match sign_and_magnitude(text.trim())? {
        (_, None) => None,
        (false, Some(magnitude)) => T::try_from(magnitude).ok(),
        (true, Some(magnitude)) => {
            (0_i128.checked_sub_unsigned(magnitude)).and_then(|value| T::try_from(value).ok())
        }
    };
    value.ok_or_else(|| format!("it is out of range ({} to {})", T::LEAST, T::GREATEST))
}

/// Whether the number is negative, and its magnitude if that fits.
fn sign_and_magnitude(text: &str) -> Result<(bool, Option<u128>), String> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (radix, digits) = match unsigned.split_at_checked(2) {
        Some(("0x" | "0X", digits)) => (16, digits),
        Some(("0b" | "0B", digits)) => (2, digits),
        _ => (10, unsigned),
    };
    match u128::from_str_radix(digits, radix) {
        _ if digits.starts_with('+') => Err(cause(text)),
        Ok(magnitude) => Ok((text.starts_with('-'), Some(magnitude))),
        Err(error) if *error.kind() == IntErrorKind::PosOverflow => Ok((false, None)),
        Err(_) => Err(cause(text)),
    }
}

/// Reads a float, refusing one that the type would turn into infinity or zero.
pub(super) fn parse_float<T: FromStr + Into<f64> + Copy>(text: &str) -> Result<T, String> {
    let text = text.trim();
    let value: T = text.parse().map_err(|_| cause(text))?;
    let wide: f64 = value.into();
    let is_nonzero_number = || {
        let mut mantissa = text.bytes().take_while(|byte| !b"eE".contains(byte));
        mantissa.any(|byte| matches!(byte, b'1'..=b'9'))
    };
    if (wide.is_infinite() || wide == 0.0) && is_nonzero_number() {
        let bits = size_of::<T>() * 8;
        return Err(format!("it is out of range for a {bits}-bit float"));
    }
    Ok(value)
}

/// Why trimmed text is not a number of the column's type.
fn cause(text: &str) -> String {
    const MISSING: [&str; 9] = ["null", "none", "nil", "na", "n/a", "nan", "\\n", "-", "#n/a"];
    let is_number = |text: &str| text.parse::<f64>().is_ok_and(f64::is_finite);
    let without = |marks: &[char]| is_number(&text.replace(marks, ""));
    let cause = if text.is_empty() {
        "the cell is empty, and a number is needed"
    } else if MISSING.iter().any(|mark| mark.eq_ignore_ascii_case(text)) {
        "it marks a missing value, and a number is needed"
    } else if is_number(text) {
        "the column takes whole numbers, with no decimal point or exponent"
    } else if text.starts_with('"') && without(&['"']) {
        "the number is quoted; to read quoted cells, set `rfc4180=true` and `delimiter`"
    } else if without(&[' ', '\u{a0}', '\u{202f}', '\'', '_']) {
        "it has a thousands separator; write the digits without one"
    } else if without(&[',', '.', ' ', '\u{a0}', '\u{202f}']) {
        "it has a decimal comma or a thousands separator; write numbers like 1234.5"
    } else if without(&['(', ')']) || text.strip_suffix('-').is_some_and(is_number) {
        "a negative number needs its `-` in front"
    } else if !text.is_ascii() && text.chars().any(char::is_numeric) {
        "it is not a number: only ASCII digits and signs are read"
    } else {
        "it is not a number"
    };
    cause.into()
}

pub(crate) fn write_integer(value: i64, out: &mut String) {
    if value < 0 {
        out.push('-');
    }
    let (mut digits, mut start) = ([0; 20], 20);
    let mut rest = value.unsigned_abs();
    loop {
        start -= 1;
        digits[start] = b'0' + (rest % 10) as u8;
        rest /= 10;
        if rest == 0 {
            return out.extend(digits[start..].iter().map(|&digit| char::from(digit)));
        }
    }
}

/// Nine significant digits, like C's `%.9g`: what Soufflé writes, and enough to read back equal.
pub(super) fn write_single(value: &f32, out: &mut String) {
    write_float(&format!("{value:.8e}"), 9, out);
}

/// Seventeen, like `%.17g`: what Soufflé writes with 64-bit words.
pub(super) fn write_wide(value: &f64, out: &mut String) {
    write_float(&format!("{value:.16e}"), 17, out);
}

/// The fewest digits that read back equal.
pub(super) fn write_double(value: &f64, out: &mut String) {
    write_float(&format!("{value:e}"), 17, out);
}

/// Lays out `scientific` as `%g` would: plainly unless the exponent is below -4 or reaches `limit`.
fn write_float(scientific: &str, limit: i32, out: &mut String) {
    let Some((mantissa, exponent)) = scientific.split_once('e') else {
        return out.push_str(&scientific.to_lowercase());
    };
    let exponent: i32 = exponent.parse().expect("an exponent is an integer");
    if mantissa.starts_with('-') {
        out.push('-');
    }
    let digits = mantissa.replace(['-', '.'], "");
    let digits = digits.trim_end_matches('0');
    let is_plain = (-4..limit).contains(&exponent);
    let point = if is_plain { exponent + 1 } else { 1 };
    let width = point.unsigned_abs() as usize;
    // Writing to a `String` cannot fail.
    let _ = match digits.split_at_checked(width) {
        _ if point <= 0 => write!(out, "0.{:0<width$}{digits}", ""),
        None | Some((_, "")) => write!(out, "{digits:0<width$}"),
        Some((whole, fraction)) => write!(out, "{whole}.{fraction}"),
    };
    if !is_plain {
        let _ = write!(out, "e{exponent:+03}");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_are_laid_out_like_printf() {
        for (value, expected) in [
            (0.0, "0"),
            (-0.0, "-0"),
            (1200.0, "1200"),
            (-1.5, "-1.5"),
            (0.1, "0.100000001"),
            (0.000_976_562_5, "0.0009765625"),
            (0.000_01, "9.99999975e-06"),
            (123_456_792.0, "123456792"),
            (1e9, "1e+09"),
            (f32::MAX, "3.40282347e+38"),
            (f32::NEG_INFINITY, "-inf"),
        ] {
            let mut text = String::new();
            write_single(&value, &mut text);
            assert_eq!(text, expected);
        }
    }

    #[test]
    fn integers_are_read_to_the_ends_of_their_range() {
        assert_eq!(parse_integer(" -128 "), Ok(i8::MIN));
        assert_eq!(parse_integer("+0xFF"), Ok(u8::MAX));
        assert_eq!(parse_integer("-0b101"), Ok(-5));
        assert_eq!(parse_integer(&i128::MIN.to_string()), Ok(i128::MIN));
        assert_eq!(parse_integer(&u128::MAX.to_string()), Ok(u128::MAX));
        for text in ["256", "-1", &"9".repeat(50)] {
            let expected = "it is out of range (0 to 255)";
            assert_eq!(parse_integer::<u8>(text).unwrap_err(), expected);
        }
        for text in ["--1", "-+1", "++1", "0x", "0x+1", "1a"] {
            assert_eq!(parse_integer::<i32>(text).unwrap_err(), "it is not a number");
        }
    }
}
