//! `[measurements]`: tables of readings, as loggers save them.

use crate::case::document::measure::{Measure, NUMBER, POSITION, POSITIVE, TEMPERATURE, TIME};
use crate::case::document::{Node, PART_KEYS, Reader, Value, rounded};
use crate::case::{Channel, Result, Sensor};
use crate::input::{Column, InputError, Quantity, Table};
use crate::mesh::Symmetry;
use crate::solver::Problem;

/// What a table gives for all its channels, and each of them for itself.
const CLOCK_KEYS: [&str; 3] = ["time_column", "time_unit", "time_offset"];
/// What a table gives for its temperatures, and any channel for itself.
const VALUE_KEYS: [&str; 3] = ["unit", "uncertainty", "valid"];
const TIME_NAMES: [&str; 4] = ["time", "t", "elapsed time", "elapsed"];

/// What can be measured besides the probes, each with its name and the other names of its column.
const SENSORS: [(Sensor, &[&str]); 5] = [
    (Sensor::Wall, &["wall", "wall temperature", "T_wall", "surface temperature"]),
    (Sensor::Recession, &["recession"]),
    (Sensor::MassFraction, &["mass_fraction"]),
    (Sensor::MassLoss, &["mass_loss"]),
    (Sensor::Mass, &["mass"]),
];
/// Unused columns that a warning names.
const LISTED_COLUMNS: usize = 8;

/// Something of the case that could be measured.
#[derive(Clone)]
struct Target<'a> {
    sensor: Sensor,
    names: Vec<&'a str>,
}

/// Readings to leave out.
struct Exclusion<'a> {
    node: &'a Node,
    /// `None` for every channel.
    name: Option<&'a str>,
    /// In the run's time [s]; `None` for always.
    span: Option<[f64; 2]>,
}

/// One table, while its channels are read.
struct Sheet<'a> {
    node: &'a Node,
    table: Table,
    problem: &'a Problem,
    exclusions: Vec<Exclusion<'a>>,
    /// The indices of the columns that are accounted for.
    taken: Vec<usize>,
}

/// The channels of `section`, which is one table or a list of them.
pub(super) fn read(
    reader: &mut Reader<'_>,
    section: &mut Node,
    problem: &Problem,
) -> Result<Vec<Channel>> {
    let nodes = match &section.value {
        Value::List(_) => &mut section.items()?[..],
        Value::Table(_) => std::slice::from_mut(section),
        _ => {
            return Err(section
                .mistyped("a table")
                .with_cure("name a file as `measurements.file`"));
        }
    };
    let mut channels: Vec<Channel> = Vec::new();
    for node in nodes {
        node.allow(&[&["file", "exclude", "channels"], PART_KEYS, &CLOCK_KEYS, &VALUE_KEYS])?;
        node.or("time_offset", 0.0);
        let table = reader.table_of(node, "file")?;
        let exclusions = exclusions(reader, node)?;
        let mut sheet = Sheet { node, table, problem, exclusions, taken: Vec::new() };
        for channel in sheet.channels(reader)? {
            let numbered = (2..).map(|number| format!("{} ({number})", channel.name));
            let mut names = [channel.name.clone()].into_iter().chain(numbered);
            let name = names.find(|name| channels.iter().all(|other| other.name != *name));
            channels.push(Channel { name: name.unwrap_or_default(), ..channel });
        }
    }
    Ok(channels)
}

/// `exclude`: names of channels, and spans such as `{ channel = "wall", from = 90 }`.
fn exclusions<'a>(reader: &mut Reader<'_>, table: &'a Node) -> Result<Vec<Exclusion<'a>>> {
    let items = match table.find("exclude") {
        None => &[][..],
        Some(Node { value: Value::List(items), .. }) => items,
        Some(single) => std::slice::from_ref(single),
    };
    let exclusion = |node: &'a Node| {
        if !node.is_table() {
            return Ok(Exclusion { node, name: Some(node.text()?), span: None });
        }
        node.allow(&[&["channel", "from", "until"]])?;
        let name = node.find("channel").map(Node::text).transpose()?;
        let from = reader.optional(node, "from", TIME)?;
        let until = reader.optional(node, "until", TIME)?;
        let span = [from.unwrap_or(f64::NEG_INFINITY), until.unwrap_or(f64::INFINITY)];
        if span[0] > span[1] {
            return Err(node.error("this span ends before it begins"));
        }
        Ok(Exclusion { node, name, span: from.or(until).map(|_| span) })
    };
    items.iter().map(exclusion).collect()
}

/// The probes, and then whatever else has a name that no probe has.
fn targets(problem: &Problem) -> Vec<Target<'_>> {
    let probes = problem.probes.iter().enumerate();
    let probes =
        probes.map(|(n, probe)| Target { sensor: Sensor::Probe(n), names: vec![&probe.name] });
    let is_free = |name: &str| problem.probes.iter().all(|probe| probe.name != name);
    let others = SENSORS.into_iter().filter(|(_, names)| is_free(names[0]));
    probes.chain(others.map(|(sensor, names)| Target { sensor, names: names.into() })).collect()
}

impl<'a> Sheet<'a> {
    fn channels(&mut self, reader: &mut Reader<'_>) -> Result<Vec<Channel>> {
        let targets = targets(self.problem);
        self.check_names(&targets)?;
        // Columns that the case assigns are taken first, so that no name claims one of them.
        let mut order = Vec::from_iter(&targets);
        order.sort_by_key(|target| self.own(target, "column").is_none());
        let mut channels = Vec::new();
        for target in order {
            let is_excluded = |exclusion: &Exclusion| {
                exclusion.span.is_none()
                    && exclusion.name.is_none_or(|name| name == target.names[0])
            };
            if self.exclusions.iter().any(is_excluded) {
                let column = self.column(reader, target).ok().flatten();
                self.taken.extend(column.map(|(column, ..)| column.index()));
            } else {
                channels.extend(self.channel(reader, target)?);
            }
        }
        channels.sort_by_key(|channel| match channel.sensor {
            Sensor::Probe(probe) => Some(probe),
            _ => None,
        });
        self.check_use(reader, &targets, &channels)?;
        Ok(channels)
    }

    /// Refuses a name in `channels` or `exclude` that stands for nothing.
    fn check_names(&mut self, targets: &[Target]) -> Result<()> {
        let names = || targets.iter().map(|target| target.names[0]);
        if let Some(channels) = self.node.find("channels") {
            channels.allow(&[&Vec::from_iter(names())])?;
            let keys: [&[&str]; 3] = [&["column"], &CLOCK_KEYS, &VALUE_KEYS];
            channels.entries().iter().try_for_each(|channel| channel.allow(&keys))?;
        }
        for Exclusion { node, name, span } in &self.exclusions {
            let Some(name) = name.filter(|name| names().all(|known| known != *name)) else {
                continue;
            };
            let mut headings = self.table.headings();
            match headings.position(|heading| heading == name).filter(|_| span.is_none()) {
                Some(index) => self.taken.push(index),
                None => {
                    let error =
                        node.error(format!("`{name}` is neither a channel nor a column's heading"));
                    return Err(
                        error.suggest(name, Vec::from_iter(names().chain(self.table.headings())))
                    );
                }
            }
        }
        Ok(())
    }

    /// Refuses a table that gives nothing, and warns of the columns that are not used.
    fn check_use(
        &self,
        reader: &mut Reader<'_>,
        targets: &[Target],
        channels: &[Channel],
    ) -> Result<()> {
        let cure = "name a column as its probe, or `wall`, `recession` or `mass`, or give `channels.NAME.column`";
        if channels.is_empty() {
            let names = Vec::from_iter(targets.iter().map(|target| target.names[0]));
            let message = format!("no column that is not excluded is one of {}", listed(&names));
            return Err(InputError::new(message).in_file(self.table.name()).with_cure(cure));
        }
        let has_temperature = channels.iter().any(|channel| channel.sensor.is_temperature());
        if let Some(entry) =
            VALUE_KEYS.iter().find_map(|key| self.node.find(key)).filter(|_| !has_temperature)
        {
            let error = entry.key_error(format!(
                "`{}` here is for temperatures, and the table has none",
                entry.key
            ));
            return Err(
                error.with_cure(format!("write `channels.{}.{}`", channels[0].name, entry.key))
            );
        }
        let headings = self.table.headings().enumerate();
        let unused =
            headings.filter(|(index, heading)| !self.taken.contains(index) && !heading.is_empty());
        let unused = Vec::from_iter(unused.map(|(_, heading)| heading));
        if !unused.is_empty() {
            let doubt = InputError::new(format!("nothing is compared with {}", listed(&unused)));
            reader.warn(
                &doubt.in_file(self.table.name()).with_cure(format!("{cure}; or `exclude` it")),
            );
        }
        Ok(())
    }

    /// The entry `key` under `channels.NAME`.
    fn own(&self, target: &Target, key: &str) -> Option<&'a Node> {
        self.node.find("channels")?.find(target.names[0])?.find(key)
    }

    /// The channel's own entry `key`, or else the table's if that applies.
    fn setting(&self, target: &Target, key: &str) -> Option<&'a Node> {
        let applies = CLOCK_KEYS.contains(&key) || target.sensor.is_temperature();
        self.own(target, key).or(self.node.find(key).filter(|_| applies))
    }

    /// The column of `target` if the table has one, the sensor that it is of, and what it holds.
    fn column(
        &self,
        reader: &mut Reader<'_>,
        target: &Target,
    ) -> Result<Option<(Column, Sensor, Measure)>> {
        let mut find = |measure: Measure| {
            let (named, unit) = (self.own(target, "column"), self.setting(target, "unit"));
            reader.select_column(&self.table, named, unit, &target.names, measure.quantity)
        };
        let mass = NUMBER.of(Quantity::Mass);
        // A mass in per cent is a fraction, and a fraction may be given as a mass.
        let (sensor, measure) = match target.sensor {
            Sensor::Probe(_) | Sensor::Wall => (target.sensor, TEMPERATURE),
            Sensor::Recession => (target.sensor, POSITION),
            Sensor::Mass if find(NUMBER).is_ok_and(|found| found.is_some_and(Column::has_unit)) => {
                (Sensor::MassFraction, NUMBER)
            }
            Sensor::MassFraction
                if !find(mass).is_ok_and(|found| found.is_some_and(Column::has_unit)) =>
            {
                (target.sensor, NUMBER)
            }
            Sensor::Mass | Sensor::MassLoss | Sensor::MassFraction => (target.sensor, mass),
        };
        let is_free = |column: &Column| {
            self.own(target, "column").is_some() || !self.taken.contains(&column.index())
        };
        Ok(find(measure)?.filter(is_free).map(|column| (column, sensor, measure)))
    }

    fn channel(&mut self, reader: &mut Reader<'_>, target: &Target) -> Result<Option<Channel>> {
        let Some((column, sensor, measure)) = self.column(reader, target)? else {
            let Some(entry) = self.node.find("channels").and_then(|all| all.find(target.names[0]))
            else {
                return Ok(None);
            };
            let error =
                entry.key_error(format!("{} has no column `{}`", self.table.name(), entry.key));
            return Err(error.with_cure("give its `column` by name or number"));
        };
        let number = |reader: &mut Reader<'_>, key, measure| {
            self.setting(target, key).map(|node| reader.number(node, measure)).transpose()
        };
        let time_offset = number(reader, "time_offset", TIME)?.unwrap_or(0.0);
        let uncertainty = number(reader, "uncertainty", POSITIVE)?;
        let mut readings = self.readings(reader, target, column, measure)?;
        let first = readings.first().map_or(1.0, |reading| reading[1]);
        let is_weighed = sensor == Sensor::MassFraction && measure.quantity == Quantity::Mass;
        if is_weighed && first <= 0.0 {
            let error = InputError::new(
                "the first mass is not positive, so the others are no fraction of it",
            );
            return Err(error
                .in_file(self.table.name())
                .with_cure("give the sample's mass, and not its change"));
        }
        for [time, value] in &mut readings {
            (*time, *value) = (*time + time_offset, *value / if is_weighed { first } else { 1.0 });
        }
        for Exclusion { name, span, .. } in &self.exclusions {
            if let Some([from, until]) =
                span.filter(|_| name.is_none_or(|name| name == target.names[0]))
            {
                readings.retain(|reading| !(from..=until).contains(&reading[0]));
            }
        }
        let channel =
            Channel { name: target.names[0].into(), sensor, readings, time_offset, uncertainty };
        if let Some(doubt) = doubt(&channel, column, self.problem) {
            reader.warn(&doubt.in_file(self.table.name()));
        }
        Ok(Some(channel))
    }

    /// The table's times and the values in `column`, in order of time, without gaps.
    fn readings(
        &mut self,
        reader: &mut Reader<'_>,
        target: &Target,
        column: Column,
        measure: Measure,
    ) -> Result<Vec<[f64; 2]>> {
        let (named, unit) =
            (self.setting(target, "time_column"), self.setting(target, "time_unit"));
        let clock = reader.select_column(&self.table, named, unit, &TIME_NAMES, Quantity::Time)?;
        let clock = clock.ok_or_else(|| {
            let error =
                InputError::new("the table has no column `time`").in_file(self.table.name());
            error.with_cure("give `time_column` by name or number")
        })?;
        self.taken.extend([clock.index(), column.index()]);
        let [low, high] = valid_range(reader, self.setting(target, "valid"))?;
        let rows = self.table.readings(clock)?.into_iter().zip(self.table.readings(column)?);
        let (mut readings, mut impossible) = (Vec::<[f64; 2]>::new(), None);
        for (row, (time, value)) in rows.enumerate() {
            let Some(value) = value.filter(|value| (low..=high).contains(value)) else { continue };
            if let Some(fault) = measure.fault(target.names[0], value) {
                impossible.get_or_insert_with(|| self.table.error(row, column, fault));
                continue;
            }
            let fault = |message: &str, cure| self.table.error(row, clock, message).with_cure(cure);
            let time = time
                .ok_or_else(|| fault("this reading has no time", "give one, or remove the row"))?;
            if readings.last().is_some_and(|last| time < last[0]) {
                return Err(fault(
                    "the time goes back here",
                    "sort the rows by time, with one test in a table",
                ));
            }
            readings.push([time, value]);
        }
        if let Some(doubt) = impossible {
            reader.warn(
                &doubt.with_cure("such readings are taken as gaps; are they in another unit?"),
            );
        }
        Ok(readings)
    }
}

/// `valid = [low, high]`, outside which a reading is a gap.
fn valid_range(reader: &mut Reader<'_>, node: Option<&Node>) -> Result<[f64; 2]> {
    let Some(node) = node else { return Ok([f64::NEG_INFINITY, f64::INFINITY]) };
    match reader.numbers(&mut node.clone(), NUMBER)?[..] {
        [low, high] if low < high => Ok([low, high]),
        _ => Err(node.error("`valid` must be two rising numbers, in SI units")),
    }
}

/// What looks wrong with a channel.
fn doubt(channel: &Channel, column: Column, problem: &Problem) -> Option<InputError> {
    let (name, end) = (&channel.name, problem.end_time);
    let doubt = |message: String, cure: &str| Some(InputError::new(message).with_cure(cure));
    let (Some(first), Some(last)) = (channel.readings.first(), channel.readings.last()) else {
        return doubt(format!("`{name}` has no readings"), "`exclude` it");
    };
    let ([low, high], unit) = (problem.mesh.bounds(), "give its unit in the header, or as `unit`");
    match channel.sensor {
        _ if channel.within(end).is_empty() => {
            let [first, last, end] = [first[0], last[0], end].map(rounded);
            let message = format!("`{name}` covers {first} to {last} s, and the run 0 to {end} s");
            doubt(message, "check the unit of its times, and `time_offset`")
        }
        Sensor::Mass | Sensor::MassLoss if problem.mesh.symmetry != Symmetry::Axisymmetric => {
            doubt(
                format!("`{name}` is compared with that of one metre's depth of a planar body"),
                "for a sample of another size, use `mass_fraction`",
            )
        }
        _ if column.has_unit() => None,
        Sensor::Probe(_) | Sensor::Wall if first[1] < 0.5 * problem.initial_temperature => {
            doubt(format!("`{name}` is taken as K, but starts at {}", rounded(first[1])), unit)
        }
        Sensor::Recession if last[1] > (high[0] - low[0]).max(high[1] - low[1]) => {
            doubt(format!("`{name}` is taken as m, but then exceeds the body"), unit)
        }
        Sensor::MassFraction if first[1] > 2.0 => doubt(
            format!("`{name}` is taken as a fraction, but starts at {}", rounded(first[1])),
            unit,
        ),
        _ => None,
    }
}

fn listed(names: &[&str]) -> String {
    let shown = Vec::from_iter(names.iter().take(LISTED_COLUMNS).map(|name| format!("`{name}`")));
    let more = names.len() - shown.len();
    shown.join(", ") + &if more > 0 { format!(" and {more} more") } else { String::new() }
}
