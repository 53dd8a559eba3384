//! `wedge-sim import`: turn a material folder of PATO's into a material file.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;

use super::{Exit, Failure, terminal};
use crate::import::{Axis, HeatSource, Import};
use crate::input::InputError;
use crate::output::write_whole;

#[derive(Args)]
pub(super) struct Arguments {
    /// The folder that holds `constantProperties`, `virgin` and `char`, or `FourierProperties`
    #[arg(value_name = "PATO_FOLDER")]
    folder: PathBuf,
    /// The material file to write
    #[arg(long, value_name = "FILE.toml")]
    out: PathBuf,
    /// The PATO case's constant/REGION/REGIONProperties, which settles what the folder leaves open
    #[arg(long, value_name = "FILE")]
    region_properties: Option<PathBuf>,
    /// The gas's table [default: the folder's `gasProperties`]
    #[arg(long, value_name = "FILE")]
    gas: Option<PathBuf>,
    /// Which of the folder's two heats of pyrolysis to take [default: the likelier, with a warning]
    #[arg(long, value_name = "SOURCE")]
    heat_of_pyrolysis: Option<HeatSource>,
    /// The axis of PATO's mesh that runs through the thickness
    #[arg(long, value_name = "AXIS", default_value = "y")]
    through: Axis,
}

pub(super) fn execute(arguments: Arguments) -> Result<Exit, Failure> {
    let Arguments { folder, out, region_properties, gas, heat_of_pyrolysis, through } = arguments;
    // A case tells a file from a built-in name by the extension, and PATO's own files have none.
    if out.extension().is_none() {
        let error = InputError::new(format!("`{}` is no name for a material file", out.display()));
        return Err(error.with_cure("give --out a name that ends in .toml").into());
    }
    let import = Import { folder, region_properties, gas, heat_source: heat_of_pyrolysis, through };
    let imported = import.run()?;
    write_whole(&out, |file| file.write_all(imported.text.as_bytes()))?;

    terminal::print(format_args!("wrote {}", out.display()))?;
    for line in &imported.left_out {
        terminal::print(format_args!("left out: {line}"))?;
    }
    imported.warnings.iter().for_each(terminal::warn);
    let name = out.file_name().unwrap_or_default().to_string_lossy();
    terminal::print(format_args!("use it in a case beside it with: material = \"{name}\""))?;
    Ok(Exit::Done)
}
