//! Aggregates: an accumulator on the stack, around the steps of a body.

use std::cmp::Ordering;

use datalog_compiler::plan::{Computation, Step};
use datalog_compiler::program::{Aggregate, Fold, Term};
use datalog_runtime::private::{Mean, Outcome, StepScratch, Sum, keep};

use super::codecs::{Scalar, for_number, for_scalar};
use super::expression::Checked;
use super::join::Builder;
use super::machine::{Bindings, Flow, Machine, Sets, Steps, steps};
use super::number::{Number, widened_to_float};
use super::term::{Operators, Terms};

/// Runs an aggregate's body, and gives the word of its result if it has one.
type Folded =
    Box<dyn Fn(&mut Machine, &Sets, &mut [StepScratch]) -> Flow<Option<u32>> + Send + Sync>;

impl Builder<'_> {
    pub(super) fn aggregate(
        &mut self,
        aggregate: &Aggregate,
        computation: &Computation,
        rest: Steps,
    ) -> Steps {
        let mut folded = self.folded(aggregate, &computation.steps);
        if computation.remembers {
            folded = self.remembered(aggregate, folded);
        }
        let result = self.target(aggregate.result, &computation.binds);
        steps(move |machine, sets, rooms| match folded(machine, sets, rooms)? {
            Some(word) if result.accept(word, &mut machine.bindings) => rest(machine, sets, rooms),
            _ => Ok(()),
        })
    }

    fn folded(&mut self, aggregate: &Aggregate, body: &[Step]) -> Folded {
        let (terms, body) = (self.terms, self.steps(body));
        let ty = terms.variables[aggregate.result].ty;
        match (&aggregate.fold, &aggregate.term) {
            (Fold::Count, _) | (_, None) => for_number!(ty, T => count::<T>(body, ty.wraps())),
            (Fold::Sum, Some(term)) if ty.wraps() => {
                for_number!(ty, T => wrapping_sum::<T>(body, terms, term))
            }
            (Fold::Sum, Some(term)) => for_number!(ty, T => sum::<T>(body, terms, term)),
            (Fold::Min, Some(term)) => {
                for_scalar!(ty, T => best::<T>(body, terms, term, Ordering::Less))
            }
            (Fold::Max, Some(term)) => {
                for_scalar!(ty, T => best::<T>(body, terms, term, Ordering::Greater))
            }
            (Fold::Mean, Some(term)) => for_number!(ty, T => mean::<T>(body, terms, term)),
            (Fold::Function(_), _) => unreachable!("Rust code was refused"),
        }
    }

    /// Folds each group only once.
    fn remembered(&mut self, aggregate: &Aggregate, folded: Folded) -> Folded {
        let (group, room) = (self.locals(&aggregate.group), self.room());
        Box::new(move |machine, sets, rooms| {
            let group = machine.words(&group);
            if let Some(known) = rooms[room].recall(machine.frame, &group) {
                return Ok(known);
            }
            let result = folded(machine, sets, rooms)?;
            Ok(rooms[room].remember(machine.frame, &group, result))
        })
    }
}

/// `add` is given the bindings of a match, and how many matches those stand for.
fn fold<State: Default, T: Scalar>(
    body: Steps,
    add: impl Fn(&mut State, &Bindings, usize) -> Outcome + Send + Sync + 'static,
    finish: impl Fn(State) -> Checked<Option<T>> + Send + Sync + 'static,
) -> Folded {
    Box::new(move |machine, sets, rooms| {
        let mut state = State::default();
        let accumulate = &mut |bindings: &Bindings, matches| add(&mut state, bindings, matches);
        body(&mut machine.folding(accumulate), sets, rooms)?;
        Ok(finish(state)?.map(|result| result.encode(machine.bindings.codecs)))
    })
}

fn count<T: Number>(body: Steps, wraps: bool) -> Folded {
    let add = |total: &mut u64, _: &Bindings, matches| {
        *total += matches as u64;
        Ok(())
    };
    fold(body, add, move |total| match wraps {
        true => Ok(Some(T::truncated(total.into()))),
        false => T::from_count(total).map(Some),
    })
}

fn wrapping_sum<T: Number>(body: Steps, terms: Terms, term: &Term) -> Folded {
    let term = terms.value::<T>(term);
    let add = move |total: &mut i128, bindings: &Bindings, _| {
        *total = total.wrapping_add(term.evaluate(bindings)?.widened());
        Ok(())
    };
    fold(body, add, |total| Ok(Some(T::truncated(total))))
}

fn sum<T: Number>(body: Steps, terms: Terms, term: &Term) -> Folded {
    let term = terms.value::<T>(term);
    let add = move |total: &mut Sum<T>, bindings: &Bindings, _| {
        term.evaluate(bindings).map(|value| total.push(value))
    };
    fold(body, add, |total| total.finish().map(Some))
}

fn best<T: Operators>(body: Steps, terms: Terms, term: &Term, wins: Ordering) -> Folded {
    let term = terms.value::<T>(term);
    let add = move |best: &mut Option<T>, bindings: &Bindings, _| {
        term.evaluate(bindings).map(|value| keep(best, value, T::order, wins))
    };
    fold(body, add, Ok)
}

fn mean<T: Number>(body: Steps, terms: Terms, term: &Term) -> Folded {
    let term = widened_to_float(terms, term);
    let add = move |mean: &mut Mean, bindings: &Bindings, _| {
        term.evaluate(bindings).map(|value| mean.push(value))
    };
    fold(body, add, Mean::finish::<T>)
}
