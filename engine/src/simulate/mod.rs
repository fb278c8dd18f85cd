//! Makes up the traffic of a battery that keeps to its guide, or that has a planted fault.
//!
//! The same seed gives the same frames on any machine.

// `cast` decides who sends what. Each `talker` sends one message, in which a `panel` shows the `battery`.
mod battery;
mod bus;
mod cast;
mod faults;
mod gauge;
mod indicator;
mod live;
mod overrides;
mod panel;
mod scenario;
mod swap;
mod talker;
mod time;
mod values;

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use cellwire_capture::Time;
use cellwire_spec::Frame;
use cellwire_spec::model::{Endpoints, Message, Protocol};

use self::battery::Battery;
use self::cast::{Cast, Stage, is_sent_unasked};
pub use self::faults::{Fault, FaultKind};
#[doc(hidden)]
pub use self::live::Player;
use self::overrides::Overrides;
pub use self::scenario::Scenario;
use self::talker::Talker;
use self::time::{SECOND, nanoseconds};
use crate::codec::{self, BusFrame, Sequences};
use crate::error::Result;
use crate::notice::Notice;

/// About the length of a frame with its stuff bits.
const BITS_PER_FRAME: i64 = 135;
const ASSUMED_BITRATE: u32 = 250_000;

/// An iterator over made-up frames and their times, which count from zero.
pub struct Simulation<'a> {
    notices: Vec<Notice>,
    /// In nanoseconds.
    end: i64,
    /// The rest of the frames of the message that is being sent.
    queue: VecDeque<(Time, BusFrame)>,
    talkers: Vec<Talker<'a>>,
    batteries: Vec<Battery<'a>>,
    /// When each talker next sends, with its index.
    schedule: BinaryHeap<Reverse<(i64, usize)>>,
    random: fastrand::Rng,
    sequences: Sequences,
    frame_time: i64,
    bus_free: i64,
}

impl<'a> Simulation<'a> {
    /// Puts the devices of all the protocols on one bus. It fails if no real bus could carry them, or if
    /// none of them can have one of the scenario's faults.
    pub fn new(protocols: &'a [Protocol], scenario: &Scenario) -> Result<Self> {
        Self::on(Stage::Log, protocols, scenario)
    }

    fn on(stage: Stage, protocols: &'a [Protocol], scenario: &Scenario) -> Result<Self> {
        let devices = scenario.devices(protocols)?;
        let overrides = Overrides::parse(protocols, &scenario.settings, is_sent_unasked)?;
        let Cast { talkers, batteries } = Cast::new(stage, protocols, &devices, &overrides, scenario)?;
        let bitrate = protocols.iter().find_map(|protocol| protocol.bitrate).unwrap_or(ASSUMED_BITRATE);
        let frame_time = BITS_PER_FRAME * SECOND / i64::from(bitrate.max(1));
        bus::check_ids(&talkers)?;
        bus::check_load(&talkers, frame_time)?;
        Ok(Self {
            schedule: talkers
                .iter()
                .enumerate()
                .map(|(index, talker)| Reverse((talker.start, index)))
                .collect(),
            talkers,
            batteries,
            random: fastrand::Rng::with_seed(scenario.seed),
            sequences: Sequences::default(),
            notices: overrides.surprises(),
            end: nanoseconds(scenario.duration),
            queue: VecDeque::new(),
            frame_time,
            bus_free: 0,
        })
    }

    /// Warnings about the scenario's settings.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// Gives a talker its turn, and queues its frames if it has something to say.
    fn take_turn(&mut self, due: i64, index: usize) -> Result<()> {
        let talker = &mut self.talkers[index];
        if let Some(payload) = talker.speak(due, &mut self.batteries[talker.battery])? {
            let (message, endpoints) = (talker.message, talker.endpoints);
            self.send(due, message, endpoints, &payload);
        }
        self.schedule_turn(index);
        Ok(())
    }

    fn schedule_turn(&mut self, index: usize) {
        self.schedule
            .extend(self.talkers[index].next_turn(&mut self.random).map(|due| Reverse((due, index))));
    }

    fn send(&mut self, due: i64, message: &Message, endpoints: Endpoints, payload: &[u8]) {
        let sequence = self.sequences.next(0, message.address.id(endpoints));
        self.queue_frames(due, codec::frames(message, endpoints, payload, sequence));
    }

    /// Each frame waits until the bus is free.
    fn queue_frames(&mut self, due: i64, frames: impl IntoIterator<Item = Frame>) {
        let mut faults = self.batteries.iter().flat_map(|battery| &battery.faults);
        let is_noisy = faults.any(|fault| fault.kind == FaultKind::Noise && fault.window.contains(due));
        for frame in frames {
            let frame = if is_noisy { garbage(&mut self.random) } else { Some(frame) };
            let time = due.max(self.bus_free);
            self.queue.extend(Time::from_nanos(time).zip(frame.and_then(BusFrame::new)));
            self.bus_free = time + self.frame_time;
        }
    }
}

impl Iterator for Simulation<'_> {
    type Item = Result<(Time, BusFrame)>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.queue.is_empty() {
            let Reverse((due, index)) = self.schedule.pop().filter(|Reverse((due, _))| *due < self.end)?;
            if let Err(error) = self.take_turn(due, index) {
                return Some(Err(error));
            }
        }
        self.queue.pop_front().map(Ok)
    }
}

/// A frame with a random id, length and data.
fn garbage(random: &mut fastrand::Rng) -> Option<Frame> {
    let is_extended = random.bool();
    let id = random.u32(..1 << if is_extended { 29 } else { 11 });
    Frame::new(id, is_extended, &random.u64(..).to_le_bytes()[..random.u8(..=8).into()])
}
