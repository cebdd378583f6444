//! The rows of the tables, laid out alike in Rust and WGSL.

use std::ops::Range;

use glam::{UVec2, Vec2};

use crate::{gpu::shared_struct, world::GroupSizes};

/// Stands for an index that is absent.
pub(crate) const NONE: u32 = u32::MAX;

shared_struct! {
    /// What is fixed about the scene and the run.
    SceneUniforms {
        /// The cells of the index of walls, and the blocks of the floor fields, along x and y.
        wall_grid: UVec2,
        field_grid: UVec2,
        /// The values in one floor field.
        field_nodes: u32,
        /// The side of a texel of the personal space map, in metres.
        texel: f32,
        subtexels_per_metre: f32,
        seed: u32,
        /// The unit of `Memory::spawn_cell`, in metres: the scene spans 65,535 of these.
        spawn_cell_size: Vec2,
        /// The number of states. A person's row is `state + states * (2 * zone + is_on_phone)`.
        states: u32,
        /// The floor field that holds the zones, or `NONE`.
        zone_field: u32,
        /// The number of moving obstacles.
        moving_obstacles: u32,
        /// 1 if anyone may be seated, else 0.
        has_seats: u32,
        /// See `ChartIndex::cell` and `Fields::step_free_offset`.
        chart_cell: f32,
        step_free_offset: u32,
    }
}

shared_struct! {
    /// The parameters of one state of a crowd, in one zone, for those who look at their phones or for the others.
    ///
    /// The CPU loads the first sixteen words as vectors, so their order matters: see `Batch::load`.
    StateRow {
        /// The weights of CPD's three forces, and their standard deviation between people as a share of each.
        alpha: f32,
        beta: f32,
        gamma: f32,
        force_spread: f32,
        /// How far the footprint reaches, in metres; and how much farther ahead, for each m/s.
        radius: f32,
        stretch: f32,
        radius_spread: f32,
        /// A factor on the free speed.
        pace: f32,

        /// The metres that the kernel adds to `keep_right`.
        right_bias: f32,
        /// A factor on the side-step: the share of the space straight ahead that the kernel feels.
        attention_ahead: f32,
        /// The cells of the kernel's picture that make `radius`, or 0 for the plain disc, which needs no picture.
        picture_cells: f32,
        /// An index into `SceneTables::pictures`.
        picture: u32,
        /// 1 if the head sways with each stride, else 0.
        sways: f32,
        /// A factor on `Motion::closing_up`.
        urgency: f32,

        /// Added to the cone's depth. Lighter people lie deeper, and so yield space.
        depth_offset: u32,
        /// 1 for those whose route ends in a gathering, as before a stage; else 0.
        gathers: f32,
        /// The state's range of `SceneTables::legs`.
        first_leg: u32,
        legs: u32,
        /// 1 if people leave the scene after the last leg, else 0.
        leaves: u32,
        /// The state's range of `SceneTables::rules`.
        first_rule: u32,
        rules: u32,
        crowd: u32,
        cohesion: f32,
        alignment: f32,
        separation: f32,
        /// 1 if the crowd never has a goal, so that its groups return to where they entered; else 0.
        homing: f32,
        /// 1 for those in seats, whom others walk through; else 0.
        is_seated: u32,
        /// 1 for those who keep to ramps and lifts; else 0.
        is_step_free: u32,
        phone_use: PhoneUse,
        crowd_slots: CrowdSlots,
        queue: QueueRow,
    }
}

shared_struct! {
    /// Who looks at their phone, and when.
    PhoneUse {
        /// People whose 31 random bits are below this look for `lasts` steps in `every`.
        share: u32,
        lasts: u32,
        every: u32,
    }
}

shared_struct! {
    /// One crowd's range of slots in the people buffer. Each crowd has its own, so that crowds enter without conflict.
    CrowdSlots {
        first: u32,
        count: u32,
        /// The crowd's nth person has the id `first_id + n * id_stride`.
        first_id: u32,
        id_stride: u32,
        /// The sizes of its groups; 1 for people who walk alone.
        smallest_group: u32,
        largest_group: u32,
    }
}

impl SceneUniforms {
    /// A point of the world in one word, to within a 65,535th of its size: x in the low half and y in the high.
    pub fn pack_point(&self, point: Vec2) -> u32 {
        let cell = (point / self.spawn_cell_size).round().as_u16vec2();
        u32::from(cell.x) | u32::from(cell.y) << 16
    }

    #[inline]
    pub fn unpack_point(&self, packed: u32) -> Vec2 {
        Vec2::new((packed & 0xffff) as f32, (packed >> 16) as f32) * self.spawn_cell_size
    }
}

impl CrowdSlots {
    pub fn range(&self) -> Range<usize> {
        self.first as usize..(self.first + self.count) as usize
    }

    pub fn has_groups(&self) -> bool {
        self.largest_group > 1
    }

    /// The slots of the group that a slot belongs to. Twin of `group_of` in `person.wgsl`.
    pub fn group_of(&self, slot: u32) -> Range<u32> {
        let sizes = GroupSizes { smallest: self.smallest_group, largest: self.largest_group };
        let numbers = sizes.group_of(slot - self.first, self.count);
        self.first + numbers.start..self.first + numbers.end
    }
}

shared_struct! {
    /// The part of a state that concerns a queue.
    QueueRow {
        /// A `QueuePhase`, or 0 in a state with no queue.
        phase: u32,
        /// The index of the goal that is queued for, and of the floor field that leads to its line.
        goal: u32,
        field: u32,
        /// From one person who is served to the next: the least steps, and the number of different times from there on.
        service_steps: u32,
        service_spread: u32,
        /// How many of the line's places were laid out. Those who join look at the rest only as far as it is in use.
        laid_out: u32,
    }
}

shared_struct! {
    /// The way to one goal of a route.
    RouteLeg {
        /// For a leg without a field: the point that it leads across or round.
        center: Vec2,
        /// For a leg round `center`, the unit direction from it at which the leg ends; else zero.
        until: Vec2,
        /// For such a leg, the rotation from outwards to the way to go.
        turn: Vec2,
        /// The radius of an obstacle that stands on `center`, in metres; or 0.
        island: f32,
        /// The metres from which the goal counts as reached.
        reach: f32,
        /// For a waypoint, the further metres from which a dense crowd passes it; else 0.
        passing: f32,
        /// What people do with a spot on this leg: see `behaviour::spots`. With 0 they need none.
        spot_use: u32,
        /// The goal's range of the world's spots.
        first_spot: u32,
        spots: u32,
        /// The floor field to follow; or `NONE` for a leg to the opposite point, or round `center`.
        field: u32,
        /// 1 if people gather here, else 0.
        stay: u32,
    }
}

shared_struct! {
    /// One crowd's counters, since the run began.
    CrowdCounters {
        entered: u32,
        left: u32,
        /// The step in which someone last left.
        last_exit: u32,
        /// Where in the crowd's slots the search for an empty one goes on.
        cursor: u32,
        near_collisions: u32,
    }
}
