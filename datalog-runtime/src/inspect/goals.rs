//! The answers to goals.

use std::fmt;

use super::value::{equations, order};
use super::{Inspector, Value};
use crate::engine::{Parts, Session};
use crate::schema::QueryInfo;
use crate::{Error, Options};

/// The answers to one goal `?- body.`
#[derive(Clone, Debug)]
pub struct Answers {
    goal: &'static str,
    variables: Vec<&'static str>,
    rows: Vec<Vec<Value>>,
}

impl Answers {
    /// The goal as written.
    pub fn goal(&self) -> &str {
        self.goal
    }

    /// Its variables, in order of first appearance.
    pub fn variables(&self) -> &[&str] {
        &self.variables
    }

    /// The values of those variables for which it holds, sorted. A goal without variables has one
    /// empty row if it holds.
    pub fn rows(&self) -> &[Vec<Value>] {
        &self.rows
    }
}

/// The goal, and then a line for each answer, or `true` or `false`.
impl fmt::Display for Answers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.goal)?;
        if self.rows.is_empty() || self.variables.is_empty() {
            return writeln!(f, "{}", !self.rows.is_empty());
        }
        let mut answers = self.rows.iter().map(|row| self.variables.iter().copied().zip(row));
        answers.try_for_each(|answer| writeln!(f, "{}", equations(answer)))
    }
}

impl Inspector<'_> {
    /// The answers to each goal, in written order.
    pub fn goals(&self, parts: Parts, options: &Options) -> Result<Vec<Answers>, Error> {
        let mut session = Session::open_for_questions(parts, options);
        let goals = self.description.queries.iter().filter(|query| query.is_goal);
        goals.map(|goal| self.answers(&mut session, goal, &[])).collect()
    }

    /// The answers to a query, given the words of its bound values.
    pub fn ask(
        &self,
        parts: Parts,
        options: &Options,
        query: usize,
        bound: &[u32],
    ) -> Result<Answers, Error> {
        let mut session = Session::open_for_questions(parts, options);
        self.answers(&mut session, &self.description.queries[query], bound)
    }

    fn answers(
        &self,
        session: &mut Session,
        query: &'static QueryInfo,
        bound: &[u32],
    ) -> Result<Answers, Error> {
        let (store, mut rows) = (session.answer(&query.routes, bound)?, Vec::new());
        let mut cursor = store.cursor();
        while let Some(row) = cursor.next_row() {
            rows.push(self.values(query.routes[0].answers, row));
        }
        rows.sort_by(|left, right| order(left, right));
        let variables = query.free.iter().map(String::as_str).collect();
        Ok(Answers { goal: &query.text, variables, rows })
    }
}
