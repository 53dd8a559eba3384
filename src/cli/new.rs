//! `wedge-sim new`: write a shipped case or material, ready to edit.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;

use super::{Exit, Failure, terminal};
use crate::case::shipped::{Shipped, names};
use crate::input::InputError;
use crate::output::close;

#[derive(Args)]
pub(super) struct Arguments {
    #[arg(help = format!("One of {}", names().collect::<Vec<_>>().join(", ")))]
    name: String,
    /// The folder to write into, which is made if need be [default: the working folder]
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,
}

pub(super) fn execute(arguments: Arguments) -> Result<Exit, Failure> {
    let shipped = Shipped::find(&arguments.name)?;
    let folder = arguments.folder.unwrap_or_default();
    let mut files: Vec<_> =
        shipped.files.iter().map(|(name, text)| (folder.join(name), text)).collect();

    files.retain(|(path, text)| !holds(path, text));
    if let Some((path, _)) = files.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
        let error =
            InputError::new(format!("`{}` exists, and is not the shipped file", path.display()));
        return Err(error
            .with_cure("move it away, or name another folder after the case's name")
            .into());
    }
    fs::create_dir_all(&folder).map_err(|error| Failure::cannot_write(&folder, error))?;
    for (path, text) in &files {
        create(path, text).map_err(|error| Failure::cannot_write(path, error))?;
        terminal::print(format_args!("wrote {}", path.display()))?;
    }
    let path = folder.join(&shipped.main).display().to_string();
    terminal::print(match shipped.is_case {
        true if path.contains([' ', '&', '(', ';']) => {
            format!("run it with: wedge-sim \"{path}\"")
        }
        true => format!("run it with: wedge-sim {path}"),
        false => format!("use it in a case beside it with: material = \"{}\"", shipped.main),
    })?;
    Ok(Exit::Done)
}

/// Whether the file at `path` is `text` already.
fn holds(path: &Path, text: &str) -> bool {
    fs::metadata(path).is_ok_and(|file| file.len() == text.len() as u64)
        && fs::read(path).is_ok_and(|bytes| bytes == text.as_bytes())
}

/// Writes a new file, or leaves none.
fn create(path: &Path, text: &str) -> std::io::Result<()> {
    let mut file = File::create_new(path)?;
    let written = file.write_all(text.as_bytes()).and(close(file));
    written.or_else(|error| fs::remove_file(path).and(Err(error)))
}
