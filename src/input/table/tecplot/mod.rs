//! Tecplot's ASCII format: ordered and finite-element zones, packed by point or by block.
//!
//! A row is a node. Along a line, a value at the cells' centres goes to each node as the mean of the cells beside it.

mod records;

use self::records::{Records, Zone};
use super::heading::Heading;
use super::layout::{Cell, Layout, cell, span};
use super::number;
use super::part::Part;
use crate::input::limits::{self, MAX_TABLE_VALUES};
use crate::input::{InputError, Source};

/// One variable of one zone.
#[derive(Clone, Default)]
struct Variable {
    /// One for each node.
    cells: Vec<Cell>,
    /// The values at the nodes, where the file has them at the cells' centres.
    means: Option<Vec<f64>>,
}

/// `None` if the text is in another format.
pub(super) fn read(source: &Source, part: &Part) -> Result<Option<Layout>, InputError> {
    let Some(records) = Records::of(&source.text) else { return Ok(None) };
    if records.variables.is_empty() {
        return match records.zones.iter().find(|zone| packing(zone).contains("BLOCK")) {
            Some(zone) => Err(source
                .error(zone.opening.clone(), "a zone in blocks needs the names of its variables")
                .with_cure("add a line such as `VARIABLES = \"x (m)\" \"p (Pa)\"` above it")),
            None => Ok(None),
        };
    }
    match layout(source, &records, part) {
        // A plain table may have a title that starts with "Variables =".
        Err(_) if !records.has_zone_record => Ok(None),
        layout => layout.map(Some),
    }
}

fn layout(source: &Source, records: &Records, part: &Part) -> Result<Layout, InputError> {
    let (text, zones) = (&source.text, &records.zones);
    let headings = headings(source, records)?;
    let names: Vec<_> = zones.iter().map(|zone| zone.value(&["T"]).unwrap_or("")).collect();
    let mut chosen = Vec::new();
    let mut values = 0;
    for index in part.zones_among(&names)? {
        chosen.push(variables(source, &zones[..=index], headings.len())?);
        values += headings.len() * chosen[chosen.len() - 1][0].cells.len();
        limits::check(values as f64, MAX_TABLE_VALUES, "values")?;
    }
    let mut layout = Layout::with_room(values / headings.len(), headings.len())?;
    for zone in &chosen {
        let row = |node: usize| zone.iter().map(move |variable| variable.cells[node]);
        layout.cells.extend((0..zone[0].cells.len()).flat_map(row));
    }
    for column in (0..layout.width).filter(|&n| chosen.iter().any(|zone| zone[n].means.is_some())) {
        let values = |Variable { cells, means }: &Variable| {
            means.clone().unwrap_or_else(|| cells.iter().map(|&cell| value(text, cell)).collect())
        };
        layout
            .implied
            .insert(column, chosen.iter().flat_map(|zone| values(&zone[column])).collect());
    }
    (layout.headings, layout.notes) = (headings, records.notes.clone());
    Ok(layout)
}

/// Files that were joined repeat their variables, which must then be the same.
fn headings(source: &Source, records: &Records) -> Result<Vec<Heading>, InputError> {
    let first_zone = records.zones.first().map_or(usize::MAX, |zone| zone.opening.start);
    let width = records.variables.partition_point(|name| name.start < first_zone);
    let mut all: Vec<_> = records
        .variables
        .iter()
        .map(|name| Heading::new(&source.text, name.clone(), None))
        .collect();
    if let Some(other) = (width..all.len()).find(|&n| width == 0 || all[n] != all[n % width]) {
        let error = source.error(all[other].span.clone(), "the variables change after a zone");
        return Err(error.with_cure("give each set of variables a file of its own"));
    }
    all.truncate(width);
    Ok(all)
}

fn packing(zone: &Zone) -> String {
    zone.value(&["DATAPACKING", "F"]).unwrap_or("").to_ascii_uppercase()
}

fn value(text: &str, cell: Cell) -> f64 {
    number::parse(&text[span(cell)]).unwrap_or(f64::NAN)
}

/// The `width` variables of the last of `zones`, which may share some with the others.
fn variables(source: &Source, zones: &[Zone], width: usize) -> Result<Vec<Variable>, InputError> {
    let zone = &zones[zones.len() - 1];
    let mut variables = own_variables(source, zone, width)?;
    let nodes = variables.iter().flatten().next().map(|variable| variable.cells.len());
    let mut read = std::collections::HashMap::new();
    for (index, variable) in variables.iter_mut().enumerate() {
        let mut holder = zones.len() - 1;
        // A variable is shared with the zone that the list names, or else with the one before.
        while let Some(named) = zones[holder].listed("VARSHARELIST", index + 1) {
            let number = named.parse().unwrap_or(holder);
            if !(1..=holder).contains(&number) {
                return Err(fault(source, zone, "shares a variable with no earlier zone"));
            }
            holder = number - 1;
        }
        if variable.is_none() {
            if let std::collections::hash_map::Entry::Vacant(entry) = read.entry(holder) {
                entry.insert(own_variables(source, &zones[holder], width)?);
            }
            *variable = read[&holder][index].clone();
        }
    }
    let variables: Vec<_> = variables.into_iter().flatten().collect();
    let nodes = nodes.unwrap_or(variables[0].cells.len());
    if variables.iter().any(|variable| variable.cells.len() != nodes) {
        return Err(fault(source, zone, "shares a variable with a zone of another size"));
    }
    Ok(variables)
}

fn fault(source: &Source, zone: &Zone, what: &str) -> InputError {
    source.error(zone.opening.clone(), format!("this zone {what}"))
}

/// The variables that `zone` writes itself; `None` for one that it shares.
fn own_variables(
    source: &Source,
    zone: &Zone,
    width: usize,
) -> Result<Vec<Option<Variable>>, InputError> {
    if zone.value(&["PASSIVEVARLIST", "D", "NV"]).is_some() {
        let error = fault(source, zone, "leaves out variables in a way that is not read");
        return Err(
            error.with_cure("choose another with `zone`, or export it with all its variables")
        );
    }
    let is_own = |variable: &usize| zone.listed("VARSHARELIST", variable + 1).is_none();
    let is_centred = |variable: &usize| {
        let location = zone.listed("VARLOCATION", variable + 1);
        location.is_some_and(|location| location.eq_ignore_ascii_case("CELLCENTERED"))
    };
    let own: Vec<_> = (0..width).filter(is_own).collect();
    let mut variables = vec![None; width];
    if own.is_empty() {
        return Ok(variables);
    }
    let (numbers, is_by_rows) = numbers(source, zone, own.len())?;
    let centred = own.iter().filter(|variable| is_centred(variable)).count();
    let is_block = packing(zone).contains("BLOCK") || centred > 0;
    if packing(zone).is_empty() && !is_block && !is_by_rows {
        let error =
            fault(source, zone, &format!("does not have {} numbers on each line", own.len()));
        return Err(error.with_cure("complete the rows, or add `DATAPACKING=POINT` or `=BLOCK`"));
    }
    let size = Size::of(source, zone, numbers.len(), [own.len() - centred, centred], is_block)?;
    let (data, connectivity) = numbers.split_at(size.values);
    let mut rest = data;
    for (place, variable) in own.iter().enumerate() {
        variables[*variable] = Some(if !is_block {
            let cells = data.iter().skip(place).step_by(own.len()).copied().collect();
            Variable { cells, means: None }
        } else if is_centred(variable) {
            let centres = rest.split_off(..size.cells).unwrap_or_default();
            at_nodes(&source.text, centres, connectivity, &size).ok_or_else(|| {
                fault(source, zone, "has values at the centres of cells that are not on a line")
                    .with_cure("choose the wall with `zone`, or export the values at the nodes")
            })?
        } else {
            Variable {
                cells: rest.split_off(..size.nodes).unwrap_or_default().to_vec(),
                means: None,
            }
        });
    }
    Ok(variables)
}

/// The numbers of `zone`, with `3*1.5` written out; and whether its first line is one row of `width`.
fn numbers(source: &Source, zone: &Zone, width: usize) -> Result<(Vec<Cell>, bool), InputError> {
    let (mut numbers, mut is_by_rows) = (Vec::new(), true);
    let is_ordered = zone.value(&["N", "NODES"]).is_none();
    for (index, line) in zone.lines.iter().enumerate() {
        let (mut start, before) = (line.start, numbers.len());
        for word in source.text[line.clone()].split([' ', '\t', ',']) {
            let repeated = word.split_once('*').and_then(|(n, rest)| Some((n.parse().ok()?, rest)));
            let (count, written) = repeated.unwrap_or((usize::from(!word.is_empty()), word));
            limits::check(numbers.len() as f64 + count as f64, MAX_TABLE_VALUES, "values")?;
            let end = start + word.len();
            numbers.extend(std::iter::repeat_n(cell(end - written.len()..end), count));
            start = end + 1;
        }
        is_by_rows &= numbers.len() - before == width || index > 0 && !is_ordered;
    }
    Ok((numbers, is_by_rows))
}

struct Size {
    nodes: usize,
    cells: usize,
    /// The numbers of all the variables, which come before any connectivity.
    values: usize,
    /// It is ordered, and runs along one index only.
    is_line: bool,
}

impl Size {
    /// The size of a `zone` that holds `found` numbers, with so many variables at its nodes and in its cells.
    fn of(
        source: &Source,
        zone: &Zone,
        found: usize,
        [nodal, centred]: [usize; 2],
        is_block: bool,
    ) -> Result<Self, InputError> {
        let count = |keys: &[&str]| zone.value(keys).and_then(|count| count.parse::<usize>().ok());
        let extents: Vec<_> = ["I", "J", "K"].iter().filter_map(|&key| count(&[key])).collect();
        let is_line = extents.iter().filter(|&&extent| extent > 1).count() <= 1;
        let stated = extents.into_iter().reduce(usize::saturating_mul);
        let elements = count(&["N", "NODES"]).map(|nodes| (nodes, count(&["E", "ELEMENTS"])));
        let written = (found + centred) / (nodal + centred);
        let (nodes, cells) = match (elements, stated) {
            (Some((nodes, cells)), _) => (nodes, cells.unwrap_or(0)),
            (None, Some(nodes)) if is_block => (nodes, nodes.saturating_sub(1)),
            // Rows are often added to a file without counting them.
            (None, _) => (written.max(stated.unwrap_or(0)), written.saturating_sub(1)),
        };
        let values = nodes.saturating_mul(nodal).saturating_add(cells.saturating_mul(centred));
        if centred > 0 && !is_line {
            let error =
                fault(source, zone, "has values at the centres of cells that are not on a line");
            return Err(
                error.with_cure("choose the wall with `zone`, or export the values at the nodes")
            );
        }
        if found < values || found > values && elements.is_none() {
            let what = format!("has {found} numbers, but its {nodes} points need {values}");
            return Err(
                fault(source, zone, &what).with_cure("export it again: it may be cut short")
            );
        }
        Ok(Self { nodes, cells, values, is_line: elements.is_none() })
    }
}

/// The variable whose values at the `centres` of the segments of a line are given; `None` if the zone is no line.
fn at_nodes(text: &str, centres: &[Cell], connectivity: &[Cell], size: &Size) -> Option<Variable> {
    if !size.is_line && connectivity.len() != 2 * centres.len() {
        return None;
    }
    let mut cells = vec![*centres.first()?; size.nodes];
    let mut sums = vec![[0.0; 2]; size.nodes];
    for (segment, &centre) in centres.iter().enumerate() {
        for end in [0, 1] {
            let node = match size.is_line {
                true => segment + end,
                false => (value(text, connectivity[2 * segment + end]) as usize).checked_sub(1)?,
            };
            let [sum, count] = sums.get_mut(node)?;
            (*sum, *count, cells[node]) = (*sum + value(text, centre), *count + 1.0, centre);
        }
    }
    Some(Variable { cells, means: Some(sums.iter().map(|[sum, count]| sum / count).collect()) })
}
