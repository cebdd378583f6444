//! Reads an IFC building as a mesh that knows its products. `ifc-lite` parses the file and makes the triangles.

mod container;
mod products;

use std::{
    collections::BTreeMap,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use glam::{DVec2, DVec3, Vec3Swizzles};
use ifc_lite_processing::{
    Batching, Features, FrameEvent, MeshData, MeshFrame, ProcessingRequest, ProcessingSink, TessellationQuality,
    process, run_on_geometry_pool,
};

use super::{
    Progress,
    building::Class,
    drawing::{DrawingUnit, to_line, to_points},
    model::{ModelBuilder, Product},
    projection::Triangle,
};
use crate::scene::limits;

/// Products are meshed so many at a time, between which progress is shown and the limit is checked.
const BATCH: usize = 200;

/// Keeps the triangles as they are made, in metres.
struct Collector<'import> {
    products: &'import BTreeMap<u32, Product>,
    frame: MeshFrame,
    triangles: BTreeMap<u32, Vec<Triangle>>,
    count: usize,
    is_too_large: Arc<AtomicBool>,
    progress: &'import Progress,
}

/// The upright prism round some faces. Handles and upholstery would take more triangles than all the walls.
fn prism(faces: &[Triangle]) -> Vec<Triangle> {
    const TOLERANCE: f64 = 0.01;
    let corners = || faces.iter().flatten();
    let heights = || corners().map(|corner| corner.z);
    let Some((bottom, top)) = heights().reduce(f64::min).zip(heights().reduce(f64::max)) else { return Vec::new() };
    let hull = geo::ConvexHull::convex_hull(&to_line(&corners().map(|corner| corner.xy()).collect::<Vec<DVec2>>()));
    let ring = to_points(&geo::Simplify::simplify(hull.exterior(), TOLERANCE));
    let side = |ends: &[DVec2]| {
        let [low, high] = [bottom, top].map(|height| [ends[0].extend(height), ends[1].extend(height)]);
        [[low[0], low[1], high[1]], [low[0], high[1], high[0]]]
    };
    ring.windows(2).flat_map(side).collect()
}

impl ProcessingSink for Collector<'_> {
    fn on_frame(&mut self, event: &FrameEvent) {
        self.frame = event.frame;
    }

    fn on_batch(&mut self, meshes: &[MeshData], processed: usize, total: usize) {
        let to_world = self.frame.world_mapper();
        for mesh in meshes {
            let Some(product) = self.products.get(&mesh.express_id) else { continue };
            let corner = |index: u32| {
                let local = glam::Vec3::from(*mesh.positions.as_chunks().0.get(index as usize)?).as_dvec3();
                Some(DVec3::from(to_world((local + DVec3::from(mesh.origin)).into()))).filter(|at| at.is_finite())
            };
            let faces =
                mesh.indices.as_chunks().0.iter().filter_map(|&[a, b, c]| Some([corner(a)?, corner(b)?, corner(c)?]));
            let mut faces: Vec<Triangle> = faces.collect();
            let kept = self.triangles.entry(mesh.express_id).or_default();
            if matches!(product.class, Class::Door | Class::Window | Class::Furniture | Class::Proxy | Class::Lift) {
                self.count -= kept.len();
                faces.append(kept);
                faces = prism(&faces);
            }
            self.count += faces.len();
            kept.append(&mut faces);
        }
        self.is_too_large.store(self.count > limits::PLAN_TRIANGLES, Ordering::Relaxed);
        self.progress.set(processed, total);
    }
}

pub(super) fn read(bytes: Vec<u8>, progress: &Progress) -> Result<ModelBuilder, String> {
    let text = container::text_of(bytes)?;
    let mut model = ModelBuilder::default();
    let products = products::products(&text, &mut model.drawing.notes);
    if products.is_empty() {
        return Err("it has no walls, slabs or spaces: export the architect's model, with its geometry".into());
    }
    let is_too_large = Arc::new(AtomicBool::new(false));
    let request = ProcessingRequest::default()
        .ids(Some(Arc::new(products.keys().copied().collect())))
        .quality(TessellationQuality::Low)
        .features(Features::default().properties(false).presentation_layers(false))
        .batching(Batching::new(BATCH, BATCH))
        .retain_meshes(false)
        .cancel(is_too_large.clone());
    let mut collector = Collector {
        products: &products,
        frame: MeshFrame::RawIfc,
        triangles: BTreeMap::new(),
        count: 0,
        is_too_large,
        progress,
    };
    let result = run_on_geometry_pool(|| process(text.as_bytes(), &request, &mut collector))
        .map_err(|error| format!("cannot start a thread: {error}"))?;
    let Collector { mut triangles, count, .. } = collector;
    model.count_triangles(count)?;
    if let Some(line) = result.metadata.length_unit_refused {
        return Err(format!("its unit of length, #{line}, is no positive number"));
    }
    // A mesh keeps its file's own unit, which is what `--scale` overrides.
    let metres = result.metadata.length_unit_scale.unwrap_or(1.0);
    model.drawing.unit = Some(DrawingUnit { metres, name: unit_name(metres) });
    model.datum = result.building_transform.and_then(|matrix| matrix.get(14).copied()).unwrap_or(0.0) / metres;
    for (id, product) in products {
        match triangles.remove(&id) {
            Some(faces) => model.add_product(product, faces.into_iter().map(|face| face.map(|corner| corner / metres))),
            None if product.class == Class::Opening => {}
            None => model.drawing.notes.skipped("products whose shape could not be made", 1),
        }
    }
    Ok(model)
}

fn unit_name(metres: f64) -> &'static str {
    const NAMES: [(f64, &str); 5] = [
        (1.0, "metres, as the file says,"),
        (0.01, "centimetres, as the file says,"),
        (0.001, "millimetres, as the file says,"),
        (0.3048, "feet, as the file says,"),
        (0.0254, "inches, as the file says,"),
    ];
    NAMES.into_iter().find(|(own, _)| (metres / own - 1.0).abs() < 1e-4).map_or("the file's own unit", |(_, name)| name)
}
