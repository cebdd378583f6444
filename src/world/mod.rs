//! A scene made ready to simulate: ground, walls, floor fields and crowds, in f32 about the scene's own origin.

mod bodies;
mod building;
mod congestion;
mod crowds;
mod doors;
mod eikonal;
mod field;
mod gaps;
mod goals;
mod groups;
mod landings;
mod lattice;
mod measures;
mod movers;
mod one_way;
mod placement;
mod polyline;
mod portals;
mod prepare;
mod queue_overflow;
mod queues;
mod reachability;
mod region;
mod replay;
mod schedule;
mod segment;
mod shapes;
mod spots;
mod states;
#[cfg(test)]
mod tests;
mod transfers;
mod tuning;
mod walls;

use std::sync::{Arc, OnceLock};

use geo::{Area, BoundingRect, MultiPolygon};
use glam::{DVec2, Vec2};

pub(crate) use bodies::{Bodies, Piece, Pose};
pub(crate) use building::{
    Building, ChartCell, ChartIndex, Flight, Level, Lift, LinkForm, NO_CHART, SEAM_LEEWAY, Seam, Surface, Walkway,
    Whereabouts,
};
pub(crate) use congestion::Congestion;
pub(crate) use crowds::{Crowd, Inflow, crowd_color};
pub(crate) use doors::Door;
pub(crate) use field::{ARRIVAL, Fields, RIDGE_SLOPE_SQUARED, RIGHT_HAND_BIAS, UNREACHABLE, Way};
pub(crate) use goals::{Destination, Goal};
pub(crate) use groups::{FreeGround, GroupSizes};
pub(crate) use lattice::{Block, FIELD_BLOCK, FINE, WALLED_GAP};
pub(crate) use measures::{DensityGrid, Measure};
pub(crate) use movers::{Mover, MovingObstacle, PART_OF_DOOR, PART_OF_VEHICLE};
pub(crate) use one_way::OneWay;
pub(crate) use placement::PointGrid;
pub(crate) use portals::{Location, MeshPath, Obstacles, PortalGraph, RoomTarget, Routes, reverse};
pub(crate) use queues::{PLACES_PER_PERSON, QUEUE_SPACING, Queue};
pub(crate) use region::{Region, triangles};
pub(crate) use segment::Segment;
pub(crate) use spots::{Spot, SpotKind, SpotRange};
pub(crate) use states::{CompiledState, Condition, CrowdKind, Laps, Posture, QueuePhase, Transition};
pub(crate) use tuning::{Controls, Drag, ResolvedStyle, Tuning};
pub(crate) use walls::{BODY_CLEARANCE, WALL_CELL, WALL_GAP, Walls};

use crate::{
    Error,
    scene::{Fault, Scene, Source, limits},
};

/// Walls farther than this from a person, in metres, do not concern them: it spans half a window of the map, and any clearance.
fn wall_reach(texel: f32) -> f32 {
    (16.0 * texel).max(1.6)
}

/// A scene that has been read, checked and prepared. Any number of simulations can share one.
#[derive(Debug)]
pub struct World {
    pub(crate) source: Source,
    pub(crate) scene: Scene,
    pub(crate) name: String,
    /// The user's coordinates of the local (0, 0).
    pub(crate) origin: DVec2,
    /// Of the map: everything lies between (0, 0) and this. Every point here is on the map, unless it says otherwise.
    pub(crate) size: Vec2,
    /// The side of a texel of the personal space map, in metres.
    pub(crate) texel: f32,
    pub(crate) building: Building,
    /// Where people can walk: the floors without their obstacles, and the links.
    pub(crate) ground: MultiPolygon,
    pub(crate) walls: Walls,
    pub(crate) goals: Vec<Goal>,
    pub(crate) spots: spots::Spots,
    /// See `landings::waiting_spots`.
    pub(crate) waiting_spots: Vec<Vec<Vec<Vec2>>>,
    pub(crate) doors: Vec<Door>,
    /// The scene's lines, and then its one-way doors.
    pub(crate) one_ways: Vec<OneWay>,
    /// The barriers of all of them.
    pub(crate) one_way_barriers: Vec<Segment>,
    /// In the scene's order, cut to the ground.
    pub(crate) zones: Vec<MultiPolygon>,
    /// As `Scene::all_movers` lists them.
    pub(crate) movers: Vec<Mover>,
    pub(crate) bodies: Bodies,
    pub(crate) measures: Vec<Measure>,
    /// A cache, filled when a run is first measured.
    squares: OnceLock<DensityGrid>,
    /// In a scene that replays trajectories.
    pub(crate) replay: Option<replay::ReplayTracks>,
    /// The floor fields with every gate open and nobody in the way.
    pub(crate) fields: Arc<Fields>,
    /// A cache, filled when the fields are first solved again.
    terrain: OnceLock<Vec<lattice::Terrain>>,
    /// A cache, filled when people first choose their ways.
    portals: OnceLock<Option<PortalGraph>>,
    pub(crate) crowds: Vec<Crowd>,
    /// The states of all crowds: see `states::compile`.
    pub(crate) states: Vec<CompiledState>,
    /// The parameters as the file has them.
    pub(crate) tuning: Tuning,
    pub(crate) warnings: Vec<Fault>,
    /// The goals that some crowd cannot reach from its start. Only a draft has any.
    pub(crate) cut_off: Vec<(usize, Fault)>,
}

impl World {
    /// Reads, checks and prepares a scene.
    pub fn load(source: &Source) -> Result<Arc<Self>, Error> {
        let world = Self::prepare(Scene::read(source)?, source).map_err(|fault| source.error(&fault))?;
        world.cut_off.first().map_or(Ok(()), |(_, fault)| Err(source.error(fault)))?;
        Ok(Arc::new(world))
    }

    /// For a scene that is being worked on, which may have goals that cannot be reached.
    pub(crate) fn draft(scene: Scene, source: &Source) -> Result<Arc<Self>, Fault> {
        scene.check()?;
        Self::prepare(scene, source).map(Arc::new)
    }

    /// This world with the counting lines and areas of another scene, unless those do not fit.
    pub(crate) fn measured_like(self: Arc<Self>, other: &Scene) -> Arc<Self> {
        let scene = Scene { measures: other.measures.clone(), ..self.scene.clone() };
        if scene.measures == self.scene.measures { self } else { Self::draft(scene, &self.source).unwrap_or(self) }
    }

    /// Loads a faulty scene without its crowds, or else with as much of its plan as is sound, so that it can be seen and mended. Gives the fault too.
    pub(crate) fn load_as_far_as_sound(source: &Source) -> Result<(Arc<Self>, Option<Fault>), Error> {
        let scene = Scene::read_unchecked(source)?;
        let fault = match Self::draft(scene.clone(), source) {
            Ok(world) => return Ok((world, None)),
            Err(fault) => fault,
        };
        let Scene { name, floor, obstacles, underlay, levels, links, doors, .. } = scene.clone();
        let blank = Scene { version: crate::scene::VERSION, name, floor: Some(Default::default()), ..Scene::default() };
        let outline = Scene { floor, ..blank.clone() };
        let plan = Scene { obstacles, underlay, levels, ..outline.clone() };
        let built = Scene { links, doors, ..plan.clone() };
        let mut lesser = [Scene { crowds: Vec::new(), ..scene }, built, plan, outline, blank].into_iter();
        let world = lesser.find_map(|scene| Self::draft(scene, source).ok()).ok_or_else(|| source.error(&fault))?;
        Ok((world, Some(fault)))
    }

    /// Whether CPD moves the people, and not another model or a replay.
    pub(crate) fn is_centroidal(&self) -> bool {
        self.replay.is_none() && self.scene.model == crate::scene::Model::Cpd
    }

    /// Of the people in a state, in sRGB.
    #[cfg(feature = "app")]
    pub(crate) fn color_of(&self, state: &CompiledState) -> [u8; 3] {
        state.color.as_ref().map_or(self.crowds[state.crowd].color, |(_, color)| *color)
    }

    /// Whether the host takes part in every step.
    pub(crate) fn has_bodies_or_player(&self) -> bool {
        self.replay.is_none() && (!self.bodies.pieces.is_empty() || self.scene.crowds.iter().any(|crowd| crowd.player))
    }

    pub(crate) fn squares(&self) -> &DensityGrid {
        self.squares.get_or_init(|| DensityGrid::of(self))
    }

    /// `None` if there is only ever one way to go.
    pub(crate) fn portals(&self) -> Option<&PortalGraph> {
        self.portals.get_or_init(|| PortalGraph::of(self)).as_ref()
    }

    /// The state that a row of the tables stands for.
    pub(crate) fn state(&self, row: usize) -> &CompiledState {
        &self.states[row % self.states.len()]
    }

    /// Whether anyone may have to choose the shortest of several queues.
    pub(crate) fn has_choice_of_queues(&self) -> bool {
        self.goals.iter().any(|goal| matches!(goal.destination, Destination::Shortest { field: Some(_), .. }))
    }

    /// The places of all queues together.
    pub(crate) fn queue_places(&self) -> usize {
        self.goals.iter().filter_map(|goal| goal.queue.as_ref()).map(|queue| queue.places.len()).sum()
    }

    pub(crate) fn wall_reach(&self) -> f32 {
        wall_reach(self.texel)
    }

    pub(crate) fn goal_of_field(&self, number: u32) -> Option<&Goal> {
        self.goals.iter().find(|goal| goal.field() == Some(number))
    }

    /// In m².
    pub(crate) fn walkable_area(&self) -> f64 {
        self.ground.unsigned_area()
    }

    /// The south-west and north-east corners of the ground, in the user's coordinates.
    pub(crate) fn bounds(&self) -> [DVec2; 2] {
        let of_links = self.building.links.iter().map(|link| &link.footprint);
        let areas = self.building.levels.iter().map(|level| &level.ground).chain(of_links);
        let corners = areas.filter_map(BoundingRect::bounding_rect).flat_map(|bounds| [bounds.min(), bounds.max()]);
        let corners = corners.map(|corner| self.origin + DVec2::new(corner.x, corner.y));
        corners.fold([DVec2::MAX, DVec2::MIN], |[low, high], corner| [low.min(corner), high.max(corner)])
    }

    /// From the map.
    pub(crate) fn to_user(&self, point: Vec2) -> DVec2 {
        self.origin + self.building.to_plan(point).as_dvec2()
    }

    /// How long a run lasts at most, unless the user says.
    pub(crate) fn usual_seconds(&self) -> f64 {
        match (&self.replay, self.can_empty()) {
            (Some(_), _) => limits::SECONDS + 1.0,
            (None, true) => 3600.0 + self.crowds.iter().map(Crowd::last_arrival).fold(0.0, f64::max),
            (None, false) => 60.0,
        }
    }

    /// Whether everyone leaves in the end, if nothing jams.
    pub(crate) fn can_empty(&self) -> bool {
        let mut has_exit = vec![false; self.crowds.len()];
        for state in self.states.iter().filter(|state| state.leaves) {
            has_exit[state.crowd] |= state.route.last().is_none_or(|&goal| !self.goals[goal].stay);
        }
        self.crowds.iter().zip(has_exit).all(|(crowd, leaves)| crowd.capacity == 0 || (leaves && !crowd.is_endless()))
    }
}
