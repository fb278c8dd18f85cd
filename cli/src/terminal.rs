//! Text for people: colours where the terminal has them, and nothing that could control it.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use anstyle::{AnsiColor, Style};
use anyhow::{Context, Result};
use cellwire_engine::wording::{counted, safe};
use cellwire_engine::{Notice, Severity};

pub(crate) const BOLD: Style = Style::new().bold();
pub(crate) const DIM: Style = Style::new().dimmed();
pub(crate) const ERROR: Style = AnsiColor::Red.on_default().bold();
pub(crate) const WARNING: Style = AnsiColor::Yellow.on_default().bold();
pub(crate) const NOTE: Style = AnsiColor::Cyan.on_default().bold();
pub(crate) const GOOD: Style = AnsiColor::Green.on_default().bold();

/// Prints styled text on standard output, without the styles unless that is a terminal.
/// A closed pipe is no error, so the command keeps its exit status.
pub(crate) fn print(styled: &str) -> Result<()> {
    let mut stdout = anstream::stdout().lock();
    match stdout.write_all(styled.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}

pub(crate) fn error(text: impl Display) {
    // A spec's errors come with the label.
    let text = text.to_string();
    tell(Severity::Error, text.strip_prefix("error: ").unwrap_or(&text));
}

pub(crate) fn warning(text: impl Display) {
    tell(Severity::Warning, text);
}

pub(crate) fn note(text: impl Display) {
    tell(Severity::Note, text);
}

/// A note on what a command is doing now. A screen that shows this itself has no use for it.
pub(crate) fn progress(text: impl Display) {
    if diverted().is_none() {
        note(text);
    }
}

pub(crate) fn notice(notice: Notice) {
    let text = advised(notice.to_string(), notice.advice.as_deref());
    tell(notice.severity, text);
}

/// The advice goes on a line of its own if the text has several.
pub(crate) fn advised(text: String, advice: Option<&str>) -> String {
    match advice {
        Some(advice) if text.contains('\n') => format!("{text}\n{advice}"),
        Some(advice) => format!("{text}. {advice}"),
        None => text,
    }
}

pub(crate) fn style(severity: Severity) -> Style {
    match severity {
        Severity::Error => ERROR,
        Severity::Warning => WARNING,
        _ => NOTE,
    }
}

/// Each fault with its source, and then their number.
pub(crate) fn spec_faults(name: &str, faults: &cellwire_spec::Error) {
    let _ = writeln!(anstream::stderr(), "{}\n", faults.styled());
    error(format_args!("{name} has {}", counted(faults.fault_count() as u64, "error")));
}

pub(crate) type Message = (Severity, String);

/// Keeps errors, warnings and notes off the terminal while a screen is drawn there. Dropping it prints them.
pub(crate) struct Diversion(());

impl Diversion {
    pub fn start() -> Self {
        *diverted() = Some(Vec::new());
        Self(())
    }

    pub fn so_far(&self) -> Vec<Message> {
        diverted().clone().unwrap_or_default()
    }
}

impl Drop for Diversion {
    fn drop(&mut self) {
        let messages = diverted().take();
        messages.into_iter().flatten().for_each(|(severity, text)| tell(severity, text));
    }
}

fn diverted() -> MutexGuard<'static, Option<Vec<Message>>> {
    static MESSAGES: Mutex<Option<Vec<Message>>> = Mutex::new(None);
    MESSAGES.lock().unwrap_or_else(PoisonError::into_inner)
}

fn tell(severity: Severity, text: impl Display) {
    let (text, style, label) = (text.to_string(), style(severity), severity.name());
    if let Some(messages) = &mut *diverted() {
        return messages.push((severity, text));
    }
    let lines: Vec<_> = text.lines().map(safe).collect();
    // With standard error gone there is nowhere left to complain.
    let _ = writeln!(anstream::stderr(), "{style}{label}:{style:#} {}", lines.join("\n"));
}

/// Prints styled text, or writes it to a file without the styles.
pub(crate) fn print_or_save(path: Option<&Path>, styled: &str) -> Result<()> {
    match path {
        Some(_) => crate::output::write(path, anstream::adapter::strip_str(styled).to_string().as_bytes()),
        None => print(styled),
    }
}
