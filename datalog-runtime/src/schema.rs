//! What the compiler tells the engine about a program: plain data, beside the generated joins.

/// A whole program.
#[derive(Debug)]
pub struct Schema {
    /// The struct's name.
    pub name: &'static str,
    /// Every relation, private ones included.
    pub relations: &'static [RelationInfo],
    /// Index `r` holds all of relation `r`. The rest are built when a join first needs them.
    pub indexes: &'static [IndexInfo],
    /// Each after all that it reads.
    pub strata: &'static [StratumInfo],
    /// The words of the constants in facts and joins, each with the domain in which it is renumbered.
    pub constants: &'static [(u32, Option<usize>)],
    /// The public fields, in order.
    pub fields: &'static [Field],
    /// How many groups of columns may be renumbered.
    pub domains: usize,
    /// Whether the results depend on the order of evaluation, which must then be on one thread.
    pub sequential: bool,
}

/// A relation.
#[derive(Debug)]
pub struct RelationInfo {
    /// As declared.
    pub name: &'static str,
    /// The stratum that derives it, unless its rows are only given.
    pub stratum: Option<usize>,
    /// Which rows it keeps.
    pub policy: Policy,
    /// Its stratum ends once it has this many rows.
    pub size_limit: Option<u64>,
    /// The declared columns that may be renumbered, each with its domain.
    pub domains: &'static [(usize, usize)],
    /// Its facts, as flat rows of constants in the order of its index.
    pub facts: &'static [u32],
    /// Its indexes but the first.
    pub indexes: std::ops::Range<usize>,
}

/// Which of the derived rows a relation keeps.
#[derive(Debug, PartialEq, Eq)]
pub enum Policy {
    /// All of them.
    Set,
    /// All that no subsumptive rule retracts.
    Subsumed,
    /// One a key: the set column is folded with this combining function.
    Merge(usize),
    /// One for each value of each of the `domains`, preferring lesser rows. Columns are those of
    /// its index, and `orders` pairs each with an ordering function.
    Choice {
        /// Sets of columns.
        domains: &'static [&'static [usize]],
        /// Most significant first.
        orders: &'static [(usize, usize)],
    },
    /// A derived pair unites two classes, and a stored pair is a member and its representative.
    Classes,
}

/// A table of a relation: that relation, how many columns form the key, and the declared columns
/// that it holds, key first.
#[derive(Debug)]
pub struct IndexInfo(pub usize, pub usize, pub &'static [usize]);

/// Relations that are derived together.
#[derive(Debug)]
pub struct StratumInfo {
    /// What it derives.
    pub relations: &'static [usize],
    /// The lower relations in which it is monotone.
    pub reads: &'static [usize],
    /// Those under a negation or in an aggregate.
    pub depends: &'static [usize],
    /// Its rules, other than facts.
    pub rules: &'static [RuleInfo],
    /// Whether more rows in `reads` only ever add rows.
    pub resumable: bool,
    /// Whether it is one relation whose recursion is linear and carries the key through unchanged.
    pub carries_key: bool,
    /// How its rules are brought to their fixpoint.
    pub schedule: Schedule,
}

/// How a stratum's rules are brought to their fixpoint.
#[derive(Debug, PartialEq, Eq)]
pub enum Schedule {
    /// Each round starts from the rows that the last one added.
    SemiNaive,
    /// Each round starts from all rows.
    Naive,
    /// The rules are the steps of a query, most urgent first.
    TopDown,
}

/// A rule.
#[derive(Debug)]
pub struct RuleInfo {
    /// As written.
    pub text: &'static str,
    /// `file:line:column`
    pub location: &'static str,
    /// The relation of its head.
    pub head: usize,
    /// The relation of each positive atom.
    pub body: &'static [usize],
    /// Whether it removes its head rows.
    pub retracts: bool,
    /// One for each recursive atom and, unless the body is very long, for each other positive atom.
    pub variants: &'static [Variant],
}

/// One way to evaluate a rule: scan some rows of one atom, and join the rest of the body to them.
#[derive(Debug)]
pub struct Variant {
    /// The generated function.
    pub join: usize,
    /// The index whose shape the scanned rows have; none if the body has no positive atom.
    pub scan: Option<usize>,
    /// What the function reads: `2 * i` for index `i`, and `2 * i + 1` for only its recent rows.
    pub tables: &'static [usize],
    /// The constants that it reads.
    pub constants: &'static [usize],
    /// For estimating its cost: the indexes that propose values after the scan, and whether each
    /// does so under a key.
    pub loops: &'static [(usize, bool)],
    /// The positions in `tables` of those that it looks up by scanned columns, with those columns.
    pub lookaheads: &'static [(usize, &'static [usize])],
    /// Whether its innermost variable is handled a set at a time.
    pub by_sets: bool,
    /// Whether one firing derives each head key at most once.
    pub has_distinct_keys: bool,
    /// Whether a scanned set may be cut into pieces, for threads to share.
    pub divides_sets: bool,
}

/// A public field. An input that also has rules is two relations.
#[derive(Debug)]
pub struct Field {
    /// The relation that holds what the user put in.
    pub given: Option<usize>,
    /// The relation that holds what the rules made.
    pub derived: Option<usize>,
    /// Whether the batch entry reads it after the run.
    pub is_result: bool,
}

impl Variant {
    /// The indexes that it scans or joins with.
    pub(crate) fn indexes(&self) -> impl Iterator<Item = usize> {
        let whole = self.tables.iter().filter(|&table| table % 2 == 0);
        whole.map(|table| table / 2).chain(self.scan)
    }
}

impl Schema {
    /// The relation that an index belongs to.
    #[inline]
    pub(crate) fn relation_of(&self, index: usize) -> usize {
        self.indexes[index].0
    }
}
