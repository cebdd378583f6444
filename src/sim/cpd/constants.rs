//! The constants of CPD's steering that are not worth a slider. `docs/cpd.md` shows where each enters.

use crate::gpu::declare_constants;

declare_constants! {
    // Room and speed.

    /// The least room that counts for the firmness, in m². A firmer crowd would catch on the texels of the map.
    LEAST_ROOM: f32 = 0.285;
    /// The least area that counts for someone's density, in m².
    LEAST_AREA: f32 = 0.1;
    /// From this room on, in m², shuffling is at full speed.
    SHUFFLE_ROOM: f32 = 0.21;
    /// With this many m² more than the crush room, walkers keep their footing and do not step back.
    FOOTING_ROOM: f32 = 0.1;
    /// Someone with nowhere to go moves at most this fast, in m/s.
    AMBLING_SPEED: f32 = 0.7;
    /// They also mind loose crowding this many times more than a walker does.
    IDLE_STIFFNESS: f32 = 3.0;
    /// The speed limit never holds anyone below this many m/s, so that even the slowest can be pushed clear.
    LEAST_SPEED_LIMIT: f32 = 0.5;
    /// Below this β the drive fades but the friction stays, so that nobody coasts.
    LEAST_FRICTION_BETA: f32 = 0.1;
    /// A push is ignored below `stillness` times the first of these, plus the second times the squared firmness.
    STILLNESS_BASE: f32 = 0.15;
    STILLNESS_BY_FIRMNESS: f32 = 0.06;
    /// People are ever more settled below this share of their free speed.
    SETTLING_PACE: f32 = 0.8;
    /// Those who gather press on for ever. So they do not settle, which would pack them, and have this many times more viscosity, or they would jostle.
    GATHERING_VISCOSITY: f32 = 5.0;
    /// For someone whose room counts double, a shift backwards counts for no more than this many metres.
    TOLERATED_SHIFT: f32 = 0.018;
    /// People creep once those ahead make the first of these m/s, and so many times faster than that margin. So a
    /// column keeps moving, and one that has stopped stays still.
    CREEP_LEAST_SPEED: f32 = 0.008;
    CREEP_GAIN: f32 = 4.0;
    /// They need this many m² for it, and creep at full speed with so many more.
    CREEP_LEAST_AREA: f32 = 0.14;
    CREEP_AREA_RANGE: f32 = 0.04;
    /// Nobody creeps where ways converge by this many radians for each metre.
    CREEP_MOST_CONVERGENCE: f32 = 0.05;

    // Walls and bodies.

    /// People aim to close the gap to a wall, or to a moving obstacle, in no fewer than this many seconds.
    APPROACH_TIME: f32 = 0.275;
    /// How often the velocity is cut to all its limits in turn.
    LIMIT_PASSES: u32 = 2;
    /// The m/s by which someone may exceed a body's limit before their whole step is shortened.
    BODY_TOLERANCE: f32 = 0.1;
    /// The share of a neighbour's speed away that people count on.
    RECEDING_SHARE: f32 = 0.72;
    /// Bodies that overlap part at up to this many m/s.
    PARTING_SPEED: f32 = 0.1;

    // Impatience.

    /// Someone is blocked who makes less than this share of their wanted speed.
    BLOCKED_SHARE: f32 = 0.3;
    /// From this impatience on, people press on even in a crush. Two who meet in a narrow passage are always in one.
    DESPERATE: f32 = 0.8;
    /// The share of their width that the most impatient give up, and the further share to pass someone oncoming.
    SQUEEZE: f32 = 0.15;
    SQUEEZE_ONCOMING: f32 = 0.5;
    /// How fast people make way for someone impatient at their elbow, in m/s.
    MAKING_WAY_SPEED: f32 = 1.2;
    /// The impatient edge sideways at up to so many m/s². Less leaves two who meet in a narrow passage wedged for minutes.
    WANDER_ACCELERATION: f32 = 2.5;
    /// Its direction changes every 2ⁿ steps. Each id shifts that by so many steps.
    WANDER_PERIOD_LOG2: u32 = 4;
    WANDER_PHASE_STEPS: u32 = 7;

    // Neighbours. A cosine is that between the two directions that its comment names.

    /// Two who stand but want to go opposite ways count as closing at twice this, in m/s.
    INTENT_SPEED: f32 = 0.22;
    /// A collision this many seconds off is half as urgent as one now.
    FORESIGHT: f32 = 0.67;
    /// A course that misses by this many metres leaves no doubt about the side to step to.
    SIDE_CHOICE_WIDTH: f32 = 0.05;
    /// How much a free walker steps aside for someone going the same way, compared with someone oncoming.
    OVERTAKING_SHARE: f32 = 0.16;
    /// People begin to overtake if it gains them this many m/s, and are fully set on it at so many more.
    OVERTAKING_LEAST_GAIN: f32 = 0.15;
    OVERTAKING_GAIN_RANGE: f32 = 0.3;
    /// Likewise for the m² that they own. In a dense crowd there is no getting past.
    OVERTAKING_LEAST_AREA: f32 = 0.8;
    OVERTAKING_AREA_RANGE: f32 = 0.5;
    /// Someone who makes less than this share of their free speed is queueing, and is not overtaken.
    QUEUEING_PACE: f32 = 0.3;
    /// People pull out until they are this many metres beside whom they pass. That fades over so many metres.
    PASSING_GAP: f32 = 0.8;
    PASSING_FADE: f32 = 0.35;
    /// The same for threading through people who stand. Otherwise an audience would pack without end.
    PASSING_LEAST_AREA: f32 = 0.3;
    PASSING_AREA_RANGE: f32 = 0.15;
    /// While passing, room counts for this share more, and space lost ahead for up to this many times less.
    PASSING_ROOM: f32 = 1.0;
    PASSING_SOFTNESS: f32 = 3.0;
    /// Convergence is judged over this many metres, and counts up to so many radians for each metre.
    CONVERGENCE_RANGE: f32 = 1.5;
    MOST_CONVERGENCE: f32 = 0.66;
    /// Nearer to a wall than this many metres, it counts for less.
    CONVERGENCE_CLEARANCE: f32 = 0.53;
    /// People take up this share of the closing up of a neighbour who is beside them, or up to so many metres behind.
    /// Farther back, or ahead, it fades over the last of these metres.
    SPREADING_SHARE: f32 = 0.99;
    SPREADING_BEHIND: f32 = 0.65;
    SPREADING_FADE: f32 = 0.3;
    /// Those who stand clear a passage of twice this many metres for someone who walks through them.
    PASSAGE_HALF_WIDTH: f32 = 0.6;
    /// Within these many metres a neighbour is in the way, is one to queue behind, is worth following, and is part of the same stream.
    CLOSE_RANGE: f32 = 0.7;
    QUEUEING_RANGE: f32 = 1.2;
    FOLLOWING_RANGE: f32 = 2.2;
    STREAM_RANGE: f32 = 2.0;
    /// Of two desired directions: below the first the two people are opposed, and above the second they form a stream.
    OPPOSED_COSINE: f32 = 0.1;
    STREAM_COSINE: f32 = 0.64;
    /// Of someone's desired direction and the direction to a neighbour: above this the neighbour is ahead.
    AHEAD_COSINE: f32 = 0.5;
    /// Of a neighbour's desired direction and the direction to them: above this they want to move on.
    MOVING_ON_COSINE: f32 = 0.2;
    /// Added to the weights of a mean over neighbours, so that one faint neighbour has a faint effect.
    PRIOR_WEIGHT: f32 = 0.33;
    /// A stream's pull is full this many metres from a wall, and gone at that many: there the route must be kept to.
    STREAM_FULL_CLEARANCE: f32 = 1.5;
    STREAM_LEAST_CLEARANCE: f32 = 0.94;

    // Sensing.

    /// The probes draw in once someone owns less than this many m², to no less than this share of their distance.
    PROBE_FULL_AREA: f32 = 0.25;
    PROBE_LEAST_SCALE: f32 = 0.5;
}
