//! Generates the codec of each enabled protocol.

#[cfg(not(feature = "__generator"))]
fn main() {
    println!("cargo:rerun-if-changed=build.rs");
}

#[cfg(feature = "__generator")]
fn main() -> Result<(), Box<dyn std::error::Error>> {
    use std::path::PathBuf;
    use std::{env, fs};

    use cellwire_codegen::rust;
    use cellwire_spec::Spec;

    println!("cargo:rerun-if-changed=build.rs");
    let directory = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    let mut modules = String::new();
    for id in Spec::builtin_ids() {
        let module = id.replace('-', "_");
        if env::var_os(format!("CARGO_FEATURE_{}", module.to_uppercase())).is_some() {
            let protocol = Spec::builtin(id)?.newest();
            fs::write(directory.join(format!("{module}.rs")), rust::source(&protocol))?;
            modules += &format!("{}pub mod {module};\n", rust::module_docs(&protocol));
        }
    }
    Ok(fs::write(directory.join("protocols.rs"), modules)?)
}
