//! What each stage makes of a crowd, in the GPU's terms, for tests that compare the two.

use std::collections::HashMap;

use fearless_simd::{Level, prelude::*};
use glam::IVec2;

use super::{
    CpuCrowd,
    sense::sense,
    tiles::{TILE, people_of},
    worker::{StepContext, Worker},
};
use crate::{
    World,
    sim::{
        SceneTables, StepInput,
        behaviour::BehaviourContext,
        cpd::{Sensed, WINDOW},
        lanes::Batch,
    },
};

#[derive(Default)]
pub struct Stages {
    /// By slot.
    pub covers: HashMap<u32, [u32; WINDOW]>,
    pub sensed: HashMap<u32, Sensed>,
    /// The slot that owns each owned texel.
    pub owners: HashMap<IVec2, u32>,
}

impl CpuCrowd {
    pub fn inspect(&self, world: &World, tables: &SceneTables, input: &StepInput) -> Stages {
        let context = StepContext {
            behaviour: BehaviourContext { world, tables, step: input.step, state: &self.behaviour, ball_game: None },
            input,
            tiles: &self.tiles,
            body_edges: &[],
            group_members: &self.group_members,
            is_timing: false,
            explained_id: 0,
        };
        // `dispatch!` would compile the stages once more for each instruction set.
        #[cfg(target_arch = "x86_64")]
        return inspect(Level::baseline().as_sse2().unwrap(), context);
        #[cfg(not(target_arch = "x86_64"))]
        fearless_simd::dispatch!(Level::baseline(), simd => inspect(simd, context))
    }
}

fn inspect<S: Simd>(simd: S, context: StepContext) -> Stages {
    let mut worker = Worker::new(simd);
    let mut stages = Stages::default();
    let SceneTables { uniforms, motion, states, .. } = context.behaviour.tables;
    for index in 0..context.tiles.residents.len() {
        let tile = context.tiles.at(index);
        let entries = context.tiles.gather(index, true);
        worker.draw(context, tile, &entries, &mut Default::default());
        let slot_of = |owner: u32| (owner > 0).then(|| entries[owner as usize].slot);
        for texel in (0..TILE * TILE).map(|texel| tile * TILE + IVec2::new(texel % TILE, texel / TILE)) {
            stages.owners.extend(slot_of(worker.map.owner_at(worker.map.index(texel))).map(|slot| (texel, slot)));
        }
        for stencils in worker.stencils() {
            let batch = Batch::load(simd, people_of(&entries, stencils.owners.to_array()), states);
            let senses = sense(uniforms, motion, &batch, stencils, &worker.map);
            for lane in 0..stencils.lanes {
                let slot = entries[stencils.owners[lane] as usize].slot;
                let neighbours = senses.neighbours.map(|owners| slot_of(owners[lane]).map_or(0, |slot| slot + 1));
                let shift = senses.shift.lane(lane);
                let room = senses.room[lane];
                let full_room = senses.full_room[lane];
                stages
                    .sensed
                    .insert(slot, Sensed { shift, room, full_room, area: senses.area[lane], padding: 0, neighbours });
                stages.covers.insert(slot, stencils.in_lane(&stencils.cover, lane));
            }
        }
    }
    stages
}
