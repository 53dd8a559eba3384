//! Materials: built in, from files, or in the case itself, with the case's changes on top.

mod composition;
mod equilibrium_gas;
mod gas;
mod property;
mod solid;

pub(super) use composition::composition;

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use crate::case::document::measure::{
    ACTIVATION_TEMPERATURE, DENSITY, NOT_NEGATIVE, POSITIVE, SINK_TEMPERATURE,
};
use crate::case::document::{Node, Reader, Value, path_of, rounded};
use crate::case::{Result, shipped};
use crate::chemistry::Composition;
use crate::input::Source;
use crate::material::{Material, Mixture, Reaction};

/// The `base` of a material that the case defines in full.
const NO_BASE: &str = "none";
/// The reactions' loss may differ from the solid's by this share of it, as rounding makes it.
const LOSS_TOLERANCE: f64 = 1e-3;

/// A material, with what the case needs to know of it beyond what the solver does.
pub(super) struct Entry {
    pub material: Arc<Material>,
    /// The elements of its gas.
    pub composition: Option<Composition>,
    pub has_emissivity: bool,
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

    /// `[materials]` with each one that is used written out in full, and no other.
    pub fn finish(mut self, reader: &mut Reader<'_>) -> Result<Node> {
        let used: BTreeSet<_> =
            self.entries.iter().map(|entry| entry.material.name.clone()).collect();
        reader.report_unused(self.section.entries(), "material", &used)?;
        self.section.named_entries()?.retain(|entry| used.contains(&entry.key));
        Ok(self.section)
    }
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
    let (virgin, char, reactions);
    if is_inert {
        for key in ["virgin", "char", "reactions"] {
            node.forbid(key, "in a material that does not char, as [solid] says this is")?;
        }
        virgin = solid::read(reader, node.require("solid")?, false)?;
        char = solid::State { solid: virgin.solid.clone(), ..virgin };
        reactions = Vec::new();
    } else if node.find("virgin").is_some() {
        virgin = solid::read(reader, node.require("virgin")?, true)?;
        char = solid::read(reader, node.require("char")?, true)?;
        reactions = read_reactions(reader, node, [virgin.solid.density, char.solid.density])?;
    } else {
        let error =
            node.key_error(format!("the material `{}` has neither [solid] nor [virgin]", node.key));
        return Err(
            error.with_cure("give one of them, or in a case `base`: a built-in material or a file")
        );
    }
    let (gas, composition) = if virgin.solid.porosity > 0.0 {
        gas::read(reader, node.require("gas")?)
            .map(|(gas, composition)| (Some(gas), composition))?
    } else {
        node.forbid("gas", "in a solid without `porosity`")?;
        (None, None)
    };
    let has_emissivity = virgin.has_emissivity && char.has_emissivity;
    let material = Material {
        name: node.key.clone(),
        solid: Mixture::new(virgin.solid, char.solid),
        reactions,
        gas,
    };
    Ok(Entry { material: Arc::new(material), composition, has_emissivity })
}

/// The reactions that take a material from its `virgin` to its `char` density.
fn read_reactions(
    reader: &mut Reader<'_>,
    material: &mut Node,
    [virgin, char]: [f64; 2],
) -> Result<Vec<Reaction>> {
    // An override is the likelier cause of a clash than the file.
    let densities = ["virgin", "char"]
        .map(|state| material.find(state).and_then(|state| state.find("density")));
    let origin = |node: &Node| Arc::ptr_eq(&node.place.origin, &material.key_place.origin);
    let culprit = densities[0]
        .filter(|virgin| !origin(virgin))
        .or(densities[1])
        .unwrap_or(material)
        .place
        .clone();
    if char >= virgin {
        let message = format!(
            "the char must be lighter than the virgin solid, but they are {char} and {virgin} kg/m³"
        );
        return Err(culprit
            .error(message)
            .with_cure("a material that loses no mass has a [solid] in place of the two"));
    }
    let list = material.require("reactions")?;
    let mut reactions: Vec<_> =
        list.items()?.iter_mut().map(|item| read_reaction(reader, item)).collect::<Result<_>>()?;
    if reactions.is_empty() {
        return Err(list.error("a material that chars needs at least one reaction"));
    }
    let reacting: f64 = reactions.iter().map(|reaction| reaction.virgin_density).sum();
    if reacting > virgin * (1.0 + LOSS_TOLERANCE) {
        let message = format!(
            "the reactions start from {} kg/m³, more than the virgin solid's {virgin}",
            rounded(reacting)
        );
        return Err(list
            .key_error(message)
            .with_cure("give each density per volume of the whole material"));
    }
    let loss: f64 = reactions.iter().map(Reaction::volatile_density).sum();
    let factor = (virgin - char) / loss;
    if (factor - 1.0).abs() > LOSS_TOLERANCE {
        let [loss, solid, factor] = [loss, virgin - char, factor].map(rounded);
        let doubt = culprit.error(format!(
            "the solid loses {solid} kg/m³ in charring, but its reactions lose {loss}"
        ));
        reader.warn(&doubt.with_cure(format!("the run multiplies their densities by {factor}")));
    }
    for reaction in &mut reactions {
        reaction.virgin_density *= factor;
        reaction.char_density *= factor;
    }
    Ok(reactions)
}

fn read_reaction(reader: &mut Reader<'_>, node: &mut Node) -> Result<Reaction> {
    node.allow(&[
        &["virgin_density", "char_density", "pre_exponential", "activation_temperature"],
        &["order", "onset_temperature"],
    ])?;
    let reaction = Reaction {
        temperature_exponent: 0.0,
        enthalpy: None,
        virgin_density: reader.required(
            node,
            "virgin_density",
            DENSITY.doubting([0.0; 2], [""; 2]),
        )?,
        char_density: reader.required(node, "char_density", NOT_NEGATIVE)?,
        pre_exponential: reader.required(node, "pre_exponential", POSITIVE)?,
        activation_temperature: reader.required(
            node,
            "activation_temperature",
            ACTIVATION_TEMPERATURE,
        )?,
        order: reader.required(node, "order", NOT_NEGATIVE.to(20.0))?,
        onset_temperature: reader.number(node.or("onset_temperature", 0.0), SINK_TEMPERATURE)?,
    };
    if reaction.char_density >= reaction.virgin_density {
        return Err(node
            .require("char_density")?
            .error("a reaction's `char_density` must be below its `virgin_density`"));
    }
    Ok(reaction)
}
