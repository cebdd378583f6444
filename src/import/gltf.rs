//! Reads glTF, as JSON or binary.

use std::path::Path;

use glam::{DMat4, Mat4, Vec3};
use gltf::{buffer::Source, mesh::Mode};
use serde_json::Value;

use super::{drawing::DrawingUnit, model::ModelBuilder};
use crate::scene::limits;

const MOST_DEPTH: usize = 256;
const MOST_NODES: usize = 1_000_000;

/// Parts of the names of extensions that affect only appearance, and so can be ignored.
const APPEARANCE_EXTENSIONS: [&str; 14] = [
    "material",
    "texture",
    "light",
    "technique",
    "webgl",
    "animation",
    "xmp",
    "metadata",
    "audio",
    "variants",
    "mesh_features",
    "physics",
    "interactivity",
    "_lod",
];

fn unreadable(error: impl std::fmt::Display) -> String {
    format!("it is no sound glTF, or was cut short: {error}")
}

/// Strips materials, textures and animations. The `gltf` crate refuses any required extension that it does not know,
/// and any field that such an extension leaves out.
fn without_appearance(mut json: Value) -> Result<Value, String> {
    let required = json["extensionsRequired"].as_array().into_iter().flatten().filter_map(Value::as_str);
    let unsupported: Vec<&str> =
        required.filter(|name| !APPEARANCE_EXTENSIONS.iter().any(|part| name.contains(part))).collect();
    if !unsupported.is_empty() {
        return Err(format!(
            "its shapes need {}, which cannot be read: export it without compression, quantization or instancing",
            unsupported.join(" and ")
        ));
    }
    fn items<'json>(owner: &'json mut Value, list: &str) -> impl Iterator<Item = &'json mut Value> + use<'json> {
        owner.get_mut(list).and_then(Value::as_array_mut).into_iter().flatten()
    }
    let remove = |owner: &mut Value, key: &str| _ = owner.as_object_mut().map(|fields| fields.remove(key));
    for key in ["extensionsRequired", "materials", "textures", "images", "samplers", "animations"] {
        remove(&mut json, key);
    }
    items(&mut json, "meshes")
        .flat_map(|mesh| items(mesh, "primitives"))
        .for_each(|primitive| remove(primitive, "material"));
    Ok(json)
}

pub(super) fn read(bytes: &[u8], folder: &Path) -> Result<ModelBuilder, String> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let binary = bytes.starts_with(b"glTF").then(|| gltf::Glb::from_slice(bytes)).transpose().map_err(unreadable)?;
    let json = serde_json::from_slice(binary.as_ref().map_or(bytes, |binary| &binary.json)).map_err(unreadable)?;
    let root = serde_json::from_value(without_appearance(json)?).map_err(unreadable)?;
    let document = gltf::Document::from_json(root).map_err(unreadable)?;
    let blob = binary.and_then(|binary| binary.bin).map(|blob| blob.into_owned());
    let mut total = 0;
    for buffer in document.buffers() {
        match buffer.source() {
            Source::Uri(uri) if !uri.starts_with("data:") => total += buffer_file_size(folder, uri)?,
            _ => {}
        }
        if total > limits::PLAN_BYTES {
            return Err(format!("its buffers have more than {} MiB", limits::PLAN_BYTES >> 20));
        }
    }
    let buffers = gltf::import_buffers(&document, Some(folder), blob).map_err(unreadable)?;

    let mut parts = ModelBuilder::default();
    parts.drawing.unit = Some(DrawingUnit { metres: 1.0, name: "metres, which glTF prescribes," });
    let roots = document.default_scene().or(document.scenes().next()).into_iter().flat_map(|scene| scene.nodes());
    let mut pending: Vec<_> = roots.map(|node| (node, DMat4::IDENTITY, 0)).collect();
    let mut visited = 0;
    while let Some((node, outer, depth)) = pending.pop() {
        visited += 1 + node.mesh().map_or(0, |mesh| mesh.primitives().len());
        if depth > MOST_DEPTH || visited + pending.len() > MOST_NODES {
            return Err(format!(
                "its nodes hold themselves, nest more than {MOST_DEPTH} deep, or number over {MOST_NODES}"
            ));
        }
        let transform = outer * Mat4::from_cols_array_2d(&node.transform().matrix()).as_dmat4();
        pending.extend(node.children().map(|child| (child, transform, depth + 1)));
        for primitive in node.mesh().iter().flat_map(gltf::Mesh::primitives) {
            let name = node.name().or(node.mesh().and_then(|mesh| mesh.name())).unwrap_or("unnamed");
            add_primitive(&mut parts, name, &primitive, &buffers, transform)?;
        }
    }
    Ok(parts)
}

/// The size of a buffer's file, which must be a plain file in the model's folder or below it.
fn buffer_file_size(folder: &Path, uri: &str) -> Result<u64, String> {
    let name = urlencoding::decode(uri).unwrap_or(uri.into());
    let is_below =
        !name.contains(':') && !Path::new(&*name).has_root() && !name.split(['/', '\\']).any(|part| part == "..");
    let found = is_below.then(|| folder.join(&*name).metadata().ok()).flatten().filter(|found| found.is_file());
    found.map(|found| found.len()).ok_or_else(|| format!("its buffer “{name}” must be a file in the same folder"))
}

fn add_primitive(
    parts: &mut ModelBuilder,
    name: &str,
    primitive: &gltf::Primitive,
    buffers: &[gltf::buffer::Data],
    transform: DMat4,
) -> Result<(), String> {
    let counts = [primitive.get(&gltf::Semantic::Positions), primitive.indices()];
    parts.count_triangles(counts.iter().flatten().map(|accessor| accessor.count()).max().unwrap_or(0) / 3)?;
    let reader = primitive.reader(|buffer| buffers.get(buffer.index()).map(|data| &data[..]));
    let positions = reader.read_positions().ok_or_else(|| format!("the corners of “{name}” lie outside its buffer"))?;
    let corners: Vec<_> = positions.map(|corner| transform.transform_point3(Vec3::from(corner).as_dvec3())).collect();
    let indices: Vec<u32> =
        reader.read_indices().map_or((0..corners.len() as u32).collect(), |indices| indices.into_u32().collect());
    let triangles: Vec<[u32; 3]> = match primitive.mode() {
        Mode::Triangles => indices.as_chunks().0.to_vec(),
        Mode::TriangleStrip => indices
            .windows(3)
            .zip([0, 1].into_iter().cycle())
            .map(|(run, odd)| [run[odd], run[1 - odd], run[2]])
            .collect(),
        Mode::TriangleFan => indices.windows(2).skip(1).map(|pair| [indices[0], pair[0], pair[1]]).collect(),
        _ => Vec::new(),
    };
    parts.drawing.notes.skipped("meshes of points or lines", triangles.is_empty().into());
    for triangle in triangles {
        let face: Option<Vec<_>> = triangle.iter().map(|index| corners.get(*index as usize).copied()).collect();
        let mut face = face.ok_or_else(|| format!("a face of “{name}” names a corner that is not there"))?;
        if transform.determinant() < 0.0 {
            face.reverse();
        }
        parts.add_triangle(name, [face[0], face[1], face[2]]);
    }
    Ok(())
}
