//! Storing the columns of a flow as one dense number.
//!
//! Two columns that travel together can then be one set column. And since values are numbered as the
//! recursion finds them, a few thousand live objects among a million symbols make short bitmaps.
//!
//! A relation `packing#1(home, object, x)` pairs the columns with their number. Rules that only copy
//! them copy `x` instead, rules that look at them join `packing#1`, and a rule that makes new ones
//! is split:
//!
//! ```text
//! source#1(h, o, v) :- live(h, m), new(o, v, m).
//! packing#1(h, o, <the next number>) :- source#1(h, o, _).
//! points(x, v) :- source#1(h, o, v), packing#1(h, o, x).
//! ```

use super::flows::{Bundle, Flow};
use super::helpers::Optimizer;
use super::packer::Packer;
use crate::plan::storage::Purpose;
use crate::program::{Argument, Atom, Column, Rule, Type};

/// Splitting a rule that makes values doubles its work, so this many rules must copy for each that
/// makes values out of others.
const COPIES_PER_MAKER: usize = 3;

/// Packs a flow, if that is likely to pay.
pub(super) fn pack(optimizer: &mut Optimizer, mut flow: Flow) {
    let source = flow[0].clone();
    while let Some(unfit) = flow.iter().position(|bundle| !fits(optimizer, &flow, bundle)) {
        flow.remove(unfit);
    }
    if flow.first() != Some(&source) || !pays(optimizer, &flow) {
        return;
    }
    let declared = &optimizer.program.relations[source.relation].columns;
    let mut columns: Vec<_> = source.columns.iter().map(|&at| declared[at].clone()).collect();
    let names: Vec<_> = columns.iter().map(|column| &*column.name).collect();
    let number = Column { name: format!("#{}", names.join("+")), ty: Type::Unsigned };
    columns.push(number.clone());
    let owner = optimizer.program.rules[optimizer.recursion.rules[source.relation][0]].clone();
    let packing = optimizer.relation(Purpose::Packing, &owner, columns, true);
    optimizer.storage[packing].set_column = Some(source.columns.len());

    Packer { flow, packing, number }.apply(optimizer);
}

/// What the atom has in each bundle of a flow.
fn tuples<'a>(flow: &'a Flow, atom: &'a Atom) -> impl Iterator<Item = Vec<Argument>> {
    let bundles = flow.iter().filter(|bundle| bundle.relation == atom.relation);
    bundles.map(|bundle| bundle.arguments(atom))
}

/// The rules that derive a bundle: those that copy it within the flow, and those that make it.
fn writers<'a>(optimizer: &'a Optimizer, flow: &Flow, bundle: &Bundle) -> [Vec<&'a Rule>; 2] {
    let rules = optimizer.recursion.rules[bundle.relation].iter();
    let copies = |rule: &&Rule| {
        let mut read = rule.positive_atoms().flat_map(|(_, atom)| tuples(flow, atom));
        read.any(|tuple| tuple == bundle.arguments(&rule.head))
    };
    <(Vec<_>, Vec<_>)>::into(
        rules.map(|&number| &optimizer.program.rules[number]).partition(copies),
    )
}

/// Whether a bundle can be packed with the rest of its flow: it belongs to an ordinary relation that
/// lasts, and the rules mostly copy it.
fn fits(optimizer: &Optimizer, flow: &Flow, bundle: &Bundle) -> bool {
    let [copiers, makers] = writers(optimizer, flow, bundle);
    let reads_flow =
        |rule: &&&Rule| rule.positive_atoms().any(|(_, atom)| tuples(flow, atom).next().is_some());
    let types = |bundle: &Bundle| {
        let columns = &optimizer.program.relations[bundle.relation].columns;
        bundle.columns.iter().map(|&at| columns[at].ty).collect::<Vec<_>>()
    };
    optimizer.storage[bundle.relation].purpose == Purpose::Declared
        && !optimizer.is_transient[bundle.relation]
        && optimizer.recursion.is_plain[bundle.relation]
        && types(bundle) == types(&flow[0])
        && copiers.iter().chain(&makers).all(|rule| optimizer.may_rewrite(rule))
        && copiers.len() >= (COPIES_PER_MAKER * makers.iter().filter(reads_flow).count()).max(1)
}

/// Several columns are always worth packing. One is if its words come from a dictionary that other
/// kinds of value share, and the recursion picks some of them as it goes.
fn pays(optimizer: &Optimizer, flow: &Flow) -> bool {
    let [column] = flow[0].columns[..] else { return true };
    let ty = optimizer.program.relations[flow[0].relation].columns[column].ty;
    let [_, makers] = writers(optimizer, flow, &flow[0]);
    matches!(ty, Type::Symbol | Type::Record(_))
        && makers.iter().any(|rule| optimizer.recursion.atoms(rule).next().is_some())
}
