//! One person in ORCA or least effort, and sixteen of them in lanes.

use bytemuck::{Pod, Zeroable, cast_ref};
use fearless_simd::prelude::*;
use glam::Vec2;

use super::{StepContext, contact::ForceSum};
use crate::sim::{
    Person,
    lanes::{Batch, Floats, LANES, Vectors, Words, columns_of_eight, records},
};

/// A `Person`, with the sixteen words that only these models keep of them.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct Agent {
    pub person: Person,
    pub slot: u32,
    /// 1 if this is someone's copy past a seam, which lasts for one step; else 0.
    pub is_ghost: u32,
    /// Their desired direction, smoothed, since it zigzags along the floor of a valley in the floor field.
    pub course: Vec2,
    /// Their velocity, smoothed over a few steps.
    pub mean_velocity: Vec2,
    /// ORCA's optimisation velocity, from which half-planes are laid out. It is the last velocity, turned towards the
    /// side on which they mean to pass, so that a ring of people that closes begins to swirl.
    pub optimisation_velocity: Vec2,

    /// Of the body in this step, in metres.
    pub radius: f32,
    /// The metres at which the next search for neighbours begins.
    pub search_radius: f32,
    /// The newtons that press on them, smoothed over time.
    pub contact_force: f32,
    /// From 0 to 1: how far they have turned sideways to get past someone.
    pub sideways: f32,
    /// The forces that they were given in the last step.
    pub received: ForceSum,
    pub padding: u32,
}

impl Agent {
    pub fn new(slot: u32, person: Person) -> Self {
        Self { person, slot, ..Self::default() }
    }
}

/// An `Agent` in each lane.
pub(super) struct Agents<'step, S: Simd> {
    /// The index of the first among the step's agents, and each as the step began. The last fills any lanes left over.
    pub first: usize,
    pub each: [&'step Agent; LANES],
    /// A bit for each lane that is neither a ghost nor left over.
    pub moving: u64,
    pub batch: Batch<S>,
    slot: Words<S>,
    pub course: Vectors<S>,
    pub mean_velocity: Vectors<S>,
    pub optimisation_velocity: Vectors<S>,
    pub radius: Floats<S>,
    pub search_radius: Floats<S>,
    pub contact_force: Floats<S>,
    pub sideways: Floats<S>,
    /// Of `Agent::received`.
    pub net_force: Vectors<S>,
    pub load: Floats<S>,
}

impl<'step, S: Simd> Agents<'step, S> {
    /// So many from the index `first` on.
    #[inline(always)]
    pub fn load(simd: S, context: &StepContext<'step>, first: usize, count: usize) -> Self {
        let mut each = [&context.agents[first]; LANES];
        let mut people = [&each[0].person; LANES];
        let [mut front, mut back] = [[&[] as &[f32]; LANES]; 2];
        for lane in 0..LANES {
            each[lane] = &context.agents[first + lane.min(count - 1)];
            people[lane] = &each[lane].person;
            (front[lane], back[lane]) = cast_ref::<Agent, [f32; 32]>(each[lane])[16..].split_at(8);
        }
        let [slot, is_ghost, course_x, course_y, mean_x, mean_y, optimised_x, optimised_y] =
            columns_of_eight(simd, front);
        let [radius, search_radius, contact_force, sideways, net_x, net_y, load, _] = columns_of_eight(simd, back);
        Self {
            first,
            each,
            moving: is_ghost.to_bits().simd_eq(0).to_bitmask() & ((1 << count) - 1),
            batch: Batch::load(simd, people, &context.tables.states),
            slot: slot.to_bits(),
            course: Vectors::new(course_x, course_y),
            mean_velocity: Vectors::new(mean_x, mean_y),
            optimisation_velocity: Vectors::new(optimised_x, optimised_y),
            radius,
            search_radius,
            contact_force,
            sideways,
            net_force: Vectors::new(net_x, net_y),
            load,
        }
    }

    /// Nobody has received a force yet, and ghosts stay as they were.
    #[inline(always)]
    pub fn store(&self, next: &mut [Agent]) {
        let zero = Floats::splat(self.batch.simd, 0.0);
        let rest = records([
            Floats::from_bits(self.slot),
            zero,
            self.course.x,
            self.course.y,
            self.mean_velocity.x,
            self.mean_velocity.y,
            self.optimisation_velocity.x,
            self.optimisation_velocity.y,
            self.radius,
            self.search_radius,
            self.contact_force,
            self.sideways,
            zero,
            zero,
            zero,
            zero,
        ]);
        for (lane, ((next, person), rest)) in next.iter_mut().zip(&self.batch.store()).zip(&rest).enumerate() {
            *next = match self.moving >> lane & 1 {
                1 => bytemuck::cast([*cast_ref::<Person, [f32; 16]>(person), *rest]),
                _ => *self.each[lane],
            };
        }
    }
}
