//! Column values, and their encoding as words.
//!
//! The engine stores and joins nothing but `u32` words. Within one program, two values of one type
//! are equal exactly when their words are.

mod codec;
mod dictionary;
mod inline;
mod symbol;

pub use codec::Codec;
pub use inline::Inline;
pub use symbol::Symbol;
