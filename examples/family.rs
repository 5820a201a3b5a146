//! A family tree: a query that derives only what it needs, a proof, and why a row does not hold.
//!
//! With `--dot` it prints the proof for Graphviz instead.

use datalog::inspect::{Explanation, Proof};
use datalog::{Error, Symbol};

datalog::datalog! {
    #[datalog(explain)]
    struct Family;

    .decl parent(child: symbol, parent: symbol)
    .input parent
    .decl sibling(one: symbol, other: symbol)
    .decl cousin(one: symbol, other: symbol)
    .output cousin

    sibling(x, y) :- parent(x, p), parent(y, p), x != y.
    cousin(x, y) :- parent(x, p), parent(y, q), sibling(p, q), !sibling(x, y).

    .decl ancestor(of: symbol, ancestor: symbol)
    ancestor(x, y) :- parent(x, y).
    ancestor(x, z) :- ancestor(x, y), parent(y, z).

    /// Nothing else reads `ancestor`, so only one person's ancestors are ever derived.
    .query ancestors(person) -> (ancestor) :- ancestor(person, ancestor).
}

fn family() -> Family {
    let mut family = Family::default();
    family.parent.extend([
        ("Bea", "Ada"),
        ("Cal", "Ada"),
        ("Dot", "Bea"),
        ("Eli", "Bea"),
        ("Fay", "Cal"),
        ("Gus", "Fay"),
    ]);
    family
}

fn ancestors(family: &mut Family, person: &str) -> Result<Vec<Symbol>, Error> {
    let rows = family.ancestors(person)?.to_sorted_vec();
    Ok(rows.into_iter().map(|(name,)| name).collect())
}

fn explanations(family: &mut Family) -> Result<[Explanation; 2], Error> {
    Ok([family.explain_cousin(("Dot", "Fay"))?, family.explain_cousin(("Dot", "Gus"))?])
}

fn main() -> Result<(), Error> {
    let mut family = family();
    let [why, why_not] = explanations(&mut family)?;
    if std::env::args().any(|word| word == "--dot") {
        print!("{}", why.proof().map(Proof::to_dot).unwrap_or_default());
    } else {
        println!("The ancestors of Gus: {:?}", ancestors(&mut family, "Gus")?);
        print!("\n{why}\n{why_not}");
    }
    Ok(())
}

#[test]
fn dot_is_a_cousin_of_fay_but_not_of_her_son() {
    let mut family = family();
    assert_eq!(ancestors(&mut family, "Gus").unwrap(), ["Ada", "Cal", "Fay"]);
    let [why, why_not] = explanations(&mut family).unwrap();
    assert_eq!(why.proof().unwrap().root().height(), 2);
    let failure = &why_not.why_not().unwrap().failures()[0];
    assert_eq!(failure.literal(), Some(r#"sibling("Bea", "Fay")"#));
}
