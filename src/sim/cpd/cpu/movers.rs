//! What a person makes of the moving obstacles near them. Twin of `movers.wgsl`.

use glam::Vec2;

use crate::{
    sim::{Person, cpd::shoving::*},
    world::{Slab, VEHICLE, WING},
};

/// A slab as one person meets it.
#[derive(Debug, Clone, Copy)]
pub(in crate::sim) struct Push {
    pub towards: Vec2,
    /// Negative inside it.
    pub distance: f32,
    /// How fast it moves away.
    pub receding: f32,
}

const NO_PUSH: Push = Push { towards: Vec2::ZERO, distance: FELT, receding: 0.0 };

pub(in crate::sim) struct Traffic {
    pub wish: Vec2,
    /// The two nearest.
    pub pushes: [Push; 2],
    /// The edge of the lane that a vehicle is about to drive through.
    pub lane: Push,
}

/// `local` is the person's place along and across the slab.
fn push_of(slab: &Slab, local: Vec2) -> Push {
    let (outside, side) = ((local.abs() - slab.half).max(Vec2::ZERO), Vec2::ONE.copysign(local));
    // Whoever is inside leaves by a long side, since the ends of a gate or a wing lie against walls.
    let (normal, distance) = match outside == Vec2::ZERO {
        true => (Vec2::new(0.0, side.y), local.y.abs() - slab.half.y),
        false => (outside * side).normalize_and_length(),
    };
    let towards = -slab.axis.rotate(normal);
    Push { towards, distance, receding: towards.dot(slab.velocity + slab.axis.rotate(local).perp() * slab.spin) }
}

/// The floor field leads through the middle of a revolving door. People make for the half that turns their way.
fn with_the_door(wing: &Slab, me: &Person, wish: Vec2) -> Vec2 {
    let (radius, to_hub) = (2.0 * wing.half.x, wing.centre - wing.axis * wing.half.x - me.position);
    let is_coming = me.wish.dot(to_hub) > 0.0 && me.wish.perp_dot(to_hub).abs() < 0.8 * radius;
    if !is_coming || wing.spin == 0.0 || to_hub.length() > radius + 1.5 {
        return wish;
    }
    let side = -me.wish.perp() * 1f32.copysign(wing.spin);
    (to_hub + (side * 0.55 + me.wish * 0.2) * radius).normalize_or(wish)
}

pub(in crate::sim) fn traffic(me: &Person, slabs: &[Slab]) -> Traffic {
    let mut traffic = Traffic { wish: me.wish, pushes: [NO_PUSH; 2], lane: NO_PUSH };
    for slab in slabs {
        let offset = me.position - slab.centre;
        let local = Vec2::new(offset.dot(slab.axis), slab.axis.perp_dot(offset));
        let push = push_of(slab, local);
        if push.distance < traffic.pushes[0].distance {
            traffic.pushes = [push, traffic.pushes[0]];
        } else if push.distance < traffic.pushes[1].distance {
            traffic.pushes[1] = push;
        }
        if slab.part_of == WING {
            traffic.wish = with_the_door(slab, me, traffic.wish);
        }
        let is_ahead = local.x > 0.0 && local.x < slab.half.x + 1.0 + WARNING * slab.velocity.length();
        let beside = local.y.abs() - slab.half.y - LANE_MARGIN;
        if slab.part_of == VEHICLE && is_ahead && beside < traffic.lane.distance {
            traffic.lane =
                Push { towards: slab.axis.perp() * -1f32.copysign(local.y), distance: beside, receding: 0.0 };
        }
    }
    traffic
}
