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
        (Coloring::Crowd, "Crowd", "Each crowd in its own colour (C)"),
        (Coloring::Speed, "Speed", "How fast each person walks (C)"),
        (Coloring::Density, "Density", "How crowded it is round each person (C)"),
        (
            Coloring::Collisions,
            "Phones and near-collisions",
            "Who is on their phone, and who has just nearly collided (C)",
        ),
        (Coloring::Contact, "Contact force", "How hard each person is pressed, in the model Pushing (C)"),
    ];
    titled_radio_buttons(ui, "People", &mut display.coloring, &colorings);
    let overlays = [
        (GroundOverlay::Plain, "Plain", "Nothing under the crowd (G)"),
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
            })
            .response
            .on_hover_text("Whose way is shown");
    }
    let paths = [
        (Paths::None, "None", "No paths (T)"),
        (Paths::Trails, "Trails", "The last six seconds (T)"),
        (Paths::Traces, "Traces", "The whole run (T)"),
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
        &[(Theme::Dark, "Dark", "For the screen"), (Theme::Light, "Light", "On white, for print")],
    );
    hint(ui, "Click a person to see their space and forces.");
}
