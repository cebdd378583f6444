//! The figure's joints, how they move, and how its mesh hangs on them. x is ahead, y left and z up, in metres.
//!
//! The angles are those of `shaders/view/figures.wgsl`, so that an export walks as the 3D view does.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use glam::{Affine3A, Quat, Vec2, Vec3};

use super::spool::Sample;
use crate::render::solids::{FigureVertex, Limb};

const HIP: f32 = 0.92;
const KNEE: f32 = 0.49;
const ANKLE: f32 = 0.08;
const NECK: f32 = 1.49;
const SHOULDER: f32 = 1.41;
const ELBOW: f32 = 1.15;
const WRIST: f32 = 0.9;
/// The height that sways by the full amount.
const EYES: f32 = 1.65;

pub(super) struct Joint {
    /// As in Mixamo's and HumanIK's skeletons, which most tools can retarget.
    pub name: &'static str,
    pub parent: Option<usize>,
    /// In the figure at rest, whose joints are all unturned.
    pub position: Vec3,
}

const fn joint(name: &'static str, parent: usize, left: f32, height: f32) -> Joint {
    Joint { name, parent: Some(parent), position: Vec3::new(0.0, left, height) }
}

/// Each comes after its parent.
pub(super) const JOINTS: [Joint; 16] = [
    Joint { name: "Hips", parent: None, position: Vec3::new(0.0, 0.0, HIP) },
    joint("Spine", HIPS, 0.0, 1.0),
    joint("Neck", SPINE, 0.0, NECK),
    joint("Head", 2, 0.0, 1.56),
    joint("LeftUpLeg", HIPS, 0.08, HIP),
    joint("LeftLeg", 4, 0.09, KNEE),
    joint("LeftFoot", 5, 0.09, ANKLE),
    joint("RightUpLeg", HIPS, -0.08, HIP),
    joint("RightLeg", 7, -0.09, KNEE),
    joint("RightFoot", 8, -0.09, ANKLE),
    joint("LeftArm", SPINE, 0.195, SHOULDER),
    joint("LeftForeArm", 10, 0.22, ELBOW),
    joint("LeftHand", 11, 0.225, WRIST),
    joint("RightArm", SPINE, -0.195, SHOULDER),
    joint("RightForeArm", 13, -0.22, ELBOW),
    joint("RightHand", 14, -0.225, WRIST),
];
pub(super) const HIPS: usize = 0;
const SPINE: usize = 1;
const HEAD: usize = 3;
/// The first of the three joints of the left and of the right limb.
const LEGS: [usize; 2] = [4, 7];
const ARMS: [usize; 2] = [10, 13];
/// Those that a pose turns.
pub(super) const MOVING_JOINTS: [usize; 10] = [HIPS, SPINE, 4, 5, 7, 8, 10, 11, 13, 14];

impl Joint {
    /// From its parent, at rest.
    pub fn offset(&self) -> Vec3 {
        self.position - self.parent.map_or(Vec3::ZERO, |parent| JOINTS[parent].position)
    }
}

/// Two joints, and the second one's share of the vertex.
pub(super) fn skin_weights(vertex: &FigureVertex) -> ([usize; 2], f32) {
    let Vec3 { y, z, .. } = vertex.position;
    let (first, [middle, end]) = match vertex.limb {
        Limb::Trunk if z > NECK + 0.015 => return ([HEAD, HIPS], 0.0),
        Limb::Trunk => return ([if z < 1.0 { HIPS } else { SPINE }, HEAD], 0.0),
        Limb::Leg => (LEGS[usize::from(y < 0.0)], [KNEE, ANKLE]),
        Limb::Arm => (ARMS[usize::from(y < 0.0)], [ELBOW, WRIST]),
    };
    // A ring that lies on a joint turns half as far as those below it.
    let below = |joint: f32| (0.5 + (joint - z) / 0.05).clamp(0.0, 1.0);
    if below(end) > 0.0 { ([first + 1, first + 2], below(end)) } else { ([first, first + 1], below(middle)) }
}

pub(super) struct Pose {
    pub hips: Vec3,
    /// Each relative to its parent.
    pub rotations: [Quat; JOINTS.len()],
}

fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let share = ((value - from) / (to - from)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

impl Pose {
    /// `size` is the figure's scale, across and upwards.
    pub fn of(&Sample { speed, phase, sway, sitting, climbing, .. }: &Sample, size: Vec2) -> Self {
        /// In radians: of the knee and the hip, and of the elbow and the shoulder.
        const SEATED_LEG: Vec2 = Vec2::new(-FRAC_PI_2, FRAC_PI_2);
        const SEATED_ARM: Vec2 = Vec2::new(1.0, 0.15);
        /// The metres by which the hips are behind a seat's position.
        const SEATED_SETBACK: f32 = 0.1;
        let moving = smoothstep(0.02, 0.25, speed);
        let stride = 0.4 * (speed / 1.4).sqrt() * moving * (1.0 - sitting);
        let running = smoothstep(1.9, 2.8, speed);
        let mut rotations = [Quat::IDENTITY; JOINTS.len()];
        for side in 0..2 {
            let cycle = TAU * phase + PI * side as f32;
            let swing = cycle.sin();
            let leg = stride * Vec2::new(-0.15 - (1.7 + running) * (cycle + 0.5).cos().max(0.0), swing + 0.22)
                + climbing * moving * (cycle - 0.6).cos().max(0.0) * Vec2::new(-0.75, 0.6);
            let arm = Vec2::new(0.15 + stride * (0.6 - 0.4 * swing) + running, -0.8 * stride * swing - 0.2 * running);
            for (first, angles) in
                [(LEGS[side], leg.lerp(SEATED_LEG, sitting)), (ARMS[side], arm.lerp(SEATED_ARM, sitting))]
            {
                [rotations[first + 1], rotations[first]] =
                    angles.to_array().map(|forwards| Quat::from_rotation_y(-forwards));
            }
        }
        // The figure's origin is under its head, so it is the feet that lie to the side.
        let sway = sway / size.x;
        rotations[HIPS] = Quat::from_rotation_x(-sway / EYES);
        rotations[SPINE] = Quat::from_rotation_y(0.04 * speed);
        let sinking =
            (HIP - KNEE) * (1.0 - (SEATED_LEG.y * sitting).cos()) + 0.3 * (stride * (TAU * phase).sin()).powi(2);
        // Chairs have one height, so a child's feet leave the ground.
        let lift = sitting * KNEE * (size.y.recip() - 1.0).max(0.0);
        Self { hips: Vec3::new(-SEATED_SETBACK * sitting, -sway * (1.0 - HIP / EYES), HIP - sinking + lift), rotations }
    }

    /// The figure with this pose baked in.
    pub fn applied_to(&self, figure: &[FigureVertex]) -> Vec<FigureVertex> {
        let mut placed = [Affine3A::IDENTITY; JOINTS.len()];
        for (index, joint) in JOINTS.iter().enumerate() {
            let own = Affine3A::from_rotation_translation(
                self.rotations[index],
                if index == HIPS { self.hips } else { joint.offset() },
            );
            placed[index] = joint.parent.map_or(own, |parent| placed[parent] * own);
        }
        let posed = |vertex: &FigureVertex| {
            let (joints, share) = skin_weights(vertex);
            let [first, second] =
                joints.map(|joint| placed[joint].transform_point3(vertex.position - JOINTS[joint].position));
            let normal = placed[joints[usize::from(share > 0.5)]].transform_vector3(vertex.normal);
            FigureVertex { position: first.lerp(second, share), normal, ..*vertex }
        };
        figure.iter().map(posed).collect()
    }
}
