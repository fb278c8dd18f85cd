//! The decoded frames of a log: one page of those that match a search, or all of them as CSV.
//!
//! Each search reads the log again, so that a log of any length takes the same memory.

use std::cell::RefCell;
use std::io::{self, Write};
use std::ops::ControlFlow;

use cellwire_capture::{Id, Record};
use cellwire_engine::decode::{Decoded, Filter, Format, Printer, Sink, Undecoded};
use cellwire_engine::wording::{safe, seconds};
use cellwire_engine::{Analyzer, ErrorKind};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::definitions::Definitions;
use crate::host::{Context, Download};
use crate::layout::{self, Layout};
use crate::log::Log;
use crate::remarks::Failure;

#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct Search {
    /// Words that must all be in the line that `cellwire decode` prints, in any letter case.
    words: String,
    /// The index of a file and a line in it. Earlier frames are left out.
    from: (usize, u64),
    skip: u64,
    take: usize,
}

#[derive(Serialize)]
struct Row {
    file: usize,
    line: u64,
    time: Option<String>,
    /// Only if the log has several.
    channel: Option<String>,
    id: String,
    /// `None` for a frame that does not decode.
    message: Option<String>,
    values: String,
    bytes: Vec<u8>,
    layout: Option<Layout>,
}

#[derive(Default)]
struct Found {
    rows: Vec<Row>,
    matches: u64,
}

pub(crate) fn find(
    log: &Log,
    search: Search,
    definitions: &Definitions,
    context: &Context,
) -> Result<Value, Failure> {
    let (found, line) = (RefCell::<Found>::default(), RefCell::default());
    let finder = Finder {
        words: search.words.split_whitespace().map(str::to_ascii_lowercase).collect(),
        search: &search,
        printer: Printer::new(Format::Text, Shared(&line)),
        line: &line,
        found: &found,
    };
    let mut filter = Filter::default();
    filter.undecoded = true;
    let mut analyzer =
        Analyzer::decode(log.setup(definitions)?, filter, finder, context.remarks.of_engine())?;
    let flow = log.read(context, &mut |batch| {
        analyzer.push(batch)?;
        let has_more = found.borrow().matches > search.skip + search.take as u64;
        if has_more { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    // An early end would be reported as unfinished messages.
    if flow.is_continue() {
        match analyzer.finish() {
            Err(error) if error.kind() != ErrorKind::NothingDecoded => return Err(error.into()),
            _ => {}
        }
    }
    let Found { rows, matches } = found.take();
    Ok(json!({ "rows": rows, "total": flow.is_continue().then_some(matches) }))
}

/// Writes what `cellwire decode --format csv --celsius` does.
pub(crate) fn write_csv(log: &Log, definitions: &Definitions, context: &Context) -> Result<Value, Failure> {
    let (setup, printer) = (log.setup(definitions)?, Printer::new(Format::Csv, Download(context.host)));
    let mut analyzer =
        Analyzer::decode(setup, Filter::default(), printer.celsius(true), context.remarks.of_engine())?;
    let _ = log.read(context, &mut |batch| analyzer.push(batch))?;
    analyzer.finish()?;
    Ok(Value::Null)
}

/// The lines have ids without `0x`. A word with it stands for an id, and not for the same digits in a time.
fn is_found(word: &str, line: &str, id: Id) -> bool {
    let is_in_id = |digits: &str| format!("{:08x}", id.value()).contains(digits);
    line.contains(word) || word.strip_prefix("0x").is_some_and(is_in_id)
}

struct Finder<'a> {
    search: &'a Search,
    words: Vec<String>,
    printer: Printer<Shared<'a>>,
    /// What the printer has written.
    line: &'a RefCell<Vec<u8>>,
    found: &'a RefCell<Found>,
}

impl Finder<'_> {
    /// Counts the frame if it matches, and gives its line if it is on the page.
    fn consider(&mut self, record: Record, id: Id, print: impl Fn(&mut Printer<Shared>)) -> Option<String> {
        if (record.batch().input_index(), record.line()) < self.search.from {
            return None;
        }
        let mut found = self.found.borrow_mut();
        let is_on_page = found.matches >= self.search.skip && found.rows.len() < self.search.take;
        if self.words.is_empty() && !is_on_page {
            found.matches += 1;
            return None;
        }
        self.line.borrow_mut().clear();
        print(&mut self.printer);
        self.printer.flush().ok()?;
        let mut line = self.line.borrow_mut();
        let shown = is_on_page.then(|| line.clone());
        line.make_ascii_lowercase();
        let lowered = str::from_utf8(&line).unwrap_or_default();
        if !self.words.iter().all(|word| is_found(word, lowered, id)) {
            return None;
        }
        found.matches += 1;
        shown.map(|line| String::from_utf8_lossy(&line).into_owned())
    }
}

impl Sink for Finder<'_> {
    fn message(&mut self, decoded: &Decoded) {
        let Some(line) = self.consider(decoded.record(), decoded.id(), |printer| printer.message(decoded))
        else {
            return;
        };
        let (row, name) =
            (Row::new(decoded.record(), decoded.id(), decoded.payload()), &decoded.message().name);
        let values = line.split_once(&format!("{}  {name}", row.id)).map_or(&line[..], |(_, values)| values);
        self.found.borrow_mut().rows.push(Row {
            message: Some(name.clone()),
            values: values.trim().into(),
            layout: Some(layout::of(decoded)),
            ..row
        });
    }

    fn undecoded(&mut self, frame: &Undecoded) {
        if self.consider(frame.record, frame.id, |printer| printer.undecoded(frame)).is_some() {
            self.found.borrow_mut().rows.push(Row::new(frame.record, frame.id, frame.data));
        }
    }
}

impl Row {
    fn new(record: Record, id: Id, bytes: &[u8]) -> Self {
        Self {
            file: record.batch().input_index(),
            line: record.line(),
            time: record.time().map(seconds),
            channel: (record.batch().channels().len() > 1).then(|| safe(record.channel()).into()),
            id: format!("{:01$X}", id.value(), if id.is_extended() { 8 } else { 3 }),
            message: None,
            values: bytes.iter().map(|byte| format!("{byte:02X}")).collect(),
            bytes: bytes.into(),
            layout: None,
        }
    }
}

/// A printer keeps its output to itself until the end, and each line is needed at once.
struct Shared<'a>(&'a RefCell<Vec<u8>>);

impl Write for Shared<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
