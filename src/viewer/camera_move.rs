//! Plays a shot: the camera at each time, eased between the shot's own, or kept on a person.

use std::sync::Arc;

use glam::FloatExt;

use super::{CameraRig, PersonChoice, ViewedRun};
use crate::{
    render::{Camera, Layout, Sections, display::DisplayOptions},
    scene::{self, Arrangement, Perspective, Scene, Shot, index_of},
};

/// The span of a shot that follows someone and has no camera, in metres.
const CLOSE_UP: f32 = 9.0;

pub(crate) struct CameraMove {
    pub name: String,
    pub follow: Option<u32>,
    /// In order of their times, in seconds.
    keys: Vec<(f64, scene::Camera)>,
    /// As the last frame left it. If it differs at the next, the user has moved the camera.
    rig: Option<CameraRig>,
}

/// A saved camera at the height that it looks at. It puts its level and arrangement into `display`.
pub(crate) fn saved_camera(saved: &scene::Camera, sections: &Arc<Sections>, display: &mut DisplayOptions) -> Camera {
    let mut rig = CameraRig::from_scene(saved, sections.world(), display);
    rig.resting_camera(&Layout::new(sections, saved.view, display, &[], 0.0))
}

impl CameraMove {
    pub fn new(name: &str, shot: &Shot, scene: &Scene) -> Self {
        let key =
            |(time, name): &(f64, String)| Some((*time, scene.cameras.iter().find(|it| it.name == *name)?.clone()));
        let mut keys: Vec<_> = shot.cameras.iter().filter_map(key).collect();
        keys.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { name: name.into(), follow: shot.follow, keys, rig: None }
    }

    /// As the scene has it now; `None` if it no longer does.
    pub fn updated(self, scene: &Scene) -> Option<Self> {
        let (name, shot) = &scene.shots[index_of(&scene.shots, &self.name)?];
        Some(Self { rig: self.rig, ..Self::new(name, shot, scene) })
    }

    /// Before it follows anyone. It cuts where the perspective or the places of the levels change.
    pub fn camera_at(&self, seconds: f64, sections: &Arc<Sections>, display: &mut DisplayOptions) -> Camera {
        let next = self.keys.partition_point(|(time, _)| *time <= seconds);
        let Some((began, from)) = self.keys.get(next.saturating_sub(1)) else {
            display.arrangement = if self.follow.is_some() { Arrangement::Cut } else { Arrangement::Whole };
            let layout = Layout::new(sections, Perspective::Orbit, display, &[], seconds);
            let camera = CameraRig::fitted(Perspective::Orbit).resting_camera(&layout);
            return Camera { span: if self.follow.is_some() { CLOSE_UP } else { camera.span }, ..camera };
        };
        let first = saved_camera(from, sections, display);
        let is_apart = |camera: &scene::Camera| camera.arrangement == Some(Arrangement::Apart);
        let onwards =
            self.keys.get(next).filter(|(_, to)| next > 0 && to.view == from.view && is_apart(to) == is_apart(from));
        let Some((ends, to)) = onwards else { return first };
        let share = ((seconds - began) / (ends - began)) as f32;
        let mut later = *display;
        let second = saved_camera(to, sections, &mut later);
        if share > 0.5 {
            *display = later;
        }
        let eased = share * share * (3.0 - 2.0 * share);
        let turn = (second.heading - first.heading + 180.0).rem_euclid(360.0) - 180.0;
        Camera {
            perspective: first.perspective,
            centre: first.centre.lerp(second.centre, eased),
            height: first.height.lerp(second.height, eased),
            // A zoom looks even if it changes by the same factor in each second.
            span: first.span * (second.span / first.span).powf(eased),
            heading: first.heading + turn * eased,
            pitch: first.pitch.lerp(second.pitch, eased),
        }
    }

    /// Sets the rig for the run's next frame. `None` if the user has taken the camera over.
    pub(super) fn steering(
        self,
        run: &mut ViewedRun,
        rig: &mut CameraRig,
        display: &mut DisplayOptions,
    ) -> Option<Self> {
        if self.rig.is_some_and(|left| left != *rig) {
            return None;
        }
        let mut camera = self.camera_at(run.playback.seconds, &run.renderer.sections, display);
        if let Some(id) = self.follow {
            if run.selection.choice != PersonChoice::Id(id) {
                run.selection.choose(PersonChoice::Id(id));
            }
            if display.arrangement == Arrangement::Whole {
                display.arrangement = Arrangement::Cut;
            }
            // Once they have left, it stays where they were last seen.
            if let Some(last) = rig.placed.filter(|_| rig.follows && !rig.has_not_followed()) {
                let heading = if camera.perspective == Perspective::Eye { last.heading } else { camera.heading };
                camera = Camera { centre: last.centre, height: last.height, heading, ..camera };
            }
        }
        rig.hold(camera, self.follow.is_some());
        Some(self)
    }

    /// Call it after each frame.
    pub(super) fn note(&mut self, rig: CameraRig) {
        self.rig = Some(rig);
    }
}
