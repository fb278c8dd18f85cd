//! The C headers, held to the generated Rust and to the model.
//!
//! Each case writes a script, and works out what `tests/c/driver.c` must print for it. `CELLWIRE_CC` names another
//! compiler with its options, and `CELLWIRE_RUN` an emulator. `CELLWIRE_ONLY` picks protocols by a list of ids.

mod glue;
mod reference;
mod scenes;
mod script;

use std::collections::BTreeSet;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::{env, fs, thread};

use cellwire_codegen::export::{self, Options};
use cellwire_spec::Spec;
use cellwire_spec::model::Protocol;
use fastrand::Rng;

use self::script::Script;
use crate::common::root;

/// The parameter makes each check a call, which GCC compiles in a quarter less time.
const SANITIZED: &str = "gcc -std=c99 -fsanitize=address,undefined -fno-sanitize-recover=all \
                         --param=asan-instrumentation-with-call-threshold=0";
const STRICT: [&str; 5] = ["-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror"];

fn header(protocol: &Protocol) -> String {
    export::c(protocol, &Options::new().prefix("p")).unwrap().text
}

fn is_picked(protocol: &Protocol) -> bool {
    env::var("CELLWIRE_ONLY").map_or(true, |ids| ids.split(',').any(|id| id == protocol.id))
}

#[track_caller]
fn output(words: &str, folder: &Path, finish: impl FnOnce(&mut Command) -> &mut Command) -> String {
    let words = shlex::split(words).unwrap();
    let mut command = Command::new(&words[0]);
    let output = finish(command.args(&words[1..]).current_dir(folder)).output().expect(&words[0]);
    assert!(
        output.status.success(),
        "{words:?}: {}\n{}",
        output.status,
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}

/// What the driver prints for a script.
fn run(protocol: &Protocol, header: &str, script: &Script<'_>) -> String {
    let temporary = tempfile::tempdir().unwrap();
    let folder = temporary.path();
    for (name, text) in
        [("protocol.h", header), ("glue.h", &glue::of(protocol, header)), ("script", &script.input)]
    {
        fs::write(folder.join(name), text).unwrap();
    }
    output(&env::var("CELLWIRE_CC").unwrap_or(SANITIZED.into()), folder, |compiler| {
        compiler.args(STRICT).args(["-I.", "-o", "driver"]).arg(root().join("tests/c/driver.c"))
    });
    let runner = env::var("CELLWIRE_RUN").unwrap_or_default()
        + " "
        + &shlex::try_quote(folder.join("driver").to_str().unwrap()).unwrap();
    // The leak check needs ptrace, which containers often forbid, and the headers do not allocate.
    output(&runner, folder, |driver| {
        driver
            .env("ASAN_OPTIONS", "detect_leaks=0")
            .stdin(Stdio::from(fs::File::open(folder.join("script")).unwrap()))
    })
}

fn in_parallel<T: Send>(cases: Vec<T>, check: impl Fn(T) + Sync) {
    assert!(!cases.is_empty(), "CELLWIRE_ONLY names no protocol");
    let cases = Mutex::new(cases);
    let next = || cases.lock().unwrap().pop();
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| std::iter::from_fn(next).for_each(&check));
        }
    });
}

#[test]
#[ignore = "needs a C compiler with sanitizers; .ci/c.sh runs it"]
fn the_c_gives_the_same_values_refusals_and_frames_as_the_rust() {
    let seen = Mutex::new(BTreeSet::new());
    let mut references = reference::all();
    references.retain(|(protocol, _)| is_picked(protocol));
    in_parallel(references, |(protocol, start)| {
        let (header, mut rng) = (header(&protocol), Rng::with_seed(16));
        let mut script = Script::new(&protocol, &header, start);
        scenes::play(&mut script, &mut rng);
        let printed = run(&protocol, &header, &script);
        script.check(&printed);
        let words: BTreeSet<&str> = printed.split_whitespace().collect();
        seen.lock()
            .unwrap()
            .extend(words.into_iter().filter(|word| word.starts_with(char::is_uppercase)).map(String::from));
    });
    // The traffic must reach every outcome that frames can cause.
    let outcomes = "Length OtherMessage Lost Orphan Repeated Fragment Overrun Aborted OutOfRange ReadOnly Route \
                    Missing Stale Absurd Zero Forbidden Fault Disconnected";
    let seen = seen.into_inner().unwrap();
    let unseen: Vec<&str> = outcomes.split(' ').filter(|outcome| !seen.contains(*outcome)).collect();
    assert!(unseen.is_empty() || env::var_os("CELLWIRE_ONLY").is_some(), "{unseen:?}");
}

#[test]
fn a_header_says_what_a_reader_must_send() {
    let of = |id| header(&Spec::builtin(id).unwrap().newest()).replace("\n * ", " ");
    assert!(of("pylontech-hv").contains("in answer to a poll. Send that with p_status_poll_encode()."));
    assert!(of("mg-master-lv").contains(", p_bms_status_request()."));
    assert!(!of("pylontech-lv").contains(" with p_"));
}

/// Each is cut down to the messages whose examples no later revision has.
#[test]
#[ignore = "needs a C compiler with sanitizers; .ci/c.sh runs it"]
fn the_c_of_earlier_revisions_decodes_their_examples() {
    let (mut cases, mut seen) = (Vec::new(), BTreeSet::new());
    for protocols in Spec::builtin_ids().map(|id| Spec::builtin(id).unwrap().protocols()) {
        for (age, mut protocol) in protocols.into_iter().rev().enumerate() {
            for message in &mut protocol.messages {
                message.examples.retain(|example| seen.insert((protocol.id.clone(), example.place.clone())));
                message.meanings = Default::default();
            }
            protocol.messages.retain(|message| !message.examples.is_empty());
            cases.extend((age > 0 && !protocol.messages.is_empty()).then_some(protocol));
        }
    }
    in_parallel(cases, |protocol| {
        let header = header(&protocol);
        let mut script = Script::new(&protocol, &header, reference::none);
        scenes::examples(&mut script);
        script.check_examples(&run(&protocol, &header, &script));
    });
}

/// Only the oldest revision of each protocol, unless `CELLWIRE_EXHAUSTIVE` is set.
#[test]
#[ignore = "needs a C compiler; .ci/c.sh runs it"]
fn the_c_of_earlier_revisions_compiles() {
    let earlier = |id| {
        let mut protocols = Spec::builtin(id).unwrap().protocols();
        protocols.pop();
        protocols.into_iter().step_by(cellwire_tests::stride(usize::MAX))
    };
    in_parallel(Spec::builtin_ids().flat_map(earlier).collect(), |protocol| {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("protocol.h"), header(&protocol)).unwrap();
        output("cc -std=c99 -fsyntax-only protocol.h", folder.path(), |compiler| compiler.args(STRICT));
    });
}
