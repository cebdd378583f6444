//! Makes levels and links of a 3D model: an IFC building, or a plain mesh with several floors.
//!
//! `elevations` finds the floors, and `section` cuts the model at each. `walkways` and `lifts` join them, and `occupants`
//! adds exits and people. Classes only say where to look: every measure comes from the geometry. Lengths are in metres.

mod centre_line;
mod elements;
mod elevations;
mod ends;
mod lifts;
mod occupants;
mod section;
mod treads;
mod walkways;

use std::collections::BTreeSet;

pub(super) use elements::{Class, Element};
use geo::{Area, BooleanOps, Intersects, MultiPolygon, Polygon, Simplify};
use section::Section;

use super::{ImportOptions, Notes, convert::has_area, projection::PADDING, simplify};
use crate::{
    World,
    scene::{GROUND_LEVEL, Level, Link, Scene, Shape, VERSION, limits, printable, to_millimetre, untangled},
};

/// What lies within this height of a floor is stepped onto, and so is part of it.
const STEP_HEIGHT: f64 = 0.35;
/// The m² for each person, unless the user says otherwise. It is usual for offices.
pub(super) const USUAL_AREA_EACH: f64 = 10.0;

struct Building {
    /// In order of height, but for the landings at the end.
    sections: Vec<Section>,
    links: Vec<(String, Link)>,
    street_elevation: f64,
}

/// What a name says of something that has no class of its own, in the commonest languages of IFC files.
pub(super) fn class_by_name(name: &str) -> Option<Class> {
    const WORDS: [(Class, &[&str]); 3] = [
        (Class::Escalator, &["escalator", "rolltreppe", "fahrtreppe", "roltrap"]),
        (
            Class::Lift,
            &[
                "elevator",
                "lift",
                "aufzug",
                "aufzugsschacht",
                "fahrstuhl",
                "ascenseur",
                "ascensor",
                "ascensore",
                "liftschacht",
            ],
        ),
        (Class::Walkway, &["stair", "stairs", "staircase", "ramp", "treppe", "rampe", "escalier", "trap"]),
    ];
    const BESIDE_A_LIFT: [&str; 6] = ["lobby", "hall", "vorraum", "machine", "door", "landing"];
    let name = name.to_lowercase();
    let has = |words: &[&str]| name.split(|sign: char| !sign.is_alphabetic()).any(|word| words.contains(&word));
    WORDS.into_iter().find(|(_, words)| has(words) && !has(&BESIDE_A_LIFT)).map(|(class, _)| class)
}

/// The name, with a number after it if it is taken.
fn unused_name(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    const LONGEST: usize = 60;
    let name: String = printable(name.trim()).chars().take(LONGEST).collect();
    let numbered = (2..).map(|number| format!("{name} {number}"));
    std::iter::once(name.clone()).chain(numbered).find(|name| !is_taken(name)).unwrap_or(name)
}

/// `datum` is the height of the building's ±0. `None` for a plain mesh in which no two floors are joined.
pub(super) fn scene(
    elements: &[Element],
    datum: f64,
    choices: &ImportOptions,
    notes: &mut Notes,
) -> Result<Option<Scene>, String> {
    let is_plain = elements.iter().all(|element| element.class == Class::Unknown);
    let mut floors = elevations::elevations(elements);
    if let Some(height) = choices.floor_height {
        let storey = floors.iter().find(|(own, _)| (own - height).abs() <= STEP_HEIGHT).and_then(|(_, name)| *name);
        floors = vec![(height, storey)];
    }
    if is_plain && !(2..=limits::LEVELS).contains(&floors.len()) {
        return Ok(None);
    } else if floors.len() > limits::LEVELS {
        return Err(format!("it has floors at more than {} heights: export fewer storeys", limits::LEVELS));
    }
    let before = notes.clone();
    let mut building = Building { sections: Vec::new(), links: Vec::new(), street_elevation: datum };
    let mut guessed = Vec::new();
    for (elevation, storey) in floors {
        let by_height = format!("floor at {:.1} m", (elevation * 10.0).round() / 10.0 + 0.0);
        let name = building.unused_name(storey.filter(|name| !name.trim().is_empty()).unwrap_or(&by_height));
        let (section, is_guessed) = Section::at(elements, name, elevation)?;
        guessed.extend(is_guessed.then(|| section.name.clone()));
        building.sections.push(section);
    }
    building.find_street(datum);
    // A plain mesh has many slopes and ledges that are no stairs, and are not worth a note.
    let mut unheard = Notes::default();
    building.add_stairs_and_ramps(elements, if is_plain { &mut unheard } else { &mut *notes })?;
    building.add_escalators(elements, notes);
    building.open_ends();
    building.add_lifts(elements, notes);
    let exits = building.add_exits(notes);
    let exits = exits.into_iter().map(|(section, area)| (building.sections[section].name.clone(), area)).collect();
    building.drop_unused_sections(is_plain, notes);
    notes.guessed(
        "floors with no slab, from their walls and spaces",
        building.sections.iter().filter(|it| guessed.contains(&it.name)).count(),
    );
    let (mut scene, mut grounds) = building.into_scene(notes)?;
    drop_faulty_links(&mut scene, notes);
    if is_plain {
        keep_main_building(&mut scene, &mut grounds, notes);
        if scene.links.is_empty() {
            *notes = before;
            return Ok(None);
        }
    }
    describe(&scene, &grounds, notes);
    if !is_plain {
        occupants::populate(&mut scene, &grounds, exits, elements, choices.area_each(), notes);
    }
    Ok(Some(scene))
}

impl Building {
    /// Levels and links share their names.
    fn unused_name(&self, name: &str) -> String {
        let taken = self.sections.iter().map(|section| &section.name).chain(self.links.iter().map(|(name, _)| name));
        unused_name(name, |name| taken.clone().any(|taken| taken == name))
    }

    fn add_link(&mut self, link: Link) {
        if self.links.len() < limits::LINKS {
            self.links.push((self.unused_name(link.kind().name()), link));
        }
    }

    /// People use a floor that has a door, or that a link leads to. Foundations, ceilings and most roofs have neither.
    fn drop_unused_sections(&mut self, is_plain: bool, notes: &mut Notes) {
        let is_linked =
            |section: &Section| self.links.iter().any(|(_, link)| link.levels().contains(&section.name.as_str()));
        let is_used = |section: &Section| !section.doors.is_empty() || is_linked(section);
        // In a bare shell, the floors with walls on them have to do; and with no walls, all of them.
        let tests: [&dyn Fn(&Section) -> bool; 3] = [&is_used, &|section| !section.walls.0.is_empty(), &|_| true];
        let Some(test) = tests.into_iter().find(|test| self.sections.iter().any(test)) else { return };
        for section in self.sections.extract_if(.., |section| !test(section) || section.floor.0.is_empty()) {
            if !is_plain {
                notes.remark(format!("“{}” is left out, since no door or stair leads there", section.name));
            }
        }
        let links: Vec<Polygon> =
            self.links.iter().filter_map(|(_, link)| Some(ends::path_of(link)?.footprint())).collect();
        for section in self.sections.iter_mut().filter(|_| !is_plain) {
            notes.skipped("slabs apart from the building, such as roads", section.drop_outlying_floor(&links));
        }
    }

    /// Also gives the walkable ground of each level.
    fn into_scene(mut self, notes: &mut Notes) -> Result<(Scene, Vec<MultiPolygon>), String> {
        if self.sections.is_empty() {
            return Err("it has no floor to walk on: no slabs, and no storey with walls or spaces".into());
        }
        self.sections.sort_by(|a, b| a.elevation.total_cmp(&b.elevation));
        let mut scene = Scene { version: VERSION, links: self.links, ..Scene::default() };
        let mut grounds = Vec::new();
        for section in self.sections {
            let floor = untangled(&section.floor.simplify(PADDING / 2.0));
            let is_real = |part: &Polygon| part.unsigned_area() > 0.05;
            let floor: MultiPolygon = floor.into_iter().filter(is_real).collect();
            let obstacles = section.walls.union(&section.fittings).into_iter().filter(|part| part.intersects(&floor));
            let obstacles = obstacles.map(|part| Shape::of_polygons(&part.into())).filter(has_area).collect();
            let mut alone = Scene { floor: Some(Shape::of_polygons(&floor)), obstacles, ..Scene::default() };
            let [_, ground] = simplify::fit(&mut alone, notes)?;
            if let Some(floor) = alone.floor.filter(|_| ground.unsigned_area() > 0.1) {
                let elevation = to_millimetre(section.elevation);
                scene
                    .levels
                    .push((section.name, Level { elevation, floor, obstacles: alone.obstacles, underlay: None }));
                grounds.push(ground);
            }
        }
        Ok((scene, grounds))
    }
}

/// One stair that does not fit must not cost the user the building. One that collides with another is first narrowed.
fn drop_faulty_links(scene: &mut Scene, notes: &mut Notes) {
    /// The share of its width that it keeps each time, and at the least.
    const NARROWING: f64 = 0.9;
    const NARROWEST_SHARE: f64 = 0.55;
    let is_known = |level: &&str| scene.levels.iter().any(|(name, _)| name == level);
    scene.links.retain(|(_, link)| link.levels().iter().all(is_known));
    let drawn: Vec<(String, Link)> = scene.links.clone();
    while let Some(fault) = World::fault_in_building(scene) {
        let [list, name, ..] = &fault.place.0[..] else { return };
        let Some(index) = scene.links.iter().position(|(own, _)| list == "links" && own == name) else { return };
        let first_width = drawn.iter().find(|(own, _)| own == name).and_then(|(_, link)| Some(link.walkway()?.width));
        if let (Link::Stair { width, .. } | Link::Ramp { width, .. }, Some(first)) =
            (&mut scene.links[index].1, first_width)
            && fault.cause.contains("collides")
            && NARROWING * *width >= (NARROWEST_SHARE * first).max(*limits::LINK_WIDTH.start())
        {
            *width = (NARROWING * *width * 100.0).ceil() / 100.0;
            continue;
        }
        // Its advice is for someone who has drawn it.
        let cause = fault.cause.split(": ").next().unwrap_or_default();
        notes.remark(format!("“{name}” is left out: {cause}"));
        scene.links.remove(index);
    }
}

/// Of a plain mesh, keeps the levels that are joined to its largest floor. The rest are roofs and the tops of things.
/// The lowest large level becomes the ground, which is all that a mesh with one floor has.
fn keep_main_building(scene: &mut Scene, grounds: &mut Vec<MultiPolygon>, notes: &mut Notes) {
    /// Of the largest floor.
    const LARGE_SHARE: f64 = 0.5;
    let largest = grounds.iter().map(Area::unsigned_area).fold(0.0, f64::max);
    let Some(main) = grounds.iter().position(|ground| ground.unsigned_area() >= LARGE_SHARE * largest) else { return };
    let main = scene.levels[main].0.clone();
    let mut joined = BTreeSet::from([main.as_str()]);
    let links = || scene.links.iter().map(|(_, link)| link.levels());
    while let Some(ends) = links().find(|ends| joined.contains(ends[0]) != joined.contains(ends[1])) {
        joined.extend(ends);
    }
    let joined: BTreeSet<String> = joined.into_iter().map(String::from).collect();
    notes.skipped("floors that no stair or ramp leads to", scene.levels.len() - joined.len());
    scene.links.retain(|(_, link)| joined.contains(link.levels()[0]));
    let levels = std::mem::take(&mut scene.levels).into_iter().zip(std::mem::take(grounds));
    (scene.levels, *grounds) = levels.filter(|((name, _), _)| joined.contains(name)).unzip();
    let ends = scene.links.iter_mut().flat_map(|(_, link)| link.levels_mut());
    let names = ends.chain(scene.levels.iter_mut().map(|(name, _)| name));
    names.filter(|name| **name == main).for_each(|name| *name = GROUND_LEVEL.into());
}

fn describe(scene: &Scene, grounds: &[MultiPolygon], notes: &mut Notes) {
    for ((name, level), ground) in scene.levels.iter().zip(grounds) {
        notes.remark(format!("Level “{name}”: {:.0} m² at {:.2} m", ground.unsigned_area(), level.elevation));
    }
    for (name, link) in &scene.links {
        let width = link.walkway().map_or(String::new(), |walkway| format!(", {:.2} m wide", walkway.width));
        notes.remark(format!("Link “{name}”: “{}”{width}", link.levels().join("” to “")));
    }
}
