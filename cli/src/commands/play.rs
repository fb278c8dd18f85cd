//! `cellwire simulate --bus`

use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use cellwire_engine::diagnose::Battery;
use cellwire_engine::simulate::{FaultKind, Player, Scenario};
use cellwire_engine::validate::Criteria;
use cellwire_engine::wording::{addresses, counted, span};
use cellwire_engine::{Analyzer, Setup};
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
    let mut neighbours = Analyzer::diagnose(Setup::new(), Criteria::default(), drop)?;
    let mut bus = Bus::open(name, &args.link, &rates, Manner::AboutToSend)?;
    let listening = player.longest_silence().mul_f64(1.5).clamp(LISTENING.0, LISTENING.1);
    bus.listen_for(listening, |batch| {
        batch.records().try_for_each(|record| player.check_alone(record)).context("nothing was sent")?;
        Ok(neighbours.push(batch).is_break())
    })?;
    if interrupt::has_come() {
        return Ok(());
    }
    check_neighbours(&neighbours.finish()?.batteries, scenario)?;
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

/// A real battery on other ids is in danger too, because its charger may obey the made-up one.
fn check_neighbours(batteries: &[Battery], scenario: &Scenario) -> Result<()> {
    let has_chosen_address = !(scenario.sources.is_empty() && scenario.nodes.is_empty());
    // A charger may report its battery's voltage, but not its state of charge.
    for battery in batteries.iter().filter(|battery| battery.soc.is_some()) {
        let at = battery.source.map(|source| format!(" at {}", addresses(&[source]))).unwrap_or_default();
        let fact = format!(
            "a battery is already on this bus ({}{at}), and its charger could obey the made-up limits",
            battery.protocol
        );
        match battery.source {
            Some(_) if has_chosen_address => terminal::warning(fact),
            Some(_) => bail!(
                "nothing was sent: {fact}. Disconnect it first, or if no charger is there, give a free address with \
                 --source or --node"
            ),
            None => bail!("nothing was sent: {fact}. Disconnect it first"),
        }
    }
    Ok(())
}
