//! The names that Rust code may share with its rule.

use proc_macro2::{Ident, Spacing, TokenStream, TokenTree};

/// Finds the identifiers that could be variables: not fields, methods, macros or parts of paths.
pub fn mentions(tokens: TokenStream, found: &mut Vec<Ident>) {
    let trees: Vec<_> = tokens.into_iter().collect();
    let sign = |position: Option<usize>| match position.and_then(|position| trees.get(position)) {
        Some(TokenTree::Punct(sign)) => (sign.as_char(), sign.spacing()),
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
                    let words =
                        inside.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
                    for mut word in words.filter_map(|word| syn::parse_str::<Ident>(word).ok()) {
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
        Pat::Ident(pattern) => {
            if !pattern.ident.to_string().starts_with(char::is_uppercase) {
                found.push(pattern.ident.clone());
            }
            pattern.subpat.iter().map(|(_, inner)| &**inner).collect()
        }
        Pat::Or(pattern) => pattern.cases.iter().collect(),
        Pat::Paren(pattern) => vec![&pattern.pat],
        Pat::Reference(pattern) => vec![&pattern.pat],
        Pat::Slice(pattern) => pattern.elems.iter().collect(),
        Pat::Struct(pattern) => pattern.fields.iter().map(|field| &*field.pat).collect(),
        Pat::Tuple(pattern) => pattern.elems.iter().collect(),
        Pat::TupleStruct(pattern) => pattern.elems.iter().collect(),
        _ => Vec::new(),
    };
    inner.into_iter().for_each(|inner| bindings(inner, found));
}
