//! Random damage to programs, through the whole compiler: it never panics, and the same input
//! gives the same expansion.
//!
//! `FUZZ_SEED` is the first seed, `FUZZ_SECONDS` keeps the test going for that long, and
//! `FUZZ_CORPUS` is a folder with more `.dl` files to start from.

use std::path::Path;
use std::time::{Duration, Instant};
use std::{env, fs, panic};

use fastrand::Rng;
use proc_macro2::TokenStream;
use quote::quote;

use super::mutations::{PROGRAM, accepts};
use crate::expand;

const FEWEST_CASES: u64 = 300;

const PREPROCESSED: &str = r#"
#define EDGE(from, ...) edge(from, __VA_ARGS__).
#define NAME(stem) stem##s
#if defined(EDGE) && (1 << 3) / 2 > 3 || !0
.decl edge(a: symbol, b: float) choice-domain a
#elif 1
#error neither
#endif
.decl NAME(node)(a: symbol, n: unsigned) .output nodes(delimiter=",", headers=true)
EDGE("a\t", 1.5e3) EDGE(__FILE__, -0.0) /* a comment */
nodes(a, 0xffu bshl 2) :- edge(a, w), match("a.*", a), w >= mean v : { edge(_, v) }.
"#;

const TEXTBOOK: &str = "
% A comment.
parent(ann, 'Mary Ann'). age(ann, 70).
above(X, Y) <- parent(X, Y).
above(X, Z) :- above(X, Y), parent(Y, Z), not age(Z, 3).
?- above(ann, Who).
";

/// What means something to the lexer or the parser, and may be in no program of the corpus.
const ODDITIES: &str = "\" ' \\ \\\n \n \r \0 é 𝒳 \u{feff} # ## /* */ // r# _ $ @ ? ! ; :- <= 0x 1e \
    340282366920938463463374607431768211456 nil inline eqrel count min sum range autoinc() self";

/// Splits text into words, runs of space, and single signs.
fn pieces(mut text: &str) -> Vec<&str> {
    let mut pieces = Vec::new();
    while let Some(first) = text.chars().next() {
        let length = match class(first) {
            Class::Sign => first.len_utf8(),
            own => text.find(|it| class(it) != own).unwrap_or(text.len()),
        };
        pieces.push(&text[..length]);
        text = &text[length..];
    }
    pieces
}

#[derive(PartialEq)]
enum Class {
    Word,
    Space,
    Sign,
}

fn class(letter: char) -> Class {
    match letter {
        _ if letter.is_alphanumeric() || letter == '_' => Class::Word,
        _ if letter.is_whitespace() => Class::Space,
        _ => Class::Sign,
    }
}

fn damaged(corpus: &[Vec<&str>], random: &mut Rng) -> String {
    let mut program = random.choice(corpus).unwrap().clone();
    let is_word = |piece: &str| piece.starts_with(|it| class(it) == Class::Word);
    for _ in 0..random.usize(1..4) {
        let donor = random.choice(corpus).unwrap();
        let mut stretch = |length: usize| {
            let (start, reach) = (random.usize(..=length), 1 << random.usize(..6));
            start..length.min(start + random.usize(..=reach))
        };
        let (place, graft) = (stretch(program.len()), &donor[stretch(donor.len())]);
        let oddity = random.choice(ODDITIES.split(' ').collect::<Vec<_>>());
        let words: Vec<_> = (0..program.len()).filter(|&it| is_word(program[it])).collect();
        match (random.usize(..8), random.choice(&words)) {
            (0, _) => drop(program.drain(place)),
            (1, _) => drop(program.splice(place, graft.iter().copied())),
            (2, _) => program.insert(place.start, oddity.unwrap()),
            (3, Some(&word)) => program[word] = oddity.unwrap(),
            // One word for a nearby one mostly parses, and so reaches the later stages.
            (_, Some(&word)) => {
                let nearby = words.iter().filter(|it| it.abs_diff(word) < 30);
                program[word] = program[*random.choice(nearby.collect::<Vec<_>>()).unwrap()];
            }
            (_, None) => {}
        }
    }
    program.concat()
}

/// Whether the program was accepted.
fn compile(input: &TokenStream) -> bool {
    let expansion = || expand(input.clone()).to_string();
    assert!(expansion() == expansion(), "two expansions differ");
    accepts(input.clone())
}

fn programs_below(folder: &Path, found: &mut Vec<String>) {
    let entries = fs::read_dir(folder).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    for path in paths {
        if path.is_dir() {
            programs_below(&path, found);
        } else if path.extension().is_some_and(|it| it == "dl") {
            found.extend(fs::read_to_string(path));
        }
    }
}

#[test]
fn damaged_programs_never_panic() {
    let setting = |name| env::var(name).map_or(0, |it| it.parse().unwrap());
    let mut texts = Vec::from([PROGRAM, PREPROCESSED, TEXTBOOK].map(String::from));
    if let Some(folder) = env::var_os("FUZZ_CORPUS") {
        programs_below(folder.as_ref(), &mut texts);
    }
    let corpus: Vec<_> = texts.iter().map(|text| pieces(text)).collect();
    let options = [
        quote!(),
        quote!(#[datalog(explain)]),
        quote!(#[datalog(naive, demand = "qsq")]),
        quote!(#[datalog(textbook)]),
    ];
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("damaged.dl");
    let path = path.to_str().unwrap();

    let deadline = Instant::now() + Duration::from_secs(setting("FUZZ_SECONDS"));
    let (mut cases, mut accepted, mut slowest) = (0, 0, (Duration::ZERO, 0));
    while cases < FEWEST_CASES || Instant::now() < deadline {
        let (seed, start) = (setting("FUZZ_SEED") + cases, Instant::now());
        let mut random = Rng::with_seed(seed);
        let (text, option) = (damaged(&corpus, &mut random), random.choice(&options));
        fs::write(path, &text).unwrap();
        let inline = text.parse().ok().filter(|_| random.bool());
        let rules: TokenStream = inline.unwrap_or_else(|| quote!(.include #path));
        let input = quote!(#option struct Test; #rules);
        let outcome = panic::catch_unwind(panic::AssertUnwindSafe(|| compile(&input)));
        accepted += u64::from(outcome.unwrap_or_else(|_| panic!("seed {seed}:\n{text}")));
        (cases, slowest) = (cases + 1, slowest.max((start.elapsed(), seed)));
    }
    println!("{cases} cases, {accepted} accepted; the slowest, with its seed: {slowest:?}");
    assert!(accepted > cases / 50, "too few cases reach the planner");
}
