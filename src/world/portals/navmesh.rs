//! The ground as a constrained Delaunay triangulation, whose edges run from wall to wall.

use std::collections::{BTreeMap, BTreeSet};

use geo::{Contains, MultiPolygon, indexed::IntervalTreeMultiPolygon};
use glam::{DVec2, UVec2, Vec2};
use rstar::{AABB, RTree, primitives::GeomWithData};
use spade::{
    ConstrainedDelaunayTriangulation, Point2, PositionInTriangulation, Triangulation, handles::FixedVertexHandle,
};

use crate::world::{
    Seam, Segment, Walls,
    gaps::{self, HAIRLINE, NARROWEST_GAP},
    shapes::to_coord,
};

/// Walls get a vertex every so many metres, so that some edge runs nearly straight across each passage.
const VERTEX_SPACING: f64 = 1.0;
/// On a plan with so much wall that this adds more vertices, they lie farther apart.
const MOST_ADDED_VERTICES: f64 = 50_000.0;
/// The side of a square of `NavMesh::hints` in metres, and the most squares along a side of the plan.
const HINT_SQUARE: f32 = 2.0;
const MOST_HINTS_ACROSS: f32 = 256.0;

/// One side of a triangle, as a way out of it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge(u32);

impl Edge {
    pub fn new(triangle: usize, side: usize) -> Self {
        Self((3 * triangle + side) as u32)
    }

    pub fn triangle(self) -> usize {
        self.0 as usize / 3
    }

    pub fn side(self) -> usize {
        self.0 as usize % 3
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Triangle {
    /// Anticlockwise. Each side runs from the corner of its index to the next.
    pub corners: [Vec2; 3],
    /// Whether each corner juts into the ground.
    pub is_reflex: [bool; 3],
    /// For each side that a body can cross, the same edge seen from beyond it.
    pub twins: [Option<Edge>; 3],
}

impl Triangle {
    pub fn centre(&self) -> Vec2 {
        self.corners.iter().sum::<Vec2>() / 3.0
    }

    /// In metres, over its longest side.
    fn height(&self) -> f32 {
        let [a, b, c] = self.corners;
        (b - a).perp_dot(c - a) / a.distance(b).max(b.distance(c)).max(c.distance(a))
    }

    /// The sides that a body can cross.
    pub fn open_sides(&self) -> impl Iterator<Item = usize> {
        (0..3).filter(|&side| self.twins[side].is_some())
    }
}

#[derive(Debug)]
pub(super) struct NavMesh {
    /// By the index of their face in `triangulation`. Those off the ground have no open side.
    pub triangles: Vec<Triangle>,
    /// The edges that lie on seams, each with its index among the building's. Their twins are on other charts.
    pub seams: BTreeMap<Edge, usize>,
    triangulation: ConstrainedDelaunayTriangulation<Point2<f64>>,
    /// For each square of a grid, a vertex from which to search. They make `locate` quick, and repeatable on an edge.
    hints: Vec<FixedVertexHandle>,
    hint_grid: UVec2,
    hint_square: f32,
}

/// The ground's outline, with vertices added along it.
#[derive(Default)]
struct Outline {
    vertices: Vec<Point2<f64>>,
    walls: Vec<[usize; 2]>,
    /// The bits of their coordinates.
    reflex_corners: BTreeSet<[u32; 2]>,
}

/// The building's seams, by their middles.
struct SeamFinder(RTree<GeomWithData<[f32; 2], usize>>);

impl SeamFinder {
    fn new(seams: &[Seam]) -> Self {
        let middles = seams.iter().enumerate().map(|(index, seam)| GeomWithData::new(seam.middle.into(), index));
        Self(RTree::bulk_load(middles.collect()))
    }

    /// The index of the seam that runs between two points.
    fn find(&self, start: Vec2, end: Vec2) -> Option<usize> {
        const TOLERANCE: f32 = 3e-3; // metres
        self.0.locate_within_distance(start.midpoint(end).into(), TOLERANCE * TOLERANCE).next().map(|found| found.data)
    }
}

impl Outline {
    /// Each seam stays one edge.
    fn of(ground: &MultiPolygon, seams: &SeamFinder) -> Self {
        /// The sine of the least bend that makes a corner.
        const LEAST_BEND: f64 = 0.1;
        let length: f64 = Segment::outline(ground).map(|wall| f64::from(wall.start.distance(wall.end))).sum();
        let spacing = VERTEX_SPACING.max(length / MOST_ADDED_VERTICES);
        let mut outline = Self::default();
        for ring in ground.iter().flat_map(|part| std::iter::once(part.exterior()).chain(part.interiors())) {
            let mut corners: Vec<DVec2> = ring.coords().map(|corner| DVec2::new(corner.x, corner.y)).collect();
            corners.dedup();
            corners.pop();
            let first = outline.vertices.len();
            for (index, &corner) in corners.iter().enumerate() {
                let arriving = corner - corners[(index + corners.len() - 1) % corners.len()];
                let leaving = corners[(index + 1) % corners.len()] - corner;
                if arriving.normalize_or_zero().perp_dot(leaving.normalize_or_zero()) < -LEAST_BEND {
                    outline.reflex_corners.insert(corner.as_vec2().to_array().map(f32::to_bits));
                }
                let is_seam = seams.find(corner.as_vec2(), (corner + leaving).as_vec2()).is_some();
                let pieces = if is_seam { 1.0 } else { (leaving.length() / spacing).ceil().max(1.0) };
                let points = (0..pieces as u32).map(|piece| corner + leaving * (f64::from(piece) / pieces));
                outline.vertices.extend(points.map(|point| Point2::new(point.x, point.y)));
            }
            let count = outline.vertices.len() - first;
            outline.walls.extend((0..count).map(|index| [first + index, first + (index + 1) % count]));
        }
        outline
    }
}

fn to_vec2(point: Point2<f64>) -> Vec2 {
    DVec2::new(point.x, point.y).as_vec2()
}

impl NavMesh {
    /// `None` if the ground cannot be triangulated.
    pub fn new(ground: &MultiPolygon, walls: &Walls, seams: &[Seam]) -> Option<Self> {
        let seam_finder = SeamFinder::new(seams);
        let Outline { vertices, walls: constraints, reflex_corners } = Outline::of(ground, &seam_finder);
        // Rounding may make two walls cross by a hair. One is then left out, and the test for ground stands in for it.
        let triangulation = ConstrainedDelaunayTriangulation::try_bulk_load_cdt(vertices, constraints, |_| {}).ok()?;
        let mut triangles = vec![Triangle::default(); triangulation.num_all_faces()];
        // A crack that is too fine to have a closure is crossed by long edges, but only within a sliver.
        let mut is_ground = vec![false; triangles.len()];
        let inside = IntervalTreeMultiPolygon::new(ground);
        for face in triangulation.inner_faces() {
            let triangle = &mut triangles[face.index()];
            triangle.corners = face.adjacent_edges().map(|edge| to_vec2(edge.from().position()));
            triangle.is_reflex =
                triangle.corners.map(|corner| reflex_corners.contains(&corner.to_array().map(f32::to_bits)));
            is_ground[face.index()] =
                triangle.height() > 2.0 * HAIRLINE && inside.contains(&to_coord(triangle.centre()));
        }

        let mut on_seams = BTreeMap::new();
        for (index, triangle) in
            triangles.iter().enumerate().filter(|(index, _)| is_ground[*index] && !seams.is_empty())
        {
            let seam = |side: usize| seam_finder.find(triangle.corners[side], triangle.corners[(side + 1) % 3]);
            on_seams.extend((0..3).filter_map(|side| Some((seam(side)?, Edge::new(index, side)))));
        }
        on_seams = on_seams
            .iter()
            .filter(|(seam, _)| on_seams.contains_key(&(**seam ^ 1)))
            .map(|(seam, edge)| (*seam, *edge))
            .collect();
        for (seam, edge) in &on_seams {
            triangles[edge.triangle()].twins[edge.side()] = Some(on_seams[&(seam ^ 1)]);
        }

        let closures = RTree::bulk_load(gaps::closures(ground, walls));
        let is_closed = |from: Vec2, to: Vec2| {
            let mut near = closures.locate_in_envelope_intersecting(AABB::from_corners(from.into(), to.into()));
            near.any(|closure| closure.blocks(from, to))
        };
        for face in triangulation.inner_faces().filter(|face| is_ground[face.index()]) {
            for (side, edge) in face.adjacent_edges().into_iter().enumerate() {
                let Some(beyond) = edge.rev().face().as_inner().filter(|face| is_ground[face.index()]) else {
                    continue;
                };
                let [start, end] = edge.positions().map(to_vec2);
                let centres = [face, beyond].map(|face| triangles[face.index()].centre());
                let is_open = !edge.is_constraint_edge()
                    && start.distance(end) >= NARROWEST_GAP
                    && !centres.into_iter().any(|centre| is_closed(centre, start.midpoint(end)));
                let twin = beyond.adjacent_edges().into_iter().position(|other| other == edge.rev());
                triangles[face.index()].twins[side] =
                    twin.filter(|_| is_open).map(|side| Edge::new(beyond.index(), side));
            }
        }

        let hint_square = HINT_SQUARE.max(walls.size().max_element() / MOST_HINTS_ACROSS);
        let hint_grid = (walls.size() / hint_square).ceil().as_uvec2();
        let points = triangulation.vertices().map(|it| GeomWithData::new(to_vec2(it.position()).to_array(), it.fix()));
        let points = RTree::bulk_load(points.collect());
        let hint = |square: u32| {
            let centre = (UVec2::new(square % hint_grid.x, square / hint_grid.x).as_vec2() + 0.5) * hint_square;
            points.nearest_neighbor(centre.into()).map(|point| point.data)
        };
        let hints = (0..hint_grid.element_product()).map(hint).collect::<Option<_>>()?;
        let seams = on_seams.into_iter().map(|(seam, edge)| (edge, seam)).collect();
        Some(Self { triangles, seams, triangulation, hints, hint_grid, hint_square })
    }

    /// The index of the triangle that holds a point.
    pub fn locate(&self, point: Vec2) -> Option<usize> {
        let square = (point / self.hint_square).as_uvec2().min(self.hint_grid - 1);
        let hint = self.hints[(square.y * self.hint_grid.x + square.x) as usize];
        let point = point.is_finite().then(|| Point2::new(point.x.into(), point.y.into()))?;
        match self.triangulation.locate_with_hint(point, hint) {
            PositionInTriangulation::OnFace(face) => Some(face.index()),
            PositionInTriangulation::OnEdge(edge) => Some(self.triangulation.directed_edge(edge).face().index()),
            _ => None,
        }
    }

    /// It runs from the right to the left of someone who leaves its triangle by it.
    pub fn line(&self, edge: Edge) -> Segment {
        let corners = &self.triangles[edge.triangle()].corners;
        Segment { start: corners[edge.side()], end: corners[(edge.side() + 1) % 3] }
    }

    pub fn width(&self, edge: Edge) -> f32 {
        let line = self.line(edge);
        line.start.distance(line.end)
    }

    pub fn twin(&self, edge: Edge) -> Option<Edge> {
        self.triangles[edge.triangle()].twins[edge.side()]
    }
}
