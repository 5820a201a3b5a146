//! The kinds of error and of warning, with the codes that users see.

/// The kinds of error.
#[derive(Clone, Copy, Default)]
pub enum ErrorKind {
    /// In the text, its includes or its macros.
    #[default]
    Syntax,
    Component,
    /// Soufflé has it, and we do not.
    Unsupported,
    /// A rule that has no form in the core language.
    Rule,
    Declaration,
    UnknownName,
    /// A variable that nothing binds.
    Safety,
    Type,
    Stratification,
}

/// The kinds of warning.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lint {
    SingleUse,
    UnusedRelation,
    EmptyRelation,
    OldSyntax,
    IgnoredPragma,
    IgnoredPlan,
    Difference,
}

impl ErrorKind {
    pub(super) fn code(self) -> &'static str {
        match self {
            Self::Syntax => "syntax",
            Self::Component => "component",
            Self::Unsupported => "unsupported",
            Self::Rule => "rule",
            Self::Declaration => "declaration",
            Self::UnknownName => "unknown_name",
            Self::Safety => "unbound_variable",
            Self::Type => "type",
            Self::Stratification => "stratification",
        }
    }
}

impl Lint {
    pub(super) fn code(self) -> &'static str {
        match self {
            Self::SingleUse => "single_use",
            Self::UnusedRelation => "unused_relation",
            Self::EmptyRelation => "empty_relation",
            Self::OldSyntax => "old_syntax",
            Self::Difference => "differs_from_souffle",
            Self::IgnoredPragma => "ignored_pragma",
            Self::IgnoredPlan => "ignored_plan",
        }
    }

    /// The Rust lint whose `#[allow]` on the struct silences it.
    pub(super) fn silencer(self) -> &'static str {
        match self {
            Self::SingleUse => "unused_variables",
            Self::UnusedRelation | Self::EmptyRelation => "dead_code",
            Self::OldSyntax | Self::Difference => "deprecated",
            Self::IgnoredPragma | Self::IgnoredPlan => "unused_attributes",
        }
    }

    pub(super) fn is_silenced_by(self, allowed: &str) -> bool {
        let own = self.silencer();
        [own, "deprecated", "warnings"].contains(&allowed)
            || allowed == "unused" && own != "deprecated"
    }
}
