//! Mistakes in a case are caught before it runs, and shown where they are.

use std::fs;

use crate::case_commands::Folder;

/// A folder with the fixture of format 1, which uses most keys, and with `old` replaced by `new` in `file`.
fn edited(file: &str, old: &str, new: &str) -> Folder {
    let folder = Folder::with_fixture();
    let text = fs::read_to_string(folder.path(file)).unwrap();
    assert!(text.contains(old), "{file} has no `{old}`");
    folder.write(file, text.replacen(old, new, 1));
    folder
}

/// The number of the line of `file` that the text `new` ends on.
fn line_of(folder: &Folder, file: &str, new: &str) -> usize {
    let text = fs::read_to_string(folder.path(file)).unwrap();
    text[..text.find(new).unwrap() + new.len()].lines().count()
}

/// Each mistake is the old text, the new text, and a part of the message.
fn assert_refused_at_their_lines(file: &str, mistakes: &[[&str; 3]]) {
    for [old, new, expected] in mistakes {
        let folder = edited(file, old, new);
        let message = folder.refusal(&["check", "case.toml"]);
        let place = format!("{file}:{}:", line_of(&folder, file, new));
        assert!(
            message.contains(expected) && message.contains(&place) && message.contains('^'),
            "{new}\n{message}"
        );
    }
}

#[test]
#[rustfmt::skip]
fn a_misspelt_name_gets_the_near_one() {
    assert_refused_at_their_lines("case.toml", &[
        ["[initial]", "[intial]", "did you mean `initial`?"],
        ["end = 3", "ned = 3", "did you mean `end`?"],
        ["film_coefficient =", "film_coeficient =", "did you mean `film_coefficient`?"],
        ["[boundaries.wall]", "[boundaries.Wall]", "did you mean `wall`?"],
        ["type = \"ablating\"", "typ = \"ablating\"", "did you mean `type`?"],
        ["\"ablating\"", "\"ablative\"", "did you mean `ablating`?"],
        ["material = \"aluminium\"", "material = \"aluminum\"", "did you mean `aluminium`?"],
        ["[\"felt\", ", "[\"flet\", ", "did you mean `felt`?"],
        ["heating * pulse", "heating * puls ", "did you mean `pulse`?"],
        ["\"loads.csv\"", "\"load.csv\"", "did you mean `loads.csv`?"],
        ["reactions.1.order", "reactions.1.ordre", "did you mean `order`?"],
    ]);
    let message = edited("case.toml", "column = \"p\"", "column = \"tme\"").refusal(&["check", "case.toml"]);
    assert!(message.contains("did you mean `time (s)`?"), "{message}");
}

#[test]
#[rustfmt::skip]
fn an_impossible_value_in_a_case_is_refused() {
    assert_refused_at_their_lines("case.toml", &[
        ["end = 3", "end = nan", "must be a finite number"],
        ["end = 3", "end = 0", "must be above 0"],
        ["end = 3", "end = \"3 s\"", "without the unit"],
        ["end = 3", "end = 3,5", "write a number as 0.5"],
        ["heating = 0.2", "heating = inf", "must be a finite number"],
        ["temperature = 290", "temperature = -20", "must be above 0"],
        ["values = [0, 1, 1, 0]", "values = [0, -1, 1, 0]", "`film_coefficient` must not be negative"],
        ["[0, 0.5, 1.5, 2]", "[0, 0.5, 0.5, 2]", "`time` repeats 0.5"],
        ["[0, 0.5, 1.5, 2]", "[0, 1.5, 0.5, 2]", "out of order after 1.5"],
        ["values = [0, 1, 1, 0]", "values = [0, 1, 0]", "3 values for 4"],
        ["y = [0, 1e-2]", "y = [0, 1e-3]", "the profile covers `y` from 0 to 0.001 m"],
        ["heating * pulse * spread", "heating / pulse", "no finite value at t = 0 s"],
        ["= 0.0025", "= 2.5", "outside the body"],
        ["\"2.5mm\"", "2.5mm", "a name with a dot goes in quotes"],
        ["[\"felt\", ", "[\"shield\", ", "do not touch"],
        ["{ from = 1.5 }", "{ from = 0.5 }", "out of order"],
        ["N2 = 0.03", "N2 = 0.3", "must sum to 1"],
        ["fluid_temperature = 295", "heat_flux = 295", "takes no `heat_flux`"],
        ["refine = 1", "refine = 1e6", "above the limit"],
        ["interval = 1", "interval = 1e-9", "more than the limit of 100000"],
        ["title = \"Version 1\"", "title = “Version 1”", "curly quotes"],
    ]);
}

#[test]
#[rustfmt::skip]
fn an_impossible_value_in_a_material_is_refused() {
    assert_refused_at_their_lines("material.toml", &[
        ["format = 1", "format = 2", "install a newer"],
        ["density = 300", "density = 500", "the char must be lighter"],
        ["porosity = 0.6", "porosity = 60", "must be at most 1"],
        ["char_density = 50", "char_density = 150.0", "must be below its `virgin_density`"],
        ["1.3,   ", "-1.3,   ", "`conductivity` must be above 0"],
        [" 4200,", " 200.0,", "repeats the value 200"],
        ["cp (kJ/kg/K)", "cp (kJ/mol/K)", "not a known unit"],
    ]);
}

#[test]
fn a_mistake_in_a_setting_is_shown_on_the_command_line() {
    let folder = Folder::with_fixture();
    let mistakes = [
        ("time.edn=1", "did you mean `end`?"),
        ("parameters.heatng=1", "did you mean `heating`?"),
        ("heating=1", "did you mean `parameters.heating`?"),
        ("materials.aluminum.solid.density=1", "did you mean `aluminium`?"),
        ("materials.aluminium.solid.densty=1", "did you mean `density`?"),
        ("boundaries.bak.type=adiabatic", "did you mean `back`?"),
        ("body.layers.0.thickness=1", "numbered from 1 to 3"),
        ("body.layers[1].thickness=1", "goes by its number"),
        ("time.end", "not KEY=VALUE"),
        ("time.end=", "given no value"),
        ("time.end=-1", "must be above 0"),
        ("time.end.at=1", "a single value"),
        ("mesh.refine=1e6", "above the limit"),
        ("materials.material.virgin.density=200", "the char must be lighter"),
    ];
    for (setting, expected) in mistakes {
        let message = folder.refusal(&["check", "case.toml", "--set", setting]);
        assert!(
            message.contains(expected) && message.contains(&format!("| --set {setting}")),
            "{message}"
        );
    }
}

#[test]
#[rustfmt::skip]
fn a_doubtful_value_gets_one_warning_at_its_line() {
    let doubts = [
        ["case.toml", "value = 4e6", "value = 4000", "8000 looks like kJ/kg"],
        ["case.toml", "temperature = 290", "temperature = 20", "looks like °C"],
        ["case.toml", "heating = 0.2", "heating = 0.2\nspare = 1", "nothing uses the parameter `spare`"],
        ["material.toml", "molar_mass = 0.028", "molar_mass = 28", "looks like g/mol"],
        ["material.toml", "5100", "6100", "the heat capacity integrates to 5100000"],
    ];
    for [file, old, new, expected] in doubts {
        let folder = edited(file, old, new);
        let warnings = folder.success(&["check", "case.toml"]).1;
        let place = format!("warning: {file}:{}: ", line_of(&folder, file, new));
        assert!(warnings.starts_with(&place) && warnings.contains(expected), "{warnings}");
        assert_eq!(warnings.lines().count(), 1, "{warnings}");
    }
}

#[test]
fn porous_neighbours_with_different_gases_get_a_warning() {
    let arguments = ["check", "case.toml", "--set", "materials.felt.gas=tacot"];
    assert!(Folder::with_fixture().success(&arguments).1.contains("each has another gas"));
}

#[test]
fn a_body_in_millimetres_a_short_trajectory_and_another_datum_get_warnings() {
    let folder = Folder::new();
    folder.success(&["new", "stack"]);
    let doubts = [
        ("parameters.thickness=40", "not millimetres"),
        ("time.end=2000", "covers 0 to 1500 s of a run from 0 to 2000 s"),
        ("materials.tacot.gas.enthalpy.scale=1e-3", "on the chemistry's datum"),
    ];
    for (setting, expected) in doubts {
        let warnings = folder.success(&["check", "stack.toml", "--set", setting]).1;
        assert!(warnings.contains(expected), "{warnings}");
    }
}

/// Two unit squares side by side, the regions `front` and `rear`, with a boundary `axis` on y = 0.
const MESH: &str = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n4
1 1 \"axis\"\n1 2 \"outside\"\n2 3 \"front\"\n2 4 \"rear\"\n$EndPhysicalNames
$Nodes\n6\n1 0 0 0\n2 10 0 0\n3 20 0 0\n4 20 10 0\n5 10 10 0\n6 0 10 0\n$EndNodes\n$Elements\n8
1 1 2 1 1 1 2\n2 1 2 1 1 2 3\n3 1 2 2 2 3 4\n4 1 2 2 2 4 5\n5 1 2 2 2 5 6\n6 1 2 2 2 6 1
7 3 2 3 1 1 2 5 6\n8 3 2 4 2 2 3 4 5\n$EndElements\n";

#[test]
fn a_gmsh_mesh_is_scaled_and_its_names_are_checked() {
    let folder = Folder::new();
    folder.write("squares.msh", MESH);
    let case = "mesh = { file = 'squares.msh', scale = 1e-3 }\nbody = { material = 'tacot', axisymmetric = true }
                regions.rear.material = 'aluminium'\nboundaries.outside = { type = 'heat_flux', heat_flux = 1e4 }
                time.end = 1\n";
    folder.write("a.toml", case);
    assert!(folder.refusal(&["check", "a.toml"]).contains("the boundary `axis` has no condition"));
    folder.write("a.toml", format!("{case}boundaries.axis.type = 'symmetry'"));
    let description = folder.success(&["check", "a.toml"]).0;
    for line in ["2 cells, axisymmetric; x 0 to 0.02 m", "front: tacot", "rear: aluminium"] {
        assert!(description.contains(line), "{description}");
    }
    assert!(
        folder.success(&["check", "a.toml", "--set", "mesh.scale=1"]).1.contains("in millimetres")
    );
    let mistakes = [
        ("regions.frnt.angle=10", "did you mean `front`?"),
        ("boundaries.axis.type=adiabatic", "runs along the axis"),
        ("boundaries.outside.radiates=true", "`aluminium` has no `emissivity`"),
        ("mesh.refine=2", "refine it in Gmsh"),
        ("body={}", "the region `front` has no material"),
    ];
    for (setting, expected) in mistakes {
        let message = folder.refusal(&["check", "a.toml", "--set", setting]);
        assert!(message.contains(expected), "{message}");
    }
}
