//! Replaces each `.init` with its component's contents, under the instance's name.

mod rename;
mod scope;

use std::collections::{HashMap, HashSet};
use std::ptr;
use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Diagnostics, plural};
use crate::syntax::ast::{Component, ComponentType, Instance, Items, Name, TypeName};
use scope::{Bindings, DEEPEST, Scope, find};

/// How many declarations and rules all instances together may have.
const MOST_ITEMS: usize = 100_000;

struct Instantiator<'a, 'b> {
    program: &'a [Component],
    rust_names: &'b HashSet<String>,
    report: &'b mut Diagnostics,
    /// The components being expanded, outermost first.
    open: Vec<Rc<Scope<'a>>>,
    /// The components on a cycle that has been reported.
    cyclic: Vec<&'a Component>,
    used: HashSet<Rc<str>>,
    spent: usize,
}

/// Leaves `items` without components or instances.
pub fn components(items: &mut Items, rust_names: &HashSet<String>, report: &mut Diagnostics) {
    check_names(items, report);
    let program = std::mem::take(&mut items.components);
    let mut instantiator = Instantiator {
        program: &program,
        rust_names,
        report,
        open: Vec::new(),
        cyclic: Vec::new(),
        used: HashSet::new(),
        spent: 0,
    };
    for instance in std::mem::take(&mut items.instances) {
        instantiator.instantiate(&instance, None, &Bindings::new(), items);
    }
    // A component without an instance can still be wrong about its bases.
    for component in program.iter().filter(|unused| unused.signature.arguments.is_empty()) {
        if !instantiator.used.contains(&component.signature.name.text) {
            let (overridden, unused) = (&HashSet::new(), &mut Items::default());
            instantiator.expand(&component.signature, None, &Bindings::new(), overridden, unused);
        }
    }
}

/// Components and instances share their names with each other, and with types and relations.
fn check_names(items: &Items, report: &mut Diagnostics) {
    let types = items.types.iter().map(|ty| &ty.name);
    let relations = items.relations.iter().map(|relation| &relation.name);
    let mut taken: HashMap<_, _> =
        types.chain(relations).map(|name| (&name.text, name.place)).collect();
    let components = items.components.iter().map(|component| &component.signature.name);
    for name in components.chain(items.instances.iter().map(|instance| &instance.name)) {
        if let Some(first) = taken.insert(&name.text, name.place) {
            report.error(Diagnostic::duplicate("the name", &name.text, name.place, first));
        }
    }
}

fn append(to: &mut Items, from: Items) {
    to.types.extend(from.types);
    to.relations.extend(from.relations);
    to.directives.extend(from.directives);
    to.rules.extend(from.rules);
}

impl<'a> Instantiator<'a, '_> {
    fn instantiate(
        &mut self,
        instance: &Instance,
        scope: Option<&Rc<Scope<'a>>>,
        bindings: &Bindings,
        into: &mut Items,
    ) {
        let mut contents = Items::default();
        if self
            .expand(&instance.component, scope, bindings, &HashSet::new(), &mut contents)
            .is_none()
        {
            self.report.doubt(&instance.name.text);
            return;
        }
        rename::qualify(&mut contents, &instance.name.text, self.rust_names);
        append(into, contents);
    }

    /// Adds the contents of a component and of its bases, less the rules of `overridden`.
    fn expand(
        &mut self,
        used: &ComponentType,
        scope: Option<&Rc<Scope<'a>>>,
        bindings: &Bindings,
        overridden: &HashSet<Rc<str>>,
        into: &mut Items,
    ) -> Option<()> {
        let scope = self.resolve(used, scope, bindings)?;
        let bindings = &scope.bindings;
        let Component { items, bases, .. } = scope.component;
        self.refuse_cycle(scope.component, bindings, &used.name)?;
        self.spend(scope.component, &used.name)?;
        self.open.push(scope.clone());
        self.used.insert(scope.component.signature.name.text.clone());
        let mut replaced = overridden.clone();
        replaced.extend(items.overrides.iter().map(|name| name.text.clone()));
        let mut inherited = Items::default();
        let complete = (bases.iter()).all(|base| {
            self.expand(base, scope.outer.as_ref(), bindings, &replaced, &mut inherited).is_some()
        });
        if complete {
            // As in Soufflé, any relation of a base that is a parameter can be overridden.
            if !bases.iter().any(|base| bindings.contains_key(&base.name.text)) {
                (items.overrides.iter()).for_each(|name| self.check_override(name, &inherited));
            }
            append(into, inherited);
            for instance in &items.instances {
                self.instantiate(instance, Some(&scope), bindings, into);
            }
        }
        self.open.pop();
        let mut own = Items {
            types: items.types.clone(),
            relations: items.relations.clone(),
            directives: items.directives.clone(),
            rules: items.rules.clone(),
            ..Items::default()
        };
        own.rules.retain(|rule| !overridden.contains(&rule.head.relation.text));
        rename::bind(&mut own, bindings);
        append(into, own);
        complete.then_some(())
    }

    /// A component may recur with other arguments, since those can end the recursion.
    fn refuse_cycle(
        &mut self,
        component: &'a Component,
        bindings: &Bindings,
        used: &Name,
    ) -> Option<()> {
        if self.cyclic.iter().any(|known| ptr::eq(*known, component)) {
            return None;
        }
        let is_repeat = |open: &Rc<Scope>| {
            ptr::eq(open.component, component)
                && bindings.iter().all(|(parameter, now)| {
                    (open.bindings.get(parameter))
                        .is_some_and(|earlier| earlier.name().text == now.name().text)
                })
        };
        let Some(start) = self.open.iter().position(is_repeat) else {
            return Some(());
        };
        let cycle = self.open[start..].iter().map(|open| open.component).chain([component]);
        let names: Vec<_> = cycle.clone().map(|member| &*member.signature.name.text).collect();
        let message = format!("a component contains itself: {}", names.join(" -> "));
        self.cyclic.extend(cycle);
        self.report.error(Diagnostic::new(used.place, message));
        None
    }

    fn spend(&mut self, component: &Component, used: &Name) -> Option<()> {
        if self.spent > MOST_ITEMS {
            return None;
        }
        let items = &component.items;
        self.spent += 1 + items.types.len() + items.relations.len() + items.rules.len();
        let message = if self.open.len() == DEEPEST {
            format!("components nest at most {DEEPEST} deep")
        } else if self.spent > MOST_ITEMS {
            format!("components expand to at most {MOST_ITEMS} declarations and rules")
        } else {
            return Some(());
        };
        // Every branch of the expansion would run into the same limit.
        self.spent = MOST_ITEMS + 1;
        self.report.error(Diagnostic::new(used.place, message));
        self.report.doubt_all();
        None
    }

    /// The component that `used` means, with its arguments.
    fn resolve(
        &mut self,
        used: &ComponentType,
        scope: Option<&Rc<Scope<'a>>>,
        bindings: &Bindings,
    ) -> Option<Rc<Scope<'a>>> {
        let name = bindings.get(&used.name.text).map_or(&used.name, TypeName::name);
        let Some(found) = find(self.program, &name.text, scope, &mut Vec::new()) else {
            let known = self.program.iter().map(|component| &*component.signature.name.text);
            self.report.unknown(&name.text, || {
                Diagnostic::new(name.place, format!("unknown component `{}`", name.text))
                    .help("declare it with `.comp`")
                    .suggest(&name.text, known)
            });
            return None;
        };
        let signature = &found.component.signature;
        let is_passed = used.arguments.is_empty() && bindings.contains_key(&used.name.text);
        if signature.arguments.len() != used.arguments.len() && !is_passed {
            let (expected, given) =
                (plural(signature.arguments.len(), "parameter"), used.arguments.len());
            let message = format!("the component `{}` has {expected}, not {given}", name.text);
            let error = Diagnostic::new(used.name.place, message);
            self.report.error(error.note("it is declared", signature.name.place));
            return None;
        }
        Some(found.apply(used, bindings))
    }

    fn check_override(&mut self, name: &Name, inherited: &Items) {
        let error = |what: &str| {
            Diagnostic::new(name.place, format!("cannot override `{}`: {what}", name.text))
        };
        match inherited.relations.iter().find(|base| base.name.text == name.text) {
            Some(relation) if relation.qualifier("overridable").is_some() => {}
            Some(relation) => self.report.error(
                error("it is not `overridable`")
                    .note("it is declared", relation.name.place)
                    .help("add `overridable` after its columns"),
            ),
            None => self.report.unknown(&name.text, || {
                let known = inherited.relations.iter().map(|base| &*base.name.text);
                error("no base component declares it").suggest(&name.text, known)
            }),
        }
    }
}
