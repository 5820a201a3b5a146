//! Any bytes as a fact file, of the format that the first byte picks. After an error nothing has
//! been added; and what was read, once written, reads back as the same rows.
#![no_main]

use datalog::{ReadFacts, WriteFacts};

/// `both` are the options of the input and of the output.
macro_rules! formats {
    (both { $($name:ident $columns:tt $options:tt)* } input { $($input:ident $fields:tt $only:tt)* }) => {
        datalog::datalog! {
            struct Formats;
            .type List = [head: symbol, weight: float, tail: List]
            .type Tree = Leaf {} | Node {left: Tree, label: symbol, value: number}
            $(.decl $name $columns .input $name $options .output $name $options)*
            $(.decl $input $fields .input $input $only)*
        }

        /// Each relation's name, and how to count its rows.
        const FORMATS: &[(&str, fn(&Formats) -> usize)] = &[
            $((stringify!($name), |program| program.$name.len()),)*
            $((stringify!($input), |program| program.$input.len()),)*
        ];
    };
}

formats! {
    both {
        numbers(a: number, b: unsigned) (IO = file)
        lone(a: symbol) (IO = file)
        nullary() (IO = file)
        mixed(a: symbol, b: i64, c: float, d: bool, e: char, f: f64) (IO = file)
        records(a: List, b: Tree) (IO = file)
        quoted(a: symbol, b: number, c: List) (rfc4180 = true)
        commas(a: symbol, b: Tree) (delimiter = ",")
        long(a: symbol, b: u8) (delimiter = "::", headers = true)
        lines(a: symbol, b: float, c: List) (format = jsonl)
        array(a: symbol, b: number, c: Tree) (IO = jsonfile)
    }
    input {
        picked(a: symbol, b: number) (columns = "2:0")
        encoded(a: symbol, b: number) (encoding = "shift_jis")
    }
}

fn written(program: &mut Formats, name: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    program.write_relation(name, &mut bytes).ok().map(|()| bytes)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, file)) = bytes.split_first() else { return };
    let (name, count) = FORMATS[usize::from(choice) % FORMATS.len()];
    let mut first = Formats::default();
    if first.read_relation(name, file).is_err() {
        return assert_eq!(count(&first), 0);
    }
    // It may be no output, or its format may refuse a value that it cannot hold.
    let Some(output) = written(&mut first, name) else { return };
    let mut second = Formats::default();
    second.read_relation(name, &output[..]).unwrap();
    assert_eq!((count(&second), written(&mut second, name)), (count(&first), Some(output)));
});
