//! `--help`, `list`, `show` and the commands that describe the tool itself.

use crate::common::cellwire;
use cellwire_spec::Spec;

#[test]
fn every_command_has_an_example_and_is_in_the_manual() {
    let (help, manual) = (
        cellwire(&["--help"]).expect(0),
        std::fs::read_to_string(crate::common::root().join("docs/cli.md")).unwrap(),
    );
    let listed =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<&str> = listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !matches!(*name, "" | "help"))
        .collect();
    assert!(commands.len() >= 12, "{help}");
    for command in commands {
        let help = cellwire(&[command, "--help"]).expect(0);
        assert!(
            help.split("Example")
                .nth(1)
                .is_some_and(|examples| examples.contains(&format!("cellwire {command}"))),
            "{help}"
        );
        assert!(manual.contains(&format!("`{command}")), "docs/cli.md lacks {command}");
    }
}

#[test]
fn the_manual_has_every_finding_code() {
    let (refusal, manual) = (
        cellwire(&["validate", "--allow", "?"]).refusal(),
        std::fs::read_to_string(crate::common::root().join("docs/findings.md")).unwrap(),
    );
    let codes: Vec<&str> = refusal
        .split(['[', ']'])
        .nth(1)
        .unwrap()
        .trim_start_matches("possible values:")
        .split(',')
        .map(str::trim)
        .collect();
    assert_eq!(codes.len(), 23, "{refusal}");
    for code in codes {
        assert!(manual.contains(&format!("| `{code}` |")), "docs/findings.md lacks {code}");
    }
}

#[test]
fn list_and_show_cover_every_protocol() {
    let list = cellwire(&["list"]).expect(0);
    for id in Spec::builtin_ids() {
        assert!(list.contains(&format!("\n{id} ")));
        let (protocol, shown) = (cellwire_spec::load(id).unwrap(), cellwire(&["show", id]).expect(0));
        for message in protocol.messages.iter().filter(|message| !message.name.ends_with("_write")) {
            assert!(shown.contains(&format!("\n{} ", message.name)), "{id} {}", message.name);
        }
    }
    let layout = cellwire(&["show", "sigineer-bms", "fault_status"]).expect(0);
    assert!(layout.contains(" then ") && layout.contains("Errata"), "{layout}");
}

#[test]
fn the_schema_is_json() {
    assert!(cellwire(&["schema"]).json()["properties"]["message"].is_object());
}
