//! The parameters of CPD, and those that all models share, each with its default, range, unit and trade-off.
//!
//! Those of ORCA and least effort are in `velocity.rs`.

use super::parameter::{Parameter, parameters};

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
    /// Looking at a phone now and then, after Hesham et al.
    Distraction {
        /// The share of people who do it. While they do, they feel nothing ahead and step aside for nobody.
        share = 0.0 in 0.0..=1.0, "", "On phones";
        /// How long each look lasts.
        lasts = 5.0 in 0.1..=60.0, "s", "Look lasts";
        /// The time from the start of one look to the next. People are out of phase.
        every = 15.0 in 0.1..=120.0, "s", "Looks every";
        /// The share of their speed that people keep while they look.
        pace = 0.4 in 0.05..=1.0, "", "Pace while looking";
    }
}

parameters! {
    /// What people know of the building, and which of its doors they like. A group is of one mind.
    Wayfinding {
        /// The share of people who know of no jam but those in the room that they are in.
        strangers = 0.0 in 0.0..=1.0, "", "Strangers";
        /// The share of people who would rather leave by the door that they came in by.
        same_door = 0.0 in 0.0..=1.0, "", "Leave as they came";
    }
}

parameters! {
    /// What keeps a group together, after Reynolds.
    Flocking {
        /// How hard people head for the middle of their group, and hold back for those behind. At 0 each walks alone.
        cohesion = 1.0 in 0.0..=3.0, "1/s²", "Cohesion";
        /// How much people take up the velocity of their group. More gives a calmer formation.
        alignment = 0.9 in 0.0..=3.0, "1/s", "Alignment";
        /// How hard people step away from a mate at their elbow. More gives looser groups.
        separation = 2.0 in 0.0..=6.0, "m/s²", "Separation";
    }
}

pub(crate) const PACE: Parameter = Parameter {
    name: "pace",
    label: "Pace",
    unit: "times the free speed",
    range: 0.05..=3.0,
    help: "A factor on the free speed. Those of a person's crowd, kind, state and zone multiply.",
};

pub(crate) const URGENCY: Parameter = Parameter {
    name: "urgency",
    label: "Urgency",
    unit: "from strolling to pressing",
    range: 0.0..=1.0,
    help: "At 0 people stroll and keep their distance. At 1 they hurry, and pack tightly before a door. The usual is 0.5.",
};
pub(crate) const USUAL_URGENCY: f32 = 0.5;

pub(crate) const SERVES_EVERY: Parameter = Parameter {
    name: "serves_every",
    label: "Serves one every",
    unit: "s",
    range: 0.1..=3600.0,
    help: "The time from one person who is let through to the next.",
};

parameters! {
    /// What turns the weights into motion, and what is added to the published model.
    Motion {
        /// The centroidal force along a walker's way, for each metre that the centroid is displaced. More loosens queues.
        stiffness = 28.5 in 0.0..=40.0, "1/s²", "Stiffness";
        /// The same across the way. More spreads people over wide doors and round corners.
        swerve = 21.0 in 0.0..=40.0, "1/s²", "Swerve";
        /// How much the centroidal force grows as room shrinks below 1 m². At 0 it fades in a crush, as cells do.
        firming = 1.0 in 0.0..=1.0, "", "Firming";
        /// The global-path force for each m/s short of the wanted velocity. More gives brisker starts and turns.
        drive = 11.0 in 2.0..=40.0, "1/s", "Drive";
        /// How much space lost to a wall counts, beside space lost to a person. More keeps people off walls.
        wall_weight = 0.11 in 0.0..=1.0, "", "Wall weight";
        /// How much the room ahead sets the wanted speed. At 0 everyone wants their free speed, however crowded.
        slowing = 1.0 in 0.0..=1.0, "", "Slowing";
        /// The speed gained for each m² of room in a dense crowd. More raises every flow.
        pace = 6.5 in 0.5..=20.0, "1/(m·s)", "Pace";
        /// The room at which walking would stop. More lowers the density at which flow is highest.
        jam_room = 0.195 in 0.0..=0.4, "m²", "Jam room";
        /// The share of the free speed at which people shuffle on once walking stops. More packs queues.
        shuffle = 0.01 in 0.0..=1.0, "", "Shuffle";
        /// The room at which shuffling stops too, and people give ground. It bounds the density of a deep crowd.
        crush_room = 0.118 in 0.0..=0.2, "m²", "Crush room";
        /// How much less room people need where their ways converge, as before a door. More packs the crowd there.
        closing_up = 0.98 in 0.0..=4.0, "m", "Closing up";
        /// How much room people in a crowd give up to keep off walls. More lowers the flow through narrow doors.
        wall_margin = 2.2 in 0.0..=8.0, "", "Wall margin";
        /// How much a push from behind counts, beside one from ahead. More packs the front of a deep crowd.
        nudge = 0.19 in 0.0..=1.5, "", "Nudge";
        /// How much less those who have slowed down mind the space ahead and behind. More gives a queue a sharper rim.
        settling = 0.52 in 0.0..=1.0, "", "Settling";
        /// The speed at which a crowd that is too dense to walk moves up with those ahead. At 0 it stands dead still.
        creep = 0.08 in 0.0..=0.3, "m/s", "Creep";
        /// How sharply people pull out to pass someone slower. At 0 they stay behind, and nobody who stands lets them through.
        overtaking = 0.5 in 0.0..=2.0, "", "Overtaking";
        /// How much people take up the speed of those ahead. More smooths queues and empties them faster.
        follow = 2.8 in 0.0..=6.0, "", "Follow";
        /// How much people in the open walk parallel to a stream that they are in. More takes crowds wider round corners.
        align = 4.5 in 0.0..=6.0, "s/m", "Align";
        /// How strongly people in a dense crowd move with those at their elbows. More calms a queue, and slows it at a door.
        viscosity = 0.25 in 0.0..=5.0, "1/s", "Viscosity";
        /// How far above their free speed people go to get clear, as a share of it.
        hurry = 0.13 in 0.0..=0.3, "", "Hurry";
        /// How much walkers give way to a push backwards that outweighs their drive. More makes a queue's tail bounce.
        retreat = 0.0 in 0.0..=1.0, "", "Retreat";
        /// The radius of a body. At 0 people can walk through each other.
        body = 0.162 in 0.0..=0.25, "m", "Body radius";
        /// The time that people allow for closing the gap to a body. More gives gentler braking and lower flows.
        time_gap = 0.25 in 0.15..=2.0, "s", "Time gap";
        /// How hard people step aside from someone on a collision course. At 0 counterflow clogs.
        side_step = 3.8 in 0.0..=20.0, "m/s²", "Side-step";
        /// The distance at which people like to pass each other. More gives wider lanes.
        berth = 0.82 in 0.3..=1.2, "m", "Berth";
        /// The preference for passing on the right; negative for the left. More gives fewer, steadier lanes.
        keep_right = 0.08 in -0.5..=0.5, "m", "Keep right";
        /// How fast someone who is blocked starts to squeeze past. At 0 a jam may last for ever; more gives more contact.
        restlessness = 0.47 in 0.0..=2.0, "1/s", "Restlessness";
        /// The share of the free speed that the most impatient add to their shuffle. More clears opposed jams sooner.
        insist = 0.92 in 0.0..=1.0, "", "Insist";
        /// The speed below which a push is not worth a step. It keeps standing people still.
        stillness = 0.04 in 0.0..=0.3, "m/s", "Stillness";
    }
}

impl Motion {
    /// The model as the papers give it: three forces and a speed limit.
    pub fn published() -> Self {
        Self {
            // The papers give no scale for their forces. These stay as they are when the defaults are fitted again.
            stiffness: 13.9,
            swerve: 13.9,
            drive: 14.0,
            firming: 0.0,
            wall_weight: 1.0,
            slowing: 0.0,
            closing_up: 0.0,
            wall_margin: 0.0,
            nudge: 1.0,
            settling: 0.0,
            creep: 0.0,
            overtaking: 0.0,
            follow: 0.0,
            align: 0.0,
            viscosity: 0.0,
            hurry: 0.0,
            retreat: 1.0,
            body: 0.0,
            side_step: 0.0,
            restlessness: 0.0,
            stillness: 0.0,
            ..Self::default()
        }
    }
}

parameters! {
    /// Which way people take. The first two shape the floor fields, and are fixed when the scene loads.
    Routing {
        /// The distance from a wall within which a route costs extra. More takes corners wider.
        clearance = 1.4 in 0.2..=1.5, "m", "Clearance";
        /// The extra cost of a metre walked right at a wall, in metres. More keeps routes to the middle.
        wall_cost = 0.34 in 0.0..=10.0, "", "Wall cost";
        /// What a second of waiting at a door or an aisle counts, in seconds of walking. At 0 everyone takes the shortest way.
        congestion = 1.0 in 0.0..=5.0, "", "Avoid jams";
        /// How often people take a new look at the jams. Less reacts sooner, and costs more time to compute.
        refresh = 2.0 in 0.5..=30.0, "s", "Look every";
    }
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
