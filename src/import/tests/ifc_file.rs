//! Writes small IFC files. Lengths are given in metres, in the building's own frame.

use std::fmt::Write;

use glam::{DVec2, DVec3};

#[derive(Clone, Copy)]
pub(super) enum FileUnit {
    Metre,
    Millimetre,
    Foot,
}

/// How a file states a building, which should make no difference.
#[derive(Clone, Copy)]
pub(super) struct Dialect {
    pub schema: &'static str,
    pub unit: FileUnit,
    /// Where the site puts the building's zero, and by how many degrees it turns it.
    pub shift: DVec3,
    pub degrees: f64,
}

impl Dialect {
    pub const PLAIN: Self = Self { schema: "IFC4", unit: FileUnit::Metre, shift: DVec3::ZERO, degrees: 0.0 };

    pub fn on_site(self, x: f64, y: f64) -> DVec2 {
        self.shift.truncate() + DVec2::from_angle(self.degrees.to_radians()).rotate(DVec2::new(x, y))
    }
}

pub(super) struct IfcFile {
    text: String,
    count: usize,
    units_per_metre: f64,
    context: String,
    placement: String,
    building: String,
    /// That which new products are put in.
    storey: String,
}

impl IfcFile {
    pub fn new(dialect: Dialect) -> Self {
        let text = format!(
            "ISO-10303-21;\r\nHEADER;\r\nFILE_DESCRIPTION((''),'2;1');\r\nFILE_NAME('','',(''),(''),'','','');\r\n\
             FILE_SCHEMA(('{}'));\r\nENDSEC;\r\nDATA;\r\n",
            dialect.schema
        );
        let [context, placement, building, storey] = Default::default();
        let mut file = Self { text, count: 0, units_per_metre: 1.0, context, placement, building, storey };
        let prefix = if matches!(dialect.unit, FileUnit::Millimetre) { ".MILLI." } else { "$" };
        let mut unit = file.add(&format!("IFCSIUNIT(*,.LENGTHUNIT.,{prefix},.METRE.)"));
        match dialect.unit {
            FileUnit::Metre => {}
            FileUnit::Millimetre => file.units_per_metre = 1000.0,
            FileUnit::Foot => {
                file.units_per_metre = 1.0 / 0.3048;
                let exponents = file.add("IFCDIMENSIONALEXPONENTS(1,0,0,0,0,0,0)");
                let factor = file.add(&format!("IFCMEASUREWITHUNIT(IFCLENGTHMEASURE(0.3048),{unit})"));
                unit = file.add(&format!("IFCCONVERSIONBASEDUNIT({exponents},.LENGTHUNIT.,'FOOT',{factor})"));
            }
        }
        let units = file.add(&format!("IFCUNITASSIGNMENT(({unit}))"));
        let origin = file.frame(DVec3::ZERO, 0.0);
        file.context = file.add(&format!("IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-05,{origin},$)"));
        let project = file.root("IFCPROJECT", &format!("'Test',$,$,$,$,({}),{units}", file.context));
        let frame = file.frame(dialect.shift, dialect.degrees);
        let on_site = file.add(&format!("IFCLOCALPLACEMENT($,{frame})"));
        let site = file.root("IFCSITE", &format!("'Site',$,$,{on_site},$,$,.ELEMENT.,$,$,$,$,$"));
        file.placement = file.add(&format!("IFCLOCALPLACEMENT({on_site},{origin})"));
        file.building = file.root("IFCBUILDING", &format!("'Hall',$,$,{},$,$,.ELEMENT.,$,$,$", file.placement));
        file.root("IFCRELAGGREGATES", &format!("$,$,{project},({site})"));
        file.root("IFCRELAGGREGATES", &format!("$,$,{site},({})", file.building));
        file
    }

    /// Gives the reference to the entity.
    fn add(&mut self, entity: &str) -> String {
        self.count += 1;
        write!(self.text, "#{}={entity};\r\n", self.count).unwrap();
        format!("#{}", self.count)
    }

    fn root(&mut self, class: &str, attributes: &str) -> String {
        self.add(&format!("{class}('{:022}',$,{attributes})", self.count))
    }

    fn point(&mut self, coordinates: &[f64]) -> String {
        let numbers: Vec<String> = coordinates.iter().map(|it| format!("{:.6}", it * self.units_per_metre)).collect();
        self.add(&format!("IFCCARTESIANPOINT(({}))", numbers.join(",")))
    }

    fn frame(&mut self, origin: DVec3, degrees: f64) -> String {
        let origin = self.point(&origin.to_array());
        let up = self.add("IFCDIRECTION((0.,0.,1.))");
        let (sine, cosine) = degrees.to_radians().sin_cos();
        let east = self.add(&format!("IFCDIRECTION(({cosine:.12},{sine:.12},0.))"));
        self.add(&format!("IFCAXIS2PLACEMENT3D({origin},{up},{east})"))
    }

    pub fn begin_storey(&mut self, name: &str) {
        self.storey = self.root("IFCBUILDINGSTOREY", &format!("'{name}',$,$,{},$,$,.ELEMENT.,$", self.placement));
        self.root("IFCRELAGGREGATES", &format!("$,$,{},({})", self.building, self.storey));
    }

    /// An upright extrusion. The outline runs anticlockwise.
    pub fn prism(&mut self, outline: &[DVec2], bottom: f64, top: f64) -> String {
        let points: Vec<String> = outline.iter().map(|corner| self.point(&corner.to_array())).collect();
        let ring = self.add(&format!("IFCPOLYLINE(({},{}))", points.join(","), points[0]));
        let profile = self.add(&format!("IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,{ring})"));
        let frame = self.frame(DVec3::Z * bottom, 0.0);
        let up = self.add("IFCDIRECTION((0.,0.,1.))");
        self.add(&format!("IFCEXTRUDEDAREASOLID({profile},{frame},{up},{:.6})", (top - bottom) * self.units_per_metre))
    }

    /// Extruded northwards from an outline of x and z.
    pub fn wedge(&mut self, outline: &[[f64; 2]], south: f64, north: f64) -> String {
        let [near, far] =
            [south, north].map(|y| outline.iter().map(|[x, z]| self.point(&[*x, y, *z])).collect::<Vec<_>>());
        let side = |at: usize| [&near, &far, &far, &near].into_iter().zip([at, at, at + 1, at + 1]);
        let sides = (0..outline.len()).map(|at| side(at).map(|(ring, at)| ring[at % outline.len()].clone()).collect());
        let rings: Vec<Vec<String>> = sides.chain([near.clone(), far.iter().rev().cloned().collect()]).collect();
        let face = |ring: Vec<String>| {
            let ring = self.add(&format!("IFCPOLYLOOP(({}))", ring.join(",")));
            let bound = self.add(&format!("IFCFACEOUTERBOUND({ring},.T.)"));
            self.add(&format!("IFCFACE(({bound}))"))
        };
        let faces: Vec<String> = rings.into_iter().map(face).collect();
        let shell = self.add(&format!("IFCCLOSEDSHELL(({}))", faces.join(",")));
        self.add(&format!("IFCFACETEDBREP({shell})"))
    }

    pub fn block(&mut self, [west, south, east, north]: [f64; 4], bottom: f64, top: f64) -> String {
        self.prism(&[(west, south), (east, south), (east, north), (west, north)].map(DVec2::from), bottom, top)
    }

    /// `last` is its predefined type, or `$`.
    pub fn product(&mut self, class: &str, name: &str, solids: &[String], last: &str) -> String {
        let body =
            self.add(&format!("IFCSHAPEREPRESENTATION({},'Body','SolidModel',({}))", self.context, solids.join(",")));
        let shape = self.add(&format!("IFCPRODUCTDEFINITIONSHAPE($,$,({body}))"));
        let product = self.root(class, &format!("'{name}',$,$,{},{shape},$,{last}", self.placement));
        self.root("IFCRELCONTAINEDINSPATIALSTRUCTURE", &format!("$,$,({product}),{}", self.storey));
        product
    }

    /// A product that is one block.
    pub fn part(&mut self, class: &str, name: &str, extent: [f64; 4], [bottom, top]: [f64; 2]) -> String {
        let block = self.block(extent, bottom, top);
        self.product(class, name, &[block], "$")
    }

    pub fn cut(&mut self, host: &str, extent: [f64; 4], heights: [f64; 2]) {
        let opening = self.part("IFCOPENINGELEMENT", "", extent, heights);
        self.root("IFCRELVOIDSELEMENT", &format!("$,$,{host},{opening}"));
    }

    pub fn finish(self) -> String {
        self.text + "ENDSEC;\r\nEND-ISO-10303-21;\r\n"
    }
}
