//! Reading escapes and bracketed classes.

use super::{Parsed, Parser};
use crate::class::Class;
use crate::syntax::{Anchor, Node, Reference};

/// What an escape or an item in brackets stands for.
enum Item {
    Letter(char),
    Class(Class),
}

/// What may follow a backslash outside brackets, longest first.
const ANCHORS: [(&str, Anchor); 8] = [
    ("b{start-half}", Anchor::Word(|before, _| !before)),
    ("b{end-half}", Anchor::Word(|_, after| !after)),
    ("b{start}", Anchor::Word(|before, after| !before && after)),
    ("b{end}", Anchor::Word(|before, after| before && !after)),
    ("b", Anchor::Word(|before, after| before != after)),
    ("B", Anchor::Word(|before, after| before == after)),
    ("A", Anchor::TextStart),
    ("z", Anchor::TextEnd),
];

const UNCLOSED: &str = "a `[` is not closed; for the character, write `[[]`";

impl Parser<'_> {
    pub(super) fn letter(&self, letter: char) -> Node {
        match self.flags.ignores_case {
            true => Node::Class(Class::range(letter, letter).in_both_cases().into()),
            false => Node::Letter(letter),
        }
    }

    /// What follows a backslash outside brackets.
    pub(super) fn escape(&mut self) -> Parsed<Node> {
        if let Some((_, anchor)) = ANCHORS.into_iter().find(|(name, _)| self.take(name)) {
            return Ok(Node::Anchor(anchor));
        }
        if self.rest.starts_with(|first| matches!(first, '1'..='9')) {
            return self.reference();
        }
        Ok(match self.escaped_item()? {
            Item::Letter(letter) => self.letter(letter),
            Item::Class(class) => Node::Class(class.into()),
        })
    }

    fn reference(&mut self) -> Parsed<Node> {
        let digits;
        (digits, self.rest) =
            self.rest.split_at(self.rest.bytes().take_while(u8::is_ascii_digit).count());
        let group = digits.parse().map_or(usize::MAX, |number: usize| number - 1);
        if group >= self.groups || self.open_groups.contains(&group) {
            return Err(format!("`\\{digits}` refers to no group that ends before it"));
        }
        self.has_references = true;
        Ok(Node::Reference(Reference { group, ignores_case: self.flags.ignores_case }))
    }

    fn escaped_item(&mut self) -> Parsed<Item> {
        let letter = self.next().ok_or("it ends in a backslash")?;
        if let Some(class) = Class::named(&letter.to_ascii_lowercase().to_string()) {
            return Ok(Item::Class(if letter.is_uppercase() { class.complement() } else { class }));
        }
        Ok(Item::Letter(match letter {
            '0' => '\0',
            'a' => '\x07',
            'b' => '\x08',
            't' => '\t',
            'n' => '\n',
            'v' => '\x0b',
            'f' => '\x0c',
            'r' => '\r',
            'c' => {
                let key = self.next().filter(char::is_ascii_alphabetic);
                char::from(key.ok_or("`\\c` needs a letter")? as u8 % 32)
            }
            'x' => self.code_point(2).ok_or("`\\x` needs two hexadecimal digits")?,
            'u' => self.code_point(4).ok_or("`\\u` needs a character's four hexadecimal digits")?,
            'U' => self.code_point(8).unwrap_or('U'),
            'p' | 'P' if self.rest.starts_with('{') => {
                return Err("there are no Unicode classes, as there are none in Soufflé".into());
            }
            _ => letter,
        }))
    }

    /// Takes `length` hexadecimal digits, or any number of them in braces.
    fn code_point(&mut self, length: usize) -> Option<char> {
        let (digits, rest) = match self.rest.strip_prefix('{') {
            Some(braced) => braced.split_once('}')?,
            None => self.rest.split_at_checked(length)?,
        };
        let code = u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
        char::from_u32(code).inspect(|_| self.rest = rest)
    }

    /// What follows a `[`.
    pub(super) fn bracket(&mut self) -> Parsed<Class> {
        self.skip_space();
        let is_negated = self.take("^");
        let mut class = Class::default();
        self.skip_space();
        if self.starts_with_member_bracket() {
            class.add(self.range()?);
        }
        while !self.take("]") {
            class.add(self.range()?);
        }
        let class = if self.flags.ignores_case { class.in_both_cases() } else { class };
        Ok(if is_negated { class.complement() } else { class })
    }

    /// ECMAScript's `[]` is empty and its `[^]` is everything. But in `[^]]`, where that would leave
    /// a `]` with no partner, the first is a member.
    fn starts_with_member_bracket(&self) -> bool {
        let Some(rest) = self.rest.strip_prefix(']') else {
            return false;
        };
        let mut letters = rest.chars();
        while let Some(letter) = letters.next() {
            match letter {
                '\\' => _ = letters.next(),
                '[' => return letters.as_str().starts_with(':'),
                ']' => return true,
                _ => {}
            }
        }
        false
    }

    /// One item in brackets, or two with a dash between them.
    fn range(&mut self) -> Parsed<Class> {
        let first = match self.item()? {
            Item::Letter(letter) => letter,
            Item::Class(class) => return Ok(class),
        };
        if self.rest.starts_with("-]") || !self.take("-") {
            return Ok(Class::range(first, first));
        }
        self.skip_space();
        match self.item()? {
            Item::Letter(last) if first <= last => Ok(Class::range(first, last)),
            Item::Letter(last) => Err(format!("the range `{first}-{last}` is out of order")),
            Item::Class(_) => Err(format!("the range from `{first}` ends in a class")),
        }
    }

    fn item(&mut self) -> Parsed<Item> {
        let item = if self.take("[:") {
            let name = self.take_until(":]").ok_or("a `[:` has no `:]`")?;
            let class = Class::named(&name.trim_start_matches('^').to_ascii_lowercase());
            let class = class.ok_or_else(|| format!("`[:{name}:]` is no class"))?;
            Item::Class(if name.starts_with('^') { class.complement() } else { class })
        } else if let Some((_, closer)) =
            [("[.", ".]"), ("[=", "=]")].into_iter().find(|(opener, _)| self.take(opener))
        {
            let letter = self.take_until(closer).and_then(|name| name.parse().ok());
            Item::Letter(letter.ok_or_else(|| format!("expected one character and `{closer}`"))?)
        } else {
            match self.next().ok_or(UNCLOSED)? {
                '\\' => self.escaped_item()?,
                letter => Item::Letter(letter),
            }
        };
        self.skip_space();
        Ok(item)
    }
}
