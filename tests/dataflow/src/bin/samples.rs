//! Batch programs for the tests of clusters. The variable `PROGRAM` picks one.

use std::fmt;
use std::process::ExitCode;
use std::str::FromStr;

/// A user's type whose equal values can have different texts.
#[derive(Clone, Debug)]
struct Caseless(String);

impl Caseless {
    fn folded(&self) -> String {
        self.0.to_lowercase()
    }
}

impl PartialEq for Caseless {
    fn eq(&self, other: &Self) -> bool {
        self.folded() == other.folded()
    }
}

impl Eq for Caseless {}

impl std::hash::Hash for Caseless {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.folded().hash(state);
    }
}

impl fmt::Display for Caseless {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// It refuses one text that it can display.
impl FromStr for Caseless {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        if text == "unreadable" { Err(()) } else { Ok(Self(text.into())) }
    }
}

/// The same rules on both engines. They use every kind of value that has to travel between processes.
macro_rules! tour {
    ($($name:ident $engine:literal),*) => {$(
        engine::datalog! {
            #[datalog(crate = ::engine, engine = $engine)]
            struct $name;
            .type Route = [stop: symbol, before: Route]
            .type Leg = Loop {} | Hop {to: symbol, share: float}

            .decl link(from: symbol, to: symbol, cost: i64)
            .input link
            .decl known(route: Route)
            .input known(rfc4180=true, headers=true)
            .decl reach(stop: symbol)
            .decl cheapest(stop: symbol, cost: i64) merge min(cost)
            .decl route(stops: Route, length: number)
            .decl leg(from: symbol, it: Leg)
            .decl summary(from: symbol, links: number, first: symbol, mean: f64)
            .decl spelling(name: Caseless)
            .decl spellings(count: number)
            .decl same(left: symbol, right: symbol) eqrel
            .decl unreached(label: symbol)
            .decl any()
            .output link, reach, cheapest, route, leg, summary, spellings, same, any
            .output unreached(filename="lost.tsv")
            .printsize link, reach, known

            reach("s0").
            reach(y) :- reach(x), link(x, y, _).
            unreached(cat("not ", x)) :- link(x, _, _), !reach(x), contains("1", x).
            cheapest("s0", 0).
            cheapest(y, sum + cost) :- cheapest(x, sum), link(x, y, cost).
            route(stops, 0) :- known(stops).
            route([y, [x, rest]], n + 1) :- route([x, rest], n), n < 4, link(x, y, _).
            leg(x, $Loop()) :- link(x, x, _).
            leg(x, $Hop(y, to_float(1000 / cost))) :- link(x, y, cost), x < y.
            summary(x, n, first, mean) :-
                link(x, _, _), n = count : link(x, _, _), first = min y : link(x, y, _),
                mean = mean cost : link(x, _, cost).
            spelling({ Caseless(x.to_string()) }), spelling({ Caseless(y.to_uppercase()) }) :- link(x, y, _).
            spellings(n) :- n = count : spelling(_).
            same(x, y) :- link(x, y, cost), cost % 7 = 0.
            any() :- route(_, 4).
        }
    )*};
}

tour!(Tour "dataflow", NativeTour "native");

engine::datalog! {
    /// Counts for as long as any test lasts.
    #[datalog(crate = ::engine, engine = "dataflow")]
    struct Endless;
    .decl counted(n: u32)
    .output counted
    counted(0).
    counted(n + 1) :- counted(n), if { if n == 50 { eprintln!("under way") }; true }.
}

/// A type without a text.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Opaque;

engine::datalog! {
    #[datalog(crate = ::engine, engine = "dataflow")]
    struct Private;
    .decl secret(it: Opaque)
    .decl found()
    .printsize found
    secret({ Opaque }).
    found() :- secret(_).
}

fn main() -> ExitCode {
    match std::env::var("PROGRAM").as_deref() {
        Ok("native") => engine::main::<NativeTour>(),
        Ok("endless") => engine::main::<Endless>(),
        Ok("private") => engine::main::<Private>(),
        _ => engine::main::<Tour>(),
    }
}
