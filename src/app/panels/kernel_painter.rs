//! Chooses a personal space kernel and paints on it. The crowd responds in every frame of a stroke.

use egui::{Color32, Pos2, Rect, Response, Sense, Stroke, Ui, vec2};
use glam::Vec2;

use super::sliders::ScopedTuning;
use crate::{
    Error,
    app::{
        file_dialog::{FileDialog, FileRequest},
        widgets::{faint_color, hint, radio_buttons},
    },
    scene::{BUILT_IN_KERNELS, KernelPicture, MOST_WEIGHT, PICTURE_SIDE, RADIUS_CELLS, index_of, limits},
};

const FELT_COLOR: Color32 = Color32::from_rgb(86, 180, 233);
const OTHERS_ONLY_COLOR: Color32 = Color32::from_rgb(176, 122, 62);
/// The side of one of the kernel's cells on screen, in points.
const CELL: f32 = 6.5;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Brush {
    Felt,
    OthersOnly,
    Erase,
}

pub(super) struct KernelPainter {
    brush: Brush,
    weight: u8,
    /// The brush's radius, in radii of the personal space.
    brush_radius: f32,
    mirrors: bool,
    /// Where the stroke was in the last frame, in the same unit.
    last_point: Option<Vec2>,
    dialog: FileDialog,
}

impl Default for KernelPainter {
    fn default() -> Self {
        let dialog = FileDialog::default();
        Self {
            brush: Brush::OthersOnly,
            weight: MOST_WEIGHT,
            brush_radius: 0.25,
            mirrors: true,
            last_point: None,
            dialog,
        }
    }
}

impl ScopedTuning<'_> {
    fn use_kernel(&mut self, name: &str) {
        self.restyle(|style| style.kernel.is_some(), |style| style.kernel = Some(name.to_owned()));
    }

    /// Replaces the picture of the kernel in use. A built-in kernel is not changed: a painted copy is used in its
    /// place.
    fn repaint(&mut self, picture: KernelPicture) -> Result<(), Error> {
        let index = self.resolved_styles()[0].kernel;
        let scene_kernels = &self.world.scene.kernels;
        let is_own = |name: &str| !BUILT_IN_KERNELS.contains(&name) || index_of(scene_kernels, name).is_some();
        let kernels = &mut self.tuning.kernels;
        let name = if is_own(&kernels[index].0) {
            kernels[index].1 = picture;
            kernels[index].0.clone()
        } else if kernels.iter().filter(|(name, _)| is_own(name)).count() < limits::KERNELS {
            let mut names = (1..).map(|number| format!("painted {number}"));
            let name = names.find(|name| index_of(kernels, name).is_none()).unwrap_or_default();
            kernels.push((name.clone(), picture));
            name
        } else {
            return Err(Error::Input(format!(
                "a scene has at most {} kernels: paint on one of those",
                limits::KERNELS
            )));
        };
        self.use_kernel(&name);
        Ok(())
    }
}

impl KernelPainter {
    pub fn show(&mut self, ui: &mut Ui, scoped: &mut ScopedTuning) -> Result<(), Error> {
        self.kernel_menu(ui, scoped);
        let picture = scoped.tuning.kernels[scoped.resolved_styles()[0].kernel].1.clone();
        let canvas = ui.horizontal_top(|ui| {
            let canvas = ui.allocate_response(egui::Vec2::splat(CELL * PICTURE_SIDE as f32), Sense::click_and_drag());
            ui.vertical(|ui| self.tools(ui));
            canvas
        });
        let canvas = canvas.inner;
        canvas.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Canvas, true, "The kernel"));
        let painted = match self.dialog.poll(ui.ctx()) {
            Some(path) => KernelPicture::from_image(&path).map_err(Error::Input)?,
            None => self.stroke(&canvas, &picture),
        };
        self.draw(ui, &canvas, &painted);
        hint(ui, "Blue is felt, more where it is brighter. Brown only keeps others out. The person faces up.");
        if painted == picture { Ok(()) } else { scoped.repaint(painted) }
    }

    fn kernel_menu(&mut self, ui: &mut Ui, scoped: &mut ScopedTuning) {
        let resolved_styles = scoped.resolved_styles();
        let shared = Some(resolved_styles[0].kernel)
            .filter(|first| resolved_styles.iter().all(|resolved_style| resolved_style.kernel == *first));
        let names: Vec<String> = scoped.tuning.kernels.iter().map(|(name, _)| name.clone()).collect();
        ui.horizontal(|ui| {
            let label = ui.label("Shape");
            let current = shared.map_or("differs by crowd", |index| &names[index]);
            let choices = egui::ComboBox::from_id_salt("kernel").width(150.0).truncate().selected_text(current);
            let menu = choices.show_ui(ui, |ui| {
                for (index, name) in names.iter().enumerate() {
                    if ui.selectable_label(shared == Some(index), name).clicked() {
                        scoped.use_kernel(name);
                    }
                }
            });
            menu.response
                .labelled_by(label.id)
                .on_hover_text("The outline of personal space, and which parts of it people mind");
            if ui.button("PNG…").on_hover_text("Brightness is weight, and what is transparent lies outside").clicked()
            {
                self.dialog.open(
                    "A picture of personal space",
                    FileRequest::Open(vec!["png"]),
                    std::path::Path::new(""),
                );
            }
        });
    }

    fn tools(&mut self, ui: &mut Ui) {
        let brushes = [
            (Brush::Felt, "Felt", "Space that its owner minds"),
            (Brush::OthersOnly, "Others", "Space that only others mind"),
            (Brush::Erase, "Erase", "Ground that is no part of the space"),
        ];
        radio_buttons(ui, &mut self.brush, &brushes);
        let weight = egui::DragValue::new(&mut self.weight).range(1..=MOST_WEIGHT).speed(0.1).prefix("weight ");
        ui.add_enabled(self.brush == Brush::Felt, weight).on_hover_text("How much its owner minds what you paint");
        let size =
            egui::DragValue::new(&mut self.brush_radius).range(0.1..=0.8).speed(0.01).fixed_decimals(1).prefix("size ");
        ui.add(size).on_hover_text("Of the brush");
        ui.checkbox(&mut self.mirrors, "Mirror").on_hover_text("Paint left and right alike");
    }

    /// The picture with this frame's part of the stroke painted on it.
    fn stroke(&mut self, canvas: &Response, picture: &KernelPicture) -> KernelPicture {
        let spot_of =
            |at: Pos2| Vec2::new(at.x - canvas.rect.center().x, canvas.rect.center().y - at.y) / (CELL * RADIUS_CELLS);
        let now = canvas.interact_pointer_pos().map(spot_of);
        let before = std::mem::replace(&mut self.last_point, now);
        let Some(now) = now else { return picture.clone() };
        let weight = match self.brush {
            Brush::Felt => Some(self.weight),
            Brush::OthersOnly => Some(0),
            Brush::Erase => None,
        };
        let line = [before.unwrap_or(now), now];
        let mirrored = if self.mirrors { line.map(|spot| spot * Vec2::new(-1.0, 1.0)) } else { line };
        picture.painted(line, self.brush_radius, weight).painted(mirrored, self.brush_radius, weight)
    }

    fn draw(&self, ui: &Ui, canvas: &Response, picture: &KernelPicture) {
        let painter = ui.painter_at(canvas.rect);
        let middle = canvas.rect.center();
        let blank = ui.visuals().extreme_bg_color;
        painter.circle_filled(middle, canvas.rect.width() / 2.0, blank);
        let mut mesh = egui::Mesh::default();
        for (cell, weight) in (0..picture.cells().len()).filter_map(|cell| Some((cell, picture.weight(cell)?))) {
            let corner = canvas.rect.min + vec2((cell % PICTURE_SIDE) as f32, (cell / PICTURE_SIDE) as f32) * CELL;
            let felt = blank.lerp_to_gamma(FELT_COLOR, 0.2 + 0.8 * f32::from(weight) / f32::from(MOST_WEIGHT));
            mesh.add_colored_rect(
                Rect::from_min_size(corner, vec2(CELL, CELL)),
                if weight == 0 { OTHERS_ONLY_COLOR } else { felt },
            );
        }
        painter.add(mesh);
        // The person, for scale: shoulders and head.
        painter.add(egui::Shape::ellipse_filled(middle, vec2(2.4, 1.4) * CELL, Color32::from_gray(40)));
        painter.circle_filled(middle - vec2(0.0, 0.6 * CELL), CELL, Color32::from_gray(230));
        if let Some(pointer) = canvas.hover_pos() {
            painter.circle_stroke(pointer, self.brush_radius * RADIUS_CELLS * CELL, Stroke::new(1.0, faint_color(ui)));
        }
    }
}
