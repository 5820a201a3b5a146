//! Where one statement ends and the next begins, so that each is accepted or refused by itself.

/// Lines that have been typed, and are not yet whole statements.
#[derive(Default)]
pub struct Pending(String);

/// What can only be followed by more of the same directive or goal.
const CONTINUATIONS: [char; 7] = [',', ';', '=', '|', ':', '-', '\\'];

impl Pending {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds a line, and takes the statements that are now whole. An empty line ends a statement
    /// that has no bracket open.
    pub fn push(&mut self, line: &str) -> Vec<String> {
        self.0 += line;
        self.0.push('\n');
        let mut statements = Vec::new();
        loop {
            self.0.drain(..self.0.len() - skip_blanks(&self.0).len());
            let Some(end) = end_of_statement(&self.0) else { return statements };
            statements.push(self.0.drain(..end).as_str().trim_end().to_owned());
        }
    }

    /// Takes whatever is there, whole or not.
    pub fn take(&mut self) -> Option<String> {
        let text = std::mem::take(&mut self.0);
        (!text.is_empty()).then(|| text.trim_end().to_owned())
    }
}

/// The text from its first token on. A comment that is still open stays.
fn skip_blanks(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        match comment_length(text, true) {
            Some(Some(length)) => text = &text[length..],
            _ => return text,
        }
    }
}

/// The length of the comment at the start of `text`, if there is one: itself `None` while it is open.
fn comment_length(text: &str, allows_percent: bool) -> Option<Option<usize>> {
    if let Some(inside) = text.strip_prefix("/*") {
        Some(inside.find("*/").map(|end| end + "/**/".len()))
    } else if text.starts_with("//") || allows_percent && text.starts_with('%') {
        Some(text.find('\n'))
    } else {
        None
    }
}

/// The length of the quoted text at the start of `text`, if it is closed on its line.
fn quotation_length(text: &str) -> Option<usize> {
    let mut characters = text.char_indices();
    let (_, quote) = characters.next().filter(|(_, first)| matches!(first, '"' | '\''))?;
    loop {
        match characters.next()? {
            (_, '\\') => _ = characters.next(),
            (_, '\n') => return None,
            (at, character) if character == quote => return Some(at + 1),
            _ => {}
        }
    }
}

/// A fact or a rule ends at its full stop. A directive has none, and a goal need not have one: they
/// end with their line. A line with a stray quotation mark ends anything, since it cannot be mended.
fn end_of_statement(text: &str) -> Option<usize> {
    let is_directive = text.starts_with(['.', '#']);
    let ends_with_line = is_directive || text.starts_with("?-");
    let (mut at, mut depth, mut last, mut is_broken) = (0, 0, ' ', false);
    while let Some(character) = text[at..].chars().next() {
        if let Some(length) = comment_length(&text[at..], last == ',') {
            at += length?;
            continue;
        }
        let quotation = quotation_length(&text[at..]);
        at += quotation.unwrap_or(character.len_utf8());
        let rest = &text[at..];
        let is_at_end = match character {
            '\n' if is_broken => true,
            _ if depth > 0 => character == '\n' && last == '.' && !text.starts_with(".comp"),
            '\n' => ends_with_line && !CONTINUATIONS.contains(&last) || rest.starts_with('\n'),
            '.' if !is_directive => {
                last == ')' || rest.starts_with(|next: char| next.is_whitespace() || next == '%')
            }
            _ => false,
        };
        if is_at_end {
            return Some(at);
        }
        match character {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth -= 1,
            '"' => is_broken |= quotation.is_none(),
            _ => {}
        }
        if !character.is_whitespace() {
            last = character;
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::Pending;

    /// The statements of some lines, and what is left.
    fn split(text: &str) -> (Vec<String>, Option<String>) {
        let mut pending = Pending::default();
        (text.split('\n').flat_map(|line| pending.push(line)).collect(), pending.take())
    }

    #[test]
    fn a_clause_ends_at_its_full_stop() {
        let (statements, rest) =
            split("a(1.5).b(\"x. y\"). // c.\ng.p(x) :-\n  /* . */ g.q(x). d(");
        assert_eq!(statements, ["a(1.5).", "b(\"x. y\").", "g.p(x) :-\n  /* . */ g.q(x)."]);
        assert_eq!(rest.unwrap(), "d(");
    }

    #[test]
    fn a_directive_or_a_goal_ends_with_its_line() {
        let lines =
            [".decl a,\nb(x: number,\n y: number)", ".comp C {\n a(1).\n\n}", "?- a(x),\nb(x)"];
        assert_eq!(split(&lines.join("\n")), (lines.map(String::from).into(), None));
    }

    #[test]
    fn a_broken_statement_does_not_swallow_the_next() {
        for broken in ["a(1.", "a(\"x).", "a(1)).", "a(1)\n"] {
            let expected = vec![broken.trim_end().to_owned(), "b(2).".to_owned()];
            assert_eq!(split(&format!("{broken}\nb(2).")), (expected, None));
        }
    }

    #[test]
    fn comments_are_no_statements() {
        assert_eq!(split("% a.\n/* b.\n c. */ // d.\n"), (Vec::new(), None));
    }
}
