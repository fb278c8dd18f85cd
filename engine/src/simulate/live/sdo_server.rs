//! Serves a table of objects by CANopen SDO (CiA 301), expedited or in segments.

use std::collections::VecDeque;

use cellwire::transport::sdo;
use cellwire_capture::Id;
use cellwire_spec::Frame;
use cellwire_spec::model::{Access, Raw, Role, Transport};

use super::Player;
use crate::codec;
use crate::codec::sdo_control::{self as control, Abort, Key};
use crate::error::Result;
use crate::simulate::faults::FaultKind;
use crate::simulate::talker::Talker;

pub(super) struct SdoServer {
    battery: usize,
    table: usize,
    requests: Id,
    responses: Id,
    transfer: Option<Transfer>,
}

/// A transfer in segments that is under way.
enum Transfer {
    Upload {
        key: Key,
        segments: VecDeque<Frame>,
    },
    /// The payload starts with the key.
    Download {
        key: Key,
        talker: usize,
        payload: Vec<u8>,
        toggle: u8,
    },
}

/// The data of the frame to answer with, if there is one.
type Response = std::result::Result<Option<Vec<u8>>, Abort>;

impl SdoServer {
    /// One for each battery and table of objects.
    pub fn all(talkers: &[Talker]) -> Vec<Self> {
        let mut servers: Vec<Self> = Vec::new();
        for server in talkers.iter().filter_map(Self::of) {
            if !servers.iter().any(|known| known.requests == server.requests) {
                servers.push(server);
            }
        }
        servers
    }

    fn of(talker: &Talker) -> Option<Self> {
        let value = talker.message;
        let (Role::Value { table, .. }, Transport::SdoUpload) = (&value.role, value.transport) else {
            return None;
        };
        let id = |address: cellwire_spec::model::Address| {
            Id::new(address.id(talker.endpoints), address.is_extended())
        };
        let requests = id(codec::read_of(talker.protocol, *table)?.address)?;
        Some(Self {
            battery: talker.battery,
            table: *table,
            requests,
            responses: id(value.address)?,
            transfer: None,
        })
    }

    pub fn listens_to(&self, id: Id) -> bool {
        self.requests == id
    }
}

impl Player<'_> {
    pub(super) fn serve_sdo(&mut self, now: i64, server: usize, data: &[u8]) -> Result<()> {
        // Any request but the next segment's ends a transfer.
        let transfer = self.servers[server].transfer.take();
        let Some(&[command, low, high, sub]) = data.first_chunk() else { return Ok(()) };
        if command == sdo::ABORT || self.is_deaf(self.servers[server].battery, now) {
            return Ok(());
        }
        let (key, response) = match (command & sdo::SPECIFIER, transfer) {
            (sdo::UPLOAD, _) => ([low, high, sub], self.start_upload(now, server, [low, high, sub])?),
            (sdo::DOWNLOAD, _) => {
                ([low, high, sub], self.start_download(now, server, [low, high, sub], data))
            }
            (control::SEGMENT_REQUEST, Some(Transfer::Upload { key, mut segments })) => {
                let is_next = |segment: &Frame| (segment.data()[0] ^ command) & sdo::TOGGLE == 0;
                let next = segments.pop_front().filter(is_next).ok_or(Abort::ToggleNotAlternated);
                self.servers[server].transfer =
                    (next.is_ok() && !segments.is_empty()).then_some(Transfer::Upload { key, segments });
                (key, next.map(|segment| Some(segment.data().to_vec())))
            }
            (sdo::SEGMENT, Some(Transfer::Download { key, talker, payload, toggle })) => {
                (key, self.continue_download(server, (key, talker), (payload, toggle), data))
            }
            _ => ([low, high, sub], Err(Abort::UnknownCommand)),
        };
        let data = response.unwrap_or_else(|abort| Some(abort.frame(key).to_vec()));
        let id = self.servers[server].responses;
        self.simulation
            .queue_frames(now, data.and_then(|data| Frame::new(id.value(), id.is_extended(), &data)));
        Ok(())
    }

    /// The talker that has an object's value.
    fn find_object(&self, now: i64, server: usize, key: Key) -> std::result::Result<usize, Abort> {
        let SdoServer { battery, table, .. } = self.servers[server];
        let with = |mask: u32| {
            let is_wanted = |own: u32| (own ^ control::number(key)) & mask == 0;
            self.talkers_of(
                battery,
                |it| matches!(it.role, Role::Value { table: own, key, .. } if own == table && is_wanted(key)),
            )
        };
        match with(u32::MAX).first() {
            _ if self.has_fault(battery, now, &[FaultKind::Refusal]) => Err(Abort::NoSuchObject),
            Some(&talker) => Ok(talker),
            None if with(0xFFFF).is_empty() => Err(Abort::NoSuchObject),
            None => Err(Abort::NoSuchSubIndex),
        }
    }

    fn start_upload(&mut self, now: i64, server: usize, key: Key) -> Result<Response> {
        let index = match self.find_object(now, server, key) {
            Ok(index) => index,
            Err(abort) => return Ok(Err(abort)),
        };
        let Some(payload) = self.payload(now, index)? else { return Ok(Ok(None)) };
        let talker = &self.simulation.talkers[index];
        let mut segments: VecDeque<Frame> =
            codec::frames(talker.message, talker.endpoints, &payload, 0).collect();
        let first = segments.pop_front();
        self.servers[server].transfer = (!segments.is_empty()).then_some(Transfer::Upload { key, segments });
        Ok(Ok(first.map(|frame| frame.data().to_vec())))
    }

    fn start_download(&mut self, now: i64, server: usize, key: Key, data: &[u8]) -> Response {
        let talker = self.find_object(now, server, key)?;
        let Talker { protocol, message, .. } = self.simulation.talkers[talker];
        if protocol.entry_of(message).is_none_or(|(_, entry)| entry.access != Access::ReadWrite) {
            return Err(Abort::ReadOnly);
        }
        if data[0] & sdo::EXPEDITED == 0 {
            self.servers[server].transfer =
                Some(Transfer::Download { key, talker, payload: key.to_vec(), toggle: 0 });
        } else {
            let length = match data[0] & sdo::SIZED {
                0 => message.length.min(sdo::KEY_LENGTH + sdo::MAX_EXPEDITED),
                _ => sdo::KEY_LENGTH + sdo::MAX_EXPEDITED - usize::from(data[0] >> 2 & 3),
            };
            self.store_object(talker, data.get(1..=length).ok_or(Abort::WrongLength)?)?;
        }
        Ok(Some(control::frame(control::DOWNLOAD_CONFIRMATION, key).to_vec()))
    }

    fn continue_download(
        &mut self,
        server: usize,
        (key, talker): (Key, usize),
        (mut payload, toggle): (Vec<u8>, u8),
        data: &[u8],
    ) -> Response {
        if data[0] & sdo::TOGGLE != toggle {
            return Err(Abort::ToggleNotAlternated);
        }
        let unused = usize::from(data[0] >> 1 & 7);
        payload.extend(data.get(1..8 - unused).ok_or(Abort::WrongLength)?);
        if data[0] & sdo::LAST != 0 || payload.len() > self.simulation.talkers[talker].message.length {
            self.store_object(talker, &payload)?;
        } else {
            self.servers[server].transfer =
                Some(Transfer::Download { key, talker, payload, toggle: toggle ^ sdo::TOGGLE });
        }
        Ok(Some(control::frame(control::SEGMENT_CONFIRMATION | toggle, Key::default()).to_vec()))
    }

    fn store_object(&mut self, talker: usize, payload: &[u8]) -> std::result::Result<(), Abort> {
        let talker = &mut self.simulation.talkers[talker];
        if !(talker.message.min_length..=talker.message.length).contains(&payload.len()) {
            return Err(Abort::WrongLength);
        }
        for signal in talker.message.signals.iter().filter(|signal| signal.number().is_some()) {
            let ((low, high), raw) = (signal.raw_range(), signal.read(payload).as_ref().and_then(Raw::int));
            if raw.is_some_and(|raw| !(low..=high).contains(&raw) && signal.sentinel(raw).is_none()) {
                return Err(Abort::InvalidValue);
            }
        }
        talker.store(payload);
        Ok(())
    }
}
