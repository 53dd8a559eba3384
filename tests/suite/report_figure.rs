//! Reads an SVG figure as a person would: by the numbers on its axes.

use crate::workspace::Workspace;

pub const BLUE: &str = "#0072B2";
pub const RED: &str = "#D55E00";
pub const GREY: &str = "#999999";

/// One chart of a figure, from its plotting area on.
pub struct Chart {
    svg: String,
    /// For x and y, the places and the values of the first and the last numbered tick.
    ticks: [[(f64, f64); 2]; 2],
}

impl Chart {
    /// The `index`th chart of the figure in `file`.
    pub fn read(workspace: &Workspace, file: &str, index: usize) -> Self {
        let svg = workspace.read(file).split("<svg x=").nth(index + 1).expect(file).to_owned();
        let lines: Vec<&str> = svg.split_once("</svg>").unwrap().1.lines().collect();
        // A tick is a short line, followed by its text.
        let ticks = |axis: usize, anchor: &str| {
            let tick = |lines: &[&str]| {
                let is_tick = lines[0].starts_with("<polyline") && lines[1].contains(anchor);
                let value = lines[2].replace('−', "-").parse().ok().filter(|_| is_tick)?;
                Some((points(lines[0])[0][axis], value))
            };
            let ticks: Vec<(f64, f64)> = lines.windows(3).filter_map(tick).collect();
            [ticks[0], ticks[ticks.len() - 1]]
        };
        let ticks = [ticks(0, "text-anchor=\"middle\""), ticks(1, "text-anchor=\"end\"")];
        Self { svg, ticks }
    }

    /// How much of an axis's unit one unit of length on the page stands for.
    pub fn scale(&self, axis: usize) -> f64 {
        let [(from, first), (to, last)] = self.ticks[axis];
        (last - first) / (to - from)
    }

    /// The lines inside the axes that have `attribute`, in the units of the axes.
    pub fn curves(&self, attribute: &str) -> Vec<Vec<[f64; 2]>> {
        let inside = self.svg.split_once("</svg>").unwrap().0.lines();
        let lines = inside.filter(|line| line.starts_with("<polyline") && line.contains(attribute));
        let value = |point: [f64; 2]| {
            [0, 1].map(|i| self.ticks[i][0].1 + (point[i] - self.ticks[i][0].0) * self.scale(i))
        };
        lines.map(|line| points(line).into_iter().map(value).collect()).collect()
    }

    /// The last point of the first line in `colour`.
    pub fn end(&self, colour: &str) -> [f64; 2] {
        *self.curves(colour)[0].last().unwrap()
    }
}

fn points(polyline: &str) -> Vec<[f64; 2]> {
    let pairs = polyline.split('"').nth_back(1).unwrap().split_whitespace();
    pairs
        .map(|pair| <[_; 2]>::from(pair.split_once(',').unwrap()).map(|v| v.parse().unwrap()))
        .collect()
}

/// The folder's report is small, needs no other file, and holds just the `figures` that lie beside it.
#[track_caller]
pub fn assert_report(workspace: &Workspace, folder: &str, figures: &[&str]) -> String {
    let html = workspace.read(&format!("{folder}/report.html"));
    assert!(html.len() < 3_000_000 && html.ends_with("</html>\n"));
    for forbidden in ["href", "src=\"", "url(", "@import", "<script", "NaN"] {
        assert!(!html.contains(forbidden), "{forbidden}");
    }
    let files = workspace.files(&format!("{folder}/figures"));
    let mut expected: Vec<String> = figures.iter().map(|name| format!("{name}.svg")).collect();
    // A run has this one too if its wall has cooled.
    expected.extend(files.keys().filter(|name| *name == "fields-at-peak.svg").cloned());
    expected.sort();
    assert_eq!(Vec::from_iter(files.keys().cloned()), expected);
    assert_eq!(html.matches("<figure>").count(), expected.len());
    assert!(files.values().all(|svg| html.contains(str::from_utf8(svg).unwrap())));
    html
}
