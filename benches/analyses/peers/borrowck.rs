//! `borrowck.dl` on the peers.

use rustc_hash::FxBuildHasher;

use crate::{Facts, Version, print_size};

pub const VERSIONS: &[Version] =
    &[("ascent", on_ascent::serial), ("ascent-par", on_ascent::parallel), ("crepe", crepe)];

both_ascents! {
    symbols [
        cfg_edge, subset_base, loan_issued_at, loan_killed_at, loan_invalidated_at,
        universal_region, var_used_at, var_defined_at, use_of_var_derefs_origin
    ] => [origin_live, subset, holds, error];
    relation cfg_edge(u32, u32);
    relation subset_base(u32, u32, u32);
    relation loan_issued_at(u32, u32, u32);
    relation loan_killed_at(u32, u32);
    relation loan_invalidated_at(u32, u32);
    relation universal_region(u32);
    relation var_used_at(u32, u32);
    relation var_defined_at(u32, u32);
    relation use_of_var_derefs_origin(u32, u32);
    relation point(u32);
    relation var_live(u32, u32);
    relation origin_live(u32, u32);
    relation subset(u32, u32, u32);
    relation holds(u32, u32, u32);
    relation error(u32, u32);
    point(p) <-- cfg_edge(p, _);
    point(p) <-- cfg_edge(_, p);
    var_live(v, p) <-- var_used_at(v, p);
    var_live(v, p) <-- var_live(v, q), cfg_edge(p, q), !var_defined_at(v, p);
    origin_live(o, p) <-- var_live(v, p), use_of_var_derefs_origin(v, o);
    origin_live(o, p) <-- universal_region(o), point(p);
    subset(a, b, p) <-- subset_base(a, b, p);
    subset(a, c, p) <-- subset(a, b, p), subset(b, c, p);
    subset(a, b, q) <-- subset(a, b, p), cfg_edge(p, q), origin_live(a, q), origin_live(b, q);
    holds(o, l, p) <-- loan_issued_at(o, l, p);
    holds(b, l, p) <-- holds(a, l, p), subset(a, b, p);
    holds(o, l, q) <-- holds(o, l, p), cfg_edge(p, q), !loan_killed_at(l, p), origin_live(o, q);
    error(l, p) <-- loan_invalidated_at(p, l), holds(o, l, p), origin_live(o, p);
}

fn crepe(facts: &mut Facts) {
    crepe::crepe! {
        @input struct CfgEdge(u32, u32);
        @input struct SubsetBase(u32, u32, u32);
        @input struct Issued(u32, u32, u32);
        @input struct Killed(u32, u32);
        @input struct Invalidated(u32, u32);
        @input struct Universal(u32);
        @input struct Used(u32, u32);
        @input struct Defined(u32, u32);
        @input struct Derefs(u32, u32);
        struct Point(u32);
        struct VarLive(u32, u32);
        @output struct OriginLive(u32, u32);
        @output struct Subset(u32, u32, u32);
        @output struct Holds(u32, u32, u32);
        @output struct Error(u32, u32);
        Point(p) <- CfgEdge(p, _);
        Point(p) <- CfgEdge(_, p);
        VarLive(v, p) <- Used(v, p);
        VarLive(v, p) <- VarLive(v, q), CfgEdge(p, q), !Defined(v, p);
        OriginLive(o, p) <- VarLive(v, p), Derefs(v, o);
        OriginLive(o, p) <- Universal(o), Point(p);
        Subset(a, b, p) <- SubsetBase(a, b, p);
        Subset(a, c, p) <- Subset(a, b, p), Subset(b, c, p);
        Subset(a, b, q) <- Subset(a, b, p), CfgEdge(p, q), OriginLive(a, q), OriginLive(b, q);
        Holds(o, l, p) <- Issued(o, l, p);
        Holds(b, l, p) <- Holds(a, l, p), Subset(a, b, p);
        Holds(o, l, q) <- Holds(o, l, p), CfgEdge(p, q), !Killed(l, p), OriginLive(o, q);
        Error(l, p) <- Invalidated(p, l), Holds(o, l, p), OriginLive(o, p);
    }
    let mut program = Crepe::new();
    program.extend(facts.symbols("cfg_edge").into_iter().map(|(p, q)| CfgEdge(p, q)));
    program.extend(facts.symbols("subset_base").into_iter().map(|(a, b, p)| SubsetBase(a, b, p)));
    program.extend(facts.symbols("loan_issued_at").into_iter().map(|(o, l, p)| Issued(o, l, p)));
    program.extend(facts.symbols("loan_killed_at").into_iter().map(|(l, p)| Killed(l, p)));
    program
        .extend(facts.symbols("loan_invalidated_at").into_iter().map(|(p, l)| Invalidated(p, l)));
    program.extend(facts.symbols("universal_region").into_iter().map(|(o,)| Universal(o)));
    program.extend(facts.symbols("var_used_at").into_iter().map(|(v, p)| Used(v, p)));
    program.extend(facts.symbols("var_defined_at").into_iter().map(|(v, p)| Defined(v, p)));
    program
        .extend(facts.symbols("use_of_var_derefs_origin").into_iter().map(|(v, o)| Derefs(v, o)));
    let (origin_live, subset, holds, error) = program.run_with_hasher::<FxBuildHasher>();
    print_size("origin_live", origin_live);
    print_size("subset", subset);
    print_size("holds", holds);
    print_size("error", error);
}
