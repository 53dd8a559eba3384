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
