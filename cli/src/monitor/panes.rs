//! The lines of each pane. No text gets here from a spec or a bus without `safe`.

use std::time::Duration;

use cellwire_engine::Severity;
use cellwire_engine::monitor::{Row, Snapshot, TREND_LENGTH, TREND_LEVELS};
use cellwire_engine::validate::Summary;
use cellwire_engine::wording::{safe, span};
use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};

use crate::terminal::{self, Message};

const BARS: [char; TREND_LEVELS as usize] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
const AGE_WIDTH: usize = 7;
/// The width of the values, if a trend follows. Longer ones, such as lists of flags, have none.
const VALUE_WIDTH: usize = 24;

fn style(severity: Severity) -> Style {
    match severity {
        Severity::Error => Style::new().red().bold(),
        Severity::Warning => Style::new().yellow().bold(),
        _ => Style::new().cyan().bold(),
    }
}

pub(super) fn batteries(snapshot: &Snapshot, width: usize) -> Vec<Line<'static>> {
    if snapshot.diagnosis.verdict.counts.frames() == 0 {
        return vec!["No frame has come yet.".into()];
    }
    let mut lines = Vec::new();
    for paragraph in snapshot.diagnosis.answer() {
        lines.extend((!lines.is_empty()).then(Line::default));
        for line in paragraph {
            let look = line.severity.map_or(Style::new(), style);
            lines.extend(wrap(format!("{:10}", line.topic).bold(), 10, (&line.text, look), width));
        }
    }
    lines
}

pub(super) fn signals(snapshot: &Snapshot, filter: &str, width: usize) -> Vec<Line<'static>> {
    let is_wanted = |row: &&Row| format!("{}.{}", row.message, row.signal).contains(filter);
    let all = || snapshot.groups.iter().flat_map(|group| &group.rows).filter(is_wanted);
    // On a narrow screen the names give way, because a value must never be cut.
    let most = width.saturating_sub(AGE_WIDTH + VALUE_WIDTH + 8);
    let signal_width = all().map(|row| row.signal.len()).max().unwrap_or(0).min(most * 3 / 5);
    let message_width = all().map(|row| row.message.len()).max().unwrap_or(0).min(most - signal_width);
    let mut lines = Vec::new();
    for group in &snapshot.groups {
        let rows: Vec<&Row> = group.rows.iter().filter(is_wanted).collect();
        if !rows.is_empty() || group.rows.is_empty() {
            lines.push(safe(&group.title).into_owned().bold().into());
        }
        for (at, row) in rows.iter().enumerate() {
            let is_first = at == 0 || rows[at - 1].message != row.message;
            let message = Span::from(format!(" {}  ", column(&row.message, message_width)));
            let age = row.age.map_or("-".into(), age);
            let head = vec![
                if is_first { message } else { message.dim() },
                format!("{} ", column(&row.signal, signal_width)).into(),
                format!("{age:>AGE_WIDTH$}  ").dim(),
            ];
            lines.extend(signal(head, row, width));
        }
    }
    lines
}

fn signal(mut head: Vec<Span<'static>>, row: &Row, width: usize) -> Vec<Line<'static>> {
    let (text, look) = match row.caution {
        Some(caution) => (format!("{} ({caution})", row.value), Style::new().yellow()),
        None => (row.value.clone(), Style::new().bold()),
    };
    let indent: usize = head.iter().map(Span::width).sum();
    let mut lines = wrap(Span::default(), indent, (&text, look), width);
    if let Some(first) = lines.first_mut() {
        head.extend(first.spans.pop());
        let used: usize = head.iter().map(Span::width).sum();
        // A narrow screen shows the end of the trend.
        let start = (used + 1).max(
            (indent + VALUE_WIDTH).min(width.saturating_sub(TREND_LENGTH).max(indent + VALUE_WIDTH / 2)),
        );
        let bars = row.trend.iter().skip(row.trend.len().saturating_sub(width.saturating_sub(start)));
        let bars: String = bars.map(|level| level.map_or(' ', |level| BARS[usize::from(level)])).collect();
        head.push(format!("{}{bars}", " ".repeat(start - used)).cyan());
        *first = head.into();
    }
    lines
}

fn column(name: &str, width: usize) -> String {
    let name = safe(name);
    match name.chars().count() > width {
        true => name.chars().take(width.saturating_sub(1)).chain(['…']).collect(),
        false => format!("{name:width$}"),
    }
}

fn age(age: Duration) -> String {
    if age.as_secs() < 10 { format!("{:.1} s", age.as_secs_f64()) } else { span(age) }
}

/// Trouble with the bus comes first, because it may explain the findings.
pub(super) fn findings(snapshot: &Snapshot, messages: &[Message], width: usize) -> Vec<Line<'static>> {
    let told = |severity: Severity, text: &str| {
        wrap(Span::styled(format!("{}: ", severity.name()), style(severity)), 2, (text, Style::new()), width)
    };
    let notices = snapshot
        .notices
        .iter()
        .map(|it| (it.severity, terminal::advised(it.text.clone(), it.advice.as_deref())));
    let (grave, mild): (Vec<_>, Vec<_>) =
        messages.iter().cloned().partition(|(severity, _)| *severity != Severity::Note);
    let has_frames = snapshot.diagnosis.verdict.counts.frames() > 0;
    let mut lines: Vec<Line> = grave.iter().flat_map(|(severity, text)| told(*severity, text)).collect();
    lines.extend(
        snapshot.current.iter().filter(|_| has_frames).flat_map(|summary| finding(summary, true, width)),
    );
    lines.extend(snapshot.cleared.iter().flat_map(|summary| finding(summary, false, width)));
    lines.extend(notices.chain(mild).flat_map(|(severity, text)| told(severity, &text)));
    lines
}

fn finding(summary: &Summary, is_current: bool, width: usize) -> Vec<Line<'static>> {
    let (lead, look) = (&summary.lead, if is_current { Style::new() } else { Style::new().dim() });
    let label = match is_current {
        true => {
            Span::styled(format!("{}[{}] ", lead.severity.name(), lead.code.name()), style(lead.severity))
        }
        false => format!("cleared[{}] ", lead.code.name()).green(),
    };
    let each = if summary.subjects.len() > 1 { "each of " } else { "" };
    let text = format!("{each}{} {}", summary.subjects.join(", "), lead.text);
    let mut lines = wrap(label, 2, (text.trim_start(), look), width);
    let causes = lead.causes.iter().map(|cause| format!("likely cause: {cause}"));
    for detail in summary.consequences.iter().cloned().chain(causes).filter(|_| is_current) {
        lines.extend(wrap("  - ".into(), 4, (&detail, look), width));
    }
    lines
}

/// Breaks a text into lines, of which the first starts with a label and the others with an indent.
/// It gives at least one line, and the text is each line's last span.
fn wrap(
    label: Span<'static>,
    indent: usize,
    (text, look): (&str, Style),
    width: usize,
) -> Vec<Line<'static>> {
    let text = safe(&text.replace('\n', " ")).into_owned();
    let (mut lines, mut rest, mut lead) = (Vec::new(), text.as_str(), label);
    loop {
        let room = width.saturating_sub(lead.width().max(indent)).max(1);
        let end = rest.char_indices().nth(room).map_or(rest.len(), |(limit, next)| {
            if next == ' ' { limit } else { rest[..limit].rfind(' ').filter(|at| *at > 0).unwrap_or(limit) }
        });
        let next_lead = Span::from(" ".repeat(indent));
        lines.push(Line::from(vec![
            std::mem::replace(&mut lead, next_lead),
            Span::styled(rest[..end].to_owned(), look),
        ]));
        rest = rest[end..].trim_start();
        if rest.is_empty() {
            return lines;
        }
    }
}
