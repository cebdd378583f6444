//! The properties of the scene as a whole, and of what has no place on the plan: cameras, shots and shapes of space.

use egui::Ui;

use super::{
    fields::{choice, field, folded, long_text, name_choice, numbers, optional, point, row, switch},
    files::{FileFields, FileReference},
    levels::level_names,
    styles,
};
use crate::{
    app::{
        panels::MODELS,
        widgets::{button, hint},
    },
    edit::ItemOutline,
    scene::{Arrangement, Kernel, LevelId, LevelName, Perspective, Replay, Scene, StyleLayer, Underlay, Unit, limits},
};

/// `level` is the one that is shown.
pub(super) fn scene_fields(ui: &mut Ui, scene: &mut Scene, level: LevelId, files: &mut FileFields) {
    let mut dense_above = scene.dense_above();
    let title = ("Crowded at", "The people on a square metre from which the figures count time as spent in a crowd");
    if numbers(ui, title, &mut [&mut dense_above], 0.1..=12.0, " /m²") {
        scene.dense_above = Some(dense_above);
    }
    folded(ui, ("More settings", "The model, a picture under the plan, and playing a recording"), |ui| {
        if let Some(model) = choice(ui, ("Move by", "The model that moves people"), scene.model, &MODELS) {
            scene.model = model;
        }
        underlay_fields(ui, scene, level, files);
        replay_fields(ui, scene, files);
        let mut sways = scene.sways();
        if switch(
            ui,
            ("Sway", "As a head tracker sees people. It is drawn and exported, and changes no figure."),
            "Heads sway",
            &mut sways,
        ) {
            scene.sway = (!sways).then_some(false);
        }
        let title = ("Grain", "The size of the cells in which personal space is felt. Finer is slower.");
        optional(ui, title, &mut scene.texel, 0.1, |ui, side| _ = ui.add(field(side, 0.05..=0.25, " m").speed(0.002)));
        let title = ("Bare model", "Only the three forces of the papers, without what was added to match experiments");
        switch(ui, title, "As published", &mut scene.published);
        styles::style_fields(ui, scene, StyleLayer::Scene);
        styles::model_fields(ui, scene);
    });
}

fn underlay_fields(ui: &mut Ui, scene: &mut Scene, level: LevelId, files: &mut FileFields) {
    let Some([low, high]) = scene.floor_of(level).map(|floor| ItemOutline::of(floor).bounds) else { return };
    let Some(underlay) = scene.underlay_mut(level) else { return };
    let usual = Underlay { image: String::new(), min: low.into(), max: high.into() };
    optional(ui, ("Picture", "A picture under this level's plan, to trace or to show"), underlay, usual, |_, _| {});
    if let Some(Underlay { min, max, .. }) = underlay {
        point(ui, ("Lower left", "Where this corner of the picture lies"), min);
        point(ui, ("Upper right", "Where this corner of the picture lies"), max);
    }
    files.show(ui, scene, FileReference::Underlay(level));
}

fn replay_fields(ui: &mut Ui, scene: &mut Scene, files: &mut FileFields) {
    const UNITS: [(Option<Unit>, &str, &str); 4] = [
        (None, "As the file says", ""),
        (Some(Unit::M), "Metres", ""),
        (Some(Unit::Cm), "Centimetres", ""),
        (Some(Unit::Mm), "Millimetres", ""),
    ];
    let title = ("Recording", "Play tracked or exported people on this plan, in place of a simulation");
    optional(ui, title, &mut scene.replay, Replay::default(), |_, _| {});
    files.show(ui, scene, FileReference::Replay);
    let Some(Replay { unit, fps, columns, .. }) = &mut scene.replay else { return };
    *unit = choice(ui, ("Unit", "Of the file's coordinates"), *unit, &UNITS).unwrap_or(*unit);
    optional(ui, ("Frame rate", "If the file does not say it, or says it wrongly"), fps, 25.0, |ui, fps| {
        ui.add(field(fps, limits::FRAME_RATES, " a second"));
    });
    let mut names = columns.clone().unwrap_or_default();
    let title = ("Columns", "Their names in order, if the file does not give them");
    if row(ui, title, |ui, label| long_text(ui, label, &mut names, "frame,id,x,y")) {
        *columns = Some(names).filter(|names| !names.is_empty());
    }
}

pub(super) fn kernel_fields(ui: &mut Ui, scene: &mut Scene, index: usize, files: &mut FileFields) {
    let kernel = &mut scene.kernels[index].1;
    let mut is_from_file = matches!(kernel, Kernel::Image(_));
    if switch(
        ui,
        ("Source", "Where the picture is brighter, people mind others more"),
        "From a picture",
        &mut is_from_file,
    ) {
        *kernel = if is_from_file { Kernel::Image(String::new()) } else { Kernel::round() };
    }
    files.show(ui, scene, FileReference::Kernel(index));
    hint(ui, "Give it to a crowd under “How they behave”. To paint it, leave the editor and open “Personal space”.");
}

pub(super) fn camera_fields(ui: &mut Ui, scene: &mut Scene, index: usize) {
    const VIEWS: [(Perspective, &str, &str); 3] = [
        (Perspective::Top, "From the top", ""),
        (Perspective::Orbit, "In 3D", ""),
        (Perspective::Eye, "At eye level", ""),
    ];
    const ARRANGEMENTS: [(Option<Arrangement>, &str, &str); 4] = [
        (None, "As suits the level", ""),
        (Some(Arrangement::Whole), "Whole", ""),
        (Some(Arrangement::Cut), "Cut above the level", ""),
        (Some(Arrangement::Apart), "Pulled apart", ""),
    ];
    let levels = level_names(scene);
    let camera = &mut scene.cameras[index];
    camera.view = choice(ui, ("Looks", "From where it sees the scene"), camera.view, &VIEWS).unwrap_or(camera.view);
    point(ui, ("At", "The point in the middle of the picture"), &mut camera.center);
    numbers(
        ui,
        ("Takes in", "The height of the picture, on the ground"),
        &mut [&mut camera.span],
        limits::CAMERA_SPAN,
        " m",
    );
    numbers(ui, ("Heading", "Clockwise from north"), &mut [&mut camera.heading], -360.0..=360.0, "°");
    numbers(ui, ("Tilt", "Below the horizon"), &mut [&mut camera.pitch], limits::CAMERA_PITCH, "°");
    let lowest = LevelName(levels.last().cloned().unwrap_or_default());
    optional(
        ui,
        ("One level", "Without it, the camera shows the whole building"),
        &mut camera.level,
        lowest,
        |_, _| {},
    );
    if let Some(LevelName(level)) = &mut camera.level
        && let Some(name) = name_choice(ui, ("Level", "The one that it looks at"), level, &levels)
    {
        *level = name;
    }
    let chosen = choice(ui, ("Building", "How its levels are shown"), camera.arrangement, &ARRANGEMENTS);
    camera.arrangement = chosen.unwrap_or(camera.arrangement);
}

pub(super) fn shot_fields(ui: &mut Ui, scene: &mut Scene, index: usize) {
    /// From one camera to the next that is added, in seconds.
    const USUAL_MOVE: f64 = 5.0;
    let names: Vec<String> = scene.cameras.iter().map(|camera| camera.name.clone()).collect();
    let shot = &mut scene.shots[index].1;
    optional(ui, ("Follows", "The id of a person to keep in the middle"), &mut shot.follow, 1, |ui, id| {
        ui.add(field(id, 1..=u32::MAX, ""));
    });
    let mut number = 0;
    shot.cameras.retain_mut(|(time, camera)| {
        number += 1;
        let title = format!("Camera {number}");
        if let Some(name) = name_choice(ui, (&title, "The saved camera to be at"), camera, &names) {
            *camera = name;
        }
        row(ui, ("When", "The simulated time at which the shot is there"), |ui, label| {
            ui.add(field(time, 0.0..=limits::SECONDS, " s")).labelled_by(label);
            !ui.button("Take out").clicked()
        })
    });
    let Some(name) = names.get(shot.cameras.len() % names.len().max(1)) else {
        return hint(ui, "Add a camera first, for the shot to start from.");
    };
    if shot.cameras.len() < limits::CAMERAS && button(ui, "Add a move", "Go on to another of the saved cameras") {
        let last = shot.cameras.iter().map(|(time, _)| *time + USUAL_MOVE).fold(0.0, f64::max);
        shot.cameras.push((last.min(limits::SECONDS), name.clone()));
    }
}
