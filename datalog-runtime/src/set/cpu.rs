//! Run-time choice of instructions, since users build for the baseline of their architecture.

/// Defines a function twice from one safe body: as written, and for x86-64 processors with AVX2.
/// Elsewhere the baseline already has vectors and a population count.
macro_rules! accelerated {
    ($(#[$meta:meta])* $vis:vis fn $name:ident($($arg:ident: $ty:ty),* $(,)?) $(-> $out:ty)? $body:block) => {
        $(#[$meta])*
        #[inline]
        $vis fn $name($($arg: $ty),*) $(-> $out)? {
            #[inline(always)]
            fn body($($arg: $ty),*) $(-> $out)? $body

            #[inline(never)]
            fn portable($($arg: $ty),*) $(-> $out)? {
                body($($arg),*)
            }

            #[cfg(target_arch = "x86_64")]
            {
                #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
                fn wide($($arg: $ty),*) $(-> $out)? {
                    body($($arg),*)
                }

                if $crate::set::cpu::is_wide() {
                    // SAFETY: the processor has every feature that `wide` was compiled for.
                    return unsafe { wide($($arg),*) };
                }
            }
            portable($($arg),*)
        }
    };
}

pub(super) use accelerated;

#[cfg(test)]
thread_local! {
    /// Lets a test run the portable versions on any processor.
    pub(super) static PORTABLE: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// Whether the processor runs the wide versions.
#[cfg(target_arch = "x86_64")]
#[inline]
pub(super) fn is_wide() -> bool {
    use std::arch::is_x86_feature_detected as has;
    #[cfg(test)]
    if PORTABLE.get() {
        return false;
    }
    static WIDE: std::sync::LazyLock<bool> =
        std::sync::LazyLock::new(|| has!("avx2") && has!("bmi1") && has!("bmi2") && has!("popcnt"));
    *WIDE
}
