//! The cases and materials that come inside the program.

use crate::input::InputError;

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
const THERMOGRAVIMETRY: &[File] = &[
    embedded!("tga/", "5.toml", ""),
    embedded!("tga/", "20.toml", ""),
    embedded!("tga/", "80.toml", ""),
    embedded!("tga/", "5.csv", ""),
    embedded!("tga/", "20.csv", ""),
    embedded!("tga/", "80.csv", ""),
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
    (embedded!("", "arc-jet", ".toml"), &[]),
    (embedded!("", "workshop/1", ".toml"), &[]),
    (embedded!("", "workshop/2.1", ".toml"), &[]),
    (embedded!("", "workshop/2.2", ".toml"), &[]),
    (embedded!("", "workshop/2.3", ".toml"), &[]),
    (embedded!("", "workshop/3", ".toml"), &[embedded!("workshop/", "3-factors.csv", "")]),
    (embedded!("", "tga/5", ".toml"), THERMOGRAVIMETRY),
    (embedded!("", "tga/20", ".toml"), THERMOGRAVIMETRY),
    (embedded!("", "tga/80", ".toml"), THERMOGRAVIMETRY),
];

/// The names of the shipped cases, and then those of the materials.
pub(crate) fn names() -> impl Iterator<Item = &'static str> + Clone {
    CASES.iter().map(|(case, _)| case.0).chain(material_names())
}

/// A case or a material that comes with wedge-sim, as files for one folder.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Shipped {
    /// The name of the case's or the material's own file.
    pub main: String,
    /// The name and the text of each file. The main one is the last.
    pub files: Vec<(String, String)>,
    /// Otherwise it is a material.
    pub is_case: bool,
}

impl Shipped {
    /// Looks up a name such as `case4`, `workshop/2.2` or `tacot`, or the file's path in the repository.
    ///
    /// # Errors
    /// If nothing of that name is shipped.
    pub fn find(name: &str) -> Result<Self, InputError> {
        let path = name.replace('\\', "/");
        let key = path
            .trim_start_matches("cases/")
            .trim_start_matches("materials/")
            .trim_end_matches(".toml");
        let case = CASES.iter().copied().find(|(case, _)| case.0 == key);
        let material = MATERIALS.into_iter().find(|material| material.0 == key);
        let Some(((_, text), companions)) = case.or(material.map(|file| (file, &[][..]))) else {
            let error = InputError::new(format!("no case or material named `{name}` is shipped"));
            return Err(error.suggest(key, names()));
        };
        let main = format!("{}.toml", key.rsplit('/').next().unwrap_or(key));
        // The repository keeps meshes and materials in folders of their own. Here they lie beside the case.
        let text = text.replace("\"../meshes/", "\"").replace("\"materials/", "\"");
        // Cases that belong together share one list.
        let companions = companions.iter().filter(|file| file.0 != main);
        let companions = companions.map(|&(name, text)| (name.into(), text.into()));
        let files = companions.chain([(main.clone(), text)]).collect();
        Ok(Self { main, files, is_case: case.is_some() })
    }
}

pub(super) fn material_names<'a>() -> impl Iterator<Item = &'a str> + Clone {
    MATERIALS.into_iter().map(|(name, _)| name)
}
