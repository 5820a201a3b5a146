//! Programs that would grow without end are refused, by a limit that the message states.

use super::{assert_only, file_errors, inline_errors};

#[track_caller]
fn refuses(rules: &str, expected: &str) {
    let program = format!(".decl a(x: number) {rules}");
    assert_only(&file_errors(&[("a.dl", &program)]), expected, &program);
}

/// One line for each level, made from its number and the next.
fn chain(levels: usize, line: impl Fn(usize, usize) -> String) -> String {
    (0..levels).map(|level| line(level, level + 1) + "\n").collect()
}

#[test]
fn nesting() {
    // The limit is set for rustc's stack, which is larger than a test's.
    let thread = std::thread::Builder::new().stack_size(8 << 20).spawn(|| {
        let deep = |open: &str, inner, close: &str| open.repeat(5000) + inner + &close.repeat(5000);
        for term in
            [deep("(", "1", ")"), deep("-", "x", ""), deep("1+", "1", ""), deep("{", "1", "}")]
        {
            refuses(&format!("a({term})."), "limited to 200 levels");
        }
        refuses(&format!("a(1) :- {}.", deep("!", "a(1)", "")), "limited to 200 levels");
        refuses(&deep(".comp A {", "", "}"), "limited to 200 levels");
        refuses(&format!(".decl b(x: {})", deep("Box<", "u8", ">")), "limited to 200 tokens");
    });
    thread.unwrap().join().unwrap();
}

#[test]
fn alternatives() {
    let rule = |count| format!("a(1) :- {} true.", "(a(1); a(2)), ".repeat(count));
    refuses(&rule(40), "more than 1024 alternatives");
    assert_eq!(inline_errors(&format!(".decl a(x: number) {}", rule(6))), [""; 0]);
}

#[test]
fn literals() {
    refuses(&format!("a(x) :- {} true.", "a(x), ".repeat(5000)), "limited to 500 literals");
}

#[test]
fn columns() {
    let declare = |count| format!(".decl b({})", chain(count, |at, _| format!("c{at}: number,")));
    refuses(&declare(33), "the limit is 32");
    assert_eq!(inline_errors(&declare(32)), [""; 0]);
}

#[test]
fn inlining() {
    let doubling = chain(60, |at, next| {
        format!(".decl r{at}(x: number) inline r{at}(x) :- r{next}(x), r{next}(x).")
    });
    let last = ".decl r60(x: number) inline r60(x) :- x > 0. a(x) :- a(x), r0(x).";
    refuses(&(doubling + last), "limited to 500 literals");
}

#[test]
fn copies() {
    let rule = format!("a(1) :- {} {} true.", "a(1), ".repeat(400), "(a(1); a(2)), ".repeat(10));
    refuses(&rule.repeat(3), "expand to more than");
}

#[test]
fn components() {
    let doubling =
        chain(40, |at, next| format!(".comp C{at} {{ .init l = C{next} .init r = C{next} }}"));
    refuses(&(doubling + ".comp C40 {} .init c = C0"), "expand to at most");
}

#[test]
fn inheritance() {
    let diamonds = chain(60, |at, next| format!(".comp C{at} : C{next}, C{next} {{}}"));
    refuses(
        &(diamonds + ".comp C60 { .comp I { .init x = Missing } }  .comp T : C0 {}"),
        "expand to at most",
    );
}

#[test]
fn macros() {
    let doubling = chain(60, |at, next| format!("#define M{at} M{next} M{next}"));
    refuses(&format!("\n{doubling}M0"), "macro expansion is limited");
}
