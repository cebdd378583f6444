//! The selected person. They are looked up in read-backs of the people buffer, which arrive asynchronously.

use glam::{Vec2, Vec3};

use super::Playback;
use crate::{
    Error, World,
    gpu::{Gpu, Readback},
    render::{Camera, Layout, is_sitting},
    scene::Perspective,
    sim::{
        Person, StepInput,
        cpd::{Explanation, cpu::explain},
        seconds,
    },
};

/// Who is selected.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum PersonChoice {
    #[default]
    Nobody,
    Id(u32),
    /// Whoever is under a click, until the next read-back gives their id. `point` is relative to the middle of a
    /// viewport of size `viewport`.
    At {
        camera: Camera,
        viewport: Vec2,
        point: Vec2,
    },
}

#[derive(Default)]
pub(crate) struct SelectedPerson {
    pub choice: PersonChoice,
    pending: Option<PendingReadback>,
    latest: Option<Lookup>,
}

/// The people after so many steps, on their way from the GPU.
struct PendingReadback {
    steps: u32,
    readback: Readback,
}

/// The selected person after so many steps.
struct Lookup {
    steps: u32,
    /// `None` if they were not in the scene.
    explanation: Option<Explanation>,
}

impl SelectedPerson {
    pub fn choose(&mut self, choice: PersonChoice) {
        *self = Self { choice, ..Self::default() };
    }

    /// The person, if they are in the scene, and their position extrapolated to a simulated time near the latest
    /// lookup.
    pub fn at(&self, time: f64) -> Option<(&Explanation, Vec2)> {
        let Lookup { steps, explanation: Some(explanation) } = self.latest.as_ref()? else { return None };
        let ahead = (time - seconds(*steps)).clamp(-0.1, 0.5) as f32;
        Some((explanation, explanation.person.position + explanation.person.velocity * ahead))
    }

    /// Looks the person up in the current people buffer: at once if `wait`, and otherwise within a few calls.
    pub(super) fn update(
        &mut self,
        gpu: &Gpu,
        world: &World,
        layout: &Layout,
        playback: &Playback,
        wait: bool,
    ) -> Result<(), Error> {
        let steps = playback.status.steps;
        if self.choice == PersonChoice::Nobody || self.latest.as_ref().is_some_and(|latest| latest.steps == steps) {
            return Ok(());
        }
        if self.pending.as_ref().is_none_or(|pending| wait && pending.steps != steps) {
            self.pending = Some(PendingReadback { steps, readback: Readback::of(gpu, &[&playback.buffers.people])? });
        }
        let Some(PendingReadback { steps, readback }) =
            self.pending.take_if(|pending| wait || pending.readback.is_ready())
        else {
            return Ok(());
        };
        let people: Vec<Person> = readback.wait()?;
        if let PersonChoice::At { camera, viewport, point } = self.choice {
            self.choice =
                pick(world, layout, &people, camera, viewport, point).map_or(PersonChoice::Nobody, PersonChoice::Id);
        }
        let slot = people.iter().position(|person| self.choice == PersonChoice::Id(person.id));
        let moving_obstacles = world.moving_obstacles_at(&playback.status.tuning, seconds(steps));
        let input = StepInput { step: steps + 1, moving_obstacles, ..StepInput::default() };
        let explanation = slot.and_then(|slot| match world.is_centroidal() {
            true => explain(world, &playback.status.tables, &input, &people, slot),
            false => Some(Explanation { person: people[slot], ..Explanation::default() }),
        });
        self.latest = Some(Lookup { steps, explanation });
        Ok(())
    }
}

/// The id of the person at a point on screen: the foremost under it, or else the nearest within a few points.
/// Those who are not shown, or are behind a floor, do not count.
fn pick(world: &World, layout: &Layout, people: &[Person], camera: Camera, viewport: Vec2, point: Vec2) -> Option<u32> {
    /// In points.
    const TOLERANCE: f32 = 10.0;
    /// A person is picked as an upright capsule of this radius and height, in metres.
    const RADIUS: f32 = 0.22;
    const HEIGHT: f32 = 1.7;
    const SEATED_HEIGHT: f32 = 1.27;
    struct Candidate {
        id: u32,
        /// How many points the click lies outside them.
        miss: f32,
        /// Decides between those who are hit: the lowest wins.
        order: f32,
    }
    let is_top_down = camera.perspective == Perspective::Top;
    let candidate = |person: &Person, shown: Vec3| {
        let feet = camera.to_screen(shown, viewport)?;
        let height = if is_sitting(world.state(person.state_row())) { SEATED_HEIGHT } else { HEIGHT };
        let top = shown + Vec3::Z * if is_top_down { 0.0 } else { height };
        let head = camera.to_screen(top, viewport)?;
        let along = ((point - feet).dot(head - feet) / (head - feet).length_squared().max(1e-6)).clamp(0.0, 1.0);
        let depth = (shown - camera.target()).distance(camera.eye());
        let radius = RADIUS * viewport.y * if is_top_down { 1.0 / camera.span } else { camera.focal_length() / depth };
        let apart = point.distance(feet.lerp(head, along));
        let miss = (apart - radius).max(0.0);
        let is_hit = miss < TOLERANCE && !layout.hides(camera, shown.lerp(top, along.max(0.1)));
        is_hit.then_some(Candidate { id: person.id, miss, order: if is_top_down { apart } else { depth } })
    };
    people
        .iter()
        .filter(|person| person.is_present())
        .flat_map(|person| layout.shown_points(person.position).filter_map(move |shown| candidate(person, shown)))
        .min_by(|a, b| a.miss.total_cmp(&b.miss).then(a.order.total_cmp(&b.order)))
        .map(|best| best.id)
}
