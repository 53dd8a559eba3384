use super::{assert_near, written};
use crate::surface::{Heating, Load, Station};

const HEMISPHERE: &str = "
parameters.peak = 200
body = { material = 'aluminium', shape = 'hemisphere-cylinder', radius = 0.01, length = 0.01 }
loads.ramp = { time = [0, 2], values = [0, 1] }
loads.shape = { angle = [90, 0], values = [0, 1] }
boundaries.wall = { type = 'heat_flux', heat_flux = 1 }
time.end = 2
";
const PROFILES: &str =
    "# at two times\ns (mm)\tearly (W/cm2)\tlate (W/cm2)\tshare (%)\n20\t0\t0\t0\n0\t1\t3\t50\n";

fn flux(text: &str) -> Load {
    let files =
        [("a.toml", HEMISPHERE), ("profiles.tsv", PROFILES), ("bare.dat", "7 10 0\n7 30 2\n")];
    let case = written(&files, &[&format!("boundaries.wall.heat_flux={text}")]);
    let Heating::Flux(load) = &case.problem.conditions[0].heating else {
        panic!("the type is heat_flux")
    };
    load.clone()
}

#[test]
fn every_form_of_load_has_its_value_halfway_through() {
    let station = Station { arc_length: 0.01, x: 0.005, y: 0.0075, angle: 60f64.to_radians() };
    let profile =
        |column| format!("{{ file = 'profiles.tsv', along = 'arc_length', column = '{column}' }}");
    let forms = [
        ("peak / 2 + 1".to_owned(), 101.0),
        ("peak * ramp * shape".into(), 200.0 * 0.5 / 3.0),
        ("{ value = 'ramp', scale = 'peak' }".into(), 100.0),
        ("{ x = [0, 0.01], values = [0, 'peak'], scale = 3 }".into(), 300.0),
        ("{ y = [0, 0.01], values = [0, 4] }".into(), 3.0),
        ("{ file = 'bare.dat', axis_column = 3, column = 2 }".into(), 20.0),
        (format!("{{ time = [0, 2], values = [{}, {}] }}", profile("early"), profile("late")), 1e4),
        (format!("{{ value = {}, scale = 8 }}", profile("share")), 2.0),
    ];
    for (text, expected) in forms {
        assert_near(flux(&text).at(&station, 1.0), expected);
    }
}

#[test]
fn arithmetic_on_loads_time_and_position_has_its_value() {
    let station = Station { arc_length: 0.01, x: 0.005, y: 0.0075, angle: 60f64.to_radians() };
    let forms = [
        ("1000 + peak * ramp * shape", 1000.0 + 100.0 / 3.0),
        ("peak / (1 + ramp)^2", 200.0 / 2.25),
        ("peak * cos(angle)^2 + cosd(2 * angle) + cos(angle * pi / 180)", 50.0),
        ("max(t, 3 * ramp) + 1000 * (x + y + s)", 24.0),
        ("{ value = 'ramp + 1', unit = 'W/cm2', scale = 2 }", 3e4),
        ("{ y = [0, 10], axis_unit = 'mm', values = [0, 4], unit = 'kW/m2' }", 3e3),
        ("{ polar_angle = [0, 180], centre = 0.0125, values = [0, 180] }", 45.0),
    ];
    for (text, expected) in forms {
        assert_near(flux(text).at(&station, 1.0), expected);
    }
}

/// The wall's temperature from `table`, which the case reads with `keys`.
fn temperature(table: &str, keys: &str) -> Load {
    let wall = format!(
        "boundaries.wall={{ type = 'temperature', temperature = {{ file = 'a.dat', {keys} }} }}"
    );
    let case = written(&[("a.toml", HEMISPHERE), ("a.dat", table)], &[&wall]);
    let Heating::Temperature(load) = &case.problem.conditions[0].heating else {
        panic!("the type is temperature")
    };
    load.clone()
}

#[test]
fn a_table_in_time_and_position_is_linear_in_both() {
    let tables = [
        ("time 0 45 90\n0 300 300 300\n2 2400 2000 1500\n", ""),
        (",90,45,0\n0,300,300,300\n2,1500,2000,2400\n", ""),
        ("angle;0;2\n0;300;2400\n45;300;2000\n90;300;1500\n", ", rows = 'position'"),
        ("t (ms),T(0 deg),T(45 deg),T(90 deg)\n0,300,300,300\n2000,2400,2000,1500\n", ""),
        ("# t 0 45 90\n0 540 540 540\n2 4320 3600 2700\n", ", unit = 'R'"),
        (
            "Wall\n\ntheta1_[deg] ... theta3_[deg]\n  0 45 90\n\ntime_[s] T1_[°C] ... T3_[°C]\n0 26.85 26.85 26.85\n2 2126.85 1726.85 1226.85\n",
            "",
        ),
        ("t,angle,T\n0,0,300\n0,90,300\n2,0,2400\n2,45,2000\n2,90,1500\n", ", column = 'T'"),
    ];
    let station = Station { angle: 67.5f64.to_radians(), ..Station::default() };
    for (table, keys) in tables {
        assert_near(
            temperature(table, &format!("along = 'angle'{keys}")).at(&station, 1.0),
            1025.0,
        );
    }
}

#[test]
fn an_export_with_only_x_and_y_is_laid_along_the_arc() {
    let row = |degrees: f64| {
        let (sine, cosine) = degrees.to_radians().sin_cos();
        format!("{},{},{}\n", 0.01 * (1.0 - cosine), 0.01 * sine, 300.0 + degrees)
    };
    let table =
        format!("x-coordinate,y-coordinate,T\n{}", [0.0, 90.0, 20.0, 70.0, 45.0].map(row).concat());
    let load = temperature(&table, "along = 'arc_length', column = 'T'");
    let station = Station { arc_length: 0.01 * 60f64.to_radians(), ..Station::default() };
    assert!((load.at(&station, 0.0) - 360.0).abs() < 0.1);
}
