//! The lines and strings of a DBC file.

use crate::wording;

const LINE_END: &str = "\r\n";

#[derive(Default)]
pub(super) struct Lines {
    text: String,
    wants_gap: bool,
}

impl Lines {
    pub fn line(&mut self, line: impl AsRef<str>) {
        let gap = if std::mem::take(&mut self.wants_gap) { LINE_END } else { "" };
        self.text.extend([gap, line.as_ref(), LINE_END]);
    }

    /// One empty line, if anything follows.
    pub fn gap(&mut self) {
        self.wants_gap = true;
    }

    pub fn finish(self) -> String {
        self.text
    }
}

/// A string that every tool reads: one line of ASCII. DBC has no escapes, so it holds no `"` or `\`.
pub(super) fn quoted(text: &str) -> String {
    format!("\"{}\"", wording::ascii(text).replace('"', "'").replace('\\', "/"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn strings_are_one_line_of_ascii() {
        assert_eq!(super::quoted("5 \"mΩ\"\r\nat 20 °C\\ für µs\0"), "\"5 'mOhm' at 20 degC/ fur us\"");
    }
}
