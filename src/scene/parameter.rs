//! Numeric parameters, each declared once: the file, its checks, the sliders and the shaders all read the declaration.

use std::{fmt, marker::PhantomData, ops::RangeInclusive};

use serde::{
    de::{self, Deserialize, Deserializer, MapAccess, Visitor},
    ser::{Serialize, SerializeStruct, Serializer},
};

/// The description of one numeric parameter.
#[derive(Debug)]
pub(crate) struct Parameter {
    /// Its field name in the scene file.
    pub name: &'static str,
    /// Its name beside a slider.
    pub label: &'static str,
    pub unit: &'static str,
    pub range: RangeInclusive<f32>,
    pub help: &'static str,
}

/// A group of parameters: a struct of `f32` fields, which `TABLE` describes in order. Declare one with `parameters!`.
pub(crate) trait Parameters: bytemuck::Pod + Default {
    const GROUP: &'static str;
    const NAMES: &'static [&'static str];
    const TABLE: &'static [Parameter];

    fn values(&self) -> &[f32] {
        bytemuck::cast_slice(std::slice::from_ref(self))
    }

    fn values_mut(&mut self) -> &mut [f32] {
        bytemuck::cast_slice_mut(std::slice::from_mut(self))
    }
}

/// Declares a group of parameters. Each is written `name = default in range, "unit", "label";`, and its doc comment
/// becomes its help in the window and in `docs/parameters.md`.
macro_rules! parameters {
    ($(#[$meta:meta])* $group:ident {
        $($(#[doc = $help:literal])+ $name:ident = $default:literal in $range:expr, $unit:literal, $label:literal;)+
    }) => {
        $(#[$meta])*
        #[repr(C)]
        #[derive(Debug, Clone, Copy, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
        pub(crate) struct $group {
            $($(#[doc = $help])+ pub $name: f32,)+
        }

        impl Default for $group {
            fn default() -> Self {
                Self { $($name: $default,)+ }
            }
        }

        impl $crate::scene::Parameters for $group {
            const GROUP: &'static str = stringify!($group);
            const NAMES: &'static [&'static str] = &[$(stringify!($name)),+];
            const TABLE: &'static [$crate::scene::Parameter] = &[$($crate::scene::Parameter {
                name: stringify!($name),
                label: $label,
                unit: $unit,
                range: $range,
                help: concat!($($help),+).trim_ascii(),
            }),+];
        }
    };
}
pub(super) use parameters;

/// The parameters of a group that a file sets explicitly. The others are inherited from the style layer beneath.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct ExplicitValues<Group> {
    /// Pairs of an index into the group's table and a value, sorted by index.
    values: Vec<(usize, f32)>,
    group: PhantomData<Group>,
}

impl<Group: Parameters> ExplicitValues<Group> {
    /// `base` with these values in place of its own.
    pub fn applied_to(&self, mut base: Group) -> Group {
        for &(index, value) in &self.values {
            base.values_mut()[index] = value;
        }
        base
    }

    pub fn get(&self, index: usize) -> Option<f32> {
        self.values.iter().find(|(own, _)| *own == index).map(|(_, value)| *value)
    }

    pub fn set(&mut self, index: usize, value: f32) {
        match self.values.binary_search_by_key(&index, |(own, _)| *own) {
            Ok(at) => self.values[at].1 = value,
            Err(at) => self.values.insert(at, (index, value)),
        }
    }

    /// Lets a value be inherited again.
    pub fn unset(&mut self, index: usize) {
        self.values.retain(|(own, _)| *own != index);
    }

    /// `set` or `unset`, by a name of `Group::NAMES`.
    pub fn set_named(&mut self, name: &str, value: Option<f32>) {
        match (Group::NAMES.iter().position(|own| *own == name), value) {
            (Some(index), Some(value)) => self.set(index, value),
            (Some(index), None) => self.unset(index),
            (None, _) => debug_assert!(false, "{} has no {name}", Group::GROUP),
        }
    }

    /// Sets as few values as it takes for `self.applied_to(base)` to equal `wanted`.
    pub fn set_to_match(&mut self, wanted: &Group, base: Group) {
        let now = self.applied_to(base);
        for (index, (now, wanted)) in now.values().iter().zip(wanted.values()).enumerate() {
            if now != wanted {
                self.set(index, *wanted);
            }
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&'static Parameter, f32)> {
        self.values.iter().map(|&(index, value)| (&Group::TABLE[index], value))
    }
}

impl<Group: Parameters> Serialize for ExplicitValues<Group> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct(Group::GROUP, self.values.len())?;
        self.iter().try_for_each(|(parameter, value)| fields.serialize_field(parameter.name, &value))?;
        fields.end()
    }
}

impl<'de, Group: Parameters> Deserialize<'de> for ExplicitValues<Group> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_struct(Group::GROUP, Group::NAMES, Self::default())
    }
}

impl<'de, Group: Parameters> Visitor<'de> for ExplicitValues<Group> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}(...)", Group::GROUP)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(index) = map.next_key_seed(FieldIndex(Group::NAMES))? {
            if self.get(index).is_some() {
                return Err(de::Error::duplicate_field(Group::NAMES[index]));
            }
            self.set(index, map.next_value()?);
        }
        Ok(self)
    }
}

/// Deserialises a field's name as its index among these names.
struct FieldIndex(&'static [&'static str]);

impl<'de> de::DeserializeSeed<'de> for FieldIndex {
    type Value = usize;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<usize, D::Error> {
        deserializer.deserialize_identifier(self)
    }
}

impl Visitor<'_> for FieldIndex {
    type Value = usize;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a parameter's name")
    }

    fn visit_str<E: de::Error>(self, found: &str) -> Result<usize, E> {
        self.0.iter().position(|name| *name == found).ok_or_else(|| E::unknown_field(found, self.0))
    }
}
