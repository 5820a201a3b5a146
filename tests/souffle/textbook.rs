//! `#[datalog(textbook)]`.

use crate::{texts, values};

#[test]
fn predicates_need_no_declarations() {
    datalog::datalog! {
        #[datalog(textbook)]
        struct Family;
        ancestor(X, Y) :- parent(X, Y).
        ancestor(X, Z) <- parent(X, Y), ancestor(Y, Z).
        adult(X) :- age(X, Years), Years >= 18.
        minor_of_ann(X) :- ancestor(ann, X), not adult(X).
        years(Total) :- Total = sum A : age(_, A).
        has_minors :- minor_of_ann(_).
        all_grown :- !has_minors.
    }
    let mut family = Family::default();
    family.parent.extend([("ann", "bob"), ("bob", "cy")]);
    family.age.extend([("bob", 30), ("cy", 4)]);
    family.run().unwrap();
    assert_eq!(family.ancestor.len(), 3);
    assert_eq!(texts(&family.minor_of_ann), ["cy"]);
    assert_eq!(values(&family.years), [34]);
    assert_eq!((family.has_minors.len(), family.all_grown.len()), (1, 0));
}

#[test]
fn a_file_has_percent_comments_and_quoted_constants() {
    datalog::datalog! {
        #[datalog(textbook)]
        struct Lecture;
        .include "tests/souffle/programs/lecture.dl"
    }
    let mut lecture = Lecture::default();
    lecture.run().unwrap();
    assert_eq!(texts(&lecture.person), ["Mary Ann", "alan"]);
    assert_eq!(texts(&lecture.single), ["alan"]);
}
