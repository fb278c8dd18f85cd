//! Writes lines as `candump -L` does.

use std::io::{self, Write};

use cellwire_spec::Frame;

use super::content::Id;
use super::record::Time;

/// SocketCAN's error flag, and its class for an error on the bus.
const BUS_ERROR_ID: Id = Id { value: 0x2000_0080, extended: true };

/// When a frame was seen, and on which channel.
type Place<'a> = (Option<Time>, &'a str);

#[derive(Default)]
pub(crate) struct LogWriter {
    text: Vec<u8>,
}

impl LogWriter {
    /// A name that every reader of the format takes.
    pub fn channel_name(name: &str) -> String {
        match name {
            "" => "can0".into(),
            _ => name.replace(|c: char| !c.is_ascii_alphanumeric() && !"-.".contains(c), "_"),
        }
    }

    pub fn frame(&mut self, place: Place, frame: &Frame) {
        self.data(place, Id { value: frame.id(), extended: frame.is_extended() }, frame.data());
    }

    pub fn data(&mut self, place: Place, id: Id, data: &[u8]) {
        self.line(place, id, b"", data);
    }

    pub fn remote(&mut self, place: Place, id: Id, length: u8) {
        let mark = [b'R', hex_digit(length)];
        self.line(place, id, &mark[..if length == 0 { 1 } else { 2 }], &[]);
    }

    pub fn fd(&mut self, place: Place, id: Id, flags: u8, data: &[u8]) {
        self.line(place, id, &[b'#', hex_digit(flags)], data);
    }

    pub fn bus_error(&mut self, place: Place) {
        self.data(place, BUS_ERROR_ID, &[0; 8]);
    }

    pub fn flush_to(&mut self, output: &mut impl Write) -> io::Result<()> {
        output.write_all(&self.text)?;
        self.text.clear();
        Ok(())
    }

    #[inline]
    fn line(&mut self, (time, channel): Place, id: Id, mark: &[u8], data: &[u8]) {
        // canplayer takes the fraction for microseconds, however many digits it has.
        let microseconds = time.map_or(0, |time| (time.0 + 500).div_euclid(1000));
        self.text.extend_from_slice(if microseconds < 0 { b"(-" } else { b"(" });
        let mut digits = [b'0'; 16];
        let mut buffer = itoa::Buffer::new();
        let number = buffer.format(microseconds.unsigned_abs()).as_bytes();
        digits[16 - number.len()..].copy_from_slice(number);
        self.text.extend_from_slice(&digits[..10]);
        self.text.push(b'.');
        self.text.extend_from_slice(&digits[10..]);
        self.text.extend_from_slice(b") ");
        self.text.extend_from_slice(channel.as_bytes());
        self.text.push(b' ');
        let places = if id.extended { 0..8 } else { 0..3 };
        self.text.extend(places.rev().map(|place| hex_digit((id.value >> (4 * place)) as u8)));
        self.text.push(b'#');
        self.text.extend_from_slice(mark);
        self.text.extend(data.iter().flat_map(|&byte| [hex_digit(byte >> 4), hex_digit(byte)]));
        self.text.push(b'\n');
    }
}

#[inline]
fn hex_digit(value: u8) -> u8 {
    b"0123456789ABCDEF"[usize::from(value & 0x0F)]
}
