//! Answers the request for a PGN, which J1939-21 and NMEA 2000 define for every device.

use std::collections::BTreeMap;

use cellwire_capture::Frame;
use cellwire_spec::model::{Address, Role};

use super::Player;
use crate::error::Result;

const REQUEST: u32 = 0xEA00;
/// The id of an acknowledgement (PGN 0xE800) to all devices, with priority 6 and without its source address.
const ACKNOWLEDGEMENT: u32 = 0x18E8_FF00;
/// The first byte of an acknowledgement which says that the device lacks the PGN.
const NEGATIVE: u8 = 1;

impl Player<'_> {
    pub(super) fn answer_iso_request(&mut self, now: i64, frame: &Frame) -> Result<()> {
        let id = frame.id().value();
        let is_request = frame.id().is_extended() && Address::pgn_of(id) == REQUEST;
        let Some(&[low, middle, high]) = frame.data().first_chunk().filter(|_| is_request) else {
            return Ok(());
        };
        let (wanted, [asker, destination, ..]) =
            (u32::from_le_bytes([low, middle, high, 0]), id.to_le_bytes());

        // Each address that is asked, with the talkers that have the PGN.
        let mut asked: BTreeMap<u8, Vec<usize>> = BTreeMap::new();
        for (index, talker) in self.simulation.talkers.iter().enumerate() {
            let (Address::Pgn { pgn, .. }, own) = (talker.message.address, talker.endpoints.source) else {
                continue;
            };
            if [own, Address::BROADCAST].contains(&destination) && !self.is_deaf(talker.battery, now) {
                let has_it = pgn == wanted && talker.message.role == Role::Plain;
                asked.entry(own).or_default().extend(has_it.then_some(index));
            }
        }
        for (own, talkers) in asked {
            if talkers.is_empty() && destination == own {
                let data = [NEGATIVE, 0xFF, 0xFF, 0xFF, asker, low, middle, high];
                self.simulation.queue_frames(
                    now,
                    cellwire_spec::Frame::new(ACKNOWLEDGEMENT | u32::from(own), true, &data),
                );
            }
            talkers.into_iter().try_for_each(|talker| self.answer_with(now, talker))?;
        }
        Ok(())
    }
}
