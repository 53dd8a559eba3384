//! A unit anywhere in a file is used, or refused, or casts doubt. It is never dropped.

use crate::input::{InputError, Part, Quantity, Reading, Table, Unit};

/// The first value of the last column under `header`, which is 2 in the file, and any doubt of it.
fn last(
    header: &str,
    row: &str,
    reading: impl Into<Reading<'static>>,
) -> Result<(f64, Option<InputError>), InputError> {
    let table =
        Table::open("a.dat", format!("{header}\n{row}\n{row}\n").as_bytes(), &Part::default())?;
    let value = table.values(table.numbered(table.column_count(), reading)?)?[0];
    Ok((value, table.uses().remove(0).doubt))
}

#[test]
fn a_unit_that_is_clearly_the_columns_is_used() {
    let headers = [
        "  TIME    MACH     QDOT\n (sec)          (W/cm2)",
        "  TIME    MACH     QDOT\n                  W/cm2",
        "s  -  W/cm2\nt  M  q",
        "# Time [s] Mach Heat flux [W/cm2]",
        "# Time [s] Mach number [-] cold wall flux [W/cm2]",
        "# column 1: time\n# column 2: Mach number\n# column 3: heat flux (W/cm2)",
        "t M heat_flux_W_per_cm2",
        "t  M  q (Watts per sq cm)",
        "t  M  q (in W/cm2)",
        "t M q_W_cm2_cold",
    ];
    for header in headers {
        assert_eq!(last(header, "0 22 2", Quantity::HeatFlux), Ok((2e4, None)), "{header}");
    }
    for heading in ["T°C", "T (in °C)", "T in C", "TC1 degrees C", "T_degC_1", "T/°C", "T℃"] {
        let found = last(&format!("t,{heading}"), "0,2", Quantity::Temperature);
        assert_eq!(found, Ok((275.15, None)), "{heading}");
    }
}

#[test]
fn a_unit_that_may_be_the_columns_casts_doubt() {
    use Quantity::{HeatFlux, Pressure, Temperature};
    let headers = [
        ("# all fluxes in W/cm2\nt M q", HeatFlux),
        ("# Time [s] Mach Heat Flux [W/cm2]", HeatFlux),
        ("TIME ALTITUDE QDOT\n(sec) (W/cm2)", HeatFlux),
        ("t M q\n(s) (Btu/ft2-s)", HeatFlux),
        ("t M q # W cm-2", HeatFlux),
        ("t M qWcm2", HeatFlux),
        ("t M q_Wpercm2", HeatFlux),
        ("t M q_MW", HeatFlux),
        ("t M q_cal_cm2", HeatFlux),
        ("t  M  q W/yd2", HeatFlux),
        ("t  M  q Вт/см2", HeatFlux),
        ("t M q\nW/sqcm", HeatFlux),
        ("# flux in W/cm$^2$\nt M q", HeatFlux),
        ("# flux in kilowatts per square metre\nt M q", HeatFlux),
        ("t  M  q/1000 (W/m2)", HeatFlux),
        ("Units: s, C\nt M T", Temperature),
        ("Temperatures in C\nt M T", Temperature),
        ("t M TempF", Temperature),
        ("t  T1 (°C)  T2", Temperature),
        ("# gauge reads psig\nt M p", Pressure),
        ("t  M  p_kPa (Pa)", Pressure),
    ];
    for (header, quantity) in headers {
        let (value, doubt) =
            last(header, "0 22 2", quantity).unwrap_or_else(|error| panic!("{error}"));
        assert!(
            value == 2.0 && doubt.expect(header).cure().unwrap().starts_with("give `unit`"),
            "{header}"
        );
    }
}

#[test]
fn ordinary_titles_and_names_cast_none() {
    use Quantity::{Length, Pressure, Temperature, Time};
    let headers = [
        ("Entry 3, rev. C: plate at 25°C\nt M T", Temperature),
        ("# chamber at 5 kPa, 12 kg sample\nt M p", Pressure),
        ("# sent to us in May, with min and max\nh C t", Time),
        ("# probes in the stack, at 5mm\nt M x", Length),
        ("# pressures in Pa\nt M p", Pressure),
        ("# flux in watts per square metre, w/o radiation; Mass (kg)\nt M p", Pressure),
        ("# 1 min exposure\nh C t", Time),
        ("t M TC", Temperature),
        ("t M Temperature", Temperature),
        ("t  M  p_atm (Pa)", Pressure),
    ];
    for (header, quantity) in headers {
        assert_eq!(last(header, "0 22 2", quantity), Ok((2.0, None)), "{header}");
    }
}

#[test]
fn the_cases_unit_overrides_any_header() {
    let unit = Unit::parse("kPa", Quantity::Pressure).unwrap();
    for header in ["t,p (bar)", "t,p (kpaa)", "# in psi\nt,p", "t p_bar note"] {
        let table =
            Table::open("a.csv", format!("{header}\n0,2\n").as_bytes(), &Part::default()).unwrap();
        let reading = Reading { unit: Some(&unit), ..Quantity::Pressure.into() };
        assert_eq!(table.values(table.numbered(2, reading).unwrap()).unwrap(), [2e3], "{header}");
        assert_eq!(table.uses()[0].doubt, None);
    }
}

#[test]
fn a_header_that_changes_between_blocks_is_noticed() {
    let read = |text: &str| {
        let table = Table::open("a.csv", text.as_bytes(), &Part::default()).unwrap();
        table
            .values(table.numbered(2, Quantity::Pressure).unwrap())
            .map(|values| (values, table.uses().remove(0).doubt))
    };
    assert_eq!(read("t,p\ns,kPa\n0,1\nT, P\ns,kPa\n1,2\n"), Ok((vec![1e3, 2e3], None)));
    assert!(read("t,p (kPa)\n0,1\nt,p (bar)\n1,2\n").is_err());
    assert!(read("# t,p (kPa)\n0,1\n# t,p (bar)\n1,2\n").unwrap().1.is_some());
}
