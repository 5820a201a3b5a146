//! `.include`, `.once`, and the lines of a file that begin with `#`.

use std::collections::HashSet;

use proc_macro2::Span;

use super::branches::Branches;
use super::load::Loader;
use super::macros::Macros;
use super::text::{self, Lexer};
use super::{Kind, Token, inline, spell};
use crate::diagnostic::{Diagnostic, Diagnostics, File, Place};
use crate::settings::Settings;
use crate::source::{Files, Source};
use crate::syntax::rust_scope::RustScope;

const DEEPEST_INCLUDE: usize = 64;
const MOST_INCLUDES: usize = 10_000;

struct Splicer<'a> {
    report: &'a mut Diagnostics,
    textbook: bool,
    loader: Loader<'a>,
    macros: Macros,
    output: Vec<Token>,
    /// The files being read, outermost first.
    open: Vec<usize>,
    once: HashSet<usize>,
    includes: usize,
    has_failed: bool,
}

type Result<T = ()> = std::result::Result<T, Diagnostic>;

/// The tokens of all sources, with each `.include` replaced by those of its file.
pub fn splice(
    sources: &[Source],
    settings: &Settings,
    files: &dyn Files,
    report: &mut Diagnostics,
) -> (Vec<Token>, RustScope) {
    let mut splicer = Splicer {
        report,
        textbook: settings.textbook,
        loader: Loader::new(files, settings),
        macros: Macros::new(settings.header.word),
        output: Vec::new(),
        open: Vec::new(),
        once: HashSet::new(),
        includes: 0,
        has_failed: false,
    };
    for define in &settings.defines {
        let defined = splicer.macros.define_setting(define);
        splicer.accept(defined);
    }
    let mut rust_scope = RustScope::Absent;
    let nowhere = Place::inline(Span::call_site());
    for source in sources {
        let files = &mut splicer.report.sources;
        let file = match source {
            Source::File(name) => splicer.loader.main(name, nowhere, files),
            Source::Text { name, text } => Ok(files.add(File::new(name, text.as_bytes()))),
            Source::Tokens(trees) => {
                let tokens = inline::flatten(trees.clone());
                let rust_file =
                    tokens.first().and_then(|first| splicer.loader.rust_file(first.place));
                rust_scope = rust_file.map_or(RustScope::Unknown, RustScope::File);
                splicer.copy(tokens);
                continue;
            }
        };
        splicer.insert(file, nowhere);
    }
    (splicer.output, rust_scope)
}

impl Splicer<'_> {
    fn copy(&mut self, tokens: Vec<Token>) {
        let mut tokens = tokens.into_iter().peekable();
        while let Some(token) = tokens.next() {
            let after_dot = self.output.last().is_some_and(|last| last.is("."));
            let is_path =
                |next: &Token| after_dot && token.is("include") && next.kind == Kind::String;
            if let Some(path) = tokens.next_if(is_path) {
                self.output.pop();
                let name = match path.trees.first() {
                    Some(tree) => {
                        syn::parse2(tree.clone().into()).map(|path: syn::LitStr| path.value())
                    }
                    None => Ok(path.text.trim_matches('"').to_owned()),
                };
                self.include(&name.unwrap_or_default(), path.place);
            } else {
                self.output.push(token);
            }
        }
    }

    fn include(&mut self, name: &str, place: Place) {
        // Past a limit, every file that is still open would fail in the same way.
        if self.includes > MOST_INCLUDES {
            return;
        }
        let parent = self.open.last().copied();
        let file = self.loader.included(name, parent, place, &mut self.report.sources);
        self.insert(file, place);
    }

    fn insert(&mut self, file: Result<usize>, place: Place) {
        let length = self.output.len();
        let entered = file.and_then(|file| self.enter(file, place));
        self.accept(entered);
        // Macros may have been lost, so any error in the files' rules might only follow from that.
        if self.has_failed {
            self.output.truncate(length);
        }
    }

    fn accept(&mut self, result: Result) {
        if self.report.accept(result).is_none() {
            self.has_failed = true;
            self.report.doubt_all();
        }
    }

    fn enter(&mut self, file: usize, place: Place) -> Result {
        if self.once.contains(&file) {
            return Ok(());
        }
        self.includes += 1;
        // A file may be entered again from within itself, as long as a guard then ends the cycle.
        if self.open.len() == DEEPEST_INCLUDE || self.includes > MOST_INCLUDES {
            self.includes = MOST_INCLUDES + 1;
            return Err(self.too_many(file, place));
        }
        let text = &self.report.sources.files[file].text;
        let lexer = Lexer::new(text, file, place.span, self.textbook);
        self.open.push(file);
        let result = self.read(lexer, file);
        self.open.pop();
        result
    }

    fn too_many(&self, file: usize, place: Place) -> Diagnostic {
        let Some(start) = self.open.iter().rposition(|&open| open == file) else {
            let limits = format!("{DEEPEST_INCLUDE} deep and {MOST_INCLUDES} in all");
            return Diagnostic::new(place, format!("includes are limited to {limits}"));
        };
        let name = |&file: &usize| self.report.sources.files[file].name.display().to_string();
        let cycle: Vec<_> = self.open[start..].iter().chain([&file]).map(name).collect();
        Diagnostic::new(place, format!("include cycle: {}", cycle.join(" -> ")))
            .help("begin the file with `.once`, or remove one `.include`")
    }

    fn read(&mut self, mut lexer: Lexer, file: usize) -> Result {
        let mut branches = Branches::default();
        // The arguments of a macro may span lines and conditionals, so lines are expanded together.
        let mut pending = Vec::new();
        while let Some(mut line) = lexer.line(branches.is_live())? {
            if text::is_directive(&line) {
                if let [_, keyword, rest @ ..] = &line[..]
                    && !branches.follow(keyword, rest, &mut self.macros, &self.report.sources)?
                    && branches.is_live()
                {
                    self.flush(&mut pending)?;
                    self.directive(keyword, rest, file)?;
                }
            } else if branches.is_live() {
                if line[0].is(".")
                    && line.get(1).is_some_and(|word| word.is("once") && !word.spaced)
                {
                    self.once.insert(file);
                    line.drain(..2);
                }
                let includes = line.iter().any(|token| token.is("include"));
                let ends = includes && line.last().is_some_and(|last| last.kind == Kind::String);
                pending.append(&mut line);
                if ends {
                    self.flush(&mut pending)?;
                }
            }
        }
        branches.finish()?;
        self.flush(&mut pending)
    }

    fn flush(&mut self, pending: &mut Vec<Token>) -> Result {
        let expanded = (self.macros).expand(std::mem::take(pending), &self.report.sources)?;
        let files = &self.report.sources.files;
        let is_damaged = |token: &&Token| {
            token.place.site.is_some_and(|site| files[site.file].is_damaged_at(site))
        };
        if let Some(token) = expanded.iter().find(is_damaged) {
            let error = Diagnostic::new(token.place, "this text is not UTF-8");
            return Err(error.help("save the file as UTF-8; only comments may hold other bytes"));
        }
        self.copy(text::join_question_marks(expanded));
        Ok(())
    }

    fn directive(&mut self, keyword: &Token, rest: &[Token], file: usize) -> Result {
        let place = keyword.place;
        match (&*keyword.text, rest) {
            ("define", [name, rest @ ..]) if name.kind == Kind::Word => {
                self.macros.define(name, rest)?;
            }
            ("undef", [name, ..]) => self.macros.undefine(&name.text),
            ("include", [_, ..]) => {
                let path = self.macros.expand(rest.to_vec(), &self.report.sources)?;
                let path = spell(&path);
                self.include(path.trim_matches(['"', '<', '>']), rest[0].place);
            }
            ("pragma", [word]) if word.is("once") => drop(self.once.insert(file)),
            ("error", _) => {
                let message = format!("#error {}", spell(rest));
                return Err(Diagnostic::new(place, message));
            }
            // These only steer a C compiler's own messages.
            ("pragma" | "line" | "warning", _) => {}
            _ if keyword.kind == Kind::Number => {}
            (word @ ("define" | "undef" | "include"), _) => {
                return Err(Diagnostic::new(place, format!("`#{word}` needs a name")));
            }
            (word, _) => {
                let known = ["define", "undef", "include", "ifdef", "ifndef", "endif", "else"];
                let message = format!("unknown preprocessor directive `#{word}`");
                return Err(Diagnostic::new(place, message).suggest(word, known));
            }
        }
        Ok(())
    }
}
