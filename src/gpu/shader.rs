//! Shaders assembled from generated declarations and the files under `shaders/`, and pipelines made from them.

use std::{collections::HashMap, ops::Range, sync::Mutex};

use super::Gpu;

/// The pipelines compiled so far, by shader name and switches or render state. Every edit of a scene binds new buffers to them.
#[derive(Debug, Default)]
pub(super) struct PipelineCache {
    compute: Mutex<HashMap<String, wgpu::ComputePipeline>>,
    render: Mutex<HashMap<String, wgpu::RenderPipeline>>,
}

/// Looks a pipeline up, or compiles and caches it. The lock is not held while compiling, which would stall other
/// threads.
fn cached<Pipeline: Clone>(
    known: &Mutex<HashMap<String, Pipeline>>,
    key: String,
    compile: impl FnOnce() -> Pipeline,
) -> Pipeline {
    let found = known.lock().ok().and_then(|known| known.get(&key).cloned());
    found.unwrap_or_else(|| {
        let pipeline = compile();
        _ = known.lock().map(|mut known| known.insert(key, pipeline.clone()));
        pipeline
    })
}

/// WGSL source: a generated prelude followed by some files.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Shader {
    pub name: &'static str,
    /// Writes the structs and constants that the files share with Rust.
    pub prelude: fn() -> String,
    pub files: &'static [&'static str],
}

/// A `Shader` made of files under `shaders/`: the shared ones, and after `=>` the one that it is named for.
macro_rules! shader {
    ($prelude:expr, $($shared:literal,)* => $name:literal) => {
        $crate::gpu::Shader {
            name: $name,
            prelude: $prelude,
            files: &[
                $(include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/", $shared, ".wgsl")),)*
                include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/", $name, ".wgsl")),
            ],
        }
    };
}
pub(crate) use shader;

/// Threads in a workgroup of every compute shader.
pub(crate) const WORKGROUP: u32 = 64;
/// Workgroups in one row of a dispatch; more go in further rows, since an axis holds only 65,535.
pub(crate) const WORKGROUPS_ACROSS: u32 = 32_768;

impl Shader {
    pub fn text(&self) -> String {
        (self.prelude)() + &self.files.concat()
    }

    fn module(&self, gpu: &Gpu) -> wgpu::ShaderModule {
        let source = wgpu::ShaderSource::Wgsl(self.text().into());
        gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some(self.name), source })
    }

    /// A compute pipeline that runs `main`.
    pub fn compute_pipeline(&self, gpu: &Gpu, resources: &[wgpu::BindingResource]) -> BoundComputePipeline {
        self.compute_pipeline_with(gpu, &[], resources)
    }

    /// The same, with a value for each of the shader's `override` switches. What they turn off is not compiled.
    pub fn compute_pipeline_with(
        &self,
        gpu: &Gpu,
        switches: &[(&str, bool)],
        resources: &[wgpu::BindingResource],
    ) -> BoundComputePipeline {
        let pipeline = cached(&gpu.pipelines.compute, format!("{} {switches:?}", self.name), || {
            let constants: Vec<_> = switches.iter().map(|&(name, is_on)| (name, f64::from(is_on))).collect();
            gpu.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(self.name),
                layout: None,
                module: &self.module(gpu),
                entry_point: Some("main"),
                compilation_options: wgpu::PipelineCompilationOptions { constants: &constants, ..Default::default() },
                cache: None,
            })
        });
        BoundComputePipeline { bindings: vec![gpu.bind(&pipeline.get_bind_group_layout(0), resources)], pipeline }
    }

    /// A render pipeline that runs `vertex` and `fragment`, with no vertex buffers.
    pub fn render_pipeline(
        &self,
        gpu: &Gpu,
        state: RenderState,
        resources: &[wgpu::BindingResource],
    ) -> BoundRenderPipeline {
        let pipeline = cached(&gpu.pipelines.render, format!("{} {state:?}", self.name), || {
            self.compile_render_pipeline(gpu, state)
        });
        BoundRenderPipeline { bindings: vec![gpu.bind(&pipeline.get_bind_group_layout(0), resources)], pipeline }
    }

    fn compile_render_pipeline(&self, gpu: &Gpu, state: RenderState) -> wgpu::RenderPipeline {
        let module = self.module(gpu);
        gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(self.name),
            layout: None,
            vertex: wgpu::VertexState {
                module: &module,
                entry_point: Some("vertex"),
                buffers: &[],
                compilation_options: Default::default(),
            },
            fragment: Some(wgpu::FragmentState {
                module: &module,
                entry_point: Some("fragment"),
                targets: &[Some(wgpu::ColorTargetState {
                    format: state.format,
                    blend: state.blend,
                    write_mask: Default::default(),
                })],
                compilation_options: Default::default(),
            }),
            primitive: wgpu::PrimitiveState {
                topology: state.topology,
                cull_mode: state.culls_backs.then_some(wgpu::Face::Back),
                ..Default::default()
            },
            depth_stencil: state.depth,
            multisample: wgpu::MultisampleState { count: state.samples, ..Default::default() },
            multiview_mask: None,
            cache: None,
        })
    }
}

/// A compute pipeline with its resources bound.
pub(crate) struct BoundComputePipeline {
    pipeline: wgpu::ComputePipeline,
    /// By group.
    bindings: Vec<wgpu::BindGroup>,
}

impl BoundComputePipeline {
    /// Binds the resources of the shader's next group.
    pub fn with_group(mut self, gpu: &Gpu, resources: &[wgpu::BindingResource]) -> Self {
        self.bindings.push(gpu.bind(&self.pipeline.get_bind_group_layout(self.bindings.len() as u32), resources));
        self
    }

    /// Dispatches in a compute pass of its own.
    pub fn run(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        threads: u32,
        timestamp_writes: Option<wgpu::ComputePassTimestampWrites>,
    ) {
        self.dispatch(
            &mut encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes }),
            threads,
        );
    }

    pub fn dispatch(&self, pass: &mut wgpu::ComputePass, threads: u32) {
        #[cfg(test)]
        super::testing::DISPATCHES.set(super::testing::DISPATCHES.get() + 1);
        let groups = threads.div_ceil(WORKGROUP);
        pass.set_pipeline(&self.pipeline);
        self.bindings.iter().zip(0..).for_each(|(bindings, group)| pass.set_bind_group(group, bindings, &[]));
        pass.dispatch_workgroups(groups.min(WORKGROUPS_ACROSS), groups.div_ceil(WORKGROUPS_ACROSS), 1);
    }
}

/// The fixed-function state of a render pipeline.
#[derive(Debug, Clone)]
pub(crate) struct RenderState {
    pub format: wgpu::TextureFormat,
    pub topology: wgpu::PrimitiveTopology,
    pub blend: Option<wgpu::BlendState>,
    pub depth: Option<wgpu::DepthStencilState>,
    pub samples: u32,
    pub culls_backs: bool,
}

impl RenderState {
    /// One four-cornered strip for each instance.
    pub fn quads(format: wgpu::TextureFormat, blend: Option<wgpu::BlendState>) -> Self {
        Self {
            format,
            topology: wgpu::PrimitiveTopology::TriangleStrip,
            blend,
            depth: None,
            samples: 1,
            culls_backs: false,
        }
    }

    pub fn with_depth(self, format: wgpu::TextureFormat, compare: wgpu::CompareFunction, write: bool) -> Self {
        let depth_write_enabled = Some(write);
        let depth_compare = Some(compare);
        let depth = wgpu::DepthStencilState {
            format,
            depth_write_enabled,
            depth_compare,
            stencil: Default::default(),
            bias: Default::default(),
        };
        Self { depth: Some(depth), ..self }
    }
}

/// A render pipeline with its resources bound.
#[derive(Clone)]
pub(crate) struct BoundRenderPipeline {
    pipeline: wgpu::RenderPipeline,
    /// By group.
    bindings: Vec<wgpu::BindGroup>,
}

impl BoundRenderPipeline {
    /// Binds the resources of the shader's next group.
    pub fn with_group(mut self, gpu: &Gpu, resources: &[wgpu::BindingResource]) -> Self {
        self.bindings.push(gpu.bind(&self.pipeline.get_bind_group_layout(self.bindings.len() as u32), resources));
        self
    }

    fn select(&self, pass: &mut wgpu::RenderPass) {
        pass.set_pipeline(&self.pipeline);
        self.bindings.iter().zip(0..).for_each(|(bindings, group)| pass.set_bind_group(group, bindings, &[]));
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass, vertices: u32, instances: u32) {
        self.draw_range(pass, 0..vertices, 0..instances);
    }

    pub fn draw_range(&self, pass: &mut wgpu::RenderPass, vertices: Range<u32>, instances: Range<u32>) {
        self.select(pass);
        pass.draw(vertices, instances);
    }

    /// `indices` have 16 bits.
    pub fn draw_indexed(&self, pass: &mut wgpu::RenderPass, indices: &wgpu::Buffer, instances: u32) {
        self.select(pass);
        pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint16);
        pass.draw_indexed(0..(indices.size() / size_of::<u16>() as u64) as u32, 0, 0..instances);
    }

    pub fn draw_indirect(&self, pass: &mut wgpu::RenderPass, arguments: &wgpu::Buffer, offset: u64) {
        self.select(pass);
        pass.draw_indirect(arguments, offset);
    }
}

/// Whether a render pass begins by clearing its textures, or draws over their contents.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum PassStart {
    Cleared,
    Loaded,
}

/// A pass that draws into one colour texture, and a depth texture if there is one.
pub(crate) fn render_pass<'encoder>(
    encoder: &'encoder mut wgpu::CommandEncoder,
    start: PassStart,
    color: &wgpu::TextureView,
    depth: Option<&wgpu::TextureView>,
    timestamp_writes: Option<wgpu::RenderPassTimestampWrites>,
) -> wgpu::RenderPass<'encoder> {
    use wgpu::{LoadOp, Operations, StoreOp};
    let (load, depth_ops) = match start {
        PassStart::Cleared => {
            (LoadOp::Clear(wgpu::Color::TRANSPARENT), Operations { load: LoadOp::Clear(1.0), store: StoreOp::Discard })
        }
        // wgpu would clear all of a discarded texture before loading it.
        PassStart::Loaded => (LoadOp::Load, Operations { load: LoadOp::Load, store: StoreOp::Store }),
    };
    let ops = Operations { load, store: StoreOp::Store };
    let depth_ops = Some(depth_ops);
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(wgpu::RenderPassColorAttachment {
            view: color,
            depth_slice: None,
            resolve_target: None,
            ops,
        })],
        depth_stencil_attachment: depth.map(|view| wgpu::RenderPassDepthStencilAttachment {
            view,
            depth_ops,
            stencil_ops: None,
        }),
        timestamp_writes,
        ..Default::default()
    })
}
