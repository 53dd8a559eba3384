//! `wedge-sim bprime`: a B′ table for another code, or for looking at.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::options::{Threads, formulation};
use super::{Exit, Failure, terminal};
use crate::chemistry::{
    Basis, BprimeGrid, ChemistryError, Composition, Formulation, GridAxes, SpeciesChoice,
    TableFormat, ThermoData, WallChemistry,
};
use crate::input::list::List;
use crate::input::{InputError, limits};
use crate::output::write_whole;

#[derive(Args, Debug)]
#[command(
    after_help = "A LIST is `a,b,c` or `start:step:end`. A GAS is `air`, one molecule such as `CO2`, or the \
                        fractions of elements or molecules of C, H, O, N and Ar, such as `CO2:0.96,N2:0.02,Ar:0.02`."
)]
pub(super) struct Arguments {
    #[command(flatten)]
    gases: Gases,
    /// Pressures [Pa]
    #[arg(
        long,
        value_name = "LIST",
        allow_hyphen_values = true,
        default_value = "101.325,1013.25,10132.5,101325"
    )]
    pressure: List,
    /// Wall temperatures [K]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true, default_value = "250:25:4000")]
    temperature: List,
    /// Values of B′g, negative where gas flows in [default: -10:0.1:10, or -10:0.1:0 with no pyrolysis gas]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    bg: Option<List>,
    /// How B′c depends on inflow; classical and film both keep its value at B′g = 0
    #[arg(long, default_value = "extended", value_parser = formulation())]
    formulation: Formulation,
    /// The largest B′c written; it stands for infinity past sublimation
    #[arg(long, value_name = "BC", default_value_t = 1000.0, allow_hyphen_values = true)]
    cap: f64,
    /// The table's format [default: chyps for a file named *.bpt, else csv]
    #[arg(long)]
    format: Option<Format>,
    /// Write the table to this file, not to standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Add a column for the mole fraction of each species at the wall (CSV only)
    #[arg(long)]
    mole_fractions: bool,
    /// Also draw B′c and h_w against temperature in this SVG file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    threads: Threads,
}

#[derive(Args, Debug)]
struct Gases {
    /// The gas at the boundary layer's edge [default: N:0.79,O:0.21]
    #[arg(long, value_name = "GAS")]
    edge: Option<String>,
    /// What the edge gas's fractions measure
    #[arg(long, value_name = "BASIS", requires = "edge", default_value = "mole")]
    edge_basis: Fractions,
    /// The pyrolysis gas, or `none` [default: TACOT's, C:0.206,H:0.679,O:0.115]
    #[arg(long, value_name = "GAS")]
    pyrolysis: Option<String>,
    /// What the pyrolysis gas's fractions measure
    #[arg(long, value_name = "BASIS", requires = "pyrolysis", default_value = "mole")]
    pyrolysis_basis: Fractions,
    /// The wall's gas species, such as `CO,CO2,N2,C3`, or `all` [default: TACOT's 25, and Ar]
    #[arg(long, value_name = "NAMES")]
    species: Option<String>,
    /// Thermodynamic data in the format of NASA CEA's thermo.inp, in place of the built-in data
    #[arg(long, value_name = "FILE")]
    thermo: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Fractions {
    Mole,
    Mass,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Format {
    Csv,
    Chyps,
    Pato,
}

pub(super) fn execute(arguments: Arguments) -> Result<Exit, Failure> {
    let chemistry = arguments.gases.chemistry()?;
    let (axes, format) = (arguments.axes()?, arguments.format()?);
    arguments.check(&axes, &chemistry)?;
    let Arguments { formulation, cap, mole_fractions, .. } = arguments;
    let grid = arguments
        .threads
        .pool()?
        .install(|| BprimeGrid::solve(&chemistry, formulation, axes, cap, mole_fractions));
    let grid = grid.map_err(failure)?;

    match &arguments.out {
        Some(path) => save(path, |out| format.write(&grid, out))?,
        None => terminal::stream(|out| format.write(&grid, out))?,
    }
    if let Some(path) = &arguments.plot {
        save(path, |out| out.write_all(grid.svg().as_bytes()))?;
    }
    let rows = grid.axes.point_count();
    if let Some(path) = &arguments.out {
        terminal::note(format_args!("wrote {rows} rows to {}", path.display()));
    }
    if grid.sublimed_rows > 0 {
        let sublimed = grid.sublimed_rows;
        terminal::note(format_args!(
            "{sublimed} of {rows} rows lie past sublimation: their B′c is capped at {cap}"
        ));
    }
    if grid.other_capped_rows > 0 {
        let capped = grid.other_capped_rows;
        terminal::note(format_args!(
            "{capped} rows short of sublimation have a B′c above {cap}, and are capped too"
        ));
    }
    Ok(Exit::Done)
}

/// Writes a file whole or not at all. A link, pipe or device is written through, not replaced.
fn save(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    if path.symlink_metadata().is_ok_and(|found| !found.is_file()) {
        let written = File::create(path)
            .and_then(|mut file| write(&mut file).and(crate::output::close(file)));
        return written.map_err(|cause| Failure::cannot_write(path, cause));
    }
    Ok(write_whole(path, |draft| write(draft))?)
}

fn failure(error: ChemistryError) -> Failure {
    let exit = if matches!(error, ChemistryError::NoEquilibrium { .. }) {
        Exit::Failed
    } else {
        Exit::BadInput
    };
    Failure::new(exit, error)
}

impl Arguments {
    fn axes(&self) -> Result<GridAxes, InputError> {
        let has_pyrolysis = !self.gases.has_no_pyrolysis();
        let tenths = -100..=if has_pyrolysis { 100 } else { 0 };
        let default = List(tenths.map(|tenth| f64::from(tenth) / 10.0).collect());
        let [pressures, bprime_gs, temperatures] =
            [&self.pressure, self.bg.as_ref().unwrap_or(&default), &self.temperature].map(|list| {
                // Adding 0 turns −0 into 0.
                let mut axis: Vec<f64> = list.0.iter().map(|value| value + 0.0).collect();
                axis.sort_by(f64::total_cmp);
                axis.dedup();
                axis
            });
        if !has_pyrolysis && bprime_gs.iter().any(|&bprime_g| bprime_g > 0.0) {
            return Err(InputError::new(
                "B′g above 0 blows pyrolysis gas, and `--pyrolysis` is `none`",
            )
            .with_cure("keep `--bg` at 0 or below, or name the gas that blows"));
        }
        Ok(GridAxes { pressures, bprime_gs, temperatures })
    }

    fn format(&self) -> Result<TableFormat, InputError> {
        let format = match self.format {
            Some(Format::Csv) => TableFormat::Csv,
            Some(Format::Chyps) => TableFormat::Chyps,
            Some(Format::Pato) => TableFormat::Pato,
            None if self.out.as_deref().is_some_and(|path| has_extension(path, "bpt")) => {
                TableFormat::Chyps
            }
            None => TableFormat::Csv,
        };
        if self.mole_fractions && format != TableFormat::Csv {
            return Err(InputError::new("only the CSV format has room for `--mole-fractions`")
                .with_cure("add `--format csv`"));
        }
        Ok(format)
    }

    /// Refuses what would fail only after the work is done, or make a table too large to read back.
    fn check(&self, axes: &GridAxes, chemistry: &WallChemistry) -> Result<(), InputError> {
        if !(self.cap > 0.0 && self.cap.is_finite()) {
            return Err(InputError::new(format!(
                "`--cap` is {}, and must be positive and finite",
                self.cap
            )));
        }
        let columns = 5 + if self.mole_fractions { chemistry.species().count() } else { 0 };
        limits::check(axes.point_count(), limits::MAX_BPRIME_POINTS, "B′ points")
            .and_then(|()| {
                limits::check(
                    axes.point_count() * columns as f64,
                    limits::MAX_TABLE_VALUES,
                    "values",
                )
            })
            .map_err(|error| error.with_cure("shorten `--pressure`, `--temperature` or `--bg`"))?;
        match &self.plot {
            Some(path) if !has_extension(path, "svg") || self.plot == self.out => {
                Err(InputError::new(format!("cannot draw the plot in `{}`", path.display()))
                    .with_cure("give it a file of its own, named *.svg"))
            }
            Some(_) if axes.temperatures.len() < 2 => {
                Err(InputError::new("a plot needs two temperatures or more"))
            }
            _ => Ok(()),
        }
    }
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

impl Gases {
    fn has_no_pyrolysis(&self) -> bool {
        self.pyrolysis.as_ref().is_some_and(|gas| gas.eq_ignore_ascii_case("none"))
    }

    fn chemistry(&self) -> Result<WallChemistry, Failure> {
        let edge = match &self.edge {
            Some(text) => composition("--edge", text, self.edge_basis)?,
            None => Composition::air(),
        };
        let pyrolysis = match &self.pyrolysis {
            _ if self.has_no_pyrolysis() => None,
            Some(text) => Some(composition("--pyrolysis", text, self.pyrolysis_basis)?),
            None => Some(Composition::tacot_pyrolysis_gas()),
        };
        let data =
            self.thermo.as_ref().map_or_else(|| Ok(ThermoData::built_in()), ThermoData::read)?;
        let species = self
            .species
            .as_deref()
            .map_or(SpeciesChoice::Standard, |names| data.parse_choice(names));
        WallChemistry::with_species(edge, pyrolysis, &data, &species).map_err(failure)
    }
}

fn composition(flag: &str, text: &str, fractions: Fractions) -> Result<Composition, InputError> {
    let basis = match fractions {
        Fractions::Mole => Basis::Mole,
        Fractions::Mass => Basis::Mass,
    };
    Composition::parse(text, basis)
        .map_err(|error| InputError::new(error.to_string()).in_argument(flag, text, 0..text.len()))
}
