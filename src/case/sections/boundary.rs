//! The condition on one boundary: `[boundaries.NAME]`.

use std::sync::Arc;

use super::chemistry::{self, Chemistry};
use super::load::Loads;
use crate::case::Result;
use crate::case::document::measure::{
    EDGE_ENTHALPY, FILM_COEFFICIENT, HEAT_CAPACITY, HEAT_FLUX, HEAT_TRANSFER_COEFFICIENT,
    NOT_NEGATIVE, POSITIVE, RADIATION, SINK_TEMPERATURE, TEMPERATURE, TIME, WALL_PRESSURE,
};
use crate::case::document::{Node, Reader, Value};
use crate::case::material::Entry;
use crate::surface::{Ablation, AspirationEnthalpy, Condition, Formulation, Heating, Load, Switch};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Type {
    Ablating,
    Temperature,
    HeatFlux,
    Convection,
    Adiabatic,
    Symmetry,
}

const TYPES: [(&str, Type); 6] = [
    ("ablating", Type::Ablating),
    ("temperature", Type::Temperature),
    ("heat_flux", Type::HeatFlux),
    ("convection", Type::Convection),
    ("adiabatic", Type::Adiabatic),
    ("symmetry", Type::Symmetry),
];

const GAS_KEYS: &[&str] = &["pressure", "permeable"];
const RADIATION_KEYS: &[&str] = &["surroundings_temperature", "absorbed_radiation", "radiates"];
const CONVECTION_KEYS: &[&str] = &["heat_transfer_coefficient", "fluid_temperature"];
const RECESSION_KEYS: &[&str] = &["recession_rate", "recession_depth"];
const SHAPE_KEYS: &[&str] = &["follow_shape"];
const ABLATION_KEYS: &[&str] = &[
    "film_coefficient",
    "edge_enthalpy",
    "mass_transfer_ratio",
    "formulation",
    "blowing_parameter",
    "aspiration_heat_capacity",
    "pato_inflow",
    "recession",
    "chemistry",
    "inert",
    "bprime_table",
    "bprime_columns",
];

impl Type {
    fn keys(self) -> &'static [&'static [&'static str]] {
        match self {
            Self::Ablating => &[
                &["type"],
                ABLATION_KEYS,
                &chemistry::KEYS,
                CONVECTION_KEYS,
                GAS_KEYS,
                RADIATION_KEYS,
                SHAPE_KEYS,
            ],
            Self::Temperature => &[&["type", "temperature"], GAS_KEYS, RECESSION_KEYS],
            Self::HeatFlux => {
                &[&["type", "heat_flux"], GAS_KEYS, RADIATION_KEYS, RECESSION_KEYS, SHAPE_KEYS]
            }
            Self::Convection => {
                &[&["type"], CONVECTION_KEYS, GAS_KEYS, RADIATION_KEYS, RECESSION_KEYS, SHAPE_KEYS]
            }
            Self::Adiabatic => &[&["type"], GAS_KEYS, RADIATION_KEYS, RECESSION_KEYS],
            Self::Symmetry => &[&["type"]],
        }
    }

    fn takes(self, key: &str) -> bool {
        self.keys().iter().any(|group| group.contains(&key))
    }
}

/// Reads the condition on a boundary that is made of `materials`. An ablating wall radiates to the
/// `initial_temperature` [K] unless it says otherwise.
pub(super) fn read(
    loads: &mut Loads<'_, '_>,
    node: &mut Node,
    materials: &[Arc<Entry>],
    initial_temperature: f64,
) -> Result<Condition> {
    let kind = read_type(node)?;
    let pressure = match kind {
        Type::Ablating => Some(loads.required(node, "pressure", WALL_PRESSURE)?),
        _ => loads.optional(node, "pressure", WALL_PRESSURE)?,
    };
    let heating = match kind {
        Type::Ablating => {
            let pressures = pressure.as_ref().map_or([0.0; 2], |pressure| pressure.bounds());
            Heating::Ablating(Box::new(ablation(loads, node, materials, pressures)?))
        }
        Type::Temperature => {
            Heating::Temperature(loads.required(node, "temperature", TEMPERATURE)?)
        }
        Type::HeatFlux => Heating::Flux(loads.required(node, "heat_flux", HEAT_FLUX)?),
        Type::Convection => {
            let [coefficient, fluid_temperature] = convection(loads, node)?;
            Heating::Convection { coefficient, fluid_temperature }
        }
        Type::Adiabatic => Heating::Adiabatic,
        Type::Symmetry => Heating::Symmetry,
    };
    let mut condition = Condition::new(heating);
    condition.permeable = match node.find("permeable") {
        Some(entry) if pressure.is_none() && entry.flag()? => {
            return Err(entry.key_error("a permeable boundary needs a `pressure`"));
        }
        _ => pressure.is_some() && node.or("permeable", true).flag()?,
    };
    condition.pressure = pressure;
    condition.absorbed_radiation = loads.optional(node, "absorbed_radiation", RADIATION)?;
    condition.recession_rate = loads.recession_rate(node)?;
    condition.follows_shape = node.find("follow_shape").map(Node::flag).transpose()? == Some(true);

    let is_implied = kind == Type::Ablating || node.find("surroundings_temperature").is_some();
    if is_implied || node.find("radiates").is_some() {
        let radiates = node.or("radiates", true).flag()?;
        let sink = loads
            .read(node.or("surroundings_temperature", initial_temperature), SINK_TEMPERATURE)?;
        if let Some(entry) = materials.iter().find(|entry| radiates && !entry.has_emissivity) {
            let name = &entry.material.name;
            let error = node.key_error(format!(
                "`{}` radiates, but the material `{name}` has no `emissivity`",
                node.key
            ));
            return Err(error.with_cure(format!(
                "give one under [materials.{name}], or set `radiates = false`"
            )));
        }
        condition.surroundings_temperature = radiates.then_some(sink);
    }
    Ok(condition)
}

/// The boundary's `type`, which says what other keys it may have.
fn read_type(node: &mut Node) -> Result<Type> {
    node.named_entries()?;
    if node.find("type").is_none() {
        node.allow(&TYPES.map(|(_, kind)| kind.keys()).concat())?;
    }
    let choices =
        || format!("the choices are {}", TYPES.map(|(name, _)| format!("\"{name}\"")).join(", "));
    let entry = node.require("type").map_err(|error| error.with_cure(choices()))?;
    let (kind, name) = (entry.choice(&TYPES)?, entry.text()?.to_owned());
    for entry in node.entries().iter().filter(|entry| !kind.takes(&entry.key)) {
        let others = TYPES.iter().filter(|(_, other)| other.takes(&entry.key));
        if let Some((other, _)) = others.min_by_key(|(_, other)| *other == Type::Ablating) {
            let error =
                entry.key_error(format!("a boundary of type \"{name}\" takes no `{}`", entry.key));
            return Err(error
                .with_cure(format!("remove it, or change the type to one such as \"{other}\"")));
        }
    }
    node.allow(kind.keys())?;
    Ok(kind)
}

fn ablation(
    loads: &mut Loads<'_, '_>,
    node: &mut Node,
    materials: &[Arc<Entry>],
    pressures: [f64; 2],
) -> Result<Ablation> {
    let film_coefficient = loads.required(node, "film_coefficient", FILM_COEFFICIENT)?;
    let edge_enthalpy = loads.required(node, "edge_enthalpy", EDGE_ENTHALPY)?;
    let mass_transfer_ratio = loads.read(node.or("mass_transfer_ratio", 1.0), POSITIVE.to(1e3))?;
    let convects = CONVECTION_KEYS.iter().any(|key| node.find(key).is_some());
    let convection = convects.then(|| convection(loads, node)).transpose()?;
    let reader = &mut *loads.reader;
    let entry = node.or("formulation", Formulation::default().name());
    let formulation_is_named = !entry.is_default || reader.formulation.is_some();
    let formulation = reader.formulation.unwrap_or(entry.choice(&Formulation::NAMED)?);
    entry.value = formulation.name().into();
    let heat_capacity = reader.optional(node, "aspiration_heat_capacity", HEAT_CAPACITY)?;
    let aspiration_enthalpy = heat_capacity.map_or(AspirationEnthalpy::Edge, |heat_capacity| {
        AspirationEnthalpy::Wall { heat_capacity }
    });
    let entry = node.or("pato_inflow", false);
    let pato_inflow = entry.flag()? && formulation == Formulation::Classical;
    if entry.flag()? && !pato_inflow && reader.formulation.is_none() {
        let doubt = entry.key_error("`pato_inflow` has no effect unless the wall is classical");
        reader.warn(&doubt.with_cure("set `formulation = \"classical\"`"));
    }
    let blowing_parameter =
        reader.number(node.or("blowing_parameter", 0.5), NOT_NEGATIVE.to(10.0))?;
    let recession = switch(loads, node.or("recession", true))?;
    let chemistry = switch(loads, node.or("chemistry", true))?;
    let reader = &mut *loads.reader;
    let Chemistry { table, edge_gas, pyrolysis_gas, is_inert } =
        chemistry::read(reader, node, materials, pressures)?;
    let wall = Ablation {
        table,
        edge_gas,
        pyrolysis_gas,
        formulation,
        formulation_is_named,
        film_coefficient,
        edge_enthalpy,
        mass_transfer_ratio,
        blowing_parameter,
        aspiration_enthalpy,
        pato_inflow,
        recession: if is_inert { Switch::never() } else { recession },
        chemistry,
        convection,
    };
    warn_of_idle_choices(reader, node, &wall, materials);
    Ok(wall)
}

/// Warns of a key that cannot act on this `wall`, and of a wall that looks as if it were not carbon.
fn warn_of_idle_choices(
    reader: &mut Reader<'_>,
    node: &Node,
    wall: &Ablation,
    materials: &[Arc<Entry>],
) {
    if let Some(entry) = node.find(CONVECTION_KEYS[0]).filter(|_| wall.chemistry.off.is_empty()) {
        let doubt =
            entry.key_error("an ablating wall convects by this only while `chemistry` is off");
        reader.warn(&doubt.with_cure("say when, as in `chemistry = { until = 60 }`"));
    }
    let is_solid = materials.iter().all(|entry| entry.material.gas.is_none());
    let is_unsaid = node.find("inert").is_none() && wall.edge_gas.is_some();
    if let Some(entry) = node
        .find("recession")
        .filter(|_| is_solid && is_unsaid && wall.recession == Switch::never())
    {
        let doubt =
            entry.key_error("this wall never recedes, but its gas is still that over carbon");
        reader.warn(
            &doubt.with_cure("set `inert = true` for a ceramic or a metal, or `inert = false`"),
        );
    }
}

/// A heat-transfer coefficient, and the fluid's temperature.
fn convection(loads: &mut Loads<'_, '_>, node: &mut Node) -> Result<[Load; 2]> {
    Ok([
        loads.required(node, "heat_transfer_coefficient", HEAT_TRANSFER_COEFFICIENT)?,
        loads.required(node, "fluid_temperature", TEMPERATURE)?,
    ])
}

/// `true`, `false`, or the spans of time in which something is on: `{ from, until }` or a list of them.
/// Or a table of 0 and 1.
fn switch(loads: &mut Loads<'_, '_>, node: &mut Node) -> Result<Switch> {
    if let Some(switch) = loads.switch(node)? {
        return Ok(switch);
    }
    let (reader, node) = (&mut *loads.reader, &*node);
    let spans = match &node.value {
        Value::Flag(true) => return Ok(Switch::default()),
        Value::Flag(false) => &[],
        Value::Table(_) => std::slice::from_ref(node),
        Value::List(items) => &items[..],
        _ => return Err(node.mistyped("`true`, `false` or a span such as { until = 60 }")),
    };
    let (mut off, mut since) = (Vec::new(), f64::NEG_INFINITY);
    for span in spans {
        span.allow(&[&["from", "until"]])?;
        let from = reader.optional(span, "from", TIME)?.unwrap_or(f64::NEG_INFINITY);
        let until = reader.optional(span, "until", TIME)?.unwrap_or(f64::INFINITY);
        if from < since || until <= from {
            return Err(span.error(format!("the times of `{}` are out of order", node.key)));
        }
        off.push([since, from]);
        since = until;
    }
    off.push([since, f64::INFINITY]);
    off.retain(|[from, until]| from < until);
    Ok(Switch { off })
}
