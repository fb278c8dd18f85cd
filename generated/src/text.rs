//! Text signals, and padding for whatever is displayed.

use core::fmt::{self, Alignment, Write};
use core::str::FromStr;

use crate::ParseError;

/// A text of up to `N` Latin-1 characters, without its padding.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Text<const N: usize> {
    /// Zero after the last character.
    bytes: [u8; N],
}

impl<const N: usize> Text<N> {
    /// The text within a field: up to the first 0x00 or 0xFF, less any spaces at the end.
    pub(crate) fn from_field(field: &[u8]) -> Self {
        let mut bytes = [0; N];
        let characters = field.iter().take_while(|byte| !matches!(byte, 0x00 | 0xFF));
        bytes.iter_mut().zip(characters).for_each(|(slot, byte)| *slot = *byte);
        bytes.iter_mut().rev().take_while(|byte| matches!(byte, 0 | b' ')).for_each(|byte| *byte = 0);
        Self { bytes }
    }

    pub(crate) fn from_chars(characters: impl Iterator<Item = char>) -> Option<Self> {
        let mut bytes = [0; N];
        for (at, character) in characters.enumerate() {
            *bytes.get_mut(at)? = u8::try_from(character).ok().filter(|byte| !matches!(byte, 0x00 | 0xFF))?;
        }
        Some(Self::from_field(&bytes))
    }

    /// One byte for each character.
    pub fn as_bytes(&self) -> &[u8] {
        self.bytes.split(|&byte| byte == 0).next().unwrap_or_default()
    }

    /// The text, if it is all ASCII.
    pub fn as_str(&self) -> Option<&str> {
        str::from_utf8(self.as_bytes()).ok().filter(|text| text.is_ascii())
    }

    /// The characters. They come from the bus, and may include control characters.
    pub fn chars(&self) -> impl Iterator<Item = char> {
        self.as_bytes().iter().map(|&byte| char::from(byte))
    }
}

impl<const N: usize> FromStr for Text<N> {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        Self::from_chars(text.chars()).ok_or(ParseError { expected: "a Latin-1 text that fits the signal" })
    }
}

impl<const N: usize> PartialEq<&str> for Text<N> {
    fn eq(&self, other: &&str) -> bool {
        self.chars().eq(other.chars())
    }
}

impl<const N: usize> fmt::Display for Text<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        pad(f, Alignment::Left, |out| self.chars().try_for_each(|character| out.write_char(character)))
    }
}

impl<const N: usize> fmt::Debug for Text<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        self.chars().flat_map(char::escape_debug).try_for_each(|character| f.write_char(character))?;
        f.write_char('"')
    }
}

/// Honours the formatter's width without a buffer, by writing once more to count.
pub(crate) fn pad(
    f: &mut fmt::Formatter<'_>,
    usual: Alignment,
    write: impl Fn(&mut dyn Write) -> fmt::Result,
) -> fmt::Result {
    struct Room(usize);
    impl Write for Room {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0 = self.0.saturating_sub(text.chars().count());
            Ok(())
        }
    }

    let Some(mut room) = f.width().map(Room) else { return write(f) };
    write(&mut room)?;
    let before = match f.align().unwrap_or(usual) {
        Alignment::Left => 0,
        Alignment::Center => room.0 / 2,
        Alignment::Right => room.0,
    };
    let fill = f.fill();
    (0..before).try_for_each(|_| f.write_char(fill))?;
    write(f)?;
    (before..room.0).try_for_each(|_| f.write_char(fill))
}
