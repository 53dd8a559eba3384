use proptest::prelude::*;

use super::*;
use crate::input::damage;

/// The forms in which Gmsh saved `tests/data/gmsh/block.geo`, all of the same mesh.
const FORMS: [&str; 8] = [
    "text-4.1",
    "binary-4.1",
    "text-2.2",
    "binary-2.2",
    "clockwise",
    "all-elements",
    "parametric-4.1",
    "parametric-2.2",
];

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/data/gmsh/{name}.msh", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn edited(name: &str, old: &str, new: &str) -> Vec<u8> {
    let text = String::from_utf8(fixture(name)).unwrap();
    assert!(text.contains(old), "{old}");
    text.replace(old, new).into_bytes()
}

/// Checks a mesh against the dimensions in `block.geo`.
fn assert_is_block(bytes: &[u8], form: &str) {
    let mesh = parse(form, bytes).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(mesh.region_names, ["front", "rear"], "{form}");
    assert_eq!(mesh.boundary_names, ["wall", "axis", "rest"], "{form}");
    let ends = |nodes: [u32; 2]| nodes.map(|node| mesh.nodes[node as usize]);
    let mut sizes = [0.0; 5];
    for cell in &mesh.cells {
        assert_eq!(cell.nodes().len(), [4, 3][cell.region as usize], "{form}");
        let twice_area: f64 = cell.edges().map(ends).map(|[a, b]| a[0] * b[1] - a[1] * b[0]).sum();
        sizes[cell.region as usize] += 1e6 * twice_area.abs() / 2.0;
    }
    for edge in &mesh.boundary_edges {
        let [a, b] = ends(edge.nodes);
        sizes[2 + edge.boundary as usize] += 1e3 * (a[0] - b[0]).hypot(a[1] - b[1]);
    }
    let areas_and_lengths = [16.0, 24.0, 4.0, 10.0, 14.0];
    assert!(
        sizes.iter().zip(areas_and_lengths).all(|(size, exact)| (size - exact).abs() < 1e-9),
        "{form}: {sizes:?}"
    );
    assert_eq!(mesh.cells.len(), 16, "{form}");
}

#[test]
fn every_form_that_gmsh_saves_gives_the_block() {
    for form in FORMS {
        assert_is_block(&fixture(form), form);
    }
}

#[test]
fn a_converters_leading_comments_and_padded_names_change_nothing() {
    for form in ["text-2.2", "binary-4.1"] {
        let comments = b"$Comments\nwritten by a converter\n$EndComments\n";
        assert_is_block(&[&comments[..], &fixture(form)].concat(), form);
    }
    assert_is_block(&edited("text-2.2", "\"wall\"", "\"wall      \"  "), "padded");
}

#[test]
fn a_text_mesh_survives_a_windows_editor() {
    let text = format!("\u{feff}{}", String::from_utf8(edited("text-4.1", "\n", "\r\n")).unwrap());
    assert_is_block(text.as_bytes(), "UTF-8");
    assert_is_block(&text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), "UTF-16");
}

#[test]
fn sections_of_other_data_are_passed_over() {
    assert_is_block(
        &edited("text-2.2", "$Nodes", "$Comments\nno $Nodes here\n$EndComments\n$Nodes"),
        "comments",
    );
}

#[test]
fn a_name_may_hold_spaces_and_accents_or_be_missing() {
    let mesh = parse("block", &edited("text-4.1", "\"wall\"", "\"paroi chauffée\"")).unwrap();
    assert_eq!(mesh.boundary_names[0], "paroi chauffée");
    assert_eq!(
        parse("block", &edited("text-4.1", "PhysicalNames", "Other")).unwrap().region_names,
        ["7", "9"]
    );
}

#[test]
fn a_fault_in_a_text_mesh_is_placed_at_its_line() {
    let faults = [
        ("\n1 0 0 0\n", "\n1 nan 0 0\n", 14, "finite"),
        ("\n2 0.004 0 0\n", "\n1 0.004 0 0\n", 15, "tag 1"),
    ];
    for (old, new, line, words) in faults {
        let error = parse("block", &edited("text-2.2", old, new)).unwrap_err();
        assert!(error.line() == Some(line) && error.message().contains(words), "{error}");
    }
}

#[test]
fn a_mesh_cut_short_anywhere_is_refused() {
    for form in FORMS {
        let bytes = fixture(form);
        for length in 0..bytes.trim_ascii_end().len() {
            assert!(parse(form, &bytes[..length]).is_err(), "{form} cut at {length}");
        }
    }
}

proptest! {
    #![proptest_config(damage::config())]

    #[test]
    fn a_damaged_mesh_is_refused_or_has_valid_indices(bytes in damage::of(FORMS.map(fixture).to_vec())) {
        match parse("block", &bytes) {
            Ok(mesh) => {
                let nodes = mesh.cells.iter().flat_map(|cell| cell.nodes()).chain(mesh.boundary_edges.iter().flat_map(|edge| &edge.nodes));
                prop_assert!(nodes.map(|&node| mesh.nodes[node as usize]).all(|node| node[0].is_finite() && node[1].is_finite()));
                prop_assert!(mesh.cells.iter().all(|cell| (cell.region as usize) < mesh.region_names.len()));
            }
            Err(error) => prop_assert!(error.to_string().contains("block")),
        }
    }
}
