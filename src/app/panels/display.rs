//! The "Overlays and colours" drawer.

use egui::Ui;

use crate::{
    World,
    app::widgets::{hint, titled_radio_buttons},
    render::{
        display::{Coloring, DensityScale, DisplayOptions, GroundOverlay, Paths},
        palette::Theme,
    },
};

pub(super) fn show(ui: &mut Ui, display: &mut DisplayOptions, world: &World) {
    let colorings = [
        (Coloring::Crowd, "Crowd", "C cycles"),
        (Coloring::Speed, "Speed", "C cycles"),
        (Coloring::Density, "Density", "C cycles"),
        (Coloring::Collisions, "Phones and near-collisions", "C cycles"),
        (Coloring::Contact, "Contact force", "Only ORCA has it"),
    ];
    titled_radio_buttons(ui, "People", &mut display.coloring, &colorings);
    let overlays = [
        (GroundOverlay::Plain, "Plain", "G cycles"),
        (GroundOverlay::Spaces, "Spaces", "The personal space map: the ground that each person owns"),
        (GroundOverlay::Density, "Density now", "People per m², smoothed"),
        (GroundOverlay::Peak, "Peak density", "The highest density so far"),
        (GroundOverlay::Service, "Level of service", "Fruin's levels so far, and the hot spots"),
        (GroundOverlay::Field, "Floor field", "The way to a goal: people walk across the lines"),
    ];
    titled_radio_buttons(ui, "Ground", &mut display.ground, &overlays);
    if display.ground == GroundOverlay::Field {
        let name = |field| world.goal_of_field(field).map(|goal| goal.name.as_str());
        egui::ComboBox::from_label("Goal")
            .truncate()
            .selected_text(name(display.floor_field).unwrap_or("none has a field"))
            .show_ui(ui, |ui| {
                for (field, name) in (0..).map_while(|field| Some((field, name(field)?))) {
                    ui.selectable_value(&mut display.floor_field, field, name);
                }
            });
    }
    let paths = [
        (Paths::None, "None", "T cycles"),
        (Paths::Trails, "Trails", "The last six seconds"),
        (Paths::Traces, "Traces", "The whole run"),
    ];
    titled_radio_buttons(ui, "Paths", &mut display.paths, &paths);
    let scales = [
        (DensityScale::Smooth, "Smooth", "Safe for colour-blind eyes"),
        (DensityScale::Fema, "FEMA bands", "From free to dangerous"),
    ];
    titled_radio_buttons(ui, "Density", &mut display.density_scale, &scales);
    titled_radio_buttons(
        ui,
        "Theme",
        &mut display.theme,
        &[(Theme::Dark, "Dark", ""), (Theme::Light, "Light", "On white, for print")],
    );
    hint(ui, "Click a person to see their space and forces.");
}
