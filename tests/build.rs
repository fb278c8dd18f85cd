//! Generates the codecs that the `cellwire` crate lacks, and lists what the tests must cover.

use std::collections::BTreeSet;
use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use cellwire_codegen::rust::{self, Builder};
use cellwire_spec::Spec;
use cellwire_spec::model::{Message, Number, Protocol, Role};
use cellwire_spec::names::pascal_case;

fn main() -> Result<(), Box<dyn Error>> {
    Builder::file("specs/awkward_rust.toml").write("awkward.rs")?;
    Builder::file("specs/awkward_rust.toml").revision("old").write("awkward_old.rs")?;
    Builder::file("specs/awkward_c.toml").write("awkward_c.rs")?;
    Builder::file("specs/beyond_classic.toml").write("beyond_classic.rs")?;
    Builder::file("specs/empty.toml").write("empty.rs")?;
    Builder::file("specs/odd_battery.toml").write("odd_battery.rs")?;
    // As in docs/rust.md.
    Builder::builtin("mg-master-hv-j1939").revision("2.8").write("mg.rs")?;

    let directory = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    let (mut current, mut earlier, mut sweeps, mut scales) = <(String, String, String, _)>::default();
    let mut batteries = String::new();
    for id in Spec::builtin_ids() {
        let (protocols, module) =
            (Spec::builtin(id)?.protocols(), format!("cellwire::{}", id.replace('-', "_")));
        writeln!(current, "codec!({id:?}, {module}),")?;
        if protocols.last().is_some_and(Protocol::has_meanings) {
            writeln!(batteries, "end!({id:?}, {module}),")?;
        }
        earlier += &earlier_examples(&protocols, &directory)?;
        sweeps += &new_scales(protocols.last().ok_or("no revision")?, &module, &mut scales)?;
    }
    for (file, list) in
        [("current.rs", current), ("earlier.rs", earlier), ("sweeps.rs", sweeps), ("batteries.rs", batteries)]
    {
        fs::write(directory.join(file), format!("vec![\n{list}]"))?;
    }
    Ok(())
}

/// A codec for each earlier revision, of only the messages whose examples no later one has.
fn earlier_examples(protocols: &[Protocol], directory: &Path) -> Result<String, Box<dyn Error>> {
    let (mut list, mut seen) = (String::new(), BTreeSet::new());
    for (age, protocol) in protocols.iter().rev().enumerate() {
        let mut protocol = protocol.clone();
        protocol.messages.retain(|message: &Message| {
            let before = seen.len();
            seen.extend(message.examples.iter().map(|example| example.place.clone()));
            seen.len() > before
        });
        if age > 0 && !protocol.messages.is_empty() {
            let (reference, path) =
                (protocol.reference(), directory.join(format!("{}-{age}.rs", protocol.id)));
            fs::write(&path, rust::source(&protocol))?;
            writeln!(list, "{{ mod earlier {{ include!({path:?}); }} codec!({reference:?}, earlier) }},")?;
        }
    }
    Ok(list)
}

/// A sweep for each type, scale and unit of a signal of up to 16 bits that no protocol before has had.
fn new_scales(
    protocol: &Protocol,
    module: &str,
    seen: &mut BTreeSet<String>,
) -> Result<String, Box<dyn Error>> {
    let is_count = |number: &Number| number.is_unscaled() && number.unit.is_empty();
    let mut list = String::new();
    for message in protocol.messages.iter().filter(|message| !matches!(message.role, Role::Write { .. })) {
        for signal in message.signals.iter().filter(|signal| signal.field.width() <= 16) {
            let Some(number) = signal.number().filter(|number| !is_count(number)) else { continue };
            if seen.insert(format!(
                "{} {:?} {}",
                signal.field.type_name(),
                number.coefficients(),
                number.unit
            )) {
                let (id, name, field) = (&protocol.id, &message.name, &signal.name);
                let getter = format!("|message: {module}::{}| message.r#{field}", pascal_case(name));
                writeln!(list, "sweep({id:?}, {name:?}, {field:?}, {getter}),")?;
            }
        }
    }
    Ok(list)
}
