//! Rewrites the repository's DBC and KCD files and reference pages from the built-in specs.

use std::error::Error;
use std::fs;

use cellwire_tests::exports;

fn main() -> Result<(), Box<dyn Error>> {
    let expected = exports::expected()?;
    for path in exports::present().iter().filter(|path| !expected.contains_key(*path)) {
        fs::remove_file(path)?;
        println!("removed {}", path.display());
    }
    for (path, text) in
        expected.iter().filter(|(path, text)| fs::read_to_string(path).ok().as_ref() != Some(text))
    {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::write(path, text)?;
        println!("wrote {}", path.display());
    }
    Ok(())
}
