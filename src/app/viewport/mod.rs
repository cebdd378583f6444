//! The view of the crowd, and what the pointer does in it.

mod game_input;
mod level_picker;

use egui::{PointerButton, Rect, Response, Sense, Ui};
use game_input::{BodyDrag, PlayerSteering};
use glam::Vec2;
use level_picker::LevelPicker;

use super::{
    document_sync::DocumentSync, editor::Editor, notices::Notices, view_state::ViewState, widgets::zoom_factor,
};
use crate::{
    Error,
    edit::History,
    render::{
        Camera,
        display::{Caption, DisplayOptions},
    },
    scene::{Arrangement, Perspective},
    viewer::{CameraRig, Focus, PaneTargets, PersonChoice, RunPair, SyncMode, ViewedRun, panes},
    world::Building,
};

#[derive(Default)]
pub(super) struct Viewport {
    /// Created for the first frame, and again after a frame has failed.
    targets: Option<PaneTargets>,
    steering: PlayerSteering,
    body_drag: BodyDrag,
    level_picker: LevelPicker,
}

pub(super) struct ViewportContext<'app> {
    pub runs: &'app mut RunPair,
    pub view: &'app mut ViewState,
    pub editor: &'app mut Editor,
    /// The document's, for the editor.
    pub history: &'app mut History,
    pub sync: &'app DocumentSync,
    /// While presenting, the viewport has the captions that a video would have.
    pub video_captions: &'app [Caption],
    pub window_format: wgpu::TextureFormat,
    pub notices: &'app mut Notices,
}

fn to_glam(vector: egui::Vec2) -> Vec2 {
    Vec2::new(vector.x, vector.y)
}

impl Viewport {
    /// Call it when the device that they were on is gone.
    pub fn forget_textures(&mut self) {
        self.targets = None;
    }

    /// Lets the arrow keys steer the scene's player. They count as released unless `is_enabled`.
    pub fn steer_player(
        &mut self,
        context: &egui::Context,
        is_enabled: bool,
        camera: Option<Camera>,
        run: &mut ViewedRun,
    ) {
        self.steering.update(context, is_enabled, camera, run);
    }

    /// Fills the available space, and returns that rectangle.
    pub fn show(&mut self, ui: &mut Ui, mut context: ViewportContext) -> Rect {
        if context.runs.main.world.building.has_levels() && !context.view.is_presenting {
            self.level_picker.show(ui, context.view, &context.runs.main.world.building);
        }
        let (whole, _) = ui.allocate_exact_size(ui.available_size(), Sense::hover());
        let split = context.runs.is_comparing().then(|| panes(whole, &context.runs.main.world));
        let sense = |pane, name| ui.interact(pane, ui.scope_id().with(name), Sense::click_and_drag());
        let main_pane = split.map_or(whole, |[_, main_pane]| main_pane);
        let main_response = sense(main_pane, "crowd");
        let reference_response = split.map(|[reference_pane, _]| sense(reference_pane, "reference"));
        main_response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Canvas, true, "The crowd"));
        if whole.width() < 2.0 || whole.height() < 2.0 {
            return whole;
        }
        let ViewState { display, camera_rig, .. } = context.view;
        // The editor draws on one level, where it lies in plan.
        if context.editor.is_enabled()
            && camera_rig.perspective == Perspective::Top
            && display.arrangement == Arrangement::Apart
        {
            display.arrangement = Arrangement::Cut;
        }
        self.handle_pointer(ui, &main_response, reference_response.as_ref(), &mut context);
        let painted = self.paint_runs(ui, whole, &mut context);

        let ViewportContext { runs, view, editor, history, sync, notices, .. } = context;
        if let Err(error) = painted
            && !runs.has_failed()
        {
            // An overlay or the 3D view could not be drawn, so go back to the plainest picture.
            let DisplayOptions { theme, level, .. } = view.display;
            view.display = DisplayOptions { theme, level, ..DisplayOptions::default() };
            view.camera_rig.switch_to(Perspective::Top);
            notices.warn(&error);
        }
        if let Some(transform) = view.plan_transform(&runs.main.world, main_pane) {
            let scene = history.now();
            if editor.is_enabled() && !view.is_presenting {
                editor.paint(ui, transform, view.display.theme, scene);
            }
            let mut problems = sync.problems(scene, runs.main.latest_design().0);
            problems.retain(|problem| !problem.is_warning || editor.is_enabled());
            editor.paint_problems(ui, transform, view.display.theme, scene, &problems);
        }
        whole
    }

    /// A drag goes to the editor, to a rigid body or to the camera. A click selects a person.
    fn handle_pointer(
        &mut self,
        ui: &Ui,
        main: &Response,
        reference: Option<&Response>,
        context: &mut ViewportContext,
    ) {
        let ViewportContext { runs, view, editor, history, .. } = context;
        let run = &mut runs.main;
        if editor.is_enabled()
            && !view.is_presenting
            && let Some(transform) = view.plan_transform(&run.world, main.rect)
        {
            let has_begun_drag = editor.handle_pointer(ui, main, transform, history);
            // A fitted camera would shift under the pointer as the floor changes, so it is fixed where it is.
            if has_begun_drag {
                view.camera_rig.placed = view.last_camera;
            }
        }
        if self.body_drag.update(ui, main, !editor.is_enabled(), view, run) {
            return;
        }
        // A camera that has been placed since the last frame must not be overwritten from the old one.
        let is_current = |camera: &Camera| view.camera_rig.placed.is_none_or(|placed| placed == *camera);
        let Some(camera) = view.last_camera.filter(is_current) else { return };
        for response in reference.into_iter().chain([main]) {
            move_camera(ui, response, camera, !editor.is_dragging(), &run.world.building, &mut view.camera_rig);
        }
        let editor_takes_clicks = editor.is_enabled() && camera.perspective == Perspective::Top;
        if main.clicked()
            && !editor_takes_clicks
            && let Some(at) = main.interact_pointer_pos()
        {
            let point = to_glam(at - main.rect.center());
            run.selection.choose(PersonChoice::At { camera, viewport: to_glam(main.rect.size()), point });
        }
    }

    fn paint_runs(&mut self, ui: &Ui, rect: Rect, context: &mut ViewportContext) -> Result<(), Error> {
        let captions =
            if context.view.is_presenting { context.video_captions } else { &[Caption::Legend, Caption::Scale] };
        let mut targets = self.targets.take().unwrap_or(PaneTargets::new(context.window_format));
        let mut split_view = context.view.split_view(context.runs);
        let frame = split_view.paint(&mut targets, ui.painter(), rect, SyncMode::NonBlocking, captions)?;
        context.view.last_camera = Some(frame.camera);
        self.targets = Some(targets);
        Ok(())
    }
}

/// Turns, pans and zooms from `before`, the camera of the last frame.
fn move_camera(
    ui: &Ui,
    response: &Response,
    before: Camera,
    may_pan: bool,
    building: &Building,
    camera_rig: &mut CameraRig,
) {
    let Some(pointer) = response.interact_pointer_pos().or(response.hover_pos()) else { return };
    let point = to_glam(pointer - response.rect.center());
    let viewport = to_glam(response.rect.size());
    let drag = to_glam(response.drag_delta());
    let mut camera = before;
    let moves_freely = camera_rig.moves_freely(building);
    let is_turning = camera.perspective != Perspective::Top
        && response.dragged_by(PointerButton::Primary)
        && !ui.input(|input| input.modifiers.shift);
    if drag != Vec2::ZERO && is_turning {
        camera.turn(drag);
        // A fitted camera stays so, and never turns a corner of the plan out of the picture.
        if camera_rig.placed.is_none() && camera.perspective == Perspective::Orbit {
            camera_rig.angles = Some([camera.heading, camera.pitch]);
            return;
        }
    } else if drag != Vec2::ZERO && may_pan {
        match moves_freely {
            true => camera.slide(-drag, viewport),
            false => camera.pan(point - drag, point, viewport),
        }
        camera_rig.follow(false);
    }
    let zoom = zoom_factor(ui);
    if response.hovered() && zoom != 1.0 {
        let anchor = if camera_rig.follows { Vec2::ZERO } else { point };
        if moves_freely {
            camera.slide(anchor, viewport);
            camera.zoom(zoom, Vec2::ZERO, viewport);
            camera.slide(-anchor, viewport);
        } else {
            camera.zoom(zoom, anchor, viewport);
        }
    }
    if camera.height != before.height {
        camera_rig.focus = Focus::Fixed;
    }
    if camera != before && camera.perspective == camera_rig.perspective {
        camera_rig.placed = Some(camera);
    }
}
