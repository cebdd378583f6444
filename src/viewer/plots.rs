//! The strip of plots under the view, in the window and in recordings.

use egui::{Color32, RichText, Ui};
use egui_plot::{AxisHints, GridInput, GridMark, Line, LineStyle, Plot, PlotPoints, Points};

use crate::{
    measure::{Curve, Quantity},
    render::{
        annotations::{color, round_length},
        palette::Rgb,
    },
};

/// In points.
pub(crate) const HEIGHT: f32 = 190.0;
/// A longer legend is cut off.
const LEGEND_ROWS: usize = 2;
/// The letter and the colour of each run in a comparison.
pub(crate) const SIDES: [(&str, Rgb); 2] = [("A", [70, 160, 232]), ("B", [232, 140, 48])];
/// The colours of one run's lines, areas or queues. No more curves than these are plotted.
const TINTS: [Rgb; 8] = [
    SIDES[1].1,
    [52, 184, 140],
    [208, 116, 176],
    [184, 164, 48],
    [228, 104, 80],
    [148, 124, 232],
    [140, 148, 160],
    [120, 176, 60],
];
/// In a comparison the colour tells the runs apart, so these tell the curves apart. No more than these are plotted of each.
const STYLES: [LineStyle; 4] = [
    LineStyle::Solid,
    LineStyle::Dashed { length: 7.0 },
    LineStyle::Dotted { spacing: 4.0 },
    LineStyle::Dashed { length: 2.5 },
];

/// `curves_by_run` is one run, or A and B.
pub(crate) fn plots(ui: &mut Ui, curves_by_run: &[Vec<Curve>]) {
    let has_queues = curves_by_run.iter().flatten().any(|curve| curve.quantity == Quantity::QueueLength);
    let quantities: Vec<Quantity> =
        Quantity::ALL.into_iter().filter(|quantity| has_queues || *quantity != Quantity::QueueLength).collect();
    ui.columns(quantities.len(), |columns| {
        columns.iter_mut().zip(quantities).for_each(|(ui, quantity)| plot(ui, quantity, curves_by_run));
    });
}

/// Grid lines at 1, 2 or 5 times a power of ten. The plots are too small for egui_plot's own, at powers of ten alone.
fn round_marks(GridInput { bounds: (low, high), .. }: GridInput) -> Vec<GridMark> {
    let step_size = f64::from(round_length((high - low).max(0.1) as f32 / 2.1));
    (0..8)
        .map(|mark| GridMark { value: ((low / step_size).ceil() + f64::from(mark)) * step_size + 0.0, step_size })
        .filter(|mark| mark.value <= high)
        .collect()
}

/// A curve as it is plotted.
struct Series<'curve> {
    name: String,
    curve: &'curve Curve,
    tint: Color32,
    style: LineStyle,
}

fn plot(ui: &mut Ui, quantity: Quantity, curves_by_run: &[Vec<Curve>]) {
    let mut all_series: Vec<Series> = Vec::new();
    for (run, (side, side_tint)) in curves_by_run.iter().zip(SIDES) {
        let curves = run.iter().filter(|curve| curve.quantity == quantity);
        if curves_by_run.len() == 1 {
            all_series.extend(curves.zip(TINTS).map(|(curve, tint)| {
                let name = quantity.subject(&curve.name).into();
                Series { name, curve, tint: color(tint), style: LineStyle::Solid }
            }));
        } else {
            all_series.extend(curves.zip(STYLES).map(|(curve, style)| {
                let name = format!("{side} {}", quantity.subject(&curve.name));
                Series { name, curve, tint: color(side_tint), style }
            }));
        }
    }
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
    ui.spacing_mut().item_spacing.y = 1.0;
    ui.label(RichText::new(quantity.title()).size(13.0));
    let mut legend = egui::text::LayoutJob::default();
    for Series { name, tint, style, .. } in &all_series {
        let dash = ["", "– – ", "··· ", "--- "][STYLES.iter().position(|own| own == style).unwrap_or(0)];
        legend.append(
            // Spaces that do not break keep each entry on one row.
            &(format!("{dash}{name}").replace(' ', "\u{a0}") + "   "),
            0.0,
            egui::TextFormat::simple(egui::FontId::proportional(11.0), *tint),
        );
    }
    legend.wrap =
        egui::text::TextWrapping { max_width: ui.available_width(), max_rows: LEGEND_ROWS, ..Default::default() };
    let legend = ui.painter().layout_job(legend);
    ui.label(legend);

    let is_over_time = quantity != Quantity::SpeedByDensity;
    let first =
        all_series.iter().filter_map(|series| Some(series.curve.points.first()?[0])).reduce(f64::min).unwrap_or(0.0);
    let plot = Plot::new(quantity)
        .allow_zoom(false)
        .allow_drag(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false);
    let axis = |hints: AxisHints<'static>, unit: &'static str| {
        vec![
            hints
                .label_spacing(4.0..=5.0)
                .formatter(move |mark, _| format!("{}{unit}", (mark.value * 1e3).round() / 1e3)),
        ]
    };
    let plot =
        (plot.show_background(false).grid_color(ui.visuals().text_color().gamma_multiply(0.2)).grid_spacing(4.0..=5.0))
            .x_grid_spacer(round_marks)
            .y_grid_spacer(round_marks)
            .custom_x_axes(axis(AxisHints::new_x(), if is_over_time { " s" } else { "" }))
            .custom_y_axes(axis(AxisHints::new_y().min_thickness(28.0), ""))
            .set_margin_fraction(egui::vec2(0.04, 0.07))
            .include_y(0.0)
            .include_y(1.0);
    let plot = if is_over_time { plot.include_x(first + 10.0) } else { plot.include_x(0.0).include_x(2.0) };
    ui.style_mut().text_styles.insert(egui::TextStyle::Body, egui::FontId::proportional(11.0));
    plot.show(ui, |plot| {
        for Series { name, curve, tint, style } in all_series {
            let points = PlotPoints::from(curve.points.clone());
            match is_over_time {
                true => plot.line(Line::new(name, points).color(tint).style(style).width(1.6)),
                false => plot.points(
                    Points::new(name, points)
                        .color(tint.gamma_multiply(0.8))
                        .radius(1.8)
                        .filled(style == LineStyle::Solid),
                ),
            }
        }
    });
}
