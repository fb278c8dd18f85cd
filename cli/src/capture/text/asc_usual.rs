//! A fast path for an ASC file's usual line: a data frame in hex, with a time in microseconds.
//!
//! It takes only lines that [`asc`](super::asc) would read the same way, and leaves it the rest.

use cellwire_spec::Frame;

use super::clock::SECOND;
use super::eights::{hex_run, six_digits, word};
use super::scan::hex_byte;

/// The time in nanoseconds, the channel and the frame.
#[inline]
pub(super) fn parse(line: &[u8]) -> Option<(i64, &[u8], Frame)> {
    let point =
        line.iter().take(10).position(|c| !c.is_ascii_digit()).filter(|&at| at > 0 && line[at] == b'.')?;
    let whole = line[..point].iter().fold(0, |whole, digit| whole * 10 + i64::from(digit - b'0'));
    let time = whole * SECOND + six_digits(word(line, point + 1)?)? * 1000;

    let (channel, rest) = after_spaces(line.get(point + 7..)?)?.split_at_checked(1)?;
    let rest = after_spaces(rest).filter(|rest| channel[0].is_ascii_digit() && rest[0].is_ascii_digit())?;
    let (digits, count) = hex_run(word(rest, 0)?);
    let id = (u64::from(digits.swap_bytes()) >> (32 - 4 * count)) as u32;
    let is_marked = rest.get(count) == Some(&b'x');

    let [b'R' | b'T', b'x', rest @ ..] = after_spaces(rest.get(count + usize::from(is_marked)..)?)? else {
        return None;
    };
    let [b'd', b' ', length @ b'0'..=b'8', rest @ ..] = after_spaces(rest)? else { return None };
    let (bytes, trailer) = rest.split_at_checked(3 * usize::from(length - b'0'))?;
    let mut data = [0; 8];
    for (slot, [space, digits @ ..]) in data.iter_mut().zip(bytes.as_chunks::<3>().0) {
        *slot = hex_byte(digits).filter(|_| *space == b' ')?;
    }
    let frame = Frame::new(id, is_marked || id > Frame::MAX_STANDARD_ID, &data[..bytes.len() / 3])?;
    (trailer.is_empty() || after_spaces(trailer)?.starts_with(b"Length ")).then_some((time, channel, frame))
}

/// What follows one or more spaces, if anything does.
#[inline]
fn after_spaces(text: &[u8]) -> Option<&[u8]> {
    text.iter().position(|&c| c != b' ').filter(|&count| count > 0).map(|count| &text[count..])
}

#[cfg(test)]
mod tests {
    use super::super::Line;
    use super::super::asc::Asc;
    use crate::capture::content::Content;
    use crate::capture::record::Time;

    #[test]
    fn reads_what_the_full_parser_reads() {
        let lines = [
            "2.501000 1  19F21450x       Rx   d 8 00 A9 14 3A FF 5B 74 00",
            "1234.000017 2 313 Tx d 2 14 fa  Length = 240015 BitCount = 124 ID = 787",
            "0.000000 1  5x  Rx   d 0",
        ];
        let (mut random, mut taken) = (fastrand::Rng::with_seed(7), 0);
        for _ in 0..30_000 {
            let mut text = random.choice(lines).unwrap().as_bytes().to_vec();
            for _ in 0..random.usize(..3) {
                let (at, new) =
                    (random.usize(..text.len()), *random.choice(b"0189aFx. \tdrRT-\xE9").unwrap());
                text.splice(at..at + random.usize(..2), random.bool().then_some(new));
            }
            let text = text.trim_ascii();
            if let Some((time, channel, frame)) = super::parse(text) {
                let full = Asc::default().any_line(Line { text, is_ended: true }).unwrap().unwrap();
                assert_eq!(
                    (full.time, full.channel, full.content),
                    (Some(Time(time)), channel, Content::Data(frame))
                );
                taken += 1;
            }
        }
        assert!(taken > 10_000);
    }
}
