//! Ties the rigid bodies and the player to the crowd before each step, on either back end.
//!
//! ORCA and least effort move the bodies within their own step. CPD's step may run on the GPU, so the host does it here.

use super::{CpuEngine, Engine, Simulation, behaviour::ball_games::BallGame, cpd::bodies::meet_bodies};
use crate::Error;

impl Simulation {
    /// Says how many steps, up to `most`, may be made before it is needed again.
    pub(super) fn meet_bodies(&mut self, most: u32) -> u32 {
        if !self.world.has_bodies_or_player() {
            return most;
        }
        let met = self.meet_bodies_now();
        _ = self.noting_failure(met);
        1
    }

    fn meet_bodies_now(&mut self) -> Result<(), Error> {
        let poses = self.bodies.as_ref().map_or(&[][..], |bodies| &bodies.poses);
        let game = BallGame::new(&self.world, poses);
        let has_changed = game.mark_loose_balls(&self.world, &mut self.tables);
        let mut people = match &self.engine {
            Engine::Cpu(CpuEngine::Cpd(crowd)) => crowd.people(1),
            Engine::Cpu(_) => return Ok(()),
            Engine::Gpu(_) => self.request_readback()?.part(0)?,
        };
        let edges = meet_bodies(&self.world, &self.tables, &game, self.bodies.as_mut(), &mut people);
        match &mut self.engine {
            Engine::Cpu(CpuEngine::Cpd(crowd)) => crowd.meet_bodies(&people, edges),
            Engine::Cpu(_) => {}
            Engine::Gpu(crowd) => {
                if has_changed {
                    crowd.retune(&self.tables);
                }
                crowd.meet_bodies(&people, &edges);
            }
        }
        Ok(())
    }
}
