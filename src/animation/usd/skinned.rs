//! People in USD as skinned figures: a `SkelRoot` for each, which refers to a skeleton and a mesh that they share.

use std::{collections::BTreeMap, io};

use glam::Vec3;

use super::{
    Stage,
    syntax::{Number, list, quaternion, quoted, translation_matrix, vector},
};
use crate::{
    animation::{
        looks::{self, Clothes},
        props::ABSENT_SCALE,
        skeleton::{HIPS, JOINTS, MOVING_JOINTS, Pose, skin_weights},
        spool::{Sample, Track},
    },
    render::solids,
};

const SKINNED: &str = r#"prepend apiSchemas = ["SkelBindingAPI"]"#;

/// As USD names a joint, with all its parents.
fn joint_path(index: usize) -> String {
    JOINTS[index].parent.map_or(String::new(), |parent| joint_path(parent) + "/") + JOINTS[index].name
}

impl Stage<'_> {
    pub(super) fn write_skinned_people(&mut self) -> io::Result<()> {
        let mut outfits = BTreeMap::new();
        writeln!(self.out, "def Xform \"People\" {{")?;
        self.animation.people.for_each_person(|track| {
            let first = &track[0].1;
            let count = outfits.len();
            let outfit =
                *outfits.entry(looks::clothes(looks::shirt(&self.animation.world, first), first.id)).or_insert(count);
            self.person(track, outfit)
        })?;
        writeln!(self.out, "}}")?;
        self.templates(&outfits)
    }

    /// A class is not shown, and neither is anything in it.
    fn templates(&mut self, outfits: &BTreeMap<Clothes, usize>) -> io::Result<()> {
        writeln!(self.out, "class Scope \"Templates\" {{\ndef Skeleton \"Skeleton\" {{")?;
        writeln!(
            self.out,
            "uniform token[] joints = {}",
            list((0..JOINTS.len()).map(|joint| quoted(&joint_path(joint))))
        )?;
        writeln!(
            self.out,
            "uniform matrix4d[] bindTransforms = {}",
            list(JOINTS.iter().map(|it| translation_matrix(it.position)))
        )?;
        writeln!(
            self.out,
            "uniform matrix4d[] restTransforms = {}\n}}",
            list(JOINTS.iter().map(|it| translation_matrix(it.offset())))
        )?;
        let figure = solids::figure();
        for (clothes, outfit) in outfits {
            writeln!(self.out, "def Mesh \"Body_{outfit}\" {{")?;
            let weights: Vec<_> = self
                .mesh(&looks::dressed(&figure, *clothes))?
                .into_iter()
                .map(|it| skin_weights(&figure[it]))
                .collect();
            const FOR_EACH_POINT: &str = "(\nelementSize = 2\ninterpolation = \"vertex\"\n)";
            let shares = weights.iter().flat_map(|(_, share)| [1.0 - share, *share].map(Number));
            writeln!(
                self.out,
                "int[] primvars:skel:jointIndices = {} {FOR_EACH_POINT}",
                list(weights.iter().flat_map(|it| it.0))
            )?;
            writeln!(self.out, "float[] primvars:skel:jointWeights = {} {FOR_EACH_POINT}", list(shares))?;
            writeln!(self.out, "matrix4d primvars:skel:geomBindTransform = {}\n}}", translation_matrix(Vec3::ZERO))?;
        }
        writeln!(self.out, "def Mesh \"Wheelchair\" {{")?;
        self.mesh(&solids::wheelchair())?;
        writeln!(self.out, "}}\n}}")
    }

    fn person(&mut self, track: &Track, outfit: usize) -> io::Result<()> {
        /// People come and go in this share of a frame.
        const INSTANT: f64 = 0.01;
        let world = &self.animation.world;
        let first = &track[0].1;
        let path = format!("/Scene/People/Person_{}", first.id);
        let crowd = &world.crowds[world.states[first.state as usize].crowd];
        let size = looks::size(world, first);
        writeln!(self.out, "def SkelRoot \"Person_{}\" {{\ncustom string crowd = {}", first.id, quoted(&crowd.name))?;
        let each =
            |value: fn(&Sample) -> String| track.iter().map(move |(frame, sample)| (f64::from(*frame), value(sample)));
        self.samples("custom int state", each(|sample| sample.state.to_string()))?;
        self.samples("float3 xformOp:translate", each(|sample| vector(sample.position).to_string()))?;
        self.samples("float xformOp:rotateZ", each(|sample| Number(sample.heading.to_degrees()).to_string()))?;
        let presence = self.animation.people.presence(track);
        let scale = |is_there: bool| {
            vector(if is_there { Vec3::new(size.x, size.x, size.y) } else { Vec3::splat(ABSENT_SCALE) })
        };
        let steps = presence
            .iter()
            .flat_map(|&(frame, is_there)| [(f64::from(frame) - INSTANT, !is_there), (frame.into(), is_there)]);
        self.samples("float3 xformOp:scale", steps.skip(1).map(|(frame, is_there)| (frame, scale(is_there))))?;
        let visibility = |is_there: bool| quoted(if is_there { "inherited" } else { "invisible" });
        self.samples(
            "token visibility",
            presence.iter().map(|&(frame, is_there)| (frame.into(), visibility(is_there))),
        )?;
        writeln!(
            self.out,
            r#"uniform token[] xformOpOrder = ["xformOp:translate", "xformOp:rotateZ", "xformOp:scale"]"#
        )?;
        writeln!(self.out, "float3[] extent = [(-0.9,-0.5,-0.1),(0.9,0.5,2.4)]")?;

        writeln!(self.out, "def Skeleton \"Skeleton\" (\n{SKINNED}\nreferences = </Scene/Templates/Skeleton>\n) {{")?;
        writeln!(
            self.out,
            "rel skel:animationSource = <{path}/Skeleton/Animation>\ndef SkelAnimation \"Animation\" {{"
        )?;
        writeln!(self.out, "uniform token[] joints = {}", list(MOVING_JOINTS.map(|joint| quoted(&joint_path(joint)))))?;
        writeln!(self.out, "half3[] scales = {}", list(MOVING_JOINTS.map(|_| "(1,1,1)")))?;
        let poses = || track.iter().map(|(frame, sample)| (f64::from(*frame), Pose::of(sample, size)));
        let offsets = |pose: Pose| {
            list(MOVING_JOINTS.map(|joint| vector(if joint == HIPS { pose.hips } else { JOINTS[joint].offset() })))
        };
        let rotations = |pose: Pose| list(MOVING_JOINTS.map(|joint| quaternion(pose.rotations[joint])));
        self.samples("float3[] translations", poses().map(|(frame, pose)| (frame, offsets(pose))))?;
        self.samples("quatf[] rotations", poses().map(|(frame, pose)| (frame, rotations(pose))))?;
        writeln!(
            self.out,
            "}}\n}}\ndef Mesh \"Body\" (\n{SKINNED}\nreferences = </Scene/Templates/Body_{outfit}>\n) {{"
        )?;
        writeln!(self.out, "rel skel:skeleton = <{path}/Skeleton>\n}}")?;
        if looks::is_in_wheelchair(world, first) {
            writeln!(self.out, "def Mesh \"Wheelchair\" (references = </Scene/Templates/Wheelchair>) {{\n}}")?;
        }
        writeln!(self.out, "}}")
    }
}
