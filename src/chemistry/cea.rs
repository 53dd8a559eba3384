//! Thermodynamic data in the fixed columns of NASA CEA's `thermo.inp` (NASA/TP-2002-211556,
//! appendix A).

use std::iter::Peekable;
use std::ops::Range;
use std::path::Path;

use super::composition::{Atoms, element};
use super::thermo::{Fit, GRAPHITE, Species, ThermoData};
use crate::input::{InputError, Source, limits, read_text};

/// CEA's whole database has about 2,000 species, of which under 200 are gases of our elements.
const MAX_SPECIES: usize = 2_000;
/// The powers of T in a NASA-9 fit of c_p.
const EXPONENTS: [f64; 7] = [-2.0, -1.0, 0.0, 1.0, 2.0, 3.0, 4.0];
const LAYOUT: &str = "keep the fixed columns of CEA's thermo.inp: NASA-9 fits, aligned with spaces";

impl ThermoData {
    /// Reads a file in the format of NASA CEA's `thermo.inp`. It keeps graphite, which must be there
    /// as `C(gr)`, and the neutral gases of C, H, O, N and Ar. A fault in the record of a gas is an
    /// error only once that gas is chosen.
    ///
    /// # Errors
    /// If the file cannot be read, or lacks a sound record of graphite.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, InputError> {
        Self::parse(&read_text(path.as_ref())?)
    }

    pub(crate) fn parse(source: &Source) -> Result<Self, InputError> {
        let mut lines = lines(source).peekable();
        if lines
            .next_if(|line| line.text.trim().to_ascii_lowercase().starts_with("thermo"))
            .is_some()
        {
            // The ranges common to all species, which each species repeats.
            lines.next_if(|line| line.name().parse::<f64>().is_ok());
        }
        let (mut gases, mut graphite) = (Vec::<Species>::new(), None::<Species>);
        // Reactants, which have no place in an equilibrium, follow `END PRODUCTS`.
        while let Some(title) = lines.next().filter(|line| !line.name().eq_ignore_ascii_case("end"))
        {
            let record = record(title, &mut lines);
            if !title.name().eq_ignore_ascii_case(GRAPHITE) {
                add_gas(&mut gases, title, record);
                limits::check(gases.len() as f64, MAX_SPECIES, "species")
                    .map_err(|error| error.in_file(&source.name))?;
            } else if let Some(Species { fault: Some(fault), .. }) = record {
                return Err(fault);
            } else if let Some((graphite, more)) = graphite.as_mut().zip(record.as_ref()) {
                // CEA may give each range of a condensed species its own record.
                graphite.fits.extend_from_slice(&more.fits);
                graphite.fits.sort_by(|a, b| a.upper_temperature.total_cmp(&b.upper_temperature));
            } else {
                graphite = graphite.or(record);
            }
        }
        let graphite = graphite.ok_or_else(|| {
            // In a file of another format every record has a fault, which says more.
            gases.iter().find_map(|gas| gas.fault.clone()).unwrap_or_else(|| {
                InputError::new(format!("the thermodynamic data have no graphite, `{GRAPHITE}`"))
                    .in_file(&source.name)
                    .with_cure("copy its record from CEA's thermo.inp, above `END PRODUCTS`")
            })
        })?;
        Ok(Self { gases, graphite })
    }
}

/// Adds the `gas` whose record starts at `title`. A second record is a fault of the first.
fn add_gas(gases: &mut Vec<Species>, title: Line<'_>, gas: Option<Species>) {
    let Some(gas) = gas else { return };
    match gases.iter_mut().find(|other| other.name == gas.name) {
        Some(first) => {
            let error = title.error(0..gas.name.len(), format!("`{}` is given twice", gas.name));
            first.fault = Some(error.with_cure("remove or rename one of the two"));
        }
        None => gases.push(gas),
    }
}

/// Reads up to the next title. Returns the species, with any fault, unless the wall cannot use it.
fn record<'a>(
    title: Line<'a>,
    lines: &mut Peekable<impl Iterator<Item = Line<'a>>>,
) -> Option<Species> {
    let formula = lines.next();
    let rest: Vec<_> = std::iter::from_fn(|| lines.next_if(|line| !line.is_title())).collect();
    let mut species =
        Species { name: title.name().into(), atoms: Atoms::default(), fits: vec![], fault: None };
    let filled = formula.ok_or_else(|| cut_short(title)).and_then(|formula| {
        let is_gas = formula.number(50..52, "the phase, 0 for a gas")? == 0.0;
        let is_wanted = is_gas || species.name.eq_ignore_ascii_case(GRAPHITE);
        if let Some(atoms) = formula.atoms()?.filter(|_| is_wanted) {
            species.atoms = atoms;
            species.fits = fits(title, formula, &rest)?;
        }
        Ok(())
    });
    species.fault = filled.err();
    (species.fault.is_some() || !species.fits.is_empty()).then_some(species)
}

fn cut_short(title: Line<'_>) -> InputError {
    let name = title.name();
    (title.error(0..name.len(), format!("the record of `{name}` is cut short")))
        .with_cure("complete the record, or remove it")
}

/// The fits in the `rest` of a record. One with an enthalpy at a single temperature has none.
fn fits(title: Line<'_>, formula: Line<'_>, rest: &[Line<'_>]) -> Result<Vec<Fit>, InputError> {
    let ranges = formula.number(0..2, "the number of temperature ranges")?;
    let expected = (3 * ranges as usize).max(1);
    if rest.len() < expected {
        return Err(cut_short(title));
    }
    if rest.len() > expected {
        let error = formula.error(0..2, "more lines follow than this number of ranges takes");
        return Err(error.with_cure(LAYOUT));
    }
    let mut fits: Vec<Fit> = Vec::new();
    for range in rest.as_chunks().0 {
        fits.push(fit(*range, fits.last())?);
    }
    Ok(fits)
}

fn fit([range, first, second]: [Line; 3], previous: Option<&Fit>) -> Result<Fit, InputError> {
    let lower = range.number(0..11, "the lower temperature")?;
    let upper_temperature = range.number(11..22, "the upper temperature")?;
    let joins = previous.is_none_or(|fit| (fit.upper_temperature - lower).abs() < 0.01);
    if !joins || upper_temperature <= lower {
        let error = range
            .error(0..22, "this temperature range does not rise from the end of the one before");
        return Err(error.with_cure("list the ranges in rising order, without gaps"));
    }
    for (index, expected) in EXPONENTS.into_iter().enumerate() {
        let columns = 23 + 5 * index..28 + 5 * index;
        if range.number(columns.clone(), "a power of T")? != expected {
            return Err(range.error(columns, "the powers of T must be -2 to 4").with_cure(LAYOUT));
        }
    }
    // The third field of the second line is unused.
    let fields =
        (0..5).map(|field| (first, field)).chain([0, 1, 3, 4].map(|field| (second, field)));
    let mut coefficients = [0.0; 9];
    for (coefficient, (line, field)) in coefficients.iter_mut().zip(fields) {
        *coefficient = line.number(16 * field..16 * (field + 1), "a coefficient")?;
    }
    let fit = Fit { upper_temperature, coefficients };
    if previous.is_some_and(|previous| !previous.meets(&fit)) {
        let error =
            range.error(0..11, format!("the fits below and above {lower} K disagree there"));
        return Err(
            error.with_cure("look for a slip in the coefficients of this range and the one before")
        );
    }
    Ok(fit)
}

/// The lines that are neither empty nor comments.
fn lines(source: &Source) -> impl Iterator<Item = Line<'_>> {
    let with_starts = source.text.split('\n').scan(0, move |next, text| {
        let start = std::mem::replace(next, *next + text.len() + 1);
        Some(Line { source, start, text })
    });
    with_starts.filter(|line| !line.name().is_empty() && !line.name().starts_with(['!', '#']))
}

#[derive(Clone, Copy)]
struct Line<'a> {
    source: &'a Source,
    start: usize,
    text: &'a str,
}

impl<'a> Line<'a> {
    fn name(&self) -> &'a str {
        self.text.split_whitespace().next().unwrap_or_default()
    }

    /// Whether the line starts with a name, and not with a number, be that mistyped.
    fn is_title(&self) -> bool {
        let name = self.name();
        let starts_number = name.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c));
        !name.contains('.') && name.contains(char::is_alphabetic)
            || !starts_number && !self.text.starts_with(' ')
    }

    fn error(&self, columns: Range<usize>, message: impl Into<String>) -> InputError {
        let offset = |column: usize| self.start + column.min(self.text.len());
        self.source.error(offset(columns.start)..offset(columns.end), message)
    }

    /// The Fortran number in `columns`, which the line must reach the end of: a number cut short
    /// would still parse.
    fn number(&self, columns: Range<usize>, meaning: &str) -> Result<f64, InputError> {
        let field = self.text.get(columns.clone()).unwrap_or_default();
        let number =
            field.trim().to_ascii_uppercase().replace('D', "E").replace("E ", "E+").parse();
        number.ok().filter(|number: &f64| number.is_finite()).ok_or_else(|| {
            let message =
                format!("columns {} to {} must hold {meaning}", columns.start + 1, columns.end);
            self.error(columns, message).with_cure(LAYOUT)
        })
    }

    /// The formula's five symbols and counts. `None` for an ion, or with another element.
    fn atoms(&self) -> Result<Option<Atoms>, InputError> {
        let (mut atoms, mut is_foreign) = (Atoms::default(), false);
        for start in (10..50).step_by(8) {
            let symbol = self.text.get(start..start + 2).unwrap_or_default().trim();
            if symbol.is_empty() {
                continue;
            }
            let count = self.number(start + 2..start + 8, "a number of atoms")?;
            match element(symbol) {
                Some(index) if count >= 0.0 => atoms[index] += count,
                _ => is_foreign |= count != 0.0,
            }
        }
        Ok((!is_foreign && atoms != Atoms::default()).then_some(atoms))
    }
}

#[cfg(test)]
mod tests {
    use std::fmt::Write;

    use proptest::prelude::*;

    use super::*;
    use crate::chemistry::composition::ELEMENTS;
    use crate::chemistry::format::scientific;
    use crate::chemistry::{Composition, SpeciesChoice, WallChemistry};
    use crate::input::damage;

    /// A species as CEA writes it.
    fn record_text(species: &Species, phase: u8) -> String {
        let held = ELEMENTS.iter().zip(species.atoms).filter(|&(_, count)| count > 0.0);
        let formula: String =
            held.map(|(symbol, count)| format!("{:2}{count:6.2}", symbol.to_uppercase())).collect();
        let mut text = format!(
            "{:18}A note.\n{:2} g 1/00 {formula:40}{phase:2}\n",
            species.name,
            species.fits.len()
        );
        let mut lower = 200.0;
        for Fit { upper_temperature: upper, coefficients } in &species.fits {
            let fields = coefficients.map(|a| {
                format!(
                    "{:>16}",
                    String::from_utf8_lossy(scientific(a, &mut [0; 16])).replace('E', "D")
                )
            });
            writeln!(text, "{lower:11.3}{upper:11.3}7 -2.0 -1.0  0.0  1.0  2.0  3.0  4.0  0.0")
                .unwrap();
            writeln!(
                text,
                "{}\n{}{:16}{}",
                fields[..5].concat(),
                fields[5..7].concat(),
                "",
                fields[7..].concat()
            )
            .unwrap();
            lower = *upper;
        }
        text
    }

    fn file_text(data: &ThermoData) -> String {
        let gases: String = data.gases.iter().map(|gas| record_text(gas, 0)).collect();
        let graphite = record_text(&data.graphite, 1);
        format!(
            "! A comment\nthermo\n    200.00   1000.00   6000.00  20000.\n{gases}{graphite}END PRODUCTS\n"
        )
    }

    fn parse(bytes: &[u8]) -> Result<ThermoData, InputError> {
        ThermoData::parse(&Source::from_bytes("thermo.inp", bytes)?)
    }

    fn small_data() -> ThermoData {
        let mut data = ThermoData::built_in();
        data.gases.retain(|gas| ["CO", "C3", "N2"].contains(&gas.name.as_str()));
        data
    }

    #[test]
    fn a_file_gives_back_every_coefficient_written_to_it() {
        let data = ThermoData::built_in();
        assert_eq!(parse(file_text(&data).as_bytes()).unwrap(), data);
        let from_windows = format!("\u{feff}{}", file_text(&data).replace('\n', " \r\n\r\n"));
        assert_eq!(parse(from_windows.as_bytes()).unwrap(), data);
    }

    #[test]
    fn ions_other_elements_liquids_and_reactants_are_passed_over() {
        let data = small_data();
        let monoxide = |name: &str, phase| {
            record_text(&Species { name: name.into(), ..data.gases[0].clone() }, phase)
        };
        let others = [
            monoxide("CO+", 0).replace("C   1.00        ", "C   1.00E  -1.00"),
            monoxide("SiO", 0).replace("C   1.00", "SI  1.00"),
            monoxide("CO(L)", 2),
            format!("END PRODUCTS\n{}", monoxide("Fuel", 0)),
        ];
        assert_eq!(
            parse(file_text(&data).replace("END PRODUCTS\n", &others.concat()).as_bytes()).unwrap(),
            data
        );
    }

    #[test]
    fn a_file_without_sound_graphite_is_refused_with_its_cause() {
        let text = file_text(&small_data());
        for (faulty, cause) in [
            (text.replace("C(gr)", "C(d) "), "no graphite"),
            (text.replace(" -2.0 -1.0", " -3.0 -1.0"), "powers of T"),
            (text.replace("    200.000    600", "    700.000    600"), "does not rise"),
            (text[..text.len() - "D+01\nEND PRODUCTS\n".len()].into(), "columns 65 to 80"),
            (text.lines().take(7).collect::<Vec<_>>().join("\n"), "record of `CO` is cut short"),
        ] {
            let message = parse(faulty.as_bytes()).unwrap_err().to_string();
            assert!(message.contains(cause) && message.contains("thermo.inp"), "{message}");
        }
    }

    #[test]
    fn a_fault_in_a_gas_is_an_error_only_where_that_gas_is_chosen() {
        let sound = small_data();
        let spare = record_text(&Species { name: "OC".into(), ..sound.gases[0].clone() }, 0);
        let lines: Vec<_> = spare.split_inclusive('\n').collect();
        let choose =
            |data: &ThermoData, choice| data.choose(&data.parse_choice(choice), &[true; 5]);
        for (faulty, cause) in [
            (spare.repeat(2), "`OC` is given twice"),
            (spare.replace("   1000.000   6000", "   1200.000   6000"), "does not rise"),
            (spare.replace("1.489045326D+04", "1.489045326D+06"), "above 1000 K disagree"),
            (spare.replace("1.489045326D+04", "l.489O45326D+04"), "must hold a coefficient"),
            (spare.replace("C   1.00", "C   l.00"), "a number of atoms"),
            (lines[..lines.len() - 1].concat(), "cut short"),
            (spare.clone() + lines[3], "more lines follow"),
        ] {
            let text = file_text(&sound).replace("\nN2 ", &format!("\n{faulty}N2 "));
            let data = parse(text.as_bytes()).unwrap();
            assert_eq!(choose(&data, "CO C3 N2").unwrap(), choose(&sound, "CO C3 N2").unwrap());
            for choice in ["CO OC", "all"] {
                let message = choose(&data, choice).unwrap_err().to_string();
                assert!(message.contains(cause) && message.contains("thermo.inp"), "{message}");
            }
        }
    }

    proptest! {
        #![proptest_config(damage::config())]

        #[test]
        fn a_mutated_file_gives_an_error_or_numbers(bytes in damage::of(vec![file_text(&small_data()).into()])) {
            let Ok(data) = parse(&bytes) else { return Ok(()) };
            let chemistry = WallChemistry::with_species(Composition::air(), None, &data, &SpeciesChoice::All);
            if let Ok(wall) = chemistry.and_then(|chemistry| chemistry.solve(1e4, 0.0, 2500.0)) {
                prop_assert!(wall.bprime_c >= 0.0 && wall.wall_enthalpy.is_finite());
            }
        }
    }
}
