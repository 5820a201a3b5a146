//! From a plan to Rust. This stage decides nothing and cannot fail.
//!
//! An expansion is the struct, a static schema that describes the program to the engine, and one
//! small function for each variant; `join` shows one. Everything but the struct is in an anonymous
//! constant, so it adds no name to the user's scope.

mod ask;
mod description;
mod fold;
mod functions;
mod functors;
mod hygiene;
mod io;
mod join;
mod literal;
mod operator;
mod schema;
mod serial;
mod shape;
mod structure;
mod term;
mod types;

use proc_macro2::TokenStream;
use quote::quote;

use crate::plan::Plan;
pub use description::description;
use functions::Functions;
pub use proc_macro2::Span;
pub use schema::{Callees, schema};
#[cfg(feature = "dataflow")]
pub(crate) use term::{Terms, local};
pub use types::Types;

/// The expansion of a planned program.
pub fn emit(plan: &Plan) -> TokenStream {
    emit_around(plan, &Types::new(&plan.program), None)
}

/// What makes a struct leave its runs to another engine.
pub(crate) struct Delegation {
    /// An expression of `__codecs` that makes the runtime's `Delegate`.
    pub(crate) delegate: TokenStream,
    /// The associated functions that it names.
    pub(crate) definitions: TokenStream,
    /// Its plans, as text.
    pub(crate) plans: String,
}

/// Like [`emit`], where `types` may know of more rules than the plan has, which the delegate runs.
pub(crate) fn emit_around(
    plan: &Plan,
    types: &Types,
    delegation: Option<Delegation>,
) -> TokenStream {
    let header = &plan.program.header;
    let mut functions = Functions::new(plan, types);
    let schema = datalog_schema::encode(&schema(plan, types, &mut functions));
    let declaration = structure::declaration(plan, types);
    let implementations = structure::implementations(plan, types, &functions, delegation.as_ref());
    let files = io::files(plan, types, &quote!(self.__datalog.codecs));
    let questions = ask::implementations(plan, types, delegation.map(|other| other.plans));
    let (facade, aliases) = (&header.facade, types.aliases());
    quote! {
        #declaration

        #[allow(dead_code, unused_qualifications, clippy::all, clippy::pedantic, clippy::nursery)]
        const _: () = {
            use #facade::__private as __rt;
            static __SCHEMA: __rt::Embedded<__rt::Schema> = __rt::Embedded::new(#schema);
            #aliases
            #implementations
            #questions
            #files
        };
    }
}
