//! The files that a case names.

use std::path::PathBuf;
use std::sync::Arc;

use super::node::Node;
use crate::case::Result;
use crate::input::Source;

/// A file that the case needs.
#[derive(Clone, Debug)]
pub(crate) struct InputFile {
    pub path: PathBuf,
    /// Its path from a run's folder.
    pub name: String,
    pub bytes: Arc<[u8]>,
}

impl InputFile {
    pub fn text(&self) -> Result<Source> {
        Source::from_bytes(self.path.display().to_string(), &self.bytes)
    }
}

/// The path at `node`, which starts from the file that it is written in. One in an argument starts
/// from the case, or failing that from the working folder, where the shell completes it.
pub(crate) fn path_of(node: &Node) -> Result<PathBuf> {
    let text = node.text()?;
    if text.trim().is_empty() {
        return Err(node
            .error(format!("`{}` is empty", node.key))
            .with_cure("give the path of a file"));
    }
    let folder = &node.place.origin.folder;
    let path = folder.join(text);
    let from_windows = Some(folder.join(text.replace('\\', "/")));
    let from_shell = node.place.is_argument().then(|| PathBuf::from(text));
    let mut candidates = [Some(path.clone()), from_windows, from_shell].into_iter().flatten();
    Ok(candidates.find(|path| path.exists()).unwrap_or(path))
}
