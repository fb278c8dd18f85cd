//! Runs the two halves of an analyzer on two threads.

use std::ops::ControlFlow;
use std::sync::mpsc;
use std::{mem, panic, thread};

use anyhow::{Context, Result};
use cellwire_capture::Batch;
use cellwire_engine::{Analyzer, Job, Relay};

/// How far the first half may run ahead. This bounds the memory in use.
const RELAYS_AHEAD: usize = 2;

pub(super) type Push<'a> = &'a mut dyn FnMut(&Batch) -> ControlFlow<()>;

/// `read` pushes the batches. The job stays on this thread, because its output may have to.
pub(super) fn feed(
    analyzer: &mut Analyzer<impl Job>,
    read: impl FnOnce(Push) -> Result<()> + Send,
) -> Result<()> {
    let (mut first, mut second) = analyzer.halves();
    let ((full, relays), (spares, used)) = (mpsc::sync_channel(RELAYS_AHEAD), mpsc::channel::<Relay>());
    let follow = move || {
        let send =
            |relay: &mut Relay| match full.send(mem::replace(relay, used.try_recv().unwrap_or_default())) {
                Ok(()) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            };
        let outcome = read(&mut |batch| first.push(Some(batch), send));
        // What was read before an error is still shown.
        let _ = first.push(None, send);
        outcome
    };
    thread::scope(|scope| {
        let follower = thread::Builder::new().name("traffic".into()).spawn_scoped(scope, follow);
        let follower = follower.context("cannot start a thread: try --threads 1")?;
        for mut relay in relays {
            if second.take(&mut relay).is_break() {
                break;
            }
            drop(spares.send(relay));
        }
        follower.join().unwrap_or_else(|cause| panic::resume_unwind(cause))
    })
}

#[cfg(test)]
mod tests {
    use std::io::{self, Read, Write};
    use std::sync::{Arc, Mutex};

    use cellwire_capture::Reader;
    use cellwire_engine::decode::{Filter, Format, Printer};
    use cellwire_engine::validate::Criteria;
    use cellwire_engine::{Notice, Setup};

    use super::*;

    /// Gives a few bytes at a time, so that batches end inside lines and inside fast packets.
    struct Pieces<'a>(&'a [u8], fastrand::Rng, usize);

    impl Read for Pieces<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let count = self.1.usize(1..=self.2).min(buffer.len());
            self.0.read(&mut buffer[..count])
        }
    }

    /// Random values, fast packets that lose a frame or are overtaken, requests, short and foreign frames,
    /// unreadable lines and a clock that jumps.
    fn capture(random: &mut fastrand::Rng) -> Vec<u8> {
        let mut log = Vec::new();
        for step in 0..600u32 {
            let (source, counter) = (random.u8(0x50..0x53), (step as u8 % 8) << 5);
            let frames = match random.u8(..11) {
                0..3 => {
                    vec![format!("19F214{source:X}#{:02X}{:014X}", random.u8(..3), random.u64(..1 << 56))]
                }
                3..6 => vec![
                    format!("19F212{source:X}#{counter:02X}0B000000{:02X}64FF", random.u8(..)),
                    format!("19F212{source:X}#{:02X}FF{:04X}FFFFFFFF", counter | 1, random.u16(..)),
                ],
                6 => vec![format!("19F214{source:X}#00")],
                7 => vec!["18EAFF20#14F001".into()],
                8 => vec![random.choice(["123#R", "123#1", "20000004#0000000000000000"]).unwrap().into()],
                _ => vec![format!("{:03X}#{:04X}", random.u16(..0x100), random.u16(..))],
            };
            for frame in frames.iter().filter(|_| random.u8(..12) > 0) {
                writeln!(log, "({}.{:06}) can0 {frame}", 1000 + step % 400 / 10, step % 10 * 99_999).unwrap();
            }
        }
        log
    }

    /// The output and the notices, in the order in which they came.
    #[derive(Clone, Default)]
    struct Screen(Arc<Mutex<Vec<u8>>>);

    impl Write for Screen {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.lock().unwrap().write(bytes)
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    fn run(job: u64, input: impl Read + Send, has_threads: bool) -> String {
        fn push_all<J: Job>(
            mut analyzer: Analyzer<J>,
            input: impl Read + Send,
            has_threads: bool,
        ) -> Analyzer<J> {
            let read = |push: Push| Ok(Reader::new().read("test", input, |batch| push(batch))?);
            if has_threads { feed(&mut analyzer, read) } else { read(&mut |batch| analyzer.push(batch)) }
                .unwrap();
            analyzer
        }

        let (mut screen, setup) = (Screen::default(), Setup::new().builtin("nmea2000").unwrap());
        let tell = {
            let mut screen = screen.clone();
            move |notice: Notice| writeln!(screen, "notice: {notice}").unwrap()
        };
        if let Some(&format) = [Format::Json, Format::Csv, Format::Text].get(job as usize) {
            let mut filter = Filter::default();
            filter.undecoded = true;
            let analyzer =
                Analyzer::decode(setup, filter, Printer::new(format, screen.clone()), tell).unwrap();
            push_all(analyzer, input, has_threads).finish().unwrap();
        } else {
            let analyzer = Analyzer::diagnose(setup, Criteria::default(), tell).unwrap();
            write!(screen, "{}", push_all(analyzer, input, has_threads).finish().unwrap().to_json()).unwrap();
        }
        String::from_utf8(screen.0.lock().unwrap().clone()).unwrap()
    }

    #[test]
    fn two_threads_give_the_bytes_of_one_wherever_the_input_is_cut() {
        for seed in 0..16 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (log, job, longest) = (capture(&mut random), seed % 4, random.usize(20..2000));
            let [alone, halved] = [false, true].map(|it| run(job, Pieces(&log, random.clone(), longest), it));
            assert!(alone.contains("dc_detailed_status") && alone.contains("fragment"), "{alone}");
            assert!(alone == halved, "seed {seed}");

            // A notice follows its batch, so only its place depends on the cuts.
            let output = |text: &str| -> Vec<String> {
                text.lines().filter(|line| !line.starts_with("notice: ")).map(String::from).collect()
            };
            assert!(output(&run(job, &log[..], false)) == output(&halved), "seed {seed}");
        }
    }
}
