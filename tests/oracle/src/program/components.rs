//! Moving a private relation and its rules into components, which must not change its rows.

use super::print::list;
use super::{RelationId, Type};

/// A way to house one relation.
#[derive(Clone, Copy)]
pub enum Housing {
    /// The types of its columns are parameters.
    Generic,
    /// It overrides a relation of a base, whose parameters have its own names in reverse.
    Overriding,
    /// It lies three deep, inside a component whose parameters are named like the global component
    /// and the global type that the inner ones mean.
    Shadowed,
}

impl Housing {
    pub const ALL: [Self; 3] = [Self::Generic, Self::Overriding, Self::Shadowed];

    /// The relation's name outside.
    pub fn path(self, id: RelationId) -> String {
        match self {
            Self::Generic | Self::Overriding => format!("i{id}.r{id}"),
            Self::Shadowed => format!("i{id}.middle.inner.r{id}"),
        }
    }

    /// `declare` is given the names of the columns' types. `decoy` is a fact that must not hold
    /// unless the `rules` derive it.
    pub fn text(
        self,
        id: RelationId,
        columns: &[Type],
        declare: impl Fn(&[String]) -> String,
        rules: &str,
        decoy: &str,
    ) -> String {
        let types: Vec<_> = columns.iter().map(Type::to_string).collect();
        let parameters: Vec<_> = (0..columns.len()).map(|column| format!("T{column}")).collect();
        let reversed: Vec<_> = parameters.iter().rev().cloned().collect();
        let [types_, parameters_, reversed_] = [&types, &parameters, &reversed].map(list);
        match self {
            Self::Generic => format!(
                ".comp C{id}<{parameters_}> {{\n{}\n{rules}\n}}\n.init i{id} = C{id}<{types_}>",
                declare(&parameters)
            ),
            Self::Overriding => format!(
                ".comp B{id}<{reversed_}> {{\n{} overridable\n{decoy}\n}}\n\
                 .comp C{id}<{parameters_}> : B{id}<{parameters_}> {{\n.override r{id}\n{rules}\n}}\n\
                 .init i{id} = C{id}<{types_}>",
                declare(&reversed)
            ),
            Self::Shadowed => {
                let aliased = [&[format!("A{id}")], &types[1..]].concat();
                format!(
                    ".type A{id} = {}\n.comp C{id} {{\n{}\n{rules}\n}}\n\
                     .comp D{id} {{\n{}\n{decoy}\n}}\n\
                     .comp M{id} {{ .init inner = C{id} }}\n\
                     .comp O{id}<C{id}, A{id}> {{ .init middle = M{id} .init other = C{id} }}\n\
                     .init i{id} = O{id}<D{id}, bool>",
                    types[0],
                    declare(&aliased),
                    declare(&types),
                )
            }
        }
    }
}
