//! Makes the graph of rooms and portals.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, BTreeSet, BinaryHeap},
};

use geo::{BooleanOps, BoundingRect, Contains, InteriorPoint, MultiPolygon, indexed::IntervalTreeMultiPolygon};
use glam::Vec2;
use rstar::{
    AABB, RTree,
    primitives::{GeomWithData, Rectangle},
};

use super::{
    GoalPaths, Hop, Location, Membership, MeshPath, Obstacles, PathTree, Portal, PortalGraph, RoomTarget, crossed,
    navmesh::{Edge, NavMesh},
    reverse, watershed,
};
use crate::scene::LinkKind;
use crate::world::{
    Building, Goal, Mover, Segment, World,
    shapes::{to_coord, to_vec2},
};

/// A room keeps its widest portals only, to bound the work: this number over that of its triangles, within a range.
const ROOM_BUDGET: usize = 2_000_000;
const FEWEST_PORTALS: usize = 8;
const MOST_PORTALS: usize = 128;

/// The triangles that a goal lies in, each with a point of the goal.
type GoalPoints = BTreeMap<usize, Vec2>;

impl PortalGraph {
    /// `None` if nobody could ever have more than one way.
    pub(in crate::world) fn of(world: &World) -> Option<Self> {
        let mut goals: Vec<&Goal> = world.goals.iter().filter(|goal| goal.field_source().is_some()).collect();
        goals.sort_by_key(|goal| goal.field());
        let areas: Vec<&MultiPolygon> = goals.iter().filter_map(|goal| goal.field_source()).collect();
        let building = &world.building;
        let has_islands = !building.seams.is_empty() || world.ground.iter().any(|part| !part.interiors().is_empty());
        if areas.iter().all(|area| !has_islands && area.0.len() == 1) {
            return None;
        }
        let mesh = NavMesh::new(&world.ground, &world.walls, &building.seams)?;
        let goal_points = goal_points(&mesh, &areas);
        let mut is_exit = vec![false; mesh.triangles.len()];
        for (_, points) in
            goals.iter().zip(&goal_points).filter(|(goal, _)| goal.spots.is_none() && goal.queue.is_none())
        {
            points.keys().for_each(|&triangle| is_exit[triangle] = true);
        }
        let rooms = watershed::split(&mesh, &is_exit);
        let (members, sizes) = number_rooms(&rooms.representatives);
        let mut costs = vec![1.0; sizes.len()];
        for (edge, &seam) in
            mesh.seams.iter().filter(|(_, seam)| building.index.cell_at(building.seams[**seam].middle).is_of_link())
        {
            costs[members[edge.triangle()].room] = building.links[building.seams[seam].link as usize].cost();
        }
        let mut graph = Self {
            costs,
            portals: Vec::new(),
            exits: vec![Vec::new(); sizes.len()],
            goals: Vec::new(),
            mesh,
            members,
            one_ways: RTree::bulk_load([world.one_way_barriers.clone(), escalator_lines(building)].concat()),
            gates: RTree::bulk_load(world.movers.iter().flat_map(Mover::barrier).copied().collect()),
        };
        let mut kept = graph.without_dead_ends(&rooms.portals, &goal_points);
        // A room that has too many keeps its links.
        kept.sort_by_key(|edge| !graph.mesh.seams.contains_key(edge));
        for edge in kept {
            graph.add_portal(edge, &sizes, building);
        }
        if graph.portals.is_empty() {
            return None;
        }
        let borders = rooms.portals.iter().flat_map(|&edge| [Some(edge), graph.mesh.twin(edge)]).flatten().collect();
        graph.add_paths(&goal_points, &borders, &sizes);
        graph.has_choice().then_some(graph)
    }

    fn rooms_beside(&self, edge: Edge) -> [usize; 2] {
        [edge, self.mesh.twin(edge).unwrap_or(edge)].map(|edge| self.members[edge.triangle()].room)
    }

    /// Takes away the rooms that have one portal and no goal, until none is left.
    fn without_dead_ends(&self, portals: &[Edge], goal_points: &[GoalPoints]) -> Vec<Edge> {
        let mut by_room = vec![Vec::new(); self.exits.len()];
        for (index, &edge) in portals.iter().enumerate() {
            self.rooms_beside(edge).into_iter().for_each(|room| by_room[room].push(index));
        }
        let mut counts: Vec<usize> = by_room.iter().map(Vec::len).collect();
        let with_goals: BTreeSet<usize> =
            goal_points.iter().flat_map(GoalPoints::keys).map(|&triangle| self.members[triangle].room).collect();
        let mut is_kept = vec![true; portals.len()];
        let mut to_check: Vec<usize> = (0..counts.len()).collect();
        while let Some(room) = to_check.pop() {
            if counts[room] != 1 || with_goals.contains(&room) {
                continue;
            }
            let Some(&last) = by_room[room].iter().find(|&&portal| is_kept[portal]) else { continue };
            is_kept[last] = false;
            for room in self.rooms_beside(portals[last]) {
                counts[room] -= 1;
                to_check.push(room);
            }
        }
        portals.iter().zip(is_kept).filter(|(_, is_kept)| *is_kept).map(|(edge, _)| *edge).collect()
    }

    /// Adds both its directions, unless a room beside it has all that it may.
    fn add_portal(&mut self, edge: Edge, sizes: &[usize], building: &Building) {
        let is_full =
            |room: usize| self.exits[room].len() >= (ROOM_BUDGET / sizes[room]).clamp(FEWEST_PORTALS, MOST_PORTALS);
        let Some(twin) = self.mesh.twin(edge).filter(|_| !self.rooms_beside(edge).into_iter().any(is_full)) else {
            return;
        };
        for edge in [edge, twin] {
            let [from, to] = self.rooms_beside(edge);
            let line = self.mesh.line(edge);
            let seam = self.mesh.seams.get(&edge).map(|&seam| &building.seams[seam]);
            let seam = seam.map(|seam| (seam.onwards, building.links[seam.link as usize].kind));
            self.exits[from].push(self.portals.len());
            self.portals.push(Portal {
                from,
                to,
                middle: line.start.midpoint(line.end),
                width: self.mesh.width(edge) * seam.map_or(1.0, |(_, kind)| share_of_flow(kind)),
                seam,
                edge,
                tree: PathTree::default(),
                hops: Vec::new(),
            });
        }
    }

    /// `borders` are the edges between rooms, in both directions.
    fn add_paths(&mut self, goal_points: &[GoalPoints], borders: &BTreeSet<Edge>, sizes: &[usize]) {
        let to_portal = |portal: &Portal| {
            self.path_tree([(portal.edge.triangle(), portal.middle)].into(), sizes[portal.from], borders)
        };
        let trees: Vec<PathTree> = self.portals.iter().map(to_portal).collect();
        self.portals.iter_mut().zip(trees).for_each(|(portal, tree)| portal.tree = tree);
        let to_goal = |points: &GoalPoints| {
            let mut by_room = BTreeMap::<usize, GoalPoints>::new();
            for (&triangle, &point) in points {
                by_room.entry(self.members[triangle].room).or_default().insert(triangle, point);
            }
            let trees = by_room.into_iter().map(|(room, ends)| (room, self.path_tree(ends, sizes[room], borders)));
            GoalPaths { trees: trees.collect(), hops: Vec::new() }
        };
        self.goals = goal_points.iter().map(to_goal).collect();

        for field in 0..self.goals.len() {
            let rooms = self.goals[field].trees.keys();
            self.goals[field].hops = rooms.flat_map(|&room| self.hops(room, field as u32, RoomTarget::Goal)).collect();
        }
        let to_portal = |(index, portal): (usize, &Portal)| self.hops(portal.from, 0, RoomTarget::Portal(index));
        let hops: Vec<Vec<Hop>> = self.portals.iter().enumerate().map(to_portal).collect();
        self.portals.iter_mut().zip(hops).for_each(|(portal, hops)| portal.hops = hops);
    }

    /// Dijkstra's algorithm over a room of `size` triangles, each of which is left at the nearest point of an edge.
    fn path_tree(&self, ends: GoalPoints, size: usize, borders: &BTreeSet<Edge>) -> PathTree {
        let mut sides = vec![None; size];
        let mut best = vec![(f32::MAX, Vec2::ZERO); size];
        // Non-negative floats sort like their bits.
        let mut queue = BinaryHeap::new();
        for (&triangle, &point) in &ends {
            best[self.members[triangle].index] = (0.0, point);
            queue.push(Reverse((0, triangle)));
        }
        while let Some(Reverse((bits, triangle))) = queue.pop() {
            let (distance, point) = best[self.members[triangle].index];
            let edges = (0..3).map(|side| Edge::new(triangle, side));
            for edge in edges.filter(|edge| distance.to_bits() == bits && !borders.contains(edge)) {
                let Some(twin) = self.mesh.twin(edge) else { continue };
                let offset = self.mesh.line(edge).offset_to(point);
                let farther = distance + offset.length();
                let index = self.members[twin.triangle()].index;
                if farther < best[index].0 {
                    best[index] = (farther, point - offset);
                    sides[index] = Some(twin.side() as u8);
                    queue.push(Reverse((farther.to_bits(), twin.triangle())));
                }
            }
        }
        PathTree { sides, ends }
    }

    /// From each portal into a room to a target in it, but for the way straight back.
    fn hops(&self, room: usize, field: u32, target: RoomTarget) -> Vec<Hop> {
        /// Barriers are looked for from this many metres before a portal, since they often lie right on it.
        const RUN_UP: f32 = 0.05;
        let mut path = MeshPath::default();
        let hop = |&exit: &usize| {
            let Portal { middle, edge, .. } = self.portals[exit];
            self.trace(Location { position: middle, room, triangle: edge.triangle() }, field, &[target], &mut path)?;
            let line = self.mesh.line(edge);
            let before = middle - (line.end - line.start).perp().normalize() * RUN_UP;
            let points = [&[before], path.points()].concat();
            (!self.is_barred(&points, &[])).then(|| Hop {
                from: reverse(exit),
                length: path.length() * self.costs[room],
                gates: crossed(&self.gates, &points).map(|(gate, _)| *gate).collect(),
            })
        };
        self.exits[room].iter().filter(|&&exit| RoomTarget::Portal(exit) != target).filter_map(hop).collect()
    }

    /// Whether two ways lead from some room to some goal.
    fn has_choice(&self) -> bool {
        (0..self.goals.len() as u32).any(|field| {
            let routes = self.routes(field, RoomTarget::Goal, Obstacles::default(), None);
            let leads_on =
                |target: &RoomTarget| !matches!(*target, RoomTarget::Portal(portal) if routes[portal].is_none());
            (0..self.exits.len()).any(|room| self.targets(room, field).filter(leads_on).count() > 1)
        })
    }
}

/// How many people a metre's width of a link lets through, as a share of a door's.
fn share_of_flow(kind: LinkKind) -> f32 {
    if kind == LinkKind::Stair { 0.72 } else { 1.0 }
}

/// A one-way line on each side of each seam of an escalator.
fn escalator_lines(building: &Building) -> Vec<Segment> {
    /// The metres from the seam, since a path ends on it.
    const INSET: f32 = 0.02;
    let pairs =
        building.seams.chunks(2).filter(|pair| building.links[pair[0].link as usize].kind == LinkKind::Escalator);
    let lines = |pair: &[crate::world::Seam]| {
        let Segment { start, end } = pair[0].line();
        let inset = pair[0].onwards * INSET;
        [-inset, pair[0].shift + inset].map(|shift| Segment { start: start + shift, end: end + shift })
    };
    pairs.flat_map(lines).collect()
}

/// Gives each triangle its place, and each room its number of triangles.
fn number_rooms(representatives: &[usize]) -> (Vec<Membership>, Vec<usize>) {
    let mut rooms = vec![None; representatives.len()];
    let mut sizes = Vec::new();
    let member = |&representative: &usize| {
        let room = *rooms[representative].get_or_insert(sizes.len());
        sizes.resize(sizes.len().max(room + 1), 0);
        sizes[room] += 1;
        Membership { room, index: sizes[room] - 1 }
    };
    (representatives.iter().map(member).collect(), sizes)
}

fn goal_points(mesh: &NavMesh, areas: &[&MultiPolygon]) -> Vec<GoalPoints> {
    let walkable = mesh.triangles.iter().enumerate().filter(|(_, triangle)| triangle.open_sides().count() > 0);
    let bounds = walkable.map(|(index, triangle)| {
        GeomWithData::new(Rectangle::from_aabb(AABB::from_points(&triangle.corners.map(<[f32; 2]>::from))), index)
    });
    let bounds = RTree::bulk_load(bounds.collect());
    let in_area = |area: &&MultiPolygon| {
        let mut points = GoalPoints::new();
        for part in *area {
            let Some(extent) = part.bounding_rect() else { continue };
            let extent = AABB::from_corners(to_vec2(extent.min()).into(), to_vec2(extent.max()).into());
            let inside = IntervalTreeMultiPolygon::new(&part.clone().into());
            points.extend(bounds.locate_in_envelope_intersecting(extent).filter_map(|near| {
                let triangle = &mesh.triangles[near.data];
                if inside.contains(&to_coord(triangle.centre())) {
                    return Some((near.data, triangle.centre()));
                }
                let outline = geo::Triangle::from(triangle.corners.map(to_coord)).to_polygon();
                let mut shared = outline.intersection(part);
                // Rounding leaves slivers where the two only touch.
                shared.0.retain(|piece| geo::Area::unsigned_area(piece) > 1e-4);
                Some((near.data, to_vec2(shared.interior_point()?.0)))
            }));
        }
        points
    };
    areas.iter().map(in_area).collect()
}
