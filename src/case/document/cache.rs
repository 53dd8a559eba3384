//! What many loads of one case have in common.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::case::Result;
use crate::chemistry::{BprimeTable, ChemistryError, WallChemistry};
use crate::input::{Column, Source, Table, read_bytes};

/// B′ tables that are kept. A study that varies a composition uses each only once.
const KEPT_TABLES: usize = 16;

/// Files and B′ tables, shared between threads. Each file is read once, so editing it does not
/// change a study that is under way.
#[derive(Default)]
pub(crate) struct Cache {
    files: Mutex<HashMap<PathBuf, Arc<[u8]>>>,
    /// By name and text.
    tables: Mutex<HashMap<(String, String), Table>>,
    built: Mutex<Vec<Built>>,
    read: Mutex<HashMap<String, Arc<BprimeTable>>>,
}

struct Built {
    chemistry: WallChemistry,
    pressures: [f64; 2],
    table: Arc<BprimeTable>,
}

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

    pub(crate) fn table(&self, source: Source) -> Result<Table> {
        remembered(&self.tables, (source.name.clone(), source.text.clone()), || {
            Table::parse(source)
        })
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

    /// A B′ table that covers `pressures` [Pa]. Its values do not depend on how much more it covers.
    pub(crate) fn built_bprime(
        &self,
        chemistry: WallChemistry,
        [mut low, mut high]: [f64; 2],
    ) -> std::result::Result<Arc<BprimeTable>, ChemistryError> {
        if let Some(old) = lock(&self.built).iter().find(|old| old.chemistry == chemistry) {
            if old.pressures[0] <= low && high <= old.pressures[1] {
                return Ok(old.table.clone());
            }
            [low, high] = [low.min(old.pressures[0]), high.max(old.pressures[1])];
        }
        let table = Arc::new(BprimeTable::build(&chemistry, [low, high])?);
        let mut built = lock(&self.built);
        built.retain(|old| old.chemistry != chemistry);
        built.insert(0, Built { chemistry, pressures: [low, high], table: table.clone() });
        built.truncate(KEPT_TABLES);
        Ok(table)
    }
}
