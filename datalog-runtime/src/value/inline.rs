//! Types whose values all fit in a word.

/// A type that is encoded without a dictionary.
pub trait Inline: Copy {
    /// The value's word.
    fn to_word(self) -> u32;
    /// The value of a word that [`to_word`](Self::to_word) gave.
    fn from_word(word: u32) -> Self;
}

macro_rules! inline {
    ($($ty:ty: $encode:expr, $decode:expr;)*) => {$(
        impl Inline for $ty {
            #[inline]
            fn to_word(self) -> u32 {
                $encode(self)
            }

            #[inline]
            fn from_word(word: u32) -> Self {
                $decode(word)
            }
        }
    )*};
}

inline! {
    u8: u32::from, |word| word as u8;
    u16: u32::from, |word| word as u16;
    u32: u32::from, u32::from;
    i8: |value| value as u32, |word| word as i8;
    i16: |value| value as u32, |word| word as i16;
    i32: i32::cast_unsigned, u32::cast_signed;
    bool: u32::from, |word| word != 0;
    char: u32::from, |word| char::from_u32(word).unwrap_or_default();
    // The sign and payload of a NaN differ between builds, so all NaNs are one value.
    f32: |value: f32| if value.is_nan() { 0x7fc0_0000 } else { value.to_bits() }, f32::from_bits;
}
