#[cfg(feature = "ifc")]
pub(crate) mod buildings;
mod cad;
mod detail;
mod doors;
#[cfg(feature = "ifc")]
mod ifc_file;
mod meshes;

use std::{f64::consts::PI, sync::Arc};

use geo::Contains;

use super::*;
use crate::{Source, World, scene::Shape};

/// An imported scene, with the world that it loads as.
struct ImportedWorld {
    scene: Scene,
    notes: String,
    sealed: Vec<SealedRoom>,
    world: Arc<World>,
}

impl ImportedWorld {
    fn is_free(&self, x: f64, y: f64) -> bool {
        self.world.ground.contains(&geo::Coord { x: x - self.world.origin.x, y: y - self.world.origin.y })
    }

    #[track_caller]
    fn assert_area(&self, wanted: f64, within: f64) {
        let area = self.world.walkable_area();
        assert!((area - wanted).abs() <= within, "{area} m², not {wanted}: {}", self.scene.to_ron());
    }

    /// Gives the number of people who left.
    #[cfg(feature = "ifc")]
    #[track_caller]
    fn assert_empties(&self) -> u64 {
        let mut simulation = crate::sim::testing::start(&self.world, crate::Backend::Cpu);
        (0..3000).for_each(|_| simulation.step());
        let counts = simulation.counts().unwrap();
        assert!(counts.emptied_at.is_some() && counts.arrived > 0, "{counts:?}: {}", self.scene.to_ron());
        counts.arrived
    }
}

fn import(name: &str, contents: impl AsRef<[u8]>, scale: Option<f64>) -> Result<ImportedWorld, String> {
    import_with(name, contents, |_, choices| choices.scale = scale)
}

fn import_with(
    name: &str,
    contents: impl AsRef<[u8]>,
    choose: impl FnOnce(&FloorPlan, &mut ImportOptions),
) -> Result<ImportedWorld, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), contents).unwrap();
    let plan =
        FloorPlan::read(&folder.path().join(name), &super::Progress::default()).map_err(|error| error.to_string())?;
    let mut choices = ImportOptions::default();
    choose(&plan, &mut choices);
    let Imported { scene, notes, sealed, .. } =
        plan.to_scene(&choices, plan.scale(&choices)?).map_err(|error| error.to_string())?;
    let world = World::load(&Source::from_text("test", scene.to_ron()).in_folder(folder.path())).unwrap();
    Ok(ImportedWorld { scene, notes: notes.lines().join("\n"), sealed, world })
}

#[track_caller]
fn assert_refused(outcome: Result<ImportedWorld, String>, words: &str) {
    let message =
        outcome.map_or_else(|message| message, |imported| panic!("{words}: it was accepted as {:?}", imported.scene));
    assert!(message.contains(words), "{message}");
}

/// The text of a DXF, from codes and values with spaces between them.
fn dxf(unit: u8, blocks: &str, entities: &str) -> String {
    let text = format!(
        "0 SECTION 2 HEADER 9 $INSUNITS 70 {unit} 0 ENDSEC 0 SECTION 2 BLOCKS {blocks} 0 ENDSEC 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF"
    );
    text.split_whitespace().flat_map(|word| [word, "\r\n"]).collect()
}

fn rectangle(layer: &str, [west, south, east, north]: [f64; 4]) -> String {
    format!(
        "0 LWPOLYLINE 8 {layer} 90 4 70 1 10 {west} 20 {south} 10 {east} 20 {south} 10 {east} 20 {north} 10 {west} 20 {north} "
    )
}

/// The text of an SVG whose shapes are fine black lines.
fn svg(view_box: &str, shapes: &str) -> String {
    format!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="{view_box}" fill="none" stroke="black">{shapes}</svg>"#)
}

fn hall() -> String {
    rectangle("jps-walkablearea", [0.0, 0.0, 20.0, 10.0])
}

#[test]
fn one_room_in_five_units_gives_one_scene() {
    let scenes = [(6, 1.0), (4, 0.001), (5, 0.01), (1, 0.0254), (2, 0.3048)].map(|(unit, metres)| {
        let [two, three, half] = [2.0, 3.0, 0.5].map(|length| length / metres);
        let entities = rectangle("walls", [0.0, 0.0, 12.5, 7.25].map(|length| length / metres))
            + &format!(
                "0 CIRCLE 8 walls 10 {two} 20 {two} 40 {half} 0 LINE 8 walls 10 {three} 20 0 11 {three} 21 {three} "
            )
            + &format!("0 ARC 8 walls 10 {} 20 {three} 40 {two} 50 10 51 200", 3.0 * three);
        import("room.dxf", dxf(unit, "", &entities), None).unwrap().scene
    });
    assert_eq!(
        (&scenes[0].floor, scenes[0].obstacles.len()),
        (&Some(Shape::Rect { min: (0.0, 0.0), max: (12.5, 7.25) }), 3)
    );
    scenes.iter().for_each(|scene| assert_eq!(*scene, scenes[0]));
}

#[test]
fn curves_enclose_what_geometry_says() {
    let half_disc = "0 LWPOLYLINE 8 jps-obstacles 90 2 70 1 10 2 20 5 42 1 10 6 20 5";
    let ellipse = "0 ELLIPSE 8 jps-obstacles 10 10 20 5 11 0 21 3 40 0.5 41 0 42 6.283185307179586";
    // A parabola over a base of 4 m, 2 m high.
    let arch = "0 SPLINE 8 jps-obstacles 71 2 72 6 73 3 40 0 40 0 40 0 40 1 40 1 40 1 10 14 20 2 10 16 20 6 10 18 20 2 \
                0 LINE 8 jps-obstacles 10 14 20 2 11 18 21 2";
    for (entities, area, inside) in
        [(half_disc, 2.0 * PI, (4.0, 4.0)), (ellipse, 4.5 * PI, (10.0, 7.5)), (arch, 16.0 / 3.0, (16.0, 3.9))]
    {
        let imported = import("plan.dxf", dxf(6, "", &(hall() + entities)), None).unwrap();
        imported.assert_area(200.0 - area, 0.01 * area);
        assert!(!imported.is_free(inside.0, inside.1));
    }
}

#[test]
fn nested_blocks_are_turned_scaled_mirrored_and_repeated() {
    let blocks = format!(
        "0 BLOCK 2 seat 10 1 20 0 {} 0 ENDBLK 0 BLOCK 2 pair 10 0 20 0 0 INSERT 8 0 2 seat 10 1 20 0 70 2 44 2 0 ENDBLK 0 BLOCK 2 void 0 ENDBLK",
        rectangle("0", [1.0, 0.0, 2.0, 0.5])
    );
    let inserts = "0 INSERT 8 jps-obstacles 2 pair 10 5 20 1 41 2 42 2 50 90 0 INSERT 8 jps-obstacles 2 pair 10 -18 20 1 230 -1 \
                   0 INSERT 8 jps-obstacles 2 void 0 TEXT 8 notes 1 Foyer";
    let imported = import("plan.dxf", dxf(6, &blocks, &(hall() + inserts)), None).unwrap();
    imported.assert_area(200.0 - 2.0 * 2.0 - 2.0 * 0.5, 1e-6);
    assert_eq!(
        [(4.5, 4.0), (4.5, 6.0), (4.5, 8.0), (16.5, 1.2), (14.5, 1.2)].map(|(x, y)| imported.is_free(x, y)),
        [false, true, false, false, false]
    );
    assert!(
        imported.notes.contains("blocks with nothing to draw (1)") && imported.notes.contains("text (1)"),
        "{}",
        imported.notes
    );
}

#[test]
fn jupedsim_layers_give_a_crowd_that_reaches_its_exit_and_repairs_are_listed() {
    let entities = hall()
        + &rectangle("jps-exits", [19.0, 4.0, 20.0, 6.0])
        + &rectangle("jps-distributions", [0.0, 0.0, 4.0, 10.0])
        + "0 LWPOLYLINE 8 jps-obstacles 90 4 70 1 10 8 20 2 10 10 20 4 10 10 20 2 10 8 20 4 \
           0 LWPOLYLINE 8 jps-obstacles 90 5 10 12 20 6 10 14 20 6 10 14 20 8 10 12 20 8 10 12 20 6.05";
    let imported = import("plan.dxf", dxf(6, "", &entities), None).unwrap();
    imported.assert_area(194.0, 0.01);
    assert!(
        imported.notes.contains("unclosed outlines (1)") && imported.notes.contains("cross themselves (1)"),
        "{}",
        imported.notes
    );
    let mut simulation = crate::sim::testing::start(&imported.world, crate::Backend::Cpu);
    simulation.advance(600);
    assert_eq!(simulation.counts().unwrap().arrived, 20);
}

#[test]
fn an_unknown_or_implausible_unit_asks_for_the_scale() {
    let room = rectangle("walls", [0.0, 0.0, 12_000.0, 8000.0]);
    assert_refused(import("plan.dxf", dxf(0, "", &room), None), "does not say how large its 12000 × 8000 units are");
    assert_refused(import("plan.dxf", dxf(6, "", &room), None), "implausible");
    import("plan.dxf", dxf(6, "", &room), Some(0.001)).unwrap().assert_area(96.0, 1e-6);
}

#[test]
fn wkt_keeps_its_holes_and_its_map_coordinates() {
    let text = "\u{feff}GEOMETRYCOLLECTION (POLYGON ((500000 0, 500020 0, 500020 10, 500000 10, 500000 0),\r\n\
                (500004 4, 500006 4, 500006 6, 500004 6, 500004 4)))\r\n";
    let imported = import("plan.WKT", text, None).unwrap();
    imported.assert_area(196.0, 1e-6);
    assert!(imported.is_free(500_001.0, 5.0) && !imported.is_free(500_005.0, 5.0));
}

#[test]
fn svg_strokes_curves_and_transforms_are_followed_and_guides_are_not() {
    let text = r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 220 120">
        <style>.wall { fill: none; stroke: black; stroke-width: 2 }</style>
        <rect width="220" height="120" fill="white"/><path d="M0 60H220" stroke="#ff8"/>
        <rect class="wall" x="10" y="10" width="200" height="100"/>
        <g transform="translate(60 30) rotate(90) scale(2)"><rect width="10" height="5"/></g>
        <path d="M140 80 Q160 40 180 80 Z"/><text x="20" y="20">Hall</text></svg>"##;
    assert_refused(import("plan.svg", text, None), "does not say how large");
    let imported = import("plan.svg", text, Some(0.1)).unwrap();
    imported.assert_area(19.8 * 9.8 - 2.0 - 16.0 / 3.0, 0.05);
    assert_eq!([(5.5, 8.0), (16.0, 5.0), (10.0, 6.0)].map(|(x, y)| imported.is_free(x, y)), [false, false, true]);
}

/// A room of 200 × 100 pixels inside its walls, with a pillar in the north-west and a speck.
fn picture(format: image::ImageFormat, paper: [u8; 4]) -> Vec<u8> {
    let is_dark = |x, y| {
        let within = |west, north, east, south| (west..east).contains(&x) && (north..south).contains(&y);
        (within(6, 6, 214, 114) && !within(10, 10, 210, 110)) || within(30, 20, 50, 40) || within(100, 60, 101, 62)
    };
    let picture =
        image::RgbaImage::from_fn(220, 120, |x, y| image::Rgba(if is_dark(x, y) { [20, 20, 30, 255] } else { paper }));
    let mut bytes = std::io::Cursor::new(Vec::new());
    let picture = image::DynamicImage::from(picture);
    if format == image::ImageFormat::Jpeg { picture.to_rgb8().into() } else { picture }
        .write_to(&mut bytes, format)
        .unwrap();
    bytes.into_inner()
}

#[test]
fn pictures_are_traced_without_their_specks_and_stay_as_an_underlay() {
    use image::ImageFormat::{Jpeg, Png};
    for (name, bytes) in
        [("a.png", picture(Png, [255; 4])), ("b.png", picture(Png, [0; 4])), ("c.jpg", picture(Jpeg, [230; 4]))]
    {
        let imported = import(name, bytes, Some(0.1)).unwrap();
        imported.assert_area(196.0, 1.0);
        assert!(!imported.is_free(4.0, 9.0) && imported.is_free(4.0, 3.0) && imported.is_free(10.05, 5.9), "{name}");
        assert_eq!(imported.scene.underlay, Some(Underlay { image: name.into(), min: (0.0, 0.0), max: (22.0, 12.0) }));
    }
}

/// A floor, a pillar, a table, a beam above head height and a ceiling, as triangles with z up.
fn room_model() -> Vec<[f32; 3]> {
    let boxes = [
        [[0.0, 0.0, -0.2], [20.0, 10.0, 0.0]],
        [[3.0, 1.0, 0.0], [4.0, 2.0, 3.0]],
        [[10.0, 6.0, 0.7], [12.0, 7.0, 0.8]],
        [[15.0, 0.0, 2.5], [16.0, 10.0, 3.0]],
        [[0.0, 0.0, 3.0], [20.0, 10.0, 3.2]],
    ];
    let faces = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    let corners = faces.map(|[a, b, c, d]: [usize; 4]| [a, b, c, a, c, d]).concat();
    boxes
        .iter()
        .flat_map(|ends| corners.iter().map(|corner| [0, 1, 2].map(|axis| ends[corner >> axis & 1][axis])))
        .collect()
}

fn obj(corners: &[[f32; 3]]) -> String {
    let vertices = corners.iter().map(|[x, y, z]| format!("v {x} {y} {z}\n"));
    let faces = (1..corners.len()).step_by(3).map(|first| format!("f {first} {} {}\n", first + 1, first + 2));
    std::iter::once("mtllib missing.mtl\n".to_owned()).chain(vertices).chain(faces).collect()
}

fn glb(corners: &[[f32; 3]], nodes: &str) -> Vec<u8> {
    let data = bytemuck::cast_slice::<_, u8>(corners);
    let count = corners.len();
    let json = format!(
        r#"{{"asset": {{"version": "2.0"}}, "scenes": [{{"nodes": [0]}}], "nodes": {nodes},
        "meshes": [{{"primitives": [{{"attributes": {{"POSITION": 0}}}}]}}], "buffers": [{{"byteLength": {0}}}],
        "bufferViews": [{{"buffer": 0, "byteLength": {0}}}], "accessors": [{{"bufferView": 0, "componentType": 5126,
        "count": {count}, "type": "VEC3", "min": [0, 0, -1], "max": [20, 10, 4]}}]}}"#,
        data.len()
    );
    let header = ::gltf::binary::Header { magic: *b"glTF", version: 2, length: 0 };
    ::gltf::Glb { header, json: json.into_bytes().into(), bin: Some(data.into()) }.to_vec().unwrap()
}

#[test]
fn of_a_model_only_what_stands_below_head_height_is_in_the_way() {
    let z_up = room_model();
    let turned = r#"[{"children": [1], "rotation": [-0.70710678, 0, 0, 0.70710678]}, {"mesh": 0}]"#;
    let y_up: Vec<_> = z_up.iter().map(|&[x, y, z]| [x, z, -y]).collect();
    for imported in [
        import("z.obj", obj(&z_up), Some(1.0)),
        import("y.obj", obj(&y_up), Some(1.0)),
        import("y.glb", glb(&z_up, turned), None),
    ] {
        let imported = imported.unwrap();
        imported.assert_area(197.0, 0.6);
        assert_eq!([(3.5, 1.5), (11.0, 6.5), (15.5, 5.0)].map(|(x, y)| imported.is_free(x, y)), [false, false, true]);
    }
}

#[test]
fn truncated_huge_and_endless_files_are_refused() {
    let svg = |shapes: &str| svg("0 0 9 9", shapes);
    let whole = [
        ("a.dxf", dxf(6, "", &hall().repeat(9)).into_bytes()),
        ("a.wkt", b"POLYGON ((0 0, 9 0, 9 9, 0 9, 0 0))".to_vec()),
        ("a.svg", svg(&r#"<rect width="5" height="5"/>"#.repeat(9)).into_bytes()),
        ("a.png", picture(image::ImageFormat::Png, [255; 4])),
        ("a.jpg", picture(image::ImageFormat::Jpeg, [255; 4])),
        ("a.glb", glb(&room_model(), r#"[{"mesh": 0}]"#)),
    ];
    for (name, bytes) in whole {
        assert_refused(import(name, &bytes[..bytes.len() * 2 / 3], Some(1.0)), name);
        assert_refused(import(name, "", Some(1.0)), name);
    }
    let recursive = "0 BLOCK 2 a 0 INSERT 2 a 0 ENDBLK";
    let grid = "0 BLOCK 2 a 0 POINT 0 LINE 11 1 0 ENDBLK";
    assert_refused(import("a.dxf", dxf(6, recursive, "0 INSERT 2 a"), None), "holds itself");
    assert_refused(import("a.dxf", dxf(6, grid, "0 INSERT 2 a 70 30000 71 30000"), None), "more than");
    assert_refused(import("a.wkt", "GEOMETRYCOLLECTION (".repeat(100_000), None), "deep");
    assert_refused(import("a.svg", svg(&("<g>".repeat(100_000) + &"</g>".repeat(100_000))), None), "a.svg");
    assert_refused(import("a.glb", glb(&room_model(), r#"[{"children": [0]}]"#), None), "hold themselves");
    assert_refused(import("a.obj", "v 0 0 0\nf 1 2 3\n", Some(1.0)), "a.obj");
    assert_refused(
        import("a.dwg", "AC1032", None),
        "a DWG drawing, which elbowroom does not read: export the floor as DXF",
    );

    let folder = tempfile::tempdir().unwrap();
    std::fs::File::create(folder.path().join("a.dxf")).unwrap().set_len(limits::PLAN_BYTES + 1).unwrap();
    assert!(
        FloorPlan::read(&folder.path().join("a.dxf"), &super::Progress::default())
            .is_err_and(|error| error.to_string().contains("at most 128 MiB"))
    );
}
