//! Starts combined MG Master HVs: a heartbeat each second, a start command, and the master's states.

use std::error::Error;

use cellwire::mg_master_hv::{CombinedControl, ControlState, Decoder, FirmwareVersion, Message};
use cellwire::{Encode, EncodeError, Frame, Readable, Route, Writable};

const OWN_ADDRESS: u8 = 0x20;
const MASTER: u8 = 0x50;
const EVERY_DEVICE: u8 = 0xFF;

/// What the master sends in each second. It stands in for a driver's receive queue.
const REPLIES: [&[&str]; 4] = [
    &["1CEFFF50#6699780300000000"],
    &["1CEFFF50#6699780311000000", "1CEFFF50#6699780301000000"],
    &["1CEFFF50#6699780302000000"],
    &["1CEFFF50#6699020100000401"],
];

struct Controller {
    decoder: Decoder,
    state: Option<ControlState>,
    /// It stands in for a driver's transmit queue.
    sent: Vec<Frame>,
}

impl Controller {
    fn send(&mut self, message: &impl Encode) -> Result<(), EncodeError> {
        self.sent.extend(message.frames_with::<Frame>(Route::new().source(OWN_ADDRESS))?);
        Ok(())
    }

    fn command(&mut self, command: ControlState, address: u8) -> Result<(), EncodeError> {
        self.send(&CombinedControl::builder().state(command).address(address).build()?.write())
    }

    /// Call this each second.
    fn tick(&mut self) -> Result<(), EncodeError> {
        self.command(ControlState::Heartbeat, EVERY_DEVICE)?;
        match self.state {
            // The master says that it waits only once, at start-up, so we may not have heard it.
            None | Some(ControlState::WaitingForUser) => self.command(ControlState::Start, MASTER),
            Some(_) => Ok(()),
        }
    }

    fn receive(&mut self, frame: &Frame) -> Result<(), EncodeError> {
        let Ok(Some(received)) = self.decoder.push(frame) else { return Ok(()) };
        match received.message {
            _ if received.source != Some(MASTER) => {}
            Message::CombinedControl(control) => {
                println!("the master is in the state {}", control.state);
                self.state = Some(control.state);
                if control.state == ControlState::Operating {
                    self.send(&FirmwareVersion::request())?;
                }
            }
            Message::FirmwareVersion(firmware) => println!("its firmware is {}", firmware.version),
            _ => {}
        }
        Ok(())
    }
}

fn run() -> Result<Controller, Box<dyn Error>> {
    let mut controller = Controller { decoder: Decoder::new(), state: None, sent: Vec::new() };
    for second in REPLIES {
        for reply in second {
            controller.receive(&reply.parse()?)?;
        }
        controller.tick()?;
    }
    Ok(controller)
}

fn main() -> Result<(), Box<dyn Error>> {
    run()?.sent.iter().for_each(|frame| println!("sent {frame}"));
    Ok(())
}

#[test]
fn sends_the_frames_that_the_guide_prints() {
    let (heartbeat, start) = ("1CEFFF20#6699780320FFFFFF", "1CEFFF20#6699780321500000");
    let request = "1CEF5020#669901000201FFFF";
    let controller = run().unwrap();
    let sent: Vec<String> = controller.sent.iter().map(Frame::to_string).collect();
    assert_eq!(sent, [heartbeat, start, heartbeat, request, heartbeat, heartbeat]);
    assert_eq!(controller.state, Some(ControlState::Operating));
}
