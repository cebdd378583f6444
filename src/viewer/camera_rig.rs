//! Chooses the camera for each frame: fitted to the plan, placed by the user, or following a person.

use glam::Vec2;

use crate::{
    World,
    render::{Camera, Layout, Mode, display::DisplayOptions, entrance_level},
    scene::{self, Arrangement, LevelName, Perspective},
    sim::Person,
    world::Building,
};

/// What decides the height that a camera looks at.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum Focus {
    /// The middle of the building, unless the view is of the chosen level anyway.
    #[default]
    Building,
    /// The chosen level.
    Level,
    /// It stays as the camera has it.
    Fixed,
}

/// The picture that a camera is chosen for.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Framing {
    /// Its size, and the height that the legend takes at its bottom, in points.
    pub viewport: Vec2,
    pub legend_height: f32,
    pub is_recording: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct CameraRig {
    pub perspective: Perspective,
    /// The camera that the user has placed. `None` fits the plan to the viewport, whatever its size.
    pub placed: Option<Camera>,
    /// Whether the camera tracks the selected person. At eye level it then looks through their eyes.
    pub follows: bool,
    pub focus: Focus,
    /// The heading and the pitch to which the user has turned a fitted camera, in degrees.
    pub angles: Option<[f32; 2]>,
    /// Whether the window's last frame had the whole plan in it. Another perspective or a recording then has too.
    showed_whole_plan: bool,
    /// That of the last frame.
    mode: Option<Mode>,
    /// The simulated time at which it last tracked them.
    followed_at: Option<f64>,
}

impl CameraRig {
    pub fn fitted(perspective: Perspective) -> Self {
        Self { perspective, ..Self::default() }
    }

    pub fn at(camera: Camera) -> Self {
        Self { placed: Some(camera), ..Self::fitted(camera.perspective) }
    }

    /// At one of the scene's cameras, whose level and arrangement it puts into `display`.
    pub fn from_scene(saved: &scene::Camera, world: &World, display: &mut DisplayOptions) -> Self {
        let level = world.building.levels.iter().position(|level| saved.level.as_deref() == Some(&level.name));
        display.level = level.unwrap_or_else(|| entrance_level(&world.building));
        display.arrangement = saved.arrangement.unwrap_or(usual_arrangement(level.is_some()));
        let focus = if level.is_some() { Focus::Level } else { Focus::Building };
        Self { focus, ..Self::at(Camera::from_scene(saved, world)) }
    }

    /// What `from_scene` turns into this view again. A camera between two levels is saved at the nearer.
    pub fn to_scene(
        self,
        camera: Camera,
        name: String,
        world: &World,
        layout: &Layout,
        arrangement: Arrangement,
    ) -> scene::Camera {
        let saved = camera.to_scene(name, world);
        if !layout.has_levels() {
            return saved;
        }
        let level = match self.focus {
            Focus::Fixed => Some(layout.level_near(camera.height)),
            _ => self.is_on_level(layout.mode).then_some(layout.level),
        };
        let arrangement = Some(arrangement).filter(|arrangement| *arrangement != usual_arrangement(level.is_some()));
        let level = level.map(|level| LevelName(world.building.levels[level].name.clone()));
        scene::Camera { level, arrangement, ..saved }
    }

    /// Whether panning and zooming also move it up and down. They do if no one floor is looked at.
    pub fn moves_freely(self, building: &Building) -> bool {
        building.has_levels() && self.perspective == Perspective::Orbit && self.mode != Some(Mode::CutAway)
    }

    fn is_on_level(self, mode: Mode) -> bool {
        self.focus == Focus::Level
            || self.perspective == Perspective::Eye
            || matches!(mode, Mode::OneLevel | Mode::CutAway)
    }

    pub fn follow(&mut self, follows: bool) {
        self.follows = follows;
        self.followed_at = None;
    }

    /// Keeps to a camera exactly, but for following someone.
    pub(super) fn hold(&mut self, camera: Camera, follows: bool) {
        *self = Self { follows, focus: Focus::Fixed, followed_at: self.followed_at, ..Self::at(camera) };
    }

    /// Its camera for a video of the usual shape, with nobody to follow.
    pub fn resting_camera(&mut self, layout: &Layout) -> Camera {
        self.camera(
            layout,
            Framing { viewport: Vec2::new(1280.0, 720.0), legend_height: 0.0, is_recording: true },
            None,
            0.0,
        )
    }

    pub fn has_not_followed(&self) -> bool {
        self.followed_at.is_none()
    }

    /// Changes the perspective, and keeps looking at the whole plan, or else at the same spot.
    pub fn switch_to(&mut self, perspective: Perspective) {
        self.perspective = perspective;
        self.followed_at = None;
        self.angles = None;
        self.placed.take_if(|_| self.showed_whole_plan && !self.follows);
        let pitch = if perspective == Perspective::Eye { 6.0 } else { 40.0 };
        self.placed = self.placed.map(|camera| Camera { perspective, pitch, ..camera });
    }

    /// `selected` is the selected person and their point of the map.
    pub(super) fn camera(
        &mut self,
        layout: &Layout,
        Framing { viewport, legend_height, is_recording }: Framing,
        selected: Option<(&Person, Vec2)>,
        seconds: f64,
    ) -> Camera {
        let before = self.mode.replace(layout.mode).unwrap_or(layout.mode);
        if before != layout.mode && self.focus == Focus::Fixed {
            self.focus = Focus::Building;
        }
        // Where the camera was placed, there may be nothing once the levels have moved.
        if before != layout.mode && (before.moves_levels() || layout.mode.moves_levels()) && !self.follows {
            self.placed = None;
        }
        let followed = selected.filter(|_| self.follows);
        let followed = followed.and_then(|(person, on_map)| Some((person, layout.shown_point(on_map)?)));
        if self.placed.is_none() {
            self.focus = Focus::Building;
        }
        let height = match self.placed {
            Some(placed) if self.focus == Focus::Fixed => placed.height,
            _ if self.is_on_level(layout.mode) => layout.height_of(layout.level),
            _ => layout.middle_height(),
        };
        self.placed = self.placed.map(|placed| Camera { height, ..placed });
        let fitted =
            || Camera::usual(layout, self.perspective, height, self.angles).fitted(layout, viewport, legend_height);
        let mut camera = self.placed.unwrap_or_else(fitted);
        let Some((person, position)) = followed else {
            let shows_whole_plan = camera.shows_whole_plan(layout, viewport);
            if !is_recording {
                self.showed_whole_plan = shows_whole_plan;
            }
            let is_cropped = self.showed_whole_plan && !shows_whole_plan;
            return if is_cropped { camera.fitted(layout, viewport, legend_height) } else { camera };
        };
        /// The camera's span in metres, when it starts following from the fitted view.
        const CLOSE_UP: f32 = 9.0;
        camera.centre = position.truncate();
        camera.height = position.z;
        self.focus = Focus::Level;
        if self.placed.is_none() {
            camera.span = CLOSE_UP;
        }
        if camera.perspective == Perspective::Eye {
            // The head turns more calmly than the body.
            let easing = self.followed_at.map_or(1.0, |before| 1.0 - (-3.0 * (seconds - before).abs()).exp() as f32);
            let turn = person.facing.x.atan2(person.facing.y).to_degrees() - camera.heading;
            camera.heading += ((turn + 180.0).rem_euclid(360.0) - 180.0) * easing;
        }
        self.placed = Some(camera);
        self.followed_at = Some(seconds);
        camera
    }
}

/// That of a saved camera which names none.
fn usual_arrangement(has_level: bool) -> Arrangement {
    if has_level { Arrangement::Cut } else { Arrangement::Whole }
}
