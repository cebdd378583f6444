//! Editing levels and links.

use super::*;
use crate::scene::{Link, LinkKind, Measure, Shares};

const BUILDING: &str = r#"floor: Rect(min: (0, 0), max: (20, 10)), // The hall.
    obstacles: [Rect(min: (2, 2), max: (3, 3))],
    levels: {
        "first": Level(elevation: 3.2, floor: Rect(min: (0, 0), max: (20, 10)), obstacles: [Wall(points: [(5, 0), (5, 10)], thickness: 0.2)]),
    },
    links: {
        "well": Stair(from: "ground", to: "first", path: [(20, 2), (23.5, 2), (23.5, 3.3), (20, 3.3)], width: 1.2),
        "lift": Lift(levels: ["ground", "first"], car: Rect(min: (10, 8), max: (12, 10)), door: (11, 8), capacity: 8),
    },
    goals: {"out": Goal(area: Rect(min: (0, 0), max: (1, 10))), "bar": Goal(level: "first", area: Rect(min: (7, 0), max: (8, 2)))},
    zones: {"slow": Zone(level: "well", area: Rect(min: (21, 1), max: (22, 3)), pace: 0.5)},
    measures: {"hall": Area(Rect(min: (6, 2), max: (9, 5)))},
    cameras: [Camera(name: "up", level: "first", center: (10, 5))],
    crowds: [
        Crowd(name: "guests", count: 5, start: Rect(min: (4, 4), max: (9, 7)), route: ["bar", "out"]),
        Crowd(name: "staff", count: 5, level: "first", start: Rect(min: (12, 1), max: (18, 6)), route: ["out"]),
    ]"#;
const FIRST: LevelId = LevelId::Listed(0);

fn running(scene: &Scene) -> Arc<World> {
    let world = World::draft(scene.clone(), &source("")).unwrap();
    assert_eq!(world.cut_off, []);
    world
}

fn storeys(scene: &Scene) -> Vec<(&str, f64)> {
    scene.all_levels().iter().map(|level| (level.name, level.elevation)).collect()
}

fn seen_on(scene: &Scene, level: LevelId) -> Vec<String> {
    let mut item_outlines = ItemOutlines::default();
    item_outlines.update(&Arc::new(scene.clone()), level);
    item_outlines.all.iter().filter_map(|(item, _)| scene.title(*item)).collect()
}

#[test]
fn a_level_shows_its_own_things_and_the_links_to_it_with_what_is_on_them() {
    let expected = [
        "Floor of “first”",
        "Wall on “first”",
        "Stair “well”",
        "Lift “lift”",
        "Slow area “slow”",
        "Destination “bar”",
        "Crowd “staff”",
    ];
    assert_eq!(seen_on(&scene(BUILDING), FIRST), expected);
}

#[test]
fn new_things_go_on_the_level_that_is_given() {
    let mut scene = scene(BUILDING);
    let ground = seen_on(&scene, Ground);
    let area = Shape::Rect { min: (14.0, 7.0), max: (16.0, 11.0) };
    use NewItem::*;
    for new in [Floor, Obstacle, Zone, Goal, Place, OneWay, Crowd, Measure] {
        let item = scene.add(new, area.clone(), FIRST);
        scene.move_items(&[item], DVec2::ZERO);
        assert_eq!(scene.level_of(item), Some("first"), "{new:?}");
    }
    let mut item_outlines = ItemOutlines::default();
    item_outlines.update(&Arc::new(scene.clone()), FIRST);
    assert!(Door::at(&item_outlines, DVec2::new(5.0, 5.0), 0.2, 1.0).is_some());
    assert_eq!((scene.obstacles_of(FIRST).len(), seen_on(&scene, Ground)), (2, ground));
}

#[test]
fn things_go_to_another_level_and_only_measures_and_zones_onto_a_link() {
    let mut scene = scene(BUILDING);
    let placed = scene.put_on(&[Item::Obstacle(Ground, 0), Item::Goal(0)], "first");
    assert_eq!((placed, scene.obstacles.len()), (vec![Item::Goal(0), Item::Obstacle(FIRST, 1)], 0));
    scene.put_on(&[Item::Measure(0), Item::Goal(0)], "well");
    assert_eq!([Item::Measure(0), Item::Goal(0)].map(|item| scene.level_of(item)), [Some("well"), Some("first")]);
}

#[test]
fn every_reference_follows_a_renamed_level_or_link() {
    let mut scene = scene(BUILDING);
    assert!(scene.rename_level(FIRST, "well").is_err() && scene.rename_link(0, "ground").is_err());
    scene.rename_level(FIRST, "gallery").unwrap();
    scene.rename_level(Ground, "foyer").unwrap();
    scene.rename_link(0, "east").unwrap();
    scene.set_elevation(scene.level_id("foyer").unwrap(), 0.4);
    assert_eq!((storeys(&scene), &scene.floor), (vec![("foyer", 0.4), ("gallery", 3.2)], &None));
    assert_eq!((scene.level_of(Item::Zone(0)), scene.cameras[0].level.as_deref()), (Some("east"), Some("gallery")));
    running(&scene);
}

#[test]
fn a_removed_level_takes_its_things_and_links_along_and_leaves_a_sound_scene() {
    for (level, route) in [(FIRST, "out"), (Ground, "bar")] {
        let mut scene = scene(BUILDING);
        scene.crowds[1].route.push("bar".into());
        scene.remove_level(level);
        assert!(scene.links.is_empty() && scene.zones.is_empty() && scene.crowds.len() == 1);
        assert_eq!(scene.crowds[0].route, [route]);
        running(&scene);
        let last = scene.clone();
        scene.remove_level(last.level_ids().next().unwrap());
        assert_eq!(scene, last);
    }
}

#[test]
fn levels_are_added_and_copied_a_storey_apart() {
    let mut scene = scene(BUILDING);
    let copy = scene.copy_level(FIRST);
    assert_eq!(
        seen_on(&scene, copy),
        ["Floor of “level 2”", "Wall on “level 2”", "Destination “bar 1”", "Crowd “staff 1”"]
    );
    scene.rename_level(copy, "F7").unwrap();
    scene.add_level(copy, Direction::Up);
    scene.add_level(copy, Direction::Down);
    assert_eq!(storeys(&scene), [("basement 1", -3.2), ("ground", 0.0), ("first", 3.2), ("F7", 6.4), ("F8", 9.6)]);
    assert_eq!(scene.check(), Ok(()));
}

#[test]
fn a_stairwell_is_repeated_up_and_down_with_its_floors_and_lifts() {
    let mut scene = scene(BUILDING);
    let up = Repeat { times: 8, direction: Direction::Up, with_crowds: true };
    assert_eq!(scene.repeat_links(&[0], up), 8);
    assert_eq!(scene.repeat_links(&[0], Repeat { times: 9, ..up }), 1);
    assert_eq!(scene.repeat_links(&[0], Repeat { times: 2, direction: Direction::Down, with_crowds: false }), 2);
    let levels = storeys(&scene);
    assert_eq!((levels.len(), levels[0], levels[12]), (13, ("basement 2", -6.4), ("level 10", 32.0)));
    assert_eq!((scene.links[1].1.levels().len(), scene.crowds.len()), (13, 11));
    assert_eq!(running(&scene).warnings, []);
    scene.remove_level(scene.level_id("level 10").unwrap());
    assert_eq!((scene.links.len(), scene.links[1].1.levels().len()), (12, 12));
}

#[test]
fn a_stairwell_with_a_level_for_its_landing_is_repeated_as_a_whole() {
    let mut scene = scene(
        r#"floor: Rect(min: (0, 0), max: (9, 9)),
        levels: {"half": Level(elevation: 1.5, floor: Rect(min: (12, 1), max: (14, 5))), "top": Level(elevation: 3, floor: Rect(min: (0, 0), max: (9, 9)))},
        links: {"a": Stair(from: "ground", to: "half", path: [(9, 2), (12, 2)], width: 1.5), "b": Stair(from: "top", to: "half", path: [(9, 4), (12, 4)], width: 1.5)}"#,
    );
    assert_eq!(scene.repeat_links(&[0, 1], Repeat { times: 2, direction: Direction::Up, with_crowds: false }), 4);
    assert_eq!(storeys(&scene).iter().map(|level| level.1).collect::<Vec<_>>(), [0.0, 1.5, 3.0, 4.5, 6.0, 7.5, 9.0]);
    running(&scene);
}

#[test]
fn a_link_takes_along_what_is_on_it_and_a_car_its_door() {
    let mut scene = scene(BUILDING);
    scene.move_items(&[Item::Link(0)], DVec2::Y);
    assert_eq!(scene.zones[0].1.area, Shape::Rect { min: (21.0, 2.0), max: (22.0, 4.0) });
    scene.set_shape(Item::Link(1), Shape::Rect { min: (13.0, 7.0), max: (16.0, 10.0) });
    assert!(matches!(scene.links[1].1, Link::Lift { door: (14.5, 7.0), .. }));
    for link in [0, 1] {
        let copy = scene.duplicate(Item::Link(link)).unwrap();
        scene.move_items(&[copy], scene.links[link].1.to_side());
    }
    running(&scene);
    scene.remove(&[Item::Link(0)]);
    assert!(scene.zones.is_empty());
}

#[test]
fn a_new_lift_stops_wherever_there_is_floor_before_its_door() {
    let mut scene = scene(BUILDING);
    let roof = scene.add_level(FIRST, Direction::Up);
    scene.set_shape(Item::Floor(roof), Shape::Rect { min: (0.0, 0.0), max: (5.0, 5.0) });
    scene.add_lift(Ground, Shape::Rect { min: (15.0, 10.0), max: (16.1, 11.4) }, DVec2::new(15.55, 10.0));
    assert_eq!(scene.links[2].1.levels(), ["ground", "first"]);
    running(&scene);
}

#[test]
fn an_escalator_runs_the_other_way_on_the_same_slope() {
    let scene = scene(BUILDING);
    let mut link =
        Link::new_walkway(LinkKind::Stair, ["ground".into(), "first".into()], vec![(1.0, 1.0), (7.0, 1.0)], 1.0);
    link.set_kind(LinkKind::Escalator);
    link.swap_direction();
    assert_eq!((link.kind(), scene.rise_of(&link)), (LinkKind::Escalator, Some(-3.2)));
    assert_eq!(link.walkway().unwrap().path, [(7.0, 1.0), (1.0, 1.0)]);
}

#[test]
fn an_imported_plan_far_away_is_brought_over_the_building_with_its_own_goals() {
    let plan = scene(
        r#"floor: Rect(min: (500000, 100), max: (500010, 104)), goals: {"out": Goal(area: Rect(min: (500000, 100), max: (500001, 104)))},
        underlay: Underlay(image: "plan.png", min: (500000, 100), max: (500010, 104)),
        crowds: [Crowd(count: 2, start: Rect(min: (500004, 100), max: (500008, 104)), route: ["out"])]"#,
    );
    let mut scene = scene(BUILDING);
    let level = scene.add_imported_level(plan);
    assert_eq!(scene.floor_of(level), Some(&Shape::Rect { min: (5.0, 3.0), max: (15.0, 7.0) }));
    assert_eq!(scene.levels[1].1.underlay.as_ref().unwrap().min, (5.0, 3.0));
    assert_eq!((&*scene.crowds[2].level, &scene.crowds[2].route[..]), ("level 2", &["out 1".to_owned()][..]));
    assert_eq!((scene.level_of(Item::Goal(2)), scene.check()), (Some("level 2"), Ok(())));
}

#[test]
fn a_fault_points_at_its_link_or_at_the_obstacle_on_its_level() {
    let culprit = |change: fn(&mut Scene)| {
        let mut scene = scene(BUILDING);
        change(&mut scene);
        scene.item_at(&World::draft(scene.clone(), &source("")).err().unwrap().place)
    };
    assert_eq!(culprit(|scene| scene.move_items(&[Item::Link(0)], DVec2::X)), Some(Item::Link(0)));
    assert_eq!(culprit(|scene| scene.set_elevation(FIRST, 1e5)), Some(Item::Floor(FIRST)));
    assert_eq!(
        culprit(|scene| scene.levels[0].1.obstacles[0] = Shape::Polygon(Vec::new())),
        Some(Item::Obstacle(FIRST, 0))
    );
}

#[test]
fn saving_changes_only_the_level_of_an_area() {
    let area = |level: &str| source(&BUILDING.replace("max: (9, 5)))", &format!("max: (9, 5)){level})")));
    let first = r#", "first""#;
    for (before, level, after) in [("", "first", first), (first, "ground", ""), (r#", "ground""#, "first", first)] {
        let mut scene = Scene::read(&area(before)).unwrap();
        scene.put_on(&[Item::Measure(0)], level);
        assert!(matches!(&scene.measures[0].1, Measure::Area(_, own) if own.0 == level));
        assert_eq!(scene.to_ron_keeping_layout(&area(before)), area(after).text());
    }
}

#[test]
fn saving_a_renamed_level_changes_only_its_name() {
    let mut scene = scene(BUILDING);
    scene.rename_level(FIRST, "upper").unwrap();
    assert_eq!(
        scene.to_ron_keeping_layout(&source(BUILDING)),
        source(&BUILDING.replace("\"first\"", "\"upper\"")).text()
    );
}

#[test]
fn the_other_kinds_make_up_the_rest_of_a_mix() {
    let mut mix = Shares::all_adults();
    mix.set_share("child", 0.25);
    mix.set_share("wheelchair", 0.2);
    assert_eq!(["adult", "child", "wheelchair"].map(|kind| mix.share_of(kind)), [0.6, 0.2, 0.2]);
    mix.set_share("wheelchair", 1.0);
    mix.set_share("wheelchair", 0.0);
    assert_eq!(mix, Shares::all_adults());
}
