//! The choice of model, and the parameters of the velocity-based ones: ORCA and least effort. Their papers give no
//! values for most of these.

use serde::{Deserialize, Serialize};

use super::parameter::parameters;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub(crate) enum Model {
    /// Centroidal Particle Dynamics
    #[default]
    Cpd,
    /// Optimal reciprocal collision avoidance, with physical contact
    Orca,
    /// The principle of least effort
    Ple,
}

parameters! {
    /// What someone sees coming, and how they treat those in their way.
    Avoidance {
        /// How far people look for others. Less makes them run into each other sooner.
        range = 4.0 in 0.5..=10.0, "m", "Perception range";
        /// How long a chosen velocity must stay free of collisions. More gives earlier, wider detours and a looser crowd.
        horizon = 1.5 in 0.1..=10.0, "s", "Time horizon";
        /// How hard people push those they touch, for each m/s that they want to go. In CPD they push only loose things.
        push = 0.0 in 0.0..=500.0, "N·s/m", "Pushing";
    }
}

parameters! {
    /// The ORCA core of both models.
    Steering {
        /// The radius of an adult's disc. It bounds the density: 8 per m² at 0.19 m.
        body = 0.19 in 0.15..=0.35, "m", "Body radius";
        /// How many of the nearest people are avoided. Fewer are faster to compute.
        neighbours = 10.0 in 4.0..=32.0, "", "Neighbours";
        /// The time horizon for walls and for things at rest. More slows people before doors.
        wall_horizon = 0.4 in 0.2..=3.0, "s", "Wall horizon";
        /// How far above their free speed people go to get clear, as a share of it.
        hurry = 0.2 in 0.0..=1.0, "", "Hurry";
        /// How far someone who is opposed turns their wish to the right; negative for the left. At 0 a symmetric meeting stalls.
        keep_right = 40.0 in -90.0..=90.0, "°", "Keep right";
        /// How fast someone who is blocked starts to squeeze and to try other ways. At 0 an arch may stand for ever.
        restlessness = 0.5 in 0.0..=2.0, "1/s", "Restlessness";
    }
}

parameters! {
    /// ORCA's physical interaction, after Kim et al.
    Contact {
        /// A factor on all forces. At 0 there are none, and people only avoid each other and things.
        strength = 1.0 in 0.0..=1.0, "", "Physical contact";
        /// How much of their speed towards each other two who collide get back.
        restitution = 0.1 in 0.0..=1.0, "", "Bounce";
        /// The share of a force that someone who cannot yield to it passes on. More builds higher pressure in a deep crowd.
        passed_on = 0.8 in 0.0..=0.95, "", "Passed on";
        /// Half the angle within which people lean on others.
        cone = 60.0 in 10.0..=89.0, "°", "Cone";
        /// The force that people take up with their feet. More keeps small jolts from spreading.
        footing = 60.0 in 0.0..=400.0, "N", "Footing";
    }
}

parameters! {
    /// The least-effort model, after Guy et al.
    Effort {
        /// How long a velocity is assumed to last. More weighs the way that remains after it more.
        lookahead = 2.0 in 0.2..=5.0, "s", "Look ahead";
        /// How far off clusters of people are avoided as wholes. At 0 they are not.
        cluster_range = 9.0 in 0.0..=20.0, "m", "Cluster range";
        /// The time that people leave to whoever walks ahead of them. At 0, as published, a dense stream hardly slows.
        time_gap = 0.53 in 0.0..=2.0, "s", "Time gap";
        /// A factor on the extra energy that routes expect in a slow crowd. At 0 they are the shortest.
        rerouting = 1.0 in 0.0..=3.0, "", "Avoid jams";
    }
}
