//! Which record `choice-domain` keeps.

#[test]
fn the_shallowest_record_wins_and_then_the_least() {
    let program = run! {
        .type List = [head: number, tail: List]
        .decl offered(key: number, list: List)
        .decl chosen(key: number, list: List) choice-domain key
        .output chosen
        offered(0, [1, [1, nil]]). offered(0, [3, nil]). offered(0, [2, nil]).
        chosen(key, list) :- offered(key, list).
    };
    let lists: Vec<_> = program.chosen.iter().map(|(_, list)| list.to_string()).collect();
    assert_eq!(lists, ["[2, nil]"]);
}
