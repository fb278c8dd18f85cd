//! Reassembly for every sender on every channel.

use cellwire::transport::{Assembly, Fault, Interleaved, sdo};
use cellwire_spec::model::{Address, Transport};
use rustc_hash::FxHashMap;

use super::{Codec, Content, Payload, Route, Spot};
use cellwire_capture::{Id, Time};

/// Bounds the memory. Past it, unfinished messages are forgotten.
pub(super) const MAX_SENDERS: usize = 16_384;
/// After a longer pause, a fragment may be of a later message, so it is not joined to the earlier ones.
const FAST_PACKET_PAUSE: i64 = 1_200_000_000;
const OTHER_PAUSE: i64 = 10_000_000_000;
const PRIORITY_BITS: u32 = 7 << 26;

/// What a frame did.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Joined {
    pub fault: Option<Fault>,
    /// Whether the payload is whole.
    pub complete: bool,
    /// Whether it came through a multi-frame transport.
    pub joined: bool,
    /// False for an SDO that does not give its size.
    pub exact: bool,
    /// How many frames the payload took.
    pub frames: u32,
    /// Whether it is the first fragment seen on its id. A capture may begin inside a message.
    pub is_first_frame: bool,
    /// Whether it is a frame of the J1939 transport protocol, whose priority is not the message's.
    pub is_carried: bool,
    /// Whether a fast packet that another had overtaken is now given up. [`Joiner::lost`] tells which.
    pub loses_earlier: bool,
    /// The end of a J1939 transfer that has aborted it, or has let it time out.
    pub culprit: Option<End>,
}

/// One end of a J1939 transfer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Sender,
    Receiver,
}

impl Joined {
    /// A payload that needs no joining.
    fn whole(joined: bool) -> Self {
        Self {
            fault: None,
            complete: true,
            joined,
            exact: true,
            frames: 1,
            is_first_frame: false,
            is_carried: false,
            loses_earlier: false,
            culprit: None,
        }
    }

    pub(super) fn carried(fault: Option<Fault>, complete: bool, frames: u32) -> Self {
        Self { fault, complete, frames, is_carried: true, ..Self::whole(true) }
    }

    /// A payload that was joined elsewhere is read as the route's own messages are, long or short.
    #[inline(always)]
    pub fn on(self, route: &Route) -> Self {
        Self { joined: route.transport != Transport::Single, ..self }
    }
}

/// A message that was never finished, and that no frame of its own shows to be broken.
#[derive(Clone, Copy)]
pub(crate) struct Remnant {
    pub id: Id,
    /// Where it broke off.
    pub spot: Spot,
    /// False if its end may lie beyond the end of the recording.
    pub is_lost: bool,
    /// The end of a J1939 transfer that has let it time out.
    pub culprit: Option<End>,
}

#[derive(Default)]
pub(crate) struct Joiner {
    senders: FxHashMap<u64, Box<Sender>>,
    lost: Option<Remnant>,
}

#[derive(Default)]
struct Sender {
    latest: Lane,
    /// A fast packet that the latest one has overtaken, and where that happened.
    earlier: Lane,
    overtaken: Option<Remnant>,
    has_sent: bool,
    began_inside: bool,
    /// The shortest and longest payload of the numbered fragments in progress.
    lengths: (usize, usize),
}

/// One message in progress.
#[derive(Default)]
struct Lane {
    assembly: Assembly<256>,
    last_time: Option<Time>,
    frames: u32,
}

impl Joiner {
    pub fn clear(&mut self) {
        self.senders.clear();
    }

    /// How many messages have been started but not finished, or had started before the input.
    /// The [remnants](Self::remnants) are not among them.
    pub fn unfinished(&self) -> u64 {
        self.senders
            .values()
            .map(|sender| u64::from(sender.latest.assembly.is_active()) + u64::from(sender.began_inside))
            .sum()
    }

    /// The overtaken fast packets that are unfinished when the recording ends at this time.
    pub fn remnants(&self, end: Option<Time>) -> impl Iterator<Item = Remnant> {
        let waiting =
            self.senders.values().map(Box::as_ref).filter(|sender| sender.earlier.assembly.is_active());
        waiting.filter_map(move |Sender { latest, earlier, overtaken, .. }| {
            let is_lost = !latest.assembly.is_active() || earlier.is_late(FAST_PACKET_PAUSE, end);
            Some(Remnant { is_lost, ..(*overtaken)? })
        })
    }

    /// The overtaken fast packet that was given up last.
    pub fn lost(&self) -> Option<Remnant> {
        self.lost
    }

    /// Takes a frame of a route. If that completes a payload, it is left in `payload`.
    #[inline(always)]
    pub fn push(
        &mut self,
        (codec, route): (&Codec, &Route),
        spot: impl Fn() -> Spot,
        Content { id, data, is_assembled }: Content,
        payload: &mut Payload,
    ) -> Joined {
        if is_assembled {
            payload.set(data);
            return Joined::whole(true).on(route);
        }
        if route.joins(data) {
            return self.join((codec, route), (id, spot()), data, payload);
        }
        if route.transport.is_sdo() && data.first() == Some(&sdo::ABORT) {
            self.abort(codec, spot().channel, route.address, id.value());
        }
        payload.set(data);
        Joined::whole(false)
    }

    #[inline(never)]
    fn join(
        &mut self,
        at: (&Codec, &Route),
        (id, spot): (Id, Spot),
        data: &[u8],
        payload: &mut Payload,
    ) -> Joined {
        let sender = find(&mut self.senders, spot.channel, at.1.address, id.value());
        sender.push(at, (id, spot), data, payload, &mut self.lost)
    }

    /// Either end's abort ends the transfers in both directions.
    #[cold]
    fn abort(&mut self, codec: &Codec, channel: u8, address: Address, id: u32) {
        for route in codec.routes.iter().filter(|route| route.transport.is_sdo()) {
            find(&mut self.senders, channel, route.address, route.address.id(address.endpoints(id)))
                .latest
                .assembly
                .reset();
        }
    }
}

#[inline(always)]
fn find(senders: &mut FxHashMap<u64, Box<Sender>>, channel: u8, address: Address, id: u32) -> &mut Sender {
    let id = if matches!(address, Address::Pgn { .. }) { id & !PRIORITY_BITS } else { id };
    let key = u64::from(channel) << 32 | u64::from(id);
    if senders.len() >= MAX_SENDERS && !senders.contains_key(&key) {
        senders.clear();
    }
    senders.entry(key).or_default()
}

impl Sender {
    /// If the earlier message is given up, it is left in `lost`.
    #[inline(always)]
    fn push(
        &mut self,
        at: (&Codec, &Route),
        (id, spot): (Id, Spot),
        data: &[u8],
        payload: &mut Payload,
        lost: &mut Option<Remnant>,
    ) -> Joined {
        let limit = if at.1.transport == Transport::FastPacket { FAST_PACKET_PAUSE } else { OTHER_PAUSE };
        let timed_out = self.latest.is_late(limit, spot.time);
        let mut loses_earlier = false;
        if timed_out || self.earlier.is_late(limit, spot.time) {
            loses_earlier = self.earlier.assembly.is_active();
            self.earlier.assembly.reset();
        }
        if timed_out {
            self.latest.assembly.reset();
        }
        let held = [self.latest.held(), self.earlier.held()];
        let result = self.step(at, data, payload);
        if loses_earlier || result.loses_earlier {
            *lost = self.overtaken;
        }
        if result.overtakes {
            (self.earlier.last_time, self.earlier.frames) = (self.latest.last_time, self.latest.frames);
            self.overtaken = Some(Remnant { id, spot, is_lost: true, culprit: None });
        }
        let (step, lane) =
            (result.step, if result.is_earlier { &mut self.earlier } else { &mut self.latest });
        let continues = lane.assembly.payload().len() >= held[usize::from(result.is_earlier)]
            && step.fault != Some(Fault::Lost)
            && !result.overtakes;
        (lane.frames, lane.last_time) =
            (if continues { lane.frames.saturating_add(1) } else { 1 }, spot.time);
        if step.complete {
            payload.set(lane.assembly.payload());
        }
        let is_first_frame = !self.has_sent;
        if is_first_frame {
            (self.has_sent, self.began_inside) = (true, step.fault == Some(Fault::Orphan));
        }
        Joined {
            fault: if timed_out { Some(Fault::Lost) } else { step.fault },
            complete: step.complete,
            exact: lane.assembly.has_exact_length(),
            frames: lane.frames,
            is_first_frame,
            loses_earlier: loses_earlier || result.loses_earlier,
            ..Joined::whole(true)
        }
    }

    #[inline(always)]
    fn step(&mut self, (codec, route): (&Codec, &Route), data: &[u8], scratch: &mut Payload) -> Interleaved {
        let assembly = &mut self.latest.assembly;
        let step = match route.transport {
            Transport::SdoUpload => assembly.push_sdo_upload(data),
            Transport::SdoDownload => assembly.push_sdo_download(data),
            Transport::Fragments => {
                if let [0, start @ ..] = data {
                    scratch.set(start);
                    let index = route.select(&codec.protocol, scratch, true).unwrap_or(route.messages[0]);
                    let message = &codec.protocol.messages[index];
                    self.lengths = (message.min_length, message.length);
                }
                assembly.push_fragment(data, self.lengths.0, self.lengths.1)
            }
            _ => return assembly.push_interleaved(&mut self.earlier.assembly, data),
        };
        Interleaved { step, ..Interleaved::default() }
    }
}

impl Lane {
    /// How many bytes of a message in progress it has. With none in progress, no frame can continue it.
    #[inline]
    fn held(&self) -> usize {
        if self.assembly.is_active() { self.assembly.payload().len() } else { usize::MAX }
    }

    #[inline]
    fn is_late(&self, limit: i64, now: Option<Time>) -> bool {
        self.assembly.is_active()
            && self.last_time.zip(now).is_some_and(|(last, now)| (now.nanos() - last.nanos()).abs() > limit)
    }
}
