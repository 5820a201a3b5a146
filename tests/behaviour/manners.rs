//! The expansion is a good guest: whatever surrounds it, it compiles and means the same.

#![deny(warnings, missing_docs, unreachable_pub, unused_qualifications, unused_results)]
#![deny(clippy::pedantic)]
#![forbid(unsafe_code)]

mod twice {
    busy_program!(One, datalog);
    busy_program!(Other, datalog);
}

#[test]
fn twice_in_one_module_from_a_macro() {
    assert_works!(twice::One);
    assert_works!(twice::Other);
}

#[allow(dead_code, non_camel_case_types, unused_macros)]
mod shadowed {
    struct Vec;
    struct Box;
    struct String;
    struct Option;
    struct Result;
    struct Some;
    struct None;
    struct Ok;
    struct Err;
    struct Relation;
    struct Symbol;
    struct Error;
    trait Default {}
    trait Clone {}
    trait Iterator {}
    trait Into {}
    trait Send {}
    trait Sync {}
    mod core {}
    mod std {}
    mod datalog {}
    fn drop() {}
    macro_rules! vec {
        () => {};
    }
    macro_rules! unreachable {
        () => {};
    }
    macro_rules! matches {
        () => {};
    }

    busy_program!(Program, datalog);
}

#[test]
fn beside_a_users_own_vec_result_and_some() {
    assert_works!(shadowed::Program);
}

#[no_implicit_prelude]
mod bare {
    busy_program!(Program, datalog);
}

#[test]
fn without_the_prelude() {
    assert_works!(bare::Program);
}

#[test]
fn inside_a_function_with_its_local_items() {
    #[derive(Clone, Debug, PartialEq, Eq, Hash)]
    struct Local(u8);
    fn wrap(n: u8) -> Local {
        Local(n)
    }
    datalog::datalog! {
        struct Inner;
        .decl out(x: Local)
        .output out
        out(@wrap(3)).
    }
    let mut program = Inner::default();
    let _report = program.run().unwrap();
    assert_rows!(program.out, [(Local(3),)]);
}

#[test]
fn with_fragments_that_a_macro_passes_in() {
    macro_rules! above {
        ($visibility:vis $name:ident, $relation:ident, $ty:ty, $limit:literal, $extra:expr) => {
            datalog::datalog! {
                $visibility struct $name;
                .type Unused <: number
                .decl $relation(x: $ty)
                .input $relation
                .decl high(x: $ty)
                .output high
                high(x + { $extra }) :- $relation(x), x > $limit.
            }
        };
    }
    above!(Filter, reading, i64, -5, 2 * 50);
    let mut program = Filter::default();
    program.reading.extend([(-5,), (-4,)]);
    let _report = program.run().unwrap();
    assert_rows!(program.high, [(96,)]);
}

#[test]
fn relations_and_variables_may_be_named_like_keywords_methods_and_each_other() {
    datalog::datalog! {
        struct Names;
        .decl type(fn: number)
        .decl self(x: number)
        .decl self_(x: number)
        .decl run(x: number)
        .decl default(x: number)
        .decl path(x: number)
        .decl path_delta(x: number)
        .decl path_0(x: number)
        .decl __rt(x: number)
        .decl Names(x: number)
        .input type
        .output run, default, self_, Names

        self(fn + 1) :- type(fn).
        self_(super + 1) :- self(super).
        run(crate + 1) :- self_(crate).
        default(Self + 1) :- run(Self).
        path(loop + 1) :- default(loop).
        path_delta(None + 1) :- path(None).
        path_0(path + 1) :- path_delta(path).
        __rt(__rt + 1) :- path_0(__rt).
        Names(self + 1) :- __rt(self).
    }
    let mut program = Names::default();
    program.r#type.extend([(0,)]);
    let _report = program.run().unwrap();
    assert_rows!(program.self_, [(2,)]);
    assert_rows!(program.run, [(3,)]);
    assert_rows!(program.default, [(4,)]);
    assert_rows!(program.Names, [(9,)]);
}

#[test]
fn generated_names_do_not_capture_a_users_items() {
    #![allow(non_upper_case_globals)]
    const row: u32 = 1;
    const key: u32 = 2;
    const value: u32 = 3;
    const context: u32 = 4;
    const frame: u32 = 5;
    const v0: u32 = 6;
    datalog::datalog! {
        struct Sum;
        .decl out(x: u32)
        .output out
        out(0).
        out({ x + row + key + value + context + frame + v0 }) :- out(x), x < 1.
    }
    let mut program = Sum::default();
    let _report = program.run().unwrap();
    assert_rows!(program.out, [(0,), (21,)]);
}

#[test]
fn attributes_reach_the_struct_and_it_may_cross_threads() {
    datalog::datalog! {
        #[repr(align(512))]
        struct Aligned;
        .decl out(x: symbol)
        .output out
        out("here").
    }
    assert_eq!(align_of::<Aligned>(), 512);
    let mut program = Aligned::default();
    let worker = std::thread::spawn(move || program.run().map(|_| program));
    assert_rows!(worker.join().unwrap().unwrap().out, [("here",)]);
}

#[test]
fn a_relation_may_have_thirty_two_columns() {
    datalog::datalog! {
        struct Wide;
        .decl wide(
            a0: u8, a1: u8, a2: u8, a3: u8, a4: u8, a5: u8, a6: u8, a7: u8,
            b0: u8, b1: u8, b2: u8, b3: u8, b4: u8, b5: u8, b6: u8, b7: u8,
            c0: u8, c1: u8, c2: u8, c3: u8, c4: u8, c5: u8, c6: u8, c7: u8,
            d0: u8, d1: u8, d2: u8, d3: u8, d4: u8, d5: u8, d6: u8, d7: u8
        )
        .output wide
        wide(1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
             0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0).
        wide(d7, a0, a1, a2, a3, a4, a5, a6, a7, b0, b1, b2, b3, b4, b5, b6,
             b7, c0, c1, c2, c3, c4, c5, c6, c7, d0, d1, d2, d3, d4, d5, d6) :-
        wide(a0, a1, a2, a3, a4, a5, a6, a7, b0, b1, b2, b3, b4, b5, b6, b7,
             c0, c1, c2, c3, c4, c5, c6, c7, d0, d1, d2, d3, d4, d5, d6, d7).
    }
    let mut program = Wide::default();
    let _report = program.run().unwrap();
    assert_eq!(program.wide.len(), 32, "one row for each rotation");
    assert_eq!(program.wide.iter().filter(|row| row.31 == 1).count(), 1);
}
