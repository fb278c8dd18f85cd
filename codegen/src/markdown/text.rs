//! Markdown's blocks, and text from a spec made safe to put in them.

use std::sync::Arc;

use cellwire_spec::model::{About, Erratum};

use crate::wording;

/// Blocks with an empty line between them.
#[derive(Default)]
pub(super) struct Page(Vec<String>);

impl Page {
    /// Anything but an empty text.
    pub fn block(&mut self, markdown: impl Into<String>) {
        self.0.extend(Some(markdown.into()).filter(|block| !block.is_empty()));
    }

    pub fn heading(&mut self, level: usize, markdown: impl AsRef<str>) {
        self.block(format!("{} {}", "#".repeat(level), markdown.as_ref()));
    }

    pub fn list(&mut self, items: impl IntoIterator<Item = String>) {
        self.block(items.into_iter().map(|item| format!("- {item}")).collect::<Vec<_>>().join("\n"));
    }

    /// Leaves out the columns that are empty, and the table if it has no rows.
    pub fn table(&mut self, headers: &[&str], rows: impl IntoIterator<Item = Vec<String>>) {
        let rows: Vec<Vec<String>> = rows.into_iter().collect();
        let columns: Vec<usize> =
            (0..headers.len()).filter(|&at| rows.iter().any(|row| !row[at].is_empty())).collect();
        if columns.is_empty() {
            return;
        }
        let line = |cells: Vec<&str>| format!("| {} |", cells.join(" | "));
        let mut lines = vec![line(columns.iter().map(|&at| headers[at]).collect())];
        lines.push(format!("|{}", "---|".repeat(columns.len())));
        lines.extend(rows.iter().map(|row| line(columns.iter().map(|&at| row[at].as_str()).collect())));
        self.block(lines.join("\n"));
    }

    pub fn finish(self) -> String {
        self.0.join("\n\n") + "\n"
    }
}

/// One line that shows as it is written, at the start of a block or in a table's cell.
pub(super) fn escape(text: &str) -> String {
    let letters: Vec<char> = wording::one_line(text).chars().collect();
    let is_word = |at: Option<usize>| at.and_then(|at| letters.get(at)).is_some_and(|c| c.is_alphanumeric());
    let leading_digits = letters.iter().take_while(|c| c.is_ascii_digit()).count();
    let mut escaped = String::new();
    for (at, &letter) in letters.iter().enumerate() {
        let ends_word = letters.get(at + 1).is_none_or(|&next| next == ' ');
        let is_markup = match letter {
            '\\' | '`' | '*' | '[' | ']' | '<' | '>' | '|' | '&' | '#' | '~' | '$' => true,
            '_' => !(is_word(at.checked_sub(1)) && is_word(Some(at + 1))),
            '-' | '+' => at == 0 && !is_word(Some(1)),
            '.' | ')' => at > 0 && at == leading_digits && ends_word,
            _ => false,
        };
        escaped.extend(is_markup.then_some('\\').into_iter().chain([letter]));
    }
    escaped
}

/// A link to the heading that is a word, if any, and then a name as code.
pub(super) fn link(word: &str, name: &str) -> String {
    let separator = if word.is_empty() { "" } else { "-" };
    format!("[`{name}`](#{}{separator}{name})", word.to_lowercase())
}

/// Names the start of a long list, and counts the rest.
pub(super) fn first_few(items: &[String]) -> String {
    const MAX_NAMED: usize = 12;
    match items.split_at_checked(MAX_NAMED).filter(|(_, rest)| !rest.is_empty()) {
        Some((named, rest)) => format!("{} and {} more", named.join(", "), rest.len()),
        None => items.join(", "),
    }
}

/// Sentences for one cell or paragraph.
#[derive(Default)]
pub(super) struct Prose(Vec<String>);

impl Prose {
    pub fn markdown(&mut self, markdown: impl AsRef<str>) {
        let sentence = wording::sentence(markdown.as_ref());
        if !sentence.is_empty() && !self.0.contains(&sentence) {
            self.0.push(sentence);
        }
    }

    pub fn text(&mut self, text: &str) {
        self.markdown(escape(text));
    }

    pub fn when(&mut self, condition: bool, markdown: &str) {
        self.markdown(if condition { markdown } else { "" });
    }

    pub fn errata<'a>(&mut self, errata: impl IntoIterator<Item = &'a Arc<Erratum>>) {
        let links: Vec<String> = errata.into_iter().map(|erratum| link("erratum", &erratum.name)).collect();
        match links.len() {
            0 => {}
            1 => self.markdown(format!("Erratum: {}", links[0])),
            _ => self.markdown(format!("Errata: {}", links.join(", "))),
        }
    }

    pub fn lifetime(&mut self, about: &About) {
        for (word, revision) in [("Since", &about.since), ("Until", &about.until)] {
            revision.iter().for_each(|revision| self.text(&format!("{word} {revision}")));
        }
    }

    pub fn about(&mut self, about: &About) {
        self.text(&about.description);
        self.lifetime(about);
        self.errata(&about.errata);
    }

    pub fn finish(self) -> String {
        self.0.join(" ")
    }
}

#[cfg(test)]
mod tests {
    use super::escape;

    #[test]
    fn escapes_markup_and_nothing_else() {
        assert_eq!(escape("a|b\n<i>&_c_ [x](y)"), r"a\|b \<i\>\&\_c\_ \[x\](y)");
        assert_eq!(escape("1. item"), r"1\. item");
        assert_eq!(escape("- item"), r"\- item");
        assert_eq!(escape("-1.5 V in min_cell"), "-1.5 V in min_cell");
    }
}
