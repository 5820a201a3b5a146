//! `packages.dl` on Ascent. Crepe has no aggregates.

use crate::Version;

pub const VERSIONS: &[Version] =
    &[("ascent", on_ascent::serial), ("ascent-par", on_ascent::parallel)];

both_ascents! {
    symbols [package, depends, provides] => [needs, cyclic, leaf, heavy];
    relation package(u32);
    relation depends(u32, u32);
    relation provides(u32, u32);
    relation direct(u32, u32);
    relation needs(u32, u32);
    relation cyclic(u32);
    relation leaf(u32);
    relation heavy(u32, usize);
    direct(p, q) <-- depends(p, q), package(q);
    direct(p, q) <-- depends(p, a), provides(q, a);
    needs(p, q) <-- direct(p, q);
    needs(p, r) <-- needs(p, q), direct(q, r);
    cyclic(p) <-- needs(p, p);
    leaf(p) <-- package(p), !direct(_, p);
    heavy(p, n) <-- package(p), agg n = ascent::aggregators::count() in needs(p, _), if n > 500;
}
