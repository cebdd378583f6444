//! Rigid bodies, for all three models: their physics, and the search for those near a person. They always move on the host.

mod index;
mod rigid;
#[cfg(test)]
mod tests;

pub(super) use index::BodyIndex;
pub(super) use rigid::{BodyForce, PersonCollider, RigidBodies};
