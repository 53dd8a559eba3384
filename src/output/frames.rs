//! The two ParaView series: `fields.pvd`, `surface.pvd`, and the frames that they list.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};

use super::folder::{Folder, UNFINISHED, WriteError, write_whole};
use super::grid::LastCells;
use super::text::tidy_time;
use super::view::View;

const SERIES: [&str; 2] = ["fields", "surface"];
const SUBFOLDER: &str = "frames";
/// The frames that wait to be written hold about this many cells at most, or are a single frame.
const WAITING_CELLS: usize = 50_000;

/// The frames of one folder. Call [`Frames::finish`] after the last.
pub(crate) struct Frames<'a> {
    folder: &'a Folder,
    /// Of the frames that are whole on disk [s].
    times: Vec<f64>,
    /// For each series, the numbers of the frames that it has.
    listed: [Vec<usize>; 2],
    /// Whether the `.pvd` files list all of them.
    is_published: bool,
    writer: Writer,
    /// How many frames the writer has not answered for.
    waiting: usize,
}

/// A thread that writes frames while the run goes on, and ends after the first that fails.
struct Writer {
    /// `None` once the thread has been told to end.
    frames: Option<Sender<Frame>>,
    answers: Receiver<Result<WholeFrame, WriteError>>,
    thread: Option<JoinHandle<()>>,
}

struct Frame {
    time: f64,
    view: View,
    /// For each series.
    paths: [PathBuf; 2],
}

impl Frame {
    fn write(self, last: &mut [LastCells; 2]) -> Result<WholeFrame, WriteError> {
        let Self { time, view, paths } = self;
        let grids = [Some(view.body()), view.wall()];
        drop(view);
        let in_series = grids.each_ref().map(Option::is_some);
        paths.iter().zip(grids).zip(last).try_for_each(|((path, grid), last)| {
            grid.map_or(Ok(()), |grid| write_whole(path, |out| grid.write(last, out)))
        })?;
        Ok(WholeFrame { time, in_series })
    }
}

impl Writer {
    fn start() -> io::Result<Self> {
        let ((frames, queue), (answer, answers)) = (mpsc::channel::<Frame>(), mpsc::channel());
        let thread = thread::Builder::new().spawn(move || {
            let mut last = Default::default();
            for written in queue.into_iter().map(|frame| frame.write(&mut last)) {
                let has_failed = written.is_err();
                if answer.send(written).is_err() || has_failed {
                    return;
                }
            }
        })?;
        Ok(Self { frames: Some(frames), answers, thread: Some(thread) })
    }
}

impl Drop for Writer {
    /// No thread may write into the folder once its lock is gone.
    fn drop(&mut self) {
        self.frames = None;
        self.thread.take().map(JoinHandle::join);
    }
}

/// A frame that is whole on disk.
struct WholeFrame {
    time: f64,
    in_series: [bool; 2],
}

impl<'a> Frames<'a> {
    /// Keeps the folder's first frames, which are at `times`, and removes any others.
    ///
    /// A kept frame that someone has deleted, perhaps to make room, is no longer listed.
    pub fn open(folder: &'a Folder, times: Vec<f64>) -> Result<Self, WriteError> {
        let is_there = |series, number| {
            fs::metadata(folder.join(&frame_name(series, number))).is_ok_and(|f| f.len() > 0)
        };
        let listed = SERIES
            .map(|series| (0..times.len()).filter(|&number| is_there(series, number)).collect());
        let writer = Writer::start().map_err(WriteError::at(folder.path()))?;
        let mut frames = Self { folder, times, listed, is_published: false, writer, waiting: 0 };
        // First, so that no list ever names a file that is gone.
        frames.publish()?;
        folder.make_subfolder(SUBFOLDER)?;
        let subfolder = folder.join(SUBFOLDER);
        remove_frames_from(&subfolder, frames.times.len()).map_err(WriteError::at(&subfolder))?;
        Ok(frames)
    }

    /// Has the next frame written. If that fails, a later call says so.
    pub fn add(&mut self, time: f64, view: View) -> Result<(), WriteError> {
        self.collect(WAITING_CELLS / view.cell_count())?;
        let number = self.times.len() + self.waiting;
        let paths = SERIES.map(|series| self.folder.join(&frame_name(series, number)));
        // A writer that has ended has left its error among the answers.
        if let Some(frames) = &self.writer.frames {
            let _ = frames.send(Frame { time, view, paths });
        }
        self.waiting += 1;
        Ok(())
    }

    /// Brings the `.pvd` files up to the last frame that is whole.
    pub fn publish(&mut self) -> Result<(), WriteError> {
        self.collect(usize::MAX)?;
        if !self.is_published {
            for (series, numbers) in SERIES.into_iter().zip(&self.listed) {
                let path = self.folder.join(&format!("{series}.pvd"));
                write_whole(&path, |out| write_collection(out, series, numbers, &self.times))?;
            }
            self.is_published = true;
        }
        Ok(())
    }

    /// Waits for every frame, lists them all, and gives their times.
    pub fn finish(&mut self) -> Result<&[f64], WriteError> {
        self.collect(0).and(self.publish())?;
        Ok(&self.times)
    }

    /// Lists the frames that are whole, and waits for more until at most `most` are left.
    fn collect(&mut self, most: usize) -> Result<(), WriteError> {
        loop {
            let answers = &self.writer.answers;
            let answer = match answers.try_recv() {
                Ok(answer) => answer,
                Err(_) if self.waiting <= most => return Ok(()),
                Err(_) => {
                    answers.recv().expect("the writer answers for each frame up to a failure")
                }
            };
            self.waiting = if answer.is_ok() { self.waiting - 1 } else { 0 };
            self.list(answer?);
        }
    }

    fn list(&mut self, frame: WholeFrame) {
        for (numbers, is_in) in self.listed.iter_mut().zip(frame.in_series) {
            numbers.extend(is_in.then_some(self.times.len()));
        }
        self.times.push(frame.time);
        self.is_published = false;
    }
}

fn frame_name(series: &str, number: usize) -> String {
    format!("{SUBFOLDER}/{series}_{number:05}.vtu")
}

/// The number of the frame that a file of this name is, if a run would give it just that name.
fn frame_number(name: &str) -> Option<usize> {
    let (series, number) = name.strip_suffix(".vtu")?.split_once('_')?;
    let number = number.parse().ok()?;
    (SERIES.contains(&series) && frame_name(series, number).ends_with(name)).then_some(number)
}

/// Removes the frames numbered `first` and above, and any that were left unfinished.
fn remove_frames_from(subfolder: &Path, first: usize) -> io::Result<()> {
    for entry in fs::read_dir(subfolder)? {
        let name = entry?.file_name();
        let is_stale = name.to_str().is_some_and(|name| match name.strip_suffix(UNFINISHED) {
            Some(name) => frame_number(name).is_some(),
            None => frame_number(name).is_some_and(|number| number >= first),
        });
        if is_stale {
            fs::remove_file(subfolder.join(name))?;
        }
    }
    Ok(())
}

fn write_collection(
    out: &mut impl Write,
    series: &str,
    numbers: &[usize],
    times: &[f64],
) -> io::Result<()> {
    writeln!(
        out,
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n  <Collection>"
    )?;
    for &number in numbers {
        let (time, file) = (tidy_time(times[number]), frame_name(series, number));
        writeln!(out, "    <DataSet timestep=\"{time}\" file=\"{file}\"/>")?;
    }
    writeln!(out, "  </Collection>\n</VTKFile>")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_name_that_a_run_would_give_is_a_frame() {
        assert_eq!(frame_number("fields_00012.vtu"), Some(12));
        assert_eq!(frame_number("surface_100000.vtu"), Some(100_000));
        for name in [
            "fields_12.vtu",
            "fields_+0012.vtu",
            "fields_00012.vtu.bak",
            "my_00012.vtu",
            "fields_end.vtu",
        ] {
            assert_eq!(frame_number(name), None, "{name}");
        }
    }
}
