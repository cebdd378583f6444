//! Forces between people who touch, after Kim et al.: collision, pushing, deceleration and resistance. All are in newtons.

use glam::Vec2;

use super::{Agent, StepContext, half_plane::HalfPlane, neighbours::Neighbour, things::Sighting};
use crate::sim::VelocityRow;

/// People this near, in metres, can lean on each other.
pub(super) const TOUCH: f32 = 0.08;
/// The most that a force accelerates anyone, in m/s².
const HARDEST: f32 = 12.0;

#[derive(Debug, Clone, Copy)]
pub(super) enum Target {
    /// A place in the sorted list.
    Person(usize),
    /// A piece, and the spot that is pushed.
    Body(usize, Vec2),
}

/// A force that its target feels next.
pub(super) type Shove = (Target, Vec2);

/// The sum of what they were given in the last step and of their collisions now; and the sum of those forces' sizes.
pub(super) fn felt(context: &StepContext, me: &Agent, mass: f32, neighbours: &[Neighbour]) -> (Vec2, f32) {
    let contact = &context.tables.contact;
    let collisions = neighbours.iter().filter(|neighbour| neighbour.gap < 0.0).map(|neighbour| {
        let other = &context.agents[neighbour.place].person;
        let closing = (me.person.velocity - other.velocity).dot(neighbour.towards).max(0.0);
        let impulse = (1.0 + contact.restitution) * closing
            / (mass.recip() + context.tables.velocity_rows[other.row()].mass.recip());
        -neighbour.towards * (contact.strength * impulse / context.seconds)
    });
    collisions.fold((me.force, me.load), |(sum, load), force| (sum + force, load + force.length()))
}

/// The velocities that yield to a force, unless their feet take it up.
pub(super) fn constraint(context: &StepContext, me: &Agent, mass: f32, force: Vec2) -> Option<HalfPlane> {
    let (normal, size) = force.normalize_and_length();
    let acceleration = ((size - context.tables.contact.footing) / mass).min(HARDEST);
    (acceleration > 0.0)
        .then(|| HalfPlane { normal, offset: normal.dot(me.person.velocity) + acceleration * context.seconds })
}

/// What someone did in a step, and whom they touch.
pub(super) struct Leaning<'step> {
    pub context: &'step StepContext<'step>,
    pub me: &'step Agent,
    pub neighbours: &'step [Neighbour],
    pub things: &'step [Sighting],
}

impl Leaning<'_> {
    /// What finds nobody to lean on goes into a wall or the floor.
    pub fn pass_on(
        &self,
        velocity_row: &VelocityRow,
        wanted: Vec2,
        yielding: Option<HalfPlane>,
        velocity: Vec2,
        shoves: &mut Vec<Shove>,
    ) {
        let (contact, before) = (&self.context.tables.contact, self.me.person.velocity);
        let to_force = contact.passed_on * velocity_row.mass / self.context.seconds;
        self.share(wanted * velocity_row.avoidance.push * contact.strength, velocity, shoves);
        let inferred = match yielding {
            // They could not go as fast as they were pushed, so they hold on to someone.
            Some(plane) => plane.normal * plane.violation(velocity).max(0.0),
            // They slowed down without turning, so they ran into someone.
            None if (before - velocity).normalize_or_zero().dot(before.normalize_or_zero()) > self.context.cone => {
                (before - velocity) * contact.strength
            }
            None => Vec2::ZERO,
        };
        self.share((inferred * to_force).clamp_length_max(HARDEST * velocity_row.mass), Vec2::ZERO, shoves);
    }

    /// In equal parts among all that are touched in the cone of the force, each away from where the person is going to be.
    fn share(&self, force: Vec2, velocity: Vec2, shoves: &mut Vec<Shove>) {
        if force.length_squared() < 25.0 {
            return;
        }
        let ((direction, size), first) = (force.normalize_and_length(), shoves.len());
        let is_leant_on = |gap: f32, towards: Vec2| gap < TOUCH && towards.dot(direction) > self.context.cone;
        let people = self.neighbours.iter().filter(|neighbour| is_leant_on(neighbour.gap, neighbour.towards));
        let ahead = (velocity * self.context.seconds).clamp_length_max(self.me.radius);
        shoves.extend(people.map(|neighbour| {
            (Target::Person(neighbour.place), (neighbour.offset - ahead).normalize_or(neighbour.towards))
        }));
        let things = self.things.iter().filter(|thing| is_leant_on(thing.gap, thing.towards));
        shoves.extend(things.map(|thing| {
            (
                Target::Body(thing.piece, self.me.person.position + thing.towards * (thing.gap + self.me.radius)),
                thing.towards,
            )
        }));
        let each = size / (shoves.len() - first) as f32;
        shoves[first..].iter_mut().for_each(|(_, force)| *force *= each);
    }
}
