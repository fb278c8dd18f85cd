//! Joins the page's modules into one script, so that a build needs no Node.js.
//!
//! Each module becomes a function that returns its exports. It knows only `import { a, b } from "./c.js";`
//! on one line, and `export` before a declaration.

use std::path::Path;

use anyhow::{Context, Result, ensure};

pub fn bundle(folder: &Path, main: &str) -> Result<String> {
    let mut bundle =
        Bundle { folder, started: Vec::new(), done: Vec::new(), text: "const modules = {};\n".into() };
    bundle.add(main)?;
    Ok(bundle.text)
}

struct Bundle<'a> {
    folder: &'a Path,
    started: Vec<String>,
    done: Vec<String>,
    text: String,
}

impl Bundle<'_> {
    /// Adds a module after those that it imports.
    fn add(&mut self, name: &str) -> Result<()> {
        if self.done.iter().any(|done| done == name) {
            return Ok(());
        }
        ensure!(!self.started.iter().any(|started| started == name), "{name} is part of a cycle of imports");
        self.started.push(name.into());
        let (source, mut body, mut exports) =
            (crate::read(&self.folder.join(name))?, String::new(), Vec::new());
        for line in source.lines() {
            let unknown = || format!("{name}: cannot bundle `{line}`");
            if let Some(import) = line.strip_prefix("import ") {
                let parts = import.strip_suffix("\";").and_then(|import| import.split_once(" from \"./"));
                let (names, module) = parts.with_context(unknown)?;
                self.add(module)?;
                body += &format!("const {names} = modules[{module:?}];");
            } else if let Some(declaration) = line.strip_prefix("export ") {
                let mut words = declaration.trim_start_matches("async ").split([' ', '(']);
                exports.push(words.nth(1).with_context(unknown)?);
                body += declaration;
            } else {
                body += line;
            }
            body.push('\n');
        }
        self.text +=
            &format!("modules[{name:?}] = (() => {{\n{body}return {{ {} }};\n}})();\n", exports.join(", "));
        self.done.push(name.into());
        Ok(())
    }
}
