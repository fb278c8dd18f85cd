//! The arguments of every command that decodes traffic.

use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Result, ensure};
use cellwire_engine::Setup;
use cellwire_spec::Spec;

use super::specs::{Named, bitrates, protect_specs};
use super::{addresses, each_once};
use crate::input::{Capture, InputArgs};
use crate::output;

#[derive(clap::Args)]
pub(crate) struct TrafficArgs {
    /// A protocol as ID or ID@REV, a spec file or a DBC. It may repeat [default: detect it]
    #[arg(short, long, value_name = "ID[@REV]")]
    pub protocol: Vec<String>,

    /// Only the devices with these source addresses or node ids, as a list or a range
    #[arg(long, value_name = "ADDR", value_delimiter = ',', value_parser = addresses)]
    pub source: Vec<RangeInclusive<u8>>,

    /// The node ids in use, as a list or a range [default: the spec's]
    #[arg(long, value_name = "ID", value_delimiter = ',', value_parser = addresses)]
    pub node: Vec<RangeInclusive<u8>>,

    #[command(flatten)]
    pub input: InputArgs,
}

impl TrafficArgs {
    /// Fails if writing `output` would destroy a capture or a spec.
    pub fn protect_from(&self, output: Option<&Path>) -> Result<()> {
        output::protect_inputs(output, &self.input.inputs)?;
        protect_specs(output, &self.protocol)
    }

    pub fn setup(&self) -> Result<Setup> {
        for input in self.input.inputs.iter().filter_map(|input| input.to_str()) {
            ensure!(
                Path::new(input).exists()
                    || Spec::builtin_ids().all(|id| input.split('@').next() != Some(id)),
                "there is no file `{input}`. To name the protocol, write -p {input}"
            );
        }
        let mut setup = Setup::new().sources(each_once(&self.source)).nodes(each_once(&self.node));
        for reference in &self.protocol {
            setup = if Spec::builtin_ids().any(|id| id == reference) {
                setup.builtin(reference)?
            } else {
                let Named { spec, revision } = Named::load(reference)?;
                setup.spec(spec, revision)?
            };
        }
        Ok(match self.input.typed_ids() {
            Some(ids) => setup.only_ids(ids),
            None => setup,
        })
    }

    /// Opens the inputs with a progress bar.
    pub fn open(&self) -> Result<Capture> {
        Ok(self.capture()?.with_progress(true))
    }

    pub fn capture(&self) -> Result<Capture> {
        Capture::open_as(&self.input, || bitrates(&self.protocol))
    }
}
