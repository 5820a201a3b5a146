//! What the front end gives its callers: a command wants data, and the macro wants tokens.

use proc_macro2::TokenStream;

use crate::diagnostic::{Diagnostics, Location, Message};
use crate::program::{Origin, Program};
use crate::settings::Settings;

/// A program that has been through the front end, with its errors and warnings.
pub struct Checked {
    /// Without rules after an error.
    program: Program,
    /// What only rustc can confirm.
    assertions: TokenStream,
    report: Diagnostics,
    allowed: Vec<String>,
}

impl Checked {
    pub(crate) fn new(
        program: Program,
        assertions: TokenStream,
        report: Diagnostics,
        settings: &Settings,
    ) -> Self {
        Self { program, assertions, report, allowed: settings.allowed.clone() }
    }

    /// The errors in source order; or, if there are none, the warnings.
    pub fn messages(&self) -> Vec<Message> {
        self.report.messages(&self.allowed)
    }

    /// Where a relation or a rule of the program stands, if that is in a file.
    pub fn location(&self, origin: &Origin) -> Option<Location> {
        self.report.sources.location(origin.site)
    }

    /// The program, unless it has an error.
    pub fn program(&self) -> Option<&Program> {
        (!self.report.has_errors()).then_some(&self.program)
    }

    /// Like [`program`](Self::program), by value.
    pub fn into_program(self) -> Option<Program> {
        (!self.report.has_errors()).then_some(self.program)
    }

    /// The program to expand, and tokens to put beside it: errors, warnings and assertions.
    ///
    /// After an error the program has no rules, so that its expansion is a stub which keeps the
    /// code around it from failing too. There is none if the error may have lost a declaration:
    /// rustc excuses a missing struct after a macro's error, but not a missing field.
    pub(crate) fn into_expansion(self) -> (Option<Program>, TokenStream) {
        let Self { program, assertions: mut tokens, report, allowed } = self;
        tokens.extend([report.render(&allowed), report.track_files()]);
        ((!report.has_doubts()).then_some(program), tokens)
    }
}
