//! The preprocessor against the C compiler's, on generated texts. Rust links with `cc`, so every
//! Unix machine that builds this has one.

use std::fmt::Write;
use std::process::Command;

use fastrand::Rng;

use crate::diagnostic::Diagnostics;
use crate::{Disk, Settings, Source, syntax};

const CASES: u64 = 400;
const OBJECTS: [&str; 3] = ["A", "B", "AB"];
const FUNCTIONS: [&str; 3] = ["F", "G", "V"];

/// The tokens of `text`, with a space between each two; `None` after an error.
fn preprocess(text: &str) -> Option<String> {
    let (mut report, source) =
        (Diagnostics::default(), Source::Text { name: "a.dl".as_ref(), text });
    let spelled = syntax::preprocess(&[source], &Settings::default(), &Disk, &mut report);
    // C compilers differ in the spaces that they leave in a string made by `#`, and beside `?`.
    let respace = |token: &String| token.replace(' ', "").replace('?', " ? ");
    let text = spelled.iter().map(respace).collect::<Vec<_>>().join(" ");
    (!report.has_errors()).then(|| text.split_whitespace().collect::<Vec<_>>().join(" "))
}

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

/// Balanced tokens, which may use `parameters` and any macro.
fn tokens(rng: &mut Rng, parameters: &[&str], depth: u32) -> String {
    let mut text = String::new();
    for _ in 0..rng.usize(..4) {
        let inner = |rng: &mut Rng| tokens(rng, parameters, depth.saturating_sub(1));
        let part = match rng.u32(..12) {
            0..2 if !parameters.is_empty() => pick(rng, parameters).to_owned(),
            2 if !parameters.is_empty() => format!("?{}", pick(rng, parameters)),
            3 if !parameters.is_empty() => format!("#{}", pick(rng, parameters)),
            4 if depth > 0 => format!("F({})", inner(rng)),
            5 if depth > 0 => format!("G({},{})", inner(rng), inner(rng)),
            6 if depth > 0 => format!("V({}, {}, {})", inner(rng), inner(rng), inner(rng)),
            7 if depth > 0 => format!("({})", inner(rng)),
            8 => format!("CAT({},{})", pick(rng, &["A", "x", ""]), pick(rng, &["B", "1", ""])),
            9 => pick(rng, &OBJECTS).to_owned(),
            _ => pick(rng, &["F", "x", "?A", "7", "\"A // \\\"\"", ":-", "A\\\nB", "/* ' */"])
                .to_owned(),
        };
        text = format!("{text} {part}");
    }
    text
}

fn condition(rng: &mut Rng, depth: u32) -> String {
    let leaves = [
        "0",
        "1",
        "2u",
        "63",
        "0x7fffffffffffffff",
        "0xffffffffffffffff",
        "010L",
        "'a'",
        "N",
        "defined A",
        "defined(Z)",
    ];
    let signs =
        ["+", "-", "*", "<<", ">>", "<", ">", "<=", ">=", "==", "!=", "&", "|", "^", "&&", "||"];
    let inner = |rng: &mut Rng| condition(rng, depth - 1);
    match if depth == 0 { 0 } else { rng.u32(..8) } {
        0 => pick(rng, &leaves).to_owned(),
        1 => format!("{}({})", pick(rng, &["-", "~", "!"]), inner(rng)),
        2 => format!("({} ?-({}) : {})", inner(rng), inner(rng), inner(rng)),
        3 => format!("{} {} ({} | 1)", inner(rng), pick(rng, &["/", "%"]), pick(rng, &leaves)),
        _ => format!("{} {} {}", inner(rng), pick(rng, &signs), inner(rng)),
    }
}

fn case(seed: u64) -> String {
    let (rng, mut text) = (&mut Rng::with_seed(seed), "#define CAT(a, b) a ## b\n".to_owned());
    for name in OBJECTS {
        writeln!(text, "#define {name} {}", tokens(rng, &[], 1)).unwrap();
    }
    writeln!(text, "#define F(p) {}", tokens(rng, &["p"], 1)).unwrap();
    writeln!(text, "#define G(p, q) {}", tokens(rng, &["p", "q"], 1)).unwrap();
    let rest =
        pick(rng, &["(__VA_ARGS__)", "(0, ## __VA_ARGS__)", "#__VA_ARGS__", "__VA_OPT__(p)"]);
    writeln!(text, "#define V(p, ...) {} {rest}", tokens(rng, &["p"], 1)).unwrap();
    for _ in 0..3 {
        let (first, second) = (condition(rng, 3), condition(rng, 2));
        let dead = pick(rng, &["\"open", "don't /* open", "'\"'", "#error no", "// \\\n#endif"]);
        let [a, b, c] = [(); 3].map(|()| tokens(rng, &[], 3));
        writeln!(text, "#if {first}\nyes {a} ;\n#elif {second}\nelse {b} ; // more \\\nhidden")
            .unwrap();
        writeln!(text, "#endif\nF(\n#if 0\n{dead}\n#endif\n{c}) ;").unwrap();
    }
    OBJECTS.iter().chain(&FUNCTIONS).for_each(|name| writeln!(text, "#undef {name}").unwrap());
    text
}

/// What the C preprocessor makes of `text`, unless it refuses it.
fn run_cc(text: &str) -> Option<String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    let flags = ["-E", "-P", "-w", "-undef", "-x", "c"];
    let output = Command::new("cc").args(flags).arg(file.path()).output().unwrap();
    output.status.success().then(|| String::from_utf8(output.stdout).unwrap())
}

#[test]
fn generated_texts_expand_as_in_c() {
    // A macro that is called by chance may get the wrong number of arguments.
    let (sound, refused): (Vec<_>, Vec<_>) =
        (0..CASES).map(case).partition(|text| preprocess(text).is_some());
    assert!(refused.len() < sound.len() / 10);
    for text in refused {
        assert_eq!(run_cc(&text), None, "\n{text}");
    }
    let expected = run_cc(&sound.join("NEXT\n")).expect("C accepts all that we do");
    assert_eq!(expected.split("NEXT").count(), sound.len());
    for (text, expected) in sound.iter().zip(expected.split("NEXT")) {
        assert_eq!(preprocess(text), preprocess(expected), "\n{text}");
    }
}
