//! `elbowroom render`.

use std::{fs::File, path::PathBuf, sync::Arc};

use super::{
    options::{Options, Versus, duration, load, load_reference},
    output::{Output, progress_bar, with_spinner},
    print_message, warn,
};
use crate::{
    Backend, Error, World,
    gpu::{Gpu, REOPEN_ATTEMPTS},
    record::{Format, Recorder, RecordingSettings, interrupt},
    render::{
        display::{Caption, DisplayOptions, GroundOverlay, Paths},
        entrance_level,
    },
    scene::{Arrangement, Perspective, Scene, index_of, suggestion},
    sim::{RewindBudget, steps_to_reach},
    viewer::{CameraMove, CameraRig, Focus, PersonChoice, RunPair, SplitView, SyncMode, ViewedRun},
};

#[derive(clap::Args)]
pub(super) struct Render {
    /// A scene file, or the name of a built-in scene
    scene: PathBuf,
    /// A .mp4 or .gif of the run, or a .png of its last moment
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Replace the file if it exists
    #[arg(long)]
    overwrite: bool,
    /// Stop at this simulated time, or sooner once nobody is left
    #[arg(long, value_name = "S", default_value_t = 20.0, value_parser = duration, allow_negative_numbers = true)]
    seconds: f64,
    /// Begin the video at this simulated time
    #[arg(long, value_name = "S", default_value_t = 0.0, value_parser = duration, allow_negative_numbers = true)]
    from: f64,
    /// Simulated seconds in each second of video
    #[arg(long, value_name = "TIMES", default_value_t = 1.0, value_parser = speed)]
    speed: f64,
    /// In pixels, up to 3840x2160
    #[arg(long, value_name = "WIDTHxHEIGHT", default_value = "1280x720", value_parser = size)]
    size: [u32; 2],
    /// Frames a second
    #[arg(long, default_value_t = 30)]
    fps: u32,
    /// The perspective, fitted to the plan [default: top, or the camera's own]
    #[arg(long, value_enum)]
    view: Option<Perspective>,
    /// One of the scene's saved cameras
    #[arg(long, value_name = "NAME")]
    camera: Option<String>,
    /// One of the scene's shots, which moves the camera
    #[arg(long, value_name = "NAME", conflicts_with_all = ["camera", "view", "follow", "level_name", "arrangement"])]
    shot: Option<String>,
    /// The level to show from the top, to cut the building away above, or to stand on [default: the nearest to 0 m]
    #[arg(long = "level", value_name = "NAME")]
    level_name: Option<String>,
    /// How to show the levels [default: cut with `--level` or `--follow`, else whole, or the camera's own]
    #[arg(long, value_enum)]
    arrangement: Option<Arrangement>,
    /// Keep the camera on the person with this id and show their forces; with `--view eye`, look through their eyes
    #[arg(long, value_name = "ID", value_parser = clap::value_parser!(u32).range(1..))]
    follow: Option<u32>,
    /// The goal for `--ground field` [default: the first on a route]
    #[arg(long, value_name = "NAME")]
    goal: Option<String>,
    /// What to burn in; give the flag with no value for nothing
    #[arg(long, value_enum, value_delimiter = ',', num_args = 0.., default_values = ["clock", "legend", "scale"])]
    captions: Vec<Caption>,
    /// A title to write over the picture
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    title: String,
    #[command(flatten)]
    versus: Versus,
    #[command(flatten)]
    display: DisplayOptions,
    #[command(flatten)]
    options: Options,
}

fn size(text: &str) -> Result<[u32; 2], &'static str> {
    let sides = text
        .split_once(['x', 'X', '×'])
        .and_then(|(width, height)| Some([width.trim().parse().ok()?, height.trim().parse().ok()?]));
    sides.ok_or("give a width and a height in pixels, such as 1920x1080")
}

fn speed(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|speed| (0.01..=1000.0).contains(speed)).ok_or("give a factor from 0.01 to 1000")
}

fn shot_named(name: &str, scene: &Scene) -> Result<CameraMove, Error> {
    let names: Vec<&str> = scene.shots.iter().map(|(name, _)| name.as_str()).collect();
    let unknown = || Error::Input(format!("--shot {name}: the scene has no such shot; {}", suggestion(name, &names)));
    Ok(CameraMove::new(name, &scene.shots[index_of(&scene.shots, name).ok_or_else(unknown)?].1, scene))
}

impl Render {
    pub fn execute(self) -> Result<(), Error> {
        let settings = self.settings()?;
        self.options.start_threads()?;
        let (origin, other) = self.versus.origins(self.options.origin(&self.scene));
        let world = load(&origin)?;
        let other = other.map(|other| load_reference(&other, &world)).transpose()?;
        let world = match &other {
            Some(other) if world.measures.is_empty() => world.measured_like(&other.scene),
            _ => world,
        };
        let mut display = DisplayOptions { floor_field: self.floor_field(&world)?, ..self.display };
        let mut camera_rig = self.camera_rig(&world, &mut display)?;
        let mut shot = self.shot.as_deref().map(|name| shot_named(name, &world.scene)).transpose()?;
        let followed = self.follow.or(shot.as_ref().and_then(|shot| shot.follow));
        let gpu = Gpu::headless()?;
        let start = |gpu: &Gpu, backend| -> Result<_, Error> {
            let main = self.start(gpu, &world, backend)?;
            let reference = other.as_ref().map(|other| self.start(gpu, other, backend)).transpose()?;
            interrupt::defer();
            Ok((RunPair { main, reference }, Recorder::start(gpu, settings.clone(), || self.create_file())?))
        };
        let (mut runs, mut recorder) = match start(&gpu, self.options.backend) {
            Err(error) if gpu.check().is_err() => {
                warn(format_args!("{error}, so this runs on the CPU"));
                start(&Gpu::reopened()?, Backend::Cpu)?
            }
            started => started?,
        };
        runs.main.selection.choose(self.follow.map_or(PersonChoice::Nobody, PersonChoice::Id));
        let mut split_view =
            SplitView { runs: &mut runs, camera_rig: &mut camera_rig, shot: &mut shot, display: &mut display };
        let recorded = self.record_through_failures(&mut split_view, &mut recorder);
        recorded.and(recorder.finish())?;
        let path = self.out.display();
        let frames = recorder.frames;
        let written = format!(
            "{path} has {frames} frame{}, up to {:.1} s",
            if frames == 1 { "" } else { "s" },
            split_view.runs.seconds()
        );
        if interrupt::requested() {
            return Err(Error::Machine(format!("interrupted; {written}")));
        }
        if let Some(id) = followed.filter(|_| camera_rig.has_not_followed()) {
            print_message(format_args!("warning: nobody with the id {id} was in the scene, so the camera stood still"));
        }
        print_message(written);
        Ok(())
    }

    fn start(&self, gpu: &Gpu, world: &Arc<World>, backend: Backend) -> Result<ViewedRun, Error> {
        let needs_history = self.display.paths != Paths::None || self.display.ground == GroundOverlay::Peak;
        let rewind_budget = RewindBudget { bytes: if needs_history { RewindBudget::BUDGET } else { 0 }, steps: 0 };
        with_spinner("Placing people", || ViewedRun::start(gpu, world, self.options.seed, backend, rewind_budget))
    }

    fn create_file(&self) -> Result<(PathBuf, File), Error> {
        let file = Output::reserve(&self.out, &[Some(&self.scene)])?.emptied();
        Ok((self.out.clone(), file.map_err(|error| Error::cannot_write(&self.out, &error))?))
    }

    fn settings(&self) -> Result<RecordingSettings, Error> {
        let path = self.out.display();
        let format = Format::of(&self.out)
            .ok_or_else(|| Error::Input(format!("--out {path}: the name must end in .mp4, .gif or .png")))?;
        if !self.overwrite && self.out.metadata().is_ok_and(|found| found.is_file() && found.len() > 0) {
            return Err(Error::Input(format!("{path} exists already: choose another name, or give --overwrite")));
        }
        if self.from > self.seconds {
            return Err(Error::Input(format!(
                "--from {} is after the end, which --seconds puts at {}",
                self.from, self.seconds
            )));
        }
        let settings = RecordingSettings {
            format,
            size: self.size,
            fps: self.fps,
            captions: self.captions.clone(),
            title: self.title.clone(),
        };
        let size = settings.checked_size().map_err(Error::Input)?;
        if size.to_array() != self.size {
            print_message(format_args!("note: H.264 needs even sides, so the video is {}x{}", size.x, size.y));
        }
        Ok(settings)
    }

    /// Also puts the level and the arrangement into `display`.
    fn camera_rig(&self, world: &Arc<World>, display: &mut DisplayOptions) -> Result<CameraRig, Error> {
        display.level = entrance_level(&world.building);
        let mut camera_rig = CameraRig::default();
        if let Some(name) = &self.camera {
            let names: Vec<&str> = world.scene.cameras.iter().map(|camera| camera.name.as_str()).collect();
            let unknown =
                || Error::Input(format!("--camera {name}: the scene has no such camera; {}", suggestion(name, &names)));
            let saved = world.scene.cameras.iter().find(|camera| camera.name == *name).ok_or_else(unknown)?;
            camera_rig = CameraRig::from_scene(saved, world, display);
        }
        if let Some(name) = &self.level_name {
            let names: Vec<&str> = world.building.levels.iter().map(|level| level.name.as_str()).collect();
            let unknown =
                || Error::Input(format!("--level {name}: the scene has no such level; {}", suggestion(name, &names)));
            display.level = names.iter().position(|known| known == name).ok_or_else(unknown)?;
            camera_rig.focus = Focus::Level;
        }
        if display.arrangement == Arrangement::Whole && (self.level_name.is_some() || self.follow.is_some()) {
            display.arrangement = Arrangement::Cut;
        }
        display.arrangement = self.arrangement.unwrap_or(display.arrangement);
        if let Some(view) = self.view.filter(|view| *view != camera_rig.perspective) {
            camera_rig.switch_to(view);
        }
        camera_rig.follow(self.follow.is_some());
        Ok(camera_rig)
    }

    /// The index of the floor field that `--goal` names.
    fn floor_field(&self, world: &World) -> Result<u32, Error> {
        let names: Vec<&str> =
            (0..).map_while(|field| world.goal_of_field(field)).map(|goal| goal.name.as_str()).collect();
        match &self.goal {
            None if names.is_empty() && self.display.ground == GroundOverlay::Field => {
                Err(Error::Input("--ground field: no crowd of this scene heads for a goal with a floor field".into()))
            }
            None => Ok(0),
            Some(name) => (names.iter().zip(0..).find_map(|(known, field)| (known == name).then_some(field)))
                .ok_or_else(|| {
                    Error::Input(format!("--goal {name}: no such goal has a floor field; {}", suggestion(name, &names)))
                }),
        }
    }

    /// If the GPU fails, the CPU takes over the steps. If the device is lost, a new one takes over the drawing.
    fn record_through_failures(&self, split_view: &mut SplitView, recorder: &mut Recorder) -> Result<(), Error> {
        let mut gpu = split_view.runs.main.gpu.clone();
        for _ in 0..REOPEN_ATTEMPTS {
            match self.record(split_view, recorder) {
                Err(_) if split_view.runs.has_failed() && !recorder.is_done() => {}
                outcome => return outcome,
            }
            if let Err(cause) = gpu.check() {
                warn(format_args!("{cause}, so the drawing moves to a new device"));
                let ended = format!("no new device could be opened, so {} ends here", self.out.display());
                gpu = Gpu::reopened().map_err(|_| Error::Machine(ended))?;
            }
            recorder.move_to(&gpu)?;
            split_view.runs.recover(&gpu)?;
        }
        self.record(split_view, recorder)
    }

    /// Records from the first frame that the file does not have yet.
    fn record(&self, split_view: &mut SplitView, recorder: &mut Recorder) -> Result<(), Error> {
        let between_frames = self.speed / f64::from(self.fps);
        let is_still = recorder.settings.format == Format::Png;
        let first = if is_still { self.seconds } else { self.from };
        let frames =
            if is_still { 1 } else { (((self.seconds - self.from) / between_frames - 1e-6).ceil() as u64).max(1) };
        let progress = progress_bar(steps_to_reach(self.seconds).into());
        for frame in recorder.frames..frames {
            loop {
                let reached = split_view.runs.advance_towards(first + frame as f64 * between_frames, f64::INFINITY)?;
                for run in split_view.runs.iter_mut() {
                    run.playback.settle()?;
                    run.catch_up(&self.display, SyncMode::Blocking)?;
                }
                split_view.runs.take_notice().inspect(|notice| progress.suspend(|| warn(notice)));
                progress.set_position(steps_to_reach(split_view.runs.seconds()).into());
                progress.set_message(format!("{:.0} s, {frame} frames", split_view.runs.seconds()));
                if reached || split_view.runs.has_ended() || interrupt::requested() {
                    break;
                }
            }
            recorder.add(split_view)?;
            if split_view.runs.has_ended() || interrupt::requested() {
                break;
            }
        }
        recorder.flush()
    }
}
