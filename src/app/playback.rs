//! Paces the simulation against the wall clock, without ever making a frame wait for it.
//!
//! The GPU gets its steps queued from the window's thread, a frame's worth at a time. The CPU does them on a
//! thread of its own, which borrows the simulation and hands it back.

use std::{
    collections::VecDeque,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
        mpsc::{self, Receiver, RecvTimeoutError},
    },
    time::{Duration, Instant},
};

use crate::{
    Counts, Error, Simulation,
    gpu::Gpu,
    sim::{Person, STEP, STEPS_PER_SECOND, cpd::gpu::Buffers},
    world::Tuning,
};

/// How long a frame waits for the CPU's steps before it draws the older state.
const PATIENCE: Duration = Duration::from_millis(5);
/// How long one batch of steps may take, so that pictures and sliders keep up.
const BATCH_TIME: Duration = Duration::from_millis(40);

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Pace {
    Paused,
    /// Simulated seconds for each real one.
    Times(f32),
    Flat,
}

enum Whereabouts {
    Here(Box<Simulation>),
    Stepping(Receiver<(Vec<Person>, Box<Simulation>)>),
}

pub(super) struct Playback {
    gpu: Gpu,
    buffers: Buffers,
    /// `None` after a failure.
    simulation: Option<Whereabouts>,
    tuning: Tuning,
    /// The moment on screen, and the state in the buffer, in steps.
    shown: f64,
    steps: u32,
    /// Steps asked for one by one.
    owed: u32,
    gpu_busy: Arc<AtomicBool>,
    gpu_batch: f32,
    /// Recent wall times, each with the moment shown.
    history: VecDeque<(Instant, f64)>,
    pub counts: Counts,
    /// One slot in so many is drawn.
    pub stride: u32,
}

impl Playback {
    /// `buffers` are the ones that the view draws.
    pub fn new(gpu: &Gpu, simulation: Simulation, tuning: Tuning, buffers: Buffers, stride: u32) -> Self {
        Self {
            gpu: gpu.clone(),
            buffers,
            simulation: Some(Whereabouts::Here(Box::new(simulation))),
            tuning,
            shown: 0.0,
            steps: 0,
            owed: 0,
            gpu_busy: Arc::default(),
            gpu_batch: 2.0,
            history: VecDeque::new(),
            counts: Counts::default(),
            stride,
        }
    }

    pub fn seconds(&self) -> f64 {
        self.shown / f64::from(STEPS_PER_SECOND)
    }

    /// The seconds from the moment on screen to the state in the buffer.
    pub fn lag(&self) -> f32 {
        (f64::from(self.steps) - self.shown).clamp(0.0, 1.0) as f32 * STEP
    }

    pub fn steps_per_second(&self) -> f64 {
        match (self.history.front(), self.history.back()) {
            (Some(first), Some(last)) if last.0 > first.0 => (last.1 - first.1) / (last.0 - first.0).as_secs_f64(),
            _ => 0.0,
        }
    }

    pub fn step_once(&mut self) {
        self.owed += 1;
    }

    /// Moves on by one frame that lasted `elapsed` seconds.
    pub fn advance(&mut self, pace: Pace, elapsed: f32, tuning: &Tuning) -> Result<(), Error> {
        let done = f64::from(self.steps);
        let target = match pace {
            _ if self.counts.emptied_at.is_some() => self.shown,
            Pace::Paused if self.owed > 0 => done + f64::from(self.owed),
            Pace::Paused => self.shown,
            Pace::Times(scale) => self.shown + f64::from(elapsed.min(0.25) * scale / STEP),
            Pace::Flat => f64::from(u32::MAX),
        };
        self.collect(Duration::ZERO)?;
        let wanted = (target.ceil() as u32).saturating_sub(self.steps);
        self.dispatch(wanted, elapsed, tuning)?;
        self.collect(PATIENCE)?;

        self.owed = if pace == Pace::Paused { self.owed.saturating_sub(self.steps - done as u32) } else { 0 };
        // Time that could not be simulated is dropped, not caught up with later.
        self.shown = target.clamp(f64::from(self.steps) - 1.0, self.steps.into());
        if let Some(end) = self.counts.emptied_at {
            self.shown = end * f64::from(STEPS_PER_SECOND);
        }
        let now = Instant::now();
        self.history.push_back((now, self.shown));
        while self.history.len() > 2 && now - self.history[0].0 > Duration::from_secs(2) {
            self.history.pop_front();
        }
        self.gpu.check()
    }

    fn dispatch(&mut self, wanted: u32, elapsed: f32, tuning: &Tuning) -> Result<(), Error> {
        let Some(Whereabouts::Here(mut simulation)) =
            self.simulation.take_if(|found| matches!(found, Whereabouts::Here(_)))
        else {
            return Ok(());
        };
        if *tuning != self.tuning {
            self.tuning = tuning.clone();
            simulation.retune(tuning);
            self.buffers.retune(&self.gpu, simulation.tables());
        }
        self.counts = simulation.recent_counts()?.unwrap_or(self.counts);
        self.simulation = Some(match simulation.on_gpu() {
            _ if wanted == 0 => Whereabouts::Here(simulation),
            None => step_aside(simulation, wanted, self.stride),
            Some(_) => {
                self.queue_on_gpu(&mut simulation, wanted, elapsed);
                Whereabouts::Here(simulation)
            }
        });
        Ok(())
    }

    fn queue_on_gpu(&mut self, simulation: &mut Simulation, wanted: u32, elapsed: f32) {
        if self.gpu_busy.swap(true, Ordering::AcqRel) {
            return;
        }
        if wanted >= self.gpu_batch as u32 {
            self.gpu_batch =
                (self.gpu_batch * if elapsed < BATCH_TIME.as_secs_f32() { 1.2 } else { 0.8 }).clamp(2.0, 500.0);
        }
        simulation.advance(wanted.min(self.gpu_batch as u32));
        self.steps = simulation.steps();
        let busy = self.gpu_busy.clone();
        self.gpu.queue.on_submitted_work_done(move || busy.store(false, Ordering::Release));
    }

    fn collect(&mut self, patience: Duration) -> Result<(), Error> {
        let Some(Whereabouts::Stepping(receiver)) = &self.simulation else { return Ok(()) };
        let outcome = match receiver.recv_timeout(patience) {
            Err(RecvTimeoutError::Timeout) => return Ok(()),
            Err(RecvTimeoutError::Disconnected) => Err(Error::Machine("the simulation's thread has stopped".into())),
            Ok(stepped) => Ok(stepped),
        };
        self.simulation = None;
        let (people, simulation) = outcome?;
        self.gpu.write(&self.buffers.people, &people);
        (self.steps, self.counts) = (simulation.steps(), simulation.counts()?);
        self.simulation = Some(Whereabouts::Here(simulation));
        Ok(())
    }
}

fn step_aside(mut simulation: Box<Simulation>, wanted: u32, stride: u32) -> Whereabouts {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let began = Instant::now();
        for _ in (0..wanted).take_while(|&done| done == 0 || began.elapsed() < BATCH_TIME) {
            simulation.step();
        }
        // Nobody listens if another scene was opened meanwhile.
        _ = sender.send((simulation.to_upload(stride), simulation));
    });
    Whereabouts::Stepping(receiver)
}
