//! A variant's steps as nested loops.
//!
//! For `flows(v, q) :- flows(v, p), next(p, q), !killed(v, q).`, less the underscores that keep
//! names apart, and with a `?` for each [`sink`] call's early return:
//!
//! ```text
//! let [t0, t1] = frame.tables();
//! let [r0, r1] = scratch.steps();
//! while let Some((&[v0], v3)) = scan.next_group() {
//!     let v4 = t0.get_one(v0);
//!     for &v1 in out.values(v3, r1)? {
//!         let v5 = t1.get_one(v1);
//!         if !v5.is_empty() {
//!             let v6 = out.leap(&[v5], &[v4], r0)?;
//!             if !v6.is_empty() {
//!                 out.gather_all(&[v0], v6)?;
//!             }
//!         }
//!     }
//! }
//! ```

use std::ops::Bound;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::Lifetime;

use super::term::{Terms, local};
use crate::plan::{Computation, Local, Step, Test, Values, Variant, Word};
use crate::program::{Aggregate, Literal, Term, TermKind};

/// The steps that a call of users' code counts for, since nothing is known of its cost.
const USER_CODE: usize = 32;

/// The body of one variant's function.
pub struct Body<'a> {
    terms: Terms<'a>,
    variant: &'a Variant,
    /// The function that combines the head's merged column, if it has one.
    combine: Option<TokenStream>,
    scratches: usize,
    labels: usize,
}

/// What the last of some steps reports to.
#[derive(Clone, Copy)]
enum End<'a> {
    Head,
    Scratch(&'a Ident),
    Label(&'a Lifetime),
    Aggregate(&'a Aggregate),
}

impl<'a> Body<'a> {
    /// The statements of the function, and its result.
    pub fn of(terms: Terms<'a>, variant: &'a Variant, combine: Option<Ident>) -> TokenStream {
        let mut body = Self {
            terms,
            variant,
            combine: combine.map(|it| quote!(|__a, __b| Self::#it(__codecs, __a, __b))),
            scratches: 0,
            labels: 0,
        };
        let steps = body.steps(&variant.steps, End::Head);
        let inputs = [
            array(variant.tables.len(), table, quote!(__frame.tables())),
            array(variant.constants.len(), constant, quote!(__frame.constants())),
            array(body.scratches, scratch, quote!(__scratch.steps())),
        ];
        let end = body.combine.map(|combine| quote!(__out.end_offers(#combine);));
        quote!(#(#inputs)* #steps #end __rt::DONE)
    }

    fn steps(&mut self, steps: &[Step], end: End<'_>) -> TokenStream {
        steps.iter().rfold(TokenStream::new(), |rest, step| self.step(step, end, rest))
    }

    fn scratch(&mut self) -> Ident {
        self.scratches += 1;
        scratch(self.scratches - 1)
    }

    fn step(&mut self, step: &Step, end: End<'_>, rest: TokenStream) -> TokenStream {
        match step {
            Step::Scan { table, key, set } => {
                let (key, set) = (locals(key), local(*set));
                let groups = quote!(while let ::core::option::Option::Some((&[#key], #set)) = __scan.next_group());
                match table.map(self::table) {
                    Some(table) => {
                        let tick = tick(1);
                        quote!(let mut __scan = #table.scan(); #groups { #tick #rest })
                    }
                    None => quote!(#groups { #rest }),
                }
            }
            // A test stops at its first match, so it pays for each turn and not for the whole loop.
            Step::Each { value, set } if matches!(end, End::Label(_)) => {
                let (value, set, tick) = (local(*value), local(*set), tick(1));
                quote!(for #value in #set.search() { #tick #rest })
            }
            Step::Each { value, set } => {
                let (value, set, scratch) = (local(*value), local(*set), self.scratch());
                let values = sink(quote!(values(#set, #scratch)));
                quote!(for &#value in #values { #rest })
            }
            Step::List { table: list, recent, key, row } => {
                let (list, key, row) = (table(*list), words(key), locals(row));
                let list = match recent.map(table) {
                    Some(recent) => quote!(#list.list_before(#recent, #key)),
                    None => quote!(#list.list(#key)),
                };
                let (rows, tick) = match end {
                    End::Label(_) => (quote!(#list.as_chunks().0), Some(tick(1))),
                    _ => (sink(quote!(rows(#list))), None),
                };
                quote!(for &[#row] in #rows { #tick #rest })
            }
            Step::Lookup { set, table: source, key } => {
                let (set, source) = (local(*set), table(*source));
                let (method, key) = match key[..] {
                    [key] => (quote!(get_one), word(key)),
                    _ => (quote!(get), words(key)),
                };
                quote!(let #set = #source.#method(#key); #rest)
            }
            Step::Leap { set, within, without } => {
                let (set, scratch, within, without) =
                    (local(*set), self.scratch(), locals(within), locals(without));
                let leap = sink(quote!(leap(&[#within], &[#without], #scratch)));
                quote!(let #set = #leap; #rest)
            }
            Step::Range { set, source, range, bounds, keep } => {
                let (set, source, scratch) = (local(*set), local(*source), self.scratch());
                let (bounds, keep) = (bounds.map(bound), format_ident!("{}", format!("{keep:?}")));
                let seek = sink(quote! {
                    range(__frame, #range, #source, [#(#bounds),*], __rt::Keep::#keep, #scratch)
                });
                quote!(let #set = #seek; #rest)
            }
            Step::Gather { set, steps } => {
                let (set, scratch) = (local(*set), self.scratch());
                let steps = self.steps(steps, End::Scratch(&scratch));
                quote!({ #steps } let #set = #scratch.gathered(); #rest)
            }
            Step::Require(test, wanted) => {
                let test = self.test(test, *wanted);
                quote!(if #test { #rest })
            }
            Step::Compute(computation) => self.compute(computation, rest),
            Step::Yield(_) | Step::Found | Step::Accumulate { .. } | Step::Derive { .. } => {
                self.last(step, end)
            }
        }
    }

    fn test(&mut self, test: &Test, wanted: bool) -> TokenStream {
        let (holds, condition) = match test {
            Test::Occupied(set) => (false, [local(*set).into_token_stream(), quote!(.is_empty())]),
            Test::TableOccupied(it) => {
                (false, [table(*it).into_token_stream(), quote!(.is_empty())])
            }
            Test::Member(value, set) => {
                let value = word(*value);
                (true, [local(*set).into_token_stream(), quote!(.contains(#value))])
            }
            Test::Same(left, right) => {
                let (left, right) = (word(*left), word(*right));
                return if wanted { quote!(#left == #right) } else { quote!(#left != #right) };
            }
            Test::Exists(steps) => {
                self.labels += 1;
                let label = Lifetime::new(&format!("'__exists{}", self.labels), Span::call_site());
                let may_end = |step: &Step| step.is_loop() || matches!(step, Step::Require(..));
                let lint = (!steps.iter().any(may_end)).then(|| quote!(#[allow(unreachable_code)]));
                let steps = self.steps(steps, End::Label(&label));
                (true, [quote!((#label: { #steps #lint false })), TokenStream::new()])
            }
        };
        let not = (holds != wanted).then(|| quote!(!));
        quote!(#not #(#condition)*)
    }

    fn last(&self, step: &Step, end: End<'_>) -> TokenStream {
        match (step, end) {
            (Step::Yield(values), End::Scratch(scratch)) => {
                let argument = self::values(*values);
                match values {
                    Values::One(_) => quote!(#scratch.gather(#argument);),
                    Values::All(_) => sink(quote!(gather_all_in(#scratch, #argument))),
                    Values::Images { .. } => sink(quote!(gather_images_in(#scratch, #argument))),
                }
            }
            (Step::Found, End::Label(label)) => quote!(break #label true;),
            (Step::Accumulate { set, .. }, End::Aggregate(aggregate)) => match set.map(local) {
                Some(set) => self.terms.count(aggregate, quote!(#set.len())),
                None => {
                    let (tick, step) = (tick_for_code(&aggregate.term), self.terms.step(aggregate));
                    quote!(#tick #step)
                }
            },
            (Step::Derive { key, values, is_clustered }, End::Head) => {
                self.derive(words(key), *values, *is_clustered)
            }
            _ => unreachable!("steps end as the step around them expects"),
        }
    }

    fn derive(&self, key: TokenStream, values: Values, is_clustered: bool) -> TokenStream {
        let value = self::values(values);
        match (&self.combine, values, is_clustered) {
            (Some(combine), ..) => sink(quote!(offer(#key, #value, #combine))),
            (None, Values::One(_), false) => sink(quote!(put(#key, #value))),
            (None, Values::One(_), true) => sink(quote!(gather(#key, #value))),
            (None, Values::Images { .. }, _) => sink(quote!(gather_images(#key, #value))),
            (None, Values::All(_), false) => sink(quote!(put_all(#key, #value))),
            (None, Values::All(_), true) => sink(quote!(gather_all(#key, #value))),
        }
    }

    fn compute(&mut self, computation: &Computation, rest: TokenStream) -> TokenStream {
        let literal = &self.variant.literals[computation.literal];
        let is_bound = |variable| !computation.binds.contains(&variable);
        let Literal::Aggregate(aggregate) = literal else {
            let (tick, statements) =
                (tick_for_code(literal.terms()), self.terms.literal(literal, &is_bound, rest));
            return quote!(#tick #statements);
        };
        let (start, finish) = (self.terms.start(aggregate), self.terms.finish(aggregate));
        let steps = self.steps(&computation.steps, End::Aggregate(aggregate));
        let mut result = quote!({ #start { #steps } #finish });
        if computation.remembers {
            let (scratch, group) = (self.scratch(), locals(&aggregate.group));
            result = quote! {
                match #scratch.recall(__frame, &[#group]) {
                    ::core::option::Option::Some(__known) => __known,
                    ::core::option::Option::None => #scratch.remember(__frame, &[#group], #result),
                }
            };
        }
        let bound =
            self.terms.bind(aggregate.result, quote!(__result), is_bound(aggregate.result), rest);
        quote!(let __result = #result; if let ::core::option::Option::Some(__result) = __result { #bound })
    }
}

/// Names the elements of an array, unless there are none.
fn array(length: usize, name: fn(usize) -> Ident, value: TokenStream) -> Option<TokenStream> {
    let names = (0..length).map(name);
    (length > 0).then(|| quote!(let [#(#names),*] = #value;))
}

/// The value of a call to the sink, which fails only to stop the join. It also serves as a statement.
/// With `?` instead, rustc takes an eighth longer to check a large program.
fn sink(call: TokenStream) -> TokenStream {
    quote!(match __out.#call { __rt::Ok(__it) => __it, _ => return __rt::STOPPED })
}

fn tick(steps: usize) -> TokenStream {
    sink(quote!(tick(#steps)))
}

fn tick_for_code<'t>(terms: impl IntoIterator<Item = &'t Term>) -> Option<TokenStream> {
    let mut has_code = false;
    for term in terms {
        term.walk(&mut |term| {
            has_code |= matches!(term.kind, TermKind::Call(..) | TermKind::Rust(..))
        });
    }
    has_code.then(|| tick(USER_CODE))
}

fn table(position: usize) -> Ident {
    format_ident!("__t{position}")
}

fn constant(position: usize) -> Ident {
    format_ident!("__c{position}")
}

fn scratch(position: usize) -> Ident {
    format_ident!("__r{position}")
}

fn word(word: Word) -> TokenStream {
    match word {
        Word::Local(it) => local(it).into_token_stream(),
        Word::Constant(position) => constant(position).into_token_stream(),
    }
}

fn bound(bound: Bound<Word>) -> TokenStream {
    match bound.map(word) {
        Bound::Included(limit) => quote!(::core::ops::Bound::Included(#limit)),
        Bound::Excluded(limit) => quote!(::core::ops::Bound::Excluded(#limit)),
        Bound::Unbounded => quote!(::core::ops::Bound::Unbounded),
    }
}

fn values(values: Values) -> TokenStream {
    match values {
        Values::One(value) => word(value),
        Values::All(set) => local(set).into_token_stream(),
        Values::Images { table: source, keys } => {
            let (source, keys) = (table(source), local(keys));
            quote!(#source, #keys)
        }
    }
}

fn words(words: &[Word]) -> TokenStream {
    let words = words.iter().copied().map(word);
    quote!(&[#(#words),*])
}

fn locals(locals: &[Local]) -> TokenStream {
    let locals = locals.iter().copied().map(local);
    quote!(#(#locals),*)
}
