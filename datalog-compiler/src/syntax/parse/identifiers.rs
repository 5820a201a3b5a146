//! The names that Rust code may share with its rule.

use proc_macro2::{Ident, Spacing, TokenStream, TokenTree};

/// Finds the identifiers that could be variables: not fields, methods, macros or parts of paths.
pub fn mentions(tokens: TokenStream, found: &mut Vec<Ident>) {
    let trees: Vec<_> = tokens.into_iter().collect();
    let sign = |position: Option<usize>| match position.and_then(|it| trees.get(it)) {
        Some(TokenTree::Punct(it)) => (it.as_char(), it.spacing()),
        _ => (' ', Spacing::Alone),
    };
    for (position, tree) in trees.iter().enumerate() {
        match tree {
            TokenTree::Group(group) => mentions(group.stream(), found),
            TokenTree::Ident(word) => {
                let before = [2, 1].map(|back| sign(position.checked_sub(back)).0);
                let is_member = matches!(before, [':', ':'] | [_, '\''])
                    || before[1] == '.' && before[0] != '.';
                if !is_member
                    && !matches!(sign(Some(position + 1)), (':', _) | ('!', Spacing::Alone))
                {
                    found.push(word.clone());
                }
            }
            // A format string captures variables by name.
            TokenTree::Literal(literal) => {
                for rest in literal.to_string().replace("{{", "").split('{').skip(1) {
                    let inside = rest.split('}').next().unwrap_or_default();
                    let words = inside.split(|it: char| !it.is_alphanumeric() && it != '_');
                    for mut word in words.filter_map(|it| syn::parse_str::<Ident>(it).ok()) {
                        word.set_span(literal.span());
                        found.push(word);
                    }
                }
            }
            TokenTree::Punct(_) => {}
        }
    }
}

/// Finds the names that a pattern binds. By Rust's convention, a capital begins a constant.
pub fn bindings(pattern: &syn::Pat, found: &mut Vec<Ident>) {
    use syn::Pat;
    let inner: Vec<&Pat> = match pattern {
        Pat::Ident(it) => {
            if !it.ident.to_string().starts_with(char::is_uppercase) {
                found.push(it.ident.clone());
            }
            it.subpat.iter().map(|(_, inner)| &**inner).collect()
        }
        Pat::Or(it) => it.cases.iter().collect(),
        Pat::Paren(it) => vec![&it.pat],
        Pat::Reference(it) => vec![&it.pat],
        Pat::Slice(it) => it.elems.iter().collect(),
        Pat::Struct(it) => it.fields.iter().map(|field| &*field.pat).collect(),
        Pat::Tuple(it) => it.elems.iter().collect(),
        Pat::TupleStruct(it) => it.elems.iter().collect(),
        _ => Vec::new(),
    };
    inner.into_iter().for_each(|inner| bindings(inner, found));
}
