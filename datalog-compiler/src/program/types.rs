//! The types of values.

use super::WordSize;

/// The type of a value. Subtypes, unions and aliases are erased.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Type {
    /// An `i32` that wraps.
    Number,
    /// A `u32` that wraps.
    Unsigned,
    /// An `i64` that wraps: `number` under `word = 64`.
    Number64,
    /// A `u64` that wraps: `unsigned` under `word = 64`.
    Unsigned64,
    /// `f32`, and `float` but under `word = 64`.
    F32,
    F64,
    /// A Rust integer type, by name; its overflow is an error.
    Integer(&'static str),
    Bool,
    Char,
    Symbol,
    /// A record or algebraic type; see [`Constructor::family`](super::Constructor::family).
    Record(usize),
    /// A position in [`Program::rust_types`](super::Program::rust_types).
    Rust(usize),
    /// Left to rustc: a value that comes from Rust code and never reaches a column.
    Inferred,
}

impl Type {
    /// Every type that needs no declaration, under each of its names.
    pub const BUILT_IN: [(&str, Self); 22] = [
        ("number", Self::Number),
        ("unsigned", Self::Unsigned),
        ("float", Self::F32),
        ("symbol", Self::Symbol),
        ("Symbol", Self::Symbol),
        ("datalog::Symbol", Self::Symbol),
        ("f32", Self::F32),
        ("f64", Self::F64),
        ("bool", Self::Bool),
        ("char", Self::Char),
        ("i8", Self::Integer("i8")),
        ("i16", Self::Integer("i16")),
        ("i32", Self::Integer("i32")),
        ("i64", Self::Integer("i64")),
        ("i128", Self::Integer("i128")),
        ("isize", Self::Integer("isize")),
        ("u8", Self::Integer("u8")),
        ("u16", Self::Integer("u16")),
        ("u32", Self::Integer("u32")),
        ("u64", Self::Integer("u64")),
        ("u128", Self::Integer("u128")),
        ("usize", Self::Integer("usize")),
    ];

    /// The built-in type of that name, with 32-bit words.
    pub fn built_in(name: &str) -> Option<Self> {
        let found = Self::BUILT_IN.iter().find(|(known, _)| *known == name);
        found.map(|&(_, ty)| ty)
    }

    /// Whether it is a `number` or an `unsigned`, whose arithmetic wraps.
    pub fn wraps(self) -> bool {
        matches!(self, Self::Number | Self::Unsigned | Self::Number64 | Self::Unsigned64)
    }

    /// Whether it is a built-in type of whole numbers.
    pub fn is_integer(self) -> bool {
        self.wraps() || matches!(self, Self::Integer(_))
    }

    /// Whether it is a 64-bit number.
    pub fn is_wide(self) -> bool {
        matches!(self.primitive(), Some("i64" | "u64" | "f64"))
    }

    /// The type with the same values and words, whose overflow is an error.
    pub fn checked(self) -> Self {
        self.primitive().filter(|_| self.wraps()).map_or(self, Self::Integer)
    }

    /// The name of its Rust type, if that is a primitive one.
    pub fn primitive(self) -> Option<&'static str> {
        Some(match self {
            Self::Number => "i32",
            Self::Unsigned => "u32",
            Self::Number64 => "i64",
            Self::Unsigned64 => "u64",
            Self::F32 => "f32",
            Self::F64 => "f64",
            Self::Integer(name) => name,
            Self::Bool => "bool",
            Self::Char => "char",
            Self::Symbol | Self::Record(_) | Self::Rust(_) | Self::Inferred => return None,
        })
    }
}

impl WordSize {
    /// `number`, `unsigned` and `float` at this width, each with its name.
    pub fn types(self) -> [(&'static str, Type); 3] {
        [("number", self.number()), ("unsigned", self.unsigned()), ("float", self.float())]
    }

    pub fn number(self) -> Type {
        self.choose(Type::Number, Type::Number64)
    }

    pub fn unsigned(self) -> Type {
        self.choose(Type::Unsigned, Type::Unsigned64)
    }

    pub fn float(self) -> Type {
        self.choose(Type::F32, Type::F64)
    }

    fn choose(self, narrow: Type, wide: Type) -> Type {
        if self == Self::Bits64 { wide } else { narrow }
    }

    /// The built-in type of that name.
    pub fn built_in(self, name: &str) -> Option<Type> {
        let own = self.types().into_iter().find(|(known, _)| *known == name);
        own.map(|(_, ty)| ty).or_else(|| Type::built_in(name))
    }

    /// The name of a built-in type.
    pub fn name_of(self, ty: Type) -> Option<&'static str> {
        let own = self
            .types()
            .into_iter()
            .chain([("symbol", Type::Symbol)])
            .find(|(_, known)| *known == ty);
        own.map(|(name, _)| name).or(ty.primitive())
    }

    /// Whether it is one of Soufflé's types, which records hold and `as` reads as each other.
    pub fn has(self, ty: Type) -> bool {
        matches!(ty, Type::Symbol | Type::Record(_))
            || self.types().iter().any(|(_, own)| *own == ty)
    }
}
