//! Every run's `report.html`.

use crate::report_figure::{BLUE, Chart, RED, assert_report};
use crate::workspace::{SLAB, Workspace};

const SLAB_FIGURES: [&str; 4] = ["fields", "wall-history", "energy-balance", "probes"];

fn last(workspace: &Workspace, file: &str, header: &str) -> f64 {
    *workspace.column(file, header).last().unwrap()
}

#[test]
fn what_is_read_off_the_charts_is_what_the_tables_hold() {
    let workspace = Workspace::new();
    workspace.run("slab.toml --out a", 0);
    let html = assert_report(&workspace, "a", &SLAB_FIGURES);
    assert!(html.contains("Mass balance error") && html.contains("Energy balance error"));
    let end = |figure: &str, chart: usize, colour: &str| {
        Chart::read(&workspace, &format!("a/figures/{figure}.svg"), chart).end(colour)
    };

    let [time, temperature] = end("wall-history", 0, BLUE);
    assert!((time - 10.0).abs() < 0.01);
    assert!((temperature - last(&workspace, "a/history.csv", "temperature_K")).abs() < 2.0);
    let recession = 1e3 * last(&workspace, "a/history.csv", "recession_m");
    assert!((end("wall-history", 1, BLUE)[1] / recession - 1.0).abs() < 0.02);
    let reradiation = 1e-3 * last(&workspace, "a/history.csv", "reradiation_W_m2");
    assert!((end("energy-balance", 0, RED)[1] / reradiation - 1.0).abs() < 0.01);
    assert!((end("probes", 0, RED)[1] - last(&workspace, "a/probes.csv", "deep_K")).abs() < 2.0);
    assert!(end("probes", 0, BLUE)[0] < 9.9, "the wall passes the shallow probe");
}

#[test]
fn a_slab_is_drawn_as_profiles_from_its_receded_wall() {
    let workspace = Workspace::new();
    workspace.run("slab.toml --out a", 0);
    let progress = &Chart::read(&workspace, "a/figures/fields.svg", 1).curves(BLUE)[0];
    let wall = 1e3 * last(&workspace, "a/history.csv", "x_m");
    let ([x, front], [_, back]) = (progress[0], progress[progress.len() - 1]);
    assert!(x > wall - 0.01 && x < wall + 0.2, "{x} against {wall}");
    assert!(front > 0.95 && back.abs() < 0.01, "{front}, {back}");
}

#[test]
fn a_round_body_is_drawn_to_scale() {
    let workspace = Workspace::new();
    workspace.run("new workshop/3", 0);
    workspace.run("3.toml --out a --set time.end=1 --set mesh.refine=0.4", 0);
    assert_report(&workspace, "a", &[&SLAB_FIGURES[..], &["wall-profiles"]].concat());
    for index in 0..2 {
        let chart = Chart::read(&workspace, "a/figures/fields.svg", index);
        assert!((chart.scale(0) / chart.scale(1) + 1.0).abs() < 2e-3);
    }
}

#[test]
fn a_body_with_no_heated_wall_and_no_probes_has_a_report_with_no_old_figures_beside_it() {
    let workspace = Workspace::new();
    workspace.run("slab.toml --out a", 0);
    let idle = r#"
        body = { material = "aluminium", shape = "hemisphere-cylinder", radius = 0.01, length = 0.02 }
        mesh.refine = 0.3
        boundaries.wall.type = "adiabatic"
        time.end = 1
    "#;
    workspace.write("idle.toml", idle);
    workspace.run("idle.toml --out a", 0);
    assert_report(&workspace, "a", &["fields"]);
}

#[test]
fn the_report_of_a_run_that_stopped_early_says_why() {
    let workspace = Workspace::new();
    workspace.run("slab.toml --out a --set body.thickness=0.005 --set time.end=1000", 3);
    let html = assert_report(&workspace, "a", &SLAB_FIGURES);
    assert!(html.contains("Stopped early: burn-through at t = "));
}

#[test]
fn the_report_lists_every_warning() {
    let workspace = Workspace::new();
    workspace.run("slab.toml --out a --set boundaries.wall.edge_enthalpy=1500 --set time.end=1", 0);
    let warnings = workspace.summary("a")["warnings"].as_array().unwrap().len();
    assert!(warnings > 0);
    assert_eq!(workspace.read("a/report.html").matches("<li>").count(), warnings);
}

#[test]
fn titles_and_names_stay_text_in_the_page_and_its_figures() {
    let workspace = Workspace::new();
    let case = SLAB.replace("deep =", "'</text><b>&amp;' =");
    workspace.write("odd.toml", format!("title = '</title><script>é'\n{case}"));
    workspace.run("odd.toml --out a --set time.end=1", 0);
    let html = assert_report(&workspace, "a", &SLAB_FIGURES);
    assert!(html.contains("<h1>&lt;/title&gt;&lt;script&gt;é</h1>") && !html.contains("<b>"));
    assert!(workspace.read("a/figures/probes.svg").contains("&lt;/text&gt;&lt;b&gt;&amp;amp;"));
}

#[test]
fn each_layer_of_a_slab_has_its_own_curve_within_its_own_thickness() {
    let workspace = Workspace::new();
    workspace.run("new stack", 0);
    workspace.run("stack.toml --out a --set time.end=20", 0);
    let chart = Chart::read(&workspace, "a/figures/fields.svg", 0);
    // 40 mm of TACOT, and then 0.5 mm of glue.
    assert!((37.0..40.0).contains(&chart.end(BLUE)[0]));
    assert!(chart.curves(RED)[0].iter().all(|point| (39.9..40.6).contains(&point[0])));
    assert!(workspace.read("a/report.html").contains("Interface tacot/silicone"));
}

#[test]
fn a_body_that_has_cooled_is_also_drawn_at_the_peak_of_heating() {
    let workspace = Workspace::new();
    let pulse = "boundaries.wall.temperature={time=[0,4,10],values=[300,900,300]}";
    let wall = "boundaries.wall={type='temperature',pressure=1e5}";
    workspace.run(&format!("slab.toml --out a --set {wall} --set {pulse}"), 0);
    assert!(workspace.read("a/report.html").contains("at the peak of heating, t = 4 s"));
    let [_, front] = Chart::read(&workspace, "a/figures/fields-at-peak.svg", 0).curves(BLUE)[0][0];
    assert!((850.0..901.0).contains(&front), "{front}");
    workspace.run(&format!("slab.toml --out a --set {wall} --set {pulse} --set time.end=4"), 0);
    assert!(!workspace.path("a/figures/fields-at-peak.svg").exists());
}
