//! Makes the declarations that a program only implies: those of its components' instances, and
//! those that textbook notation leaves out. Afterwards every relation has a name of its own.

mod components;
mod declared_types;
mod rust_names;
mod textbook;
mod type_uses;

use crate::diagnostic::Diagnostics;
use crate::settings::Settings;
use crate::syntax::ast::Items;

/// The program as one flat list of declarations and rules.
pub fn instantiate(mut items: Items, settings: &Settings, report: &mut Diagnostics) -> Items {
    let rust_names = items.rust_scope.own_names();
    components::components(&mut items, &rust_names, report);
    declared_types::spell_in_rust(&mut items, &settings.header, &rust_names);
    if settings.textbook {
        textbook::textbook(&mut items);
    }
    items
}
