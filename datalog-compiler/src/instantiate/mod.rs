//! Makes the declarations that a program only implies: those of its components' instances, and
//! those that textbook notation leaves out. Afterwards every relation has a name of its own.

mod components;
mod textbook;

use crate::diagnostic::Diagnostics;
use crate::settings::Settings;
use crate::syntax::ast::Items;

/// The program as one flat list of declarations and rules.
pub fn instantiate(mut items: Items, settings: &Settings, report: &mut Diagnostics) -> Items {
    components::components(&mut items, report);
    if settings.textbook {
        textbook::textbook(&mut items);
    }
    items
}
