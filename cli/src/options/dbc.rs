//! Reads a DBC file that stands where a spec would.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use anyhow::{Context, Result};
use cellwire_codegen::import::{Import, Loss};
use cellwire_engine::{Severity, front};
use cellwire_spec::Spec;

use crate::terminal;

pub(crate) fn is_dbc(path: impl AsRef<Path>) -> bool {
    path.as_ref().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("dbc"))
}

pub(crate) fn import(path: &Path) -> Result<Import> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(front::LARGEST_DBC + 1).read_to_end(&mut bytes))
        .with_context(|| format!("cannot read {}", path.display()))?;
    front::check_dbc_size(&path.display().to_string(), &bytes).map_err(anyhow::Error::msg)?;
    Ok(Import::from_dbc(&path.file_name().unwrap_or_default().to_string_lossy(), &bytes)?)
}

/// The spec that the file imports as. Its losses are told the first time that a command loads it.
pub(crate) fn spec(path: &Path) -> Result<Spec> {
    static TOLD: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
    let import = import(path)?;
    if TOLD.lock().is_ok_and(|mut told| told.insert(path.to_owned())) {
        tell_losses(path, import.losses());
    }
    Ok(Spec::parse(&path.to_string_lossy(), import.toml())?)
}

fn tell_losses(path: &Path, losses: &[Loss]) {
    match front::dbc_losses(&path.display().to_string(), losses) {
        Some((Severity::Warning, text)) => terminal::warning(text),
        Some((_, text)) => terminal::note(text),
        None => {}
    }
}
