//! How literals bind variables. The front end asks this of named variables, to find scopes and
//! unsafe rules, and the later stages of numbered ones, to order a body.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

/// One way to evaluate a literal: once its `needs` are bound, it binds its `gives`.
pub struct Mode<V> {
    pub needs: Vec<V>,
    pub gives: Vec<V>,
}

/// One side of an equation.
pub struct Side<V> {
    pub variables: Vec<V>,
    /// Whether it is a lone variable, which the equation can bind.
    pub is_target: bool,
}

impl<V: Clone + Eq + Hash> Mode<V> {
    /// The one mode of a literal that computes `gives` from `needs`. A positive atom needs
    /// nothing, and a test gives nothing.
    pub fn of_function(needs: Vec<V>, gives: Vec<V>) -> Vec<Self> {
        vec![Self { needs, gives }]
    }

    /// An equation binds either side from the other, or compares them.
    pub fn of_equation(left: Side<V>, right: Side<V>) -> Vec<Self> {
        let binding = [(&left, &right), (&right, &left)]
            .into_iter()
            .filter(|(side, other)| side.is_target && side.variables != other.variables)
            .map(|(side, other)| Self {
                needs: other.variables.clone(),
                gives: side.variables.clone(),
            });
        let needs = [&left.variables[..], &right.variables].concat();
        binding.chain([Self { needs, gives: Vec::new() }]).collect()
    }

    /// A record is built from its fields, unless one is `_`, or taken apart.
    pub fn of_record(value: Vec<V>, fields: Vec<V>, has_wildcard: bool) -> Vec<Self> {
        let build = (!has_wildcard).then(|| Self { needs: fields.clone(), gives: value.clone() });
        build.into_iter().chain([Self { needs: value, gives: fields }]).collect()
    }

    /// `bound`, and all that `modes` bind from it in any order. It takes linear time, as it also
    /// sees bodies that are yet to be refused for their length.
    pub fn closure<'a>(
        modes: impl IntoIterator<Item = &'a Self>,
        mut bound: HashSet<V>,
    ) -> HashSet<V>
    where
        V: 'a,
    {
        let mut waiting: HashMap<&V, Vec<(&Self, usize)>> = HashMap::new();
        // Each mode, with how many of its needs are known to be met.
        let mut ready: Vec<_> = modes.into_iter().map(|mode| (mode, 0)).collect();
        while let Some((mode, met)) = ready.pop() {
            match mode.needs.get(met) {
                Some(need) if bound.contains(need) => ready.push((mode, met + 1)),
                Some(need) => waiting.entry(need).or_default().push((mode, met + 1)),
                None => {
                    for variable in &mode.gives {
                        if bound.insert(variable.clone()) {
                            ready.extend(waiting.remove(variable).into_iter().flatten());
                        }
                    }
                }
            }
        }
        bound
    }

    /// The positions of the literals that can run, given the modes of each: as written, but each
    /// after those that bind its inputs.
    pub fn order(literals: &[Vec<Self>], mut bound: HashSet<V>) -> Vec<usize> {
        let (mut waiting, mut order): (Vec<_>, _) = ((0..literals.len()).collect(), Vec::new());
        while let Some((index, mode)) = waiting.iter().enumerate().find_map(|(index, &position)| {
            let is_met = |mode: &&Self| mode.needs.iter().all(|need| bound.contains(need));
            Some((index, literals[position].iter().find(is_met)?))
        }) {
            bound.extend(mode.gives.iter().cloned());
            order.push(waiting.remove(index));
        }
        order
    }
}
