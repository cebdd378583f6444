//! A simulation with a past: snapshots to go back to, and a log of the parameters that held.
//!
//! Going back restores a snapshot and steps on from it under the logged parameters, so the run repeats exactly.
//! Only changing a parameter discards the future.

use std::{collections::VecDeque, sync::Arc};

use super::{Checkpoints, InitialState, Simulation, Snapshot};
use crate::{Error, gpu::Gpu, world::Tuning};

/// The fewest steps between snapshots. Trails and traces have a corner at each.
const SHORTEST_INTERVAL: u32 = 5;

/// How much of the past to keep.
#[derive(Debug, Clone, Copy)]
pub(crate) struct RewindBudget {
    pub bytes: usize,
    /// Snapshots of a large crowd are spaced out so that they span this many steps.
    pub steps: u32,
}

impl RewindBudget {
    /// The bytes for a run whose past is shown.
    pub const BUDGET: usize = 256 << 20;
}

pub(crate) struct Timeline {
    pub simulation: Simulation,
    /// In order of time.
    snapshots: VecDeque<Arc<Snapshot>>,
    /// The bytes that they hold, and may hold.
    used: usize,
    budget: usize,
    /// The steps between snapshots.
    interval: u32,
    /// Each tuning, and the number of steps after which it took over.
    tunings: VecDeque<(u32, Tuning)>,
    /// The step at which the tuning in use took over.
    tuned_at: Option<u32>,
    /// The latest step that has been simulated under the logged parameters.
    pub furthest: u32,
    /// The step at which it begins: 0, or that of the edit from which it goes on.
    pub began: u32,
    /// The first step before which the plan or a slider was not as it is from then on.
    changed_at: Option<u32>,
}

impl Timeline {
    pub fn new(simulation: Simulation, budget: RewindBudget) -> Self {
        let most_snapshots = budget.bytes / simulation.snapshot_bytes();
        Self {
            interval: budget.steps.div_ceil(most_snapshots.max(1) as u32).max(SHORTEST_INTERVAL),
            tunings: [(0, simulation.tuning.clone())].into(),
            tuned_at: Some(0),
            snapshots: VecDeque::new(),
            used: 0,
            budget: budget.bytes,
            furthest: simulation.steps,
            began: simulation.steps,
            changed_at: Some(simulation.steps).filter(|steps| *steps > 0),
            simulation,
        }
    }

    /// A copy with the same past, which goes on exactly alike until either is changed.
    pub fn fork(&self, gpu: &Gpu) -> Result<Self, Error> {
        let own = &self.simulation;
        // The meter begins at the step at which its simulation does. The people come with the snapshot.
        let began = own.meter.as_ref().map_or(0, |meter| meter.log.began);
        let head_starts = own.spawner.head_starts.clone();
        let start = |tables: &_| Ok(InitialState { head_starts, ..InitialState::empty(&own.world, tables, began) });
        let mut simulation =
            Simulation::beginning_with(&own.world, own.seed, own.backend(), || Ok(gpu.clone()), start)?;
        if let Some(original) = &own.meter {
            simulation = simulation.with_meter()?;
            simulation.meter.iter_mut().for_each(|meter| meter.log = original.log.clone());
        }
        simulation.tables.decides = own.tables.decides;
        simulation.retune(&own.tuning);
        simulation.checkpoints = own.checkpoints.as_ref().map(Checkpoints::fork);
        simulation.rewinds = own.rewinds;
        simulation.restore(&own.snapshot()?);
        Ok(Self { simulation, snapshots: self.snapshots.clone(), tunings: self.tunings.clone(), ..*self })
    }

    /// Goes on from the GPU's latest checkpoint on the CPU. The snapshots were on the GPU, so the past begins there.
    pub fn fall_back(&mut self, cause: &Error) {
        if self.simulation.on_gpu().is_none() {
            return;
        }
        self.simulation.fall_back(cause);
        self.snapshots.clear();
        self.used = 0;
        self.furthest = self.simulation.steps;
        // The checkpoint may be older than all that was remembered.
        self.tunings[0].0 = 0;
        self.tuned_at = None;
        self.apply_tuning();
    }

    pub fn snapshots(&self) -> Vec<Arc<Snapshot>> {
        self.snapshots.iter().cloned().collect()
    }

    /// The first step that can be gone back to.
    pub fn earliest(&self) -> u32 {
        self.snapshots.front().map_or(self.simulation.steps, |first| first.steps)
    }

    /// Whether the run up to this moment is what the design of this moment gives from the start.
    pub fn is_of_one_design(&self) -> bool {
        self.changed_at.is_none_or(|step| step > self.simulation.steps)
    }

    /// About the memory that it keeps alive.
    pub fn bytes(&self) -> usize {
        self.used + self.simulation.snapshot_bytes() + size_of_val(&self.simulation.world.fields.values[..])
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
        self.forget_later_snapshots();
        self.simulation.meter.iter_mut().for_each(|meter| meter.log.forget_after(now));
        self.tunings.retain(|(since, _)| *since < now);
        self.changed_at.take_if(|step| *step >= now && *step > self.began);
        if self.tunings.back().is_some_and(|(_, before)| now > 0 && !before.has_sliders_of(tuning)) {
            self.changed_at.get_or_insert(now);
        }
        self.tunings.push_back((now, tuning.clone()));
        self.furthest = now;
        self.tuned_at = None;
        self.apply_tuning();
    }

    pub fn forget_later_snapshots(&mut self) {
        while let Some(last) = self.snapshots.pop_back_if(|last| last.steps > self.simulation.steps) {
            self.used -= last.bytes;
        }
    }

    fn apply_tuning(&mut self) {
        let (since, tuning) = self.current_entry();
        if self.tuned_at != Some(*since) {
            let since = *since;
            let tuning = tuning.clone();
            self.simulation.retune(&tuning);
            self.tuned_at = Some(since);
        }
    }

    /// Goes forwards or back to `target`, as far as `most_steps` new steps allow.
    pub fn head_for(&mut self, target: u32, most_steps: u32) {
        self.seek_while(target, most_steps, |_| true);
    }

    /// Likewise, but stops where the GPU's next step would have to wait for its floor fields or for planning.
    pub fn head_without_waiting(&mut self, target: u32, most_steps: u32) {
        self.seek_while(target, most_steps, Simulation::prepare_step);
        // Begun now, they may be ready by the time that the next step is wanted.
        self.simulation.prepare_step();
    }

    fn seek_while(&mut self, target: u32, most_steps: u32, is_ready: fn(&mut Simulation) -> bool) {
        let now = self.simulation.steps;
        let target = target.max(self.earliest());
        let nearest = self.snapshots.iter().rfind(|snapshot| snapshot.steps <= target);
        if let Some(snapshot) = nearest.filter(|snapshot| target < now || snapshot.steps > now + self.interval) {
            self.simulation.restore(snapshot);
            self.apply_tuning();
        }
        let stop = target.min(self.simulation.steps.saturating_add(most_steps));
        self.take_snapshot_if_due();
        while self.simulation.steps < stop && is_ready(&mut self.simulation) {
            let now = self.simulation.steps;
            let next_change = self.tunings.iter().map(|(since, _)| *since).find(|since| *since > now).unwrap_or(stop);
            self.simulation.advance_batch(stop.min(next_change).min((now + 1).next_multiple_of(self.interval)) - now);
            self.apply_tuning();
            self.take_snapshot_if_due();
        }
    }

    fn take_snapshot_if_due(&mut self) {
        let now = self.simulation.steps;
        self.furthest = self.furthest.max(now);
        // The first is taken at once, so that a rewind reaches back to an edit.
        let is_due = now.is_multiple_of(self.interval) || now == self.began;
        if !is_due || self.snapshots.back().is_some_and(|last| last.steps >= now) {
            return;
        }
        let Some(room) = self.budget.checked_sub(self.simulation.snapshot_bytes()) else { return };
        self.forget_down_to(room);
        match self.simulation.snapshot() {
            Ok(snapshot) => {
                self.used += snapshot.bytes;
                self.snapshots.push_back(Arc::new(snapshot));
            }
            // The run matters more than its past, and needs some memory to go on.
            Err(error) if self.simulation.check().is_ok() => {
                self.budget = self.used / 2;
                self.forget_down_to(self.budget);
                self.simulation.notice = Some(format!("{error}, so less of the past is kept"));
            }
            Err(_) => {}
        }
        while self.tunings.get(1).is_some_and(|(since, _)| *since <= self.earliest()) {
            self.tunings.pop_front();
        }
    }

    fn forget_down_to(&mut self, bytes: usize) {
        while let Some(first) = self.snapshots.pop_front_if(|_| self.used > bytes) {
            self.used -= first.bytes;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sim::{Person, testing::*};

    const ROOMY: RewindBudget = RewindBudget { bytes: 64 << 20, steps: 0 };

    fn state(timeline: &Timeline) -> (Vec<Person>, crate::Counts) {
        (timeline.simulation.slots().unwrap(), timeline.simulation.counts().unwrap())
    }

    #[test]
    fn going_on_unchanged_repeats_the_run_with_its_slider_moves_and_a_change_replaces_it() {
        let world = built_in("corridor");
        let mut pushy = world.tuning.clone();
        pushy.style_mut(crate::scene::StyleLayer::Crowd(0)).forces.set(0, 0.2);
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
            goals: {"desk": Goal(area: Circle(center: (19, 6), radius: 0.5), serves_every: 1)},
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
            Timeline::new(start(&built_in("lanes"), crate::Backend::Cpu), RewindBudget { bytes: 2 << 20, steps: 240 });
        timeline.head_for(1000, u32::MAX);
        assert!(timeline.snapshots.len() * 2000 * size_of::<Person>() <= 2 << 20);
        assert!((740..=800).contains(&timeline.earliest()), "{}", timeline.earliest());
        timeline.head_for(0, u32::MAX);
        assert_eq!(timeline.simulation.steps(), timeline.earliest());
    }
}
