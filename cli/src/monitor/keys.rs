//! What the keys do.

use std::sync::mpsc::{self, Receiver};
use std::{io, iter, thread};

use ratatui::crossterm::event::{self, Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

use super::source::Source;

/// The keys and the changes of size. They are read on a thread that nobody waits for, because crossterm's read
/// never returns once the terminal is closed.
pub(super) fn events() -> io::Result<Receiver<Event>> {
    let (sender, receiver) = mpsc::channel();
    let read = move || iter::from_fn(|| event::read().ok()).try_for_each(|event| sender.send(event));
    thread::Builder::new().name("keys".into()).spawn(read)?;
    Ok(receiver)
}

/// In the order in which Tab goes through them.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Pane {
    #[default]
    Signals,
    Findings,
    Batteries,
}

#[derive(Default)]
pub(super) struct Controls {
    pub has_quit: bool,
    pub focus: Pane,
    /// By pane, the first line that is shown. Drawing keeps it within the pane's lines.
    pub tops: [usize; 3],
    /// The height of the pane that has the focus.
    pub page: usize,
    pub filter: String,
    pub is_typing: bool,
}

impl Controls {
    pub fn press(&mut self, key: KeyEvent, source: &mut Source) {
        let top = &mut self.tops[self.focus as usize];
        match key.code {
            // Windows also reports a key's release.
            _ if key.kind == KeyEventKind::Release => {}
            KeyCode::Char(letter) if key.modifiers == KeyModifiers::CONTROL => self.has_quit = letter == 'c',
            KeyCode::Esc if self.is_typing || !self.filter.is_empty() => {
                (self.filter, self.is_typing) = Default::default()
            }
            KeyCode::Enter => self.is_typing = false,
            KeyCode::Backspace if self.is_typing => drop(self.filter.pop()),
            KeyCode::Char(letter) if self.is_typing => self.filter.push(letter.to_ascii_lowercase()),
            KeyCode::Char('/') => {
                (self.is_typing, self.focus, self.tops[Pane::Signals as usize]) = (true, Pane::Signals, 0)
            }
            KeyCode::Char('q' | 'Q') | KeyCode::Esc => self.has_quit = true,
            KeyCode::Char(' ') => source.toggle_pause(),
            KeyCode::Char('+' | '=') => source.change_speed(2.0),
            KeyCode::Char('-') => source.change_speed(0.5),
            KeyCode::Up | KeyCode::Char('k') => *top = top.saturating_sub(1),
            KeyCode::Down | KeyCode::Char('j') => *top = top.saturating_add(1),
            KeyCode::PageUp => *top = top.saturating_sub(self.page),
            KeyCode::PageDown => *top = top.saturating_add(self.page),
            KeyCode::Home => *top = 0,
            KeyCode::End => *top = usize::MAX,
            KeyCode::Tab => {
                self.focus = match self.focus {
                    Pane::Signals => Pane::Findings,
                    Pane::Findings => Pane::Batteries,
                    Pane::Batteries => Pane::Signals,
                }
            }
            _ => {}
        }
    }
}
