//! The chosen person, followed through copies of the people buffer that arrive in their own time.

use glam::Vec2;

use super::Playback;
use crate::{
    Error, World,
    gpu::{Gpu, Readback},
    render::Camera,
    scene::Perspective,
    sim::{
        Person, StepInput,
        cpd::{Explanation, cpu::explain},
        seconds,
    },
};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum Choice {
    #[default]
    Nobody,
    Id(u32),
    /// Whoever is at this point of a view of this size.
    At {
        camera: Camera,
        view: Vec2,
        point: Vec2,
    },
}

#[derive(Default)]
pub(crate) struct Subject {
    pub choice: Choice,
    /// Each with the number of steps that it stands for.
    pending: Option<(u32, Readback)>,
    latest: Option<(u32, Option<Explanation>)>,
}

impl Subject {
    pub fn choose(&mut self, choice: Choice) {
        *self = Self { choice, ..Self::default() };
    }

    /// The person, if they are in the scene, and where they are at a moment close to the latest known.
    pub fn at(&self, moment: f64) -> Option<(&Explanation, Vec2)> {
        let (steps, Some(explanation)) = self.latest.as_ref()? else { return None };
        let ahead = (moment - seconds(*steps)).clamp(-0.1, 0.5) as f32;
        Some((explanation, explanation.person.position + explanation.person.velocity * ahead))
    }

    /// Catches up with the buffer: at once if `wait`, and otherwise within a few calls.
    pub(super) fn update(&mut self, gpu: &Gpu, world: &World, playback: &Playback, wait: bool) -> Result<(), Error> {
        let steps = playback.known.steps;
        if self.choice == Choice::Nobody || self.latest.as_ref().is_some_and(|(known, _)| *known == steps) {
            return Ok(());
        }
        if self.pending.as_ref().is_none_or(|(asked, _)| wait && *asked != steps) {
            self.pending = Some((steps, Readback::of(gpu, &[&playback.buffers.people])?));
        }
        let Some((steps, readback)) = self.pending.take_if(|(_, readback)| wait || readback.is_ready()) else {
            return Ok(());
        };
        let people: Vec<Person> = readback.wait()?;
        if let Choice::At { camera, view, point } = self.choice {
            self.choice = pick(&people, camera, view, point).map_or(Choice::Nobody, Choice::Id);
        }
        let slot = people.iter().position(|person| self.choice == Choice::Id(person.id));
        let moving_obstacles = world.moving_obstacles_at(&playback.known.tuning, seconds(steps));
        let input = StepInput { step: steps + 1, moving_obstacles, ..StepInput::default() };
        self.latest = Some((
            steps,
            slot.and_then(|slot| match world.is_centroidal() {
                true => explain(world, &playback.known.tables, &input, &people, slot),
                false => Some(Explanation { person: people[slot], ..Explanation::default() }),
            }),
        ));
        Ok(())
    }
}

/// The id of the person at a point on screen: the foremost under it, or else the nearest within a few points.
fn pick(people: &[Person], camera: Camera, view: Vec2, point: Vec2) -> Option<u32> {
    const FORGIVING: f32 = 10.0;
    let height = if camera.perspective == Perspective::Top { 0.0 } else { 1.7 };
    let miss = |person: &Person| {
        let (feet, head) = (
            camera.to_screen(person.position.extend(0.0), view)?,
            camera.to_screen(person.position.extend(height), view)?,
        );
        let along = ((point - feet).dot(head - feet) / (head - feet).length_squared().max(1e-6)).clamp(0.0, 1.0);
        let depth = (person.position - camera.centre).extend(0.0).distance(camera.eye());
        let radius = 0.22 * view.y * if height == 0.0 { 1.0 / camera.span } else { camera.focal_length() / depth };
        let apart = point.distance(feet.lerp(head, along));
        Some(((apart - radius).max(0.0), if height == 0.0 { apart } else { depth }))
    };
    let candidates =
        people.iter().filter(|person| person.is_present()).filter_map(|person| Some((miss(person)?, person.id)));
    let best = candidates
        .filter(|((miss, _), _)| *miss < FORGIVING)
        .min_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    best.map(|(_, id)| id)
}
