//! Materials: built in, from files, or in the case itself, with the case's changes on top.

mod composition;
mod datum;
mod equilibrium_gas;
mod formula;
mod gas;
mod property;
mod reactions;
mod section;
mod solid;
mod tabulated;
mod values;

pub(super) use composition::composition;

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use crate::case::document::{Cache, Node, Reader, Value, path_of};
use crate::case::{Result, shipped};
use crate::chemistry::Composition;
use crate::input::Source;
use crate::material::{Material, Mixture};
use datum::Datum;

/// The `base` of a material that the case defines in full.
const NO_BASE: &str = "none";

/// A material, with what the case needs to know of it beyond what the solver does.
pub(super) struct Entry {
    pub material: Arc<Material>,
    /// The elements of its gas.
    pub composition: Option<Composition>,
    pub has_emissivity: bool,
    datum: Option<Datum>,
}

impl Entry {
    fn check_gas(&self, reader: &mut Reader<'_>, pressure: f64) {
        if let Some((datum, gas)) = self.datum.as_ref().zip(self.material.gas.as_ref()) {
            datum.check(reader, gas, pressure);
        }
    }
}

/// The materials that the body has asked for so far.
pub(super) struct Materials {
    /// `[materials]`
    section: Node,
    entries: Vec<Arc<Entry>>,
}

impl Materials {
    pub fn new(mut section: Node) -> Result<Self> {
        section.named_entries()?;
        Ok(Self { section, entries: Vec::new() })
    }

    /// The material that `node` names. A path is replaced by the name of its file.
    pub fn get(&mut self, reader: &mut Reader<'_>, node: &mut Node) -> Result<Arc<Entry>> {
        let is_declared = self.section.find(node.text()?).is_some();
        if !is_declared && is_path(node.text()?) {
            self.declare_file(node)?;
        }
        let name = node.text()?;
        if let Some(entry) = self.entries.iter().find(|entry| entry.material.name == name) {
            return Ok(entry.clone());
        }
        if self.section.find(name).is_none() {
            let declared = self.section.entries().iter().map(|entry| entry.key.as_str());
            node.position_in(shipped::material_names().chain(declared), "material")?;
        }
        let definition = self.section.section(name);
        expand(reader, definition)?;
        let entry = Arc::new(read(reader, definition)?);
        self.entries.push(entry.clone());
        Ok(entry)
    }

    /// Makes the path at `node` the `base` of a material with the name of its file.
    fn declare_file(&mut self, node: &mut Node) -> Result<()> {
        let path = path_of(node)?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let is_read = self.entries.iter().any(|entry| entry.material.name == name);
        let definition = self.section.section(&name);
        definition.named_entries()?;
        // Once a material is read, only the place of its `base` still tells of the file.
        let written = |base: &Node| {
            base.place.origin.source.text.get(base.place.span.clone()).map(str::to_owned)
        };
        match definition.find("base") {
            None => definition.named_entries()?.push(Node { key: "base".into(), ..node.clone() }),
            Some(base) if is_read && written(base) == written(node) => {}
            Some(_) => {
                let error = node.error(format!("two materials are named `{name}`"));
                return Err(error.with_cure(
                    "give this one another name: `base = \"PATH\"` under [materials.NAME]",
                ));
            }
        }
        node.value = name.as_str().into();
        Ok(())
    }

    /// Warns of each gas whose enthalpy is not that of its composition at the run's `pressure` [Pa].
    pub fn check_gases(&self, reader: &mut Reader<'_>, pressure: f64) {
        self.entries.iter().for_each(|entry| entry.check_gas(reader, pressure));
    }

    /// `[materials]` with each one that is used written out in full, and no other.
    pub fn finish(mut self, reader: &mut Reader<'_>) -> Result<Node> {
        let used: BTreeSet<_> =
            self.entries.iter().map(|entry| entry.material.name.clone()).collect();
        reader.report_unused(self.section.entries(), "material", &used)?;
        self.section.named_entries()?.retain(|entry| used.contains(&entry.key));
        Ok(self.section)
    }
}

/// Reads a material file that names no other file, as a case at 1 bar would, and gives its warnings.
pub(crate) fn check_material(source: Source) -> Result<Vec<String>> {
    let cache = Cache::default();
    let mut reader = Reader::new(&cache, None);
    let entry = read(&mut reader, &mut Node::parse(source, Path::new(""))?)?;
    entry.check_gas(&mut reader, values::REFERENCE_PRESSURE);
    Ok(reader.warnings)
}

fn is_path(text: &str) -> bool {
    text.contains(['.', '/', '\\'])
}

/// The document of the built-in material or the material file that `node` names.
fn document(reader: &mut Reader<'_>, node: &Node) -> Result<Node> {
    if is_path(node.text()?) {
        return reader.document(&path_of(node)?).map_err(|error| node.place.locate(error));
    }
    let (name, text) =
        shipped::MATERIALS[node.position_in(shipped::material_names(), "built-in material")?];
    Node::parse(Source::from_bytes(format!("{name} (built in)"), text.as_bytes())?, Path::new(""))
}

/// Writes a `definition` out in full: its base, with its own keys on top.
fn expand(reader: &mut Reader<'_>, definition: &mut Node) -> Result<()> {
    definition.named_entries()?;
    let name = definition.key.clone();
    let is_built_in = shipped::material_names().any(|known| known == name);
    definition.or("base", if is_built_in { &name } else { NO_BASE });
    let mut base = definition.take("base").expect("the base was just filled in");
    let mut whole = match base.text()? {
        NO_BASE => Node { value: Value::Table(Vec::new()), ..definition.clone() },
        _ => document(reader, &base)?,
    };
    whole.forbid("base", "in a material file")?;
    borrow_gas(reader, &mut whole)?;
    if definition.find("gas").is_some_and(|gas| !gas.is_table()) {
        whole.take("gas");
        borrow_gas(reader, definition)?;
    }
    merge(&mut whole, std::mem::take(definition.named_entries()?), 0)?;
    base.value = NO_BASE.into();
    whole.named_entries()?.insert(0, base);
    (definition.value, definition.key_place) = (whole.value, whole.key_place);
    Ok(())
}

/// Replaces `gas = "tacot"` with the gas of the material that it names.
fn borrow_gas(reader: &mut Reader<'_>, material: &mut Node) -> Result<()> {
    if let Some(gas) = material.get("gas").filter(|gas| gas.text().is_ok()) {
        let lent = document(reader, gas)?.take("gas").filter(Node::is_table);
        *gas = lent.ok_or_else(|| gas.error("that material has no [gas] of its own"))?;
    }
    Ok(())
}

/// Puts `changes` into `target`, which lies `depth` tables down in a material. Sections and
/// reactions are changed key by key; a property is replaced whole, unless it is only scaled.
fn merge(target: &mut Node, changes: Vec<Node>, depth: usize) -> Result<()> {
    let is_list = matches!(target.value, Value::List(_));
    for mut change in changes {
        if target.is_table() && target.find(&change.key).is_none() {
            target.named_entries()?.push(change);
            continue;
        }
        let part = target.descend(&change.key, &change.key_place)?;
        if change.is_table() && (depth == 0 || is_list) || change.is_only_scale() {
            merge(part, std::mem::take(change.named_entries()?), depth + 1)?;
        } else {
            part.replace(change);
        }
    }
    Ok(())
}

/// Reads a material that is written out in full.
fn read(reader: &mut Reader<'_>, node: &mut Node) -> Result<Entry> {
    node.allow(&[&["format", "title", "base", "virgin", "char", "reactions", "solid", "gas"]])?;
    node.read_format()?;
    node.find("title").map(Node::text).transpose()?;
    let is_inert = node.find("solid").is_some();
    let (virgin, char);
    if is_inert {
        for key in ["virgin", "char", "reactions"] {
            node.forbid(key, "in a material that does not char, as [solid] says this is")?;
        }
        virgin = solid::read(reader, node.require("solid")?, false)?;
        char = solid::State { solid: virgin.solid.clone(), ..virgin };
    } else if node.find("virgin").is_some() {
        virgin = solid::read(reader, node.require("virgin")?, true)?;
        char = solid::read(reader, node.require("char")?, true)?;
    } else {
        let error =
            node.key_error(format!("the material `{}` has neither [solid] nor [virgin]", node.key));
        return Err(
            error.with_cure("give one of them, or in a case `base`: a built-in material or a file")
        );
    }
    let (gas, datum) = if virgin.solid.porosity > 0.0 {
        gas::read(reader, node.require("gas")?).map(|(gas, datum)| (Some(gas), datum))?
    } else {
        node.forbid("gas", "in a solid without `porosity`")?;
        (None, None)
    };
    let densities = [virgin.solid.density, char.solid.density];
    let reactions = match gas.as_ref().filter(|_| !is_inert) {
        Some(gas) => reactions::read(reader, node, densities, gas)?,
        None => Vec::new(),
    };
    let composition = datum.as_ref().map(|datum| datum.composition);
    let has_emissivity = virgin.has_emissivity && char.has_emissivity;
    let material = Material {
        name: node.key.clone(),
        solid: Mixture::new(virgin.solid, char.solid),
        reactions,
        gas,
    };
    Ok(Entry { material: Arc::new(material), composition, has_emissivity, datum })
}
