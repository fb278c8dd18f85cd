//! Times the decoding of PGN 127508 by plain shifts, by cellwire and by dbc-codegen's output.

mod contenders;

use std::hint::black_box;
use std::time::Instant;

use cellwire::Frame;
use cellwire::nmea2000::Decoder;
use embedded_can::{ExtendedId, Frame as _};

use self::contenders::Status;

const FRAMES: usize = 1024;
const ROUNDS: usize = 5000;

/// Random values, with a random sentinel in one signal of every ten.
fn random_frame(rng: &mut fastrand::Rng) -> Frame {
    let mut data = Vec::new();
    for (bytes, top) in [(1, 0xFF), (2, 0x7FFF), (2, 0x7FFF), (2, 0xFFFF), (1, 0xFF)] {
        let raw = if rng.u8(..10) == 0 { top - rng.u16(..3) } else { rng.u16(..) };
        data.extend(&raw.to_le_bytes()[..bytes]);
    }
    Frame::new(ExtendedId::new(0x19F2_1450).unwrap(), &data).unwrap()
}

/// Decodes every frame in one loop, as a receive task would, and gives the nanoseconds for each.
#[inline(never)]
fn time(
    decode: impl Fn(&mut Decoder, &Frame) -> Option<Status>,
    frames: &[Frame],
    results: &mut [Status],
) -> f64 {
    let (mut decoder, start) = (Decoder::new(), Instant::now());
    for (frame, result) in frames.iter().zip(results) {
        if let Some(status) = decode(&mut decoder, frame) {
            *result = status;
        }
        // Keeps the compiler from working on several frames at once.
        black_box(());
    }
    start.elapsed().as_nanos() as f64 / frames.len() as f64
}

type Contender = fn(&[Frame], &mut [Status]) -> f64;

const CONTENDERS: [(&str, Contender); 4] = [
    ("plain shifts", |frames, results| time(contenders::shifts, frames, results)),
    ("cellwire, Decoder::push", |frames, results| time(contenders::push, frames, results)),
    ("cellwire, from_payload", |frames, results| time(contenders::from_payload, frames, results)),
    ("dbc-codegen", |frames, results| time(contenders::dbc_codegen, frames, results)),
];

fn main() {
    let mut rng = fastrand::Rng::with_seed(1);
    let frames: Vec<Frame> = (0..FRAMES).map(|_| random_frame(&mut rng)).collect();
    let expected: Vec<_> =
        frames.iter().map(|frame| contenders::shifts(&mut Decoder::new(), frame).unwrap()).collect();

    // Short rounds, taken in turn, give each contender the same share of a busy machine.
    let mut times = CONTENDERS.map(|_| Vec::new());
    for _ in 0..ROUNDS {
        for ((name, contender), times) in CONTENDERS.iter().zip(&mut times) {
            let mut results = vec![Status::default(); FRAMES];
            times.push(contender(black_box(&frames), &mut results));
            assert!(results == expected, "{name} gives other values");
        }
    }
    let medians = times.map(|mut times| *times.select_nth_unstable_by(ROUNDS / 2, f64::total_cmp).1);
    for ((name, _), median) in CONTENDERS.iter().zip(medians) {
        println!("{name:24} {median:6.2} ns {:6.2}x", median / medians[0]);
    }
}
