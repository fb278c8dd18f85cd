//! Has dbc-codegen compile our DBC of PGN 127508.

use std::path::PathBuf;
use std::{env, error::Error};

use cellwire_codegen::export::{self, Matching, Options};

fn main() -> Result<(), Box<dyn Error>> {
    let mut protocol = cellwire_spec::load("nmea2000")?;
    protocol.messages.retain(|message| message.name == "battery_status");
    let dbc = export::dbc(&[protocol], &Options::new().matching(Matching::Exact))?.text;
    // With value tables it would make an enum of each signal that has sentinels, which is more work.
    let dbc: String = dbc.split_inclusive('\n').filter(|line| !line.starts_with("VAL_ ")).collect();

    let output = PathBuf::from(env::var("OUT_DIR")?).join("dbc.rs");
    dbc_codegen::Config::builder()
        .dbc_name("nmea2000.dbc")
        .dbc_content(&dbc)
        .build()
        .write_to_file(output)?;
    println!("cargo:rerun-if-changed=build.rs");
    Ok(())
}
