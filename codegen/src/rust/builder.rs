//! Runs the generator from a build script.

use std::path::{Path, PathBuf};
use std::{env, fmt, fs};

use cellwire_spec::Spec;

/// Compiles a spec from a build script.
///
/// ```no_run
/// fn main() -> Result<(), cellwire_codegen::rust::Error> {
///     cellwire_codegen::rust::Builder::file("specs/acme.toml").write("acme.rs")?;
///     cellwire_codegen::rust::Builder::builtin("mg-master-hv").revision("2.22").write("mg.rs")
/// }
/// ```
///
/// The crate then has `mod acme { include!(concat!(env!("OUT_DIR"), "/acme.rs")); }`.
#[derive(Clone, Debug)]
#[must_use = "nothing is generated until you call `write`"]
pub struct Builder {
    origin: Origin,
    revision: Option<String>,
}

#[derive(Clone, Debug)]
enum Origin {
    File(PathBuf),
    Builtin(String),
}

impl Builder {
    /// For a spec file. A build script's paths start at its package's root.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self { origin: Origin::File(path.into()), revision: None }
    }

    /// For a built-in protocol.
    pub fn builtin(id: impl Into<String>) -> Self {
        Self { origin: Origin::Builtin(id.into()), revision: None }
    }

    /// Picks a revision other than the newest.
    pub fn revision(self, name: impl Into<String>) -> Self {
        Self { revision: Some(name.into()), ..self }
    }

    /// Writes the codec to a file in `OUT_DIR`, or at an absolute path, and has cargo run the script
    /// again when the spec or one of its includes changes.
    pub fn write(self, file: impl AsRef<Path>) -> Result<(), Error> {
        let spec = match &self.origin {
            Origin::File(path) => Spec::load(path),
            Origin::Builtin(id) => Spec::builtin(id),
        }?;
        let protocol = self.revision.map_or_else(|| Ok(spec.newest()), |name| spec.revision(&name))?;
        for path in spec.files() {
            println!("cargo:rerun-if-changed={}", path.display());
        }
        let path = match env::var_os("OUT_DIR") {
            _ if file.as_ref().is_absolute() => file.as_ref().to_owned(),
            Some(directory) => Path::new(&directory).join(file),
            None => {
                return Err(Error(
                    "OUT_DIR is not set: run this from build.rs, or give an absolute path".into(),
                ));
            }
        };
        let partial = path.with_extension("partial");
        let written =
            fs::write(&partial, super::source(&protocol)).and_then(|()| fs::rename(&partial, &path));
        written.map_err(|cause| Error(format!("cannot write {}: {cause}", path.display())))
    }
}

/// Why no codec was written. Its `Debug` is its `Display`, so that `?` in a build script shows a
/// spec's faults readably.
pub struct Error(String);

impl From<cellwire_spec::Error> for Error {
    fn from(error: cellwire_spec::Error) -> Self {
        Self(error.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}
