//! Every parameter of the model, with its default, range, unit and trade-off.

use serde::Deserialize;

use super::parameter::parameters;

parameters! {
    /// The three weights of the net force.
    Forces {
        /// How hard people move to win back their personal space. Low values pack a crowd; high ones spread it.
        alpha = 0.7 in 0.0..=2.0, "", "Keep space (α)";
        /// How hard people hold to their own speed and route. High values press through a crowd; at 0 nobody walks.
        beta = 0.2 in 0.0..=1.0, "", "Press on (β)";
        /// How much of a push backwards people refuse to give way to. At α or more they refuse all of it.
        gamma = 0.2 in 0.0..=1.0, "", "Hold ground (γ)";
        /// How much α, β and γ differ between people: the standard deviation as a share of each.
        spread = 0.1 in 0.0..=0.4, "", "Variety";
    }
}

parameters! {
    /// The footprint of a personal space.
    Space {
        /// The radius of a standing person's space. Larger spaces keep a loose crowd farther apart.
        radius = 0.9 in 0.5..=1.5, "m", "Radius";
        /// How much farther ahead the space reaches for each m/s of speed, up to 1.5 m in all. More makes people react sooner.
        stretch = 0.12 in 0.0..=0.6, "s", "Stretch";
        /// How much the radius differs between people: the standard deviation as a share of it.
        spread = 0.05 in 0.0..=0.2, "", "Variety of radius";
    }
}

parameters! {
    /// What turns the weights into motion, and what is added to the published model.
    Motion {
        /// The centroidal force for each metre that the centroid is displaced.
        stiffness = 4.7 in 0.0..=40.0, "1/s²", "Stiffness";
        /// The same across a walker's way. More spreads people over wide doors and round corners.
        swerve = 4.7 in 0.0..=80.0, "1/s²", "Swerve";
        /// x
        x1 = 0.5 in -10.0..=10.0, "", "";
        /// x
        x2 = 0.5 in -10.0..=10.0, "", "";
        /// x
        x3 = 0.5 in -10.0..=10.0, "", "";
        /// x
        x4 = 0.5 in -10.0..=10.0, "", "";
        /// x
        x5 = 0.5 in -10.0..=10.0, "", "";
        /// x
        x6 = 0.5 in -10.0..=10.0, "", "";
        /// The global-path force for each m/s short of the wanted velocity. More gives brisker starts and turns.
        drive = 15.0 in 2.0..=60.0, "1/s", "Drive";
        /// How much space lost to a wall counts, beside space lost to a person.
        wall_weight = 0.4 in 0.0..=1.0, "", "Wall weight";
        /// How far behind a person's centre the rear of a split kernel begins.
        shoulder = 0.2 in 0.0..=0.5, "m", "Shoulder line";
        /// How much a walker with a split kernel still feels of the rear. More passes pressure on through a queue.
        rear_weight = 0.0 in 0.0..=1.0, "", "Rear weight";
        /// How much the wanted speed follows the room ahead, and not the room all round.
        look_ahead = 0.66 in 0.0..=1.0, "", "Look ahead";
        /// The speed gained for each m² of room in a dense crowd. More raises every flow.
        pace = 3.0 in 0.5..=20.0, "1/(m·s)", "Pace";
        /// The room at which the wanted speed would reach zero.
        jam_room = 0.08 in 0.0..=0.4, "m²", "Jam room";
        /// The least wanted speed, as a share of the free speed. More packs queues; at 1 crowding slows nobody.
        shuffle = 0.1 in 0.0..=1.0, "", "Shuffle";
        /// The radius of a body. At 0 people can walk through each other.
        body = 0.16 in 0.0..=0.25, "m", "Body radius";
        /// The time that people allow for closing the gap to a body ahead. More gives gentler braking and lower flows.
        time_gap = 0.3 in 0.1..=2.0, "s", "Time gap";
        /// How hard people step aside from someone on a collision course. At 0 dense counterflow locks.
        side_step = 4.6 in 0.0..=20.0, "m/s²", "Side-step";
        /// The distance at which people like to pass each other.
        berth = 0.6 in 0.3..=1.2, "m", "Berth";
        /// The preference for passing on the right; negative for the left. More gives fewer, steadier lanes.
        keep_right = 0.05 in -0.5..=0.5, "m", "Keep right";
        /// How fast someone who is held up starts to edge sideways and squeeze past. At 0 a jam may last for ever.
        restlessness = 0.3 in 0.0..=2.0, "1/s", "Restlessness";
        /// The speed below which a push is not worth a step. It keeps standing people still.
        stillness = 0.04 in 0.0..=0.3, "m/s", "Stillness";
    }
}

impl Motion {
    /// The model as the papers give it: three forces and a speed limit.
    pub fn published() -> Self {
        Self {
            wall_weight: 1.0,
            rear_weight: 0.0,
            shuffle: 1.0,
            body: 0.0,
            side_step: 0.0,
            restlessness: 0.0,
            stillness: 0.0,
            ..Self::default()
        }
    }
}

parameters! {
    /// How routes keep clear of walls. These shape the floor fields, so they are fixed when the scene loads.
    Routing {
        /// The distance from a wall within which a route costs extra. More takes corners wider.
        clearance = 0.6 in 0.2..=1.5, "m", "Clearance";
        /// The extra cost of a metre walked right at a wall, in metres. More keeps routes to the middle.
        wall_cost = 2.0 in 0.0..=10.0, "", "Wall cost";
    }
}

/// Which part of a footprint its owner feels.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
pub(crate) enum Kernel {
    /// All of it.
    Symmetric,
    /// The front. The rear keeps others away, so whoever can see does most of the giving way.
    #[default]
    Split,
}

/// A set of weights from the papers.
pub(crate) struct Preset {
    pub name: &'static str,
    pub help: &'static str,
    /// α, β and γ.
    pub weights: [f32; 3],
}

pub(crate) const PRESETS: [Preset; 4] = [
    Preset { name: "Standard", help: "The default, from Hesham and Wainer (2021)", weights: [0.7, 0.2, 0.2] },
    Preset { name: "Roomy", help: "The default of the paper on observed behaviours", weights: [0.9, 0.25, 0.1] },
    Preset { name: "Aggressive", help: "The ring experiment's high aggression", weights: [0.7, 0.3, 0.4] },
    Preset { name: "Polite", help: "The ring experiment's low aggression", weights: [0.8, 0.2, 0.1] },
];
