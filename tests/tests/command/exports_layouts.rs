//! However a signal is placed, the DBC's signals for it add up to its value.

use std::fmt::Write;

use can_dbc::{ByteOrder, Dbc, MultiplexIndicator, Signal, ValueType};
use cellwire_codegen::export::{self, Options};
use cellwire_spec::Spec;
use fastrand::Rng;

const LENGTH: usize = 30;

/// A spec with one signal, of one to three parts in bytes of their own.
fn random_spec(rng: &mut Rng, transport: &str, length: usize) -> String {
    let (mut parts, mut byte, mut width) = (String::new(), rng.usize(..length - 7), 0);
    for _ in 0..rng.usize(1..=3) {
        let (bit, bits) = (rng.u32(..8), rng.u32(2..=40));
        let end = byte + (bit + bits).div_ceil(8) as usize;
        if end <= length && width + bits <= 53 {
            write!(parts, "{{ byte = {byte}, bit = {bit}, type = \"u{bits}\" }},").unwrap();
            (byte, width) = (end + rng.usize(..2), width + bits);
        }
    }
    let (sign, order) = (rng.choice(["u", "i"]).unwrap(), rng.choice(["little", "big"]).unwrap());
    let scale = rng.choice(["1 V", "0.5 V", "-0.25 V"]).unwrap();
    format!(
        "format = 1\nid = \"random\"\ntitle = \"Random\"\nbyte_order = \"{order}\"\n\
         [[message]]\nname = \"status\"\npgn = 0x1FF00\ntransport = \"{transport}\"\nlength = {length}\n\
         signals = [{{ name = \"level\", type = \"{sign}{width}\", scale = \"{scale}\", offset = -8, parts = [{parts}] }}]"
    )
}

fn frames(transport: &str, payload: &[u8]) -> Vec<Vec<u8>> {
    let numbered =
        |bytes: &[u8]| bytes.chunks(7).zip(0..).map(|(chunk, index)| [&[index], chunk].concat()).collect();
    match transport {
        "single" => vec![payload.to_vec()],
        "fragments" => numbered(payload),
        _ => numbered(&[&[payload.len() as u8], payload].concat()),
    }
}

/// As Vector's description of the format reads a signal.
fn read(signal: &Signal, frame: &[u8]) -> f64 {
    let bit = |at: u64| i64::from(frame[at as usize / 8] >> (at % 8) & 1);
    let highest_first: Vec<u64> = match signal.byte_order {
        ByteOrder::LittleEndian => (signal.start_bit..signal.start_bit + signal.size).rev().collect(),
        ByteOrder::BigEndian => {
            ((signal.start_bit ^ 7)..).take(signal.size as usize).map(|at| at ^ 7).collect()
        }
    };
    let sign = if signal.value_type == ValueType::Signed { -bit(highest_first[0]) } else { 0 };
    highest_first.iter().fold(sign, |raw, &at| raw << 1 | bit(at)) as f64 * signal.factor + signal.offset
}

#[test]
fn the_parts_of_a_number_add_up_to_it() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..400 {
        let (transport, length) =
            rng.choice([("single", 8), ("fast_packet", LENGTH), ("fragments", LENGTH)]).unwrap();
        let text = random_spec(&mut rng, transport, length);
        let protocols = [Spec::parse("random", &text).unwrap_or_else(|error| panic!("{error}")).newest()];
        let dbc = Dbc::try_from(export::dbc(&protocols, &Options::new()).unwrap().text.as_str()).unwrap();

        let payload: Vec<u8> = (0..length).map(|_| rng.u8(..)).collect();
        let frames = frames(transport, &payload);
        let parts = dbc.messages[0].signals.iter().filter(|signal| signal.name.starts_with("level"));
        let values = parts.map(|part| match part.multiplexer_indicator {
            MultiplexIndicator::MultiplexedSignal(index) => read(part, &frames[index as usize]),
            _ => read(part, &frames[0]),
        });
        let signal = &protocols[0].messages[0].signals[0];
        let expected = signal.number().unwrap().physical(signal.field.read(&payload).unwrap());
        assert_eq!(values.sum::<f64>(), expected.to_f64(), "{text}\n{payload:02X?}");
    }
}
