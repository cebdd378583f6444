//! How many people a crowd has, and when they enter.

use egui::{Button, RichText, Ui};

use super::{
    fields::{Title, choice, explain, field, numbers, optional, row},
    files::{FileFields, FileReference},
};
use crate::{
    app::widgets::{faint_color, hint, with_commas},
    edit::{ArrivalMode, USUAL_COUNT},
    scene::{Crowd, Scene, Wave, limits},
    world::{Inflow, World},
};

const PEOPLE: Title = ("People", "How many come in all");

const MODES: [(ArrivalMode, &str, &str); 4] = [
    (ArrivalMode::AtOnce, "All at once", "Everyone is there from the start."),
    (ArrivalMode::Stream, "In a stream", "So many people enter each second."),
    (ArrivalMode::Waves, "In waves", "So many people enter between two times."),
    (ArrivalMode::Timetable, "By a timetable", "A spreadsheet saved as .csv gives the times and the counts."),
];

/// `world` is the run's, which may lag behind the scene.
pub(super) fn arrival_fields(ui: &mut Ui, scene: &mut Scene, index: usize, world: &World, files: &mut FileFields) {
    let crowd = &mut scene.crowds[index];
    if let Some(mode) = choice(ui, ("Arrive", "When its people come into the scene"), crowd.arrival_mode(), &MODES) {
        crowd.set_arrival_mode(mode);
    }
    match crowd.arrival_mode() {
        ArrivalMode::AtOnce => {
            if crowd.headcount().is_none() {
                crowd.count = Some(USUAL_COUNT);
            }
            if let Some(count) = &mut crowd.count {
                numbers(ui, PEOPLE, &mut [count], 0..=limits::PEOPLE, "");
            }
        }
        ArrivalMode::Stream => stream_fields(ui, crowd),
        ArrivalMode::Waves => wave_fields(ui, crowd),
        ArrivalMode::Timetable => {
            let is_running = world.scene.crowds.get(index).is_some_and(|own| own.timetable == crowd.timetable);
            files.show(ui, scene, FileReference::Timetable(index));
            let mut end = 0.0;
            if let Some(Inflow::Scheduled(schedule)) =
                world.crowds.get(index).filter(|_| is_running).map(|own| &own.inflow)
            {
                end = schedule.end();
                let summary = format!("{} people in {end:.0} s", with_commas(schedule.people.into()));
                row(ui, ("", "What was read from the file"), |ui, _| hint(ui, &summary));
            }
            repeat_field(ui, &mut scene.crowds[index].repeat_every, end);
        }
    }
}

fn stream_fields(ui: &mut Ui, crowd: &mut Crowd) {
    if let Some(rate) = &mut crowd.rate {
        numbers(
            ui,
            ("Rate", "How many enter each second, if there is room"),
            &mut [rate],
            0.001..=limits::RATE,
            " a second",
        );
    }
    row(ui, PEOPLE, |ui, label| {
        if let Some(count) = &mut crowd.count {
            ui.add(field(count, 0..=limits::PEOPLE, "")).labelled_by(label);
        }
        let mut is_endless = crowd.count.is_none();
        if ui.checkbox(&mut is_endless, "Endless").changed() {
            crowd.count = (!is_endless).then_some(USUAL_COUNT);
        }
    });
}

fn wave_fields(ui: &mut Ui, crowd: &mut Crowd) {
    /// More than this many scroll.
    const SHOWN_WAVES: f32 = 8.5;
    let cell = egui::vec2(68.0, ui.spacing().interact_size.y);
    let headings = ui.horizontal(|ui| {
        ["From", "To", "People"]
            .map(|title| ui.add_sized(cell, egui::Label::new(RichText::new(title).color(faint_color(ui)))).id)
    });
    let end_before = Wave::end(&crowd.arrivals);
    let waves = &mut crowd.arrivals;
    let may_remove = waves.len() > 1;
    let mut removed = None;
    let list = egui::ScrollArea::vertical().max_height(SHOWN_WAVES * (cell.y + ui.spacing().item_spacing.y));
    list.id_salt("waves").auto_shrink([false, true]).show_rows(ui, cell.y, waves.len(), |ui, shown| {
        for index in shown {
            ui.horizontal(|ui| {
                let wave = ui.scope(|ui| one_wave(ui, &mut waves[index], cell, headings.inner));
                explain(ui, &wave.response, "So many people enter, evenly spread between the two times");
                if ui.add_enabled(may_remove, Button::new("×")).on_hover_text("Remove this wave").clicked() {
                    removed = Some(index);
                }
            });
        }
    });
    if let Some(index) = removed {
        waves.remove(index);
    }
    ui.horizontal(|ui| {
        if ui
            .add_enabled(crowd.arrivals.len() < limits::WAVES, Button::new("Add a wave"))
            .on_hover_text("After the last one")
            .clicked()
        {
            crowd.add_wave();
        }
        hint(ui, &format!("{} people in all", with_commas(Wave::total(&crowd.arrivals))));
    });
    let end = Wave::end(&crowd.arrivals);
    if end > end_before {
        crowd.repeat_every = crowd.repeat_every.map(|period| period.max(end));
    }
    repeat_field(ui, &mut crowd.repeat_every, end);
}

/// Either end of a wave pushes the other along.
fn one_wave(ui: &mut Ui, wave: &mut Wave, cell: egui::Vec2, [from, to, people]: [egui::Id; 3]) {
    let mut time = |seconds: &mut f64, label| {
        ui.add_sized(cell, field(seconds, 0.0..=limits::SECONDS, " s").speed(1.0)).labelled_by(label).changed()
    };
    if time(&mut wave.from, from) {
        wave.to = wave.to.max(wave.from);
    }
    if time(&mut wave.to, to) {
        wave.from = wave.from.min(wave.to);
    }
    ui.add_sized(cell, field(&mut wave.count, 0..=limits::PEOPLE, "")).labelled_by(people);
}

/// `end` is when the last wave ends, in seconds.
fn repeat_field(ui: &mut Ui, repeat_every: &mut Option<f64>, end: f64) {
    let shortest = end.clamp(1.0, limits::SECONDS);
    optional(
        ui,
        ("Repeat", "The waves begin again after this time, for ever"),
        repeat_every,
        shortest,
        |ui, period| {
            ui.add(field(period, shortest..=limits::SECONDS, " s").speed(1.0).prefix("every "));
        },
    );
}
