//! `.functor`: a Rust function, as rules see it.

use proc_macro2::Ident;
use quote::ToTokens;

use super::{Column, Origin, Program, Type};

/// A declared functor.
#[derive(Clone)]
pub struct Functor {
    pub name: String,
    /// The name as Rust spells it, if it can.
    pub function: Option<Ident>,
    /// One that was declared without a name has an empty one.
    pub parameters: Vec<Column>,
    pub result: Type,
    pub origin: Origin,
}

impl Functor {
    /// Such as `fn repeat(text: datalog::Symbol, times: u32) -> datalog::Symbol`.
    pub fn signature(&self, program: &Program) -> String {
        let spell = |ty: Type| match ty {
            Type::Symbol => "datalog::Symbol".to_owned(),
            Type::Record(_) => "datalog::Record".to_owned(),
            Type::Rust(position) => program.rust_types.get(position).to_token_stream().to_string(),
            _ => ty.primitive().unwrap_or("_").to_owned(),
        };
        let parameters = self.parameters.iter().zip(1..).map(|(Column { name, ty }, position)| {
            let name = syn::parse_str::<Ident>(&name.trim_start_matches('?').to_lowercase());
            format!(
                "{}: {}",
                name.map_or(format!("x{position}"), |name| name.to_string()),
                spell(*ty)
            )
        });
        let parameters = parameters.collect::<Vec<_>>().join(", ");
        format!("fn {}({parameters}) -> {}", self.name, spell(self.result))
    }
}
