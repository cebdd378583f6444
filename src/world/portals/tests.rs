use glam::{DVec2, Vec2};

use super::*;
use crate::{sim::testing::world, world::World};

/// A hall of 30 × 20 m, which one person crosses eastwards.
fn hall(obstacles: &str, more: &str) -> std::sync::Arc<World> {
    world(&format!(
        r#"floor: Rect(min: (0, 0), max: (30, 20)), obstacles: [{obstacles}], {more}
        goals: {{"out": Goal(area: Rect(min: (29, 0), max: (30, 20)))}},
        crowds: [Crowd(count: 1, start: Rect(min: (0, 0), max: (2, 20)), route: ["out"])]"#
    ))
}

const TWO_DOORS: &str =
    "Rect(min: (15, 0), max: (15.2, 4)), Rect(min: (15, 5), max: (15.2, 14)), Rect(min: (15, 16), max: (15.2, 20))";

fn local(world: &World, x: f64, y: f64) -> Vec2 {
    (DVec2::new(x, y) - world.origin).as_vec2()
}

/// The widths of the portals by which someone in the west of the hall can reach the goal.
fn widths_of_ways(world: &World, shut_gates: &[Segment]) -> Vec<f32> {
    let graph = world.portals().unwrap();
    let routes = graph.routes(0, RoomTarget::Goal, Obstacles { shut_gates, includes_steps: false }, None);
    let from = graph.locate(local(world, 3.0, 10.0)).unwrap();
    let mut path = MeshPath::default();
    let is_open = |portal: &usize| {
        graph.trace(from, 0, &[RoomTarget::Portal(*portal)], &mut path).unwrap();
        routes[*portal].is_some() && !graph.is_barred(path.points(), shut_gates)
    };
    let ways = graph.exits(from.room).iter().copied().filter(is_open);
    ways.map(|portal| (graph.portals[portal].width * 10.0).round() / 10.0).collect()
}

#[test]
fn each_door_is_one_portal_of_its_width_and_a_crack_is_none() {
    assert_eq!(widths_of_ways(&hall(TWO_DOORS, ""), &[]), [2.0, 1.0]);
    let with_crack = "Rect(min: (15, 0.3), max: (15.2, 4)), Rect(min: (15, 5), max: (15.2, 14)), Rect(min: (15, 16), max: (15.2, 20))";
    assert_eq!(widths_of_ways(&hall(with_crack, ""), &[]), [2.0, 1.0]);
}

#[test]
fn a_wall_that_stops_a_hair_short_of_another_leaves_no_way_round() {
    for hair in [0.0001, 0.0005, 0.0012, 0.003] {
        let walls = format!("Rect(min: (15.48, {hair}), max: (15.52, 14)), Rect(min: (15.48, 16), max: (15.52, 20))");
        assert!(hall(&walls, "").portals().is_none(), "{hair}");
    }
}

#[test]
fn a_plan_with_one_way_through_has_no_graph() {
    assert!(hall("", "").portals().is_none());
    assert!(hall("Rect(min: (15, 0), max: (15.2, 9)), Rect(min: (15, 10), max: (15.2, 20))", "").portals().is_none());
    assert!(hall("Circle(center: (15, 10), radius: 0.5)", "").portals().is_none());
}

#[test]
fn routes_keep_to_one_way_lines_and_out_of_shut_gates() {
    let gated = hall(TWO_DOORS, r#"movers: {"gate": Gate(from: (15.1, 4), to: (15.1, 5))},"#);
    assert_eq!(widths_of_ways(&gated, &[]), [2.0, 1.0]);
    assert_eq!(widths_of_ways(&gated, gated.movers[0].barrier()), [2.0]);

    let third_door = "Rect(min: (15, 0), max: (15.2, 4)), Rect(min: (15, 5), max: (15.2, 9)), \
        Rect(min: (15, 10.5), max: (15.2, 14)), Rect(min: (15, 16), max: (15.2, 20))";
    for x in [15.0, 15.1, 15.2] {
        let lines = format!(
            r#"one_way: {{"in": OneWay(from: ({x}, 4), to: ({x}, 5)), "out": OneWay(from: ({x}, 16), to: ({x}, 14))}},"#
        );
        assert_eq!(widths_of_ways(&hall(third_door, &lines), &[]), [1.5, 1.0], "{x}");
    }
}

#[test]
fn a_path_across_an_empty_room_is_straight() {
    let world = hall(TWO_DOORS, "");
    let graph = world.portals().unwrap();
    let from = graph.locate(local(&world, 3.0, 10.0)).unwrap();
    let mut path = MeshPath::default();
    for &portal in graph.exits(from.room) {
        graph.trace(from, 0, &[RoomTarget::Portal(portal)], &mut path).unwrap();
        let straight = from.position.distance(graph.portals[portal].middle);
        assert!((straight..1.02 * straight).contains(&(path.length() + 1e-4)), "{:?}", path.points());
    }
}
