//! The program of a session at one moment, and what tells whether a relation has changed since.

use std::hash::{DefaultHasher, Hash, Hasher};

use datalog_compiler::program::{Program, Relation, RelationId, Rule};
use datalog_compiler::rewrite::print_rule;

/// A hash of all that decides a relation's rows.
pub type Fingerprint = u64;

/// A checked program.
#[derive(Clone)]
pub struct Snapshot {
    /// Without what was removed.
    pub program: Program,
    /// The facts and rules that were removed from the program's files. A fact among them is also
    /// removed from what is read for its relation.
    pub removed: Vec<Rule>,
}

impl Snapshot {
    /// The relations that the user declared or used, and not those that the compiler added.
    pub fn named_relations(&self) -> impl Iterator<Item = (RelationId, &Relation)> {
        let is_in_name = |letter: char| letter.is_alphanumeric() || "_.?".contains(letter);
        let is_query = |id| self.program.queries.iter().any(|query| query.relation == id);
        let relations = self.program.relations.iter().enumerate();
        relations
            .filter(move |&(id, relation)| relation.name.chars().all(is_in_name) && !is_query(id))
    }

    /// The relation that a fact was written for. That of an `eqrel` is stored among its classes.
    pub fn written_head(&self, fact: &Rule) -> RelationId {
        let (head, relations) = (fact.head.relation, &self.program.relations);
        let pairs = relations[head].name.strip_suffix(":classes");
        relations.iter().position(|relation| Some(&*relation.name) == pairs).unwrap_or(head)
    }

    /// The removed facts of a relation.
    pub fn removed_facts(&self, relation: RelationId) -> impl Iterator<Item = &Rule> {
        self.removed.iter().filter(move |rule| is_fact(rule) && self.written_head(rule) == relation)
    }

    /// One for each relation. It covers the rules of its stratum, and of all that those read.
    pub fn fingerprints(&self) -> Vec<Fingerprint> {
        let program = &self.program;
        let mut own = vec![DefaultHasher::new(); program.relations.len()];
        for (id, (relation, hasher)) in program.relations.iter().zip(&mut own).enumerate() {
            (file_fingerprint(relation), format!("{:?}", relation.policy), relation.size_limit)
                .hash(hasher);
            self.removed_facts(id)
                .for_each(|fact| ("removed", print_rule(program, fact)).hash(hasher));
        }
        for rule in &program.rules {
            print_rule(program, rule).hash(&mut own[rule.head.relation]);
        }
        let (dependencies, mut fingerprints) = (program.dependencies(), vec![0; own.len()]);
        for stratum in program.strata() {
            let mut shared = DefaultHasher::new();
            for &relation in &stratum {
                own[relation].finish().hash(&mut shared);
                dependencies[relation]
                    .iter()
                    .for_each(|&(read, _)| fingerprints[read].hash(&mut shared));
            }
            for &relation in &stratum {
                fingerprints[relation] = hash((shared.finish(), &program.relations[relation].name));
            }
        }
        fingerprints
    }
}

/// A hash of all that decides what is read for a relation.
pub fn file_fingerprint(relation: &Relation) -> Fingerprint {
    let types: Vec<_> = relation.columns.iter().map(|column| column.ty).collect();
    let options: Vec<_> = relation.inputs.iter().map(|directive| &directive.options).collect();
    hash((&relation.name, types, options))
}

/// Whether a rule reads no relation. It may still compute, or build a record.
pub fn is_fact(rule: &Rule) -> bool {
    let mut reads = false;
    rule.body.iter().for_each(|literal| literal.visit_atoms(&mut |_, _| reads = true));
    !reads
}

fn hash(value: impl Hash) -> Fingerprint {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}
