//! No damage to a program makes the front end panic, and whatever it accepts can be evaluated.

use proc_macro2::TokenStream;
use quote::quote;

use crate::check_macro_input;
use crate::program::{Literal, Program};

pub const PROGRAM: &str = r#"
    .type Id <: number .type List = [ head : Id , tail : List ] .type T = A { } | B { l : List }
    .comp G < N > { .decl e ( x : N , y : N ) overridable e ( 1 , 2 ) . } .init g = G < Id >
    .decl l ( x : List ) .output l .decl t ( x : T ) .decl q ( x : number , y : number ) eqrel
    .decl small ( x : number ) inline small ( x ) :- x < 9 .
    .decl d ( x : number , y : number ) merge min ( y ) .decl k ( x : Kind , y : symbol )
    l ( [ x , nil ] ) , q ( x , y ) :- g.e ( x , y ) , ( small ( x ) ; ! small ( y ) ) .
    t ( $B ( r ) ) :- l ( r ) , ! l ( [ _ , r ] ) . l ( [ x , _ ] ) <= l ( [ y , _ ] ) :- x < y .
    d ( x , m + 1 ) :- m = max y : { q ( x , y ) , y > count : l ( _ ) } , ! q ( m , x ) .
    k ( K::A , cat ( "a" , to_string ( z ) ) ) :- d ( x , _ ) , for y in { 0..x } , z = @f ( y ) , z > 1 , z = range ( 0 , x ) .
    .query ask ( x ) -> ( y ) :- d ( x , y ) , let Some ( _ ) = { y } . ?- q ( 1 , y ) .
"#;

/// What `body` leaves bound. Every literal must get its turn.
fn run(body: &[Literal], mut bound: Vec<bool>) -> Vec<bool> {
    let mut left: Vec<_> = body.iter().collect();
    while !left.is_empty() {
        let next = left.iter().position(|it| it.is_ready(&|variable| bound[variable]));
        let literal = left.remove(next.expect("some literal is ready"));
        if let Literal::Aggregate(aggregate) = literal {
            let group = (0..bound.len()).map(|it| aggregate.group.contains(&it));
            let inside = run(&aggregate.body, group.collect());
            assert!(aggregate.term.iter().flat_map(|it| it.variables()).all(|it| inside[it]));
        }
        literal.variables().into_iter().for_each(|it| bound[it] = true);
    }
    bound
}

fn assert_safe(program: &Program) {
    for rule in &program.rules {
        let query = program.queries.iter().find(|it| it.relation == rule.head.relation);
        let mut bound = vec![false; rule.variables.len()];
        let given = rule.head.variables().take(query.map_or(0, |it| it.bound));
        given.for_each(|it| bound[it] = true);
        let bound = run(&rule.body, bound);
        assert!(rule.head.variables().all(|it| bound[it]), "{}", rule.text);
    }
}

fn is_accepted(words: &[&str]) -> bool {
    let rules = words.join(" ").parse::<TokenStream>();
    rules.is_ok_and(|rules| accepts(quote!(struct Test; #rules)))
}

/// Whether the front end finds no mistake, in which case the rules must be safe.
pub fn accepts(input: TokenStream) -> bool {
    let program = check_macro_input(input).0.inspect(assert_safe);
    program.is_some_and(|it| !it.rules.is_empty())
}

#[test]
fn each_word_can_be_dropped_or_replaced() {
    let words: Vec<_> = PROGRAM.split_whitespace().collect();
    assert!(is_accepted(&words), "{:#?}", super::inline_errors(PROGRAM));
    let mut accepted = 0;
    for position in 0..words.len() {
        for replacement in ["", "_", "y", words[position * 7 % words.len()]] {
            let mut damaged = words.clone();
            damaged[position] = replacement;
            accepted += usize::from(is_accepted(&damaged));
        }
    }
    assert!(accepted > 30, "too few variants reach the check: {accepted}");
}
