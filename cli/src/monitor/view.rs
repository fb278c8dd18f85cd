//! Divides the screen between the panes.

use cellwire_engine::monitor::Snapshot;
use cellwire_engine::wording::{counted, safe};
use ratatui::Frame;
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};

use super::keys::{Controls, Pane};
use super::panes;
use super::source::Source;
use crate::terminal::Message;

/// The top line, the keys, and the titles of the three panes.
const FIXED_LINES: usize = 5;

pub(super) struct View<'a> {
    pub snapshot: &'a Snapshot,
    /// The warnings about the bus or the capture.
    pub messages: &'a [Message],
    pub source: &'a Source,
}

impl View<'_> {
    pub fn draw(&self, frame: &mut Frame, controls: &mut Controls) {
        let (area, snapshot) = (frame.area(), self.snapshot);
        let (width, room) = (usize::from(area.width), usize::from(area.height).saturating_sub(FIXED_LINES));
        let batteries = panes::batteries(snapshot, width);
        let signals = panes::signals(snapshot, &controls.filter, width);
        let findings = panes::findings(snapshot, self.messages, width);

        // The pane with the focus may take more room, and a pane leaves what it does not need to the others.
        let share = |pane| if controls.focus == pane { room * 2 / 3 } else { room / 3 };
        let top = batteries.len().min(share(Pane::Batteries).max(room / 2).min(room * 2 / 3));
        let bottom = findings
            .len()
            .min(share(Pane::Findings).max(room.saturating_sub(top + signals.len())))
            .min(room - top);
        let filter = if controls.filter.is_empty() {
            String::new()
        } else {
            format!(" with `{}`", safe(&controls.filter))
        };
        let tally = format!("Findings: {} now, {} cleared", snapshot.current.len(), snapshot.cleared.len());
        let tally = if snapshot.diagnosis.verdict.counts.frames() == 0 { "Findings".into() } else { tally };

        let mut lines = vec![self.heading(width)];
        lines.extend(window(Pane::Batteries, "Batteries".into(), (batteries, top), width, controls));
        lines.extend(window(
            Pane::Signals,
            format!("Signals{filter}"),
            (signals, room - top - bottom),
            width,
            controls,
        ));
        lines.extend(window(Pane::Findings, tally, (findings, bottom), width, controls));
        lines.push(self.keys(controls));
        for (line, row) in lines.into_iter().zip(area.rows()) {
            frame.render_widget(line, row);
        }
    }

    fn heading(&self, width: usize) -> Line<'static> {
        let (source, frames) = (self.source, self.snapshot.diagnosis.verdict.counts.frames());
        let seconds = source.elapsed.as_secs();
        let time = format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
        let rest = format!("   {}   {time}   {}", source.state(), counted(frames, "frame"));
        // A long name loses its start, because the mode must stay in sight.
        let (name, room) = (safe(&source.name), width.saturating_sub(rest.len()));
        let name: String = match name.chars().count().saturating_sub(room) {
            0 => name.into_owned(),
            excess => std::iter::once('…').chain(name.chars().skip(excess + 1)).collect(),
        };
        Line::from(vec![name.bold(), rest.into()])
    }

    fn keys(&self, controls: &Controls) -> Line<'static> {
        if controls.is_typing {
            return Line::from(vec![
                format!("/{}_", safe(&controls.filter)).bold(),
                "   Enter keeps the filter, and Esc clears it".dim(),
            ]);
        }
        let replay = [("Space", "pause"), ("+ -", "speed")].into_iter().filter(|_| self.source.is_replay());
        let keys = [("q", "quit"), ("↑↓", "scroll"), ("Tab", "next pane"), ("/", "filter")]
            .into_iter()
            .chain(replay);
        keys.flat_map(|(key, deed)| [key.bold(), format!(" {deed}   ").dim()]).collect()
    }
}

/// A pane's title, and exactly `height` of its lines.
fn window(
    pane: Pane,
    title: String,
    (lines, height): (Vec<Line<'static>>, usize),
    width: usize,
    controls: &mut Controls,
) -> Vec<Line<'static>> {
    let top = &mut controls.tops[pane as usize];
    *top = (*top).min(lines.len().saturating_sub(height));
    let (top, count) = (*top, lines.len());
    let place =
        if count > height { format!(" {}-{} of {count} ", top + 1, top + height) } else { String::new() };
    let mut title = Span::from(format!(" {title} ")).bold();
    if controls.focus == pane {
        (title, controls.page) = (title.reversed(), height);
    }
    let rule = "─".repeat(width.saturating_sub(title.width() + place.len() + 2));
    let head = Line::from(vec!["─".dim(), title, format!("{rule}{place}─").dim()]);
    [head]
        .into_iter()
        .chain(lines.into_iter().skip(top).chain(std::iter::repeat(Line::default())).take(height))
        .collect()
}
