//! What the web page asks of the engine.
//!
//! The page's worker passes each request to [`answer`] as JSON, and gets JSON back. Nothing is kept between
//! requests, so the page cancels one by ending its worker. `page/types.d.ts` describes the same JSON.

#[cfg(target_family = "wasm")]
mod browser;
mod catalogue;
mod definitions;
mod diagnosis;
mod frames;
mod host;
mod layout;
mod log;
mod reference;
mod remarks;
mod summary;
#[cfg(test)]
mod tests;

use serde::Deserialize;
use serde_json::{Value, json};

use self::definitions::Definitions;
pub use self::host::Host;
use self::host::{Context, File};
use self::log::Log;
use self::remarks::{Failure, Remarks};

#[derive(Deserialize)]
struct Request {
    task: Task,
    /// The user's own specs and DBC files.
    #[serde(default)]
    definitions: Vec<File>,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Task {
    Diagnose { log: Log, lists_devices: bool },
    Frames { log: Log, search: frames::Search },
    Csv { log: Log },
    Formats {},
    Builtins {},
    OwnProtocols {},
    Reference { protocol: String },
    Compare { old: String, new: String },
    Export(catalogue::Export),
}

/// Does what the request asks. The reply has `remarks`, and either a `result` or a `failure`.
pub fn answer(request: &str, host: &dyn Host) -> String {
    let context = Context { host, remarks: Remarks::default() };
    let outcome = run(request, &context);
    let remarks = context.remarks.take();
    match outcome {
        Ok(result) => json!({ "result": result, "remarks": remarks }),
        Err(failure) => json!({ "failure": failure, "remarks": remarks }),
    }
    .to_string()
}

fn run(request: &str, context: &Context) -> Result<Value, Failure> {
    let Request { task, definitions } = serde_json::from_str(request).map_err(Failure::new)?;
    let definitions = Definitions::read(&definitions, context)?;
    match task {
        Task::Diagnose { log, lists_devices } => {
            diagnosis::diagnose(&log, lists_devices, &definitions, context)
        }
        Task::Frames { log, search } => frames::find(&log, search, &definitions, context),
        Task::Csv { log } => frames::write_csv(&log, &definitions, context),
        Task::Formats {} => Ok(log::formats()),
        Task::Builtins {} => catalogue::list(cellwire_spec::Spec::builtin_ids(), &definitions),
        Task::OwnProtocols {} => catalogue::list(definitions.names().into_iter(), &definitions),
        Task::Reference { protocol } => reference::page(&protocol, &definitions),
        Task::Compare { old, new } => catalogue::compare(&old, &new, &definitions),
        Task::Export(export) => export.write(&definitions, context),
    }
}
