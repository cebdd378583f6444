//! Speed against density, as SVG.

use elbowroom::{Backend, Source};

use crate::tracks::{Area, Figures, Tracks, mean};

const SIMULATED: &str = "#0072b2";
const REAL: &str = "#d55e00";

/// The pixel for a density and a speed.
fn to_pixel(density: f64, speed: f64) -> (f64, f64) {
    ((60.0 + density * 100.0).round(), (340.0 - speed * 200.0).round())
}

/// The pixel for the mean speed at this density, in RiMEA test 4 at the participants' free speed.
fn long_corridor(density: f64, settings: &[String]) -> (f64, f64) {
    let own = [format!("crowds.0.count={}", density * 2000.0), "crowds.0.speed=Normal(mean: 1.55, sd: 0.18)".into()];
    let tracks = Source::open("rimea-4")
        .and_then(|scene| Tracks::record(scene, &[settings, &own].concat(), 1, Backend::Cpu, 25.0));
    let tracks = tracks.expect("a built-in scene");
    let middle = Area::new((90.0, 0.0).into(), (130.0, 10.0).into());
    let inside = tracks.frames[100..].iter().flatten().filter(|person| middle.holds(person));
    to_pixel(density, mean(inside.map(|person| person.velocity[0].into())))
}

/// Each experiment is a real point joined to its simulated one.
pub fn speed_against_density(pairs: &[(Figures, Figures)], settings: &[String]) -> String {
    let text = |(x, y): (f64, f64), anchor: &str, words: &str| {
        format!(r#"<text x="{x}" y="{y}" text-anchor="{anchor}">{words}</text>"#)
    };
    let line = |(x1, y1): (f64, f64), (x2, y2): (f64, f64), color: &str| {
        format!(r#"<path d="M{x1} {y1}L{x2} {y2}" stroke="{color}"/>"#)
    };
    let dot = |(x, y): (f64, f64), color: &str| format!(r#"<circle cx="{x}" cy="{y}" r="4.5" fill="{color}"/>"#);
    let mut parts = vec![r#"<rect width="690" height="390" fill="white"/>"#.to_owned()];
    for density in (0..=6).map(f64::from) {
        parts.extend([
            line(to_pixel(density, 0.0), to_pixel(density, 1.6), "#e4e4e4"),
            text(to_pixel(density, -0.09), "middle", &density.to_string()),
        ]);
    }
    for speed in [0.0, 0.4, 0.8, 1.2, 1.6] {
        parts.extend([
            line(to_pixel(0.0, speed), to_pixel(6.0, speed), "#e4e4e4"),
            text(to_pixel(-0.08, speed - 0.02), "end", &speed.to_string()),
        ]);
    }
    let curve: Vec<_> = (1..=24).map(|quarter| long_corridor(f64::from(quarter) / 4.0, settings)).collect();
    parts.extend(curve.windows(2).map(|ends| line(ends[0], ends[1], SIMULATED)));
    for (ours, real) in pairs {
        let ours = to_pixel(ours.density, ours.speed);
        let real = to_pixel(real.density, real.speed);
        parts.extend([line(ours, real, "#999"), dot(real, REAL), dot(ours, SIMULATED)]);
    }
    parts.extend([
        dot(to_pixel(3.3, 1.48), REAL),
        text(to_pixel(3.45, 1.455), "start", "laboratory"),
        dot(to_pixel(3.3, 1.38), SIMULATED),
        text(to_pixel(3.45, 1.355), "start", "the same experiment, simulated"),
        line(to_pixel(3.2, 1.28), to_pixel(3.38, 1.28), SIMULATED),
        text(to_pixel(3.45, 1.255), "start", "a long corridor, simulated"),
        text(to_pixel(3.0, -0.19), "middle", "people per m²"),
        format!(r#"<g transform="translate(20 180) rotate(-90)">{}</g>"#, text((0.0, 0.0), "middle", "speed, m/s")),
    ]);
    let head = r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 690 390" font-family="sans-serif" font-size="14" fill="#333">"##;
    format!("{head}\n{}\n</svg>\n", parts.join("\n"))
}
