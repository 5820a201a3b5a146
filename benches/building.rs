//! How long a generated program of 300 rules takes to build and to check, on both engines and on
//! Ascent. Dependencies are built first, off the clock.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use fastrand::Rng;

const RULES: usize = 300;
const INPUTS: usize = 20;
const RELATIONS: usize = 120;
/// Relations may be recursive through each other within runs of this many.
const LAYER: usize = 4;

/// Relation `r` has this many columns.
fn arity(relation: usize) -> usize {
    [2, 2, 3, 1, 2, 3, 4][relation % 7]
}

/// A head, and a body of one to four connected atoms that may end in a negation.
fn rule(rng: &mut Rng, head: usize) -> (String, String) {
    let atom = |relation: usize, variable: &mut dyn FnMut(usize) -> usize| {
        let arguments: Vec<_> =
            (0..arity(relation)).map(|it| format!("v{}", variable(it))).collect();
        format!("r{relation}({})", arguments.join(", "))
    };
    let (layer, mut variables, mut body) = (head - head % LAYER, 0, Vec::new());
    for _ in 0..rng.usize(1..=4) {
        let relation =
            if rng.u8(..4) == 0 { layer + rng.usize(..LAYER) } else { rng.usize(..layer) };
        let (known, joined) = (variables, rng.usize(..arity(relation)));
        body.push(atom(relation, &mut |column| {
            if known > 0 && (column == joined || rng.u8(..5) == 0) {
                return rng.usize(..known);
            }
            variables += 1;
            variables - 1
        }));
    }
    if rng.u8(..8) == 0 {
        body.push(format!("!{}", atom(rng.usize(..layer), &mut |_| rng.usize(..variables))));
    }
    (atom(head, &mut |_| rng.usize(..variables)), body.join(", "))
}

/// The same program for `datalog!` and for Ascent.
fn sources() -> [String; 2] {
    let mut ours = String::from("datalog::datalog! { struct Program;\n");
    let mut theirs = String::from("ascent::ascent! { struct Program;\n");
    let (mut fill, mut print) = (String::new(), String::new());
    for relation in 0..RELATIONS {
        let columns = |column: fn(usize) -> String| {
            (0..arity(relation)).map(column).collect::<Vec<_>>().join(", ")
        };
        ours += &format!(".decl r{relation}({})\n", columns(|it| format!("c{it}: u32")));
        theirs += &format!("relation r{relation}({});\n", columns(|_| "u32".into()));
        if relation < INPUTS {
            ours += &format!(".input r{relation}\n");
            fill += &format!("program.r{relation}.extend([({},)]);\n", columns(|_| "n".into()));
        } else {
            // As outputs, none of the rules can be optimised away.
            ours += &format!(".output r{relation}\n");
            print += &format!("println!(\"{{}}\", program.r{relation}.len());\n");
        }
    }
    let rng = &mut Rng::with_seed(1);
    for number in 0..RULES {
        let (head, body) = rule(rng, INPUTS + number % (RELATIONS - INPUTS));
        ours += &format!("{head} :- {body}.\n");
        theirs += &format!("{head} <-- {body};\n");
    }
    [ours, theirs].map(|rules| {
        format!(
            "#![allow(warnings)]\n{rules}}}\nfn main() {{ let n = std::env::args().count() as u32;
            let mut program = Program::default();\n{fill} let _ = program.run();\n{print} }}\n"
        )
    })
}

/// The standard output of a Cargo command that must succeed.
fn cargo(folder: &Path, arguments: &[&str]) -> Vec<u8> {
    let mut command = Command::new(env!("CARGO"));
    command.args(arguments).current_dir(folder);
    // Without this, checking the same text again would cost next to nothing.
    command.env("CARGO_INCREMENTAL", "0").env("CARGO_TARGET_DIR", folder.join("target"));
    let output = command.output().expect("Cargo starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

fn main() {
    // It takes minutes, so it follows the filter that criterion's benchmarks are given.
    let filter = std::env::args().skip(1).find(|it| !it.starts_with('-'));
    if !std::env::args().any(|it| it == "--bench")
        || filter.is_some_and(|it| !"building".contains(&it))
    {
        return;
    }
    let folder = &Path::new(env!("CARGO_TARGET_TMPDIR")).join("building");
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let manifest = format!(
        "[package]\nname = 'building'\nedition = '2024'\n[workspace]\n\
         [dependencies]\nascent = '0.8'\ndatalog-rules = {{ path = {root:?}, features = ['dataflow'] }}\n"
    );
    let write = |path: &str, text: &str| fs::write(folder.join(path), text).expect("room to write");
    fs::create_dir_all(folder.join("src/bin")).expect("room to write");
    write("Cargo.toml", &manifest);
    write("src/bin/empty.rs", "fn main() {}");

    let [native, ascent] = sources();
    let dataflow = native.replacen("struct", "#[datalog(engine = \"dataflow\")] struct", 1);
    let sources = [("native", native), ("dataflow", dataflow), ("on_ascent", ascent)];

    for command in [&["check"][..], &["build"], &["build", "--release"]] {
        cargo(folder, &[command, &["--bin", "empty"]].concat());
        let time = |(name, source): &(&str, String)| -> Duration {
            write(&format!("src/bin/{name}.rs"), source);
            let start = Instant::now();
            cargo(folder, &[command, &["--bin", name]].concat());
            start.elapsed()
        };
        let [native, dataflow, ascent] = sources.each_ref().map(time);
        let (command, ratio) = (command.join(" "), native.div_duration_f64(ascent));
        println!(
            "building/{command:<16} native {native:.1?}, Ascent {ascent:.1?}: {ratio:.2} of its time; \
             dataflow {dataflow:.1?}: {:.2} of native's",
            dataflow.div_duration_f64(native)
        );
    }
    let [native, dataflow, ascent] =
        sources.map(|(name, _)| cargo(folder, &["run", "--release", "--bin", name]));
    assert_eq!([&native, &dataflow], [&ascent; 2], "the programs derive different numbers of rows");
}
