//! The small crate that runs a program which the interpreter cannot.

use std::path::{Path, PathBuf, absolute};

use datalog_compiler::Settings;
use datalog_compiler::program::{Demand, WordSize};

/// The two files of a crate that includes `files` and does what the command would, once the
/// functions with these signatures are written.
pub fn crate_template(files: &[PathBuf], settings: &Settings, signatures: &[String]) -> String {
    let functions = signatures.iter().map(|signature| format!("    {signature} {{ todo!() }}\n"));
    let functions: String = functions.collect();
    let includes = files.iter().map(|file| format!("        .include {}\n", quoted(file)));
    let (options, includes) = (options(settings).join(", "), includes.collect::<String>());
    let attribute = match options.is_empty() {
        true => options,
        false => format!("        #[datalog({options})]\n"),
    };
    let library = library();
    format!(
        r#"
Cargo.toml:
    [package]
    name = "analysis"
    edition = "2024"

    [dependencies]
    datalog-rules = {library}

src/main.rs:
    // The program's Rust types and functions go here.
{functions}
    datalog::datalog! {{
{attribute}        struct Analysis;
{includes}    }}

    fn main() -> std::process::ExitCode {{
        datalog::main::<Analysis>()
    }}

Run it with `cargo run --release -- -F FACTS -D OUTPUTS`.
"#
    )
}

/// The sources that this command was built from, while they are there.
fn library() -> String {
    let sources = Path::new(env!("CARGO_MANIFEST_DIR")).parent();
    match sources.filter(|folder| folder.join("datalog-macros").is_dir()) {
        Some(folder) => format!("{{ path = {} }}", quoted(folder)),
        None => r#"{ path = "../datalog-rules" }  # a clone of its repository"#.to_owned(),
    }
}

fn options(settings: &Settings) -> Vec<String> {
    let header = &settings.header;
    let switches = [
        (settings.textbook, "textbook"),
        (header.naive, "naive"),
        (header.explain, "explain"),
        (header.demand == Demand::Qsq, r#"demand = "qsq""#),
        (header.word == WordSize::Bits64, "word = 64"),
    ];
    let switches = switches.iter().filter(|(is_on, _)| *is_on).map(|(_, text)| text.to_string());
    let defines = settings.defines.iter().map(|define| format!("define = {:?}", define.text));
    let folders = settings.include_folders.iter().filter(|folder| *folder != Path::new("."));
    let includes = folders.map(|folder| format!("include = {}", quoted(folder)));
    switches.chain(defines).chain(includes).collect()
}

/// An absolute path as a string of Rust or TOML.
fn quoted(path: &Path) -> String {
    format!("{:?}", absolute(path).as_deref().unwrap_or(path).to_string_lossy())
}
