//! Under the viewport: the transport controls, and the timeline with the scene's events on it.

use egui::{Align2, Button, Color32, FontId, Rect, RichText, Sense, Stroke, Ui, pos2, vec2};
use egui_material_icons::icons::*;

use crate::{
    app::{
        actions::{Action, ActionQueue},
        clock::{PlaybackClock, SPEEDS},
        commands::Command,
        widgets::{faint_color, icon},
    },
    render::annotations::{format_time, round_length},
    scene::{Event, Item, Scene, limits},
    viewer::RunPair,
};

const RECORD_COLOR: Color32 = Color32::from_rgb(236, 84, 84);
const HELP: &str =
    "Drag to go back or ahead. Playing on repeats the run exactly; a change starts a new future from there.";
/// The timeline shows at least so many seconds, and this many times the time of the last event.
const SHORTEST: f64 = 60.0;
const PAST_LAST_EVENT: f64 = 1.25;
/// Of the row of events over the track, in points.
const EVENT_ROW: f32 = 17.0;

#[derive(Default)]
pub(in crate::app) struct TimelinePanel {
    /// The index of the event that is being dragged, and the seconds that it has got to.
    dragged: Option<(usize, f64)>,
    /// The seconds at the track's end. It stays as it is during a drag.
    length: f64,
}

pub(in crate::app) struct TimelineContext<'app> {
    pub runs: &'app RunPair,
    /// The document's.
    pub scene: &'app Scene,
    pub clock: &'app mut PlaybackClock,
    pub is_recording: bool,
    pub actions: &'app mut ActionQueue,
}

/// Converts between seconds and the screen.
#[derive(Clone, Copy)]
struct Track {
    rect: Rect,
    length: f64,
}

impl Track {
    fn x(self, seconds: f64) -> f32 {
        egui::lerp(self.rect.x_range(), (seconds / self.length).min(1.0) as f32)
    }

    fn seconds(self, x: f32) -> f64 {
        f64::from((x - self.rect.left()) / self.rect.width()).max(0.0) * self.length
    }
}

/// Each event that has a time: its index, name and seconds.
fn timed_events(scene: &Scene) -> impl Iterator<Item = (usize, &str, f64)> {
    scene.events.iter().enumerate().filter_map(|(index, (name, event))| match event {
        Event::At(seconds) => Some((index, name.as_str(), *seconds)),
        Event::Button => None,
    })
}

impl TimelinePanel {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        TimelineContext { runs, scene, clock, is_recording, actions }: TimelineContext,
    ) {
        let seconds = clock.seek_target().unwrap_or(runs.seconds());
        let has_events = timed_events(scene).next().is_some();
        let height = 30.0 + if has_events { EVENT_ROW } else { 0.0 };
        ui.allocate_ui_with_layout(
            vec2(ui.available_width(), height),
            egui::Layout::left_to_right(egui::Align::Center),
            |ui| {
                transport(ui, clock, is_recording, actions);
                ui.label(RichText::new(format!("{:>7}", format_time(runs.seconds()))).monospace());
                let (whole, _) = ui.allocate_exact_size(vec2(ui.available_width().max(30.0), height), Sense::hover());
                if !ui.input(|input| input.pointer.any_down()) {
                    let last_event = timed_events(scene).map(|(.., seconds)| seconds).fold(0.0, f64::max);
                    self.length = runs.span().end().max(PAST_LAST_EVENT * last_event);
                }
                self.length = self.length.max(SHORTEST);
                let track = Track {
                    rect: whole.with_min_y(whole.bottom() - 30.0).shrink2(vec2(10.0, 0.0)),
                    length: self.length,
                };
                playhead(ui, track, runs, seconds, clock);
                timed_events(scene).for_each(|event| self.event_marker(ui, track, event, actions));
            },
        );
    }

    fn event_marker(
        &mut self,
        ui: &Ui,
        track: Track,
        (index, name, seconds): (usize, &str, f64),
        actions: &mut ActionQueue,
    ) {
        let dragged = self.dragged.filter(|(dragged, _)| *dragged == index).map(|(_, seconds)| seconds);
        let x = track.x(dragged.unwrap_or(seconds));
        let short: String = name.chars().take(20).collect();
        let text = dragged.map_or(short.clone(), |seconds| format!("{short} {}", format_time(seconds)));
        let text = ui.painter().layout_no_wrap(text, FontId::proportional(12.0), Color32::BLACK);
        let size = vec2(text.size().x + 10.0, EVENT_ROW - 1.0);
        let flag = Rect::from_min_size(pos2(x.min(track.rect.right() - size.x), track.rect.top() - EVENT_ROW), size);
        let response = ui.interact(flag, ui.scope_id().with(("event", index)), Sense::click_and_drag());
        response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Button, true, format!("{name} on the timeline")));
        let tint = Color32::from_rgb(250, 200, 90);
        ui.painter().vline(x, flag.top()..=track.rect.top() + 14.0, Stroke::new(1.5, tint));
        ui.painter().rect_filled(flag, 3.0, tint);
        ui.painter().galley(flag.center() - text.size() / 2.0, text, Color32::BLACK);

        let origin = ui.input(|input| input.pointer.press_origin());
        if let Some((origin, now)) = origin.zip(response.interact_pointer_pos()).filter(|_| response.dragged()) {
            let moved = track.seconds(track.x(seconds) + now.x - origin.x);
            self.dragged = Some((index, moved.round().min(limits::SECONDS)));
        }
        if let Some((_, seconds)) = self.dragged.take_if(|(dragged, _)| *dragged == index && !response.dragged()) {
            actions.push(Action::MoveEvent(index, seconds));
        }
        let help =
            format!("“{name}” happens at {}. Drag it to another time, or click it to edit it", format_time(seconds));
        if response.on_hover_cursor(egui::CursorIcon::ResizeHorizontal).on_hover_text(help).clicked() {
            actions.push(Action::Select(Item::Event(index)));
        }
    }
}

fn transport(ui: &mut Ui, clock: &mut PlaybackClock, is_recording: bool, actions: &mut ActionQueue) {
    ui.spacing_mut().item_spacing.x = 1.0;
    actions.icon_button(ui, ICON_REPLAY, "Restart", Command::Restart);
    actions.icon_button(ui, ICON_SKIP_PREVIOUS, "Step back", Command::StepBack);
    let (picture, name) = if clock.is_paused() { (ICON_PLAY_ARROW, "Play") } else { (ICON_PAUSE, "Pause") };
    actions.add_button(ui, Button::new(icon(picture).size(21.0)), name, Command::PlayOrPause);
    actions.icon_button(ui, ICON_SKIP_NEXT, "Step", Command::Step);
    let (picture, name) = if is_recording { (ICON_STOP_CIRCLE, "Stop") } else { (ICON_VIDEOCAM, "Record") };
    let record = Button::new(icon(picture).color(RECORD_COLOR)).frame_when_inactive(is_recording);
    actions.add_button(ui, record, name, Command::ToggleRecording);
    ui.spacing_mut().item_spacing.x = 6.0;
    let speed = clock.speed_index_mut();
    let menu = egui::ComboBox::from_id_salt("speed").width(58.0).selected_text(SPEEDS[*speed].0).show_ui(ui, |ui| {
        SPEEDS.iter().enumerate().for_each(|(index, (label, _))| _ = ui.selectable_value(speed, index, *label));
    });
    menu.response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::ComboBox, true, "Speed of playing"));
    menu.response.on_hover_text("How fast time passes, in recordings too ([ is slower and ] is faster)");
}

/// The track with its ticks, the part that has been run, and the handle at `seconds`.
fn playhead(ui: &Ui, track: Track, runs: &RunPair, seconds: f64, clock: &mut PlaybackClock) {
    let response =
        ui.interact(track.rect.expand2(vec2(8.0, 0.0)), ui.scope_id().with("playhead"), Sense::click_and_drag());
    response.widget_info(|| egui::WidgetInfo::slider(true, seconds, "Timeline"));
    let span = runs.span();
    if let Some(at) = response.interact_pointer_pos() {
        clock
            .seek_to((track.seconds(at.x).clamp(*span.start(), track.length.max(*span.start())) * 10.0).round() / 10.0);
    }
    let painter = ui.painter();
    let visuals = ui.visuals();
    let y = track.rect.top() + 9.0;
    let bar = |from: f64, to: f64| Rect::from_x_y_ranges(track.x(from)..=track.x(to), y - 2.5..=y + 2.5);
    painter.rect_filled(bar(0.0, track.length), 2.5, visuals.widgets.inactive.bg_fill);
    painter.rect_filled(bar(*span.start(), *span.end()), 2.5, visuals.selection.bg_fill);
    let least = track.seconds(track.rect.left() + 60.0);
    let usual = [5.0, 10.0, 15.0, 30.0, 60.0].into_iter().find(|interval| *interval >= least);
    let interval = usual.unwrap_or_else(|| 60.0 * f64::from(round_length(least as f32 / 24.0)));
    for tick in (0..).map(|tick| f64::from(tick) * interval).take_while(|tick| *tick <= track.length) {
        let text = format_time(tick);
        painter.text(
            pos2(track.x(tick), y + 7.0),
            Align2::CENTER_TOP,
            text.trim_end_matches(".0"),
            FontId::proportional(10.5),
            faint_color(ui),
        );
    }
    painter.circle(pos2(track.x(seconds), y), 6.0, visuals.text_color(), Stroke::new(1.5, visuals.panel_fill));
    response.on_hover_text(HELP);
}
