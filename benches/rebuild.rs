//! What an edit costs: walls, floor fields and people for a hall of 60 × 90 m. `cargo bench --bench rebuild`.

use std::time::Instant;

use elbowroom::{Backend, Error, Simulation, Source, World};

/// A hall with 88 stands, and `goals` exits along the west wall with one crowd for each.
fn hall(goals: u32) -> Source {
    let stands = (1..9).flat_map(|column| (1..12).map(move |row| (column * 6, row * 7)));
    let stands: String = stands.map(|(x, y)| format!("Rect(min: ({x}, {y}), max: ({}, {})),", x + 3, y + 4)).collect();
    let exit = |goal| format!(r#""{goal}": Goal(area: Rect(min: (0, {}), max: (1, {}))),"#, goal * 10, goal * 10 + 3);
    let floor = "Rect(min: (0, 0), max: (60, 90))";
    let crowd = |goal| format!(r#"Crowd(count: {}, start: {floor}, route: ["{goal}"]),"#, 2000 / goals);
    let (exits, crowds): (String, String) = (0..goals).map(|goal| (exit(goal), crowd(goal))).unzip();
    Source::from_text(
        "hall",
        format!("Scene(version: 1, floor: {floor}, obstacles: [{stands}], goals: {{{exits}}}, crowds: [{crowds}])"),
    )
}

fn main() -> Result<(), Error> {
    for goals in [1, 2, 4, 8] {
        let source = hall(goals);
        let mut times = Vec::new();
        for _ in 0..9 {
            let began = Instant::now();
            Simulation::new(&World::load(&source)?, 1, Backend::Cpu)?;
            times.push(began.elapsed());
        }
        times.sort();
        println!("{goals} goals: {:.0?}, the median of {}", times[times.len() / 2], times.len());
    }
    Ok(())
}
