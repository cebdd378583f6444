//! Writes an animation as binary glTF 2.0. Each person is a node, since glTF cannot animate instances.

mod document;

use std::{
    collections::{BTreeMap, btree_map::Entry},
    f32::consts::FRAC_PI_2,
    io::{self, Write},
};

use document::{Document, point, rotation, scale};
use glam::{Mat4, Quat, Vec2, Vec3};
use serde_json::{Value, json};

use super::{
    Animation,
    looks::{self, Clothes},
    props::{ABSENT_SCALE, Form, GROUPS, Prop},
    scratch_file,
    skeleton::{HIPS, JOINTS, MOVING_JOINTS, Pose, skin_weights},
    spool::{Sample, Track},
};
use crate::render::solids;

/// Refuses a run as soon as its people alone would overfill a file.
pub(super) fn check_size(samples: u64, is_skinned: bool) -> io::Result<()> {
    let floats = 1 + 3 + 4 + if is_skinned { 3 + 4 * MOVING_JOINTS.len() as u64 } else { 3 };
    if 4 * floats * samples < u32::MAX.into() { Ok(()) } else { Err(document::too_large()) }
}

struct Writer<'export> {
    animation: &'export Animation,
    document: Document,
    /// The nodes at the top of the scene.
    roots: Vec<usize>,
    /// What people share, once the first has needed it: the attributes of each part of the figure, the meshes, and the accessor of bind matrices.
    parts: Vec<Value>,
    bodies: BTreeMap<Clothes, usize>,
    wheelchair: Option<usize>,
    bind_matrices: Option<usize>,
}

impl Writer<'_> {
    fn times(&mut self, frames: impl Iterator<Item = f64>) -> io::Result<usize> {
        self.document.times(frames.map(|frame| frame / self.animation.settings.fps))
    }

    fn prop(&mut self, prop: &Prop) -> io::Result<usize> {
        // A camera's own axes are glTF's already, and must not be turned with those of the world.
        let is_camera = matches!(prop.form, Form::Camera { .. });
        let turned = |turn: Quat| rotation(if is_camera { turn * Quat::from_rotation_x(-FRAC_PI_2) } else { turn });
        let first = prop.keys[0].1;
        let mut node = json!({"name": prop.name, "translation": point(first.translation), "rotation": turned(first.rotation), "scale": scale(first.scale)});
        match &prop.form {
            Form::Mesh(vertices) => node["mesh"] = self.document.mesh(&prop.name, vertices)?.into(),
            Form::Camera { field_of_view } => {
                let lens = json!({"yfov": field_of_view, "aspectRatio": 16.0 / 9.0, "znear": 0.1, "zfar": 20_000});
                node["camera"] = self
                    .document
                    .add("cameras", &json!({"name": prop.name, "type": "perspective", "perspective": lens}))
                    .into();
            }
        }
        let node = self.document.add("nodes", &node);
        if prop.keys.len() > 1 {
            let keys = || prop.keys.iter().map(|(_, transform)| transform);
            let times = self.times(prop.keys.iter().map(|(frame, _)| *frame))?;
            let channels = [
                ("translation", self.document.floats(keys().map(|key| point(key.translation)))?),
                ("rotation", self.document.floats(keys().map(|key| turned(key.rotation)))?),
                ("scale", self.document.floats(keys().map(|key| scale(key.scale)))?),
            ];
            channels.into_iter().for_each(|(path, values)| self.document.animate(node, path, [times, values], false));
        }
        Ok(node)
    }

    fn body(&mut self, clothes: Clothes) -> io::Result<usize> {
        if self.parts.is_empty() {
            let is_skinned = self.animation.is_skinned();
            let figure = solids::figure();
            let figure = if is_skinned { figure } else { Pose::of(&Sample::default(), Vec2::ONE).applied_to(&figure) };
            for part in 0..clothes.len() {
                let vertices = || figure.iter().filter(move |vertex| vertex.part == part);
                let mut attributes =
                    self.document.attributes(vertices().map(|vertex| (vertex.position, vertex.normal)))?;
                if is_skinned {
                    self.document.add_skin(&mut attributes, vertices().map(skin_weights))?;
                }
                self.parts.push(attributes);
            }
        }
        Ok(match self.bodies.entry(clothes) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => {
                let primitive = |(attributes, material)| json!({"attributes": attributes, "material": self.document.material(material)});
                let primitives: Vec<Value> = self.parts.iter().zip(clothes).map(primitive).collect();
                *new.insert(self.document.add("meshes", &json!({"name": "Body", "primitives": primitives})))
            }
        })
    }

    /// Adds someone's joints and their skinned mesh. Gives the node of their hips.
    fn skeleton(&mut self, track: &Track, times: usize, body: usize, size: Vec2) -> io::Result<usize> {
        let hips = self.document.count("nodes");
        let poses: Vec<Pose> = track.iter().map(|(_, sample)| Pose::of(sample, size)).collect();
        for (index, joint) in JOINTS.iter().enumerate() {
            let mut node = json!({"name": joint.name, "translation": point(joint.offset())});
            let children: Vec<usize> =
                (0..JOINTS.len()).filter(|it| JOINTS[*it].parent == Some(index)).map(|it| hips + it).collect();
            if !children.is_empty() {
                node["children"] = children.into();
            }
            self.document.add("nodes", &node);
        }
        for joint in MOVING_JOINTS {
            let values = self.document.floats(poses.iter().map(|pose| rotation(pose.rotations[joint])))?;
            self.document.animate(hips + joint, "rotation", [times, values], false);
        }
        let values = self.document.floats(poses.iter().map(|pose| point(pose.hips)))?;
        self.document.animate(hips + HIPS, "translation", [times, values], false);
        let inverses = JOINTS.iter().map(|joint| Mat4::from_translation(point(-joint.position).into()).to_cols_array());
        let matrices = self.bind_matrices.map_or_else(|| self.document.floats(inverses), Ok)?;
        self.bind_matrices = Some(matrices);
        let joints: Vec<usize> = (hips..hips + JOINTS.len()).collect();
        let id = track[0].1.id;
        let skin = self
            .document
            .add("skins", &json!({"name": format!("Person_{id}"), "joints": joints, "inverseBindMatrices": matrices}));
        // A skinned mesh goes where its joints go, so it must have no parent.
        self.roots.push(self.document.add("nodes", &json!({"name": format!("Body_{id}"), "mesh": body, "skin": skin})));
        Ok(hips)
    }

    fn person(&mut self, track: &Track) -> io::Result<usize> {
        /// A figure with no skeleton cannot sit, and is shown this share as tall instead.
        const SEATED_HEIGHT: f32 = 0.75;
        let Animation { world, people, .. } = self.animation;
        let first = &track[0].1;
        let size = looks::size(world, first);
        let samples = || track.iter().map(|(_, sample)| sample);
        let turn = |sample: &Sample| rotation(Quat::from_rotation_z(sample.heading));
        let times = self.times(track.iter().map(|(frame, _)| f64::from(*frame)))?;
        let body = self.body(looks::clothes(looks::shirt(world, first), first.id))?;
        let mut sizes: BTreeMap<u32, Vec3> = BTreeMap::new();
        let mut node = json!({"name": format!("Person_{}", first.id), "translation": point(first.position), "rotation": turn(first)});
        node["extras"] = json!({"crowd": world.crowds[world.states[first.state as usize].crowd].name});
        let mut children = Vec::new();
        let is_skinned = self.animation.is_skinned();
        if is_skinned {
            children.push(self.skeleton(track, times, body, size)?);
        } else {
            node["mesh"] = body.into();
            node["extras"]["times"] = times.into();
            node["extras"]["speedPhaseState"] =
                self.document.floats(samples().map(|it| [it.speed, it.phase, it.state as f32]))?.into();
        }
        if looks::is_in_wheelchair(world, first) {
            let mesh = self.wheelchair.map_or_else(|| self.document.mesh("Wheelchair", &solids::wheelchair()), Ok)?;
            self.wheelchair = Some(mesh);
            children.push(self.document.add("nodes", &json!({"name": "Wheelchair", "mesh": mesh})));
        }
        if !children.is_empty() {
            node["children"] = children.into();
        }
        let is_lowered = |sample: &Sample| !is_skinned && sample.sitting > 0.5;
        for stretch in track.chunk_by(|a, b| a.0 + 1 == b.0 && is_lowered(&a.1) == is_lowered(&b.1)) {
            let (frame, sample) = &stretch[0];
            sizes.insert(
                *frame,
                Vec3::new(size.x, size.x, size.y * if is_lowered(sample) { SEATED_HEIGHT } else { 1.0 }),
            );
        }
        // The node's own scale is that of someone present, since importers bind a skin by it.
        node["scale"] = json!(scale(Vec3::new(size.x, size.x, size.y)));
        let absent = people.presence(track).into_iter().filter(|(_, is_there)| !is_there);
        sizes.extend(absent.map(|(frame, _)| (frame, Vec3::splat(ABSENT_SCALE))));
        let node = self.document.add("nodes", &node);
        let changes = [
            self.times(sizes.keys().map(|frame| f64::from(*frame)))?,
            self.document.floats(sizes.into_values().map(scale))?,
        ];
        self.document.animate(node, "scale", changes, true);
        let channels = [
            ("translation", self.document.floats(samples().map(|it| point(it.position)))?),
            ("rotation", self.document.floats(samples().map(turn))?),
        ];
        channels.into_iter().for_each(|(path, values)| self.document.animate(node, path, [times, values], false));
        Ok(node)
    }

    fn group(&mut self, name: &str, children: &[usize]) {
        if !children.is_empty() {
            self.roots.push(self.document.add("nodes", &json!({"name": name, "children": children})));
        }
    }
}

pub(super) fn write(animation: &Animation, out: &mut dyn Write) -> io::Result<()> {
    let document = Document::new(scratch_file(&animation.folder)?);
    let mut writer = Writer {
        animation,
        document,
        roots: Vec::new(),
        parts: Vec::new(),
        bodies: BTreeMap::new(),
        wheelchair: None,
        bind_matrices: None,
    };
    for group in GROUPS {
        let nodes = animation.props.of(group).map(|prop| writer.prop(prop)).collect::<io::Result<Vec<_>>>()?;
        writer.group(group, &nodes);
    }
    let mut people = Vec::new();
    animation.people.for_each_person(|track| writer.person(track).map(|node| people.push(node)))?;
    writer.group("People", &people);
    let Writer { mut document, roots, .. } = writer;
    document.add("scenes", &json!({"name": animation.world.name, "nodes": roots}));
    let extras = json!({"origin": animation.origin.to_array(), "states": animation.state_names()});
    document.write(&json!({"version": "2.0", "generator": "elbowroom", "extras": extras}), out)
}
