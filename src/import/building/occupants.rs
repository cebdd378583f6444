//! Gives a building its exits, and people in its spaces who make for them. Lengths are in metres.

use geo::{Area, BooleanOps, Distance, Euclidean, MultiPolygon, Point, Polygon, Simplify};
use glam::DVec2;

use super::{
    Building, Class, Element, STEP_HEIGHT,
    elements::Rectangle,
    ends::{ends_of, path_of},
    section::footprint,
    unused_name,
};
use crate::{
    import::{
        Notes,
        projection::PADDING,
        simplify::{mitred_offset, rounded_offset},
    },
    scene::{Crowd, Goal, LevelName, Link, Scene, Shape, limits, union},
};

/// Floor is added this far out from an outside door, and the exit is its far part.
const PORCH: f64 = 1.2;
const EXIT_DEPTH: f64 = 0.5;
/// An outside door leads to the street if it is at most this far above the entrance. Higher ones lead to balconies.
const HIGHEST_EXIT: f64 = 1.5;
/// A little under half the narrowest gap that routes lead through.
const BODY_RADIUS: f64 = 0.198;
const NEAREST_EXIT: &str = "nearest exit";

/// An exit's section, and its area.
pub(super) type Exit = (usize, Polygon);

/// Where a link meets its levels: each one's name, and a point just outside the link there.
fn landings(link: &Link) -> Vec<(&str, DVec2)> {
    const OUT: f64 = 0.25;
    match (link, path_of(link)) {
        (Link::Lift { levels, door, .. }, _) => levels.iter().map(|level| (level.as_str(), (*door).into())).collect(),
        (_, path) => {
            let ends = path.iter().flat_map(ends_of).map(|(middle, outwards)| middle + outwards * OUT);
            link.levels().into_iter().zip(ends).collect()
        }
    }
}

impl Building {
    /// The doors that have the outside on one side, each as its section and a strip that leads outwards from it.
    fn outside_doors(&self) -> Vec<(usize, Rectangle)> {
        /// Sides are judged this far from the door.
        const PROBE: f64 = 0.8;
        let mut found = Vec::new();
        for (index, section) in self.sections.iter().enumerate() {
            for door in &section.doors {
                let sides = [door.along.perp(), -door.along.perp()];
                let [first, second] = sides.map(|side| section.is_inside(door.centre + side * (door.half.y + PROBE)));
                if first != second {
                    let strip = Rectangle::strip(
                        door.centre,
                        sides[usize::from(first)],
                        [0.0, door.half.y + PORCH],
                        2.0 * door.half.x,
                    );
                    found.push((index, strip));
                }
            }
        }
        found
    }

    /// Takes for the street the level with outside doors that is nearest to `datum`, the building's ±0.
    pub fn find_street(&mut self, datum: f64) {
        let heights = self.outside_doors().into_iter().map(|(section, _)| self.sections[section].elevation);
        self.street_elevation = heights.min_by(|a, b| (a - datum).abs().total_cmp(&(b - datum).abs())).unwrap_or(datum);
    }

    /// Outside doors at the street or below it, and the feet of outside stairs. Each gets floor to stand on.
    pub fn add_exits(&mut self, notes: &mut Notes) -> Vec<Exit> {
        let is_low = |section: usize| self.sections[section].elevation <= self.street_elevation + HIGHEST_EXIT;
        let (mut porches, higher): (Vec<_>, Vec<_>) =
            self.outside_doors().into_iter().partition(|(section, _)| is_low(*section));
        notes.guessed("outside doors above the street that are no exits", higher.len());
        for (walkway, path) in self.links.iter().filter_map(|(_, link)| link.walkway().zip(path_of(link))) {
            let [(foot, outwards), _] = ends_of(&path);
            let section =
                self.sections.iter().position(|section| section.name == walkway.from).filter(|it| is_low(*it));
            let is_outside = |section: &usize| {
                let section = &self.sections[*section];
                !section.doors.is_empty() && !section.is_inside(foot) && !section.is_inside(foot + outwards * PORCH)
            };
            porches.extend(
                section.filter(is_outside).map(|it| (it, Rectangle::strip(foot, outwards, [0.0, PORCH], path.width))),
            );
        }
        let exit = |(section, porch): (usize, Rectangle)| {
            self.sections[section].add_floor(porch.polygon());
            let depths = [porch.half.x - EXIT_DEPTH, porch.half.x];
            (section, Rectangle::strip(porch.centre, porch.along, depths, 2.0 * porch.half.y).polygon())
        };
        porches.into_iter().map(exit).collect()
    }
}

/// The ground of each level in pieces, within each of which a body can get anywhere.
struct Pieces(Vec<(String, Polygon, bool)>);

impl Pieces {
    /// Marks those from which an exit can be reached. `grounds` go with the scene's levels.
    fn of(scene: &Scene, grounds: &[MultiPolygon], exits: &[(String, Polygon)]) -> Self {
        let mut pieces = Vec::new();
        for ((name, _), ground) in scene.levels.iter().zip(grounds) {
            let of_level =
                scene.links.iter().map(|(_, link)| link).filter(|link| link.levels().contains(&name.as_str()));
            let taken = of_level.filter_map(|link| match link {
                Link::Lift { car, .. } => car.polygons().ok(),
                _ => path_of(link).map(|path| path.footprint().into()),
            });
            for piece in rounded_offset(&ground.difference(&union(&taken.collect::<Vec<_>>())), -BODY_RADIUS) {
                let has_exit =
                    exits.iter().any(|(level, exit)| level == name && Euclidean.distance(exit, &piece) < BODY_RADIUS);
                pieces.push((name.clone(), piece, has_exit));
            }
        }
        let piece_at = |(level, point): (&str, DVec2)| {
            let distance = |piece: &usize| Euclidean.distance(&Point::new(point.x, point.y), &pieces[*piece].1);
            let on_level = (0..pieces.len()).filter(|piece| pieces[*piece].0 == level);
            on_level.min_by(|a, b| distance(a).total_cmp(&distance(b))).filter(|it| distance(it) < 2.0 * BODY_RADIUS)
        };
        let joined: Vec<(bool, Vec<Option<usize>>)> = (scene.links.iter())
            .map(|(_, link)| {
                (matches!(link, Link::Escalator { .. }), landings(link).into_iter().map(piece_at).collect())
            })
            .collect();
        loop {
            let leads_out = |piece: &Option<usize>| piece.is_some_and(|piece| pieces[piece].2);
            let useful = joined
                .iter()
                .filter(|(is_one_way, ends)| ends[usize::from(*is_one_way).min(ends.len())..].iter().any(leads_out));
            let new: Vec<usize> =
                useful.flat_map(|(_, ends)| ends).flatten().copied().filter(|it| !pieces[*it].2).collect();
            if new.is_empty() {
                return Self(pieces);
            }
            new.into_iter().for_each(|piece| pieces[piece].2 = true);
        }
    }

    fn leading_out(&self, level: &str) -> MultiPolygon {
        let pieces = self.0.iter().filter(|(own, _, leads_out)| own == level && *leads_out);
        pieces.map(|(_, piece, _)| piece.clone()).collect()
    }
}

/// Gives the name of the goal that leads out.
fn add_goals(scene: &mut Scene, mut exits: Vec<(String, MultiPolygon)>) -> Option<String> {
    if exits.len() > limits::CHOICES {
        let of_level = |(name, _): &(String, _)| {
            let areas: Vec<MultiPolygon> =
                exits.iter().filter(|(level, _)| level == name).map(|(_, area)| area.clone()).collect();
            (!areas.is_empty()).then(|| (name.clone(), union(&areas)))
        };
        exits = scene.levels.iter().filter_map(of_level).take(limits::CHOICES).collect();
    }
    for ((name, area), number) in exits.into_iter().zip(1..) {
        let mut goal = Goal::at(Shape::of_polygons(&area));
        if let Goal::Area { level, .. } = &mut goal {
            *level = LevelName(name);
        }
        scene.goals.push((format!("exit {number}"), goal));
    }
    if scene.goals.len() > 1 {
        let of = scene.goals.iter().map(|(name, _)| name.clone()).collect();
        scene.goals.push((NEAREST_EXIT.into(), Goal::Nearest { of, stay: false, wait: None }));
    }
    scene.goals.last().map(|(name, _)| name.clone())
}

/// Fills each named space, or else each level, with a person for every `area_each` m². With `None`, there are only exits.
pub(super) fn populate(
    scene: &mut Scene,
    grounds: &[MultiPolygon],
    mut exits: Vec<(String, Polygon)>,
    elements: &[Element],
    area_each: Option<f64>,
    notes: &mut Notes,
) {
    let ground_of = |level: &str| scene.levels.iter().position(|(name, _)| name == level).map(|level| &grounds[level]);
    let blocked = exits.extract_if(.., |(level, exit)| {
        ground_of(level).is_none_or(|ground| ground.intersection(exit).unsigned_area() < 0.5 * exit.unsigned_area())
    });
    notes.skipped("outside doors with something in their way", blocked.count());
    let pieces = Pieces::of(scene, grounds, &exits);
    let Some(way_out) = add_goals(scene, exits.into_iter().map(|(level, exit)| (level, exit.into())).collect()) else {
        return notes.remark("No outside door was found, so there are no exits and no people: draw them in the window");
    };
    let Some(area_each) = area_each else { return };
    let has_spaces = elements.iter().any(|element| element.class == Class::Space);
    let mut crowds: Vec<Crowd> = Vec::new();
    for ((level_name, level), all_ground) in scene.levels.iter().zip(grounds) {
        let ground = mitred_offset(&pieces.leading_out(level_name), BODY_RADIUS - PADDING);
        let spaces =
            elements.iter().filter(|it| it.class == Class::Space && (it.bottom - level.elevation).abs() <= STEP_HEIGHT);
        let starts: Vec<(&str, MultiPolygon)> = match has_spaces {
            true => spaces.map(|space| (space.name, footprint(space).simplify(PADDING))).collect(),
            false => vec![(level_name, ground.simplify(PADDING))],
        };
        // What is left over from one space goes to the next, or a house of small rooms would stay empty.
        let mut due = 0.5;
        for (name, start) in starts {
            let leading_out = start.intersection(&ground);
            let area = leading_out.unsigned_area();
            if area < 1.0 {
                notes.skipped("spaces with no way out, such as shafts", usize::from(has_spaces));
                continue;
            }
            // Nobody is put where they could never leave, as behind a railing.
            let is_partly_sealed = start
                .intersection(all_ground)
                .difference(&leading_out)
                .iter()
                .any(|part| !rounded_offset(&part.clone().into(), -BODY_RADIUS).0.is_empty());
            let start = if is_partly_sealed { leading_out.simplify(PADDING) } else { start };
            due += area / area_each;
            if due >= 1.0 && crowds.len() < limits::CROWDS {
                let name = unused_name(if name.is_empty() { "space" } else { name }, |name| {
                    crowds.iter().any(|it| it.name == name)
                });
                let (level, route) = (LevelName(level_name.clone()), vec![way_out.clone()]);
                crowds.push(Crowd {
                    name,
                    level,
                    route,
                    count: Some(due as u64),
                    start: Shape::of_polygons(&start),
                    ..Crowd::default()
                });
                due = due.fract();
            }
        }
    }
    let people: u64 = crowds.iter().filter_map(|crowd| crowd.count).sum();
    let places = if has_spaces { "space" } else { "level" };
    notes.remark(format!("Each {places} has a person for every {area_each} m², which makes {people}"));
    scene.crowds = crowds;
}
