//! Writes a module for each seed: its program as `datalog!` invocations, and a test of them.

use std::ops::Range;
use std::path::PathBuf;
use std::{env, fs, io};

#[allow(dead_code, unused_imports)]
#[path = "src/program/mod.rs"]
mod program;

use program::{FORMS, Program, Type, generate};

/// Some programs with short rules, and some wide ones.
const DEFAULT_SEEDS: &str = "0..100,200..300";
/// Those that also run on the dataflow engine, and those of them that run as a job of processes.
const DATAFLOW_SEEDS: &str = "0..8,200..216";
const JOB_SEEDS: &str = "0..2,200..208";
/// The programs go into this many test binaries, which rustc can then compile side by side.
const HALVES: [&str; 2] = ["even", "odd"];

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-env-changed=ORACLE_SEEDS");
    println!("cargo::rerun-if-env-changed=ORACLE_FORMS");
    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets it"));
    let halves = (0..).zip(HALVES).map(|(parity, half)| {
        (half, seeds(DEFAULT_SEEDS).filter(|seed| seed % 2 == parity).map(module).collect())
    });
    let dataflow = seeds(DATAFLOW_SEEDS).map(dataflow_module).collect();
    let mut arms = String::new();
    for (name, text) in halves.chain([("dataflow", dataflow), ("jobs", jobs())]) {
        let path = folder.join(format!("{name}.rs"));
        fs::write(&path, text)?;
        arms += &format!("({name}) => {{ include!({path:?}); }};");
    }
    let export = format!(
        "/// The programs of the `even` or the `odd` seeds or for the `dataflow` engine, each
         /// with its test; or for `jobs`, with a list `JOBS` of their seeds and batch entries.
         #[macro_export]
         macro_rules! programs {{ {arms} }}"
    );
    fs::write(folder.join("export.rs"), export)
}

fn seeds(default: &str) -> impl Iterator<Item = u64> {
    let seeds = env::var("ORACLE_SEEDS").unwrap_or(default.into());
    let seeds: Option<Vec<_>> = seeds.split(',').map(range).collect();
    seeds.expect("ORACLE_SEEDS is a list of ranges, such as 0..8,200..208").into_iter().flatten()
}

fn range(text: &str) -> Option<Range<u64>> {
    let (start, end) = text.split_once("..")?;
    Some(start.parse().ok()?..end.parse().ok()?)
}

fn module(seed: u64) -> String {
    let program = generate(seed);
    let all_forms = env::var("ORACLE_FORMS").is_ok_and(|it| it == "all");
    let mut items = String::new();
    let mut entries = String::new();
    for (index, form) in FORMS.iter().enumerate() {
        if all_forms || seed as usize / 2 % FORMS.len() == index {
            let name = form.name;
            items += &format!(
                "engine::datalog! {{\n#[datalog(crate = ::engine)]\n{}\n}}\n",
                form.text(seed)
            );
            items += &format!("subject!({name}, {});\n", interface(&program, form.explains()));
            entries += &format!(
                "oracle::Entry {{ form: {index}, new: || Box::new({name}::default()), \
                 main: engine::main::<{name}> }},"
            );
        }
    }
    format!(
        "mod seed_{seed} {{\nuse super::*;\n{items}\
         #[test] fn agrees() {{ oracle::check({seed}, &[{entries}], &random::interpret); }}\n}}\n"
    )
}

/// The struct `Dataflow`, in the plain form or the scrambled one, and which of them that is.
fn dataflow_program(seed: u64) -> (String, usize) {
    let form = seed as usize % 2;
    let items = FORMS[form].items(&generate(seed).for_dataflow(), seed);
    let header = r#"#[datalog(crate = ::engine, engine = "dataflow")] #[derive(Clone)]"#;
    (format!("engine::datalog! {{\n{header} pub struct Dataflow;\n{items}\n}}\n"), form)
}

fn dataflow_module(seed: u64) -> String {
    let (items, form) = dataflow_program(seed);
    format!(
        "mod seed_{seed} {{\nuse super::*;\n{items}subject!(Dataflow, {});\n\
         #[test] fn agrees() {{ oracle::check_dataflow({seed}, &[oracle::Entry {{ form: {form}, \
         new: || Box::new(Dataflow::default()), main: engine::main::<Dataflow> }}]); }}\n}}\n",
        interface(&generate(seed).for_dataflow(), false)
    )
}

fn jobs() -> String {
    let (mut modules, mut list) = (String::new(), String::new());
    for seed in seeds(JOB_SEEDS) {
        modules += &format!("mod seed_{seed} {{\nuse super::*;\n{}}}\n", dataflow_program(seed).0);
        list += &format!("({seed}, engine::main::<seed_{seed}::Dataflow>),");
    }
    format!("{modules}const JOBS: &[(u64, fn() -> std::process::ExitCode)] = &[{list}];")
}

/// The public fields, their explaining methods and the query, as `subject!` takes them.
fn interface(program: &Program, explains: bool) -> String {
    let mut fields = String::new();
    let mut explainers = String::new();
    let mut query = String::new();
    for (id, relation) in program.relations.iter().enumerate() {
        let is_derived = program.strata.iter().flatten().any(|rule| rule.derives(id));
        if let Some(bound) = relation.query.filter(|_| is_derived) {
            let types = relation.columns[..bound].iter().enumerate();
            let types = types.map(|(at, &ty)| format!("{at} {}", rust_type(ty)));
            query = format!("q{id}({})", types.collect::<Vec<_>>().join(", "));
        } else if relation.input || relation.output {
            fields += &format!("{id} r{id} ");
            if explains {
                explainers += &format!("{id} r{id} explain_r{id} ");
            }
        }
    }
    format!("[{fields}], [{explainers}], {query}")
}

fn rust_type(ty: Type) -> String {
    match ty {
        Type::Number => "i32".into(),
        Type::Unsigned => "u32".into(),
        Type::Float => "f32".into(),
        Type::Symbol => "engine::Symbol".into(),
        _ => ty.to_string(),
    }
}
