//! The screen of `cellwire monitor`.

mod keys;
mod panes;
mod screen;
mod source;
mod view;

use std::sync::mpsc::RecvTimeoutError;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use cellwire_engine::monitor::Monitor;
use ratatui::crossterm::event::Event;

use self::keys::Controls;
use self::screen::Screen;
pub(crate) use self::source::{SPEEDS, Source};
use self::view::View;
use crate::interrupt;
use crate::terminal::Diversion;

const REFRESH: Duration = Duration::from_millis(250);
/// How long frames may wait while the keyboard is watched.
const KEY_WAIT: Duration = Duration::from_millis(20);

/// Runs until the user ends it, or a live bus does. The terminal is as it was afterwards.
pub(crate) fn show(monitor: &mut Monitor, source: &mut Source, messages: &Diversion) -> Result<()> {
    let mut screen = Screen::open().context("cannot take over the terminal")?;
    let events = keys::events().context("cannot read the keyboard")?;
    let (mut controls, mut snapshot, mut due) = (Controls::default(), monitor.snapshot(None), Instant::now());
    let mut is_drawn = false;
    while !interrupt::has_come() && !controls.has_quit && !source.has_bus_ended() {
        source.advance(monitor)?;
        if Instant::now() >= due {
            let started = Instant::now();
            snapshot = monitor.snapshot(source.now());
            // On a slow computer, the frames get most of the time.
            (due, is_drawn) = (started + REFRESH.max(4 * started.elapsed()), false);
        }
        if !std::mem::replace(&mut is_drawn, true) {
            let view = View { snapshot: &snapshot, messages: &messages.so_far(), source };
            // A terminal that has hung up is no reason to lose the diagnosis.
            if screen.draw(|frame| view.draw(frame, &mut controls)).is_err() {
                break;
            }
        }
        match events.recv_timeout(if source.is_behind() { Duration::ZERO } else { KEY_WAIT }) {
            Ok(Event::Key(key)) => controls.press(key, source),
            Ok(_) => {}
            Err(RecvTimeoutError::Timeout) => continue,
            Err(RecvTimeoutError::Disconnected) => break,
        }
        is_drawn = false;
    }
    Ok(())
}
