//! The ways to write and evaluate one program.

use fastrand::Rng;

use super::components::Housing;
use super::print::{declaration, subsumption, type_declarations};
use super::scramble::{plan, scramble};
use super::*;

/// One way to write and evaluate a program. All of them must give the same rows.
#[derive(Clone, Copy, Debug)]
pub struct Form {
    /// The name of the struct.
    pub name: &'static str,
    /// What stands in `#[datalog(…)]`, for even and for odd seeds.
    options: [&'static str; 2],
    /// Whether rules and bodies are shuffled and redundant atoms added; and for a wide seed whether
    /// there are `inline` relations, components and `.plan` lines.
    scrambled: bool,
}

/// Every form. Those without an option run semi-naively, and answer queries by magic sets.
pub const FORMS: [Form; 5] = [
    Form::new("Plain", ["", ""], false),
    Form::new("Scrambled", ["", ""], true),
    Form::new("TopDown", ["demand = \"qsq\""; 2], true),
    Form::new("Naive", ["naive", "naive, demand = \"qsq\""], true),
    Form::new("Explained", ["explain", "explain, demand = \"qsq\""], false),
];

impl Form {
    const fn new(name: &'static str, options: [&'static str; 2], scrambled: bool) -> Self {
        Self { name, options, scrambled }
    }

    /// Whether it can give proofs.
    pub fn explains(self) -> bool {
        self.options[0].contains("explain")
    }

    /// What stands in `#[datalog(…)]`.
    pub fn options(self, seed: u64) -> &'static str {
        self.options[seed as usize % 2]
    }

    /// The macro's input for the program of this seed.
    pub fn text(self, seed: u64) -> String {
        self.header(seed) + &self.items(&generate(seed), seed)
    }

    /// The struct, with its options.
    pub fn header(self, seed: u64) -> String {
        let attribute = match self.options(seed) {
            "" => String::new(),
            options => format!("#[datalog({options})]\n"),
        };
        format!("{attribute}#[derive(Clone)] pub struct {};\n", self.name)
    }

    /// The declarations and the rules.
    pub fn items(self, program: &Program, seed: u64) -> String {
        // A proof does not look into an `eqrel`, so there its rules are written out.
        let implies = !self.explains();
        let mut rules = program.strata.concat();
        rules.retain(|rule| !(implies && rule.is_implied));
        if self.scrambled {
            scramble(program, &mut rules, seed);
        }
        let is_dressed = self.scrambled && seed >= FIRST_WIDE_SEED;
        let write = |rule: &Rule| match is_dressed.then(|| plan(program, rule, seed)).flatten() {
            Some(plan) => format!("{}\n    {plan}", clause(program, rule)),
            None => clause(program, rule),
        };
        let (mut lines, mut paths) = (type_declarations(program), Vec::new());
        for (id, relation) in program.relations.iter().enumerate() {
            if relation.query.is_some() || !(relation.is_public() || program.mentions(id)) {
                continue;
            }
            let inline = if is_dressed && relation.inline { " inline" } else { "" };
            let declare = |types: &[String]| declaration(id, relation, types, implies) + inline;
            let Some(housing) = housing(program, id, seed).filter(|_| is_dressed) else {
                lines.push(declare(&Vec::from_iter(relation.columns.iter().map(Type::to_string))));
                lines.extend(subsumption(id, relation));
                continue;
            };
            let own = rules.extract_if(.., |rule| rule.heads.len() == 1 && rule.derives(id));
            let own: Vec<_> =
                own.map(|rule| write(&rule)).chain(subsumption(id, relation)).collect();
            let row = relation.columns.iter().map(|&ty| Term::constant(ty, 1));
            let decoy = format!("{}.", Atom(id, row.collect()));
            // Inside its component, the relation's name must outlast the renaming below.
            let text = housing.text(id, &relation.columns, declare, &own.join("\n"), &decoy);
            lines.push(text.replace(&format!("r{id}("), &format!("r{id} (")));
            paths.push((format!("r{id}("), housing.path(id) + "("));
        }
        lines.extend(rules.iter().map(write));
        paths.iter().fold(lines.join("\n"), |text, (name, path)| text.replace(name, path))
    }
}

/// Where a private relation lives, if not at the top.
fn housing(program: &Program, id: RelationId, seed: u64) -> Option<Housing> {
    let relation = &program.relations[id];
    let roll = Rng::with_seed(seed ^ (id as u64) << 32).u8(..2 * Housing::ALL.len() as u8);
    let housing = Housing::ALL.get(usize::from(roll)).copied();
    housing.filter(|_| !relation.is_public() && !relation.columns.is_empty())
}
