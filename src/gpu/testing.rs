//! The device that tests share, and the checks that hold for every shader.

use std::{cell::Cell, sync::LazyLock};

use bytemuck::Pod;

use super::{Gpu, Readback};
use crate::{render, sim::cpd::gpu::shaders};

/// Panics if there is no adapter: a GPU test never skips.
pub fn gpu() -> Gpu {
    static GPU: LazyLock<Gpu> = LazyLock::new(|| Gpu::headless().unwrap());
    GPU.clone()
}

thread_local! {
    /// Those that this thread has made.
    pub static SUBMISSIONS: Cell<u32> = const { Cell::new(0) };
    pub static DISPATCHES: Cell<u32> = const { Cell::new(0) };
}

/// A device for one test alone, which it may destroy. It passes for hardware, so that `auto` takes it.
pub fn own_gpu(adjust: impl FnOnce(&mut wgpu::Limits)) -> Gpu {
    let mut gpu = Gpu::with_limits(adjust).unwrap();
    gpu.adapter.device_type = wgpu::DeviceType::DiscreteGpu;
    gpu
}

/// The shared device, with another bound on the work in a submission.
pub fn gpu_submitting_at_most(most_work: u64) -> Gpu {
    Gpu { most_work, ..gpu() }
}

pub fn read<Item: Pod>(buffer: &wgpu::Buffer) -> Vec<Item> {
    Readback::of(&gpu(), &[buffer]).unwrap().wait().unwrap()
}

pub fn read_texture<Texel: Pod>(view: &wgpu::TextureView) -> Vec<Texel> {
    let size = glam::UVec2::new(view.texture().width(), view.texture().height());
    Readback::of_texture(&gpu(), view).unwrap().wait_for_texels(size).unwrap()
}

fn parse(shader: &super::Shader) -> naga::Module {
    let text = shader.text();
    naga::front::wgsl::parse_str(&text)
        .unwrap_or_else(|error| panic!("{}: {}", shader.name, error.emit_to_string(&text)))
}

#[test]
fn every_shader_is_valid_with_no_optional_capability() {
    for shader in shaders::ALL.iter().chain(render::shaders::all()) {
        let mut validator =
            naga::valid::Validator::new(naga::valid::ValidationFlags::all(), naga::valid::Capabilities::empty());
        if let Err(error) = validator.validate(&parse(shader)) {
            panic!("{}: {}", shader.name, error.emit_to_string(&shader.text()));
        }
    }
}

#[test]
fn rust_and_wgsl_lay_out_every_shared_struct_alike() {
    let offsets_in = |module: &naga::Module, name: &str| {
        let (_, found) = module.types.iter().find(|(_, found)| found.name.as_deref() == Some(name)).expect(name);
        let naga::TypeInner::Struct { members, span } = &found.inner else { panic!("{name} is no struct") };
        (
            members.iter().map(|member| (member.name.clone().unwrap(), member.offset as usize)).collect::<Vec<_>>(),
            *span as usize,
        )
    };
    let view = parse(&render::shaders::VEIL);
    for layout in shaders::layouts().into_iter().chain(render::shaders::layouts()) {
        let in_rust = layout.fields.iter().map(|(name, _, offset)| (name.to_string(), *offset)).collect();
        assert_eq!(offsets_in(&view, &layout.name), (in_rust, layout.size), "{}", layout.name);
    }
    // These are declared a second time, with atomic fields.
    for (atomic, plain) in [
        ("AtomicCrowdCounters", "CrowdCounters"),
        ("AtomicPages", "Pages"),
        ("AtomicQueueState", "QueueState"),
        ("AtomicQueuePlace", "QueuePlace"),
        ("AtomicCell", "Cell"),
    ] {
        let declared = |name: &str| {
            shaders::ALL.iter().find(|shader| shader.text().contains(&format!("struct {name} "))).map(parse).unwrap()
        };
        assert_eq!(offsets_in(&declared(atomic), atomic), offsets_in(&declared(plain), plain));
    }
}
