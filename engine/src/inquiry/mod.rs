//! Asks a battery for its registers or objects, one after the other. No frame that it makes is a write.
//!
//! It serves `cellwire read`, and is no part of the stable API.

mod choice;
mod upload;

use std::collections::VecDeque;

use cellwire_capture::{Event, Id, Record};
use cellwire_spec::model::{Address, Endpoints, Message, Protocol, Raw, Role};

pub use self::choice::can_be_asked;
use self::upload::{Turn, Upload};
use crate::codec::{self, BusFrame, Ear, Outcome, Query};
use crate::encode::Addressing;
use crate::error::{Error, ErrorKind, Result};
use crate::protocols::with_nodes;
use crate::wording;

/// The questions for one battery. Call [`Inquiry::ask`], and then [`Inquiry::hear`] until the answer has come.
pub struct Inquiry {
    ear: Ear,
    addressing: Addressing,
    /// The messages that hold the values which are yet to be asked for.
    waiting: VecDeque<usize>,
    open: Option<Question>,
}

struct Question {
    value: usize,
    table: usize,
    key: u32,
    /// The battery's source address or node id, if its ids have one.
    device: Option<u8>,
    request: Endpoints,
    upload: Option<Upload>,
}

/// What follows from a frame on the bus.
#[derive(Debug)]
pub enum Progress {
    /// The answer is under way, and this frame asks for more of it.
    Send(BusFrame),
    /// The answer has come. This is its id, and its payload with all frames joined.
    Value(Id, Vec<u8>),
    /// No value will come, for the reason in these words. A frame may have to end the transfer.
    Failure(String, Option<BusFrame>),
}

impl Inquiry {
    /// `names` are those of entries, or their numbers. Without any, it asks for all that can be read.
    ///
    /// In `addressing`, the source is the asker, and the destination or the node is the battery.
    pub fn new(protocol: Protocol, names: &[String], addressing: Addressing) -> Result<Self> {
        let waiting = choice::values(&protocol, names)?;
        let protocol = with_nodes(vec![protocol], addressing.node.as_slice())?.swap_remove(0);
        let inquiry = Self { ear: Ear::new(protocol), addressing, waiting, open: None };
        inquiry.waiting.iter().try_for_each(|&value| inquiry.question(value).map(drop))?;
        Ok(inquiry)
    }

    /// Fails if the record shows that another device has the address from which the requests would come.
    pub fn check_address(&self, record: Record) -> Result<()> {
        let Event::Data(frame) = record.event() else { return Ok(()) };
        let Some((question, request)) = self.waiting.front().and_then(|&value| self.question(value).ok())
        else {
            return Ok(());
        };
        let own = question.request.source;
        if request.iter().any(|it| it.id().is_extended())
            && self.message(question.value).address.takes_destination()
            && frame.id().is_extended()
            && frame.id().value() as u8 == own
        {
            let text =
                format!("another device has the address 0x{own:02X}, from which the requests would come");
            return Err(Error::new(ErrorKind::Addressing, text).advise("Give a free address with --from"));
        }
        Ok(())
    }

    /// Goes on to the next entry, and gives the frames that ask for it.
    pub fn ask(&mut self) -> Result<Option<Vec<BusFrame>>> {
        self.open = None;
        let Some(value) = self.waiting.pop_front() else { return Ok(None) };
        let (question, frames) = self.question(value)?;
        self.open = Some(question);
        Ok(Some(frames))
    }

    /// The entry that was asked for last, such as `firmware_version (register 0x0102)`.
    pub fn subject(&self) -> String {
        let Some(Question { value, table, key, .. }) = self.open else { return String::new() };
        format!("{} ({})", self.message(value).name, self.protocol().tables[table].describe_key(key))
    }

    /// The source address or node id of the battery that was asked last.
    pub fn device(&self) -> Option<u8> {
        self.open.as_ref()?.device
    }

    /// Takes a record from the bus.
    pub fn hear(&mut self, record: Record) -> Option<Progress> {
        let (id, outcome) = self.ear.hear(record)?;
        let (protocol, payload) = (&self.ear.codec.protocol, &self.ear.payload);
        let question = self.open.as_mut()?;
        let address = self.ear.codec.routes[self.ear.codec.route_of(id)?].address;
        let ends = address.endpoints(id.value());
        if question.device.is_some_and(|device| device != ends.source) {
            return None;
        }
        let value = &protocol.messages[question.value];
        match outcome {
            Outcome::Message(index) if index == question.value => {
                return Some(Progress::Value(id, payload.bytes().to_vec()));
            }
            Outcome::BadLength(index) if index == question.value => {
                return Some(Progress::Failure(wording::wrong_length(value, payload.len()), None));
            }
            Outcome::Message(index) if matches!(protocol.messages[index].role, Role::Reply { .. }) => {
                let reply = &protocol.messages[index];
                let is_ours = Query::of(reply, payload)?.covers(question.table, question.key)
                    && [question.request.source, Address::BROADCAST].contains(&ends.destination);
                let refusal = reply.meanings.refusal.as_ref().filter(|_| is_ours)?;
                let signal = &reply.signals[refusal.signal];
                let raw = signal.field.read(payload.bytes()).filter(|&raw| refusal.refuses(raw))?;
                return Some(Progress::Failure(
                    format!("is refused: {}", wording::refusal(signal, raw)),
                    None,
                ));
            }
            _ => {}
        }
        let Event::Data(frame) = record.event() else { return None };
        Some(match question.upload.as_mut().filter(|_| address == value.address)?.follow(frame.data())? {
            Turn::Next(request) => Progress::Send(request),
            Turn::Broken(reason, abort) => Progress::Failure(reason.into(), abort),
        })
    }

    /// The frame that ends a transfer whose next part has not come in time, if one is under way.
    pub fn give_up(&self) -> Option<BusFrame> {
        self.open.as_ref()?.upload.as_ref()?.time_out()
    }

    fn protocol(&self) -> &Protocol {
        &self.ear.codec.protocol
    }

    fn message(&self, index: usize) -> &Message {
        &self.protocol().messages[index]
    }

    fn question(&self, value: usize) -> Result<(Question, Vec<BusFrame>)> {
        let (protocol, message) = (self.protocol(), self.message(value));
        let Some((table, key, read)) = choice::request_for(protocol, message) else {
            return Err(Error::new(
                ErrorKind::UnknownName,
                format!("`{}` cannot be asked for", message.name),
            ));
        };
        let mut request = protocol.default_endpoints(read);
        if !read.address.takes_destination()
            && self.addressing.destination.or(self.addressing.source).is_some()
        {
            let error = Error::new(ErrorKind::Addressing, "the protocol's requests hold no addresses");
            return Err(error.advise("Leave out --source and --from, or use --node for a node id"));
        }
        self.addressing.apply(protocol, read, &mut request)?;
        let device = match read.address {
            Address::Node { .. } => Some(request.source),
            address if address.takes_destination() => Some(request.destination),
            _ => None,
        };
        if device == Some(Address::BROADCAST)
            || (read.address.takes_destination() && device == Some(request.source))
        {
            let text = format!("no battery can be asked at the address 0x{:02X}", request.destination);
            return Err(Error::new(ErrorKind::Addressing, text)
                .advise("Give --source the address of one battery, and --from another"));
        }
        let given = |index| (Some(index) == codec::key_signal(read)).then_some(Raw::Int(key.into()));
        let payload = codec::payload(read, &(0..read.signals.len()).map(given).collect::<Vec<_>>())?;
        let frames: Vec<BusFrame> =
            codec::frames(read, request, &payload, 0).filter_map(BusFrame::new).collect();
        let upload =
            frames.first().filter(|_| message.transport.is_sdo()).map(|first| Upload::new(first.id(), key));
        Ok((Question { value, table, key, device, request, upload }, frames))
    }
}
