//! Messages that are shown over the viewport.

use std::time::{Duration, Instant};

use egui::{Align2, RichText, Ui};

use crate::Error;

const INFO_DURATION: Duration = Duration::from_secs(6);

#[derive(Default)]
pub(super) struct Notices {
    /// An error or a warning, until it is dismissed or a scene loads.
    warning: Option<String>,
    info: Option<Info>,
}

/// A message that goes away by itself.
struct Info {
    text: String,
    since: Instant,
}

impl Notices {
    pub fn warn(&mut self, warning: &impl ToString) {
        self.warning = Some(warning.to_string());
    }

    pub fn warn_on_error(&mut self, result: Result<(), Error>) {
        if let Err(error) = result {
            self.warn(&error);
        }
    }

    /// `None` clears it.
    pub fn set_warning(&mut self, warning: Option<String>) {
        self.warning = warning;
    }

    #[cfg(test)]
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }

    pub fn inform(&mut self, text: impl Into<String>) {
        self.info = Some(Info { text: text.into(), since: Instant::now() });
    }

    /// `activity` says what is going on right now, and hides any passing message.
    pub fn show(&mut self, ui: &Ui, viewport: egui::Rect, activity: Option<String>) {
        self.info.take_if(|info| info.since.elapsed() > INFO_DURATION);
        let info = activity.or_else(|| self.info.as_ref().map(|info| info.text.clone()));
        if info.is_none() && self.warning.is_none() {
            return;
        }
        let area = egui::Area::new(ui.scope_id().with("notices"))
            .pivot(Align2::CENTER_TOP)
            .fixed_pos(viewport.center_top() + egui::vec2(0.0, 48.0));
        area.show(ui.ctx(), |ui| {
            egui::Frame::popup(ui.style()).inner_margin(12.0).show(ui, |ui| {
                ui.set_max_width((viewport.width() - 60.0).max(100.0));
                if let Some(info) = info {
                    ui.label(info);
                }
                if let Some(warning) = &self.warning {
                    let text = RichText::new(warning).color(ui.visuals().warn_fg_color);
                    // A pointer under a line of the file needs letters of one width.
                    let text = if warning.ends_with('^') { text.monospace() } else { text };
                    ui.add(egui::Label::new(text).selectable(true));
                    if super::widgets::button(ui, "Dismiss", "Hide this message") {
                        self.warning = None;
                    }
                }
            });
        });
    }
}
