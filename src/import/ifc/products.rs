//! Lists the products of an IFC file that matter to walkers, with their classes, names and storeys.

use std::collections::{BTreeMap, HashMap};

use ifc_lite_core::{DecodedEntity, EntityDecoder, EntityScanner, has_geometry_by_name};

use crate::import::{
    Notes,
    building::{Class, class_by_name},
    model::Product,
};

/// The places of attributes, which are the same in all versions of IFC.
const NAME: usize = 2;
const REPRESENTATION: usize = 6;
const LONG_NAME: usize = 7;
/// How deep parts may lie within parts. It also ends a loop of them.
const DEEPEST_PART: usize = 8;

struct Listed {
    /// In capitals, without `IFC`, and without the endings that only say how it is modelled.
    keyword: String,
    entity: DecodedEntity,
}

impl Listed {
    fn has_type(&self, predefined: &str) -> bool {
        self.entity.attributes.iter().any(|attribute| attribute.as_enum() == Some(predefined))
    }

    fn name(&self) -> &str {
        let long = self.entity.get_string(LONG_NAME).filter(|name| self.keyword == "SPACE" && !name.trim().is_empty());
        long.or(self.entity.get_string(NAME)).unwrap_or_default()
    }

    /// `whole` is the class of what it is a part of.
    fn class(&self, whole: Option<Class>) -> Option<Class> {
        Some(match (self.keyword.as_str(), whole) {
            ("SLAB" | "COVERING" | "PLATE" | "BUILDINGELEMENTPROXY", Some(Class::Walkway)) => Class::Walkway,
            ("MEMBER" | "BEAM", Some(Class::Walkway)) => Class::Railing,
            ("MEMBER" | "PLATE" | "BUILDINGELEMENTPART" | "BUILDINGELEMENTPROXY", Some(whole)) => whole,
            ("SLAB", _) => Class::Slab,
            ("COVERING", _) if self.has_type("FLOORING") => Class::Slab,
            ("WALL" | "CURTAINWALL" | "CHIMNEY" | "PLATE", _) => Class::Wall,
            ("WINDOW", _) => Class::Window,
            ("COLUMN", _) => Class::Column,
            ("RAILING", _) => Class::Railing,
            ("BEAM" | "MEMBER" | "ROOF", _) => Class::Overhead,
            ("DOOR", _) => Class::Door,
            ("OPENING" | "OPENINGELEMENT", _) => Class::Opening,
            ("STAIR" | "STAIRFLIGHT" | "RAMP" | "RAMPFLIGHT", _) => {
                class_by_name(self.name()).filter(|class| *class == Class::Escalator).unwrap_or(Class::Walkway)
            }
            ("TRANSPORTELEMENT", _) if self.has_type("ELEVATOR") => Class::Lift,
            ("TRANSPORTELEMENT", _) if self.has_type("ESCALATOR") || self.has_type("MOVINGWALKWAY") => Class::Escalator,
            ("TRANSPORTELEMENT", _) => class_by_name(self.name()).unwrap_or(Class::Lift),
            ("BUILDINGELEMENTPROXY", _) => class_by_name(self.name()).unwrap_or(Class::Proxy),
            ("SPACE", _) => Class::Space,
            ("FURNISHINGELEMENT" | "FURNITURE" | "SYSTEMFURNITUREELEMENT" | "SANITARYTERMINAL", _) => Class::Furniture,
            _ => return None,
        })
    }
}

/// By their ids, and with no triangles yet.
pub(super) fn products(text: &str, notes: &mut Notes) -> BTreeMap<u32, Product> {
    let decoder = EntityDecoder::new(text);
    let mut scanner = EntityScanner::new(text);
    let mut listed = BTreeMap::new();
    // What each is a part of, stands in, or is a hole in.
    let mut wholes: HashMap<u32, u32> = HashMap::new();
    let mut containers: HashMap<u32, u32> = HashMap::new();
    let mut hosts: HashMap<u32, u32> = HashMap::new();
    while let Some((id, keyword, start, end)) = scanner.next_entity() {
        let is = |other: &str| keyword.eq_ignore_ascii_case(other);
        let relation = match () {
            () if is("IFCRELAGGREGATES") => Some((&mut wholes, 4, 5)),
            () if is("IFCRELCONTAINEDINSPATIALSTRUCTURE") => Some((&mut containers, 5, 4)),
            () if is("IFCRELVOIDSELEMENT") => Some((&mut hosts, 4, 5)),
            () if is("IFCBUILDINGSTOREY") || has_geometry_by_name(keyword) => None,
            () => continue,
        };
        let Ok(entity) = decoder.decode_at_uncached(start, end) else {
            notes.skipped("lines that cannot be read", 1);
            continue;
        };
        if let Some((parents, parent, children)) = relation {
            let children = entity.get_refs(children).unwrap_or_default().into_iter().chain(entity.get_ref(children));
            parents.extend(children.filter_map(|child| Some((child, entity.get_ref(parent)?))));
        } else {
            let keyword = keyword.to_uppercase();
            let plain =
                keyword.trim_start_matches("IFC").trim_end_matches("STANDARDCASE").trim_end_matches("ELEMENTEDCASE");
            listed.insert(id, Listed { keyword: plain.to_owned(), entity });
        }
    }

    let ancestors = |id: u32| {
        let ids = std::iter::successors(Some(id), |id| wholes.get(id).or(containers.get(id)).copied());
        ids.skip(1).take(DEEPEST_PART).filter_map(|id| listed.get(&id))
    };
    let class_of = |id: u32| listed.get(&id)?.class(wholes.get(&id).and_then(|whole| listed.get(whole)?.class(None)));
    let mut products = BTreeMap::new();
    for (&id, own) in listed.iter().filter(|(_, own)| own.entity.get_ref(REPRESENTATION).is_some()) {
        match class_of(id) {
            Some(Class::Opening) if hosts.get(&id).and_then(|host| class_of(*host)) != Some(Class::Wall) => {}
            Some(class) => {
                let storey = ancestors(id).find(|it| it.keyword == "BUILDINGSTOREY").map(|it| it.name().to_owned());
                products.insert(id, Product { class, name: own.name().to_owned(), storey, triangles: 0..0 });
            }
            None => notes.skipped("terrain, foundations, ceilings, pipes and the like", 1),
        }
    }
    products
}
