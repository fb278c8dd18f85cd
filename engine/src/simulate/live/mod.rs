//! Plays the batteries of a scenario on a real bus, where the host is someone else.

mod habit;
mod iso_request;
mod requests;
mod rivals;
mod sdo_server;

use std::cmp::Reverse;
use std::time::Duration;

use cellwire_capture::{Event, Record};
use cellwire_spec::model::{Message, Protocol};

use self::habit::Habit;
use self::rivals::Territory;
use self::sdo_server::SdoServer;
use super::cast::Stage;
use super::faults::FaultKind;
use super::time::{SECOND, nanoseconds};
use super::{Scenario, Simulation};
use crate::codec::{BusFrame, Ear};
use crate::error::Result;
use crate::notice::Notice;
use crate::protocols::with_nodes;

/// While more frames than this wait to be sent, requests are ignored.
const MAX_BACKLOG: usize = 1024;
/// A turn that is later than this is left out, so that a stalled computer does not flood the bus.
const MAX_DELAY: i64 = SECOND;

/// The batteries' side of a conversation. Its times count from the start of the play.
///
/// Show it each frame on the bus with [`Player::hear`], and send what [`Player::take`] gives.
pub struct Player<'a> {
    simulation: Simulation<'a>,
    /// By talker.
    habits: Vec<Habit>,
    protocols: &'a [Protocol],
    /// By protocol.
    ears: Vec<Ear>,
    /// The batteries' source addresses or node ids. It is empty for one battery at the spec's.
    devices: Vec<u8>,
    servers: Vec<SdoServer>,
    territory: Territory,
}

impl<'a> Player<'a> {
    /// It fails where [`Simulation::new`] would. The scenario's duration only places its faults.
    pub fn new(protocols: &'a [Protocol], scenario: &Scenario) -> Result<Self> {
        let mut simulation = Simulation::on(Stage::Bus, protocols, scenario)?;
        let habits: Vec<Habit> = simulation.talkers.iter().map(Habit::of).collect();
        simulation.schedule.retain(|Reverse((_, talker))| habits[*talker] != Habit::WhenAsked);
        for (talker, habit) in simulation.talkers.iter_mut().zip(&habits) {
            if *habit == Habit::OnChange {
                // Its first value is no change.
                talker.speak(0, &mut simulation.batteries[talker.battery])?;
            }
        }
        Ok(Self {
            ears: with_nodes(protocols.to_vec(), &scenario.nodes)?.into_iter().map(Ear::new).collect(),
            devices: scenario.devices(protocols)?,
            servers: SdoServer::all(&simulation.talkers),
            territory: Territory::of(&simulation.talkers),
            simulation,
            habits,
            protocols,
        })
    }

    /// Warnings about the scenario's settings.
    pub fn notices(&self) -> &[Notice] {
        self.simulation.notices()
    }

    /// Whether the batteries send nothing regularly until a host polls them.
    pub fn waits_for_polls(&self) -> bool {
        self.unasked_periods().next().is_none()
    }

    /// The longest that a real battery of this kind could be on the bus without sending anything.
    pub fn longest_silence(&self) -> Duration {
        let polled = self.simulation.talkers.iter().filter_map(|talker| talker.period);
        let period = self.unasked_periods().min().or(polled.min()).unwrap_or(0);
        Duration::from_nanos(period.unsigned_abs())
    }

    fn unasked_periods(&self) -> impl Iterator<Item = i64> {
        let talkers = self.simulation.talkers.iter().zip(&self.habits);
        talkers.filter(|(_, habit)| **habit == Habit::Unasked).filter_map(|(talker, _)| talker.period)
    }

    /// Fails if the record shows that another device uses the batteries' ids or address.
    pub fn check_alone(&self, record: Record) -> Result<()> {
        match record.event() {
            Event::Data(frame) => self.territory.check(frame.id()),
            Event::Fd { id, .. } => self.territory.check(id),
            _ => Ok(()),
        }
    }

    /// Prepares the answers to a frame from another device. It also makes [`Player::check_alone`].
    pub fn hear(&mut self, now: Duration, record: Record) -> Result<()> {
        self.check_alone(record)?;
        let now = nanoseconds(now);
        if self.simulation.queue.len() > MAX_BACKLOG {
            return Ok(());
        }
        if let Event::Data(frame) = record.event() {
            if let Some(server) = self.servers.iter().position(|server| server.listens_to(frame.id())) {
                return self.serve_sdo(now, server, frame.data());
            }
            self.answer_iso_request(now, frame)?;
        }
        (0..self.protocols.len()).try_for_each(|protocol| self.answer_request(now, protocol, record))
    }

    /// The next frame that is due by now.
    pub fn take(&mut self, now: Duration) -> Result<Option<BusFrame>> {
        let (now, simulation) = (nanoseconds(now), &mut self.simulation);
        while let Some(&Reverse((due, talker))) = simulation.schedule.peek().filter(|next| next.0.0 <= now) {
            simulation.schedule.pop();
            if now - due > MAX_DELAY && simulation.talkers[talker].period.is_some() {
                simulation.schedule_turn(talker);
            } else {
                simulation.take_turn(due, talker)?;
            }
        }
        let is_due = simulation.queue.front().is_some_and(|(time, _)| time.nanos() <= now);
        Ok(is_due.then(|| simulation.queue.pop_front()).flatten().map(|(_, frame)| frame))
    }

    /// When [`Player::take`] may next give a frame, unless a request comes before that.
    pub fn next_due(&self) -> Option<Duration> {
        let queued = self.simulation.queue.front().map(|(time, _)| time.nanos());
        let scheduled = self.simulation.schedule.peek().map(|Reverse((due, _))| *due);
        queued.into_iter().chain(scheduled).min().map(|due| Duration::from_nanos(due.unsigned_abs()))
    }

    fn has_fault(&self, battery: usize, now: i64, kinds: &[FaultKind]) -> bool {
        let mut faults = self.simulation.batteries[battery].faults.iter();
        faults.any(|fault| kinds.contains(&fault.kind) && fault.window.contains(now))
    }

    /// Whether a fault keeps the battery from answering a request.
    fn is_deaf(&self, battery: usize, now: i64) -> bool {
        self.has_fault(battery, now, &[FaultKind::Silent, FaultKind::Pause, FaultKind::Unanswered])
    }

    /// The talkers of a battery's messages that pass a test.
    fn talkers_of(&self, battery: usize, is_wanted: impl Fn(&Message) -> bool) -> Vec<usize> {
        let talkers = self.simulation.talkers.iter().enumerate();
        let own = talkers.filter(|(_, talker)| talker.battery == battery && is_wanted(talker.message));
        own.map(|(index, _)| index).collect()
    }

    /// A talker's payload as it is now, unless a fault silences it.
    fn payload(&mut self, now: i64, index: usize) -> Result<Option<Vec<u8>>> {
        let talker = &mut self.simulation.talkers[index];
        let payload = talker.answer(now, &mut self.simulation.batteries[talker.battery]);
        if self.habits[index] == Habit::WhenAsked {
            talker.count_turn();
        }
        payload
    }

    fn answer_with(&mut self, now: i64, index: usize) -> Result<()> {
        if let Some(payload) = self.payload(now, index)? {
            let talker = &self.simulation.talkers[index];
            self.simulation.send(now, talker.message, talker.endpoints, &payload);
        }
        Ok(())
    }
}
