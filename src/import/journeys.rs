//! Makes goals and crowds from JuPedSim's layers: exits, starts, waypoints, and the journey lines that join them.

use geo::{Area, Distance, Euclidean, MultiPolygon};
use glam::DVec2;

use super::Notes;
use crate::scene::{Crowd, Goal, Scene, Shape, limits};

/// A journey's corner belongs to an area this near, in metres.
const NEAR: f64 = 1.0;
const NEAREST_EXIT: &str = "nearest exit";

#[derive(Default)]
pub(super) struct Journeys {
    pub exits: Vec<Shape>,
    pub starts: Vec<Shape>,
    pub waypoints: Vec<Shape>,
    pub lines: Vec<Vec<DVec2>>,
}

fn areas(shapes: &[Shape]) -> Vec<MultiPolygon> {
    shapes.iter().map(|shape| shape.polygons().unwrap_or(MultiPolygon::empty())).collect()
}

/// The index of the area that is nearest to a corner, if any is within `NEAR`.
fn area_near(areas: &[MultiPolygon], corner: &DVec2) -> Option<usize> {
    let distances = areas.iter().map(|area| Euclidean.distance(&geo::Point::new(corner.x, corner.y), area)).zip(0..);
    distances.filter(|(distance, _)| *distance <= NEAR).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, index)| index)
}

impl Journeys {
    pub fn add_to(self, scene: &mut Scene, notes: &mut Notes) -> Result<(), String> {
        if (self.exits.len() + self.waypoints.len()).max(self.starts.len()).max(self.lines.len()) >= limits::GOALS {
            return Err(format!(
                "it has {} or more goals, starts or journeys: is each layer's role right?",
                limits::GOALS
            ));
        }
        let exits = areas(&self.exits);
        let starts = areas(&self.starts);
        let waypoints = areas(&self.waypoints);
        let exit = |index: usize| format!("exit {}", index + 1);
        let waypoint = |index: usize| format!("waypoint {}", index + 1);
        scene.goals.extend(self.exits.into_iter().enumerate().map(|(index, area)| (exit(index), Goal::at(area))));
        scene
            .goals
            .extend(self.waypoints.into_iter().enumerate().map(|(index, area)| (waypoint(index), Goal::at(area))));

        let mut routes: Vec<Option<Vec<String>>> = vec![None; starts.len()];
        for line in &self.lines {
            let backwards: Vec<DVec2> = line.iter().rev().copied().collect();
            let journey = |line: &Vec<DVec2>| {
                let mut route: Vec<_> =
                    line.iter().filter_map(|corner| area_near(&waypoints, corner)).map(waypoint).collect();
                route.dedup();
                route.push(exit(area_near(&exits, line.last()?)?));
                Some((area_near(&starts, line.first()?)?, route))
            };
            match journey(line).or_else(|| journey(&backwards)) {
                Some((start, route)) if routes[start].is_none() => routes[start] = Some(route),
                Some(_) => notes.skipped("further journeys from one start", 1),
                None => notes.skipped("journeys that do not lead from a start to an exit", 1),
            }
        }
        let otherwise = match exits.len() {
            0 | 1 => (0..exits.len()).map(exit).collect(),
            _ => vec![NEAREST_EXIT.to_owned()],
        };
        if exits.len() > 1 && routes.contains(&None) {
            let nearest = match exits.len() {
                ..=limits::CHOICES => {
                    Goal::Nearest { of: (0..exits.len()).map(exit).collect(), stay: false, wait: None }
                }
                _ => Goal::at(Shape::of_polygons(&crate::scene::union(&exits))),
            };
            scene.goals.push((NEAREST_EXIT.into(), nearest));
        }
        for (((start, area), route), number) in self.starts.into_iter().zip(&starts).zip(routes).zip(1..) {
            let name = format!("crowd {number}");
            let route = route.unwrap_or_else(|| otherwise.clone());
            scene.crowds.push(Crowd { name, route, ..Crowd::loosely_filling(start, area.unsigned_area()) });
        }
        if !starts.is_empty() {
            notes.remark("The plan gives no counts, so each start area gets a person for every 2 m², up to 500");
        }
        Ok(())
    }
}
