//! Programs in files, each beside the rows that it must give.

macro_rules! cases {
    ($($name:ident: $path:literal => $($relation:ident),+;)*) => {$(
        #[test]
        fn $name() {
            let program = run! { .include $path };
            let mut rows = String::new();
            $(for row in program.$relation.to_sorted_vec() {
                let row = format!("{row:?}").replace(",)", ")");
                rows += &format!("{}{row}\n", stringify!($relation));
            })+
            let expected = include_str!(concat!("cases/", stringify!($name), ".expected"));
            assert_eq!(Vec::from_iter(rows.lines()), Vec::from_iter(expected.lines()));
        }
    )*};
}

cases! {
    closures: "tests/behaviour/cases/closures.dl" => left, right, doubling, from_two;
    cousins: "tests/behaviour/cases/cousins.dl" => level;
    digits: "tests/behaviour/cases/digits.dl" => digit;
    flags: "tests/behaviour/cases/flags.dl" => alarm, quiet, notify;
    garbage: "tests/behaviour/cases/garbage.dl" => freed, isolated;
    keywords: "tests/behaviour/cases/keywords.dl" => r#struct;
    loops: "tests/behaviour/cases/loops.dl" => answer;
    parity: "tests/behaviour/cases/parity.dl" => even, odd;
    rainfall: "tests/behaviour/cases/rainfall.dl" => wet_days, total, record, soaked;
}
