//! Column types in generated code: their Rust types, their codecs, and values as words.
//!
//! The generated struct holds one tuple with a codec for each type in use, which rule functions
//! see as `__codecs`.

use std::collections::{BTreeSet, HashMap};

use proc_macro2::{Ident, Literal as Token, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::Index;
use syn::spanned::Spanned;

use super::functors::Aliases;
use crate::program::{Argument, Atom, Constant, Literal, Operator, Program, TermKind, Type};

/// The types and constants of one program.
pub struct Types<'p> {
    program: &'p Program,
    /// One for each codec. Symbols come first, and one record type stands for all.
    slots: Vec<Type>,
    /// The symbol constants, each with its word. They are numbered when the struct is made.
    symbols: HashMap<&'p str, u32>,
    /// Whether the runtime's `Functors` follow the codecs.
    has_functors: bool,
    aliases: Aliases<'p>,
}

impl<'p> Types<'p> {
    /// Surveys the program that is to be emitted.
    pub fn new(program: &'p Program) -> Self {
        let mut types = Self {
            program,
            slots: vec![Type::Symbol],
            symbols: HashMap::new(),
            has_functors: false,
            aliases: Aliases::new(program),
        };
        let columns = program.relations.iter().flat_map(|it| &it.columns);
        let mut used: BTreeSet<_> = columns.map(|column| representative(column.ty)).collect();
        for rule in &program.rules {
            used.extend(rule.variables.iter().map(|variable| representative(variable.ty)));
            types.note_arguments(&rule.head.arguments);
            for literal in &rule.body {
                literal.walk(&mut |literal| types.note(literal, &mut used));
            }
        }
        if used.contains(&Type::Record(0)) {
            let fields = program.constructors.iter().flat_map(|constructor| &constructor.fields);
            used.extend(
                fields.filter(|field| field.ty.is_wide()).map(|field| representative(field.ty)),
            );
        }
        used.retain(|ty| !matches!(ty, Type::Symbol | Type::Inferred));
        types.slots.extend(used);
        types
    }

    fn note(&mut self, literal: &'p Literal, used: &mut BTreeSet<Type>) {
        if let Literal::Atom(Atom { arguments, .. })
        | Literal::Negated(Atom { arguments, .. })
        | Literal::Record { fields: arguments, .. } = literal
        {
            self.note_arguments(arguments);
        }
        for term in literal.terms() {
            term.walk(&mut |term| {
                if !term.ty.is_inline() {
                    used.insert(representative(term.ty));
                }
                match &term.kind {
                    TermKind::Constant(constant) => self.note_constant(constant),
                    TermKind::Apply(
                        Operator::Matches | Operator::Substring | Operator::AutoIncrement,
                        _,
                    ) => self.has_functors = true,
                    _ => {}
                }
            });
        }
    }

    fn note_arguments(&mut self, arguments: &'p [Argument]) {
        for argument in arguments {
            if let Argument::Constant(constant) = argument {
                self.note_constant(constant);
            }
        }
    }

    fn note_constant(&mut self, constant: &'p Constant) {
        if let Constant::Symbol(text) = constant {
            let next = self.symbols.len() as u32;
            self.symbols.entry(text).or_insert(next);
        }
    }

    /// The type as users see it. It does not name `__rt`.
    pub fn rust_type(&self, ty: Type) -> TokenStream {
        let facade = &self.program.header.facade;
        match ty {
            Type::Symbol => quote!(#facade::Symbol),
            Type::Record(_) => quote!(#facade::Record),
            Type::Rust(position) => self.program.rust_types[position].to_token_stream(),
            Type::Inferred => quote!(_),
            _ => ty.primitive().map(|name| Ident::new(name, Span::call_site())).to_token_stream(),
        }
    }

    /// The type of the tuple of codecs, whose first is that of symbols. It does not name `__rt`.
    pub fn codecs_type(&self) -> TokenStream {
        let facade = &self.program.header.facade;
        let types = self.slots.iter().map(|&ty| self.rust_type(ty));
        let functors = self.has_functors.then(|| quote!(#facade::__private::Functors));
        quote!((#(#facade::__private::Codec<#types>,)* #functors))
    }

    /// The same type, by a short name if it cannot have a parameter of the struct's.
    pub fn codecs_name(&self) -> TokenStream {
        if self.has_only_built_in_types() { quote!(__Codecs) } else { self.codecs_type() }
    }

    fn has_only_built_in_types(&self) -> bool {
        !self.slots.iter().any(|ty| matches!(ty, Type::Rust(_)))
    }

    /// The symbol constants, in the order of their words.
    pub fn symbols(&self) -> Vec<&'p str> {
        let mut symbols = vec![""; self.symbols.len()];
        for (&text, &word) in &self.symbols {
            symbols[word as usize] = text;
        }
        symbols
    }

    /// An expression that makes the tuple of codecs.
    pub fn new_codecs(&self) -> TokenStream {
        let symbols = self.symbols();
        let codecs = self.slots[1..].iter().map(|&ty| self.new_codec(ty));
        let functors = self
            .has_functors
            .then(|| quote!(<__rt::Functors as ::core::default::Default>::default()));
        quote!({
            let __symbols = __rt::Codec::symbols(&[#(#symbols),*]);
            let __wide = <__rt::WideCodecs as ::core::default::Default>::default();
            (::core::clone::Clone::clone(&__symbols), #(#codecs,)* #functors)
        })
    }

    fn new_codec(&self, ty: Type) -> TokenStream {
        match ty {
            Type::F32 => quote!(__rt::Codec::single()),
            _ if ty.is_wide() => {
                let name = self.rust_type(ty);
                quote!(::core::clone::Clone::clone(&__wide.#name))
            }
            Type::Record(_) => {
                let constructors = self.constructors();
                quote!(__rt::Codec::records_with(&[#(#constructors),*], &__symbols, &__wide))
            }
            Type::Rust(position) => {
                let ty = &self.program.rust_types[position];
                quote_spanned!(located(ty.span())=> __rt::column_codec::<#ty>())
            }
            _ if ty.is_inline() => quote!(__rt::Codec::inline()),
            _ => quote!(__rt::Codec::wide()),
        }
    }

    fn constructors(&self) -> impl Iterator<Item = TokenStream> {
        self.program.constructors.iter().map(|constructor| {
            let family = constructor.family;
            let branch = match &constructor.branch {
                Some(name) => quote!(Some(#name)),
                None => quote!(None),
            };
            let fields = constructor.fields.iter().map(|field| match field.ty {
                Type::Unsigned => quote!(Unsigned),
                Type::F32 => quote!(Float),
                Type::Number64 => quote!(Number64),
                Type::Unsigned64 => quote!(Unsigned64),
                Type::F64 => quote!(Float64),
                Type::Symbol => quote!(Symbol),
                Type::Record(family) => quote!(Record(#family)),
                _ => quote!(Number),
            });
            quote!(__rt::Constructor {
                family: #family,
                branch: ::core::option::Option::#branch,
                fields: &[#(__rt::FieldType::#fields),*],
            })
        })
    }

    /// The type of one field of a record.
    pub fn field_type(&self, constructor: usize, field: usize) -> Type {
        self.program.constructors[constructor].fields[field].ty
    }

    /// The type of each codec.
    pub fn slots(&self) -> &[Type] {
        &self.slots
    }

    /// The position of the type's codec.
    pub fn slot(&self, ty: Type) -> usize {
        let position = self.slots.iter().position(|&it| it == representative(ty));
        position.expect("every type in use has a codec")
    }

    /// The type's codec, as a place in `__codecs`.
    pub fn codec(&self, ty: Type) -> TokenStream {
        let position = Index::from(self.slot(ty));
        quote!(__codecs.#position)
    }

    /// The runtime's `Functors`, as a place in `__codecs`.
    pub fn functors(&self) -> TokenStream {
        let position = Index::from(self.slots.len());
        quote!(__codecs.#position)
    }

    /// The items that [`callee`](Self::callee) and [`codecs_name`](Self::codecs_name) rely on.
    pub fn aliases(&self) -> TokenStream {
        let (functors, codecs) = (self.aliases.items(self.program), self.codecs_type());
        let codecs = self.has_only_built_in_types().then(|| quote!(type __Codecs = #codecs;));
        quote!(#functors #codecs)
    }

    /// What to call for the path of a user's function.
    pub fn callee(&self, path: &TokenStream) -> TokenStream {
        self.aliases.resolve(path)
    }

    /// What to call for one of the program's functors.
    pub fn functor(&self, position: usize) -> TokenStream {
        self.callee(&self.program.functors[position].function.to_token_stream())
    }

    /// The word of a value. A symbol may be any text, and an inferred value stands for itself.
    pub fn encode(&self, ty: Type, value: impl ToTokens) -> TokenStream {
        match ty {
            Type::Inferred => value.into_token_stream(),
            Type::Symbol => quote!(__codecs.0.encode_str(__rt::text(&#value))),
            _ if ty.is_inline() => {
                let ty = self.rust_type(ty);
                quote!(<#ty as __rt::Inline>::to_word(#value))
            }
            _ => {
                let codec = self.codec(ty);
                if ty.is_wide() {
                    quote!(#codec.encode_wide(#value))
                } else {
                    quote!(#codec.encode(&#value))
                }
            }
        }
    }

    /// The value of a word, or a clone of an inferred value.
    pub fn decode(&self, ty: Type, word: impl ToTokens) -> TokenStream {
        match ty {
            Type::Inferred => quote!(::core::clone::Clone::clone(&#word)),
            _ if ty.is_inline() => {
                let ty = self.rust_type(ty);
                quote!(<#ty as __rt::Inline>::from_word(#word))
            }
            _ => {
                let codec = self.codec(ty);
                if ty.is_wide() {
                    quote!(#codec.decode_wide(#word))
                } else {
                    quote!(#codec.decode(#word))
                }
            }
        }
    }

    /// A reference to the value of a word, which clones no symbol or user's value.
    pub fn borrow(&self, ty: Type, word: impl ToTokens) -> TokenStream {
        match ty {
            Type::Inferred => quote!(&#word),
            Type::Symbol | Type::Rust(_) => {
                let codec = self.codec(ty);
                quote!(#codec.resolve(#word))
            }
            _ => {
                let value = self.decode(ty, word);
                quote!(&#value)
            }
        }
    }

    /// A constant's word, unless it is assigned at run time.
    pub fn word_of(&self, ty: Type, constant: &Constant) -> Option<u32> {
        match (ty, constant) {
            (Type::Symbol, Constant::Symbol(text)) => self.symbols.get(text.as_str()).copied(),
            _ => constant.inline_word(ty),
        }
    }

    /// A constant's word, as an expression.
    pub fn constant_word(&self, ty: Type, constant: &Constant) -> TokenStream {
        match self.word_of(ty, constant) {
            Some(word) => word.into_token_stream(),
            None => self.encode(ty, self.constant(ty, constant)),
        }
    }

    /// A constant's value.
    pub fn constant(&self, ty: Type, constant: &Constant) -> TokenStream {
        let rust_type = self.rust_type(ty);
        let literal = match (ty, constant) {
            (Type::F32 | Type::F64, &Constant::Integer(value)) => {
                return self.constant(ty, &Constant::Float(value as f64));
            }
            (Type::F32, &Constant::Float(value)) => {
                let bits = (value as f32).to_bits();
                return quote!(f32::from_bits(#bits));
            }
            (_, &Constant::Float(value)) if ty == Type::F64 || !value.is_finite() => {
                let bits = value.to_bits();
                return quote!(f64::from_bits(#bits));
            }
            (Type::Inferred, Constant::Symbol(text)) => Token::string(text),
            (_, Constant::Symbol(text)) => {
                return quote!(<#rust_type as ::core::convert::From<_>>::from(#text));
            }
            (_, Constant::Nil) => return quote!(<#rust_type>::NIL),
            (_, Constant::Bool(value)) => return value.to_token_stream(),
            (_, &Constant::Char(value)) => Token::character(value),
            (_, &Constant::Float(value)) => Token::f64_unsuffixed(value),
            (Type::Integer("u128"), &Constant::Integer(value)) => {
                Token::u128_unsuffixed(value.cast_unsigned())
            }
            (_, &Constant::Integer(value)) => Token::i128_unsuffixed(value),
        };
        quote!(__rt::typed::<#rust_type>(#literal))
    }
}

/// A span that errors are reported at, but which lints and name lookup take for the macro's own.
pub fn located(span: Span) -> Span {
    Span::call_site().located_at(span)
}

pub(super) fn representative(ty: Type) -> Type {
    match ty {
        Type::Record(_) => Type::Record(0),
        // Where the two meet in a variable, words pass from one to the other.
        Type::Number64 | Type::Unsigned64 => ty.checked(),
        _ => ty,
    }
}
