//! What CAD programs and other exporters write.

use super::*;

/// Adds records, such as layers and objects, to the first section. The reader accepts them in any section.
fn with_records(plan: &str, records: &str) -> String {
    let records: String = records.split_whitespace().flat_map(|word| [word, "\r\n"]).collect();
    plan.replacen("0\r\nENDSEC\r\n", &format!("{records}0\r\nENDSEC\r\n"), 1)
}

fn layer_names(contents: &[u8]) -> Vec<String> {
    crate::import::dxf::read(contents).unwrap().layers.into_iter().map(|layer| layer.name).collect()
}

/// Converts a DXF to the binary form.
fn binary(text: &[u8], has_short_codes: bool) -> Vec<u8> {
    let lines: Vec<&[u8]> = text.split(|byte| *byte == b'\n').map(<[u8]>::trim_ascii).collect();
    let mut bytes = b"AutoCAD Binary DXF\r\n\x1a\0".to_vec();
    for [code, value] in lines.as_chunks().0 {
        let number = |text: &[u8]| str::from_utf8(text).unwrap().parse::<f64>().unwrap();
        let code = number(code) as u16;
        bytes.extend(&code.to_le_bytes()[..if has_short_codes { 1 } else { 2 }]);
        match code {
            10..=59 | 210..=239 => bytes.extend(number(value).to_le_bytes()),
            60..=79 => bytes.extend((number(value) as i16).to_le_bytes()),
            90..=99 => bytes.extend((number(value) as i32).to_le_bytes()),
            _ => bytes.extend([value, &b"\0"[..]].concat()),
        }
    }
    bytes
}

#[test]
fn names_are_read_in_their_code_page_and_with_their_escapes() {
    use encoding_rs::{GBK, SHIFT_JIS, UTF_8, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
    for (page, encoding, written, name) in [
        ("ANSI_1251", WINDOWS_1251, "Стены", "Стены"),
        ("ansi_1250", WINDOWS_1250, "Ściany", "Ściany"),
        ("ANSI_932", SHIFT_JIS, "壁表", "壁表"),
        ("ANSI_936", GBK, "墙体", "墙体"),
        ("ANSI_1251", UTF_8, "Стены", "Стены"),
        ("DOS850", WINDOWS_1252, "W„nde", "Wände"),
        ("ANSI_1252", WINDOWS_1252, r"W\U+00e4nde_\U+5899\x", r"Wände_墙\x"),
        ("ANSI_1252", WINDOWS_1252, r"\M+5C7BD", "墙"),
    ] {
        let text =
            with_records(&dxf(6, "", &rectangle(written, [0.0, 0.0, 9.0, 9.0])), &format!("9 $DWGCODEPAGE 3 {page}"));
        let bytes = encoding.encode(&text).0;
        assert_eq!([layer_names(&bytes), layer_names(&binary(&bytes, false))], [[name]; 2]);
    }
}

#[test]
fn a_frozen_layer_hides_its_inserts_whole_in_text_and_in_binary() {
    let stand = format!(
        "0 BLOCK 2 stand {} {} 0 ENDBLK",
        rectangle("0", [0.0, 0.0, 1.0, 1.0]),
        rectangle("booths", [2.0, 0.0, 4.0, 1.0])
    );
    let entities = hall()
        + "0 INSERT 8 Old 2 stand 10 1 20 1 0 INSERT 8 dark 2 stand 10 1 20 4 0 INSERT 8 new 2 stand 10 1 20 7 "
        + &rectangle("old", [10.0, 1.0, 12.0, 9.0]);
    let text = with_records(&dxf(6, &stand, &entities), "0 LAYER 2 OLD 70 1 62 7 0 LAYER 2 dark 70 0 62 -7");
    for contents in [text.clone().into_bytes(), binary(text.as_bytes(), false), binary(text.as_bytes(), true)] {
        // A layer that is merely off hides only what takes its layer from the insert.
        import("plan.dxf", &contents, None).unwrap().assert_area(200.0 - 2.0 - 3.0, 1e-6);
        assert_refused(import("plan.dxf", &contents[..contents.len() - 9], None), "cut short");
    }
}

#[test]
fn hatches_are_walls_with_their_curves_and_islands_but_floor_finishes_are_not() {
    let hatch = |layer: &str, boundaries: &str| {
        format!("0 HATCH 8 {layer} 10 0 20 0 30 0 2 ANSI31 70 0 91 1 {boundaries} 75 0 76 1 98 1 10 3 20 3 ")
    };
    let square = |west: f64, side: f64| {
        let [east, north] = [west + side, 2.0 + side];
        format!("92 2 72 0 73 1 93 4 10 {west} 20 2 10 {east} 20 2 10 {east} 20 {north} 10 {west} 20 {north} 97 0 ")
    };
    let base = "72 1 10 4 20 5 11 6 21 5";
    for (entity, area, inside) in [
        (hatch("walls", &square(2.0, 2.0)), 4.0, (3.0, 3.0)),
        (hatch("Schraffur", &square(2.0, 0.5)), 0.25, (2.2, 2.2)),
        (hatch("walls", "92 2 72 1 73 1 93 2 10 4 20 5 42 1 10 6 20 5 42 0 97 0"), PI / 2.0, (5.0, 4.5)),
        (hatch("walls", &format!("92 1 93 2 {base} 72 2 10 5 20 5 40 1 50 0 51 180 73 1 97 0")), PI / 2.0, (5.0, 5.5)),
        (hatch("walls", &format!("92 1 93 2 {base} 72 2 10 5 20 5 40 1 50 0 51 180 73 0 97 0")), PI / 2.0, (5.0, 4.5)),
        (hatch("walls", "92 1 93 1 72 3 10 5 20 5 11 0 21 2 40 0.25 50 0 51 360 73 1 97 0"), PI, (5.0, 6.8)),
        (
            hatch(
                "walls",
                &format!(
                    "92 1 93 2 {base} 72 4 94 2 73 0 74 0 95 6 96 3 40 0 40 0 40 0 40 1 40 1 40 1 10 4 20 5 10 5 20 8 10 6 20 5 97 0 97 0"
                ),
            ),
            2.0,
            (5.0, 6.4),
        ),
        (
            hatch("0", &(square(2.0, 6.0) + "92 2 93 4 10 2.2 20 2.2 10 7.8 20 2.2 10 7.8 20 7.8 10 2.2 20 7.8")),
            4.64,
            (2.1, 5.0),
        ),
        (hatch("walls", &square(-4.0, 2.0)).replace(" 2 ANSI31", " 210 0 220 0 230 -1 2 SOLID"), 4.0, (3.0, 3.0)),
    ] {
        let plan = rectangle("walls", [0.0, 0.0, 20.0, 10.0]) + &entity + &hatch("tiles", &square(12.0, 3.0));
        let imported = import("plan.dxf", dxf(6, "", &plan), None).unwrap();
        imported.assert_area(200.0 - area, 0.01 * area);
        assert!(
            !imported.is_free(inside.0, inside.1) && imported.notes.contains("hatches that are no walls (1)"),
            "{entity}"
        );
    }
}

#[test]
fn a_multiline_is_as_wide_as_its_style_and_lies_to_the_side_that_it_is_justified_to() {
    let style = "0 MLINESTYLE 2 Brick 71 3 49 0.15 49 0 49 -0.15";
    let multiline = |justification: u8, lines: &str| {
        let vertex = |x: u8| format!("11 {x} 21 5 12 1 22 0 13 0 23 1 {lines}");
        format!("0 MLINE 8 walls 2 BRICK 40 2 70 {justification} 71 1 72 2 10 4 20 5 {} {}", vertex(4), vertex(14))
    };
    for (entity, area, [south, north]) in [
        (multiline(1, ""), 6.0, [4.7, 5.3]),
        (multiline(0, ""), 6.0, [4.4, 5.0]),
        (multiline(2, "74 2 41 0.6 41 0 75 0 74 2 41 0 41 0 75 0"), 6.0, [5.0, 5.6]),
        // Both lines are cut for a door, from 2 to 3 m along.
        (multiline(1, "74 4 41 0.3 41 0 41 2 41 3 75 0 74 4 41 -0.3 41 0 41 2 41 3 75 0"), 5.4, [4.7, 5.3]),
    ] {
        let plan = dxf(6, "", &(rectangle("walls", [0.0, 0.0, 20.0, 10.0]) + &entity));
        let imported = import("plan.dxf", with_records(&plan, style), None).unwrap();
        imported.assert_area(200.0 - area, 1e-3);
        let across = [south - 0.01, south + 0.01, north - 0.01, north + 0.01];
        assert_eq!(across.map(|y| imported.is_free(9.0, y)), [true, false, false, true], "{entity}");
    }
}

#[test]
fn a_clipped_block_shows_only_what_lies_inside_its_boundary() {
    let block = format!(
        "0 BLOCK 2 wing 0 LWPOLYLINE 8 0 90 2 43 0.2 10 0 20 1 10 9 20 1 {} {} 0 ENDBLK",
        rectangle("0", [1.0, 2.0, 2.0, 3.0]),
        rectangle("0", [6.0, 2.0, 7.0, 3.0])
    );
    let plan = dxf(6, &block, &(hall() + "0 INSERT 102 {ACAD_XDICTIONARY 360 a1 102 } 8 walls 2 wing 10 5 20 2"));
    // The boundary was drawn where the insert stood then, 100 m to the east.
    let matrix = |x: i8| format!("40 1 40 0 40 0 40 {x} 40 0 40 1 40 0 40 0 40 0 40 0 40 1 40 0");
    for (corners, is_on, area) in [
        ("10 99 20 0 10 104 20 4", 1, 0.8 + 1.0),
        ("10 99 20 0 10 103 20 0 10 103 20 4 10 99 20 4", 1, 0.6 + 1.0),
        ("10 99 20 0 10 104 20 4", 0, 1.8 + 2.0),
    ] {
        let objects = format!(
            "0 DICTIONARY 5 A1 3 ACAD_FILTER 360 A2 0 DICTIONARY 5 A2 3 SPATIAL 350 A3 \
             0 SPATIAL_FILTER 5 A3 {corners} 71 {is_on} 72 0 73 0 {} {}",
            matrix(-100),
            matrix(0)
        );
        let imported = import("plan.dxf", with_records(&plan, &objects), None).unwrap();
        imported.assert_area(200.0 - area, 1e-3);
        assert!(!imported.is_free(6.5, 4.5) && !imported.is_free(6.0, 3.0));
    }
}

#[test]
fn a_non_scaling_stroke_is_a_hairline_however_it_is_set_but_is_not_inherited() {
    for (line, thickness) in [
        (r#"<path d="M4 5H14" vector-effect="non-scaling-stroke" stroke-miterlimit="10"/>"#, 0.05),
        (r#"<path d="M1 5H3.5" transform="scale(4 1)" style="vector-effect: non-scaling-stroke"/>"#, 0.05),
        (r#"<style>.fine { vector-effect: non-scaling-stroke }</style><path class="fine" d="M4 5H14"/>"#, 0.05),
        (r#"<g vector-effect="non-scaling-stroke"><path d="M4 5H14"/></g>"#, 2.0),
    ] {
        let room = r#"<rect width="20" height="10" stroke-width="0.01"/>"#;
        let text = svg("0 0 20 10", &format!(r#"<g stroke-width="2">{room}{line}</g>"#));
        import("plan.svg", text, Some(1.0)).unwrap().assert_area(200.0 - 10.0 * thickness, 1e-3);
    }
}

#[test]
fn a_model_may_require_extensions_for_its_looks_but_not_for_its_shapes() {
    let requiring = |extension: &str| {
        let nodes = format!(
            r#"[{{"mesh": 0}}], "extensionsRequired": ["KHR_materials_unlit", "{extension}"],
            "textures": [{{"extensions": {{"EXT_texture_webp": {{"source": 0}}}}}}]"#
        );
        import("hall.glb", glb(&room_model(), &nodes), None)
    };
    requiring("EXT_texture_webp").unwrap().assert_area(197.0, 0.6);
    assert_refused(requiring("KHR_draco_mesh_compression"), "its shapes need KHR_draco_mesh_compression,");
}
