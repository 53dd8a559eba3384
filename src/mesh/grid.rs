//! The finite-volume view of a mesh: where values live, and what lies between them.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use super::ordering::Ordering;
use super::plane::{Point, area_and_centroid, between, cross, dot, span};
use super::topology::{Beyond, Mesh, Side};
use crate::lanes::Batch;

/// The most sites that a vertex takes its value from. At the hub of a fan, all of them would
/// couple every cell of the fan to every other.
pub(crate) const VERTEX_SITES: usize = 8;

/// Where unknowns live: the centre of a cell, or the middle of a region's side.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    /// The mesh's cell; for a side, the cell behind it.
    pub cell: u32,
    pub region: u32,
    /// Face `k` runs from vertex `k` to the next. A side has its one face.
    faces: [u32; 4],
    vertices: [u32; 4],
    /// For each face, the cell across it, or this one if there is none. A triangle's fourth face is
    /// its first again, with none across it.
    neighbours: [u32; 4],
    /// For each face, which of that cell's faces it is.
    facing: [u8; 4],
    /// For each face, 1 if a positive flux leaves the cell, −1 if it enters, and 0 for that fourth.
    outwards: [i8; 4],
    count: u8,
}

impl Site {
    #[inline]
    pub fn is_cell(&self) -> bool {
        self.count > 1
    }

    #[inline]
    pub fn faces(&self) -> &[u32] {
        &self.faces[..usize::from(self.count)]
    }

    /// Face `k` of a cell's four, and the factor that turns a flux there into what leaves the cell.
    #[inline(always)]
    pub fn outward_face(&self, k: usize) -> (usize, f64) {
        (self.faces[k] as usize, self.outwards[k].into())
    }

    /// The cell across face `k`, or this one if there is none, and which of its faces that is.
    #[inline(always)]
    pub fn neighbour(&self, k: usize) -> (usize, usize) {
        (self.neighbours[k] as usize, usize::from(self.facing[k] % 4))
    }

    #[inline]
    pub fn vertices(&self) -> &[u32] {
        &self.vertices[..usize::from(self.count.max(2))]
    }
}

/// An edge between two sites of one region. Fluxes are positive from the first site to the second,
/// and the vertices run anticlockwise around the first, which is always a cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Face {
    pub sites: [u32; 2],
    pub vertices: [u32; 2],
    pub nodes: [u32; 2],
    pub region: u32,
    /// Which face it is of each of its sites.
    pub numbers: [u8; 2],
}

impl Face {
    /// The site across the face from `site`, and +1 if a positive flux leaves `site`, or else −1.
    #[inline]
    pub fn across(&self, site: usize) -> (usize, f64) {
        let [first, second] = self.sites.map(|site| site as usize);
        if first == site { (second, 1.0) } else { (first, -1.0) }
    }
}

/// A node as one region sees it. Values may kink or jump at an interface, so each region that meets
/// there has a vertex of its own.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Vertex {
    pub node: u32,
    /// Whether it is an end of a closed side.
    pub is_closed: bool,
    sites: [u32; VERTEX_SITES],
    count: u8,
}

impl Vertex {
    /// The sites that its value is interpolated from.
    #[inline]
    pub fn sites(&self) -> &[u32] {
        &self.sites[..usize::from(self.count)]
    }

    #[inline]
    pub fn count(&self) -> u8 {
        self.count
    }

    /// One of those, or beyond their count the grid's first.
    #[inline]
    pub fn site(&self, k: usize) -> usize {
        self.sites[k] as usize
    }
}

/// Sites, faces and vertices, numbered for the linear solver.
#[derive(Clone, Debug)]
pub(crate) struct Grid {
    pub sites: Vec<Site>,
    /// The inner faces, then one for each of the mesh's sides.
    pub faces: Vec<Face>,
    pub inner_faces: usize,
    pub vertices: Vec<Vertex>,
    pub site_of_cell: Vec<u32>,
    pub cell_batches: Vec<Batch>,
    /// The runs of sites that are in one region.
    pub region_runs: Vec<Range<usize>>,
    /// Bounds of runs of sites that share no vertex with each other; the sites after the last bound
    /// separate them.
    pub parts: Vec<usize>,
    /// For each of the mesh's sides, whether nothing crosses it.
    pub closed: Vec<bool>,
    /// Whether the mesh is one cell wide.
    pub is_line: bool,
}

impl Grid {
    /// Nothing crosses the boundaries for which `is_closed` holds.
    ///
    /// Checkpoints store values by site and by face, so the same `ordering` must always number them alike.
    pub fn new(mesh: &Mesh, ordering: &Ordering, is_closed: &[bool]) -> Self {
        let closed =
            |side: &Side| matches!(side.beyond, Beyond::Boundary(boundary) if is_closed[boundary]);
        let mut grid = Self {
            sites: Vec::with_capacity(mesh.cells.len() + mesh.sides.len()),
            faces: Vec::with_capacity(mesh.inner_edges.len() + mesh.sides.len()),
            inner_faces: mesh.inner_edges.len(),
            vertices: Vec::with_capacity(mesh.nodes.len()),
            site_of_cell: vec![0; mesh.cells.len()],
            cell_batches: Vec::new(),
            region_runs: Vec::new(),
            parts: Vec::new(),
            closed: mesh.sides.iter().map(closed).collect(),
            is_line: false,
        };
        let site_of_side = grid.place_sites(mesh, ordering);
        grid.place_vertices(mesh);
        grid.place_faces(mesh, &site_of_side);
        grid.find_neighbours();
        let cells = grid.sites.iter().enumerate().filter(|(_, site)| site.is_cell());
        grid.cell_batches = Batch::all(cells.map(|(index, site)| (index, site.region)));
        for run in grid.sites.chunk_by(|a, b| a.region == b.region) {
            let start = grid.region_runs.last().map_or(0, |last| last.end);
            grid.region_runs.push(start..start + run.len());
        }
        for (face, &is_closed) in grid.faces[grid.inner_faces..].iter().zip(&grid.closed) {
            face.vertices
                .iter()
                .for_each(|&end| grid.vertices[end as usize].is_closed |= is_closed);
        }
        let neighbours = |site: &Site| {
            site.faces().iter().filter(|&&face| (face as usize) < grid.inner_faces).count()
        };
        grid.is_line = grid.sites.iter().all(|site| neighbours(site) <= 2);
        grid.choose_vertex_sites(mesh);
        grid
    }

    #[inline]
    pub fn side_face(&self, side: usize) -> &Face {
        &self.faces[self.inner_faces + side]
    }

    #[inline]
    pub fn side_site(&self, side: usize) -> usize {
        self.side_face(side).sites[1] as usize
    }

    #[inline]
    pub fn is_closed(&self, face: usize) -> bool {
        face >= self.inner_faces && self.closed[face - self.inner_faces]
    }

    /// The mesh's side that a site stands for, unless it is a cell.
    #[inline]
    pub fn side_of(&self, site: &Site) -> Option<usize> {
        (!site.is_cell()).then(|| site.faces[0] as usize - self.inner_faces)
    }

    /// Puts each side next to its cell: before it, unless it leads on to a later cell.
    fn place_sites(&mut self, mesh: &Mesh, ordering: &Ordering) -> Vec<u32> {
        let ranks = ordering.ranks();
        let rank = |side: usize| ranks[mesh.sides[side].cell as usize];
        let leads_on = |side: usize| matches!(mesh.sides[side].beyond, Beyond::Interface { twin, .. } if rank(twin) > rank(side));
        let mut sides: Vec<usize> = (0..mesh.sides.len()).collect();
        sides.sort_by_key(|&side| (rank(side), leads_on(side)));
        let mut sides = sides.into_iter().peekable();
        let mut site_of_side = vec![0; mesh.sides.len()];
        for (position, &cell) in ordering.cells.iter().enumerate() {
            if ordering.parts.contains(&position) {
                self.parts.push(self.sites.len());
            }
            let shape = &mesh.cells[cell as usize];
            let site = |count| Site {
                cell,
                region: shape.region,
                faces: [0; 4],
                vertices: [0; 4],
                neighbours: [0; 4],
                facing: [0; 4],
                outwards: [0; 4],
                count,
            };
            for after in [false, true] {
                if after {
                    self.site_of_cell[cell as usize] = self.sites.len() as u32;
                    self.sites.push(site(shape.nodes().len() as u8));
                }
                while let Some(side) =
                    sides.next_if(|&s| mesh.sides[s].cell == cell && leads_on(s) == after)
                {
                    site_of_side[side] = self.sites.len() as u32;
                    self.sites.push(site(1));
                }
            }
        }
        self.parts.resize(ordering.parts.len(), self.sites.len());
        site_of_side
    }

    fn place_vertices(&mut self, mesh: &Mesh) {
        // Most nodes have one region, and so one vertex.
        let mut first = vec![None; mesh.nodes.len()];
        let mut others: HashMap<(u32, u32), u32> = HashMap::new();
        for site in self.sites.iter_mut().filter(|site| site.is_cell()) {
            for (vertex, &node) in
                site.vertices.iter_mut().zip(mesh.cells[site.cell as usize].nodes())
            {
                let mut add = || {
                    self.vertices.push(Vertex {
                        node,
                        is_closed: false,
                        sites: [0; VERTEX_SITES],
                        count: 0,
                    });
                    self.vertices.len() as u32 - 1
                };
                *vertex = match *first[node as usize].get_or_insert_with(|| (site.region, add())) {
                    (region, vertex) if region == site.region => vertex,
                    _ => *others.entry((node, site.region)).or_insert_with(add),
                };
            }
        }
    }

    fn place_faces(&mut self, mesh: &Mesh, site_of_side: &[u32]) {
        let site = |cell: u32| self.site_of_cell[cell as usize];
        let mut edges: Vec<_> =
            mesh.inner_edges.iter().map(|e| (e.cells.map(site), e.nodes)).collect();
        edges.sort_unstable_by_key(|&([a, b], _)| (a.min(b), a.max(b)));
        edges.extend(
            (mesh.sides.iter().zip(site_of_side)).map(|(s, &own)| ([site(s.cell), own], s.nodes)),
        );
        for (face, (sites, nodes)) in (0..).zip(edges) {
            let corner = |site: &Site, node: u32| {
                let corners = mesh.cells[site.cell as usize].nodes();
                corners.iter().position(|&corner| corner == node).unwrap_or_default()
            };
            let first = &mut self.sites[sites[0] as usize];
            first.faces[corner(first, nodes[0])] = face;
            let vertices = nodes.map(|node| first.vertices[corner(first, node)]);
            let (region, mut numbers) = (first.region, [corner(first, nodes[0]) as u8, 0]);
            let second = &mut self.sites[sites[1] as usize];
            if second.is_cell() {
                numbers[1] = corner(second, nodes[1]) as u8;
                second.faces[usize::from(numbers[1])] = face;
            } else {
                second.faces[0] = face;
                second.vertices[..2].copy_from_slice(&vertices);
            }
            self.faces.push(Face { sites, vertices, nodes, region, numbers });
        }
    }

    fn find_neighbours(&mut self) {
        for (index, site) in (0..).zip(&mut self.sites) {
            (site.neighbours, site.facing) = ([index; 4], [0, 1, 2, 3]);
            let (count, first) = (usize::from(site.count), site.faces[0]);
            site.faces[count..].fill(first);
            for k in 0..count {
                let face = &self.faces[site.faces[k] as usize];
                let other = usize::from(face.sites[0] == index);
                site.outwards[k] = [-1, 1][other];
                if (site.faces[k] as usize) < self.inner_faces {
                    (site.neighbours[k], site.facing[k]) = (face.sites[other], face.numbers[other]);
                }
            }
        }
    }

    fn choose_vertex_sites(&mut self, mesh: &Mesh) {
        let mut vertices = std::mem::take(&mut self.vertices);
        // The closed sides of a line only repeat their cells.
        let counts = |site: &Site| {
            !(self.is_line && self.side_of(site).is_some_and(|side| self.closed[side]))
        };
        let mut hubs: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
        for (index, site) in (0..).zip(&self.sites).filter(|(_, site)| counts(site)) {
            for &number in site.vertices() {
                let vertex = &mut vertices[number as usize];
                if let Some(free) = vertex.sites.get_mut(usize::from(vertex.count)) {
                    (*free, vertex.count) = (index, vertex.count + 1);
                } else {
                    hubs.entry(number).or_insert_with(|| vertex.sites.into()).push(index);
                }
            }
        }
        for (number, sites) in hubs {
            let hub = &mut vertices[number as usize];
            let chosen = self.spread_around(mesh, mesh.nodes[hub.node as usize], &sites);
            hub.sites.copy_from_slice(&chosen);
        }
        self.vertices = vertices;
    }

    /// As many of `sites` as a vertex takes, spread around `hub`: first the sides, and then each
    /// time the one furthest in angle from those already chosen.
    fn spread_around(&self, mesh: &Mesh, hub: Point, sites: &[u32]) -> Vec<u32> {
        let ray = |site: u32| {
            let site = &self.sites[site as usize];
            let [from, to] = mesh.ends(self.faces[site.faces[0] as usize].nodes);
            let centroid =
                || area_and_centroid(&mesh.nodes, mesh.cells[site.cell as usize].nodes()).1;
            span(hub, if site.is_cell() { centroid() } else { between(from, to, 0.5) })
        };
        let angle = |a: Point, b: Point| cross(a, b).abs().atan2(dot(a, b));
        let sides = sites.iter().copied().filter(|&site| !self.sites[site as usize].is_cell());
        let mut chosen: Vec<u32> = sides.take(VERTEX_SITES / 2).collect();
        while chosen.len() < VERTEX_SITES {
            let gap = |site: u32| match &chosen[..] {
                [] => -dot(ray(site), ray(site)),
                chosen => {
                    chosen.iter().map(|&c| angle(ray(c), ray(site))).fold(f64::INFINITY, f64::min)
                }
            };
            let rest = sites.iter().copied().filter(|site| !chosen.contains(site));
            let widest = rest.max_by(|&a, &b| gap(a).total_cmp(&gap(b)));
            chosen.extend(widest);
        }
        chosen
    }
}
