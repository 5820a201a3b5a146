//! What the batch entry needs to read, write and show a program's rows.

use datalog_compiler::emit::{Types, description};
use datalog_compiler::plan::Plan;
use datalog_compiler::program::{self, Column, Relation, Type, WordSize};
use datalog_runtime::private::{Batch, Directive, Format, Inspector, Port, Reader, Schema};

use super::codecs::{Codecs, Scalar, for_integer, for_primitive};
use super::leak;

/// The files and the inspector of a planned program.
pub fn batch(
    plan: &Plan,
    types: &Types,
    schema: &'static Schema,
    codecs: &Codecs,
) -> Batch<'static> {
    let names = |fields: &[Column]| leak::slice(fields.iter().map(|field| leak::text(&field.name)));
    let constructors = plan.program.constructors.iter();
    let field_names = leak::slice(constructors.map(|constructor| names(&constructor.fields)));
    let formats = Formats { codecs, field_names, word: plan.program.header.word };

    let stores = || plan.fields.iter().map(|field| &field.declared).enumerate();
    let ports = |directives: fn(&Relation) -> &[program::Directive]| {
        let listed = stores().filter(|(_, relation)| !directives(relation).is_empty());
        listed
            .map(|(store, relation)| formats.port(relation, store, directives(relation)))
            .collect()
    };
    let sized = stores().filter(|(_, relation)| relation.print_size);
    let readers = types.slots().iter().map(|&ty| reader(ty, codecs)).collect();
    Batch {
        inputs: ports(|relation| &relation.inputs),
        outputs: ports(|relation| &relation.outputs),
        sizes: leak::slice(sized.map(|(store, relation)| (leak::text(&relation.name), store))),
        inspector: Inspector::new(schema, leak::value(description(plan, types)), readers),
        lend_spare: None,
    }
}

fn reader(ty: Type, codecs: &Codecs) -> Reader<'static> {
    match ty {
        Type::Record(_) => Reader::record(&codecs.records),
        _ => for_primitive!(ty, T => Reader::built_in(&T::codec(codecs))),
    }
}

struct Formats<'a> {
    codecs: &'a Codecs,
    word: WordSize,
    /// For each constructor.
    field_names: &'static [&'static [&'static str]],
}

impl Formats<'_> {
    fn port(
        &self,
        relation: &Relation,
        store: usize,
        directives: &[program::Directive],
    ) -> Port<'static> {
        let option = |(key, value): &(String, String)| (leak::text(key), leak::text(value));
        let directives = directives
            .iter()
            .map(|directive| Directive(leak::slice(directive.options.iter().map(option))));
        let column = |Column { name, ty }: &Column| {
            (leak::text(name), type_name(*ty, self.word), self.format(*ty))
        };
        let columns = relation.columns.iter().map(column).collect();
        Port::new(leak::text(&relation.name), store, leak::slice(directives), columns)
    }

    fn format(&self, ty: Type) -> Format<'static> {
        let codecs = self.codecs;
        match ty {
            Type::F32 => Format::single(&f32::codec(codecs)),
            Type::F64 if ty == self.word.float() => Format::wide_float(&f64::codec(codecs)),
            Type::F64 => Format::double(&f64::codec(codecs)),
            Type::Bool => Format::boolean(&bool::codec(codecs)),
            Type::Char => Format::character(&char::codec(codecs)),
            Type::Symbol => Format::symbol(&codecs.symbols),
            Type::Record(family) => Format::record(&codecs.records, family, self.field_names),
            _ => for_integer!(ty, T => Format::integer(&T::codec(codecs))),
        }
    }
}

/// The name of a built-in type, or `record`.
pub fn type_name(ty: Type, word: WordSize) -> &'static str {
    word.name_of(ty).unwrap_or("record")
}
