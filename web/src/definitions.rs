//! Finds a protocol among the built-in ones and the user's own specs and DBC files.

use std::collections::BTreeSet;
use std::io::Read;

use cellwire_codegen::import::Import;
use cellwire_engine::diff::Definition;
use cellwire_engine::{Severity, builtin_protocol, front};
use cellwire_spec::Spec;
use cellwire_spec::model::Protocol;

use crate::host::{Context, File};
use crate::remarks::{Failure, Remarks};

/// Bounds the copies that [`Definitions::with_parts`] makes.
const MOST_FOLDERS: usize = 8;

pub(crate) struct Definitions {
    files: Vec<(String, Vec<u8>)>,
    remarks: Remarks,
}

/// A spec, and the revision of it that the user chose.
pub(crate) struct Chosen<'a> {
    pub spec: Spec,
    pub revision: Option<&'a str>,
}

impl Definitions {
    pub fn read(files: &[File], context: &Context) -> Result<Self, Failure> {
        let read = |file: &File| {
            let mut bytes = Vec::new();
            // A spec's limit is lower, and its compiler checks that.
            let mut start = file.open(context.host).take(front::LARGEST_DBC + 1);
            start.read_to_end(&mut bytes).map(|_| (file.name.clone(), bytes)).map_err(Failure::new)
        };
        Ok(Self {
            files: files.iter().map(read).collect::<Result<_, _>>()?,
            remarks: context.remarks.clone(),
        })
    }

    /// The files that each define a protocol. A spec that another one includes is only a part.
    pub fn names(&self) -> Vec<&str> {
        let is_part = |name: &str| {
            let others = self.specs().filter(|(other, _)| other != name);
            others.flat_map(|(_, bytes)| quoted_paths(bytes)).any(|path| split_folder(&path).1 == name)
        };
        let all = self.files.iter().map(|(name, _)| name.as_str());
        let whole: Vec<&str> = all.clone().filter(|name| !is_part(name)).collect();
        // If the specs include each other, the compiler says so.
        if whole.is_empty() { all.collect() } else { whole }
    }

    /// Takes a protocol's id or a file's name, with or without `@REVISION`.
    pub fn choose<'a>(&self, reference: &'a str) -> Result<Chosen<'a>, Failure> {
        let (name, revision) = match reference.rsplit_once('@').filter(|_| self.bytes(reference).is_none()) {
            Some((name, revision)) => (name, Some(revision)),
            None => (reference, None),
        };
        let spec = if let Some(import) = self.import(name)? {
            if let Some((severity, text)) = front::dbc_losses(name, import.losses()) {
                self.remarks.add(severity, &text);
            }
            Spec::parse(name, import.toml())?
        } else if self.bytes(name).is_some() {
            Spec::from_memory(name, self.with_parts(name))?
        } else {
            Spec::builtin(name)?
        };
        Ok(Chosen { spec, revision })
    }

    /// The same as [`Self::choose`], but the newest revision of a built-in protocol needs no compiling.
    pub fn protocol(&self, reference: &str) -> Result<Protocol, Failure> {
        if let Some(protocol) = builtin_protocol(reference) {
            return Ok(protocol);
        }
        let Chosen { spec, revision } = self.choose(reference)?;
        Ok(revision.map_or_else(|| Ok(spec.newest()), |name| spec.revision(name))?)
    }

    /// One side of a comparison, in which a DBC keeps its own names.
    pub fn side(&self, reference: &str) -> Result<Definition, Failure> {
        let Some(import) = self.import(reference)? else {
            return Ok(self.protocol(reference)?.into());
        };
        if let Some(text) = front::dbc_parts_not_compared(reference, import.losses()) {
            self.remarks.add(Severity::Warning, &text);
        }
        Ok(import.into())
    }

    fn import(&self, name: &str) -> Result<Option<Import>, Failure> {
        let Some(bytes) = self.bytes(name).filter(|_| is_dbc(name)) else { return Ok(None) };
        front::check_dbc_size(name, bytes).map_err(Failure::new)?;
        Import::from_dbc(name, bytes).map(Some).map_err(Failure::new)
    }

    fn bytes(&self, name: &str) -> Option<&[u8]> {
        self.files.iter().find(|(own, _)| own == name).map(|(_, bytes)| &bytes[..])
    }

    fn specs(&self) -> impl Iterator<Item = &(String, Vec<u8>)> {
        self.files.iter().filter(|(name, _)| !is_dbc(name))
    }

    /// A browser does not tell a file's folder, so each part is offered in every folder that a spec names.
    fn with_parts(&self, main: &str) -> Vec<(String, &[u8])> {
        let paths = self.specs().flat_map(|(_, bytes)| quoted_paths(bytes));
        let folders: BTreeSet<String> = paths.map(|path| split_folder(&path).0.to_owned()).collect();
        let mut files = Vec::new();
        for (name, bytes) in self.specs() {
            let folders = folders.iter().take(MOST_FOLDERS).filter(|_| name != main);
            files.extend(folders.map(|folder| (format!("{folder}{name}"), &bytes[..])));
            files.push((name.clone(), bytes));
        }
        files
    }
}

fn is_dbc(name: &str) -> bool {
    name.to_ascii_lowercase().ends_with(".dbc")
}

/// The strings that end in `.toml`, which an `include` has.
fn quoted_paths(spec: &[u8]) -> Vec<String> {
    // Without its zero bytes, an ASCII path reads the same in UTF-16.
    let text = String::from_utf8_lossy(spec).replace('\0', "");
    let lines = text.lines().filter(|line| !line.trim_start().starts_with('#'));
    let strings = lines.flat_map(|line| line.split(['"', '\'']).skip(1).step_by(2));
    strings.filter(|string| string.ends_with(".toml")).map(String::from).collect()
}

/// The folder keeps its last slash.
fn split_folder(path: &str) -> (&str, &str) {
    path.split_at(path.rfind(['/', '\\']).map_or(0, |slash| slash + 1))
}
