//! Follows a capture from records to messages, and shows each step to a command's [`Observer`].

mod dispatch;
mod narration;
mod observer;
mod protocols;

use std::collections::VecDeque;
use std::ops::RangeInclusive;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use cellwire_spec::Spec;
use cellwire_spec::model::Address;

pub(crate) use dispatch::Counts;
use dispatch::Dispatcher;
use narration::Narrator;
pub(crate) use observer::{Arrival, Observer};
pub(crate) use protocols::Protocols;

use crate::capture::{Batch, Capture, InputArgs, Poll};
use crate::detect::{self, Assignment, Device, Policy, Survey};
use crate::{options, output};

/// How many records are surveyed before the first is decoded, so that a device which names itself
/// late is read rightly from the start.
const LOOKAHEAD_RECORDS: usize = 100_000;
/// How long a live decode holds its first output back for the same reason.
const LIVE_LOOKAHEAD: Duration = Duration::from_millis(300);

/// The arguments of every command that decodes traffic.
#[derive(clap::Args)]
pub(crate) struct TrafficArgs {
    /// A protocol as ID or ID@REV, or a spec file. It may repeat [default: detect it]
    #[arg(short, long, value_name = "ID[@REV]")]
    pub protocol: Vec<String>,

    /// Only the devices with these source addresses or node ids, as a list or a range
    #[arg(long, value_name = "ADDR", value_delimiter = ',', value_parser = options::addresses)]
    pub source: Vec<RangeInclusive<u8>>,

    /// The node ids in use, as a list or a range [default: the spec's]
    #[arg(long, value_name = "ID", value_delimiter = ',', value_parser = options::addresses)]
    pub node: Vec<RangeInclusive<u8>>,

    #[command(flatten)]
    pub input: InputArgs,
}

impl TrafficArgs {
    /// Fails if writing `output` would destroy a capture or a spec.
    pub fn protect_from(&self, output: Option<&Path>) -> Result<()> {
        output::protect_inputs(output, &self.input.inputs)?;
        options::protect_specs(output, &self.protocol)
    }
}

/// What a command reads traffic for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// To show each message as it arrives.
    Decode,
    /// To judge the protocols' own devices.
    Validate,
    /// The same, and to describe the devices.
    Report,
    /// Only to find the protocols and describe the devices.
    Detect,
}

pub(crate) struct Traffic {
    pub protocols: Rc<Protocols>,
    pub capture: Capture,
    pub channels: Arc<[String]>,
    purpose: Purpose,
    policy: Policy,
    sources: Vec<u8>,
    is_live: bool,
    survey: Survey,
    surveyed_input: usize,
    dispatcher: Dispatcher,
    narrator: Narrator,
}

impl Traffic {
    pub fn open(args: &TrafficArgs, purpose: Purpose) -> Result<Self> {
        for input in args.input.inputs.iter().filter_map(|input| input.to_str()) {
            ensure!(
                Path::new(input).exists()
                    || Spec::builtin_ids().all(|id| input.split('@').next() != Some(id)),
                "there is no file `{input}`. To name the protocol, write -p {input}"
            );
        }
        let typed_ids = args.input.typed_ids().filter(|_| args.node.is_empty() && args.source.is_empty());
        let protocols = Rc::new(Protocols::load(&args.protocol, &args.node, typed_ids.as_deref())?);
        let sources = options::each_once(&args.source);
        let mut routes = protocols.codecs.iter().flat_map(|codec| &codec.routes);
        ensure!(
            sources.is_empty() || routes.any(|route| !matches!(route.address, Address::Fixed { .. })),
            "the protocol's ids hold no source address: leave out --source"
        );
        let policy = match purpose {
            _ if args.protocol.is_empty() => Policy::Detected,
            Purpose::Detect => Policy::Detected,
            Purpose::Decode => Policy::Everyone,
            _ => Policy::Screened,
        };
        let survey =
            Survey::new(protocols.codecs.clone(), matches!(purpose, Purpose::Report | Purpose::Detect));
        let assignment = Assignment::new(&survey, policy, &sources);
        let (capture, is_live) = (Capture::open(&args.input)?, !args.input.can_reopen());
        if is_live {
            // Ctrl-C is how a live capture ends, and its results are still wanted.
            capture.stop_on_interrupt();
        }
        Ok(Self {
            dispatcher: Dispatcher::new(protocols.codecs.clone(), assignment, purpose == Purpose::Decode),
            narrator: Narrator::default(),
            channels: Arc::default(),
            surveyed_input: 0,
            protocols,
            capture,
            purpose,
            policy,
            sources,
            is_live,
            survey,
        })
    }

    pub fn run(&mut self, observer: &mut impl Observer) -> Result<Counts> {
        let mut ahead = VecDeque::new();
        let more = self.look_ahead(&mut ahead);
        self.reassign();
        self.narrator.tell_of_nodes(&self.survey, &self.protocols.codecs);
        for batch in ahead {
            self.dispatch(batch, observer)?;
        }
        if more? {
            while let Some(batch) = self.capture.next_batch()? {
                if self.survey(&batch) {
                    self.reassign();
                }
                self.dispatch(batch, observer)?;
            }
        }
        self.dispatcher.end_input();
        self.narrator.tell_of_nodes(&self.survey, &self.protocols.codecs);
        Ok(self.dispatcher.counts)
    }

    /// Returns whether there may be more input.
    fn look_ahead(&mut self, ahead: &mut VecDeque<Batch>) -> Result<bool> {
        let is_hurried = self.is_live && self.purpose == Purpose::Decode;
        let wanted = if self.policy == Policy::Everyone { 0 } else { LOOKAHEAD_RECORDS };
        let (mut records, mut deadline) = (0, None::<Instant>);
        while records < wanted {
            let patience =
                deadline.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()));
            match self.capture.next_batch_within(patience)? {
                Poll::Batch(mut batch) => {
                    self.survey(&batch);
                    // A live input gives many batches of a few records each.
                    batch.records.shrink_to_fit();
                    records += batch.records.len();
                    ahead.push_back(batch);
                }
                Poll::NothingYet => break,
                Poll::End => return Ok(false),
            }
            deadline = deadline.or_else(|| is_hurried.then(|| Instant::now() + LIVE_LOOKAHEAD));
        }
        Ok(true)
    }

    fn survey(&mut self, batch: &Batch) -> bool {
        if std::mem::replace(&mut self.surveyed_input, batch.input_index) != batch.input_index {
            self.survey.start_input();
        }
        self.channels = batch.channels.clone();
        self.survey.add(batch)
    }

    fn reassign(&mut self) {
        let assignment = Assignment::new(&self.survey, self.policy, &self.sources);
        if self.purpose != Purpose::Detect {
            self.narrator.tell(&assignment, self.policy, &self.protocols.codecs);
        }
        self.dispatcher.assign(assignment);
    }

    fn dispatch(&mut self, batch: Batch, observer: &mut impl Observer) -> Result<()> {
        self.dispatcher.dispatch(&batch, observer);
        observer.end_batch()?;
        self.capture.recycle(batch);
        Ok(())
    }

    pub fn assignment(&self) -> &Assignment {
        self.dispatcher.assignment()
    }

    pub fn is_detecting(&self) -> bool {
        self.policy == Policy::Detected
    }

    /// Empty unless the purpose was to describe them.
    pub fn devices(&self) -> Vec<Device> {
        detect::devices(&self.survey, self.assignment(), &self.channels, |index| {
            self.protocols.revisions(index)
        })
    }

    /// What to do about a capture in which no frame is of a protocol.
    pub fn advice(&self) -> String {
        let codecs = &self.protocols.codecs;
        self.advice_on_options().unwrap_or_else(|| match self.is_detecting() {
            true => narration::advice(self.assignment(), codecs),
            false => "`cellwire detect` tells what the capture holds".into(),
        })
    }

    /// If `--source` or `--node` may be why no device is heard, what to do about that.
    pub fn advice_on_options(&self) -> Option<String> {
        let named = if self.is_detecting() { &[][..] } else { &self.protocols.codecs };
        narration::advice_on_options(&self.survey, &self.sources, named)
    }
}
