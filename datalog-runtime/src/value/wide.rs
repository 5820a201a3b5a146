//! The numbers of `word = 64`. Those that programs mostly hold are their own words, so only the
//! others cost a look in a dictionary.
//!
//! | Words | Integers | Floats |
//! |---|---|---|
//! | below 2^31 | `0..2^31` | those whose last 33 bits are zero, as with small whole numbers |
//! | the next 2^30 | `-2^30..0`, and the `u64`s of the same bits | from the dictionary |
//! | the last 2^30 | from the dictionary | from the dictionary |

const QUARTER: u32 = 1 << 30;

/// How many of a float's bits its own word leaves out.
const DROPPED_BITS: u32 = 33;

/// A 64-bit number.
pub trait Wide: Copy {
    /// The least word that comes from a dictionary.
    const FIRST_NUMBERED: u32;

    /// Its own word, if it has one.
    fn to_small(self) -> Option<u32>;
    /// The value of a word below [`FIRST_NUMBERED`](Self::FIRST_NUMBERED).
    fn from_small(word: u32) -> Self;
    /// What `as` keeps. All NaNs have the same.
    fn bits(self) -> u64;
    /// The value that has these bits.
    fn with_bits(bits: u64) -> Self;
}

macro_rules! integers {
    ($($ty:ty)*) => {$(
        impl Wide for $ty {
            const FIRST_NUMBERED: u32 = 3 * QUARTER;

            #[inline]
            fn to_small(self) -> Option<u32> {
                let is_small = (self as u64).wrapping_add(QUARTER.into()) < Self::FIRST_NUMBERED.into();
                is_small.then(|| if (self as i32) < 0 { self as u32 - QUARTER } else { self as u32 })
            }

            #[inline]
            fn from_small(word: u32) -> Self {
                (if word < 2 * QUARTER { word } else { word + QUARTER }).cast_signed() as Self
            }

            #[inline]
            fn bits(self) -> u64 {
                self as u64
            }

            #[inline]
            fn with_bits(bits: u64) -> Self {
                bits as Self
            }
        }
    )*};
}

integers!(i64 u64);

impl Wide for f64 {
    const FIRST_NUMBERED: u32 = 2 * QUARTER;

    #[inline]
    fn to_small(self) -> Option<u32> {
        let bits = self.bits();
        (bits.trailing_zeros() >= DROPPED_BITS).then_some((bits >> DROPPED_BITS) as u32)
    }

    #[inline]
    fn from_small(word: u32) -> Self {
        Self::from_bits(u64::from(word) << DROPPED_BITS)
    }

    #[inline]
    fn bits(self) -> u64 {
        if self.is_nan() { 0x7ff8 << 48 } else { self.to_bits() }
    }

    #[inline]
    fn with_bits(bits: u64) -> Self {
        Self::from_bits(bits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::Codec;

    /// Whether the value is its own word. Either way it must come back.
    fn is_small<T: Wide>(value: T) -> bool {
        let codec = Codec::<T>::wide64();
        let word = codec.encode_wide(value);
        assert_eq!(codec.encode(&value), word);
        assert_eq!([codec.decode(word).bits(), codec.decode_wide(word).bits()], [value.bits(); 2]);
        word < T::FIRST_NUMBERED
    }

    #[test]
    fn numbers_near_zero_need_no_dictionary() {
        for (value, expected) in [
            (0, true),
            (-1, true),
            ((1 << 31) - 1, true),
            (-(1 << 30), true),
            (1 << 31, false),
            (-(1 << 30) - 1, false),
            (1 << 32, false),
            (i64::MIN, false),
            (i64::MAX, false),
        ] {
            assert_eq!(
                [is_small(value), is_small(value.cast_unsigned())],
                [expected; 2],
                "{value}"
            );
        }
        assert!([0.0, -0.0, 1000.5, f64::INFINITY, -f64::NAN].into_iter().all(is_small));
        assert!(!is_small(0.1));
    }
}
