//! The cases and materials that come inside the program.

/// The name and the text of a file under `cases/`.
macro_rules! embedded {
    ($folder:literal, $name:literal, $extension:literal) => {
        ($name, include_str!(concat!("../../cases/", $folder, $name, $extension)))
    };
}

/// A name and a text.
type File = (&'static str, &'static str);

pub(crate) const MATERIALS: [File; 3] = [
    embedded!("materials/", "tacot", ".toml"),
    embedded!("materials/", "aluminium", ".toml"),
    embedded!("materials/", "silicone", ".toml"),
];

const WEDGE_LOADS: &[File] = &[embedded!("", "wedge-loads.csv", "")];

const WEDGE_ON_GMSH: &[File] = &[
    WEDGE_LOADS[0],
    embedded!("../meshes/", "wedge.geo", ""),
    embedded!("../meshes/", "wedge.msh", ""),
];
const CAPSULE: &[File] = &[
    embedded!("", "entry.csv", ""),
    embedded!("materials/", "ablator.toml", ""),
    embedded!("../meshes/", "capsule.geo", ""),
    embedded!("../meshes/", "capsule.msh", ""),
];

/// Each case, and the files beside it that it needs.
pub(crate) const CASES: &[(File, &[File])] = &[
    (embedded!("", "case1", ".toml"), WEDGE_LOADS),
    (embedded!("", "case2", ".toml"), WEDGE_LOADS),
    (embedded!("", "case3", ".toml"), WEDGE_LOADS),
    (embedded!("", "case4", ".toml"), WEDGE_LOADS),
    (embedded!("", "stack", ".toml"), &[embedded!("", "entry.csv", "")]),
    (embedded!("", "wedge-gmsh", ".toml"), WEDGE_ON_GMSH),
    (embedded!("", "capsule", ".toml"), CAPSULE),
    (embedded!("", "workshop/1", ".toml"), &[]),
    (embedded!("", "workshop/2.1", ".toml"), &[]),
    (embedded!("", "workshop/2.2", ".toml"), &[]),
    (embedded!("", "workshop/2.3", ".toml"), &[]),
    (embedded!("", "workshop/3", ".toml"), &[embedded!("workshop/", "3-factors.csv", "")]),
];

pub(super) fn material_names<'a>() -> impl Iterator<Item = &'a str> + Clone {
    MATERIALS.into_iter().map(|(name, _)| name)
}
