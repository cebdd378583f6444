//! Steps a crowd and reads its positions, as a game would. It needs none of the crate's features.
//!
//! The simulation always advances by 0.1 s. A game draws more often than that, so it steps when it has fallen behind
//! and moves each person back along their last step to the moment on screen.

use elbowroom::{Backend, Error, Simulation, Source, World};

const FRAMES_PER_SECOND: u32 = 60;
/// The simulated seconds after which to give up.
const TIME_LIMIT: u32 = 120;

const SCENE: &str = r#"Scene(
    version: 1,
    floor: Rect(min: (0, 0), max: (20, 6)),
    obstacles: [Circle(center: (10, 3), radius: 1)],
    goals: {"exit": Goal(area: Rect(min: (19, 0), max: (20, 6)))},
    crowds: [Crowd(count: 40, start: Rect(min: (0, 0), max: (6, 6)), route: ["exit"])],
)"#;

fn main() -> Result<(), Error> {
    let world = World::load(&Source::from_text("hall", SCENE))?;
    let seed = 1;
    let mut simulation = Simulation::new(&world, seed, Backend::Cpu)?;
    let mut people = simulation.people()?;

    for frame in 0..TIME_LIMIT * FRAMES_PER_SECOND {
        let now = f64::from(frame) / f64::from(FRAMES_PER_SECOND);
        while simulation.seconds() < now {
            simulation.step();
            people = simulation.people()?;
        }
        let Some(first) = people.first() else {
            println!("All {} have left after {:.1} s.", simulation.counts()?.arrived, simulation.seconds());
            return Ok(());
        };
        // A game would place a figure for each of `people` here. This prints one of them, once a second.
        if frame % FRAMES_PER_SECOND == FRAMES_PER_SECOND / 4 {
            let ahead = simulation.seconds() - now;
            let [x, y] = [0, 1].map(|axis| first.position[axis] - f64::from(first.velocity[axis]) * ahead);
            println!("{now:5.2} s: {:2} people; person {} is at ({x:.2}, {y:.2})", people.len(), first.id);
        }
    }
    Err(Error::Input(format!("{} people are still in the hall", people.len())))
}
