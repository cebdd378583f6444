//! The reports' pictures, as inline SVG. None of the user's text goes into them.

use glam::{DVec2, Vec2};

use crate::{
    measure::{HotSpot, hot_spots_among, level_of_service},
    render::{
        annotations::round_length,
        palette::{Rgb, SERVICE},
    },
    sim::meter::words::COARSE,
    study::{outcome::DensityMap, statistics::Estimate},
};

/// After Paul Tol's muted and vibrant schemes, which stay apart for colour-blind eyes.
pub(super) const CASE_COLORS: [&str; 12] = [
    "#0077bb", "#ee7733", "#009988", "#cc3311", "#aa4499", "#999933", "#33bbee", "#882255", "#332288", "#117733",
    "#cc6677", "#777777",
];

pub(super) fn color(case: usize) -> &'static str {
    CASE_COLORS.get(case).unwrap_or(&"#555555")
}

pub(super) fn hex([red, green, blue]: Rgb) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// A strip chart of the runs of one case, with their mean and its interval. `[low, high]` is the range of the axis.
pub(super) fn interval(values: &[Option<f64>], [low, high]: [f64; 2], color: &str) -> String {
    const MOST_DOTS: usize = 60;
    let x = |value: f64| (8.0 + 224.0 * if high > low { (value - low) / (high - low) } else { 0.5 }).clamp(0.0, 240.0);
    let dots = values.iter().flatten().take(MOST_DOTS);
    let mut marks: String =
        dots.map(|value| format!(r#"<circle cx="{:.1}" cy="15" r="2" opacity=".4"/>"#, x(*value))).collect();
    if let Some(estimate) = Estimate::of(values) {
        let [from, to] = [-1.0, 1.0].map(|side| x(estimate.mean + side * estimate.margin().unwrap_or(0.0)));
        marks += &format!(
            r#"<rect x="{from:.1}" y="5" width="{:.1}" height="3"/><circle cx="{:.1}" cy="6.5" r="4"/>"#,
            to - from,
            x(estimate.mean)
        );
    }
    format!(r#"<svg viewBox="0 0 240 20" width="240" height="20" fill="{color}">{marks}</svg>"#)
}

/// Plots curves, each with the index of its case: as lines over time, or else as a scatter of dots.
pub(super) fn plot(curves: &[(usize, &[[f64; 2]])], is_over_time: bool) -> String {
    let points = || curves.iter().flat_map(|(_, points)| *points).map(|point| DVec2::from(*point));
    let top = points().fold(DVec2::splat(0.5), DVec2::max) * 1.04;
    let size = DVec2::new(440.0, 220.0);
    let place = |point: DVec2| DVec2::new(point.x, top.y - point.y) / top * size;
    let ticks = |top: f64| {
        let step = f64::from(round_length(top as f32 / 3.5));
        (0..20).map(move |tick| (f64::from(tick) * step * 1e3).round() / 1e3).take_while(move |tick| *tick <= top)
    };
    let mut marks = String::new();
    for tick in ticks(top.x) {
        let x = place(DVec2::splat(tick)).x;
        let unit = if is_over_time { " s" } else { "/m²" };
        marks += &format!(
            r#"<path class="grid" d="M{x:.1} 0V220"/><text x="{x:.1}" y="236" text-anchor="middle">{tick}{unit}</text>"#
        );
    }
    for tick in ticks(top.y) {
        let y = place(DVec2::splat(tick)).y;
        marks += &format!(
            r#"<path class="grid" d="M0 {y:.1}H440"/><text x="-6" y="{y:.1}" dy="4" text-anchor="end">{tick}</text>"#
        );
    }
    for (case, points) in curves {
        let each = |(index, point): (usize, &[f64; 2])| {
            let DVec2 { x, y } = place((*point).into());
            if is_over_time {
                format!("{}{x:.1} {y:.1}", if index == 0 { 'M' } else { 'L' })
            } else {
                format!("M{x:.1} {y:.1}h0")
            }
        };
        let path: String = points.iter().enumerate().map(each).collect();
        let width = (if is_over_time { 1.2 } else { 3.0 }) * if curves.len() > 2 { 1.0 } else { 2.0 };
        marks += &format!(r#"<path class="run" d="{path}" stroke="{}" stroke-width="{width}"/>"#, color(*case));
    }
    format!(r#"<svg viewBox="-46 -8 506 252">{marks}</svg>"#)
}

/// The levels of service over all seeds, on the plan, with the hot spots.
pub(super) fn map(density_map: &DensityMap, plan: &[Vec<[f32; 2]>], runs: usize, case: usize) -> String {
    let cells = density_map.cells.iter().map(|(cell, [visits, density, _])| {
        (density_map.centre(*cell), level_of_service(*density as f32 / COARSE / *visits as f32))
    });
    let corners = plan.iter().flatten().map(|corner| Vec2::from(*corner));
    let frame = Frame::round(corners.chain(cells.clone().map(|(centre, _)| centre)), 3.0);
    let outline = path(plan.iter().map(|ring| ring.iter().map(|corner| Vec2::from(*corner))));
    let levels = service_cells(cells, density_map.cell);
    let dense =
        density_map.cells.iter().map(|(cell, sums)| (density_map.centre(*cell), (sums[2] / runs.max(1) as u64) as u32));
    let spots: String = hot_spots_among(dense).iter().zip(1..).map(|(spot, rank)| frame.spot(spot, rank)).collect();
    let clip = if plan.is_empty() { String::new() } else { format!(r#" clip-path="url(#ground-{case})""#) };
    frame.svg(&format!(
        r#"<clipPath id="ground-{case}"><path d="{outline}"/></clipPath><path class="ground" d="{outline}"/><g{clip}>{levels}</g><path class="walls" d="{outline}"/>{spots}"#
    ))
}

/// The outline of some rings, as the data of a path. North is up.
pub(super) fn path(rings: impl Iterator<Item = impl Iterator<Item = Vec2>>) -> String {
    let ring = |corners: Vec<String>| format!("M{}Z", corners.join(" "));
    rings.map(|corners| ring(corners.map(|at| format!("{:.2} {:.2}", at.x, -at.y)).collect())).collect()
}

/// Squares of `side` metres, each given by its centre and its index into Fruin's levels.
pub(super) fn service_cells(cells: impl Iterator<Item = (Vec2, usize)>, side: f32) -> String {
    let mut levels: [String; 6] = Default::default();
    for (centre, level) in cells {
        let corner = centre + Vec2::new(-0.5, 0.5) * side;
        levels[level] += &format!("M{:.2} {:.2}h{side}v{side}h-{side}z", corner.x, -corner.y);
    }
    levels.iter().zip(SERVICE.stops).map(|(path, fill)| format!(r#"<path d="{path}" fill="{}"/>"#, hex(fill))).collect()
}

/// The part of a plan that a picture shows, in metres.
pub(super) struct Frame {
    pub low: Vec2,
    pub high: Vec2,
    /// A hundredth of the plan's longer side, by which marks are sized.
    pub unit: f32,
}

impl Frame {
    /// `margin` is in units.
    pub fn round(points: impl Iterator<Item = Vec2>, margin: f32) -> Self {
        let [low, high] = points.fold([Vec2::MAX, Vec2::MIN], |[low, high], at| [low.min(at), high.max(at)]);
        let unit = (high - low).max_element() / 100.0;
        Self { low: low - margin * unit, high: high + margin * unit, unit }
    }

    pub fn spot(&self, HotSpot { position, person_seconds }: &HotSpot, rank: usize) -> String {
        format!(
            r#"<g class="spot" transform="translate({} {}) scale({})"><title>{person_seconds:.0} person-seconds a run</title><circle r="2.6"/><text y="1.1">{rank}</text></g>"#,
            position.x, -position.y, self.unit
        )
    }

    pub fn svg(&self, contents: &str) -> String {
        let size = self.high - self.low;
        format!(r#"<svg class="map" viewBox="{} {} {} {}">{contents}</svg>"#, self.low.x, -self.high.y, size.x, size.y)
    }
}
