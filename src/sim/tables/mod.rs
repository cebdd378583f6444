//! Behaviour as data: the tables that every model, on both back ends, interprets.

mod legs;
mod picture_bits;
mod rows;
pub(super) mod rules;
mod velocity;

use std::sync::Arc;

pub(crate) use rows::{CrowdCounters, CrowdSlots, NONE, PhoneUse, QueueRow, RouteLeg, SceneUniforms, StateRow};
use rules::{Rule, chance_bits};
pub(crate) use velocity::VelocityRow;

use super::{Person, behaviour::planning::has_stairwells};
use crate::{
    random::Rng,
    scene::{
        Contact, DEFAULT_KERNEL, Effort, KernelPicture, Motion, PICTURE_SIDE, RADIUS_CELLS, ServiceTime, Steering,
        StyleLayer, Wayfinding,
    },
    timestep::step_at,
    world::{CompiledState, Controls, Fields, Posture, ResolvedStyle, Tuning, Walls, Way, World},
};
pub(crate) use picture_bits::{Bitmap, PictureBits, ROW_PARTS, WEIGHT_DIGITS};

/// CPD's cones stand on a grid this much finer than the map. Their depths are then whole numbers, the same everywhere.
pub(crate) const SUBTEXELS: u32 = 16;
/// With this added, the depth at the rim of the widest cone still fits in 16 bits.
const DEEPEST_OFFSET: u32 = 6000;

pub(crate) type PictureCells = [u8; PICTURE_SIDE * PICTURE_SIDE];

/// A world and its tuning, flattened for the step. They are built anew whenever a slider moves.
#[derive(Debug, Clone)]
pub(crate) struct SceneTables {
    pub uniforms: SceneUniforms,
    pub motion: Motion,
    pub states: Vec<StateRow>,
    /// One of each for each of `states`.
    pub velocity_rows: Vec<VelocityRow>,
    pub wayfinding: Vec<Wayfinding>,
    pub steering: Steering,
    pub contact: Contact,
    pub effort: Effort,
    pub controls: Controls,
    /// One for each crowd.
    pub crowd_slots: Vec<CrowdSlots>,
    pub legs: Vec<RouteLeg>,
    pub rules: Vec<Rule>,
    /// For each goal; 0 for one without a queue.
    pub mean_service_seconds: Vec<f32>,
    /// Each kernel, and then the same without its front, for those on their phones.
    pub pictures: Vec<PictureCells>,
    pub picture_bits: Vec<PictureBits>,
    /// The floor fields as they are now, with any detours.
    pub fields: Arc<Fields>,
    /// Whether `decide` may have anything to do.
    pub decides: bool,
    /// Whether anyone may leave the shortest way.
    pub has_detours: bool,
    /// Whether a floor joins a stairwell anywhere.
    pub has_stairwells: bool,
}

/// What a row takes from a kernel's picture. Lengths are in radii of the personal space.
#[derive(Clone, Copy)]
struct KernelShape {
    /// `None` for the plain disc.
    extent: Option<f32>,
    right_bias: f32,
    attention_ahead: f32,
}

impl SceneTables {
    pub fn new(world: &World, tuning: &Tuning, seed: u64) -> Self {
        let pictures: Vec<KernelPicture> =
            tuning.kernels.iter().flat_map(|(_, picture)| [picture.clone(), picture.without_front()]).collect();
        let cells: Vec<PictureCells> =
            pictures.iter().map(|picture| picture_bits::in_lowest_terms(picture.with_rim().cells())).collect();
        let mut tables = Self {
            uniforms: uniforms(world, seed),
            motion: tuning.motion,
            states: Vec::new(),
            velocity_rows: Vec::new(),
            wayfinding: Vec::new(),
            steering: tuning.steering,
            contact: tuning.contact,
            effort: tuning.effort,
            controls: tuning.controls,
            crowd_slots: crowd_slots(world),
            legs: Vec::new(),
            rules: Vec::new(),
            mean_service_seconds: (0..world.goals.len())
                .map(|goal| service_time(world, tuning, goal).map_or(0.0, mean_seconds))
                .collect(),
            picture_bits: cells
                .iter()
                .zip(&pictures)
                .map(|(cells, picture)| PictureBits::of(cells, picture.is_round()))
                .collect(),
            pictures: cells,
            fields: world.fields.clone(),
            decides: false,
            has_detours: false,
            has_stairwells: has_stairwells(&world.building),
        };
        tables.add_states(world, tuning, &pictures);
        let has_phones = tables.states.iter().any(|row| row.phone_use.share > 0);
        tables.decides =
            has_phones || !tables.rules.is_empty() || !world.zones.is_empty() || !world.one_ways.is_empty();
        let has_reasons = tuning.routing.congestion > 0.0 || tables.wayfinding.iter().any(|row| row.same_door > 0.0);
        tables.has_detours = has_reasons && world.replay.is_none() && world.portals().is_some();
        tables
    }

    /// The length of the people buffer.
    pub fn slots(&self) -> usize {
        self.crowd_slots.last().map_or(0, |last| last.range().end)
    }

    /// The way on for someone who follows a floor field, or its step-free variant.
    #[inline]
    pub fn way(&self, walls: &Walls, field: u32, person: &Person) -> Way {
        self.fields.way(walls, self.fields.variant(field, person.is_step_free()), person.position)
    }

    /// In m/s, at the pace of their state and of the ground under them.
    #[inline]
    pub fn free_speed(&self, person: &Person) -> f32 {
        person.free_speed * self.states[person.state_row()].pace * person.ground_pace()
    }

    pub fn has_groups(&self) -> bool {
        self.crowd_slots.iter().any(CrowdSlots::has_groups)
    }

    /// Adds the rows in the order that `SceneUniforms::states` describes.
    fn add_states(&mut self, world: &World, tuning: &Tuning, pictures: &[KernelPicture]) {
        let routes: Vec<StateRow> =
            world.states.iter().map(|state| self.add_route_and_rules(state, world, tuning)).collect();
        let disc = KernelPicture::built_in(DEFAULT_KERNEL);
        let shapes: Vec<KernelShape> = pictures.iter().map(|picture| kernel_shape(picture, disc.as_ref())).collect();
        let zones = (0..world.zones.len()).map(|zone| Some(StyleLayer::Zone(zone)));
        for zone in std::iter::once(None).chain(zones) {
            let style_of = |state: &CompiledState| tuning.resolved_style(state.layers.iter().copied().chain(zone));
            let styles: Vec<ResolvedStyle> = world.states.iter().map(style_of).collect();
            for is_on_phone in [false, true] {
                for ((state, style), route) in world.states.iter().zip(&styles).zip(&routes) {
                    self.states.push(styled_row(&self.uniforms, state, style, is_on_phone, &shapes, route));
                    self.velocity_rows.push(VelocityRow::new(world, tuning, state, style, is_on_phone));
                    self.wayfinding.push(style.wayfinding);
                }
            }
        }
    }

    /// Gives the part of a state's rows that is the same in every zone.
    fn add_route_and_rules(&mut self, state: &CompiledState, world: &World, tuning: &Tuning) -> StateRow {
        let gathers = state.spot_goal.is_none() && state.route.last().is_some_and(|goal| world.goals[*goal].stay);
        let legs = legs::legs_of(state, world);
        let row = StateRow {
            first_leg: self.legs.len() as u32,
            legs: legs.len() as u32,
            leaves: state.leaves.into(),
            first_rule: self.rules.len() as u32,
            rules: state.transitions.len() as u32,
            crowd: state.crowd as u32,
            homing: (world.crowds[state.crowd].goals.is_empty() && world.cut_off.is_empty()).into(),
            sways: f32::from(world.scene.sways() && !state.is_in_wheelchair()),
            gathers: gathers.into(),
            is_seated: (state.posture == Posture::Seated).into(),
            is_step_free: (state.is_step_free && world.fields.step_free_offset > 0).into(),
            crowd_slots: self.crowd_slots[state.crowd],
            queue: queue_row(state, world, tuning).unwrap_or_default(),
            ..StateRow::default()
        };
        self.rules.extend(state.transitions.iter().map(|transition| Rule::new(transition, world, tuning)));
        self.legs.extend(legs);
        row
    }
}

fn uniforms(world: &World, seed: u64) -> SceneUniforms {
    SceneUniforms {
        wall_grid: world.walls.grid,
        field_grid: world.fields.lattice.grid,
        field_nodes: world.fields.lattice.nodes as u32,
        texel: world.texel,
        subtexels_per_metre: SUBTEXELS as f32 / world.texel,
        seed: Rng::new(seed, u64::MAX).bits() as u32,
        spawn_cell_size: world.size / f32::from(u16::MAX),
        states: world.states.len() as u32,
        zone_field: if world.zones.is_empty() { NONE } else { world.fields.goals as u32 },
        moving_obstacles: world.moving_obstacles_at(&world.tuning, 0.0).len() as u32,
        has_seats: world.states.iter().any(|state| state.posture == Posture::Seated).into(),
        chart_cell: world.building.index.cell,
        step_free_offset: world.fields.step_free_offset,
    }
}

/// Counted crowds take the first ids, and endless ones take turns after them.
fn crowd_slots(world: &World) -> Vec<CrowdSlots> {
    let endless_crowds = world.crowds.iter().filter(|crowd| crowd.is_endless()).count() as u32;
    let mut next_slot = 0;
    let mut next_counted_id = 1;
    let mut next_endless_id = 1 + world.crowds.iter().filter_map(|crowd| crowd.total()).sum::<u32>();
    let slots = world.crowds.iter().map(|crowd| {
        let slots = CrowdSlots {
            first: next_slot,
            count: crowd.capacity,
            first_id: if crowd.is_endless() { next_endless_id } else { next_counted_id },
            id_stride: if crowd.is_endless() { endless_crowds } else { 1 },
            smallest_group: crowd.groups.smallest,
            largest_group: crowd.groups.largest,
        };
        next_counted_id += crowd.total().unwrap_or(0);
        next_endless_id += u32::from(crowd.is_endless());
        next_slot += crowd.capacity;
        slots
    });
    slots.collect()
}

/// From one person of a goal's queue to the next, with all its desks at work.
fn service_time(world: &World, tuning: &Tuning, goal: usize) -> Option<ServiceTime> {
    Some(tuning.serving[goal]?.shared_among(world.scene.goals[goal].1.desks()))
}

fn mean_seconds(time: ServiceTime) -> f32 {
    let (least, most) = time.range();
    least.midpoint(most)
}

fn queue_row(state: &CompiledState, world: &World, tuning: &Tuning) -> Option<QueueRow> {
    let (goal, phase) = state.queue?;
    let (least, most) = service_time(world, tuning, goal)?.range();
    Some(QueueRow {
        phase: phase as u32,
        goal: goal as u32,
        field: world.goals[goal].field()?,
        service_steps: step_at(least.into()),
        service_spread: step_at(most.into()).saturating_sub(step_at(least.into())) + 1,
        laid_out: world.goals[goal].queue.as_ref()?.laid_out as u32,
    })
}

fn kernel_shape(picture: &KernelPicture, disc: Option<&KernelPicture>) -> KernelShape {
    /// A picture's extent is measured to the middles of its cells. This takes in their corners.
    const HALF_DIAGONAL: f32 = 0.71;
    if disc == Some(picture) {
        return KernelShape { extent: None, right_bias: 0.0, attention_ahead: 1.0 };
    }
    let extent = (picture.extent() + HALF_DIAGONAL / RADIUS_CELLS).min(PICTURE_SIDE as f32 / 2.0 / RADIUS_CELLS);
    KernelShape {
        extent: Some(if picture.is_round() { 1.0 } else { extent }),
        right_bias: picture.rightward_bias(),
        attention_ahead: picture.share_felt_ahead(),
    }
}

/// Completes the row `route` with what depends on the zone and the phone.
fn styled_row(
    uniforms: &SceneUniforms,
    state: &CompiledState,
    style: &ResolvedStyle,
    is_on_phone: bool,
    shapes: &[KernelShape],
    route: &StateRow,
) -> StateRow {
    /// At 0.5 m apart, an adult of 70 kg gains 4 cm on a child of 30 kg.
    const SQUARE_METRES_PER_LOG_MASS: f32 = 0.05;
    /// The kilograms whose cone has no offset.
    const HEAVIEST_MASS: f32 = 200.0;
    let ResolvedStyle { forces, space, kernel, distraction, flocking, .. } = *style;
    let urgency = style.by_urgency();
    let pace = style.pace * urgency.pace;
    let depth =
        SQUARE_METRES_PER_LOG_MASS * libm::logf(HEAVIEST_MASS / state.mass) * uniforms.subtexels_per_metre.powi(2);
    let picture = 2 * kernel + usize::from(is_on_phone);
    let shape = shapes[picture];
    // Those who hold their place, as in a queue, would zigzag if anything but their route moved them.
    let is_seated = state.posture == Posture::Seated;
    let is_on_spot = state.posture != Posture::Walking && route.legs > 0;
    let mobility = f32::from(!state.holds_place && !is_on_spot);
    StateRow {
        alpha: forces.alpha * urgency.alpha * mobility,
        beta: forces.beta,
        gamma: forces.gamma,
        force_spread: forces.spread,
        radius: space.radius * shape.extent.unwrap_or(1.0),
        stretch: space.stretch,
        radius_spread: space.spread,
        pace: if is_on_phone { pace * distraction.pace } else { pace },
        // Twice, because both of two who meet shift by it.
        right_bias: 2.0 * shape.right_bias * space.radius,
        // Those on a standing spot still step aside for passers-by.
        attention_ahead: shape.attention_ahead * f32::from(!state.holds_place && !is_seated),
        picture_cells: shape.extent.map_or(0.0, |extent| extent * RADIUS_CELLS),
        picture: picture as u32,
        urgency: urgency.closing_up,
        // Someone seated yields half a metre to whoever passes, which slows that person and leaves them room.
        depth_offset: if is_seated { DEEPEST_OFFSET } else { (depth as u32).min(DEEPEST_OFFSET) },
        cohesion: flocking.cohesion * mobility,
        alignment: flocking.alignment * mobility,
        separation: flocking.separation * mobility,
        phone_use: PhoneUse {
            share: chance_bits(distraction.share.into()),
            lasts: step_at(distraction.lasts.into()),
            every: step_at(distraction.every.into()),
        },
        ..*route
    }
}
