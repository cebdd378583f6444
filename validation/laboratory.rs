//! Laboratory experiments as scenes, with what real people did in them.
//!
//! Dimensions and figures come from the Pedestrian Dynamics Data Archive of Forschungszentrum Jülich
//! (doi:10.34735/ped.da); `docs/validation.md` credits each series. Ground outside the cameras' view is assumed.

use glam::{DVec2, dvec2};

use super::tracks::{Area, Figures, Tracks};

pub struct Experiment {
    pub name: &'static str,
    pub scene: String,
    /// Where density and speed are measured.
    pub area: Area,
    /// Flow is counted across the line at this y.
    pub line: f64,
    pub real: Figures,
    /// The most `Tracks::overlap` that is believable.
    pub most_overlap: f64,
}

impl Experiment {
    /// All zero, which is the greatest error, if the crowd never gets going.
    pub fn measure(&self, tracks: &Tracks) -> Figures {
        tracks.steady_state(self.area, self.line).unwrap_or_default()
    }
}

/// Each is given by its widths in metres, its inflows, and the real flow, density and speed.
#[expect(clippy::approx_constant, reason = "3.14 is a measured inflow")]
pub fn experiments() -> Vec<Experiment> {
    use Exit::*;
    vec![
        one_way("uo-070-180-180", [1.6, 1.8, 1.8], 111, 1.607, [1.598, 0.669, 1.344]),
        one_way("uo-145-180-180", [1.85, 1.8, 1.8], 175, 3.14, [2.786, 1.534, 1.012]),
        one_way("uo-180-180-120", [2.2, 1.8, 1.2], 170, 3.306, [2.483, 2.011, 0.695]),
        one_way("uo-180-180-070", [2.2, 1.8, 0.7], 148, 2.973, [1.895, 2.923, 0.389]),
        one_way("uo-180-180-180", [2.2, 1.8, 1.8], 220, 3.169, [2.9, 1.645, 0.989]),
        one_way("uo-240-240-130", [2.8, 2.4, 1.3], 247, 3.7, [2.9, 2.385, 0.527]),
        one_way("uo-120-300-300", [1.6, 3.0, 3.0], 163, 2.874, [2.838, 0.658, 1.444]),
        one_way("uo-300-300-300", [3.4, 3.0, 3.0], 349, 5.704, [5.142, 1.813, 0.954]),
        two_way("bo-360-090-090", 1.6, &[(NorthEast, 105, 1.956), (SouthWest, 109, 2.012)], [3.889, 0.867, 1.261]),
        two_way(
            "bo-360-160-160",
            2.0,
            &[(NorthEast, 143, 2.177), (NorthWest, 23, 0.35), (SouthWest, 143, 3.063)],
            [4.695, 1.914, 0.7],
        ),
        two_way(
            "bot-360-050-050",
            1.6,
            &[(NorthEast, 41, 0.684), (NorthWest, 33, 0.55), (SouthEast, 22, 0.492), (SouthWest, 34, 0.76)],
            [2.457, 0.453, 1.532],
        ),
        two_way(
            "bot-360-120-120",
            1.6,
            &[(NorthEast, 48, 1.199), (NorthWest, 58, 1.448), (SouthEast, 56, 1.328), (SouthWest, 59, 1.4)],
            [4.699, 1.465, 0.915],
        ),
        two_way(
            "bot-360-200-200",
            2.4,
            &[(NorthEast, 85, 1.642), (NorthWest, 81, 1.565), (SouthEast, 74, 1.756), (SouthWest, 68, 1.614)],
            [4.465, 2.52, 0.544],
        ),
        long_bottleneck("caserne-b090", 0.9, 170, [1.576, 4.164, 0.232]),
        long_bottleneck("caserne-b120", 1.2, 178, [2.293, 4.856, 0.255]),
        long_bottleneck("caserne-b140", 1.4, 176, [2.724, 4.574, 0.296]),
        long_bottleneck("caserne-b200", 2.0, 178, [3.608, 4.013, 0.376]),
        long_bottleneck("caserne-b220", 2.2, 177, [4.237, 3.732, 0.432]),
        short_bottleneck("caserne-l2", 178, [2.255, 4.496, 0.266]),
        entrance_gate("030_c_56_h0", 75, [1.205, 6.395, 0.149]),
        wide_exit("ao-300-400", 3.0, 348, [7.16, 5.24, 0.388]),
        corner("eo-240-100-240", 2.4, 106, 2.259, [2.164, 0.755, 1.224]),
        corner("eo-240-150-240", 2.4, 107, 3.272, [2.912, 1.244, 0.934]),
    ]
}

/// People before the bottlenecks waited at these densities, per m².
const WAITING_IN_ROWS: f64 = 2.6;
const WAITING_IN_HALF_CIRCLE: f64 = 3.0;

fn rect(west: f64, south: f64, east: f64, north: f64) -> String {
    format!("Rect(min: ({west:.3}, {south:.3}), max: ({east:.3}, {north:.3}))")
}

/// The participants were young adults, and brisker than the default.
fn crowd(start: &str, goal: &str, count: u32, rate: Option<f64>) -> String {
    format!(
        "Crowd(count: {count}, rate: {rate:?}, start: {start}, route: [\"{goal}\"], speed: Normal(mean: 1.55, sd: 0.18))"
    )
}

fn scene(floor: String, obstacles: &[String], goals: &[(&str, String)], crowds: &[String]) -> String {
    let goals: Vec<_> = goals.iter().map(|(name, area)| format!("\"{name}\": Goal(area: {area})")).collect();
    let [obstacles, goals, crowds] = [obstacles, &goals, crowds].map(|items| items.join(", "));
    format!("Scene(version: 1, floor: {floor}, obstacles: [{obstacles}], goals: {{{goals}}}, crowds: [{crowds}])")
}

fn experiment(
    name: &'static str,
    scene: String,
    area: [DVec2; 2],
    line: f64,
    [flow, density, speed]: [f64; 3],
) -> Experiment {
    Experiment {
        name,
        scene,
        area: Area::new(area[0], area[1]),
        line,
        real: Figures { flow, density, speed },
        most_overlap: 0.022,
    }
}

/// A corridor 8 m long, walked southwards, with the widths of its entrance, of itself and of its exit.
fn one_way(name: &'static str, [entrance, width, exit]: [f64; 3], count: u32, rate: f64, real: [f64; 3]) -> Experiment {
    let middle = width / 2.0;
    let east = width + 1.5;
    let walls = [
        rect(-1.5, -4.1, 0.0, 4.0),
        rect(width, -4.1, east, 4.0),
        rect(-1.5, -4.1, middle - exit / 2.0, -4.0),
        rect(middle + exit / 2.0, -4.1, east, -4.0),
    ];
    let people = crowd(&rect(middle - entrance / 2.0, 7.2, middle + entrance / 2.0, 8.7), "out", count, Some(rate));
    let scene = scene(rect(-1.5, -6.5, east, 9.5), &walls, &[("out", rect(-1.5, -6.5, east, -6.0))], &[people]);
    experiment(name, scene, [dvec2(0.0, -2.0), dvec2(width, 0.0)], 0.0, real)
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Exit {
    NorthEast,
    NorthWest,
    SouthEast,
    SouthWest,
}

/// A corridor 3.6 m wide, entered from both ends. Each stream has its exit, its count and its rate in people a second.
fn two_way(name: &'static str, entrance: f64, streams: &[(Exit, u32, f64)], real: [f64; 3]) -> Experiment {
    let names: Vec<_> = streams.iter().map(|(exit, ..)| format!("{exit:?}")).collect();
    let mut goals = Vec::new();
    let mut crowds = Vec::new();
    for (&(exit, count, rate), name) in streams.iter().zip(&names) {
        let west = if matches!(exit, Exit::NorthWest | Exit::SouthWest) { -2.0 } else { 4.3 };
        let (exit_y, start_y) =
            if matches!(exit, Exit::NorthEast | Exit::NorthWest) { (6.0, -8.0) } else { (-8.0, 6.5) };
        goals.push((name.as_str(), rect(west, exit_y, west + 1.3, exit_y + 2.0)));
        crowds.push(crowd(
            &rect(1.8 - entrance / 2.0, start_y, 1.8 + entrance / 2.0, start_y + 1.5),
            name,
            count,
            Some(rate),
        ));
    }
    let scene =
        scene(rect(-2.0, -8.0, 5.6, 8.0), &[rect(-2.0, -4.0, 0.0, 4.0), rect(3.6, -4.0, 5.6, 4.0)], &goals, &crowds);
    experiment(name, scene, [dvec2(0.0, -1.0), dvec2(3.6, 1.0)], 0.0, real)
}

/// A passage 4 m long, with the crowd waiting 4 m before it.
fn long_bottleneck(name: &'static str, width: f64, count: u32, real: [f64; 3]) -> Experiment {
    bottleneck(name, [rect(-3.5, 0.0, -width / 2.0, 4.0), rect(width / 2.0, 0.0, 3.5, 4.0)], count, real)
}

/// The same, 1.2 m wide, but widening after 2.1 m.
fn short_bottleneck(name: &'static str, count: u32, real: [f64; 3]) -> Experiment {
    let wall = [(3.5, 0.0), (0.6, 0.0), (0.6, 2.1), (1.3, 4.0), (3.5, 4.0)];
    bottleneck(name, mirrored(&wall), count, real)
}

/// A polygon, and its mirror image across x = 0.
fn mirrored(corners: &[(f64, f64)]) -> [String; 2] {
    [1.0, -1.0].map(|side| format!("Polygon({:?})", corners.iter().map(|(x, y)| (side * x, *y)).collect::<Vec<_>>()))
}

/// A gate 0.5 m wide at the southern end of a pen 5.6 m wide, as before a concert.
fn entrance_gate(name: &'static str, count: u32, real: [f64; 3]) -> Experiment {
    let barrier = [
        (3.0, -0.3),
        (0.7, -0.3),
        (0.7, -1.1),
        (0.25, -1.1),
        (0.25, -0.15),
        (0.4, 0.0),
        (2.8, 0.0),
        (2.8, 6.7),
        (3.0, 6.7),
    ];
    let people = crowd(&rect(-2.6, 0.2, 2.6, 6.0), "out", count, None);
    let scene =
        scene(rect(-3.0, -2.5, 3.0, 6.7), &mirrored(&barrier), &[("out", rect(-3.0, -2.5, 3.0, -2.0))], &[people]);
    // Real people had 0.16 here.
    Experiment { most_overlap: 0.1, ..experiment(name, scene, [dvec2(-1.0, 0.5), dvec2(1.0, 1.5)], -0.15, real) }
}

fn bottleneck(name: &'static str, walls: [String; 2], count: u32, real: [f64; 3]) -> Experiment {
    let people = crowd(&rect(-3.5, -4.0 - f64::from(count) / WAITING_IN_ROWS / 7.0, 3.5, -4.0), "out", count, None);
    let scene = scene(rect(-3.5, -14.5, 3.5, 7.0), &walls, &[("out", rect(-3.5, 6.0, 3.5, 7.0))], &[people]);
    experiment(name, scene, [dvec2(-1.0, -1.5), dvec2(1.0, -0.5)], 0.0, real)
}

/// An opening in a wall 1 m thick, with the crowd in a half circle before it.
fn wide_exit(name: &'static str, width: f64, count: u32, real: [f64; 3]) -> Experiment {
    let radius = (f64::from(count) / WAITING_IN_HALF_CIRCLE / std::f64::consts::FRAC_PI_2).sqrt();
    let rim = (0..=16).map(|step| DVec2::from_angle(-std::f64::consts::PI * f64::from(step) / 16.0) * radius);
    let start = format!("Polygon({:.3?})", rim.map(|at| (at.x, at.y - 0.5)).collect::<Vec<_>>());
    let walls = [rect(-10.0, -0.5, -width / 2.0, 0.5), rect(width / 2.0, -0.5, 10.0, 0.5)];
    let scene = scene(
        rect(-10.0, -11.5, 10.0, 8.0),
        &walls,
        &[("out", rect(-10.0, 7.0, 10.0, 8.0))],
        &[crowd(&start, "out", count, None)],
    );
    experiment(name, scene, [dvec2(-1.0, -2.0), dvec2(1.0, -1.0)], 0.0, real)
}

/// A right turn from west to north, measured before the corner and counted after it.
fn corner(name: &'static str, width: f64, count: u32, rate: f64, real: [f64; 3]) -> Experiment {
    let people = crowd(&rect(4.0, -width, 6.0, 0.0), "out", count, Some(rate));
    let scene = scene(
        rect(-width, -width, 6.0, 7.0),
        &[rect(0.0, 0.0, 6.0, 7.0)],
        &[("out", rect(-width, 6.0, 0.0, 7.0))],
        &[people],
    );
    experiment(name, scene, [dvec2(1.0, -width), dvec2(3.0, 0.0)], 2.0, real)
}
