//! A large crowd in USD, as a `PointInstancer` of a few posed figures.
//!
//! Its arrays must keep one length, so each person has a *column* in them, which someone else gets after they have left.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, BinaryHeap, HashMap},
    io,
};

use glam::{Quat, Vec2, Vec3};

use super::{
    Stage,
    syntax::{Number, list, quaternion, time_samples, vector},
};
use crate::{
    World,
    animation::{
        looks,
        skeleton::Pose,
        spool::{Sample, Spool},
    },
    render::{palette::Rgb, solids},
};

/// A stride is shown in so many poses.
const PHASES: u8 = 12;
/// Slower people stand, in m/s; and the poses of the others are those of this speed.
const STANDING_SPEED: f32 = 0.15;
const POSED_SPEED: f32 = 1.1;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stance {
    Standing,
    Seated,
    InWheelchair,
    Walking(u8),
}

type Prototype = (Rgb, Stance);

fn prototype(world: &World, sample: &Sample) -> Prototype {
    let stance = match sample {
        _ if looks::is_in_wheelchair(world, sample) => Stance::InWheelchair,
        Sample { sitting: 0.5.., .. } => Stance::Seated,
        Sample { speed: ..STANDING_SPEED, .. } => Stance::Standing,
        _ => Stance::Walking((sample.phase * f32::from(PHASES)).round() as u8 % PHASES),
    };
    (looks::shirt(world, sample), stance)
}

struct Columns {
    by_id: HashMap<u32, usize>,
    /// What each holds before anyone has come: its first person's first sample, so that nobody flies in.
    at_first: Vec<Sample>,
}

impl Columns {
    /// A column rests for a frame between two people, during which it moves from the one to the other unseen.
    fn of(spool: &Spool) -> io::Result<Self> {
        let mut columns = Self { by_id: HashMap::new(), at_first: Vec::new() };
        let mut free_from: BinaryHeap<Reverse<(u32, usize)>> = BinaryHeap::new();
        for frame in 0..spool.frames() {
            for sample in spool.frame(frame)?.into_iter().filter(|sample| *spool.lives[&sample.id].start() == frame) {
                let free =
                    free_from.peek().filter(|Reverse((from, _))| *from <= frame).map(|Reverse((_, column))| *column);
                match free {
                    Some(_) => _ = free_from.pop(),
                    None => columns.at_first.push(sample),
                }
                let column = free.unwrap_or(columns.at_first.len() - 1);
                columns.by_id.insert(sample.id, column);
                free_from.push(Reverse((spool.lives[&sample.id].end() + 2, column)));
            }
        }
        Ok(columns)
    }
}

impl Stage<'_> {
    /// An attribute whose value in each frame is made from every column's sample, and whether that person is there.
    fn by_column(
        &mut self,
        attribute: &str,
        columns: &Columns,
        mut value: impl FnMut(&[Sample], &[bool]) -> String,
    ) -> io::Result<()> {
        let spool = &self.animation.people;
        let mut held = columns.at_first.clone();
        let codes = self.codes_per_frame;
        let frames = (0..spool.frames()).map(|frame| {
            let mut is_there = vec![false; held.len()];
            for sample in spool.frame(frame)? {
                let column = columns.by_id[&sample.id];
                (held[column], is_there[column]) = (sample, true);
            }
            Ok((f64::from(frame) * codes, value(&held, &is_there)))
        });
        time_samples(self.out, attribute, frames)
    }

    pub(super) fn write_point_instancer(&mut self) -> io::Result<()> {
        let world = &*self.animation.world;
        let columns = &Columns::of(&self.animation.people)?;
        writeln!(self.out, "def PointInstancer \"People\" {{")?;
        let mut prototypes: BTreeMap<Prototype, usize> = BTreeMap::new();
        self.by_column("int[] protoIndices", columns, |people, _| {
            list(people.iter().map(|sample| {
                let count = prototypes.len();
                *prototypes.entry(prototype(world, sample)).or_insert(count)
            }))
        })?;
        self.by_column("point3f[] positions", columns, |people, _| list(people.iter().map(|it| vector(it.position))))?;
        self.by_column("quath[] orientations", columns, |people, _| {
            list(people.iter().map(|it| quaternion(Quat::from_rotation_z(it.heading))))
        })?;
        self.by_column("float3[] scales", columns, |people, _| {
            list(people.iter().map(|it| looks::size(world, it)).map(|size| vector(Vec3::new(size.x, size.x, size.y))))
        })?;
        self.by_column("int64[] invisibleIds", columns, |_, is_there| {
            list((0..is_there.len()).filter(|it| !is_there[*it]))
        })?;
        type Primvar<'world> = (&'static str, &'world dyn Fn(&Sample) -> Number);
        let primvars: [Primvar; 5] = [
            ("float[] primvars:speed", &|it| Number((it.speed * 100.0).round() / 100.0)),
            ("float[] primvars:heading", &|it| Number((it.heading.to_degrees() * 10.0).round() / 10.0)),
            ("float[] primvars:gaitPhase", &|it| Number((it.phase * 1000.0).floor() / 1000.0)),
            ("int[] primvars:crowd", &|it| Number(world.states[it.state as usize].crowd as f32)),
            ("int[] primvars:state", &|it| Number(it.state as f32)),
        ];
        for (attribute, value) in primvars {
            writeln!(self.out, "{attribute} (interpolation = \"vertex\")")?;
            self.by_column(attribute, columns, |people, _| list(people.iter().map(value)))?;
        }
        writeln!(self.out, "int[] primvars:person (interpolation = \"vertex\")")?;
        self.by_column("int[] primvars:person", columns, |people, _| list(people.iter().map(|it| it.id)))?;
        let paths = (0..prototypes.len()).map(|number| format!("</Scene/People/Prototypes/Figure_{number}>"));
        writeln!(self.out, "rel prototypes = {}\ndef Scope \"Prototypes\" {{", list(paths))?;
        prototypes.into_iter().try_for_each(|(prototype, number)| self.prototype(prototype, number))?;
        writeln!(self.out, "}}\n}}")
    }

    fn prototype(&mut self, (shirt, stance): Prototype, number: usize) -> io::Result<()> {
        let sample = match stance {
            Stance::Standing => Sample::default(),
            Stance::Seated | Stance::InWheelchair => Sample { sitting: 1.0, ..Sample::default() },
            Stance::Walking(phase) => {
                Sample { speed: POSED_SPEED, phase: f32::from(phase) / f32::from(PHASES), ..Sample::default() }
            }
        };
        let mut vertices =
            looks::dressed(&Pose::of(&sample, Vec2::ONE).applied_to(&solids::figure()), looks::clothes(shirt, 0));
        if stance == Stance::InWheelchair {
            vertices.extend(solids::wheelchair());
        }
        writeln!(self.out, "def Mesh \"Figure_{number}\" {{")?;
        self.mesh(&vertices)?;
        writeln!(self.out, "}}")
    }
}
