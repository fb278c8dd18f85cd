//! `cellwire simulate --bus`

use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use cellwire_engine::simulate::{FaultKind, Player, Scenario};
use cellwire_engine::wording::{counted, span};
use cellwire_spec::model::Protocol;

use crate::bus::{Bus, BusName, LONGEST_WAIT, Manner, TransmitArgs};
use crate::{interrupt, terminal};

/// The least and the most time for which the bus is checked for a real battery before anything is sent.
const LISTENING: (Duration, Duration) = (Duration::from_millis(1500), Duration::from_secs(10));

/// Plays the scenario in real time, until its duration is over or Ctrl-C is pressed.
pub(super) fn run(
    name: &BusName,
    args: &TransmitArgs,
    protocols: &[Protocol],
    scenario: &Scenario,
) -> Result<()> {
    let mut player = Player::new(protocols, scenario)?;
    let permit = args.permit("`simulate --bus` sends a made-up battery's frames")?;
    player.notices().iter().cloned().for_each(terminal::notice);
    terminal::warning(
        "this battery's values and limits are made up. They must not steer a real charger or inverter that has a real battery",
    );
    if scenario.faults.iter().any(|fault| fault.kind == FaultKind::Noise) {
        terminal::warning(
            "the fault `noise` sends random ids and data, which other devices may take for commands",
        );
    }

    let rates: Vec<u32> = protocols.iter().filter_map(|protocol| protocol.bitrate).collect();
    let mut bus = Bus::open(name, &args.link, &rates, Manner::AboutToSend)?;
    let listening = player.longest_silence().mul_f64(1.5).clamp(LISTENING.0, LISTENING.1);
    bus.listen_for(listening, |batch| {
        batch.records().try_for_each(|record| player.check_alone(record)).context("nothing was sent")?;
        Ok(false)
    })?;
    if interrupt::has_come() {
        return Ok(());
    }
    let mut bus = bus.into_transmitter(permit)?;
    let references: Vec<String> = protocols.iter().map(Protocol::reference).collect();
    let polls = if player.waits_for_polls() { ", which sends only when it is polled" } else { "" };
    terminal::progress(format_args!("playing {} on {name}{polls}. Ctrl-C ends it", references.join(" and ")));

    let (start, mut sent, mut heard) = (Instant::now(), 0, 0);
    while start.elapsed() < scenario.duration && !interrupt::has_come() {
        while let Some(frame) = player.take(start.elapsed())? {
            bus.send(&frame)?;
            sent += 1;
        }
        let batch =
            bus.receive(player.next_due().map_or(LONGEST_WAIT, |due| due.saturating_sub(start.elapsed())))?;
        for record in batch.records().filter(|record| record.time().is_some()) {
            player.hear(start.elapsed(), record).context("the play was stopped")?;
            heard += 1;
        }
    }
    let (sent, heard) = (counted(sent, "frame"), counted(heard, "frame"));
    terminal::progress(format_args!("sent {sent} and heard {heard} in {}", span(start.elapsed())));
    Ok(())
}
