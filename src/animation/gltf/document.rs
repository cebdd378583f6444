//! The lists and the binary data of a glTF file, and its container. It turns z up into glTF's y up.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs::File,
    io::{self, BufWriter, Seek, Write},
};

use bytemuck::{Pod, cast_slice};
use glam::{Quat, Vec3};
use serde_json::{Value, json};

use crate::{
    animation::looks::{GLASS_OPACITY, ROUGHNESS, linear},
    render::solids::{Material, Vertex},
};

const UNSIGNED_BYTE: u32 = 5121;
const FLOAT: u32 = 5126;
const ARRAY_BUFFER: u32 = 34962;

pub(super) fn point(Vec3 { x, y, z }: Vec3) -> [f32; 3] {
    [x, z, -y]
}

pub(super) fn scale(Vec3 { x, y, z }: Vec3) -> [f32; 3] {
    [x, z, y]
}

pub(super) fn rotation(turn: Quat) -> [f32; 4] {
    let [x, y, z, w] = turn.normalize().to_array();
    [x, z, -y, w]
}

pub(super) fn too_large() -> io::Error {
    io::Error::other("a .glb file holds at most 4 GiB: export fewer seconds or frames, or export .usda")
}

pub(super) struct Document {
    /// Each item as JSON text, which takes a tenth of the memory of its tree.
    lists: BTreeMap<&'static str, Vec<String>>,
    binary: BufWriter<File>,
    bytes: u64,
    materials: BTreeMap<Material, usize>,
}

impl Document {
    /// `scratch` holds the binary data until the JSON, which comes first, is complete.
    pub fn new(scratch: File) -> Self {
        Self { lists: BTreeMap::new(), binary: BufWriter::new(scratch), bytes: 0, materials: BTreeMap::new() }
    }

    /// The index that the next item of a list gets.
    pub fn count(&self, list: &str) -> usize {
        self.lists.get(list).map_or(0, Vec::len)
    }

    pub fn add(&mut self, list: &'static str, item: &Value) -> usize {
        self.lists.entry(list).or_default().push(item.to_string());
        self.count(list) - 1
    }

    /// `accessor` may have fields already. Items must be a multiple of four bytes.
    fn accessor<Part: Pod, const N: usize>(
        &mut self,
        items: &[[Part; N]],
        mut accessor: Value,
        is_vertex_data: bool,
    ) -> io::Result<usize> {
        let mut view = json!({"buffer": 0, "byteOffset": self.bytes, "byteLength": size_of_val(items)});
        if is_vertex_data {
            view["target"] = ARRAY_BUFFER.into();
        }
        self.binary.write_all(cast_slice(items.as_flattened()))?;
        self.bytes += size_of_val(items) as u64;
        accessor["bufferView"] = self.add("bufferViews", &view).into();
        accessor["count"] = items.len().into();
        Ok(self.add("accessors", &accessor))
    }

    fn float_accessor<const N: usize>(
        &mut self,
        items: &[[f32; N]],
        has_bounds: bool,
        is_vertex_data: bool,
    ) -> io::Result<usize> {
        let shape = if N == 1 {
            "SCALAR".into()
        } else if N == 16 {
            "MAT4".into()
        } else {
            format!("VEC{N}")
        };
        let mut accessor = json!({"componentType": FLOAT, "type": shape});
        for (bound, pick) in
            [("min", f32::min as fn(f32, f32) -> f32), ("max", f32::max)].into_iter().filter(|_| has_bounds)
        {
            accessor[bound] = (0..N).map(|axis| items.iter().map(|item| item[axis]).reduce(pick)).collect();
        }
        self.accessor(items, accessor, is_vertex_data)
    }

    pub fn floats<const N: usize>(&mut self, items: impl Iterator<Item = [f32; N]>) -> io::Result<usize> {
        self.float_accessor(&items.collect::<Vec<_>>(), false, false)
    }

    /// In seconds.
    pub fn times(&mut self, times: impl Iterator<Item = f64>) -> io::Result<usize> {
        // Late in a long run, two that are an instant apart round to the same.
        let rising = times.scan(-1.0f32, |last, time| {
            *last = (time as f32).max(last.next_up());
            Some([*last])
        });
        self.float_accessor(&rising.collect::<Vec<_>>(), true, false)
    }

    /// The `attributes` of a primitive: positions and normals.
    pub fn attributes(&mut self, vertices: impl Iterator<Item = (Vec3, Vec3)>) -> io::Result<Value> {
        let (positions, normals): (Vec<_>, Vec<_>) =
            vertices.map(|(at, normal)| (point(at), point(normal.normalize_or(Vec3::Z)))).unzip();
        Ok(
            json!({"POSITION": self.float_accessor(&positions, true, true)?, "NORMAL": self.float_accessor(&normals, false, true)?}),
        )
    }

    /// Adds to some `attributes` two joints for each vertex, with the second one's share.
    pub fn add_skin(
        &mut self,
        attributes: &mut Value,
        weights: impl Iterator<Item = ([usize; 2], f32)>,
    ) -> io::Result<()> {
        let (joints, shares): (Vec<[u8; 4]>, Vec<[f32; 4]>) = weights
            .map(|([first, second], share)| {
                // A joint with no share must be written as 0.
                let joints = [first * usize::from(share < 1.0), second * usize::from(share > 0.0), 0, 0];
                (joints.map(|joint| joint as u8), [1.0 - share, share, 0.0, 0.0])
            })
            .unzip();
        attributes["JOINTS_0"] =
            self.accessor(&joints, json!({"componentType": UNSIGNED_BYTE, "type": "VEC4"}), true)?.into();
        attributes["WEIGHTS_0"] = self.float_accessor(&shares, false, true)?.into();
        Ok(())
    }

    pub fn material(&mut self, material: Material) -> usize {
        if let Some(known) = self.materials.get(&material) {
            return *known;
        }
        let Material { color: color @ [red, green, blue], is_glass } = material;
        let factor = linear(color).extend(if is_glass { GLASS_OPACITY } else { 1.0 }).to_array();
        let item = json!({
            "name": format!("#{red:02x}{green:02x}{blue:02x}"),
            "pbrMetallicRoughness": {"baseColorFactor": factor, "metallicFactor": 0, "roughnessFactor": ROUGHNESS},
            "alphaMode": if is_glass { "BLEND" } else { "OPAQUE" },
            "doubleSided": is_glass,
        });
        let index = self.add("materials", &item);
        *self.materials.entry(material).or_insert(index)
    }

    pub fn mesh(&mut self, name: &str, vertices: &[Vertex]) -> io::Result<usize> {
        let mut primitives = Vec::new();
        for material in vertices.iter().map(|vertex| vertex.material).collect::<BTreeSet<_>>() {
            let own = vertices.iter().filter(|vertex| vertex.material == material);
            let attributes = self.attributes(own.map(|vertex| (vertex.position, vertex.normal)))?;
            primitives.push(json!({"attributes": attributes, "material": self.material(material)}));
        }
        Ok(self.add("meshes", &json!({"name": name, "primitives": primitives})))
    }

    /// Moves a node's `translation`, `rotation` or `scale` through the values of one accessor, at the times of another.
    pub fn animate(&mut self, node: usize, path: &str, [times, values]: [usize; 2], is_stepped: bool) {
        let interpolation = if is_stepped { "STEP" } else { "LINEAR" };
        let sampler = self.add("samplers", &json!({"input": times, "output": values, "interpolation": interpolation}));
        self.add("channels", &json!({"sampler": sampler, "target": {"node": node, "path": path}}));
    }

    pub fn write(mut self, asset: &Value, out: &mut dyn Write) -> io::Result<()> {
        const HEADERS: u64 = 12 + 8 + 8;
        self.add("buffers", &json!({"byteLength": self.bytes}));
        if let Some((channels, samplers)) = self.lists.remove("channels").zip(self.lists.remove("samplers")) {
            let [channels, samplers] = [channels, samplers].map(|items| items.join(","));
            self.lists.insert(
                "animations",
                vec![format!(r#"{{"name":"Run","channels":[{channels}],"samplers":[{samplers}]}}"#)],
            );
        }
        let lists = self.lists.into_iter().map(|(name, items)| format!(r#","{name}":[{}]"#, items.join(",")));
        let mut text = format!(r#"{{"asset":{asset},"scene":0{}}}"#, lists.collect::<String>());
        text.extend(std::iter::repeat_n(' ', text.len().next_multiple_of(4) - text.len()));
        let length = u32::try_from(HEADERS + text.len() as u64 + self.bytes).map_err(|_| too_large())?;
        out.write_all(
            &[*b"glTF", 2u32.to_le_bytes(), length.to_le_bytes(), (text.len() as u32).to_le_bytes(), *b"JSON"].concat(),
        )?;
        out.write_all(text.as_bytes())?;
        out.write_all(&[(self.bytes as u32).to_le_bytes(), *b"BIN\0"].concat())?;
        let mut binary = self.binary.into_inner()?;
        binary.rewind()?;
        io::copy(&mut binary, out).map(drop)
    }
}
