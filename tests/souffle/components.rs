//! `.comp` and `.init`.

use crate::{texts, values};

#[test]
fn instances_have_their_own_relations_and_types() {
    let program = run! {
        .comp Graph<Node> {
            .decl edge(from: Node, to: Node)
            .decl path(from: Node, to: Node)
            .output path
            path(x, y) :- edge(x, y).
            path(x, z) :- path(x, y), edge(y, z).
        }
        .init small = Graph<u8>
        .init named = Graph<symbol>
        small.edge(1, 2). small.edge(2, 3).
        named.edge("a", "b").
    };
    assert_eq!(program.small_path.to_sorted_vec(), [(1_u8, 2), (1, 3), (2, 3)]);
    assert_eq!(program.named_path.to_sorted_vec(), [("a".into(), "b".into())]);
}

#[test]
fn an_override_drops_only_the_inherited_rules() {
    let program = run! {
        .comp Base {
            .decl limit(n: number) overridable
            .decl twice(n: number)
            .output twice
            limit(1).
            twice(2 * n) :- limit(n).
        }
        .comp Extended : Base { limit(2). }
        .comp Replaced : Extended { .override limit limit(5). }
        .init extended = Extended
        .init replaced = Replaced
    };
    assert_eq!(values(&program.extended_twice), [2, 4]);
    assert_eq!(values(&program.replaced_twice), [10]);
}

#[test]
fn a_component_can_be_an_argument_and_can_reach_outward() {
    let program = run! {
        .decl log(text: symbol)
        .output log
        .comp English { .decl word(text: symbol) word("hello"). }
        .comp French { .decl word(text: symbol) word("salut"). }
        .comp Greeter<Language> {
            .init language = Language
            log(cat(text, "!")) :- language.word(text).
        }
        .init first = Greeter<English>
        .init second = Greeter<French>
        second.language.word("coucou").
    };
    assert_eq!(texts(&program.log), ["coucou!", "hello!", "salut!"]);
}

#[test]
fn a_qualified_name_yields_to_a_plain_one() {
    let program = run! {
        .comp C { .decl r(n: number) .output r r(1). }
        .init c = C
        .decl c_r(n: number) .output c_r
        c_r(2).
    };
    assert_eq!(values(&program.c_r), [2]);
    assert_eq!(values(&program.c_r_), [1]);
}
