//! `alias.dl` on the peers.

use rustc_hash::FxBuildHasher;

use crate::{Facts, Version, print_size};

pub const VERSIONS: &[Version] =
    &[("ascent", on_ascent::serial), ("ascent-par", on_ascent::parallel), ("crepe", crepe)];

both_ascents! {
    numbers [assign, deref] => [value_flow, value_alias, memory_alias];
    relation assign(u32, u32);
    relation deref(u32, u32);
    relation value_flow(u32, u32);
    relation value_alias(u32, u32);
    relation memory_alias(u32, u32);
    value_flow(x, x) <-- assign(x, _);
    value_flow(x, x) <-- assign(_, x);
    value_flow(x, y) <-- assign(x, y);
    value_flow(x, y) <-- assign(x, z), memory_alias(z, y);
    value_flow(x, y) <-- value_flow(x, z), value_flow(z, y);
    value_alias(x, y) <-- value_flow(z, x), value_flow(z, y);
    value_alias(x, y) <-- memory_alias(z, w), value_flow(z, x), value_flow(w, y);
    memory_alias(x, x) <-- assign(x, _);
    memory_alias(x, x) <-- assign(_, x);
    memory_alias(x, y) <-- value_alias(p, q), deref(p, x), deref(q, y);
}

fn crepe(facts: &mut Facts) {
    crepe::crepe! {
        @input struct Assign(u32, u32);
        @input struct Deref(u32, u32);
        @output struct ValueFlow(u32, u32);
        @output struct ValueAlias(u32, u32);
        @output struct MemoryAlias(u32, u32);
        ValueFlow(x, x) <- Assign(x, _);
        ValueFlow(x, x) <- Assign(_, x);
        ValueFlow(x, y) <- Assign(x, y);
        ValueFlow(x, y) <- Assign(x, z), MemoryAlias(z, y);
        ValueFlow(x, y) <- ValueFlow(x, z), ValueFlow(z, y);
        ValueAlias(x, y) <- ValueFlow(z, x), ValueFlow(z, y);
        ValueAlias(x, y) <- MemoryAlias(z, w), ValueFlow(z, x), ValueFlow(w, y);
        MemoryAlias(x, x) <- Assign(x, _);
        MemoryAlias(x, x) <- Assign(_, x);
        MemoryAlias(x, y) <- ValueAlias(p, q), Deref(p, x), Deref(q, y);
    }
    let mut program = Crepe::new();
    program.extend(facts.numbers("assign").into_iter().map(|(x, y)| Assign(x, y)));
    program.extend(facts.numbers("deref").into_iter().map(|(p, x)| Deref(p, x)));
    let (value_flow, value_alias, memory_alias) = program.run_with_hasher::<FxBuildHasher>();
    print_size("value_flow", value_flow);
    print_size("value_alias", value_alias);
    print_size("memory_alias", memory_alias);
}
