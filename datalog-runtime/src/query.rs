//! What the generated methods for queries and explanations call.

use crate::engine::Session;
use crate::program::Program;
use crate::schema::QueryInfo;
use crate::{Error, IntoRow, Options, Relation, Row};

/// Answers a query, given the words of its bound values and the codecs of its free ones.
pub fn ask<T: Row>(
    program: &mut impl Program,
    query: &QueryInfo,
    bound: &[u32],
    codecs: T::Codecs,
) -> Result<Relation<T>, Error> {
    let options = Options::new();
    let store = program.with_parts(|parts| {
        Session::open_for_questions(parts, &options).answer(&query.routes, bound)
    })?;
    Ok(Relation::of(store, codecs))
}

/// The words of a row.
pub fn words<T: Row>(row: impl IntoRow<T>, codecs: &T::Codecs) -> Vec<u32> {
    let mut words = vec![0; T::ARITY];
    row.convert().encode(codecs, &mut words, true);
    words
}
