//! People who follow recorded tracks.

use glam::Vec2;

use super::{CrowdCounters, Person, STEP, grid::Grid, person::glow_from, seconds};
use crate::World;

#[derive(Clone)]
pub(super) struct Replay {
    /// By slot.
    pub people: Vec<Person>,
    pub counters: [CrowdCounters; 1],
}

impl Replay {
    pub fn at(world: &World, step: u32) -> Self {
        let mut replay =
            Self { people: vec![Person::default(); world.crowds[0].capacity as usize], counters: Default::default() };
        replay.step(world, step);
        replay
    }

    pub fn step(&mut self, world: &World, step: u32) {
        let (Some(cast), [counters]) = (&world.replay, &mut self.counters) else { return };
        (counters.entered, counters.left) = (0, 0);
        for (person, turns) in self.people.iter_mut().zip(&cast.slots) {
            let done = turns.partition_point(|(steps, _)| *steps.end() < step);
            let present = turns.get(done).filter(|(steps, _)| steps.contains(&step));
            counters.entered += done as u32 + u32::from(present.is_some());
            counters.left += done as u32;
            counters.last_exit = counters.last_exit.max(turns[..done].last().map_or(0, |(steps, _)| steps.end() + 1));
            *person = present.map_or(Person::default(), |(_, walk)| {
                let walk = &cast.footage.walks[*walk];
                let at = |later: f32| (walk.at(seconds(step) + f64::from(later)) - world.origin).as_vec2();
                // Heads sway with every stride.
                let course = at(0.6) - at(-0.6);
                let (desired_direction, facing) =
                    (course.normalize_or_zero(), person.facing.normalize_or(course.normalize_or(Vec2::X)));
                Person {
                    id: walk.id,
                    position: at(0.0),
                    velocity: (at(0.0) - at(-STEP)) / STEP,
                    facing: (facing + course).normalize_or(facing),
                    desired_direction,
                    ..*person
                }
            });
        }
        self.look_round(world);
    }

    /// For density and near-collisions.
    fn look_round(&mut self, world: &World) {
        const REACH: f32 = 1.0;
        let (present, mut grid): (Vec<Person>, _) =
            (self.people.iter().copied().filter(Person::is_present).collect(), Grid::default());
        grid.sort(world.size, present.iter().map(|person| person.position));
        for person in self.people.iter_mut().filter(|person| person.is_present()) {
            let (mut count, mut glow) = (0.0, 0);
            // A damaged file may pile everyone on one spot.
            for other in grid.within(person.position, REACH).take(64).map(|place| &present[grid.order[place] as usize])
            {
                (count, glow) = (
                    count + 1.0,
                    glow.max(glow_from(other.position - person.position, other.velocity - person.velocity)),
                );
            }
            person.feel_density(count / (std::f32::consts::PI * REACH * REACH));
            self.counters[0].near_collisions += u32::from(person.glow_on(glow));
        }
    }
}
