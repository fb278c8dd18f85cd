//! The client's part in an SDO read whose value comes in segments.

use cellwire::transport::{MAX_PAYLOAD, sdo};
use cellwire_capture::Id;
use cellwire_spec::Frame;

use crate::codec::BusFrame;
use crate::codec::sdo_control::{self as control, Abort, Key};

const SEGMENT_BYTES: usize = 7;

pub(super) struct Upload {
    requests: Id,
    key: Key,
    /// How many segments have come. It is `None` until the server has announced that there will be any.
    segments: Option<usize>,
}

pub(super) enum Turn {
    Next(BusFrame),
    /// What is wrong with the answer, and the frame that ends its transfer.
    Broken(&'static str, Option<BusFrame>),
}

impl Upload {
    pub fn new(requests: Id, key: u32) -> Self {
        let [low, high, sub, _] = key.to_le_bytes();
        Self { requests, key: [low, high, sub], segments: None }
    }

    /// Takes a frame from the server that has not completed the value.
    pub fn follow(&mut self, data: &[u8]) -> Option<Turn> {
        let command = *data.first()?;
        let count = match (command & sdo::SPECIFIER, self.segments) {
            (sdo::UPLOAD, _) if command & sdo::EXPEDITED == 0 && data[1..].starts_with(&self.key) => 0,
            (sdo::SEGMENT, Some(count)) if command & sdo::TOGGLE != toggle(count) => {
                let abort = self.frame(Abort::ToggleNotAlternated.frame(self.key));
                return Some(Turn::Broken("comes with a segment out of turn", abort));
            }
            (sdo::SEGMENT, Some(_)) if command & sdo::LAST != 0 => {
                return Some(Turn::Broken("comes in segments that do not add up to its size", None));
            }
            (sdo::SEGMENT, Some(count)) if count * SEGMENT_BYTES > MAX_PAYLOAD => {
                let abort = self.frame(Abort::OutOfMemory.frame(self.key));
                return Some(Turn::Broken("is far longer than the guide has it", abort));
            }
            (sdo::SEGMENT, Some(count)) => count + 1,
            _ => return None,
        };
        self.segments = Some(count);
        self.frame(control::frame(control::SEGMENT_REQUEST | toggle(count), Key::default())).map(Turn::Next)
    }

    pub fn time_out(&self) -> Option<BusFrame> {
        self.segments.and_then(|_| self.frame(Abort::TimedOut.frame(self.key)))
    }

    fn frame(&self, data: [u8; 8]) -> Option<BusFrame> {
        BusFrame::new(Frame::new(self.requests.value(), self.requests.is_extended(), &data)?)
    }
}

/// The toggle bit of the segment that follows so many others.
fn toggle(count: usize) -> u8 {
    if count.is_multiple_of(2) { 0 } else { sdo::TOGGLE }
}
