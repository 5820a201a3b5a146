//! The rows of a session. Each question compiles a program of its own, in which the relations that
//! are already known are inputs; so no file is read twice, and nothing unchanged is derived twice.

use std::collections::{HashMap, HashSet};
use std::error::Error;
use std::io::ErrorKind;
use std::path::PathBuf;
use std::sync::Arc;

use annotate_snippets::Level;
use datalog_compiler::listing_rule;
use datalog_compiler::program::{Directive, Policy, Program, Query, Relation, RelationId, Rule};
use datalog_compiler::rewrite::{reached, rewrite};
use datalog_runtime::Options;
use datalog_runtime::inspect::{Answers, Explanation};
use datalog_runtime::private::Store;

use super::snapshot::{Fingerprint, Snapshot, file_fingerprint};
use crate::interpret::{Codecs, Interpreter};
use crate::report;

/// A result, or a failure to read or to evaluate.
pub type Evaluated<T> = Result<T, Box<dyn Error>>;

/// What has been read and derived.
pub struct Database {
    folder: PathBuf,
    pub options: Options,
    /// They give the words in all the stores.
    codecs: Arc<Codecs>,
    /// The rows of each input's files.
    read: HashMap<Fingerprint, Store>,
    /// Whole strata.
    derived: HashMap<Fingerprint, Store>,
    /// The interpreter that last explained a row, and the relation of that row.
    prover: Option<(Fingerprint, Interpreter)>,
}

/// What an interpreter is made for.
#[derive(Clone, Copy)]
enum Purpose<'a> {
    /// The roots, and what is derived on the way.
    Derive,
    Answer(&'a Query),
    /// A proof of a row of the root. It goes down to the facts, so it can take nothing for known.
    Explain,
}

impl Database {
    pub fn new(program: &Program, folder: PathBuf, options: Options) -> Self {
        let codecs = Arc::new(Codecs::new(program));
        Self {
            folder,
            options,
            codecs,
            read: HashMap::new(),
            derived: HashMap::new(),
            prover: None,
        }
    }

    /// Derives these relations and counts their rows. It keeps all that it has derived whole.
    pub fn derive(&mut self, snapshot: &Snapshot, roots: &[RelationId]) -> Evaluated<Vec<usize>> {
        let snapshot = &with_pairs(snapshot, roots);
        let fingerprints = snapshot.fingerprints();
        let mut interpreter = self.interpreter(snapshot, &fingerprints, roots, Purpose::Derive)?;
        interpreter.run(&self.options)?;
        let relations = snapshot.program.relations.iter().zip(&fingerprints);
        let by_name: HashMap<_, _> =
            relations.map(|(relation, &key)| (&relation.name, key)).collect();
        let current: HashSet<_> = fingerprints.iter().collect();
        self.derived.retain(|key, _| current.contains(key));
        self.derived.extend(interpreter.into_stores().map(|(name, store)| (by_name[&name], store)));
        Ok(roots.iter().map(|&root| self.derived[&fingerprints[root]].len()).collect())
    }

    /// Answers a goal. Of what is not yet known it derives only what the goal needs.
    pub fn answer(&mut self, snapshot: &Snapshot, goal: &Query) -> Evaluated<Answers> {
        let (fingerprints, purpose) = (snapshot.fingerprints(), Purpose::Answer(goal));
        let mut interpreter =
            self.interpreter(snapshot, &fingerprints, &[goal.relation], purpose)?;
        Ok(interpreter.goals(&self.options)?.remove(0))
    }

    /// Says why the rows of a fact hold, or why not. The fact is not among the program's.
    pub fn explain(&mut self, snapshot: &Snapshot, fact: &Rule) -> Evaluated<Vec<Explanation>> {
        let root = snapshot.written_head(fact);
        let snapshot = &with_pairs(snapshot, &[root]);
        let (rows, fingerprints) = (self.rows_of(snapshot, [fact])?, snapshot.fingerprints());
        let prover = match self.prover.take().filter(|(key, _)| *key == fingerprints[root]) {
            Some((_, prover)) => prover,
            None => self.interpreter(snapshot, &fingerprints, &[root], Purpose::Explain)?,
        };
        let (_, prover) = self.prover.insert((fingerprints[root], prover));
        let Relation { name, columns, .. } = &snapshot.program.relations[root];
        let explain =
            |row: &Vec<u32>| prover.explain_words(name, &row[..columns.len()], &self.options);
        Ok(rows.iter().map(explain).collect::<Result<_, _>>()?)
    }

    /// Whether a fact's rows are among those that are read for its relation, and not yet removed.
    pub fn is_read(&mut self, snapshot: &Snapshot, fact: &Rule) -> Evaluated<bool> {
        let relation = snapshot.written_head(fact);
        if snapshot.program.relations[relation].inputs.is_empty() {
            return Ok(false);
        }
        let mut rows = self.rows_of(snapshot, [fact])?;
        let store = self.input(snapshot, relation)?;
        Ok(rows.iter_mut().any(|row| store.contains(row)))
    }

    /// An interpreter of just what `roots` need, with its inputs in place.
    fn interpreter(
        &mut self,
        snapshot: &Snapshot,
        fingerprints: &[Fingerprint],
        roots: &[RelationId],
        purpose: Purpose,
    ) -> Evaluated<Interpreter> {
        self.suit(&snapshot.program);
        let mut program = snapshot.program.clone();
        program.header.explain = matches!(purpose, Purpose::Explain);
        program.queries.clear();
        if let Purpose::Answer(goal) = purpose {
            program.queries.push(goal.clone());
        }
        let is_known = |key| !program.header.explain && self.derived.contains_key(key);
        let is_known: Vec<_> = fingerprints.iter().map(is_known).collect();
        program.rules.retain(|rule| !is_known[rule.head.relation]);
        let is_needed = reached(&program.dependencies(), roots.iter().copied());
        program.rules.retain(|rule| is_needed[rule.head.relation]);

        let mut inputs = Vec::new();
        for (id, relation) in program.relations.iter_mut().enumerate() {
            let is_result = !matches!(purpose, Purpose::Answer(_)) && roots.contains(&id);
            let rows = match (is_needed[id], is_known[id]) {
                (true, true) => {
                    keep_all_rows(relation);
                    Some(self.derived[&fingerprints[id]].clone())
                }
                (true, false) if !relation.inputs.is_empty() => Some(self.input(snapshot, id)?),
                _ => None,
            };
            expose(relation, rows.is_some(), is_result);
            inputs.extend(rows.map(|rows| (relation.name.clone(), rows)));
        }
        if let Purpose::Derive = purpose {
            expose_what_is_derived_whole(&mut program);
        }
        let mut interpreter = Interpreter::with_codecs(program, Arc::clone(&self.codecs));
        for (name, rows) in inputs {
            *interpreter.store(&name) = rows;
        }
        Ok(interpreter)
    }

    /// Starts afresh if the program has other record types, whose words would mean other things.
    fn suit(&mut self, program: &Program) {
        if !self.codecs.suit(program) {
            self.codecs = Arc::new(Codecs::new(program));
            (self.read, self.derived, self.prover) = Default::default();
        }
    }

    /// The rows of an input's files, less those that were removed.
    fn input(&mut self, snapshot: &Snapshot, id: RelationId) -> Evaluated<Store> {
        let relation = &snapshot.program.relations[id];
        let key = file_fingerprint(relation);
        if !self.read.contains_key(&key) {
            let rows = self.read(snapshot, id)?;
            self.read.insert(key, rows);
        }
        let mut store = self.read[&key].clone();
        for mut row in self.rows_of(snapshot, snapshot.removed_facts(id))? {
            store.remove(&mut row);
        }
        Ok(store)
    }

    /// Reads an input. Its facts may as well be typed, so a file that is missing is no error.
    fn read(&mut self, snapshot: &Snapshot, id: RelationId) -> Evaluated<Store> {
        let mut program = alone(&snapshot.program, id, Vec::new());
        let mut inputs = snapshot.program.relations[id].inputs.clone();
        inputs.retain(|directive| !is_standard_input(directive));
        let relation = &mut program.relations[id];
        expose(relation, false, true);
        relation.inputs = inputs;
        let name = relation.name.clone();
        let mut interpreter = Interpreter::with_codecs(program, Arc::clone(&self.codecs));
        match interpreter
            .with_parts(|batch, mut parts| batch.read(&mut parts, &self.folder, &self.options))
        {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                let text = format!("`{name}` starts empty: there is no {}", error.path().display());
                report::headline(Level::WARNING, &text);
            }
            outcome => outcome?,
        }
        Ok(interpreter.store(&name).clone())
    }

    /// The rows of some facts of one relation, as words.
    fn rows_of<'r>(
        &mut self,
        snapshot: &Snapshot,
        facts: impl IntoIterator<Item = &'r Rule>,
    ) -> Evaluated<Vec<Vec<u32>>> {
        self.suit(&snapshot.program);
        let facts: Vec<_> = facts.into_iter().cloned().collect();
        let Some(id) = facts.first().map(|fact| fact.head.relation) else { return Ok(Vec::new()) };
        let mut program = alone(&snapshot.program, id, facts);
        expose(&mut program.relations[id], false, true);
        let mut interpreter = Interpreter::with_codecs(program, Arc::clone(&self.codecs));
        interpreter.run(&self.options)?;
        let mut cursor = interpreter.store(&snapshot.program.relations[id].name).cursor();
        Ok(std::iter::from_fn(|| cursor.next_row().map(Vec::from)).collect())
    }
}

/// The program in which only one relation matters, with these rules and no policy.
fn alone(program: &Program, relation: RelationId, rules: Vec<Rule>) -> Program {
    let mut program = Program { rules, queries: Vec::new(), ..program.clone() };
    program.relations.iter_mut().for_each(|relation| expose(relation, false, false));
    keep_all_rows(&mut program.relations[relation]);
    program
}

/// The snapshot with the pairs of each `eqrel` among `roots` listed, as they are for an output.
fn with_pairs(snapshot: &Snapshot, roots: &[RelationId]) -> Snapshot {
    let (program, mut listed) = (&snapshot.program, snapshot.clone());
    let is_unlisted = |&&root: &&RelationId| !program.relations[root].is_result();
    let listings = roots.iter().filter(is_unlisted).filter_map(|&root| listing_rule(program, root));
    listed.program.rules.extend(listings);
    listed
}

/// Makes a result of each relation that a run derives anyway. One that is only read with constants
/// stays private, since all of it may be far more than the run needs.
fn expose_what_is_derived_whole(program: &mut Program) {
    for rule in rewrite(program.clone()).program.rules {
        if let Some(relation) = program.relations.get_mut(rule.head.relation) {
            expose(relation, !relation.inputs.is_empty(), true);
        }
    }
}

fn keep_all_rows(relation: &mut Relation) {
    (relation.policy, relation.size_limit) = (Policy::Set, None);
}

/// Gives a relation a store if it is an input or a result, and otherwise makes it private.
fn expose(relation: &mut Relation, is_input: bool, is_result: bool) {
    relation.inputs = Vec::from_iter(is_input.then(Directive::default));
    relation.outputs.clear();
    relation.print_size = is_result;
    relation.field = (is_input || is_result).then(|| quote::format_ident!("field"));
}

/// The session itself is on standard input.
fn is_standard_input(directive: &Directive) -> bool {
    directive.options.iter().any(|(key, value)| key == "IO" && matches!(&**value, "stdin" | "json"))
}
