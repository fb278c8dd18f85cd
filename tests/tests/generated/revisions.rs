//! A later revision, or a new spec, breaks no user's code.

use cellwire::{Encode, Frame};
use cellwire_codegen::rust::Builder;
use cellwire_spec::Spec;

use crate::common::root;

mod old {
    include!(concat!(env!("OUT_DIR"), "/awkward_old.rs"));
}

/// The same program, for a revision that lacks a signal, a label, a flag and a message, and for one
/// that has them.
macro_rules! program {
    ($protocol:path) => {{
        use $protocol as protocol;
        let builder = protocol::Type::builder().r#unsafe(true).self_(-1).super_(1).build_(40);
        let message = builder.r#gen(protocol::Some::Unlisted(3)).new(protocol::Ok::from_bits_retain(0x81));
        let frame: Frame = message.build().unwrap().frames().unwrap().next().unwrap();
        match protocol::Decoder::new().push(&frame).unwrap().unwrap().message {
            protocol::Message::Type(protocol::Type { r#gen, new, .. }) => {
                (r#gen.value().unwrap().raw(), new.bits())
            }
            _ => panic!("another message"),
        }
    }};
}

#[test]
fn one_program_runs_on_both_revisions() {
    assert_eq!([program!(old), program!(cellwire_tests::awkward)], [(3, 0x81); 2]);
}

/// Otherwise a builder that worked would start to fail with `Missing`.
#[test]
fn a_signal_that_a_revision_adds_has_a_default() {
    for id in Spec::builtin_ids() {
        for pair in Spec::builtin(id).unwrap().protocols().windows(2) {
            for (old, new) in
                pair[0].messages.iter().filter_map(|old| Some((old, pair[1].message(&old.name)?)))
            {
                for signal in new.signals.iter().filter(|signal| old.signal(&signal.name).is_none()) {
                    assert!(
                        signal.default.is_some() || new.may_omit(signal),
                        "{id}: {}.{}",
                        new.name,
                        signal.name
                    );
                }
            }
        }
    }
}

#[test]
fn each_built_in_protocol_is_a_feature_of_the_crate() {
    let manifest = std::fs::read_to_string(root().join("generated/Cargo.toml")).unwrap();
    for id in Spec::builtin_ids() {
        let (feature, listed) = (format!("{id} = [\"__generator\"]"), format!("  \"{id}\","));
        assert!(manifest.lines().any(|line| line == feature), "add `{feature}` to generated/Cargo.toml");
        assert!(manifest.lines().any(|line| line == listed), "add `{id}` to the feature `all-protocols`");
    }
}

#[test]
fn the_build_script_builder_says_what_is_wrong() {
    let directory = tempfile::tempdir().unwrap();
    let (spec, output) = (directory.path().join("bad.toml"), directory.path().join("out.rs"));
    std::fs::write(&spec, "format = 1\nid = \"bad\"\ntitel = \"Bad\"\n").unwrap();
    for (builder, output, hint) in [
        (Builder::file(&spec), &output, "bad.toml:3"),
        (Builder::builtin("nmea200"), &output, "did you mean `nmea2000`"),
        (Builder::builtin("mg-smartlink-mx").revision("9"), &output, "no revision `9`"),
        (Builder::builtin("nmea2000"), &directory.path().join("missing/out.rs"), "cannot write"),
    ] {
        let error = format!("{:?}", builder.write(output).unwrap_err());
        assert!(error.contains(hint) && !output.exists(), "{error}");
    }
}
