//! Writes small Part 21 files.

/// Parts and usages. Each part has one version with one view.
#[derive(Default)]
pub struct Step {
    lines: Vec<String>,
    /// Each part's label, and the number of its `product`. Its version and view follow that.
    parts: Vec<(String, usize)>,
}

impl Step {
    /// Reads `"top: left right; left: bolt bolt"`. A label may be `id@version`.
    pub fn of(structure: &str) -> Self {
        let mut step = Self::default();
        for assembly in structure.split(';') {
            let (parent, children) = assembly.split_once(':').unwrap_or((assembly, ""));
            let parent = step.view(parent.trim());
            for (position, child) in children.split_whitespace().enumerate() {
                let view = step.view(child);
                step.add(format!("NEXT_ASSEMBLY_USAGE_OCCURRENCE('{position}','',$,#{parent},#{view},$)"));
            }
        }
        step
    }

    /// Gives a part a box of this length.
    pub fn sized(mut self, label: &str, length: u32) -> Self {
        let view = self.view(label);
        let corners = [0, length].map(|x| self.add(format!("CARTESIAN_POINT('',({x}.,{x}.,{x}.))")));
        let set = self.add(format!("GEOMETRIC_SET('',(#{},#{}))", corners[0], corners[1]));
        let representation = self.add(format!("SHAPE_REPRESENTATION('',(#{set}),#5)"));
        let shape = self.add(format!("PRODUCT_DEFINITION_SHAPE('',$,#{view})"));
        self.add(format!("SHAPE_DEFINITION_REPRESENTATION(#{shape},#{representation})"));
        self
    }

    /// Says that a part is described in another file.
    pub fn linked(mut self, label: &str, file: &str) -> Self {
        let view = self.view(label);
        let kind = self.add("DOCUMENT_TYPE('geometry')".to_owned());
        let file = self.add(format!("DOCUMENT_FILE('{}','',$,#{kind},'',$)", file.replace('\\', "\\\\")));
        self.add(format!("DOCUMENT_REPRESENTATION_TYPE('digital',#{file})"));
        self.add(format!("APPLIED_DOCUMENT_REFERENCE(#{file},'',(#{view}))"));
        self
    }

    /// Makes an organization the owner of all ids.
    pub fn owned_by(mut self, organization: &str) -> Self {
        let organization = self.add(format!("ORGANIZATION('{organization}','',$)"));
        let role = self.add("ORGANIZATION_ROLE('id owner')".to_owned());
        let products = Vec::from_iter(self.parts.iter().map(|(_, product)| format!("#{product}"))).join(",");
        self.add(format!("APPLIED_ORGANIZATION_ASSIGNMENT(#{organization},#{role},({products}))"));
        self
    }

    pub fn text(&self) -> String {
        let entities = self.lines.iter().zip(10..).map(|(line, number)| format!("#{number}={line};\n"));
        format!(
            "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\n\
             FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));\nENDSEC;\nDATA;\n\
             #1=APPLICATION_CONTEXT('mechanical design');\n#2=PRODUCT_CONTEXT('',#1,'');\n\
             #3=PRODUCT_DEFINITION_CONTEXT('part definition',#1,'design');\n\
             #4=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));\n\
             #5=(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT((#4))REPRESENTATION_CONTEXT('',''));\n\
             {}ENDSEC;\nEND-ISO-10303-21;\n",
            String::from_iter(entities)
        )
    }

    fn view(&mut self, label: &str) -> usize {
        if let Some((_, product)) = self.parts.iter().find(|(known, _)| known == label) {
            return product + 2;
        }
        // What follows a # only tells parts of one id apart.
        let stated = label.split('#').next().unwrap();
        let (id, version) = stated.split_once('@').unwrap_or((stated, "A"));
        let product = self.add(format!("PRODUCT('{id}','{id}',$,(#2))"));
        self.add(format!("PRODUCT_DEFINITION_FORMATION('{version}',$,#{product})"));
        self.parts.push((label.to_owned(), product));
        self.add(format!("PRODUCT_DEFINITION('design',$,#{},#3)", product + 1))
    }

    fn add(&mut self, entity: String) -> usize {
        self.lines.push(entity);
        self.lines.len() + 9
    }
}

/// A plate with one pin at each of these distances along x.
pub fn pins(distances: &[f64]) -> String {
    let pin = |(n, x): (usize, &f64)| {
        let n = n + 10;
        format!(
            "#{n}00=NEXT_ASSEMBLY_USAGE_OCCURRENCE('pin {n}','',$,#12,#15,$);#{n}01=PRODUCT_DEFINITION_SHAPE('',$,#{n}00);
            #{n}02=CARTESIAN_POINT('',({x:?},0.,0.));#{n}03=AXIS2_PLACEMENT_3D('',#{n}02,$,$);
            #{n}04=ITEM_DEFINED_TRANSFORMATION('','',#91,#{n}03);
            #{n}05=(REPRESENTATION_RELATIONSHIP('','',#93,#92)REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#{n}04)
            SHAPE_REPRESENTATION_RELATIONSHIP());#{n}06=CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#{n}05,#{n}01);\n"
        )
    };
    let shapes = "#90=CARTESIAN_POINT('',(0.,0.,0.));#91=AXIS2_PLACEMENT_3D('',#90,$,$);
        #92=SHAPE_REPRESENTATION('',(#91),#5);#93=SHAPE_REPRESENTATION('',(#91),#5);
        #94=PRODUCT_DEFINITION_SHAPE('',$,#12);#95=SHAPE_DEFINITION_REPRESENTATION(#94,#92);
        #96=PRODUCT_DEFINITION_SHAPE('',$,#15);#97=SHAPE_DEFINITION_REPRESENTATION(#96,#93);\n";
    let pins = String::from_iter(distances.iter().enumerate().map(pin));
    Step::of("plate; pin").text().replace("ENDSEC;\nEND", &format!("{shapes}{pins}ENDSEC;\nEND"))
}
