//! Why a spec could not be loaded, with the lines at fault.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::faults::Fault;
use crate::source::{Sources, Span};

const MAX_SHOWN: usize = 100;

/// Why a spec could not be loaded. It prints every fault with its file, line and source.
#[derive(Clone)]
pub struct Error {
    plain: String,
    styled: String,
    fault_count: usize,
}

impl Error {
    pub(crate) fn new(text: String) -> Self {
        Self { styled: String::new(), plain: printable(&text), fault_count: 0 }
    }

    pub(crate) fn from_faults(faults: &[Fault], sources: &Sources, revisions: &[&str]) -> Self {
        let render = |renderer: Renderer| {
            let renderer = renderer.term_width(160);
            let shown = faults.iter().take(MAX_SHOWN);
            let mut reports: Vec<String> =
                shown.map(|fault| renderer.render(&[report(fault, sources, revisions)])).collect();
            if faults.len() > MAX_SHOWN {
                reports.push(format!("and {} more errors: fix these first", faults.len() - MAX_SHOWN));
            }
            // The renderer shows only ASCII's control characters as symbols.
            reports.join("\n\n").replace(|c: char| c.is_control() && !c.is_ascii(), "\u{FFFD}")
        };
        Self {
            plain: render(Renderer::plain()),
            styled: render(Renderer::styled()),
            fault_count: faults.len(),
        }
    }

    /// How many faults the spec has. It is 0 if the spec or revision was not found or could not be read.
    pub fn fault_count(&self) -> usize {
        self.fault_count
    }

    /// The same text as `Display` gives, with a terminal's colours.
    pub fn styled(&self) -> &str {
        if self.styled.is_empty() { &self.plain } else { &self.styled }
    }
}

fn report<'a>(fault: &'a Fault, sources: &'a Sources, revisions: &[&str]) -> Group<'a> {
    let snippet = |span: Span, kind: AnnotationKind, label: Option<String>| {
        let file = &sources.files[span.file as usize];
        let (number, start) = file.line_at(span.start);
        let line = file.text[start..].lines().next().unwrap_or_default();
        let within = |offset: u32| {
            let offset = (offset as usize).saturating_sub(start).min(line.len());
            (0..=offset).rev().find(|&at| line.is_char_boundary(at)).unwrap_or(0)
        };
        let annotation = kind.span(within(span.start)..within(span.end)).label(label);
        Snippet::source(line).line_start(number).path(printable(&file.origin.name())).annotation(annotation)
    };
    let title = Level::ERROR.primary_title(printable(&fault.text));
    let mut group = title.element(snippet(fault.span, AnnotationKind::Primary, None));
    if let Some((span, label)) = &fault.other {
        group = group.element(snippet(*span, AnnotationKind::Context, Some(printable(label))));
    }
    if !fault.revisions.is_empty() {
        let names = fault.revisions.iter().filter_map(|&index| revisions.get(index));
        let names: Vec<String> = names.map(|name| name.escape_debug().to_string()).collect();
        group = group.element(
            Level::NOTE.message(format!("only in revision {}: check `since` and `until`", names.join(", "))),
        );
    }
    group
}

/// On one line, and without codes that a terminal would obey.
fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { c.escape_debug().to_string() } else { c.to_string() }).collect()
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.plain)
    }
}

/// The same as `Display`, because a build script's `main` prints its error with `Debug`.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.plain)
    }
}

impl std::error::Error for Error {}
