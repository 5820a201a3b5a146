//! What a run needs to know.

use std::ops::Range;

use crate::cost::Loop;
use crate::range::RangeInfo;

encodable! {
    /// A whole program.
    pub struct Schema {
        /// The struct's name.
        pub name: String,
        /// Every relation, private ones included.
        pub relations: Vec<RelationInfo>,
        /// Index `r` holds all of relation `r`. The rest are built when a join first needs them.
        pub indexes: Vec<IndexInfo>,
        /// Each after all that it reads.
        pub strata: Vec<StratumInfo>,
        /// The constants in facts and joins.
        pub constants: Vec<ConstantInfo>,
        /// The public fields, in order.
        pub fields: Vec<FieldInfo>,
        /// How many *numberings* there are: groups of columns that may be renumbered together.
        pub numberings: usize,
    }

    /// A constant of a fact or a join.
    pub struct ConstantInfo {
        /// Its word, before any renumbering.
        pub word: u32,
        /// The numbering of the column in which it stands.
        pub numbering: Option<usize>,
    }

    /// A relation.
    pub struct RelationInfo {
        /// As declared.
        pub name: String,
        /// The stratum that derives it, unless its rows are only given.
        pub stratum: Option<usize>,
        /// Whether it is the planner's own.
        pub purpose: Purpose,
        /// Which rows it keeps.
        pub policy: Policy,
        /// Whether its policy must be given new rows in a fixed order, and on one thread.
        pub admits_in_order: bool,
        /// Its stratum ends once it has this many rows.
        pub size_limit: Option<u64>,
        /// The declared columns that are stored as one. All else here counts columns after packing.
        pub packed: Vec<PackedColumns>,
        /// The columns that may be renumbered, each with its numbering.
        pub numberings: Vec<(usize, usize)>,
        /// Its facts, as flat rows of constants in the order of its index.
        pub facts: Vec<usize>,
        /// Its indexes but the first.
        pub indexes: Range<usize>,
    }

    /// Why a relation exists. All but the declared ones are *helpers*: the planner's own, which no
    /// report, trace or proof mentions.
    #[derive(Copy, Default, Hash)]
    pub enum Purpose {
        /// The user declared it, or a query or proof needs it.
        #[default]
        Declared,
        /// It stands for a part of a body.
        Part,
        /// It stands for a whole body, and holds the head's rows until their values have numbers.
        Source,
        /// It holds a filter's verdicts on the values that the rest of a body asks about.
        Filter,
        /// It tabulates a computed value for the rest of a body.
        Function,
        /// It pairs the values of some columns with the dense number that stands for them.
        Packing,
    }

    /// Declared columns that are stored as one number, in the place of the first of them.
    pub struct PackedColumns {
        /// In the order of the columns of `packing`.
        pub columns: Vec<usize>,
        /// The relation that pairs their values with the number.
        pub packing: usize,
    }

    /// Which of the derived rows a relation keeps.
    pub enum Policy {
        /// All of them.
        Set,
        /// All that no subsumptive rule retracts.
        Subsumed,
        /// One a key.
        Merge {
            /// The function that folds the values of the set column.
            combine: usize,
        },
        /// One for each value of each domain, preferring lesser rows. Columns are those of its index.
        Choice {
            /// Sets of columns.
            domains: Vec<Vec<usize>>,
            /// The columns by which rows are preferred, most significant first, each with its
            /// ordering function.
            orders: Vec<(usize, usize)>,
        },
        /// A derived pair unites two classes, and a stored pair is a member and its representative.
        Classes,
        /// Each key that is derived, with a dense number in the place of what was derived for it.
        Packing,
    }

    /// A table of a relation.
    pub struct IndexInfo {
        /// That relation.
        pub relation: usize,
        /// How many of the columns form the key.
        pub key: usize,
        /// The columns that it holds, key first.
        pub columns: Vec<usize>,
        /// Whether a serial rule reads it, so that the rows of a list must have a fixed order.
        pub is_ordered: bool,
    }

    /// Relations that are derived together.
    pub struct StratumInfo {
        /// What it derives, in order.
        pub relations: Vec<usize>,
        /// The lower relations in its positive atoms.
        pub monotone_inputs: Vec<usize>,
        /// Those under a negation or in an aggregate.
        pub nonmonotone_inputs: Vec<usize>,
        /// Its rules, other than facts.
        pub rules: Vec<RuleInfo>,
        /// The helpers that each round updates before it fires the other rules, in that order. They
        /// have the first rules, each up to the position that it comes with, and the last relations.
        pub helpers: Vec<(usize, usize)>,
        /// Whether more rows in its monotone inputs only ever add rows.
        pub resumable: bool,
        /// Whether it is one relation whose recursion is linear and carries the key through unchanged.
        pub carries_key: bool,
        /// If it applies `autoinc`, the stratum from whose last number it counts on. A relation of
        /// that one is among its nonmonotone inputs.
        pub counts_after: Option<usize>,
        /// How its rules are brought to their fixpoint.
        pub schedule: Schedule,
    }

    /// How a stratum's rules are brought to their fixpoint.
    #[derive(Copy)]
    pub enum Schedule {
        /// Each round starts from the rows that the last one added.
        SemiNaive,
        /// Each round starts from all rows.
        Naive,
        /// The rules are the steps of a query, most urgent first.
        TopDown,
    }

    /// A rule.
    pub struct RuleInfo {
        /// As written.
        pub text: String,
        /// `file:line:column`
        pub location: String,
        /// The relation of its head.
        pub head: usize,
        /// The relation of each positive atom, but for helpers that only follow the others.
        pub body: Vec<usize>,
        /// Whether it removes its head rows.
        pub retracts: bool,
        /// Whether it only copies input rows, or is a fact with computed arguments.
        pub is_given: bool,
        /// Whether the order of its work shows in `ord` or `autoinc`. It then runs on one thread, and
        /// neither that order nor the choice of its variant may depend on anything but the rows.
        pub is_serial: bool,
        /// If its body is a relation of pairs, which the engine lists only as far as it must.
        pub pairing: Option<Pairing>,
        /// One for each recursive atom and, unless the body is very long, for each other positive atom.
        /// Some are followed by rivals, which scan the same atom.
        pub variants: Vec<Variant>,
    }

    /// The candidates of a rule for a `choice-domain`, as each key with each value of the same link.
    ///
    /// The keys hold one of the head's domains, so at most one of a key's pairs is chosen. Columns
    /// are declared ones.
    pub struct Pairing {
        /// The relation of the keys.
        pub keys: usize,
        /// That of the values. After the links, its columns are in the order of the head.
        pub values: usize,
        /// The relation that the rule reads: a key's columns, and then a value's but for the links.
        /// It has no rule.
        pub pairs: usize,
        /// How many first columns of a key and of a value must be equal.
        pub links: usize,
        /// For each column of the head, that of a pair.
        pub head: Vec<usize>,
        /// Whether the rule may refuse a pair.
        pub is_filtered: bool,
        /// Columns of a key. The rule refuses a value whose first column is less than one of them.
        pub lower_bounds: Vec<usize>,
        /// Likewise, for greater.
        pub upper_bounds: Vec<usize>,
    }

    /// One way to evaluate a rule: scan some rows of one atom, and join the rest of the body to them.
    pub struct Variant {
        /// The generated function.
        pub join: usize,
        /// The index whose shape the scanned rows have; none if the body has no positive atom.
        pub scan: Option<usize>,
        /// Whether it is another order for the scan of the variant before it.
        pub is_rival: bool,
        /// The tables that the function reads.
        pub tables: Vec<TableRef>,
        /// The constants that it reads.
        pub constants: Vec<usize>,
        /// The columns in which it seeks ranges.
        pub ranges: Vec<RangeInfo>,
        /// For estimating its cost: its loops after the scan.
        pub loops: Vec<Loop>,
        /// Whether one of its loops repeats all its work on each turn of another.
        pub is_cross_product: bool,
        /// The positions in `tables` of those that it looks up by scanned columns, with those columns.
        pub lookaheads: Vec<(usize, Vec<usize>)>,
        /// Whether its innermost variable is handled a set at a time.
        pub by_sets: bool,
        /// Whether one firing derives each head key at most once.
        pub has_distinct_keys: bool,
        /// Whether a scanned set may be cut into pieces, for threads to share.
        pub divides_sets: bool,
    }

    /// Some rows of an index.
    #[derive(Copy)]
    pub struct TableRef {
        /// That index.
        pub index: usize,
        /// Whether they are only those that the last round added, or all.
        pub is_recent: bool,
    }

    /// A public field. An input that also has rules is two relations.
    pub struct FieldInfo {
        /// The relation that holds what the user put in.
        pub given: Option<usize>,
        /// The relation that holds what the rules made.
        pub derived: Option<usize>,
        /// Whether the batch entry reads it after the run.
        pub is_result: bool,
        /// Whether it bears on a result or a query. If not, the batch entry can do without its file.
        pub is_needed: bool,
    }
}

impl Schema {
    /// The relation that an index belongs to.
    #[inline]
    pub fn relation_of(&self, index: usize) -> usize {
        self.indexes[index].relation
    }
}

impl StratumInfo {
    /// The lower relations that it reads in any way.
    pub fn inputs(&self) -> impl Iterator<Item = usize> {
        self.monotone_inputs.iter().chain(&self.nonmonotone_inputs).copied()
    }
}

impl Purpose {
    /// Whether a recursion must join its new rows with the rest of a body. Other helpers only gain a
    /// row together with the rows that ask for it, and those are joined.
    pub fn has_delta(self) -> bool {
        matches!(self, Self::Declared | Self::Part | Self::Source)
    }

    /// Whether its new rows need not be joined after inserts either. Those of a filter must be, as an
    /// insert can change its verdict on an old value.
    pub fn is_implied(self) -> bool {
        matches!(self, Self::Function | Self::Packing)
    }
}

impl RuleInfo {
    /// Its variants, grouped by the atom that they scan. The most promising of a group is first.
    pub fn rivals(&self) -> impl Iterator<Item = &[Variant]> {
        self.variants.chunk_by(|_, next| next.is_rival)
    }
}

impl Variant {
    /// The indexes that it scans, or joins with as a whole.
    pub fn indexes(&self) -> impl Iterator<Item = usize> {
        let whole = self.tables.iter().filter(|table| !table.is_recent);
        whole.map(|table| table.index).chain(self.scan)
    }
}
