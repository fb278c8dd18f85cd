//! Tells files from frames among a command's arguments.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::thread;

use anyhow::{Context, Result, bail};
use cellwire_capture::{Format, Id, LineFormat, Reader, Timestamps, TypedFrames, TypedParser};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::advice;
use crate::bus::ListenArgs;

/// In bytes.
const WORTH_THREADS: u64 = 256 * 1024;
/// More would only wait for the thread that follows the frames in order.
const MOST_THREADS: usize = 4;

/// The arguments of every command that reads traffic.
#[derive(Clone, Debug, Default, clap::Args)]
pub(crate) struct InputArgs {
    /// Capture files, `-` or nothing for standard input, or frames such as 313#14FAFFA500EA6363
    #[arg(value_name = "INPUT", conflicts_with = "bus")]
    pub inputs: Vec<OsString>,

    /// Read the input in this format instead of recognising it by its content
    #[arg(long, value_name = "FORMAT", ignore_case = true, value_parser = format(), conflicts_with = "bus")]
    pub input_format: Option<Format>,

    /// Read each line with this pattern, such as '{time:ms} {id} {len} {data}'. Repeat it for several shapes
    ///
    /// The fields are {id} and {data} in hex, {id:dec} and {data:dec} in decimal, {len}, {time}, {time:s},
    /// {time:ms}, {time:us}, {channel}, {ext}, {rtr} and {can_frame}. To leave something out, write {number},
    /// {words}, {_} for one of either, or ... for anything. Punctuation only separates words.
    #[arg(long, value_name = "PATTERN", conflicts_with_all = ["input_format", "bus"])]
    pub line_format: Vec<LineFormat>,

    /// What the timestamps of candump or of pasted lines count, instead of working that out
    #[arg(long, value_name = "KIND", value_parser = timestamps(), conflicts_with = "bus")]
    pub timestamps: Option<Timestamps>,

    /// Read only this channel, named as in the capture: can0, 1
    #[arg(long, value_name = "NAME", conflicts_with = "bus")]
    pub channel: Option<String>,

    /// How many cores to use for a long file. The output is the same [default: all, up to 4]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=64))]
    pub threads: Option<u8>,

    #[command(flatten)]
    pub live: ListenArgs,
}

fn format() -> impl TypedValueParser<Value = Format> {
    let values =
        Format::ALL.iter().map(|format| PossibleValue::new(format.name()).help(format.description()));
    PossibleValuesParser::new(values).try_map(|name| name.to_ascii_lowercase().parse::<Format>())
}

fn timestamps() -> impl TypedValueParser<Value = Timestamps> {
    let values = [
        PossibleValue::new("elapsed").help("The time since a start, as from candump -tz"),
        PossibleValue::new("gaps").help("The time since the frame before, as from candump -td"),
    ];
    PossibleValuesParser::new(values)
        .map(|name| if name == "gaps" { Timestamps::Gaps } else { Timestamps::Elapsed })
}

pub(super) enum Input {
    Stdin,
    File(PathBuf),
    Frames(TypedFrames),
}

impl Input {
    pub fn name(&self) -> String {
        match self {
            Self::Stdin => "standard input".into(),
            Self::File(path) => path.display().to_string(),
            Self::Frames(_) => "arguments".into(),
        }
    }

    /// The size in bytes, or `None` for a pipe or a device.
    pub fn size(&self) -> Option<u64> {
        match self {
            Self::Stdin => None,
            Self::File(path) => fs::metadata(path).ok().filter(|file| file.is_file()).map(|file| file.len()),
            Self::Frames(_) => Some(0),
        }
    }
}

impl InputArgs {
    /// It is 1 for a live input, whose frames must not wait for others, and for one that is short.
    pub fn threads(&self) -> usize {
        let inputs = self.live.link.bus.is_none().then(|| self.resolve().ok()).flatten();
        let bytes: Option<u64> = inputs.and_then(|inputs| inputs.iter().map(Input::size).sum());
        match (bytes, self.threads) {
            (None | Some(..WORTH_THREADS), _) => 1,
            (_, Some(threads)) => threads.into(),
            _ => thread::available_parallelism().map_or(1, |cores| cores.get().min(MOST_THREADS)),
        }
    }

    pub(super) fn reader(&self) -> Reader {
        let reader =
            self.input_format.into_iter().fold(Reader::new().on_notice(advice::tell), Reader::format);
        let reader = self.line_format.iter().cloned().fold(reader, Reader::line_format);
        let reader = reader.threads(self.threads());
        let reader = self.timestamps.into_iter().fold(reader, Reader::timestamps);
        self.channel.as_deref().into_iter().fold(reader, Reader::channel)
    }

    /// That of the bus, or those of the inputs.
    pub fn name(&self) -> String {
        let names =
            || self.resolve().unwrap_or_default().iter().map(Input::name).collect::<Vec<_>>().join(", ");
        self.live.link.bus.as_ref().map_or_else(names, ToString::to_string)
    }

    /// The ids of the data frames, if every input is a frame given as an argument.
    pub fn typed_ids(&self) -> Option<Vec<Id>> {
        let mut ids = Vec::new();
        for input in self.resolve().ok()? {
            let Input::Frames(frames) = input else { return None };
            ids.extend(frames.ids());
        }
        Some(ids)
    }

    pub(super) fn resolve(&self) -> Result<Vec<Input>> {
        let mut inputs = Inputs::default();
        for argument in &self.inputs {
            inputs.add(argument)?;
        }
        inputs.end_frames()?;
        Ok(if inputs.done.is_empty() { vec![Input::Stdin] } else { inputs.done })
    }
}

#[derive(Default)]
struct Inputs {
    done: Vec<Input>,
    /// A typed frame may go on in the next argument.
    typed: TypedParser,
}

impl Inputs {
    fn add(&mut self, argument: &OsString) -> Result<()> {
        let (path, text) = (Path::new(argument), argument.to_string_lossy());
        if text == "-" {
            return self.add_input(Input::Stdin);
        }
        if self.typed.awaits_byte(&text) {
            return Ok(self.typed.push(&text)?);
        }
        match fs::metadata(path) {
            Ok(found) if found.is_dir() => bail!("{text} is a folder: name the capture files in it"),
            Ok(found) => {
                // Opening a named pipe would wait for its writer.
                if found.is_file() {
                    File::open(path).with_context(|| format!("cannot open {text}"))?;
                }
                self.add_input(Input::File(path.to_owned()))
            }
            Err(_) if self.typed.seems_frames(&text) => Ok(self.typed.push(&text)?),
            Err(error) if error.kind() == ErrorKind::NotFound && text.contains(['.', '/', '\\']) => {
                bail!("there is no file `{}`", text.escape_debug().to_string().replace(r"\\", r"\"))
            }
            Err(error) if error.kind() == ErrorKind::NotFound => bail!(
                "there is no file `{}`; if it is a frame, write it as ID#HEX, such as 313#14FAFFA500EA6363",
                text.escape_debug()
            ),
            Err(error) => Err(error).with_context(|| format!("cannot open {text}")),
        }
    }

    fn end_frames(&mut self) -> Result<()> {
        let frames = self.typed.take()?;
        self.done.extend((!frames.is_empty()).then_some(Input::Frames(frames)));
        Ok(())
    }

    fn add_input(&mut self, input: Input) -> Result<()> {
        self.end_frames()?;
        self.done.push(input);
        Ok(())
    }
}
