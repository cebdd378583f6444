//! Behaviour as data: the rows that the kernels of both back ends interpret.

use std::sync::Arc;

use glam::{UVec2, Vec2};

use super::{
    VelocityRow,
    cpd::{DEEPEST_OFFSET, SUBTEXELS},
    queues::{self, Line, QueuePlace, QueueState},
    rules::{Rule, chance_bits},
    step_at,
};
use crate::{
    gpu::shared_struct,
    scene::{DEFAULT_KERNEL, PICTURE_SIDE, Picture, RADIUS_CELLS, StyleLayer},
    world::{ARRIVAL, CompiledState, Destination, Fields, Goal, GroupSizes, ResolvedStyle, Tuning, World},
};

shared_struct! {
    /// What is fixed about the scene and the run.
    SceneUniforms {
        wall_grid: UVec2,
        field_grid: UVec2,
        field_nodes: u32,
        /// In metres.
        texel: f32,
        subtexels_per_metre: f32,
        seed: u32,
        /// In metres: the scene spans 65,535 of these.
        origin_unit: Vec2,
        /// A person's row is `state + states * (2 * zone + distracted)`.
        states: u32,
        /// The field that holds the zones, or `NONE`.
        zone_field: u32,
        moving_obstacles: u32,
        padding: u32,
    }
}

shared_struct! {
    /// One state of a crowd, in one zone, for those who look at their phones or for the others.
    StateRow {
        alpha: f32,
        beta: f32,
        gamma: f32,
        force_spread: f32,
        /// How far the footprint reaches, in metres.
        radius: f32,
        stretch: f32,
        radius_spread: f32,
        pace: f32,

        /// What the kernel adds to `keep_right`, and its factor on the side-step.
        lean: f32,
        heed: f32,
        /// The cells of the kernel's picture that make `radius`, or 0 for the plain disc, which needs none.
        picture_cells: f32,
        picture: u32,

        /// Added to the cone's depth: the lighter, the deeper.
        depth_offset: u32,
        first_leg: u32,
        legs: u32,
        /// 1 if people leave the scene after the last leg, else 0.
        leaves: u32,
        first_rule: u32,
        rules: u32,
        crowd: u32,
        cohesion: f32,
        alignment: f32,
        separation: f32,
        /// 1 if a group that stands here has stood since it entered, and so returns to that spot; else 0.
        homing: f32,
        phones: PhoneUse,
        crowd_slots: CrowdSlots,
        line: Line,
    }
}

shared_struct! {
    PhoneUse {
        /// People whose 31 random bits are below this look for `lasts` steps in `every`.
        share: u32,
        lasts: u32,
        every: u32,
    }
}

shared_struct! {
    /// Each crowd has its own slots in the people buffer, so crowds enter without conflict.
    CrowdSlots {
        first_slot: u32,
        slots: u32,
        /// The crowd's nth person has the id `first_id + n * id_stride`.
        first_id: u32,
        id_stride: u32,
        /// In a group.
        fewest: u32,
        most: u32,
    }
}

impl CrowdSlots {
    /// The slots of someone's group.
    pub fn group_of(&self, slot: u32) -> std::ops::Range<u32> {
        let numbers = GroupSizes(self.fewest, self.most).group_of(slot - self.first_slot, self.slots);
        self.first_slot + numbers.start..self.first_slot + numbers.end
    }
}

/// No field; a leg without one leads to the opposite point, or round its centre.
pub(crate) const NONE: u32 = u32::MAX;

shared_struct! {
    /// One goal of a route.
    RouteLeg {
        center: Vec2,
        /// For a leg round `center`, the unit direction from it at which that ends; else zero.
        until: Vec2,
        /// For such a leg, the rotation from outwards to the way to go.
        turn: Vec2,
        /// The radius of an obstacle on `center`.
        island: f32,
        /// From how many metres off it counts as reached.
        reach: f32,
        field: u32,
        /// 1 if people gather here, else 0.
        stay: u32,
    }
}

shared_struct! {
    /// One crowd's counters.
    CrowdCounters {
        entered: u32,
        left: u32,
        /// The number of steps after which the latest left.
        last_exit: u32,
        /// Where the search for an empty slot goes on.
        cursor: u32,
        near_collisions: u32,
    }
}

pub(crate) type PictureCells = [u8; PICTURE_SIDE * PICTURE_SIDE];

#[derive(Debug, Clone)]
pub(crate) struct SceneTables {
    pub uniforms: SceneUniforms,
    pub motion: crate::scene::Motion,
    pub states: Vec<StateRow>,
    /// For the models that choose velocities, with a conduct for each of `states`.
    pub velocity_rows: Vec<VelocityRow>,
    pub steering: crate::scene::Steering,
    pub contact: crate::scene::Contact,
    pub effort: crate::scene::Effort,
    pub controls: crate::world::Controls,
    /// One for each crowd.
    pub crowd_slots: Vec<CrowdSlots>,
    pub legs: Vec<RouteLeg>,
    pub rules: Vec<Rule>,
    /// As a run begins.
    pub desks: Vec<QueueState>,
    pub places: Vec<QueuePlace>,
    /// Each kernel, and then the same without its front.
    pub pictures: Vec<PictureCells>,
    /// As they are now, with any detours.
    pub fields: Arc<Fields>,
    /// Whether `decide` may have anything to do.
    pub decides: bool,
}

/// What a row takes from a picture. Lengths are in radii.
#[derive(Clone, Copy)]
struct Outline {
    /// `None` for the plain disc.
    extent: Option<f32>,
    lean: f32,
    heed: f32,
}

impl SceneTables {
    pub fn new(world: &World, tuning: &Tuning, seed: u64) -> Self {
        let pictures: Vec<Picture> =
            tuning.kernels.iter().flat_map(|(_, picture)| [picture.clone(), picture.without_front()]).collect();
        let (desks, places) = queues::empty(world);
        let mut tables = Self {
            uniforms: uniforms(world, seed),
            motion: tuning.motion,
            states: Vec::new(),
            velocity_rows: Vec::new(),
            steering: tuning.steering,
            contact: tuning.contact,
            effort: tuning.effort,
            controls: tuning.controls,
            crowd_slots: crowd_slots(world),
            legs: Vec::new(),
            rules: Vec::new(),
            desks,
            places,
            pictures: pictures.iter().map(|picture| *picture.cells()).collect(),
            fields: world.fields.clone(),
            decides: false,
        };
        let plans: Vec<StateRow> = world.states.iter().map(|state| tables.add_plan(state, world, tuning)).collect();
        let (disc, zones) = (Picture::built_in(DEFAULT_KERNEL), (0..world.zones.len()).map(StyleLayer::Zone));
        let outlines: Vec<Outline> = pictures.iter().map(|picture| outline(picture, disc.as_ref())).collect();
        for zone in std::iter::once(None).chain(zones.map(Some)) {
            let resolved_styles: Vec<ResolvedStyle> = world
                .states
                .iter()
                .map(|state| tuning.resolved_style(state.layers.iter().copied().chain(zone)))
                .collect();
            for is_distracted in [false, true] {
                let rows = world.states.iter().zip(&resolved_styles).zip(&plans);
                let rows = rows.map(|((state, resolved_style), plan)| {
                    row(&tables.uniforms, state, resolved_style, is_distracted, &outlines, plan)
                });
                tables.states.extend(rows.collect::<Vec<_>>());
                let velocity_rows = world.states.iter().zip(&resolved_styles).map(|(state, resolved_style)| {
                    VelocityRow::of(world, tuning, state, resolved_style, is_distracted)
                });
                tables.velocity_rows.extend(velocity_rows);
            }
        }
        tables.decides = !(tables.rules.is_empty()
            && world.zones.is_empty()
            && tables.states.iter().all(|row| row.phones.share == 0));
        tables
    }

    pub fn slots(&self) -> usize {
        self.crowd_slots.last().map_or(0, |last| last.first_slot + last.slots) as usize
    }

    pub fn has_groups(&self) -> bool {
        self.crowd_slots.iter().any(|crowd_slots| crowd_slots.most > 1)
    }

    /// The part of a state's rows that is the same in every zone.
    fn add_plan(&mut self, state: &CompiledState, world: &World, tuning: &Tuning) -> StateRow {
        let (first_leg, first_rule) = (self.legs.len() as u32, self.rules.len() as u32);
        self.rules.extend(state.transitions.iter().map(|transition| Rule::of(transition, world, tuning)));
        self.legs.extend(state.route.iter().map(|&goal| leg(&world.goals[goal])));
        StateRow {
            first_leg,
            legs: state.route.len() as u32,
            leaves: state.leaves.into(),
            first_rule,
            rules: state.transitions.len() as u32,
            crowd: state.crowd as u32,
            homing: (world.crowds[state.crowd].goals.is_empty() && world.cut_off.is_empty()).into(),
            crowd_slots: self.crowd_slots[state.crowd],
            line: Line::of(state, world, tuning),
            ..StateRow::default()
        }
    }
}

fn uniforms(world: &World, seed: u64) -> SceneUniforms {
    SceneUniforms {
        wall_grid: world.walls.grid,
        field_grid: world.fields.lattice.grid,
        field_nodes: world.fields.lattice.nodes as u32,
        texel: world.texel,
        subtexels_per_metre: SUBTEXELS as f32 / world.texel,
        seed: crate::random::Rng::new(seed, u64::MAX).bits() as u32,
        origin_unit: world.size / f32::from(u16::MAX),
        states: world.states.len() as u32,
        zone_field: if world.zones.is_empty() { NONE } else { world.fields.goals as u32 },
        moving_obstacles: world.moving_obstacles_at(&world.tuning, 0.0).len() as u32,
        padding: 0,
    }
}

/// Counted crowds take the first ids, and endless ones take turns after them.
fn crowd_slots(world: &World) -> Vec<CrowdSlots> {
    let endless = world.crowds.iter().filter(|crowd| crowd.is_endless()).count() as u32;
    let (mut next_slot, mut next_counted) = (0, 1);
    let mut next_endless = 1 + world.crowds.iter().filter_map(|crowd| crowd.total()).sum::<u32>();
    let crowd_slots = world.crowds.iter().map(|crowd| {
        let (first_id, id_stride) = if crowd.is_endless() { (next_endless, endless) } else { (next_counted, 1) };
        let GroupSizes(fewest, most) = crowd.groups;
        let crowd_slots =
            CrowdSlots { first_slot: next_slot, slots: crowd.capacity, first_id, id_stride, fewest, most };
        next_counted += crowd.total().unwrap_or(0);
        next_endless += u32::from(crowd.is_endless());
        next_slot += crowd.capacity;
        crowd_slots
    });
    crowd_slots.collect()
}

fn leg(goal: &Goal) -> RouteLeg {
    /// A queue is joined from this far off, in metres.
    const JOINING: f32 = 1.5;
    let (reach, stay) = (if goal.queue.is_some() { JOINING } else { ARRIVAL }, goal.stay.into());
    match goal.destination {
        Destination::Opposite { center, island } => {
            RouteLeg { center, island, reach, field: NONE, stay, ..RouteLeg::default() }
        }
        Destination::Around { center, until, turn } => {
            RouteLeg { center, until, turn, reach, field: NONE, ..RouteLeg::default() }
        }
        _ => RouteLeg { field: goal.field().unwrap_or(0), reach, stay, ..RouteLeg::default() },
    }
}

fn outline(picture: &Picture, disc: Option<&Picture>) -> Outline {
    // The extent is that of the cells' middles; this takes in their corners.
    let extent = (picture.extent() + 0.71 / RADIUS_CELLS).min(PICTURE_SIDE as f32 / 2.0 / RADIUS_CELLS);
    match disc == Some(picture) {
        true => Outline { extent: None, lean: 0.0, heed: 1.0 },
        false => Outline { extent: Some(extent), lean: picture.lean(), heed: picture.heed() },
    }
}

fn row(
    uniforms: &SceneUniforms,
    state: &CompiledState,
    resolved_style: &ResolvedStyle,
    is_distracted: bool,
    outlines: &[Outline],
    plan: &StateRow,
) -> StateRow {
    // At 0.5 m apart, an adult of 70 kg gains 4 cm on a child of 30 kg.
    const SQUARE_METRES_PER_LOG_MASS: f32 = 0.05;
    let ResolvedStyle { pace, forces, space, kernel, distraction, flocking, .. } = *resolved_style;
    let depth = SQUARE_METRES_PER_LOG_MASS * libm::logf(200.0 / state.mass) * uniforms.subtexels_per_metre.powi(2);
    let picture = 2 * kernel + usize::from(is_distracted);
    let (Outline { extent, lean, heed }, is_free) = (outlines[picture], f32::from(!state.is_rooted));
    StateRow {
        alpha: forces.alpha * is_free,
        beta: forces.beta,
        gamma: forces.gamma,
        force_spread: forces.spread,
        radius: space.radius * extent.unwrap_or(1.0),
        stretch: space.stretch,
        radius_spread: space.spread,
        pace: if is_distracted { pace * distraction.pace } else { pace },
        // Both of two who meet shift by it.
        lean: 2.0 * lean * space.radius,
        // Those in line would zigzag.
        heed: heed * is_free,
        picture_cells: extent.map_or(0.0, |extent| extent * RADIUS_CELLS),
        picture: picture as u32,
        depth_offset: (depth as u32).min(DEEPEST_OFFSET),
        cohesion: flocking.cohesion * is_free,
        alignment: flocking.alignment * is_free,
        separation: flocking.separation * is_free,
        phones: PhoneUse {
            share: chance_bits(distraction.share.into()),
            lasts: step_at(distraction.lasts.into()),
            every: step_at(distraction.every.into()),
        },
        ..*plan
    }
}
