//! Plain meshes with several floors.

use super::*;

/// An OBJ with y up: a floor of 20 × 10 m with a post, a gallery 3 m above its east end, and what joins them.
fn gallery(between: &[[f64; 6]]) -> String {
    let fixed = [[0.0, 20.0, 0.0, 10.0, -0.2, 0.0], [14.0, 20.0, 0.0, 10.0, 2.8, 3.0], [4.0, 5.0, 7.0, 8.0, 0.0, 2.5]];
    let block = |[west, east, south, north, bottom, top]: &[f64; 6]| {
        let corners = [bottom, top].map(|z| {
            format!("v {west} {z} -{south}\nv {east} {z} -{south}\nv {east} {z} -{north}\nv {west} {z} -{north}\n")
        });
        corners.concat() + "f -5 -6 -7 -8\nf -4 -3 -2 -1\nf -8 -7 -3 -4\nf -7 -6 -2 -3\nf -6 -5 -1 -2\nf -5 -8 -4 -1\n"
    };
    fixed.iter().chain(between).map(block).collect()
}

fn steps() -> Vec<[f64; 6]> {
    let step = |step: f64| [9.52 + 0.28 * step, 9.8 + 0.28 * step, 2.0, 3.5, 0.0, (step + 1.0) * 3.0 / 17.0];
    (0..16).map(f64::from).map(step).collect()
}

#[test]
fn a_mesh_with_two_floors_and_a_stair_gives_levels_and_a_link() {
    let hall = import("hall.obj", gallery(&steps()), Some(1.0)).unwrap();
    assert_eq!(hall.scene.levels.iter().map(|(_, level)| level.elevation).collect::<Vec<_>>(), [0.0, 3.0]);
    let [(_, link)] = &hall.scene.links[..] else { panic!("{}", hall.notes) };
    assert!(link.walkway().is_some_and(|stair| stair.path.len() == 2 && (stair.width - 1.5).abs() < 0.03), "{link:?}");
    hall.assert_area(259.0, 2.5);
}

#[test]
fn two_slopes_that_touch_round_a_shallow_landing_are_one_stair_within_their_own_outline() {
    let quad = |[(west, low), (east, high)]: [(f64, f64); 2], south: f64, north: f64| {
        format!(
            "v {west} {low} -{south}\nv {east} {high} -{south}\nv {east} {high} -{north}\nv {west} {low} -{north}\nf -4 -3 -2 -1\n"
        )
    };
    let slopes = [
        quad([(9.0, 1.6), (14.0, 0.0)], 2.0, 4.0),
        quad([(8.0, 1.6), (9.0, 1.6)], 2.0, 6.0),
        quad([(9.0, 1.6), (14.0, 3.0)], 4.0, 6.0),
    ];
    let hall = import("hall.obj", gallery(&[]) + &slopes.concat(), Some(1.0)).unwrap();
    let [(_, crate::scene::Link::Stair { path, width, .. })] = &hall.scene.links[..] else { panic!("{}", hall.notes) };
    let wanted = [(14.0, 3.0), (9.0, 3.0), (9.0, 5.0), (14.0, 5.0)];
    let is_near = |(found, wanted): (&(f64, f64), (f64, f64))| DVec2::from(*found).distance(wanted.into()) < 0.06;
    assert!(path.len() == 4 && path.iter().zip(wanted).all(is_near) && *width > 1.95, "{path:?}, {width}");
}

#[test]
fn a_mesh_gives_one_floor_if_that_is_asked_for_or_if_nothing_joins_its_floors() {
    let upstairs =
        |_: &FloorPlan, choices: &mut ImportOptions| (choices.scale, choices.floor_height) = (Some(1.0), Some(3.0));
    let asked = import_with("hall.obj", gallery(&steps()), upstairs).unwrap();
    let apart = import("hall.obj", gallery(&[]), Some(1.0)).unwrap();
    assert!(asked.scene.levels.is_empty() && apart.scene.levels.is_empty());
    // The top steps are within a step of the gallery.
    asked.assert_area(61.5, 1.5);
    apart.assert_area(199.0, 1.5);
}
