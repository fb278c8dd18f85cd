use cellwire_codegen::rust::{Builder, Error};

fn main() -> Result<(), Error> {
    Builder::file("acme.toml").write("acme.rs")?;
    Builder::builtin("mg-master-hv-j1939").revision("2.8").write("mg.rs")
}
