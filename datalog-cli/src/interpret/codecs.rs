//! The built-in types: their words, their order, and the way from a [`Type`] to its Rust type.

use std::cmp::Ordering;

use datalog_compiler::program::{Constant, Constructor, Program, Type};
use datalog_runtime::private::{
    self as runtime, Codec, FieldType, Functors, Inline, WideCodecs, float_order,
};
use datalog_runtime::{Record, Symbol};

use super::leak;

/// The dictionaries of one program, and what its functors remember.
pub struct Codecs {
    pub symbols: Codec<Symbol>,
    pub records: Codec<Record>,
    pub functors: Functors,
    constructors: Vec<Constructor>,
    i64: Codec<i64>,
    i128: Codec<i128>,
    isize: Codec<isize>,
    u64: Codec<u64>,
    u128: Codec<u128>,
    usize: Codec<usize>,
    f64: Codec<f64>,
}

impl Codecs {
    pub fn new(program: &Program) -> Self {
        let (symbols, constructors) = (Codec::symbols(&[]), &program.constructors);
        let wide = WideCodecs::default();
        Self {
            constructors: constructors.clone(),
            records: Codec::records_with(
                leak::slice(constructors.iter().map(declare)),
                &symbols,
                &wide,
            ),
            symbols,
            functors: Functors::default(),
            i64: wide.i64,
            i128: Codec::wide(),
            isize: Codec::wide(),
            u64: wide.u64,
            u128: Codec::wide(),
            usize: Codec::wide(),
            f64: wide.f64,
        }
    }

    /// Whether they can serve another program too: it must have the same record types.
    pub fn suit(&self, program: &Program) -> bool {
        let shape = |constructor: &Constructor| {
            let types = Vec::from_iter(constructor.fields.iter().map(|field| field.ty));
            (constructor.family, constructor.branch.clone(), types)
        };
        self.constructors.iter().map(shape).eq(program.constructors.iter().map(shape))
    }
}

fn declare(constructor: &Constructor) -> runtime::Constructor {
    let fields = constructor.fields.iter().map(|field| match field.ty {
        Type::Unsigned => FieldType::Unsigned,
        Type::F32 => FieldType::Float,
        Type::Number64 => FieldType::Number64,
        Type::Unsigned64 => FieldType::Unsigned64,
        Type::F64 => FieldType::Float64,
        Type::Symbol => FieldType::Symbol,
        Type::Record(family) => FieldType::Record(family),
        _ => FieldType::Number,
    });
    runtime::Constructor {
        family: constructor.family,
        branch: constructor.branch.as_deref().map(leak::text),
        fields: leak::slice(fields),
    }
}

/// The Rust type of a built-in type.
pub trait Scalar: Clone + Send + Sync + 'static {
    fn codec(codecs: &Codecs) -> Codec<Self>;
    fn encode(&self, codecs: &Codecs) -> u32;
    fn decode(word: u32, codecs: &Codecs) -> Self;
    /// A total order.
    fn order(&self, other: &Self) -> Ordering;
    /// The value of a constant that the compiler has found to be of this type.
    fn constant(constant: &Constant) -> Self;
}

macro_rules! scalars {
    ($($words:ident $($ty:ident $codec:ident),+: $order:expr, { $($constants:tt)* })*) => {$(
        scalars!(@each $words $($ty $codec),+: $order, { $($constants)* });
    )*};
    (@each $words:ident $($ty:ident $codec:ident),+: $order:expr, $constants:tt) => {$(
        scalars!(@one $words $ty $codec $order, $constants);
    )+};
    (@one $words:ident $ty:ident $codec:ident $order:expr, { $($constants:tt)* }) => {
        impl Scalar for $ty {
            scalars!(@$words $codec);

            #[inline]
            fn order(&self, other: &Self) -> Ordering {
                $order(self, other)
            }

            fn constant(constant: &Constant) -> Self {
                match constant {
                    $($constants)*,
                    _ => unreachable!("{constant} is no `{}`", stringify!($ty)),
                }
            }
        }
    };
    (@inline $constructor:ident) => {
        fn codec(_: &Codecs) -> Codec<Self> {
            Codec::$constructor()
        }

        #[inline]
        fn encode(&self, _: &Codecs) -> u32 {
            self.to_word()
        }

        #[inline]
        fn decode(word: u32, _: &Codecs) -> Self {
            Self::from_word(word)
        }
    };
    (@wide $field:ident) => {
        fn codec(codecs: &Codecs) -> Codec<Self> {
            codecs.$field.clone()
        }

        #[inline]
        fn encode(&self, codecs: &Codecs) -> u32 {
            codecs.$field.encode_wide(*self)
        }

        #[inline]
        fn decode(word: u32, codecs: &Codecs) -> Self {
            codecs.$field.decode_wide(word)
        }
    };
    (@numbered $field:ident) => {
        fn codec(codecs: &Codecs) -> Codec<Self> {
            codecs.$field.clone()
        }

        #[inline]
        fn encode(&self, codecs: &Codecs) -> u32 {
            codecs.$field.encode(self)
        }

        #[inline]
        fn decode(word: u32, codecs: &Codecs) -> Self {
            codecs.$field.decode(word)
        }
    };
}

scalars! {
    inline i8 inline, i16 inline, i32 inline, u8 inline, u16 inline, u32 inline: Ord::cmp, {
        &Constant::Integer(value) => value as Self
    }
    wide i64 i64, u64 u64: Ord::cmp, { &Constant::Integer(value) => value as Self }
    numbered i128 i128, isize isize, u128 u128, usize usize: Ord::cmp, {
        &Constant::Integer(value) => value as Self
    }
    inline f32 single: float_order, {
        &Constant::Integer(value) => value as Self,
        &Constant::Float(value) => value as Self
    }
    wide f64 f64: float_order, {
        &Constant::Integer(value) => value as Self,
        &Constant::Float(value) => value
    }
    inline bool inline: Ord::cmp, { &Constant::Bool(value) => value }
    inline char inline: Ord::cmp, { &Constant::Char(value) => value }
    numbered Symbol symbols: Ord::cmp, { Constant::Symbol(text) => text.as_str().into() }
    numbered Record records: runtime::shallowest_first, { Constant::Nil => Self::NIL }
}

/// Evaluates an expression in which `$T` is the Rust type of a [`Type`], one of these.
macro_rules! dispatch {
    ($ty:expr, $T:ident => $body:expr, $other:expr; $($pattern:pat => $rust:ty,)*) => {{
        use datalog_compiler::program::Type::*;
        match $ty {
            $($pattern => {
                type $T = $rust;
                $body
            })*
            _ => $other,
        }
    }};
}

/// See [`dispatch`]: for an integer type.
macro_rules! for_integer {
    ($ty:expr, $T:ident => $body:expr) => {
        $crate::interpret::codecs::dispatch! {
            $ty, $T => $body, unreachable!("{:?} is not a type that the operator takes", $ty);
            Number | Integer("i32") => i32, Unsigned | Integer("u32") => u32,
            Integer("i8") => i8, Integer("u8") => u8,
            Integer("i16") => i16, Integer("u16") => u16,
            Number64 | Integer("i64") => i64, Unsigned64 | Integer("u64") => u64,
            Integer("i128") => i128, Integer("u128") => u128,
            Integer("isize") => isize, Integer("usize") => usize,
        }
    };
}

/// See [`dispatch`]: for an integer or float type.
macro_rules! for_number {
    ($ty:expr, $T:ident => $body:expr) => {
        $crate::interpret::codecs::dispatch! {
            $ty, $T => $body, $crate::interpret::codecs::for_integer!($ty, $T => $body);
            F32 => f32, F64 => f64,
        }
    };
}

/// See [`dispatch`]: for a type that is no record.
macro_rules! for_primitive {
    ($ty:expr, $T:ident => $body:expr) => {
        $crate::interpret::codecs::dispatch! {
            $ty, $T => $body, $crate::interpret::codecs::for_number!($ty, $T => $body);
            Bool => bool, Char => char, Symbol => datalog_runtime::Symbol,
        }
    };
}

/// See [`dispatch`]: for any built-in type.
macro_rules! for_scalar {
    ($ty:expr, $T:ident => $body:expr) => {
        $crate::interpret::codecs::dispatch! {
            $ty, $T => $body, $crate::interpret::codecs::for_primitive!($ty, $T => $body);
            Record(_) => datalog_runtime::Record,
        }
    };
}

pub(super) use {dispatch, for_integer, for_number, for_primitive, for_scalar};
