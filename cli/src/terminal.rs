//! Text for people: colours where the terminal has them, and nothing that could control it.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::path::Path;

use anstyle::{AnsiColor, Style};
use anyhow::{Context, Result};

pub(crate) const BOLD: Style = Style::new().bold();
pub(crate) const DIM: Style = Style::new().dimmed();
pub(crate) const ERROR: Style = AnsiColor::Red.on_default().bold();
pub(crate) const WARNING: Style = AnsiColor::Yellow.on_default().bold();
pub(crate) const NOTE: Style = AnsiColor::Cyan.on_default().bold();
pub(crate) const GOOD: Style = AnsiColor::Green.on_default().bold();

/// Text from a spec or a capture on one line, with control characters as escapes.
pub(crate) fn safe(text: &str) -> Cow<'_, str> {
    let controls = |c: char| c.is_control() || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    if !text.contains(controls) {
        return text.into();
    }
    text.chars().map(|c| if controls(c) { c.escape_default().collect() } else { String::from(c) }).collect()
}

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
    tell(ERROR, "error", text.strip_prefix("error: ").unwrap_or(&text));
}

pub(crate) fn warning(text: impl Display) {
    tell(WARNING, "warning", text);
}

pub(crate) fn note(text: impl Display) {
    tell(NOTE, "note", text);
}

/// Each fault with its source, and then their number.
pub(crate) fn spec_faults(name: &str, faults: &cellwire_spec::Error) {
    let _ = writeln!(anstream::stderr(), "{}\n", faults.styled());
    error(format_args!("{name} has {}", counted(faults.fault_count() as u64, "error")));
}

fn tell(style: Style, label: &str, text: impl Display) {
    let text = text.to_string();
    let lines: Vec<_> = text.lines().map(safe).collect();
    // With standard error gone there is nowhere left to complain.
    let _ = writeln!(anstream::stderr(), "{style}{label}:{style:#} {}", lines.join("\n"));
}

/// `1 frame` or `1,200 frames`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", thousands(count), if count == 1 { "" } else { "s" })
}

pub(crate) fn thousands(count: u64) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", thousands(count / 1000), count % 1000),
    }
}

/// Prints styled text, or writes it to a file without the styles.
pub(crate) fn print_or_save(path: Option<&Path>, styled: &str) -> Result<()> {
    match path {
        Some(_) => crate::output::write(path, anstream::adapter::strip_str(styled).to_string().as_bytes()),
        None => print(styled),
    }
}

/// One line of JSON, in ASCII, so that no text in it can control a terminal.
pub(crate) fn json(document: &impl serde::Serialize) -> Result<String> {
    let mut text = String::new();
    for character in serde_json::to_string(document)?.chars() {
        match character {
            ' '..='~' => text.push(character),
            _ => text.extend(character.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}"))),
        }
    }
    Ok(text + "\n")
}
