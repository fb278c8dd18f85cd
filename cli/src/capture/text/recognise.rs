//! Finds the format of a text from its first telling line, so that a live stream is never held up.

use anyhow::{Error, Result};

use super::candump::Candump;
use super::scan::hex_byte;
use super::{Line, LineParser};
use crate::capture::format::{Format, foreign_by_line, not_read, refusal};
use crate::capture::sink::Sink;

/// How many lines that are neither blank nor comments may come before the first that we know.
const MAX_TITLE_LINES: usize = 200;

const TEXT_FORMATS: [Format; 1] = [Format::Candump];

fn parser_for(_format: Format) -> Box<dyn LineParser> {
    Box::new(Candump::default())
}

/// The lines above the first that shows the format.
pub(super) struct Preamble {
    forced: Option<Format>,
    titles: Vec<(u64, Vec<u8>)>,
}

impl Preamble {
    pub fn new(forced: Option<Format>) -> Self {
        Self { forced, titles: Vec::new() }
    }

    /// Returns the parser for this line and the rest, if this line shows which.
    pub fn add(&mut self, number: u64, line: Line, sink: &mut Sink) -> Result<Option<(Format, Box<dyn LineParser>)>> {
        let mut candidates = TEXT_FORMATS.into_iter().filter(|&f| self.forced.is_none_or(|forced| forced == f));
        let Some(format) = candidates.find(|&format| shows(format, line.text)) else {
            if !is_comment(line.text, None) {
                self.titles.push((number, line.text.to_vec()));
            }
            return if self.titles.len() > MAX_TITLE_LINES { Err(self.refusal()) } else { Ok(None) };
        };
        for (number, text) in self.titles.drain(..).filter(|(_, text)| looks_like_data(text)) {
            let cause = parser_for(format).parse(Line { text: &text, is_ended: true }).err();
            sink.push_unreadable(number, cause.unwrap_or("the line is not a frame"))?;
        }
        Ok(Some((format, parser_for(format))))
    }

    /// Ends a text in which no line showed a format. That is fine if it had nothing to say.
    pub fn finish(&self) -> Result<()> {
        if self.titles.is_empty() { Ok(()) } else { Err(self.refusal()) }
    }

    fn refusal(&self) -> Error {
        match self.titles.iter().find_map(|(_, text)| foreign_by_line(text)) {
            Some(kind) => not_read(kind),
            None => refusal("it is in no format that cellwire reads"),
        }
    }
}

fn shows(format: Format, text: &[u8]) -> bool {
    matches!(parser_for(format).parse(Line { text, is_ended: true }), Ok(Some(_)))
}

/// Also true of a spreadsheet's empty row.
pub(super) fn is_comment(text: &[u8], format: Option<Format>) -> bool {
    // In a table, a leading semicolon is an empty cell.
    let is_table = matches!(format, Some(Format::Savvycan | Format::PythonCan | Format::Canboat));
    matches!(text, [b'#', ..] | [b'"', b'#', ..] | [b'/', b'/', ..])
        || (text.starts_with(b";") && !is_table)
        || text.iter().all(|c| b",;\t \"".contains(c))
}

/// Tells a damaged frame, which must be reported, from a title, which is skipped.
pub(super) fn looks_like_data(text: &[u8]) -> bool {
    let words: Vec<_> = text.split(|c| b" \t,;\"".contains(c)).filter(|word| !word.is_empty()).collect();
    let starts_like_data = match text {
        [b'(', c, ..] => c.is_ascii_digit(),
        [b'<', b'0', ..] | [b'0', b'x' | b'X', ..] | [b'I', b'D', b'=', ..] => true,
        _ => false,
    };
    let numbers = words.iter().filter(|word| word.iter().all(|c| c.is_ascii_hexdigit() || b".x".contains(c)));
    starts_like_data
        || (words.len() >= 4 && numbers.count() * 2 > words.len())
        || words.windows(3).any(|run| run.iter().all(|word| hex_byte(word).is_some()))
        || text.windows(3).any(|run| matches!(run, [b'[', b'0'..=b'9', b']']))
        || text.windows(2).any(|run| run[0].is_ascii_hexdigit() && run[1] == b'#')
        || text.split(|c| !c.is_ascii_hexdigit()).any(|run| run.len() >= 16)
        || text.contains(&0)
}
