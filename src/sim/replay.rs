//! People who follow recorded tracks.

use glam::Vec2;

use super::{CarPhase, CrowdCounters, LiftCar, Person, STEP, grid::Grid, near_collision, seconds};
use crate::{
    trajectories::Trajectory,
    world::{Surface, World},
};

/// Heads sway with every stride, so someone's course is taken from this many seconds before to as many after.
const COURSE_SECONDS: f32 = 0.6;
/// Density is counted within this many metres.
const DENSITY_RADIUS: f32 = 1.0;
/// It counts at most this many people, since a damaged file may pile everyone on one spot.
const MOST_NEIGHBOURS: usize = 64;

#[derive(Clone)]
pub(super) struct Replay {
    /// By slot.
    people: Vec<Person>,
    /// All tracks are one crowd.
    pub counters: CrowdCounters,
}

impl Replay {
    pub fn at(world: &World, step: u32) -> Self {
        let people = vec![Person::default(); world.crowds[0].capacity as usize];
        let mut replay = Self { people, counters: CrowdCounters::default() };
        replay.step(world, step);
        replay
    }

    /// Puts each car at the elevation of someone who is in it. An empty one stays where it was.
    pub fn move_lift_cars(&self, world: &World, step: u32, cars: &mut [LiftCar]) {
        let Some(replay) = world.replay.as_ref().filter(|_| !cars.is_empty()) else { return };
        for (slot, person) in self.everyone() {
            let surface = world.building.locate(person.position).surface;
            let Some(car) = cars.iter_mut().find(|car| Surface::Link(car.link) == surface) else { continue };
            let track = replay.slots[slot as usize].iter().find(|track| track.steps.contains(&step));
            let elevation = track.and_then(|track| replay.trajectories.tracks[track.index].elevation_at(seconds(step)));
            car.phase = elevation.map_or(car.phase, CarPhase::Recorded);
        }
    }

    /// Every `stride`th slot.
    pub fn people(&self, stride: u32) -> Vec<Person> {
        self.people.iter().step_by(stride as usize).copied().collect()
    }

    /// Everyone who is present, with their slots.
    pub fn everyone(&self) -> impl Iterator<Item = (u32, &Person)> {
        (0..).zip(&self.people).filter(|(_, person)| person.is_present())
    }

    pub fn step(&mut self, world: &World, step: u32) {
        let Some(replay) = &world.replay else { return };
        let counters = &mut self.counters;
        counters.entered = 0;
        counters.left = 0;
        for (person, tracks) in self.people.iter_mut().zip(&replay.slots) {
            let (ended, later) = tracks.split_at(tracks.partition_point(|track| *track.steps.end() < step));
            let current = later.first().filter(|track| track.steps.contains(&step));
            counters.entered += ended.len() as u32 + u32::from(current.is_some());
            counters.left += ended.len() as u32;
            counters.last_exit = counters.last_exit.max(ended.last().map_or(0, |track| track.steps.end() + 1));
            *person = match current {
                Some(track) => moved_along(world, &replay.trajectories.tracks[track.index], step, person),
                None => Person::default(),
            };
        }
        self.sense_neighbours(world);
    }

    /// Updates densities and near-collisions.
    fn sense_neighbours(&mut self, world: &World) {
        let present: Vec<Person> = self.everyone().map(|(_, person)| *person).collect();
        let mut grid = Grid::default();
        grid.sort(world.size, present.iter().map(|person| person.position));
        for person in self.people.iter_mut().filter(|person| person.is_present()) {
            let mut count = 0.0;
            let mut timer = 0;
            for index in grid.within(person.position, DENSITY_RADIUS).take(MOST_NEIGHBOURS) {
                let other = &present[grid.order[index] as usize];
                count += 1.0;
                timer = near_collision::timer_from(other.position - person.position, other.velocity - person.velocity)
                    .max(timer);
            }
            person.smooth_density(count / (std::f32::consts::PI * DENSITY_RADIUS * DENSITY_RADIUS));
            near_collision::advance_timer(person, timer);
            self.counters.near_collisions += u32::from(near_collision::is_counted(person));
        }
    }
}

/// Where a track has someone in this step. `before` is whoever was in their slot in the last.
fn moved_along(world: &World, track: &Trajectory, step: u32, before: &Person) -> Person {
    let position_in = |later: f32| (track.at(seconds(step) + f64::from(later)) - world.origin).as_vec2();
    let course = position_in(COURSE_SECONDS) - position_in(-COURSE_SECONDS);
    let facing = before.facing.normalize_or(course.normalize_or(Vec2::X));
    let building = &world.building;
    let elevation = track.elevation_at(seconds(step)).unwrap_or(0.0);
    let on_map = |in_plan: Vec2| building.to_map(building.surface_at(in_plan, elevation), in_plan);
    Person {
        id: track.id,
        position: if building.has_levels() { on_map(position_in(0.0)) } else { position_in(0.0) },
        velocity: (position_in(0.0) - position_in(-STEP)) / STEP,
        facing: (facing + course).normalize_or(facing),
        desired_direction: course.normalize_or_zero(),
        ..*before
    }
}
