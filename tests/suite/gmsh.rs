//! Meshes from Gmsh, through the real binary. `tests/data/gmsh/make.sh` made the fixtures.

use crate::workspace::Workspace;

const BLOCK: &str = r#"
[body]
material = "tacot"
axisymmetric = true

[mesh]
file = "block.msh"

[boundaries]
axis.type = "symmetry"
rest.type = "adiabatic"

[boundaries.wall]
type = "ablating"
pressure = 101325
film_coefficient = { time = [0, 0.1], values = [0, 0.1] }
edge_enthalpy = 1.5e6

[probes]
in_a_triangle = [0.005, 0.0025]

[time]
end = 5
"#;

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/data/gmsh/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn text_fixture(name: &str) -> String {
    String::from_utf8(fixture(name)).unwrap()
}

fn block(mesh: impl AsRef<[u8]>) -> Workspace {
    let workspace = Workspace::new();
    workspace.write("block.toml", BLOCK);
    workspace.write("block.msh", mesh);
    workspace
}

fn last(workspace: &Workspace, file: &str, header: &str) -> f64 {
    *workspace.column(file, header).last().unwrap()
}

/// The final wall temperature, recession and rise of the probe.
fn results(mesh: impl AsRef<[u8]>, flags: &str) -> [f64; 3] {
    let workspace = block(mesh);
    workspace.run(&format!("block.toml --out run {flags}"), 0);
    [
        last(&workspace, "run/history.csv", "temperature_K"),
        last(&workspace, "run/history.csv", "recession_m"),
        last(&workspace, "run/probes.csv", "in_a_triangle_K") - 300.0,
    ]
}

/// The block in MSH 2.2, with tags that fall and lie far apart.
fn with_gaps_in_the_tags() -> String {
    let spread = |tag: &str| (4_000_000_000 - 1_000_003 * tag.parse::<u64>().unwrap()).to_string();
    let mut section = String::new();
    let rewrite = |line: &str| {
        if line.starts_with('$') {
            section = line.to_owned();
        }
        let words: Vec<_> = line.split(' ').collect();
        let has_tags = words.len() > 3 && (section == "$Nodes" || section == "$Elements");
        // A node or an element begins with its tag, and an element's nodes follow five numbers.
        let word = |(n, &word): (usize, &&str)| {
            if has_tags && (n == 0 || n >= 5) { spread(word) } else { word.to_owned() }
        };
        words.iter().enumerate().map(word).collect::<Vec<_>>().join(" ") + "\n"
    };
    text_fixture("text-2.2.msh").lines().map(rewrite).collect()
}

#[test]
fn every_form_of_a_mesh_gives_the_same_result() {
    let expected = results(fixture("text-4.1.msh"), "");
    assert!(expected[0] > 800.0 && expected[1] > 0.0 && expected[2] > 1.0, "{expected:?}");
    let saved = ["binary-4.1", "text-2.2", "binary-2.2", "clockwise", "all-elements"];
    let mut forms = saved.map(|name| (name, fixture(&format!("{name}.msh")), "")).to_vec();
    forms.push(("gaps", with_gaps_in_the_tags().into_bytes(), ""));
    forms.push(("millimetres", fixture("millimetres.msh"), "--set mesh.scale=1e-3"));
    for (name, mesh, flags) in forms {
        for (found, expected) in results(mesh, flags).into_iter().zip(expected) {
            assert!((found / expected - 1.0).abs() < 1e-6, "{name}: {found} is not {expected}");
        }
    }
}

#[test]
fn a_mesh_that_cannot_run_is_refused_with_its_cure() {
    let refusals = [
        ("volume.msh", "three-dimensional", "gmsh -2"),
        ("x-z-plane.msh", "z varies", "x–y plane"),
        ("second-order.msh", "higher order", "-order 1"),
        ("lines-only.msh", "no triangles", "Physical Surface"),
        ("negative-radius.msh", "negative radius", "y ≥ 0"),
        ("unnamed-edge.msh", "no boundary", "physical group"),
        ("two-boundaries.msh", "both `wall` and `nose`", "one `Physical Curve`"),
        ("two-regions.msh", "both `rear` and `all`", "one `Physical Surface`"),
        ("all-elements-2.2.msh", "loses the groups", "-format msh41"),
        ("partitioned.msh", "partitioned", "-part"),
        ("version-4.0.msh", "format 2.2 or 4.1", "-format msh41"),
        ("block.geo", "not a Gmsh mesh", "gmsh -2"),
    ];
    for (file, cause, cure) in refusals {
        let workspace = block(fixture(file));
        let (_, message) = workspace.run("block.toml", 2);
        assert!(message.contains(cause) && message.contains(cure), "{file}: {message}");
        assert!(!workspace.path("out").exists(), "{file}");
    }
}

#[test]
fn an_inverted_cell_is_refused() {
    // The middle node of the interface moves past the back of its triangles.
    let mesh = text_fixture("text-2.2.msh");
    let is_middle = |line: &&str| {
        let numbers: Vec<f64> = line.split(' ').filter_map(|word| word.parse().ok()).collect();
        matches!(numbers[..], [_, x, y, _] if (x - 0.004).hypot(y - 0.002) < 1e-9)
    };
    let node = mesh.lines().find(is_middle).unwrap();
    let moved = format!("{} 0.009 0.002 0", node.split(' ').next().unwrap());
    let (_, message) = block(mesh.replace(node, &moved)).run("block.toml", 2);
    assert!(message.contains("inverted"), "{message}");
}

#[test]
fn a_boundary_without_a_condition_is_named() {
    let workspace = block(fixture("text-4.1.msh"));
    workspace.write("block.toml", BLOCK.replace("rest.type = \"adiabatic\"", ""));
    let (_, message) = workspace.run("block.toml", 2);
    assert!(message.contains("`rest`") && message.contains("condition"), "{message}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_header_that_claims_a_billion_nodes_is_refused_in_little_memory_and_time() {
    use crate::workspace::{BINARY, exited};

    let sizes = [1, 1_000_000_000, 1, 1_000_000_000].map(u64::to_le_bytes).concat();
    let binary =
        [b"$MeshFormat\n4.1 1 8\n\x01\0\0\0\n$EndMeshFormat\n$Nodes\n", &sizes[..]].concat();
    let text = |version: &str, rest: &str| {
        format!("$MeshFormat\n{version} 0 8\n$EndMeshFormat\n{rest}\n").into_bytes()
    };
    let headers = [
        (binary, "1000000000 nodes are more than the limit"),
        (text("2.2", "$Nodes\n1000000000"), "1000000000 nodes are more than the limit"),
        (
            text("4.1", "$Nodes\n1 1 1 1\n2 1 0 1000000000"),
            "1000000000 nodes are more than the limit",
        ),
        (text("2.2", "$Elements\n1000000000"), "1000000000 elements are more than the limit"),
        (text("2.2", "$Nodes\n10000000\n1 0 0 0"), "cut short"),
    ];
    for (mesh, words) in headers {
        let workspace = block(mesh);
        // 200 MB of address space, and one second of processor time.
        let script = "ulimit -v 200000 && ulimit -t 1 && exec \"$0\" block.toml --threads 1";
        let mut shell = std::process::Command::new("sh");
        let output = shell.args(["-c", script, BINARY]).current_dir(workspace.path("")).output();
        let (_, message) = exited(output.unwrap(), 2);
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn the_wedge_recedes_within_two_percent_of_the_generated_one() {
    let workspace = Workspace::new();
    let [generated, from_gmsh] = ["case4", "wedge-gmsh"].map(|name| {
        workspace.run(&format!("new {name}"), 0);
        workspace.run(&format!("{name}.toml"), 0);
        last(&workspace, &format!("out/{name}/history.csv"), "recession_m")
    });
    assert!((from_gmsh / generated - 1.0).abs() < 0.02, "{from_gmsh} m against {generated} m");
}

#[test]
fn the_capsule_runs_as_shipped_with_its_balances_closed() {
    let workspace = Workspace::new();
    workspace.run("new capsule", 0);
    workspace.run("capsule.toml", 0);
    let summary = workspace.summary("out/capsule");
    assert_eq!(summary["warnings"], serde_json::json!([]));
    for balance in ["mass_balance_error", "energy_balance_error"] {
        assert!(summary[balance].as_f64().unwrap().abs() < 1e-4, "{summary}");
    }
}
