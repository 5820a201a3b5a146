//! The interpreter: the compiler's plans, as closures over the runtime's kernels.
//!
//! It stands where the compiler's `emit` stands for the macro, and like it decides nothing. Each step
//! and each operator becomes one closure, made for its types and the width of its key, so a row
//! costs an indirect call for each step more than in generated code. Sets cost the same.

mod codecs;
mod ends;
mod expression;
mod fold;
mod join;
mod leak;
mod literal;
mod machine;
mod number;
mod ports;
mod rules;
mod sets;
mod term;
mod text;

use std::rc::Rc;
use std::sync::Arc;

use datalog_compiler::emit::{Types, schema};
use datalog_compiler::program::{Constant, Program};
use datalog_compiler::rewrite::Field;
use datalog_compiler::{Message, Settings, Source};
use datalog_runtime::inspect::{Answers, Explanation, Value};
use datalog_runtime::private::{Batch, Engine, Parts, Reader, Store};
use datalog_runtime::{Error, Options, Report};

use crate::load::load;
pub use codecs::Codecs;
pub use ports::type_name;
use rules::{Closures, Linker};

/// A program that is ready to run, with the rows of its relations: what a generated struct is.
///
/// Its methods take the name of a public relation or of a query, and values as text without
/// quotation marks. They panic if there is no such name, or a text is no value of its column.
#[derive(Clone)]
pub struct Interpreter {
    code: Rc<Code>,
    engine: Engine,
    /// One for each public relation.
    stores: Vec<Store>,
}

/// What the clones of an interpreter share.
struct Code {
    closures: Closures,
    batch: Batch<'static>,
    relations: Vec<PublicRelation>,
    /// The name of each query but the goals, and the relation of its columns.
    queries: Vec<(Option<String>, usize)>,
}

/// An `.input`, `.output` or `.printsize` relation.
struct PublicRelation {
    name: String,
    /// Its number in the schema.
    number: usize,
}

impl Interpreter {
    /// The interpreter of a program's text, or its errors.
    pub fn compile(text: &str, settings: &Settings) -> Result<Self, Vec<Message>> {
        let loaded = load(&[Source::Text { name: "program.dl".as_ref(), text }], settings);
        loaded.program.map(Self::new).ok_or(loaded.messages)
    }

    /// The interpreter of a program that [`load`] gave.
    pub(crate) fn new(program: Program) -> Self {
        let codecs = Arc::new(Codecs::new(&program));
        Self::with_codecs(program, codecs)
    }

    /// Interpreters that have the same codecs can exchange their stores.
    pub(crate) fn with_codecs(program: Program, codecs: Arc<Codecs>) -> Self {
        let plan = datalog_compiler::plan(program);
        let types = Types::new(&plan.program);
        // In the order of generated code, so that `ord` gives the same numbers.
        types.symbols().into_iter().for_each(|text| _ = codecs.symbols.encode_str(text));
        let mut linker = Linker::new(&plan.program, Arc::clone(&codecs));
        let mut schema = schema(&plan, &types, &mut linker);
        for (constant, pooled) in schema.constants.iter_mut().zip(&plan.catalog.constants) {
            // Codecs that are shared have given it some other word.
            if let Constant::Symbol(text) = &pooled.value {
                constant.word = codecs.symbols.encode_str(text);
            }
        }
        let schema = leak::value(schema);
        let batch = ports::batch(&plan, &types, schema, &codecs);

        let store = |Field { declared, given, derived, .. }: &Field| {
            let index = &schema.indexes[given.or(*derived).unwrap_or_default()];
            Store::new(declared.columns.len(), index.columns[index.key])
        };
        let relation = |field: &Field| PublicRelation {
            name: field.declared.name.clone(),
            number: field.visible(),
        };
        let queries = plan.program.queries.iter();
        let code = Code {
            closures: linker.closures,
            batch,
            relations: plan.fields.iter().map(relation).collect(),
            queries: queries
                .map(|query| (query.method.as_ref().map(ToString::to_string), query.relation))
                .collect(),
        };
        let stores = plan.fields.iter().map(store).collect();
        Self { code: Rc::new(code), engine: Engine::new(schema), stores }
    }

    /// Calls `task` with the batch entry and with what that works on.
    pub fn with_parts<R>(&mut self, task: impl FnOnce(&Batch, Parts) -> R) -> R {
        let stores = &mut self.stores.iter_mut().collect::<Vec<_>>();
        task(
            &self.code.batch,
            Parts { engine: &mut self.engine, stores, rules: &self.code.closures },
        )
    }

    /// Brings the outputs up to date with the inputs.
    pub fn run(&mut self, options: &Options) -> Result<Report, Error> {
        self.with_parts(|_, parts| parts.run(options))
    }

    /// The name of each public relation, and its rows as words.
    pub(crate) fn into_stores(self) -> impl Iterator<Item = (String, Store)> {
        let names = self.code.relations.iter().map(|relation| relation.name.clone());
        Vec::from_iter(names).into_iter().zip(self.stores)
    }

    /// A relation's rows as words.
    pub fn store(&mut self, relation: &str) -> &mut Store {
        let position = self.position(relation);
        &mut self.stores[position]
    }

    /// The words of a row, as its [`store`](Self::store) takes them.
    pub fn words(&self, relation: &str, row: &[impl AsRef<str>]) -> Vec<u32> {
        let mut words = self.encode(self.number(relation), row);
        // A relation without columns is stored with one, which is always 0.
        words.resize(row.len().max(1), 0);
        words
    }

    /// Adds a row, and tells whether it is new.
    pub fn insert(&mut self, relation: &str, row: &[impl AsRef<str>]) -> bool {
        let mut words = self.words(relation, row);
        self.store(relation).insert(&mut words)
    }

    /// Removes a row, and tells whether it was there.
    pub fn remove(&mut self, relation: &str, row: &[impl AsRef<str>]) -> bool {
        let mut words = self.words(relation, row);
        self.store(relation).remove(&mut words)
    }

    /// A relation's rows, in no particular order.
    pub fn rows(&self, relation: &str) -> Vec<Vec<Value>> {
        let (inspector, number) = (&self.code.batch.inspector, self.number(relation));
        let mut cursor = self.stores[self.position(relation)].cursor();
        std::iter::from_fn(|| Some(inspector.values(number, cursor.next_row()?))).collect()
    }

    /// Answers a `.query`.
    pub fn ask(
        &mut self,
        query: &str,
        bound: &[impl AsRef<str>],
        options: &Options,
    ) -> Result<Answers, Error> {
        let mut names = self.code.queries.iter().map(|(name, _)| name.as_deref());
        let position = names.position(|name| name == Some(query));
        let position = position.unwrap_or_else(|| panic!("there is no query `{query}`"));
        let bound = self.encode(self.code.queries[position].1, bound);
        self.with_parts(|batch, parts| batch.inspector.ask(parts, options, position, &bound))
    }

    /// Answers each goal `?- body.`
    pub fn goals(&mut self, options: &Options) -> Result<Vec<Answers>, Error> {
        self.with_parts(|batch, parts| batch.inspector.goals(parts, options))
    }

    /// Says why a row holds, or why not. The program's settings must have `explain`.
    pub fn explain(
        &mut self,
        relation: &str,
        row: &[impl AsRef<str>],
        options: &Options,
    ) -> Result<Explanation, Error> {
        self.explain_words(relation, &self.encode(self.number(relation), row), options)
    }

    pub(crate) fn explain_words(
        &mut self,
        relation: &str,
        row: &[u32],
        options: &Options,
    ) -> Result<Explanation, Error> {
        let number = self.number(relation);
        self.with_parts(|batch, parts| batch.inspector.explain(parts, options, number, row))
    }

    fn position(&self, relation: &str) -> usize {
        let position = self.code.relations.iter().position(|public| public.name == relation);
        position.unwrap_or_else(|| panic!("there is no public relation `{relation}`"))
    }

    fn number(&self, relation: &str) -> usize {
        self.code.relations[self.position(relation)].number
    }

    /// The words of some leading columns of a relation.
    fn encode(&self, relation: usize, row: &[impl AsRef<str>]) -> Vec<u32> {
        let cells = self.code.batch.inspector.columns(relation).zip(row.iter().map(AsRef::as_ref));
        let word = |(reader, text): (&Reader, &str)| {
            reader.word(text).unwrap_or_else(|| panic!("`{text}` does not suit its column"))
        };
        cells.map(word).collect()
    }
}
