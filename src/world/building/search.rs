//! Finds the level or the link that a point in plan is on, from its elevation.

use geo::{BoundingRect, Contains};
use glam::Vec2;

use super::{Building, LinkForm, Surface};
use crate::world::shapes::{to_coord, to_vec2};

/// A recorded z may be that of a head, so a floor may lie this many metres below it. It may lie only so many above.
const DEEPEST: f32 = 2.1;
const HIGHEST: f32 = 0.3;

impl Building {
    /// The surface whose floor is nearest below an elevation. Between two stops, a lift's shaft counts.
    pub fn surface_at(&self, in_plan: Vec2, elevation: f32) -> Surface {
        let fit = |floor: f32| match elevation - floor {
            above if above < -HIGHEST => DEEPEST - above,
            above => above.abs(),
        };
        let next = self.levels.partition_point(|level| level.elevation <= elevation + HIGHEST);
        let near = next.saturating_sub(4)..(next + 2).min(self.levels.len());
        let mut best = (f32::MAX, Surface::Level(0));
        let mut links = Vec::<usize>::new();
        for index in near {
            let level = &self.levels[index];
            let is_on_floor = level.floor.contains(&to_coord(in_plan)) && !level.openings.contains(&to_coord(in_plan));
            let misfit = fit(level.elevation) + if is_on_floor { 0.0 } else { 2.0 * DEEPEST };
            best = if misfit < best.0 { (misfit, Surface::Level(index)) } else { best };
            links.extend(&level.links);
        }
        for index in links {
            let link = &self.links[index];
            let is_near = |bounds: geo::Rect| in_plan.clamp(to_vec2(bounds.min()), to_vec2(bounds.max())) == in_plan;
            if !(link.footprint.bounding_rect().is_some_and(is_near) && link.footprint.contains(&to_coord(in_plan))) {
                continue;
            }
            let found = match &link.form {
                LinkForm::Walkway(walkway) => (fit(walkway.elevation_at(in_plan)), Surface::Link(index)),
                LinkForm::Lift(lift) => {
                    let stop = lift.stops.iter().find(|&&stop| (self.levels[stop].elevation - elevation).abs() < 0.01);
                    (0.0, stop.map_or(Surface::Link(index), |&stop| Surface::Level(stop)))
                }
            };
            best = if found.0 < best.0 { found } else { best };
        }
        best.1
    }

    /// The point of the map for one in plan. On a lift it lies on the lift's own chart.
    pub fn to_map(&self, surface: Surface, in_plan: Vec2) -> Vec2 {
        let is_lift = matches!(surface, Surface::Link(link) if matches!(self.links[link].form, LinkForm::Lift(_)));
        in_plan + self.charts[if is_lift { self.chart_of(surface) } else { self.chart_at(surface, in_plan) }].shift
    }
}
