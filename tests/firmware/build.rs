//! Lists the protocols to decode: those that `PROTOCOLS` names, separated by spaces.

use std::error::Error;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo:rerun-if-env-changed=PROTOCOLS");
    let modules = env::var("PROTOCOLS").unwrap_or_default().replace('-', "_");
    Ok(fs::write(env::var("OUT_DIR")? + "/relay.rs", format!("relay!({modules});"))?)
}
