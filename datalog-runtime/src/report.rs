//! What a run cost.

use std::time::Duration;

/// What each stratum and rule of a run cost.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub(crate) time: Duration,
    pub(crate) strata: Vec<StratumReport>,
}

/// The cost of one group of relations that are derived together.
#[derive(Clone, Debug)]
pub struct StratumReport {
    pub(crate) relations: Vec<&'static str>,
    pub(crate) resumed: bool,
    pub(crate) rounds: u64,
    pub(crate) time: Duration,
    pub(crate) rules: Vec<RuleReport>,
}

/// The cost of one rule.
#[derive(Clone, Debug)]
pub struct RuleReport {
    pub(crate) text: &'static str,
    pub(crate) location: &'static str,
    pub(crate) time: Duration,
    pub(crate) new_rows: u64,
    /// The work of its joins; see `engine::sink`.
    pub(crate) steps: u64,
    /// Whether it derives one of the planner's helpers, for the rule of the same text.
    pub(crate) is_helper: bool,
    pub(crate) is_cross_product: bool,
}

impl Report {
    /// The report of these strata, in which the work of each helper counts for the rule that it serves.
    pub(crate) fn new(time: Duration, mut strata: Vec<StratumReport>) -> Self {
        let (mut helpers, mut helper_time) = (Vec::<RuleReport>::new(), Duration::ZERO);
        for stratum in &mut strata {
            helpers.extend(stratum.rules.extract_if(.., |rule| rule.is_helper));
            if stratum.relations.is_empty() {
                helper_time += stratum.time;
                continue;
            }
            stratum.time += std::mem::take(&mut helper_time);
            for rule in &mut stratum.rules {
                let source = (rule.location, rule.text);
                for helper in
                    helpers.extract_if(.., |helper| (helper.location, helper.text) == source)
                {
                    rule.time += helper.time;
                    rule.steps += helper.steps;
                    rule.is_cross_product |= helper.is_cross_product;
                }
            }
        }
        strata.retain(|stratum| !stratum.relations.is_empty());
        Self { time, strata }
    }

    /// The whole run: its strata, and indexing the inputs.
    pub fn time(&self) -> Duration {
        self.time
    }

    /// The strata that were evaluated, in order. Those that no change reached are absent.
    pub fn strata(&self) -> &[StratumReport] {
        &self.strata
    }

    /// The rules of all those strata.
    pub fn rules(&self) -> impl Iterator<Item = &RuleReport> {
        self.strata.iter().flat_map(StratumReport::rules)
    }
}

impl StratumReport {
    /// The names of the relations that it derives.
    pub fn relations(&self) -> &[&str] {
        &self.relations
    }

    /// Whether it went on from the previous run's rows rather than from nothing.
    pub fn resumed(&self) -> bool {
        self.resumed
    }

    /// How many times its rules were applied, one after another, to reach the fixpoint.
    pub fn rounds(&self) -> u64 {
        self.rounds
    }

    /// The whole stratum: its rules, and storing and indexing their rows.
    pub fn time(&self) -> Duration {
        self.time
    }

    /// Its rules, other than facts. A rule with disjunctions or several heads may stand more than once.
    pub fn rules(&self) -> &[RuleReport] {
        &self.rules
    }
}

impl RuleReport {
    /// The rule as written.
    pub fn text(&self) -> &str {
        self.text
    }

    /// Where it was written, as `file:line:column`.
    pub fn location(&self) -> &str {
        self.location
    }

    /// The time that passed in its joins, however many threads ran them.
    pub fn time(&self) -> Duration {
        self.time
    }

    /// The rows that it was the first to derive.
    pub fn new_rows(&self) -> u64 {
        self.new_rows
    }
}
