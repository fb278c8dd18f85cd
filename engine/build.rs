//! Compiles each built-in spec and lists its ids, so that no start has to.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

use cellwire_spec::model::Address;
use cellwire_spec::{Spec, pack};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo:rerun-if-changed=build.rs");
    let folder = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    let mut rows = String::new();
    for name in Spec::builtin_ids() {
        let protocol = cellwire_spec::load(name)?;
        let (mut ids, mut pgns) = (BTreeSet::new(), BTreeSet::new());
        for message in &protocol.messages {
            match message.address {
                Address::Pgn { pgn, .. } => pgns.extend([pgn]),
                Address::Node { base, .. } => {
                    ids.extend(protocol.nodes.iter().map(|&node| base + u32::from(node)))
                }
                fixed => ids.extend([fixed.id(Default::default())]),
            }
        }
        fs::write(folder.join(name), pack::pack(&protocol))?;
        let (ids, pgns) = (Vec::from_iter(ids), Vec::from_iter(pgns));
        let packed = format!("include_bytes!(concat!(env!(\"OUT_DIR\"), \"/{name}\"))");
        writeln!(rows, "Builtin {{ name: {name:?}, ids: &{ids:?}, pgns: &{pgns:?}, packed: {packed} }},")?;
    }
    Ok(fs::write(folder.join("builtins.rs"), format!("&[{rows}]"))?)
}
