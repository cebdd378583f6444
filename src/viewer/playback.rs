//! Takes the simulation to the time that is to be shown, without ever making a frame wait for it.
//!
//! GPU steps are submitted from the caller's thread, a frame's worth at a time, and none while the floor fields are
//! being solved. CPU steps run on a worker thread, which borrows the timeline and hands it back.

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
        Census, CensusTaker, LiftCar, Person, SceneTables, Snapshot, Timeline,
        cpd::gpu::Buffers,
        meter::{Log, Map},
        seconds, steps_to_reach,
    },
    world::{Pose, Tuning},
};

/// How long a frame waits for the CPU's steps before it draws the older state.
const CPU_WAIT: Duration = Duration::from_millis(5);
/// How long one batch of steps may take, so that pictures and sliders keep up.
const BATCH_TIME: Duration = Duration::from_millis(40);
/// In steps. Few enough that no snapshot is dropped before the renderer has seen it.
const MAX_BATCH_STEPS: u32 = 500;

/// Which thread has the timeline.
enum TimelineOwner {
    ThisThread(Box<Timeline>),
    Worker(Receiver<FinishedBatch>),
}

/// What the worker thread hands back.
struct FinishedBatch {
    /// To upload for drawing.
    people: Vec<Person>,
    timeline: Box<Timeline>,
}

/// What the level of service is drawn from.
pub(crate) struct ServiceMap {
    pub map: Arc<Map>,
    pub hot_spots: Vec<HotSpot>,
}

/// A copy of what the window reads from the timeline, which stays available while the worker thread has that.
pub(crate) struct TimelineStatus {
    /// The steps that the people in the buffer have taken.
    pub steps: u32,
    pub snapshots: Vec<Arc<Snapshot>>,
    /// The simulated seconds that rewinding can reach.
    pub span: std::ops::RangeInclusive<f64>,
    /// See `Timeline`.
    pub began: u32,
    pub is_of_one_design: bool,
    pub is_on_gpu: bool,
    pub tuning: Tuning,
    pub tables: SceneTables,
    pub poses: Vec<Pose>,
    pub lift_cars: Vec<LiftCar>,
}

impl TimelineStatus {
    fn of(timeline: &Timeline) -> Self {
        Self {
            steps: timeline.simulation.steps(),
            snapshots: timeline.snapshots(),
            span: seconds(timeline.earliest())..=seconds(timeline.furthest),
            began: timeline.began,
            is_of_one_design: timeline.is_of_one_design(),
            is_on_gpu: timeline.simulation.on_gpu().is_some(),
            tuning: timeline.tuning().clone(),
            tables: timeline.simulation.tables().clone(),
            poses: timeline.simulation.poses().to_vec(),
            lift_cars: timeline.simulation.lift_cars().to_vec(),
        }
    }
}

pub(crate) struct Playback {
    gpu: Gpu,
    pub buffers: Buffers,
    /// Only every `stride`th slot is drawn.
    pub stride: u32,
    /// `None` after a failure.
    timeline: Option<TimelineOwner>,
    pub status: TimelineStatus,
    pub counts: Counts,
    /// The meter's samples, which may be a few frames behind.
    pub log: Option<Log>,
    /// Kept only while it is shown.
    pub service_map: Option<ServiceMap>,
    wants_map: bool,
    /// A moment old. It stays empty until `read_census` is called.
    pub census: Census,
    census_taker: CensusTaker,
    /// When the next census is due, if any has been asked for.
    next_census: Option<Instant>,
    /// The simulated time on screen.
    pub seconds: f64,
    /// Set while a batch of steps is on the GPU.
    gpu_busy: Arc<AtomicBool>,
    /// The steps in one batch, adapted so that a batch takes about `BATCH_TIME`.
    gpu_batch: f32,
    gpu_submitted_at: Instant,
    /// Whether the GPU's next step is waiting for its floor fields.
    awaits_fields: bool,
    /// The simulation's message that it has fallen back to the CPU, until it is taken.
    notice: Option<String>,
}

impl Playback {
    /// `buffers` are those that the renderer draws from.
    pub fn new(gpu: &Gpu, mut timeline: Timeline, buffers: Buffers, stride: u32) -> Self {
        Self {
            gpu: gpu.clone(),
            buffers,
            stride,
            status: TimelineStatus::of(&timeline),
            notice: timeline.simulation.take_notice(),
            seconds: timeline.simulation.seconds(),
            timeline: Some(TimelineOwner::ThisThread(Box::new(timeline))),
            counts: Counts::default(),
            log: None,
            service_map: None,
            wants_map: false,
            census: Census::default(),
            census_taker: CensusTaker::default(),
            next_census: None,
            gpu_busy: Arc::default(),
            gpu_batch: 2.0,
            gpu_submitted_at: Instant::now(),
            awaits_fields: false,
        }
    }

    /// How many seconds the people in the buffer are ahead of the time shown.
    pub fn lag(&self) -> f32 {
        (seconds(self.status.steps) - self.seconds) as f32
    }

    /// The simulated time of the people in the buffer. A change of the tuning holds from then on.
    pub fn simulated_seconds(&self) -> f64 {
        seconds(self.status.steps)
    }

    pub fn has_ended(&self) -> bool {
        self.counts.emptied_at.is_some_and(|end| self.seconds >= end)
    }

    /// Fails once the GPU has failed the simulation.
    pub fn check(&self) -> Result<(), Error> {
        match &self.timeline {
            Some(TimelineOwner::ThisThread(timeline)) => timeline.simulation.check(),
            _ => Ok(()),
        }
    }

    pub fn take_notice(&mut self) -> Option<String> {
        self.notice.take()
    }

    /// Waits until the GPU is idle, the floor fields are solved, and `counts` are those of the people in the buffer.
    pub fn settle(&mut self) -> Result<(), Error> {
        if let Some(TimelineOwner::ThisThread(timeline)) = &mut self.timeline {
            while self.awaits_fields && !timeline.simulation.prepare_step() {
                timeline.simulation.check()?;
                std::thread::sleep(Duration::from_millis(1));
            }
            self.counts = timeline.simulation.counts()?;
        }
        Ok(())
    }

    /// Waits for the worker thread to hand the timeline back.
    pub fn timeline(&mut self, tuning: &mut Tuning) -> Result<&mut Timeline, Error> {
        self.finish_batch(Duration::MAX, tuning)?;
        match &mut self.timeline {
            Some(TimelineOwner::ThisThread(timeline)) => Ok(timeline),
            _ => Err(stopped()),
        }
    }

    /// Ends this playback. Call `timeline` first, so that the worker thread does not have it.
    pub fn take_timeline(&mut self) -> Result<Timeline, Error> {
        match self.timeline.take() {
            Some(TimelineOwner::ThisThread(timeline)) => Ok(*timeline),
            _ => Err(stopped()),
        }
    }

    /// Updates `log` and `service_map`. Does nothing while the worker thread has the timeline.
    pub fn read_meter(&mut self, wants_map: bool, waits: bool) -> Result<(), Error> {
        self.wants_map = wants_map;
        self.service_map.take_if(|_| !wants_map);
        let Some(TimelineOwner::ThisThread(timeline)) = &mut self.timeline else { return Ok(()) };
        self.log = timeline.simulation.log(waits)?.cloned();
        let is_outdated = self.service_map.as_ref().is_none_or(|service| service.map.steps != self.status.steps);
        if wants_map
            && is_outdated
            && let Some(map) = timeline.simulation.map(waits)?
        {
            self.service_map = Some(ServiceMap { hot_spots: hot_spots(&map), map });
        }
        Ok(())
    }

    /// Updates `census` a few times a second, and less often if that takes long. Very large crowds get none.
    pub fn read_census(&mut self) -> Result<(), Error> {
        const PAUSE: Duration = Duration::from_millis(200);
        /// The pause is at least so many times the work.
        const IDLE_SHARE: u32 = 30;
        let began = Instant::now();
        let is_due = *self.next_census.get_or_insert(began) <= began
            && (self.census.by_crowd.is_empty() || self.census_taker.steps() != self.status.steps);
        if let Some(TimelineOwner::ThisThread(timeline)) = &self.timeline
            && is_due
            && self.status.tables.slots() <= super::MAX_MEASURED_SLOTS
            && let Some(census) = self.census_taker.take(&timeline.simulation, false)?
        {
            self.census = census;
            self.next_census = Some(began + PAUSE.max(began.elapsed() * IDLE_SHARE));
        }
        Ok(())
    }

    /// Simulates one frame's worth of steps towards `target` seconds, and returns whether it has been reached.
    ///
    /// If the caller has changed `tuning`, it takes effect. Otherwise it is set to what the run had at that time.
    pub fn advance_towards(&mut self, target: f64, tuning: &mut Tuning) -> Result<bool, Error> {
        self.finish_batch(Duration::ZERO, tuning)?;
        let target = target.min(self.counts.emptied_at.unwrap_or(1e8));
        let step = steps_to_reach(target.max(*self.status.span.start()));
        self.start_batch(step, tuning)?;
        self.finish_batch(CPU_WAIT, tuning)?;
        self.seconds = target.clamp(seconds(self.status.steps.saturating_sub(1)), seconds(self.status.steps));
        self.gpu.poll(wgpu::PollType::Poll).and_then(|()| self.check()).map(|()| self.status.steps == step)
    }

    /// Applies a changed tuning, and starts a batch of steps towards `step` unless one is under way.
    fn start_batch(&mut self, step: u32, tuning: &mut Tuning) -> Result<(), Error> {
        if let Some(TimelineOwner::ThisThread(timeline)) = &mut self.timeline {
            timeline.simulation.keep_checkpoints()?;
            self.counts = timeline.simulation.recent_counts()?.unwrap_or(self.counts);
        }
        let Some(TimelineOwner::ThisThread(mut timeline)) =
            self.timeline.take_if(|found| matches!(found, TimelineOwner::ThisThread(_)))
        else {
            return Ok(());
        };
        // While the floor fields are being solved, a new tuning waits for the next step. Otherwise a moving slider
        // would start the solver again and again.
        self.awaits_fields &= step > self.status.steps;
        if *tuning != self.status.tuning && !self.awaits_fields {
            timeline.retune(tuning);
            self.refresh_status(&mut timeline, tuning);
        }
        self.timeline = Some(match timeline.simulation.on_gpu() {
            _ if step == self.status.steps => TimelineOwner::ThisThread(timeline),
            None => step_on_worker(timeline, step, self.stride),
            Some(_) => {
                self.queue_on_gpu(&mut timeline, step);
                self.refresh_status(&mut timeline, tuning);
                TimelineOwner::ThisThread(timeline)
            }
        });
        Ok(())
    }

    fn queue_on_gpu(&mut self, timeline: &mut Timeline, step: u32) {
        if self.gpu_busy.swap(true, Ordering::AcqRel) {
            return;
        }
        let was_quick = std::mem::replace(&mut self.gpu_submitted_at, Instant::now()).elapsed() < BATCH_TIME;
        if step.abs_diff(self.status.steps) >= self.gpu_batch as u32 && !self.awaits_fields {
            self.gpu_batch = (self.gpu_batch * if was_quick { 1.2 } else { 0.8 }).clamp(2.0, MAX_BATCH_STEPS as f32);
        }
        timeline.head_without_waiting(step, self.gpu_batch as u32);
        self.awaits_fields = timeline.simulation.steps() == self.status.steps;
        let busy = self.gpu_busy.clone();
        self.gpu.queue.on_submitted_work_done(move || busy.store(false, Ordering::Release));
    }

    /// Waits up to `timeout` for the worker thread's batch, and uploads its people.
    fn finish_batch(&mut self, timeout: Duration, tuning: &mut Tuning) -> Result<(), Error> {
        let Some(TimelineOwner::Worker(receiver)) = &self.timeline else { return Ok(()) };
        let outcome = receiver.recv_timeout(timeout);
        if matches!(outcome, Err(RecvTimeoutError::Timeout)) {
            return Ok(());
        }
        self.timeline = None;
        let FinishedBatch { people, mut timeline } = outcome.map_err(|_| stopped())?;
        self.gpu.write(&self.buffers.people, &people);
        self.counts = timeline.simulation.counts()?;
        self.refresh_status(&mut timeline, tuning);
        self.timeline = Some(TimelineOwner::ThisThread(timeline));
        if self.next_census.is_some() {
            self.read_census()?;
        }
        self.read_meter(self.wants_map, false)
    }

    fn refresh_status(&mut self, timeline: &mut Timeline, tuning: &mut Tuning) {
        self.notice = timeline.simulation.take_notice().or(self.notice.take());
        let before = std::mem::replace(&mut self.status, TimelineStatus::of(timeline));
        if before.tuning != self.status.tuning {
            self.buffers.retune(&self.gpu, &self.status.tables);
            if *tuning == before.tuning {
                tuning.clone_from(&self.status.tuning);
            }
        }
        if self.status.steps < before.steps {
            self.census.is_at_standstill &= self.status.steps >= self.census_taker.steps();
            // The GPU's next counts will tell whether this run ends as the last one did.
            self.counts.emptied_at.take_if(|end| *end > seconds(self.status.steps));
        }
    }
}

fn stopped() -> Error {
    Error::Machine("the simulation's thread has stopped".into())
}

fn step_on_worker(mut timeline: Box<Timeline>, step: u32, stride: u32) -> TimelineOwner {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let began = Instant::now();
        for _ in 0..MAX_BATCH_STEPS {
            timeline.head_for(step, 1);
            let ended = timeline.simulation.counts().is_ok_and(|counts| counts.emptied_at.is_some());
            if ended || timeline.simulation.steps() >= step || began.elapsed() > BATCH_TIME {
                break;
            }
        }
        // Nobody listens if another scene was opened meanwhile.
        _ = sender.send(FinishedBatch { people: timeline.simulation.to_upload(stride), timeline });
    });
    TimelineOwner::Worker(receiver)
}
