//! The list of workloads: a program, its input, and the peers that have a version of it.

use std::path::PathBuf;
use std::time::Duration;

use crate::cache;
use crate::engine::Engine::{self, Ascent, AscentParallel, Crepe, Datafrog};
use crate::inputs::Input::{self, Archive, Generated};
use crate::inputs::generated;

/// Workloads of one kind, which share a folder in `programs/` and a geometric mean.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Suite {
    /// Short rules over narrow relations.
    Small,
    /// Points-to analyses of the JDK's bytecode.
    Java,
    /// Single rules that a naive plan makes quadratic.
    Shapes,
}

impl Suite {
    pub fn name(self) -> &'static str {
        match self {
            Self::Small => "small",
            Self::Java => "java",
            Self::Shapes => "shapes",
        }
    }

    /// When a run is given up by default. Soufflé needs minutes for the Java analyses.
    pub fn limit(self) -> Duration {
        Duration::from_secs(match self {
            Self::Small | Self::Shapes => 60,
            Self::Java => 300,
        })
    }
}

/// A program and its input.
pub struct Workload {
    pub name: &'static str,
    pub suite: Suite,
    pub input: Input,
    /// The engines that have a version of it in `peers/`.
    translations: &'static [Engine],
}

impl Workload {
    pub fn program(&self) -> PathBuf {
        cache::source(format!("programs/{}/{}.dl", self.suite.name(), self.name))
    }

    pub fn runs_on(&self, engine: Engine) -> bool {
        engine.reads_dl() || self.translations.contains(&engine)
    }

    /// Whether `name` is its own or its suite's.
    pub fn answers_to(&self, name: &str) -> bool {
        name == self.name || name == self.suite.name()
    }
}

const ASCENTS: &[Engine] = &[Ascent, AscentParallel];
const MACROS: &[Engine] = &[Ascent, AscentParallel, Crepe];
const ALL_CRATES: &[Engine] = &[Ascent, AscentParallel, Crepe, Datafrog];

/// In the order of the table's rows.
pub static ALL: [Workload; 21] = [
    synthetic("sg", generated::same_generation, ALL_CRATES),
    synthetic("tc", generated::transitive_closure, ALL_CRATES),
    synthetic("flow", generated::flow, ALL_CRATES),
    archived("borrowck", MACROS),
    archived("packages", ASCENTS),
    synthetic("alias", generated::alias, MACROS),
    synthetic("andersen", generated::andersen, ALL_CRATES),
    synthetic("reach", generated::reach, ALL_CRATES),
    synthetic("triangles", generated::triangles, ALL_CRATES),
    java("points_to"),
    java("typed_loads"),
    java("contexts"),
    shape("successor"),
    shape("next_larger"),
    shape("computed_key"),
    shape("intervals"),
    shape("two_ranges"),
    shape("record_key"),
    shape("type_filter"),
    shape("subsumption"),
    shape("choice"),
];

const fn synthetic(
    name: &'static str,
    generator: generated::Generator,
    translations: &'static [Engine],
) -> Workload {
    Workload { name, suite: Suite::Small, input: Generated(name, generator), translations }
}

const fn archived(name: &'static str, translations: &'static [Engine]) -> Workload {
    Workload { name, suite: Suite::Small, input: Archive(name), translations }
}

const fn java(name: &'static str) -> Workload {
    Workload { name, suite: Suite::Java, input: Input::Java, translations: &[] }
}

const fn shape(name: &'static str) -> Workload {
    let input = Generated("shapes", generated::shapes);
    Workload { name, suite: Suite::Shapes, input, translations: &[] }
}
