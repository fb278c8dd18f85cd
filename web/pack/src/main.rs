//! Puts the page, its script and the engine's WebAssembly into one file. `web/build.sh` runs it.

mod script;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use flate2::Compression;
use flate2::write::GzEncoder;
use sha2::{Digest, Sha256};
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<()> {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [wasm, output] = &arguments[..] else { bail!("usage: cellwire-pack ENGINE.wasm PAGE.html") };
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let folder = root.join("web/page");

    let (glue, engine) = bind(wasm)?;
    let script = script::bundle(&folder, "main.js")?;
    let mut style = read(&root.join("engine/src/report/page/style.css"))?;
    for sheet in ["colours.css", "page.css", "answer.css", "frames.css", "protocols.css"] {
        style += &read(&folder.join(sheet))?;
    }
    let parts = [
        ("script-hash", BASE64_STANDARD.encode(Sha256::digest(&script))),
        ("style", style),
        ("sample", read(&root.join("examples/wont-charge.log"))?),
        ("worker", glue + &read(&folder.join("worker.js"))?),
        ("engine", engine),
        ("script", script),
    ];
    let mut page = read(&folder.join("index.html"))?;
    for (name, text) in parts {
        let lowered = text.to_ascii_lowercase();
        if let Some(end) = ["</script", "</style", "<!--"].iter().find(|end| lowered.contains(**end)) {
            bail!("the {name} holds `{end}`, which would break the page");
        }
        let (before, after) =
            page.split_once(&format!("@{name}@")).with_context(|| format!("index.html lacks @{name}@"))?;
        page = [before, &text, after].concat();
    }
    write(output, &page)?;
    println!("wrote {} ({:.2} MiB)", output.display(), page.len() as f64 / f64::from(1 << 20));
    Ok(())
}

/// The JavaScript that calls the engine, and the engine as gzip in base64.
/// Both are kept beside the engine, so that a change to the page alone is packed at once.
fn bind(wasm: &Path) -> Result<(String, String)> {
    let (glue, packed) = (wasm.with_extension("js"), wasm.with_extension("base64"));
    let changed = |path: &Path| fs::metadata(path).and_then(|file| file.modified()).ok();
    if changed(&packed) <= changed(wasm).max(changed(&std::env::current_exe()?)) {
        let mut bindgen = Bindgen::new();
        bindgen.input_path(wasm).no_modules(true)?.omit_default_module_path(true);
        let mut bound = bindgen.remove_name_section(true).demangle(false).generate_output()?;
        let mut gzip = GzEncoder::new(Vec::new(), Compression::default());
        gzip.write_all(&bound.wasm_mut().emit_wasm())?;
        write(&glue, bound.js())?;
        write(&packed, &BASE64_STANDARD.encode(gzip.finish()?))?;
    }
    Ok((read(&glue)?, read(&packed)?))
}

/// A browser hashes a script with plain line ends, whatever Git has made of them.
fn read(path: &Path) -> Result<String> {
    let text = fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
    Ok(text.replace("\r\n", "\n"))
}

fn write(path: &Path, text: &str) -> Result<()> {
    let draft = path.with_extension("draft");
    let written = fs::write(&draft, text).and_then(|()| fs::rename(&draft, path));
    written.with_context(|| format!("cannot write {}", path.display()))
}
