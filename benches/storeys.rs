//! What a person's step costs in a tower, beside flat counterflow: `cargo bench --bench storeys`.

use std::{
    error::Error,
    time::{Duration, Instant},
};

use elbowroom::{Backend, Simulation, Source, World};

const PEOPLE: u32 = 10_000;
/// The tower is timed once its stairs are full.
const WARM_UP_STEPS: u32 = 300;
const TIMED_STEPS: u32 = 100;
const ROUNDS: u32 = 3;

/// Floors of 30 × 20 m with a stairwell at each end. Everyone heads for the ground, and stays there.
fn tower(storeys: u32) -> String {
    let floor = "Rect(min: (0, 0), max: (30, 20))";
    let mut lists = [String::new(), String::new(), String::new()];
    let [levels, links, crowds] = &mut lists;
    for storey in 0..storeys {
        *levels += &format!(r#""{storey}": Level(elevation: {}, floor: {floor}),"#, 3 * storey);
        *crowds +=
            &format!(r#"Crowd(level: "{storey}", count: {}, start: {floor}, route: ["out"]),"#, PEOPLE / storeys);
        for [door, turn] in [[0.0, -3.3], [30.0, 33.3]].into_iter().filter(|_| storey > 0) {
            let path = [(door, 9.2), (turn, 9.2), (turn, 10.8), (door, 10.8)];
            let below = storey - 1;
            *links +=
                &format!(r#""{storey} {door}": Stair(from: "{below}", to: "{storey}", path: {path:?}, width: 1.5),"#);
        }
    }
    let goal = r#""out": Goal(level: "0", area: Rect(min: (5, 0), max: (25, 4)), stay: true)"#;
    format!("Scene(version: 1, levels: {{{levels}}}, links: {{{links}}}, goals: {{{goal}}}, crowds: [{crowds}])")
}

/// At 2 people per m², as in `elbowroom bench`.
fn counterflow() -> String {
    let floor = "Rect(min: (0, 0), max: (71, 71))";
    let goal =
        |name, y: f32| format!(r#""{name}": Goal(area: Rect(min: (0, {y}), max: (71, {})), stay: true)"#, y + 0.5);
    let crowd = |goal| format!(r#"Crowd(count: {}, start: {floor}, route: ["{goal}"])"#, PEOPLE / 2);
    let goals = [goal("south", 0.0), goal("north", 70.5)].join(", ");
    format!("Scene(version: 1, floor: {floor}, goals: {{{goals}}}, crowds: [{}, {}])", crowd("south"), crowd("north"))
}

/// The seconds that it takes to load, and the nanoseconds of one person's step.
fn cost(scene: &str, warm_up: u32) -> Result<(f64, f64), Box<dyn Error>> {
    let began = Instant::now();
    let mut simulation =
        Simulation::new(&World::load(&Source::from_text("bench", scene.to_owned()))?, 1, Backend::Cpu)?;
    let loading = began.elapsed();
    (0..warm_up).for_each(|_| simulation.step());
    let mut fastest = Duration::MAX;
    for _ in 0..ROUNDS {
        let began = Instant::now();
        (0..TIMED_STEPS).for_each(|_| simulation.step());
        fastest = fastest.min(began.elapsed());
    }
    Ok((loading.as_secs_f64(), fastest.as_secs_f64() * 1e9 / f64::from(TIMED_STEPS * PEOPLE)))
}

fn main() -> Result<(), Box<dyn Error>> {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global()?;
    let (_, flat) = cost(&counterflow(), 10)?;
    println!("counterflow {flat:6.0} ns a person and step");
    for storeys in [50, 100] {
        let (loading, each) = cost(&tower(storeys), WARM_UP_STEPS)?;
        println!("{storeys:3} storeys {each:6.0} ns, {:.2} times as much; {loading:.1} s to load", each / flat);
    }
    Ok(())
}
