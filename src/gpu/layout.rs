//! Structs that Rust and WGSL share. The WGSL is generated from the Rust, and a test holds the offsets together.

use glam::{Mat4, UVec2, UVec4, Vec2, Vec3, Vec4};

use crate::scene::Parameters;

/// A type that has a counterpart in WGSL.
pub(crate) trait Wgsl {
    fn wgsl_name() -> String;
}

macro_rules! primitives {
    ($($rust:ty => $wgsl:literal),+) => {
        $(impl Wgsl for $rust {
            fn wgsl_name() -> String {
                $wgsl.into()
            }
        })+
    };
}
primitives!(f32 => "f32", u32 => "u32", Vec2 => "vec2f", Vec3 => "vec3f", Vec4 => "vec4f", UVec2 => "vec2u", UVec4 => "vec4u", Mat4 => "mat4x4f");

impl<Item: Wgsl, const LENGTH: usize> Wgsl for [Item; LENGTH] {
    fn wgsl_name() -> String {
        format!("array<{}, {LENGTH}>", Item::wgsl_name())
    }
}

/// The name and memory layout of a Rust struct, from which its WGSL declaration is written.
#[derive(Debug)]
pub(crate) struct StructLayout {
    pub name: String,
    /// Name, WGSL type and offset in bytes.
    pub fields: Vec<(&'static str, String, usize)>,
    #[cfg_attr(not(test), expect(dead_code, reason = "only the layout test compares it"))]
    pub size: usize,
}

impl StructLayout {
    pub fn of_parameters<Group: Parameters>() -> Self {
        let fields =
            Group::NAMES.iter().enumerate().map(|(index, &name)| (name, f32::wgsl_name(), index * size_of::<f32>()));
        Self { name: Group::GROUP.into(), fields: fields.collect(), size: size_of::<Group>() }
    }

    /// The struct in WGSL.
    pub fn declaration(&self) -> String {
        let fields: Vec<_> = self.fields.iter().map(|(name, kind, _)| format!("{name}: {kind}")).collect();
        format!("struct {} {{ {} }}\n", self.name, fields.join(", "))
    }
}

/// Declares a `#[repr(C)]` struct for buffers, with a `layout()` from which its WGSL twin is generated.
macro_rules! shared_struct {
    ($(#[$meta:meta])* $name:ident { $($(#[$field_meta:meta])* $field:ident: $kind:ty,)+ }) => {
        $(#[$meta])*
        #[repr(C)]
        #[derive(Debug, Clone, Copy, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
        pub(crate) struct $name {
            $($(#[$field_meta])* pub $field: $kind,)+
        }

        impl $crate::gpu::Wgsl for $name {
            fn wgsl_name() -> String {
                stringify!($name).into()
            }
        }

        impl $name {
            pub fn layout() -> $crate::gpu::StructLayout {
                use $crate::gpu::Wgsl;
                $crate::gpu::StructLayout {
                    name: Self::wgsl_name(),
                    fields: vec![$((stringify!($field), <$kind>::wgsl_name(), std::mem::offset_of!(Self, $field))),+],
                    size: size_of::<Self>(),
                }
            }
        }
    };
}
pub(crate) use shared_struct;

/// WGSL declarations of Rust constants, under the same names.
macro_rules! shared_constants {
    ($($name:ident: $kind:ty),+ $(,)?) => {
        [$(format!("const {}: {} = {:?};\n", stringify!($name), stringify!($kind), $name as $kind)),+].concat()
    };
}
pub(crate) use shared_constants;
