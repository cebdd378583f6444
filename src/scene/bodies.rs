//! Rigid bodies, as written in the scene file. Masses are in kilograms.

use serde::{Deserialize, Serialize};

use super::{LevelName, Point, Shape, is_default};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Body {
    /// A box or a piece of furniture, which slides: the convex hull of the shape.
    Solid {
        #[serde(default, skip_serializing_if = "is_default")]
        level: LevelName,
        shape: Shape,
        mass: f32,
    },
    /// A ball, which rolls and bounces.
    Ball {
        #[serde(default, skip_serializing_if = "is_default")]
        level: LevelName,
        center: Point,
        radius: f64,
        mass: f32,
    },
    /// A rectangle cut into `count` columns and rows of blocks, each of this mass. `glue` is the force at which a joint
    /// between two blocks breaks, in newtons.
    Blocks {
        #[serde(default, skip_serializing_if = "is_default")]
        level: LevelName,
        min: Point,
        max: Point,
        count: (u32, u32),
        mass: f32,
        glue: f32,
    },
}

impl Body {
    pub fn shape(&self) -> Shape {
        match *self {
            Self::Solid { ref shape, .. } => shape.clone(),
            Self::Ball { center, radius, .. } => Shape::Circle { center, radius },
            Self::Blocks { min, max, .. } => Shape::Rect { min, max },
        }
    }

    /// Ignores a shape of a sort that this body cannot take.
    pub fn set_shape(&mut self, new: Shape) {
        match (self, new) {
            (Self::Solid { shape, .. }, new) => *shape = new,
            (Self::Ball { center, radius, .. }, Shape::Circle { center: at, radius: size }) => {
                *center = at;
                *radius = size;
            }
            (Self::Blocks { min, max, .. }, Shape::Rect { min: low, max: high }) => (*min, *max) = (low, high),
            _ => {}
        }
    }

    /// The number of rigid bodies that this becomes in the simulation.
    pub fn pieces(&self) -> u64 {
        if let Self::Blocks { count, .. } = self { u64::from(count.0) * u64::from(count.1) } else { 1 }
    }
}
