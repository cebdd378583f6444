//! Plans with more detail than a scene may have, and maps that robots make.

use super::*;

const SIMPLIFIED: &str = "so it was simplified";

/// In centimetres: a room of 10 × 6 m, with a wall at x = 7 m that has a door of 0.8 m, and a post.
fn room_with(detail: &str) -> ImportedWorld {
    let room = r#"<path d="M0 0H1000V600H0Z M700 0V260 M700 340V600"/><circle cx="100" cy="100" r="5"/>"#;
    import("plan.svg", svg("0 0 1000 600", &format!(r#"{room}<path d="{detail}"/>"#)), Some(0.01)).unwrap()
}

#[test]
fn stipple_goes_and_hatching_becomes_solid_but_walls_doors_and_posts_stay() {
    let grid = |mark: &str| {
        (0..625).map(|dot| format!("M{} {}{mark}", 300 + dot % 25 * 10, 200 + dot / 25 * 10)).collect::<String>()
    };
    for (detail, area) in [(grid("l3 1"), 59.7), (grid("m-5 0h10m-5 -5v10"), 59.7 - 2.5 * 2.5)] {
        let imported = room_with(&detail);
        imported.assert_area(area, 0.5);
        assert!(imported.notes.contains(SIMPLIFIED) && imported.sealed.is_empty(), "{}", imported.notes);
        let spots = [(7.0, 1.0), (7.0, 2.63), (7.0, 3.37), (1.0, 5.0)];
        assert_eq!(spots.map(|(x, y)| imported.is_free(x, y)), [false, true, true, false]);
    }
    assert!(!room_with("M300 200l3 1").notes.contains(SIMPLIFIED));
}

fn png(size: [u32; 2], tone: impl Fn(DVec2) -> u8) -> Vec<u8> {
    let picture = image::GrayImage::from_fn(size[0], size[1], |x, y| [tone(glam::uvec2(x, y).as_dvec2() + 0.5)].into());
    let mut bytes = std::io::Cursor::new(Vec::new());
    picture.write_to(&mut bytes, image::ImageFormat::Png).unwrap();
    bytes.into_inner()
}

#[test]
fn a_slanted_scan_of_fine_lines_keeps_its_room() {
    // Five lines of 2 cm round a room of 5 × 4 m.
    let scan = png([800, 700], |at| {
        let beyond = (DVec2::from_angle(0.4).rotate(at - DVec2::new(400.0, 350.0)).abs() - DVec2::new(250.0, 200.0))
            .max_element();
        if (0.0..30.0).contains(&beyond) && beyond % 7.0 < 2.0 { 0 } else { 255 }
    });
    let imported = import("scan.png", scan, Some(0.01)).unwrap();
    imported.assert_area(20.0, 0.4);
    assert!(imported.notes.contains(SIMPLIFIED), "{}", imported.notes);
}

#[test]
fn a_floor_with_a_ragged_edge_is_simplified_too() {
    let teeth: String =
        (0..4000).map(|tooth| format!("{} {}, ", f64::from(tooth) * 0.002, f64::from(tooth % 2) * 0.02)).collect();
    let imported = import("plan.wkt", format!("POLYGON (({teeth}8 0, 8 5, 0 5, 0 0))"), None).unwrap();
    imported.assert_area(40.0, 0.5);
}

#[test]
fn of_an_occupancy_map_only_the_white_is_floor() {
    for (unknown, free) in [(205, 254), (128, 255)] {
        // A room of 8 × 5 m whose east wall was never seen, with a stray ray and a slanted screen one pixel thick.
        let map = png([300, 200], |DVec2 { x, y }| match (x as u32, y as u32) {
            (x @ 80..120, y) if x == y + 10 => 0,
            (50..210, 50..150) | (210..280, 100) => free,
            (49..210, 49..151) => 0,
            _ => unknown,
        });
        let imported = import("map.png", map, Some(0.05)).unwrap();
        imported.assert_area(40.0, 0.3);
        let spots = [(3.0, 3.0), (1.0, 1.0), (12.0, 4.975), (5.025, 5.475)];
        assert_eq!(spots.map(|(x, y)| imported.is_free(x, y)), [true, false, false, false]);
    }
    // Grey rooms on white paper are no map.
    let drawing = png([300, 200], |DVec2 { x, y }| match (x as u32, y as u32) {
        (50..210, 50..150) => 205,
        (46..214, 46..154) => 0,
        _ => 255,
    });
    assert!(import("plan.png", drawing, Some(0.05)).unwrap().notes.starts_with("Walls are what is darker"));
}
