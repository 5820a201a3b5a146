//! The built-in functors, and where Rust's values meet the language's.

use datalog::{Symbol, datalog};

#[test]
fn symbols_are_cut_joined_matched_and_converted() {
    datalog! {
        struct Text;
        .decl word(w: symbol)
        word("12ab"). word("7").
        .decl out(what: symbol, value: symbol)
        .output out
        out("cut", cat(substr(w, 2, 9), "!")) :- word(w), contains("a", w).
        out("sum", to_string(to_number(w) + strlen(w))) :- word(w), match("[0-9]+", w).
        out("least", min(w, "2")) :- word(w), !match("[0-9]+", w).
        out("never", w) :- word(w), !match(cat("(", w), w).
        out("float", to_string(to_float(3) / 2)).
    }
    let mut text = Text::default();
    text.run().unwrap();
    let expected = [("cut", "ab!"), ("float", "1.500000"), ("least", "12ab"), ("sum", "8")];
    assert_eq!(text.out.to_sorted_vec(), expected.map(|(a, b)| (a.into(), b.into())));
}

#[test]
fn an_alias_of_an_integer_has_its_arithmetic() {
    type Cents = i64;
    datalog! {
        struct Till;
        .decl price(item: u8, cents: Cents)
        .input price
        .decl total(cents: Cents)
        .output total
        total(t * 2 - 1) :- t = sum c : { price(_, c), c != 5 }.
    }
    let mut till = Till::default();
    till.price.extend([(0, i64::MAX), (1, 10), (2, -i64::MAX), (3, 5)]);
    till.run().unwrap();
    assert_eq!(till.total.to_sorted_vec(), [(19,)]);
    till.price.remove((2, -i64::MAX));
    assert!(till.run().unwrap_err().to_string().contains("overflow"));
}

#[test]
fn any_text_will_do_for_a_symbol_and_return_stays_in_its_braces() {
    datalog! {
        struct Names;
        .decl name(n: symbol)
        name(" a=b "). name("").
        .decl out(s: symbol)
        .output out
        out({ n.trim() }) :- name(n).
        out({ format!("{}", n.len()) }) :- name(n).
        out({ if n.is_empty() { return "none".into(); } "some".into() }) :- name(n).
        out(key) :- name(n), let Some((key, _)) = { n.split_once('=') }.
        out(part) :- name(n), for part in { n.split('=').skip(1) }.
    }
    let mut names = Names::default();
    names.run().unwrap();
    let expected = ["", " a", "0", "5", "a=b", "b ", "none", "some"];
    assert_eq!(names.out.to_sorted_vec(), expected.map(|it| (Symbol::from(it),)));
}

#[test]
fn a_fold_gets_its_values_sorted() {
    fn spell(parts: impl Iterator<Item = Symbol>) -> Option<String> {
        Some(parts.map(String::from).collect())
    }
    fn first(mut values: impl Iterator<Item = f64>) -> Option<f64> {
        values.next()
    }
    datalog! {
        struct Folds;
        .decl part(text: symbol, weight: f64)
        part("c", 2.5). part("a", 7.0). part("b", -1.0).
        .decl out(text: symbol, least: f64, mean: f64)
        .output out
        out(t, w, m) :- t = @spell s : { part(s, _) }, w = @first x : { part(_, x) },
            m = mean x : { part(_, x), x > 0 }.
    }
    let mut folds = Folds::default();
    folds.run().unwrap();
    assert_eq!(folds.out.to_sorted_vec(), [("abc".into(), -1.0, 4.75)]);
}
