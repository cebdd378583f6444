//! Reads Wavefront OBJ.

use glam::DVec3;

use super::model::ModelBuilder;

pub(super) fn read(text: &str) -> Result<ModelBuilder, String> {
    let options =
        tobj::LoadOptions { triangulate: false, ignore_points: true, ignore_lines: true, ..Default::default() };
    let (models, _) = tobj::load_obj_buf(&mut text.as_bytes(), &options, |_| Ok(Default::default()))
        .map_err(|error| format!("it is no sound OBJ, or was cut short: {error}"))?;
    let mut parts = ModelBuilder::default();
    for tobj::Model { name, mesh } in models {
        let mut corners = mesh.indices.iter().map(|index| DVec3::from_slice(&mesh.positions[*index as usize * 3..]));
        // A mesh of triangles alone lists no sizes.
        let triangles = std::iter::repeat_n(3, if mesh.face_arities.is_empty() { mesh.indices.len() / 3 } else { 0 });
        for size in mesh.face_arities.iter().copied().chain(triangles) {
            parts.add_face(&name, &corners.by_ref().take(size as usize).collect::<Vec<_>>())?;
        }
    }
    Ok(parts)
}
