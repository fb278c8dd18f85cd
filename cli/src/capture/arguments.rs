//! Tells files from frames among a command's arguments.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};

use super::content::Content;
use super::format::Format;
use super::record::Time;
use super::text::{candump, tidy, typed};

/// The arguments of every command that reads traffic.
#[derive(Clone, Debug, Default, clap::Args)]
pub(crate) struct InputArgs {
    /// Capture files, `-` or nothing for standard input, or frames such as 313#14FAFFA500EA6363
    #[arg(value_name = "INPUT")]
    pub inputs: Vec<OsString>,

    /// Read the input in this format instead of recognising it by its content
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    pub input_format: Option<Format>,

    /// Read only this channel, named as in the capture: can0, 1
    #[arg(long, value_name = "NAME")]
    pub channel: Option<String>,
}

#[derive(Debug, PartialEq)]
pub(super) enum Input {
    Stdin,
    File(PathBuf),
    Frames(Vec<TypedFrame>),
}

#[derive(Debug, PartialEq)]
pub(super) struct TypedFrame {
    pub time: Option<Time>,
    pub channel: Vec<u8>,
    pub content: Content<'static>,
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
    /// Whether a second [`Capture`](super::Capture) would read the same records.
    pub fn can_reopen(&self) -> bool {
        self.resolve().is_ok_and(|inputs| inputs.iter().all(|input| input.size().is_some()))
    }

    /// The ids of the data frames, if every input is a frame given as an argument.
    pub fn typed_ids(&self) -> Option<Vec<u32>> {
        let mut ids = Vec::new();
        for input in self.resolve().ok()? {
            let Input::Frames(frames) = input else { return None };
            ids.extend(frames.iter().filter_map(|frame| match frame.content {
                Content::Data(frame) => Some(frame.id()),
                Content::Assembled { id, .. } => Some(id),
                _ => None,
            }));
        }
        Some(ids)
    }

    pub(super) fn resolve(&self) -> Result<Vec<Input>> {
        let mut inputs = Inputs::default();
        for argument in &self.inputs {
            inputs.add(argument)?;
        }
        inputs.end_frame()?;
        Ok(if inputs.done.is_empty() { vec![Input::Stdin] } else { inputs.done })
    }
}

#[derive(Default)]
struct Inputs {
    done: Vec<Input>,
    /// The words so far of a frame that may go on in the next argument.
    open_frame: String,
}

impl Inputs {
    fn add(&mut self, argument: &OsString) -> Result<()> {
        let (path, text) = (Path::new(argument), argument.to_string_lossy());
        let frames = text.lines().map(tidy::text).collect::<Vec<_>>().join("\n");
        if text == "-" {
            return self.add_input(Input::Stdin);
        }
        if !self.open_frame.is_empty() && typed::is_byte(text.as_bytes()) {
            return self.add_words(&text);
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
            Err(_) if self.seems_frames(&frames) => frames.lines().try_for_each(|line| self.add_line(line)),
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

    fn seems_frames(&self, text: &str) -> bool {
        if text.lines().next().is_some_and(|line| candump::single_line(line.as_bytes()).is_some()) {
            return true;
        }
        let has_extension = text.rsplit_once('.').is_some_and(|(_, end)| {
            end.bytes().all(|c| c.is_ascii_alphanumeric()) && !end.bytes().all(|c| c.is_ascii_hexdigit())
        });
        if has_extension || text.contains(['/', '\\']) {
            return false;
        }
        text.contains('#')
            || text.split_whitespace().next().is_some_and(|word| self.continues(word) || starts_frame(word))
    }

    fn continues(&self, word: &str) -> bool {
        let open = self.open_frame.as_bytes();
        if typed::is_keyed(open) {
            return typed::frame(open).is_err() && !typed::is_keyed(word.as_bytes()) && !word.contains('#');
        }
        let digits = typed::without_0x(word.trim_end_matches(',').as_bytes());
        !open.is_empty() && digits.len() <= 2 && !word.contains('#')
    }

    fn add_line(&mut self, line: &str) -> Result<()> {
        // A line copied from candump has a time or a channel before the frame.
        match candump::single_line(line.as_bytes()) {
            Some(frame) if frame.time.is_some() || !frame.channel.is_empty() || line.contains('[') => {
                self.end_frame()?;
                self.add_frame(frame);
                Ok(())
            }
            _ => self.add_words(line),
        }
    }

    fn add_words(&mut self, text: &str) -> Result<()> {
        for word in text.split_whitespace() {
            if self.continues(word) {
                self.open_frame.push(' ');
            } else {
                self.end_frame()?;
            }
            self.open_frame.push_str(word);
        }
        Ok(())
    }

    fn end_frame(&mut self) -> Result<()> {
        let text = std::mem::take(&mut self.open_frame);
        if !text.is_empty() {
            let content = typed::frame(text.as_bytes()).map_err(|cause| {
                anyhow!("`{}` seems to be a mistyped frame: {cause}", text.escape_debug())
            })?;
            self.add_frame(TypedFrame { time: None, channel: Vec::new(), content });
        }
        Ok(())
    }

    fn add_frame(&mut self, frame: TypedFrame) {
        match self.done.last_mut() {
            Some(Input::Frames(frames)) => frames.push(frame),
            _ => self.done.push(Input::Frames(vec![frame])),
        }
    }

    fn add_input(&mut self, input: Input) -> Result<()> {
        self.end_frame()?;
        self.done.push(input);
        Ok(())
    }
}

fn starts_frame(word: &str) -> bool {
    let word = word.trim_end_matches([',', ':']).as_bytes();
    typed::is_keyed(word)
        || typed::without_0x(word).len() < word.len()
        || (matches!(word.len(), 3 | 8) && word.iter().all(u8::is_ascii_hexdigit))
}
