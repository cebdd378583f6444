//! Adding, changing and removing the items of a scene, and updating whatever refers to them.

use std::collections::BTreeSet;

use geo::Area;
use glam::DVec2;

use super::journeys::follows;
use crate::scene::{
    Crowd, Go, Goal, Item, LevelId, LevelName, Link, Measure, Mover, OneWay, Scene, Shape, Trigger, Underlay, Zone,
    index_of, union, untangled,
};

/// What a newly drawn shape is to become.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum NewItem {
    Floor,
    Obstacle,
    Zone,
    Goal,
    Exit,
    Place,
    /// From the first point of a `Wall` to its last.
    OneWay,
    Crowd,
    /// A counting line if the shape is a `Wall`, and otherwise a counting area.
    Measure,
}

/// `stem` followed by the first number that makes it unique.
pub(crate) fn unused_name<'list>(stem: &str, taken: impl Iterator<Item = &'list String> + Clone) -> String {
    let stem = stem.trim_end_matches(|character: char| character.is_ascii_digit()).trim_end();
    (1..)
        .map(|number| format!("{stem} {number}"))
        .find(|name| taken.clone().all(|other| other != name))
        .unwrap_or_default()
}

/// `name` itself if no entry has it, and else with a number.
pub(super) fn first_free_name<Value>(name: &str, list: &[(String, Value)]) -> String {
    let numbered = (2..).map(|number| format!("{name} {number}"));
    std::iter::once(name.to_owned()).chain(numbered).find(|name| index_of(list, name).is_none()).unwrap_or_default()
}

/// Appends a value under a new name, and returns its index.
pub(super) fn add_named<Value>(list: &mut Vec<(String, Value)>, stem: &str, value: Value) -> usize {
    list.push((unused_name(stem, list.iter().map(|(name, _)| name)), value));
    list.len() - 1
}

fn duplicate_named<Value: Clone>(list: &mut Vec<(String, Value)>, index: usize) -> usize {
    let (name, value) = list[index].clone();
    add_named(list, &name, value)
}

fn one_way_along(shape: &Shape, level: LevelName) -> OneWay {
    let corners = shape.corners().paths.concat();
    let point = |corner: Option<&DVec2>| corner.copied().unwrap_or_default().into();
    OneWay { level, from: point(corners.first()), to: point(corners.last()) }
}

impl Item {
    /// There can be only one of the others.
    pub fn can_be_duplicated(self) -> bool {
        !matches!(
            self,
            Self::Floor(_) | Self::Queue(_) | Self::Focus(_) | Self::Refill(_) | Self::Camera(_) | Self::Journey(..)
        )
    }
}

impl Scene {
    /// `None` if the scene has no such level.
    pub fn underlay_mut(&mut self, level: LevelId) -> Option<&mut Option<Underlay>> {
        let LevelId::Listed(index) = level else { return Some(&mut self.underlay) };
        Some(&mut self.levels.get_mut(index)?.1.underlay)
    }

    /// The shape by which an item is shown and edited. For links, doors, movers, queues, seats and lines it stands in for
    /// their fields. A `Seats` goal has none, but its parts do.
    pub fn shape(&self, item: Item) -> Option<Shape> {
        let line = |points: &[_], thickness| Shape::Wall { points: points.to_vec(), thickness };
        match item {
            Item::Floor(level) => self.floor_of(level).cloned(),
            Item::Obstacle(level, index) => self.obstacles_of(level).get(index).cloned(),
            Item::Link(index) => Some(self.links.get(index)?.1.shape()),
            Item::Door(index) => self.doors.get(index).map(|(_, door)| line(&[door.from, door.to], door.depth)),
            Item::Event(_) | Item::Kind(_) | Item::Kernel(_) | Item::Camera(_) | Item::Shot(_) | Item::Journey(..) => {
                None
            }
            Item::Body(index) => Some(self.bodies.get(index)?.1.shape()),
            Item::Zone(index) => Some(self.zones.get(index)?.1.area.clone()),
            Item::Crowd(index) => Some(self.crowds.get(index)?.start.clone()),
            Item::Refill(index) => self.crowds.get(index)?.refill.clone(),
            Item::Goal(index) | Item::Queue(index) => match (&self.goals.get(index)?.1, item) {
                (Goal::Area { area, .. } | Goal::Place { area, .. }, Item::Goal(_)) => Some(area.clone()),
                (Goal::Area { queue, .. }, _) if !queue.is_empty() => Some(line(queue, 0.1)),
                (Goal::Opposite { center, .. } | Goal::Around { center, .. }, Item::Goal(_)) => {
                    Some(Shape::Points(vec![*center]))
                }
                _ => None,
            },
            Item::Rows(..) => Some(self.block(item)?.outline()),
            Item::Seat(goal, _) | Item::Focus(goal) => {
                let Goal::Seats { at, look_at, .. } = &self.goals.get(goal)?.1 else { return None };
                let point = if let Item::Seat(_, index) = item { at.get(index).copied() } else { *look_at };
                Some(Shape::Points(vec![point?]))
            }
            Item::OneWay(index) => self.one_way.get(index).map(|(_, own)| line(&[own.from, own.to], 0.05)),
            Item::Measure(index) => Some(match &self.measures.get(index)?.1 {
                Measure::Line { from, to, .. } => line(&[*from, *to], 0.05),
                Measure::Area(area, _) => area.clone(),
            }),
            Item::Mover(index) => Some(match &self.movers.get(index)?.1 {
                &Mover::RevolvingDoor { center, radius, .. } => Shape::Circle { center, radius },
                Mover::Gate { from, to, .. } => line(&[*from, *to], 0.1),
                Mover::Vehicle { path, .. } => line(path, 0.1),
            }),
        }
    }

    /// Whether corners can be added to an item's shape, if that is of a kind which allows it.
    pub fn takes_more_corners(&self, item: Item) -> bool {
        match item {
            Item::Rows(..) | Item::OneWay(_) | Item::Door(_) => false,
            Item::Link(index) => !matches!(self.links.get(index), Some((_, Link::Escalator { .. }))),
            Item::Measure(index) => !matches!(self.measures.get(index), Some((_, Measure::Line { .. }))),
            Item::Mover(index) => !matches!(self.movers.get(index), Some((_, Mover::Gate { .. }))),
            _ => true,
        }
    }

    /// The inverse of `shape`, except for a block of rows: see `change_block`.
    pub fn set_shape(&mut self, item: Item, shape: Shape) {
        match item {
            Item::Floor(LevelId::Ground) => self.floor = Some(shape),
            Item::Floor(LevelId::Listed(index)) => self.levels[index].1.floor = shape,
            Item::Obstacle(level, index) => self.obstacles_mut(level)[index] = shape,
            Item::Link(index) => self.links[index].1.set_shape(shape),
            Item::Body(index) => self.bodies[index].1.set_shape(shape),
            Item::Zone(index) => self.zones[index].1.area = shape,
            Item::Crowd(index) => self.crowds[index].start = shape,
            Item::Refill(index) => self.crowds[index].refill = Some(shape),
            Item::Goal(index) | Item::Queue(index) => match (&mut self.goals[index].1, item, shape) {
                (Goal::Area { area, .. } | Goal::Place { area, .. }, Item::Goal(_), shape) => *area = shape,
                (Goal::Area { queue, .. }, _, Shape::Wall { points, .. }) => *queue = points,
                (Goal::Opposite { center, .. } | Goal::Around { center, .. }, _, Shape::Points(points)) => {
                    *center = points[0]
                }
                _ => {}
            },
            Item::Door(index) => {
                let door = &mut self.doors[index].1;
                OneWay { from: door.from, to: door.to, level: _ } = one_way_along(&shape, LevelName::default());
            }
            Item::Rows(..)
            | Item::Event(_)
            | Item::Kind(_)
            | Item::Kernel(_)
            | Item::Camera(_)
            | Item::Shot(_)
            | Item::Journey(..) => {}
            Item::Seat(goal, _) | Item::Focus(goal) => match (&mut self.goals[goal].1, item, shape) {
                (Goal::Seats { at, .. }, Item::Seat(_, index), Shape::Points(points)) => at[index] = points[0],
                (Goal::Seats { look_at, .. }, _, Shape::Points(points)) => *look_at = Some(points[0]),
                _ => {}
            },
            Item::OneWay(index) => {
                let line = &mut self.one_way[index].1;
                *line = one_way_along(&shape, line.level.clone());
            }
            Item::Measure(index) => match (&mut self.measures[index].1, shape) {
                (Measure::Line { from, to, .. }, Shape::Wall { points, .. }) => {
                    (*from, *to) = (points[0], points[points.len() - 1])
                }
                (measure, area) => *measure = Measure::Area(area, measure.level().clone()),
            },
            Item::Mover(index) => match (&mut self.movers[index].1, shape) {
                (Mover::RevolvingDoor { center, radius, .. }, Shape::Circle { center: at, radius: size }) => {
                    *center = at;
                    *radius = size;
                }
                (Mover::Gate { from, to, .. }, Shape::Wall { points, .. }) => {
                    (*from, *to) = (points[0], points[points.len() - 1])
                }
                (Mover::Vehicle { path, .. }, Shape::Wall { points, .. }) => *path = points,
                _ => {}
            },
        }
    }

    /// Some items, with the queues and the seats of the goals among them, the doors in walls, and whatever is on the links.
    pub fn with_parts(&self, items: &[Item]) -> BTreeSet<Item> {
        let goals = items.iter().filter_map(|item| if let Item::Goal(goal) = item { Some(*goal) } else { None });
        let parts = goals.flat_map(|goal| self.parts_of_seats(goal).into_iter().chain([Item::Queue(goal)]));
        items
            .iter()
            .copied()
            .chain(parts)
            .chain(self.items_on_links(items))
            .chain(self.doors_and_exits_of(items))
            .collect()
    }

    /// Moves items. A goal takes its queue or its seats along, a wall its doors, and a link what is on it.
    pub fn move_items(&mut self, items: &[Item], by: DVec2) {
        for item in self.with_parts(items) {
            if let Item::Rows(..) = item {
                self.change_block(item, |block| block.moved(by));
            } else if let Some(shape) = self.shape(item) {
                self.set_shape(item, shape.moved(by));
            }
        }
    }

    /// Adds an item. A new crowd heads for the nearest exit, or else for the latest goal.
    pub fn add(&mut self, new: NewItem, shape: Shape, on: LevelId) -> Item {
        let area = |shape: &Shape| untangled(&shape.polygons().unwrap_or(geo::MultiPolygon::empty()));
        let level = LevelName(self.level_name(on).to_owned());
        match new {
            NewItem::Floor => {
                let parts: Vec<_> = self.floor_of(on).into_iter().chain([&shape]).map(area).collect();
                self.set_shape(Item::Floor(on), Shape::of_polygons(&union(&parts)));
                Item::Floor(on)
            }
            NewItem::Obstacle => {
                self.obstacles_mut(on).push(shape);
                Item::Obstacle(on, self.obstacles_of(on).len() - 1)
            }
            NewItem::Zone => {
                let zone = Zone { level, area: shape, pace: Some(0.6), ..Zone::default() };
                Item::Zone(add_named(&mut self.zones, "zone", zone))
            }
            NewItem::Measure => Item::Measure(match shape {
                Shape::Wall { points, .. } => add_named(
                    &mut self.measures,
                    "line",
                    Measure::Line { level, from: points[0], to: points[points.len() - 1] },
                ),
                area => add_named(&mut self.measures, "area", Measure::Area(area, level)),
            }),
            NewItem::Goal => {
                let goal = Item::Goal(self.add_goal("goal", Goal::at(shape)));
                self.put_on(&[goal], &level);
                goal
            }
            NewItem::Exit => self.add_exit(shape, &level),
            NewItem::Place => {
                Item::Goal(self.add_goal("place", Goal::Place { level, area: shape, stay: true, wait: None }))
            }
            NewItem::OneWay => Item::OneWay(add_named(&mut self.one_way, "one way", one_way_along(&shape, level))),
            NewItem::Crowd => {
                let goal = self.nearest_exit().or_else(|| self.goals.last().map(|(name, _)| name.clone()));
                let route = goal.into_iter().collect();
                self.add_crowd(Crowd {
                    route,
                    level,
                    name: "crowd".into(),
                    ..Crowd::loosely_filling(shape.clone(), area(&shape).unsigned_area())
                })
            }
        }
    }

    /// Returns its index. The scene's first goal becomes the route of every crowd.
    pub(super) fn add_goal(&mut self, stem: &str, goal: Goal) -> usize {
        let index = add_named(&mut self.goals, stem, goal);
        if index == 0 {
            self.crowds.iter_mut().for_each(|crowd| crowd.route = vec![self.goals[0].0.clone()]);
        }
        index
    }

    pub(super) fn add_crowd(&mut self, crowd: Crowd) -> Item {
        let stem = if crowd.name.is_empty() { "crowd" } else { &crowd.name };
        self.crowds.push(Crowd { name: unused_name(stem, self.crowds.iter().map(|crowd| &crowd.name)), ..crowd });
        Item::Crowd(self.crowds.len() - 1)
    }

    /// Returns the copy, or `None` for an item of which there can be only one.
    pub fn duplicate(&mut self, item: Item) -> Option<Item> {
        Some(match item {
            Item::Obstacle(level, index) => self.add(NewItem::Obstacle, self.obstacles_of(level)[index].clone(), level),
            Item::Link(index) => {
                let (name, link) = self.links[index].clone();
                self.add_link(&name, link)
            }
            Item::Mover(index) => Item::Mover(duplicate_named(&mut self.movers, index)),
            Item::Door(index) => Item::Door(duplicate_named(&mut self.doors, index)),
            Item::Event(index) => Item::Event(duplicate_named(&mut self.events, index)),
            Item::Kind(index) => Item::Kind(duplicate_named(&mut self.kinds, index)),
            Item::Kernel(index) => Item::Kernel(duplicate_named(&mut self.kernels, index)),
            Item::Body(index) => Item::Body(duplicate_named(&mut self.bodies, index)),
            Item::Zone(index) => Item::Zone(duplicate_named(&mut self.zones, index)),
            Item::Goal(index) => Item::Goal(duplicate_named(&mut self.goals, index)),
            Item::Measure(index) => Item::Measure(duplicate_named(&mut self.measures, index)),
            Item::Crowd(index) => self.add_crowd(self.crowds[index].clone()),
            Item::OneWay(index) => Item::OneWay(duplicate_named(&mut self.one_way, index)),
            Item::Rows(goal, _) => self.add_block(goal, self.block(item)?),
            Item::Seat(goal, index) => {
                let Goal::Seats { at, .. } = &mut self.goals[goal].1 else { return None };
                at.push(at[index]);
                Item::Seat(goal, at.len() - 1)
            }
            Item::Floor(_)
            | Item::Queue(_)
            | Item::Focus(_)
            | Item::Refill(_)
            | Item::Camera(_)
            | Item::Shot(_)
            | Item::Journey(..) => return None,
        })
    }

    /// Removes items, except floors. A goal goes with the last of its seats, a link takes along what is on it, and a
    /// wall its doors.
    pub fn remove(&mut self, items: &[Item]) {
        let mut goals = Vec::new();
        let followers = [self.items_on_links(items), self.doors_and_exits_of(items)].concat();
        // From the back, so that the other indices stay valid.
        for item in items.iter().chain(&followers).collect::<BTreeSet<_>>().into_iter().rev() {
            match *item {
                Item::Floor(_) => {}
                Item::Obstacle(level, index) => _ = self.obstacles_mut(level).remove(index),
                Item::Link(index) => _ = self.links.remove(index),
                Item::Door(index) => _ = self.doors.remove(index),
                Item::Event(index) => self.replace_event(&self.events[index].0.clone(), None),
                Item::Kind(index) => self.replace_kind(&self.kinds[index].0.clone(), None),
                Item::Kernel(index) => self.replace_kernel(&self.kernels[index].0.clone(), None),
                Item::Camera(index) => self.replace_camera(&self.cameras[index].name.clone(), None),
                Item::Shot(index) => _ = self.shots.remove(index),
                Item::Journey(state, part) => self.remove_from_journey(state, part),
                Item::Mover(index) => _ = self.movers.remove(index),
                Item::Measure(index) => _ = self.measures.remove(index),
                Item::Body(index) => _ = self.bodies.remove(index),
                Item::Zone(index) => _ = self.zones.remove(index),
                Item::Goal(index) => goals.push(self.goals[index].0.clone()),
                Item::Queue(_) => self.set_shape(*item, Shape::Wall { points: Vec::new(), thickness: 0.0 }),
                Item::Rows(goal, _) | Item::Seat(goal, _) | Item::Focus(goal) => {
                    let is_emptied = self.remove_from_seats(*item);
                    goals.extend(is_emptied.then(|| self.goals[goal].0.clone()));
                }
                Item::OneWay(index) => _ = self.one_way.remove(index),
                Item::Crowd(index) => _ = self.crowds.remove(index),
                Item::Refill(index) => self.crowds[index].refill = None,
            }
        }
        goals.iter().for_each(|name| self.replace_goal(name, None));
    }

    /// Renames a goal wherever it is named. With `None`, removes it along with the choices and transitions that need
    /// it.
    pub fn replace_goal(&mut self, old: &str, new: Option<&str>) {
        let keeps = |name: &mut String| follows(name, old, new);
        let update_references = |route: &mut Vec<String>, next: &mut Vec<Go>| {
            let had_route = !route.is_empty();
            route.retain_mut(keeps);
            next.retain_mut(|go| match &mut go.on {
                Trigger::Inside(name) | Trigger::Outside(name) | Trigger::BallIn(name) => keeps(name),
                Trigger::Arrival | Trigger::Laps(_) => !(had_route && route.is_empty()),
                _ => true,
            });
        };
        for crowd in &mut self.crowds {
            update_references(&mut crowd.route, &mut crowd.next);
            crowd.states.iter_mut().for_each(|(_, state)| update_references(&mut state.route, &mut state.next));
        }
        for (_, kind) in &mut self.kinds {
            update_references(kind.route.as_mut().unwrap_or(&mut Vec::new()), &mut kind.next);
            kind.states.iter_mut().for_each(|(_, state)| update_references(&mut state.route, &mut state.next));
        }
        self.goals.retain_mut(|(name, _)| keeps(name));
        let mut emptied = Vec::new();
        for (name, goal) in &mut self.goals {
            match goal {
                Goal::Nearest { of, .. } | Goal::Shortest { of } => {
                    of.retain_mut(keeps);
                    emptied.extend(of.is_empty().then(|| name.clone()));
                }
                Goal::Share { of } if of.0.iter().any(|(member, _)| member == old) => {
                    of.0.retain_mut(|(member, _)| keeps(member));
                    let sum: f64 = of.0.iter().map(|(_, share)| share).sum();
                    of.0.iter_mut()
                        .filter(|_| new.is_none())
                        .for_each(|(_, share)| *share = (*share / sum * 1e4).round() / 1e4);
                    emptied.extend((sum == 0.0).then(|| name.clone()));
                }
                _ => {}
            }
        }
        emptied.iter().for_each(|name| self.replace_goal(name, None));
    }
}
