//! A simulation with a past: snapshots to go back to, and a log of the parameters that held.
//!
//! Going back restores a snapshot and steps on from it under the logged parameters, so the run repeats exactly.
//! Only changing a parameter discards the future.

use std::{collections::VecDeque, sync::Arc};

use super::{Engine, Person, Simulation, Start, cpd, host, meter};
use crate::{
    Error,
    gpu::Gpu,
    world::{Congestion, Tuning},
};

/// The fewest steps between snapshots. Trails and traces have a corner at each.
const SHORTEST_INTERVAL: u32 = 5;

/// The state after some number of steps. A GPU's stays on the GPU.
pub(crate) struct Snapshot {
    pub steps: u32,
    state: State,
    meter: Option<meter::Saved>,
    congestion: Option<Arc<Congestion>>,
}

enum State {
    Cpu(host::Saved),
    Gpu(cpd::gpu::Saved),
}

impl Snapshot {
    /// Queues a copy of every `stride`th slot into a buffer.
    pub fn copy_people(&self, gpu: &Gpu, stride: u32, into: &wgpu::Buffer) {
        match &self.state {
            State::Cpu(saved) => gpu.write(into, &saved.people(stride)),
            State::Gpu(saved) => gpu.submit(|encoder| encoder.copy_buffer_to_buffer(&saved.people, 0, into, 0, None)),
        }
    }
}

/// How much of the past to keep.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Memory {
    pub bytes: usize,
    /// Snapshots of a large crowd are spaced out so that they span this many steps.
    pub steps: u32,
}

impl Memory {
    /// The bytes for a run whose past is shown.
    pub const BUDGET: usize = 256 << 20;
}

pub(crate) struct Timeline {
    pub simulation: Simulation,
    /// In order of time.
    snapshots: VecDeque<Arc<Snapshot>>,
    most_snapshots: usize,
    interval: u32,
    /// Each tuning, and the number of steps after which it took over.
    tunings: VecDeque<(u32, Tuning)>,
    /// The step at which the tuning in use took over.
    tuned_at: Option<u32>,
    /// The last step that has been simulated and still stands.
    pub furthest: u32,
}

impl Timeline {
    pub fn new(simulation: Simulation, memory: Memory) -> Self {
        // The CPU keeps a few bytes beside each person.
        let (world, people) = (
            &simulation.world,
            simulation.tables.slots() * (size_of::<Person>() + if simulation.world.is_centroidal() { 16 } else { 32 }),
        );
        let congestion = if simulation.has_changing_costs() { Congestion::bytes(world) } else { 0 };
        let meter = simulation.meter.as_ref().map_or(0, |meter| meter.bytes(simulation.tables.slots()));
        // About what rapier holds for a body with its contacts and joints.
        let bodies = 6000 * world.bodies.pieces.len();
        let bytes_each = bodies
            + 2048
            + meter
            + people
            + congestion
            + (world.crowds.len() + world.goals.len() + simulation.tables.places.len()) * 28;
        let most_snapshots = memory.bytes / bytes_each;
        Self {
            interval: memory.steps.div_ceil(most_snapshots.max(1) as u32).max(SHORTEST_INTERVAL),
            tunings: [(0, simulation.tuning.clone())].into(),
            tuned_at: Some(0),
            snapshots: VecDeque::new(),
            most_snapshots,
            furthest: simulation.steps,
            simulation,
        }
    }

    /// A twin with the same past, which goes on exactly alike until either is changed.
    pub fn fork(&self, gpu: &Gpu) -> Result<Self, Error> {
        let (own, began) = (&self.simulation, self.simulation.meter.as_ref().map(|meter| meter.log.began));
        let start = |tables: &_| {
            Ok(Start {
                head_starts: own.entrances.head_starts.clone(),
                ..Start::empty(&own.world, tables, began.unwrap_or(0))
            })
        };
        let mut simulation =
            Simulation::beginning_with(&own.world, own.seed, own.backend(), || Ok(gpu.clone()), start)?;
        if let Some(original) = &own.meter {
            simulation = simulation.with_meter()?;
            simulation.meter.iter_mut().for_each(|meter| meter.log = original.log.clone());
        }
        simulation.tables.decides = own.tables.decides;
        simulation.retune(&own.tuning);
        simulation.restore(&own.snapshot());
        Ok(Self { simulation, snapshots: self.snapshots.clone(), tunings: self.tunings.clone(), ..*self })
    }

    pub fn snapshots(&self) -> Vec<Arc<Snapshot>> {
        self.snapshots.iter().cloned().collect()
    }

    /// The first step that can be gone back to.
    pub fn earliest(&self) -> u32 {
        self.snapshots.front().map_or(self.simulation.steps, |first| first.steps)
    }

    fn current_entry(&self) -> &(u32, Tuning) {
        &self.tunings[self.tunings.partition_point(|(since, _)| *since <= self.simulation.steps) - 1]
    }

    /// What holds for the next step.
    pub fn tuning(&self) -> &Tuning {
        &self.current_entry().1
    }

    /// Changes the parameters from here on, in place of whatever future there was.
    pub fn retune(&mut self, tuning: &Tuning) {
        let now = self.simulation.steps;
        self.snapshots.retain(|snapshot| snapshot.steps <= now);
        self.simulation.meter.iter_mut().for_each(|meter| meter.log.forget_after(now));
        self.tunings.retain(|(since, _)| *since < now);
        self.tunings.push_back((now, tuning.clone()));
        (self.furthest, self.tuned_at) = (now, None);
        self.apply_tuning();
    }

    fn apply_tuning(&mut self) {
        let (since, tuning) = self.current_entry();
        if self.tuned_at != Some(*since) {
            let (since, tuning) = (*since, tuning.clone());
            self.simulation.retune(&tuning);
            self.tuned_at = Some(since);
        }
    }

    /// Goes forwards or back to `target`, as far as `most_steps` new steps allow.
    pub fn head_for(&mut self, target: u32, most_steps: u32) {
        let (now, target) = (self.simulation.steps, target.max(self.earliest()));
        let nearest = self.snapshots.iter().rfind(|snapshot| snapshot.steps <= target);
        if let Some(snapshot) = nearest.filter(|snapshot| target < now || snapshot.steps > now + self.interval) {
            self.simulation.restore(snapshot);
            self.apply_tuning();
        }
        let stop = target.min(self.simulation.steps.saturating_add(most_steps));
        self.remember();
        while self.simulation.steps < stop {
            let now = self.simulation.steps;
            let next_change = self.tunings.iter().map(|(since, _)| *since).find(|since| *since > now).unwrap_or(stop);
            self.simulation.advance(stop.min(next_change).min((now + 1).next_multiple_of(self.interval)) - now);
            self.apply_tuning();
            self.remember();
        }
    }

    fn remember(&mut self) {
        let now = self.simulation.steps;
        self.furthest = self.furthest.max(now);
        if self.most_snapshots == 0
            || !now.is_multiple_of(self.interval)
            || self.snapshots.back().is_some_and(|last| last.steps >= now)
        {
            return;
        }
        if self.snapshots.len() == self.most_snapshots {
            self.snapshots.pop_front();
        }
        self.snapshots.push_back(Arc::new(self.simulation.snapshot()));
        while self.tunings.get(1).is_some_and(|(since, _)| *since <= self.earliest()) {
            self.tunings.pop_front();
        }
    }
}

impl Simulation {
    fn snapshot(&self) -> Snapshot {
        let state = match &self.engine {
            Engine::Cpu(crowd) => State::Cpu(crowd.save()),
            Engine::Gpu(crowd) => State::Gpu(crowd.save()),
        };
        Snapshot {
            steps: self.steps,
            state,
            meter: self.meter.as_ref().map(meter::Meter::save),
            congestion: self.congestion.clone(),
        }
    }

    /// Entrances need no restoring: what they offer depends on the step's number alone.
    fn restore(&mut self, snapshot: &Snapshot) {
        match (&mut self.engine, &snapshot.state) {
            (Engine::Cpu(crowd), State::Cpu(saved)) => crowd.restore(saved),
            (Engine::Gpu(crowd), State::Gpu(saved)) => crowd.restore(saved),
            _ => unreachable!("a timeline restores only its own simulation's snapshots"),
        }
        self.meter.iter_mut().zip(&snapshot.meter).for_each(|(meter, saved)| meter.restore(saved));
        (self.steps, self.congestion) = (snapshot.steps, snapshot.congestion.clone());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sim::testing::*;

    const ROOMY: Memory = Memory { bytes: 64 << 20, steps: 0 };

    fn state(timeline: &Timeline) -> (Vec<Person>, crate::Counts) {
        (timeline.simulation.slots().unwrap(), timeline.simulation.counts().unwrap())
    }

    #[test]
    fn going_on_unchanged_repeats_the_run_with_its_slider_moves_and_a_change_replaces_it() {
        let world = built_in("corridor");
        let mut pushy = world.tuning.clone();
        pushy.style_mut(crate::scene::Layer::Crowd(0)).forces.set(0, 0.2);
        for backend in BACKENDS {
            let mut timeline = Timeline::new(start(&world, backend), ROOMY);
            timeline.head_for(203, u32::MAX);
            timeline.retune(&pushy);
            timeline.head_for(400, u32::MAX);
            let original = state(&timeline);
            assert!(original.1.arrived > 0);

            timeline.head_for(117, u32::MAX);
            assert_eq!((timeline.simulation.steps(), timeline.furthest, timeline.tuning()), (117, 400, &world.tuning));
            (118..=400).for_each(|step| timeline.head_for(step, 1));
            assert!(state(&timeline) == original && *timeline.tuning() == pushy);

            timeline.head_for(117, u32::MAX);
            timeline.retune(&pushy);
            assert_eq!(timeline.furthest, 117);
            timeline.head_for(400, u32::MAX);
            assert!(state(&timeline) != original);
        }
    }

    #[test]
    fn queues_gates_and_congestion_are_rewound_too() {
        let world = world(
            r#"floor: Rect(min: (0, 0), max: (20, 12)), obstacles: [Rect(min: (10, 2), max: (10.2, 10.5))],
            movers: {"gate": Gate(from: (10.1, 0), to: (10.1, 2), switches: ["open"])}, events: {"open": At(9.3)},
            goals: {"desk": Goal(area: Circle(center: (19, 6), radius: 0.5), serves_every: 1)}, routing: (congestion: 1),
            crowds: [Crowd(count: 60, start: Rect(min: (0, 0), max: (8, 12)), route: ["desk"], groups: (1, 3))]"#,
        );
        for backend in BACKENDS {
            let mut timeline = Timeline::new(start(&world, backend), ROOMY);
            timeline.head_for(300, u32::MAX);
            let original = state(&timeline);
            for back_to in [60, 237] {
                timeline.head_for(back_to, u32::MAX);
                (back_to..=300).for_each(|step| timeline.head_for(step, 1));
                assert!(state(&timeline) == original && original.1.arrived > 5, "{:?}", original.1);
            }
        }
    }

    #[test]
    fn snapshots_keep_to_their_budget_and_still_span_the_time_asked_for() {
        let mut timeline =
            Timeline::new(start(&built_in("lanes"), crate::Backend::Cpu), Memory { bytes: 2 << 20, steps: 240 });
        timeline.head_for(1000, u32::MAX);
        assert!(timeline.snapshots.len() * 2000 * size_of::<Person>() <= 2 << 20);
        assert!((740..=800).contains(&timeline.earliest()), "{}", timeline.earliest());
        timeline.head_for(0, u32::MAX);
        assert_eq!(timeline.simulation.steps(), timeline.earliest());
    }
}
