//! Choosing a codec where no program has declared the column.

use std::any::TypeId;
use std::hash::Hash;
use std::mem::transmute;

use super::Codec;

impl<T: Clone + Eq + Hash> Codec<T> {
    /// The codec that a program would have for `T`, so that integers need no dictionary. `Any` could
    /// not find it, since `T` need not be `'static`.
    pub(crate) fn standalone() -> Self {
        macro_rules! built_in {
            ($make:ident: $($ty:ty),*) => {$(
                if typeid::of::<T>() == TypeId::of::<$ty>() {
                    // SAFETY: the two types differ at most in their lifetimes, and this one has none.
                    return unsafe { transmute::<Codec<$ty>, Self>(Codec::$make()) };
                }
            )*};
        }
        built_in!(inline: u8, u16, u32, i8, i16, i32, bool, char);
        built_in!(wide64: u64, i64);
        built_in!(wide: u128, usize, i128, isize);
        Self::interned()
    }
}

#[cfg(test)]
mod tests {
    use std::fmt::Debug;

    use super::*;

    /// The words of some values, each of which must come back as it does from a dictionary.
    fn words<T: Clone + Eq + Hash + Debug>(values: [T; 2]) -> [u32; 2] {
        let [chosen, plain] = [Codec::standalone(), Codec::interned()];
        values.map(|value| {
            let word = chosen.encode(&value);
            assert_eq!(chosen.decode(word), plain.decode(plain.encode(&value)));
            word
        })
    }

    #[test]
    fn only_built_in_types_are_their_own_words() {
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        struct Id(u32);

        assert_eq!(words([7, u32::MAX]), [7, u32::MAX]);
        assert_eq!(words([7, -1_i8]), [7, u32::MAX]);
        assert_eq!(words([true, false]), [1, 0]);
        assert_eq!(words(['a', char::MAX]), [97, 0x10_ffff]);
        assert_eq!(words([7, i128::MIN]), [7, 1 << 31]);
        assert_eq!(words([Id(7), Id(9)]), [0, 1]);
        let borrowed = [7_u32, 9];
        assert_eq!(words(borrowed.each_ref()), [0, 1]);
    }
}
