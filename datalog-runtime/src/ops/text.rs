//! Conversions between symbols and numbers. As in Soufflé, a number is read from the start of a
//! symbol and whatever follows it is ignored.

use std::str::FromStr;

use super::{Fault, Numeric, convert};

/// Reads a decimal, `0x` or `0b` integer.
pub fn parse_integer<T: TryFrom<i128> + TryFrom<u128>>(text: &str) -> Result<T, Fault> {
    let text = text.trim_start();
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (radix, digits) = match unsigned.split_at_checked(2) {
        Some(("0x", digits)) => (16, digits),
        Some(("0b", digits)) => (2, digits),
        _ => (10, unsigned),
    };
    let end = digits.find(|it: char| !it.is_digit(radix));
    let digits = &digits[..end.unwrap_or(digits.len())];
    if digits.is_empty() {
        return Err(Fault::NotANumber);
    }
    let magnitude = u128::from_str_radix(digits, radix).or(Err(Fault::OutOfRange))?;
    if text.starts_with('-') {
        let negated = 0_i128.checked_sub_unsigned(magnitude);
        convert(negated.ok_or(Fault::OutOfRange)?)
    } else {
        convert(magnitude)
    }
}

/// Reads a float.
pub fn parse_float<T: FromStr>(text: &str) -> Result<T, Fault> {
    let text = text.trim_start();
    // Past a sign, a point, and an exponent's letter and sign, only digits can follow; `inf` and
    // `nan` are shorter than that. So the candidates end at one of the first few other characters.
    let others = text.char_indices().filter(|(_, it)| !it.is_ascii_digit());
    let ends = others.map(|(end, _)| end).chain([text.len()]).take(5);
    let longest = ends.filter_map(|end| text[..end].parse().ok()).last();
    longest.ok_or(Fault::NotANumber)
}

/// `to_string` of a float, which has six decimals.
pub fn float_text(value: &impl Numeric) -> String {
    format!("{:.6}", value.to_f64()).to_ascii_lowercase()
}
