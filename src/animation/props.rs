//! All of an animation but its people: the building, what moves in it, and the cameras.

use std::{collections::HashMap, sync::Arc};

use glam::{DVec2, Quat, Vec2, Vec3};

use super::spool::Sample;
use crate::{
    Simulation, World,
    render::{
        Camera, Sections,
        display::DisplayOptions,
        solids::{self, Vertex},
    },
    scene::{Perspective, Scene, Shot},
    sim::seconds as step_seconds,
    viewer::{CameraMove, saved_camera},
};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Transform {
    pub translation: Vec3,
    pub rotation: Quat,
    pub scale: Vec3,
}

impl Transform {
    fn at(translation: Vec3) -> Self {
        Self { translation, rotation: Quat::IDENTITY, scale: Vec3::ONE }
    }
}

/// Blender does not read a visibility that changes, so what is absent is also this small. 0 would be singular.
pub(super) const ABSENT_SCALE: f32 = 1e-4;

pub(super) enum Form {
    Mesh(Vec<Vertex>),
    /// It looks along −z, with y up. Its field of view is vertical, in radians.
    Camera {
        field_of_view: f32,
    },
}

pub(super) struct Prop {
    /// The folder that it is shown in, and its own name.
    pub group: &'static str,
    pub name: String,
    pub form: Form,
    /// By frame, which may have a fraction; at least one once a frame has been added. Between two, it moves evenly.
    pub keys: Vec<(f64, Transform)>,
}

pub(super) const GROUPS: [&str; 3] = [BUILDING, MOVING, CAMERAS];
const BUILDING: &str = "Building";
const MOVING: &str = "Moving";
const CAMERAS: &str = "Cameras";

impl Prop {
    /// A still stretch takes no keys.
    fn move_to(&mut self, frame: u32, mut transform: Transform) {
        /// What comes, goes or is cut to does so in this share of a frame.
        const INSTANT: f64 = 0.01;
        /// Nothing moves so many metres in a frame.
        const JUMP: f32 = 10.0;
        let frame = f64::from(frame);
        if let Some(&(since, last)) = self.keys.last() {
            // Of the two quaternions for a rotation, the nearer turns the short way.
            transform.rotation *= 1f32.copysign(transform.rotation.dot(last.rotation));
            if transform == last {
                return;
            }
            let is_absent = |transform: &Transform| transform.scale.z == ABSENT_SCALE;
            let is_far = self.group == MOVING && transform.translation.distance(last.translation) > JUMP;
            let held_until = frame - if is_far || is_absent(&last) != is_absent(&transform) { INSTANT } else { 1.0 };
            self.keys.extend((held_until > since).then_some((held_until, last)));
        }
        self.keys.push((frame, transform));
    }
}

/// A shot, and where it last saw the person whom it follows: their position, and their heading as a camera's.
struct Following {
    shot: CameraMove,
    prop: usize,
    last_seen: Option<(f64, Vec3, f32)>,
}

pub(super) struct Props {
    pub all: Vec<Prop>,
    sections: Arc<Sections>,
    /// From the world's coordinates to the file's.
    shift: Vec3,
    /// Indices into `all`: of the first moving obstacle, of the first rigid body, and of each lift's car by its link.
    first_obstacle: usize,
    first_body: usize,
    cars: HashMap<usize, usize>,
    shots: Vec<Following>,
}

impl Props {
    pub fn new(world: &Arc<World>, origin: DVec2, views: &Scene, wall_height: f32) -> Self {
        let sections = Arc::new(Sections::new(world));
        let shift = (world.origin - origin).as_vec2().extend(0.0);
        let mut all = Vec::new();
        let mut add = |group, name: String, form, fixed: Option<Transform>| {
            all.push(Prop { group, name, form, keys: fixed.map(|transform| (0.0, transform)).into_iter().collect() });
            all.len() - 1
        };
        let mut cars = HashMap::new();
        for solid in solids::building(&sections, wall_height) {
            let fixed = solid.lift.is_none().then(|| Transform::at(shift + Vec3::Z * solid.elevation));
            let index =
                add(if fixed.is_some() { BUILDING } else { MOVING }, solid.name, Form::Mesh(solid.vertices), fixed);
            cars.extend(solid.lift.map(|link| (link, index)));
        }
        let mut display = DisplayOptions::default();
        for saved in &views.cameras {
            let camera =
                saved_camera(&crate::scene::Camera { arrangement: None, ..saved.clone() }, &sections, &mut display);
            add(
                CAMERAS,
                saved.name.clone(),
                Form::Camera { field_of_view: camera.field_of_view() },
                Some(placed(camera, shift)),
            );
        }
        let overview = [("overview".to_owned(), Shot::default())];
        let mut views = views.clone();
        views.cameras.iter_mut().for_each(|camera| camera.arrangement = None);
        let shots = (if views.cameras.is_empty() && views.shots.is_empty() { &overview[..] } else { &views.shots })
            .iter()
            .map(|(name, shot)| {
                let shot = CameraMove::new(name, shot, &views);
                let field_of_view = shot.camera_at(0.0, &sections, &mut display).field_of_view();
                Following {
                    prop: add(CAMERAS, name.clone(), Form::Camera { field_of_view }, None),
                    shot,
                    last_seen: None,
                }
            });
        let shots = shots.collect();
        let first_obstacle = all.len();
        let moving = |name, vertices| Prop { group: MOVING, name, form: Form::Mesh(vertices), keys: Vec::new() };
        let obstacles = 1..=world.moving_obstacles_at(&world.tuning, 0.0).len();
        all.extend(obstacles.map(|number| moving(format!("obstacle {number}"), solids::moving_obstacle(wall_height))));
        let first_body = all.len();
        let names =
            world.scene.bodies.iter().flat_map(|(name, body)| std::iter::repeat_n(name, body.pieces() as usize));
        all.extend(
            names.zip(&world.bodies.pieces).map(|(name, piece)| moving(name.clone(), solids::body(piece, wall_height))),
        );
        Self { all, sections, shift, first_obstacle, first_body, cars, shots }
    }

    pub fn add_moving_things(&mut self, frame: u32, simulation: &Simulation, seconds: f64) {
        let world = simulation.world();
        let on_floor = |on_map: Vec2, axis: Vec2| {
            let found = world.building.locate(on_map);
            Transform {
                rotation: Quat::from_rotation_z(axis.to_angle()),
                ..Transform::at(found.in_plan.extend(found.elevation) + self.shift)
            }
        };
        for (prop, obstacle) in
            self.all[self.first_obstacle..].iter_mut().zip(world.moving_obstacles_at(simulation.tuning(), seconds))
        {
            let transform = match obstacle.is_present() {
                true => Transform { scale: obstacle.half_size.extend(1.0), ..on_floor(obstacle.centre, obstacle.axis) },
                false => Transform { scale: Vec3::splat(ABSENT_SCALE), ..Transform::at(self.shift) },
            };
            prop.move_to(frame, transform);
        }
        let lag = (step_seconds(simulation.steps()) - seconds) as f32;
        for (prop, pose) in self.all[self.first_body..].iter_mut().zip(simulation.poses()) {
            prop.move_to(
                frame,
                on_floor(pose.centre - pose.velocity * lag, Vec2::from_angle(-pose.spin * lag).rotate(pose.axis)),
            );
        }
        for car in simulation.lift_cars() {
            self.all[self.cars[&car.link]]
                .move_to(frame, Transform::at(self.shift + Vec3::Z * car.elevation(&world.building, seconds)));
        }
    }

    pub fn add_cameras(&mut self, frame: u32, seconds: f64, people: &HashMap<u32, Sample>) {
        for Following { shot, prop, last_seen } in &mut self.shots {
            let mut camera = shot.camera_at(seconds, &self.sections, &mut DisplayOptions::default());
            if let Some(person) = shot.follow.and_then(|id| people.get(&id)) {
                // The head turns more calmly than the body, and the camera does not sway.
                let heading = 90.0 - person.heading.to_degrees();
                let eased = last_seen.map_or(heading, |(then, _, last)| {
                    heading + (last - heading) * (3.0 * (then - seconds)).exp() as f32
                });
                let feet = person.position - (Vec2::from_angle(person.heading).perp() * person.sway).extend(0.0);
                *last_seen = Some((seconds, feet - self.shift, eased));
            }
            if let Some((_, position, heading)) = *last_seen {
                let heading = if camera.perspective == Perspective::Eye { heading } else { camera.heading };
                camera = Camera { centre: position.truncate(), height: position.z, heading, ..camera };
            }
            self.all[*prop].move_to(frame, placed(camera, self.shift));
        }
    }

    /// Those of a group that have a place.
    pub fn of(&self, group: &str) -> impl Iterator<Item = &Prop> {
        self.all.iter().filter(move |prop| prop.group == group && !prop.keys.is_empty())
    }
}

fn placed(camera: Camera, shift: Vec3) -> Transform {
    let (eye, rotation) = camera.pose();
    Transform { rotation, ..Transform::at(eye + shift) }
}
