//! The graphics device, and the plumbing that the simulation and the view share.

mod batch;
mod constants;
mod errors;
mod layout;
mod packed_buffers;
mod readback;
mod shader;
#[cfg(test)]
pub(crate) mod testing;
mod timestamps;

use std::{
    sync::{Arc, OnceLock},
    time::Duration,
};

use bytemuck::Pod;
use glam::UVec2;
use wgpu::BufferUsages;

pub(crate) use batch::CommandBatch;
pub(crate) use constants::declare_constants;
pub(crate) use errors::{catch_device_panic, silence_device_panics};
pub(crate) use layout::{StructLayout, Wgsl, shared_constants, shared_struct};
pub(crate) use packed_buffers::PackedBuffers;
pub(crate) use readback::Readback;
pub(crate) use shader::{
    BoundComputePipeline, BoundRenderPipeline, PassStart, RenderState, Shader, WORKGROUP, WORKGROUPS_ACROSS,
    render_pass, shader,
};
pub(crate) use timestamps::Timestamps;

use crate::Error;

pub(crate) const DRIVER_ADVICE: &str = "Install a Vulkan, Metal or DirectX 12 driver; on Debian and Ubuntu, \
    `apt install mesa-vulkan-drivers libvulkan1` works even without a GPU. `elbowroom run --backend cpu` needs none.";

/// A driver that is being reset offers no device for a few seconds, so opening one is tried this many times.
pub(crate) const REOPEN_ATTEMPTS: u32 = 5;
pub(crate) const REOPEN_PAUSE: Duration = Duration::from_secs(1);

/// A device with its queue. Clones share it. Allocation and submission return errors where wgpu would panic.
#[derive(Debug, Clone)]
pub(crate) struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub adapter: wgpu::AdapterInfo,
    /// The error that made the device unusable, if any.
    failure: Arc<OnceLock<Error>>,
    /// The most work in one submission of a `CommandBatch`.
    most_work: u64,
    pipelines: Arc<shader::PipelineCache>,
}

impl Gpu {
    pub fn new(device: wgpu::Device, queue: wgpu::Queue, adapter: wgpu::AdapterInfo) -> Self {
        let gpu = Self {
            device,
            queue,
            adapter,
            failure: Arc::default(),
            most_work: batch::MOST_WORK,
            pipelines: Arc::default(),
        };
        gpu.listen_for_failure();
        gpu
    }

    /// Opens the fastest adapter, with no display.
    pub fn headless() -> Result<Self, Error> {
        Self::with_limits(|_| {})
    }

    /// Opens a device in place of one that was lost, and retries while the driver is being reset.
    pub fn reopened() -> Result<Self, Error> {
        (1..REOPEN_ATTEMPTS).fold(Self::headless(), |outcome, _| {
            outcome.or_else(|_| {
                std::thread::sleep(REOPEN_PAUSE);
                Self::headless()
            })
        })
    }

    fn with_limits(adjust: impl FnOnce(&mut wgpu::Limits)) -> Result<Self, Error> {
        let missing = |cause: &dyn std::fmt::Display| {
            Error::Machine(format!("no usable graphics adapter ({cause}). {DRIVER_ADVICE}"))
        };
        let instance = wgpu::Instance::new(Self::instance_descriptor());
        let power_preference = wgpu::PowerPreference::from_env().unwrap_or(wgpu::PowerPreference::HighPerformance);
        let options = wgpu::RequestAdapterOptions { power_preference, ..Default::default() };
        let adapter = pollster::block_on(instance.request_adapter(&options)).map_err(|_| missing(&"none was found"))?;
        let mut descriptor = Self::device_descriptor(&adapter);
        adjust(&mut descriptor.required_limits);
        let opened = catch_device_panic(|| pollster::block_on(adapter.request_device(&descriptor)));
        let (device, queue) =
            opened.map_err(|_| missing(&"it may be out of memory"))?.map_err(|error| missing(&error))?;
        Ok(Self::new(device, queue, adapter.get_info()))
    }

    /// Leaves out OpenGL, which need not offer storage buffers to vertex shaders.
    pub fn instance_descriptor() -> wgpu::InstanceDescriptor {
        wgpu::InstanceDescriptor {
            backends: wgpu::Backends::PRIMARY,
            ..wgpu::InstanceDescriptor::new_without_display_handle()
        }
        .with_env()
    }

    /// wgpu's default limits, with as much room for buffers and textures as the adapter offers.
    pub fn device_descriptor(adapter: &wgpu::Adapter) -> wgpu::DeviceDescriptor<'static> {
        let offered = adapter.limits();
        let required_limits = wgpu::Limits {
            max_buffer_size: offered.max_buffer_size,
            max_storage_buffer_binding_size: offered.max_storage_buffer_binding_size,
            max_texture_dimension_2d: offered.max_texture_dimension_2d,
            ..Default::default()
        };
        let required_features = adapter.features() & wgpu::Features::TIMESTAMP_QUERY;
        wgpu::DeviceDescriptor { label: Some("elbowroom"), required_features, required_limits, ..Default::default() }
    }

    pub fn is_hardware(&self) -> bool {
        self.adapter.device_type != wgpu::DeviceType::Cpu
    }

    fn check_limit(&self, limit: u64, needed: u64, what: &str, unit: &str) -> Result<(), Error> {
        if needed <= limit {
            return Ok(());
        }
        let adapter = &self.adapter.name;
        Err(Error::Machine(format!("{what} would need {needed} {unit}, and the limit of {adapter} is {limit}")))
    }

    pub fn buffer(&self, label: &str, size: u64, usage: BufferUsages) -> Result<wgpu::Buffer, Error> {
        self.check_limit(self.device.limits().max_buffer_size, size, label, "bytes in one buffer")?;
        let descriptor = wgpu::BufferDescriptor { label: Some(label), size, usage, mapped_at_creation: false };
        self.attempt(label, || Ok(self.device.create_buffer(&descriptor)))
    }

    /// A buffer with these contents. Unlike wgpu's `create_buffer_init`, it does not panic if memory runs out. It
    /// submits nothing.
    pub fn buffer_with(&self, label: &str, contents: &[u8], usage: BufferUsages) -> Result<wgpu::Buffer, Error> {
        let buffer = self.buffer(label, contents.len() as u64, usage | BufferUsages::COPY_DST)?;
        self.write(&buffer, contents);
        self.check().map(|()| buffer)
    }

    /// The usage flags of a storage buffer, or an error if one of this size cannot be bound.
    pub fn storage_usage(&self, label: &str, bytes: usize) -> Result<BufferUsages, Error> {
        let limits = self.device.limits();
        let limit = limits.max_storage_buffer_binding_size.min(limits.max_buffer_size);
        self.check_limit(limit, bytes as u64, label, "bytes in one storage buffer")?;
        Ok(BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST)
    }

    /// A storage buffer of zeroed items; at least one, since a binding cannot be empty.
    pub fn zeroed<Item: Pod>(&self, label: &str, items: usize) -> Result<wgpu::Buffer, Error> {
        let bytes = items.max(1) * size_of::<Item>();
        self.buffer(label, bytes as u64, self.storage_usage(label, bytes)?)
    }

    pub fn storage<Item: Pod>(&self, label: &str, items: &[Item]) -> Result<wgpu::Buffer, Error> {
        if items.is_empty() {
            return self.zeroed::<Item>(label, 1);
        }
        self.buffer_with(label, bytemuck::cast_slice(items), self.storage_usage(label, size_of_val(items))?)
    }

    pub fn uniform<Item: Pod>(&self, label: &str, item: &Item) -> Result<wgpu::Buffer, Error> {
        self.buffer_with(label, bytemuck::bytes_of(item), BufferUsages::UNIFORM)
    }

    /// Writes from the start of a buffer. It can fail only by losing the device, which `check` then reports.
    pub fn write<Item: Pod>(&self, buffer: &wgpu::Buffer, items: &[Item]) {
        if !items.is_empty() {
            self.queue.write_buffer(buffer, 0, bytemuck::cast_slice(items));
        }
    }

    /// A texture that can be drawn into, read by shaders and, unless it holds depth, copied.
    pub fn texture(&self, label: &str, size: UVec2, format: wgpu::TextureFormat) -> Result<wgpu::TextureView, Error> {
        use wgpu::TextureUsages as Usage;
        let reading = if format.has_depth_aspect() { Usage::empty() } else { Usage::TEXTURE_BINDING | Usage::COPY_SRC };
        self.attachment(label, size, format, 1, reading)
    }

    /// A texture that shaders can write and read.
    pub fn storage_texture(
        &self,
        label: &str,
        size: UVec2,
        format: wgpu::TextureFormat,
    ) -> Result<wgpu::TextureView, Error> {
        use wgpu::TextureUsages as Usage;
        self.attachment(label, size, format, 1, Usage::STORAGE_BINDING | Usage::TEXTURE_BINDING | Usage::COPY_SRC)
    }

    /// A texture for shaders to read, whose first rows are filled from `rows`. It submits nothing.
    pub fn texture_with(
        &self,
        label: &str,
        size: UVec2,
        format: wgpu::TextureFormat,
        rows: &[u8],
    ) -> Result<wgpu::TextureView, Error> {
        let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST;
        let texture = self.attachment(label, size, format, 1, usage)?;
        self.write_rows(&texture, rows);
        Ok(texture)
    }

    /// Replaces a texture's first rows.
    pub fn write_rows(&self, view: &wgpu::TextureView, rows: &[u8]) {
        let texture = view.texture();
        let bytes_per_row = texture.width() * texture.format().block_copy_size(None).unwrap_or(1);
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(bytes_per_row), ..Default::default() };
        let size = wgpu::Extent3d { height: rows.len() as u32 / bytes_per_row, ..texture.size() };
        self.queue.write_texture(texture.as_image_copy(), rows, layout, size);
    }

    /// A multisampled texture to draw into.
    pub fn multisampled_texture(
        &self,
        size: UVec2,
        format: wgpu::TextureFormat,
        samples: u32,
    ) -> Result<wgpu::TextureView, Error> {
        self.attachment("the picture in 3D", size, format, samples, wgpu::TextureUsages::empty())
    }

    fn attachment(
        &self,
        label: &str,
        size: UVec2,
        format: wgpu::TextureFormat,
        sample_count: u32,
        more: wgpu::TextureUsages,
    ) -> Result<wgpu::TextureView, Error> {
        let limit = self.device.limits().max_texture_dimension_2d;
        self.check_limit(limit.into(), size.max_element().into(), label, "texels a side")?;
        let descriptor = wgpu::TextureDescriptor {
            label: Some(label),
            size: wgpu::Extent3d { width: size.x.max(1), height: size.y.max(1), depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT | more,
            view_formats: &[],
        };
        self.attempt(label, || Ok(self.device.create_texture(&descriptor).create_view(&Default::default())))
    }

    /// Binds the resources in order, from binding 0.
    fn bind(&self, layout: &wgpu::BindGroupLayout, resources: &[wgpu::BindingResource]) -> wgpu::BindGroup {
        let entries: Vec<_> = resources
            .iter()
            .zip(0..)
            .map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource: resource.clone() })
            .collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
    }
}

/// Buffers and texture views as a list of binding resources.
macro_rules! resources {
    ($($resource:expr),+ $(,)?) => {
        &[$($crate::gpu::Bindable::resource(&$resource)),+]
    };
}
pub(crate) use resources;

pub(crate) trait Bindable {
    fn resource(&self) -> wgpu::BindingResource<'_>;
}

impl Bindable for wgpu::Buffer {
    fn resource(&self) -> wgpu::BindingResource<'_> {
        self.as_entire_binding()
    }
}

impl Bindable for wgpu::BufferBinding<'_> {
    fn resource(&self) -> wgpu::BindingResource<'_> {
        wgpu::BindingResource::Buffer(self.clone())
    }
}

impl Bindable for wgpu::Sampler {
    fn resource(&self) -> wgpu::BindingResource<'_> {
        wgpu::BindingResource::Sampler(self)
    }
}

impl Bindable for wgpu::TextureView {
    fn resource(&self) -> wgpu::BindingResource<'_> {
        wgpu::BindingResource::TextureView(self)
    }
}
