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
    let (digits, _) = split_digits(digits, radix);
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

/// Reads a decimal or `0x` float. One that the type would turn into infinity or zero is a fault.
pub fn parse_float<T: FromStr + Numeric>(text: &str) -> Result<T, Fault> {
    let text = text.trim_start();
    let (value, is_nonzero) = match parse_hexadecimal(text) {
        Some((value, is_nonzero)) => (T::from_f64(value)?, is_nonzero),
        None => parse_decimal(text).ok_or(Fault::NotANumber)?,
    };
    let is_lost = value.to_f64().is_infinite() || value == T::ZERO;
    if is_lost && is_nonzero { Err(Fault::OutOfRange) } else { Ok(value) }
}

/// The value, and whether it has a digit other than zero.
fn parse_decimal<T: FromStr>(text: &str) -> Option<(T, bool)> {
    // Past a sign, a point, and an exponent's letter and sign, only digits can follow; `inf` and
    // `nan` are shorter than that. So the candidates end at one of the first few other characters.
    let others = text.char_indices().filter(|(_, letter)| !letter.is_ascii_digit());
    let ends = others.map(|(end, _)| end).chain([text.len()]).take(5);
    let (value, end) = ends.filter_map(|end| Some((text[..end].parse().ok()?, end))).last()?;
    let mut mantissa = text[..end].bytes().take_while(|byte| !b"eE".contains(byte));
    Some((value, mantissa.any(|byte| matches!(byte, b'1'..=b'9'))))
}

/// The same for C's `0x1.8p3`.
fn parse_hexadecimal(text: &str) -> Option<(f64, bool)> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let rest = unsigned.strip_prefix("0x").or(unsigned.strip_prefix("0X"))?;
    let (whole, rest) = split_digits(rest, 16);
    let (fraction, rest) = rest.strip_prefix('.').map_or(("", rest), |rest| split_digits(rest, 16));
    let digits = whole.chars().chain(fraction.chars()).filter_map(|digit| digit.to_digit(16));
    let mantissa = digits.map(f64::from).reduce(|high, low| high * 16.0 + low)?;
    let power = rest.strip_prefix(['p', 'P']).and_then(|power| {
        let after = split_digits(power.strip_prefix(['-', '+']).unwrap_or(power), 10).1;
        power[..power.len() - after.len()].parse::<f64>().ok()
    });
    // In two steps, since the scale alone may be out of range.
    let half = (power.unwrap_or(0.0) - 4.0 * fraction.len() as f64) / 2.0;
    let value =
        if mantissa == 0.0 { 0.0 } else { mantissa * half.floor().exp2() * half.ceil().exp2() };
    Some((if text.starts_with('-') { -value } else { value }, mantissa != 0.0))
}

fn split_digits(text: &str, radix: u32) -> (&str, &str) {
    text.split_at(text.find(|letter: char| !letter.is_digit(radix)).unwrap_or(text.len()))
}

/// `to_string` of a float, which has six decimals.
pub fn float_text(value: &impl Numeric) -> String {
    format!("{:.6}", value.to_f64()).to_ascii_lowercase()
}
