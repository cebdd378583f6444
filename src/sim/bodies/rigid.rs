//! Rigid bodies on the floor, through rapier. People near them join in as discs for one step, so each moves the other.

use glam::Vec2;
use rapier2d::prelude::*;

use crate::{
    trigonometry,
    world::{Drag, Piece, Pose as BodyPose, World},
};

/// For each step of the crowd.
const SUBSTEPS: u8 = 6;
/// How fast the floor slows what slides and what rolls, in m/s².
const SLIDING_DECELERATION: f32 = 3.0;
const ROLLING_DECELERATION: f32 = 1.6;
/// The speed limit of bodies, even when thrown, in m/s.
const FASTEST: f32 = 15.0;
const BODIES: Group = Group::GROUP_1;
const PEOPLE: Group = Group::GROUP_2;

fn to_rapier(vector: Vec2) -> Vector {
    Vector::new(vector.x, vector.y)
}

fn to_glam(vector: Vector) -> Vec2 {
    Vec2::new(vector.x, vector.y)
}

/// A force in newtons, on a spot of one of the world's pieces.
pub(in crate::sim) struct BodyForce {
    pub piece: usize,
    pub spot: Vec2,
    pub force: Vec2,
}

/// A person as a disc for bodies to collide with.
pub(in crate::sim) struct PersonCollider {
    pub position: Vec2,
    pub velocity: Vec2,
    pub radius: f32,
    pub mass: f32,
}

pub(in crate::sim) struct RigidBodies {
    physics: PhysicsWorld,
    handles: Vec<RigidBodyHandle>,
    /// The joints that still hold, by their index in the world's glue.
    joints: Vec<(usize, ImpulseJointHandle)>,
    pub poses: Vec<BodyPose>,
}

impl Clone for RigidBodies {
    /// Rapier's pipelines cannot be cloned, but they hold only memory to work in.
    fn clone(&self) -> Self {
        let PhysicsWorld {
            gravity,
            integration_parameters,
            islands,
            broad_phase,
            narrow_phase,
            bodies,
            colliders,
            impulse_joints,
            ..
        } = &self.physics;
        let physics = PhysicsWorld {
            gravity: *gravity,
            integration_parameters: *integration_parameters,
            islands: islands.clone(),
            broad_phase: broad_phase.clone(),
            narrow_phase: narrow_phase.clone(),
            bodies: bodies.clone(),
            colliders: colliders.clone(),
            impulse_joints: impulse_joints.clone(),
            ..PhysicsWorld::new()
        };
        Self { physics, handles: self.handles.clone(), joints: self.joints.clone(), poses: self.poses.clone() }
    }
}

fn collider(piece: &Piece) -> ColliderBuilder {
    let hull = || ColliderBuilder::convex_hull(&piece.corners.iter().copied().map(to_rapier).collect::<Vec<_>>());
    let shape = (piece.radius == 0.0).then(hull).flatten().unwrap_or_else(|| ColliderBuilder::ball(piece.extent()));
    let bounce = if piece.is_ball { 0.6 } else { 0.05 };
    let groups = InteractionGroups::all().with_memberships(BODIES);
    shape
        .mass(piece.mass)
        .restitution(bounce)
        .restitution_combine_rule(CoefficientCombineRule::Max)
        .collision_groups(groups)
}

impl RigidBodies {
    /// `None` for a scene without bodies, and for a replay.
    pub fn new(world: &World) -> Option<Self> {
        let pieces = Some(&world.bodies.pieces).filter(|pieces| !pieces.is_empty() && world.replay.is_none())?;
        let mut physics = PhysicsWorld::new();
        physics.gravity = Vector::ZERO;
        let ends = world.walls.all.iter().flat_map(|wall| [wall.start, wall.end]).map(to_rapier).collect();
        let walls = ColliderBuilder::polyline(
            ends,
            Some((0..world.walls.all.len() as u32).map(|wall| [2 * wall, 2 * wall + 1]).collect()),
        );
        physics.insert_collider(walls.collision_groups(InteractionGroups::all().with_filter(BODIES)), None);
        let body = |piece: &Piece| RigidBodyBuilder::dynamic().translation(to_rapier(piece.centre)).ccd_enabled(true);
        let handles: Vec<_> = pieces.iter().map(|piece| physics.insert(body(piece), collider(piece)).0).collect();
        let joints = world.bodies.glue.iter().map(|&([first, second], _)| {
            let half = to_rapier(pieces[second].centre - pieces[first].centre) / 2.0;
            let joint = FixedJointBuilder::new().local_anchor1(half).local_anchor2(-half).contacts_enabled(false);
            physics.insert_impulse_joint(handles[first], handles[second], joint)
        });
        let mut rigid = Self { joints: joints.enumerate().collect(), physics, handles, poses: Vec::new() };
        rigid.copy_poses();
        Some(rigid)
    }

    /// From the same bodies in a world whose coordinates are less by `shift`.
    pub fn take_over(&mut self, other: &Self, shift: Vec2) {
        for (handle, pose) in self.handles.iter().zip(&other.poses) {
            let body = &mut self.physics.bodies[*handle];
            body.set_position(Pose::new(to_rapier(pose.centre + shift), trigonometry::angle(pose.axis)), true);
            body.set_linvel(to_rapier(pose.velocity), true);
            body.set_angvel(pose.spin, true);
        }
        let broken =
            self.joints.extract_if(.., |(glue, _)| other.joints.binary_search_by_key(glue, |(own, _)| *own).is_err());
        broken.for_each(|(_, joint)| _ = self.physics.remove_impulse_joint(joint));
        self.copy_poses();
    }

    fn copy_poses(&mut self) {
        let pose = |body: &RigidBody| BodyPose {
            centre: to_glam(body.translation()),
            axis: trigonometry::direction(body.rotation().angle()),
            velocity: to_glam(body.linvel()),
            spin: body.angvel(),
        };
        self.poses.splice(.., self.handles.iter().map(|handle| pose(&self.physics.bodies[*handle])));
    }

    pub fn set_velocity(&mut self, piece: usize, velocity: Vec2) {
        self.physics.bodies[self.handles[piece]].set_linvel(to_rapier(velocity), true);
    }

    /// Gives each person's change of velocity.
    pub fn step(
        &mut self,
        world: &World,
        seconds: f32,
        forces: &[BodyForce],
        people: &[PersonCollider],
        drag: Option<Drag>,
    ) -> Vec<Vec2> {
        let discs = people.iter().map(|person| {
            let body = RigidBodyBuilder::dynamic()
                .translation(to_rapier(person.position))
                .linvel(to_rapier(person.velocity))
                .lock_rotations();
            let groups = InteractionGroups::all().with_memberships(PEOPLE).with_filter(BODIES);
            self.physics
                .insert(
                    body,
                    ColliderBuilder::ball(person.radius).mass(person.mass).friction(0.0).collision_groups(groups),
                )
                .0
        });
        let discs: Vec<_> = discs.collect();
        let substep = seconds / f32::from(SUBSTEPS);
        self.physics.integration_parameters.dt = substep;
        for _ in 0..SUBSTEPS {
            for &BodyForce { piece, spot, force } in forces {
                self.physics.bodies[self.handles[piece]].apply_impulse_at_point(
                    to_rapier(force * substep),
                    to_rapier(spot),
                    true,
                );
            }
            self.apply_friction(world, substep);
            drag.inspect(|drag| self.follow_drag(drag));
            self.physics.step();
            self.break_glue(world, substep);
        }
        self.copy_poses();
        let change = |(disc, person): (RigidBodyHandle, &PersonCollider)| {
            self.physics.remove_body(disc).map_or(Vec2::ZERO, |body| to_glam(body.linvel()) - person.velocity)
        };
        discs.into_iter().zip(people).map(change).collect()
    }

    /// The floor's friction. It comes after the pushes, so that a weak one moves nothing.
    fn apply_friction(&mut self, world: &World, seconds: f32) {
        for (handle, piece) in self.handles.iter().zip(&world.bodies.pieces) {
            if !self.physics.bodies[*handle].is_sleeping() {
                let body = &mut self.physics.bodies[*handle];
                let loss = seconds * if piece.is_ball { ROLLING_DECELERATION } else { SLIDING_DECELERATION };
                let velocity = to_glam(body.linvel());
                let spin = body.angvel();
                let lost_spin = 1.5 * loss / piece.extent();
                body.set_linvel(
                    to_rapier((velocity - velocity.clamp_length_max(loss)).clamp_length_max(FASTEST)),
                    false,
                );
                body.set_angvel(spin - spin.clamp(-lost_spin, lost_spin), false);
            }
        }
    }

    /// The piece keeps the pointer's velocity when it is let go, which throws it.
    fn follow_drag(&mut self, drag: &Drag) {
        const LAG: f32 = 0.1; // seconds
        if let Some(body) = self.handles.get(drag.piece).map(|handle| &mut self.physics.bodies[*handle]) {
            body.set_linvel(
                to_rapier(((drag.centre - to_glam(body.translation())) / LAG).clamp_length_max(FASTEST)),
                true,
            );
        }
    }

    fn break_glue(&mut self, world: &World, seconds: f32) {
        // A joint's impulses are those of the solver's last part of a step.
        let part = seconds / self.physics.integration_parameters.num_solver_iterations as f32;
        self.joints.retain(|&(glue, handle)| {
            let ([piece, _], strength) = world.bodies.glue[glue];
            let load = |joint: &ImpulseJoint| {
                joint.impulses.truncate().length() + joint.impulses.z.abs() / world.bodies.pieces[piece].extent()
            };
            let holds = self.physics.impulse_joints.get(handle).is_some_and(|joint| load(joint) <= strength * part);
            holds || self.physics.remove_impulse_joint(handle).is_none()
        });
    }
}
