//! Every test here runs under both strategies.

macro_rules! under {
    ($strategy:ident, $demand:tt) => {
        mod $strategy {
            use datalog::{ErrorKind, Inspect, datalog};

            use crate::rounds;

            datalog! {
                #[datalog(demand = $demand)]
                struct Graph;
                .decl edge(a: u32, b: u32)
                .input edge
                .decl left(a: u32, b: u32)
                left(x, y) :- edge(x, y).
                left(x, z) :- left(x, y), edge(y, z).
                .decl double(a: u32, b: u32)
                double(x, y) :- edge(x, y).
                double(x, z) :- double(x, y), double(y, z).
                .decl escapes(a: u32, b: u32)
                escapes(x, y) :- edge(x, y), !left(y, x).
                escapes(x, z) :- escapes(x, y), edge(y, z), !left(z, y).
                .decl grows(a: u32, b: u32)
                grows(x, x) :- edge(x, _).
                grows(x, z) :- grows(x, y), edge(y, z), n = count : { left(z, _) }, n > 1.

                .query after(x) -> (y) :- left(x, y).
                .query before(y) -> (x) :- left(x, y).
                .query linked(x, y) -> () :- double(x, y).
                .query cyclic() -> (x) :- double(x, x).
                .query one_way(x) -> (y) :- left(x, y), !left(y, x).
                .query fan(x) -> (y, n) :- edge(x, y), n = count : { left(y, _) }.
                .query escape(x) -> (y) :- escapes(x, y).
                .query grow(x) -> (y) :- grows(x, y).
            }

            fn graph() -> Graph {
                let mut graph = Graph::default();
                graph.edge.extend([(1, 2), (2, 3), (3, 4), (4, 3), (4, 5), (8, 9)]);
                graph
            }

            fn column(answers: Result<datalog::Relation<(u32,)>, datalog::Error>) -> Vec<u32> {
                let rows = answers.unwrap().to_sorted_vec();
                rows.into_iter().map(|row| row.0).collect()
            }

            #[test]
            fn any_binding_ends_on_cycles() {
                let mut graph = graph();
                assert_eq!(column(graph.after(2)), [3, 4, 5]);
                assert_eq!(column(graph.after(7)), [0; 0]);
                assert_eq!(column(graph.before(3)), [1, 2, 3, 4]);
                assert_eq!(column(graph.cyclic()), [3, 4]);
                assert_eq!(graph.linked(1, 5).unwrap().len(), 1);
                assert!(graph.linked(5, 1).unwrap().is_empty());
            }

            #[test]
            fn negation_and_aggregates_see_complete_answers() {
                let mut graph = graph();
                assert_eq!(column(graph.one_way(3)), [5]);
                assert_eq!(graph.fan(4).unwrap().to_sorted_vec(), [(3, 3), (5, 0)]);
                assert_eq!(column(graph.escape(1)), [2, 3]);
                assert_eq!(column(graph.grow(1)), [1, 2, 3, 4]);
            }

            #[test]
            fn a_negated_subgoal_is_asked_for_too() {
                let (_, trace) = graph().trace(|it| it.one_way(3));
                assert!(!rounds(&trace).concat().contains('9'), "{trace}");
            }

            #[test]
            fn only_qsq_asks_through_a_negation_inside_recursion() {
                let (_, trace) = graph().trace(|it| it.escape(1));
                assert_eq!(rounds(&trace).concat().contains("left(8, 9)"), $demand == "magic");
            }

            #[test]
            fn answers_follow_the_inputs() {
                let mut graph = graph();
                assert_eq!(column(graph.after(8)), [9]);
                graph.edge.insert((9, 5));
                assert_eq!(column(graph.after(8)), [5, 9]);
                graph.edge.remove((8, 9));
                assert_eq!(column(graph.after(8)), [0; 0]);
            }

            #[test]
            fn a_long_chain_needs_neither_its_closure_nor_a_deep_stack() {
                let mut graph = Graph::default();
                graph.edge.extend((0..30_000).map(|it| (it, it + 1)));
                assert_eq!(graph.after(0).unwrap().len(), 30_000);
            }

            datalog! {
                #[datalog(demand = $demand)]
                struct Lecture;
                .decl edge(a: symbol, b: symbol)
                .input edge
                edge("a", "b"). edge("b", "c"). edge("c", "c"). edge("c", "d").
                .decl path(a: symbol, b: symbol)
                .output path
                path(x, y) :- edge(x, y).
                path(x, z) :- edge(x, y), path(y, z).
                .query from(x) -> (y) :- path(x, y).
                ?- path("b", y).
                ?- path("d", "a").
            }

            #[test]
            fn nothing_is_derived_about_what_is_not_asked() {
                let (answers, trace) = Lecture::default().trace(|it| it.from("b").unwrap());
                assert_eq!(answers.to_sorted_vec(), [("c".into(),), ("d".into(),)]);
                let facts: Vec<_> = trace.rounds().flatten().map(ToString::to_string).collect();
                assert!(facts.contains(&r#"path^bf("b", "d")"#.to_owned()), "{trace}");
                assert!(!facts.concat().contains(r#""a""#), "{trace}");
            }

            #[test]
            fn a_query_reads_the_results_of_a_run_while_they_are_current() {
                let mut lecture = Lecture::default();
                lecture.run().unwrap();
                let (_, trace) = lecture.trace(|it| it.from("b"));
                assert_eq!(rounds(&trace), ["query:from^bf(c) query:from^bf(d)"]);
                lecture.edge.insert(("d", "e"));
                assert_eq!(lecture.from("b").unwrap().len(), 3);
                lecture.run().unwrap();
                assert_eq!(lecture.path.len(), 11);
            }

            #[test]
            fn goals_are_answered() {
                let goals = Lecture::default().goals().unwrap();
                assert_eq!(goals[0].to_string(), "?- path(\"b\", y).\ny = \"c\"\ny = \"d\"\n");
                assert_eq!(goals[1].to_string(), "?- path(\"d\", \"a\").\nfalse\n");
            }

            #[test]
            fn magic_asks_for_a_merged_relation_by_its_key() {
                datalog! {
                    #[datalog(demand = $demand)]
                    struct Costs;
                    .decl edge(a: u8, b: u8, cost: u8)
                    edge(0, 1, 9). edge(0, 2, 1). edge(2, 1, 1). edge(7, 0, 1).
                    .decl cost(a: u8, b: u8, cost: u8) merge min(cost)
                    cost(x, y, c) :- edge(x, y, c).
                    cost(x, z, c + d) :- cost(x, y, c), edge(y, z, d).
                    .decl hop(a: u8, b: u8)
                    hop(x, x) :- edge(x, _, _).
                    hop(x, z) :- hop(x, y), cost(y, z, 9).
                    .query costs(x) -> (y, c) :- cost(x, y, c).
                    .query exactly(x, c) -> (y) :- cost(x, y, c).
                    .query hops(x) -> (y) :- hop(x, y).
                }
                let mut costs = Costs::default();
                let (answers, trace) = costs.trace(|it| it.costs(0).unwrap());
                assert_eq!(answers.to_sorted_vec(), [(1, 2), (2, 1)]);
                assert_eq!(trace.to_string().contains("(7, "), $demand == "qsq");
                // The cost 9 is superseded, so no later stratum may see it.
                assert!(costs.exactly(0, 9).unwrap().is_empty());
                assert_eq!(costs.hops(0).unwrap().to_sorted_vec(), [(0,)]);
            }

            datalog! {
                #[datalog(demand = $demand)]
                struct Sums;
                .decl pair(a: i32, b: i32)
                .input pair
                .decl share(a: i32, b: i32)
                share(7, 7).
                share(x, y) :- y = 60 / x, pair(x, _).
                .decl down(a: i32, b: i32)
                down(x, y) :- pair(x, y).
                down(x, y) :- down(x + 1, y), pair(x, _).
                .decl least(a: i32, b: i32) merge min(b)
                least(x, y) :- down(x, y).
                .decl word(a: i32, b: i32)
                word(x, n) :- pair(x, y), text = { format!("{x}{y}") }, down(y, _), n = { text.len() as i32 }.

                .query shared(x) -> (y) :- share(x, y).
                .query below(x) -> (y) :- down(x, y).
                .query best(x) -> (y) :- least(x, y).
                .query width(x) -> (n) :- word(x, n).
                .query ratio(x: i32) -> (y) :- y = 1 / x.
            }

            fn sums() -> Sums {
                let mut sums = Sums::default();
                sums.pair.extend([(1, 20), (2, 1)]);
                sums
            }

            #[test]
            fn a_bound_value_reaches_no_unguarded_computation() {
                let mut sums = sums();
                assert!(sums.shared(0).unwrap().is_empty());
                assert_eq!(sums.shared(2).unwrap().to_sorted_vec(), [(30,)]);
                assert_eq!(sums.below(1).unwrap().to_sorted_vec(), [(1,), (20,)]);
            }

            #[test]
            fn asking_for_many_values_of_a_computed_column_computes_each_row_once() {
                use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
                static CALLS: AtomicUsize = AtomicUsize::new(0);
                fn halve(n: u32) -> u32 {
                    CALLS.fetch_add(1, Relaxed);
                    n / 2
                }
                datalog! {
                    #[datalog(demand = $demand)]
                    struct Halves;
                    .decl n(x: u32)
                    .input n
                    .decl half(x: u32)
                    half(@halve(x)) :- n(x).
                    .query both() -> (x) :- n(x), half(x).
                }
                let mut halves = Halves::default();
                halves.n.extend((0..100).map(|x| (x,)));
                assert_eq!(column(halves.both()), Vec::from_iter(0..50));
                assert_eq!(CALLS.load(Relaxed), 100);
            }

            #[test]
            fn facts_merged_columns_and_rust_values_take_part() {
                let mut sums = sums();
                assert_eq!(sums.shared(7).unwrap().to_sorted_vec(), [(7,)]);
                assert_eq!(sums.best(1).unwrap().to_sorted_vec(), [(1,)]);
                assert_eq!(sums.width(2).unwrap().to_sorted_vec(), [(2,)]);
            }

            #[test]
            fn a_failed_query_names_itself_and_can_be_asked_again() {
                let mut sums = sums();
                let error = sums.ratio(0).unwrap_err();
                assert_eq!(error.kind(), ErrorKind::Evaluation);
                assert!(error.rule().unwrap().contains("ratio"));
                assert_eq!(sums.ratio(1).unwrap().to_sorted_vec(), [(1,)]);
            }
        }
    };
}

under!(magic, "magic");
under!(qsq, "qsq");
