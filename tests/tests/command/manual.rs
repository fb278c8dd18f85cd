//! Runs each `console` block of the README and the docs, and holds its output to what is shown.
//!
//! A block runs in a folder of its own, with copies of the files that it names. A line of `...` stands for
//! any lines. Standard error comes before standard output.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(crate::common::root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let docs = docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    docs.chain(["README.md", "examples/README.md"].map(|name| crate::common::root().join(name))).collect()
}

fn blocks(page: &Path, language: &str) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap().replace("\r\n", "\n");
    let fenced = text.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| Some(block.strip_prefix(language)?.strip_prefix('\n')?.to_owned())).collect()
}

fn run(command_line: &str, folder: &Path) -> String {
    let (mut piped, mut told) = (Vec::new(), Vec::new());
    let command_line = command_line.replace("cargo run -q --", "cellwire");
    for stage in command_line.split(" | ") {
        let words = shlex::split(stage).unwrap();
        assert_eq!(words[0], "cellwire", "only cellwire runs in a console block: {command_line}");
        for word in words
            .iter()
            .filter(|word| crate::common::root().join(word).is_file() && !folder.join(word).exists())
        {
            fs::create_dir_all(folder.join(word).parent().unwrap()).unwrap();
            fs::copy(crate::common::root().join(word), folder.join(word)).unwrap();
        }
        let mut child = crate::common::command().current_dir(folder).args(&words[1..]).spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        let writer = std::thread::spawn(move || drop(input.write_all(&piped)));
        let output = child.wait_with_output().unwrap();
        writer.join().unwrap();
        told.extend(output.stderr);
        piped = output.stdout;
    }
    String::from_utf8([told, piped].concat()).unwrap()
}

fn matches(shown: &[&str], actual: &[&str]) -> bool {
    match shown {
        [] => actual.is_empty(),
        ["...", rest @ ..] => (0..=actual.len()).any(|skipped| matches(rest, &actual[skipped..])),
        [first, rest @ ..] => actual.first() == Some(first) && matches(rest, &actual[1..]),
    }
}

#[test]
fn commands_print_what_the_manual_shows() {
    let (mut count, mut wrong) = (0, Vec::new());
    for page in pages() {
        for block in blocks(&page, "console") {
            let folder = tempfile::tempdir().unwrap();
            for step in format!("\n{block}").split("\n$ ").skip(1) {
                let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
                let actual = run(command, folder.path());
                let [shown, lines] = [shown, &actual]
                    .map(|text| text.trim_end().lines().map(str::trim_end).collect::<Vec<_>>());
                if !matches(&shown, &lines) {
                    wrong.push(format!("{}: `{command}` prints\n{actual}", page.display()));
                }
                count += 1;
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert!(count >= 20);
}

#[test]
fn the_walk_through_shows_the_example_spec() {
    let spec = fs::read_to_string(crate::common::root().join("examples/acme-bms.toml"))
        .unwrap()
        .replace("\r\n", "\n");
    let shown = blocks(&crate::common::root().join("docs/adding-a-battery.md"), "toml").join("\n");
    assert_eq!(spec.split_once('\n').unwrap().1, shown);
}

#[test]
fn links_lead_to_files() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let targets = text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.contains("://")) {
            assert!(page.parent().unwrap().join(target).exists(), "{}: {target}", page.display());
        }
    }
}
