//! Specs of format 1 keep their meaning, and the built-in protocols keep their names.

use std::fs;
use std::process::Command;

use cellwire_spec::Spec;

use crate::common::{cellwire, root};
use crate::facts::Facts;

/// The built-in specs of each release, as `git rev-parse HEAD:spec/specs` names them. The first is commit 45a482f.
const RELEASES: [&str; 2] = ["27c9f63f41ae", "f2ef392d1ba7"];

/// The names of messages and signals are keys and values in the output of `decode`, and arguments of `encode`.
#[test]
fn built_in_protocols() {
    let mut facts = Facts::default();
    for id in Spec::builtin_ids() {
        let protocol = Spec::builtin(id).unwrap().newest();
        protocol.revisions.iter().for_each(|revision| facts.add(id, format!("revision {}", revision.name)));
        for message in &protocol.messages {
            let subject = format!("{id}::{}", message.name);
            facts.add(&subject, "message");
            for signal in &message.signals {
                let is_namesake = message.name.trim_end_matches("_write") == signal.name;
                facts.add(
                    &subject,
                    format!("signal {}", if is_namesake { "of its own name" } else { &signal.name }),
                );
            }
        }
    }
    facts.hold_to("protocols");
}

/// Adds a fact for each value in the `{:#?}` text of a model. Going by fields lets the model gain new ones.
fn describe(subject: &str, path: &str, lines: &[&str], facts: &mut Facts) {
    let indent = |line: &str| line.len() - line.trim_start().len();
    let is_inside =
        |line: &&&str| indent(line) > indent(lines[0]) || line.trim_start().starts_with([']', '}', ')']);
    let (mut rest, mut count) = (lines, 0);
    while let [first, after @ ..] = rest {
        let (inner, next) = after.split_at(after.iter().take_while(is_inside).count());
        let text = first.trim().trim_end_matches(',');
        let field = text.split_once(": ").filter(|_| !text.starts_with('"'));
        let (key, value) = field.map_or((count.to_string(), text), |(key, value)| (key.to_owned(), value));
        let own_path = if path.is_empty() { key.clone() } else { format!("{path}.{key}") };
        match inner.split_last() {
            // An example's place holds the path of the checkout.
            None if key == "place" => {}
            None => facts.add(subject, format!("{own_path} = {value}")),
            Some((_, inner)) if ["messages", "signals"].contains(&path) => {
                let name = inner.iter().find_map(|line| line.trim().strip_prefix("name: \"")).unwrap();
                let name = name.trim_end_matches("\",");
                facts.add(subject, format!("{own_path} = {name}"));
                describe(&format!("{subject}::{name}"), "", inner, facts);
            }
            Some((_, inner)) => {
                if !["[", "(", "Some("].contains(&value) {
                    facts.add(subject, format!("{own_path} is {}", value.trim_end_matches([' ', '{', '('])));
                }
                describe(subject, &own_path, inner, facts);
            }
        }
        (rest, count) = (next, count + 1);
    }
    // The members of a list have no field names.
    if count > 0 && !lines[0].trim_start().split('"').next().unwrap().contains(": ") && !path.ends_with(".0")
    {
        facts.add(subject, format!("{path} has {count}"));
    }
}

#[test]
fn frozen_specs_open_with_the_same_model() {
    let mut facts = Facts::default();
    let paths = fs::read_dir(root().join("spec/tests/format_1")).unwrap().map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "toml")) {
        for protocol in Spec::load(&path).unwrap().protocols() {
            let text = format!("{protocol:#?}");
            let lines: Vec<&str> = text.lines().collect();
            describe(&protocol.reference().replace('@', "/"), "", &lines[1..lines.len() - 1], &mut facts);
        }
    }
    facts.hold_to("format_1");
}

fn git(arguments: &[&str]) -> String {
    let output = Command::new("git").current_dir(root()).args(arguments).output().unwrap();
    assert!(output.status.success(), "git {arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// A user may have copied a built-in spec. `check` opens each of its revisions, and runs its examples.
#[test]
#[ignore = "needs git, and a clone with its history"]
fn copies_of_the_released_specs_pass_check() {
    for tree in RELEASES {
        let (folder, mut specs) = (tempfile::tempdir().unwrap(), Vec::new());
        for name in git(&["ls-tree", "-r", "--name-only", tree]).lines() {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(&path, git(&["show", &format!("{tree}:{name}")])).unwrap();
            specs.extend((!name.contains('/')).then_some(path));
        }
        assert!(specs.len() >= 7, "{specs:?}");
        for spec in specs {
            cellwire(&["check", spec.to_str().unwrap()]).expect(0);
        }
    }
}
