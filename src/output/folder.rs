//! A folder that one process at a time writes to, and files that appear in it whole or not at all.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// The system lets go of the lock on this file however the process ends, so the file itself can stay.
const LOCK: &str = ".lock";
/// Ends the name of a file that is still being written.
pub(super) const UNFINISHED: &str = ".part";

/// A file or folder that could not be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}", path.display())]
#[non_exhaustive]
pub struct WriteError {
    /// The file or folder.
    pub path: PathBuf,
    /// What went wrong. Its kind is [`io::ErrorKind::ResourceBusy`] if another run holds the folder.
    pub cause: io::Error,
}

impl WriteError {
    /// For `map_err`.
    pub(crate) fn at(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self { path: path.to_owned(), cause }
    }
}

/// A folder that is locked until this is dropped.
pub(crate) struct Folder {
    path: PathBuf,
    _lock: File,
}

impl Folder {
    /// Makes the folder if need be, and locks it.
    pub fn claim(path: &Path) -> Result<Self, WriteError> {
        let lock = open_lock(path).map_err(WriteError::at(path))?;
        // Some cluster file systems have no locks, which is a reason to warn and none not to run.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            let cause =
                "another run is using this folder; wait for it, or choose another with --out";
            return Err(WriteError::at(path)(io::Error::new(io::ErrorKind::ResourceBusy, cause)));
        }
        Ok(Self { path: path.to_owned(), _lock: lock })
    }

    /// A warning, if [`Folder::claim`] would not keep a second run out of the folder at `path`, which is made.
    pub fn lock_warning(path: &Path) -> Option<String> {
        let Err(TryLockError::Error(cause)) = open_lock(path).ok()?.try_lock() else { return None };
        Some(format!(
            "cannot lock {}: {cause}; see to it that no other run uses this folder at the same time",
            path.display()
        ))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn join(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// Writes the file `name`, which may lie in a subfolder, whole or not at all.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> Result<(), WriteError> {
        if let Some((subfolder, _)) = name.rsplit_once('/') {
            self.make_subfolder(subfolder)?;
        }
        write_whole(&self.join(name), |out| out.write_all(content.as_ref()))
    }

    pub fn make_subfolder(&self, name: &str) -> Result<(), WriteError> {
        let path = self.join(name);
        fs::create_dir_all(&path).map_err(WriteError::at(&path))
    }

    /// Removes the file `name`, if it is there.
    pub fn remove(&self, name: &str) -> Result<(), WriteError> {
        let path = self.join(name);
        match fs::remove_file(&path) {
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => {
                Err(WriteError { path, cause })
            }
            _ => Ok(()),
        }
    }
}

/// Makes the folder if need be. Windows cannot lock a file that is open only for appending.
fn open_lock(folder: &Path) -> io::Result<File> {
    fs::create_dir_all(folder)?;
    File::options().read(true).write(true).create(true).truncate(false).open(folder.join(LOCK))
}

/// Closes `file`, and gives the error that dropping it would hide.
///
/// A network file system may accept every write, and say only now that the disk or the quota is full.
pub(crate) fn close(file: File) -> io::Result<()> {
    io_close::Close::close(file)
}

/// A buffered file that remembers its first failure, which a library that writes to it may lose or disguise.
pub(crate) struct Draft {
    file: BufWriter<File>,
    failure: Option<io::Error>,
}

impl Draft {
    /// Waits until what has been written would survive a loss of power.
    pub fn sync(&mut self) -> io::Result<()> {
        self.flush()?;
        self.file.get_ref().sync_data()
    }

    /// Gives the first failure, or else that of `filled`, of the last write or of closing.
    fn finish(self, filled: io::Result<()>) -> io::Result<()> {
        self.failure.map_or(filled, Err)?;
        close(self.file.into_inner()?)
    }

    fn remember(&mut self, failure: io::Error) -> io::Error {
        self.failure.get_or_insert(failure).kind().into()
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write_all(bytes).map(|()| bytes.len()).map_err(|failure| self.remember(failure))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush().map_err(|failure| self.remember(failure))
    }
}

/// Fills a file beside `path`, and renames it to `path` once it is whole.
pub(crate) fn write_whole(
    path: &Path,
    fill: impl FnOnce(&mut Draft) -> io::Result<()>,
) -> Result<(), WriteError> {
    let mut unfinished = path.as_os_str().to_owned();
    unfinished.push(UNFINISHED);
    let write = || {
        let mut draft = Draft {
            file: BufWriter::with_capacity(1 << 16, File::create(&unfinished)?),
            failure: None,
        };
        let filled = fill(&mut draft);
        draft.finish(filled)
    };
    write().and_then(|()| fs::rename(&unfinished, path)).map_err(|cause| {
        // The first failure is the one to report.
        let _ = fs::remove_file(&unfinished);
        WriteError { path: path.to_owned(), cause }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("table.csv");
        fs::write(&path, "old").unwrap();
        let failure = write_whole(&path, |out| {
            out.write_all(b"new").and(Err(io::ErrorKind::StorageFull.into()))
        });
        assert_eq!(failure.unwrap_err().cause.kind(), io::ErrorKind::StorageFull);
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_folder_has_one_holder_at_a_time() {
        let folder = tempfile::tempdir().unwrap();
        let first = Folder::claim(folder.path()).unwrap();
        assert_eq!(
            Folder::claim(folder.path()).err().unwrap().cause.kind(),
            io::ErrorKind::ResourceBusy
        );
        drop(first);
        assert!(Folder::claim(folder.path()).is_ok());
    }
}
