//! Mutual recursion with long bodies, in the shape of a points-to analysis.
//!
//! An *object* is one column, or a pair, that most rules copy from one atom to the head. Its
//! columns stand anywhere, the inputs have columns that no rule reads, and lookups filter it.

use super::*;

/// `O` and `B` stand for all the columns of an object, `o` and `b` for one of them, `C` and `D` for
/// a context, if the analysis has those, and `_` for a wildcard.
const SEED: &str = "points O C v :- new O v, entry C";
const COPIES: [&str; 3] = [
    "points O C to :- points O C from, move from to",
    "points O C to :- points O C from, cast from to wanted, type_of o t, fits t wanted",
    "points O C to :- points O C from, move from to, points B C to, type_of o t, type_of b t",
];
const GROUPS: [&[&str]; 4] = [
    &[
        "field O f B :- points O C from, store from base f, points B C base",
        "points O C to :- points B C base, load to base f, field O f B",
    ],
    &[
        "field O f B :- points O C from, store from base f, type_of o t, points B C base, \
         type_of b kind, element kind wanted, fits t wanted",
        "points O C to :- points B C base, load to base _, field O _ B",
    ],
    &[
        "calls C site D target, points O D this :- points O C base, invoke site base, type_of o t, \
         dispatch t target, receiver target this",
        "points O D to :- calls C site D target, argument site from, points O C from, \
         parameter target to",
    ],
    &[
        "global O f :- points O _C from, store from _ f",
        "points O C to :- global O f, load to base f, points _O C base",
    ],
];
const DERIVED: [&str; 4] = ["points", "field", "calls", "global"];

/// A relation, and the column that each argument of a template's atom goes to.
#[derive(Clone)]
struct View {
    name: &'static str,
    relation: RelationId,
    columns: Vec<usize>,
}

struct Analysis {
    object: Vec<Type>,
    /// Which of the object's columns lookups read.
    looked_up: usize,
    context: Option<Type>,
    main: Type,
    views: Vec<View>,
}

type TemplateAtom = (&'static str, Vec<&'static str>);

fn atoms(text: &'static str) -> impl Iterator<Item = TemplateAtom> {
    text.split(',').flat_map(|part| part.split(":-")).map(|atom| {
        let mut words = atom.split_whitespace();
        (words.next().expect("an atom has a name"), words.collect())
    })
}

impl Analysis {
    /// The name and type of each variable that an argument stands for.
    fn expand(&self, argument: &str) -> Vec<(String, Type)> {
        let column = |at: usize| (format!("{}{at}", argument.to_uppercase()), self.object[at]);
        match argument.trim_start_matches('_') {
            "O" | "B" => (0..self.object.len()).map(column).collect(),
            "o" | "b" => vec![column(self.looked_up)],
            "C" | "D" => Vec::from_iter(self.context.map(|ty| (argument.into(), ty))),
            _ => vec![(argument.into(), self.main)],
        }
    }

    fn types(&self, arguments: &[&str]) -> Vec<Type> {
        arguments.iter().flat_map(|argument| self.expand(argument)).map(|(_, ty)| ty).collect()
    }

    fn view(&self, name: &str) -> Option<&View> {
        self.views.iter().find(|view| view.name == name)
    }
}

impl Generator {
    pub(super) fn points_to(&mut self) -> Vec<Rule> {
        let main = self.main_type();
        let other = self.dice.pick(&[main, main, Type::Symbol, Type::Number, Type::I64]);
        let object =
            self.dice.pick(&[&[main][..], &[other], &[main, other], &[other, main]]).to_vec();
        let pair = main.as_field().map(|field| Type::Record(Family::Pair, field));
        let context = self.dice.pick(&[None, None, Some(main), pair]);
        let looked_up = self.dice.below(object.len());
        let mut analysis = Analysis { object, looked_up, context, main, views: Vec::new() };

        let mut templates = vec![SEED, self.dice.pick(&COPIES)];
        let first = self.dice.below(GROUPS.len());
        templates.extend(GROUPS[first]);
        if self.dice.chance(25) {
            templates.extend(GROUPS[(first + 1 + self.dice.below(3)) % GROUPS.len()]);
        }
        // Any rule may get a longer body through `type_of` and `fits`.
        let all: Vec<_> =
            templates.iter().chain([&COPIES[1]]).flat_map(|text| atoms(text)).collect();
        let (derived, given): (Vec<_>, _) =
            all.into_iter().partition(|atom| DERIVED.contains(&atom.0));
        for (name, arguments) in given {
            if name != "entry" && analysis.view(name).is_none() {
                analysis.views.push(self.given_view(name, &analysis.types(&arguments)));
            }
        }
        let earlier = self.program.relations.len();
        for (name, arguments) in derived {
            if analysis.view(name).is_none() {
                let view = self.new_view(name, &analysis.types(&arguments), 0);
                self.program.relations[view.relation].output = name == "points";
                analysis.views.push(view);
            }
        }
        let longest = 1 + self.dice.below(templates.len() - 1);
        let rule = |(number, text)| {
            let length =
                if number == longest { 5 + self.dice.below(5) } else { self.dice.below(6) };
            Draft { body: self.body(earlier).recursive(), analysis: &analysis, names: Vec::new() }
                .rule(text, length)
        };
        let mut rules: Vec<_> = templates.into_iter().enumerate().map(rule).collect();
        if self.dice.chance(20) {
            let points = rules[0].heads[0].0;
            rules.push(self.body(earlier).derive(points));
        }
        rules
    }

    /// A later stratum that reads the result, however that is stored: in any way, or under negation
    /// in a recursion of its own.
    pub(super) fn client(&mut self, points: RelationId) -> Vec<Rule> {
        if self.dice.chance(60) {
            return vec![self.reader(points)];
        }
        let id = self.program.relations.len();
        let base = self.base(id);
        let mut body = self.body(id).recursive();
        let mut row = body.open_atom(id);
        row[0] = body.step(row[0]);
        body.favourite = Some(points);
        body.negation();
        vec![base, body.finish(id, recursion::variables(&row))]
    }

    /// Some columns of an earlier relation if they have these types, or else of a new input.
    fn given_view(&mut self, name: &'static str, types: &[Type]) -> View {
        let relation = self.dice.below(self.program.relations.len());
        let mut free: Vec<_> =
            self.program.relations[relation].columns.iter().enumerate().collect();
        self.dice.0.shuffle(&mut free);
        let take = |wanted| Some(free.remove(free.iter().position(|(_, ty)| *ty == wanted)?).0);
        if let Some(columns) = types.iter().map(take).collect() {
            return View { name, relation, columns };
        }
        let spare = self.dice.pick(&[0, 0, 1, 2, 3]);
        let view = self.new_view(name, types, spare);
        self.program.relations[view.relation].input = true;
        view
    }

    /// A new relation with columns of these types and some spare ones, in any order.
    fn new_view(&mut self, name: &'static str, types: &[Type], spare: usize) -> View {
        let mut places: Vec<_> = (0..types.len() + spare).collect();
        self.dice.0.shuffle(&mut places);
        let mut columns = vec![self.main_type(); places.len()];
        places.truncate(types.len());
        places.iter().zip(types).for_each(|(&place, &ty)| columns[place] = ty);
        self.program.relations.push(Relation { columns, ..Relation::default() });
        View { name, relation: self.program.relations.len() - 1, columns: places }
    }
}

/// A template on its way to a rule.
struct Draft<'a> {
    body: Body<'a>,
    analysis: &'a Analysis,
    names: Vec<(String, Variable)>,
}

impl Draft<'_> {
    /// The rule, with more literals until it has `length` atoms.
    fn rule(mut self, text: &'static str, length: usize) -> Rule {
        let (heads, body) = text.split_once(":-").expect("a template is a rule");
        let mut count = 0;
        for (name, arguments) in atoms(body).filter(|atom| atom.0 != "entry") {
            self.read(name, &arguments);
            count += 1;
        }
        while count < length {
            count += self.lengthen();
        }
        if self.body.dice.chance(25) {
            self.body.filter();
        }
        let mut heads: Vec<_> =
            atoms(heads).map(|(name, arguments)| self.atom(name, &arguments, true)).collect();
        if self.body.dice.chance(12) {
            self.deviate(&mut heads[0]);
        }
        Rule { heads, ..self.body.finish(0, Vec::new()) }
    }

    fn read(&mut self, name: &str, arguments: &[&str]) {
        let atom = self.atom(name, arguments, false);
        self.body.push(Literal::Atom(atom));
    }

    fn atom(&mut self, name: &str, arguments: &[&str], is_head: bool) -> Atom {
        let view = self.analysis.view(name).expect("each name has a view");
        let mut terms = vec![Term::Wildcard; self.body.relations[view.relation].columns.len()];
        let expanded = arguments.iter().flat_map(|argument| self.analysis.expand(argument));
        for ((name, ty), &column) in expanded.zip(&view.columns) {
            if !name.starts_with('_') {
                terms[column] = Term::Variable(self.variable(name, ty, is_head));
            }
        }
        Atom(view.relation, terms)
    }

    /// Only a context can be new in a head, and is then made of what the body binds.
    fn variable(&mut self, name: String, ty: Type, is_head: bool) -> Variable {
        if let Some(known) = self.names.iter().find(|known| known.0 == name) {
            return known.1;
        }
        let value = is_head.then(|| match self.body.variable_of(ty) {
            _ if ty.is_record() => self.body.build(ty),
            Some(variable) if self.body.dice.chance(70) => Term::Variable(variable),
            _ => self.body.constant(ty),
        });
        let variable = self.body.bind(ty);
        value.into_iter().for_each(|value| self.body.push(Literal::Equate(variable, value)));
        self.names.push((name, variable));
        variable
    }

    /// Adds a filter on the object, or a step from some other variable. Returns how many atoms.
    fn lengthen(&mut self) -> usize {
        let fresh = format!("t{}", self.body.variables.len());
        let main = self.analysis.main;
        match self.body.dice.below(10) {
            0..4 => {
                let wanted = match self.body.variable_of(main).filter(|_| self.body.dice.chance(70))
                {
                    Some(variable) => Term::Variable(variable),
                    None if self.body.dice.chance(50) => self.body.constant(main),
                    None => Term::Wildcard,
                };
                self.read("type_of", &["o", &fresh]);
                let mut fits = self.atom("fits", &[&fresh], false);
                fits.1[self.analysis.view("fits").expect("it has a view").columns[1]] = wanted;
                let is_negated = self.body.dice.chance(20);
                self.body.push(if is_negated {
                    Literal::Negated(fits)
                } else {
                    Literal::Atom(fits)
                });
                2 - usize::from(is_negated)
            }
            4..8 => {
                let is_plain = |(name, variable): &&mut (String, Variable)| {
                    name.starts_with(char::is_lowercase) && self.body.variables[*variable] == main
                };
                let mut plain: Vec<_> = self.names.iter_mut().filter(is_plain).collect();
                let chosen = self.body.dice.below(plain.len());
                plain[chosen].1 = self.body.step(plain[chosen].1);
                1
            }
            _ => {
                self.body.take_apart();
                self.body.earlier_atom();
                1
            }
        }
    }

    /// Breaks the pattern that a planner might count on: a column of the head comes from elsewhere.
    fn deviate(&mut self, head: &mut Atom) {
        let column = self.body.dice.below(head.1.len());
        let ty = self.body.relations[head.0].columns[column];
        let other = match self.body.variable_of(ty).filter(|_| self.body.dice.chance(75)) {
            Some(variable) => Term::Variable(variable),
            None => self.body.constant(ty),
        };
        // Only the head gives a type to a variable that stands for a constant.
        if !matches!(head.1[column], Term::Variable(variable) if self.body.is_constant(variable)) {
            head.1[column] = other;
        }
    }
}
