//! Which relations depend on which, and the strata that follow from it.

use super::{Polarity, Policy, Program, Relation, RelationId};

impl Program {
    /// For each relation, those that its rules read, in order and without repeats.
    pub fn dependencies(&self) -> Vec<Vec<(RelationId, Polarity)>> {
        let mut edges = vec![Vec::new(); self.relations.len()];
        for rule in &self.rules {
            let read = &mut edges[rule.head.relation];
            for literal in &rule.body {
                literal.visit_atoms(&mut |atom, polarity| read.push((atom.relation, polarity)));
            }
        }
        for read in &mut edges {
            read.sort_unstable();
            read.dedup();
        }
        edges
    }

    /// The groups of mutually recursive relations, each after all that it reads.
    pub fn strata(&self) -> Vec<Vec<RelationId>> {
        let targets = |read: Vec<(RelationId, _)>| read.into_iter().map(|edge| edge.0).collect();
        let mut edges: Vec<Vec<_>> = self.dependencies().into_iter().map(targets).collect();
        for group in &self.top_down {
            let ring = group.iter().zip(group.iter().cycle().skip(1));
            ring.for_each(|(&from, &to)| edges[from].push(to));
        }
        components(&edges)
    }

    /// For each relation, the position of its stratum among the [`strata`](Self::strata).
    pub fn stratum_of_each(&self) -> Vec<usize> {
        let mut stratum_of = vec![0; self.relations.len()];
        for (stratum, members) in self.strata().iter().enumerate() {
            members.iter().for_each(|&member| stratum_of[member] = stratum);
        }
        stratum_of
    }

    /// For each relation, whether it is just the least set closed under its rules, in whatever
    /// order they run.
    pub fn plain_relations(&self) -> Vec<bool> {
        let keeps_all =
            |relation: &Relation| relation.policy == Policy::Set && relation.size_limit.is_none();
        let mut is_plain: Vec<_> = self.relations.iter().map(keeps_all).collect();
        for rule in &self.rules {
            is_plain[rule.head.relation] &= rule.is_orderly();
        }
        is_plain
    }
}

/// The strongly connected components of a graph, each sorted, and after all that it reaches.
///
/// This is Tarjan's algorithm on an explicit stack, since a chain of rules can be any length.
pub fn components(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    const DONE: usize = usize::MAX;
    // The lowest position in `open` that a node reaches.
    let mut lowest: Vec<Option<usize>> = vec![None; edges.len()];
    let (mut open, mut path, mut found) = (Vec::new(), Vec::new(), Vec::new());
    for root in 0..edges.len() {
        let mut entering = lowest[root].is_none().then_some(root);
        loop {
            if let Some(node) = entering.take() {
                lowest[node] = Some(open.len());
                path.push((node, open.len(), edges[node].iter().peekable()));
                open.push(node);
            }
            let Some((node, position, targets)) = path.last_mut() else {
                break;
            };
            match targets.peek() {
                Some(&&target) if lowest[target].is_none() => entering = Some(target),
                Some(&&target) => {
                    lowest[*node] = lowest[*node].min(lowest[target]);
                    targets.next();
                }
                None => {
                    if lowest[*node] == Some(*position) {
                        let mut component = open.split_off(*position);
                        component.iter().for_each(|&member| lowest[member] = Some(DONE));
                        component.sort_unstable();
                        found.push(component);
                    }
                    path.pop();
                }
            }
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::components;

    #[test]
    fn components_follow_what_they_reach() {
        let edges = [vec![1], vec![2, 4], vec![1, 3], vec![3], vec![], vec![0]];
        let expected = [vec![3], vec![4], vec![1, 2], vec![0], vec![5]];
        assert_eq!(components(&edges), expected);
    }
}
