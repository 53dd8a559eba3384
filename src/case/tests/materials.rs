use super::{assert_near, shipped, written};
use crate::case::shipped::MATERIALS;
use crate::material::Material;

fn tacot(settings: &[&str]) -> Material {
    (*shipped("workshop/1", settings).problem.regions[0].material).clone()
}

/// The figures are those of the TACOT 3.0 spreadsheet.
#[test]
fn tacot_has_its_published_values() {
    let tacot = tacot(&[]);
    assert_near(tacot.volatile_density(), 60.0);
    assert_near(tacot.solid.virgin.enthalpy(298.0), -857_142.9);
    assert!((tacot.solid.char.enthalpy(3333.333) / 5_792_545.7 - 1.0).abs() < 1e-3);
    assert_eq!(tacot.solid.char.tables[0].rows[12].conductivity, [2.3178; 2]);
    let gas = tacot.gas.unwrap().row_at(300.0, 1013.25);
    assert_near(gas.enthalpy, -7.09e6);
    assert_near(gas.molar_mass, 0.021_995);
    assert_near(gas.viscosity, 1.2572e-5);
}

#[test]
fn a_built_in_materials_properties_can_be_set_and_scaled() {
    let changes = [
        "virgin.conductivity.scale=2",
        "virgin.cross_conductivity.scale=3",
        "char.emissivity=0.7",
        "char.permeability.scale=10",
        "reactions.2.pre_exponential.scale=0.5",
        "reactions.3.order=1",
        "gas.viscosity.scale=2",
    ];
    let settings = changes.map(|change| format!("materials.tacot.{change}"));
    let (changed, plain) = (tacot(&settings.each_ref().map(String::as_str)), tacot(&[]));
    assert_near(changed.solid.virgin.tables[0].rows[1].conductivity[0], 0.805);
    assert_near(changed.solid.virgin.tables[0].rows[1].conductivity[1], 2.415);
    assert_eq!(
        (
            changed.solid.char.tables[0].rows[5].emissivity,
            changed.solid.virgin.tables[0].rows[5].emissivity
        ),
        (0.7, 0.8)
    );
    assert_near(changed.solid.char.permeability[1], 2e-10);
    assert_near(changed.reactions[1].pre_exponential, 2.24e9);
    assert_eq!((changed.reactions[0], changed.reactions[2].order), (plain.reactions[0], 1.0));
    let mobility = |material: Material| material.gas.unwrap().row_at(1000.0, 1e4).viscosity.recip();
    assert_near(mobility(changed), 0.5 * mobility(plain));
}

#[test]
fn the_reactions_follow_a_changed_density_with_a_warning() {
    let case = shipped("workshop/1", &["materials.tacot.virgin.density=310"]);
    assert_near(case.problem.regions[0].material.volatile_density(), 90.0);
    assert!(
        case.warnings()[0].ends_with("multiplies their densities by 1.5"),
        "{:?}",
        case.warnings()
    );
}

#[test]
fn a_material_is_the_same_with_its_tables_in_files_and_its_rows_reversed() {
    let parts: Vec<&str> = MATERIALS[0].1.split("'''").collect();
    let material = format!("{}'v.csv'{}'c.csv'{}'g.csv'", parts[0], parts[2], parts[4]);
    let [virgin, char, gas] = [1, 3, 5].map(|part| {
        let mut lines: Vec<&str> = parts[part].trim().lines().collect();
        lines[1..].reverse();
        lines.join("\r\n").replace(',', ";").replace('.', ",")
    });
    let case = "body = { shape = 'slab', thickness = 0.1, material = 'tacot.toml' }
                boundaries.wall.type = 'adiabatic'\ntime.end = 1";
    let files = [
        ("a.toml", case),
        ("tacot.toml", &material),
        ("v.csv", &virgin),
        ("c.csv", &char),
        ("g.csv", &gas),
    ];
    let read = written(&files, &[]);
    assert_eq!(read.resolved().files.len(), 3);
    assert_eq!(format!("{:?}", read.problem.regions[0].material), format!("{:?}", tacot(&[])));
}
