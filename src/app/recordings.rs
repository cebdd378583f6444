//! Videos and screenshots from the window.
//!
//! While a video is recorded it sets the pace of the runs: each of its frames is a fixed stretch of simulated time,
//! however long that takes to compute.

use std::time::{Duration, Instant};

use super::{notices::Notices, preferences::Preferences};
use crate::{
    Error,
    gpu::Gpu,
    record::{Format, Recorder, RecordingSettings, next_free_file},
    viewer::{RunPair, SplitView, ViewedRun},
};

/// The simulated seconds in a second of video when the speed is "Max".
const MAX_SPEED: f64 = 30.0;

#[derive(Default)]
pub(super) struct Recordings {
    active: Option<Recording>,
    /// These take no more frames, but are still writing their files.
    finishing: Vec<Recorder>,
}

/// The video that is being recorded.
struct Recording {
    recorder: Recorder,
    /// The simulated time of the next frame.
    next_seconds: f64,
    /// The next frame is not taken before this, so that a fast machine still plays at the chosen speed.
    next_due: Instant,
    /// It stops by itself once it has so many frames.
    most_frames: Option<u64>,
}

fn start_recorder(
    run: &ViewedRun,
    name: &str,
    settings: RecordingSettings,
    preferences: &Preferences,
) -> Result<Recorder, Error> {
    let extension = settings.format.extension();
    Recorder::start(&run.gpu, settings, || next_free_file(&preferences.output_folder(), name, extension))
}

impl Recordings {
    pub fn is_recording(&self) -> bool {
        self.active.is_some()
    }

    /// The length so far of the video that is being recorded.
    pub fn recorded_seconds(&self) -> Option<f64> {
        self.recorder().map(|recorder| recorder.frames as f64 / f64::from(recorder.settings.fps))
    }

    pub fn recorder(&self) -> Option<&Recorder> {
        self.active.as_ref().map(|recording| &recording.recorder)
    }

    #[cfg(test)]
    pub fn is_finishing(&self) -> bool {
        !self.finishing.is_empty()
    }

    /// `name` is what the file is named after, here and for a screenshot.
    pub fn start(&mut self, runs: &RunPair, name: &str, preferences: &Preferences) -> Result<(), Error> {
        let recorder = start_recorder(&runs.main, name, preferences.video.clone(), preferences)?;
        let most_frames =
            preferences.video_length.map(|seconds| (seconds * f64::from(preferences.video.fps)).round() as u64);
        self.active = Some(Recording { recorder, next_seconds: runs.seconds(), next_due: Instant::now(), most_frames });
        Ok(())
    }

    /// The file is finished in the background, and `poll` reports it.
    pub fn stop(&mut self) {
        if let Some(recording) = self.active.take() {
            self.finish_in_background(recording.recorder);
        }
    }

    /// Ends the video after an error. Waits for the file, and reports nothing.
    pub fn abort(&mut self) {
        self.active = None;
    }

    /// Waits for all files. Dropping a recorder finishes its file.
    pub fn finish_all(&mut self) {
        self.active = None;
        self.finishing.clear();
    }

    pub fn screenshot(&mut self, view: &mut SplitView, name: &str, preferences: &Preferences) -> Result<(), Error> {
        let settings = RecordingSettings { format: Format::Png, ..preferences.video.clone() };
        let mut recorder = start_recorder(&view.runs.main, name, settings, preferences)?;
        recorder.add(view)?;
        self.finish_in_background(recorder);
        Ok(())
    }

    fn finish_in_background(&mut self, mut recorder: Recorder) {
        recorder.close();
        self.finishing.push(recorder);
    }

    /// Sets the simulated time of the video's next frame, after a seek or an edit.
    pub fn continue_from(&mut self, seconds: f64) {
        if let Some(recording) = &mut self.active {
            recording.next_seconds = seconds;
        }
    }

    /// Advances the runs towards the video's next frame, and adds it once they are there. `speed` is the simulated
    /// seconds in a second of video. The video stops when the runs end, or it has its length.
    pub fn advance(&mut self, view: &mut SplitView, speed: f64) -> Result<(), Error> {
        let Some(Recording { recorder, next_seconds, next_due, most_frames }) = &mut self.active else { return Ok(()) };
        if !recorder.has_room() || Instant::now() < *next_due {
            return Ok(());
        }
        if view.runs.advance_towards(*next_seconds, f64::INFINITY)? {
            recorder.add(view)?;
            let frame_time = Duration::from_secs(1) / recorder.settings.fps;
            *next_seconds += speed.min(MAX_SPEED) / f64::from(recorder.settings.fps);
            // After a delay, at most one frame is made up for.
            *next_due = (*next_due + frame_time).max(Instant::now() - frame_time);
        }
        if view.runs.has_ended() || most_frames.is_some_and(|most| recorder.frames >= most) {
            self.stop();
        }
        Ok(())
    }

    /// Continues the video on a new device, or stops it if that fails.
    pub fn move_to(&mut self, gpu: &Gpu) -> Result<(), Error> {
        let Some(recording) = &mut self.active else { return Ok(()) };
        recording.recorder.move_to(gpu).inspect_err(|_| self.stop())
    }

    /// Reports the files that have been finished.
    pub fn poll(&mut self, notices: &mut Notices) {
        for mut recorder in self.finishing.extract_if(.., |recorder| recorder.is_done()) {
            match recorder.finish() {
                Ok(()) => notices.inform(format!("Saved {}", recorder.path.display())),
                Err(error) => notices.warn(&error),
            }
        }
    }
}
