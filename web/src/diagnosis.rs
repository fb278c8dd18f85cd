//! Diagnoses a log.

use cellwire_engine::Analyzer;
use cellwire_engine::validate::Criteria;
use serde_json::{Value, json};

use crate::definitions::Definitions;
use crate::host::Context;
use crate::log::Log;
use crate::remarks::Failure;
use crate::summary::summary;

/// Listing the devices takes several times as long as all the rest.
pub(crate) fn diagnose(
    log: &Log,
    lists_devices: bool,
    definitions: &Definitions,
    context: &Context,
) -> Result<Value, Failure> {
    let setup = log.setup(definitions)?;
    let start = if lists_devices { Analyzer::report } else { Analyzer::report_without_devices };
    let mut analyzer = start(setup, Criteria::default(), context.remarks.of_engine())?;
    let _ = log.read(context, &mut |batch| analyzer.push(batch))?;
    let report = analyzer.finish()?;
    Ok(json!({
        "report": report.to_html(),
        "summary": summary(&report.diagnosis, &context.remarks.warnings()),
        "protocols": report.detection.protocols,
        "also_fits": report.detection.also_fits,
    }))
}
