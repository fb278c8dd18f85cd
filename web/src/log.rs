//! A log with the user's settings, and the loop that reads it.

use std::fmt::Display;
use std::ops::ControlFlow;

use cellwire_capture::{Batch, Format, Reader, Timestamps};
use cellwire_engine::{Setup, front};
use cellwire_spec::Spec;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::definitions::{Chosen, Definitions};
use crate::host::{Context, File};
use crate::remarks::Failure;

/// Each setting is the text of the command's option of that name. An empty one is not given.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct Log {
    files: Vec<File>,
    protocol: String,
    source: String,
    node: String,
    channel: String,
    input_format: String,
    /// One pattern on each line.
    line_format: String,
    timestamps: String,
}

impl Log {
    pub fn setup(&self, definitions: &Definitions) -> Result<Setup, Failure> {
        let setup = Setup::new().sources(addresses(&self.source)?).nodes(addresses(&self.node)?);
        let Some(reference) = given(&self.protocol) else { return Ok(setup) };
        if Spec::builtin_ids().any(|id| id == reference) {
            return Ok(setup.builtin(reference)?);
        }
        let Chosen { spec, revision } = definitions.choose(reference)?;
        Ok(setup.spec(spec, revision)?)
    }

    /// Reads the files in order, until `on_batch` breaks.
    pub fn read(
        &self,
        context: &Context,
        on_batch: &mut dyn FnMut(&Batch) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>, Failure> {
        let (mut reader, mut flow) =
            (self.reader()?.on_notice(context.remarks.of_reader()), ControlFlow::Continue(()));
        for file in &self.files {
            let outcome = reader.read_seekable(&file.name, file.open(context.host), |batch| {
                flow = on_batch(batch);
                flow
            });
            outcome.map_err(|error| Failure::of_log(&file.name, &error))?;
            if flow.is_break() {
                return Ok(flow);
            }
        }
        reader.finish().map(|()| flow).map_err(Failure::new)
    }

    fn reader(&self) -> Result<Reader, Failure> {
        let mut reader = given(&self.channel).into_iter().fold(Reader::new(), Reader::channel);
        if let Some(name) = given(&self.input_format) {
            if given(&self.line_format).is_some() {
                return Err(Failure::new("a file format and a line format cannot both be set: clear one"));
            }
            reader = reader.format(name.parse().map_err(invalid(name))?);
        }
        for pattern in self.line_format.lines().filter_map(given) {
            reader = reader.line_format(pattern.parse().map_err(invalid(pattern))?);
        }
        Ok(match self.timestamps.as_str() {
            "gaps" => reader.timestamps(Timestamps::Gaps),
            "elapsed" => reader.timestamps(Timestamps::Elapsed),
            _ => reader,
        })
    }
}

/// The name and the title of each format that can be read.
pub(crate) fn formats() -> Value {
    Format::ALL.iter().map(|format| json!([format.name(), format.title()])).collect()
}

/// Reads a list such as `0x50, 0x52-0x54`.
pub(crate) fn addresses(list: &str) -> Result<Vec<u8>, Failure> {
    let ranges = list.split(',').filter_map(given).map(|text| front::addresses(text).map_err(invalid(text)));
    Ok(front::each_once(&ranges.collect::<Result<Vec<_>, _>>()?))
}

pub(crate) fn given(setting: &str) -> Option<&str> {
    Some(setting.trim()).filter(|text| !text.is_empty())
}

pub(crate) fn invalid<E: Display>(value: &str) -> impl FnOnce(E) -> Failure {
    move |cause| Failure::new(format_args!("invalid value '{value}': {cause}"))
}
