//! A recorded run, and the figures that are measured in it.

use std::collections::BTreeMap;

use elbowroom::{Backend, Counts, Error, Pedestrian, Simulation, Source, World};
use glam::{DVec2, Vec2};

pub const FRAMES_PER_SECOND: f64 = 10.0;

/// A rectangle, by its south-west and north-east corners.
#[derive(Debug, Clone, Copy)]
pub struct Area {
    min: DVec2,
    max: DVec2,
}

impl Area {
    pub fn new(min: DVec2, max: DVec2) -> Self {
        Self { min, max }
    }

    pub fn holds(&self, person: &Pedestrian) -> bool {
        head(person).cmpgt(self.min).all() && head(person).cmplt(self.max).all()
    }
}

/// Flow in people a second, density in people per m², and speed in m/s.
#[derive(Debug, Clone, Copy, Default)]
pub struct Figures {
    pub flow: f64,
    pub density: f64,
    pub speed: f64,
}

impl Figures {
    pub fn mean(runs: &[Self]) -> Self {
        let of = |figure: fn(&Self) -> f64| mean(runs.iter().map(figure));
        Self { flow: of(|run| run.flow), density: of(|run| run.density), speed: of(|run| run.speed) }
    }

    /// The three relative errors, with their signs.
    pub fn deviations(&self, real: &Self) -> [f64; 3] {
        [self.flow / real.flow, self.density / real.density, self.speed / real.speed].map(|ratio| ratio - 1.0)
    }

    /// The mean of the three relative errors, each at most 1.
    pub fn error(&self, real: &Self) -> f64 {
        mean(self.deviations(real).map(|deviation| deviation.abs().min(1.0)))
    }
}

/// Panics if there are no values, since any number in their place could let a check pass on nothing.
#[track_caller]
pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    assert!(count > 0.0, "there is nothing to take the mean of");
    sum / count
}

pub fn at(person: &Pedestrian) -> DVec2 {
    person.position.into()
}

/// What a tracker sees, and what trajectory files hold.
pub fn head(person: &Pedestrian) -> DVec2 {
    at(person) + Vec2::from(person.sway).as_dvec2()
}

/// One person's states, from the frame in which they enter.
pub struct Track {
    pub first: usize,
    pub path: Vec<Pedestrian>,
}

/// The trajectories of a whole run.
pub struct Tracks {
    /// Everyone in the scene, ten times a second from time 0.
    pub frames: Vec<Vec<Pedestrian>>,
    /// By the person's id.
    pub paths: BTreeMap<u32, Track>,
    pub counts: Counts,
}

impl Tracks {
    /// Runs a scene, with `--set` overrides, until it is empty or the time is up.
    pub fn record(
        source: Source,
        settings: &[impl AsRef<str>],
        seed: u64,
        backend: Backend,
        seconds: f64,
    ) -> Result<Self, Error> {
        let source = settings.iter().try_fold(source, |source, setting| source.set(setting.as_ref()))?;
        Self::of(Simulation::new(&World::load(&source)?, seed, backend)?, seconds)
    }

    /// Runs a simulation until it is empty or the time is up.
    pub fn of(mut simulation: Simulation, seconds: f64) -> Result<Self, Error> {
        let mut frames = vec![simulation.people()?];
        while simulation.seconds() < seconds && simulation.counts()?.emptied_at.is_none() {
            simulation.step();
            frames.push(simulation.people()?);
        }
        let mut paths = BTreeMap::new();
        for (frame, people) in frames.iter().enumerate() {
            for person in people {
                paths.entry(person.id).or_insert(Track { first: frame, path: Vec::new() }).path.push(*person);
            }
        }
        Ok(Self { frames, paths, counts: simulation.counts()? })
    }

    /// The frames in which people first cross the line at `y`, in order: those going north, and those going south.
    pub fn crossings(&self, y: f64) -> [Vec<usize>; 2] {
        let mut crossings = [Vec::new(), Vec::new()];
        for Track { first, path } in self.paths.values() {
            let from_north = at(&path[0]).y > y;
            crossings[usize::from(from_north)]
                .extend(path.iter().position(|state| (at(state).y > y) != from_north).map(|late| first + late));
        }
        crossings.iter_mut().for_each(|frames| frames.sort_unstable());
        crossings
    }

    /// Flow over the line at `y`, and density and speed in the area, while the middle 80% of each direction cross.
    /// `None` if there is no such time, or nobody is in the area then.
    pub fn steady_state(&self, area: Area, y: f64) -> Option<Figures> {
        let crossings = self.crossings(y);
        let reaching = |share: f64| {
            let streams = crossings.iter().filter(|frames| !frames.is_empty());
            streams.map(move |frames| frames[((frames.len() - 1) as f64 * share).round() as usize])
        };
        let first = reaching(0.1).max()?;
        let last = reaching(0.9).min()?;
        let mut speeds = Vec::new();
        for Track { first: start, path } in self.paths.values() {
            for index in
                (0..path.len()).filter(|index| (first..=last).contains(&(start + index)) && area.holds(&path[*index]))
            {
                let before = index.saturating_sub(2);
                let after = (index + 2).min(path.len() - 1);
                speeds.push(
                    head(&path[after]).distance(head(&path[before])) * FRAMES_PER_SECOND
                        / (after - before).max(1) as f64,
                );
            }
        }
        let crossed = crossings.iter().flatten().filter(|frame| (first + 1..=last).contains(frame)).count();
        (first < last && !speeds.is_empty()).then(|| Figures {
            flow: crossed as f64 * FRAMES_PER_SECOND / (last - first) as f64,
            density: speeds.len() as f64 / (last - first + 1) as f64 / (area.max - area.min).element_product(),
            speed: mean(speeds),
        })
    }

    /// The correlation between how far from a door at (0, 0) people start, and when they pass it northwards.
    /// It is near 1 if those in front go first, and falls if the rim of a crowd overtakes its core.
    pub fn fairness(&self) -> f64 {
        let pairs: Vec<DVec2> = (self.paths.values())
            .map(|Track { path, .. }| {
                DVec2::new(at(&path[0]).length(), path.iter().take_while(|state| at(state).y < 0.0).count() as f64)
            })
            .collect();
        let middle = pairs.iter().sum::<DVec2>() / pairs.len() as f64;
        let moment = |of: fn(DVec2) -> f64| mean(pairs.iter().map(|pair| of(*pair - middle)));
        moment(|pair| pair.x * pair.y)
            / (moment(|pair| pair.x * pair.x) * moment(|pair| pair.y * pair.y)).sqrt().max(1e-9)
    }

    /// The share of people with someone else's head within 0.25 m, sampled every second.
    pub fn overlap(&self) -> f64 {
        const TOO_CLOSE: f64 = 0.25;
        mean(self.frames.iter().step_by(10).flat_map(|people| {
            let heads: Vec<DVec2> = people.iter().map(head).collect();
            let near =
                |own: DVec2| heads.iter().filter(|other| other.distance_squared(own) < TOO_CLOSE * TOO_CLOSE).count();
            heads.iter().map(|own| f64::from(near(*own) > 1)).collect::<Vec<_>>()
        }))
    }

    /// Every pair of one person's consecutive states.
    pub fn steps(&self) -> impl Iterator<Item = (&Pedestrian, &Pedestrian)> {
        self.paths.values().flat_map(|Track { path, .. }| path.iter().zip(&path[1..]))
    }

    /// The root mean square of the acceleration, in m/s².
    pub fn acceleration(&self) -> f64 {
        let change = |(before, after): (&Pedestrian, &Pedestrian)| {
            Vec2::from(after.velocity).distance_squared(before.velocity.into())
        };
        mean(self.steps().map(change).map(f64::from)).sqrt() * FRAMES_PER_SECOND
    }

    /// The mean speed of walking backwards, in m/s.
    pub fn retreat(&self) -> f64 {
        mean(self.steps().map(|(_, state)| f64::from(-Vec2::from(state.velocity).dot(state.facing.into())).max(0.0)))
    }

    /// How often a minute someone's direction flips by more than a right angle between two steps of at least 5 mm.
    pub fn reversals(&self) -> f64 {
        let reverses = |(before, after): (&Pedestrian, &Pedestrian)| {
            let before = Vec2::from(before.velocity);
            let after = Vec2::from(after.velocity);
            before.dot(after) < 0.0 && before.length().min(after.length()) > 0.05
        };
        mean(self.steps().map(reverses).map(f64::from)) * FRAMES_PER_SECOND * 60.0
    }
}
