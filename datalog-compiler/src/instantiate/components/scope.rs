//! What a name means inside a component. Scopes are lexical: a component sees its own parameters
//! and those of the components that it is written in, and never those of one that uses it.

use std::collections::HashMap;
use std::rc::Rc;

use crate::instantiate::type_uses::{self, Substitution};
use crate::syntax::ast::{Component, ComponentType, Name, TypeName};

/// How deep components may nest, or inherit.
pub(super) const DEEPEST: usize = 64;

/// What each parameter of a component stands for.
pub(super) type Bindings = HashMap<Rc<str>, TypeName>;

/// A component with its arguments, and those that it is written inside.
pub(super) struct Scope<'a> {
    pub(super) component: &'a Component,
    pub(super) outer: Option<Rc<Scope<'a>>>,
    /// All the parameters that it sees.
    pub(super) bindings: Bindings,
}

/// A component that is yet to get its arguments.
pub(super) struct Found<'a> {
    pub(super) component: &'a Component,
    outer: Option<Rc<Scope<'a>>>,
}

impl<'a> Found<'a> {
    /// Gives it the arguments of `used`, which is written where `bindings` hold.
    pub(super) fn apply(self, used: &ComponentType, bindings: &Bindings) -> Rc<Scope<'a>> {
        let Self { component, outer } = self;
        let mut inner = outer.as_ref().map(|outer| outer.bindings.clone()).unwrap_or_default();
        for (position, parameter) in component.signature.arguments.iter().enumerate() {
            let name = &parameter.name().text;
            let written = used.arguments.get(position).cloned().map(|mut argument| {
                type_uses::substitute(&mut argument, &parameters(bindings));
                argument
            });
            // As in Soufflé, one that was passed without arguments takes those of the same names.
            let argument = written.or_else(|| bindings.get(name).cloned());
            inner.extend(argument.map(|argument| (name.clone(), argument)));
        }
        Rc::new(Scope { component, outer, bindings: inner })
    }
}

/// Replaces each parameter with its argument.
pub(super) fn parameters(bindings: &Bindings) -> impl Substitution {
    |name: &Name, _| bindings.get(&name.text).cloned()
}

/// Looks in each enclosing component and its bases, and then at the top level.
pub(super) fn find<'a>(
    program: &'a [Component],
    name: &str,
    mut scope: Option<&Rc<Scope<'a>>>,
    visited: &mut Vec<&'a Component>,
) -> Option<Found<'a>> {
    loop {
        let candidates = scope.map_or(program, |scope| &scope.component.items.components);
        if let Some(component) = candidates.iter().find(|known| &*known.signature.name.text == name)
        {
            return Some(Found { component, outer: scope.cloned() });
        }
        let current = scope?;
        let is_visited = visited.iter().any(|seen| std::ptr::eq(*seen, current.component));
        if visited.len() < DEEPEST && !is_visited {
            visited.push(current.component);
            for base in &current.component.bases {
                let base_name =
                    current.bindings.get(&base.name.text).map_or(&base.name, TypeName::name);
                let found =
                    find(program, &base_name.text, current.outer.as_ref(), &mut visited.clone());
                let base = found.map(|found| found.apply(base, &current.bindings));
                let inherited = base.and_then(|base| find(program, name, Some(&base), visited));
                if let Some(found) = inherited.filter(|found| found.outer.is_some()) {
                    return Some(found);
                }
            }
        }
        scope = current.outer.as_ref();
    }
}
