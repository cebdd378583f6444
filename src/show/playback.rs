//! Takes the simulation to the moment that is to be shown, without ever making a frame wait for it.
//!
//! The GPU gets its steps queued from the caller's thread, a frame's worth at a time, and none while its floor
//! fields are being solved. The CPU does them on a thread of its own, which borrows the timeline and hands it back.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
        mpsc::{self, Receiver, RecvTimeoutError},
    },
    time::{Duration, Instant},
};

use crate::{
    Counts, Error,
    gpu::Gpu,
    measure::{HotSpot, hot_spots},
    sim::{
        Person, SceneTables, Snapshot, Timeline,
        cpd::gpu::Buffers,
        meter::{Log, Map},
        seconds, steps_to_reach,
    },
    world::{Pose, Tuning},
};

/// How long a frame waits for the CPU's steps before it draws the older state.
const PATIENCE: Duration = Duration::from_millis(5);
/// How long one batch of steps may take, so that pictures and sliders keep up.
const BATCH_TIME: Duration = Duration::from_millis(40);
/// Short enough that no snapshot is dropped before the view has seen it.
const LONGEST_BATCH: u32 = 500;

enum Whereabouts {
    Here(Box<Timeline>),
    Stepping(Receiver<(Vec<Person>, Box<Timeline>)>),
}

/// What was true of the timeline when it was last at hand.
pub(crate) struct Known {
    /// Of the state in the buffer.
    pub steps: u32,
    pub snapshots: Vec<Arc<Snapshot>>,
    /// The simulated seconds that can be gone back and forth between.
    pub span: std::ops::RangeInclusive<f64>,
    pub tuning: Tuning,
    pub tables: SceneTables,
    pub poses: Vec<Pose>,
}

impl Known {
    fn of(timeline: &Timeline) -> Self {
        Self {
            steps: timeline.simulation.steps(),
            snapshots: timeline.snapshots(),
            span: seconds(timeline.earliest())..=seconds(timeline.furthest),
            tuning: timeline.tuning().clone(),
            tables: timeline.simulation.tables().clone(),
            poses: timeline.simulation.poses().to_vec(),
        }
    }
}

pub(crate) struct Playback {
    gpu: Gpu,
    pub buffers: Buffers,
    /// One slot in so many is drawn.
    pub stride: u32,
    /// `None` after a failure.
    timeline: Option<Whereabouts>,
    pub known: Known,
    pub counts: Counts,
    /// From the meter, a little behind. The map is kept only while it is wanted.
    pub log: Option<Log>,
    pub map: Option<(Arc<Map>, Vec<HotSpot>)>,
    wants_map: bool,
    /// The simulated time on screen.
    pub seconds: f64,
    gpu_busy: Arc<AtomicBool>,
    gpu_batch: f32,
    gpu_asked: Instant,
    /// Whether the GPU's next step is waiting for its floor fields.
    is_held_up: bool,
    /// Taken from the simulation whenever that is at hand.
    notice: Option<String>,
}

impl Playback {
    /// `buffers` are the ones that the view draws.
    pub fn new(gpu: &Gpu, mut timeline: Timeline, buffers: Buffers, stride: u32) -> Self {
        Self {
            gpu: gpu.clone(),
            buffers,
            stride,
            known: Known::of(&timeline),
            notice: timeline.simulation.take_notice(),
            seconds: timeline.simulation.seconds(),
            timeline: Some(Whereabouts::Here(Box::new(timeline))),
            counts: Counts::default(),
            log: None,
            map: None,
            wants_map: false,
            gpu_busy: Arc::default(),
            gpu_batch: 2.0,
            gpu_asked: Instant::now(),
            is_held_up: false,
        }
    }

    /// The seconds from the moment on screen to the state in the buffer.
    pub fn lag(&self) -> f32 {
        (seconds(self.known.steps) - self.seconds) as f32
    }

    pub fn has_ended(&self) -> bool {
        self.counts.emptied_at.is_some_and(|end| self.seconds >= end)
    }

    /// Fails once the GPU has failed the simulation.
    pub fn check(&self) -> Result<(), Error> {
        match &self.timeline {
            Some(Whereabouts::Here(timeline)) => timeline.simulation.check(),
            _ => Ok(()),
        }
    }

    pub fn take_notice(&mut self) -> Option<String> {
        self.notice.take()
    }

    /// Waits until the counts are those of the buffer's state, the GPU is idle, and the floor fields hold nothing up.
    pub fn settle(&mut self) -> Result<(), Error> {
        if let Some(Whereabouts::Here(timeline)) = &mut self.timeline {
            while self.is_held_up && !timeline.simulation.prepare_routes() {
                timeline.simulation.check()?;
                std::thread::sleep(Duration::from_millis(1));
            }
            self.counts = timeline.simulation.counts()?;
        }
        Ok(())
    }

    /// Waits for the steps that are under way.
    pub fn timeline(&mut self, tuning: &mut Tuning) -> Result<&mut Timeline, Error> {
        self.collect(Duration::MAX, tuning)?;
        match &mut self.timeline {
            Some(Whereabouts::Here(timeline)) => Ok(timeline),
            _ => Err(stopped()),
        }
    }

    /// Follows `timeline`, and ends this playback.
    pub fn take_timeline(&mut self) -> Result<Timeline, Error> {
        match self.timeline.take() {
            Some(Whereabouts::Here(timeline)) => Ok(*timeline),
            _ => Err(stopped()),
        }
    }

    /// Does nothing while the CPU is stepping.
    pub fn read_meter(&mut self, wants_map: bool, waits: bool) -> Result<(), Error> {
        self.wants_map = wants_map;
        self.map.take_if(|_| !wants_map);
        let Some(Whereabouts::Here(timeline)) = &mut self.timeline else { return Ok(()) };
        self.log = timeline.simulation.log(waits)?.cloned();
        if wants_map && self.map.as_ref().is_none_or(|(map, _)| map.steps != self.known.steps) {
            let new = timeline.simulation.map(waits)?.map(|map| (map.clone(), hot_spots(&map)));
            self.map = new.or(self.map.take());
        }
        Ok(())
    }

    /// Does a frame's worth of the way to `target` seconds, and says whether that got there.
    /// A `tuning` that the caller has changed takes effect; otherwise it follows the run's own history.
    pub fn head_for(&mut self, target: f64, tuning: &mut Tuning) -> Result<bool, Error> {
        self.collect(Duration::ZERO, tuning)?;
        let target = target.min(self.counts.emptied_at.unwrap_or(1e8));
        let step = steps_to_reach(target.max(*self.known.span.start()));
        self.dispatch(step, tuning)?;
        self.collect(PATIENCE, tuning)?;
        self.seconds = target.clamp(seconds(self.known.steps.saturating_sub(1)), seconds(self.known.steps));
        self.gpu.poll(wgpu::PollType::Poll).and_then(|()| self.check()).map(|()| self.known.steps == step)
    }

    fn dispatch(&mut self, step: u32, tuning: &mut Tuning) -> Result<(), Error> {
        if let Some(Whereabouts::Here(timeline)) = &mut self.timeline {
            timeline.simulation.keep_checkpoints()?;
            self.counts = timeline.simulation.recent_counts()?.unwrap_or(self.counts);
        }
        let Some(Whereabouts::Here(mut timeline)) =
            self.timeline.take_if(|found| matches!(found, Whereabouts::Here(_)))
        else {
            return Ok(());
        };
        // A slider that keeps moving would have the fields solved anew again and again, so it acts a step later.
        self.is_held_up &= step > self.known.steps;
        if *tuning != self.known.tuning && !self.is_held_up {
            timeline.retune(tuning);
            self.learn(&mut timeline, tuning);
        }
        self.timeline = Some(match timeline.simulation.on_gpu() {
            _ if step == self.known.steps => Whereabouts::Here(timeline),
            None => step_aside(timeline, step, self.stride),
            Some(_) => {
                self.queue_on_gpu(&mut timeline, step);
                self.learn(&mut timeline, tuning);
                Whereabouts::Here(timeline)
            }
        });
        Ok(())
    }

    fn queue_on_gpu(&mut self, timeline: &mut Timeline, step: u32) {
        if self.gpu_busy.swap(true, Ordering::AcqRel) {
            return;
        }
        let brisk = std::mem::replace(&mut self.gpu_asked, Instant::now()).elapsed() < BATCH_TIME;
        if step.abs_diff(self.known.steps) >= self.gpu_batch as u32 && !self.is_held_up {
            self.gpu_batch = (self.gpu_batch * if brisk { 1.2 } else { 0.8 }).clamp(2.0, LONGEST_BATCH as f32);
        }
        timeline.head_without_waiting(step, self.gpu_batch as u32);
        self.is_held_up = timeline.simulation.steps() == self.known.steps;
        let busy = self.gpu_busy.clone();
        self.gpu.queue.on_submitted_work_done(move || busy.store(false, Ordering::Release));
    }

    fn collect(&mut self, patience: Duration, tuning: &mut Tuning) -> Result<(), Error> {
        let Some(Whereabouts::Stepping(receiver)) = &self.timeline else { return Ok(()) };
        let outcome = receiver.recv_timeout(patience);
        if matches!(outcome, Err(RecvTimeoutError::Timeout)) {
            return Ok(());
        }
        self.timeline = None;
        let (people, mut timeline) = outcome.map_err(|_| stopped())?;
        self.gpu.write(&self.buffers.people, &people);
        self.counts = timeline.simulation.counts()?;
        self.learn(&mut timeline, tuning);
        self.timeline = Some(Whereabouts::Here(timeline));
        self.read_meter(self.wants_map, false)
    }

    fn learn(&mut self, timeline: &mut Timeline, tuning: &mut Tuning) {
        self.notice = timeline.simulation.take_notice().or(self.notice.take());
        let before = std::mem::replace(&mut self.known, Known::of(timeline));
        if before.tuning != self.known.tuning {
            self.buffers.retune(&self.gpu, &self.known.tables);
            if *tuning == before.tuning {
                tuning.clone_from(&self.known.tuning);
            }
        }
        if self.known.steps < before.steps {
            // The GPU's next counts will tell whether this run ends as the last one did.
            self.counts.emptied_at.take_if(|end| *end > seconds(self.known.steps));
        }
    }
}

fn stopped() -> Error {
    Error::Machine("the simulation's thread has stopped".into())
}

fn step_aside(mut timeline: Box<Timeline>, step: u32, stride: u32) -> Whereabouts {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let began = Instant::now();
        for _ in 0..LONGEST_BATCH {
            timeline.head_for(step, 1);
            let ended = timeline.simulation.counts().is_ok_and(|counts| counts.emptied_at.is_some());
            if ended || timeline.simulation.steps() >= step || began.elapsed() > BATCH_TIME {
                break;
            }
        }
        // Nobody listens if another scene was opened meanwhile.
        _ = sender.send((timeline.simulation.to_upload(stride), timeline));
    });
    Whereabouts::Stepping(receiver)
}
