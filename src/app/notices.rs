//! Messages that lie over the view.

use std::time::{Duration, Instant};

use egui::{Align2, RichText, Ui};

const NEWS_LASTS: Duration = Duration::from_secs(5);

#[derive(Default)]
pub(super) struct Notices {
    /// An error or a warning, until it is dismissed or a scene loads.
    pub warning: Option<String>,
    news: Option<(String, Instant)>,
}

impl Notices {
    pub fn warn(&mut self, warning: &impl ToString) {
        self.warning = Some(warning.to_string());
    }

    pub fn inform(&mut self, news: impl Into<String>) {
        self.news = Some((news.into(), Instant::now()));
    }

    /// `activity` is what is going on right now, if anything.
    pub fn show(&mut self, ui: &Ui, view: egui::Rect, activity: Option<String>) {
        self.news.take_if(|(_, since)| since.elapsed() > NEWS_LASTS);
        let news = activity.or_else(|| self.news.as_ref().map(|(news, _)| news.clone()));
        if news.is_none() && self.warning.is_none() {
            return;
        }
        let area = egui::Area::new(ui.scope_id().with("notices"))
            .pivot(Align2::CENTER_TOP)
            .fixed_pos(view.center_top() + egui::vec2(0.0, 48.0));
        area.show(ui.ctx(), |ui| {
            egui::Frame::popup(ui.style()).inner_margin(12.0).show(ui, |ui| {
                ui.set_max_width((view.width() - 60.0).max(100.0));
                if let Some(news) = news {
                    ui.label(news);
                }
                if let Some(warning) = &self.warning {
                    ui.add(
                        egui::Label::new(RichText::new(warning).monospace().color(ui.visuals().warn_fg_color))
                            .selectable(true),
                    );
                    if ui.button("Dismiss").clicked() {
                        self.warning = None;
                    }
                }
            });
        });
    }
}
