//! Loading a built-in spec skips the checks of its revisions, so they run here.

use cellwire_spec::Spec;

#[test]
fn every_builtin_spec_passes_every_check() {
    let mut failures = Vec::new();
    for id in Spec::builtin_ids() {
        match Spec::load(format!("{}/specs/{id}.toml", env!("CARGO_MANIFEST_DIR"))) {
            Ok(spec) => assert_eq!(spec.newest().id, id),
            Err(error) => failures.push(error.to_string()),
        }
    }
    assert!(failures.is_empty(), "\n{}", failures.join("\n\n"));
    assert!(Spec::builtin_ids().count() > 0);
}
