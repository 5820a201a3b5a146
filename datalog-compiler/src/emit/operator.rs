//! The built-in functors as Rust expressions.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};

use super::term::{Terms, local, order};
use super::types::located;
use crate::program::{Constant, Operator, Term, TermKind, Type};

impl Terms<'_> {
    /// The value of `term`, which applies `operator` to `arguments`.
    pub(super) fn apply(&self, operator: Operator, arguments: &[Term], term: &Term) -> TokenStream {
        use Operator::*;
        let (span, ty) = (located(term.span), self.types.rust_type(term.ty));
        let value = |at: usize| self.value(&arguments[at]);
        let text = |at: usize| self.text(&arguments[at]);
        let counted = |count: TokenStream| quote_spanned!(span=> (#count as #ty));
        match operator {
            Concatenate | Substring => self.symbol(term),
            Add if term.ty == Type::Symbol => self.symbol(term),
            Convert if term.ty == Type::Symbol => self.symbol(term),
            Convert => self.convert(&arguments[0], term),
            Reinterpret | Ordinal => self.reinterpret(&arguments[0], term.ty),
            Min | Max => {
                let pick = if operator == Min { quote!(min_by) } else { quote!(max_by) };
                let order = order(term.ty, span);
                let pick = |a, b| quote_spanned!(span=> ::core::cmp::#pick(#a, #b, #order));
                (1..arguments.len()).map(value).fold(value(0), pick)
            }
            LogicalAnd | LogicalOr => {
                let (left, right) = (value(0), value(1));
                let not = (operator == LogicalOr).then(|| quote!(!));
                quote_spanned!(span=> __rt::Integer::truth(match #left {
                    __left if #not __rt::Integer::is_true(__left) => #right,
                    __left => __left,
                }))
            }
            Length => {
                let text = text(0);
                counted(quote!(str::len(#text)))
            }
            AutoIncrement => {
                let functors = self.types.functors();
                counted(quote!(#functors.next_number()))
            }
            Round => counted(quote!(__out.round())),
            Matches => self.matches(arguments, true),
            Contains => {
                let (part, text) = (text(0), text(1));
                quote!(str::contains(#text, #part))
            }
            Not => match &arguments[0].kind {
                TermKind::Apply(Matches, arguments) => self.matches(arguments, false),
                _ => arithmetic(BitNot, term, &ty, &[value(0)]),
            },
            _ => {
                let values: Vec<_> = (0..arguments.len()).map(value).collect();
                arithmetic(operator, term, &ty, &values)
            }
        }
    }

    /// A symbol as a `&str` that lasts to the end of the statement.
    pub(super) fn text(&self, term: &Term) -> TokenStream {
        let owned = match &term.kind {
            TermKind::Constant(Constant::Symbol(text)) => return quote!(#text),
            TermKind::Variable(variable) => {
                let symbol = self.types.borrow(term.ty, local(*variable));
                return quote_spanned!(located(term.span)=> __rt::text(#symbol));
            }
            TermKind::Apply(Operator::Substring, arguments) => {
                let (functors, text) = (self.types.functors(), self.text(&arguments[0]));
                let bounds = arguments[1..].iter().map(|bound| self.value(bound));
                return quote!(#functors.substring(#text, #(#bounds),*));
            }
            TermKind::Apply(Operator::Concatenate | Operator::Add, parts) => {
                let parts = parts.iter().map(|part| self.text(part));
                quote!([#(#parts),*].concat())
            }
            TermKind::Apply(Operator::Convert, arguments) => {
                let from = self.borrow(&arguments[0]);
                match arguments[0].ty {
                    Type::F32 | Type::F64 => quote!(__rt::float_text(#from)),
                    _ => {
                        quote_spanned!(located(term.span)=> ::std::string::ToString::to_string(#from))
                    }
                }
            }
            _ => self.value(term),
        };
        quote!(__rt::text(&#owned))
    }

    fn symbol(&self, term: &Term) -> TokenStream {
        let text = self.text(term);
        quote!(__rt::symbol(#text))
    }

    fn matches(&self, arguments: &[Term], expected: bool) -> TokenStream {
        let functors = self.types.functors();
        let texts = arguments.iter().map(|argument| self.text(argument));
        let account = quote!(&mut |__steps| __out.tick(__steps));
        quote!((#functors.matches(#(#texts,)* #account)? == ::core::option::Option::Some(#expected)))
    }

    /// `from` as a number of the type of `to`.
    fn convert(&self, from: &Term, to: &Term) -> TokenStream {
        let (span, ty) = (located(to.span), self.types.rust_type(to.ty));
        let is_float = |term: &Term| matches!(term.ty, Type::F32 | Type::F64);
        if from.ty == Type::Symbol {
            let text = self.text(from);
            return match is_float(to) {
                true => quote_spanned!(span=> __rt::parse_float::<#ty>(#text)?),
                false => quote_spanned!(span=> __rt::parse_integer::<#ty>(#text)?),
            };
        }
        let value = self.value(from);
        if from.ty.wraps() && to.ty.wraps() {
            quote!((#value as #ty))
        } else if is_float(from) || is_float(to) {
            quote_spanned!(span=> <#ty as __rt::Numeric>::from_f64(__rt::Numeric::to_f64(#value))?)
        } else {
            quote_spanned!(span=> __rt::convert::<_, #ty>(#value)?)
        }
    }

    /// The value of type `ty` that has the bits of `from`: those of a number, or else its word.
    fn reinterpret(&self, from: &Term, ty: Type) -> TokenStream {
        let word = self.word(from);
        if ty.is_wide() {
            let (value, ty) = (self.value(from), self.types.rust_type(ty));
            let bits = if from.ty.is_wide() {
                quote!(__rt::Wide::bits(#value))
            } else {
                quote!((#word as u64))
            };
            return quote!(<#ty as __rt::Wide>::with_bits(#bits));
        }
        if matches!(ty, Type::Symbol | Type::Record(_)) {
            let codec = self.types.codec(ty);
            return self.types.decode(ty, quote!(#codec.validate(#word)?));
        }
        self.types.decode(ty, word)
    }
}

/// An operator whose operands and result are numbers of the type `ty` of `term`.
fn arithmetic(
    operator: Operator,
    term: &Term,
    ty: &TokenStream,
    values: &[TokenStream],
) -> TokenStream {
    use Operator::*;
    let (span, wraps) = (located(term.span), term.ty.wraps());
    let name = |name| Ident::new(name, span);
    let wrapping = |method| {
        let method = name(method);
        quote_spanned!(span=> <#ty as __rt::Wrapping>::#method(#(#values),*))
    };
    let checked = |owner, method| {
        let (owner, method) = (name(owner), name(method));
        quote_spanned!(span=> <#ty as __rt::#owner>::#method(#(#values),*)?)
    };
    let dividing = if wraps { "Wrapping" } else { "Numeric" };
    let (left, right) = (&values[0], values.last());
    match operator {
        Add if wraps => wrapping("plus"),
        Subtract if wraps => wrapping("minus"),
        Multiply if wraps => wrapping("times"),
        Negate if wraps => wrapping("negated"),
        ShiftLeft if wraps => wrapping("shifted_left"),
        ShiftRight if wraps => wrapping("shifted_right"),
        ShiftRightUnsigned if wraps => wrapping("shifted_right_unsigned"),
        Add => checked("Numeric", "add"),
        Subtract => checked("Numeric", "subtract"),
        Multiply => checked("Numeric", "multiply"),
        Negate => checked("Numeric", "negate"),
        Divide => checked(dividing, "divide"),
        Remainder => checked(dividing, "remainder"),
        Power => checked(dividing, "power"),
        ShiftLeft => checked("Integer", "shift_left"),
        ShiftRight => checked("Integer", "shift_right"),
        ShiftRightUnsigned => checked("Integer", "shift_right_unsigned"),
        BitAnd => quote_spanned!(span=> (#left & #right)),
        BitOr => quote_spanned!(span=> (#left | #right)),
        BitXor => quote_spanned!(span=> (#left ^ #right)),
        BitNot => quote_spanned!(span=> (!#left)),
        LogicalXor => quote_spanned!(span=> (#(__rt::Integer::truth(#values))^*)),
        LogicalNot => quote_spanned!(span=> __rt::Integer::logical_not(#left)),
        _ => unreachable!("{operator:?} is not arithmetic"),
    }
}
