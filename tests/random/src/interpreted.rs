//! The interpreter as a subject of the oracle.

use std::cell::RefCell;
use std::rc::Rc;

use datalog_cli::{Interpreter, Settings};
use datalog_compiler::program::Demand;
use datalog_runtime::inspect;
use datalog_runtime::private::Store;
use oracle::{Node, Plans, Program, Row, Rows, Subject, Type, Value};

use crate::outcomes::{has_ended, nodes, options, value};

/// An instance of the program with these options of `#[datalog(…)]` and this text.
///
/// # Errors
/// The compiler's first message.
pub fn interpret(program: &Program, options: &str, text: &str) -> Result<Box<dyn Subject>, String> {
    let mut settings = Settings { allowed: vec!["warnings".into()], ..Settings::default() };
    settings.header.explain = options.contains("explain");
    settings.header.naive = options.contains("naive");
    settings.header.demand = if options.contains("qsq") { Demand::Qsq } else { Demand::Magic };
    let interpreter = Interpreter::compile(text, &settings);
    let interpreter =
        interpreter.map_err(|messages| format!("refused: {}", messages[0].message))?;
    let columns = program.relations.iter().map(|relation| relation.columns.clone()).collect();
    Ok(Box::new(Interpreted { interpreter, columns, plans: Plans::Best }))
}

#[derive(Clone)]
struct Interpreted {
    interpreter: Interpreter,
    /// For each relation. The last is the query.
    columns: Rc<[Vec<Type>]>,
    /// Those of the last run, which queries and proofs follow.
    plans: Plans,
}

/// The texts of some leading values of a row.
fn texts(columns: &[Type], row: &[Value]) -> Vec<String> {
    columns.iter().zip(row).map(|(ty, &value)| ty.text(value)).collect()
}

fn rows(rows: &[Vec<inspect::Value>]) -> Vec<Row> {
    rows.iter().map(|row| row.iter().map(value).collect()).collect()
}

impl Subject for Interpreted {
    fn relation(&mut self, id: usize) -> Box<dyn Rows + '_> {
        let interpreter = RefCell::new(&mut self.interpreter);
        Box::new(Public { interpreter, name: format!("r{id}"), columns: &self.columns[id] })
    }

    fn run(
        &mut self,
        threads: usize,
        max_facts: Option<u64>,
        plans: Plans,
    ) -> Result<bool, String> {
        self.plans = plans;
        has_ended(self.interpreter.run(&options(threads, max_facts, plans)))
    }

    fn duplicate(&self) -> Box<dyn Subject> {
        Box::new(self.clone())
    }

    fn ask(&mut self, bound: &[Value]) -> Result<Vec<Row>, String> {
        let id = self.columns.len() - 1;
        let bound = texts(&self.columns[id], bound);
        let answers =
            self.interpreter.ask(&format!("q{id}"), &bound, &options(1, None, self.plans));
        Ok(rows(answers.map_err(|error| error.to_string())?.rows()))
    }

    fn explain(&mut self, id: usize, row: &[Value]) -> Result<Option<Vec<Node>>, String> {
        let row = texts(&self.columns[id], row);
        nodes(self.interpreter.explain(&format!("r{id}"), &row, &options(1, None, self.plans)))
    }
}

/// One public relation.
struct Public<'a> {
    /// It lends a store only to change it.
    interpreter: RefCell<&'a mut Interpreter>,
    name: String,
    columns: &'a [Type],
}

impl Public<'_> {
    fn words(&self, row: &[Value]) -> Vec<u32> {
        self.interpreter.borrow().words(&self.name, &texts(self.columns, row))
    }

    fn with_store<R>(&self, task: impl FnOnce(&mut Store) -> R) -> R {
        task(self.interpreter.borrow_mut().store(&self.name))
    }
}

impl Rows for Public<'_> {
    fn insert(&mut self, row: &[Value]) {
        self.interpreter.get_mut().insert(&self.name, &texts(self.columns, row));
    }

    fn extend(&mut self, rows: &[Row]) {
        let words = rows.iter().flat_map(|row| self.words(row)).collect();
        self.with_store(|store| store.append(words));
    }

    fn remove(&mut self, row: &[Value]) {
        self.interpreter.get_mut().remove(&self.name, &texts(self.columns, row));
    }

    fn clear(&mut self) {
        self.with_store(Store::clear);
    }

    fn replace(&mut self) {
        self.with_store(|store| *store = store.clone());
    }

    /// It has no field to assign to, so it is filled anew.
    fn transplant(&mut self) {
        let rows = self.all();
        self.clear();
        self.extend(&rows);
    }

    fn contains(&self, row: &[Value]) -> bool {
        let mut words = self.words(row);
        self.with_store(|store| store.contains(&mut words))
    }

    fn count(&self) -> usize {
        self.with_store(|store| store.len())
    }

    fn all(&self) -> Vec<Row> {
        rows(&self.interpreter.borrow().rows(&self.name))
    }
}
