//! What many loads of one case have in common.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::case::Result;
use crate::chemistry::{BprimeTable, ChemistryError, WallChemistry};
use crate::input::{Column, Part, Table, read_bytes};

/// B′ tables that are kept. A study that varies a composition uses each only once.
const KEPT_TABLES: usize = 16;

/// Files and B′ tables, shared between threads. Each file is read once, so editing it does not
/// change a study that is under way.
#[derive(Default)]
pub(crate) struct Cache {
    files: Mutex<HashMap<PathBuf, Arc<[u8]>>>,
    tables: Mutex<HashMap<TableKey, Table>>,
    built: Mutex<Vec<(WallChemistry, Arc<BprimeTable>)>>,
    read: Mutex<HashMap<String, Arc<BprimeTable>>>,
}

/// The name and the content of a file, and the part of it.
type TableKey = (String, Arc<[u8]>, Part);

/// An entry is added whole or not at all, so a panic elsewhere leaves the cache sound.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// No lock is held while an entry is made: that may run on the thread pool, whose threads would
/// take up other loads and wait for themselves.
fn remembered<K: Eq + std::hash::Hash, V: Clone>(
    entries: &Mutex<HashMap<K, V>>,
    key: K,
    make: impl FnOnce() -> Result<V>,
) -> Result<V> {
    if let Some(value) = lock(entries).get(&key) {
        return Ok(value.clone());
    }
    let value = make()?;
    Ok(lock(entries).entry(key).or_insert(value).clone())
}

impl Cache {
    pub(crate) fn bytes(&self, path: &Path, limit: u64) -> Result<Arc<[u8]>> {
        remembered(&self.files, path.to_owned(), || Ok(read_bytes(path, limit)?.into()))
    }

    /// Takes `files` in place of those on disk.
    pub(crate) fn provide(&self, files: &[(PathBuf, Arc<[u8]>)]) {
        lock(&self.files).extend(files.iter().cloned());
    }

    /// Every file that has been read or provided.
    pub(crate) fn files(&self) -> Vec<(PathBuf, Arc<[u8]>)> {
        let mut files = Vec::from_iter(lock(&self.files).clone());
        files.sort_by(|a, b| a.0.cmp(&b.0));
        files
    }

    /// The table in a `part` of the file `name`, with an empty record of its uses.
    pub(crate) fn table(&self, name: String, bytes: Arc<[u8]>, part: Part) -> Result<Table> {
        let key = (name.clone(), bytes.clone(), part.clone());
        remembered(&self.tables, key, || Table::open(&name, &bytes, &part))
            .map(|table| table.unused())
    }

    /// The B′ table in `rows`, which are the `part` of their file that the case names, with any
    /// `columns` that it picks.
    pub(crate) fn read_bprime(
        &self,
        rows: &Table,
        part: &str,
        columns: [Option<Column>; 5],
    ) -> Result<Arc<BprimeTable>> {
        remembered(&self.read, format!("{:?}", (rows.name(), part, columns)), || {
            BprimeTable::from_table(rows, columns).map(Arc::new)
        })
    }

    /// The B′ table of a `chemistry`, which is checked at the first `pressures` [Pa] that it is asked for.
    pub(crate) fn built_bprime(
        &self,
        chemistry: WallChemistry,
        pressures: [f64; 2],
    ) -> std::result::Result<Arc<BprimeTable>, ChemistryError> {
        if let Some((_, table)) = lock(&self.built).iter().find(|(old, _)| *old == chemistry) {
            return Ok(table.clone());
        }
        let table = Arc::new(BprimeTable::build(&chemistry, pressures)?);
        let mut built = lock(&self.built);
        built.insert(0, (chemistry, table.clone()));
        built.truncate(KEPT_TABLES);
        Ok(table)
    }
}
