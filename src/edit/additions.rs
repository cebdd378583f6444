//! The things that are added from a menu and not drawn: each starts out with usual values.

use glam::DVec2;

use super::{
    ChoiceKind,
    corners::to_point,
    items::{add_named, unused_name},
};
use crate::scene::{
    Body, Camera, Goal, Item, Kernel, Kind, LevelId, LevelName, Mover, Perspective, Scene, Shape, Speed,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Addition {
    Event,
    Kind,
    Gate,
    RevolvingDoor,
    Vehicle,
    Solid,
    Ball,
    Blocks,
    Choice(ChoiceKind),
    Around,
    Opposite,
    Kernel,
    Camera,
    Shot,
}

impl Scene {
    /// Whatever has a place is put at `at`. `None` for a choice with no goals to choose among.
    pub fn add_usual(&mut self, addition: Addition, at: DVec2, on: LevelId) -> Option<Item> {
        let level = LevelName(self.level_name(on).to_owned());
        let center = to_point(at);
        let offset = |x, y| to_point(at + DVec2::new(x, y));
        let mut mover = |stem, mover| Item::Mover(add_named(&mut self.movers, stem, mover));
        let mut body = |stem, body| Item::Body(add_named(&mut self.bodies, stem, body));
        Some(match addition {
            Addition::Gate => {
                let [from, to] = [offset(0.0, -1.0), offset(0.0, 1.0)];
                mover("gate", Mover::Gate { level, from, to, open: false, switches: Vec::new(), speed: 1.0 })
            }
            Addition::RevolvingDoor => mover(
                "revolving door",
                Mover::RevolvingDoor { level, center, radius: 1.5, heading: 0.0, wings: 4, turns_per_minute: 4.0 },
            ),
            Addition::Vehicle => {
                let path = vec![offset(-4.0, 0.0), offset(4.0, 0.0)];
                mover("vehicle", Mover::Vehicle { level, path, length: 2.2, width: 1.2, speed: 1.0, gap: 0.0 })
            }
            Addition::Solid => {
                let shape = Shape::Rect { min: offset(-0.4, -0.4), max: offset(0.4, 0.4) };
                body("box", Body::Solid { level, shape, mass: 20.0 })
            }
            Addition::Ball => body("ball", Body::Ball { level, center, radius: 0.2, mass: 0.5 }),
            Addition::Blocks => {
                let [min, max] = [offset(-0.25, -1.5), offset(0.25, 1.5)];
                body("blocks", Body::Blocks { level, min, max, count: (1, 6), mass: 20.0, glue: 500.0 })
            }
            Addition::Around => {
                Item::Goal(self.add_goal("round", Goal::Around { level, center, until: 0.0, inwards: 0.0 }))
            }
            Addition::Opposite => Item::Goal(self.add_goal("opposite", Goal::Opposite { level, center, stay: false })),
            Addition::Choice(kind) => Item::Goal(self.add_choice(kind, None)?),
            Addition::Event => Item::Event(self.add_event("event")),
            Addition::Kind => {
                let kind = Kind { speed: Some(Speed::usual(self.model)), ..Kind::default() };
                Item::Kind(add_named(&mut self.kinds, "kind", kind))
            }
            Addition::Kernel => Item::Kernel(add_named(&mut self.kernels, "shape", Kernel::round())),
            Addition::Shot => {
                let cameras = self.cameras.first().map(|camera| (0.0, camera.name.clone())).into_iter().collect();
                Item::Shot(add_named(&mut self.shots, "shot", crate::scene::Shot { cameras, follow: None }))
            }
            Addition::Camera => {
                self.cameras.push(Camera {
                    name: unused_name("view", self.cameras.iter().map(|camera| &camera.name)),
                    view: Perspective::Orbit,
                    level: None,
                    arrangement: None,
                    center,
                    span: 20.0,
                    heading: 0.0,
                    pitch: 40.0,
                });
                Item::Camera(self.cameras.len() - 1)
            }
        })
    }
}
