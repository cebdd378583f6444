//! Forces between people who touch, after Kim et al.: collision, pushing, deceleration and resistance. All are in newtons.

use bytemuck::{Pod, Zeroable};
use glam::Vec2;

use super::{avoidance::Surroundings, half_plane::HalfPlane};
use crate::sim::behaviour::ball_games::NearbyBody;

/// People with less than this many metres between them can lean on each other.
pub(super) const TOUCHING_GAP: f32 = 0.08;
/// The most that a force accelerates anyone, in m/s².
const MOST_ACCELERATION: f32 = 12.0;
/// A smaller force than this is not passed on.
const LEAST_FORCE: f32 = 5.0;
/// A body may hit someone in this step if it is within this many metres, plus its way in so many seconds.
const COLLISION_GAP: f32 = 0.2;
const COLLISION_TIME: f32 = 0.15;

#[derive(Debug, Clone, Copy)]
pub(super) enum Receiver {
    /// An index into the step's agents.
    Agent(usize),
    /// An index into the world's pieces, and the spot that is pushed.
    Body { piece: usize, spot: Vec2 },
}

/// A force that its receiver feels next.
#[derive(Debug, Clone, Copy)]
pub(super) struct ContactForce {
    pub receiver: Receiver,
    pub force: Vec2,
}

/// The forces on one person.
#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct ForceSum {
    pub net: Vec2,
    /// The sum of their sizes, which is large in a crush even if they cancel.
    pub load: f32,
}

impl ForceSum {
    pub fn add(&mut self, force: Vec2) {
        self.net += force;
        self.load += force.length();
    }
}

pub(super) fn may_collide(body: &NearbyBody) -> bool {
    body.gap < COLLISION_GAP + COLLISION_TIME * body.velocity.length()
}

/// What someone was given in the last step, and their collisions now.
pub(super) fn felt_forces(around: &Surroundings) -> ForceSum {
    let Surroundings { context, me, row, .. } = around;
    let contact = &context.tables.contact;
    let mut sum = me.received;
    for neighbour in around.neighbours.iter().filter(|neighbour| neighbour.gap < 0.0) {
        let other = &around.agent(&neighbour).person;
        let other_mass = context.tables.velocity_rows[other.state_row()].mass;
        let closing = (me.person.velocity - other.velocity).dot(neighbour.towards).max(0.0);
        let impulse = (1.0 + contact.restitution) * closing / (row.mass.recip() + other_mass.recip());
        sum.add(-neighbour.towards * (contact.strength * impulse / context.seconds));
    }
    sum
}

/// The velocities that yield to a force; `None` if their feet take it up.
pub(super) fn yielding_plane(around: &Surroundings, force: Vec2) -> Option<HalfPlane> {
    let Surroundings { context, me, row, .. } = around;
    let (normal, size) = force.normalize_and_length();
    let acceleration = ((size - context.tables.contact.footing) / row.mass).min(MOST_ACCELERATION);
    (acceleration > 0.0)
        .then(|| HalfPlane { normal, offset: normal.dot(me.person.velocity) + acceleration * context.seconds })
}

/// Adds the forces of someone who preferred one velocity and got another: their own push, and what they could not
/// yield to. What finds nobody to lean on goes into a wall or the floor.
pub(super) fn pass_on_forces(
    around: &Surroundings,
    preferred: Vec2,
    yielding: Option<HalfPlane>,
    velocity: Vec2,
    forces: &mut Vec<ContactForce>,
) {
    let Surroundings { context, me, row, .. } = around;
    let contact = &context.tables.contact;
    share_out(around, preferred * row.avoidance.push * contact.strength, velocity, forces);

    let before = me.person.velocity;
    let lost_velocity = match yielding {
        // Resistance: they could not go as fast as they were pushed, so they hold on to someone.
        Some(plane) => plane.normal * plane.violation(velocity).max(0.0),
        // Deceleration: they slowed down without turning, so they ran into someone.
        None if (before - velocity).normalize_or_zero().dot(before.normalize_or_zero()) > context.contact_cosine => {
            (before - velocity) * contact.strength
        }
        None => Vec2::ZERO,
    };
    let force = lost_velocity * (contact.passed_on * row.mass / context.seconds);
    share_out(around, force.clamp_length_max(MOST_ACCELERATION * row.mass), Vec2::ZERO, forces);
}

/// Splits a force equally among all that are touched within its cone. Each is pushed away from where the person will be.
fn share_out(around: &Surroundings, force: Vec2, velocity: Vec2, forces: &mut Vec<ContactForce>) {
    if force.length_squared() < LEAST_FORCE * LEAST_FORCE {
        return;
    }
    let Surroundings { context, me, .. } = around;
    let (direction, size) = force.normalize_and_length();
    let is_leant_on = |gap: f32, towards: Vec2| gap < TOUCHING_GAP && towards.dot(direction) > context.contact_cosine;
    let ahead = (velocity * context.seconds).clamp_length_max(me.radius);
    let first = forces.len();
    for neighbour in around.neighbours.iter().filter(|neighbour| is_leant_on(neighbour.gap, neighbour.towards)) {
        let force = (neighbour.offset - ahead).normalize_or(neighbour.towards);
        forces.push(ContactForce { receiver: Receiver::Agent(neighbour.index), force });
    }
    for body in around.bodies.iter().filter(|body| is_leant_on(body.gap, body.towards)) {
        let spot = me.person.position + body.towards * (body.gap + me.radius);
        forces.push(ContactForce { receiver: Receiver::Body { piece: body.piece, spot }, force: body.towards });
    }
    let each = size / (forces.len() - first) as f32;
    for share in &mut forces[first..] {
        share.force *= each;
    }
}
