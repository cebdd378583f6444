//! Finds the rooms that nobody can walk into, and the layers that shut them. Lengths are in metres.

use std::collections::{BTreeSet, HashMap};

use geo::{Area, BoundingRect, Contains, InteriorPoint, MultiPolygon, Polygon};
use glam::DVec2;

use super::{
    Layer, LayerCategory, Role,
    drawing::to_points,
    segment_index::{SegmentIndex, distance},
    short_name,
    simplify::{mitred_offset, rounded_offset},
};

/// A little under half the narrowest gap that routes lead through (`NARROWEST_GAP` in `world`).
const BODY_RADIUS: f64 = 0.198;
/// The least area that a body's centre can reach in a room, in m². Anything smaller is a shaft or a cupboard.
const SMALLEST_ROOM: f64 = 1.0;
/// Only this many of the largest rooms are examined.
const MOST_ROOMS: usize = 1000;
/// A probe is a line from a room's edge straight out, through what shuts it, to the next room.
const PROBE_LENGTH: f64 = 1.5;
const PROBE_SPACING: f64 = 0.2;
const MOST_PROBES: f64 = 1000.0;

/// A room that nobody can walk into.
#[derive(Debug, Clone)]
pub(crate) struct SealedRoom {
    pub ground: MultiPolygon,
    /// A point inside it.
    pub middle: DVec2,
    /// The likeliest place of a door: where the least is in the way to the next room, if one is near.
    pub door: Option<DVec2>,
    /// The names of the layers that block the way there, or else the commonest round the room. Empty for a picture or a
    /// model.
    pub layers: Vec<String>,
    /// Whether skipping those layers would make sense, as they are not the walls themselves.
    pub may_skip: bool,
}

impl SealedRoom {
    /// A few layers that seal the largest of these rooms and may be skipped.
    pub fn layers_to_skip(rooms: &[Self]) -> Vec<&str> {
        const MOST: usize = 5;
        let mut seen = BTreeSet::new();
        let names = rooms.iter().filter(|room| room.may_skip).flat_map(|room| &room.layers).map(String::as_str);
        names.filter(|name| seen.insert(*name)).take(MOST).collect()
    }

    pub fn describe(&self) -> String {
        let place = |at: DVec2| format!("({:.1}, {:.1})", at.x, at.y);
        let names: Vec<String> = self.layers.iter().map(|name| format!("“{}”", short_name(name))).collect();
        let cause = match names.len() {
            0 => String::new(),
            1 => format!(" by layer {}", names[0]),
            _ => format!(" by layers {}", names.join(" and ")),
        };
        let door = self.door.filter(|_| self.may_skip).map_or(String::new(), |door| format!(" at {}", place(door)));
        format!("{:.1} m² round {} are sealed{cause}{door}", self.ground.unsigned_area(), place(self.middle))
    }
}

/// What one probe met.
struct Probe {
    /// If it reached another room: the point midway, and that room's index.
    passage: Option<(DVec2, usize)>,
    /// The indices of the layers that it crossed.
    layers: BTreeSet<usize>,
}

/// Probes the surroundings of rooms, to find what seals them.
struct RoomProber<'plan> {
    layers: &'plan [Layer],
    lines: SegmentIndex,
    /// The outlines of the rooms, each owned by its room's index.
    room_edges: SegmentIndex,
    /// The index of the room that is really the margin round the building.
    outdoors: Option<usize>,
}

fn rings(room: &Polygon) -> impl Iterator<Item = Vec<DVec2>> {
    geo::BooleanOps::rings(room).map(to_points)
}

impl RoomProber<'_> {
    fn probe(&self, own: usize, start: DVec2, outwards: DVec2) -> Probe {
        let whole = [start, start + outwards * PROBE_LENGTH];
        let others = self.room_edges.along(whole, 0.0).filter(|edge| edge.owner != own);
        let depths = others.map(|edge| {
            let along = edge.ends[1] - edge.ends[0];
            let depth = (edge.ends[0] - start).perp_dot(along) / outwards.perp_dot(along);
            (if depth.is_finite() { depth } else { distance([start; 2], edge.ends) }, edge.owner)
        });
        let next = depths.min_by(|a, b| a.0.total_cmp(&b.0));
        let end = start + outwards * next.map_or(2.0 * BODY_RADIUS, |(depth, _)| depth);
        Probe {
            passage: next.map(|(_, room)| (start.midpoint(end), room)),
            // The reach is less than a body's radius, so that walls which the probe merely passes do not count.
            layers: self.lines.along([start, end], 0.75 * BODY_RADIUS).map(|edge| edge.owner).collect(),
        }
    }

    /// Probes at even intervals all round a room, which lies to the left of its edges.
    fn probes(&self, own: usize, room: &Polygon) -> Vec<Probe> {
        let sides: Vec<[DVec2; 2]> =
            rings(room).flat_map(|ring| ring.windows(2).map(|pair| [pair[0], pair[1]]).collect::<Vec<_>>()).collect();
        let spacing =
            PROBE_SPACING.max(sides.iter().map(|[start, end]| start.distance(*end)).sum::<f64>() / MOST_PROBES);
        let mut probes = Vec::new();
        let mut ahead = spacing / 2.0;
        for [start, end] in sides {
            let (along, length) = (end - start).normalize_and_length();
            while ahead < length {
                probes.push(self.probe(own, start + along * ahead, -along.perp()));
                ahead += spacing;
            }
            ahead -= length;
        }
        probes
    }

    /// Describes what seals a room. `None` if it is only the inside of a piece of furniture.
    fn sealed(&self, own: usize, room: &Polygon) -> Option<SealedRoom> {
        let probes = self.probes(own, room);
        let mut hits: HashMap<usize, usize> = HashMap::new();
        probes.iter().flat_map(|probe| &probe.layers).for_each(|layer| *hits.entry(*layer).or_default() += 1);
        let is = |layer: usize, categories: &[LayerCategory]| categories.contains(&self.layers[layer].category);
        let is_furniture = |probe: &Probe| probe.layers.iter().all(|layer| is(*layer, &[LayerCategory::Furniture]));
        if !hits.is_empty() && 2 * probes.iter().filter(|probe| is_furniture(probe)).count() > probes.len() {
            return None;
        }
        // Prefer a way that crosses no wall, stays indoors, and meets layers that are rare round the room, as a door's
        // is.
        let is_wall = |layer: usize| is(layer, &[LayerCategory::Walls, LayerCategory::Windows]);
        let cost = |probe: &&Probe| {
            let walls = probe.layers.iter().filter(|layer| is_wall(**layer)).count();
            let leads_out = probe.passage.map(|(_, room)| room) == self.outdoors;
            (walls, leads_out, probe.layers.iter().map(|layer| hits[layer]).sum::<usize>())
        };
        let easiest =
            probes.iter().filter(|probe| probe.passage.is_some() && !probe.layers.is_empty()).min_by_key(cost);
        let commonest = hits.iter().max_by_key(|(layer, hits)| (**hits, **layer)).map(|(layer, _)| *layer);
        let layers: Vec<usize> =
            easiest.map_or(Vec::from_iter(commonest), |probe| probe.layers.iter().copied().collect());
        let has_named_walls = hits.keys().any(|layer| is(*layer, &[LayerCategory::Walls]));
        let may_skip = |layer: &usize| !is_wall(*layer) && (has_named_walls || Some(*layer) != commonest);
        let names = layers.iter().map(|layer| self.layers[*layer].name.clone()).filter(|name| !name.is_empty());
        Some(SealedRoom {
            ground: mitred_offset(&room.clone().into(), BODY_RADIUS),
            middle: room.interior_point()?.x_y().into(),
            door: easiest.and_then(|probe| probe.passage).map(|(door, _)| door),
            may_skip: easiest.is_some() && layers.iter().all(may_skip),
            layers: names.collect(),
        })
    }
}

/// The sealed rooms, from the largest down: all but the largest room on each part of the floor. `has_margin` says that
/// the floor reaches round the outside of the building.
pub(super) fn rooms(
    floor: &MultiPolygon,
    ground: &MultiPolygon,
    has_margin: bool,
    layers: &[Layer],
) -> Vec<SealedRoom> {
    let mut rooms = rounded_offset(ground, -BODY_RADIUS).0;
    rooms.retain(|room| room.unsigned_area() > SMALLEST_ROOM);
    rooms.sort_by_cached_key(|room| std::cmp::Reverse(room.unsigned_area().to_bits()));
    rooms.truncate(MOST_ROOMS);
    if rooms.len() < 2 {
        return Vec::new();
    }
    let west = |index: &usize| rooms[*index].bounding_rect().map_or(f64::MAX, |frame| frame.min().x);
    let prober = RoomProber {
        layers,
        lines: SegmentIndex::of_layers(layers, |layer| {
            matches!(layer.role, Role::Walls | Role::Obstacles | Role::Floor)
        }),
        room_edges: SegmentIndex::of(
            rooms.iter().enumerate().flat_map(|(own, room)| rings(room).map(move |ring| (own, ring))),
        ),
        outdoors: (0..rooms.len()).filter(|_| has_margin).min_by(|a, b| west(a).total_cmp(&west(b))),
    };
    let mut parts_met = BTreeSet::new();
    let lesser = rooms.iter().enumerate().filter(|(own, room)| {
        let part = floor.iter().position(|part| part.contains(&room.exterior().0[0]));
        !parts_met.insert(part) && Some(*own) != prober.outdoors
    });
    lesser.filter_map(|(own, room)| prober.sealed(own, room)).collect()
}
