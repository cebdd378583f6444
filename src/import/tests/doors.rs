//! Imported doorways are open, and a room that is still sealed is reported with the layer that seals it.

use super::*;

fn line(layer: &str, [x, y]: [f64; 2], [to_x, to_y]: [f64; 2]) -> String {
    format!("0 LINE 8 {layer} 10 {x} 20 {y} 11 {to_x} 21 {to_y} ")
}

/// A hall of 20 × 10 m, parted at x = 8 by a wall 0.2 m thick with a gap from y = 4 to 5.
fn two_rooms(walls: &str, blocks: &str, entities: &str) -> ImportedWorld {
    let outlines = [[0.0, 0.0, 20.0, 10.0], [7.8, 0.0, 8.0, 4.0], [7.8, 5.0, 8.0, 10.0]];
    let plan = outlines.map(|corners| rectangle(walls, corners)).concat() + entities;
    import("plan.dxf", dxf(6, blocks, &plan), None).unwrap()
}

const TWO_ROOMS: f64 = 200.0 - 9.0 * 0.2;

/// A line on this layer across the doorway of `two_rooms`.
fn shut(layer: &str) -> String {
    line(layer, [8.0, 4.0], [8.0, 5.0])
}

#[test]
fn what_is_named_a_door_leaves_its_doorway_open() {
    let blocks = format!("0 BLOCK 2 D1 {} 0 ENDBLK 0 BLOCK 2 Tür_90 {} 0 ENDBLK", shut("frames"), shut("0"));
    let inserts = ["0 INSERT 8 Portes 2 D1", "0 INSERT 8 walls 2 Tür_90"].map(String::from);
    for door in
        ["Türen", r"T\U+00FCren", "puertas", "A-DOOR", "A-WALL-HEAD", "Openings"].map(shut).iter().chain(&inserts)
    {
        two_rooms("walls", &blocks, door).assert_area(TWO_ROOMS, 1e-3);
    }
}

#[test]
fn a_door_is_known_by_its_leaf_and_swing_however_they_are_drawn() {
    let leaf = line("0", [8.0, 4.0], [9.0, 4.0]);
    let arc = "0 ARC 8 0 10 8 20 4 40 1 50 0 51 90 ";
    let on_arc = |piece: u8| (DVec2::new(8.0, 4.0) + DVec2::from_angle(f64::from(piece) * PI / 12.0)).to_array();
    // Its pieces miss each other a little, as in a plan that came through PDF.
    let exploded: String =
        (0..6).map(|piece| line("0", on_arc(piece).map(|length| length + 7e-4), on_arc(piece + 1))).collect();
    for door in [
        leaf.clone() + arc,
        leaf.clone() + arc + &line("0", [7.8, 4.0], [7.8, 5.0]) + &shut("0"),
        leaf.clone() + &exploded,
        leaf.clone() + &line("0", [9.0, 4.0], [8.0, 5.0]),
        rectangle("0", [8.0, 4.0, 9.0, 4.04]) + &line("0", [9.0, 4.04], [8.0, 5.0]) + &shut("0"),
        line("0", [8.0, 4.0], [8.5, 4.866]) + "0 ARC 8 0 10 8 20 4 40 1 50 60 51 90",
        "0 LWPOLYLINE 8 0 90 3 10 8 20 4 10 9 20 4 42 0.41421 10 8 20 5".into(),
        "0 LWPOLYLINE 8 0 90 3 10 8 20 4 10 8.707 20 4.707 10 8 20 5".into(),
        "0 LWPOLYLINE 8 0 90 3 70 1 10 8 20 4 10 9 20 4 10 8 20 5".into(),
    ] {
        let imported = two_rooms("0", "", &door);
        assert!((imported.world.walkable_area() - TWO_ROOMS).abs() < 1e-3 && imported.sealed.is_empty(), "{door}");
    }
}

#[test]
fn triangles_and_arcs_that_are_no_doors_stay() {
    let shaft = line("0", [12.0, 4.0], [13.0, 4.0])
        + &line("0", [13.0, 4.0], [13.0, 5.0])
        + &line("0", [13.0, 5.0], [12.0, 5.0]);
    for (entities, solid) in [
        (line("0", [0.0, 1.0], [1.0, 0.0]), (0.5, 0.5)),
        (
            line("0", [12.0, 0.0], [12.0, 1.3])
                + &line("0", [12.0, 1.3], [12.62, 1.3])
                + &line("0", [12.62, 1.3], [17.0, 1.3]),
            (12.0, 0.6),
        ),
        // A chimney across a corner, whose wall has two faces.
        (
            line("0", [12.0, 1.0], [13.0, 0.0])
                + &line("0", [12.0, 1.0], [12.0, 0.0])
                + &line("0", [11.9, 1.0], [11.9, 0.0]),
            (12.5, 0.5),
        ),
        (shaft + &line("0", [13.0, 4.0], [12.0, 5.0]), (12.5, 4.0)),
        ("0 LWPOLYLINE 8 0 90 3 70 1 10 12 20 4 10 13 20 4 10 12 20 5".into(), (12.2, 4.2)),
        ("0 LWPOLYLINE 8 0 90 3 10 12 20 0 10 12.5 20 0.866 10 13 20 0".into(), (12.25, 0.433)),
        ("0 ARC 8 0 10 14 20 4 40 1 50 0 51 90".into(), (14.707, 4.707)),
    ] {
        assert!(!two_rooms("0", "", &entities).is_free(solid.0, solid.1), "{entities}");
    }
}

#[test]
fn outlines_of_rooms_go_but_a_stage_in_an_alcove_stays() {
    let rooms = rectangle("Offices", [0.0, 0.0, 7.8, 10.0]) + &rectangle("Offices", [8.0, 0.0, 20.0, 10.0]);
    for walls in ["walls", "7"] {
        let imported = two_rooms(walls, "", &rooms);
        imported.assert_area(TWO_ROOMS, 1e-3);
        assert!(imported.notes.contains("cross doorways, on layer “Offices” (2)"), "{}", imported.notes);
    }
    assert!(!two_rooms("walls", "", &rectangle("Stage", [17.0, 0.0, 20.0, 10.0])).is_free(17.0, 5.0));
}

#[test]
fn of_a_layer_of_openings_the_windows_stay() {
    let walls = "0 LWPOLYLINE 8 walls 90 6 10 4 20 0 10 0 20 0 10 0 20 10 10 20 20 10 10 20 20 0 10 5 20 0 ".to_owned()
        + &line("walls", [8.0, 0.0], [8.0, 4.0])
        + &line("walls", [8.0, 5.0], [8.0, 10.0]);
    let openings = line("A-OPENING", [4.0, 0.0], [5.0, 0.0]) + &rectangle("A-OPENING", [7.98, 3.8, 8.02, 4.7]);
    let imported = import("plan.dxf", dxf(6, "", &(walls + &openings)), None).unwrap();
    assert!(
        imported.is_free(8.0, 4.5) && !imported.is_free(4.5, -0.1) && imported.sealed.is_empty(),
        "{}",
        imported.notes
    );
}

#[test]
fn a_sealed_room_is_told_with_the_layer_that_seals_it() {
    let furniture = line("Desks", [0.0, 8.0], [3.0, 8.0]) + &rectangle("A-FURN", [12.0, 2.0, 16.0, 6.0]);
    for (walls, door, layer, may_skip) in
        [("walls", "L7", "L7", true), ("1", "2", "2", true), ("walls", "walls", "walls", false)]
    {
        let imported = two_rooms(walls, "", &(shut(door) + &furniture));
        let [room] = &imported.sealed[..] else { panic!("{:?}", imported.sealed) };
        assert_eq!((&room.layers[..], room.may_skip), (&[layer.to_owned()][..], may_skip));
        assert!(
            (geo::Area::unsigned_area(&room.ground) - 78.0).abs() < 0.5 && room.middle.x < 8.0,
            "{}",
            room.describe()
        );
        assert!(!may_skip || room.door.unwrap().distance(DVec2::new(8.0, 4.5)) < 0.5);
    }
    assert!(two_rooms("walls", "", &furniture).sealed.is_empty());
    // Nobody fits through what is left of this doorway.
    assert_eq!(two_rooms("walls", "", &line("L7", [8.0, 4.0], [8.0, 4.7])).sealed[0].layers, ["L7"]);
}
