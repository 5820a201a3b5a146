//! A program as a graph of operators, for the engine on Differential Dataflow.
//!
//! What flows along an edge is a multiset of rows of words. Everything here refers to nodes, strata,
//! rules, functions and codecs by their positions.

encodable! {
    /// A whole program.
    pub struct Graph {
        /// The struct's name.
        pub name: String,
        /// Each after those that it reads, except for a [`Feedback`](Operator::Feedback).
        pub nodes: Vec<Node>,
        /// The public fields, in order.
        pub fields: Vec<Field>,
        /// The names of each stratum's relations.
        pub strata: Vec<Vec<String>>,
        /// Each rule's text and location.
        pub rules: Vec<(String, String)>,
        /// The generated functions. The first takes nothing and gives one row: the constants.
        pub functions: Vec<Signature>,
        /// The codec of records, if the program has any.
        pub records: Option<usize>,
        /// The codec of each field of each constructor of records, as in a [`Signature`].
        pub constructors: Vec<Vec<Option<usize>>>,
    }

    /// A public field. An input that also has rules has both nodes.
    pub struct Field {
        /// The [`Input`](Operator::Input) that gets what the user put in.
        pub given: Option<usize>,
        /// The node that gives what the rules made.
        pub derived: Option<usize>,
        /// The codec of each column, as in a [`Signature`].
        pub codecs: Vec<Option<usize>>,
        /// Whether the batch entry writes its rows.
        pub is_output: bool,
        /// Whether the batch entry prints its size.
        pub prints_size: bool,
    }

    /// An operator, and the rows that it gives.
    pub struct Node {
        /// What it does.
        pub operator: Operator,
        /// The words in a row.
        pub width: usize,
        /// The stratum that first needed it.
        pub stratum: Option<usize>,
        /// The rule that first needed it.
        pub rule: Option<usize>,
    }

    /// What a node does.
    #[derive(Hash)]
    pub enum Operator {
        /// The rows of a public field.
        Input,
        /// Rows that never change.
        Facts {
            /// Each is a list of constants.
            rows: Vec<Vec<usize>>,
        },
        /// Filters and reshapes rows.
        Select {
            /// The left rows.
            input: usize,
            /// It has no right operands.
            selection: Selection,
        },
        /// Adds multisets.
        Union {
            /// All have one width.
            inputs: Vec<usize>,
        },
        /// Brings equal keys to one worker, and indexes the rows there.
        Arrange {
            /// The rows.
            input: usize,
            /// How many leading words are the key.
            key: usize,
            /// Whether each distinct row will be a derived relation's.
            derives: bool,
        },
        /// The rows of an arrangement, in which an addition and a removal of one row have cancelled.
        Flatten {
            /// An [`Arrange`](Self::Arrange).
            input: usize,
        },
        /// Pairs rows that have equal keys.
        Join {
            /// An [`Arrange`](Self::Arrange).
            left: usize,
            /// Another, with a key as long.
            right: usize,
            /// What a pair gives.
            selection: Selection,
            /// Whether the results count negatively.
            negates: bool,
        },
        /// Pairs each row with each result of a generated function.
        Compute {
            /// The left rows.
            input: usize,
            /// The columns that the function takes.
            arguments: Vec<usize>,
            /// It gives the right rows.
            function: usize,
            /// What a pair gives.
            selection: Selection,
        },
        /// Gives at most one row for each key.
        Reduce {
            /// An [`Arrange`](Self::Arrange).
            input: usize,
            /// Which row that is.
            reducer: Reducer,
            /// Whether its rows are a derived relation's, and so count towards the limit on facts.
            derives: bool,
        },
        /// The rows of a later node, one round after it gave them.
        Feedback {
            /// That node.
            source: usize,
        },
        /// The rows of a recursion once it has ended.
        Leave {
            /// A node of the recursion.
            input: usize,
        },
    }

    /// What a key's rows are reduced to. Within a recursion, a row that was there in an earlier round
    /// still counts.
    #[derive(Copy, Hash)]
    pub enum Reducer {
        /// The key, which is the whole row.
        Distinct,
        /// The key, which is the whole row, and the number of bits in its multiplicity.
        Magnitude,
        /// The key, and the combination of the one word that follows it in each row.
        Merge {
            /// From two or more words to one.
            function: usize,
        },
        /// The key, and the first of the words that follow it, in an order that looks random.
        Representative,
        /// The key, and the value of an aggregate. The key is followed by two words: `0, 0` in the one
        /// row that asks for the value, and `1, term` in a row for each match of the body.
        Aggregate {
            /// From pairs of a term and how often it occurs, to at most one word.
            function: usize,
        },
    }

    /// Which pairs of a left and a right row to keep, and what to make of them.
    #[derive(Default, Hash)]
    pub struct Selection {
        /// All must hold.
        pub tests: Vec<Test>,
        /// The words of the result.
        pub columns: Vec<Operand>,
    }

    /// A comparison of two words.
    #[derive(Copy, Hash)]
    pub struct Test {
        /// The first word.
        pub left: Operand,
        /// How it must relate to the second.
        pub comparison: Comparison,
        /// The second word.
        pub right: Operand,
    }

    /// How two words compare, as unsigned integers.
    #[derive(Copy, Hash)]
    pub enum Comparison {
        /// `==`
        Equal,
        /// `!=`
        NotEqual,
        /// `<`
        Less,
        /// `<=`
        LessOrEqual,
    }

    /// Where a word comes from.
    #[derive(Copy, Hash)]
    pub enum Operand {
        /// The left row.
        Left {
            /// A position in it.
            column: usize,
        },
        /// The right row.
        Right {
            /// A position in it.
            column: usize,
        },
        /// The program's constants.
        Constant {
            /// A position in them.
            number: usize,
        },
        /// The plan.
        Word {
            /// The word itself.
            word: u32,
        },
    }

    /// The codec of each word that a function takes and gives; none for a value that is its own word.
    pub struct Signature {
        /// If the function takes more words than this, the list repeats.
        pub arguments: Vec<Option<usize>>,
        /// One row of results.
        pub results: Vec<Option<usize>>,
    }
}
