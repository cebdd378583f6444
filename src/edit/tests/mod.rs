mod levels;

use std::sync::Arc;

use glam::DVec2;

use super::{LevelId::Ground, *};
use crate::{
    Source, World,
    random::Rng,
    scene::{BUILT_IN, Door, Goal, Rows, Scene, Shape},
    sim::testing::source,
};

fn scene(fields: &str) -> Scene {
    Scene::read(&source(fields)).unwrap()
}

fn item_outlines(scene: &Scene) -> ItemOutlines {
    let mut item_outlines = ItemOutlines::default();
    item_outlines.update(&Arc::new(scene.clone()), Ground);
    item_outlines
}

#[test]
fn a_door_is_as_wide_as_typed_whatever_the_wall_is_made_of() {
    let floor = "floor: Rect(min: (0, 0), max: (10, 6))";
    let line = |x| format!("Wall(points: [({x}, 0), ({x}, 6)], thickness: 0.1)");
    for (plan, solid) in [
        (format!("{floor}, obstacles: [{}]", line(5.0)), 0.1),
        (format!("{floor}, obstacles: [{}, {}]", line(5.0), line(5.3)), 0.2),
        (format!("{floor}, obstacles: [Rect(min: (5, 0), max: (5.6, 6))]"), 0.6),
        (
            r#"floor: Wkt("MULTIPOLYGON (((0 0, 5 0, 5 6, 0 6, 0 0)), ((5.4 0, 10 0, 10 6, 5.4 6, 5.4 0)))")"#.into(),
            0.4,
        ),
    ] {
        let mut scene = scene(&plan);
        scene.add_door(Door::at(&item_outlines(&scene), DVec2::new(4.9, 3.0), 0.2, 1.5).unwrap());
        let world = World::draft(scene, &source("")).unwrap();
        assert_eq!(world.ground.0.len(), 1, "{plan}");
        assert!((world.walkable_area() - (60.0 - 4.5 * solid)).abs() < 1e-3, "{plan}: {}", world.walkable_area());
    }
}

#[test]
fn routes_follow_a_goal_that_is_renamed_or_removed() {
    let area = "Goal(area: Rect(min: (0, 0), max: (1, 1)))";
    let mut scene = scene(&format!(
        r#"floor: Rect(min: (0, 0), max: (9, 9)), goals: {{"a": {area}, "b": {area}, "either": Nearest(of: ["a"])}},
           crowds: [Crowd(count: 1, start: Rect(min: (4, 4), max: (9, 9)), route: ["a", "b", "either"])]"#
    ));
    scene.replace_goal("a", Some("c"));
    assert_eq!(scene.crowds[0].route, ["c", "b", "either"]);
    scene.remove(&[Item::Goal(0)]);
    assert_eq!(scene.crowds[0].route, ["b"]);
    assert_eq!(scene.check(), Ok(()));
}

#[test]
fn a_choice_of_queues_takes_over_routes_and_follows_its_members() {
    let till = "Goal(area: Rect(min: (0, 0), max: (1, 1)), serves_every: 3)";
    let crowd = |route| format!("Crowd(count: 1, start: Rect(min: (4, 4), max: (9, 9)), route: {route})");
    let mut scene = scene(&format!(
        r#"floor: Rect(min: (0, 0), max: (9, 9)), goals: {{"a": {till}, "b": {till}}}, crowds: [{}, {}]"#,
        crowd(r#"["b"]"#),
        crowd(r#"["a", "b"]"#)
    ));
    scene.add_shortest(&[0, 1]);
    assert!(scene.crowds[0].route == ["queues 1"] && scene.crowds[1].route == ["a", "b"]);
    scene.replace_goal("a", Some("c"));
    scene.remove(&[Item::Goal(1)]);
    assert_eq!(scene.goals[1].1, Goal::Shortest { of: vec!["c".into()] });
    scene.remove(&[Item::Goal(0)]);
    assert!(scene.goals.is_empty() && scene.crowds[0].route.is_empty());
}

#[test]
fn a_block_fills_its_rectangle_and_keeps_its_spacing_when_turned_or_resized() {
    let block = Rows::filling(DVec2::new(0.0, 0.0), DVec2::new(5.5, 2.7));
    assert_eq!(block, Rows { from: (0.275, 0.45), to: (5.225, 0.45), seats: 10, rows: 3, pitch: 0.9 });
    let turned = block.turned(DVec2::from_angle(0.5));
    assert!(turned.middle().distance(block.middle()) < 0.002 && (turned.facing().to_angle() - 0.5).abs() < 0.001);
    for corner in 0..4 {
        let fixed = turned.corners()[(corner + 2) % 4];
        let doubled = turned.with_corner_at(corner, fixed.lerp(turned.corners()[corner], 2.02));
        assert_eq!((doubled.seats, doubled.rows, doubled.spacing()), (20, 6, 0.55));
        assert!(doubled.corners()[(corner + 2) % 4].distance(fixed) < 0.005);
        let least = turned.with_corner_at(corner, fixed);
        assert!(least.count() == 1 && least.facing().distance(turned.facing()) < 0.005);
    }
}

#[test]
fn seats_move_with_their_goal_which_goes_with_the_last_of_them() {
    let mut scene = scene("floor: Rect(min: (0, 0), max: (9, 9))");
    let goal = scene.add_empty_seats(Ground);
    let block = scene.add_block(goal, Rows::filling(DVec2::ONE, DVec2::splat(4.0)));
    let seat = scene.add_seat(goal, (6.0, 6.0));
    assert_eq!(scene.add_seat(goal, (6.0, 6.0)), seat);
    scene.move_items(&[Item::Goal(0), seat], DVec2::X);
    assert_eq!(scene.shape(seat), Some(Shape::Points(vec![(7.0, 6.0)])));
    assert!(scene.block(block).unwrap().middle().distance(DVec2::new(3.5, 2.5)) < 0.002);
    scene.remove(&[block]);
    assert_eq!((scene.goals.len(), scene.check()), (1, Ok(())));
    scene.remove(&[seat]);
    assert!(scene.goals.is_empty());
}

#[test]
fn any_change_of_a_goals_kind_or_a_crowds_arrivals_leaves_a_sound_scene() {
    let mut scene = scene(
        r#"floor: Rect(min: (0, 0), max: (9, 9)), goals: {"a": Goal(area: Rect(min: (1, 1), max: (4, 4)), wait: (1, 2))},
           crowds: [Crowd(count: 7, start: Rect(min: (4, 4), max: (9, 9)), route: ["a"])]"#,
    );
    for kind in [GoalKind::Place, GoalKind::Seats, GoalKind::Plain, GoalKind::Seats, GoalKind::Place] {
        scene.goals[0].1.set_kind(kind);
        assert_eq!((scene.goals[0].1.kind(), scene.goals[0].1.wait()), (Some(kind), Some((1.0, 2.0))));
        World::draft(scene.clone(), &source("")).unwrap();
    }
    use ArrivalMode::*;
    for mode in [Stream, Waves, AtOnce, Waves, Waves, Stream, AtOnce] {
        scene.crowds[0].set_arrival_mode(mode);
        assert_eq!(
            (scene.crowds[0].arrival_mode(), scene.crowds[0].headcount(), scene.check()),
            (mode, Some(7), Ok(()))
        );
    }
}

#[test]
fn points_snap_to_corners_before_lines_and_to_lines_before_the_grid() {
    let item_outlines = item_outlines(&scene(
        "floor: Rect(min: (0, 0), max: (9, 9)), obstacles: [Rect(min: (2.13, 2.13), max: (6.13, 4.13))]",
    ));
    let snapped =
        [(2.2, 2.0), (4.1, 2.0), (7.4, 7.6)].map(|at| item_outlines.snapped(at.into(), 0.2, 0.5, &[]).to_array());
    assert_eq!(snapped, [[2.13, 2.13], [4.0, 2.13], [7.5, 7.5]]);
}

#[test]
fn a_drag_is_one_step_and_a_new_change_ends_the_redoing() {
    let named = |name: &str| Scene { name: name.into(), ..Scene::default() };
    let mut history = History::new(named("first").into(), 100);
    ["on the way", "second"].into_iter().for_each(|name| history.change(named(name)));
    history.undo();
    assert!(history.now().name == "first" && !history.can_undo());
    history.redo();
    assert_eq!(history.now().name, "second");
    history.undo();
    history.change(named("third"));
    history.end_step();
    assert!(history.can_undo() && !history.can_redo());
}

fn edit_at_random(scene: &mut Scene, rng: &mut Rng) {
    let mut below = |count: usize| (rng.unit() * count as f64) as usize;
    let items: Vec<Item> = scene.items().filter(|item| scene.shape(*item).is_some()).collect();
    let item = items[below(items.len())];
    let at = DVec2::new(below(4000) as f64, below(4000) as f64) / 137.0;
    let new = [
        NewItem::Floor,
        NewItem::Obstacle,
        NewItem::Zone,
        NewItem::Goal,
        NewItem::Place,
        NewItem::OneWay,
        NewItem::Crowd,
        NewItem::Measure,
    ][below(8)];
    let name = ["", "a \"b\" \\ c", "// no comment", "é\n/* ), ] 1.0)"][below(4)].to_owned() + &below(9999).to_string();
    let levels: Vec<LevelId> = scene.level_ids().collect();
    let level = levels[below(levels.len())];
    match below(17) {
        16 => _ = scene.copy_level(level),
        15 => _ = scene.rename_level(level, &name),
        14 => scene.remove_level(level),
        13 => scene.move_level(level, at),
        12 => {
            let name = scene.level_name(level).to_owned();
            scene.put_on(&[item], &name);
        }
        11 => _ = scene.add_lift(level, Shape::spanning(at, at + 2.0).unwrap(), at + DVec2::X),
        10 => scene.set_elevation(level, at.y),
        9 => {
            let goal = scene.add_empty_seats(level);
            scene.add_block(goal, Rows::filling(at, at + 3.0));
        }
        0 => _ = scene.add(new, Shape::Circle { center: at.into(), radius: 1.0 / 3.0 }, level),
        1 => _ = scene.duplicate(item),
        2 | 3 => scene.remove(&[item]),
        4 => scene.move_items(&[item], at),
        5 if !ItemOutline::of(&scene.shape(item).unwrap()).snap_points.is_empty() => {
            scene.set_shape(item, scene.shape(item).unwrap().with_corner_at((0, 0), at))
        }
        6 if !scene.goals.is_empty() => {
            scene.replace_goal(&scene.goals[below(scene.goals.len())].0.clone(), Some(&name))
        }
        7 => scene.forces.set(below(3), at.x as f32),
        _ => scene.name = name,
    }
}

#[test]
fn whatever_is_edited_loads_as_it_was_saved_and_every_comment_survives() {
    for (seed, built_in) in (0..8).flat_map(|seed| BUILT_IN.iter().map(move |built_in| (seed, built_in))) {
        let remarked = built_in
            .text
            .lines()
            .zip(0..)
            .map(|(line, number)| format!("/* before {number}. */{line} // after {number}.\n"));
        let mut text = if seed % 2 == 0 { remarked.collect() } else { built_in.text.to_owned() };
        let mut rng = Rng::new(seed, built_in.text.len() as u64);
        for _ in 0..4 {
            let source = Source::from_text("test", text.as_str());
            let mut scene = Scene::read_unchecked(&source).unwrap();
            assert_eq!(scene.to_ron_keeping_layout(&source), text);
            (0..3).for_each(|_| edit_at_random(&mut scene, &mut rng));
            text = scene.to_ron_keeping_layout(&source);
            for saved in [&text, &scene.to_ron()] {
                assert!(
                    Scene::read_unchecked(&Source::from_text("saved", saved.as_str())).is_ok_and(|read| read == scene),
                    "{saved}"
                );
            }
            assert!(
                seed % 2 == 1 || !text.ends_with(&scene.to_ron()),
                "the layout was lost: {}\n{text}",
                source.text()
            );
        }
        // What was put into a string of several lines is no comment.
        for number in (0..built_in.text.lines().count()).filter(|_| seed % 2 == 0 && !built_in.text.contains("Wkt(")) {
            assert!(
                text.contains(&format!("/* before {number}. */")) && text.contains(&format!("// after {number}.")),
                "{text}"
            );
        }
    }
}
