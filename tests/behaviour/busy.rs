//! A program that uses most of the language, so that most of the emitter is held to each test.

/// Declares the program, with `$facade` as the name of this crate.
macro_rules! busy_program {
    ($name:ident, $facade:ident) => {
        ::$facade::datalog! {
            /// Has a little of everything.
            #[datalog(crate = ::$facade, explain)]
            pub(super) struct $name;

            .decl edge(from: u32, to: u32, name: symbol)
            .input edge
            .decl depth(node: u32, steps: u64) merge min(steps)
            .decl path(from: u32, to: u32)
            .decl summary(leaf: u32, ancestors: number, steps: u64, letters: usize)
            .output summary

            depth(0, 0).
            depth(y, d + 1) :- depth(x, d), edge(x, y, _).
            path(x, y) :- edge(x, y, name), name != "closed".
            path(x, z) :- path(x, y), path(y, z).
            summary(x, n, d, letters) :-
                depth(x, d), !path(x, _), n = count : { path(_, x) }, edge(_, x, name),
                let letters = { name.len() }, for step in { 0..d }, if { step > 0 }.

            .type List = [head: number, tail: List]
            .type Tree = Leaf {} | Node {label: symbol, weight: float}
            .decl list(it: List)
            .decl tree(it: Tree)
            .decl same(a: u32, b: u32) eqrel
            .decl pick(from: u32, to: u32) choice-domain from
            .decl seen(node: u32, any: bool) merge join(any)
            .decl low(n: number)
            .decl host(address: ::std::net::Ipv4Addr, mark: char)
            .decl note(text: symbol)
            .output tree, host, note

            list([n, nil]) :- n = range(1, 4), (n band 1 = 1 ; n bshl 1 > 9).
            low(n) :- list([n, _]).
            low(x) <= low(y) :- y < x.
            tree($Leaf()).
            tree($Node(substr(name, 0, 3), w / 2.0)) :-
                edge(_, _, name), match("f.*", name), w = mean to_float(n) : { low(n) }.
            same(x, y), pick(x, y), seen(y, true) :- edge(x, y, _).
            host(::std::net::Ipv4Addr::LOCALHOST, 'l').
            host(@::std::net::Ipv4Addr::from_bits(x), 'n') :- same(x, 2), pick(x, _), seen(x, true).
            note(cat(label, to_string(total + strlen(label)))) :-
                tree($Node(label, _)), total = sum max(n, 0) : { list([n, _]) },
                least = min a : { host(a, _) }, host(most, 'l'), least < most.

            .query below(from) -> (to) :- path(from, to).
        }
    };
}

/// Asserts that such a program gives the right rows.
macro_rules! assert_works {
    ($program:ty) => {{
        let mut program = <$program>::default();
        program.edge.extend([(0, 1, "first"), (1, 2, "second")]);
        let _report = program.run().unwrap();
        assert_eq!(program.summary.to_sorted_vec(), [(2, 2, 2, 6)]);
        assert_eq!(program.note.to_sorted_vec(), [("fir7".into(),)]);
        assert_eq!(program.below(0).unwrap().to_sorted_vec(), [(1,), (2,)]);
    }};
}
