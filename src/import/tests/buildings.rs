//! IFC buildings. Each is a hall of 30 × 10 m with two storeys, joined in one of several ways.

use std::io::{Cursor, Write};

use glam::{DVec2, DVec3};

use super::{
    ifc_file::{Dialect, FileUnit, IfcFile},
    *,
};
use crate::scene::{Link, LinkKind};

const STOREY: f64 = 3.0;

#[derive(Debug, Clone, Copy)]
enum Ascent {
    Straight,
    Turning,
    Returning,
    /// By so many degrees.
    Spiral(f64),
    Ramp,
    Escalators,
    Lift,
}

#[derive(Clone, Copy)]
pub(crate) struct Hall {
    dialect: Dialect,
    ascent: Ascent,
    has_slabs: bool,
    has_spaces: bool,
}

pub(crate) const HALL: Hall =
    Hall { dialect: Dialect::PLAIN, ascent: Ascent::Straight, has_slabs: true, has_spaces: true };

/// The extent of a step of a straight stair.
fn eastwards(step: f64) -> [f64; 4] {
    [10.0 + 0.28 * step, 2.0, 10.28 + 0.28 * step, 3.2]
}

/// The same for a stair that turns back on its ninth step.
fn returning(step: f64) -> [f64; 4] {
    match step {
        ..7.5 => eastwards(step),
        ..8.5 => [12.24, 2.0, 13.44, 4.5],
        _ => [11.96 - 0.28 * (step - 9.0), 3.3, 12.24 - 0.28 * (step - 9.0), 4.5],
    }
}

/// Adds what joins the storeys. Gives the void that it needs in the upper slab.
fn add_ascent(file: &mut IfcFile, ascent: Ascent) -> [f64; 4] {
    const RISERS: u32 = 17;
    let rise = STOREY / f64::from(RISERS);
    let mut steps = |outline: &dyn Fn(f64) -> [f64; 4]| {
        let step = |step: f64| file.block(outline(step), rise * step, rise * (step + 1.0));
        let solids: Vec<String> = (0..RISERS - 1).map(f64::from).map(step).collect();
        file.product("IFCSTAIR", "Stair", &solids, "$");
    };
    match ascent {
        Ascent::Straight => {
            steps(&eastwards);
            [10.0, 2.0, 14.48, 3.2]
        }
        Ascent::Turning => {
            steps(&|step| match step {
                ..7.5 => eastwards(step),
                ..8.5 => [12.24, 2.0, 13.44, 3.2],
                _ => [12.24, 3.2 + 0.28 * (step - 9.0), 13.44, 3.48 + 0.28 * (step - 9.0)],
            });
            [10.0, 2.0, 13.44, 5.16]
        }
        Ascent::Returning => {
            steps(&returning);
            [10.28, 2.0, 13.44, 4.5]
        }
        Ascent::Spiral(degrees) => {
            let corner = |step: f64, radius: f64| {
                DVec2::new(12.0, 4.0)
                    + DVec2::from_angle((degrees * step / f64::from(RISERS - 1)).to_radians()) * radius
            };
            let step = |step: f64| {
                let outline = [corner(step, 0.2), corner(step, 1.3), corner(step + 1.0, 1.3), corner(step + 1.0, 0.2)];
                file.prism(&outline, rise * (step + 1.0) - 0.05, rise * (step + 1.0))
            };
            let solids: Vec<String> = (0..RISERS - 1).map(f64::from).map(step).collect();
            file.product("IFCSTAIR", "Stair", &solids, "$");
            let landing = [(0.0, 0.2), (0.0, 1.9), (2.0, 1.9), (4.0, 1.9), (4.0, 0.2)];
            let landing = landing.map(|(step, radius)| corner(f64::from(RISERS - 1) + step, radius));
            let landing = file.prism(&landing, STOREY - 0.1, STOREY);
            file.product("IFCSLAB", "Landing", &[landing], ".LANDING.");
            [10.7, 2.7, 13.3, 5.3]
        }
        Ascent::Ramp => {
            let slope = file.wedge(&[[7.0, -0.1], [27.0, STOREY - 0.1], [27.0, STOREY], [7.0, 0.0]], 2.0, 3.5);
            file.product("IFCRAMPFLIGHT", "Ramp", &[slope], "$");
            [7.0, 2.0, 27.0, 3.5]
        }
        Ascent::Escalators => {
            let side = [
                [10.0, -1.0],
                [13.0, -1.0],
                [18.2, 2.0],
                [19.2, 2.0],
                [19.2, 4.0],
                [17.2, 4.0],
                [12.0, 1.0],
                [10.0, 1.0],
            ];
            for south in [2.0, 3.6] {
                let casing = file.wedge(&side, south, south + 1.5);
                file.product("IFCTRANSPORTELEMENT", "", &[casing], ".ESCALATOR.");
            }
            [10.0, 2.0, 19.2, 5.1]
        }
        Ascent::Lift => {
            let car = file.block([10.0, 2.0, 12.0, 3.6], -1.0, 2.0 * STOREY);
            file.product("IFCTRANSPORTELEMENT", "", &[car], ".ELEVATOR.");
            for wall in [[9.8, 1.8, 10.0, 3.6], [12.0, 1.8, 12.2, 3.6], [10.0, 1.8, 12.0, 2.0]] {
                file.part("IFCWALL", "", wall, [0.0, 2.0 * STOREY]);
            }
            [10.0, 2.0, 12.0, 3.6]
        }
    }
}

impl Hall {
    pub fn text(self) -> String {
        self.file().finish()
    }

    fn file(self) -> IfcFile {
        let mut file = IfcFile::new(self.dialect);
        let mut void = None;
        for (name, floor) in [("Ground", 0.0), ("Erste \\X2\\00C9\\X0\\tage", STOREY)] {
            file.begin_storey(name);
            let up_to = |height: f64| [floor, floor + height];
            if self.has_slabs {
                let slab = file.part("IFCSLAB", "", [-0.2, -0.2, 30.2, 10.2], [floor - 0.2, floor]);
                void.into_iter().for_each(|void| file.cut(&slab, void, [floor - 0.3, floor + 0.1]));
            }
            let outer =
                [[-0.2, -0.2, 30.2, 0.0], [-0.2, 10.0, 30.2, 10.2], [-0.2, 0.0, 0.0, 10.0], [30.0, 0.0, 30.2, 10.0]];
            let [south, ..] = outer.map(|wall| file.part("IFCWALL", "", wall, up_to(2.8)));
            let partition = file.part("IFCWALLSTANDARDCASE", "", [5.0, 0.0, 5.2, 10.0], up_to(2.8));
            file.cut(&partition, [4.9, 7.0, 5.3, 8.0], up_to(2.1));
            file.part("IFCDOOR", "", [5.08, 7.0, 5.12, 8.0], up_to(2.1));
            file.cut(&south, [20.0, -0.3, 22.0, 0.1], [floor + 0.9, floor + 2.2]);
            file.part("IFCWINDOW", "", [20.0, -0.12, 22.0, -0.08], [floor + 0.9, floor + 2.2]);
            file.part("IFCCOLUMN", "", [20.0, 7.0, 20.5, 7.5], up_to(2.8));
            file.part("IFCRAILING", "", [24.0, 7.0, 27.0, 7.05], up_to(1.0));
            file.part("IFCFURNISHINGELEMENT", "", [1.0, 1.0, 3.0, 2.0], up_to(0.75));
            if self.has_spaces {
                file.part("IFCSPACE", "Office \"A\"", [0.0, 0.0, 5.0, 10.0], up_to(2.8));
                file.part("IFCSPACE", "Hall", [5.2, 0.0, 30.0, 10.0], up_to(2.8));
            }
            if void.is_none() {
                file.cut(&south, [7.0, -0.3, 8.5, 0.1], up_to(2.1));
                file.part("IFCDOOR", "", [7.0, -0.12, 8.5, -0.08], up_to(2.1));
                void = Some(add_ascent(&mut file, self.ascent));
            }
        }
        file.begin_storey("Roof");
        if self.has_slabs {
            file.part("IFCSLAB", "", [-0.2, -0.2, 30.2, 10.2], [2.0 * STOREY - 0.2, 2.0 * STOREY]);
        }
        file.part("IFCFOOTING", "", [0.0, 0.0, 1.0, 1.0], [-1.0, -0.2]);
        file
    }

    fn imported(self) -> ImportedWorld {
        import("hall.ifc", self.text(), None).unwrap()
    }
}

fn zipped(name: &str, contents: &[u8], times: usize) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file(name, zip::write::SimpleFileOptions::default().compression_level(Some(1))).unwrap();
    (0..times).for_each(|_| zip.write_all(contents).unwrap());
    zip.finish().unwrap().into_inner()
}

#[test]
fn a_building_is_the_same_in_any_schema_and_unit_and_on_any_site() {
    let on_map = Dialect { shift: DVec3::new(512_345.0, 5_612_345.0, 87.5), degrees: 33.0, ..Dialect::PLAIN };
    for dialect in [
        Dialect::PLAIN,
        Dialect { schema: "IFC2X3", unit: FileUnit::Foot, ..Dialect::PLAIN },
        Dialect { unit: FileUnit::Millimetre, shift: DVec3::new(-40.0, 25.0, -2.0), degrees: 200.0, ..Dialect::PLAIN },
        Dialect { schema: "IFC2X3", unit: FileUnit::Millimetre, ..on_map },
        on_map,
    ] {
        let hall = Hall { dialect, ..HALL }.imported();
        let levels: Vec<_> =
            hall.scene.levels.iter().map(|(name, it)| (name.as_str(), it.elevation - dialect.shift.z)).collect();
        assert_eq!(levels, [("Ground", 0.0), ("Erste Étage", STOREY)], "{}", hall.notes);
        let is_free = |level: usize, (x, y): (f64, f64)| {
            let spot = dialect.on_site(x, y) - hall.world.origin;
            hall.world.building.levels[level].ground.contains(&geo::Point::new(spot.x, spot.y))
        };
        let [doorway, table, wall, window, column, railing] =
            [(5.1, 7.5), (2.0, 1.5), (5.1, 3.0), (21.0, -0.1), (20.25, 7.25), (25.0, 7.025)];
        for level in 0..2 {
            assert_eq!([doorway, table].map(|spot| is_free(level, spot)), [true; 2]);
            assert_eq!([wall, window, column, railing].map(|spot| is_free(level, spot)), [false; 4]);
        }
        let [(_, Link::Stair { path, width, .. })] = &hall.scene.links[..] else { panic!("{}", hall.notes) };
        for (corner, x) in path.iter().zip([10.0, 14.48]) {
            assert!(DVec2::from(*corner).distance(dialect.on_site(x, 2.6)) < 0.05, "{path:?}");
        }
        assert!((width - 1.2).abs() < 0.03 && hall.scene.goals.len() == 1, "{}", hall.scene.to_ron());
        hall.assert_empties();
    }
}

#[test]
fn stairs_ramps_escalators_and_lifts_become_links_by_which_the_building_empties() {
    for (ascent, kind, corners) in [
        (Ascent::Turning, LinkKind::Stair, Some(3)),
        (Ascent::Returning, LinkKind::Stair, Some(4)),
        (Ascent::Spiral(180.0), LinkKind::Stair, None),
        (Ascent::Spiral(270.0), LinkKind::Stair, None),
        (Ascent::Spiral(-360.0), LinkKind::Stair, None),
        (Ascent::Ramp, LinkKind::Ramp, Some(2)),
        (Ascent::Escalators, LinkKind::Escalator, Some(2)),
        (Ascent::Lift, LinkKind::Lift, None),
    ] {
        let hall = Hall { ascent, ..HALL }.imported();
        println!("{ascent:?}: {}", hall.notes);
        assert!(!hall.scene.links.is_empty());
        for (_, link) in &hall.scene.links {
            assert!(
                link.kind() == kind && corners.is_none_or(|it| link.walkway().unwrap().path.len() == it),
                "{link:?}"
            );
        }
        assert!(hall.scene.crowds.iter().any(|crowd| *crowd.level == *"Erste Étage"));
        hall.assert_empties();
    }
}

#[test]
fn a_stair_that_is_entered_from_the_side_or_lies_under_a_longer_one_is_fitted_in() {
    let mut file = HALL.file();
    file.part("IFCWALL", "", [9.7, 0.0, 9.9, 3.2], [0.0, 2.8]);
    let from_side = import("hall.ifc", file.finish(), None).unwrap();
    assert!(from_side.scene.links.len() == 1 && from_side.assert_empties() > 55, "{}", from_side.notes);

    let mut file = Hall { ascent: Ascent::Returning, ..HALL }.file();
    let rise = STOREY / 19.0;
    let step = |step: f64| file.block(returning(step), STOREY + rise * step, STOREY + rise * (step + 1.0));
    let steps: Vec<String> = (0..18).map(f64::from).map(step).collect();
    file.product("IFCSTAIR", "To the roof", &steps, "$");
    let stacked = import("hall.ifc", file.finish(), None).unwrap();
    assert!(stacked.scene.links.len() == 2 && stacked.assert_empties() > 55, "{}", stacked.notes);
}

#[test]
fn nobody_is_put_in_a_part_of_a_space_that_is_fenced_off() {
    let mut file = HALL.file();
    file.part("IFCRAILING", "", [22.0, 0.0, 22.05, 10.0], [0.0, 1.0]);
    assert!((48..=52).contains(&import("hall.ifc", file.finish(), None).unwrap().assert_empties()));
}

#[test]
fn a_building_with_no_slabs_or_no_spaces_still_has_floors_and_people() {
    for (has_slabs, has_spaces) in [(false, true), (true, false), (false, false)] {
        let hall = Hall { has_slabs, has_spaces, ..HALL }.imported();
        assert_eq!((hall.scene.levels.len(), hall.scene.links.len()), (2, 1), "{}", hall.notes);
        assert_eq!(hall.notes.contains("Guessed: floors with no slab"), !has_slabs, "{}", hall.notes);
        hall.assert_area(595.0, 15.0);
        assert!((55..=62).contains(&hall.assert_empties()));
    }
}

#[test]
fn spaces_are_filled_by_their_area_and_furniture_is_taken_if_wanted() {
    let hall = import_with("hall.ifc", HALL.text(), |plan, choices| {
        let role = |layer: &Layer| if layer.name == "furniture" { Role::Obstacles } else { layer.role };
        choices.roles = plan.drawing.layers.iter().map(role).collect();
        choices.area_per_person = Some(2.0);
    });
    let hall = hall.unwrap();
    let office = hall.scene.crowds.iter().find(|crowd| crowd.name == "Office \"A\"").unwrap();
    assert_eq!(office.count, Some(24));
    assert!((2.0..2.2).contains(&((HALL.imported().world.walkable_area() - hall.world.walkable_area()) / 2.0)));
    assert!(
        hall.notes.contains("Skipped: terrain, foundations") && hall.notes.contains("“floor at 6.0 m” is left out"),
        "{}",
        hall.notes
    );

    let upstairs = import_with("hall.ifc", HALL.text(), |_, choices| choices.floor_height = Some(STOREY)).unwrap();
    assert!(upstairs.scene.levels.len() == 1 && upstairs.scene.links.is_empty());
}

#[test]
fn a_zipped_or_oddly_saved_building_reads_as_the_plain_one() {
    let text = HALL.text();
    let plain = HALL.imported().scene;
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (name, bytes) in [
        ("hall.ifczip", zipped("export/Hall.IFC", text.as_bytes(), 1)),
        ("hall.IFC", format!("\u{feff}\n{}\n\n", text.replace("\r\n", "\n").replace('=', " = ")).into_bytes()),
        ("hall.ifc", utf16),
    ] {
        assert_eq!(import(name, bytes, None).unwrap().scene, plain, "{name}");
    }
}

#[test]
fn what_is_no_whole_ifc_building_is_refused() {
    let text = HALL.text();
    let zip = zipped("hall.ifc", text.as_bytes(), 1);
    let empty = IfcFile::new(Dialect::PLAIN).finish();
    let huge = zipped("hall.ifc", &[b' '; 1 << 20], 1 + (limits::PLAN_BYTES >> 20) as usize);
    for (bytes, words) in [
        (&text.as_bytes()[..text.len() / 2], "it is cut short at line"),
        (b"", "empty"),
        (b"Dear architect,", "it is no IFC file"),
        (b"<?xml version=\"1.0\"?><ifcXML/>", "ifcXML is not read"),
        (text.replace("IFC4", "AUTOMOTIVE_DESIGN").as_bytes(), "no IFC building"),
        (empty.as_bytes(), "it has no walls, slabs or spaces"),
        (&zip[..zip.len() / 2], "the zip is damaged or cut short"),
        (&zipped("notes.txt", b"none", 1), "the zip holds 0 .ifc files"),
        (&huge, "unpacked, it has more than 128 MiB"),
    ] {
        assert_refused(import("hall.ifc", bytes, None), words);
    }
}
