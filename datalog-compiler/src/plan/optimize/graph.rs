//! A body as a graph, in which literals that share a variable are neighbours.

use crate::program::{Literal, VariableId};

/// The literals of a body, by position.
pub(super) struct Graph {
    variables: Vec<Vec<VariableId>>,
}

impl Graph {
    pub(super) fn of(body: &[Literal]) -> Self {
        Self { variables: body.iter().map(Literal::variables).collect() }
    }

    pub(super) fn mentions(&self, position: usize, variable: VariableId) -> bool {
        self.variables[position].contains(&variable)
    }

    /// The variables of some literals, each once, in order of appearance.
    pub(super) fn variables(&self, positions: &[usize]) -> Vec<VariableId> {
        let mut found = Vec::new();
        for &variable in positions.iter().flat_map(|&position| &self.variables[position]) {
            if !found.contains(&variable) {
                found.push(variable);
            }
        }
        found
    }

    /// The connected parts of some literals, each in order. The `ignored` variables connect nothing.
    pub(super) fn parts(&self, positions: &[usize], ignored: &[VariableId]) -> Vec<Vec<usize>> {
        let mut parts: Vec<Vec<usize>> = Vec::new();
        for &position in positions {
            let links = || self.variables[position].iter().filter(|link| !ignored.contains(link));
            let touches = |part: &mut Vec<usize>| {
                part.iter().any(|&other| links().any(|&link| self.mentions(other, link)))
            };
            let mut joined: Vec<_> = parts.extract_if(.., touches).flatten().collect();
            joined.push(position);
            joined.sort_unstable();
            parts.push(joined);
        }
        parts
    }

    /// Those of some literals that are connected to `start`, which is among them.
    pub(super) fn part_of(&self, start: usize, positions: &[usize]) -> Vec<usize> {
        let mut parts = self.parts(positions, &[]).into_iter();
        parts.find(|part| part.contains(&start)).unwrap_or_default()
    }

    /// Those of some literals that are no further from the `near` variables than from the `far`
    /// ones. Passing through a literal that `is_free` adds nothing to a distance.
    pub(super) fn nearer(
        &self,
        positions: &[usize],
        [near, far]: [&[VariableId]; 2],
        is_free: &dyn Fn(usize) -> bool,
    ) -> Vec<usize> {
        let [near, far] = [near, far].map(|start| self.distances(positions, start, is_free));
        let is_nearer = |&position: &usize| near[position] <= far[position].min(usize::MAX - 1);
        positions.iter().copied().filter(is_nearer).collect()
    }

    /// For each literal, how many others lie between it and `start`; `usize::MAX` if no way does.
    fn distances(
        &self,
        positions: &[usize],
        start: &[VariableId],
        is_free: &dyn Fn(usize) -> bool,
    ) -> Vec<usize> {
        let mut distances = vec![usize::MAX; self.variables.len()];
        let (mut reached, mut left, mut distance) = (start.to_vec(), positions.to_vec(), 0);
        loop {
            let touches = |position: usize| reached.iter().any(|&it| self.mentions(position, it));
            let has_free = left.iter().any(|&position| is_free(position) && touches(position));
            let is_next =
                |&mut position: &mut usize| is_free(position) == has_free && touches(position);
            let next: Vec<_> = left.extract_if(.., is_next).collect();
            if next.is_empty() {
                return distances;
            }
            next.iter().for_each(|&position| distances[position] = distance);
            reached.extend(self.variables(&next));
            distance += usize::from(!has_free);
        }
    }
}
