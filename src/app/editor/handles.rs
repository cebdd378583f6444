//! The points by which the selected item is reshaped.

use glam::DVec2;

use super::{Editor, gestures::grab_distance};
use crate::{
    app::plan_transform::PlanTransform,
    edit::{Corner, Item},
    scene::{Link, Scene, Shape},
};

/// A point by which an item can be reshaped.
#[derive(Clone, Copy)]
pub(super) struct Handle {
    pub role: HandleRole,
    pub at: DVec2,
}

#[derive(Clone, Copy)]
pub(super) enum HandleRole {
    Corner(Corner),
    /// The middle of a side, where dragging adds this corner.
    NewCorner(Corner),
    /// In front of a block of rows, to turn it.
    Turn,
    /// Of the lift with this index.
    Door(usize),
}

/// A handle of the one selected item.
pub(super) struct GrabbedHandle {
    pub item: Item,
    pub shape: Shape,
    pub handle: Handle,
}

/// One for each corner and, if corners can be added, one for each side that is long enough on screen.
/// `shape` is the item's.
pub(super) fn handles(scene: &Scene, item: Item, shape: &Shape, transform: PlanTransform) -> Vec<Handle> {
    let corners = shape.corners();
    let takes_more = corners.fewest.is_some() && scene.takes_more_corners(item);
    let mut handles = Vec::new();
    if let Some(block) = scene.block(item) {
        let [left, right, ..] = block.corners();
        let at = left.midpoint(right) + block.facing() * 3.0 * grab_distance(transform);
        handles.push(Handle { role: HandleRole::Turn, at });
    }
    if let Item::Link(index) = item
        && let Link::Lift { door, .. } = scene.links[index].1
    {
        handles.push(Handle { role: HandleRole::Door(index), at: door.into() });
    }
    // The middle of a stair is where people take hold to move it, so the handles that bend it are on its side.
    let to_side =
        if let (Item::Link(_), Shape::Wall { thickness, .. }) = (item, shape) { thickness / 2.0 } else { 0.0 };
    for (path_index, path) in corners.paths.iter().enumerate() {
        for (index, &at) in path.iter().enumerate() {
            handles.push(Handle { role: HandleRole::Corner((path_index, index)), at });
        }
        let ends = path.iter().skip(1).chain(path.first().filter(|_| corners.are_closed));
        for (index, (start, end)) in path.iter().zip(ends).enumerate() {
            if takes_more && start.distance(*end) > 5.0 * grab_distance(transform) {
                let at = start.midpoint(*end) - (*end - *start).normalize().perp() * to_side;
                handles.push(Handle { role: HandleRole::NewCorner((path_index, index + 1)), at });
            }
        }
    }
    handles
}

impl Editor {
    pub(super) fn handle_at(&self, scene: &Scene, at: DVec2, transform: PlanTransform) -> Option<GrabbedHandle> {
        let &[item] = &self.selection[..] else { return None };
        let shape = scene.shape(item)?;
        let near = handles(scene, item, &shape, transform)
            .into_iter()
            .filter(|handle| handle.at.distance(at) <= grab_distance(transform));
        let handle = near.min_by(|a, b| a.at.distance(at).total_cmp(&b.at.distance(at)))?;
        // Handles would cover all of a single point or a small shape, so dragging those moves them instead.
        let [low, high] = self.item_outlines.get(item)?.bounds;
        let is_small = low.distance(high) < 3.0 * grab_distance(transform);
        (!is_small).then_some(GrabbedHandle { item, shape, handle })
    }
}
