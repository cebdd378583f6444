//! Removes the doors from layers that hold both doors and windows. The windows stay, since they close the walls.

use glam::DVec2;

use super::OutOfBudget;
use crate::import::{
    Layer, LayerCategory, Notes, Primitive, Role,
    segment_index::{SegmentIndex, farthest_pair},
};

/// Primitives this near each other are one door or window.
const TOUCHING: f64 = 0.05;
/// A window ends this near the wall on either side.
const IN_THE_WALL: f64 = 0.15;
/// The widths that a door may have.
const DOOR_WIDTHS: std::ops::RangeInclusive<f64> = 0.55..=2.0;
const THICKEST_WALL: f64 = 0.6;
/// How far to look for a wall that shows a side to be indoors.
const DEEPEST_ROOM: f64 = 50.0;

/// Groups the primitives that touch each other, and returns their indices.
fn groups(primitives: &[Primitive]) -> Result<Vec<Vec<usize>>, OutOfBudget> {
    let paths = |index: usize| primitives[index].paths().into_iter().map(move |path| (index, path));
    let edges = SegmentIndex::of((0..primitives.len()).flat_map(paths));
    let mut is_grouped = vec![false; primitives.len()];
    let mut groups = Vec::new();
    for first in 0..primitives.len() {
        let mut pending = vec![first];
        let mut group = Vec::new();
        while let Some(index) = pending.pop() {
            if std::mem::replace(&mut is_grouped[index], true) {
                continue;
            }
            group.push(index);
            for (_, path) in paths(index) {
                let touched = path.windows(2).flat_map(|pair| edges.along([pair[0], pair[1]], TOUCHING));
                pending.extend(touched.map(|edge| edge.owner).filter(|other| !is_grouped[*other]));
            }
        }
        groups.extend((!group.is_empty()).then_some(group));
    }
    if edges.is_out_of_budget() { Err(OutOfBudget) } else { Ok(groups) }
}

/// A window reaches from wall to wall, unlike a sliding door that is drawn ajar. It also has the open air on one side,
/// or a width that no door has.
fn is_window(corners: &[DVec2], walls: &SegmentIndex) -> bool {
    let ends = farthest_pair(corners);
    let across = (ends[1] - ends[0]).perp().normalize_or_zero();
    let middle = ends[0].midpoint(ends[1]);
    let is_outdoors = |side: DVec2| {
        walls.along([THICKEST_WALL, DEEPEST_ROOM].map(|distance| middle + side * distance), 0.0).next().is_none()
    };
    ends.iter().all(|end| walls.near(*end, IN_THE_WALL).next().is_some())
        && (!DOOR_WIDTHS.contains(&ends[0].distance(ends[1])) || is_outdoors(across) || is_outdoors(-across))
}

pub(super) fn keep_windows(layers: &mut [Layer], notes: &mut Notes) -> Result<(), OutOfBudget> {
    let is_mixed = |layer: &Layer| layer.role == Role::Walls && layer.category == LayerCategory::Openings;
    if !layers.iter().any(is_mixed) {
        return Ok(());
    }
    let (walls, _) = SegmentIndex::of_walls(layers);
    for layer in layers.iter_mut().filter(|layer| is_mixed(layer)) {
        let (windows, doors): (Vec<_>, Vec<_>) = groups(&layer.primitives)?.into_iter().partition(|group| {
            let corners: Vec<DVec2> = group.iter().flat_map(|index| layer.primitives[*index].corners()).collect();
            !corners.is_empty() && is_window(&corners, &walls)
        });
        if walls.is_out_of_budget() {
            return Err(OutOfBudget);
        }
        notes.skipped(&format!("doors among the windows of layer “{}”", layer.name), doors.len());
        layer.primitives = windows.concat().into_iter().map(|index| layer.primitives[index].clone()).collect();
    }
    Ok(())
}
