use glam::{DVec2, Vec2};

use super::*;
use crate::sim::testing::{source, world};

fn way(world: &World, x: f64, y: f64) -> Way {
    world.fields.way(&world.walls, 0, (DVec2::new(x, y) - world.origin).as_vec2())
}

fn walk(floor: &str, obstacles: &str, start: &str, goal: &str) -> String {
    format!(
        r#"floor: {floor}, obstacles: [{obstacles}], goals: {{"g": Goal(area: {goal})}},
        crowds: [Crowd(count: 1, start: {start}, route: ["g"])]"#
    )
}

#[test]
fn shapes_have_the_areas_worked_out_on_paper() {
    let cases = [
        ("Polygon([(0, 0), (0, 3), (4, 0)])", 6.0),
        ("Polygon([(0, 0), (4, 0), (0, 3), (0, 0)])", 6.0),
        ("Circle(center: (32467828, 5763373), radius: 10)", std::f64::consts::PI * 100.0),
        ("Wall(points: [(0, 0), (10, 0), (10, 5)], thickness: 2)", 30.0),
        ("Wall(points: [(0, 0), (4, 0), (4, 4), (0, 4), (0, 0)], thickness: 1)", 16.0),
        (r#"Wkt("POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0), (1 1, 2 1, 2 2, 1 2, 1 1))")"#, 15.0),
        (
            r#"Wkt("GEOMETRYCOLLECTION (POLYGON ((0 0, 2 0, 2 2, 0 2, 0 0)), MULTIPOLYGON (((1 1, 1 3, 3 3, 3 1, 1 1))))")"#,
            7.0,
        ),
    ];
    for (shape, area) in cases {
        let found = world(&format!("floor: {shape}")).walkable_area();
        assert!((found / area - 1.0).abs() < 1e-3, "{shape}: {found}");
    }
}

#[test]
fn a_field_leads_straight_to_its_goal_from_every_direction() {
    // The larger floors have coarser blocks in the open.
    for (half, away) in [(20, 12.0), (100, 70.0), (250, 200.0)] {
        let floor = format!("Rect(min: (-{half}, -{half}), max: ({half}, {half}))");
        let world = world(&walk(&floor, "", "Points([(5, 5)])", "Circle(center: (0, 0), radius: 1)"));
        for degrees in (0..360).step_by(7) {
            let outwards = DVec2::from_angle(f64::from(degrees).to_radians());
            let way = way(&world, outwards.x * away, outwards.y * away);
            let off_course = way.direction.angle_to(-outwards.as_vec2()).to_degrees().abs();
            // Steps to eight neighbours would be up to 22° and 8% out.
            assert!(off_course < 3.5, "{off_course}° off at {degrees}° on {floor}");
            assert!((f64::from(way.remaining) / (away - 1.0) - 1.0).abs() < 0.025, "{way:?} at {degrees}° on {floor}");
        }
    }
}

#[test]
fn a_field_goes_round_a_wall_a_millimetre_thick() {
    let wall = "Wall(points: [(5.03, 0), (5.03, 8)], thickness: 0.001)";
    let world =
        world(&walk("Rect(min: (0, 0), max: (10, 10))", wall, "Points([(1, 1)])", "Rect(min: (5.04, 0), max: (6, 1))"));
    let way = way(&world, 4.85, 0.5);
    assert!((14.5..19.0).contains(&way.remaining) && way.direction.y > 0.5, "{way:?}");
}

#[test]
fn whether_a_gap_is_open_depends_on_its_width_alone() {
    for case in 0..24 {
        let along = DVec2::from_angle(f64::from(case) * 0.13 + 0.8);
        let middle = DVec2::splat(f64::from(case) * 0.017);
        for (width, open) in [(0.2, false), (0.38, false), (0.41, true)] {
            let ends = |side: f64| [0.5 * width, 20.0].map(|far| <(f64, f64)>::from(middle + along * far * side));
            let walls = [1.0, -1.0].map(|side| format!("Wall(points: {:?}, thickness: 0.05)", ends(side))).join(", ");
            let [start, goal] = [3.0, -3.0]
                .map(|side| format!("Circle(center: {:?}, radius: 0.5)", <(f64, f64)>::from(along.perp() * side)));
            let loaded = World::load(&source(&walk("Rect(min: (-5, -5), max: (5, 5))", &walls, &start, &goal)));
            assert_eq!(loaded.is_ok(), open, "{width} m in case {case}");
        }
    }
}

#[test]
fn people_start_evenly_and_only_where_their_goal_can_be_reached() {
    let closet = "Wall(points: [(0, 4), (4, 4), (4, 0)], thickness: 0.1)";
    let floor = "Rect(min: (0, 0), max: (12, 12))";
    let world =
        world(&walk(floor, closet, floor, "Rect(min: (11, 0), max: (12, 12))").replace("count: 1", "count: 250"));
    assert!(world.warnings[0].cause.contains("no way to goal \"g\""), "{:?}", world.warnings);
    let spots = &world.starting_spots(3, placement::PointGrid::new(world.size), |_| true).unwrap()[0];
    assert_eq!(spots.len(), 250);
    assert!(
        spots.iter().all(|&spot| world.to_user(spot).max_element() > 4.0 && world.walls.clearance(spot) >= WALL_GAP)
    );
    let to_nearest = |spot: &Vec2| {
        spots.iter().filter(|other| *other != spot).map(|other| other.distance(*spot)).fold(9.0, f32::min)
    };
    let gaps: Vec<f32> = spots.iter().map(to_nearest).collect();
    // Two per m² on a square lattice are all 0.71 m apart; thrown at random, some nearly touch.
    assert!(gaps.iter().all(|gap| (0.42..1.2).contains(gap)), "{gaps:?}");
    assert!(gaps.iter().any(|gap| *gap < 0.52) && gaps.iter().any(|gap| *gap > 0.7));
}

#[test]
fn a_scribble_is_refused_before_it_is_untangled() {
    // Nearly every edge of this star crosses every other.
    let corner = |index: u32| format!("{:.4?}", <(f64, f64)>::from(DVec2::from_angle(f64::from(index) * 3.1) * 40.0));
    let corners = (0..20_000).map(corner).collect::<Vec<_>>();
    let walls: String =
        corners.chunks(2).map(|ends| format!("Wall(points: [{}], thickness: 0.01),", ends.join(","))).collect();
    let corners = corners.join(",");
    for obstacles in [format!("Polygon([{corners}])"), format!("Wall(points: [{corners}], thickness: 0.01)"), walls] {
        let scene = format!("floor: Circle(center: (0, 0), radius: 50), obstacles: [{obstacles}]");
        assert!(World::load(&source(&scene)).err().unwrap().to_string().contains("outlines cross more than"));
    }
}
