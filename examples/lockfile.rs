//! What each crate in a `Cargo.lock` pulls in, which crates come in several versions, and which
//! depend on themselves.
//!
//! ```text
//! cargo run --example lockfile                    # this project's own
//! cargo run --example lockfile -- Cargo.lock out  # another, with every row written to out/
//! ```

use std::cmp::Reverse;
use std::error::Error;
use std::io::{self, Write};
use std::process::ExitCode;
use std::{env, fs};

use datalog::WriteFacts;
use toml::{Table, Value};

datalog::datalog! {
    /// A package is known by its `id`: its name, its version and, if need be, its source.
    struct Lockfile;

    .decl package(id: symbol, name: symbol)
    .decl depends(id: symbol, on: symbol)
    .input package, depends

    .decl pulls_in(id: symbol, other: symbol)
    .decl weight(id: symbol, crates: number)
    .decl duplicate(id: symbol, wanted_by: symbol)
    .decl cyclic(id: symbol)
    .output pulls_in, weight, duplicate, cyclic (headers=true)

    pulls_in(p, q) :- depends(p, q).
    pulls_in(p, r) :- pulls_in(p, q), depends(q, r).

    weight(p, n) :- package(p, _), n = count : { pulls_in(p, q), q != p }.
    duplicate(p, user) :- package(p, name), package(q, name), p != q, depends(user, p).
    cyclic(p) :- pulls_in(p, p).
}

/// One `[[package]]`.
struct Package<'a> {
    name: &'a str,
    version: &'a str,
    source: Option<&'a str>,
    dependencies: Vec<&'a str>,
}

impl<'a> Package<'a> {
    fn new(entry: &'a Value) -> Option<Self> {
        let dependencies = entry.get("dependencies").and_then(Value::as_array);
        Some(Self {
            name: entry.get("name")?.as_str()?,
            version: entry.get("version")?.as_str()?,
            // A reference leaves out the commit of a git source.
            source: (entry.get("source").and_then(Value::as_str))
                .and_then(|it| it.split('#').next()),
            dependencies: dependencies.into_iter().flatten().flat_map(Value::as_str).collect(),
        })
    }

    /// Whether it fits `name`, `name version` or `name version (source)`.
    fn fits(&self, reference: &str) -> bool {
        let mut parts = reference.splitn(3, ' ');
        parts.next() == Some(self.name)
            && parts.next().is_none_or(|version| version == self.version)
            && parts
                .next()
                .is_none_or(|source| self.source == Some(source.trim_matches(['(', ')'])))
    }

    fn id(&self, all: &[Self]) -> String {
        let twins = all.iter().filter(|it| (it.name, it.version) == (self.name, self.version));
        match self.source.filter(|_| twins.count() > 1) {
            Some(source) => format!("{} {} ({source})", self.name, self.version),
            None => format!("{} {}", self.name, self.version),
        }
    }
}

fn load(text: &str) -> Result<Lockfile, Box<dyn Error>> {
    let file: Table = text.parse()?;
    let entries = file.get("package").and_then(Value::as_array);
    let packages: Option<Vec<_>> = entries.and_then(|it| it.iter().map(Package::new).collect());
    let packages =
        packages.ok_or("this is not a Cargo.lock: it needs packages, with names and versions")?;

    let mut lockfile = Lockfile::default();
    for package in &packages {
        let id = package.id(&packages);
        lockfile.package.insert((&*id, package.name));
        for reference in &package.dependencies {
            // If several fit, the reference is to the local one, which has no source to name.
            let fitting = packages.iter().filter(|it| it.fits(reference));
            let target = fitting.min_by_key(|it| it.source);
            let target =
                target.ok_or(format!("{id} depends on `{reference}`, which is not listed"))?;
            lockfile.depends.insert((&*id, target.id(&packages)));
        }
    }
    Ok(lockfile)
}

fn print(lockfile: &Lockfile, mut out: impl Write) -> io::Result<()> {
    let mut weights = lockfile.weight.to_sorted_vec();
    weights.sort_by_key(|(_, crates)| Reverse(*crates));
    writeln!(out, "What each of {} crates pulls in:", weights.len())?;
    for (id, crates) in weights {
        writeln!(out, "{crates:6}  {id}")?;
    }

    writeln!(out, "\nIn several versions:{}", none_if(lockfile.duplicate.is_empty()))?;
    for rows in lockfile.duplicate.to_sorted_vec().chunk_by(|a, b| a.0 == b.0) {
        let users: Vec<_> = rows.iter().map(|(_, user)| user.as_str()).collect();
        writeln!(out, "  {} for {}", rows[0].0, users.join(", "))?;
    }

    writeln!(out, "\nOn a cycle:{}", none_if(lockfile.cyclic.is_empty()))?;
    for (id,) in lockfile.cyclic.to_sorted_vec() {
        writeln!(out, "  {id}")?;
    }
    Ok(())
}

fn none_if(is_empty: bool) -> &'static str {
    if is_empty { " none" } else { "" }
}

fn analyse() -> Result<(), Box<dyn Error>> {
    let mut arguments = env::args().skip(1);
    let own = concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.lock");
    let path = arguments.next().unwrap_or(own.into());
    let text = fs::read_to_string(&path).map_err(|error| format!("{path}: {error}"))?;
    let mut lockfile = load(&text).map_err(|error| format!("{path}: {error}"))?;
    lockfile.run()?;
    if let Some(folder) = arguments.next() {
        lockfile.write_folder(folder)?;
    }
    match print(&lockfile, io::stdout().lock()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

fn main() -> ExitCode {
    let outcome = analyse().inspect_err(|error| eprintln!("error: {error}"));
    outcome.map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

#[test]
fn it_finds_duplicates_and_cycles() {
    let text = r#"package = [
        { name = "app", version = "1.0.0", dependencies = ["helper", "log 0.4.0"] },
        { name = "helper", version = "1.0.0", dependencies = ["app", "log 0.3.0"] },
        { name = "log", version = "0.3.0" },
        { name = "log", version = "0.4.0" },
    ]"#;
    let mut lockfile = load(text).unwrap();
    lockfile.run().unwrap();
    assert!(lockfile.weight.contains(("app 1.0.0", 3)));
    assert!(lockfile.duplicate.contains(("log 0.3.0", "helper 1.0.0")));
    assert_eq!((lockfile.duplicate.len(), lockfile.cyclic.len()), (2, 2));
}
