//! Which component a name means.

use std::rc::Rc;

use super::DEEPEST;
use crate::syntax::ast::Component;

/// A component, with those that it is written inside.
pub(super) struct Scope<'a> {
    pub(super) component: &'a Component,
    pub(super) outer: Option<Rc<Scope<'a>>>,
}

/// Looks in each enclosing component and its bases, and then at the top level.
pub(super) fn find<'a>(
    program: &'a [Component],
    name: &str,
    mut scope: Option<&Rc<Scope<'a>>>,
    visited: &mut Vec<&'a Component>,
) -> Option<Rc<Scope<'a>>> {
    loop {
        let candidates = scope.map_or(program, |it| &it.component.items.components);
        if let Some(component) = candidates.iter().find(|it| &*it.signature.name.text == name) {
            let outer = scope.cloned();
            return Some(Rc::new(Scope { component, outer }));
        }
        let current = scope?;
        if visited.len() < DEEPEST && !visited.iter().any(|it| std::ptr::eq(*it, current.component))
        {
            visited.push(current.component);
            for base in &current.component.bases {
                let base =
                    find(program, &base.name.text, current.outer.as_ref(), &mut visited.clone());
                let inherited = base.and_then(|base| find(program, name, Some(&base), visited));
                if let Some(found) = inherited.filter(|it| it.outer.is_some()) {
                    return Some(found);
                }
            }
        }
        scope = current.outer.as_ref();
    }
}
