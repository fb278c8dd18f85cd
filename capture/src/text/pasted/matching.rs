//! Lays a pattern over the tokens of a line. It never goes back, so a line takes linear time.

use std::ops::Range;

use super::data::{self, Data};
use super::pattern::{LineFormat, MAX_PARTS, Part, Radix};
use super::token::{Kind, Token, label_of};
use super::vocabulary::{self, Label, Mark};
use crate::content::{Cause, MAX_FD_BYTES};
use crate::text::scan::{TOO_FEW_BYTES, TOO_MANY_BYTES};

const CAN_FRAME_BYTES: usize = 16;

pub(super) enum Miss {
    /// The line is of another shape.
    Shape,
    /// The line is of this shape, but cannot be read.
    Fault(Cause),
}

pub(super) struct Match {
    /// For each part of the pattern, the token at which it starts.
    places: [Option<u8>; MAX_PARTS],
    /// The place of the id, unless the data is a `can_frame`.
    pub id: Option<usize>,
    pub length: Option<usize>,
    pub data: Data,
    pub data_start: usize,
}

impl Match {
    pub fn place(&self, part: usize) -> Option<usize> {
        self.places[part].map(usize::from)
    }

    pub fn data_places(&self) -> Range<usize> {
        self.data_start..self.data_start + self.data.tokens
    }

    /// The token of the first part that `is_wanted`.
    pub fn token<'a>(
        &self,
        format: &LineFormat,
        tokens: &[Token<'a>],
        is_wanted: fn(&Part) -> bool,
    ) -> Option<Token<'a>> {
        tokens.get(self.place(format.place_of(is_wanted)?)?).copied()
    }

    /// Whether a mark that is not part of a note says this of the frame.
    pub fn says(&self, tokens: &[Token], mark: Mark) -> Option<bool> {
        let end = self.data_places().end;
        let has_note = self.data.tokens > 0 && !tokens[end..].iter().all(Token::is_mark);
        tokens.iter().enumerate().filter(|(_, token)| token.kind == Kind::Mark(mark)).find_map(
            |(at, token)| {
                let is_denied = at > 0 && matches!(tokens[at - 1].plain().text(), "no" | "not" | "non");
                // With data after it, `remote` is more likely the name of the sender.
                let is_name = self.data.tokens > 0 && token.plain().text() == "remote";
                // A lone letter may be the ASCII form of the data.
                let is_note = at >= end && (has_note || token.text.len() == 1);
                // In `x| 01 02`, the letter says that the data is hex.
                let is_radix = token.text == b"x"
                    && at + 1 == self.data_start
                    && token.after.starts_with(b"|")
                    && !token.before.contains(&b'|');
                match tokens.get(at + 1).filter(|next| next.kind == Kind::Value) {
                    Some(value) => vocabulary::truth(value.text),
                    None => (!is_name && !is_note && !is_radix).then_some(!is_denied),
                }
            },
        )
    }

    pub fn is_remote(&self, format: &LineFormat, tokens: &[Token]) -> bool {
        match self.token(format, tokens, |part| *part == Part::Remote) {
            Some(flag) => vocabulary::truth(flag.text) == Some(true),
            None => self.says(tokens, Mark::Remote) == Some(true),
        }
    }
}

fn accepts(part: &Part, token: &Token) -> bool {
    let is_number = token.is_number() || (token.kind == Kind::Value && token.text[0].is_ascii_digit());
    match part {
        Part::Literal(word) => token.text.eq_ignore_ascii_case(word.as_bytes()),
        Part::Time(_) => token.kind == Kind::Stamp || (is_number && !token.has_letter()),
        // With a dot before it, the number is part of an address or a version.
        Part::Id(_) => {
            token.is_number() && token.digits().len() <= 10 && token.before != b"." && token.after != b"."
        }
        Part::Length => {
            is_number && token.text.len() <= 4 && token.count().is_some_and(|count| count <= MAX_FD_BYTES)
        }
        Part::Data(_) | Part::CanFrame => token.is_number() || token.kind == Kind::Bytes,
        Part::Number => is_number || token.kind == Kind::Stamp,
        Part::Extended | Part::Remote => vocabulary::truth(token.text).is_some(),
        Part::Channel | Part::Words | Part::One | Part::Anything => true,
    }
}

/// The place from `at` on where `part` can start. Only marks may come before it.
fn find(part: &Part, tokens: &[Token], at: usize) -> Option<usize> {
    let is_direction = |token: &Token| *part == Part::Channel && token.kind == Kind::Mark(Mark::Direction);
    for (place, token) in tokens.iter().enumerate().skip(at) {
        if accepts(part, token) && (place == at || token.kind != Kind::Value) && !is_direction(token) {
            return Some(place);
        }
        if !token.is_mark() {
            break;
        }
    }
    None
}

/// Where `...` ends: at the first place that fits the next two parts.
fn resume(parts: &[Part], tokens: &[Token], at: usize) -> Option<usize> {
    let Some(first) = parts.first() else { return Some(at) };
    (at..tokens.len()).find(|&place| {
        let fits_second = match parts.get(1) {
            Some(Part::Data(_)) if matches!(first, Part::Literal(_)) => tokens
                .get(place + 1)
                .is_none_or(|next| !matches!(next.kind, Kind::Label(Label::Length | Label::Data))),
            Some(Part::Data(_)) => {
                tokens.get(place + 1).is_some_and(|next| next.is_byte() || next.digits().len() % 2 == 0)
            }
            second => second.is_none_or(|second| find(second, tokens, place + 1).is_some()),
        };
        let is_other_id =
            matches!(parts.get(1), Some(Part::Id(_))) && tokens[place].kind == Kind::Label(Label::Other);
        accepts(first, &tokens[place]) && fits_second && !is_other_id
    })
}

pub(super) fn lay(format: &LineFormat, tokens: &[Token]) -> Result<Match, Miss> {
    let mut found = Match {
        places: [None; MAX_PARTS],
        id: None,
        length: None,
        data: Data::default(),
        data_start: tokens.len(),
    };
    let (mut at, mut has_data) = (0, false);
    for (index, part) in format.0.iter().enumerate() {
        let rest = &format.0[index + 1..];
        let place = match part {
            Part::Words => Some(at + tokens[at..].iter().take_while(|token| token.is_wordlike()).count()),
            Part::Anything => resume(rest, tokens, at),
            Part::Data(_) => Some(find(part, tokens, at).unwrap_or(at)),
            _ => find(part, tokens, at),
        };
        let Some(place) = place else {
            // A frame without data may also lack the label for it.
            let is_empty = found.length == Some(0) || found.is_remote(format, tokens);
            let is_done = found.id.is_some() && !has_data && tokens[at..].iter().all(Token::is_wordlike);
            return if is_done && is_empty { Ok(found) } else { Err(Miss::Shape) };
        };
        found.places[index] = u8::try_from(place).ok();
        at = place + 1;
        match *part {
            Part::Words | Part::Anything => at = place,
            Part::Id(_) => found.id = Some(place),
            Part::Length => found.length = tokens[place].count(),
            Part::Data(radix) => {
                read_data(&mut found, format, index, tokens, place, radix)?;
                (at, has_data) = (found.data_places().end, true);
            }
            Part::CanFrame => {
                (found.data, found.data_start) = (can_frame(&tokens[place..])?, place);
                (at, has_data) = (found.data_places().end, true);
            }
            _ => {}
        }
    }
    check_rest(&found, format, tokens, at).map(|()| found).map_err(Miss::Fault)
}

fn read_data(
    found: &mut Match,
    format: &LineFormat,
    index: usize,
    tokens: &[Token],
    place: usize,
    radix: Radix,
) -> Result<(), Miss> {
    found.data_start = place;
    let has_field_after =
        matches!(format.0.get(index + 1), Some(Part::Number | Part::One | Part::Time(_) | Part::Channel));
    let has_bytes =
        tokens.get(place).is_some_and(|token| token.is_byte() || !token.is_wordlike() || token.shows_hex());
    let has_label = label_of(tokens, place).is_some_and(|(_, label)| label == Label::Data);
    if !has_bytes && (found.length == Some(0) || found.is_remote(format, tokens)) {
        return Ok(());
    }
    match data::read(&tokens[place..], radix, found.length, has_field_after) {
        Ok(data) if data.tokens > 0 || found.length.is_some() => found.data = data,
        Ok(_)
            if has_label
                && tokens
                    .get(place)
                    .is_none_or(|next| next.is_mark() || matches!(next.kind, Kind::Label(_))) => {}
        Ok(_) if place == tokens.len() => return Err(Miss::Fault("the line has an id, but no data")),
        Ok(_) if has_label => return Err(Miss::Fault("the data cannot be read")),
        Err(cause) if has_bytes || has_label => return Err(Miss::Fault(cause)),
        _ => return Err(Miss::Shape),
    }
    Ok(())
}

/// The id is in the first four bytes, the length is in the fifth, and the data starts at the ninth.
fn can_frame(tokens: &[Token]) -> Result<Data, Miss> {
    let data = data::read(tokens, Radix::Hex, None, true).map_err(|_| Miss::Shape)?;
    match data.bytes[..] {
        [_, _, _, _, ..=8, 0, 0, ..=15, ..] if data.bytes.len() == CAN_FRAME_BYTES => Ok(data),
        [_, _, _, _, _, ..] => Err(Miss::Fault("the bytes are not those of a Linux can_frame")),
        _ => Err(Miss::Shape),
    }
}

fn check_rest(found: &Match, format: &LineFormat, tokens: &[Token], end: usize) -> Result<(), Cause> {
    let has_second_id =
        |run: &[Token]| run[0].kind == Kind::Label(Label::Id) && run[1].is_number() && run.len() > 2;
    let has_more_bytes = |run: &[Token]| {
        run.iter().all(Token::is_hex_byte) && run.iter().any(|byte| byte.shows_hex() && !byte.is_wordlike())
    };
    let is_data_last = found.data_places().end == end && found.data.bytes.len() < 8;
    let is_last_of_words = found.data.tokens == 1
        && matches!(tokens.get(..=found.data_start), Some([.., first, word, last])
            if first.is_number() && word.is_number() && word.text.len() == 4 && last.text.len() == 4
                && first.shows_hex());
    let has_better_data = |rest: &[Token]| {
        rest.windows(2).any(|run| run.iter().all(Token::is_byte))
            || rest
                .first()
                .is_some_and(|next| next.is_number() && next.text.len() >= 4 && !next.is_wordlike())
    };
    match found.length {
        _ if tokens[end..].windows(3).any(has_second_id) || tokens[end..].windows(5).any(has_more_bytes) => {
            Err("more data follows the frame on the same line")
        }
        None if is_last_of_words => Err("the data may be in words, whose byte order is unknown"),
        None if is_data_last && found.data.tokens == 1 && has_better_data(&tokens[end..]) => {
            Err("more data follows the frame on the same line")
        }
        _ if found.is_remote(format, tokens) => Ok(()),
        Some(length) if length > found.data.bytes.len() => Err(TOO_FEW_BYTES),
        Some(length) if length < found.data.bytes.len() => Err(TOO_MANY_BYTES),
        _ => Ok(()),
    }
}
