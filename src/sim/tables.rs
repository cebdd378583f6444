//! Behaviour as data: the rows that the kernels of both back ends interpret.

use glam::{UVec2, Vec2};

use super::{
    cpd::{DEEPEST_OFFSET, SUBTEXELS},
    rules::Rule,
};
use crate::{
    gpu::shared_struct,
    scene::{Forces, Kernel, Motion},
    world::{Manner, State, Target, Tuning, World},
};

shared_struct! {
    /// What is fixed about the scene and the run.
    Stage {
        wall_grid: UVec2,
        field_grid: UVec2,
        field_nodes: u32,
        /// In metres.
        texel: f32,
        subtexels_per_metre: f32,
        seed: u32,
        /// In metres: the scene spans 65,535 of these.
        origin_unit: Vec2,
    }
}

shared_struct! {
    /// One state of a crowd. The first rows, one for each crowd, also hold its slots and ids.
    CrowdRow {
        alpha: f32,
        beta: f32,
        gamma: f32,
        force_spread: f32,
        radius: f32,
        stretch: f32,
        radius_spread: f32,
        /// 1 if a walker feels the footprint's rear, else 0.
        rear_weight: f32,
        /// Added to the cone's depth: the lighter, the deeper.
        depth_offset: u32,
        first_leg: u32,
        legs: u32,
        /// 1 if people leave the scene after the last leg, else 0.
        leaves: u32,
        first_rule: u32,
        rules: u32,
        crowd: u32,
        /// Each crowd has its own slots in the people buffer, so crowds enter without conflict.
        first_slot: u32,
        slots: u32,
        /// The crowd's nth person has the id `first_id + n * id_stride`.
        first_id: u32,
        id_stride: u32,
    }
}

/// The `field` of a leg that leads to the opposite point.
pub(crate) const NO_FIELD: u32 = u32::MAX;

shared_struct! {
    /// One goal of a route.
    Leg {
        center: Vec2,
        /// The radius of an obstacle on `center`.
        island: f32,
        padding: u32,
        field: u32,
        /// 1 if people gather here, else 0.
        stay: u32,
    }
}

shared_struct! {
    /// One crowd's counters.
    Tally {
        entered: u32,
        left: u32,
        /// The number of steps after which the latest left.
        last_exit: u32,
        /// Where the search for an empty slot goes on.
        cursor: u32,
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Tables {
    pub stage: Stage,
    pub motion: Motion,
    pub crowds: Vec<CrowdRow>,
    pub legs: Vec<Leg>,
    pub rules: Vec<Rule>,
    slots: u32,
}

impl Tables {
    pub fn new(world: &World, tuning: &Tuning, seed: u64) -> Self {
        let stage = Stage {
            wall_grid: world.walls.grid,
            field_grid: world.fields.lattice.grid,
            field_nodes: world.fields.lattice.nodes as u32,
            texel: world.texel,
            subtexels_per_metre: SUBTEXELS as f32 / world.texel,
            seed: crate::random::Draws::new(seed, u64::MAX).bits() as u32,
            origin_unit: world.size / f32::from(u16::MAX),
        };
        let mut tables =
            Self { stage, motion: tuning.motion, crowds: Vec::new(), legs: Vec::new(), rules: Vec::new(), slots: 0 };
        for state in &world.states {
            tables.add(state, world, tuning);
        }
        // Counted crowds take the first ids, and endless ones take turns after them.
        let endless = world.crowds.iter().filter(|crowd| crowd.is_endless()).count() as u32;
        let (mut next_counted, mut next_endless) =
            (1, 1 + world.crowds.iter().filter_map(|crowd| crowd.total()).sum::<u32>());
        for (crowd, row) in world.crowds.iter().zip(&mut tables.crowds) {
            let (first_id, id_stride) = if crowd.is_endless() { (next_endless, endless) } else { (next_counted, 1) };
            next_counted += crowd.total().unwrap_or(0);
            next_endless += u32::from(crowd.is_endless());
            *row = CrowdRow { first_slot: tables.slots, slots: crowd.capacity, first_id, id_stride, ..*row };
            tables.slots += crowd.capacity;
        }
        tables
    }

    pub fn slots(&self) -> usize {
        self.slots as usize
    }

    fn add(&mut self, state: &State, world: &World, tuning: &Tuning) {
        let Manner { forces, space, kernel, mass } = tuning.manners[state.crowd];
        let (forces, space, kernel) =
            (state.forces.over(forces), state.space.over(space), state.kernel.unwrap_or(kernel));
        let (forces, mass) =
            (Forces { alpha: if state.is_rooted { 0.0 } else { forces.alpha }, ..forces }, state.mass.unwrap_or(mass));
        self.crowds.push(CrowdRow {
            first_leg: self.legs.len() as u32,
            legs: state.route.len() as u32,
            leaves: state.leaves.into(),
            first_rule: self.rules.len() as u32,
            rules: state.transitions.len() as u32,
            crowd: state.crowd as u32,
            ..self.row_for(&Manner { forces, space, kernel, mass })
        });
        self.rules.extend(state.transitions.iter().map(|transition| Rule::of(transition, state, world, tuning)));
        self.legs.extend(state.route.iter().map(|&goal| &world.goals[goal]).map(|goal| match goal.target {
            Target::Opposite { center, island } => {
                Leg { center, island, padding: 0, field: NO_FIELD, stay: goal.stay.into() }
            }
            _ => Leg { field: goal.field().unwrap_or(0), stay: goal.stay.into(), ..Leg::default() },
        }));
    }

    fn row_for(&self, Manner { forces, space, kernel, mass }: &Manner) -> CrowdRow {
        // At 0.5 m apart, an adult of 70 kg gains 4 cm on a child of 30 kg.
        const SQUARE_METRES_PER_LOG_MASS: f32 = 0.05;
        let depth = SQUARE_METRES_PER_LOG_MASS * (200.0 / mass).ln() * self.stage.subtexels_per_metre.powi(2);
        CrowdRow {
            alpha: forces.alpha,
            beta: forces.beta,
            gamma: forces.gamma,
            force_spread: forces.spread,
            radius: space.radius,
            stretch: space.stretch,
            radius_spread: space.spread,
            rear_weight: if *kernel == Kernel::Symmetric { 1.0 } else { 0.0 },
            depth_offset: (depth as u32).min(DEEPEST_OFFSET),
            ..CrowdRow::default()
        }
    }
}
