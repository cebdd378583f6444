use geo::Area;
use glam::DVec2;

use super::*;
use crate::{World, sim::testing::world};

const STAIRWELL: &str = r#"floor: Rect(min: (0, 0), max: (20, 10)),
    levels: {"roof": Level(elevation: 6, floor: Rect(min: (0, 0), max: (20, 10))), "first": Level(elevation: 3, floor: Rect(min: (0, 0), max: (20, 10)))},
    links: {"lower": Stair(from: "ground", to: "first", path: [(10, 4), (13, 4), (13, 5), (10, 5)], width: 1),
            "upper": Stair(from: "roof", to: "first", path: [(10, 5), (13, 5), (13, 4), (10, 4)], width: 1)}"#;

fn in_plan(world: &World, x: f64, y: f64) -> Vec2 {
    (DVec2::new(x, y) - world.origin).as_vec2()
}

#[test]
fn a_u_stair_rises_evenly_but_for_its_landings_and_is_cut_from_both_levels() {
    let world = world(STAIRWELL);
    let building = &world.building;
    for (x, y, elevation) in
        [(10.5, 4.0, 0.3), (12.0, 4.3, 1.2), (13.2, 3.8, 1.5), (13.0, 5.4, 1.5), (11.0, 5.0, 2.4), (10.1, 4.6, 2.94)]
    {
        for (link, above) in [(0, 0.0), (1, 3.0)] {
            let found = building.locate(building.to_map(Surface::Link(link), in_plan(&world, x, y)));
            assert!(
                found.surface == Surface::Link(link) && (found.elevation - elevation - above).abs() < 1e-3,
                "{found:?}"
            );
            assert!(found.in_plan.distance(in_plan(&world, x, y)) < 1e-4);
            assert_eq!(building.surface_at(found.in_plan, found.elevation), found.surface);
        }
    }
    assert_eq!(building.levels.iter().map(|level| &*level.name).collect::<Vec<_>>(), ["ground", "first", "roof"]);
    assert!(building.levels.iter().all(|level| (level.ground.unsigned_area() - 193.0).abs() < 1e-3));
    // A recorded z may be that of a head.
    assert_eq!(building.surface_at(in_plan(&world, 2.0, 2.0), 4.7), Surface::Level(1));
}

#[test]
fn each_seam_leads_to_the_same_point_in_plan_and_back() {
    let building = &world(STAIRWELL).building;
    assert_eq!(building.seams.len(), 8);
    for (index, seam) in building.seams.iter().enumerate() {
        let past = seam.middle + seam.onwards * 0.1;
        let crossed = |point| building.index.seam_crossed(building.index.cell_at(point), point);
        assert!(crossed(past) == Some(seam) && crossed(past + seam.shift).is_none());
        assert_eq!(crossed(seam.middle + seam.shift - seam.onwards * 0.1), Some(&building.seams[index ^ 1]));
        let [before, after] = [past, past + seam.shift].map(|point| building.locate(point));
        assert!(before.in_plan.distance(after.in_plan) < 1e-4 && (before.elevation - after.elevation).abs() < 1e-4);
    }
}

#[test]
fn short_stairs_in_a_stack_do_not_overlap_on_the_level_between() {
    let floor = "floor: Rect(min: (0, 0), max: (12, 6))";
    let stair = r#"path: [(4, 3), (7.2, 3)], width: 1"#;
    let world = world(&format!(
        r#"{floor}, levels: {{"1": Level(elevation: 2.4, {floor}), "2": Level(elevation: 4.8, {floor})}},
        links: {{"a": Stair(from: "ground", to: "1", {stair}), "b": Stair(from: "1", to: "2", {stair})}}"#
    ));
    let on_first =
        world.building.seams.iter().filter(|seam| world.building.index.cell_at(seam.middle).chart() == Some(1));
    let far_ends: Vec<f32> = on_first.map(|seam| seam.middle.x + seam.onwards.x * seam.depth_beyond).collect();
    assert!(far_ends[1] < far_ends[0] && far_ends[0] - far_ends[1] < 0.3, "{far_ends:?}");
}

#[test]
fn the_map_follows_the_area_of_the_levels_and_not_that_of_the_largest() {
    let small =
        |number| format!(r#""{number}": Level(elevation: {number}, floor: Rect(min: (90, 90), max: (110, 110)))"#);
    let levels: Vec<String> = (1..=60).map(small).collect();
    let world = world(&format!("floor: Rect(min: (0, 0), max: (200, 200)), levels: {{{}}}", levels.join(", ")));
    assert!(f64::from(world.size.element_product()) < 2.5 * world.walkable_area(), "{}", world.size);
}

#[test]
fn an_odd_slope_and_a_level_that_nobody_can_reach_are_warned_of() {
    let world = world(
        r#"floor: Rect(min: (0, 0), max: (10, 10)), crowds: [Crowd(count: 1, start: Rect(min: (0, 0), max: (5, 5)), route: [])],
        levels: {"loft": Level(elevation: 3, floor: Rect(min: (12, 0), max: (20, 10))), "attic": Level(elevation: 6, floor: Rect(min: (0, 0), max: (5, 5)))},
        links: {"ladder": Stair(from: "ground", to: "loft", path: [(10, 5), (12, 5)], width: 1)}"#,
    );
    let causes: Vec<&str> = world.warnings.iter().map(|warning| &*warning.cause).collect();
    assert!(
        causes.len() == 2 && causes[0].contains("56°") && causes[1].contains("nobody can reach level \"attic\""),
        "{causes:?}"
    );
}
